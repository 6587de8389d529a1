"""The report on parallel sequences."""

import re
from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from metops.core.text import without_numbers
from metops.core.types import Key
from metops.models.campaign.parallel_result import ParallelResult
from metops.reports.campaign import common
from metops.reports.campaign.pooling import (
    FEW,
    OF_TOTALS,
    Pools,
    add_up_causes,
    is_of_several,
    like_ones,
    quoted,
    task_traits,
    traits_of,
    with_extract,
)
from metops.reports.campaign.timeline import parallel_timeline
from metops.reports.coverage import coverage_section, record_line
from metops.reports.document import (
    ALL_RUNS,
    OF_RUNS,
    Block,
    Chart,
    Document,
    Facts,
    Report,
    Section,
    Table,
    shown,
)
from metops.reports.figures import BLUE, GREEN, GREY, ORANGE, RED
from metops.reports.plotting import stacked_chart
from metops.reports.tables import brief, columns_under, headed_table, stats_table
from metops.reports.wording import hours_text, in_currency, paragraph
from metops.sequencing.causes import CALENDAR, OTHER, WEATHER
from metops.sequencing.tasks import Entry, listed_tasks, walk

_HEADLINE = common.HEADLINE | {"duration_hours": ("Perfect weather (h)", ",.1f")}

_RESOURCES = {
    "count": ("Count", ",.0f"),
    "in_use": ("In use", ".1%"),
    "waiting_hours": ("Mean hours waited for", ",.1f"),
}
_LOST_TO = {WEATHER: "Lost to weather", CALENDAR: "Lost to calendar", OTHER: "Lost to others"}
_CAUSES_SHOWN = 12
_FINISHES_LAST = ".0%" + OF_RUNS
# From the largest cause to the smallest. The last shade is for all the rest.
_WEATHER_SHADES = (ORANGE, RED, "#f2c94c", "#8c6d46", "#d47fb0", "#f5dfc0")
_WAIT_SHADES = (BLUE, GREEN, "#56b4e9", "#7a5ea8", "#9fd3bd", GREY)


def _document(result: ParallelResult) -> Document:
    like = _like_sequences(result)
    sections = [
        common.month_section(result),
        common.completion_section(result),
        _sequences(result, like),
        _cost(result, like),
        common.timelines_section(result, parallel_timeline),
        coverage_section(result.weather),
        Section("The work", _work(result)),
    ]
    title = result.study.name or "Parallel sequences"
    return Document(
        title, _answer(result, like), common.key_figures(result), sections, record_line(result.weather)
    )


def _like_sequences(result: ParallelResult) -> Pools:
    traits = [trait for each in result.study.sequences for trait in [traits_of(each)] * each.count]
    return like_ones(list(result.sequences.index), traits)


def _pooled_causes(result: ParallelResult, pools: Pools) -> pd.DataFrame:
    """As `lost_by_cause`, for the rows of `pools`, with each one's like tasks as one."""
    causes, written = result.lost_by_cause, result.study.sequences
    names = list(result.sequences.index)
    like_tasks = [pooled for each in written for pooled in [_like_tasks(each.tasks)] * each.count]
    if not any(each.pools_any for each in (pools, *like_tasks)):
        return causes
    tables = []
    for label, members in zip(pools.labels, pools.members, strict=True):
        own = causes[causes["sequence"].isin([names[index] for index in members])]
        tasks = like_tasks[members[0]]  # like sequences have like tasks
        rows = own["task_index"].map(tasks.row_of)
        own = add_up_causes(
            own.assign(sequence=label, task_index=rows, task=[tasks.labels[row] for row in rows])
        )
        if len(members) > 1:
            # Each share was of one sequence's lost time, and those differ.
            lost = result.sequences["lost_hours.mean"].iloc[members].sum(skipna=False)
            own = own.assign(hours=own["hours"] if pd.notna(lost) else lost, share=own["hours"] / lost)
        tables.append(own)
    return pd.concat(tables, ignore_index=True)


def _like_tasks(entries: Sequence[Entry]) -> Pools:
    tasks = list(listed_tasks(entries))
    names = [listed.task.name or f"Task {number}" for number, listed in enumerate(tasks, 1)]
    return like_ones(names, [task_traits(listed) for listed in tasks])


def _answer(result: ParallelResult, like: Pools) -> str:
    sentences = [common.finishing_sentences(result), common.cost_sentence(result)]
    last = result.sequences["finishes_last"]
    if len(last) > 1 and last.notna().any():
        share = shown(last.max(), _FINISHES_LAST)
        runs = common.all_runs(result) if share == ALL_RUNS else f"{share} of the runs"
        sentences.append(f"'{last.idxmax()}' finishes last in {runs}.")
    if (causes := _pooled_causes(result, like).query("group in ('task', 'store', 'resource')").dropna()).size:
        worst = causes.loc[causes["hours"].idxmax()]
        total = "a total of " if is_of_several(worst["sequence"]) or is_of_several(worst["task"]) else ""
        sentences.append(
            f"The longest wait for others is that of {quoted(worst['sequence'])} at {quoted(worst['task'])} "
            f"({worst['cause']}): {total}{hours_text(worst['hours'])} in a run."
        )
    return paragraph(*sentences)


def _sequences(result: ParallelResult, like: Pools) -> Section:
    sequences, causes = result.sequences.rename_axis("Sequence"), result.lost_by_cause
    lost = sequences["lost_hours.mean"]
    shares = causes.pivot_table("share", "sequence", "category", "sum", 0)
    shares = shares.reindex(index=sequences.index, columns=list(_LOST_TO), fill_value=0)
    if not shares[CALENDAR].any():
        del shares[CALENDAR]
    columns = {
        "Work": sequences["duration_hours"],
        "Mean elapsed": sequences["elapsed_hours.mean"],
        "P90 elapsed": sequences["elapsed_hours.p90"],
        **{_LOST_TO[category]: lost * share for category, share in shares.items()},
        "Active": sequences["active_fraction"],
        "Finishes last": sequences["finishes_last"],
    }
    formats = {"Active": ".1%", "Finishes last": _FINISHES_LAST}
    pools = like.largest(lost, "sequences")
    blocks: list[Block] = []
    pooled, row_of, bars = _pooled_causes(result, like), like.row_of, {}
    for label, members in zip(pools.labels, pools.members, strict=True):
        if lost.iloc[members].notna().all():
            bars[label] = pooled[pooled["sequence"].isin([like.labels[row_of[index]] for index in members])]
    if any(map(len, bars.values())):
        blocks.append(_causes_chart(bars, "What each sequence loses time to.", "mean lost time (h)"))
    table = Table("Hours by sequence", pd.DataFrame(columns), formats, common.CATEGORY_NOTE, terminal=True)
    blocks += with_extract(table, _pooled_hours(result, table.frame, pools), totals=True)
    if len(causes):
        ranked, pooled = (
            each.sort_values(["hours", "share"], ascending=False).set_index("sequence")
            for each in (causes, pooled)
        )
        note = "A share is of its own sequence's lost time. A linked group's waiting falls to its first task."
        title = "The largest losses" + (OF_TOTALS if len(pooled) < len(ranked) else "")
        blocks += common.causes_tables(ranked, pooled.iloc[:_CAUSES_SHOWN], title, note)
    if len(result.resources):
        blocks.append(headed_table("Resources", result.resources, "Resource", _RESOURCES, terminal=True))
    for quantity in ("elapsed", "lost"):
        stats = columns_under(sequences, f"{quantity}_hours")
        title = f"{quantity.capitalize()} hours by sequence"
        blocks.append(stats_table(title, stats, counting="Runs", page=False))
    return Section("Lost time by sequence and cause", blocks)


def _pooled_hours(result: ParallelResult, hours: pd.DataFrame, pools: Pools) -> pd.DataFrame:
    rows = pools.rows(
        hours, summed=["Work", "Mean elapsed", *hours.columns.intersection(list(_LOST_TO.values()))]
    )
    lost = pools.rows(result.sequences[["lost_hours.mean"]], summed=["lost_hours.mean"])["lost_hours.mean"]
    # Sequences can finish together, so their shares of finishing last do not add up.
    runs = result.runs
    is_last = runs[[f"{name}.elapsed_hours" for name in hours.index]].eq(runs["elapsed_hours"], axis=0)
    last = [
        result._share_of_finished(is_last.iloc[:, members].any(axis=1).to_numpy())
        for members in pools.members
    ]
    return rows.assign(**{"Active": 1 - lost / rows["Mean elapsed"], "Finishes last": last})


def _causes_chart(
    causes: Mapping[str, pd.DataFrame], caption: str, unit: str = "mean lost time of all sequences (h)"
) -> Chart:
    """A bar for each table of causes. The weather's part comes first, and then the waits for others."""
    rows = pd.concat(causes, names=["bar"]).reset_index("bar")
    on_weather, parts, colours = rows["group"] == WEATHER, [], dict[str, str]()
    for own, shades, rest in (
        (rows[on_weather], _WEATHER_SHADES, "other weather"),
        (rows[~on_weather], _WAIT_SHADES, "other waits"),
    ):
        ranked = list(own.groupby("cause")["hours"].sum().sort_values(ascending=False).index)
        if len(ranked) > len(shades):
            ranked = [*ranked[: len(shades) - 1], rest]
        parts.append(own.assign(cause=own["cause"].where(own["cause"].isin(ranked), rest)))
        colours |= zip(ranked, shades, strict=False)
    hours = pd.concat(parts).pivot_table("hours", "bar", "cause", "sum").reindex(list(causes))
    caption += " Warm colours are the weather; cool ones are all else, such as the calendar or a resource."
    return stacked_chart(caption, hours, colours, unit, ",.1f", ncols=3)


def _cost(result: ParallelResult, like: Pools) -> Section:
    if not result.study.is_costed:
        return Section("Cost", [])
    unit = in_currency(result.study.currency)
    priced = result.study.priced_resources
    parts = columns_under(result.sequences, "cost")
    if priced:
        parts = pd.concat([parts, result.resource_costs])
    parts = pd.concat([parts, result.cost[parts.columns].to_frame("In all").T]).rename_axis("Paid for")
    note = "A resource is paid from the start of a run until its last use ends." if priced else ""
    by_part = stats_table(f"Parts of the cost{unit}", parts, counting="Runs", spec=",.0f", note=note)
    rows = like.largest(parts["mean"], "sequences").rows(by_part.frame, summed=["Mean"])
    tables = with_extract(by_part, rows, totals=True)
    return Section("Cost", [common.monthly_cost_table(result), *tables, brief(tables[0], ["Mean"])])


def _dependencies(entries: Sequence[Entry]) -> Iterator[tuple[Key, str]]:
    """Each entry's dependencies in words, under the key of its first task."""
    for key, entry in walk(entries, ("tasks",)):
        words = [f"after {name}" for name in entry.after]
        for option in ("needs", "takes", "adds"):
            words += [f"{option} {amount:,.12g} {name}" for name, amount in getattr(entry, option).items()]
        members = list(listed_tasks([entry]))
        if words:
            scope = f" (for {len(members)} tasks)" if len(members) > 1 else ""
            yield (*key, *members[0].key[2:]), ", ".join(words) + scope


def _task_list(result: ParallelResult) -> list[Table]:
    study, rows, traits, copies = result.study, [], [], []
    like = like_ones(study.titles, [traits_of(sequence) for sequence in study.sequences])
    row_of = like.row_of
    for index, (title, sequence) in enumerate(zip(study.titles, study.sequences, strict=True)):
        label = f"{title} × {sequence.count}" if sequence.count > 1 else title
        dependencies = list(_dependencies(sequence.tasks))
        for number, listed in enumerate(listed_tasks(sequence.tasks), 1):
            row = common.task_row(result, listed, sequence)
            row["Rules"] += "".join(f"; {words}" for key, words in dependencies if key == listed.key)
            rows.append({"Sequence": label, "Task": listed.task.name or f"Task {number}", **row})
            # The rules have the dependencies of its blocks too.
            rules = re.sub("after [^,;]*", lambda awaited: without_numbers(awaited[0]), row["Rules"])
            traits.append((row_of[index], task_traits(listed), rules))
            copies.append((like.labels[row_of[index]], sequence.count))
    tasks = pd.DataFrame(rows)
    table = Table("Tasks", tasks.set_index("Sequence"), common.TASK_FORMATS)
    if len(tasks) <= FEW:
        return [table]
    # A row can stand for several sequences, so it counts the times of all their copies.
    labels, counts = zip(*copies, strict=True)
    tasks = tasks.assign(Sequence=labels, Times=tasks["Times"] * list(counts)).set_index("Task")
    pooled = common.pooled_work(tasks, like_ones(list(tasks.index), traits)).reset_index()
    tables = with_extract(table, pooled.set_index("Sequence"), totals=False)
    if len(tables) > 1 and max(counts) > 1:
        tables[0].note += " The times are of all the copies of a sequence together."
    return tables


def _work(result: ParallelResult) -> list[Block]:
    study, facts = result.study, {}
    for name, resource in study.priced_resources.items():
        fixed = f", and {resource.fixed_cost:,.12g} a run" if resource.fixed_cost else ""
        facts[f"Resource '{name}'"] = f"each costs {resource.day_rate or 0:,.12g} a day{fixed}"
    for name, store in study.stores.items():
        most = "any amount" if store.capacity is None else f"{store.capacity:,.12g}"
        facts[f"Store '{name}'"] = f"begins with {store.initial:,.12g}; holds {most}"
    tasks = _task_list(result)
    return [*tasks, Facts(facts)] if facts else [*tasks]


def _compared(results: Mapping[str, ParallelResult]) -> list[Section]:
    first_label, first = next(iter(results.items()))
    return [
        common.intervals_compared_section(results),
        common.months_compared_section(results),
        common.causes_compared_section(results, _causes_chart),
        Section(f"The work, with {first_label}", _work(first)),
        coverage_section(first.weather),
    ]


REPORT = Report(_document, headline=lambda result: _HEADLINE, compared=_compared)

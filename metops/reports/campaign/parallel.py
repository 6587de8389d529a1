"""The report on parallel sequences."""

import re
from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from metops.core.text import without_numbers
from metops.core.types import Key
from metops.models.campaign.parallel_result import ParallelResult
from metops.reports.campaign import common, compared, exposure, work
from metops.reports.campaign.charts import cause_colours
from metops.reports.campaign.finish import finishes_compared_section, finishes_compared_sentence
from metops.reports.campaign.layout import campaign_document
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
from metops.reports.campaign.times import unit_of
from metops.reports.campaign.voyages import voyages_compared_section
from metops.reports.coverage import coverage_section
from metops.reports.document import (
    ALL_RUNS,
    Block,
    Chart,
    Document,
    Facts,
    Report,
    Section,
    Table,
    shown,
)
from metops.reports.plotting import stacked_chart
from metops.reports.tables import brief, columns_under, headed_table, stats_table
from metops.reports.time_units import TimeUnit
from metops.reports.wording import in_currency, money_text, paragraph
from metops.sequencing.causes import CALENDAR, OTHER, WEATHER
from metops.sequencing.listing import listed_tasks
from metops.sequencing.schedule import Schedule
from metops.sequencing.tasks import Entry, Milestone, walk

_LOST_TO = {WEATHER: "Lost to weather", CALENDAR: "Lost to calendar", OTHER: "Lost to others"}
_CAUSES_SHOWN = 12


def _document(result: ParallelResult) -> Document:
    like = _like_sequences(result)
    return campaign_document(
        result,
        "Parallel sequences",
        findings=_findings(result, like),
        figures=[],
        losses=[_sequences(result, like)],
        cost=_cost(result, like),
        timelines=common.timelines_section(result, parallel_timeline),
        work=Section("The work", _work(result)),
    )


def _like_sequences(result: ParallelResult) -> Pools:
    traits = [trait for each in result.study.sequences for trait in [traits_of(each)] * each.count]
    return like_ones(list(result.sequences.index), traits)


def _pooled_causes(result: ParallelResult, pools: Pools) -> pd.DataFrame:
    """As `lost_by_cause`, for the rows of `pools`, with each one's like tasks as one."""
    causes, written = result.lost_by_cause, result.study.sequences
    names = list(result.sequences.index)
    like_tasks = [
        pooled
        for title, each in zip(result.study.titles, written, strict=True)
        for pooled in [_like_tasks(result._schedules[title])] * each.count
    ]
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


def _like_tasks(schedule: Schedule) -> Pools:
    return like_ones(schedule.task_names, [task_traits(listed) for listed in schedule.tasks])


def _findings(result: ParallelResult, like: Pools) -> str:
    sentences, last = [], result.sequences["finishes_last"]
    if result.study.ends_with:
        sentences.append(f"The project ends with '{result.study.ends_with}'.")
    elif len(last) > 1 and last.notna().any():
        share = shown(last.max(), common.ROUND_CHANCE)
        runs = common.all_runs(result) if share == ALL_RUNS else f"{share} of the runs"
        sentences.append(f"'{last.idxmax()}' finishes last in {runs}.")
    if (causes := _pooled_causes(result, like).query(f"group in {common.WAITS_FOR_OTHERS}").dropna()).size:
        worst = causes.loc[causes["hours"].idxmax()]
        total = "a total of " if is_of_several(worst["sequence"]) or is_of_several(worst["task"]) else ""
        sentences.append(
            f"The longest wait for others is that of {quoted(worst['sequence'])} at {quoted(worst['task'])} "
            f"({worst['cause']}): {total}{unit_of(result).text(worst['hours'])} in a run."
        )
    return paragraph(*sentences)


def _sequences(result: ParallelResult, like: Pools) -> Section:
    sequences, causes = result.sequences.rename_axis("Sequence"), result.lost_by_cause
    lost, unit = sequences["lost_hours.mean"], unit_of(result)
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
    if (sequences["not_begun_hours"] > 0).any():
        columns = {"Begins after": sequences["not_begun_hours"]} | columns
    if (sequences["stops"] > 0).any():
        columns["Stops"] = sequences["stops"]
    note = common.CATEGORY_NOTE
    if (sequences["cut_short"] > 0).any():
        columns["Cut short"] = sequences["cut_short"]
        note += " A sequence is cut short if the project ends before its work is done."
    formats = dict.fromkeys(columns, unit.spec) | {
        "Active": ".1%",
        "Stops": ",.2f",
        "Cut short": common.ROUND_CHANCE,
        "Finishes last": common.ROUND_CHANCE,
    }
    pools = like.largest(lost, "sequences")
    blocks: list[Block] = []
    pooled, row_of, bars = _pooled_causes(result, like), like.row_of, {}
    for label, members in zip(pools.labels, pools.members, strict=True):
        if lost.iloc[members].notna().all():
            bars[label] = pooled[pooled["sequence"].isin([like.labels[row_of[index]] for index in members])]
    if any(map(len, bars.values())):
        blocks.append(_causes_chart(bars, "What each sequence loses time to.", unit, "mean lost time"))
    table = Table(
        f"{unit.name.capitalize()} by sequence",
        pd.DataFrame(columns),
        formats,
        note,
        terminal=True,
    )
    blocks += with_extract(table, _pooled_hours(result, table.frame, pools), totals=True)
    if len(causes):
        ranked, pooled = (
            each.sort_values(["hours", "share"], ascending=False).set_index("sequence")
            for each in (causes, pooled)
        )
        note = "A share is of its own sequence's lost time. A linked group's waiting falls to its first task."
        title = "The largest losses" + (OF_TOTALS if len(pooled) < len(ranked) else "")
        blocks += common.causes_tables(ranked, pooled.iloc[:_CAUSES_SHOWN], title, note, unit)
    blocks += exposure.parallel_blocks(result, pools)
    if len(result.resources):
        headings = {
            "count": ("Count", ",.0f"),
            "in_use": ("In use", ".1%"),
            "waiting_hours": (f"Mean {unit.name} waited for", unit.spec),
        }
        blocks.append(headed_table("Resources", result.resources, "Resource", headings, terminal=True))
    for quantity in ("elapsed", "lost"):
        stats = columns_under(sequences, f"{quantity}_hours")
        title = f"{quantity.capitalize()} {unit.name} by sequence"
        blocks.append(stats_table(title, stats, counting="Runs", spec=unit.spec, page=False))
    return Section("Lost time by sequence and cause", blocks)


def _pooled_hours(result: ParallelResult, hours: pd.DataFrame, pools: Pools) -> pd.DataFrame:
    rows = pools.rows(
        hours, summed=["Work", "Mean elapsed", *hours.columns.intersection([*_LOST_TO.values(), "Stops"])]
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
    causes: Mapping[str, pd.DataFrame],
    caption: str,
    unit: TimeUnit,
    quantity: str = "mean lost time of all sequences",
) -> Chart:
    """A bar for each table of causes. The weather's part comes first, and then the waits for others."""
    rows = pd.concat(causes, names=["bar"]).reset_index("bar")
    on_weather, parts, colours = rows["group"] == WEATHER, [], dict[str, str]()
    for own, category in ((rows[on_weather], WEATHER), (rows[~on_weather], OTHER)):
        names, shades = cause_colours(own, category)
        parts.append(own.assign(cause=names))
        colours |= shades
    hours = pd.concat(parts).pivot_table("hours", "bar", "cause", "sum").reindex(list(causes))
    caption += " Warm colours are the weather; cool ones are all else, such as the calendar or a resource."
    return stacked_chart(caption, hours / unit.hours, colours, f"{quantity} ({unit.symbol})", ",.1f", ncols=3)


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
    return Section("Cost", [common.cost_table(result), *tables, brief(tables[0], ["Mean"])])


def _dependencies(entries: Sequence[Entry]) -> Iterator[tuple[Key, str]]:
    """Each entry's dependencies in words, under the key of its first task."""
    for key, entry in walk(entries, ("tasks",)):
        if isinstance(entry, Milestone):
            continue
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
        bound, sites = result._schedules[title].tasks, work.sites_of_tasks(sequence.tasks)
        for number, listed in enumerate(listed_tasks(sequence.tasks), 1):
            row = work.task_row(result, listed, bound[number - 1], sites[number - 1], sequence)
            row["Rules"] += "".join(f"; {words}" for key, words in dependencies if key == listed.key)
            rows.append({"Sequence": label, "Task": listed.task.name or f"Task {number}", **row})
            # The rules have the dependencies of its blocks too.
            rules = re.sub("after [^,;]*", lambda awaited: without_numbers(awaited[0]), row["Rules"])
            traits.append((row_of[index], task_traits(bound[number - 1]), rules))
            copies.append((like.labels[row_of[index]], sequence.count))
    tasks = pd.DataFrame(rows)
    note = work.hours_note(
        [listed for sequence in study.sequences for listed in listed_tasks(sequence.tasks)]
    )
    table = Table("Tasks", tasks.set_index("Sequence"), work.TASK_FORMATS, note)
    if len(tasks) <= FEW:
        return [table]
    # A row can stand for several sequences, so it counts the times of all their copies.
    labels, counts = zip(*copies, strict=True)
    tasks = tasks.assign(Sequence=labels, Times=tasks["Times"] * list(counts)).set_index("Task")
    pooled = work.pooled_work(result, tasks, like_ones(list(tasks.index), traits)).reset_index()
    tables = with_extract(table, pooled.set_index("Sequence"), totals=False)
    if len(tables) > 1 and max(counts) > 1:
        tables[0].note += " The times are of all the copies of a sequence together."
    return tables


def _work(result: ParallelResult) -> list[Block]:
    study, facts = result.study, {}
    if study.ends_with:
        facts["End of the project"] = f"It ends with '{study.ends_with}'. All other work and cost stop then."
    for title, sequence in zip(study.titles, study.sequences, strict=True):
        begins = [f"Begins after {' and '.join(sequence.after)}"] if sequence.after else []
        fixed_cost = (
            [f"Fixed cost: {money_text(sequence.fixed_cost, study.currency)}"] if sequence.fixed_cost else []
        )
        if rules := begins + work.interruption_words(sequence) + fixed_cost:
            facts[f"Sequence '{title}'"] = "\n".join(rules)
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
        finishes_compared_section(results),
        compared.intervals_section(results),
        compared.months_section(results),
        compared.causes_section(results, _causes_chart),
        exposure.shelter_compared_section(results),
        voyages_compared_section(results),
        Section(f"The work, with {first_label}", _work(first)),
        coverage_section(first.weather),
    ]


REPORT = Report(
    _document, headline=common.headline, compared=_compared, difference=finishes_compared_sentence
)

"""The report on parallel sequences."""

from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from metops.core.types import Key
from metops.models.campaign.parallel_result import ParallelResult
from metops.reports.campaign import common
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
from metops.sequencing.accounting import WEATHER
from metops.sequencing.tasks import Entry, listed_tasks, walk

_HEADLINE = common.HEADLINE | {"duration_hours": ("Perfect weather (h)", ",.1f")}

_RESOURCES = {
    "count": ("Count", ",.0f"),
    "in_use": ("In use", ".1%"),
    "waiting_hours": ("Mean hours waited for", ",.1f"),
}
_CAUSES_SHOWN = 12
_FINISHES_LAST = ".0%" + OF_RUNS
# From the largest cause to the smallest. The last shade is for all the rest.
_WEATHER_SHADES = (ORANGE, RED, "#f2c94c", "#8c6d46", "#d47fb0", "#f5dfc0")
_WAIT_SHADES = (BLUE, GREEN, "#56b4e9", "#7a5ea8", "#9fd3bd", GREY)


def _document(result: ParallelResult) -> Document:
    sections = [
        common.month_section(result),
        common.completion_section(result),
        _sequences(result),
        _cost(result),
        common.timelines_section(result, parallel_timeline),
        coverage_section(result.weather),
        Section("The work", _work(result)),
    ]
    title = result.study.name or "Parallel sequences"
    return Document(title, _answer(result), common.key_figures(result), sections, record_line(result.weather))


def _answer(result: ParallelResult) -> str:
    sentences = [common.finishing_sentences(result), common.cost_sentence(result)]
    last = result.sequences["finishes_last"]
    if len(last) > 1 and last.notna().any():
        share = shown(last.max(), _FINISHES_LAST)
        runs = common.all_runs(result) if share == ALL_RUNS else f"{share} of the runs"
        sentences.append(f"'{last.idxmax()}' finishes last in {runs}.")
    if (causes := result.lost_by_cause.query("group != 'weather'").dropna()).size:
        worst = causes.loc[causes["hours"].idxmax()]
        sentences.append(
            f"The longest wait for others is that of '{worst['sequence']}' at '{worst['task']}' "
            f"({worst['cause']}): {hours_text(worst['hours'])} in a run."
        )
    return paragraph(*sentences)


def _sequences(result: ParallelResult) -> Section:
    sequences, causes = result.sequences.rename_axis("Sequence"), result.lost_by_cause
    on_weather = causes[causes["group"] == WEATHER].groupby("sequence")["share"].sum()
    lost = sequences["lost_hours.mean"]
    to_weather = lost * on_weather.reindex(sequences.index, fill_value=0)
    columns = {
        "Work": sequences["duration_hours"],
        "Mean elapsed": sequences["elapsed_hours.mean"],
        "P90 elapsed": sequences["elapsed_hours.p90"],
        "Lost to weather": to_weather,
        "Lost to others": (lost - to_weather).clip(lower=0),
        "Active": sequences["active_fraction"],
        "Finishes last": sequences["finishes_last"],
    }
    formats = {"Active": ".1%", "Finishes last": _FINISHES_LAST}
    blocks: list[Block] = []
    if len(known := causes.dropna()):
        by_sequence = {name: known[known["sequence"] == name] for name in lost.dropna().index}
        blocks.append(_causes_chart(by_sequence, "What each sequence loses time to.", "mean lost time (h)"))
    blocks.append(Table("Hours by sequence", pd.DataFrame(columns), formats, terminal=True))
    if len(causes):
        ranked = causes.sort_values(["hours", "share"], ascending=False).set_index("sequence")
        note = "A share is of its own sequence's lost time. A linked group's waiting falls to its first task."
        blocks += common.causes_tables(ranked, ranked.iloc[:_CAUSES_SHOWN], "The largest losses", note)
    if len(result.resources):
        blocks.append(headed_table("Resources", result.resources, "Resource", _RESOURCES, terminal=True))
    for quantity in ("elapsed", "lost"):
        stats = columns_under(sequences, f"{quantity}_hours")
        title = f"{quantity.capitalize()} hours by sequence"
        blocks.append(stats_table(title, stats, counting="Runs", page=False))
    return Section("Lost time by sequence and cause", blocks)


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
    caption += " Warm colours are the weather; cool ones are waits for a task, a store or a resource."
    return stacked_chart(caption, hours, colours, unit, ",.1f", ncols=3)


def _cost(result: ParallelResult) -> Section:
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
    return Section("Cost", [common.monthly_cost_table(result), by_part, brief(by_part, ["Mean"])])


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


def _work(result: ParallelResult) -> list[Block]:
    study, rows, facts = result.study, [], {}
    for title, sequence in zip(study.titles, study.sequences, strict=True):
        label = f"{title} × {sequence.count}" if sequence.count > 1 else title
        dependencies = list(_dependencies(sequence.tasks))
        for number, listed in enumerate(listed_tasks(sequence.tasks), 1):
            row = common.task_row(result, listed, sequence)
            row["Rules"] += "".join(f"; {words}" for key, words in dependencies if key == listed.key)
            rows.append({"Sequence": label, "Task": listed.task.name or f"Task {number}", **row})
    for name, resource in study.priced_resources.items():
        fixed = f", and {resource.fixed_cost:,.12g} a run" if resource.fixed_cost else ""
        facts[f"Resource '{name}'"] = f"each costs {resource.day_rate or 0:,.12g} a day{fixed}"
    for name, store in study.stores.items():
        most = "any amount" if store.capacity is None else f"{store.capacity:,.12g}"
        facts[f"Store '{name}'"] = f"begins with {store.initial:,.12g}; holds {most}"
    tasks = Table("Tasks", pd.DataFrame(rows).set_index("Sequence"), common.TASK_FORMATS)
    return [tasks, Facts(facts)] if facts else [tasks]


def _compared(results: Mapping[str, ParallelResult]) -> list[Section]:
    first_label, first = next(iter(results.items()))
    return [
        common.months_compared_section(results),
        common.causes_compared_section(results, _causes_chart),
        Section(f"The work, with {first_label}", _work(first)),
        coverage_section(first.weather),
    ]


REPORT = Report(_document, headline=lambda result: _HEADLINE, compared=_compared)

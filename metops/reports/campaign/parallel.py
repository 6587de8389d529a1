"""The report on parallel sequences."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from metops.core.clock import HOUR, ticks
from metops.core.types import Key
from metops.models.campaign.parallel_result import ParallelResult
from metops.reports.campaign import operation
from metops.reports.campaign.elapsed import (
    completion_section,
    cost_sentence,
    finishing_sentences,
    month_section,
    months_compared_section,
    task_rules,
)
from metops.reports.campaign.operation_charts import causes_chart, completion_chart
from metops.reports.campaign.parallel_charts import timeline_chart
from metops.reports.coverage import coverage_section, record_line
from metops.reports.document import Block, Document, Facts, KeyFigure, Section, Table
from metops.reports.statistics import (
    brief,
    hours_figure,
    hours_text,
    in_currency,
    money_text,
    monthly_table,
    stats_table,
)
from metops.sequencing.tasks import Entry, listed_tasks, walk

HEADLINE = operation.HEADLINE | {"duration_hours": ("Perfect weather (h)", ",.1f")}

_CAUSES_SHOWN = 12
_CAUSES_DRAWN = 9


def document(result: ParallelResult) -> Document:
    starts = {"A typical run (P50)": result.run_near(50), "A bad run (P90)": result.run_near(90)}
    timelines: list[Block] = [
        timeline_chart(result, start, label) for label, start in starts.items() if start is not None
    ]
    sections = [
        month_section(result, result.duration_hours),
        *([] if np.isnan(result.elapsed_hours["mean"]) else [completion_section(result)]),
        _sequences(result),
        *([_cost(result)] if result.study.is_costed else []),
        *([Section("A typical run and a bad one", timelines)] if timelines else []),
        coverage_section(result.weather),
        Section("The work", _work(result)),
    ]
    title = result.study.name or "Parallel sequences"
    return Document(title, _answer(result), _key_figures(result), sections, record_line(result.weather))


def _answer(result: ParallelResult) -> str:
    sentences, last = [finishing_sentences(result, result.duration_hours)], result.sequences["finishes_last"]
    if result.study.is_costed:
        sentences.append(cost_sentence(result))
    if len(last) > 1 and last.notna().any():
        sentences.append(f"'{last.idxmax()}' finishes last in {last.max():.0%} of the runs.")
    if (causes := result.lost_by_cause.query("group != 'weather'").dropna()).size:
        worst = causes.loc[causes["hours"].idxmax()]
        sentences.append(
            f"The longest wait for others is that of '{worst['sequence']}' at '{worst['task']}' "
            f"({worst['cause']}): {hours_text(worst['hours'])} in a run."
        )
    return " ".join(filter(None, sentences))


def _key_figures(result: ParallelResult) -> list[KeyFigure]:
    figures = [
        hours_figure(f"{name.capitalize()} duration", result.elapsed_hours, name)
        for name in ("p50", "p90", "mean")
    ]
    if result.study.is_costed:
        p50, p90 = (money_text(result.cost[name], "") for name in ("p50", "p90"))
        figures.append(KeyFigure(f"P50 cost{in_currency(result.study.currency)}", p50, f"P90 {p90}"))
    return figures


def _sequence_stats(result: ParallelResult, quantity: str) -> pd.DataFrame:
    stats = result.sequences.filter(like=f"{quantity}.").rename(columns=lambda name: name.partition(".")[2])
    return stats.rename_axis("Sequence")


def _sequences(result: ParallelResult) -> Section:
    sequences, causes = result.sequences, result.lost_by_cause
    on_weather = causes[causes["group"] == "weather"].groupby("sequence")["share"].sum()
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
    formats = {"Active": ".1%", "Finishes last": ".0%"}
    summary = Table(
        "Hours by sequence", pd.DataFrame(columns).rename_axis("Sequence"), formats, terminal=True
    )
    blocks: list[Block] = [*_causes_chart(result), summary, *_causes_tables(causes)]
    if len(result.resources):
        names = {"count": "Count", "in_use": "In use", "waiting_hours": "Mean hours waited for"}
        frame = result.resources[list(names)].rename(columns=names).rename_axis("Resource")
        blocks.append(Table("Resources", frame, {"Count": ",.0f", "In use": ".1%"}, terminal=True))
    for quantity in ("elapsed", "lost"):
        stats = _sequence_stats(result, f"{quantity}_hours")
        blocks.append(
            stats_table(f"{quantity.capitalize()} hours by sequence", stats, counting="Runs", page=False)
        )
    return Section("Lost time by sequence and cause", blocks)


def _largest(hours: pd.DataFrame) -> pd.DataFrame:
    """With the smaller causes as one column."""
    minor = hours.sum().sort_values(ascending=False).index[_CAUSES_DRAWN:]
    return (
        hours.drop(columns=minor).assign(**{"all others": hours[minor].sum(axis=1)}) if minor.size else hours
    )


def _causes_chart(result: ParallelResult) -> list[Block]:
    if (causes := result.lost_by_cause.dropna()).empty:
        return []
    names = list(result.sequences.index[result.sequences["lost_hours.mean"].notna()])
    hours = causes.pivot_table("hours", "sequence", "cause", "sum", 0).reindex(names, fill_value=0)
    return [causes_chart(_largest(hours), names, "mean lost time (h)", "What each sequence loses time to.")]


def _causes_tables(causes: pd.DataFrame) -> list[Block]:
    if causes.empty:
        return []
    names = {
        "sequence": "Sequence",
        "task": "Task",
        "cause": "Cause",
        "hours": "Mean hours",
        "share": "Share",
    }
    frame = causes.sort_values(["hours", "share"], ascending=False)[list(names)].rename(columns=names)
    frame = frame.set_index("Sequence")
    note = "A share is of its own sequence's lost time. A linked group's waiting falls to its first task."
    return [
        Table("The largest losses", frame.iloc[:_CAUSES_SHOWN], {"Share": ".1%"}, note, sheet=False),
        Table("Lost time by cause", frame, {"Share": ".1%"}, note, page=False),
    ]


def _cost(result: ParallelResult) -> Section:
    unit = in_currency(result.study.currency)
    by_month = monthly_table(f"Cost by start month{unit}", result.cost_by_month, result.cost, spec=",.0f")
    priced = result.study.priced_resources
    parts = _sequence_stats(result, "cost")
    if priced:
        parts = pd.concat([parts, result.resource_costs])
    parts = pd.concat([parts, result.cost[parts.columns].to_frame("In all").T]).rename_axis("Paid for")
    note = "A resource is paid from the start of a run until its last use ends." if priced else ""
    by_part = stats_table(f"Parts of the cost{unit}", parts, counting="Runs", spec=",.0f", note=note)
    return Section("Cost", [by_month, by_part, brief(by_part, ["Mean"])])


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
        dependencies = list(_dependencies(sequence.tasks))
        for number, listed in enumerate(listed_tasks(sequence.tasks), 1):
            row = {
                "Sequence": f"{title} × {sequence.count}" if sequence.count > 1 else title,
                "Task": listed.task.name or f"Task {number}",
                "Hours": ticks(listed.task.duration) / HOUR,
                "Times": listed.repeats,
                "Limits": ", ".join(result.weather.written(listed.task.limits)) or "none",
                "Rules": "; ".join(
                    [task_rules(listed), *(words for key, words in dependencies if key == listed.key)]
                ),
            }
            rates = zip(("Day rate", "Standby rate"), study.rates(listed.task, sequence), strict=True)
            rows.append(row | dict(rates) if study.is_costed else row)
    for name, resource in study.priced_resources.items():
        fixed = f", and {resource.fixed_cost:,.12g} a run" if resource.fixed_cost else ""
        facts[f"Resource '{name}'"] = f"each costs {resource.day_rate or 0:,.12g} a day{fixed}"
    for name, store in study.stores.items():
        most = "any amount" if store.capacity is None else f"{store.capacity:,.12g}"
        facts[f"Store '{name}'"] = f"begins with {store.initial:,.12g}; holds {most}"
    formats = {"Hours": ",.6g", "Times": ",.0f", "Day rate": ",.0f", "Standby rate": ",.0f"}
    tasks = Table("Tasks", pd.DataFrame(rows).set_index("Sequence"), formats)
    return [tasks, Facts(facts)] if facts else [tasks]


def compared(results: Mapping[str, ParallelResult]) -> list[Section]:
    """The sections that a comparison adds to its table of headline figures."""
    curves = {label: result.completion() for label, result in results.items()}
    charts: list[Block] = [completion_chart(curves, "The chance of finishing within a given time.")]
    finishing = {
        label: result for label, result in results.items() if not np.isnan(result.elapsed_hours["mean"])
    }
    lost = pd.DataFrame(
        [result.lost_by_cause.groupby("cause")["hours"].sum() for result in finishing.values()]
    )
    if lost.size:
        unit = "mean lost time of all sequences (h)"
        charts.append(causes_chart(_largest(lost.fillna(0)), list(finishing), unit, "Lost time by cause."))
    first_label, first = next(iter(results.items()))
    return [
        months_compared_section(results),
        Section("Chance of finishing, and causes", charts),
        Section(f"The work, with {first_label}", _work(first)),
        coverage_section(first.weather),
    ]

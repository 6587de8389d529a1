"""The waiting-on-weather report."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from metops.core.clock import HOUR, ticks
from metops.models.campaign.operation_result import OperationResult
from metops.models.campaign.starts import BackToBack
from metops.reports.campaign.elapsed import (
    completion_section,
    cost_sentence,
    costs_compared_section,
    finishing_sentences,
    month_section,
    months_compared_section,
    task_rules,
)
from metops.reports.campaign.operation_charts import causes_chart, completion_chart
from metops.reports.campaign.timeline import timeline_chart
from metops.reports.campaign.vessels import (
    compared_limits,
    differing_assumptions,
    failures_sentence,
    governing_sentence,
    limit_sections,
)
from metops.reports.coverage import coverage_section, record_line
from metops.reports.document import Block, Document, KeyFigure, Section, Table, shown
from metops.reports.statistics import (
    brief,
    hours_figure,
    hours_text,
    in_currency,
    money_text,
    monthly_table,
    stats_table,
)

_CAUSES_SHOWN = 10

HEADLINE = {
    "elapsed_hours.mean": ("Mean (h)", ",.1f"),
    "elapsed_hours.p10": ("P10 (h)", ",.1f"),
    "elapsed_hours.p50": ("P50 (h)", ",.1f"),
    "elapsed_hours.p90": ("P90 (h)", ",.1f"),
    "lost_hours.mean": ("Mean lost (h)", ",.1f"),
    "active_fraction": ("Active", ".1%"),
    "failed_starts": ("Failed starts", ".2f"),
    "cost.mean": ("Mean cost", ",.0f"),
    "cost.p90": ("P90 cost", ",.0f"),
}


def document(result: OperationResult) -> Document:
    finishes = not np.isnan(result.elapsed_hours["mean"])
    lost = monthly_table("Lost hours by start month", result.lost_by_month, result.lost_hours, page=False)
    sections = [
        month_section(result, result.duration_hours, lost),
        *([completion_section(result)] if finishes else []),
        _lost_time(result),
        *limit_sections(result),
        *([_cost(result)] if result.study.is_costed else []),
        *([_timelines(result)] if result.run_near(50) is not None else []),
        coverage_section(result.weather),
        Section("The work", [_task_list(result)]),
    ]
    title = result.study.name or "Waiting on weather"
    return Document(title, _answer(result), _key_figures(result), sections, record_line(result.weather))


def _answer(result: OperationResult) -> str:
    sentences = [finishing_sentences(result, result.duration_hours)]
    if np.isnan(result.elapsed_hours["mean"]):
        return sentences[0]
    if result.study.is_costed:
        sentences.append(cost_sentence(result))
    if len(causes := result.lost_by_cause):
        worst = causes.loc[causes["share"].idxmax()]
        sentences.append(
            f"The largest loss is in '{worst['task']}' ({worst['cause']}): {worst['share']:.0%} of the lost time."
        )
    return " ".join(filter(None, [*sentences, governing_sentence(result), failures_sentence(result)]))


def _key_figures(result: OperationResult) -> list[KeyFigure]:
    lost = hours_text(result.lost_hours["mean"])
    figures = [
        *(
            hours_figure(f"{name.capitalize()} duration", result.elapsed_hours, name)
            for name in ("p50", "p90", "mean")
        ),
        KeyFigure("Mean lost time", lost, f"{shown(result.active_fraction, '.0%')} of the time is active"),
    ]
    if result.study.is_costed:
        p50, p90 = (money_text(result.cost[name], "") for name in ("p50", "p90"))
        figures.append(KeyFigure(f"P50 cost{in_currency(result.study.currency)}", p50, f"P90 {p90}"))
    return figures


def _task_stats(result: OperationResult, quantity: str, whole: pd.Series) -> pd.DataFrame:
    stats = result.tasks.filter(like=f"{quantity}.").rename(columns=lambda name: name.partition(".")[2])
    stats.index = [
        f"{name} × {count}" if count > 1 else name for name, count in result.tasks["repeats"].items()
    ]
    return pd.concat([stats, whole.to_frame("Whole sequence").T[stats.columns]]).rename_axis("Task")


def _lost_time(result: OperationResult) -> Section:
    elapsed = _task_stats(result, "elapsed_hours", result.elapsed_hours)
    lost = _task_stats(result, "lost_hours", result.lost_hours)
    causes = result.lost_by_cause
    largest = (
        causes.sort_values("share", ascending=False).drop_duplicates("task_index").set_index("task_index")
    )
    columns = {
        "Duration": [*result.tasks["duration_hours"], result.duration_hours],
        "Mean elapsed": elapsed["mean"].to_numpy(),
        "Mean lost": lost["mean"].to_numpy(),
        "P90 lost": lost["p90"].to_numpy(),
        "Active": [*result.tasks["active_fraction"], result.active_fraction],
        "Main cause": [largest["cause"].get(index, "") for index in range(len(lost))],
    }
    tasks = result.listed_tasks
    note = "A linked group's waiting falls to its first task. " * any(task.linked for task in tasks)
    note += "A repeated task's figures are totals over its repeats." * any(task.repeats > 1 for task in tasks)
    # Back to back, the question is what share of the vessel's time is active, and the full table answers it.
    in_full = isinstance(result.study.starts, BackToBack)
    blocks: list[Block] = [
        Table(
            "Hours by task", pd.DataFrame(columns, lost.index), {"Active": ".1%"}, note, terminal=not in_full
        ),
        *([_completion_table(elapsed, lost, columns["Active"])] if in_full else []),
    ]
    if len(causes):
        blocks = [_causes_chart(result, list(lost.index[:-1])), *blocks, *_causes_tables(causes)]
    blocks += [stats_table("Elapsed hours by task", elapsed, counting="Runs")]
    blocks += [stats_table("Lost hours by task", lost, counting="Runs", page=False)]
    return Section("Lost time by task and cause", blocks)


def _completion_table(elapsed: pd.DataFrame, lost: pd.DataFrame, active: object) -> Table:
    columns = {
        f"{quantity}{name}".capitalize(): stats[name].to_numpy(float)
        for quantity, stats in (("", elapsed), ("Lost ", lost))
        for name in ("mean", "std", "max", "min")
    }
    frame = pd.DataFrame({**columns, "Active": active}, elapsed.index)
    return Table("Elapsed and lost hours", frame, {"Active": ".1%"}, terminal=True)


def _causes_chart(result: OperationResult, labels: list[str]) -> Block:
    causes = result.lost_by_cause
    in_hours = causes["hours"].notna().all()
    amounts = causes.assign(amount=causes["hours"] if in_hours else 100 * causes["share"])
    grid = amounts.pivot_table("amount", "task_index", "group", "sum", 0).reindex(
        range(len(labels)), fill_value=0
    )
    unit = "mean lost time (h)" if in_hours else "share of the lost time (%)"
    caption = "Where the time is lost. Limits that fail together share the time equally."
    if in_hours and not np.allclose(grid.sum(axis=1), result.tasks["lost_hours.mean"], rtol=0, atol=0.05):
        caption += (
            " The bars share out the whole sequence's mean. The table has each task's own mean, which differs "
            "because some runs are censored."
        )
    return causes_chart(grid, labels, unit, caption)


def _causes_tables(causes: pd.DataFrame) -> list[Block]:
    names = {"task": "Task", "cause": "Cause", "hours": "Mean hours", "share": "Share"}
    frame = causes.sort_values("share", ascending=False)[list(names)].rename(columns=names).set_index("Task")
    largest, rest = frame.iloc[:_CAUSES_SHOWN], frame.iloc[_CAUSES_SHOWN:]
    if len(rest):
        others = rest[["Mean hours", "Share"]].sum(min_count=1).to_frame("All others").T.assign(Cause="")
        largest = pd.concat([largest, others]).rename_axis("Task")
    note = "The hours add up to the sequence's mean lost time."
    return [
        Table("Lost time by cause", largest, {"Share": ".1%"}, note, sheet=False),
        Table("Lost time by cause", frame, {"Share": ".1%"}, note, page=False),
    ]


def _cost(result: OperationResult) -> Section:
    currency = result.study.currency
    perfect, mean = result.cost_in_perfect_weather, result.cost["mean"]
    text = f"In perfect weather the work costs {money_text(perfect, currency)}."
    if not np.isnan(mean):
        text += f" On average it costs {money_text(mean, currency)}."
    unit = in_currency(result.study.currency)
    by_month = monthly_table(f"Cost by start month{unit}", result.cost_by_month, result.cost, spec=",.0f")
    by_task = _task_stats(result, "cost", result.cost)
    return Section(
        "Cost",
        [
            text,
            by_month,
            brief(by_month, ["Mean"]),
            stats_table(f"Cost by task{unit}", by_task, counting="Runs", spec=",.0f", page=False),
        ],
    )


def _timelines(result: OperationResult) -> Section:
    starts = {"A typical run (P50)": result.run_near(50), "A bad run (P90)": result.run_near(90)}
    charts = [timeline_chart(result, start, label) for label, start in starts.items() if start is not None]
    return Section("A typical run and a bad one", [*charts])


def _task_list(result: OperationResult) -> Table:
    tasks = result.listed_tasks
    columns = {
        "Hours": [ticks(listed.task.duration) / HOUR for listed in tasks],
        "Times": [listed.repeats for listed in tasks],
        "Limits": [", ".join(result.weather.written(listed.task.limits)) or "none" for listed in tasks],
        "Rules": [task_rules(listed) for listed in tasks],
    }
    frame = pd.DataFrame(columns, pd.Index(result.task_names, name="Task"))
    note = ""
    if result.study.is_costed:
        frame[["Day rate", "Standby rate"]] = [
            result.study.rates(listed.task, result.study) for listed in tasks
        ]
        note = f"The fixed cost is {money_text(result.study.fixed_cost, result.study.currency)}."
    return Table(
        "Tasks", frame, {"Hours": ",.6g", "Times": ",.0f", "Day rate": ",.0f", "Standby rate": ",.0f"}, note
    )


def difference(results: Mapping[str, OperationResult]) -> str:
    """The cause that adds most lost time, from the quickest alternative to the slowest."""
    means = pd.Series({label: result.lost_hours["mean"] for label, result in results.items()}).dropna()
    if means.nunique() < 2:
        return ""
    best, worst = means.idxmin(), means.idxmax()
    least, most = (results[label].lost_by_cause.groupby("group")["hours"].sum() for label in (best, worst))
    added = most.sub(least, fill_value=0)
    if not added.max() > 0:
        return ""
    cause = added.idxmax()
    return (
        f"The cause that differs most is '{cause}', which loses {most[cause]:,.1f} h with {worst} "
        f"and {least.get(cause, 0):,.1f} h with {best}."
    )


def _tasks_compared(results: Mapping[str, OperationResult]) -> list[Section]:
    names = [result.task_names for result in results.values()]
    if len(names[0]) < 2 or any(other != names[0] for other in names):
        return []
    hours = {
        label: [*result.tasks["elapsed_hours.mean"], result.elapsed_hours["mean"]]
        for label, result in results.items()
    }
    frame = pd.DataFrame(hours, pd.Index([*names[0], "Whole sequence"], name="Task"))
    return [Section("Task by task", [Table("Mean elapsed hours by task", frame, terminal=len(results) <= 6)])]


def compared(results: Mapping[str, OperationResult]) -> list[Section]:
    """The sections that a comparison adds to its table of headline figures."""
    curves = {label: result.completion() for label, result in results.items()}
    finishing = {label: result for label, result in results.items() if not np.isnan(result.active_fraction)}
    lost = pd.DataFrame(
        [result.lost_by_cause.groupby("group")["hours"].sum() for result in finishing.values()]
    )
    charts: list[Block] = [completion_chart(curves, "The chance of finishing within a given time.")]
    if lost.size:
        charts.append(
            causes_chart(lost.fillna(0), list(finishing), "mean lost time (h)", "Lost time by cause.")
        )
    first_label, first = next(iter(results.items()))
    costed = {label: result for label, result in results.items() if result.study.is_costed}
    return [
        *_tasks_compared(results),
        *compared_limits(results),
        months_compared_section(results),
        *([costs_compared_section(costed)] if costed else []),
        Section("Chance of finishing, and causes", charts),
        *differing_assumptions(results),
        Section(f"The work, with {first_label}", [_task_list(first)]),
        coverage_section(first.weather),
    ]

"""The waiting-on-weather report."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from metops.models.campaign.operation_result import OperationResult
from metops.models.campaign.starts import BackToBack
from metops.reports.campaign import common, vessels
from metops.reports.campaign.charts import causes_chart
from metops.reports.campaign.timeline import operation_timeline
from metops.reports.coverage import coverage_section, record_line
from metops.reports.document import Block, Chart, Document, KeyFigure, Report, Section, Table, shown
from metops.reports.tables import brief, columns_under, monthly_table, stats_table
from metops.reports.wording import hours_text, in_currency, money_text, paragraph

_CAUSES_SHOWN = 10


def _document(result: OperationResult) -> Document:
    lost = monthly_table("Lost hours by start month", result.lost_by_month, result.lost_hours, page=False)
    sections = [
        common.month_section(result, lost),
        common.completion_section(result),
        _lost_time(result),
        *vessels.limit_sections(result),
        _cost(result),
        common.timelines_section(result, operation_timeline),
        coverage_section(result.weather),
        Section("The work", [_task_list(result)]),
    ]
    title = result.study.name or "Waiting on weather"
    active = f"{shown(result.active_fraction, '.0%')} of the time is active"
    figures = common.key_figures(
        result, KeyFigure("Mean lost time", hours_text(result.lost_hours["mean"]), active)
    )
    return Document(title, _answer(result), figures, sections, record_line(result.weather))


def _answer(result: OperationResult) -> str:
    if not common.finishes(result):
        return common.finishing_sentences(result)
    sentences = [common.finishing_sentences(result), common.cost_sentence(result)]
    if len(causes := result.lost_by_cause):
        worst = causes.loc[causes["share"].idxmax()]
        share = shown(worst["share"], ".0%")
        sentences.append(
            f"The largest loss is in '{worst['task']}' ({worst['cause']}): {share} of the lost time."
        )
    return paragraph(*sentences, vessels.governing_sentence(result), vessels.failures_sentence(result))


def _task_stats(result: OperationResult, quantity: str, whole: pd.Series) -> pd.DataFrame:
    stats = columns_under(result.tasks, quantity)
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
    note = ""
    if any(task.linked for task in tasks):
        note += "A linked group's waiting falls to its first task. "
    if any(task.repeats > 1 for task in tasks):
        note += "A repeated task's figures are totals over its repeats."
    # Back to back, the question is what share of the vessel's time is active, and the full table answers it.
    in_full = isinstance(result.study.starts, BackToBack)
    by_task = pd.DataFrame(columns, lost.index)
    blocks: list[Block] = [Table("Hours by task", by_task, {"Active": ".1%"}, note, terminal=not in_full)]
    if in_full:
        blocks.append(_completion_table(elapsed, lost, columns["Active"]))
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
    grid = causes.pivot_table("hours" if in_hours else "share", "task_index", "group", "sum", 0)
    grid = grid.reindex(range(len(labels)), fill_value=0)
    unit = "mean lost time (h)" if in_hours else "share of the lost time"
    caption = "Where the time is lost. Limits that fail together share the time equally."
    if in_hours and not np.allclose(grid.sum(axis=1), result.tasks["lost_hours.mean"], rtol=0, atol=0.05):
        caption += (
            " The bars share out the whole sequence's mean. The table has each task's own mean, which differs "
            "because some runs are censored."
        )
    return causes_chart(grid.set_axis(labels), unit, caption, ",.1f" if in_hours else ".1%")


def _causes_tables(causes: pd.DataFrame) -> list[Table]:
    causes = causes.sort_values("share", ascending=False).set_index("task")
    largest, rest = causes.iloc[:_CAUSES_SHOWN], causes.iloc[_CAUSES_SHOWN:]
    if len(rest):
        others = rest[["hours", "share"]].sum(min_count=1).to_frame("All others").T.assign(cause="")
        largest = pd.concat([largest, others])
    note = "The hours add up to the sequence's mean lost time."
    return common.causes_tables(causes, largest, "Lost time by cause", note)


def _cost(result: OperationResult) -> Section:
    if not result.study.is_costed:
        return Section("Cost", [])
    currency = result.study.currency
    perfect, mean = result.cost_in_perfect_weather, result.cost["mean"]
    text = f"In perfect weather the work costs {money_text(perfect, currency)}."
    if not np.isnan(mean):
        text += f" On average it costs {money_text(mean, currency)}."
    by_month, costs = common.monthly_cost_table(result), _task_stats(result, "cost", result.cost)
    title = f"Cost by task{in_currency(currency)}"
    by_task = stats_table(title, costs, counting="Runs", spec=",.0f", page=False)
    return Section("Cost", [text, by_month, brief(by_month, ["Mean"]), by_task])


def _task_list(result: OperationResult) -> Table:
    study = result.study
    rows = [common.task_row(result, listed, study) for listed in result.listed_tasks]
    note = f"The fixed cost is {money_text(study.fixed_cost, study.currency)}." if study.is_costed else ""
    frame = pd.DataFrame(rows, pd.Index(result.task_names, name="Task"))
    return Table("Tasks", frame, common.TASK_FORMATS, note)


def _difference(results: Mapping[str, OperationResult]) -> str:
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


def _causes_compared(causes: Mapping[str, pd.DataFrame], caption: str) -> Chart:
    hours = pd.DataFrame([each.groupby("group")["hours"].sum() for each in causes.values()], list(causes))
    return causes_chart(hours, "mean lost time (h)", caption)


def _compared(results: Mapping[str, OperationResult]) -> list[Section]:
    first_label, first = next(iter(results.items()))
    costed = {label: result for label, result in results.items() if result.study.is_costed}
    return [
        *_tasks_compared(results),
        *vessels.compared_limits(results),
        common.months_compared_section(results),
        common.costs_compared_section(costed),
        common.causes_compared_section(results, _causes_compared),
        vessels.differing_assumptions(results),
        Section(f"The work, with {first_label}", [_task_list(first)]),
        coverage_section(first.weather),
    ]


REPORT = Report(
    _document, headline=lambda result: common.HEADLINE, compared=_compared, difference=_difference
)

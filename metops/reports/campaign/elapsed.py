"""The parts that the reports on one sequence and on parallel ones share."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from metops.core.clock import HOUR, format_duration, ticks
from metops.core.periods import MONTHS
from metops.core.text import counted, listed
from metops.forecasts.alpha import Alpha
from metops.forecasts.trend import Trend
from metops.models.campaign.result import ElapsedResult
from metops.reports.campaign.operation_charts import completion_chart, months_compared_chart
from metops.reports.document import Block, Section, Table, shown
from metops.reports.statistics import (
    CONFIDENCE,
    brief,
    extreme_months,
    extremes_sentence,
    hours_and_days,
    money_text,
    monthly_chart,
    monthly_table,
    stats_table,
    with_readable_periods,
)
from metops.sequencing.tasks import ListedTask


def finishing_sentences(result: ElapsedResult, duration_hours: float) -> str:
    elapsed = result.elapsed_hours
    work = f"The work takes {hours_and_days(duration_hours)} in perfect weather."
    if np.isnan(elapsed["mean"]):
        return f"{work} In this record, none of the {counted(int(elapsed['count']), 'start')} finishes."
    shares = [
        f"{share} within {hours_and_days(elapsed[name])}"
        if not np.isnan(elapsed[name])
        else f"the record does not show when {share} are"
        for share, name in (("half of all starts are finished", "p50"), ("nine in ten", "p90"))
    ]
    sentences = [work, f"With the weather, {shares[0]} and {shares[1]}."]
    if chances := [
        f"{shown(chance, '.0%')} within {_duration_text(hours)}"
        for hours, chance in result.within.loc["all"].dropna().items()
    ]:
        sentences.append(f"The chance of finishing is {listed(chances)}.")
    return " ".join(filter(None, [*sentences, extremes_sentence(result.by_month, result.weather)]))


def _duration_text(hours: float) -> str:
    return format_duration(round(hours * HOUR))


def cost_sentence(result: ElapsedResult) -> str:
    if np.isnan(result.cost["mean"]):
        return ""
    mean, p50, p90 = (money_text(result.cost[name], result.study.currency) for name in ("mean", "p50", "p90"))
    return f"The mean cost is {mean}; P50 is {p50} and P90 is {p90}."


def month_section(result: ElapsedResult, duration_hours: float, *extra: Table) -> Section:
    finishes = not np.isnan(result.elapsed_hours["mean"])
    note = (
        "A censored start met a gap or the end of the record before it finished; it still counts, as a run that "
        "lasted at least that long."
    )
    if result.monte_carlo_error_hours:
        note += f" The random waits add a standard error of at most {result.monte_carlo_error_hours:.2g} h to the mean."
    table = monthly_table("Elapsed hours by start month", result.by_month, result.elapsed_hours, note=note)
    if any(name.endswith(" CI") for name in table.frame.columns):
        table.note = f"CI is the {CONFIDENCE} confidence interval. {note}"
    blocks: list[Block] = [monthly_chart(result.by_month, "Elapsed time", duration_hours)] if finishes else []
    blocks += [
        table,
        brief(table, ["Mean", "Max", "P90 CI", "Starts", "Censored"]),
        *extra,
        stats_table("Elapsed hours by season", with_readable_periods(result.by_season), page=False),
        stats_table("Elapsed hours by year", with_readable_periods(result.by_year), page=False),
    ]
    return Section("Duration by start month", blocks)


def completion_section(result: ElapsedResult) -> Section:
    curves = {"All starts": result.completion()}
    for month in reversed(extreme_months(result.by_month, result.weather)):
        curves[f"{MONTHS[month - 1]} starts"] = result.completion(month=month)
    blocks: list[Block] = [completion_chart(curves, "The chance of finishing within a given time.")]
    if result.within.size:
        started = ["all", *result.by_month.index[result.by_month["count"] > 0]]
        chances = with_readable_periods(result.within.loc[started]).T
        chances.index = pd.Index(map(_duration_text, chances.index), name="Within")
        blocks.append(Table("Chance of finishing in time", chances, ".1%", terminal=True))
    points = result.completion_points.rename_axis("Hours").to_frame("Chance of being finished")
    return Section("Chance of finishing", [*blocks, Table("Completion curve", points, ".1%", page=False)])


def months_compared_section(results: Mapping[str, ElapsedResult]) -> Section:
    by_month = {label: result.by_month for label, result in results.items()}
    monthly = [
        Table(
            f"{name.capitalize()} hours by start month",
            with_readable_periods(pd.DataFrame({label: months[name] for label, months in by_month.items()})),
        )
        for name in ("p50", "p90")
    ]
    return Section("Duration by start month", [months_compared_chart(by_month), *monthly])


def costs_compared_section(results: Mapping[str, ElapsedResult]) -> Section:
    tables: list[Block] = []
    for name in ("mean", "p90"):
        costs = {
            label: pd.concat([each.cost_by_month[name], pd.Series({"all": each.cost[name]})])
            for label, each in results.items()
        }
        frame = with_readable_periods(pd.DataFrame(costs).dropna(how="all").rename_axis("start"))
        printed = name == "mean" and len(results) <= 6
        tables.append(Table(f"{name.capitalize()} cost by start month", frame, ",.0f", terminal=printed))
    return Section("Cost by start month", tables)


def task_rules(written: ListedTask) -> str:
    task = written.task
    rules = ["linked"] if written.linked else [task.mode.replace("_", " ")]
    rules += [f"coefficient of variation {task.cov:g}"] if task.cov else []
    rules += [f"starts only if {', '.join(map(str, task.start_limits))}"] if task.start_limits else []
    rules += [f"minimum window {format_duration(ticks(task.min_window))}"] if task.min_window else []
    rules += [f"restart delay {format_duration(ticks(task.restart_delay))}"] if task.restart_delay else []
    rules += [f"{slow.rate:.0%} speed when {', '.join(map(str, slow.when))}" for slow in task.reduced_rate]
    rules += [f"on {task.vessel}"] if task.vessel else []
    rules += [task.heading.description] if task.heading else []
    if isinstance(written.forecast, Trend | Alpha):
        rules.append("trend forecast" if isinstance(written.forecast, Trend) else "alpha factor")
    return "; ".join(rules)

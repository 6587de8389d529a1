"""The parts that the reports on one sequence and on parallel ones share."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from metops.core.clock import HOUR, format_duration, ticks
from metops.core.periods import MONTHS
from metops.core.text import counted, listed
from metops.forecasts.alpha import Alpha
from metops.forecasts.trend import Trend
from metops.models.campaign.operation_result import OperationResult
from metops.models.campaign.parallel_result import ParallelResult
from metops.reports.campaign.charts import completion_chart, months_compared_chart
from metops.reports.campaign.pooling import Pools
from metops.reports.document import ALL_RUNS, NO_RUN, OF_RUNS, Block, Chart, KeyFigure, Section, Table, shown
from metops.reports.monthly import extreme_months, extremes_sentence, monthly_chart
from metops.reports.tables import brief, headed_table, monthly_table, stats_table, with_readable_periods
from metops.reports.wording import (
    CONFIDENCE,
    hours_and_days,
    hours_figure,
    hours_text,
    in_currency,
    money_text,
    paragraph,
)
from metops.sequencing.causes import CALENDAR, OTHER, WEATHER
from metops.sequencing.tasks import ListedTask
from metops.weather.calendar_limits import on_calendar

_Result = OperationResult | ParallelResult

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
TASK_FORMATS = {"Hours": ",.6g", "Times": ",.0f", "Day rate": ",.0f", "Standby rate": ",.0f"}
_CHANCE = ".1%" + OF_RUNS
_NOT_CERTAIN = (
    f"'{ALL_RUNS.capitalize()}' and '{NO_RUN}' tell of the runs that the record shows to their end. Neither is a "
    "certainty, and the fewer the runs, the less they say."
)
CATEGORY_HEADINGS = {WEATHER: "Waiting on weather", CALENDAR: "Calendar", OTHER: "Everything else"}
CATEGORY_NOTE = (
    "The calendar is shifts, weekdays, seasons and daylight. It comes first, so the nights of a storm are the "
    "calendar's, and perfect weather would save more than the waiting on weather. Everything else is restart delays, "
    "slow working, failed starts and waits for other work."
)
_CAUSE_COLUMNS = {
    "task": ("Task", ""),
    "cause": ("Cause", ""),
    "category": ("Counts as", ""),
    "hours": ("Mean hours", ",.1f"),
    "share": ("Share", ".1%"),
}


def finishes(result: _Result) -> bool:
    return not np.isnan(result.elapsed_hours["mean"])


def key_figures(result: _Result, *own: KeyFigure) -> list[KeyFigure]:
    """`own` come between the durations and the cost."""
    elapsed = result.elapsed_hours
    figures = [
        hours_figure("P50 duration", elapsed, "p50"),
        hours_figure("P90 duration", elapsed, "p90"),
        hours_figure("Mean duration", elapsed, "mean", at_least=result._elapsed.mean_is_a_lower_bound),
    ]
    figures += own
    if result.study.is_costed:
        p50, p90 = (money_text(result.cost[name], "") for name in ("p50", "p90"))
        figures.append(KeyFigure(f"P50 cost{in_currency(result.study.currency)}", p50, f"P90 {p90}"))
    return figures


def unhindered(result: _Result) -> str:
    """When the work takes its bare duration."""
    return (
        "in perfect weather, round the clock" if on_calendar(result.weather.limits) else "in perfect weather"
    )


def finishing_sentences(result: _Result) -> str:
    elapsed = result.elapsed_hours
    work = f"The work takes {hours_and_days(result.duration_hours)} {unhindered(result)}."
    if not finishes(result):
        return f"{work} In this record, none of the {counted(int(elapsed['count']), 'start')} finishes."
    shares = [
        f"{share} within {hours_and_days(elapsed[name])}"
        if not np.isnan(elapsed[name])
        else f"the record does not show when {share} are"
        for share, name in (("half of all starts are finished", "p50"), ("nine in ten", "p90"))
    ]
    sentences = [work, f"With the weather, {shares[0]} and {shares[1]}."]
    return paragraph(
        *sentences, *_chance_sentences(result), extremes_sentence(result.by_month, result.weather)
    )


def finished_runs(result: _Result) -> str:
    """Such as `22 runs`. Nothing can be said of how a censored run would have ended."""
    count, censored = (int(result.elapsed_hours[name]) for name in ("count", "censored"))
    return counted(count - censored, "uncensored run" if censored else "run")


def all_runs(result: _Result) -> str:
    runs = finished_runs(result)
    return f"the {runs}" if runs.endswith("run") else f"all {runs}"


def _chance_sentences(result: _Result) -> Iterator[str]:
    chances = result.within.loc["all"].dropna().sort_index()
    texts = {_duration_text(hours): shown(chance, ".0%" + OF_RUNS) for hours, chance in chances.items()}
    if never := [time for time, text in texts.items() if text == NO_RUN]:
        yield f"In this record, none of the {finished_runs(result)} finishes within {never[-1]}."
    if between := [f"{text} within {time}" for time, text in texts.items() if text not in (NO_RUN, ALL_RUNS)]:
        yield f"The chance of finishing is {listed(between)}."
    if always := [time for time, text in texts.items() if text == ALL_RUNS]:
        runs = all_runs(result)
        yield f"In this record, {runs} {'finish' if runs.endswith('s') else 'finishes'} within {always[0]}."


def _duration_text(hours: float) -> str:
    return format_duration(round(hours * HOUR))


def cost_sentence(result: _Result) -> str:
    if not result.study.is_costed or np.isnan(result.cost["mean"]):
        return ""
    mean, p50, p90 = (money_text(result.cost[name], result.study.currency) for name in ("mean", "p50", "p90"))
    return f"The mean cost is {mean}; P50 is {p50} and P90 is {p90}."


def monthly_cost_table(result: _Result) -> Table:
    title = f"Cost by start month{in_currency(result.study.currency)}"
    return monthly_table(title, result.cost_by_month, result.cost, result.weather, spec=",.0f")


def month_section(result: _Result, *extra: Table) -> Section:
    note = (
        "A censored start met a gap or the end of the record before it finished; it still counts, as a run that "
        "lasted at least that long."
    )
    if result.monte_carlo_error_hours:
        note += f" The random waits add a standard error of at most {result.monte_carlo_error_hours:.2g} h to the mean."
    table = monthly_table(
        "Elapsed hours by start month", result.by_month, result.elapsed_hours, result.weather, note=note
    )
    if any(name.endswith(" CI") for name in table.frame.columns):
        table.note = f"CI is the {CONFIDENCE} confidence interval. {table.note}"
    blocks: list[Block] = [
        table,
        brief(table, ["Mean", "Max", "P90 CI", "Starts", "Censored"]),
        *extra,
        stats_table("Elapsed hours by season", with_readable_periods(result.by_season), page=False),
        stats_table("Elapsed hours by year", with_readable_periods(result.by_year), page=False),
    ]
    if finishes(result):
        blocks.insert(0, monthly_chart(result.by_month, "Elapsed time", result.duration_hours))
    return Section("Duration by start month", blocks)


def completion_section(result: _Result) -> Section:
    if not finishes(result):
        return Section("Chance of finishing", [])
    curves = {"All starts": result.completion()}
    for month in reversed(extreme_months(result.by_month, result.weather)):
        curves[f"{MONTHS[month - 1]} starts"] = result.completion(month=month)
    blocks: list[Block] = [completion_chart(curves)]
    if result.within.size:
        started = ["all", *result.by_month.index[result.by_month["count"] > 0]]
        chances = with_readable_periods(result.within.loc[started], result.weather).T
        chances.index = pd.Index(map(_duration_text, chances.index), name="Within")
        table = Table("Chance of finishing in time", chances, _CHANCE, terminal=True)
        if any({ALL_RUNS, NO_RUN} & set(row) for row in table.rows()):
            table.note = _NOT_CERTAIN
        blocks.append(table)
    points = result.completion_points.rename_axis("Hours").to_frame("Chance of being finished")
    blocks.append(Table("Completion curve", points, _CHANCE, _NOT_CERTAIN, page=False))
    return Section("Chance of finishing", blocks)


def timelines_section(result: _Result, timeline: Callable[[Any, pd.Timestamp, str], Chart]) -> Section:
    starts = {"A typical run (P50)": result.run_near(50), "A bad run (P90)": result.run_near(90)}
    charts = [timeline(result, start, label) for label, start in starts.items() if start is not None]
    return Section("A typical run and a bad one", [*charts])


def lost_by_category(causes: pd.DataFrame, amount: str) -> pd.Series:
    """The sum of a column of `lost_by_cause` for the weather, the calendar and all else, under their headings."""
    sums = (
        causes.groupby("category")[amount].sum(min_count=1).reindex(list(CATEGORY_HEADINGS), fill_value=0.0)
    )
    return sums.rename(CATEGORY_HEADINGS).astype(float)


def causes_tables(causes: pd.DataFrame, extract: pd.DataFrame, title: str, note: str) -> list[Table]:
    """The extract, under `title`, for the page, and all the causes for the workbook."""
    label = str(causes.index.name).capitalize()
    return [
        headed_table(title, extract, label, _CAUSE_COLUMNS, note=note, sheet=False),
        headed_table("Lost time by cause", causes, label, _CAUSE_COLUMNS, note=note, page=False),
    ]


def causes_compared_section(results: Mapping[str, _Result], chart: Callable[..., Chart]) -> Section:
    """`chart` is given the `lost_by_cause` of each alternative that finishes, by its label, and a caption."""
    blocks: list[Block] = [
        completion_chart({label: result.completion() for label, result in results.items()})
    ]
    causes = {label: result.lost_by_cause for label, result in results.items() if finishes(result)}
    if any(map(len, causes.values())):
        hours = pd.DataFrame({label: lost_by_category(each, "hours") for label, each in causes.items()}).T
        table = Table("Mean lost hours", hours.rename_axis("Alternative"), note=CATEGORY_NOTE)
        blocks += [chart(causes, "Lost time by cause."), table]
    return Section("Chance of finishing, and causes", blocks)


def intervals_compared_section(results: Mapping[str, _Result]) -> Section:
    stats = pd.DataFrame({label: result.elapsed_hours for label, result in results.items()}).T
    table = stats_table("Elapsed hours", stats.rename_axis("Alternative"))
    table.frame = table.frame.filter(regex=r"^P[59]0|Starts|Censored")
    if not any(name.endswith(" CI") for name in table.frame.columns):
        return Section("Confidence intervals", [])
    table.terminal = bool(table.note)  # some bound is open
    overlap = "Alternatives that meet the same weather can differ clearly although their intervals overlap."
    table.note = paragraph(f"CI is the {CONFIDENCE} confidence interval.", overlap, table.note)
    return Section("Confidence intervals", [table])


def months_compared_section(results: Mapping[str, _Result]) -> Section:
    by_month = {label: result.by_month for label, result in results.items()}
    monthly = [
        Table(
            f"{name.capitalize()} hours by start month",
            with_readable_periods(pd.DataFrame({label: months[name] for label, months in by_month.items()})),
        )
        for name in ("p50", "p90")
    ]
    return Section("Duration by start month", [months_compared_chart(by_month), *monthly])


def costs_compared_section(results: Mapping[str, _Result]) -> Section:
    if not results:
        return Section("Cost by start month", [])
    tables: list[Block] = []
    for name in ("mean", "p90"):
        costs = {
            label: pd.concat([each.cost_by_month[name], pd.Series({"all": each.cost[name]})])
            for label, each in results.items()
        }
        weather = max((each.weather for each in results.values()), key=lambda each: len(each.cover.absent))
        frame = with_readable_periods(pd.DataFrame(costs).dropna(how="all").rename_axis("start"), weather)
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
    for slow in task.reduced_rate:
        rules.append(f"{100 * slow.rate:g}% speed when {', '.join(map(str, slow.when))}")
    rules += [f"on {task.vessel}"] if task.vessel else []
    rules += [task.heading.description] if task.heading else []
    if isinstance(written.forecast, Trend | Alpha):
        rules.append("trend forecast" if isinstance(written.forecast, Trend) else "alpha factor")
    return "; ".join(rules)


def task_row(result: _Result, written: ListedTask, payer: Any) -> dict[str, Any]:
    """A task in the list of the work, in `TASK_FORMATS`. `payer` has the rates that the task does not give."""
    row = {
        "Hours": ticks(written.task.duration) / HOUR,
        "Times": written.repeats,
        "Limits": ", ".join(result.weather.written(written.task.limits)) or "none",
        "Rules": task_rules(written),
    }
    if result.study.is_costed:
        row["Day rate"], row["Standby rate"] = result.study.rates(written.task, payer)
    return row


def pooled_work(tasks: pd.DataFrame, like: Pools) -> pd.DataFrame:
    """Rows of `task_row` for the like tasks that are most work, and one with the hours of the rest."""
    work = tasks["Hours"] * tasks["Times"]
    pools = like.largest(work, "tasks")
    rows = pools.rows(tasks, summed=["Times"], shared=tasks.columns)
    if pools.has_rest:
        hours = work.iloc[pools.members[-1]].sum()
        rows["Rules"] = [*rows["Rules"].iloc[:-1], f"{hours_text(hours)} of work in all"]
    return rows

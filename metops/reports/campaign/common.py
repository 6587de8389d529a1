"""The parts that the reports on one sequence and on parallel ones share."""

from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from typing import Any

import numpy as np
import pandas as pd

from metops.core.text import counted, listed
from metops.models.campaign.starts import Yearly, deadline_text
from metops.reports.campaign.times import CampaignResult, given_format, unit_of
from metops.reports.document import (
    ALL_RUNS,
    NO_RUN,
    OF_RUNS,
    Chart,
    Columns,
    KeyFigure,
    Section,
    Table,
    shown,
)
from metops.reports.monthly import extremes_sentence
from metops.reports.tables import headed_table, monthly_table, stats_table
from metops.reports.time_units import TimeUnit
from metops.reports.wording import (
    CONFIDENCE,
    in_currency,
    interval_of,
    money_figure,
    money_text,
    open_bounds_note,
    paragraph,
)
from metops.sequencing.causes import CALENDAR, OTHER, WEATHER
from metops.weather.calendar_limits import on_calendar

CHANCE, ROUND_CHANCE = ".1%" + OF_RUNS, ".0%" + OF_RUNS
NOT_CERTAIN = (
    f"'{ALL_RUNS.capitalize()}' and '{NO_RUN}' tell of the runs that the record shows to their end. Neither is a "
    "certainty, and the fewer the runs, the less they say."
)
CATEGORY_HEADINGS = {WEATHER: "Waiting on weather", CALENDAR: "Calendar", OTHER: "Everything else"}
CALENDAR_NOTE = (
    "The calendar is shifts, weekdays, seasons, daylight and tides. It comes first, so the nights of a storm are the "
    "calendar's, and perfect weather would save more than the waiting on weather."
)
CATEGORY_NOTE = (
    f"{CALENDAR_NOTE} Everything else is breaks, breakdown, stopping and restarting, slow working, failed starts and "
    "waits for other work."
)
WAITS_FOR_OTHERS = ["task", "store", "resource"]  # groups of causes, in parallel sequences


def headline(result: CampaignResult) -> Columns:
    unit = unit_of(result)
    times = {
        "elapsed_hours.mean": "Mean",
        "elapsed_hours.p10": "P10",
        "elapsed_hours.p50": "P50",
        "elapsed_hours.p90": "P90",
        "lost_hours.mean": "Mean lost",
        "duration_hours": "Perfect weather",
    }
    return {key: (f"{name} ({unit.symbol})", unit.spec) for key, name in times.items()} | {
        "active_fraction": ("Active", ".1%"),
        "failed_starts": ("Failed starts", ".2f"),
        "cost.mean": ("Mean cost", ",.0f"),
        "cost.p90": ("P90 cost", ",.0f"),
    }


def finishes(result: CampaignResult) -> bool:
    return not np.isnan(result.elapsed_hours["mean"])


def starts_once_a_year(result: CampaignResult) -> bool:
    return isinstance(result.study.starts, Yearly)


def counting(result: CampaignResult) -> str:
    """The heading of a count of runs."""
    return "Runs" if result.replications > 1 else "Starts"


def duration_figures(result: CampaignResult) -> list[KeyFigure]:
    unit, elapsed = unit_of(result), result.elapsed_hours
    return [
        unit.statistic("P50 duration", elapsed, "p50"),
        unit.statistic("P90 duration", elapsed, "p90"),
        unit.statistic("Mean duration", elapsed, "mean", at_least=result._elapsed.mean_is_a_lower_bound),
    ]


def cost_figures(result: CampaignResult) -> list[KeyFigure]:
    if not result.study.is_costed:
        return []
    p90 = money_figure("P90 cost", result.cost["p90"], result.study.currency)
    p90.page = False
    return [money_figure("P50 cost", result.cost["p50"], result.study.currency, f"P90 {p90}"), p90]


def unhindered(result: CampaignResult) -> str:
    """When the work takes its bare duration."""
    words = ["in perfect weather"]
    if on_calendar(result.weather.limits):
        words.append("round the clock")
    if any(work.interruptions for work in result.study.work.values()):
        words.append("with no breaks or breakdown")
    return ", ".join(words)


def work_sentence(result: CampaignResult) -> str:
    return f"The work takes {unit_of(result).full_text(result.duration_hours)} {unhindered(result)}."


def basis_sentence(result: CampaignResult) -> str:
    years, runs = int((result.by_year["count"] > 0).sum()), int(result.elapsed_hours["count"])
    parts = [counted(years, "weather year")]
    if (starts := runs // result.replications) > years:
        parts.append(counted(starts, "start"))
    if result.replications > 1:
        parts.append(f"{result.replications:,} replications of each start")
    censored = int(result.elapsed_hours["censored"])
    cut = f", of which the record cuts {censored:,} short" if censored else ""
    finishing = int((result.by_year["count"] > result.by_year["censored"]).sum())
    only = f" Runs finish in only {finishing} of those years." if 0 < finishing < years else ""
    return f"The figures rest on {listed(parts)}: {counted(runs, 'run')}{cut}.{only}"


def finishing_sentences(result: CampaignResult) -> str:
    elapsed, unit, work = result.elapsed_hours, unit_of(result), work_sentence(result)
    if not finishes(result):
        return f"{work} In this record, none of the {counted(int(elapsed['count']), 'start')} finishes."
    shares = [
        f"{share} within {unit.full_text(elapsed[name])}"
        if not np.isnan(elapsed[name])
        else f"the record does not show when {share} are"
        for share, name in (("half of all starts are finished", "p50"), ("nine in ten", "p90"))
    ]
    sentences = [work, f"With the weather, {shares[0]} and {shares[1]}."]
    return paragraph(
        *sentences, *chance_sentences(result), extremes_sentence(result.by_month, result.weather, unit)
    )


def finished_runs(result: CampaignResult) -> str:
    """Such as `22 runs`. Nothing can be said of how a censored run would have ended."""
    count, censored = (int(result.elapsed_hours[name]) for name in ("count", "censored"))
    return counted(count - censored, "uncensored run" if censored else "run")


def all_runs(result: CampaignResult) -> str:
    runs = finished_runs(result)
    return f"the {runs}" if runs.endswith("run") else f"all {runs}"


def deadline_words(deadline: timedelta | datetime) -> str:
    """Such as `within 10d` or `before 1 Oct 2027`."""
    if isinstance(deadline, timedelta):
        return f"within {deadline_text(deadline)}"
    date = pd.Timestamp(deadline)
    return f"before {shown(date, given_format([date]))}"


def chance_sentences(result: CampaignResult) -> Iterator[str]:
    chances = result.within.loc["all"]
    in_order = sorted(zip(chances.index, map(deadline_words, result.study.within), chances, strict=True))
    texts = {time: shown(chance, ROUND_CHANCE) for _, time, chance in in_order if pd.notna(chance)}
    if never := [time for time, text in texts.items() if text == NO_RUN]:
        yield f"In this record, none of the {finished_runs(result)} finishes {never[-1]}."
    if between := [f"{text} {time}" for time, text in texts.items() if text not in (NO_RUN, ALL_RUNS)]:
        yield f"The chance of finishing is {listed(between)}."
    if always := [time for time, text in texts.items() if text == ALL_RUNS]:
        runs = all_runs(result)
        yield f"In this record, {runs} {'finish' if runs.endswith('s') else 'finishes'} {always[0]}."


def with_note_on_certainty(table: Table) -> Table:
    if any({ALL_RUNS, NO_RUN} & set(row) for row in table.rows()):
        table.note = NOT_CERTAIN
    return table


def cost_sentence(result: CampaignResult) -> str:
    if not result.study.is_costed or np.isnan(result.cost["mean"]):
        return ""
    mean, p50, p90 = (money_text(result.cost[name], result.study.currency) for name in ("mean", "p50", "p90"))
    return f"The mean cost is {mean}; P50 is {p50} and P90 is {p90}."


def by_start_table(
    result: CampaignResult,
    quantity: str,
    by_month: pd.DataFrame,
    overall: pd.Series,
    **options: Any,
) -> Table:
    """A row for each month and one for all starts, or that one alone if they are on one day of the year."""
    options["counting"] = counting(result)
    if starts_once_a_year(result):
        row = overall.to_frame("All starts").T.rename_axis("Start")
        return stats_table(quantity, row, **options)
    return monthly_table(f"{quantity} by start month", by_month, overall, result.weather, **options)


def cost_table(result: CampaignResult) -> Table:
    currency, cost = in_currency(result.study.currency), result.cost
    if not starts_once_a_year(result):
        return monthly_table(
            f"Cost by start month{currency}",
            result.cost_by_month,
            cost,
            result.weather,
            counting=counting(result),
            spec=",.0f",
        )
    names = [*cost.filter(regex=r"^p[\d.]+$").index, "mean"]
    table = Table(f"Total cost{currency}", cost[names].rename(str.capitalize).to_frame("Cost"), ",.0f")
    if any(intervals := [interval_of(cost, name) or "" for name in names]):
        table.frame[f"{CONFIDENCE} CI"] = intervals
        table.note = paragraph("CI is the confidence interval.", note_if_open(intervals, cost))
    return table


def note_if_open(intervals: list[Any], stats: pd.Series) -> str:
    is_open = any(sign in str(interval) for interval in intervals for sign in "<>")
    return open_bounds_note(stats.to_frame().T) if is_open else ""


def timelines_section(result: CampaignResult, timeline: Callable[[Any, int, str], Chart]) -> Section:
    runs = {"A typical run (P50)": result._run_near(50), "A bad run (P90)": result._run_near(90)}
    charts = [timeline(result, run, label) for label, run in runs.items() if run is not None]
    return Section("A typical run and a bad one", [*charts])


def lost_by_category(causes: pd.DataFrame, amount: str) -> pd.Series:
    """The sum of a column of `lost_by_cause` for the weather, the calendar and all else, under their headings."""
    sums = (
        causes.groupby("category")[amount].sum(min_count=1).reindex(list(CATEGORY_HEADINGS), fill_value=0.0)
    )
    return sums.rename(CATEGORY_HEADINGS).astype(float)


def causes_tables(
    causes: pd.DataFrame, extract: pd.DataFrame, title: str, note: str, unit: TimeUnit
) -> list[Table]:
    """The extract, under `title`, for the page, and all the causes for the workbook."""
    label = str(causes.index.name).capitalize()
    columns = {
        "task": ("Task", ""),
        "cause": ("Cause", ""),
        "category": ("Counts as", ""),
        "hours": (f"Mean {unit.name}", unit.fine_spec),
        "share": ("Share", ".1%"),
    }
    return [
        headed_table(title, extract, label, columns, note=note, sheet=False),
        headed_table("Lost time by cause", causes, label, columns, note=note, page=False),
    ]

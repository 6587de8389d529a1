"""The weather-window report."""

import numpy as np
import pandas as pd

from metops.core.clock import HOUR, format_duration, ticks
from metops.core.text import listed, percent_text
from metops.persistence.day_access import daily_limits
from metops.persistence.spells import KINDS
from metops.persistence.windows import WindowsResult
from metops.reports.coverage import coverage_section, no_closure_sentence, record_line
from metops.reports.document import Block, Chart, Document, KeyFigure, Section, Table
from metops.reports.figures import BLUE, ORANGE, PALE_BLUE, percent_axis
from metops.reports.monthly import extremes_sentence, monthly_chart
from metops.reports.plotting import Axes, Figure, legend_above
from metops.reports.tables import headed_table, monthly_table, stats_table, with_readable_periods
from metops.reports.time_units import HOURS
from metops.reports.wording import (
    MONTH_LABELS,
    hours_and_days,
    hours_text,
    paragraph,
    whole_label,
)

HEADLINE = {
    "workable_fraction": ("Workable time", ".1%"),
    "accessible_fraction": ("Time in windows", ".1%"),
    "waiting_hours.mean": ("Mean wait (h)", ",.1f"),
    "waiting_hours.p50": ("P50 wait (h)", ",.1f"),
    "waiting_hours.p90": ("P90 wait (h)", ",.1f"),
}
_MEASURES = {
    "workable_fraction": ("Workable", ".1%"),
    "accessible_fraction": ("In windows", ".1%"),
    "potential_working_hours": ("Potential working time (h)", ",.0f"),
    "calms_per_year": ("Calms", ",.1f"),
    "storms_per_year": ("Storms", ",.1f"),
    "windows_per_year": ("Windows", ",.1f"),
    "longest_closure_hours": ("Longest closure (h)", ",.0f"),
    "closure_years": ("Closure years", ",.0f"),
    "closure_years_with_gaps": ("With gaps", ",.0f"),
}
_DAYS = {
    "fraction": ("Days with access", ".1%"),
    "days_with_window": ("With a window", ",.0f"),
    "days": ("Days counted", ",.0f"),
}
_TABLES = {
    "accessible_fraction": ("Time in windows", ".1%"),
    "mean_waiting_hours": ("Mean wait in hours", ",.1f"),
    "p50_waiting_hours": ("P50 wait in hours", ",.1f"),
    "p90_waiting_hours": ("P90 wait in hours", ",.1f"),
    "censored_fraction": ("Waits that are censored", ".1%"),
    "windows_per_year": ("Windows a year", ",.1f"),
    "storms_per_year": ("Storms a year that last as long", ",.1f"),
    "longest_closure_hours": ("Longest closure in hours", ",.0f"),
}


def document(result: WindowsResult) -> Document:
    question = result.question
    limits = listed(result.weather.written(question.limits))
    title = f"Windows of {format_duration(ticks(question.duration))} with {limits}"
    closure, waiting = result.longest_closure_hours, result.waiting_hours
    figures = [
        KeyFigure("Workable time", result.workable_fraction, ".1%", "within the limits"),
        KeyFigure("Time in windows", result.accessible_fraction, ".1%", "in calms that are long enough"),
        HOURS.statistic("Mean wait", waiting, "mean", at_least=result._waiting.mean_is_a_lower_bound),
        HOURS.statistic("P90 wait", waiting, "p90"),
    ]
    if not np.isnan(closure):
        figures.append(HOURS.figure("Longest closure", closure, "in an average year"))
    sections = [_waiting(result), _workability(result), _spells(result)]
    if _has_day_access(result):
        share = result.access_by_day()["fraction"].iloc[0]
        figures.insert(2, KeyFigure("Days with access", share, ".1%", "with a window in working hours"))
        sections.insert(1, _access_by_day(result))
    if result.has_table:
        sections.append(_limit_against_duration(result))
    sections.append(coverage_section(result.weather))
    return Document(title, _answer(result), figures, sections, record_line(result.weather))


def _answer(result: WindowsResult) -> str:
    if np.isnan(result.workable_fraction):
        return "The record has no known weather."
    waiting = result.waiting_hours
    sentences = [
        f"The limits hold {percent_text(result.workable_fraction, '.1%')} of the time, and windows cover "
        f"{percent_text(result.accessible_fraction, '.1%')} of the time."
    ]
    if _has_day_access(result):
        share = percent_text(result.access_by_day()["fraction"].iloc[0], ".1%")
        sentences.append(f"There is a window within working hours on {share} of the days.")
    if not np.isnan(waiting["mean"]):
        sentences.append(
            f"The mean wait for one is {hours_and_days(waiting['mean'])}; P50 is {hours_text(waiting['p50'])} "
            f"and P90 is {hours_text(waiting['p90'])}."
        )
    if np.isnan(result.longest_closure_hours):
        sentences.append(no_closure_sentence(result.weather.start, result.weather.end))
    else:
        sentences.append(f"A year's longest closure averages {hours_and_days(result.longest_closure_hours)}.")
    return paragraph(*sentences, extremes_sentence(result.by_month, result.weather))


def _waiting(result: WindowsResult) -> Section:
    table = monthly_table("Waiting hours by month", result.by_month, result.waiting_hours, result.weather)
    shares = _measures(result, "month", "all")
    waits = table.frame.filter(regex=r"^(P[\d.]+|Mean|Censored)$")
    waits = waits.rename(columns=lambda name: name if name == "Censored" else f"{name} wait")
    summary = shares.frame[["Workable", "In windows", "Windows"]].join(waits)
    formats = {"Workable": ".1%", "In windows": ".1%", "Censored": ",.0f"}
    blocks: list[Block] = [
        table,
        stats_table("Waiting hours by season", with_readable_periods(result.by_season)),
        stats_table("Waiting hours by year", with_readable_periods(result.by_year), page=False),
        Table("By month (waits in hours)", summary, formats, terminal=True, page=False, sheet=False),
    ]
    if not np.isnan(result.waiting_hours["mean"]):
        blocks.insert(0, monthly_chart(result.by_month, "Waiting time"))
    return Section("Waiting for a window", blocks)


def _has_day_access(result: WindowsResult) -> bool:
    """Round-the-clock work is not planned by the day."""
    return bool(daily_limits(result.question.limits) and result.access_by_day()["fraction"].notna().all())


def _access_by_day(result: WindowsResult) -> Section:
    months = result.access_by_day("month")

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        axes.bar(MONTH_LABELS, months["fraction"].fillna(0), color=BLUE)
        axes.set(ylim=(0, 1), ylabel="share of the days")
        axes.grid(axis="x", visible=False)
        percent_axis(axes.yaxis)

    rows = pd.concat([months[months["days"] > 0], result.access_by_day()]).rename_axis("month")
    frame = with_readable_periods(rows, result.weather)
    note = "Days with unknown weather in working hours are left out, as are those that a weekday or a season bars."
    table = headed_table("Access by day", frame, "Month", _DAYS, note=note, terminal=True)
    return Section("Access by day", [Chart("Days with a window within working hours.", draw, 2.6), table])


def _knows_every_month(result: WindowsResult) -> bool:
    return not result.weather.cover.absent


def _whole_year(result: WindowsResult) -> dict[str, str]:
    return {"all": whole_label(_knows_every_month(result))}


def _measures(result: WindowsResult, *groupings: str, page: bool = True) -> Table:
    rows = pd.concat([result.persistence(by) for by in groupings]).rename_axis(groupings[0])
    rows = rows[rows["known_hours"] > 0]
    if not _knows_every_month(result):  # a summer does not scale up to a year
        is_year = rows.index == "all" if groupings[0] != "year" else slice(None)
        scaled = [name for name in _MEASURES if name.endswith(("per_year", "working_hours"))]
        rows.loc[is_year, scaled] = np.nan
    note = "Counts and potential working time are for one such period, scaled up from its known time."
    if rows["closure_years"].any():
        note += (
            " The longest closure is a mean over the whole periods in the record; "
            "those with gaps give only a lower bound."
        )
    else:
        rows = rows.drop(columns=["longest_closure_hours", "closure_years", "closure_years_with_gaps"])
    title, frame = f"Workability by {groupings[0]}", with_readable_periods(rows, result.weather)
    return headed_table(title, frame, groupings[0].capitalize(), _MEASURES, note=note, page=page)


def _workability(result: WindowsResult) -> Section:
    has_closure = not np.isnan(result.longest_closure_hours)

    def draw(figure: Figure) -> None:
        panels = figure.subplots(1, 2 if has_closure else 1, squeeze=False)[0]
        months, shares = result.persistence("month"), panels[0]
        shares.bar(MONTH_LABELS, months["workable_fraction"], color=PALE_BLUE, label="workable")
        shares.bar(MONTH_LABELS, months["accessible_fraction"], color=BLUE, label="in windows")
        shares.set(ylim=(0, 1), title="Share of the time")
        percent_axis(shares.yaxis)
        if has_closure:
            draw_closures(panels[1])
        for axes in panels:
            axes.grid(axis="x", visible=False)
        legend_above(figure, ncols=3)

    def draw_closures(closures: Axes) -> None:
        years = result.persistence("year")
        first_years = np.array([int(label.partition("/")[0]) for label in years.index])
        days = years["longest_closure_hours"].to_numpy() / 24
        gaps = years["closure_years_with_gaps"].to_numpy() > 0
        for among, tint, label in ((~gaps, ORANGE, ""), (gaps, "#f3d3a6", "year with gaps: a lower bound")):
            if among.any():
                width = min(200 / len(years), 14)
                closures.vlines(first_years[among], 0, days[among], color=tint, linewidth=width, label=label)
        span = first_years[0] - 1, first_years[-1] + 1
        closures.set(title="Longest closure of each year (days)", ylim=(0, None), xlim=span)
        closures.locator_params(axis="x", integer=True)

    closures = ", and the longest closure by the year in which it is counted" if has_closure else ""
    chart = Chart(f"Workability by month{closures}.", draw, 3.1)
    by_month, by_season = _measures(result, "month", "all"), _measures(result, "season")
    return Section("Workability", [chart, by_month, by_season, _measures(result, "year", page=False)])


def _spells(result: WindowsResult) -> Section:
    def draw(figure: Figure) -> None:
        step = result.weather.step / HOUR
        hours = np.geomspace(step, max(2000, 20 * step), 200).tolist()
        panels = figure.subplots(1, 2, sharey=True)
        for axes, kind in zip(panels, ("calms", "storms"), strict=True):
            shares = result.spell_distribution(kind, "season", hours)
            lines = axes.plot(hours, shares.T.to_numpy(), linewidth=1.6)
            axes.set(xscale="log", xlabel="duration (h)", xlim=(hours[0], hours[-1]))
            axes.set(title=kind.capitalize(), ylim=(0, 1.02))
            axes.xaxis.set_major_formatter("{x:g}")
            axes.xaxis.set_minor_formatter("")
        panels[0].set_ylabel("share lasting at least as long")
        percent_axis(panels[0].yaxis)
        legend_above(figure, lines, shares.index, ncols=4)

    overall = pd.concat([result.spell_hours(kind) for kind in KINDS])
    overall.index = pd.Index([kind.capitalize() for kind in KINDS], name="Spells")
    note = "A spell belongs to the period in which it begins. It is censored if it touches a gap or an end."
    blocks: list[Block] = [
        Chart("How long calms and storms last, by the season in which they begin.", draw, 3.1),
        stats_table("Spell lengths in hours", overall, counting="Count", note=note),
    ]
    for kind in KINDS:
        groupings = ("all", "month", "season", "year")
        lengths = pd.concat([result.spell_hours(kind, by) for by in groupings]).rename_axis("period")
        lengths = with_readable_periods(lengths.rename(index=_whole_year(result)))
        shares = pd.concat([result.spell_distribution(kind, by) for by in groupings]).set_axis(lengths.index)
        name = kind.capitalize()
        blocks.append(stats_table(f"{name}, hours", lengths, counting="Count", page=False))
        blocks.append(Table(f"{name} lasting at least", shares.add_suffix(" h"), ".1%", page=False))
    return Section("Calms and storms", blocks)


def _limit_against_duration(result: WindowsResult) -> Section:
    table = result.table
    headings = [format_duration(round(hours * HOUR)) for hours in table["duration_hours"].values]
    blocks: list[Block] = [
        "Other limits stay as they are. The workbook has these tables for each month and season. "
        "Where many waits are censored, the mean wait is a lower bound."
    ]
    for name, (title, spec) in _TABLES.items():
        all_year = table[name].sel(period="all").to_pandas().set_axis(headings, axis=1).rename_axis("Limit")
        if all_year.notna().any(axis=None) and (_knows_every_month(result) or not name.endswith("per_year")):
            blocks.append(Table(title, all_year, spec, terminal=name in list(_TABLES)[:2], sheet=False))
        long = table[name].to_series().unstack("duration_hours", sort=False).set_axis(headings, axis=1)
        long = long.reset_index().rename(columns={"period": "Period", "limit": "Limit"}).set_index("Limit")
        blocks.append(Table(title, long, spec, page=False))
    by_level = {
        "workable_fraction": ("Workable time", ".0%"),
        "mean_calm_hours": ("Mean calm in hours", ",.0f"),
        "mean_storm_hours": ("Mean storm in hours", ",.0f"),
    }
    for name, (title, spec) in by_level.items():
        frame: pd.DataFrame = table[name].isel(duration_hours=0).to_pandas()[[*MONTH_LABELS, "all"]]
        frame = frame.dropna(axis=1, how="all").rename(columns=_whole_year(result))
        blocks.append(Table(title, frame.rename_axis("Limit"), spec))
    return Section("Limit against duration", blocks)

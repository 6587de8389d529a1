"""The charts of a campaign's elapsed and lost time."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from metops.reports.campaign.times import CampaignResult, unit_of
from metops.reports.document import Chart
from metops.reports.figures import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PALE_BLUE,
    RED,
    SERIES,
    colour,
    legend_label,
    percent_axis,
    short,
)
from metops.reports.plotting import Figure, legend_above, month_axis, row_axis, stacked_chart, whole_ticks
from metops.reports.time_units import TimeUnit
from metops.sequencing.causes import FAILED_START, RESTART_DELAY, SHELTER, SLOW_WORK, TOO_SHORT, WEATHER

_MOST_POINTS = 1500  # of one curve; more cannot be seen
_SHOWN_SHARE = 0.98
_OTHER_LIMITS = "other limits"
ALL_STARTS = "All starts"
FAILED = "#7d1d3f"  # the colour of work that was lost
SHELTERED = "#5c3d1e"
# The causes that are not limits have the same colours in every report.
_OTHER_CAUSES = {
    TOO_SHORT.group: GREY,
    RESTART_DELAY.group: "#44525f",
    SLOW_WORK.group: PALE_BLUE,
    FAILED_START.group: FAILED,
    SHELTER.group: SHELTERED,
}
# From the largest cause to the smallest. The last shade is for all the rest.
_WEATHER_SHADES = (ORANGE, RED, "#f2c94c", "#8c6d46", "#d47fb0", "#f5dfc0")
_WAIT_SHADES = (BLUE, GREEN, "#56b4e9", "#7a5ea8", "#9fd3bd", GREY)


def cause_colours(rows: pd.DataFrame, category: str) -> tuple[pd.Series, dict[str, str]]:
    """Each row's `cause`, with the smallest under one name, and their colours: warm for the weather, else cool."""
    shades, rest = (
        (_WEATHER_SHADES, "other weather") if category == WEATHER else (_WAIT_SHADES, "other waits")
    )
    ranked = list(rows.groupby("cause")["hours"].sum().sort_values(ascending=False).index)
    if len(ranked) > len(shades):
        ranked = [*ranked[: len(shades) - 1], rest]
    return rows["cause"].where(rows["cause"].isin(ranked), rest), dict(zip(ranked, shades, strict=False))


def runs_chart(result: CampaignResult) -> Chart:
    """For starts that have no months to compare."""
    unit, runs = unit_of(result), result.runs
    starts = runs.index
    if starts[-1].year - starts[0].year > 1:
        places, label = (
            starts.year + (starts.day_of_year - starts[0].day_of_year) / 365.25,
            "year of the start",
        )
    else:
        places, label = (starts - starts[0]) / pd.Timedelta(days=1), f"start, in days from {starts[0].date()}"
    times, is_censored = runs["elapsed_hours"].to_numpy() / unit.hours, runs["censored"].to_numpy()

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        is_crowded = len(runs) > _MOST_POINTS // 5
        look = {"markersize": 3, "alpha": 0.3} if is_crowded else {"markersize": 5}
        for among, marker, hue, name in (
            (~is_censored, "o", BLUE, "A run"),
            (is_censored, "^", GREY, "Censored: at least"),
        ):
            if among.any():
                axes.plot(
                    places[among],
                    times[among],
                    marker,
                    color=hue,
                    markeredgewidth=0,
                    rasterized=is_crowded,
                    label=name,
                    **look,
                )
        for name, style in (("p50", "-"), ("p90", "--")):
            axes.axhline(
                result.elapsed_hours[name] / unit.hours, color=ORANGE, linestyle=style, label=name.upper()
            )
        axes.axhline(
            result.duration_hours / unit.hours, color=INK, linewidth=0.9, linestyle=":", label="No limits"
        )
        axes.set(xlabel=label, ylabel=f"Elapsed time ({unit.symbol})")
        whole_ticks(axes.xaxis)
        unit.add_days_axis(axes, "right")
        legend_above(figure, ncols=5)

    return Chart("The elapsed time of each run, by its start in the weather record.", draw, 3.0)


def ranges_chart(stats: pd.DataFrame, unit: TimeUnit) -> Chart:
    """A bar for each row of statistics of elapsed hours."""

    def draw(figure: Figure) -> None:
        axes, rows = figure.subplots(), np.arange(len(stats))
        p10, p50, p90 = (stats[name].to_numpy(float) / unit.hours for name in ("p10", "p50", "p90"))
        axes.barh(rows, p90 - p10, 0.6, p10, color=PALE_BLUE, label="P10 to P90")
        axes.vlines(p50, rows - 0.3, rows + 0.3, color=BLUE, linewidth=2.5, label="P50")
        row_axis(axes, [short(label) for label in stats.index])
        axes.use_sticky_edges = False
        axes.set(xlabel=f"elapsed time ({unit.symbol})", xlim=(0, None))
        legend_above(figure, ncols=2)

    return Chart("The elapsed time of each alternative.", draw, 1.2 + 0.3 * len(stats))


def completion_chart(curves: Mapping[str, pd.Series], unit: TimeUnit) -> Chart:
    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        left, right = np.inf, 0.0
        for label, whole in curves.items():
            curve = whole.set_axis(whole.index / unit.hours).loc[lambda shares: shares > 0]
            if curve.empty:
                continue
            left = min(left, curve.index[0])
            right = max(right, curve.index[min(curve.searchsorted(_SHOWN_SHARE), len(curve) - 1)])
            curve = curve.iloc[np.unique(np.linspace(0, len(curve) - 1, _MOST_POINTS).astype(int))]
            hours, shares = [curve.index[0], *curve.index], [0, *curve]
            if shares[-1] == 1:
                hours, shares = [*hours, hours[-1] * 100], [*shares, 1]
            axes.step(hours, shares, where="post", linewidth=1.8, label=legend_label(label))
        for share in (0.5, 0.9):
            axes.axhline(share, color=INK, linewidth=0.7, linestyle=":")
        axes.set(
            xlim=(0.95 * left if right > left > 0.6 * right else 0, 1.05 * right or 1),
            ylim=(0, 1.02),
            xlabel=f"elapsed time ({unit.symbol})",
            ylabel="chance of being finished",
        )
        percent_axis(axes.yaxis)
        unit.add_days_axis(axes, "top")
        if right and list(curves) != [ALL_STARTS]:
            axes.legend(loc="lower right")

    return Chart("The chance of finishing within a given time.", draw)


def causes_chart(amounts: pd.DataFrame, unit: str, caption: str, spec: str = ",.1f") -> Chart:
    """Stacked bars, from a row for each bar and a column for each cause."""
    limits = [name for name in amounts.sum().sort_values(ascending=False).index if name not in _OTHER_CAUSES]
    if len(limits) > len(SERIES):  # the colours would repeat
        limits, rest = limits[: len(SERIES) - 1], limits[len(SERIES) - 1 :]
        amounts = amounts.drop(columns=rest).assign(**{_OTHER_LIMITS: amounts[rest].sum(axis=1)})
        limits.append(_OTHER_LIMITS)
    colours = {name: colour(index) for index, name in enumerate(limits)} | _OTHER_CAUSES
    return stacked_chart(caption, amounts, colours, unit, spec, ncols=4 if len(amounts.columns) > 6 else 6)


def months_compared_chart(by_month: Mapping[str, pd.DataFrame], unit: TimeUnit) -> Chart:
    def draw(figure: Figure) -> None:
        panels = figure.subplots(1, 2, sharey=True)
        for axes, name in zip(panels, ("p50", "p90"), strict=True):
            lines = [
                axes.plot(range(12), months[name] / unit.hours, "o-", markersize=3.5)[0]
                for months in by_month.values()
            ]
            axes.set_title(name.upper())
            month_axis(axes)
        panels[0].set(ylabel=f"elapsed time ({unit.symbol})", ylim=(0, None))
        unit.add_days_axis(panels[1], "right")
        legend_above(figure, lines, map(short, by_month), ncols=3)

    return Chart("Elapsed time by the month of the start.", draw, 3.4 + 0.07 * len(by_month))

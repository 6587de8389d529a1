"""Figures of a synthetic record beside its source: the source is drawn as dots, the record as a line."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr

from metops.core.clock import DAY
from metops.records.record import time_axis
from metops.reports.document import Chart
from metops.reports.figures import BLUE, GREY, INK, colour
from metops.reports.plotting import Axes, Axis, Figure
from metops.reports.wording import MONTH_LABELS
from metops.synthesis.fidelity import WINDOW_HOURS, Fidelity

_OPENING_DAYS = 90
_MOST_LINES = 6


def _pair(axes: Axes, table: pd.DataFrame, tint: str = BLUE, label: str = "") -> None:
    axes.plot(table.index, table["synthetic"], color=tint, linewidth=1.6, label=label or None)
    dots = tint if label else INK
    axes.plot(table.index, table["source"], "o", color=dots, markersize=3.8, fillstyle="none")


def _key(figure: Figure, axes: Axes) -> None:
    from matplotlib.lines import Line2D

    sides = [
        Line2D([], [], color=INK, marker="o", markersize=3.8, fillstyle="none", linestyle="", label="source"),
        Line2D([], [], color=INK, label="synthetic"),
    ]
    dots = [line for panel in figure.axes for line in panel.lines if line.get_marker() == "o"]
    if not any(np.isfinite(line.get_ydata()).any() for line in dots):
        del sides[0]
    figure.legend(handles=[*sides, *axes.get_legend_handles_labels()[0]], loc="outside upper center", ncols=8)


def _logarithmic(axis: Axis, values: pd.DataFrame | pd.Index) -> None:
    from matplotlib.ticker import LogLocator

    shown = np.asarray(values, float)
    if (shown := shown[shown > 0]).size:
        axis.axes.set(**{f"{axis.axis_name}scale": "log"})  # type: ignore[attr-defined]
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if shown.max() < 300 * shown.min() else (1,)))
        axis.set_major_formatter("{x:,.10g}")
        axis.set_minor_formatter("")


def _levels(comparison: Fidelity) -> list[float]:
    return comparison.levels[:: (len(comparison.levels) - 1) // _MOST_LINES + 1]


def waiting(comparison: Fidelity) -> Chart:
    def draw(figure: Figure) -> None:
        panels = figure.subplots(1, 2, sharey=True)
        by_period = comparison.waiting.groupby("period", sort=False)
        for axes, (period, table) in zip(panels, by_period, strict=True):
            for index, level in enumerate(_levels(comparison)):
                own = table.xs(level, level="hs").droplevel("period")
                _pair(axes, own.where(own > 0), colour(index), f"Hs <= {level:g} m")
            title = "All year" if period == "all" else period
            axes.set(title=title, xlabel="window (h)", xticks=WINDOW_HOURS)
        _logarithmic(panels[0].yaxis, comparison.waiting)
        panels[0].set_ylabel("mean wait (h)")
        _key(figure, panels[0])

    return Chart("The mean wait for a window, all year and in the roughest season.", draw)


def heights(comparison: Fidelity) -> Chart:
    def draw(figure: Figure) -> None:
        shares, months = figure.subplots(1, 2)
        above = 100 * comparison.exceedance
        _pair(shares, above.where(above > 0))
        _logarithmic(shares.yaxis, above)
        shares.set(title="Time above a level (%)", xlabel="Hs (m)")
        _pair(months, comparison.seasonal_cycle)
        months.set(title="Mean Hs (m)", xticks=range(1, 13), xticklabels=MONTH_LABELS)
        months.set_ylim(0, 1.1 * comparison.seasonal_cycle.max(axis=None))
        _key(figure, shares)

    return Chart("Exceedance and the seasonal cycle.", draw, 3.1)


def mean_durations(comparison: Fidelity) -> Chart:
    def draw(figure: Figure) -> None:
        titles = {"storms": "Mean storm above a level (h)", "calms": "Mean calm below a level (h)"}
        for axes, (kind, title) in zip(figure.subplots(1, 2), titles.items(), strict=True):
            _pair(axes, comparison.mean_hours(kind))
            _logarithmic(axes.yaxis, comparison.mean_hours(kind))
            axes.set(title=title, xlabel="Hs (m)")
        _key(figure, axes)

    return Chart("Mean durations.", draw, 3.1)


def persistence(comparison: Fidelity) -> Chart:
    def draw(figure: Figure) -> None:
        for axes, kind in zip(figure.subplots(1, 2, sharey=True), ("storms", "calms"), strict=True):
            table = comparison.persistence(kind)
            table = table.where(table >= 0.01)
            for index, level in enumerate(_levels(comparison)):
                own = table.xs(level)
                _pair(axes, own[own.index > 0], colour(index), f"{level:g} m")
            _logarithmic(axes.yaxis, table)
            _logarithmic(axes.xaxis, table.dropna(how="all").index.get_level_values("hours"))
            axes.set(title=f"{kind.capitalize()} a year that last at least as long", xlabel="duration (h)")
        _key(figure, axes)

    return Chart("Persistence above and below each level.", draw)


def autocorrelation(comparison: Fidelity) -> Chart:
    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        _pair(axes, comparison.autocorrelation)
        _logarithmic(axes.xaxis, comparison.autocorrelation.index)
        axes.set(xlabel="lag (h)", ylabel="correlation")
        _key(figure, axes)

    return Chart("The autocorrelation of Hs, seasonal cycle included.", draw, 2.7)


def opening(record: xr.Dataset, levels: Sequence[float]) -> Chart:
    def draw(figure: Figure) -> None:
        step = time_axis(record)[1]
        hs = record["hs"].values[: _OPENING_DAYS * DAY // step]
        axes = figure.subplots()
        axes.plot(np.arange(hs.size) * step / DAY, hs, color=BLUE, linewidth=1)
        axes.hlines(levels, 0, _OPENING_DAYS, GREY, "dashed", linewidth=0.7)
        axes.set(xlabel="day", ylabel="Hs (m)", xlim=(0, _OPENING_DAYS), ylim=(0, None))
        axes.grid(False)

    caption = f"The first {_OPENING_DAYS} days of the synthetic record, with the levels compared."
    return Chart(caption, draw, 2.4)

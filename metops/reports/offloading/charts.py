"""The charts of an offloading report."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from metops.core.clock import DAY
from metops.models.offloading import net_builder as builder
from metops.models.offloading.inputs import PRODUCTION
from metops.models.offloading.result import OffloadingResult
from metops.models.offloading.timeline import PRODUCING
from metops.reports.coverage import date_text
from metops.reports.document import Chart
from metops.reports.figures import BLUE, GREEN, GREY, INK, ORANGE, PALE_BLUE, colour, percent_axis, short
from metops.reports.offloading.downtime import DOWNTIMES
from metops.reports.plotting import (
    Axes,
    Figure,
    draw_states,
    draw_weather,
    leading_variable,
    legend_above,
    legend_beside,
    month_axis,
    stacked_chart,
)
from metops.reports.wording import CONFIDENCE
from metops.weather.limits import Threshold

_DAYS_SHOWN = 45
_MOST_YEAR_LABELS = 8
_TANKS_NAMED = 6

_PURPLE, _BROWN = "#7a5ea8", "#96490c"
_GROUP_COLOURS = {"weather": ORANGE, "calendar": GREY, "other": PALE_BLUE}
_CAUSE_COLOURS = {
    builder.RISER_BARRED.name: "#a3a635",
    builder.PROCESS_BARRED.name: "#6cc5c0",
    builder.RISER_DISCONNECTED.name: ORANGE,
    builder.PROCESS_STOPPED.name: _PURPLE,
    builder.RISER_RECONNECTING.name: "#f5d5a5",
    builder.PROCESS_RESTARTING.name: "#cbbde3",
    builder.TRANSFER_RATE.name: "#d47fb0",
    builder.TANKER_MOORING.name: GREEN,
    builder.TANKER_OFF.name: _BROWN,
    builder.TANKER_BARRED.name: "#ecd94c",
    builder.NO_TANKER.name: "#44525f",
}
_LIMIT_COLOURS = {"riser": ORANGE, "process": _PURPLE, "tanker": _BROWN}
# A tanker's state and the loss that it causes share a colour and a label.
_SHARED_LABELS = {
    PRODUCING: "producing, loading",
    builder.LOADING: "producing, loading",
    builder.MOORING: builder.TANKER_MOORING.name,
    builder.ON_WEATHER: builder.TANKER_OFF.name,
    builder.ON_CALENDAR: builder.TANKER_BARRED.name,
}
_STATE_COLOURS = {
    _SHARED_LABELS[PRODUCING]: BLUE,
    **_CAUSE_COLOURS,
    builder.IDLE: PALE_BLUE,
    builder.QUEUING: "#e3e7eb",
    builder.ROUND_TRIP: GREY,
}


def share_format(total: float) -> str:
    """Enough decimals for a downtime of this size, and for its parts."""
    return ".3%" if 0 < total < 0.005 else ".2%" if 0 < total < 0.03 else ".1%"


def _draw_downtime(axes: Axes, table: pd.DataFrame, name: str, width: float) -> None:
    x, below = np.arange(len(table)), np.zeros(len(table))
    for group, hue in _GROUP_COLOURS.items():
        if (column := f"{name}.{group}") in table:
            axes.bar(x, table[column], width, below, color=hue, label=group)
            below = below + table[column].to_numpy()
    if f"{name}.total_low" in table and table[f"{name}.total_low"].notna().any():
        low, high = table[f"{name}.total_low"], table[f"{name}.total_high"]
        axes.vlines(x, low, high, color=INK, linewidth=0.9, label=f"{CONFIDENCE} interval of the total")
    axes.set_ylim(0, max(axes.get_ylim()[1], 0.001))
    axes.grid(axis="x", visible=False)
    percent_axis(axes.yaxis)


def monthly_chart(by_month: pd.DataFrame) -> Chart:
    def draw(figure: Figure) -> None:
        panels = figure.subplots(1, 2)
        for axes, (name, title) in zip(panels, DOWNTIMES.items(), strict=True):
            _draw_downtime(axes, by_month, name, 0.7)
            month_axis(axes)
            axes.set(title=title, xlim=(-0.6, 11.6))
        panels[0].set_ylabel("downtime")
        legend_above(figure, *panels[0].get_legend_handles_labels(), ncols=4)

    return Chart("Downtime by month.", draw)


def yearly_chart(by_year: pd.DataFrame) -> Chart:
    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        _draw_downtime(axes, by_year, "production_downtime", 0.75 if len(by_year) < 80 else 1)
        labelled = range(0, len(by_year), len(by_year) // _MOST_YEAR_LABELS + 1)
        axes.set(xticks=labelled, xticklabels=by_year.index[labelled], ylabel="production downtime")
        axes.set_xlim(-0.6, len(by_year) - 0.4)
        legend_above(figure, ncols=3)

    return Chart("Production downtime in each year of which at least nine tenths is known.", draw, 2.8)


def causes_compared_chart(results: Mapping[str, OffloadingResult], spec: str) -> Chart:
    lost = pd.DataFrame([result.lost_by_cause.set_index("cause")["downtime"] for result in results.values()])
    lost = lost.set_axis(list(results))
    return stacked_chart(
        "Why production is lost.", lost, _CAUSE_COLOURS, "production downtime", spec, ncols=4
    )


def timeline_chart(result: OffloadingResult, start: pd.Timestamp, description: str) -> Chart:
    origin = int(np.datetime64(start, "ms").astype("int64"))
    days = min(_DAYS_SHOWN, (result.weather.end - origin) / DAY)
    parts = [PRODUCTION, *result.tankers.index]
    traced = leading_variable(result.weather)
    heights = [*(1.3 for _ in traced), 1.1, 0.3 + 0.24 * len(parts)]

    def draw(figure: Figure) -> None:
        *traces, tanks, bars = figure.subplots(len(heights), sharex=True, height_ratios=heights)
        for axes, variable in zip(traces, traced, strict=True):
            _draw_limits(axes, result, variable, origin)
        _draw_tanks(tanks, result, result.contents(start, f"{_DAYS_SHOWN}d"))
        spans = result.timeline(start, f"{_DAYS_SHOWN}d")
        spans = spans.assign(row=spans["part"].map(parts.index), state=spans["state"].replace(_SHARED_LABELS))
        handles = draw_states(bars, spans, _STATE_COLOURS, [short(part, 20) for part in parts], 24)
        bars.set(xlim=(0, days), xlabel=f"days from {date_text(origin)}")
        figure.legend(handles.values(), handles.keys(), loc="outside lower center", ncols=4)

    return Chart(f"{description}: the {days:.3g} days from {date_text(origin)}.", draw, sum(heights) + 1.3)


def _draw_limits(axes: Axes, result: OffloadingResult, variable: str, origin: int) -> None:
    weather, study = result.weather, result.study
    tankers = [("tanker", tanker) for tanker in study.tankers]
    lines = {}
    for name, part in [("riser", study.riser), ("process", study.process), *tankers]:
        if part is None:
            continue
        hue = _LIMIT_COLOURS[name]
        for kind, style, limits in (("limit", "-", part.limits), ("start", "--", part.start_limits)):
            for limit in limits:
                if isinstance(limit, Threshold) and str(limit.variable) == variable:
                    level = limit.in_record_units(limit.level, weather.units)
                    lines[f"{name} {kind}"] = axes.axhline(level, color=hue, linewidth=0.9, linestyle=style)
    trace = weather.trace(variable, origin, origin + _DAYS_SHOWN * DAY)
    draw_weather(axes, weather, variable, trace.set_axis(trace.index / 24))
    legend_beside(axes, list(lines.values()), list(lines))


def _draw_tanks(axes: Axes, result: OffloadingResult, contents: pd.DataFrame) -> None:
    storage, holds = result.study.storage, {tanker.capacity for tanker in result.study.tankers}
    tanks = range(0 if storage else 1, contents.shape[1])
    days, full = contents.index / 24, {}
    lines = [axes.plot(days, contents.iloc[:, i], color=colour(i - 1), linewidth=1.4)[0] for i in tanks]
    if storage:
        full["storage full"] = axes.axhline(storage, color=INK, linewidth=0.8, linestyle="--")
    for size in sorted(holds):
        full["tanker full"] = axes.axhline(size, color=INK, linewidth=0.8, linestyle=":")
    axes.set(ylabel=short(result.study.unit, 14), ylim=(0, 1.08 * max(storage, *holds)))
    axes.yaxis.set_major_formatter("{x:,.10g}")
    names = [short(contents.columns[i], 16) for i in tanks]
    legend_beside(axes, [*lines[:_TANKS_NAMED], *full.values()], [*names[:_TANKS_NAMED], *full])

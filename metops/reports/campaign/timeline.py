"""One run, task by task, under the weather that it met: of one sequence, or of parallel ones."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from metops.core.clock import HOUR
from metops.models.campaign.operation_result import OperationResult
from metops.models.campaign.parallel_result import ParallelResult
from metops.reports.campaign.charts import FAILED, SHELTERED
from metops.reports.campaign.pooling import FEW, MOST_ROWS, Pools
from metops.reports.campaign.times import CampaignResult, unit_of
from metops.reports.campaign.whereabouts import IN_SHELTER, draw_weather_met, stays_of, with_shelter
from metops.reports.campaign.work import has_places
from metops.reports.coverage import date_text
from metops.reports.document import Chart
from metops.reports.figures import BLUE, GREEN, GREY, ORANGE, PALE_BLUE, RED, colour, short
from metops.reports.plotting import (
    Axes,
    Figure,
    draw_states,
    draw_weather,
    leading_variable,
    legend_above,
    legend_beside,
    variables_in_use,
)
from metops.reports.time_units import TimeUnit
from metops.sequencing.causes import CALENDAR, WEATHER
from metops.sequencing.timeline import INTERRUPTION, NOT_BEGUN
from metops.weather.limits import InUse, Threshold

_INTERRUPTED = "break or breakdown"
_STATE_COLOURS = {
    "working": BLUE,
    "slow working": PALE_BLUE,
    "restart delay": GREEN,
    "stopping": "#9fd3bd",
    "failed start": FAILED,
    _INTERRUPTED: "#44525f",
    "waiting": ORANGE,
    IN_SHELTER: SHELTERED,
}
_ON_WEATHER, _ON_CALENDAR, _ON_OTHERS = "waiting on weather", "waiting on the calendar", "waiting for others"
_PARALLEL_COLOURS = _STATE_COLOURS | {_ON_WEATHER: ORANGE, _ON_CALENDAR: "#7a5ea8", _ON_OTHERS: GREY}
_MOST_TRACES = 3
_MOST_ROWS = 40  # with more tasks, each of several sequences has one row
_STORES_NAMED = 5
_OWN_LIMIT: Any = ("the task's limit", "solid")
_LOWERED_LIMIT: Any = ("limit × α", "dashed")

# Given the upper panels and that of the tasks, it returns the legend's handles by label.
_DrawPanels = Callable[[list[Axes], Axes], dict[str, Any]]


def _timeline_chart(
    result: CampaignResult,
    run: int,
    description: str,
    hours: float,
    heights: list[float],
    draw_panels: _DrawPanels,
) -> Chart:
    """Panels of the given heights, on one axis of time. They draw in hours, whatever the axis shows."""
    origin, unit = int(result._starts[run]), unit_of(result)

    def draw(figure: Figure) -> None:
        *upper, bars = figure.subplots(len(heights), sharex=True, height_ratios=heights, squeeze=False)[:, 0]
        handles = draw_panels(upper, bars)
        bars.set(xlim=(0, hours), xlabel=f"{unit.name} from {date_text(origin, 'm')} UTC")
        _tick_in(bars, unit, hours)
        legend_above(figure, handles.values(), handles.keys(), ncols=4 if len(handles) > 5 else 5)

    caption = f"{description}: begun on {date_text(origin)}, it takes {unit.full_text(hours)}."
    if has_places(result) and result.weather.values:
        caption += " The weather is that of the place where the work is, and blank where the study uses none."
    if result.voyages and result.weather.values:
        caption += " A voyage that waits has that of its next leg, though a later leg may be the cause."
    return Chart(caption, draw, sum(heights) + 0.9)


def _draw_traces(
    panels: list[Axes], variables: list[str], result: CampaignResult, run: int, hours: float
) -> None:
    origin, weather = int(result._starts[run]), result.weather
    stays = list(stays_of(result, run)) if has_places(result) else None
    for axes, variable in zip(panels, variables, strict=False):
        if stays is None:
            draw_weather(
                axes, weather, variable, weather.trace(variable, origin, origin + round(hours * HOUR))
            )
        else:
            draw_weather_met(axes, weather, variable, stays, origin)


def _tick_in(axes: Axes, unit: TimeUnit, hours: float) -> None:
    from matplotlib.ticker import AutoLocator

    ticks = [tick for tick in AutoLocator().tick_values(0, hours / unit.hours) if tick * unit.hours <= hours]
    axes.set_xticks([tick * unit.hours for tick in ticks], [f"{tick:,.10g}" for tick in ticks])


def operation_timeline(result: OperationResult, run: int, description: str, pools: Pools) -> Chart:
    origin, hours = int(result._starts[run]), float(result._elapsed.values[run])
    shown = _variables_that_matter(result)[:_MOST_TRACES]
    heights = [*(1.25 if name == shown[0] else 0.85 for name in shown), 0.3 + 0.19 * len(pools.labels)]

    def draw_panels(traces: list[Axes], bars: Axes) -> dict[str, Any]:
        rows = with_shelter(result, result._timeline_of(run), origin)
        rows = rows.replace({"state": {INTERRUPTION: _INTERRUPTED}})
        names = [short(label, 40 if pools.pools_any else 26) for label in pools.labels]
        handles = draw_states(
            bars, rows.assign(row=rows["task_index"].map(pools.row_of)), _STATE_COLOURS, names
        )
        for axes, variable in zip(traces, shown, strict=True):
            handles |= _draw_limits(axes, result, rows, variable)
        _draw_traces(traces, shown, result, run, hours)
        return handles

    return _timeline_chart(result, run, description, hours, heights, draw_panels)


def _variables_that_matter(result: OperationResult) -> list[str]:
    """Hs first, then the others by how much time their limits lose."""
    lost = result.lost_by_cause.groupby("group")["share"].sum()
    weather = result.weather
    limited = {
        str(each) for limit in weather.limits if not isinstance(limit, InUse) for each in limit.variables
    }
    names = [name for name in variables_in_use(weather) if name in limited or name == "hs"]
    return sorted(names, key=lambda name: (name != "hs", -lost.get(name, 0)))


def _draw_limits(axes: Axes, result: OperationResult, rows: pd.DataFrame, variable: str) -> dict[str, Any]:
    """Each task's limits while it lasts, on a ground that is shaded while it waits."""
    handles = {}
    for index, spans in rows.groupby("task_index"):
        listed = result.listed_tasks[index]
        for limit in dict.fromkeys((*listed.task.limits, *listed.limits)):
            site = result.weather.site_of(limit)
            if isinstance(limit, Threshold) and str(limit.variable) == variable:
                level = [limit.in_record_units(limit.level, site.units)] * len(spans)
                ends = spans["after_hours"] + spans["hours"]
                label, style = _OWN_LIMIT if limit in listed.task.limits else _LOWERED_LIMIT
                handles[label] = axes.hlines(level, spans["after_hours"], ends, RED, style, linewidth=1.3)
    waits = (
        rows.loc[rows["state"].isin(["waiting", IN_SHELTER]), ["after_hours", "hours"]].to_numpy().tolist()
    )
    full_height = axes.get_xaxis_transform()
    axes.broken_barh(waits, (0, 1), transform=full_height, color=ORANGE, alpha=0.13, linewidth=0)
    return handles


def parallel_timeline(result: ParallelResult, run: int, description: str) -> Chart:
    rows = with_shelter(result, result._timeline_of(run), int(result._starts[run]))
    hours = float((rows["after_hours"] + rows["hours"]).max())
    ends = (rows["after_hours"] + rows["hours"]).groupby(rows["sequence"]).max()
    rows = rows[rows["state"] != NOT_BEGUN].copy()
    if len(ends) > FEW:  # they work at the same time, so they cannot share a row
        rows = rows[rows["sequence"].isin(ends.nlargest(MOST_ROWS).index)].copy()
        description += f", with the {MOST_ROWS} of its {len(ends)} sequences that finish last"
    rows["state"] = (
        rows["state"]
        .mask(rows["cause"] != "", _ON_OTHERS)
        .mask(rows["cause"] == WEATHER, _ON_WEATHER)
        .mask(rows["cause"] == CALENDAR, _ON_CALENDAR)
        .mask(rows["state"] == INTERRUPTION, _INTERRUPTED)
    )
    by_task = rows.groupby(["sequence", "task_index"], sort=False).ngroups <= _MOST_ROWS
    rows["row"] = rows.groupby(["sequence", "task_index"] if by_task else "sequence", sort=False).ngroup()
    labels = rows.drop_duplicates("row")
    names = labels["sequence"].map(lambda name: short(name, 16))
    if by_task:
        names = names + ": " + labels["task"].map(lambda name: short(name, 20))
    traced = leading_variable(result.weather)
    heights = [1.1 for _ in traced]
    if result.study.stores:
        heights.append(0.7)
    heights.append(0.3 + 0.19 * len(labels))

    def draw_panels(upper: list[Axes], bars: Axes) -> dict[str, Any]:
        _draw_traces(upper, traced, result, run, hours)
        if result.study.stores:
            _draw_stores(upper[-1], result._contents_of(run), hours)
        if by_task:
            for row in labels.drop_duplicates("sequence")["row"].iloc[1:]:
                bars.axhline(row - 0.5, color=GREY, linewidth=0.8)
        return draw_states(bars, rows, _PARALLEL_COLOURS, list(names))

    return _timeline_chart(result, run, description, hours, heights, draw_panels)


def _draw_stores(axes: Axes, contents: pd.DataFrame, hours: float) -> None:
    lines = [
        axes.step([*stock.index, hours], [*stock, stock.iloc[-1]], where="post", color=colour(index))[0]
        for index, (_, stock) in enumerate(contents.items())
    ]
    if len(lines) == 1:
        axes.set_ylabel(short(contents.columns[0], 14))
    else:
        names = [short(name, 14) for name in contents.columns[:_STORES_NAMED]]
        legend_beside(axes, lines[:_STORES_NAMED], names)
        axes.set_ylabel("stock")

"""One run, task by task, under the weather that it met."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from metops.core.clock import HOUR
from metops.models.campaign.operation_result import OperationResult
from metops.reports.campaign.operation_charts import FAILED
from metops.reports.coverage import date_text
from metops.reports.document import Chart
from metops.reports.figures import BLUE, GREEN, INK, ORANGE, PALE_BLUE, RED, short
from metops.reports.statistics import hours_and_days
from metops.weather.limits import Threshold

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

STATE_COLOURS = {
    "working": BLUE,
    "slow working": PALE_BLUE,
    "restart delay": GREEN,
    "failed start": FAILED,
    "waiting": ORANGE,
}
_MOST_TRACES = 3
_OWN_LIMIT: dict[str, Any] = {"label": "the task's limit"}
_LOWERED_LIMIT: dict[str, Any] = {"label": "limit × α", "linestyles": "dashed"}


def timeline_chart(result: OperationResult, start: pd.Timestamp, description: str) -> Chart:
    rows = result.timeline(start)
    origin = int(start.to_datetime64().astype("datetime64[ms]").astype("int64"))
    hours = float(rows["hours"].sum())
    shown = _variables_that_matter(result)[:_MOST_TRACES]
    heights = [*(1.25 if name == shown[0] else 0.85 for name in shown), 0.3 + 0.19 * len(result.task_names)]

    def draw(figure: "Figure") -> None:
        *traces, bars = figure.subplots(len(heights), sharex=True, height_ratios=heights, squeeze=False)[:, 0]
        for axes, variable in zip(traces, shown, strict=True):
            _draw_trace(axes, result, rows, variable, origin, hours)
        _draw_bars(bars, rows, result.task_names)
        bars.set(xlim=(0, hours), xlabel=f"hours from {date_text(origin, 'm')} UTC")
        entries = {
            label: handle
            for axes in (bars, *traces)
            for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
        }
        figure.legend(entries.values(), entries.keys(), loc="outside upper center", ncols=6)

    caption = f"{description}: begun on {date_text(origin)}, it takes {hours_and_days(hours)}."
    return Chart(caption, draw, sum(heights) + 0.9)


def _variables_that_matter(result: OperationResult) -> list[str]:
    """Hs first, then the others by how much time their limits lose."""
    lost = result.lost_by_cause.groupby("group")["share"].sum()
    weather = result.weather
    limited = {
        weather.site_of(limit).label(str(each)) for limit in weather.limits for each in limit.variables
    }
    names = [name for name in weather.values if name in limited or name == "hs"]
    return sorted(names, key=lambda name: (name != "hs", -lost.get(name, 0)))


def _draw_trace(
    axes: "Axes", result: OperationResult, rows: pd.DataFrame, variable: str, origin: int, hours: float
) -> None:
    weather = result.weather
    trace = weather.trace(variable, origin, origin + round(hours * HOUR))
    axes.step(trace.index, trace, where="post", color=INK, linewidth=1)
    for index, spans in rows.groupby("task_index"):
        listed = result.listed_tasks[index]
        for limit in dict.fromkeys((*listed.task.limits, *listed.limits)):
            site = weather.site_of(limit)
            if isinstance(limit, Threshold) and site.label(str(limit.variable)) == variable:
                level = [limit.in_record_units(limit.level, site.units)] * len(spans)
                ends = spans["after_hours"] + spans["hours"]
                style = _OWN_LIMIT if limit in listed.task.limits else _LOWERED_LIMIT
                axes.hlines(level, spans["after_hours"], ends, color=RED, linewidth=1.3, **style)
    waits = rows[rows["state"] == "waiting"]
    axes.broken_barh(
        list(zip(waits["after_hours"], waits["hours"], strict=True)), (0, 1),
        transform=axes.get_xaxis_transform(), color=ORANGE, alpha=0.13, linewidth=0,
    )  # fmt: skip
    unit = f" ({weather.units[variable]})" if variable in weather.units else ""
    axes.set_ylabel(short("Hs" if variable == "hs" else variable, 14) + unit)
    axes.set_ylim(bottom=min(0, trace.min()))


def _draw_bars(axes: "Axes", rows: pd.DataFrame, names: list[str]) -> None:
    for state, colour in STATE_COLOURS.items():
        for index, spans in rows[rows["state"] == state].groupby("task_index"):
            stretches = list(zip(spans["after_hours"], spans["hours"], strict=True))
            axes.broken_barh(stretches, (index - 0.35, 0.7), color=colour, linewidth=0, label=state)
    axes.set_yticks(range(len(names)), [short(name, 26) for name in names])
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.grid(axis="y", visible=False)

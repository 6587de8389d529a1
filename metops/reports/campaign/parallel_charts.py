"""The charts of a report on parallel sequences."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from metops.core.clock import HOUR
from metops.models.campaign.parallel_result import ParallelResult
from metops.reports.campaign.timeline import STATE_COLOURS
from metops.reports.coverage import date_text
from metops.reports.document import Chart
from metops.reports.figures import GREY, INK, colour, short
from metops.reports.statistics import hours_and_days
from metops.sequencing.accounting import WEATHER

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_ROWS = 40  # with more tasks, a sequence has one row
_STORES_NAMED = 5
_ON_WEATHER, _ON_OTHERS = "waiting on weather", "waiting for others"
_COLOURS = {
    **{state: hue for state, hue in STATE_COLOURS.items() if state != "waiting"},
    _ON_WEATHER: STATE_COLOURS["waiting"],
    _ON_OTHERS: GREY,
}


def timeline_chart(result: ParallelResult, start: pd.Timestamp, description: str) -> Chart:
    rows, origin = result.timeline(start), int(np.datetime64(start, "ms").astype("int64"))
    hours = float((rows["after_hours"] + rows["hours"]).max())
    rows["state"] = (
        rows["state"].mask(rows["cause"] != "", _ON_OTHERS).mask(rows["cause"] == WEATHER, _ON_WEATHER)
    )
    by_task = rows.groupby(["sequence", "task_index"], sort=False).ngroups <= _MOST_ROWS
    rows["row"] = rows.groupby(["sequence", "task_index"] if by_task else "sequence", sort=False).ngroup()
    labels = rows.drop_duplicates("row")
    values = result.weather.values
    traced = ["hs"] if "hs" in values else list(values)[:1]
    heights = [*[1.1] * len(traced), *[0.7] * bool(result.study.stores), 0.3 + 0.19 * len(labels)]

    def draw(figure: "Figure") -> None:
        *upper, bars = figure.subplots(len(heights), sharex=True, height_ratios=heights, squeeze=False)[:, 0]
        for axes, variable in zip(upper, traced, strict=False):
            trace = result.weather.trace(variable, origin, origin + round(hours * HOUR))
            axes.step(trace.index, trace, where="post", color=INK, linewidth=1)
            unit = f" ({result.weather.units[variable]})" if variable in result.weather.units else ""
            axes.set_ylabel(short("Hs" if variable == "hs" else variable, 14) + unit)
            axes.set_ylim(bottom=min(0, trace.min()))
        if result.study.stores:
            _draw_stores(upper[-1], result.contents(start), hours)
        handles = {}
        for state, hue in _COLOURS.items():
            for row, spans in rows[rows["state"] == state].groupby("row"):
                stretches = list(zip(spans["after_hours"], spans["hours"], strict=True))
                handles[state] = bars.broken_barh(stretches, (row - 0.35, 0.7), color=hue, linewidth=0)
        for row in labels.drop_duplicates("sequence")["row"].iloc[1:] if by_task else ():
            bars.axhline(row - 0.5, color=GREY, linewidth=0.8)
        names = labels["sequence"].map(lambda name: short(name, 16))
        if by_task:
            names = names + ": " + labels["task"].map(lambda name: short(name, 20))
        bars.set(yticks=range(len(names)), yticklabels=names, ylim=(len(names) - 0.4, -0.6))
        bars.set(xlim=(0, hours), xlabel=f"hours from {date_text(origin, 'm')} UTC")
        bars.grid(axis="y", visible=False)
        figure.legend(handles.values(), handles.keys(), loc="outside upper center", ncols=6)

    caption = f"{description}: begun on {date_text(origin)}, it takes {hours_and_days(hours)}."
    return Chart(caption, draw, sum(heights) + 0.9)


def _draw_stores(axes: "Axes", contents: pd.DataFrame, hours: float) -> None:
    lines = [
        axes.step([*stock.index, hours], [*stock, stock.iloc[-1]], where="post", color=colour(index))[0]
        for index, (_, stock) in enumerate(contents.items())
    ]
    if len(lines) == 1:
        axes.set_ylabel(short(contents.columns[0], 14))
    else:
        names = [short(name, 14) for name in contents.columns[:_STORES_NAMED]]
        axes.legend(lines[:_STORES_NAMED], names, loc="center left", bbox_to_anchor=(1, 0.5), fontsize=8.5)
        axes.set_ylabel("stock")

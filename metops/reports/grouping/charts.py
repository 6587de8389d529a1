"""The charts of a grouped maintenance report."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from metops.core.clock import days
from metops.models.grouping.components import Action
from metops.models.grouping.result import HOURS_A_DAY, GroupingResult
from metops.reports.document import Chart
from metops.reports.figures import BLUE, GREEN, GREY, INK, ORANGE, PALE_BLUE, colour, percent_axis, short
from metops.reports.plotting import Axes, Figure, legend_above, row_axis, stacked_chart, whole_ticks

_MARKS = {Action.OPPORTUNITY: ("o", GREEN), Action.PARTIAL: ("^", ORANGE), Action.PERFECT: ("s", BLUE)}
_MOST_DUE_MARKS = 200  # in a row; more would make a solid line
_COST_RANGE = 1.6  # times the least cost; dearer plans would flatten the part that matters


def plan_chart(result: GroupingResult, name: str) -> Chart:
    schedule, actions = result.schedule(name), result.actions(name).to_numpy()
    times, names = schedule["time_hours"].to_numpy() / HOURS_A_DAY, result.study.names
    horizon = days(result.study.horizon)

    def draw(figure: Figure) -> None:
        heights = [0.3 * len(names) + 0.3, *([1.2] if result.weather else [])]
        panels = figure.subplots(len(heights), squeeze=False, sharex=True, height_ratios=heights)[:, 0]
        axes = panels[0]
        for panel in panels:
            panel.vlines(times, 0, 1, PALE_BLUE, transform=panel.get_xaxis_transform(), linewidth=2, zorder=1)
            panel.grid(axis="x", visible=False)
        due = [
            (hours / HOURS_A_DAY, row)
            for row, own in enumerate(result.due_hours.values())
            if own and len(own) <= _MOST_DUE_MARKS
            for hours in own
        ]
        if due:
            label = "Due, if kept on its own with its lightest work"
            axes.plot(*np.array(due).T, "|", color=GREY, markersize=7, label=label)
        for action, (marker, shade) in _MARKS.items():
            rows, visits = np.nonzero(actions == action.key)
            if rows.size:
                label = f"{action.key.capitalize()} work"
                axes.plot(times[visits], rows, marker, color=shade, label=label, clip_on=False)
        row_axis(axes, [short(name) for name in names])
        panels[-1].set(xlim=(0, horizon), xlabel="days from the start")
        if result.weather:
            _draw_waiting(panels[1], result, name)
        legend_above(figure, ncols=3 if result.weather else 4)

    waiting = " Below, the mean wait of its longest visit, on any date." if result.weather else ""
    height = 0.24 * len(names) + (2.4 if result.weather else 1.2)
    return Chart(f"{name}: the work at each visit.{waiting}", draw, height)


def _draw_waiting(axes: Axes, result: GroupingResult, name: str) -> None:
    waits = result._longest_visit_waits(name)
    style: dict[str, Any] = {"alpha": 0.5, "linewidth": 0}
    axes.fill_between(
        waits.index, waits["calendar"], waits["all"], color=GREY, label="Waiting on weather", **style
    )
    if waits["calendar"].any():
        axes.fill_between(
            waits.index, waits["calendar"], color=ORANGE, label="Waiting on the calendar", **style
        )
    axes.set(ylabel="wait (h)", ylim=(0, None), xlabel=f"days from {result.study.start}")


def visits_chart(curves: Mapping[str, pd.DataFrame], floors: set[float | None], cost_label: str) -> Chart:
    """Each curve is a part of `by_visits`."""
    shown = {}
    for label, curve in curves.items():
        allowed = curve[curve["meets_floor"]] if curve["meets_floor"].any() else curve
        shown[label] = curve[curve["cost"] <= _COST_RANGE * allowed["cost"].min()]
    most = max(curve["visits"].max() for curve in shown.values() if len(curve))

    def draw(figure: Figure) -> None:
        panels, lines = figure.subplots(1, 2, sharex=True), []
        for index, curve in enumerate(shown.values()):
            below = curve[~curve["meets_floor"]]
            style = {"color": colour(index), "markersize": 4, "zorder": 3 - index / 1000}
            for axes, quantity in zip(panels, ("cost", "availability"), strict=True):
                line = axes.plot(curve["visits"], curve[quantity], "o-", **style)[0]
                axes.plot(below["visits"], below[quantity], "o", markerfacecolor="white", **style)
            lines.append(line)
        for axes, label in zip(panels, (cost_label, "availability"), strict=True):
            axes.set(xlabel="visits", ylabel=label, xlim=(None, most + 0.5))
            whole_ticks(axes.xaxis)
        panels[0].yaxis.set_major_formatter("{x:,.10g}")
        percent_axis(panels[1].yaxis)
        for floor in filter(None, floors):
            panels[1].axhline(floor, color=INK, linewidth=0.9, linestyle=":")
        legend_above(figure, lines, map(short, shown), ncols=3)

    caption = "The cheapest plan found for each number of visits, "
    caption += f"up to {_COST_RANGE:g} times the least cost."
    caption += " Hollow points miss the availability floor, and are the nearest found." if any(floors) else ""
    return Chart(caption, draw, 3.4 + 0.07 * len(curves))


def costs_chart(costs: pd.DataFrame, cost_label: str) -> Chart:
    """Stacked bars, from a row for each plan and a column for each part of its cost."""
    colours = {part: colour(index) for index, part in enumerate(costs)}
    return stacked_chart(
        "What each plan's cost is made of.",
        costs,
        colours,
        cost_label,
        ",.0f",
        ncols=6 if len(colours) <= 6 else 4,
    )

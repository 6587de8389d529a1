"""Axes, legends and bars that several charts share."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from metops.core.types import Floats
from metops.reports.document import Chart, shown
from metops.reports.figures import INK, legend_label, percent_axis, short
from metops.reports.wording import MONTH_LABELS
from metops.weather.study_weather import Weather

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure
else:  # charts are annotated with these names, but only drawing one may load matplotlib
    Axes = Axis = Figure = Any


def legend_above(figure: Figure, *entries: Any, ncols: int) -> None:
    """`entries` are handles and their labels. Without them, it shows whatever has a label, if anything has."""
    if entries or any(axes.get_legend_handles_labels()[0] for axes in figure.axes):
        figure.legend(*entries, loc="outside upper center", ncols=ncols)


def legend_beside(axes: Axes, lines: list[Any], labels: list[str]) -> None:
    if lines:
        axes.legend(lines, labels, loc="center left", bbox_to_anchor=(1, 0.5), fontsize=8.5)


def month_axis(axes: Axes) -> None:
    """January is at 0."""
    axes.set_xticks(range(12), MONTH_LABELS)


def row_axis(axes: Axes, labels: Sequence[str]) -> None:
    """The first row is at 0, and at the top."""
    axes.set(yticks=range(len(labels)), yticklabels=labels, ylim=(len(labels) - 0.4, -0.6))


def whole_ticks(axis: Axis) -> None:
    from matplotlib.ticker import MaxNLocator

    axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))


def stack_bars(
    axes: Axes, parts: pd.DataFrame, colours: Mapping[str, Any], *, upright: bool = False
) -> Floats:
    """A bar for each row, of the columns that have a colour and a size. Returns the bars' lengths."""
    places, totals = np.arange(len(parts)), np.zeros(len(parts))
    draw_bars = axes.bar if upright else axes.barh
    for name in (name for name in colours if name in parts and parts[name].sum() > 0):
        sizes = parts[name].fillna(0).to_numpy()
        draw_bars(places, sizes, 0.7, totals, color=colours[name], label=legend_label(name))
        totals = totals + sizes
    axes.grid(axis="x" if upright else "y", visible=False)
    if not upright:
        row_axis(axes, [short(str(name), 40) for name in parts.index])
        axes.set_xlim(0, 1.12 * totals.max() or 1)
    return totals


def stacked_chart(
    caption: str, parts: pd.DataFrame, colours: Mapping[str, Any], quantity: str, spec: str, *, ncols: int
) -> Chart:
    """Level bars as `stack_bars` draws them, each with its total in the format `spec`."""

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        for row, total in enumerate(stack_bars(axes, parts, colours)):
            axes.annotate(shown(total, spec), (total, row), (4, 0), textcoords="offset points", va="center")
        axes.set_xlabel(quantity)
        if spec.endswith("%"):
            percent_axis(axes.xaxis)
        else:
            axes.xaxis.set_major_formatter("{x:,.10g}")
        legend_above(figure, ncols=ncols)

    legend_rows = math.ceil(len(parts.columns) / ncols)
    return Chart(caption, draw, 1.0 + 0.2 * legend_rows + 0.3 * len(parts))


def leading_variable(weather: Weather) -> list[str]:
    """The one that a timeline shows, if the study uses any."""
    names = variables_in_use(weather)
    return ["hs"] if "hs" in names else names[:1]


def variables_in_use(weather: Weather) -> list[str]:
    """At any site."""
    return list(dict.fromkeys(name for site in weather.sites.values() for name in site.values))


def draw_weather(axes: Axes, weather: Weather, variable: str, trace: pd.Series) -> None:
    """Call it after drawing the limits, since it fixes the range of the axis."""
    axes.step(trace.index, trace, where="post", color=INK, linewidth=1, zorder=1.9)  # under the limits
    label_weather(axes, weather, variable, trace.min())


def label_weather(axes: Axes, weather: Weather, variable: str, lowest: float) -> None:
    units = (f" ({site.units[variable]})" for site in weather.sites.values() if variable in site.units)
    unit = next(units, "")
    name = "Hs" if variable == "hs" else variable
    # A long name would run into the next panel's.
    axes.set_ylabel(
        name + unit if len(name) <= 7 else textwrap.fill(short(name.replace("_", " "), 20) + unit, 11)
    )
    axes.set_ylim(bottom=min(0, lowest))


def draw_states(
    axes: Axes, spans: pd.DataFrame, colours: Mapping[str, str], labels: Sequence[str], hours_a_unit: int = 1
) -> dict[str, Any]:
    """A band for each `row` of a timeline, coloured by its `state`. Returns a handle for each state drawn."""
    handles = {}
    for state, hue in colours.items():
        for row, own in spans[spans["state"] == state].groupby("row"):
            stretches = own[["after_hours", "hours"]].to_numpy() / hours_a_unit
            handles[state] = axes.broken_barh(stretches.tolist(), (row - 0.35, 0.7), color=hue, linewidth=0)
    row_axis(axes, labels)
    axes.grid(axis="y", visible=False)
    return handles

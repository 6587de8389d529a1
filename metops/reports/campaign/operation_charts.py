"""The charts of an operation's report."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from metops.reports.document import Chart
from metops.reports.figures import GREY, INK, add_days_axis, colour, percent_axis, short
from metops.reports.statistics import MONTH_LABELS
from metops.sequencing.causes import FAILED_START, RESTART_DELAY, SLOW_WORK, TOO_SHORT

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_POINTS = 1500  # of one curve; more cannot be seen
_SHOWN_SHARE = 0.98
FAILED = "#7d1d3f"  # the colour of work that was lost


def completion_chart(curves: Mapping[str, pd.Series], caption: str) -> Chart:
    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        right = 0.0
        for label, whole in curves.items():
            curve = whole[whole > 0]
            if curve.empty:
                continue
            right = max(right, curve.index[min(curve.searchsorted(_SHOWN_SHARE), len(curve) - 1)])
            curve = curve.iloc[np.unique(np.linspace(0, len(curve) - 1, _MOST_POINTS).astype(int))]
            hours, shares = [curve.index[0], *curve.index], [0, *curve]
            if shares[-1] == 1:
                hours, shares = [*hours, hours[-1] * 100], [*shares, 1]
            axes.step(hours, shares, where="post", linewidth=1.8, label=short(label))
        for share in (0.5, 0.9):
            axes.axhline(share, color=INK, linewidth=0.7, linestyle=":")
        axes.set(
            xlim=(0, 1.05 * right or 1),
            ylim=(0, 1.02),
            xlabel="elapsed time (h)",
            ylabel="chance of being finished",
        )
        percent_axis(axes.yaxis)
        add_days_axis(axes, "top")
        if right:
            axes.legend(loc="lower right")

    return Chart(caption, draw)


def causes_chart(amounts: pd.DataFrame, labels: list[str], unit: str, caption: str) -> Chart:
    """Stacked bars, from a row for each label and a column for each cause."""
    fixed = {
        TOO_SHORT.group: GREY,
        RESTART_DELAY.group: "#44525f",
        SLOW_WORK.group: "#bcd7ea",
        FAILED_START.group: FAILED,
    }
    limits = [name for name in amounts.sum().sort_values(ascending=False).index if name not in fixed]
    colours = {name: colour(i) for i, name in enumerate(limits)} | fixed

    def draw(figure: "Figure") -> None:
        axes = figure.subplots()
        rows, left = np.arange(len(labels)), np.zeros(len(labels))
        for cause in (name for name in colours if name in amounts):
            axes.barh(rows, amounts[cause], 0.68, left, color=colours[cause], label=short(cause))
            left = left + amounts[cause].to_numpy()
        for row, total in zip(rows, left, strict=True):
            axes.annotate(f"{total:,.1f}", (total, row), (4, 0), textcoords="offset points", va="center")
        axes.set(yticks=rows, yticklabels=map(short, labels), ylim=(len(labels) - 0.4, -0.6), xlabel=unit)
        axes.set_xlim(0, 1.08 * left.max() or 1)
        axes.grid(axis="y", visible=False)
        figure.legend(loc="outside upper center", ncols=4 if len(amounts.columns) > 6 else 6)

    return Chart(caption, draw, 1.2 + 0.28 * len(labels))


def months_compared_chart(by_month: Mapping[str, pd.DataFrame]) -> Chart:
    def draw(figure: "Figure") -> None:
        panels = figure.subplots(1, 2, sharey=True)
        for axes, name in zip(panels, ("p50", "p90"), strict=True):
            lines = [
                axes.plot(range(12), months[name], "o-", markersize=3.5)[0] for months in by_month.values()
            ]
            axes.set(title=name.upper(), xticks=range(12), xticklabels=MONTH_LABELS)
        panels[0].set(ylabel="elapsed time (h)", ylim=(0, None))
        add_days_axis(panels[1], "right")
        figure.legend(lines, map(short, by_month), loc="outside upper center", ncols=3)

    return Chart("Elapsed time by the month of the start.", draw, 3.4 + 0.07 * len(by_month))

"""The charts of a campaign's elapsed and lost time."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from metops.reports.document import Chart
from metops.reports.figures import GREY, INK, PALE_BLUE, SERIES, add_days_axis, colour, percent_axis, short
from metops.reports.plotting import Figure, legend_above, month_axis, stacked_chart
from metops.sequencing.causes import FAILED_START, RESTART_DELAY, SLOW_WORK, TOO_SHORT

_MOST_POINTS = 1500  # of one curve; more cannot be seen
_SHOWN_SHARE = 0.98
_OTHER_LIMITS = "other limits"
FAILED = "#7d1d3f"  # the colour of work that was lost
# The causes that are not limits have the same colours in every report.
_OTHER_CAUSES = {
    TOO_SHORT.group: GREY,
    RESTART_DELAY.group: "#44525f",
    SLOW_WORK.group: PALE_BLUE,
    FAILED_START.group: FAILED,
}


def completion_chart(curves: Mapping[str, pd.Series]) -> Chart:
    def draw(figure: Figure) -> None:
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


def months_compared_chart(by_month: Mapping[str, pd.DataFrame]) -> Chart:
    def draw(figure: Figure) -> None:
        panels = figure.subplots(1, 2, sharey=True)
        for axes, name in zip(panels, ("p50", "p90"), strict=True):
            lines = [
                axes.plot(range(12), months[name], "o-", markersize=3.5)[0] for months in by_month.values()
            ]
            axes.set_title(name.upper())
            month_axis(axes)
        panels[0].set(ylabel="elapsed time (h)", ylim=(0, None))
        add_days_axis(panels[1], "right")
        legend_above(figure, lines, map(short, by_month), ncols=3)

    return Chart("Elapsed time by the month of the start.", draw, 3.4 + 0.07 * len(by_month))

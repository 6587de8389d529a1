"""A comparison's headline figures as curves against the number that was varied."""

import math
from typing import Any

import pandas as pd

from metops.reports.document import Block, Chart, Columns, Section, Table, in_shown_unit
from metops.reports.figures import SERIES, colour, percent_axis, short
from metops.reports.plotting import Axes, Figure, whole_ticks
from metops.studies.comparison import Comparison
from metops.studies.sweep import Sweep, sweep_of

_PANELS_A_CHART = 9
_LINE_STYLES = ("-", "--")
_MOST_CURVES = len(SERIES) * len(_LINE_STYLES)
_ERROR = ".standard_error"


def curves_section(comparison: Comparison, columns: Columns) -> Section:
    if (sweep := sweep_of(comparison)) is None:
        return Section("Curves", [])
    table = comparison.table.reset_index(drop=True)
    figures = [key for key in table if not key.endswith(_ERROR) and table[key].notna().any()]
    blocks: list[Block] = [
        _chart(
            sweep,
            table,
            {key: columns.get(key, (key, "")) for key in figures[first : first + _PANELS_A_CHART]},
        )
        for first in range(0, len(figures), _PANELS_A_CHART)
    ]
    frame = table.rename(columns={key: heading for key, (heading, _) in columns.items()})
    if sweep.others:
        frame.insert(0, "; ".join(sweep.others), sweep.curves, allow_duplicates=True)
    frame.index = pd.Index(sweep.numbers, name=_axis_label(sweep))
    return Section(
        "Curves", [*blocks, Table("Curves", frame, dict(columns.values()), page=False)] if blocks else []
    )


def _axis_label(sweep: Sweep) -> str:
    return short(sweep.quantity, 100) + (f" ({sweep.unit})" if sweep.unit else "")


def _error_key(figure: str) -> str:
    return figure.removesuffix(".mean") + _ERROR if figure.endswith(".mean") else ""


def _chart(sweep: Sweep, table: pd.DataFrame, columns: Columns) -> Chart:
    along = table.set_axis(sweep.numbers)
    for key, (_, spec) in columns.items():
        along[key] = in_shown_unit(along[key], spec)
    curves = [(label, own.sort_index()) for label, own in along.groupby(pd.Index(sweep.curves), sort=False)]
    across = 2 if len(columns) == 4 else min(len(columns), 3)
    down = math.ceil(len(columns) / across)

    def draw(figure: Figure) -> None:
        for place, (key, (heading, spec)) in enumerate(columns.items(), 1):
            axes = figure.add_subplot(down, across, place)
            lines = [
                _draw_curve(axes, own, key, index) for index, (_, own) in enumerate(curves[:_MOST_CURVES])
            ]
            _scale(axes, sweep, spec)
            axes.set_title(short(heading, 96 // across))
        figure.supxlabel(_axis_label(sweep), fontsize="medium")
        if sweep.others:
            labels = [short(label) for label, _ in curves[:_MOST_CURVES]]
            title = short("; ".join(sweep.others), 100)
            figure.legend(lines, labels, title=title, loc="outside upper center", ncols=4)

    caption = f"The headline figures against {sweep.quantity}. Each dot is a case; the lines only join them."
    if any(_error_key(key) in table for key in columns):
        caption += " Bars are one standard error of the simulation."
    if table[list(columns)].isna().to_numpy().any():
        caption += " A case whose figure is not known has no dot."
    if len(curves) > _MOST_CURVES:
        caption += f" The first {_MOST_CURVES} of {len(curves)} curves are drawn."
    legend = 0.25 + 0.22 * math.ceil(min(len(curves), _MOST_CURVES) / 4) if sweep.others else 0
    return Chart(caption, draw, 0.7 + legend + 2.1 * down)


def _draw_curve(axes: Axes, cases: pd.DataFrame, figure: str, index: int) -> Any:
    style = _LINE_STYLES[index // len(SERIES)]
    if _error_key(figure) in cases:
        axes.errorbar(cases.index, cases[figure], cases[_error_key(figure)], fmt="none", ecolor=colour(index))
    return axes.plot(cases.index, cases[figure], style, marker="o", markersize=4, color=colour(index))[0]


def _scale(axes: Axes, sweep: Sweep, spec: str) -> None:
    """Every panel spans all the cases, so that one without a figure shows as missing."""
    low, high = min(sweep.numbers), max(sweep.numbers)
    axes.set_xlim(low - 0.06 * (high - low), high + 0.06 * (high - low))
    if all(number % 1 == 0 for number in sweep.numbers):
        whole_ticks(axes.xaxis)
    axes.locator_params("x", nbins=3 if high >= 1e5 else 5)
    axes.xaxis.set_major_formatter(_tick_text)
    if spec.endswith("%"):
        percent_axis(axes.yaxis)
    else:
        axes.yaxis.set_major_formatter(_tick_text)


def _tick_text(number: float, _position: float) -> str:
    return f"{number / 1e6:,.10g} M" if abs(number) >= 1e6 else f"{number:,.10g}"

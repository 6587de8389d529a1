"""A workbook's own charts, which take their values from the cells of its sheets."""

from typing import Any

import pandas as pd
import xlsxwriter

from metops.reports.document import DATE, Plot, Table, in_shown_unit
from metops.reports.excel_cells import date_format
from metops.reports.figures import LINE, colour

ROWS_A_CHART = 24
_SIZE = {"width": 900, "height": 460}  # pixels; a row is 20 high
_DAY_ZERO = pd.Timestamp("1899-12-30")  # of Excel's dates


def native_chart(book: xlsxwriter.Workbook, plot: Plot, table: Table, sheet: str, heading_row: int) -> Any:
    """The `table` is on that `sheet`, from its first column."""
    frame, is_bars = table.frame, plot.kind == "bars"
    chart = book.add_chart(
        {"type": "column", "subtype": "stacked"} if is_bars else {"type": "scatter", "subtype": "straight"}
    )

    def cells(column: int) -> list[Any]:
        return [sheet, heading_row + 1, column, heading_row + len(frame), column]

    for number, heading in enumerate(plot.columns):
        column = 1 + list(frame.columns).index(heading)
        across, up = (column, 0) if plot.kind == "progress" else (0, column)
        look = (
            {"fill": {"color": colour(number)}, "gap": 50}
            if is_bars
            else {"line": {"color": colour(number), "width": 2}}
        )
        chart.add_series(
            {"name": [sheet, heading_row, column], "categories": cells(across), "values": cells(up), **look}
        )
    values = pd.concat([frame[heading] for heading in plot.columns])
    of_values = _axis(plot.quantity, values, table.format_of(plot.columns[0]))
    if is_bars:
        of_labels = {"text_axis": True, "num_format": date_format(table.label_format)}
    else:
        of_labels = _axis(table.header()[0], frame.index, table.label_format)
    chart.set_x_axis(of_values if plot.kind == "progress" else of_labels)
    chart.set_y_axis(of_labels if plot.kind == "progress" else of_values)
    chart.set_title({"name": _as_title(plot.title), "name_font": {"size": 13}})
    chart.set_legend({"position": "bottom"})
    chart.set_size(_SIZE)
    return chart


def _as_title(text: str) -> str:
    """XlsxWriter takes a title such as `Piles!A1` for a cell's address."""
    return " ".join(text.split()).replace("!", "!\N{ZERO WIDTH SPACE}")


def _axis(title: str, values: Any, spec: str) -> dict[str, Any]:
    axis = {"name": _as_title(title), "major_gridlines": {"visible": True, "line": {"color": LINE}}}
    if values.dtype.kind == "M" and values.notna().any():
        # Left to itself, an axis of dates can begin in 1900.
        first, last = ((moment - _DAY_ZERO).days for moment in (values.min(), values.max()))
        return axis | {"num_format": DATE, "min": first, "max": last + 1}
    if spec.endswith("%"):
        return axis | {"num_format": "0%", "min": 0, "max": 1}
    is_large = values.dtype.kind != "M" and in_shown_unit(values.max(), spec) >= 20
    return axis | {"num_format": "#,##0" if is_large else "General", "min": 0}

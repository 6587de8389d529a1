"""A document as a workbook: a summary, its charts, then a sheet for each table.

Excel drops whatever passes its limits, so a long text moves to a sheet of its own, and a large table goes on in
further sheets.
"""

import io
import math
import re
import textwrap
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import accumulate, chain, repeat, zip_longest
from typing import Any

import pandas as pd
import xlsxwriter

from metops.core.text import printable
from metops.reports.document import CompoundCell, Document, Facts, KeyFigure, Table
from metops.reports.excel_cells import LONG_TEXTS, CellWriter
from metops.reports.excel_charts import ROWS_A_CHART, native_chart
from metops.reports.wording import CONFIDENCE

_LONGEST_SHEET_NAME, _LONGEST_PROPERTY = 31, 255
_MOST_ROWS, _MOST_COLUMNS = 1_048_576, 16_384
_READABLE_LENGTH, _READABLE_LINES = 2000, 20  # no row can be tall enough to show much more
_FIRST_ROW = 2  # of a table, under its title
_ROWS_MEASURED = 2000  # for the widths of a table's columns
_USUAL_WIDTH, _WIDEST_COLUMN, _NARROWEST_NOTE = 8, 60, 90  # letters
_LINE_HEIGHT = 15  # points
_A4, _CHARTS_A_PAGE = 9, 2
_LABEL_WIDTH = 32
_FIGURE_COLUMNS = {
    "Value": 16,
    "Unit": 8,
    f"{CONFIDENCE} CI low": 16,
    f"{CONFIDENCE} CI high": 16,
    "Note": 54,
}

_Line = tuple[str, str] | KeyFigure | None  # of the summary; None is the key figures' headings


def workbook(document: Document, warnings: list[str]) -> bytes:
    content = io.BytesIO()
    tables = [block for block in document.blocks() if isinstance(block, Table) and block.sheet]
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        _set_properties(book, document)
        writer = _Writer(book)
        writer.write_lines("Summary", _summary(document, warnings))
        if any(table.plots for table in tables):
            writer.add_sheet_of_charts()
        for table in tables:
            for part in _parts(_with_numbers_apart(table)):
                writer.write_table(part)
        writer.write_lines(
            LONG_TEXTS, _statements((label, text) for text, label in writer.long_texts.items())
        )
    return content.getvalue()


def _set_properties(book: xlsxwriter.Workbook, document: Document) -> None:
    stated = {"Title": document.title, **document.title_block}
    stated = {label: printable(text)[:_LONGEST_PROPERTY] for label, text in stated.items()}
    usual = {"title": "Title", "subject": "Project", "author": "Author"}
    book.set_properties({name: stated.get(label, "") for name, label in usual.items()})
    for label in document.title_block:
        book.set_custom_property(label, stated[label], "text")


def _summary(document: Document, warnings: list[str]) -> list[_Line]:
    opening = {
        "Study": document.title,
        **document.title_block,
        "Basis": document.subtitle,
        "Answer": document.answer,
    }
    closing = [("Warning", warning) for warning in warnings]
    for block in document.blocks():
        if isinstance(block, Facts) and block.page:
            closing += block.items.items()
    figures: list[_Line] = [("", ""), None, *document.key_figures, ("", "")] if document.key_figures else []
    return [*_statements(opening.items()), *figures, *_statements(closing)]


def _statements(statements: Iterable[tuple[str, str]]) -> list[_Line]:
    return [
        line
        for label, text in statements
        for line in zip_longest([label], _readable_pieces(text), fillvalue="")
    ]


def _with_numbers_apart(table: Table) -> Table:
    """A column of cells such as `12–15` becomes a column for each of their numbers."""
    columns, formats = [], dict[str, str]()
    for heading, cells in table.frame.items():
        first = (
            next((cell for cell in cells if isinstance(cell, CompoundCell)), None)
            if cells.dtype == object
            else None
        )
        if first is None:
            own = [cells]
        else:
            parts = pd.DataFrame(
                [cell.parts if isinstance(cell, CompoundCell) else {} for cell in cells], cells.index
            )
            own = [numbers.rename(f"{heading} {name}".strip()) for name, numbers in parts.items()]
        columns += own
        formats |= {column.name: table.format_of(heading) for column in own}
    if len(columns) == len(table.frame.columns):
        return table
    return replace(table, frame=pd.concat(columns, axis=1), formats=formats)


def _parts(table: Table) -> Iterator[Table]:
    """The table in as many parts as it needs sheets. Each has the labels of its rows and columns."""
    height, width = _MOST_ROWS - _FIRST_ROW - 1, _MOST_COLUMNS - 1
    rows, columns = table.frame.shape
    corners = [(top, left) for left in range(0, columns or 1, width) for top in range(0, rows or 1, height)]
    for number, (top, left) in enumerate(corners, 1):
        title = f"{table.title} (part {number} of {len(corners)})" if len(corners) > 1 else table.title
        yield replace(table, title=title, frame=table.frame.iloc[top : top + height, left : left + width])


def _readable_pieces(text: str) -> list[str]:
    """The text for one cell or, if it is long, for a cell in each of several rows."""
    lines = text.split("\n")
    if len(text) <= _READABLE_LENGTH and len(lines) <= _READABLE_LINES:
        return [text]
    wrapper = textwrap.TextWrapper(_READABLE_LENGTH, drop_whitespace=False, break_on_hyphens=False)
    return [piece for line in lines for piece in wrapper.wrap(line)]


def _lines(text: str, width: int) -> int:
    """How many a text takes in cells of that width. Excel does not fit a row to merged cells by itself."""
    return min(sum(math.ceil(len(line) / width) or 1 for line in text.split("\n")), _READABLE_LINES + 7)


class _Writer(CellWriter):
    def __init__(self, book: xlsxwriter.Workbook) -> None:
        super().__init__(book)
        self._book = book
        self._charts: Any = None  # their sheet
        self._chart_rows: list[int] = []

    def _add_sheet(self, title: str) -> Any:
        sheet = self._book.add_worksheet(_sheet_name(title, self._book))
        sheet.set_paper(_A4)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_footer("&L&A&RPage &P of &N")
        return sheet

    def add_sheet_of_charts(self) -> None:
        self._charts = self._add_sheet("Charts")
        self._charts.hide_gridlines(2)
        self._charts.set_portrait()

    def _write_across(self, sheet: Any, row: int, columns: range, text: str, **style: Any) -> None:
        style |= {"valign": "top", "text_wrap": True}
        if len(columns) > 1:
            sheet.merge_range(row, columns[0], row, columns[-1], "", self.style(**style))
        self.write(sheet, row, columns[0], text, **style)

    def write_lines(self, title: str, lines: list[_Line]) -> None:
        for top in range(0, len(lines), _MOST_ROWS):
            sheet = self._add_sheet(title)
            sheet.hide_gridlines(2)
            for column, width in enumerate([_LABEL_WIDTH, *_FIGURE_COLUMNS.values()]):
                sheet.set_column(column, column, width)
            for row, line in enumerate(lines[top : top + _MOST_ROWS]):
                if line is None:
                    for column, heading in enumerate(["Key figure", *_FIGURE_COLUMNS]):
                        self.write(sheet, row, column, heading, bold=True, bottom=1)
                elif isinstance(line, KeyFigure):
                    self._write_figure(sheet, row, line)
                else:
                    self._write_statement(sheet, row, *line)

    def _write_statement(self, sheet: Any, row: int, label: str, text: str) -> None:
        self._write_across(sheet, row, range(1), label, bold=True)
        self._write_across(sheet, row, range(1, 1 + len(_FIGURE_COLUMNS)), text)
        lines = max(_lines(label, _LABEL_WIDTH), _lines(text, sum(_FIGURE_COLUMNS.values())))
        sheet.set_row(row, _LINE_HEIGHT * lines + 3)

    def _write_figure(self, sheet: Any, row: int, figure: KeyFigure) -> None:
        low, high = figure.interval.parts.values() if figure.interval else (None, None)
        notes = ["a lower bound"] if figure.text.startswith(">") else []
        notes += figure.detail.splitlines()
        if figure.interval and (pd.isna(low) or pd.isna(high)):
            notes.append("the empty bound lies beyond the record")
        note = "; ".join(notes)
        self.write(sheet, row, 0, figure.label, bold=True)
        for column, value in enumerate([figure.value, figure.unit, low, high, note], 1):
            self.write(sheet, row, column, value, figure.spec, align="left")

    def write_table(self, table: Table) -> None:
        sheet, top = self._add_sheet(table.title), 0 if table.plain else _FIRST_ROW
        widths = _widths(table)
        for column, (heading, numeric) in enumerate(zip(table.header(), table.numeric(), strict=True)):
            self.write(sheet, top, column, heading, bold=True, bottom=1, align="right" if numeric else "left")
            sheet.set_column(column, column, widths[column])
        if not table.plain:
            self._write_title(sheet, table, widths)
        specs = [table.label_format, *map(table.format_of, table.frame.columns)]
        styles = [
            {}
            if numeric
            else {"align": "left", "text_wrap": width == _WIDEST_COLUMN, "indent": int(after_number)}
            for numeric, after_number, width in zip(
                table.numeric(), [False, *table.numeric()], widths, strict=False
            )
        ]
        for row, values in enumerate(table.frame.itertuples(name=None), top + 1):
            for column, value in enumerate(values):
                self.write(sheet, row, column, value, specs[column], **styles[column])
        sheet.freeze_panes(top + 1, 1)
        sheet.repeat_rows(top)
        for plot in table.plots:
            self._chart_rows.append(ROWS_A_CHART * len(self._chart_rows))
            self._charts.insert_chart(
                self._chart_rows[-1], 0, native_chart(self._book, plot, table, sheet.name, top)
            )
            self._charts.set_h_pagebreaks(self._chart_rows[_CHARTS_A_PAGE::_CHARTS_A_PAGE])

    def _write_title(self, sheet: Any, table: Table, widths: list[int]) -> None:
        """The note wraps across the first columns, which are empty ones too if the table is narrow."""
        self.write(sheet, 0, 0, table.title, bold=True)
        if table.note:
            edges = accumulate(chain(widths, repeat(_USUAL_WIDTH)))
            columns, width = next(
                (count, edge) for count, edge in enumerate(edges, 1) if edge >= _NARROWEST_NOTE
            )
            self._write_across(sheet, 1, range(columns), table.note, italic=True)
            sheet.set_row(1, _LINE_HEIGHT * _lines(table.note, width) + 3)


def _widths(table: Table) -> list[int]:
    some = replace(table, frame=table.frame.iloc[:: len(table.frame) // _ROWS_MEASURED + 1])
    columns = zip(table.header(), *some.rows(), strict=True)
    return [min(max(map(len, cells)) + 3, _WIDEST_COLUMN) for cells in columns]


def _sheet_name(title: str, book: xlsxwriter.Workbook) -> str:
    """Excel wants it short, unique whatever the case, and without some punctuation."""
    plain = " ".join(re.sub(r"[\[\]:*?/\\'\x00-\x1f]", " ", printable(title)).split()) or "Table"
    taken = {sheet.name.lower() for sheet in book.worksheets()} | {"history"}
    name, number = _shortened(plain, _LONGEST_SHEET_NAME), 1
    while name.lower() in taken:
        number += 1
        name = f"{_shortened(plain, _LONGEST_SHEET_NAME - 4)} {number}"
    return name


def _shortened(title: str, length: int) -> str:
    """Cut between words, and not within brackets."""
    if len(title) <= length:
        return title
    words = title[: length + 1].rpartition(" ")[0]
    return re.sub(r"\([^)]*$", "", words).rstrip(" ,") or title[:length]

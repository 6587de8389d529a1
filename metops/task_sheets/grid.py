"""A workbook or a text file as rows of cells."""

import csv
import io
import re
import unicodedata
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any

from xlsxwriter.utility import xl_col_to_name

from metops.core.clock import SECOND, format_duration
from metops.core.errors import InputError
from metops.records.sources import WORKBOOK_SIGNATURES, head_of
from metops.records.tables.decoding import encoding_of
from metops.records.tables.workbook import load_sheets
from metops.task_sheets.cells import Cell, is_unit
from metops.task_sheets.formats import CellFormat, SheetFormats, read_formats

_SEPARATORS = (";", "\t", ",", "|")
_LARGEST_TEXT = 5_000_000  # bytes
MOST_ROWS = 20_000
_WIDEST_BAND = 30  # columns
_HEAD_ROWS = 200  # of a longer sheet, which is more likely a record than a list of tasks
_ODD_SPACES = re.compile("[\xa0\u2007\u2009\u202f]")
_INVISIBLE = re.compile("[\u200b\ufeff\x1a\0]")


@dataclass
class CellGrid:
    """One sheet of a workbook, or one way to split a text file. Rows and columns count from 0."""

    path: Path
    sheet: str | None
    rows: list[list[Cell]]
    is_cut: bool  # it has too many rows, and holds only the first
    separator: str = ""
    formats: SheetFormats | None = None  # known for .xlsx alone
    warnings: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        return str(self.path) if self.sheet is None else f"{self.path} [{self.sheet}]"

    def cell(self, row: int, column: int) -> Cell:
        is_there = 0 <= row < len(self.rows) and column < len(self.rows[row])
        return self.rows[row][column] if is_there else Cell()

    def spanning(self, row: int, column: int, leftmost: int) -> str:
        """The text that reaches over a cell. Where merged cells cannot be told, that is the last to its left."""
        starts = [
            left
            for left in range(max(leftmost, column - _WIDEST_BAND), column + 1)
            if self.cell(row, left).text
        ]
        if self.formats and starts and starts[-1] < column:
            areas = (area for area in self.formats.merged if area[:2] == (row, starts[-1]))
            starts = [left for _, left, _, right in areas if right >= column]
        return self.cell(row, starts[-1]).text if starts else ""

    def place(self, row: int, column: int, heading: str = "") -> str:
        return f"{self}, row {row + 1}, column {xl_col_to_name(column)}" + (
            f" '{heading}'" if heading else ""
        )


def read_grids(path: Path) -> list[CellGrid]:
    if not head_of(path).startswith(WORKBOOK_SIGNATURES):
        return _text_grids(path)
    sheets, _ = load_sheets(path, None)
    formats = read_formats(path, [name for name, rows in sheets.items() if len(rows) <= MOST_ROWS])
    return [_workbook_grid(path, name, values, formats.get(name)) for name, values in sheets.items()]


def _text_grids(path: Path) -> list[CellGrid]:
    if path.stat().st_size > _LARGEST_TEXT:
        remedy = "Give the list of tasks here; the record goes under 'weather'."
        raise InputError(f"a task sheet can be at most {_LARGEST_TEXT:,} bytes.", remedy, where=str(path))
    content = path.read_bytes()
    try:
        encoding = encoding_of(content, None, str(path))
    except InputError as error:
        raise InputError(
            error.problem, "Give the tasks as a workbook or a CSV file.", where=str(path)
        ) from None
    if encoding == "cp850" and not re.search(rb"[\x80-\x9f]", content):  # its degree sign is an ø in a name
        encoding = "cp1252"
    text = _INVISIBLE.sub("", content.decode(encoding, "replace"))
    grids, warnings = [], []
    if "\ufffd" in text or not encoding.startswith(("utf", "cp1252")):
        warnings.append(
            f"{path} is read as {encoding}, which is a guess. If names are garbled, save it as UTF-8."
        )
    for separator in filter(text.__contains__, _SEPARATORS):
        is_spaced = bool(re.search(rf'[{separator}] +"\w', text))  # else leading spaces are indentation
        try:
            lines = list(
                csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=is_spaced)
            )
            while lines and not any(lines[-1]):
                lines.pop()
        except csv.Error as error:
            remedy = "Look for a quotation mark that is not closed."
            raise InputError(f"this is not a CSV file ({error}).", remedy, where=str(path)) from None
        rows = [[_text_cell(text) for text in line] for line in _kept(lines)]
        grids.append(CellGrid(path, None, rows, len(rows) < len(lines), separator, warnings=warnings))
    return grids


def _kept(rows: list[list[Any]]) -> list[list[Any]]:
    return rows if len(rows) <= MOST_ROWS else rows[:_HEAD_ROWS]


def _text_cell(text: str) -> Cell:
    text = unicodedata.normalize("NFC", _INVISIBLE.sub("", _ODD_SPACES.sub(" ", text)))
    spaces = len(text) - len(text.lstrip(" "))
    return Cell(text.strip(), indent=spaces // 2)


def _workbook_grid(path: Path, name: str, values: list[list[Any]], formats: SheetFormats | None) -> CellGrid:
    grid = CellGrid(path, name, [], len(values) > MOST_ROWS, formats=formats)
    if formats is None:
        grid.warnings.append(
            f"In {path.name}, rows that are hidden or struck out, merged cells and failed formulas cannot be told "
            "from others. Save it as .xlsx to have them checked."
        )
    formats = formats or SheetFormats()
    grid.rows = [[_workbook_cell(value) for value in row] for row in _kept(values)]
    for (row, column), style in formats.cells.items():
        if row < len(grid.rows) and (column < len(grid.rows[row]) or style.fault):
            grid.rows[row] += [Cell()] * (column + 1 - len(grid.rows[row]))
            grid.rows[row][column] = _with_format(grid.rows[row][column], style)
    for top, left, bottom, right in formats.merged:
        if (first := grid.cell(top, left)).text:
            grid.rows[top][left] = replace(first, spans_columns=right > left)
            for cells in grid.rows[top + 1 : bottom + 1]:
                cells[left] = replace(first, continues=True)
    return grid


def _workbook_cell(value: Any) -> Cell:
    if isinstance(value, bool):
        return Cell(str(value).upper())
    if isinstance(value, int | float):
        return Cell(f"{value:.15g}", is_number=True)
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    if isinstance(value, timedelta):
        return Cell(format_duration(round(value.total_seconds()) * SECOND))
    return _text_cell(str(value))


def _with_format(cell: Cell, style: CellFormat) -> Cell:
    """A number gets the unit that its format shows."""
    text = cell.text
    if cell.is_number and "%" in re.sub(r'"[^"]*"|\\.', "", style.number_format):
        text = f"{100 * float(text):.13g}%"
    elif cell.is_number and is_unit(unit := re.sub(r'^[#0.,]+|["\\ ]', "", style.number_format)):
        text = f"{text} {unit}"
    return replace(
        cell,
        text=text,
        indent=cell.indent + style.indent,
        bold=style.bold,
        struck=style.struck,
        formula=style.formula,
        fault=style.fault,
    )

"""Excel and OpenDocument workbooks."""

import io
import re
import zipfile
from datetime import timedelta
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import pandas as pd
from python_calamine import CalamineWorkbook

from metops.core.errors import InputError, suggest
from metops.core.text import listed
from metops.records.column_mapping import headings_called
from metops.records.options import ReadOptions, option
from metops.records.recognition import recognise
from metops.records.sources import unpacking_limit
from metops.records.tables.layout import find_layout, headings_of, is_data, kind_of
from metops.records.tables.numbers import decimal_mark
from metops.records.tables.producers import apply_habits
from metops.records.tables.table import RawTable
from metops.records.tables.text import read_text
from metops.records.tables.time_columns import role_of

_HEAD_ROWS = 300
_MOST_CELLS = 40_000_000  # a full sheet, 38 columns wide
# Cells with a value; an empty one that only has a format closes at once.
_ROW = re.compile(rb' r="[A-Z]{1,3}(\d{4,10})"[^/>]{0,60}>')
_FAR_COLUMN = re.compile(rb' r="([A-Z]{2,3})\d{1,10}"[^/>]{0,60}>')


def read_workbook(path: Path, options: ReadOptions) -> list[RawTable]:
    """The one sheet that holds a record, or those that `sheet` names."""
    sheets, every_name = load_sheets(path, options.sheet)
    if not sheets:
        wanted = options.sheet or ""
        raise InputError(f"there is no sheet '{wanted}'.", suggest(wanted, every_name), where=str(path))
    found = {name: _table(rows, f"{path} [{name}]", options) for name, rows in sheets.items()}
    tables = {name: table for name, table in found.items() if table}
    if not tables:
        raise InputError(
            f"no rows of times and numbers were found in {listed(map(repr, sheets))}.",
            "A table needs a row for each time. If it holds formulas, open and save it so that they have values.",
            where=str(path),
        )
    if options.sheet is None:
        merits = {name: _merit(table, options) for name, table in tables.items()}
        tables = {name: table for name, table in tables.items() if merits[name] == max(merits.values())}
        if len(tables) > 1:
            raise InputError(
                f"the sheets {listed(map(repr, tables))} could each be the record.",
                f'Choose one, as in {option("sheet", next(iter(tables)))}, or join them all with --sheet "*".',
                where=str(path),
            )
    others = [repr(name) for name in every_name if name not in tables]
    passed_over = f", not {listed(others)}" if others else ""
    for name, table in tables.items():
        table.notes.insert(0, f"Read from the sheet '{name}'{passed_over}.")
    return list(tables.values())


def load_sheets(path: Path, wanted: str | None) -> tuple[dict[str, list[list[Any]]], list[str]]:
    try:
        _refuse_vastness(path)
        # From a file object the kind of workbook is found by content, not by suffix.
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            names = book.sheet_names
            pattern = (wanted or "*").strip().casefold()
            chosen = [name for name in names if name.strip().casefold() == pattern]
            chosen = chosen or [name for name in names if fnmatchcase(name.casefold(), pattern)]
            sheets = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in chosen}
            return sheets, names
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # the library's panics are not Exceptions
        raise InputError(
            f"this workbook cannot be opened ({error}).",
            "If it has a password or is damaged, open it in a spreadsheet and save it again without one.",
            where=str(path),
        ) from None


def _refuse_vastness(path: Path) -> None:
    """The library holds every cell up to a sheet's last, and ends the process if they do not fit."""
    if not zipfile.is_zipfile(path):
        return
    left = limit = unpacking_limit(path)
    with zipfile.ZipFile(path) as archive:
        for member in archive.infolist():
            rows, letters, tail = 0, b"Z", b""
            with archive.open(member) as stream:
                while left >= 0 and (block := stream.read(2**20)):
                    left -= len(block)
                    rows = max([rows, *map(int, _ROW.findall(tail + block))])
                    far_columns = _FAR_COLUMN.findall(tail + block)
                    letters = max([letters, *far_columns], key=lambda name: (len(name), name))
                    tail = block[-100:]
            columns = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
            if left < 0:
                problem = f"this workbook unpacks to more than {limit / 2**20:,.0f} MB."
            elif rows * columns > _MOST_CELLS:
                problem = (
                    f"a sheet reaches to row {rows:,} and column {letters.decode()}, which is too many cells."
                )
            else:
                continue
            raise InputError(problem, "Delete any stray cells, or save the table as CSV.", where=str(path))


def _merit(table: RawTable, options: ReadOptions) -> tuple[bool, bool, bool]:
    quantities = {match.quantity for heading in table.headings if (match := recognise(heading))}
    told = any(headings_called(name, table.headings) for name in options.columns.values())
    dated = any(role_of(heading.name) in ("time", "date", "year") for heading in table.headings)
    dated = dated or "date" in map(kind_of, table.cells(0))
    return dated, told or "hs" in quantities, bool(quantities)


def _cell(value: Any) -> Any:
    """Numbers stay numbers; all else becomes the text that a CSV file would hold."""
    if isinstance(value, int | float):
        return float(value)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(value).strip() or None


def _text(value: Any) -> str:
    return "" if value is None else f"{value:.15g}" if isinstance(value, float) else value


def _table(sheet: list[list[Any]], source: str, options: ReadOptions) -> RawTable | None:
    cells = [[_cell(value) for value in row] for row in sheet]
    rows = [[_text(value) for value in row] for row in cells[:_HEAD_ROWS]]
    if not any(cell for row in rows for cell in row[1:]):  # a text file pasted into the first column
        try:
            text = "".join(f"{_text(row[0])}\n" for row in cells if row)
            return read_text(io.BytesIO(text.encode()), source, options._with_unchecked({"encoding": None}))
        except InputError:
            return None
    layout = find_layout(rows)
    if layout is None:
        return None
    lines = pd.RangeIndex(layout.start + 1, len(cells) + 1)
    columns = [
        pd.Series(list(column), lines, object).infer_objects()
        for column in zip(*cells[layout.start :], strict=True)
    ]
    preamble = ["\t".join(row) for index, row in enumerate(rows[: layout.start]) if index != layout.header]
    decimal = options.decimal or decimal_mark([row for row in rows[layout.start :] if is_data(row)], "\t")
    return apply_habits(RawTable(source, headings_of(rows, layout, len(columns)), columns, preamble, decimal))

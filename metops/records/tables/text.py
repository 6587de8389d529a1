"""Text files: find the separator and the headings in the first lines, and let pandas read the rest."""

import codecs
import csv
import io
import re
from itertools import takewhile
from typing import IO

from metops.core.errors import InputError
from metops.records.options import ReadOptions, option
from metops.records.recognition import recognise
from metops.records.tables.body import Body
from metops.records.tables.decoding import encoding_of
from metops.records.tables.layout import (
    Rows,
    TableLayout,
    find_layout,
    headings_of,
    is_data,
    is_units,
    kind_of,
)
from metops.records.tables.numbers import decimal_mark
from metops.records.tables.producers import apply_habits, is_ndbc
from metops.records.tables.spaces import aligned_header, split_at_spaces
from metops.records.tables.table import RawTable
from metops.records.tables.time_columns import role_of

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_HEAD_BYTES = 2**18
_HEAD_LINES = (60, 2000)  # the second only if the first are not mostly data
_NO_BREAK_SPACE = "\xa0".encode()
_TALLEST_CELL = 6  # lines


def read_text(file: IO[bytes], source: str, options: ReadOptions) -> RawTable:
    encoding = encoding_of(file.read(_HEAD_BYTES), options.encoding, source)
    file.seek(0)
    if encoding != "utf-8":
        file = io.BytesIO(file.read().decode(encoding, "replace").encode(errors="replace"))
    head = file.read(_HEAD_BYTES)
    raw = head.splitlines(keepends=True)[: None if len(head) < _HEAD_BYTES else -1][: _HEAD_LINES[-1]]
    lines = [line.removeprefix(codecs.BOM_UTF8).decode(errors="replace").rstrip("\r\n") for line in raw]
    found = _find_table(_with_tall_cells_joined(lines))
    if found is None or found[0] == " ":
        file.seek(0)
        if any(_NO_BREAK_SPACE in block for block in iter(lambda: file.read(2**20), b"")):
            file.seek(0)
            spaced = io.BytesIO(file.read().replace(_NO_BREAK_SPACE, b" "))
            return read_text(spaced, source, options._with_unchecked({"encoding": "utf-8"}))
    if found is None:
        if sum(line.startswith('"') and line.endswith('"') for line in lines) > len(lines) / 2:
            file.seek(0)  # a spreadsheet took each line for one cell, and saved it so
            bare = re.sub(rb'(?m)^(?:\xef\xbb\xbf)?"|"(?=\r?$)', b"", file.read()).replace(b'""', b'"')
            return read_text(io.BytesIO(bare), source, options._with_unchecked({"encoding": None}))
        raise _no_table(lines, source)
    separator, rows, layout = found
    data = [row for row in rows[layout.start :] if is_data(row)]
    _align_header(rows, layout, data[0], lines, separator, source)
    decimal = options.decimal or decimal_mark(data, separator)

    body = Body(file, sum(map(len, raw[: layout.start])), layout.start + 1, separator, decimal, source)
    header = rows[layout.header] if layout.header is not None else []
    columns = body.read(max(map(len, [header, *data])), data[0], check_blanks=not is_ndbc(header))
    preamble = [line for index, line in enumerate(lines[: layout.start]) if index != layout.header]
    headings = headings_of(rows, layout, len(columns))
    table = RawTable(source, headings, columns, preamble, decimal, line_word="line")
    commas = ", with decimal commas" if decimal == "," else ""
    headed = "without headings" if layout.header is None else f"with the headings on line {layout.header + 1}"
    table.notes.append(f"Read as {encoding} text separated by {_SEPARATORS[separator]}{commas}, {headed}.")
    foreign = [heading for heading in table.headings if not heading.name.isascii()]
    legible = any("°" in heading.name or recognise(heading) for heading in foreign)
    if foreign and not (legible or options.encoding or encoding.startswith("utf")):
        table.warnings.append(
            f"The encoding, {encoding}, is a guess. "
            f"If '{foreign[0].name}' is garbled, give {option('encoding', 'NAME')}."
        )
    _drop_a_cut_line(table, file, separator, len(data[-2]) if len(data) > 1 else 0)
    return apply_habits(table, len(header))


def _with_tall_cells_joined(lines: list[str]) -> list[str]:
    """A spreadsheet's heading may break over lines, within quotes. Blank lines keep the numbering."""
    lines = list(lines)
    for first in range(min(len(lines), _HEAD_LINES[0])):
        if lines[first].count('"') % 2 and re.search(r'(^|[,;\t])"[^"]*$', lines[first]):
            for last in range(first + 1, min(first + _TALLEST_CELL, len(lines))):
                joined = " ".join(lines[first : last + 1])
                if joined.count('"') % 2 == 0:
                    lines[first : last + 1] = [joined, *[""] * (last - first)]
                    break
    return lines


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return split_at_spaces(line)
    cells = line.split(separator)
    if '"' in line and len(line) < csv.field_size_limit() and "\0" not in line:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def _find_table(lines: list[str]) -> tuple[str, Rows, TableLayout] | None:
    found: list[tuple[str, Rows, TableLayout]] = []
    for count in _HEAD_LINES:
        found = []
        for separator in _SEPARATORS:
            if separator == " " or any(separator in line for line in lines[:count]):
                rows = [_split(line, separator) for line in lines[:count]]
                if layout := find_layout(rows):
                    found.append((separator, rows, layout))
                    if layout.merit >= 2 and layout.size >= count / 2:
                        return found[-1]
        if len(lines) <= count:
            break
    most = max((layout.size for _, _, layout in found), default=0)
    return next((each for each in found if each[2].size > most / 2), None)


def _no_table(lines: list[str], source: str) -> InputError:
    first = next((line.strip() for line in lines if line.strip()), "")
    if first.startswith(("<", "{", "[", "version https://git-lfs")):
        remedy = (
            "It looks like a web page, JSON or a pointer to the data. Download the data as CSV or NetCDF."
        )
    else:
        remedy = (
            "A table needs a row for each time, with the date and at least one number, "
            "separated by commas, semicolons, tabs or spaces."
        )
    return InputError(
        f"no rows of times and numbers were found; it begins {first[:60]!r}.", remedy, where=source
    )


def _align_header(
    rows: Rows, layout: TableLayout, data: list[str], lines: list[str], separator: str, source: str
) -> None:
    if layout.header is None:
        return
    if separator == " ":
        for index in range(layout.header, layout.start):
            rows[index] = aligned_header(lines[index], data, rows[layout.start :])
        clocks = list(takewhile(lambda cell: role_of(cell) or not cell, rows[layout.header]))
        for row in rows[layout.header + 1 : layout.start]:
            if len(row) == len(rows[layout.header]) - len(clocks) and is_units(row):
                row[:0] = [""] * len(clocks)  # the time has no unit
        widest = max(len(row) for row in rows[layout.start :] if is_data(row))
        if len(rows[layout.header]) != widest and not is_ndbc(rows[layout.header]):
            raise InputError(
                f"there are {len(rows[layout.header])} headings over {widest} columns.",
                "Give each column one heading without spaces, or separate the columns with commas or tabs.",
                where=f"{source}, line {layout.header + 1}",
            )
        return
    header = rows[layout.header]
    one_short = len(header) == len(data) - 1 and data[-1] and layout.merit
    if one_short and kind_of(data[0]) == "date" and not any(map(role_of, header)):
        header.insert(0, "")  # R writes no heading over the row names


def _drop_a_cut_line(table: RawTable, file: IO[bytes], separator: str, width: int) -> None:
    """A download that broke off may end in half a number."""
    file.seek(max(file.seek(0, io.SEEK_END) - 4096, 0))
    last = re.split(r"[\r\n]", file.read().decode(errors="replace"))[-1]
    if re.match(r'\s*"?\d', last) and len(last) < 4000 and len(_split(last, separator)) < width:
        table.warnings.append(
            f"The last line, {last[:60]!r}, is cut short and left out. Is the file complete?"
        )
        table.columns = [column.iloc[:-1] for column in table.columns]

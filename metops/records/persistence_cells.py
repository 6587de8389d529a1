"""The cells of a persistence table, from a text file or a workbook."""

import csv
import re
from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

from metops.core.errors import InputError
from metops.core.text import listed
from metops.records.persistence_headings import FORM, is_header, with_unit
from metops.records.sources import WORKBOOK_SIGNATURES
from metops.records.tables.decoding import encoding_of

_MOST_BYTES = 10_000_000  # a table of twelve months and eighty levels takes a twentieth of this
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]$|N/?[AV]$|#+$)")  # but not a spreadsheet's #REF! or #N/A
_UNIT = re.compile(r"[^\d]{0,12}")
_HEAD_BYTES = 2**16


class CellLine(NamedTuple):
    place: str
    cells: list[str]


class Cells(NamedTuple):
    preamble: list[CellLine]
    header: CellLine
    body: list[CellLine]  # without blank lines and comments
    separator: str


def read_cells(path: Path) -> Cells:
    content = _content(path, _MOST_BYTES + 1)
    if len(content) > _MOST_BYTES:
        remedy = "If it is a record, give it as the source itself."
        raise InputError("this file is too large for a persistence table.", remedy, where=str(path))
    if content.startswith(WORKBOOK_SIGNATURES):
        sheets = {name: cells for name, lines in _sheets(path) if (cells := _around_header(lines, "\t"))}
        if len(sheets) > 1:
            raise InputError(
                f"the sheets {listed(map(repr, sheets))} each hold a table.",
                "Put them on one sheet, with a 'period' column.",
                where=str(path),
            )
        found = next(iter(sheets.values()), None)
    else:
        found = _of_text(content, path)
    if found is None:
        raise InputError("no line names the columns of a persistence table.", FORM, where=str(path))
    return found


def is_persistence_table(path: Path) -> bool:
    """Whether a text file begins like one. What cannot be read is left for the reader of records to explain."""
    try:
        return path.is_file() and _of_text(_content(path, _HEAD_BYTES), path) is not None
    except InputError:
        return False


def _content(path: Path, size: int) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(size)
    except OSError as error:
        raise InputError(
            f"cannot read this file ({error.strerror}).", "Check its name and folder.", where=str(path)
        ) from None


def _of_text(content: bytes, path: Path) -> Cells | None:
    text = content.decode(encoding_of(content[:_HEAD_BYTES], None, str(path)), "replace")
    texts = re.split(r"\r*\n|\r", text.replace("\ufeff", "").replace("\0", "").rstrip("\x1a"))
    for separator in ",;\t| ":
        lines = [CellLine(f"{path}, line {n}", _split(line, separator)) for n, line in enumerate(texts, 1)]
        if found := _around_header(lines, separator):
            return found
    return None


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":  # a heading may hold single spaces if wider ones part the columns
        is_wide = re.search(r"[a-z)]\s{2,}[a-z]", line, re.I)
        cells = re.split(r"\s{2,}" if is_wide else r"\s+(?![(\[%])", line.strip())
    else:
        cells = next(csv.reader([line[:100_000]], delimiter=separator, skipinitialspace=True), [])
    return [cell.strip() for cell in cells]


def _sheets(path: Path) -> Iterator[tuple[str, list[CellLine]]]:
    from metops.records.tables.workbook import load_sheets

    for name, rows in load_sheets(path, None)[0].items():
        lines = []
        for number, row in enumerate(rows, 1):
            cells = [f"{cell:.15g}" if isinstance(cell, float) else str(cell).strip() for cell in row]
            lines.append(CellLine(f"{path} [{name}], row {number}", cells))
        yield name, lines


def _around_header(lines: list[CellLine], separator: str) -> Cells | None:
    lines = [line for line in lines if any(line.cells)]
    top = next((index for index, line in enumerate(lines[:200]) if is_header(line.cells)), None)
    if top is None:
        return None
    body = [line for line in lines[top + 1 :] if not _COMMENT.match(line.cells[0])]
    header = lines[top]
    if body and all(_UNIT.fullmatch(cell) for cell in body[0].cells):
        names = zip_longest(header.cells, body.pop(0).cells, fillvalue="")
        header = CellLine(header.place, [with_unit(name, unit) for name, unit in names])
    return Cells(lines[:top], header, body, separator)

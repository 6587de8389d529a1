"""The cells of a persistence table, from a text file or a workbook."""

import re
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

from metops.core.errors import InputError
from metops.core.text import listed
from metops.records.persistence_headings import FORM, is_header, with_unit
from metops.records.small_tables import HEAD_BYTES, CellLine, content_of, sheets_of, text_splittings
from metops.records.sources import WORKBOOK_SIGNATURES

_MOST_BYTES = 10_000_000  # a table of twelve months and eighty levels takes a twentieth of this
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]$|N/?[AV]$|#+$)")  # but not a spreadsheet's #REF! or #N/A
_UNIT = re.compile(r"[^\d]{0,12}")


class Cells(NamedTuple):
    preamble: list[CellLine]
    header: CellLine
    body: list[CellLine]  # without blank lines and comments
    separator: str


def read_cells(path: Path) -> Cells:
    content = content_of(path, _MOST_BYTES + 1)
    if len(content) > _MOST_BYTES:
        remedy = "If it is a record, give it as the source itself."
        raise InputError("this file is too large for a persistence table.", remedy, where=str(path))
    if content.startswith(WORKBOOK_SIGNATURES):
        sheets = {name: cells for name, lines in sheets_of(path) if (cells := _around_header(lines, "\t"))}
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
        return path.is_file() and _of_text(content_of(path, HEAD_BYTES), path) is not None
    except InputError:
        return False


def _of_text(content: bytes, path: Path) -> Cells | None:
    for separator, lines in text_splittings(content, path):
        if found := _around_header(lines, separator):
            return found
    return None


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

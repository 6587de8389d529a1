"""The cells of a small table, from a text file or a workbook, before it is known which row is which."""

import csv
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from metops.core.errors import InputError
from metops.records.tables.decoding import encoding_of

HEAD_BYTES = 2**16


class CellLine(NamedTuple):
    place: str
    cells: list[str]


def content_of(path: Path, size: int) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(size)
    except OSError as error:
        raise InputError(
            f"cannot read this file ({error.strerror}).", "Check its name and folder.", where=str(path)
        ) from None


def text_splittings(content: bytes, path: Path) -> Iterator[tuple[str, list[CellLine]]]:
    """Each separator that the file could have, and its lines if it has."""
    text = content.decode(encoding_of(content[:HEAD_BYTES], None, str(path)), "replace")
    texts = re.split(r"\r*\n|\r", text.replace("\ufeff", "").replace("\0", "").rstrip("\x1a"))
    for separator in ",;\t| ":
        lines = [CellLine(f"{path}, line {n}", _split(line, separator)) for n, line in enumerate(texts, 1)]
        yield separator, lines


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":  # a heading may hold single spaces if wider ones part the columns
        is_wide = re.search(r"[a-z)]\s{2,}[a-z]", line, re.I)
        cells = re.split(r"\s{2,}" if is_wide else r"\s+(?![(\[%])", line.strip())
    else:
        cells = next(csv.reader([line[:100_000]], delimiter=separator, skipinitialspace=True), [])
    return [cell.strip() for cell in cells]


def sheets_of(path: Path) -> Iterator[tuple[str, list[CellLine]]]:
    from metops.records.tables.workbook import load_sheets

    for name, rows in load_sheets(path, None)[0].items():
        lines = []
        for number, row in enumerate(rows, 1):
            cells = [f"{cell:.15g}" if isinstance(cell, float) else str(cell).strip() for cell in row]
            lines.append(CellLine(f"{path} [{name}], row {number}", cells))
        yield name, lines

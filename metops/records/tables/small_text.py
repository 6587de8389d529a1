"""The lines, cells and numbers of a small text file, however it was saved."""

import csv
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from metops.core.errors import InputError
from metops.records.tables.decoding import encoding_of

LARGEST_FILE = 50_000_000  # bytes
SEPARATORS = ";\t|, "  # the comma comes late, since it may be a decimal one
_PLAIN = str.maketrans(",dD−_", ".ee-?")


@contextmanager
def lines_of(path: Path, formats: str) -> Iterator[list[str]]:
    """Errors in the block are placed in the file. `formats` names what the file should be."""
    try:
        yield _decoded(path, formats).splitlines()
    except InputError as error:
        where = f"{path}, {error.where}" if error.where.startswith("line") else str(path)
        raise InputError(error.problem, error.remedy, where=where) from None


def _decoded(path: Path, formats: str) -> str:
    try:
        with path.open("rb") as file:
            content = file.read(LARGEST_FILE + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"cannot be read ({reason}).", f"Give the path of {formats}.") from None
    if len(content) > LARGEST_FILE:
        raise InputError(
            f"it is larger than the limit of {LARGEST_FILE:,} bytes.", "Check that this is the file."
        )
    try:
        encoding = encoding_of(content, None, path.name)
    except InputError:
        raise InputError("this is not a text file.", f"Save it as {formats}.") from None
    # Byte-order marks also turn up inside files that were joined, and old ones end in a control-Z.
    return re.sub("[\ufeff\x1a\0]", "", content.decode(encoding, "replace"))


@contextmanager
def on_line(line: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(error.problem, error.remedy, where=f"line {line}") from None


def cells_of(line: str, separator: str) -> list[str]:
    line = line[:100_000]
    if separator == " ":  # a unit in brackets belongs to the word before it
        return re.findall(
            r"[^\s(\[]+(?:\s*[(\[][^)\]]{0,40}[)\]])?|[(\[][^)\]]{0,40}[)\]]", line.lstrip("# ")
        )
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])


def words_of(line: str) -> list[str]:
    """The fields of a line that holds no text with spaces, also after a spreadsheet has saved it."""
    line = line.replace('"', " ").strip().strip(",")
    spaced = [word.strip(",") for word in re.split(r"[\s;]+", line) if word.strip(",")]
    return spaced if len(spaced) > 2 or "," not in line else re.findall(r"[^\s;,]+", line)


def number_in(cell: str) -> float | None:
    """These files have no thousands, so a comma is a decimal one. Fortran may write its exponents with a D."""
    try:
        value = float(cell.translate(_PLAIN))
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def is_error(cell: str) -> bool:
    """What a spreadsheet leaves of a formula that failed, such as #N/A or #DIV/0!."""
    return bool(re.match(r'[\s"]*#(N/[AV]|[A-Z/0]+[!?])', cell))


def is_comment(line: str) -> bool:
    return line.lstrip().startswith("#") and not is_error(line)


def number(cell: str, what: str) -> float:
    if (value := number_in(cell)) is None:
        found = f"'{cell.strip():.40}', not a number" if cell.strip() else "empty"
        raise InputError(f"the {what} is {found}.", "Put the value in, or take the row out.")
    return value

"""Numbers as people write them: decimal commas, grouped thousands, units, points of the compass."""

import re
import unicodedata
from typing import NamedTuple

import numpy as np
import pandas as pd

from metops.core.types import Floats
from metops.records.headings import unit_of

MISSING_WORDS = frozenset(
    ("", "nan", "-nan", "na", "n/a", "n.a.", "#n/a", "#nv", "<na>", "nat", "null", "none", "nil", "mm", "missing",
     "nd", "n/d", "-", "--", "---", "–", "—", ".", "?", "*", "**", "***", "****", "*****")
)  # fmt: skip
_COMPASS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
_BEARINGS = {point: 22.5 * index for index, point in enumerate(_COMPASS.split())}
_NUMBER = re.compile(r"([-+]?(?:\d[\d.,]*|[.,]\d+)(?:[eE][-+]?\d+)?) ?(\D[^\d]{0,8})?", re.ASCII)
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[ '’](?=\d{3}\b)")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}


class Numbers(NamedTuple):
    values: Floats
    unreadable: np.ndarray  # the rows that hold something else than a number or a word for a missing one
    unit: str = ""  # if the cells carry one


def number_and_unit(cell: str) -> tuple[str, str] | None:
    text = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("–", "-")
    text = text.strip().lstrip("'=").strip('"')
    found = _NUMBER.fullmatch(_SPACED_THOUSANDS.sub("", text))
    if not found or (found[2] and found[2] != "%" and not unit_of(found[2])):
        return None
    return found[1], found[2] or ""


def looks_like_number(cell: str) -> bool:
    found = number_and_unit(cell)
    return found is not None and not re.fullmatch(r"\d+\.\d{1,2}\.\d+\.?", found[0])  # that is a date


def could_be_thousands(cell: str) -> bool:
    return any(grouped.fullmatch(cell) for grouped in _GROUPED.values())


def decimal_mark(rows: list[list[str]], separator: str) -> str:
    """What the first rows show. `1,234` alone shows nothing, and then the separator decides."""
    cells = [cell for row in rows for cell in row if ("," in cell or "." in cell) and looks_like_number(cell)]
    telling = [cell for cell in cells if not could_be_thousands(cell)]
    if telling:
        return "," if any(cell.rfind(",") > cell.rfind(".") for cell in telling) else "."
    return "," if separator != "," and cells and all("," in cell for cell in cells) else "."


def to_numbers(column: pd.Series, decimal: str, *, bearings: bool = False, small: bool = False) -> Numbers:
    """`small` says that a column with nothing but the likes of `1,234` is not in thousands."""
    if column.dtype.kind in "iufb":
        values = column.to_numpy() if column.dtype == np.float64 else column.to_numpy(float, na_value=np.nan)
        return Numbers(values, np.empty(0, int))
    try:
        codes, distinct = pd.factorize(column)
    except TypeError:  # cells that hold lists
        codes, distinct = pd.factorize(column.astype(str))
    cells = distinct.tolist()
    written = [number_and_unit(str(cell)) if not isinstance(cell, int | float) else None for cell in cells]
    units = {unit_of(found[1]) for found in written if found and found[1]}
    grouping = _grouping_mark([found[0] for found in written if found], decimal, small)
    numbers, unreadable = np.full(len(cells) + 1, np.nan), np.zeros(len(cells) + 1, bool)
    for index, (cell, found) in enumerate(zip(cells, written, strict=True)):
        try:
            if isinstance(cell, int | float):
                numbers[index] = cell
            elif found and len(units) < 2:
                numbers[index] = float(found[0].replace(grouping, "").replace(",", "."))
            elif str(cell).strip().casefold() not in MISSING_WORDS:
                numbers[index] = (_BEARINGS if bearings else {})[str(cell).strip().upper()]
        except (ValueError, KeyError, OverflowError):
            unreadable[index] = True
    unit = next((found[1] for found in written if found and found[1]), "")
    return Numbers(numbers[codes], np.flatnonzero(unreadable[codes]), unit)


def _grouping_mark(cells: list[str], decimal: str, small: bool) -> str:
    """The mark that groups thousands in this column, or a space if none does."""
    for cell in cells:
        if "," in cell and "." in cell:
            return min(".,", key=cell.rfind)
    other = "." if decimal == "," else ","
    marked = [cell for cell in cells if other in cell]
    if not marked or not all(_GROUPED[other].fullmatch(cell) for cell in marked):
        return " "
    # 1,013 beside 998 is a thousand; beside nothing more than 2 it is one.
    rest = [float(found[0]) for cell in cells if other not in cell and (found := re.match(r"\d+", cell))]
    return " " if (max(rest) < 100 if rest else small) else other

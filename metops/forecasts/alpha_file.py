"""Alpha factors as a CSV file: a row for each planned time, a column for each design Hs, and one for wind."""

import re
from datetime import timedelta
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from metops.core.clock import parse_duration
from metops.core.errors import InputError
from metops.records.tables.small_text import SEPARATORS, cells_of, is_comment, lines_of, number, on_line

_FORM = "Begin the table with a row such as 'planned (h),hs 1,hs 2,hs 4,wind', then '12,0.65,0.76,0.79,0.8'."
_SOURCE = re.compile(r'[#"\s]*source[\s"]*[:=,;\t|](.*)', re.IGNORECASE)
_SIZE = r"[\s_=<>≤≥]*(\d*[.,]?\d+)\s*"
_HEIGHT = re.compile(rf"(?:design )?(?:hs)?{_SIZE}(?:m|\(m\)|\[m\])?")
_TIME = re.compile(rf"(?:t[ _]?pop)?{_SIZE}([a-z]*)")
_PLANNED_HEADING = re.compile("planned|t[ _]?pop")
_WIND, _PLANNED = "wind", "planned"


def read_alpha_file(path: Path) -> dict[str, Any]:
    """The keys of an `AlphaTable`."""
    with lines_of(path, "a CSV file") as lines:
        header = _header(lines)
        top, columns = header.index_of_line, header.columns
        rows: dict[timedelta, dict[float | str, float]] = {}
        for line, text in enumerate(lines[top + 1 :], top + 2):
            cells = cells_of(text, header.separator)
            if is_comment(text) or not any(re.match(r"\W*\d", cell) for cell in cells):
                continue
            with on_line(line):
                time, factors = _row(cells, header)
                if rows.setdefault(time, factors) != factors:
                    raise InputError("this planned time is given twice.", "Keep one of the rows.")
        if not rows:
            raise InputError("there are no rows under the headings.", _FORM)
    heights = sorted(name for name in columns.values() if isinstance(name, float))
    sources = [found[1].strip(' \t",;|') for found in map(_SOURCE.match, lines) if found]
    return {
        "source": f"{sources[0]} ({path.name})" if sources and sources[0] else path.name,
        "hs": heights,
        "rows": {time: [row[hs] for hs in heights] for time, row in rows.items()},
        "wind": {time: row[_WIND] for time, row in rows.items()} if _WIND in columns.values() else None,
    }


def _plain(cell: str) -> str:
    return " ".join(cell.lower().split())[:100]


class _TableHeader(NamedTuple):
    index_of_line: int
    separator: str
    unit: str  # of the planned times
    width: int
    columns: dict[int, float | str]  # by their places: an Hs, `_WIND` or `_PLANNED`


def _header(lines: list[str]) -> _TableHeader:
    for separator, (index, text) in product(SEPARATORS, enumerate(lines[:200])):
        cells = list(map(_plain, cells_of(text, separator)))
        planned = next(filter(_PLANNED_HEADING.match, cells), None)
        if planned is None or not any(map(_HEIGHT.fullmatch, cells)):
            continue
        with on_line(index + 1):
            columns = {i: name for i, name in enumerate(map(_column, cells)) if name is not None}
            if len(set(columns.values())) < len(columns):
                raise InputError("two columns have the same heading.", "Keep one of them.")
        unit = re.search(r"[(\[](.*?)[)\]]", planned)
        return _TableHeader(index, separator, unit[1] if unit else "h", len(cells), columns)
    raise InputError("no row names the planned time and the design Hs of each column.", _FORM)


def _column(cell: str) -> float | str | None:
    if _PLANNED_HEADING.match(cell):
        return _PLANNED
    if _WIND in cell:
        return _WIND
    if not re.search(r"\d", cell):  # remarks
        return None
    if not (height := _HEIGHT.fullmatch(cell)):
        raise InputError(f"the heading '{cell:.40}' is neither an Hs in metres nor 'wind'.", _FORM)
    return number(height[1], "Hs")


def _row(cells: list[str], header: _TableHeader) -> tuple[timedelta, dict[float | str, float]]:
    if any(cell.strip() for cell in cells[header.width :]):
        remedy = "If the numbers have decimal commas, separate the columns with semicolons."
        raise InputError("this row has more values than there are headings.", remedy)
    written = {name: "".join(cells[place : place + 1]) for place, name in header.columns.items()}
    if not (time := _TIME.fullmatch(label := _plain(written.pop(_PLANNED)))):
        raise InputError(f"'{label:.40}' is not a planned time.", "Write it like 12 or 12h.")
    factors = {name: number(cell, "alpha factor") for name, cell in written.items()}
    if wrong := [factor for factor in factors.values() if not 0 < factor <= 1]:
        raise InputError(f"an alpha factor is {wrong[0]:g}.", "Give factors above 0 and up to 1.")
    return parse_duration(f"{time[1].replace(',', '.')}{time[2] or header.unit}"), factors

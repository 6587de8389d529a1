"""Where the headings and the data lie among the first rows of a text file or a sheet."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from metops.records.headings import ColumnHeading, tidied, unit_of
from metops.records.recognition import recognise
from metops.records.synonyms import parse
from metops.records.tables.numbers import MISSING_WORDS, looks_like_number
from metops.records.tables.stamps import is_clock, is_date, shape_of
from metops.records.tables.time_columns import role_of

Rows = list[list[str]]

_TALLEST_HEADER = 6  # rows that are not blank
_COMMENT = re.compile(r"^\s*(#+|%|//|!)\s*(?=[^\d\s]|$)")


@dataclass
class TableLayout:
    start: int  # the first row of data
    size: int  # how many of the rows seen are data
    header: int | None = None
    merit: int = 0  # how many of the headings are understood


def kind_of(cell: str) -> str:
    """`date`, `clock`, `number`, `blank` or `text`."""
    return "blank" if cell.casefold() in MISSING_WORDS else _kind_of_shape(shape_of(cell[:60]))


@lru_cache(maxsize=4096)
def _kind_of_shape(shape: str) -> str:
    if looks_like_number(shape):
        return "number"
    return "date" if is_date(shape) else "clock" if is_clock(shape) else "text"


def is_data(row: list[str]) -> bool:
    if len(row) < 2 or row[0].startswith("#"):
        return False
    kinds = [kind_of(cell) for cell in row]
    numbers, texts = kinds.count("number"), kinds.count("text")
    if "date" in kinds:
        return numbers > 0 or (texts == 0 and kinds.count("date") == 1)
    return numbers >= 2 and numbers > texts


def find_layout(rows: Rows) -> TableLayout | None:
    """Notes above a table can hold dates and numbers too, so the rows under the best headings win."""
    runs: list[TableLayout] = []
    above: list[int] = []
    for index, row in enumerate(rows):
        if not is_data(row):
            if any(row):
                above.append(index)
        elif above or not runs:
            runs.append(_under_headings(rows, index, above))
            above = []
        else:
            runs[-1].size += 1
    if not runs:
        return None
    best = max(runs, key=lambda run: (run.merit, run.size))
    # An earlier table with headings of its own is data too, and must not be passed over as a title.
    first = next(
        run for run in runs if run is best or min(run.merit, run.size) >= 2 or _same(rows, run, best)
    )
    return replace(first, size=sum(run.size for run in runs if run.start >= first.start))


def _same(rows: Rows, one: TableLayout, other: TableLayout) -> bool:
    return one.header is not None and other.header is not None and rows[one.header] == rows[other.header]


def _under_headings(rows: Rows, start: int, above: list[int]) -> TableLayout:
    kinds = [kind_of(cell) for cell in rows[start]]
    if "date" in kinds:  # the first rows may have a time and only words for values
        column = kinds.index("date")
        while above and len(rows[above[-1]]) == len(kinds) and kind_of(rows[above[-1]][column]) == "date":
            start = above.pop()
    above, width = above[-_TALLEST_HEADER:], len(_trimmed(rows[start]))

    def merit(index: int) -> tuple[bool, int, bool, int]:
        cells = [cell for cell in uncommented(rows[index]) if cell]
        known = sum(
            role_of(cell) not in (None, "latitude", "longitude") or recognise(ColumnHeading(cell)) is not None
            for cell in cells[:200]
        )
        fits = width - 1 <= len(rows[index]) and len(cells) <= 2 * len(rows[start])
        return fits and not is_units(rows[index]), known, len(cells) >= width, index

    candidates = [index for index in above if len(rows[index]) > 1 or index == above[-1]]
    header = max(candidates, key=merit, default=None)
    if header is None or (len(rows[header]) < 2 and not merit(header)[1]):
        return TableLayout(start, 1)
    # A first row with a spoilt time is not a remark.
    before = rows[start - 1]
    numeric = [kind == "number" for kind in kinds]
    alike = any(numeric) and [kind_of(cell) == "number" for cell in before] == numeric
    if start - 1 > header and alike and not before[0].startswith("#") and not is_units(before):
        start -= 1
    return TableLayout(start, 1, header, merit(header)[1])


def _trimmed(row: list[str]) -> list[str]:
    return row[: max((index + 1 for index, cell in enumerate(row) if cell), default=0)]


def uncommented(row: list[str]) -> list[str]:
    return [_COMMENT.sub("", row[0]), *row[1:]] if row else row


def is_units(row: list[str]) -> bool:
    """Whether a row gives units. `M` and `S` alone could be the headings of months and seconds."""
    cells = [cell for cell in uncommented(row) if cell]
    if not any(map(unit_of, cells)) or any(recognise(ColumnHeading(cell)) for cell in cells[:200]):
        return False
    fitting = [cell for cell in cells if unit_of(cell) or role_of(cell) or cell[0] in "([-%"]
    return 2 * len(fitting) >= len(cells)


def headings_of(rows: Rows, layout: TableLayout, width: int) -> list[ColumnHeading]:
    """One heading for each column, with what the rows round the names add: units, groups, descriptions."""
    if layout.header is None:
        return [ColumnHeading(f"column {number}", column=number) for number in range(1, width + 1)]

    def padded(row: list[str]) -> list[str]:
        return [tidied(cell) for cell in [*uncommented(row), *[""] * width][:width]]

    names = padded(rows[layout.header])
    below = [padded(row) for row in rows[layout.header + 1 : layout.start] if len(row) > 1]
    above = rows[layout.header - 1] if layout.header else []
    over = padded(above if len(above) == len(rows[layout.header]) else [])
    units = next((row for row in (*below, over) if is_units(row)), None)
    headings, group = [], ""
    for index, name in enumerate(names):
        # A merged cell spans the columns to its right, but what stands over the time is a title.
        group = "" if over is units or not index or role_of(name) else over[index] or group
        under = [row[index] for row in below if row is not units]
        unit = units[index] if units else next((cell for cell in under if unit_of(cell)), "")
        unit = unit[1:-1].strip() if unit[:1] + unit[-1:] in ("()", "[]") else unit
        if name:
            name = _qualified(name, group, under)
        elif over is not units:
            name = over[index]
        headings.append(ColumnHeading(name, unit, column=index + 1))
    return headings


def _qualified(name: str, group: str, under: list[str]) -> str:
    """`Hs` under `Swell` is not Hs, and `Speed` under `Wind` is the wind."""
    if role_of(name):
        return name
    for remark, both in ((group, "{1} {0}"), *((cell, "{0} {1}") for cell in under)):
        parsed, longer = parse(remark), both.format(name, remark)
        is_another = not parsed.unknown and parsed.ideas & {"other", "spread", "flag"}
        narrows = "part" in parsed.ideas or is_another
        alone, together = recognise(ColumnHeading(name)), recognise(ColumnHeading(longer))
        explains = together and not parsed.unknown and (not alone or alone.height != together.height)
        name = longer if narrows or explains else name
    return name

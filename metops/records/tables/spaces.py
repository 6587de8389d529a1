"""Tables separated by spaces, where neither a heading nor an empty cell has a clear end."""

import re

from metops.core.errors import InputError
from metops.records.tables.layout import Rows, is_data, kind_of, uncommented
from metops.records.tables.time_columns import role_of

_CELL = re.compile(r'"[^"]*"|[^ \t]+')
_HEADING = re.compile(r'"[^"]*"|(?:[^\s(\[]+|(?=[(\[]))(?:\s?(?:\([^()]*\)|\[[^\[\]]*\]))*\S*')


def split_at_spaces(line: str) -> list[str]:
    return [cell.strip('"') for cell in _CELL.findall(line)]


def aligned_header(line: str, first: list[str], rows: Rows) -> list[str]:
    """The split of a line of headings or units that gives one to each column, if there is one."""
    text = uncommented([line])[0].strip()
    widest = max((row for row in rows if is_data(row)), key=len, default=first)
    kinds = [kind_of(cell) for cell in widest]
    clock = next((i for i in range(1, len(kinds)) if kinds[i - 1 : i + 1] == ["date", "clock"]), None)
    words = split_at_spaces(text)
    with_units = [cell.strip('"') for cell in _HEADING.findall(text) if cell]
    for cells in (with_units, re.split(r"\s{2,}|\t", text), words):
        if len(cells) == len(widest):
            return cells
        # One heading may stand over both the date and the time of day.
        clock_is_headed = clock and cells[clock:] and role_of(cells[clock]) == "time"
        if clock and len(cells) == len(widest) - 1 and not clock_is_headed:
            return [*cells[:clock], "", *cells[clock:]]
    return words


def with_blanks_marked(body: bytes, width: int, first_line: int, source: str) -> bytes | None:
    """The rows with NaN in their empty cells, found from how the columns line up; None if there are none."""
    lines = [line.decode(errors="replace") for line in body.splitlines()]
    rows = [split_at_spaces(line) for line in lines]
    short = [index for index, row in enumerate(rows) if len(row) < width and is_data(row)]
    if short and short[-1] == len(lines) - 1 and not body.endswith((b"\n", b"\r")):
        short.pop()  # cut short, which is dealt with later
    if not short:
        return None
    full = next((lines[index] for index, row in enumerate(rows) if len(row) == width and is_data(row)), "")
    spans = [cell.span() for cell in _CELL.finditer(full)]
    for index in short:
        cells, homes = list(_CELL.finditer(lines[index])), []
        for cell in cells:
            left, right = cell.span()
            homes += [at for at, (start, end) in enumerate(spans) if left < end and start < right]
        # Single spaces line nothing up: a cell that is left out shifts the rest into its place.
        has_values = any(kind_of(cell[0]) == "number" for cell in cells)
        one_home_each = len(set(homes)) == len(homes) == len(cells)
        if not one_home_each or (has_values and "  " not in full + lines[index]):
            raise InputError(
                f"this row has {len(cells)} values for {width} columns, and it is not clear which are missing.",
                "Write NaN for each missing value.",
                where=f"{source}, line {first_line + index}",
            )
        placed = dict(zip(homes, (cell[0] for cell in cells), strict=True))
        lines[index] = " ".join(placed.get(at, "NaN") for at in range(width))
    return "\n".join(lines).encode()

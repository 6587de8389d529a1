"""Finding the table of tasks in a sheet: its rows of headings, and which of its columns are read."""

import re
from dataclasses import dataclass, field, replace
from difflib import get_close_matches

from metops.core.errors import InputError, collecting_faults
from metops.records.synonyms import plain
from metops.records.tables.numbers import looks_like_number
from metops.task_sheets.cells import Cell, decimal_shown_by, is_unit
from metops.task_sheets.columns import DURATIONS, FIELDS, TaskColumn, column_of, could_change_the_answer
from metops.task_sheets.grid import MOST_ROWS, CellGrid

KINDS = {
    **dict.fromkeys(("task", "activity"), "task"),
    **dict.fromkeys(("block", "group", "phase", "repeat", "summary", "heading"), "block"),
    **dict.fromkeys(("linked", "linked group"), "linked"),
    **dict.fromkeys(("total", "subtotal"), "total"),
    "milestone": "milestone",
}
MODES = {"single pass": "single_pass", "interruptible": "interruptible", "wait": "wait"}
UNREAD = ("note", "total", "unknown")
TO_IGNORE = "If it has no bearing on the answer, begin its heading with 'Note'."

_TITLE_ROWS = 100
_NAMES = ("name", "description")
_MAY_RECUR = (*UNREAD, "group", "repeat")
_HINTS = {
    r"\bwindow": "For a window that is longer than the task, give the difference under 'Contingency (h)'. ",
    r"\b(duration|hours)\b": "Head the time of one pass 'Duration (h)'. ",
    r"\b((no|number) of|off|pcs|pieces|amount|locations)\b": "Head a number of times 'Repeat'. ",
}
_USUAL_HEADINGS = [
    name.replace("_", " ").capitalize()
    for name in (*FIELDS, "milestone", "linked", "daylight", "interruptible")
]
_ID = re.compile(r"[A-Za-z]{0,3}[-. ]?\d[\d.]*[a-z]?")


@dataclass
class TaskTable:
    grid: CellGrid
    header: int  # the row of the headings
    start: int  # the first row below them
    columns: list[TaskColumn]
    decimal: str = ""
    notes: list[str] = field(default_factory=list)  # on how it was read
    warnings: list[str] = field(default_factory=list)

    @property
    def rows(self) -> range:
        return range(self.start, len(self.grid.rows))

    def having(self, *roles: str) -> list[TaskColumn]:
        return [column for column in self.columns if column.role in roles]

    def cell(self, row: int, column: TaskColumn) -> Cell:
        cell = self.grid.cell(row, column.index)
        return replace(cell, decimal=self.decimal) if cell.text else cell

    def filled(self, column: TaskColumn) -> list[Cell]:
        return [cell for row in self.rows if not (cell := self.grid.cell(row, column.index)).is_empty]

    def place(self, row: int, column: TaskColumn) -> str:
        return self.grid.place(row, column.index, column.heading)


def find_table(grid: CellGrid) -> TaskTable | None:
    """The first row that has headings for a name and for a duration. What stands above it is a title."""
    for row, cells in enumerate(grid.rows[:_TITLE_ROWS]):
        names = [i for i, cell in enumerate(cells) if _role(cell) in _NAMES]
        if not names:
            continue
        start = row + 1
        while start < row + 3 and _continues_the_headings(grid, start, names[0]):
            start += 1
        table = TaskTable(grid, row, start, _columns(grid, range(row, start), names[0]))
        if any(column.role in DURATIONS or "duration" in column.heading.lower() for column in table.columns):
            return table
    return None


def _role(cell: Cell) -> str:
    return column_of(cell.text).role if 0 < len(cell.text) < 200 else "unknown"


def _continues_the_headings(grid: CellGrid, row: int, name: int) -> bool:
    """As a row of units does, or `Min`, `Most likely` and `Max` under `Duration`."""
    cells = [cell for cell in (grid.rows[row : row + 1] or [[]])[0] if not cell.continues]
    own = grid.cell(row, name)
    if not (own.continues or re.fullmatch(r"[\W_]*(units?|text)?[\W_]*", own.text, re.IGNORECASE)):
        return False
    if any(looks_like_number(cell.text) for cell in cells):
        return False
    return any(is_unit(cell.text) or _role(cell) in ("limit", *DURATIONS) for cell in cells)


def _columns(grid: CellGrid, rows: range, name: int) -> list[TaskColumn]:
    columns, width = [], max(map(len, grid.rows))
    for index in range(width):
        first, *below = (grid.cell(row, index) for row in rows)
        parts = [cell.text for cell in below if not (cell.is_empty or cell.continues or index == name)]
        has_own_name = any(not is_unit(part) for part in parts)
        spanning = grid.spanning(rows.start, index, name + 1) if has_own_name and index > name else first.text
        parts = [
            f"({part.strip('()[]')})" if is_unit(part) and part.lower() != "min" else part for part in parts
        ]
        column = column_of(" ".join([spanning, *parts])[:200])
        if column.role == "min" and parts == ["min"] and not column.unit:
            column = column_of(f"{spanning} (min)")
        # A band above several headings, such as `Start limits` or `Duration (h)`, is a part of each.
        band = grid.spanning(rows.start - 1, index, name + 1)
        banded = column_of(f"{band} {column.heading}"[:200])
        if band and not band.endswith(":") and _adds_to(column, banded):
            column = banded
        columns.append(replace(column, index=index))
    return columns


def _adds_to(own: TaskColumn, banded: TaskColumn) -> bool:
    is_same = (banded.role, banded.variable) == (own.role, own.variable) and own.role in ("limit", *DURATIONS)
    gains_unit = banded.unit and not own.unit
    return is_same and bool(gains_unit or banded.key != own.key or (banded.operator and not own.operator))


def settle_columns(table: TaskTable) -> None:
    """Decide what the headings leave open, and refuse a column that cannot safely be read or left out."""
    if table.grid.is_cut:
        remedy = "Delete any stray cells below the tasks, and use a Repeat column for work that recurs."
        raise InputError(f"it has more than {MOST_ROWS:,} rows.", remedy, where=str(table.grid))
    if table.grid.separator == ",":
        _refuse_shifted_rows(table)
    table.columns = [column for column in table.columns if column.heading or table.filled(column)]
    table.columns = [_id_settled(table, each) if each.role == "id" else each for each in table.columns]
    _choose_names(table)
    table.columns = [_type_settled(table, each) if each.role == "type" else each for each in table.columns]
    read = [column for column in table.columns if column.role not in (*UNREAD, "id", "name", "group")]
    texts = [cell.text for column in read for cell in table.filled(column) if not cell.is_number]
    table.decimal = decimal_shown_by(texts) or ("." if table.grid.separator == "," else "")
    seen: dict[tuple[str, ...], TaskColumn] = {}
    with collecting_faults() as check:
        for column in table.columns:
            with check():
                _check_column(table, column, seen)
    if not table.having(*DURATIONS):
        remedy = "Head the column of durations as in 'Duration (h)'."
        raise InputError(
            "no column of durations is understood.", remedy, where=f"{table.grid}, row {table.header + 1}"
        )


def _refuse_shifted_rows(table: TaskTable) -> None:
    """A comma within a name or a number moves the rest of its row into other columns."""
    rows, width = table.grid.rows, len(table.grid.rows[table.header])
    usual = min((len(rows[row]) for row in table.rows if len(rows[row]) >= width), default=width)
    for row in table.rows:
        if len(rows[row]) > usual or any(cell.text for cell in rows[row][width:]):
            remedy = "Put quotes round a name or a number that has a comma in it."
            where = table.grid.place(row, len(rows[row]) - 1)
            raise InputError("this cell stands under no heading.", remedy, where=where)


def _id_settled(table: TaskTable, column: TaskColumn) -> TaskColumn:
    """`Number` can also be how often a task is done, and `Sequence` whose work it is."""
    texts, words = [cell.text for cell in table.filled(column) if not cell.continues], plain(column.heading)
    is_count = words in ("", "no", "nr", "num", "number") and column.index > table.having(*_NAMES)[0].index
    is_owner = words == "sequence" and not all(map(_ID.fullmatch, texts))
    if is_owner or (is_count and len(set(texts)) < len(texts)):
        remedy = f"Head a number of times 'Repeat', and give each sequence its own sheet. {TO_IGNORE}"
        raise InputError(
            "this column does not number the rows.", remedy, where=table.place(table.header, column)
        )
    return column


def _choose_names(table: TaskTable) -> None:
    """`Task` may hold numbers and `Description` the names. Of several columns of numbers, the first is read."""

    def holds_ids(column: TaskColumn) -> bool:
        cells = table.filled(column)
        return sum(bool(_ID.fullmatch(cell.text)) for cell in cells) >= len(cells) / 2

    candidates = table.having(*_NAMES)
    name = min(candidates, key=lambda each: (holds_ids(each), each.role != "name", -len(table.filled(each))))
    ids = [each for each in table.columns if each.role == "id" or (each in candidates and holds_ids(each))]
    ids = sorted((each for each in ids if each != name), key=lambda each: "wbs" not in each.heading.lower())
    roles = dict.fromkeys([*candidates, *ids], "note") | dict.fromkeys(ids[:1], "id") | {name: "name"}
    table.columns = [replace(column, role=roles.get(column, column.role)) for column in table.columns]


def word_of(cell: Cell) -> str:
    return plain(cell.text)


def _type_settled(table: TaskTable, column: TaskColumn) -> TaskColumn:
    """`Type` can also hold modes, or the planner's own classes such as `Transit`."""
    words = set(map(word_of, table.filled(column)))
    if words & {"single pass", "interruptible"} or any(
        re.search("interrupt|continuous", word) for word in words
    ):
        return replace(column, role="mode")
    return column if not words or words & KINDS.keys() else replace(column, role="unknown")


def _check_column(table: TaskTable, column: TaskColumn, seen: dict[tuple[str, ...], TaskColumn]) -> None:
    where, formats = table.place(table.header, column), table.grid.formats
    if column.role == "unknown":
        _refuse_if_weighty(table, column)
    if column.role in UNREAD or not table.filled(column):
        return
    is_hidden = formats and any(column.index in hidden for hidden in formats.hidden_columns)
    if is_hidden or table.cell(table.header, column).struck:
        remedy = "Show it as the others are if it counts, or delete it."
        raise InputError(f"this column is {'hidden' if is_hidden else 'struck out'}.", remedy, where=where)
    meaning = (column.role.replace("likely", "duration"), column.key, column.variable, column.operator[:1])
    if column.role not in _MAY_RECUR and (other := seen.setdefault(meaning, column)) is not column:
        is_either = {column.role, other.role} == {"duration", "likely"}  # each row is checked
        if not is_either:
            problem = f"this column says the same thing as '{other.heading}'."
            raise InputError(problem, "Delete one, or begin its heading with 'Note'.", where=where)


def _refuse_if_weighty(table: TaskTable, column: TaskColumn) -> None:
    cells = table.filled(column)
    if not column.heading:
        for row in table.rows:
            if _is_like_a_limit(cell := table.cell(row, column)) or (
                looks_like_number(cell.text) and column.index > table.having("name")[0].index
            ):
                remedy = "Give the column a heading."
                raise InputError(
                    f"'{cell.text}' stands under no heading.", remedy, where=table.place(row, column)
                )
        return
    meant = get_close_matches(column.heading.partition("(")[0].strip().capitalize(), _USUAL_HEADINGS, 1, 0.8)
    if cells and (meant or could_change_the_answer(column) or any(map(_is_like_a_limit, cells))):
        hints = (hint for words, hint in _HINTS.items() if re.search(words, plain(column.heading)))
        guess = f"Did you mean '{meant[0]}'? " if meant else next(hints, "")
        raise InputError(
            "this column is not understood, and leaving it out could change the answer.",
            f"{guess}Head a limit as in 'Max Hs (m)' or 'Min visibility (km)', and another key of a task by its "
            f"name, as in 'Restart delay (h)'. {TO_IGNORE}",
            where=table.place(table.header, column),
        )


def _is_like_a_limit(cell: Cell) -> bool:
    found = re.fullmatch(r"[\d.,]+ ?(\D+)", cell.text)
    return bool(re.search(r"[<>≤≥]=? ?\d", cell.text) or (found and is_unit(found[1])))

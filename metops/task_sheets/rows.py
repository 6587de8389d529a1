"""Each row of a task sheet by itself: what it is, and the keys that its cells give."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import compress
from typing import Any

from metops.core.clock import hours
from metops.core.errors import InputError, changing_faults, collecting_faults, suggest
from metops.core.types import Key
from metops.records.synonyms import plain
from metops.task_sheets.cells import Cell
from metops.task_sheets.columns import DURATIONS, FIELDS, TaskColumn, column_of, is_time
from metops.task_sheets.limits import limit_in, limits_in
from metops.task_sheets.table import KINDS, MODES, UNREAD, TaskTable, word_of

SAY_TASK = "If it is a task, write 'task' in a column 'Type'."

_TOTAL_WORD = (
    r"(sub ?)?totals?|sum|summe|zwischensumme|gesamt|gesamtdauer|totaal|totalt|totale|somme|overall|σ"
)
_TOTAL = re.compile(
    rf"((grand|net|project|campaign) )?({_TOTAL_WORD})"
    r"( (net|duration|time|hours|h|days|d|campaign|project))*( (per|for|of|excl|incl)\b.*)?"
)
_REMARK = re.compile(
    r"(notes?|nb|remarks?|sources?) ?\d* ?([:.)-]|$)|(prepared|checked|approved) by|end of (list|table)|[*#] ",
    re.IGNORECASE,
)
_SETTING = re.compile(r"\b(day ?rate|standby rate|costs?|number of|no of|average)\b")
_OUTLINE_NUMBER = re.compile(r"[A-Za-z]{0,3}\d*([.,]\d+)*\.?")
_OF_LAW = {"min": "min", "duration": "mode", "likely": "mode", "max": "max"}


@dataclass
class TaskRow:
    """A task, a milestone, a total or the heading of a group. A group that has no row of its own is one too."""

    row: int
    name: str = ""
    kind: str = ""  # as in `KINDS`
    is_typed: bool = False  # its kind is stated, not inferred
    keys: dict[str, Any] = field(default_factory=dict)
    places: dict[Key, str] = field(default_factory=dict)  # of its keys; the row's own is under ()
    cells: dict[str, Cell] = field(default_factory=dict)  # by role
    level: int | None = None
    labels: list[str] = field(default_factory=list)  # one for each column of groups
    counts: list[int | None] = field(default_factory=list)  # one for each column of repeats
    link: str = ""
    after_gap: bool = False
    stands_out: bool = False  # by its type face or its capitals
    members: list["TaskRow"] = field(default_factory=list)

    @property
    def count(self) -> int | None:
        return self.counts[-1] if self.counts else None

    @property
    def outline_number(self) -> tuple[str, ...]:
        text = self.cell("id").text
        parts = (
            re.split("[.,]", re.sub(r"([.,]0+)*\.?$", "", text)) if _OUTLINE_NUMBER.fullmatch(text) else []
        )
        return tuple(filter(None, parts))

    @property
    def hours(self) -> float:
        """Its own duration, or the most likely; 0 if it has none that can be read."""
        duration = self.keys.get("duration", "")
        with suppress(InputError):
            return hours(duration.get("mode", "") if isinstance(duration, dict) else duration)
        return 0.0

    @property
    def is_named_total(self) -> bool:
        return bool(_TOTAL.fullmatch(plain(self.name)))

    @property
    def mentions_a_total(self) -> bool:
        return bool(re.search(rf"\b({_TOTAL_WORD})\b", plain(self.name)))

    @property
    def looks_like_a_heading(self) -> bool:
        return self.stands_out or self.name.endswith(":") or self.cell("name").spans_columns

    def cell(self, role: str) -> Cell:
        return self.cells.get(role, Cell())

    def fault(self, problem: str, remedy: str, key: str = "") -> InputError:
        return InputError(problem, remedy, where=self.places.get((key,), self.places[()]))


def read_rows(table: TaskTable) -> list[TaskRow]:
    found, after_gap = [], True
    spellings: dict[str, str] = {}  # one group is not two because its name is once in capitals
    with collecting_faults() as check:
        for row in table.rows:
            with check():
                if entry := _read_row(table, row):
                    entry.after_gap = after_gap
                    entry.labels = [spellings.setdefault(plain(each) or each, each) for each in entry.labels]
                    found.append(entry)
                after_gap = entry is None or entry.kind == "total"
    styles = [(entry.cell("name").bold, entry.name.isupper() and len(entry.name) > 4) for entry in found]
    for marked in zip(*styles, strict=True):
        if sum(marked) <= len(found) / 2:
            for entry in compress(found, marked):
                entry.stands_out = True
    return found


def _read_row(table: TaskTable, row: int) -> TaskRow | None:
    """None for a row that says nothing of the work."""
    cells = {column: table.cell(row, column) for column in table.columns}
    entry = TaskRow(row, cells={column.role: cell for column, cell in cells.items()})
    given = [
        column
        for column, cell in cells.items()
        if not cell.is_empty and column.role not in (*UNREAD, "id", "name", "group", "level")
    ]
    named = _column_of_name(table, cells, has_duration=any(column.role in DURATIONS for column in given))
    entry.name, entry.cells["name"] = cells[named].name, cells[named]
    entry.places[()] = table.place(row, named)
    if not given and not re.search(r"\w", entry.name):
        return None
    if not given and _REMARK.match(entry.name):
        table.notes.append(f"Row {row + 1} is a remark.")
        return None
    _refuse_if_set_apart(table, entry, [named, *given])
    if not entry.cell("type").is_empty:
        _read_cells(table, entry, table.having("type"))
    if entry.kind == "total" or (not entry.kind and entry.is_named_total):
        entry.kind = "total"
        with suppress(InputError):
            _read_cells(table, entry, [column for column in given if column.role in ("duration", "likely")])
            for column in table.having("total")[:1] if "duration" not in entry.keys else ():
                entry.keys["duration"] = cells[column].time(column.unit)
        return entry
    entry.labels = [_label(cells[column]) for column in table.having("group")]
    entry.counts = [None] * len(table.having("repeat"))
    _read_cells(table, entry, [*given, *table.having("level")])
    _join_durations(table, entry)
    entry.places.setdefault(("duration",), table.place(row, table.having(*DURATIONS)[0]))
    entry.kind = entry.kind or _inferred_kind(entry)
    return entry


def _label(cell: Cell) -> str:
    return "" if cell.is_empty else cell.name


def _column_of_name(table: TaskTable, cells: dict[TaskColumn, Cell], has_duration: bool) -> TaskColumn:
    """A heading or a total can stand further to the left, or in the column of its group."""
    own = table.having("name")[0]
    others = [
        column
        for column, cell in cells.items()
        if column.role in ("group", "milestone")
        or (column.index < own.index and column.role in (*UNREAD, "id"))
        if re.search(r"[^\W\d]{3}", cell.text) and not cell.continues and cell.answer is None
        if not has_duration or column.role == "milestone" or re.search(_TOTAL_WORD, plain(cell.text))
    ]
    return own if cells[own].text or not others else others[-1]


def _refuse_if_set_apart(table: TaskTable, entry: TaskRow, columns: list[TaskColumn]) -> None:
    if table.grid.formats and entry.row in table.grid.formats.hidden_rows:
        raise entry.fault("this row is hidden or filtered out.", "Show it if it counts, or delete it.")
    cells = {column: table.cell(entry.row, column) for column in columns}
    for column, cell in cells.items():
        where = table.place(entry.row, column)
        if cell.struck:
            raise InputError(
                "this is struck out.", "Delete it, or take the line off if it counts.", where=where
            )
        if (
            column.role in DURATIONS
            and cell.text[:1].isalpha()
            and column_of(cell.text[:200]).role != "unknown"
        ):
            remedy = "Join the two under one row of headings, or move this one to another sheet."
            raise InputError("a second table begins here.", remedy, where=where)


def _read_cells(table: TaskTable, entry: TaskRow, columns: list[TaskColumn]) -> None:
    with collecting_faults() as check:
        for column in columns:
            where = table.place(entry.row, column)

            def placed(fault: InputError, where: str = where) -> InputError:
                return InputError(fault.problem, fault.remedy, where=where)

            with check(), changing_faults(placed):
                _read_cell(table, entry, column, where)


def _read_cell(table: TaskTable, entry: TaskRow, column: TaskColumn, where: str) -> None:
    cell, role = table.cell(entry.row, column), column.role

    def give(key: str, value: Any) -> None:
        if entry.keys.setdefault(key, value) != value:
            raise InputError(f"another cell of this row gives the {key} as {entry.keys[key]}.", "Keep one.")
        entry.places[key,] = where

    def add_limits(key: str, limits: list[str]) -> None:
        for limit in limits:
            entry.places[key, len(entry.keys.setdefault(key, []))] = where
            entry.keys[key].append(limit)
            entry.places.setdefault((key,), where)

    if cell.fault or (cell.formula and cell.text == "0" and role in DURATIONS and not entry.kind):
        remedy = (
            "Mend the formula, or open the workbook in a spreadsheet and save it so that it is calculated."
        )
        raise InputError(cell.fault or "this formula gives 0.", remedy)
    if cell.continues and role in DURATIONS:
        raise InputError("this duration is merged over several rows.", "Give each task its own.")
    match role:
        case "type":
            entry.kind, entry.is_typed = _chosen(cell, KINDS), True
        case "milestone":
            if cell.answer is not False:
                entry.kind, entry.is_typed = "milestone", True
                entry.name = entry.name if cell.answer else cell.name
        case "level":
            entry.level = _whole(cell, "Give each row a level: 1, or one more than that of its group.")
        case "repeat":
            count = _whole(cell, "Write how many times it is done, as a whole number.")
            entry.counts[table.having("repeat").index(column)] = count
            entry.places["repeat",] = where
        case "link":
            entry.link = "" if cell.answer is False else "yes" if cell.answer else cell.name
            entry.places["linked",] = where
        case "mode":
            give("mode", _chosen(cell, MODES))
        case "interruptible":
            if cell.yes_or_no():
                give("mode", "interruptible")
        case "daylight" | "daylight to start":
            add_limits(
                "limits" if role == "daylight" else "start_limits", ["daylight"] if cell.yes_or_no() else []
            )
        case "limit":
            add_limits(column.key, [limit_in(cell, column)])
        case "limits" | "start_limits":
            add_limits(role, limits_in(cell, column))
        case "reverse":
            if cell.yes_or_no():
                give(role, True)
        case "speed" if column.unit and not cell.is_structured and (found := cell.amount(cell.text)):
            give(role, f"{found[0]:.15g} {found[1] or column.unit}")
        case "law":
            give(role, word_of(cell))
        case "min" | "likely" | "max":
            give(role.replace("likely", "duration"), cell.time(column.unit))
        case _:
            give(role, value_in(cell, column))


def _chosen(cell: Cell, choices: dict[str, str]) -> str:
    if word_of(cell) not in choices:
        raise InputError(f"found '{cell.text:.80}'.", suggest(cell.text, dict.fromkeys(choices.values())))
    return choices[word_of(cell)]


def _whole(cell: Cell, remedy: str) -> int:
    found = re.fullmatch(r"[x×]? ?(\d{1,9})(?:[.,]0{1,2})? ?(?:[x×]|times)?", cell.text, re.IGNORECASE)
    if not found:
        raise InputError(f"found '{cell.text:.80}'." if cell.text else "this cell is empty.", remedy)
    return int(found[1])


def value_in(cell: Cell, column: TaskColumn) -> Any:
    """Of any key, going by the type of its field."""
    if cell.is_structured:
        return cell.structure()
    if is_time(column.role):
        return cell.time(column.unit)
    held = str(FIELDS[column.role].annotation)
    if re.search(r"\bstr\b", held):
        names = [name.strip() for name in cell.text.split(";")]
        return names if len(names) > 1 and held.startswith(("tuple", "dict")) else cell.text
    is_money = "[currency" in (FIELDS[column.role].description or "")
    if (found := cell.amount(cell.text.strip("$€£ "), large=is_money)) is None:
        return cell.text
    number, unit = found[0], found[1] or ("" if found[0] <= 1 else column.unit)
    return round(number / 100, 15) if unit == "%" else f"{number:.15g} {unit}" if unit else number


def _join_durations(table: TaskTable, entry: TaskRow) -> None:
    """The least, the most likely and the longest make one distribution."""
    keys, places = entry.keys, entry.places
    if keys.keys().isdisjoint({"min", "max", "law"}):
        return
    given = {role: keys.pop(role) for role in _OF_LAW if role in keys}
    law = keys.pop("law", None)
    if given.keys() == {"duration"} and law in (None, "fixed"):
        keys["duration"] = given["duration"]
        return
    if not given.keys() >= {"min", "max"}:
        remedy = "Give both the least and the longest duration, or neither."
        raise entry.fault(
            "a random duration needs a minimum and a maximum.", remedy, next(iter(given), "law")
        )
    places |= {("duration", _OF_LAW[role]): places[role,] for role in given}
    places["duration", "law"] = places["duration",] = places.get(("law",), places["min",])
    if law is None:
        law = "triangular" if "duration" in given else "uniform"
        table.notes.append(f"Durations with {'three' if 'duration' in given else 'two'} values are {law}.")
    times = {_OF_LAW[role]: time for role, time in given.items()}
    keys["duration"] = given["min"] if len(set(times.values())) == 1 else {"law": law, **times}


def _inferred_kind(entry: TaskRow) -> str:
    duration = entry.keys.get("duration", entry.keys.get("route"))  # a voyage has no other
    is_bare = entry.keys.keys() <= {"duration"}
    marked = re.fullmatch(r"(?:milestone\b|◆)\W*(.+)|(.+?)\W*\(milestone\)", entry.name, re.IGNORECASE)
    if not entry.name:
        raise entry.fault("this row has no name.", f"Name it or, if it is a total, write 'Total'. {SAY_TASK}")
    if is_bare and (re.fullmatch("0[a-z]+", str(duration)) or (marked and duration is None)):
        entry.name = marked[1] or marked[2] if marked else entry.name
        return "milestone"
    if duration is None:
        return "block"
    if is_bare and _SETTING.search(plain(entry.name)):
        raise entry.fault(
            f"'{entry.name}' does not look like a task.", f"Move it to another sheet. {SAY_TASK}"
        )
    if is_bare and entry.mentions_a_total:
        return "total"  # if its number bears that out
    return "task"

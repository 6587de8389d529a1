"""`read_task_sheet`: a file becomes the entries of a study's `tasks`, each with the cells that it came from."""

import re
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any, Unpack

from metops.core.errors import InputError, suggest
from metops.core.files import Fingerprint, fingerprint
from metops.core.text import first_few, listed
from metops.core.types import Key
from metops.records.sources import head_of
from metops.records.synonyms import parse
from metops.task_sheets.grid import CellGrid, read_grids
from metops.task_sheets.outline import outline, rows_of
from metops.task_sheets.rows import TaskRow, read_rows
from metops.task_sheets.table import TO_IGNORE, UNREAD, TaskTable, find_table, settle_columns


@dataclass(frozen=True, eq=False)
class TaskSheet:
    entries: list[Any]  # as a study file would give them
    places: dict[Key, str]  # by their keys within the list
    fingerprint: Fingerprint
    statement: str  # of how it was read
    warnings: list[str]

    def place_of(self, key: Key) -> str:
        """The cell of the key, or of its nearest parent."""
        return next(self.places[key[:n]] for n in range(len(key), -1, -1) if key[:n] in self.places)


def sheet_name(title: str) -> str:
    """Within what a workbook allows."""
    return re.sub(r"[\[\]:*?/\\\x00-\x1f]", " ", title)[:31].strip("' ") or "Tasks"


def read_task_sheet(path: Path, sheet: str | None = None, sequence: str = "") -> TaskSheet:
    """With no `sheet`, it reads the only one that has tasks, or else the one that is named after the `sequence`."""
    head_of(path)  # it refuses what is no file
    return _read(path, sheet, sequence, **fingerprint(path))


@lru_cache(maxsize=32)  # a ranking asks hundreds of times; the checksum shows a file that has changed
def _read(path: Path, sheet: str | None, sequence: str, /, **file: Unpack[Fingerprint]) -> TaskSheet:
    table = _chosen(path, read_grids(path), sheet, sequence)
    settle_columns(table)
    rows = read_rows(table)
    tree = outline(table, rows) if rows else []
    if not tree:
        remedy = "Give each task a row, with its name and its duration."
        raise InputError(
            "there are no tasks under the headings.", remedy, where=f"{table.grid}, row {table.start + 1}"
        )
    places: dict[Key, str] = {(): str(table.grid)}
    entries = [_entry(table, row, (index,), places) for index, row in enumerate(tree)]
    warnings = [*table.grid.warnings, *table.warnings, *_column_warnings(table)]
    # Reports go to clients, who have no use for the author's folders.
    warnings = [warning.replace(str(path), path.name) for warning in warnings]
    return TaskSheet(entries, places, file, _statement(table), warnings)


def _chosen(path: Path, grids: list[CellGrid], sheet: str | None, sequence: str) -> TaskTable:
    names = [grid.sheet for grid in grids if grid.sheet is not None]
    if sheet is None:
        grids = [grid for grid in grids if not (grid.formats and grid.formats.hidden)]
    elif not (grids := [grid for grid in grids if _is_called(grid, sheet)]):
        remedy = suggest(sheet, names) if names else "A text file has no sheets, so take 'sheet' out."
        raise InputError(f"there is no sheet '{sheet}'.", remedy, where=str(path))
    tables = list(filter(None, map(find_table, grids)))
    if not tables:
        raise InputError(
            "no list of tasks was found.",
            "It needs a row of headings, such as 'Activity', 'Duration (h)' and 'Max Hs (m)'. In a text file, "
            "separate the columns with commas, semicolons or tabs.",
            where=str(grids[0]) if len(grids) == 1 else str(path),
        )
    if not names:
        return max(tables, key=lambda table: sum(column.role != "unknown" for column in table.columns))
    own = [table for table in tables if sequence and _is_called(table.grid, sheet_name(sequence))]
    if len(tables) > 1 and not own:
        found = [table.grid.sheet for table in tables]
        remedy = f"Choose one, as in tasks: {{file: {path.name}, sheet: {found[0]}}}."
        raise InputError(f"the sheets {listed(map(repr, found))} each have tasks.", remedy, where=str(path))
    return (own or tables)[0]


def _is_called(grid: CellGrid, name: str) -> bool:
    return grid.sheet is not None and grid.sheet.strip().casefold() == name.strip().casefold()


def _entry(table: TaskTable, row: TaskRow, key: Key, places: dict[Key, str]) -> dict[str, Any]:
    places |= {(*key, *own): place for own, place in row.places.items()}
    if row.kind == "milestone":
        return {"milestone": row.name, **{name: value for name, value in row.keys.items() if _counts(value)}}
    entry = ({"name": row.name} if row.name else {}) | row.keys
    if row.kind == "task":
        return entry
    inner = "linked" if row.kind == "linked" else "tasks"
    if row.kind == "linked":
        table.notes.append(f"There is no waiting between the tasks of {rows_of(row.members)}.")
    elif row.count not in (None, 1):
        entry["repeat"] = row.count
        table.notes.append(f"The work of {rows_of(row.members)} is done {row.count} times.")
    members = [
        _entry(table, member, (*key, inner, index), places) for index, member in enumerate(row.members)
    ]
    return entry | {inner: members}


def _counts(value: Any) -> bool:
    """A milestone may show a duration of zero."""
    return not re.fullmatch("0[a-z]+", str(value))


def _statement(table: TaskTable) -> str:
    sheet = "" if table.grid.sheet is None else f"the sheet '{table.grid.sheet}' of "
    parts = [
        f"Tasks are read from {sheet}{table.grid.path.name}, under the headings in row {table.header + 1}."
    ]
    for column in table.having("limit"):
        if column.operator and table.filled(column):
            side = "highest" if column.operator[0] == "<" else "lowest"
            unit = ", in metres" if column.variable == "hs" and not column.unit else ""
            purpose = "beginning" if column.key == "start_limits" else "working"
            parts.append(f"'{column.heading}' is the {side} {column.variable} for {purpose}{unit}.")
    if unread := [f"'{column.heading}'" for column in table.having(*UNREAD) if column.heading]:
        parts.append(f"Not read: {listed(unread)}.")
    notes = list(dict.fromkeys(table.notes))
    return " ".join(
        [*parts, *notes[:20], *([f"There are {len(notes) - 20} more such remarks."] if notes[20:] else [])]
    )


def _column_warnings(table: TaskTable) -> list[str]:
    found = []
    unknown = [column for column in table.having("unknown") if table.filled(column)]
    if names := [repr(column.heading or f"column {column.index + 1}") for column in unknown]:
        found.append(f"{table.grid}: not understood, and left out: {first_few(names)}. {TO_IGNORE}")
    for column in table.having("limit"):
        is_significant = not parse(column.heading).ideas.isdisjoint({"significant", "third"})
        if column.variable == "hs" and not is_significant and table.filled(column):
            found.append(
                f"{table.place(table.header, column)}: this is taken as the significant wave height. To say so, "
                "head it 'Max Hs (m)'."
            )
    return found

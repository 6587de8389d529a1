"""Rows that add others up. Read as a task, one would double the work; read as a total, it checks the reading."""

import math
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import accumulate

from metops.core.clock import hours
from metops.core.errors import InputError
from metops.records.synonyms import plain
from metops.task_sheets.columns import TaskColumn
from metops.task_sheets.rows import SAY_TASK, TaskRow
from metops.task_sheets.table import TaskTable

_ROUNDING = 0.005  # a total may be given to three digits
COUNT_IN_NAME = re.compile(r"(?<!\w)([x×] ?\d+|\d+ ?([x×]|times|off))(?!\w)|\brepeat", re.IGNORECASE)
_ADDS_A_COLUMN = re.compile(r"(SUM\w*|SUBTOTAL)\(.*?\$?([A-Z]+)\$?\d+:\$?\2\$?\d+")


def _work(entries: list[TaskRow], passes: int = 1) -> Iterator[tuple[TaskRow, int]]:
    """Each task, and how often it is done."""
    for entry in entries:
        if entry.members:
            yield from _work(entry.members, passes * ((entry.count or 1) if entry.kind == "block" else 1))
        elif entry.kind == "task":
            yield entry, passes


def _is_among(time: float, sums: Iterable[float], tolerance: float = _ROUNDING) -> bool:
    return any(math.isclose(time, each, rel_tol=tolerance) for each in sums)


def check_summary(group: TaskRow) -> None:
    """The row of a group may show the time of its tasks, which is then not counted again."""
    if "duration" not in group.keys:
        return
    work = list(_work(group.members))
    once = sum(task.hours * passes for task, passes in work)
    sums = (0, sum(task.hours for task, _ in work), once, once * (group.count or 1))
    if not _is_among(group.hours, sums):
        raise group.fault(
            f"the rows below are nested under this one, but its {group.hours:g} h are not their {once:g} h.",
            "If it is their heading, empty this cell. If it is a task, put it in line with them.",
            "duration",
        )
    del group.keys["duration"]


def check_totals(table: TaskTable, rows: list[TaskRow], entries: list[TaskRow]) -> None:
    work = list(_work(entries))
    totals = [row for row in rows if row.kind == "total"]
    for total in totals:
        _check_total(table, total, work)
    for task, passes in work:
        if passes == 1 and not task.is_typed and COUNT_IN_NAME.search(task.name):
            table.warnings.append(
                f"{task.places[()]}: '{task.name}' is done once. If its name says how often, put that in a "
                "column 'Repeat'."
            )
    for column in table.having("total"):
        _check_column(table, column, work)
    tasks = [task for task, _ in work]
    if totals and tasks and tasks[0].row < totals[-1].row < tasks[-1].row and _ends_the_list(totals[-1]):
        raise next(task for task in tasks if task.row > totals[-1].row).fault(
            f"this stands below the total in row {totals[-1].row + 1}.",
            "Move it to another sheet or, if it is a part of the work, call that row a subtotal.",
        )
    for index, task in enumerate(tasks):
        is_copied = task.is_named_total and task.cell("duration").formula  # with the type of the row above
        if (is_copied or not task.is_typed) and _adds_up(tasks, index):
            remedy = f"If it is a total, name it 'Total'. If it is a heading, indent its tasks. {SAY_TASK}"
            if is_copied:
                remedy = "Give it the type 'total'."
            raise task.fault(f"the duration of '{task.name}' is the sum of other rows.", remedy, "duration")


def _ends_the_list(total: TaskRow) -> bool:
    return total.is_named_total and not re.search(r"sub|zwischen|\b(per|for|of)\b", plain(total.name))


def _check_total(table: TaskTable, total: TaskRow, work: list[tuple[TaskRow, int]]) -> None:
    table.notes.append(f"Row {total.row + 1} is a total, and is not counted.")
    above = [(task.hours, passes) for task, passes in reversed(work) if task.row < total.row]
    above = above or [(task.hours, passes) for task, passes in work]
    once = list(accumulate(time for time, _ in above))
    repeated = list(accumulate(time * passes for time, passes in above))
    stated = total.hours * (24 if "days" in plain(total.name) else 1)
    if not stated or not once or any(_is_among(each, [*once, *repeated]) for each in (stated, total.hours)):
        return
    problem = f"'{total.name}' is {total.hours:g} h, but the tasks add up to {repeated[-1]:g} h."
    if not (total.is_named_total or total.is_typed):
        raise InputError(problem, f"If it is a total, name it 'Total'. {SAY_TASK}", where=total.places[()])
    table.warnings.append(f"{total.places[()]}: {problem} Check that the sheet is read as you mean it.")


def _check_column(table: TaskTable, column: TaskColumn, work: list[tuple[TaskRow, int]]) -> None:
    """A total beside each task shows a repeat that was not understood."""
    if not plain(column.heading).startswith("total"):
        return
    once = accumulate(task.hours for task, _ in work)
    repeated = accumulate(task.hours * passes for task, passes in work)
    for (task, passes), *so_far in zip(work, once, repeated, strict=True):
        with suppress(InputError):
            stated = hours(table.cell(task.row, column).time(column.unit))
            # It may be the total for one pass of a group around the task.
            shares = (task.hours * times for times in range(1, passes + 1) if passes % times == 0)
            if task.hours and not _is_among(stated, (*shares, *so_far), 0.05):
                table.warnings.append(
                    f"{table.place(task.row, column)}: this is {stated:g} h, but '{task.name}' is read as "
                    f"{passes} × {task.hours:g} h. Check that the sheet is read as you mean it."
                )
                return


def _adds_up(tasks: list[TaskRow], index: int) -> bool:
    """Two rows often add up to a third by chance, so it takes more than that."""
    task = tasks[index]
    if _ADDS_A_COLUMN.search(task.cell("duration").formula):
        return True
    is_bare = task.keys.keys() == {"duration"}
    stands_out = task.mentions_a_total or (is_bare and task.looks_like_a_heading)
    if not (stands_out or (is_bare and index in (0, len(tasks) - 1))):
        return False
    for side in (tasks[index + 1 :], tasks[:index][::-1]):
        sums = list(accumulate(other.hours for other in side))
        if _is_among(task.hours, sums[1:] if stands_out else sums[2:][-1:], 1e-9):
            return True
    return False

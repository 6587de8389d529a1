"""The rows of a task sheet become a tree, by their levels, heading rows, columns of groups, links and repeats."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import groupby, pairwise, takewhile

from metops.sequencing.tasks import Linked, Repeat
from metops.task_sheets.rows import TaskRow
from metops.task_sheets.table import TaskTable
from metops.task_sheets.totals import COUNT_IN_NAME, check_summary, check_totals

_DEEPEST = 15
_WORK = ("task", "milestone")
_GROUP_KEYS = Repeat.model_fields.keys() | Linked.model_fields.keys()
_SHOW_MEMBERS = "indent its tasks, or put a heading row over what follows them"


def outline(table: TaskTable, rows: list[TaskRow]) -> list[TaskRow]:
    groups, repeats = table.having("group"), table.having("repeat")
    if len(repeats) > max(len(groups), 1) or 1 < len(repeats) < len(groups):
        remedy = "Keep one, or give each column of groups its own."
        raise rows[0].fault(f"there are {len(repeats)} columns of repeats.", remedy, "repeat")
    for depth in range(len(groups)):
        _fill_down(table, rows, depth)
    entries = _arranged(table, _nested(rows, 0))
    check_totals(table, rows, entries)
    return entries


def rows_of(entries: list[TaskRow]) -> str:
    last = entries[-1]
    while last.members:
        last = last.members[-1]
    first = entries[0].row + 1
    return f"row {first}" if last.row + 1 == first else f"rows {first} to {last.row + 1}"


def _holds(outer: TaskRow, inner: TaskRow) -> bool:
    if "total" in (outer.kind, inner.kind):
        return bool(outer.members)
    if outer.level is not None and inner.level is not None:
        return inner.level > outer.level
    if outer.kind == "milestone":
        return False
    number = outer.outline_number
    if number and len(inner.outline_number) > len(number):
        return inner.outline_number[: len(number)] == number
    if inner.cell("name").indent > outer.cell("name").indent:
        return True
    if (
        not inner.outline_number
        and _matters(outer)
        and any(len(row.outline_number) > 1 for row in outer.members)
    ):
        raise inner.fault(f"it is not clear whether this belongs to '{outer.name}'.", "Give it its number.")
    return False


def _nested(rows: list[TaskRow], depth: int) -> list[TaskRow]:
    """By a column of levels, by numbers such as 2 and 2.1, or by indentation."""
    entries: list[TaskRow] = []
    for row in rows:
        if entries and _holds(entries[-1], row):
            entries[-1].members.append(row)
        else:
            entries.append(row)
    for entry in entries:
        if entry.members and depth >= _DEEPEST:
            raise entry.fault(f"the groups are nested more than {_DEEPEST} deep.", "Flatten them.")
        entry.members = _nested(entry.members, depth + 1)
    return entries


def _arranged(table: TaskTable, entries: list[TaskRow]) -> list[TaskRow]:
    """Entries that stand side by side, in the groups that their headings and their cells put them in."""
    entries = _under_headings(table, entries)
    for entry in entries:
        if entry.members:
            _check_heading(entry)
            for member in entry.members:
                member.labels = [
                    "" if label in (entry.name, own) else label
                    for label, own in zip(member.labels, entry.labels, strict=False)
                ]
            entry.members = _arranged(table, entry.members)
            check_summary(entry)
            entry.kind = "linked" if entry.link or entry.kind == "linked" else "block"
            entry.link = ""
    return _by_label(table, entries, 0)


def _under_headings(table: TaskTable, entries: list[TaskRow]) -> list[TaskRow]:
    """A heading with nothing nested under it holds the rows down to the next heading or total."""
    found, index, is_headed = [], 0, False
    while index < len(entries):
        entry, index = entries[index], index + 1
        if entry.kind == "total":
            continue
        if entry.kind in ("block", "linked") and not entry.members:
            _check_it_is_a_heading(table, entry, is_headed, is_last=index == len(entries))
            if entry.level is None:
                entry.members = list(takewhile(partial(_follows, entry), entries[index:]))
            index += len(entry.members)
            is_headed = True
            if not entry.members:
                _leave_out(table, entry)
                continue
            if _matters(entry):
                _check_its_end(table, entry, entry.members, is_marked=index < len(entries))
        found.append(entry)
    return found


def _follows(heading: TaskRow, row: TaskRow) -> bool:
    labels = zip(heading.labels, row.labels, strict=False)
    is_same_group = all(own == other for own, other in labels if own and other)
    return row.kind in _WORK and not row.members and is_same_group


def _matters(group: TaskRow) -> bool:
    """Whether the answer depends on which rows it holds."""
    return bool((group.count or 1) != 1 or group.keys or group.link or group.kind == "linked")


def _check_it_is_a_heading(table: TaskTable, entry: TaskRow, follows_a_heading: bool, is_last: bool) -> None:
    """It could also be a task whose duration was forgotten."""
    if entry.is_typed or entry.name in entry.labels or (entry.looks_like_a_heading and not is_last):
        return
    is_repeated = (entry.count or 1) > 1 or entry.link
    if entry.keys.keys() <= _GROUP_KEYS and (is_repeated or entry.after_gap or follows_a_heading):
        if not is_repeated:
            table.warnings.append(
                f"{entry.places[()]}: '{entry.name}' has no duration, and is not counted as a task. If it is a "
                "heading, indent its tasks or end it with a colon."
            )
        return
    raise _no_duration(entry)


def _no_duration(entry: TaskRow) -> Exception:
    remedy = "Give it one, or 0 for a milestone. If it is the heading of a group, indent its tasks."
    return entry.fault(f"'{entry.name}' has no duration.", remedy, "duration")


def _leave_out(table: TaskTable, entry: TaskRow) -> None:
    if entry.keys.keys() - _GROUP_KEYS:
        raise _no_duration(entry)
    if _matters(entry):
        remedy = "Put its tasks under it, indented or on the next level. If it is a task, give it a duration."
        raise entry.fault(f"the group '{entry.name}' has no tasks.", remedy)
    table.notes.append(f"Row {entry.row + 1} has no duration and no tasks of its own, and is left out.")


def _check_its_end(table: TaskTable, group: TaskRow, members: list[TaskRow], is_marked: bool) -> None:
    """For a group whose rows are not marked one by one."""
    if stray := next((row for row in members[1:] if row.after_gap), None):
        problem = f"after the blank row, it is not clear whether this belongs to '{group.name}'."
        raise stray.fault(problem, f"If it does, delete the blank row. If not, {_SHOW_MEMBERS}.")
    if not is_marked:
        table.warnings.append(
            f"{group.places[()]}: nothing shows where '{group.name}' ends, so it is taken to hold "
            f"{rows_of(members)}. To say so, {_SHOW_MEMBERS}."
        )


def _check_heading(entry: TaskRow) -> None:
    if entry.keys.keys() - _GROUP_KEYS - {"duration"}:
        if "duration" not in entry.keys:
            raise _no_duration(entry)
        remedy = (
            "Put it in line with the rows below or, if it is their heading, give each of them its limits."
        )
        raise entry.fault("the rows below are nested under this one, but it has the keys of a task.", remedy)
    if entry.is_typed:
        return
    if re.match(r"(option|alternative|scenario)\b", entry.name, re.IGNORECASE):
        remedy = "Give each its own sheet, or write 'group' in a column 'Type' if this is a part of the work."
        raise entry.fault(f"'{entry.name}' looks like one of several alternatives.", remedy)
    counts = {member.count for member in entry.members if member.kind == "task"}
    if (entry.count or 1) > 1 and counts == {entry.count}:
        problem = f"both the group and each of its tasks are repeated {entry.count} times."
        raise entry.fault(problem, "Keep the number on the group's row alone.", "repeat")
    _check_name(entry)


def _check_name(group: TaskRow) -> None:
    if COUNT_IN_NAME.search(group.name) and all(row.count is None for row in (group, *group.members)):
        remedy = "Put the number in a column 'Repeat', or 1 if it is done once."
        raise group.fault(f"the name '{group.name}' seems to say how often the group is done.", remedy)


def _fill_down(table: TaskTable, rows: list[TaskRow], depth: int) -> None:
    """A group may be named on its first row alone, as merged cells are when they are saved as CSV."""
    tasks = [row for row in rows if row.kind in _WORK]
    if any(first.labels[depth] == second.labels[depth] != "" for first, second in pairwise(tasks)):
        return
    firsts = [(index, row) for index, row in enumerate(rows) if row.kind in _WORK and row.labels[depth]]
    for index, row in firsts:
        below = list(takewhile(partial(_is_ditto, row, depth), rows[index + 1 :]))
        group = _group(row.labels[depth], [row], row.counts[depth] if len(row.counts) > 1 else row.count)
        if below and _matters(group):
            if not tasks[0].labels[depth] and depth == 0:
                remedy = "Write the group's name on each of its rows, and name the group of the others."
                raise below[0].fault(f"it is not clear whether this belongs to '{group.name}'.", remedy)
            _check_its_end(table, group, [row, *below], is_marked=below[-1] is not rows[-1])
        for other in below:
            other.labels[depth] = row.labels[depth]


def _is_ditto(first: TaskRow, depth: int, row: TaskRow) -> bool:
    return row.kind in _WORK and row.labels[: depth + 1] == [*first.labels[:depth], ""]


def _runs(entries: list[TaskRow], key: Callable[[TaskRow], object]) -> Iterator[list[TaskRow]]:
    return (list(run) for _, run in groupby(entries, key))


def _group(name: str, members: list[TaskRow], count: int | None, kind: str = "block") -> TaskRow:
    first = members[0]
    places = {key: place for key, place in first.places.items() if set(key) <= {"repeat", kind}}
    return TaskRow(first.row, name, kind, places=places, counts=[count], members=members)


def _by_label(table: TaskTable, entries: list[TaskRow], depth: int) -> list[TaskRow]:
    if depth == len(table.having("group")):
        return _by_count(table, _by_link(entries))
    found = []
    for run in _runs(entries, lambda entry: entry.labels[depth]):
        label = run[0].labels[depth]
        if not label or all(entry.name == label and entry.members for entry in run):
            found += _by_label(table, run, depth + 1)
        elif all(entry.kind == "milestone" for entry in run):
            found += run
        else:
            group = _group(label, run, None)
            _check_name(group)
            _take_count(table, group, depth)
            group.members = _by_label(table, run, depth + 1)
            found.append(group)
    return found


def _take_count(table: TaskTable, group: TaskRow, depth: int) -> None:
    """A number that stands on each row of a group, or on the first alone, is the group's."""
    rows = [row for row in group.members if row.kind != "milestone" or row.count]
    is_own_column = depth < len(rows[0].counts) - 1
    has_inner = any(label for row in rows for label in row.labels[depth + 1 :])
    if not rows[0].counts or (not is_own_column and (has_inner or any(row.members for row in rows))):
        return
    column = depth if is_own_column else -1
    first, *others = (row.counts[column] for row in rows)
    if set(others) in ({first}, {None}, set()):
        group.counts = [first]
        for row in rows:
            row.counts[column] = None
        if first and others and not any(others):
            _take_the_first_rows(table, group, rows, depth)
    elif is_own_column or ((first or 1) > 1 and None in others):
        remedy = (
            "Write the group's number on each of its rows. To repeat a part of it, add a column 'Subgroup'."
        )
        raise group.fault(f"the rows of '{group.name}' differ in how often they are done.", remedy, "repeat")
    elif len({count for count in (first, *others) if (count or 1) > 1}) > 1:
        table.warnings.append(
            f"{group.places['repeat',]}: the rows of '{group.name}' differ in how often they are done, so each does "
            "all its passes before the next begins. For trips that each hold several piles, nest two groups."
        )


def _take_the_first_rows(table: TaskTable, group: TaskRow, rows: list[TaskRow], depth: int) -> None:
    """Where the first row speaks for the group, so does its learning."""
    if "learning" in rows[0].keys and not any("learning" in row.keys for row in rows[1:]):
        group.keys["learning"] = rows[0].keys.pop("learning")
        group.places["learning",] = rows[0].places["learning",]
    is_named_again = table.cell(rows[1].row, table.having("group")[depth]).text
    if (
        is_named_again
        and group.count != 1
        and table.having("repeat")[0].index > table.having("name")[0].index
    ):
        table.warnings.append(
            f"{group.places['repeat',]}: the {group.count} is taken to repeat all of '{group.name}', "
            f"{rows_of(rows)}. To say so, write it on each of them; to repeat one task, write 1 on the others."
        )


def _by_link(entries: list[TaskRow]) -> list[TaskRow]:
    found = []
    for run in _runs(entries, lambda entry: entry.link):
        if not run[0].link:
            found += run
            continue
        if len(run) == 1 and (run[0].count or 1) == 1:
            remedy = "Mark each task of the group, the first too, with the same word or letter."
            raise run[0].fault("this task is linked to no other.", remedy, "linked")
        if (run[0].count or 1) > 1 and any(row.count is None for row in run):
            remedy = (
                "Write the number on each row of the group or, to repeat one task, write 1 on the others."
            )
            raise run[0].fault(
                "it is not clear whether the whole linked group is repeated.", remedy, "repeat"
            )
        group = _group("" if run[0].link == "yes" else run[0].link, run, None, "linked")
        if len(run) > 1 and len({row.count for row in run}) == 1:
            group.counts = [run[0].count]
            for row in run:
                row.counts = []
        group.members = [_repeated([row]) for row in run]
        found.append(group)
    return found


def _by_count(table: TaskTable, entries: list[TaskRow]) -> list[TaskRow]:
    """Rows in succession that have one number are a cycle."""
    found = []
    for run in _runs(entries, lambda entry: None if entry.kind == "block" else entry.count):
        count = run[0].count
        if run[0].kind == "block" or count in (None, 1):
            found += run
            continue
        if len(run) > 1 and not run[-1].cell("repeat").continues:
            table.warnings.append(
                f"{run[0].places['repeat',]}: {rows_of(run)} are taken as one cycle that is done {count} times. To "
                "say so, give them one name in a column 'Group'; to repeat each by itself, give each its own."
            )
        found.append(_repeated(run))
    return found


def _repeated(run: list[TaskRow]) -> TaskRow:
    """A block around rows that have a number and are no block themselves."""
    first = run[0]
    if first.kind == "block" or first.count in (None, 1):
        return first
    group = _group(first.name if first.kind == "linked" and len(run) == 1 else "", run, first.count)
    if group.name:
        first.name = ""
    return group

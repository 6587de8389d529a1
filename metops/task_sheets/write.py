"""Task trees into a workbook or a CSV file."""

import csv
from collections.abc import Mapping, Sequence
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from metops.core.errors import InputError, changing_faults
from metops.core.text import printable
from metops.sequencing.tasks import Entry, Repeat, walk
from metops.task_sheets.layout import NAME, PlanTable, Value, plan_table, unmistakable
from metops.task_sheets.read import read_task_sheet, sheet_name

_HEADER_ROW = 2
_NARROWEST, _WIDEST = 10, 50  # characters
_MADE = datetime(2000, 1, 1)  # so that the same tasks give the same bytes


def sheet_names(titles: Sequence[str]) -> list[str]:
    names: list[str] = []
    for number, name in enumerate(map(sheet_name, titles), 1):
        while name.casefold() in map(str.casefold, names):
            name, number = f"{name[:26]} {number}", number + len(titles)
        names.append(name)
    return names


def write_sheets(path: Path, lists: Mapping[str, Sequence[Entry]], title: str) -> None:
    """`lists` are by the names of their sheets; a CSV file takes one. What is written is read back and compared."""
    is_text = path.suffix.lower() == ".csv"
    tables = {name: plan_table(entries, for_text=is_text) for name, entries in lists.items()}
    if is_text:
        _write_csv(path, *tables.values())
    else:
        _write_workbook(path, tables, title)
    for name, entries in lists.items():
        with changing_faults(lambda fault: _not_writable(fault.problem)):
            again = Repeat(tasks=read_task_sheet(path, None if is_text else name).entries).tasks
        if again != tuple(entries):
            kept = [entry for _, entry in walk(again, ())]
            changed = [entry for _, entry in walk(entries, ()) if entry not in kept]
            raise _not_writable(f"'{(changed or entries)[-1].name}' would be read back with other values.")


def _not_writable(reason: str) -> InputError:
    remedy = "Shorten any very long name, number or table, or keep these tasks in the study file."
    return InputError(f"the tasks cannot be written to a sheet as they are: {reason}", remedy)


def _write_csv(path: Path, table: PlanTable) -> None:
    def text(value: Value) -> str:
        return value if isinstance(value, str) else unmistakable(f"{value:.15g}")

    # Without the mark, a spreadsheet takes the file to be in the local code page.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        rows = [[text(row.get(heading, "")) for heading in table.headings] for row in table.rows]
        csv.writer(file).writerows([table.headings, *rows])


def _write_workbook(path: Path, tables: Mapping[str, PlanTable], title: str) -> None:
    book = xlsxwriter.Workbook(path, {"in_memory": True})
    book.set_properties({"created": _MADE})
    style = cache(lambda **keys: book.add_format({"valign": "top", **keys}))
    for name, table in tables.items():
        sheet = book.add_worksheet(name)
        words = [title or "Tasks", name] if len(tables) > 1 else [title or "Tasks"]
        sheet.write_string(0, 0, printable(": ".join(words)), style(bold=True, font_size=14))
        _fill(sheet, table, style)
        sheet.freeze_panes(_HEADER_ROW + 1, table.headings.index(NAME) + 1)
        sheet.repeat_rows(_HEADER_ROW)
        sheet.set_landscape()
        sheet.set_paper(9)  # A4
        sheet.fit_to_pages(1, 0)
    try:
        book.close()
    except FileCreateError as error:
        raise error.args[0] from None


def _fill(sheet: Any, table: PlanTable, style: Any) -> None:
    sheet.set_row(_HEADER_ROW, 48)
    for column, heading in enumerate(table.headings):
        values = [row.get(heading, "") for row in table.rows]
        is_name = heading == NAME
        longest = max(len(value) if isinstance(value, str) else len(f"{value:g}") for value in values)
        least = max(_NARROWEST, len(heading) // 2, *(len(word) + 4 for word in heading.split()))
        sheet.set_column(column, column, min(max(longest + (8 if is_name else 2), least), _WIDEST))
        common = {"text_wrap": True, "border": 1, "border_color": "#C8CED4"}
        common["align"] = "left" if is_name or longest > 2 * _NARROWEST else "center"
        header = style(**common, bold=True, bg_color="#1F3B57", font_color="white", valign="vcenter")
        sheet.write_string(_HEADER_ROW, column, heading, header)
        for number, (row, value) in enumerate(zip(table.rows, values, strict=True), _HEADER_ROW + 1):
            look = dict(common, italic=row["Type"] == "milestone")
            if row["Type"] in ("group", "linked"):
                look |= {"bold": True, "bg_color": "#E8EDF2"}
            if is_name:
                look |= {"indent": int(row["Level"]) - 1, "num_format": "@"}  # text, also when it is edited
            if isinstance(value, str):
                (sheet.write_string if value else sheet.write_blank)(number, column, value, style(**look))
            else:
                sheet.write_number(number, column, value, style(**look))

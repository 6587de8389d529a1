"""Task sheets as people write them, and what they should mean."""

from pathlib import Path

import pytest
import xlsxwriter

import metops
from metops.task_sheets.read import read_task_sheet


def text_file(text, name="tasks.csv", encoding="utf-8"):
    """Rows are parted by ` / `."""
    Path(name).write_bytes(text.replace(" / ", "\r\n").encode(encoding))
    return Path(name)


def workbook(rows, change=lambda sheet: None, name="tasks.xlsx"):
    """A cell is a value, or a value and its format, or a formula, its format and its result."""
    with xlsxwriter.Workbook(name) as book:
        for title, lines in (rows if isinstance(rows, dict) else {"Plan": rows}).items():
            sheet = book.add_worksheet(title)
            for number, line in enumerate(lines):
                for column, cell in enumerate(line):
                    value, style, *result = cell if isinstance(cell, tuple) else (cell, {})
                    sheet.write(number, column, value, book.add_format(style), *result)
        change(sheet)
    return Path(name)


def task(name, duration, *limits, **keys):
    return {"name": name, "duration": duration, "limits": limits, **keys}


def block(name, repeat, *tasks, **keys):
    return {"name": name, "repeat": repeat, "tasks": tasks, **keys}


def assert_reads_as(path, *entries, warning=None):
    assert metops.TaskSequence(tasks=path).tasks == metops.TaskSequence(tasks=entries).tasks
    warnings = read_task_sheet(path).warnings
    assert [warning in each for each in warnings] == [True] if warning else not warnings, warnings


def assert_refused(path, place, problem):
    with pytest.raises(metops.InputError) as error:
        metops.load_study({"kind": "operation", "tasks": path})
    assert error.value.where.startswith(str(path))
    assert place in error.value.where, str(error.value)
    assert problem in error.value.problem, str(error.value)
    assert error.value.remedy

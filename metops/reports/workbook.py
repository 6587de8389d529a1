"""A document as a workbook: a summary, then a sheet for each table, with numbers kept as numbers."""

import io
import math
import re
from functools import cache
from numbers import Real
from typing import Any

import xlsxwriter

from metops.core.text import printable
from metops.reports.document import Document, Facts, Table, shown

_LONGEST_SHEET_NAME = 31
_FIRST_ROW = 2  # of a table, under its title


def workbook(document: Document, warnings: list[str]) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        style = cache(lambda **properties: book.add_format(properties))
        _write_summary(book.add_worksheet("Summary"), document, warnings, style)
        for block in document.blocks():
            if isinstance(block, Table) and block.sheet:
                _write_table(book.add_worksheet(_sheet_name(block.title, book)), block, style)
    return content.getvalue()


def _sheet_name(title: str, book: xlsxwriter.Workbook) -> str:
    """Excel wants it short, unique whatever the case, and without some punctuation."""
    plain = " ".join(re.sub(r"[\[\]:*?/\\'\x00-\x1f]", " ", printable(title)).split()) or "Table"
    taken = {sheet.name.lower() for sheet in book.worksheets()} | {"history"}
    name, number = _shortened(plain, _LONGEST_SHEET_NAME), 1
    while name.lower() in taken:
        number += 1
        name = f"{_shortened(plain, _LONGEST_SHEET_NAME - 4)} {number}"
    return name


def _shortened(title: str, length: int) -> str:
    """Cut between words, and not within brackets."""
    if len(title) <= length:
        return title
    words = title[: length + 1].rpartition(" ")[0]
    return re.sub(r"\([^)]*$", "", words).rstrip(" ,") or title[:length]


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any = None) -> None:
    # Never `write`, which would take a name that begins with = for a formula.
    sheet.write_string(row, column, printable(text), style)


def _write_summary(sheet: Any, document: Document, warnings: list[str], style: Any) -> None:
    rows = [("Study", document.title), ("Basis", document.subtitle), ("Answer", document.answer)]
    for figure in document.key_figures:
        rows.append((figure.label, f"{figure.value} ({figure.detail})" if figure.detail else figure.value))
    rows += [("Warning", warning) for warning in warnings]
    rows += [item for block in document.blocks() if isinstance(block, Facts) for item in block.items.items()]
    sheet.set_column(0, 0, 32, style(bold=True, valign="top", text_wrap=True))
    sheet.set_column(1, 1, 110, style(valign="top", text_wrap=True))
    for row, (label, text) in enumerate(rows):
        _write_text(sheet, row, 0, label)
        _write_text(sheet, row, 1, text)


def _write_table(sheet: Any, table: Table, style: Any) -> None:
    _write_text(sheet, 0, 0, table.title, style(bold=True))
    _write_text(sheet, 1, 0, table.note, style(italic=True))
    cells = table.rows()
    for column, (heading, numeric) in enumerate(zip(table.header(), table.numeric(), strict=True)):
        heading_style = style(bold=True, bottom=1, align="right" if numeric else "left")
        _write_text(sheet, _FIRST_ROW, column, heading, heading_style)
        longest = max([len(heading), *(len(row[column]) for row in cells)])
        sheet.set_column(column, column, min(longest + 2, 60))
    formats = ["", *(_excel_format(table.format_of(column)) for column in table.frame.columns)]
    for row, values in enumerate(table.frame.itertuples(), _FIRST_ROW + 1):
        for column, value in enumerate(values):
            if isinstance(value, bool) or not isinstance(value, Real):
                _write_text(sheet, row, column, shown(value, ""))
            elif math.isfinite(value):
                sheet.write_number(row, column, value, style(num_format=formats[column] or "General"))
    sheet.freeze_panes(_FIRST_ROW + 1, 1)


def _excel_format(spec: str) -> str:
    if not (fixed := re.fullmatch(r"\+?(,?)\.(\d+)([f%])", spec)):
        return "General"
    decimals = "." + "0" * int(fixed[2]) if int(fixed[2]) else ""
    return ("#,##0" if fixed[1] else "0") + decimals + ("%" if fixed[3] == "%" else "")

"""A document as a workbook: a summary, then a sheet for each table, with numbers kept as numbers.

Excel drops whatever passes its limits, so a long text moves to a sheet of its own, and a large table goes on in
further sheets.
"""

import io
import math
import re
import textwrap
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import zip_longest
from numbers import Real
from typing import Any

import xlsxwriter

from metops.core.text import SHARE_DUST, printable
from metops.reports.document import ALL_RUNS, NO_RUN, OF_RUNS, Document, Facts, Table, shown

_LONGEST_SHEET_NAME = 31
_MOST_ROWS, _MOST_COLUMNS = 1_048_576, 16_384
_LONGEST_TEXT = 32_767 // 2  # Excel counts some characters twice
_READABLE_LENGTH, _READABLE_LINES = 2000, 20  # no row can be tall enough to show much more
_LONG_TEXTS = "Long texts"
_FIRST_ROW = 2  # of a table, under its title


def workbook(document: Document, warnings: list[str]) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        writer = _Writer(book)
        writer.write_statements("Summary", _summary(document, warnings))
        for block in document.blocks():
            if isinstance(block, Table) and block.sheet:
                for part in _parts(block):
                    writer.write_table(part)
        writer.write_statements(_LONG_TEXTS, [(label, text) for text, label in writer.long_texts.items()])
    return content.getvalue()


def _summary(document: Document, warnings: list[str]) -> list[tuple[str, str]]:
    rows = [("Study", document.title), ("Basis", document.subtitle), ("Answer", document.answer)]
    for figure in document.key_figures:
        rows.append((figure.label, f"{figure.value} ({figure.detail})" if figure.detail else figure.value))
    rows += [("Warning", warning) for warning in warnings]
    rows += [
        item
        for block in document.blocks()
        if isinstance(block, Facts) and block.page
        for item in block.items.items()
    ]
    return rows


def _parts(table: Table) -> Iterator[Table]:
    """The table in as many parts as it needs sheets. Each has the labels of its rows and columns."""
    height, width = _MOST_ROWS - _FIRST_ROW - 1, _MOST_COLUMNS - 1
    rows, columns = table.frame.shape
    corners = [(top, left) for left in range(0, columns or 1, width) for top in range(0, rows or 1, height)]
    for number, (top, left) in enumerate(corners, 1):
        title = f"{table.title} (part {number} of {len(corners)})" if len(corners) > 1 else table.title
        yield replace(table, title=title, frame=table.frame.iloc[top : top + height, left : left + width])


def _readable_pieces(text: str) -> list[str]:
    """The text for one cell or, if it is long, for a cell in each of several rows."""
    lines = text.split("\n")
    if len(text) <= _READABLE_LENGTH and len(lines) <= _READABLE_LINES:
        return [text]
    wrapper = textwrap.TextWrapper(_READABLE_LENGTH, drop_whitespace=False, break_on_hyphens=False)
    return [piece for line in lines for piece in wrapper.wrap(line)]


class _Writer:
    def __init__(self, book: xlsxwriter.Workbook) -> None:
        self._book = book
        self._style = cache(lambda **properties: book.add_format(properties))
        self.long_texts: dict[str, str] = {}  # each with the label by which cells refer to it

    def _add_sheet(self, title: str) -> Any:
        return self._book.add_worksheet(_sheet_name(title, self._book))

    def _write_text(self, sheet: Any, row: int, column: int, text: str, style: Any = None) -> None:
        if len(text) > _LONGEST_TEXT:
            label = self.long_texts.setdefault(text, f"Text {len(self.long_texts) + 1}")
            text = f"{text[:40]}… ({label} of the sheet '{_LONG_TEXTS}')"
        # Never `write`, which would take a name that begins with = for a formula.
        sheet.write_string(row, column, printable(text), style)

    def write_statements(self, title: str, statements: list[tuple[str, str]]) -> None:
        rows = [
            row
            for label, text in statements
            for row in zip_longest([label], _readable_pieces(text), fillvalue="")
        ]
        for top in range(0, len(rows), _MOST_ROWS):
            sheet = self._add_sheet(title)
            sheet.set_column(0, 0, 32, self._style(bold=True, valign="top", text_wrap=True))
            sheet.set_column(1, 1, 110, self._style(valign="top", text_wrap=True))
            for row, (label, text) in enumerate(rows[top : top + _MOST_ROWS]):
                self._write_text(sheet, row, 0, label)
                self._write_text(sheet, row, 1, text)

    def write_table(self, table: Table) -> None:
        sheet = self._add_sheet(table.title)
        self._write_text(sheet, 0, 0, table.title, self._style(bold=True))
        self._write_text(sheet, 1, 0, table.note, self._style(italic=True))
        cells = table.rows()
        for column, (heading, numeric) in enumerate(zip(table.header(), table.numeric(), strict=True)):
            heading_style = self._style(bold=True, bottom=1, align="right" if numeric else "left")
            self._write_text(sheet, _FIRST_ROW, column, heading, heading_style)
            longest = max([len(heading), *(len(row[column]) for row in cells)])
            sheet.set_column(column, column, min(longest + 2, 66))
        specs = ["", *map(table.format_of, table.frame.columns)]
        for row, values in enumerate(table.frame.itertuples(), _FIRST_ROW + 1):
            for column, value in enumerate(values):
                if isinstance(value, bool) or not isinstance(value, Real):
                    self._write_text(sheet, row, column, shown(value, ""))
                elif math.isfinite(value):
                    style = self._style(num_format=_excel_format(value, specs[column]))
                    sheet.write_number(row, column, value, style)
        sheet.freeze_panes(_FIRST_ROW + 1, 1)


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


def _excel_format(value: Real, spec: str) -> str:
    """It shows what `shown` does. Words hold only under a condition, since a formula inherits a cell's format."""
    if not (fixed := re.fullmatch(r"\+?(,?)\.(\d+)([f%])", spec.removesuffix(OF_RUNS))):
        return "General"
    digits = int(fixed[2])
    plain = ("#,##0" if fixed[1] else "0") + ("." + "0" * digits if digits else "")
    if fixed[3] == "f":
        return plain
    plain += "%"
    text, last_digit = shown(value, spec), 0.01 / 10**digits
    if text == ALL_RUNS:
        return f'[>1]{plain};[>{1 - SHARE_DUST:.10f}]"{text}";{plain}'
    if text == NO_RUN:
        return f'[>{SHARE_DUST:.10f}]{plain};[>=0]"{text}";{plain}'
    if text.startswith(">"):
        return f'[>=1]{plain};[>{1 - last_digit:.{digits + 2}f}]"{text}";{plain}'
    if text.startswith("<"):
        return f'[>={last_digit:.{digits + 2}f}]{plain};[>0]"{text}";{plain}'
    return plain

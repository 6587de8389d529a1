"""How a value becomes a cell of a workbook: numbers as numbers, dates as dates, and names as text."""

import math
import re
from functools import cache
from numbers import Real
from typing import Any

import pandas as pd
import xlsxwriter

from metops.core.text import SHARE_DUST, printable
from metops.reports.document import (
    ALL_RUNS,
    DATE,
    DATE_AND_TIME,
    IN_DAYS,
    MOMENT,
    MONTH,
    NO_RUN,
    OF_RUNS,
    in_shown_unit,
    shown,
)

LONG_TEXTS = "Long texts"
_LONGEST_TEXT = 32_767 // 2  # Excel counts some characters twice
_YEARS = range(1901, 10_000)  # Excel has no other dates; it also takes 1900 for a leap year


class CellWriter:
    def __init__(self, book: xlsxwriter.Workbook) -> None:
        self.style = cache(lambda **properties: book.add_format(properties))
        self.long_texts: dict[str, str] = {}  # each with the label by which cells refer to it

    def write(self, sheet: Any, row: int, column: int, value: Any, spec: str = "", **style: Any) -> None:
        """What is not known leaves the cell empty."""
        if isinstance(value, pd.Timestamp) and value.year in _YEARS:
            moment = value.to_pydatetime(warn=False)
            sheet.write_datetime(row, column, moment, self.style(num_format=date_format(spec), **style))
        elif isinstance(value, Real) and not isinstance(value, bool):
            if math.isfinite(value):
                cell_style = self.style(num_format=_number_format(value, spec), **style)
                sheet.write_number(row, column, in_shown_unit(value, spec), cell_style)
        elif value is not None and value is not pd.NaT:
            self._write_text(sheet, row, column, shown(value, ""), self.style(**style))

    def _write_text(self, sheet: Any, row: int, column: int, text: str, style: Any) -> None:
        if len(text) > _LONGEST_TEXT:
            label = self.long_texts.setdefault(text, f"Text {len(self.long_texts) + 1}")
            text = f"{text[:40]}… ({label} of the sheet '{LONG_TEXTS}')"
        text = printable(text)
        if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for its own markup
            sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
        elif text:
            # Never `write`, which would take a name that begins with = for a formula.
            sheet.write_string(row, column, text, style)


def date_format(spec: str) -> str:
    return spec if spec in (DATE, DATE_AND_TIME, MONTH) else MOMENT


def _number_format(value: Real, spec: str) -> str:
    """It shows what `shown` does. Words hold only under a condition, since a formula inherits a cell's format."""
    if not (fixed := re.fullmatch(r"\+?(,?)\.(\d+)([f%])", spec.removesuffix(OF_RUNS).removesuffix(IN_DAYS))):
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

"""One cell of a task sheet, and the number, time or answer that it holds."""

import json
import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from metops.core.clock import parse_duration
from metops.core.errors import InputError
from metops.core.yaml_text import parse_yaml
from metops.records.headings import unit_of
from metops.records.synonyms import plain
from metops.records.tables.numbers import could_be_thousands, looks_like_number, number_and_unit

_NOTHING = {
    "",
    "-",
    "--",
    "---",
    "–",
    "—",
    "n/a",
    "n.a.",
    "na",
    "none",
    "nil",
    "no limit",
    "unlimited",
    "any",
}
_YES = {"yes", "y", "true", "1", "x", "✓", "✔", "ja", "j", "oui", "si", "sí", "sim", "wahr", "required"}
_NO = {"no", "n", "false", "0", "nein", "nee", "nei", "nej", "non", "não", "falsch"}
_OTHER_TIME_UNITS = {
    **dict.fromkeys(("std", "stunden", "uur", "uren", "timer", "timmar", "heures", "horas", "ore"), "h"),
    **dict.fromkeys(("h mm", "hh mm", "h mm ss", "hh mm ss", "h min"), "h"),
    **dict.fromkeys(("tage", "dagen", "dager", "dage", "dagar", "jours", "dias", "giorni"), "d"),
    **dict.fromkeys(("minuten", "minutter", "minutos"), "min"),
}
_CLOCK = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d))?")


@dataclass(frozen=True)
class Cell:
    text: str = ""
    decimal: str = ""  # the decimal mark, where the cell or the rest of its sheet shows which it is
    is_number: bool = False  # to the workbook, so that its marks are in no doubt
    indent: int = 0
    bold: bool = False
    struck: bool = False
    spans_columns: bool = False
    continues: bool = False  # it is merged with the cell above, whose text it has
    formula: str = ""
    fault: str = ""  # why it has no value, if it should have one

    @property
    def is_empty(self) -> bool:
        return self.text.casefold() in _NOTHING and not self.fault

    @property
    def name(self) -> str:
        """Its text on one line, or exactly what stands in the quotes that an exported name may need."""
        if self.text.startswith('"'):
            with suppress(ValueError):
                return str(json.loads(self.text))
        return re.sub(r"\s*[\t\r\n]\s*", " ", self.text)

    @property
    def answer(self) -> bool | None:
        """None if it is neither a yes nor a no."""
        word = self.text.casefold()
        return True if word in _YES else False if word in _NO or self.is_empty else None

    def yes_or_no(self) -> bool:
        if self.answer is None:
            raise InputError(f"found '{self.text:.80}'.", "Write yes or no.")
        return self.answer

    @property
    def is_structured(self) -> bool:
        return self.text.startswith(("{", "[", '"', "!!"))

    def structure(self) -> Any:
        """A list or a set of keys, written as in a study file."""
        return parse_yaml(self.text, "")[0]

    def amount(self, text: str | None = None, *, large: bool = False) -> tuple[float, str] | None:
        """The number and the unit of its text, or of a part of that. Only a `large` one can be in thousands."""
        text = self.text if text is None else text
        split = re.fullmatch(r"(.*\d)\s*([^\W\d]+)", text)
        digits, unit = split.groups() if split and time_unit(split[2]) else (text, "")
        if (found := number_and_unit(digits)) is None:
            return None
        try:
            return self._number(found[0], large), unit or found[1]
        except InputError:
            raise
        except ValueError:
            return None

    def _number(self, digits: str, large: bool) -> float:
        marks = re.findall("[.,]", digits)
        if len(set(marks)) == 2 and could_be_thousands(whole := digits.rpartition(marks[-1])[0]):
            return float(whole.replace(marks[0], "") + "." + digits.rpartition(marks[-1])[2])
        if not self.is_number and could_be_thousands(digits):
            is_decimal = marks == [self.decimal]
            if large and not is_decimal and (self.decimal or len(marks) > 1):
                return float(digits.replace(marks[0], ""))
            if large or not is_decimal:
                whole, fraction = digits.replace(marks[0], ""), f"{digits}0"
                remedy = f"Write {whole} or {fraction}, whichever it is."
                raise InputError(f"'{digits}' could be thousands or a decimal fraction.", remedy)
        return float(digits.replace(",", "."))

    def time(self, unit: str) -> str:
        """A duration or a share, as a study writes it. `unit` is that of its column."""
        if clock := _CLOCK.fullmatch(self.text):
            if unit not in ("", "h"):
                remedy = "Write a plain number, or a time with its own unit such as 2.5h."
                raise InputError(f"'{self.text}' is written as a clock, but its column is in {unit}.", remedy)
            return f"{int(clock[1])}h {clock[2]}min {clock[3] or 0}s".replace(" 00min", "").replace(" 0s", "")
        if (found := self.amount()) is None:
            return self.text  # such as `1d 6h`; the task's own checks refuse what is no time
        number, own_unit = found
        if number and not (own_unit or unit):
            remedy = f"Put it in the heading, as in 'Duration (h)', or in the cell, as in '{number:g} h'."
            raise InputError(f"the time '{self.text}' has no unit.", remedy)
        if not own_unit and unit == "%" and 0 < number <= 1:
            remedy = f"Write {100 * number:g}% or {number:g}%, whichever it is."
            raise InputError(f"'{self.text}' could be a share or a percentage.", remedy)
        return f"{number:.15g}{time_unit(own_unit) or own_unit or unit or 'h'}"


def time_unit(text: str) -> str:
    """The unit of time that `text` spells, as a duration takes it; empty if it is none."""
    word = plain(text).removeprefix("in ")
    if word in _OTHER_TIME_UNITS:
        return _OTHER_TIME_UNITS[word]
    with suppress(InputError):
        length = parse_duration(f"1{word}" if word.isalpha() else "")
        return next(unit for unit in ("s", "min", "h", "d", "w", "y") if parse_duration(f"1{unit}") == length)
    return ""


def is_unit(text: str) -> bool:
    return bool(time_unit(text) or unit_of(text) or text.strip("()[] ") == "%")


def decimal_shown_by(texts: list[str]) -> str:
    """The one decimal mark of these cells. `1,500` shows none; empty if none or both are shown."""
    numbers = [text for text in texts if looks_like_number(text) and not could_be_thousands(text)]
    marks = {found[1] for text in numbers if (found := re.search(r"([.,])\d+$", text))}
    return marks.pop() if len(marks) == 1 else ""

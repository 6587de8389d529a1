"""Limits as users write them."""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from itertools import accumulate
from typing import Annotated

from pydantic import BeforeValidator, PlainSerializer, PlainValidator

from metops.core.errors import InputError
from metops.core.fields import as_list
from metops.core.units import conversion
from metops.records.vocabulary import VARIABLES
from metops.weather.calendar_limits import (
    Daylight,
    DayOfYear,
    Season,
    Shift,
    Weekdays,
    parse_time_of_day,
    parse_weekday,
)
from metops.weather.combined_limits import joined
from metops.weather.limits import Band, Limit, TableLimit, Threshold, VariableLimit
from metops.weather.matrix_limit import MatrixFile, MatrixLimit
from metops.weather.tide_limits import TIDE_FORMS
from metops.weather.variables import Variable

_LONGEST_TEXT = 2000
_DEEPEST = 10  # brackets within brackets
OR, AND = r"(?<=[ )])or(?=[ (])", r"(?<=[ )])and(?=[ (])"
_REMEDY = (
    "Write it like: hs <= 2.5, wind < 25 kn, tp in 6..12, wave_dir outside 330..30, "
    "hs <= 1.5 or tp <= 8, hs <= table(tp 4:1.5 20:2.5), hs <= table(limits.csv), "
    "daylight, time in 07:00..19:00 or date outside 1 Mar..31 May."
)

_NAME = r"([^\W\d]\w*)"
_NUMBER = r"([+-]?(?:\d+(?:\.\d+)?|\.\d+)(?:e[+-]?\d+)?)"
_UNIT = r" ?(?!(?:or|and)\b)((?:[a-z°%][\w/°*^-]*(?: s-1)?)?)"
_OPERATOR = r" ?(<=|>=|<|>|=) ?"
_BELOW = r" ?(<=|<) ?"
_SIDE = r" (in|outside|not in) "
_POINT = rf"[ ,;]+{_NUMBER} ?: ?{_NUMBER}"


def _number(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise InputError(f"{text} is too large for a limit.", _REMEDY)
    return number


def _variable(text: str) -> Variable:
    return Variable.parse(text.lower())


def _operator(text: str) -> str:
    return "<=" if text == "=" else text


def _threshold(name: str, operator: str, level: str, unit: str) -> Limit:
    return Threshold(variable=_variable(name), operator=_operator(operator), level=_number(level), unit=unit)


def _between(low: str, lower: str, name: str, upper: str, high: str, unit: str) -> Limit:
    return replace(_band(name, "in", low, high, unit), operators=(lower, upper))


def _band(name: str, side: str, low: str, high: str, unit: str) -> Band:
    inside = side.lower() == "in"
    return Band(variable=_variable(name), low=_number(low), high=_number(high), inside=inside, unit=unit)


def _curve(name: str, operator: str, over: str, table: str, unit: str) -> Limit:
    if not re.fullmatch(rf"(?:{_POINT})*[ ,;]*", table):
        raise InputError(f"'{table.strip()}' is not a list of points.", "Write table(tp 4:1.5 8:2.5 20:2).")
    points = tuple((_number(position), _number(level)) for position, level in re.findall(_POINT, table))
    return TableLimit(
        variable=_variable(name), operator=_operator(operator), over=_variable(over), points=points, unit=unit
    )


def _matrix(name: str, operator: str, source: str, unit: str) -> Limit:
    if name.lower() != "hs" or operator.startswith(">"):
        raise InputError("a table in a file gives the highest Hs.", "Write it like hs <= table(limits.csv).")
    file, *words = re.split(r"[ ,]+(\w+) ?= ?", source.strip())
    keys = {key.lower(): word.strip("'\"") for key, word in zip(words[::2], words[1::2], strict=True)}
    options = MatrixFile.from_text(file.strip("'\""), keys)
    return MatrixLimit(
        variable=Variable("hs"), operator=_operator(operator), source=options, written=options.file, unit=unit
    )


def _recurring(subject: str, side: str, first: str, last: str) -> Limit:
    inside = side.lower() == "in"
    match subject.lower():
        case "time":
            return Shift(parse_time_of_day(first), parse_time_of_day(last), inside=inside)
        case "weekday":
            return Weekdays(parse_weekday(first), parse_weekday(last), inside=inside)
        case _:
            return Season(DayOfYear.parse(first), DayOfYear.parse(last), inside=inside)


_FORMS: dict[str, Callable[..., Limit]] = {
    r"daylight( with twilight)?": lambda twilight: Daylight(bool(twilight)),
    **TIDE_FORMS,
    rf"(time|weekday|date){_SIDE}(.+?) ?\.\. ?(.+)": _recurring,
    rf"{_NAME}{_OPERATOR}{_NUMBER}{_UNIT}": _threshold,
    rf"{_NUMBER}{_BELOW}{_NAME}{_BELOW}{_NUMBER}{_UNIT}": _between,
    rf"{_NAME}{_SIDE}{_NUMBER} ?\.\. ?{_NUMBER}{_UNIT}": _band,
    rf"{_NAME}{_OPERATOR}table ?\((.*\.[a-z]{{3,4}}\b.*)\){_UNIT}": _matrix,
    rf"{_NAME}{_OPERATOR}table ?\( ?{_NAME}([^()]*)\){_UNIT}": _curve,
}


def split_outside_brackets(text: str, separator: str) -> list[str]:
    """`separator` is a pattern."""
    parts, depth, first = [], 0, 0
    for match in re.finditer(rf"[()]|{separator}", text, re.IGNORECASE):
        if match[0] in ("(", ")"):
            depth += 1 if match[0] == "(" else -1
        elif depth == 0:
            parts.append(text[first : match.start()].strip())
            first = match.end()
    return [*parts, text[first:].strip()]


def _without_brackets(text: str) -> str:
    """Those around the whole of it."""
    while text.startswith("(") and text.endswith(")"):
        depths = accumulate({"(": 1, ")": -1}.get(letter, 0) for letter in text[:-1])
        if min(depths) < 1:
            break
        text = text[1:-1].strip()
    return text


def _conditions(text: str, depth: int = 0) -> Limit:
    text = _without_brackets(text)
    either, both = split_outside_brackets(text, OR), split_outside_brackets(text, AND)
    if len(either) > 1 and len(both) > 1:
        raise InputError(
            f"'{text:.80}' has both 'or' and 'and', and could be read in two ways.",
            "Put brackets round the 'and', as in hs <= 1.5 or (hs <= 2 and tp <= 8). "
            "Write what must always hold as a limit of its own.",
        )
    # At the top, a list is the way to ask for both: each then has its own share of the waiting.
    parts = both if depth and len(both) > 1 else either
    if len(parts) == 1 or not all(parts) or depth > _DEEPEST:
        return _condition(text)
    return joined("or" if parts is either else "and", [_conditions(part, depth + 1) for part in parts])


def parse_limit(value: object) -> Limit:
    if isinstance(value, Limit):
        return value
    text = " ".join(str(value).replace("≤", "<=").replace("≥", ">=").split())
    return _conditions(text) if len(text) <= _LONGEST_TEXT else _condition(text)


def _condition(text: str) -> Limit:
    for pattern, build in _FORMS.items():
        if len(text) <= _LONGEST_TEXT and (match := re.fullmatch(pattern, text, re.IGNORECASE)):
            limit = build(*match.groups())
            if isinstance(limit, VariableLimit) and limit.unit and str(limit.variable) in VARIABLES:
                conversion(limit.unit, VARIABLES[str(limit.variable)].unit)  # refuses a wrong unit early
            return limit
    parts = split_outside_brackets(text[:200], rf"{AND}|&&?|;|, ?(?=[a-z])")
    if len(parts) > 1 and all(re.search(r"[<>=]|\.\.|daylight", part) for part in parts):
        flags = " ".join(f'--limit "{part}"' for part in parts)
        raise InputError(
            f"'{text:.80}' is more than one limit.",
            f"Write each by itself, and all must hold: {flags}, or in a study [{', '.join(parts)}].",
        )
    # In a YAML list, `hs <= 2,5` arrives as `hs <= 2` and the number 5.
    comma = re.fullmatch(_NUMBER, text) or re.search(r"\d,\d", text)
    hint = "Use a decimal point, not a comma. " if comma else ""
    raise InputError(f"'{text:.80}' is not a limit.", hint + _REMEDY)


LimitText = Annotated[Limit, PlainValidator(parse_limit), PlainSerializer(str)]
Limits = Annotated[tuple[LimitText, ...], BeforeValidator(as_list)]

"""A task tree as the table that a planner would keep, and that reads back as the same tree."""

import json
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from typing import Any, Literal, NamedTuple, get_origin

from metops.core.clock import HOUR, format_duration, ticks
from metops.core.distributions import Distribution
from metops.core.errors import InputError
from metops.core.model import Model
from metops.records.vocabulary import VARIABLES
from metops.sequencing.tasks import Entry, Linked, Milestone, Repeat, Task, children, walk
from metops.task_sheets.cells import Cell
from metops.task_sheets.columns import BY_DEFAULT, FIELDS, column_of, is_time
from metops.task_sheets.limits import is_speed, limit_in
from metops.weather.combined_limits import conditions_of
from metops.weather.limit_syntax import parse_limit
from metops.weather.limits import Limit, Threshold, VariableLimit

NAME = "Activity"
_DURATION = "Duration (h)"
_RANGE = {"min": "Min duration (h)", "mode": _DURATION, "max": "Max duration (h)"}
_FIRST = ("Level", "Type", NAME, "Repeat", _RANGE["min"], _DURATION, _RANGE["max"], "Distribution")
_KINDS = {Task: "task", Linked: "linked", Repeat: "group", Milestone: "milestone"}
_SYMBOLS = {"hs": "Hs", "tp": "Tp", "tz": "Tz", "te": "Te"}
# What a spreadsheet that opens a CSV file would calculate, or turn into a number, a date or a truth value.
_CONVERTED = re.compile(
    r"[=+\-@#'＝＋－＠].*|true|false|[\d\W]*(e[+-]?\d+|[ap]m)?"
    r"|[\d\W]*(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[\d\W]*\d|\d+\W*[a-z]{3}",
    re.IGNORECASE | re.DOTALL,
)
_SPLIT_OFF = re.compile(r";(?=\W*[=+\-@])")  # where semicolons separate cells, this would begin a formula

Value = str | float
Cells = dict[str, Value]


class PlanTable(NamedTuple):
    headings: list[str]
    rows: list[Cells]  # each has its Level, even if there is no such column


def plan_table(entries: Sequence[Entry], *, for_text: bool) -> PlanTable:
    """A workbook's cells can be told to hold text. `for_text` guards those of a CSV file."""
    everything = list(walk(entries, ()))
    tasks = [entry for _, entry in everything if isinstance(entry, Task)]
    limit_columns = {key: _limit_columns(tasks, key) for key in ("limits", "start_limits")}
    rows = [
        {
            "Level": (len(key) + 1) // 2,
            "Type": _KINDS[type(entry)],
            **dict(_cells(entry, limit_columns, for_text)),
        }
        for key, entry in everything
    ]
    order = [*_FIRST, *limit_columns["limits"], *limit_columns["start_limits"], *map(_heading, FIELDS)]
    used = {NAME, _DURATION}.union(*rows)
    if all(row["Level"] == 1 for row in rows):
        used.remove("Level")
    return PlanTable([heading for heading in dict.fromkeys(order) if heading in used], rows)


def _heading(key: str) -> str:
    return key.replace("_", " ").capitalize() + (" (h)" if is_time(key) else "")


def _given(model: Model) -> dict[str, Any]:
    """Its keys that differ from their defaults, and one that tells its class, as a forecast's `rule` does."""
    fields = type(model).model_fields

    def is_tag(annotation: Any) -> bool:
        return get_origin(annotation) is Literal and len(annotation.__args__) == 1

    return {
        key: value for key, value in model if value != fields[key].default or is_tag(fields[key].annotation)
    }


def _cells(entry: Entry, limit_columns: dict[str, list[str]], for_text: bool) -> Iterator[tuple[str, Value]]:
    if entry.name:
        yield NAME, _text(entry.name, for_text)
    keys = {} if isinstance(entry, Milestone) else _given(entry)
    keys.pop("name", None)
    if isinstance(entry, Linked | Repeat):
        del keys[children(entry)[0]]
    for key, value in keys.items():
        if key in limit_columns:
            yield from _limit_cells(value, limit_columns[key])
        elif key == "duration" and isinstance(value, Distribution) and value.min != value.max:
            parts = _given(value)
            yield "Distribution", parts.pop("law")
            yield from ((_RANGE[part], _time(time)) for part, time in parts.items())
        else:
            yield _heading(key), _value(key, value, for_text)


def unmistakable(text: str) -> str:
    """With 1.125 as 1.1250, which cannot be taken for thousands."""
    return re.sub(r"(?<![\d.])[1-9]\d{0,2}\.\d{3}(?!\d)", r"\g<0>0", text)


def _fits_a_cell(number: float) -> bool:
    """A workbook keeps 15 digits."""
    return float(f"{number:.15g}") == number


def _time(time: timedelta) -> Value:
    return ticks(time) / HOUR if ticks(time) % (HOUR // 100) == 0 else unmistakable(_duration_text(time))


def _duration_text(time: timedelta) -> str:
    text = format_duration(ticks(time))
    return text if ticks(text) == ticks(time) else f"{ticks(time) / 1000}s"


def _value(key: str, value: Any, for_text: bool) -> Value:
    if isinstance(value, timedelta):
        return _time(value)
    if value is True:
        return "yes"
    if type(value) in (int, float):
        if is_time(key):  # a share of a time
            is_exact = float(per_cent := f"{100 * value:.12g}") / 100 == value
            return unmistakable(f"{per_cent}%") if is_exact or value > 1 else f"!!float {value!r}"
        return value if _fits_a_cell(value) else repr(value)
    value = _short_form(value)
    names = value if isinstance(value, tuple) else [value]
    if all(isinstance(name, str) and _needs_no_quotes(name, for_text) for name in names):
        return "; ".join(names)
    return _flow(value) if isinstance(value, Model | dict | tuple) else _quoted(str(value))


def _needs_no_quotes(name: str, for_text: bool) -> bool:
    is_misread = ";" in name or Cell(name).is_empty or Cell(name).is_structured
    return not is_misread and _text(name, for_text) == name


def _short_form(value: Any) -> Any:
    if isinstance(value, dict) and set(value.values()) == {1}:  # a name alone means one
        return tuple(value)
    if isinstance(value, Model) and _given(value).keys() == {"rule"}:
        return _given(value)["rule"]
    return value if isinstance(value, Model | dict | tuple) else str(value)


def _quoted(text: str) -> str:
    return _SPLIT_OFF.sub(r"\\u003b", json.dumps(text, ensure_ascii=not _is_legible(text)))


def _is_legible(text: str) -> bool:
    return text.isprintable() and unicodedata.is_normalized("NFC", text)


def _text(text: str, for_text: bool) -> str:
    is_lost = text != text.strip() or not _is_legible(text) or text.startswith('"')
    is_converted = for_text and (_CONVERTED.fullmatch(text) or _SPLIT_OFF.search(text))
    return _quoted(text) if is_lost or is_converted else text


def _flow(value: Any) -> str:
    """As a study file would have it on one line."""
    if isinstance(value, Model | dict):
        keys = _given(value) if isinstance(value, Model) else value
        return "{" + ", ".join(f"{_flow(key)}: {_flow(item)}" for key, item in keys.items()) + "}"
    if isinstance(value, tuple | list):
        return "[" + ", ".join(map(_flow, value)) + "]"
    if isinstance(value, timedelta):
        return _duration_text(value)
    if value is None or type(value) in (bool, int, float):
        return json.dumps(value).removesuffix(".0")
    text = str(value)
    is_plain = re.fullmatch(r"[A-Za-z][\w <>=./-]*(?<! )", text) and text.lower() not in (
        "true",
        "false",
        "null",
    )
    return text if is_plain else _quoted(text)


def _own_cell(limit: Limit, key: str) -> tuple[str, Value] | None:
    """The heading and the cell of a limit that can have a column to itself."""
    if str(limit) == "daylight":
        return "Daylight" if key == "limits" else "Daylight to start", "yes"
    if not isinstance(limit, Threshold) or not _fits_a_cell(limit.level):
        return None
    name = str(limit.variable)
    unit = limit.unit or (VARIABLES[name].unit if name in VARIABLES else "")
    if is_speed(name) and not limit.unit:
        unit = f"{unit or 'unit'} {BY_DEFAULT}"
    side = "Max" if limit.operator[0] == "<" else "Min"
    words = [
        side,
        _SYMBOLS.get(name, name),
        "to start" if key == "start_limits" else "",
        unit and f"({unit})",
    ]
    column = column_of(" ".join(filter(None, words)))
    level = f"{limit.level:.15g}"
    # The plainest cell that says all of it.
    for text in (level, f"{limit.operator} {level}", f"{limit.operator} {level} {limit.unit}"):
        with suppress(InputError):
            cell = replace(Cell(text), is_number=True)
            if (column.role, column.key) == ("limit", key) and parse_limit(limit_in(cell, column)) == limit:
                return column.heading, limit.level if text == level else unmistakable(text)
    return None


def _limit_columns(tasks: list[Task], key: str) -> list[str]:
    """One for each variable and side, in its commonest unit and its usual place; and last, one for the rest."""
    limits = [(place, limit) for task in tasks for place, limit in enumerate(getattr(task, key))]
    counts, places = Counter[str](), dict[str, int]()
    for place, limit in limits:
        if own := _own_cell(limit, key):
            counts[own[0]] += 1
            places[own[0]] = max(places.get(own[0], 0), place)
    commonest: dict[tuple[str, str], str] = {}
    for heading, _ in counts.most_common():
        commonest.setdefault((column_of(heading).variable, column_of(heading).operator), heading)
    conditions = conditions_of(limit for _, limit in limits)
    speeds = [each for each in conditions if isinstance(each, VariableLimit) and is_speed(each.variable.name)]
    rest = f"Other {key.replace('_', ' ')}" + (
        "" if all(each.unit for each in speeds) else f" (m/s {BY_DEFAULT})"
    )
    return [*sorted(commonest.values(), key=places.__getitem__), rest]


def _limit_cells(limits: Sequence[Limit], headings: list[str]) -> Iterator[tuple[str, Value]]:
    """They are read from left to right, so those that would lose their order go in the last column."""
    key, free, rest = column_of(headings[-1]).role, headings[:-1], list(limits)
    while rest and (own := _own_cell(rest[0], key)) and own[0] in free:
        yield own
        free, rest = free[free.index(own[0]) + 1 :], rest[1:]
    if rest:
        text = "; ".join(map(str, rest))
        yield headings[-1], text if text[0].isalpha() and not _SPLIT_OFF.search(text) else _flow(rest)

"""Time as whole milliseconds ("ticks"), so that sums and exact fits carry no rounding error."""

import re
from datetime import timedelta
from typing import Self

from metops.core.errors import InputError

SECOND = 1_000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR
DAYS_A_YEAR = 365
COMMON_YEAR = DAYS_A_YEAR * DAY  # the unit `y`: 8,760 h, as in reliability data
YEAR = 31_556_952 * SECOND  # the mean Gregorian year

# Later than any record, and small enough that adding durations to it cannot overflow int64.
NEVER = 2**61
LONGEST_DURATION = 100_000 * YEAR

_UNIT_NAMES = {
    SECOND: "s sec secs second seconds",
    MINUTE: "min mins minute minutes",
    HOUR: "h hr hrs hour hours",
    DAY: "d day days",
    7 * DAY: "w wk week weeks",
    COMMON_YEAR: "y yr year years",
}
_TICKS_PER_UNIT = {name: ticks for ticks, names in _UNIT_NAMES.items() for name in names.split()}
_TERM = re.compile(r"((?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d{1,2})?)\s*([a-z]+)\s*")
_REMEDY = "Write a number and a unit, such as 30min, 2.5h, 3d or 0.5y."


def parse_duration(value: object) -> timedelta:
    """Read `30min`, `12h`, `1d 6h` or a timedelta. Zero is the only duration that needs no unit."""
    if isinstance(value, timedelta):
        length = value.total_seconds() * SECOND
    elif str(value).strip() in ("0", "0.0"):
        length = 0
    else:
        length = _sum_of_terms(str(value))
    if not 0 <= length <= LONGEST_DURATION:
        raise InputError(f"the duration '{value}' is negative or longer than 100,000 years.", _REMEDY)
    return timedelta(milliseconds=round(length))


def _sum_of_terms(written: str) -> float:
    text = written.strip().lower()
    if re.fullmatch(r"[\d.]+", text):
        raise InputError(
            f"the duration '{written}' has no unit.", f"Write {text}h for hours; min, d and y work too."
        )
    length, position = 0.0, 0
    while (term := _TERM.match(text, position)) and term[2] in _TICKS_PER_UNIT:
        length += float(term[1]) * _TICKS_PER_UNIT[term[2]]
        position = term.end()
    if not text or position < len(text):
        rate = " If this is a rate, give its inverse." * ("/" in text)
        raise InputError(f"'{written}' is not a duration.", _REMEDY + rate)
    return length


def ticks(duration: timedelta | str) -> int:
    """A duration in milliseconds."""
    return parse_duration(duration) // timedelta(milliseconds=1)


def hours(duration: timedelta | str) -> float:
    return ticks(duration) / HOUR


def days(duration: timedelta) -> float:
    return duration / timedelta(days=1)


def parse_rate(value: object) -> float:
    """Events an hour, from `0.11/y`, `1/36h`, `12.8/1000000h` or a bare number per hour."""
    count, slash, per = str(value).lower().replace(" per ", "/").partition("/")
    try:
        length = ticks(per if re.match(r"\s*[\d.]", per) else f"1{per}") if slash else HOUR
        rate = float(count) * (HOUR / length)
    except (ValueError, ZeroDivisionError):
        rate = -1
    if not 0 <= rate <= 1e15:
        raise InputError(
            f"'{value!s:.80}' is not a rate.",
            "Write a number and a unit of time, such as 0.11/y or 12.8e-6/h.",
        )
    return rate


class PerHour(float):
    """A rate that prints as it was written, so that it can be read again."""

    written: str

    @classmethod
    def of(cls, rate: float, written: str) -> Self:
        made = cls(rate)
        made.written = written
        return made

    def __str__(self) -> str:
        return self.written


def parse_rate_with_unit(value: object) -> PerHour:
    """Failures are quoted by the hour and by the year, and production by the day, so a rate has to say."""
    if (rate := parse_rate(value)) and "/" not in str(value) and " per " not in str(value).lower():
        raise InputError(
            f"the rate '{value}' has no unit of time.",
            f"Write {value}/y, {value}/d or {value}/h, whichever it is.",
        )
    return PerHour.of(rate, str(value))


def format_duration(length: int) -> str:
    """A number of ticks as users write it: `10min`, `2.5h`, `10d`."""
    if length and length % COMMON_YEAR == 0:
        return f"{length // COMMON_YEAR}y"
    if length > 4 * DAY and length % DAY == 0:
        return f"{length // DAY}d"
    if length == 0 or (length >= HOUR and length % (HOUR // 100) == 0):
        return f"{length / HOUR:.12g}h"
    if length % MINUTE == 0:
        return f"{length // MINUTE}min"
    return f"{length / SECOND:.12g}s"

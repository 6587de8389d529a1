"""Limits on the clock and the calendar: daylight, shifts, weekdays and barred seasons.

They hold over exact stretches of time, so a shift can begin between two samples of the record.
"""

import re
from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from metops.core.clock import DAY, HOUR, MINUTE
from metops.core.errors import InputError
from metops.core.intervals import Intervals
from metops.core.model import parse_timezone
from metops.core.periods import MONTHS, month_of, month_starts, parse_month
from metops.core.types import Ticks
from metops.weather.limits import Limit
from metops.weather.sun import CIVIL_TWILIGHT_ELEVATION, SUNRISE_ELEVATION, sun_above
from metops.weather.tide_curves import TideCurve

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_LONGEST_MONTHS = (31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_GREGORIAN_CYCLE = 146_097 * DAY  # 400 years, after which dates and weekdays repeat


@dataclass(eq=False)
class Locality:
    """What limits on the calendar need to know of a site."""

    position: tuple[float, float] | None = None
    timezone: str = "UTC"

    def tide_curve(self, quantity: str, needed_by: str) -> TideCurve:
        raise InputError(
            f"{needed_by} needs the tide's level, and none is given for this place.",
            "Give the site a 'tide', as in tide: {level: constants.csv}. A map has no tide.",
        )

    def to_utc(self, local: Ticks) -> Ticks:
        """A local time that occurs twice is the first; one that the clocks skip is the moment they jump."""
        zone = parse_timezone(self.timezone)
        if (offset := zone.utcoffset(None)) is not None:
            return local - int(offset.total_seconds() * 1000)
        # Zone rules cannot be looked up in the far years of a synthetic record.
        cycles = np.maximum(local // _GREGORIAN_CYCLE - 1, 0) * _GREGORIAN_CYCLE
        naive = pd.DatetimeIndex((local - cycles).astype("datetime64[ms]"))
        zoned = naive.tz_localize(zone, ambiguous=np.ones(local.size, bool), nonexistent="shift_forward")
        return zoned.tz_convert(None).to_numpy("datetime64[ms]").view(np.int64) + cycles


class DayOfYear(NamedTuple):
    month: int
    day: int

    @classmethod
    def parse(cls, text: str) -> "DayOfYear":
        match = re.fullmatch(r"(\d\d?)[ -]*([a-z]+)|([a-z]+)[ -]*(\d\d?)", text.strip().lower())
        if match:
            date = cls(parse_month(match[2] or match[3]), int(match[1] or match[4]))
            if 1 <= date.day <= _LONGEST_MONTHS[date.month - 1]:
                return date
        raise InputError(f"'{text}' is not a day of the year.", "Write it with the month's name, like 1 May.")

    def each_year(self, start: int, end: int, *, day_after: bool = False) -> Ticks:
        """Its midnight in every year from before `start` to after `end`; 29 February may be 1 March."""
        months = np.arange(month_of(start) // 12 - 2, month_of(end) // 12 + 3) * 12 + self.month - 1
        return np.minimum(month_starts(months) + (self.day - 1 + day_after) * DAY, month_starts(months + 1))

    def __str__(self) -> str:
        return f"{self.day} {MONTHS[self.month - 1][:3]}"


def parse_time_of_day(text: str) -> int:
    match = re.fullmatch(r"(\d\d?)(?::([0-5]\d))?", text.strip())
    if not match or (time := int(match[1]) * HOUR + int(match[2] or 0) * MINUTE) > DAY:
        raise InputError(f"'{text}' is not a time of day.", "Write it on the 24-hour clock, like 07:30.")
    return time


def format_time_of_day(time: int) -> str:
    return f"{time // HOUR:02}:{time % HOUR // MINUTE:02}"


def parse_weekday(text: str) -> int:
    for number, name in enumerate(WEEKDAYS):
        if len(text) >= 3 and name.lower().startswith(text.lower()):
            return number
    raise InputError(f"'{text}' is not a day of the week.", "Write a range of names, like Mon..Fri.")


@dataclass(frozen=True, kw_only=True)
class CalendarLimit(Limit):
    site: str | None = None

    def at_site(self, site: str) -> Self:
        return replace(self, site=site)

    @abstractmethod
    def holds(self, site: Locality, start: int, end: int) -> Intervals:
        """When the limit holds; right at least from `start` to `end`."""


def on_calendar(limits: Iterable[Limit]) -> tuple[CalendarLimit, ...]:
    return tuple(limit for limit in limits if isinstance(limit, CalendarLimit))


@dataclass(frozen=True)
class Daylight(CalendarLimit):
    twilight: bool = False

    def holds(self, site: Locality, start: int, end: int) -> Intervals:
        if site.position is None:
            raise InputError(
                "daylight depends on the position, and the record does not give one.",
                "Add 'position: [LAT, LON]' to the study, or use --position LAT,LON.",
            )
        elevation = CIVIL_TWILIGHT_ELEVATION if self.twilight else SUNRISE_ELEVATION
        return sun_above(elevation, site.position, start, end)

    def __str__(self) -> str:
        return "daylight with twilight" if self.twilight else "daylight"


@dataclass(frozen=True, kw_only=True)
class Recurring(CalendarLimit):
    """A stretch of local time that comes round every day, week or year."""

    inside: bool

    @abstractmethod
    def _local_stretches(self, start: int, end: int) -> tuple[Ticks, Ticks]: ...

    def holds(self, site: Locality, start: int, end: int) -> Intervals:
        stretches = Intervals.of(*map(site.to_utc, self._local_stretches(start, end)))
        return stretches if self.inside else ~stretches

    def _written(self, subject: str, first: object, last: object) -> str:
        return f"{subject} {'in' if self.inside else 'outside'} {first}..{last}"


def _days_around(start: int, end: int) -> Ticks:
    return np.arange(start // DAY - 8, end // DAY + 3, dtype=np.int64)


@dataclass(frozen=True)
class Shift(Recurring):
    opens: int
    closes: int

    def __post_init__(self) -> None:
        if self.opens == self.closes:
            raise InputError(f"'{self}' ends when it begins.", "Leave the limit out to work round the clock.")

    def _local_stretches(self, start: int, end: int) -> tuple[Ticks, Ticks]:
        midnights = _days_around(start, end) * DAY
        closes = self.closes + DAY if self.closes < self.opens else self.closes
        return midnights + self.opens, midnights + closes

    def __str__(self) -> str:
        return self._written("time", format_time_of_day(self.opens), format_time_of_day(self.closes))


@dataclass(frozen=True)
class Weekdays(Recurring):
    first: int
    last: int

    def _local_stretches(self, start: int, end: int) -> tuple[Ticks, Ticks]:
        days = _days_around(start, end)
        firsts = days[(days + 3) % 7 == self.first]  # 1970 began on a Thursday
        return firsts * DAY, (firsts + (self.last - self.first) % 7 + 1) * DAY

    def __str__(self) -> str:
        return self._written("weekday", WEEKDAYS[self.first][:3], WEEKDAYS[self.last][:3])


@dataclass(frozen=True)
class Season(Recurring):
    """From the beginning of `first` to the end of `last`, each year."""

    first: DayOfYear
    last: DayOfYear

    def _local_stretches(self, start: int, end: int) -> tuple[Ticks, Ticks]:
        opens, closes = self.first.each_year(start, end), self.last.each_year(start, end, day_after=True)
        return (opens, closes) if self.first <= self.last else (opens[:-1], closes[1:])

    def __str__(self) -> str:
        return self._written("date", self.first, self.last)

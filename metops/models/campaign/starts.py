"""When a sequence is begun, how often, and by when it is to be finished."""

import re
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from typing import Annotated

import numpy as np
from pydantic import BeforeValidator, PlainSerializer, PlainValidator

from metops.core.clock import DAY, format_duration, parse_duration, ticks
from metops.core.dates import format_date, looks_like_a_date, parse_date, ticks_between
from metops.core.errors import InputError, KeyedError
from metops.core.fields import as_list
from metops.core.model import longer_than_zero
from metops.core.periods import MONTHS
from metops.core.text import counted
from metops.core.types import Ticks
from metops.weather.calendar_limits import DayOfYear, format_time_of_day, parse_time_of_day
from metops.weather.study_weather import Weather

MOST_RUNS = 100_000_000
MOST_REPLICATIONS = 100_000
USUAL_RUNS = 3_000  # with which another seed moves a percentile by about a tenth as much as with 30
RUNS_FOR_ANOTHER_DATE = 300
_WIDEST_SPREAD = 30  # days; further off, it is another season


def check_run_count(count: int, most: int = MOST_RUNS) -> None:
    if count > most:
        raise KeyedError(
            f"this could make {count:,} runs; the limit is {most:,}.",
            "Start at an interval, such as 24h, or at a longer one.",
            key=("starts",),
        )


@dataclass(frozen=True)
class Every:
    rule = "at each known sample of the record, like a job that falls due at a random time"

    def times(self, weather: Weather) -> Ticks:
        return weather.known_sample_times()

    def __str__(self) -> str:
        return "every"


@dataclass(frozen=True)
class BackToBack:
    """Its times depend on the tasks, so the sequencer finds them."""

    rule = "again as soon as it ends, and afresh after a gap; starts gather in calms, so times are shorter"

    def __str__(self) -> str:
        return "repeat"


@dataclass(frozen=True)
class AtInterval:
    interval: int

    @property
    def rule(self) -> str:
        return f"every {self} from the first sample, where the weather is known"

    def times(self, weather: Weather) -> Ticks:
        check_run_count((weather.end - weather.start) // self.interval)
        times = np.arange(weather.site.start, weather.end, self.interval, dtype=np.int64)
        return times[weather.known.contains(times)]

    def __str__(self) -> str:
        return format_duration(self.interval)


@dataclass(frozen=True)
class Yearly:
    date: DayOfYear
    time_of_day: int
    spread: int = 0  # it also begins on each of so many days before and after
    planned: datetime | None = None  # the date with its year, from which results are dated

    @classmethod
    def on(cls, planned: datetime, spread: int = 0) -> "Yearly":
        midnight = datetime.combine(planned.date(), time())
        return cls(DayOfYear(planned.month, planned.day), ticks_between(midnight, planned), spread, planned)

    @property
    def rule(self) -> str:
        either_side = f", and on the {counted(self.spread, 'day')} either side," if self.spread else ""
        return f"on {self._day}{either_side} of each year in which the weather is known then"

    def _local_times(self, weather: Weather) -> tuple[Ticks, Ticks]:
        """Each start, and the day itself in that start's year."""
        offsets = np.arange(-self.spread, self.spread + 1) * DAY
        days = self.date.each_year(weather.start, weather.end) + self.time_of_day
        times = np.add.outer(days, offsets).ravel()
        is_known = weather.known.contains(weather.site.to_utc(times))
        return times[is_known], np.repeat(days, offsets.size)[is_known]

    def days(self, weather: Weather) -> Ticks:
        return self._local_times(weather)[1]

    def times(self, weather: Weather) -> Ticks:
        return weather.site.to_utc(self._local_times(weather)[0])

    @property
    def _day(self) -> str:
        return f"{self.date} {format_time_of_day(self.time_of_day)}" if self.time_of_day else str(self.date)

    def __str__(self) -> str:
        day = format_date(self.planned) if self.planned else self._day
        return f"{day} ± {self.spread}d" if self.spread else day


StartRule = Every | BackToBack | AtInterval | Yearly


def parse_starts(value: object) -> StartRule:
    if isinstance(value, StartRule):
        return value
    written, *spread = re.split(r"\s*(?:±|\+/?-)\s*", str(value).strip(), maxsplit=1)
    if spread:
        return _spread_out(parse_starts(written), spread[0])
    if looks_like_a_date(written):
        return Yearly.on(parse_date(written))
    text = written.lower()
    if text in ("every", "repeat"):
        return Every() if text == "every" else BackToBack()
    try:
        if interval := ticks(value if isinstance(value, timedelta) else text):
            return AtInterval(interval)
    except InputError:
        pass
    try:
        day, *time_of_day = re.split(r" +(?=\d\d?:)", text, maxsplit=1)
        return Yearly(DayOfYear.parse(day), parse_time_of_day(time_of_day[0]) if time_of_day else 0)
    except InputError:
        remedy = (
            "Use a date such as 2027-04-01, every, repeat, an interval such as 24h, "
            "or a day of each year such as 1 May or 1 May 06:00."
        )
    for month in MONTHS:
        if len(text) >= 3 and month.lower().startswith(text):
            remedy = (
                f"For starts at any time in {month}, leave 'starts' out and read that month's row of the table by "
                f"start month. For one day of each year, write 1 {month[:3]}."
            )
    raise InputError(f"'{value}' is not a way to start.", remedy)


def _spread_out(rule: StartRule, spread: str) -> Yearly:
    days, rest = divmod(ticks(spread), DAY)
    if not isinstance(rule, Yearly) or rest or days > _WIDEST_SPREAD:
        raise InputError(
            f"'{rule} ± {spread}' is not a way to start.",
            f"Give a date and up to {_WIDEST_SPREAD} whole days, such as 2027-04-01 ± 3d.",
        )
    return replace(rule, spread=days)


def parse_deadline(value: object) -> timedelta | datetime:
    return parse_date(value) if looks_like_a_date(value) else longer_than_zero(parse_duration(value))


def deadline_text(deadline: timedelta | datetime) -> str:
    return format_date(deadline) if isinstance(deadline, datetime) else format_duration(ticks(deadline))


Starts = Annotated[StartRule, PlainValidator(parse_starts), PlainSerializer(str)]
GivenDeadline = str | timedelta | date
Deadlines = Annotated[
    tuple[
        Annotated[timedelta | datetime, PlainValidator(parse_deadline), PlainSerializer(deadline_text)], ...
    ],
    BeforeValidator(as_list),
]

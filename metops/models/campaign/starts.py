"""When a sequence is begun."""

import re
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Annotated

import numpy as np
from pydantic import PlainSerializer, PlainValidator

from metops.core.clock import format_duration, ticks
from metops.core.errors import InputError, KeyedError
from metops.core.periods import MONTHS
from metops.core.types import Ticks
from metops.stats.samples import RecordBasis
from metops.weather.calendar_limits import DayOfYear, format_time_of_day, parse_time_of_day
from metops.weather.study_weather import Weather

MOST_RUNS = 100_000_000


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
        times = np.arange(weather.start, weather.end, self.interval, dtype=np.int64)
        return times[weather.known.contains(times)]

    def __str__(self) -> str:
        return format_duration(self.interval)


@dataclass(frozen=True)
class Yearly:
    date: DayOfYear
    time_of_day: int

    @property
    def rule(self) -> str:
        return f"on {self} of each year in which the weather is known then"

    def local_times(self, weather: Weather) -> Ticks:
        times = self.date.each_year(weather.start, weather.end) + self.time_of_day
        return times[weather.known.contains(weather.site.to_utc(times))]

    def times(self, weather: Weather) -> Ticks:
        return weather.site.to_utc(self.local_times(weather))

    def __str__(self) -> str:
        return f"{self.date} {format_time_of_day(self.time_of_day)}" if self.time_of_day else str(self.date)


StartRule = Every | BackToBack | AtInterval | Yearly


def as_booked(rule: StartRule, starts: Ticks, weather: Weather) -> tuple[Ticks, RecordBasis]:
    """The times by which runs are put in months and years, and what their statistics rest on.

    A day of the year is in local time, so it keeps its month in any zone, and no other month weighs against it.
    """
    if not isinstance(rule, Yearly):
        return starts, weather.basis
    local = rule.local_times(weather)
    first, last = int(local.min(initial=weather.start)), int(local.max(initial=weather.end - 1))
    return local, replace(
        weather.basis, calendar=replace(weather.calendar, start=first, end=last + 1), cover=None
    )


def parse_starts(value: object) -> StartRule:
    if isinstance(value, StartRule):
        return value
    text = str(value).strip().lower()
    if text in ("every", "repeat"):
        return Every() if text == "every" else BackToBack()
    try:
        if interval := ticks(value if isinstance(value, timedelta) else text):
            return AtInterval(interval)
    except InputError:
        pass
    try:
        date, *time = re.split(r" +(?=\d\d?:)", text, maxsplit=1)
        return Yearly(DayOfYear.parse(date), parse_time_of_day(time[0]) if time else 0)
    except InputError:
        remedy = (
            "Use every, repeat, an interval such as 24h, or a day of each year such as 1 May or 1 May 06:00."
        )
    for month in MONTHS:
        if len(text) >= 3 and month.lower().startswith(text):
            remedy = (
                f"For starts at any time in {month}, leave 'starts' out and read that month's row of the table by "
                f"start month. For one day of each year, write 1 {month[:3]}."
            )
    raise InputError(f"'{value}' is not a way to start.", remedy)


Starts = Annotated[StartRule, PlainValidator(parse_starts), PlainSerializer(str)]

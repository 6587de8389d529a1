"""Months, seasons and years, as stretches of a record's time."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from metops.core.errors import InputError, suggest
from metops.core.intervals import Intervals
from metops.core.types import Ticks

MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
SEASONS = ("DJF", "MAM", "JJA", "SON")
ALL_YEAR = "all"


def parse_month(value: object) -> int:
    """A month's number, from that number or from at least three letters of its name."""
    text = str(value).strip().lower()
    for number, name in enumerate(MONTHS, 1):
        if text in (str(number), f"{number:02}") or (len(text) >= 3 and name.lower().startswith(text)):
            return number
    raise InputError(f"'{value}' is not a month.", "Give its name (Jul) or its number (7).")


def default_year_start(latitude: float | None) -> int:
    """The month that begins a year in which winter is not split."""
    return 1 if latitude is not None and latitude < 0 else 7


def month_starts(months: Ticks) -> Ticks:
    """The first instant of each month, counted from January 1970."""
    return months.astype("datetime64[M]").astype("datetime64[ms]").view(np.int64)


def month_of(time: int) -> int:
    return int(np.datetime64(time, "ms").astype("datetime64[M]").astype(np.int64))


@dataclass(frozen=True, eq=False)
class Periods:
    """Time cut into pieces: the one from `edges[i]` to `edges[i + 1]` belongs to `labels[group[i]]`."""

    name: str
    labels: list[int] | list[str]
    edges: Ticks
    group: Ticks

    def total(self, amounts: NDArray[np.number]) -> NDArray[np.float64]:
        """For each label, the sum of an amount given for each piece."""
        return np.bincount(self.group, amounts, len(self.labels)).astype(float)

    def time_in(self, intervals: Intervals) -> Ticks:
        """How much of a set lies in each piece."""
        return np.diff(intervals.time_before(self.edges))

    @cached_property
    def mean_length(self) -> NDArray[np.float64]:
        """How long each label lasts in a year, in ticks."""
        return ratio(self.total(np.diff(self.edges)), self.total(np.ones(self.group.size)))

    def label_of(self, times: Ticks) -> Ticks:
        """The index of the label under which each of some sorted times falls."""
        return np.repeat(self.group, np.diff(np.searchsorted(times, self.edges)))

    def split(self, times: Ticks, *arrays: NDArray[np.generic]) -> list[list[NDArray[np.generic]]]:
        """For each label, the elements of `arrays` whose sorted `times` fall under it."""
        bounds = np.searchsorted(times, self.edges).tolist()
        slices: list[list[slice]] = [[slice(0)] for _ in self.labels]
        for piece, label in enumerate(self.group.tolist()):
            slices[label].append(slice(bounds[piece], bounds[piece + 1]))
        return [[np.concatenate([array[part] for part in parts]) for array in arrays] for parts in slices]


def ratio(numerator: NDArray[np.number], denominator: NDArray[np.number]) -> NDArray[np.float64]:
    """NaN where there is nothing to divide by."""
    return np.asarray(numerator / np.where(denominator == 0, np.nan, denominator), float)


@dataclass(frozen=True)
class Calendar:
    """The periods that cover the time from `start` to `end`, in UTC."""

    start: int
    end: int
    year_start: int

    def _first_months(self, length: int, aligned_on: int) -> Ticks:
        first = month_of(self.start)
        first -= (first - (aligned_on - 1)) % length
        return np.arange(first, month_of(self.end - 1) + length + 1, length, dtype=np.int64)

    @cached_property
    def months(self) -> Periods:
        months = self._first_months(1, 1)
        return Periods("month", list(range(1, 13)), month_starts(months), months[:-1] % 12)

    @cached_property
    def seasons(self) -> Periods:
        months = self._first_months(3, 12)
        return Periods("season", list(SEASONS), month_starts(months), (months[:-1] + 1) % 12 // 3)

    @cached_property
    def years(self) -> Periods:
        months = self._first_months(12, self.year_start)
        labels = [
            f"{year}" if self.year_start == 1 else f"{year}/{(year + 1) % 100:02}"
            for year in 1970 + months[:-1] // 12
        ]
        return Periods("year", labels, month_starts(months), np.arange(len(labels), dtype=np.int64))

    @cached_property
    def all_year(self) -> Periods:
        return Periods("period", [ALL_YEAR], self.years.edges, np.zeros_like(self.years.group))

    def periods(self, by: str) -> Periods:
        choices = {ALL_YEAR: "all_year", "month": "months", "season": "seasons", "year": "years"}
        if by not in choices:
            raise InputError(f"results cannot be split by '{by}'.", suggest(by, choices))
        return getattr(self, choices[by])

    def spans_fully(self, periods: Periods) -> NDArray[np.bool_]:
        return (periods.edges[:-1] >= self.start) & (periods.edges[1:] <= self.end)

    def weather_year(self, times: Ticks) -> Ticks:
        """The year of each sorted time; part-years at the two ends count as one if they fit in one."""
        months = month_of(self.end - 1) - month_of(self.start) + 1
        return replace(self.years, group=self.years.group % -(-months // 12)).label_of(times)

"""Calms, storms, windows and closures for one set of limits and one duration."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from metops.core.clock import HOUR
from metops.core.errors import InputError, suggest
from metops.core.intervals import Intervals
from metops.core.periods import ALL_YEAR, Periods, ratio
from metops.core.types import Floats, Ticks
from metops.stats.samples import Sample, StatisticsSettings
from metops.weather.study_weather import Weather

KINDS = ("calms", "storms", "windows", "inaccessible")


@dataclass(frozen=True, eq=False)
class Spells:
    weather: Weather
    calms: Intervals
    duration: int
    settings: StatisticsSettings

    @cached_property
    def storms(self) -> Intervals:
        return self.weather.known - self.calms

    @cached_property
    def windows(self) -> Intervals:
        return self.calms.at_least(self.duration)

    @cached_property
    def inaccessible(self) -> Intervals:
        return self.weather.known - self.windows

    def lengths(self, kind: str) -> Sample:
        """The spells' lengths in hours, censored where they touch a gap or an end of the record."""
        if kind not in KINDS:
            raise InputError(f"'{kind}' is not a kind of spell.", suggest(kind, KINDS))
        spells: Intervals = getattr(self, kind)
        known = self.weather.known
        censored = ~(known.contains(spells.start - 1) & known.contains(spells.end))
        return Sample(spells.start, spells.lengths / HOUR, censored, self.weather.basis, self.settings)

    def waiting(self, every: int = 1) -> Sample:
        """The hours until the limits will hold for the whole duration, from each known sample or every n-th."""
        starts = self.weather.known_sample_times()[::every]
        begin = self.calms.with_room_for(self.duration).first_from(starts)
        # A run censored at the gap has been going for longer than its wait by the whole duration.
        last_chance = self.weather.known.end_of(starts) - self.duration
        hours = (np.minimum(begin, last_chance) - starts) / HOUR
        return Sample(starts, hours, begin > last_chance, self.weather.basis, self.settings)

    def share(self, intervals: Intervals, periods: Periods) -> Floats:
        """The share of each period's known time that lies in a set."""
        return self._per_known_time(intervals.time_before, periods)

    def per_year(self, spells: Intervals, periods: Periods) -> Floats:
        """How many spells begin in each period, scaled from its known time to its length in a year."""
        return self._per_known_time(spells.start.searchsorted, periods) * periods.mean_length

    def _per_known_time(self, amount_before: Callable[[Ticks], Ticks], periods: Periods) -> Floats:
        months = self.weather.calendar.months
        amounts, known = (
            np.diff(before(months.edges)) for before in (amount_before, self.weather.known.time_before)
        )
        weights = self.weather.cover.of_each_month if periods.labels == [ALL_YEAR] else 1
        labels, size = periods.label_of(months.edges[:-1]), len(periods.labels)
        return ratio(np.bincount(labels, amounts * weights, size), np.bincount(labels, known * weights, size))

    def _known_time(self, periods: Periods) -> Floats:
        return periods.total(periods.time_in(self.weather.known))

    def longest_closure(self, periods: Periods) -> tuple[Floats, Floats, Floats]:
        """For each label: the mean longest closure in hours, the years behind it, and how many had gaps."""
        known = periods.time_in(self.weather.known)
        counts = self.weather.calendar.spans_fully(periods) & (known > 0)
        longest = _longest_in_each_piece(self.inaccessible, periods.edges)
        years = periods.total(counts * 1.0)
        with_gaps = periods.total(1.0 * (counts & (known < np.diff(periods.edges))))
        return ratio(periods.total(longest * counts) / HOUR, years), years, with_gaps

    def measures(self, periods: Periods) -> pd.DataFrame:
        """Shares, counts and closures, with a row for each of the periods."""
        accessible = self.share(self.windows, periods)
        closure, years, with_gaps = self.longest_closure(periods)
        columns = {
            "known_hours": self._known_time(periods) / HOUR,
            "workable_fraction": self.share(self.calms, periods),
            "accessible_fraction": accessible,
            "potential_working_hours": accessible * periods.mean_length / HOUR,
            **{f"{kind}_per_year": self.per_year(getattr(self, kind), periods) for kind in KINDS},
            "longest_closure_hours": closure,
            "closure_years": years.astype(int),
            "closure_years_with_gaps": with_gaps.astype(int),
        }
        return pd.DataFrame(columns, pd.Index(periods.labels, name=periods.name))


def _longest_in_each_piece(spells: Intervals, edges: Ticks) -> Ticks:
    cuts = np.union1d(np.concatenate([spells.start, spells.end]), edges)
    inside = spells.contains(cuts[:-1])
    return np.maximum.reduceat(np.diff(cuts) * inside, np.searchsorted(cuts, edges[:-1]))

"""Weights that make a record with more of some months than of others stand for an average year."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from metops.core.intervals import Intervals
from metops.core.periods import MONTHS, Calendar, Periods
from metops.core.text import listed
from metops.core.types import Floats, Ticks

_MOST_IMBALANCE = 0.2
_LEAST_COVER = 0.25  # of one month; a few days cannot stand for it


@dataclass(frozen=True, eq=False)
class MonthCover:
    """How much of each month of the year a record knows."""

    calendar: Calendar
    known: Intervals

    @cached_property
    def _lengths(self) -> Floats:
        return np.nan_to_num(self.calendar.months.mean_length)

    @cached_property
    def years(self) -> Floats:
        """For each month, how many times over it is known."""
        months = self.calendar.months
        return months.total(months.time_in(self.known)) / self._lengths.clip(1)

    @property
    def absent(self) -> list[str]:
        return [name for name, years in zip(MONTHS, self.years, strict=True) if years < _LEAST_COVER]

    @cached_property
    def weights(self) -> Floats | None:
        """Each month's share of the year over its share of the known time. None if even, or if one is absent."""
        if self.absent:
            return None
        weights = np.average(self.years, weights=self._lengths) / self.years
        return weights if np.abs(1 / weights - 1).max() > _MOST_IMBALANCE + 1e-9 else None

    def weights_at(self, times: Ticks) -> Floats | None:
        if self.weights is None:
            return None
        months = self.calendar.months
        return self.weights[months.group[np.searchsorted(months.edges, times, "right") - 1]]

    def weights_in(self, periods: Periods) -> Floats:
        """For each month of the record, its weight in a figure for one of these periods."""
        months = self.calendar.months.group
        return (
            self.weights[months]
            if self.weights is not None and periods.pools_months
            else np.ones(months.size)
        )

    def warnings(self, *, weighted: bool = True) -> list[str]:
        """`weighted` says whether the result makes use of the weights."""
        if not self.known:
            return []
        if self.absent:
            present = [name for name in MONTHS if name not in self.absent]
            lack = f"little or no weather in {listed(self.absent)}"
            if len(present) < len(self.absent):
                lack = f"little or no weather outside {listed(present)}" if present else "only a few days"
            return [
                f"The record has {lack}, so there are no all-year figures: the overall ones are over the record."
            ]
        if self.weights is None:
            return []
        least, most = self.years.argmin(), self.years.argmax()
        outcome = "are weighted by month to stand for" if weighted else "are not those of"
        return [
            f"The seasons are uneven: the record knows {self.years[least]:.1f} years of {MONTHS[least]} and "
            f"{self.years[most]:.1f} of {MONTHS[most]}. The all-year figures {outcome} an average year."
        ]

"""Weights that make a record with more of some months than of others stand for an average year."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from metops.core.intervals import Intervals
from metops.core.periods import MONTHS, Calendar
from metops.core.text import listed
from metops.core.types import Floats, Ticks

_MOST_IMBALANCE = 0.2
_LEAST_COVER = 0.25  # of one month; a few days cannot stand for it
WEIGHT_GRAIN = 2.0**-20  # weights are multiples of it, so that a map can add them up exactly as whole numbers


def month_weights(known: Floats, lengths: Floats) -> Floats:
    """Each month's share of the year over its share of the `known` time, along the last axis.

    They are all 1 where the months are known about evenly, or where one is absent.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        years = known / lengths
        relative = years / (known.sum(axis=-1, keepdims=True) / lengths.sum())
        weights = np.round(1 / relative / WEIGHT_GRAIN) * WEIGHT_GRAIN
    is_uneven = (np.abs(relative - 1) > _MOST_IMBALANCE + 1e-9).any(axis=-1, keepdims=True)
    return np.where(is_uneven & (years >= _LEAST_COVER).all(axis=-1, keepdims=True), weights, 1.0)


@dataclass(frozen=True, eq=False)
class MonthCover:
    """How much of each month of the year a record knows."""

    calendar: Calendar
    known: Intervals

    @cached_property
    def years(self) -> Floats:
        """For each month, how many times over it is known."""
        months = self.calendar.months
        return np.nan_to_num(months.total(months.time_in(self.known)) / months.mean_length)

    @property
    def absent(self) -> list[str]:
        return [name for name, years in zip(MONTHS, self.years, strict=True) if years < _LEAST_COVER]

    @cached_property
    def weights(self) -> Floats | None:
        """None if all months count alike."""
        months = self.calendar.months
        weights = month_weights(months.total(months.time_in(self.known)), months.mean_length)
        return None if (weights == 1).all() else weights

    def weights_at(self, times: Ticks) -> Floats | None:
        if self.weights is None:
            return None
        months = self.calendar.months
        return self.weights[months.group[np.searchsorted(months.edges, times, "right") - 1]]

    @property
    def of_each_month(self) -> Floats:
        """The weight of each month of the record."""
        months = self.calendar.months.group
        return np.ones(months.size) if self.weights is None else self.weights[months]

    def warnings(self) -> list[str]:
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
        return [
            f"The seasons are uneven: the record knows {self.years[least]:.1f} years of {MONTHS[least]} and "
            f"{self.years[most]:.1f} of {MONTHS[most]}. The all-year figures are weighted by month "
            "to stand for an average year."
        ]

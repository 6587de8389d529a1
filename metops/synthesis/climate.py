"""What the Markov and brick generators need to know of a site, from a record, a table or a Weibull law."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from metops.core.clock import HOUR
from metops.core.types import Floats
from metops.records.persistence_table import Bands
from metops.synthesis.seasons import Seasons

Classes = NDArray[np.uint8]  # of each sample, from 0 below the lowest edge

# Each band is at most half as long again as the one before, so little is lost by drawing within it.
_BAND_DAYS = (1, 1.5, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128)
_BAND_HOURS = (2, 3, 4, 6, 9, 12, 18, *(24 * days for days in _BAND_DAYS))
_MOST_ROUND_LEVELS = 50
_ROUND_NUMBERS = (1, 2, 2.5, 5, 10)


class Climate(ABC):
    """Arrays run over the periods of `seasons` first, then over levels of Hs in metres."""

    seasons: Seasons
    step: int
    description: str  # completes "made from ..."

    @abstractmethod
    def exceedance(self, levels: Floats) -> Floats:
        """The share of the time above each level."""

    @abstractmethod
    def storms_per_hour(self, levels: Floats) -> Floats:
        """How often each level is crossed upwards."""

    @abstractmethod
    def spells(self, levels: Floats, kind: str) -> Bands:
        """How many `storms` or `calms` of each band of duration one period holds."""

    @abstractmethod
    def height(self, period: int, exceedance: Floats) -> Floats:
        """The Hs that is exceeded for each share of a period."""

    @property
    def own_levels(self) -> Floats | None:
        """The levels at which the statistics were given, if they were."""
        return None

    @property
    def highest(self) -> float:
        """The highest Hs, where there is one."""
        return math.nan

    def states(self, kind: str) -> bool:
        """Whether the distribution of `storms` or `calms` is the source's own, not a guess beside it."""
        return True

    def assumptions(self, kind: str | None) -> list[str]:
        """What had to be estimated for mean durations or, given a kind of spell, for their distribution."""
        return []

    @property
    def step_hours(self) -> float:
        return self.step / HOUR

    @property
    def band_edges(self) -> Floats:
        """Hours, in whole steps, so that every band holds a possible length."""
        steps = np.unique(np.ceil(np.array(_BAND_HOURS) / self.step_hours - 1e-9))
        return np.concatenate([[0], steps[steps > 1] * self.step_hours, [np.inf]])

    @cached_property
    def _quantiles(self) -> Floats:
        shares = (np.arange(4000) + 0.5) / 4000
        return np.array([self.height(period, shares) for period in range(len(self.seasons))])

    @property
    def means(self) -> Floats:
        return self._quantiles.mean(axis=1)

    @property
    def deviation(self) -> float:
        """The standard deviation of Hs over the whole year."""
        centred = self._quantiles - self.seasons.whole_year(self.means)
        return math.sqrt(self.seasons.whole_year((centred**2).mean(axis=1)))

    def grid(self, spacing: float) -> Floats:
        """The multiples of a spacing that lie inside the range of Hs."""
        lowest, highest = self._quantiles.min(), self._quantiles.max()
        multiples = np.arange(math.floor(lowest / spacing) + 1, math.ceil(highest / spacing))
        return np.round(multiples * spacing, 6)

    def class_edges(self, wanted: Sequence[float], *, fine: bool = False) -> Floats:
        """A table's own levels, or round ones about half a standard deviation apart; and the wanted ones."""
        levels = np.array(wanted, float)
        exceedance = self.seasons.whole_year(self.exceedance(levels))
        levels = levels[(exceedance > 0) & (exceedance < 1 - 1e-12)]
        if self.own_levels is not None:
            return np.union1d(self.own_levels, levels)
        widest = np.ptp(self._quantiles) / _MOST_ROUND_LEVELS
        spacing = round_spacing(max(self.deviation / (4 if fine else 2), widest))
        grid = self.grid(spacing)
        apart = np.abs(grid[:, None] - levels).min(axis=1, initial=np.inf) > 0.4 * spacing
        return np.union1d(grid[apart], levels)


def round_spacing(size: float) -> float:
    """The nearest of 0.1, 0.2, 0.25, 0.5, 1 and so on."""
    decade = 10.0 ** math.floor(math.log10(size))
    return decade * min(_ROUND_NUMBERS, key=lambda number: abs(math.log(number * decade / size)))

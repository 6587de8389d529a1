"""Durations of calms and storms from the Weibull law of Hs, after Kuwashima and Hogben (1986). Hours."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gamma, gammaincc

from metops.core.types import Floats
from metops.synthesis.weibull import Weibull


@dataclass(frozen=True)
class Durations:
    """Weibull-distributed lengths of spells, with a mean and a shape for each level."""

    mean: Floats
    shape: Floats

    @property
    def normaliser(self) -> Floats:
        return gamma(1 + 1 / self.shape) ** self.shape

    def _reduced(self, hours: ArrayLike) -> Floats:
        return self.normaliser[:, None] * (np.atleast_1d(hours) / self.mean[:, None]) ** self.shape[:, None]

    def longer_than(self, hours: ArrayLike) -> Floats:
        """The share of spells that last longer, by level and duration."""
        return np.exp(-self._reduced(hours))

    def time_in_longer_than(self, hours: ArrayLike) -> Floats:
        """The share of the spells' time that lies in those which last longer."""
        return gammaincc(1 + 1 / self.shape[:, None], self._reduced(hours))

    def time_with_room_for(self, hours: ArrayLike) -> Floats:
        """The share of the spells' time from which that many hours are left."""
        return gammaincc(1 / self.shape[:, None], self._reduced(hours))


def equivalent_shape(law: Weibull) -> float:
    """The shape of the two-parameter law that stands for the three-parameter one."""
    return law.shape + 1.8 * law.minimum / (law.mean - law.minimum)


def mean_storm_hours(law: Weibull, exceedance: Floats) -> Floats:
    shape = equivalent_shape(law)
    return 35 / np.sqrt(shape) / (-np.log(exceedance)) ** (0.6 * shape**0.287)


def duration_shape(law: Weibull, levels: Floats, kind: str) -> Floats:
    """The storms' exponent is unconfirmed: it mirrors the published one of the calms."""
    return 0.267 * equivalent_shape(law) * (levels / law.mean) ** (0.4 if kind == "storms" else -0.4)


def durations(law: Weibull, levels: Floats, kind: str) -> Durations:
    """The `storms` above, or the `calms` below, levels that are each exceeded for some but not all of the time."""
    exceedance = law.exceedance(levels)
    mean = mean_storm_hours(law, exceedance)
    if kind == "calms":
        mean = mean * (1 - exceedance) / exceedance
    return Durations(mean, duration_shape(law, levels, kind))

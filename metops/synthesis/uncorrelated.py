"""The uncorrelated generator: each sea state is drawn afresh, so the weather has no persistence."""

import numpy as np

from metops.core.types import Floats, Mask, Ticks
from metops.synthesis.climate import Climate
from metops.synthesis.counted import CountedClimate
from metops.synthesis.seasons import SyntheticAxis
from metops.synthesis.weibull import HIGHEST_HS


def independent_hs(climate: Climate, axis: SyntheticAxis, rng: np.random.Generator) -> Floats:
    """Heights from the distribution of each sample's own period."""
    periods, hs = axis.periods(climate.seasons), np.empty(axis.size)
    for period in range(len(climate.seasons)):
        inside = periods == period
        hs[inside] = climate.height(period, rng.random(np.count_nonzero(inside)))
    return np.minimum(hs, HIGHEST_HS, out=hs)


def independent_samples(
    climate: CountedClimate, usable: Mask, axis: SyntheticAxis, rng: np.random.Generator
) -> Ticks:
    """For each sample, the index of a usable one in the same period of the source."""
    source_periods, periods = climate.axis.periods(climate.seasons), axis.periods(climate.seasons)
    chosen = np.empty(axis.size, np.int64)
    for period in range(len(climate.seasons)):
        pool, inside = np.flatnonzero(usable & (source_periods == period)), periods == period
        chosen[inside] = rng.choice(pool, np.count_nonzero(inside))
    return chosen

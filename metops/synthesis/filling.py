"""Continuous heights for a history of classes."""

import numpy as np

from metops.core.compiled import kernel
from metops.core.types import Floats
from metops.synthesis.climate import Classes, Climate
from metops.synthesis.seasons import SyntheticAxis
from metops.synthesis.weibull import HIGHEST_HS

_BINS = 512
_CLEARANCE = 1e-4  # m above a class's lower edge, so that rounding in a file cannot move a height out of it
_WALK_DIVISOR = 1.5


def fill(
    classes: Classes,
    edges: Floats,
    climate: Climate,
    axis: SyntheticAxis,
    filling: str,
    rng: np.random.Generator,
) -> Floats:
    """Hs that stays in each sample's class and, within each class and period, has the source's distribution."""
    periods = axis.periods(climate.seasons)
    values = _walk(classes.size, rng) if filling == "walk" else _arcs(classes, edges.size + 1, rng)
    tally = _tally(values, classes, periods, len(climate.seasons), edges.size + 1)
    _to_heights(values, classes, periods, _heights(tally, edges, climate))
    return values


def _heights(tally: Floats, edges: Floats, climate: Climate) -> Floats:
    """For each period and class, the Hs at each bin's edge: that of the same rank in the source."""
    totals = tally.sum(axis=2, keepdims=True)
    ranks = (np.cumsum(np.pad(tally, ((0, 0), (0, 0), (1, 0))), axis=2) + 0.5) / (totals + 1)
    lower, upper = np.append(0, edges + _CLEARANCE)[:, None], np.append(edges, HIGHEST_HS)[:, None]
    tables = []
    for period, exceedance in enumerate(climate.exceedance(edges)):
        bounds = np.concatenate([[1], exceedance, [0]])
        heights = climate.height(period, bounds[:-1, None] + np.diff(bounds)[:, None] * ranks[period])
        tables.append(np.clip(heights, lower, upper))
    return np.array(tables)


@kernel
def _walk(size: int, rng: np.random.Generator) -> Floats:
    places = np.empty(size)
    place = rng.random()
    for i in range(size):
        tried = -1.0
        while not 0 <= tried < 1:
            tried = place + (rng.random() - 0.5) / _WALK_DIVISOR
        places[i] = place = tried
    return places


@kernel
def _arcs(classes: Classes, count: int, rng: np.random.Generator) -> Floats:
    """Places from 0 to 1: a ramp through a class that is passed, an arc in one where the sea turns back.

    Longer arcs reach further, and reaches are evenly spread, so that a level inside a class is crossed at a
    rate between those of its two edges.
    """
    samples, visits = np.zeros(count), np.zeros(count)
    for i in range(classes.size):
        samples[classes[i]] += 1
        visits[classes[i]] += i == 0 or classes[i] != classes[i - 1]
    places = np.empty(classes.size)
    begin = 0
    while begin < classes.size:
        here, end = classes[begin], begin + 1
        while end < classes.size and classes[end] == here:
            end += 1
        from_below = classes[begin - 1] < here if begin else here > 0
        to_below = classes[end] < here if end < classes.size else here > 0
        length, phase = end - begin, rng.random()
        reach = 1 - np.exp(-(length - rng.random()) / (samples[here] / visits[here] - 0.5))
        for i in range(length):
            if from_below == to_below:
                along = (i + 0.5) / length
                place = reach * 4 * along * (1 - along)
            else:
                place = (i + phase) / length
            places[begin + i] = place if from_below else 1 - place
        begin = end
    return places


@kernel
def _tally(places: Floats, classes: Classes, periods: Classes, period_count: int, class_count: int) -> Floats:
    tally = np.zeros((period_count, class_count, _BINS))
    for i in range(places.size):
        tally[periods[i], classes[i], min(int(places[i] * _BINS), _BINS - 1)] += 1
    return tally


@kernel
def _to_heights(places: Floats, classes: Classes, periods: Classes, heights: Floats) -> None:
    for i in range(places.size):
        position = places[i] * _BINS
        below = min(int(position), _BINS - 1)
        low, high = heights[periods[i], classes[i], below], heights[periods[i], classes[i], below + 1]
        places[i] = low + (high - low) * (position - below)

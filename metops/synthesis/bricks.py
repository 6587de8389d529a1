"""The building-brick generator: storms of counted lengths, laid layer on layer."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from metops.core.intervals import Intervals
from metops.core.types import Floats, Ticks
from metops.records.persistence_table import Bands
from metops.synthesis.bricklaying import lay
from metops.synthesis.climate import Classes, Climate
from metops.synthesis.seasons import SyntheticAxis

_USUAL_PLACE = 0.45  # of a mean length within its band, as shorter spells are the commoner


# Calms that average longer than this are too few and too long to nest in each other at random.
LONGEST_MEAN_CALM = 200.0  # hours


class Wall(NamedTuple):
    classes: Classes
    bricks: Ticks  # how many were asked for at each edge
    left_over: Ticks


def brick_classes(
    climate: Climate, edges: Floats, axis: SyntheticAxis, years: int, inverted: bool, rng: np.random.Generator
) -> Wall:
    """One wall for each period, as long as all its years together, which is then dealt out among the years.

    The inverted form lays calms downwards, then the storms of the rarer levels on the gaps between them.
    """
    exceedance, rates = climate.exceedance(edges), climate.storms_per_hour(edges)
    storms = climate.spells(edges, "storms")
    calms = climate.spells(edges, "calms") if inverted else storms
    bounds, periods = axis.pieces(climate.seasons)
    tally = np.zeros((2, edges.size), np.int64)
    walls = []
    for period, size in enumerate(np.bincount(periods, np.diff(bounds)).astype(int).tolist()):
        above = exceedance[period]
        frequent = (1 - above <= LONGEST_MEAN_CALM * rates[period]) | (above > 0.5)
        pivot = int(np.flatnonzero(frequent).max(initial=0)) + 1 if inverted else 0
        rises = np.zeros(size + 1, np.int8)
        rises[0] = pivot
        ground = Intervals.between(0, size)
        for bands, shares, levels, sign in (
            (calms, 1 - above, range(pivot - 1, -1, -1), -1),
            (storms, above, range(pivot, edges.size), 1),
        ):
            layer = ground
            for level in levels:
                expected = Bands(bands.edges, bands.counts[period, level] * years)
                layer, asked = _next_layer(layer, expected, shares[level], size, axis.step_hours, rng)
                tally[:, level] += asked, max(asked - len(layer), 0)
                rises[layer.start] += sign
                rises[layer.end] -= sign
                if level == pivot - 1:
                    ground = ground - layer
        walls.append(np.cumsum(rises[:-1], dtype=np.int8).view(np.uint8))
    return Wall(_deal(walls, bounds, periods, rng), *tally)


def _next_layer(
    below: Intervals, expected: Bands, share: float, size: int, step_hours: float, rng: np.random.Generator
) -> tuple[Intervals, int]:
    """The layer that covers a share of a wall, and how many bricks it should have had."""
    shortest, longest = expected.in_steps(step_hours)
    # Each band carries its fraction of a brick over to the next shorter one.
    counts = np.diff(np.floor(np.cumsum(expected.counts[::-1]) + rng.random()), prepend=0)[::-1].astype(int)
    if share == 1 or (share > 0.5 and not counts.any()):
        return below, 0
    lengths = _lengths(counts, shortest, longest, share * size, rng)
    # In a short history the one long brick of a low layer can be rounded away, yet all the others rest on it.
    if share > 0.5 and (expected.counts - counts) @ shortest > 0.02 * size:
        lengths[-1] += max(round(share * size) - lengths.sum(), 0)
    least = np.minimum(np.repeat(shortest, counts), below.lengths.max(initial=0) if len(below) == 1 else size)
    return lay(below, lengths, least.astype(np.int64), rng), lengths.size


def _lengths(
    counts: Ticks, shortest: Floats, longest: Floats, total: float, rng: np.random.Generator
) -> Ticks:
    """Lengths in steps, each within its band, leaning as far as is needed for them to add up to `total`."""
    band = np.repeat(np.arange(counts.size), counts)
    # One draw from each equal slice of a band keeps the sum steady.
    place = (np.arange(band.size) - (np.cumsum(counts) - counts)[band] + rng.random(band.size)) / counts[band]
    endless = np.isinf(longest)[band]
    width = np.where(endless, 0, (longest - shortest)[band])
    spare = total - counts @ shortest
    lean = float(np.clip(spare / max(width.sum(), 1), 0.02, _USUAL_PLACE if endless.any() else 0.98))
    extra = width * place ** (1 / lean - 1)
    if endless.any():
        tail = -np.log1p(-place[endless])
        extra[endless] = tail * max(spare - extra.sum(), 0) / tail.sum()
    whole = np.diff(np.floor(np.cumsum(extra) + rng.random()), prepend=0)
    return np.minimum(shortest[band] + whole, longest[band]).astype(np.int64)


def _deal(walls: list[Classes], bounds: Ticks, periods: Ticks, rng: np.random.Generator) -> Classes:
    """Cut the walls into single periods, and order these so that each begins about where the last ended."""
    kinds = list(zip(periods.tolist(), np.diff(bounds).tolist(), strict=True))
    pieces: list[Classes] = []
    used = [0] * len(walls)
    for period, length in kinds:
        pieces.append(walls[period][used[period] : used[period] + length])
        used[period] += length
    first, last = (np.array([piece[end] for piece in pieces]) + rng.random(len(pieces)) for end in (0, -1))
    stock: dict[tuple[int, int], list[int]] = {kind: [] for kind in kinds}
    for index in np.argsort(first).tolist():
        stock[kinds[index]].append(index)
    final_rank = np.empty(len(pieces))
    for period in range(len(walls)):
        own = periods == period
        final_rank[own] = (last[own].argsort().argsort() + 0.5) / own.sum()
    classes, rank = np.empty(bounds[-1], np.uint8), rng.random()
    for kind, (begin, end) in zip(kinds, pairwise(bounds.tolist()), strict=True):
        chosen = stock[kind].pop(int(rank * len(stock[kind])))
        classes[begin:end], rank = pieces[chosen], final_rank[chosen]
    return classes

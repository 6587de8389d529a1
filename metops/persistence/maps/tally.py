"""The measures of `persistence.spells`, compiled for the many cells of a map.

Time is counted in samples wherever it can be. A set of samples is an array of its edges: the first
sample of each stretch, then the one after its last. Results have a row for the whole year and one for each month.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from metops.core.compiled import kernel
from metops.core.types import Floats, Mask, Ticks
from metops.persistence.maps.bits import BitSeries, Words

ROWS = 13
KNOWN, WORKABLE, ACCESSIBLE, WINDOWS, CLOSURE, CLOSURE_YEARS, YEARS_WITH_GAPS = range(7)
MEAN_WAIT, P50_WAIT, P90_WAIT, STARTS, CENSORED = range(7, 12)
TALLIES = 12

_SHARE_TOLERANCE = 1e-10  # as in stats.survival
Counts = NDArray[np.int64]


class Pieces(NamedTuple):
    """The months, or the years, of a record."""

    edges: Ticks  # from the record's start
    first_samples: Ticks  # the first sample at or after each edge
    row: Ticks
    whole: Mask  # whether the record spans the piece fully


@kernel
def _edges(words: Words, word_starts: Ticks, edges: Ticks) -> Ticks:
    count, previous, one = 0, np.uint64(0), np.uint64(1)
    for index in range(words.size):
        word, first = words[index], word_starts[index]
        length = word_starts[index + 1] - first
        changes = (word ^ ((word << one) | previous)) & (~np.uint64(0) >> np.uint64(64 - length))
        previous = (word >> np.uint64(length - 1)) & one
        while True:
            # Few words have more edges than this, and a branch that is never taken costs nothing.
            for _ in range(4):
                edges[np.uint64(count)] = first + np.int64(trailing_zeros(changes))  # type: ignore[call-arg]
                count += changes != 0
                changes &= changes - one
            if not changes:
                break
    if previous:
        edges[count] = word_starts[-1]
        count += 1
    return edges[:count]


@kernel
def _at_least(calms: Ticks, needed: int, edges: Ticks) -> Ticks:
    count = 0
    for index in range(0, calms.size, 2):
        edges[count], edges[count + 1] = calms[index], calms[index + 1]
        count += 2 * (calms[index + 1] - calms[index] >= needed)
    return edges[:count]


@kernel
def _without(known: Ticks, windows: Ticks, edges: Ticks) -> Ticks:
    """Windows lie within known time, so the edges need only be merged. Some stretches are empty."""
    count = inner = 0
    for index in range(0, known.size, 2):
        edges[count] = known[index]
        count += 1
        while inner < windows.size and windows[inner] < known[index + 1]:
            edges[count], edges[count + 1] = windows[inner], windows[inner + 1]
            count += 2
            inner += 2
        edges[count] = known[index + 1]
        count += 1
    return edges[:count]


@kernel
def _spread(stretches: Ticks, step: int, edges: Ticks, found: Ticks) -> None:
    """For each piece: the set's time in it, its longest stretch cut at the piece's ends, and how many begin."""
    starts, ends = stretches[::2], stretches[1::2]
    index = 0
    for piece in range(edges.size - 1):
        opens, closes = edges[piece], edges[piece + 1]
        carried = last = total = longest = 0
        if index and ends[index - 1] * step > opens:
            carried = min(ends[index - 1] * step, closes) - opens
        first = index
        while index < ends.size and ends[np.uint64(index)] * step <= closes:
            # Unsigned indices need no check of sign.
            length = ends[np.uint64(index)] - starts[np.uint64(index)]
            total += length
            longest = max(longest, length)
            index += 1
        if index < ends.size and starts[index] * step < closes:
            last = closes - starts[index] * step
            index += 1
        found[piece, 0] = carried + total * step + last
        found[piece, 1] = max(carried, longest * step, last)
        found[piece, 2] = index - first


@kernel
def _add_by_month(amounts: Ticks, months: Pieces, sums: Floats) -> None:
    for piece in range(months.row.size):
        sums[0] += amounts[piece]
        sums[months.row[piece]] += amounts[piece]


@kernel
def _add_closures(
    known: Ticks, closures: Ticks, step: int, pieces: Pieces, found: Ticks, tallies: Floats
) -> None:
    _spread(known, step, pieces.edges, found)
    known_time = found[:, 0].copy()
    _spread(closures, step, pieces.edges, found)
    for piece in range(pieces.row.size):
        if pieces.whole[piece] and known_time[piece] > 0:
            row = pieces.row[piece]
            tallies[CLOSURE, row] += found[piece, 1]
            tallies[CLOSURE_YEARS, row] += 1
            tallies[YEARS_WITH_GAPS, row] += known_time[piece] < pieces.edges[piece + 1] - pieces.edges[piece]


@kernel
def _count_waits(
    known: Ticks,
    windows: Ticks,
    needed: int,
    months: Pieces,
    changes: Counts,
    longest: Ticks,
    tallies: Floats,
) -> None:
    """How many starts of each month wait, or are censored after, each number of samples.

    Successive starts wait one sample less each, so only the ends of each such ramp are marked in `changes`.
    """
    piece = inner = 0
    for index in range(0, known.size, 2):
        start, end = known[index], known[index + 1]
        while start < end:
            while months.first_samples[piece + 1] <= start:
                piece += 1
            row, stop = months.row[piece], min(end, months.first_samples[piece + 1])
            censored = inner == windows.size or windows[inner] >= end
            if censored:
                most, least = end - needed - start, end - needed - (stop - 1)
                tallies[CENSORED, row] += stop - start
            elif start < windows[inner]:
                stop = min(stop, windows[inner])
                most, least = windows[inner] - start, windows[inner] - (stop - 1)
            else:
                too_late = windows[inner + 1] - needed + 1
                stop = min(stop, too_late)
                most = least = 0
                inner += 2 * (stop == too_late)
            tallies[STARTS, row] += stop - start
            if most >= 0:  # a run censored before it could have finished tells nothing
                each = 1 if most > least else stop - start
                changes[row, max(least, 0), np.int64(censored)] += each
                changes[row, most + 1, np.int64(censored)] -= each
                longest[row] = max(longest[row], most)
            start = stop


@kernel
def _kaplan_meier(changes: Counts, step: int, spare: int, tallies: Floats) -> None:
    """`spare` is how far a censored run's wait lies beyond a whole number of samples."""
    finishing = leaving = at_risk = 0
    for wait in range(len(changes)):
        at_risk += (len(changes) - wait) * int(changes[wait, 0] + changes[wait, 1])
    share, area, above_half, above_tenth = 1.0, 0.0, 0, 0
    weight = 1.0 / max(at_risk, 1)
    for wait in range(len(changes)):
        finishing += changes[wait, 0]
        leaving += changes[wait, 1]
        if finishing:
            at_risk -= finishing
            share = weight * at_risk
        if leaving:
            at_risk -= leaving
            weight = share / max(at_risk, 1)
        area += share
        above_half += share > 0.5 + _SHARE_TOLERANCE
        above_tenth += share > 0.1 + _SHARE_TOLERANCE
    if tallies[CENSORED] < tallies[STARTS]:
        tallies[MEAN_WAIT] = (area - share) * step + share * spare
        tallies[P50_WAIT] = above_half * step if above_half < len(changes) else np.nan
        tallies[P90_WAIT] = above_tenth * step if above_tenth < len(changes) else np.nan


@kernel
def _add_waiting(
    known: Ticks,
    windows: Ticks,
    step: int,
    duration: int,
    months: Pieces,
    weights: Counts,
    changes: Counts,
    tallies: Floats,
) -> None:
    needed = -(-duration // step)
    longest = np.full(ROWS, -1, np.int64)
    _count_waits(known, windows, needed, months, changes, longest, tallies)
    longest[0] = longest.max()
    for tally in (STARTS, CENSORED):
        tallies[tally, 0] = tallies[tally, 1:].sum()
    for row in range(ROWS - 1, -1, -1):  # the whole year last, as the weighted sum of its months
        _kaplan_meier(changes[row, : longest[row] + 1], step, needed * step - duration, tallies[:, row])
        own, year = changes[row].ravel(), changes[0].ravel()
        for index in range(2 * (longest[row] + 2)):
            year[index] += own[index] * weights[row]
            own[index] = 0


@kernel
def tally_cells(
    series: BitSeries, step: int, duration: int, months: Pieces, years: Pieces, waiting: bool, weights: Counts
) -> Floats:
    """Cells by tallies by rows; times are in ticks, and the closure is a sum over its years.

    `weights`, by cell and row, say what each month's starts count for in the whole year's waits.
    """
    workable, known, column, word_starts = series
    size = word_starts[-1]
    tallies = np.zeros((workable.shape[1], TALLIES, ROWS))
    room = np.empty((4, 2 * size + 4), np.int64)
    found = np.empty((months.row.size, 3), np.int64)
    changes = np.zeros((ROWS, size + 2 if waiting else 0, 2), np.int64)
    stretches = _edges(known[:, column[0]], word_starts, room[0])
    for cell in range(workable.shape[1]):
        own = tallies[cell]
        if cell and column[cell] != column[cell - 1]:
            stretches = _edges(known[:, column[cell]], word_starts, room[0])
        calms = _edges(workable[:, cell], word_starts, room[1])
        windows = _at_least(calms, -(-duration // step), room[2])
        closures = _without(stretches, windows, room[3])
        for tally, spells in ((KNOWN, stretches), (WORKABLE, calms), (ACCESSIBLE, windows)):
            _spread(spells, step, months.edges, found)
            _add_by_month(found[:, 0], months, own[tally])
        _add_by_month(found[:, 2], months, own[WINDOWS])
        _add_closures(stretches, closures, step, months, found, own)
        _add_closures(stretches, closures, step, years, found, own)
        own[MEAN_WAIT : P90_WAIT + 1] = np.nan
        if waiting:
            _add_waiting(stretches, windows, step, duration, months, weights[cell], changes, own)
    return tallies

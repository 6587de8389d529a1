"""The analogue generator: blocks of the real record, joined where they fit."""

from typing import NamedTuple

import numpy as np

from metops.core.clock import DAY, HOUR, YEAR
from metops.core.compiled import kernel
from metops.core.errors import InputError
from metops.core.types import Floats, Mask, Ticks
from metops.synthesis.counted import run_ahead
from metops.synthesis.seasons import SyntheticAxis

NEAREST_DAYS = 7
_CANDIDATES = 40
_TREND = 6 * HOUR
_RECENT = 5 * DAY
_WEIGHTS = (1.0, 1.0, 0.3)
# What each earlier use of a block costs it, in variances of the root of Hs. Without this, blocks that are easy
# to join are taken too often, and the rare long storms too seldom.
_FAIRNESS = 0.025


class Blocks(NamedTuple):
    """Block i is `length[i]` samples of the source from `first[i]`."""

    first: Ticks
    length: Ticks

    def take(self, values: Floats) -> Floats:
        return _take(values, self.first, self.length)


def choose_blocks(
    hs: Floats, usable: Mask, source: SyntheticAxis, axis: SyntheticAxis, block: int, rng: np.random.Generator
) -> Blocks:
    """Blocks of about `block` ticks that hold only usable samples and keep the day of the year and the hour."""
    ahead, behind = run_ahead(usable), run_ahead(usable[::-1])[::-1]
    first, length, stuck = _choose(
        _states(np.where(usable, hs, 0), behind, source.step),
        ahead,
        axis.start - source.start,
        source.step,
        axis.size,
        max(block // source.step, 1),
        _CANDIDATES,
        _FAIRNESS * float(np.sqrt(hs[usable]).var()),
        rng,
    )
    if stuck >= 0:
        day = np.datetime64(axis.start + stuck * axis.step, "ms").astype("datetime64[D]")
        date = (np.datetime64("2000-01-01") + (day - day.astype("datetime64[Y]"))).item()
        raise InputError(
            f"no year of the record has known weather within {NEAREST_DAYS} days of {date.day} {date:%B}.",
            "Give a longer record, or use the autoregressive method by season.",
        )
    return Blocks(first, length)


def _states(hs: Floats, behind: Ticks, step: int) -> Floats:
    """What a join should preserve at each sample: Hs, its trend, and its mean over the last few days."""
    index, height = np.arange(hs.size), np.sqrt(np.maximum(hs, 0))
    known = np.maximum(behind, 1)
    trend = height - height[index - np.minimum(max(_TREND // step, 1), known - 1)]
    sums, span = np.cumsum(np.append(0, height)), np.minimum(max(_RECENT // step, 1), known)
    recent = (sums[index + 1] - sums[index + 1 - span]) / span
    return np.column_stack([height, trend, recent]) * _WEIGHTS


@kernel
def _choose(
    states: Floats,
    ahead: Ticks,
    offset: int,
    step: int,
    size: int,
    block: int,
    count: int,
    fairness: float,
    rng: np.random.Generator,
) -> tuple[Ticks, Ticks, int]:
    """The blocks, and the sample at which none could be found, or -1. `offset` is from the source's start."""
    years = ahead.size * step // YEAR + 2
    options = np.empty((years + 1) * (2 * NEAREST_DAYS + 1), np.int64)
    firsts, lengths = [0][:0], [0][:0]
    uses = np.zeros(ahead.size * step // DAY + 1)  # of each day of the source
    done, last = 0, -1
    while done < size:
        # Blocks meet at the last sample made so far; the new one goes on from the sample after its match.
        time = offset + (done - 1) * step
        found = 0
        for year in range(time // YEAR - years + 1, time // YEAR + 2):
            for day in range(-NEAREST_DAYS, NEAREST_DAYS + 1):
                match = (time - ((year * YEAR + DAY // 2) // DAY + day) * DAY) // step
                if 0 <= match < ahead.size and ahead[match] > 1:
                    options[found] = match
                    found += 1
        if not found:
            return np.array(firsts), np.array(lengths), done
        wanted = min(max(int(block * (0.75 + rng.random() / 2)), 1), size - done)
        best, least = options[0], np.inf
        for drawn in range(min(count, (found + 1) // 2)):
            pick = drawn + int(rng.random() * (found - drawn))
            match, options[pick] = options[pick], options[drawn]
            misfit = ((states[match] - states[last]) ** 2).sum() if last >= 0 else 0.0
            end = match + min(wanted, ahead[match] - 1)
            misfit += fairness * uses[match * step // DAY : end * step // DAY + 1].mean()
            if match != last and misfit < least:
                best, least = match, misfit
        length = min(wanted, ahead[best] - 1)
        uses[best * step // DAY : (best + length) * step // DAY + 1] += 1
        firsts.append(best + 1)
        lengths.append(length)
        done, last = done + length, best + length
    return np.array(firsts), np.array(lengths), -1


@kernel
def _take(values: Floats, first: Ticks, length: Ticks) -> Floats:
    taken = np.empty(length.sum())
    done = 0
    for block in range(first.size):
        for i in range(length[block]):
            taken[done + i] = values[first[block] + i]
        done += length[block]
    return taken

"""Kaplan-Meier statistics of values of which some are censored: known only to be more than was seen."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from metops.core.compiled import kernel
from metops.core.types import Floats

Stats = dict[str, float]

PERCENTILES = (10.0, 50.0, 90.0)
CONFIDENCE_LEVEL = 0.95
FEWEST_YEARS = 5  # resampling fewer gives intervals that are far too narrow
RESAMPLES = 1000
_MOST_BLOCKS = 250
_MOST_LEVELS = 1500
_HASHED_ROWS = 1 << 15
# Forgives the rounding of a product of many ratios, yet is less than one run in any real study.
_SHARE_TOLERANCE = 1e-10


def percentile_key(percentile: float) -> str:
    return f"p{percentile:g}"


@kernel
def _count_repeats(bits: NDArray[np.uint64], censored: NDArray[np.bool_], table: NDArray[np.uint64]) -> bool:
    """Hash each value's bits into a row of (bits, finishing, leaving). False if over half the rows are needed."""
    last, used = np.uint64(len(table) - 1), 0
    for i in range(bits.size):
        row = (bits[i] ^ bits[i] >> np.uint64(32)) * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(40) & last
        while table[row, 0] != bits[i] and table[row, 1] | table[row, 2]:
            row = (row + np.uint64(1)) & last
        if not table[row, 1] | table[row, 2]:
            table[row, 0], used = bits[i], used + 1
            if 2 * used > last:
                return False
        table[row, 1 + censored[i]] += np.uint64(1)
    return True


def _counts(values: Floats, censored: NDArray[np.bool_]) -> tuple[Floats, Floats, Floats]:
    """The distinct values in order, and how many runs finish and are censored at each."""
    # Most samples are a few thousand values many times over, which sorting is slow at.
    table = np.zeros((min(_HASHED_ROWS, 1 << (values.size // 4).bit_length()), 3), np.uint64)
    if _count_repeats((values + 0.0).view(np.uint64), censored, table):  # the sum turns -0 into 0
        table = table[(table[:, 1] | table[:, 2]) > 0]
        table = table[table[:, 0].view(float).argsort()]
        return table[:, 0].view(float), table[:, 1].astype(float), table[:, 2].astype(float)
    levels, counts = np.unique(values, return_counts=True)
    leaving = np.bincount(np.searchsorted(levels, values[censored]), minlength=levels.size).astype(float)
    return levels, counts - leaving, leaving


@kernel
def _share_unfinished(finishing: Floats, leaving: Floats) -> Floats:
    """The survival curve of each row of counts. At a tie, finishing comes before censoring."""
    curves = np.empty(finishing.shape)
    for row in range(finishing.shape[0]):
        at_risk = 0.0
        for level in range(finishing.shape[1]):
            at_risk += finishing[row, level] + leaving[row, level]
        weight = 1.0 / max(at_risk, 1.0)  # of each run at risk; a censored run passes its own on to them
        share = 1.0
        for level in range(finishing.shape[1]):
            if finishing[row, level] > 0:
                at_risk -= finishing[row, level]
                share = weight * at_risk
            if leaving[row, level] > 0:
                at_risk -= leaving[row, level]
                weight = share / max(at_risk, 1.0)
            curves[row, level] = share
    return curves


def _means(levels: Floats, curves: Floats) -> Floats:
    return np.where(curves[:, -1] < 1, levels[0] + curves[:, :-1] @ np.diff(levels), np.nan)


def _percentiles(levels: Floats, curves: Floats, percentile: float) -> Floats:
    not_reached = np.count_nonzero(curves > 1 - percentile / 100 + _SHARE_TOLERANCE, axis=1)
    return np.append(levels, np.nan)[not_reached]


@dataclass(frozen=True, eq=False)
class Survival:
    """The share of runs still unfinished after each value that occurred. Unknown statistics are NaN."""

    levels: Floats
    unfinished: Floats
    count: int
    censored: int
    least: float
    most: float

    @classmethod
    def of(cls, values: Floats, censored: NDArray[np.bool_]) -> "Survival":
        levels, finishing, leaving = _counts(values, censored)
        curve = _share_unfinished(finishing[None], leaving[None])[0]
        finished = levels[finishing > 0]
        least, most = finished[[0, -1]].tolist() if finished.size else (math.nan, math.nan)
        return cls(levels.copy(), curve, values.size, int(leaving.sum()), least, most)

    @property
    def mean(self) -> float:
        """The area under the curve, up to the largest value seen."""
        return float(_means(self.levels, self.unfinished[None])[0]) if self.count else math.nan

    @property
    def std(self) -> float:
        if self.count == self.censored:
            return math.nan
        mass = -np.diff(self.unfinished[:-1], prepend=1.0, append=0.0)
        return math.sqrt(mass @ (self.levels - self.mean) ** 2)

    @property
    def beyond(self) -> float:
        """The share that outlasts the largest value seen. Above zero, the mean is a lower bound."""
        return float(self.unfinished[-1]) if self.count else math.nan

    def percentile(self, percentile: float) -> float:
        return float(_percentiles(self.levels, self.unfinished[None], percentile)[0])

    def share_within(self, values: Floats) -> Floats:
        """The share finished by each value; NaN past the largest seen, unless all had finished by then."""
        if not self.count:
            return np.full(values.shape, np.nan)
        shares = 1 - np.append(1.0, self.unfinished)[np.searchsorted(self.levels, values, "right")]
        return np.where((values > self.levels[-1]) & (self.beyond > 0), np.nan, shares)

    def stats(self, percentiles: Sequence[float] = PERCENTILES) -> Stats:
        return {
            "count": self.count,
            "censored": self.censored,
            "mean": self.mean,
            "std": self.std,
            "min": self.least,
            "max": self.most,
            **{percentile_key(percentile): self.percentile(percentile) for percentile in percentiles},
        }


def confidence_intervals(
    values: Floats,
    levels: Floats,
    censored: NDArray[np.bool_],
    years: NDArray[np.int64],
    percentiles: Sequence[float],
    seed: int,
) -> Stats:
    """`mean_low`, `mean_high`, `p50_low`... and the mean's `standard_error`, by resampling whole years.

    `levels` are the distinct values, in order.
    """
    names = ["mean", *map(percentile_key, percentiles)]
    present = np.bincount(years) > 0
    if present.sum() < FEWEST_YEARS or censored.all():
        estimates = np.full((len(names), 2), np.nan)
    else:
        # Very long records are resampled in runs of years, which are as good as independent too.
        block_count = min(int(present.sum()), _MOST_BLOCKS)
        blocks = ((np.cumsum(present) - 1) * block_count // present.sum())[years]
        levels, curves = _resampled_curves(values, levels, censored, blocks, block_count, seed)
        estimates = np.array(
            [
                _means(levels, curves),
                *(_percentiles(levels, curves, percentile) for percentile in percentiles),
            ]
        )
    tail = (1 - CONFIDENCE_LEVEL) / 2
    # NaN, a statistic that a resample never reached, sorts last: there is then no upper bound.
    bounds = np.sort(estimates)[:, [int(share * (estimates.shape[1] - 1)) for share in (tail, 1 - tail)]]
    intervals = {
        f"{name}_{side}": float(bound)
        for name, pair in zip(names, bounds, strict=True)
        for side, bound in zip(("low", "high"), pair, strict=True)
    }
    return {**intervals, "standard_error": float(estimates[0].std(ddof=1))}


@lru_cache(maxsize=8)
def _draws(block_count: int, seed: int) -> Floats:
    """How often each resample takes each block."""
    chances = np.full(block_count, 1 / block_count)
    return np.random.default_rng(seed).multinomial(block_count, chances, RESAMPLES).astype(float)


def _resampled_curves(
    values: Floats,
    levels: Floats,
    censored: NDArray[np.bool_],
    blocks: NDArray[np.int64],
    block_count: int,
    seed: int,
) -> tuple[Floats, Floats]:
    if levels.size > _MOST_LEVELS:
        # Neighbouring values share a level, at their mean, so that the cost does not grow with the runs.
        level_of = np.searchsorted(levels[:: -(-levels.size // _MOST_LEVELS)], values, "right") - 1
        levels = np.bincount(level_of, values) / np.bincount(level_of)
    else:
        level_of = np.searchsorted(levels, values)
    cells = (censored * block_count + blocks) * levels.size + level_of
    counts = np.bincount(cells, minlength=2 * block_count * levels.size).reshape(2, block_count, -1)
    draws = _draws(block_count, seed)
    finishing, leaving = draws @ counts.astype(float)
    return levels, _share_unfinished(finishing, leaving)

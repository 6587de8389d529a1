"""Kaplan-Meier statistics of values of which some are censored: known only to be more than was seen."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from metops.core.compiled import kernel
from metops.core.types import Floats, Mask

Stats = dict[str, float]

PERCENTILES = (10.0, 50.0, 90.0)
_HASHED_ROWS = 1 << 15
# Forgives the rounding of a product of many ratios, yet is less than one run in any real study.
_SHARE_TOLERANCE = 1e-10


def percentile_key(percentile: float) -> str:
    return f"p{percentile:g}"


@kernel
def _add_up_repeats(values: Floats, censored: Mask, weights: Floats, table: Floats) -> bool:
    """Hash each value into a row of (value, finishing, leaving). False if over half the rows are needed."""
    bits, last, used = values.view(np.uint64), np.uint64(len(table) - 1), 0
    for i in range(bits.size):
        row = (bits[i] ^ bits[i] >> np.uint64(32)) * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(40) & last
        while table[row, 0] != values[i] and table[row, 1] + table[row, 2] > 0:
            row = (row + np.uint64(1)) & last
        if table[row, 1] + table[row, 2] == 0:
            table[row, 0], used = values[i], used + 1
            if 2 * used > last:
                return False
        table[row, 1 + censored[i]] += weights[i] if weights.size else 1.0
    return True


def _counts(values: Floats, censored: Mask, weights: Floats | None) -> tuple[Floats, Floats, Floats]:
    """The distinct values in order, and the weight of the runs that finish and are censored at each."""
    # Most samples are a few thousand values many times over, which sorting is slow at.
    table = np.zeros((min(_HASHED_ROWS, 1 << (values.size // 4).bit_length()), 3))
    without_negative_zero = values + 0.0
    if _add_up_repeats(without_negative_zero, censored, np.empty(0) if weights is None else weights, table):
        table = table[table[:, 1] + table[:, 2] > 0]
        levels, finishing, leaving = table[table[:, 0].argsort()].T.copy()
        return levels, finishing, leaving
    if weights is None:
        levels, counts = np.unique(values, return_counts=True)
        leaving = np.bincount(np.searchsorted(levels, values[censored]), minlength=levels.size).astype(float)
        return levels, counts - leaving, leaving
    levels, level_of = np.unique(values, return_inverse=True)
    finishing, leaving = (np.bincount(level_of, weights * among) for among in (~censored, censored))
    return levels, finishing.astype(float), leaving.astype(float)


@kernel
def share_unfinished(finishing: Floats, leaving: Floats) -> Floats:
    """The survival curve of each row of counts. At a tie, finishing comes before censoring."""
    curves = np.empty(finishing.shape)
    for row in range(finishing.shape[0]):
        later = 0.0
        for level in range(finishing.shape[1] - 1, -1, -1):
            curves[row, level] = later
            later += finishing[row, level] + leaving[row, level]
        weight = 1.0 / later  # of each run at risk; a censored run passes its own on to them
        share = 1.0
        for level in range(finishing.shape[1]):
            later = curves[row, level]
            if finishing[row, level] > 0:
                share = weight * (later + leaving[row, level])
            if leaving[row, level] > 0 and later > 0:
                weight = share / later
            curves[row, level] = share
    return curves


def areas_under(levels: Floats, curves: Floats) -> Floats:
    return levels[0] + curves[..., :-1] @ np.diff(levels)


@dataclass(frozen=True, eq=False)
class Survival:
    """The share of runs still unfinished after each value that occurred. Unknown statistics are NaN."""

    levels: Floats
    unfinished: Floats
    count: int
    censored: int
    least: float
    most: float
    beyond: float  # the share that outlasts the longest run seen; above zero, the mean is a lower bound

    @classmethod
    def of(cls, values: Floats, censored: Mask, weights: Floats | None = None) -> "Survival":
        """Weights are above zero."""
        levels, finishing, leaving = _counts(values, censored, weights)
        curve = share_unfinished(finishing[None], leaving[None])[0]
        finished = levels[finishing > 0]
        least, most = finished[[0, -1]].tolist() if finished.size else (math.nan, math.nan)
        beyond = float(curve[-1]) if values.size else math.nan
        return cls(levels, curve, values.size, int(np.count_nonzero(censored)), least, most, beyond)

    def chances(self, values: Floats, censored: Mask, weights: Floats | None) -> Floats:
        """For the runs that made this curve, the share of it that each stands for. They add up to 1.

        A finished run counts for the inverse of its chance of being seen to its end (Bang and Tsiatis). What is
        `beyond` falls to the longest of the censored runs, and the others stand for nothing.
        """
        if not self.count:
            return np.empty(0)
        level_of = np.searchsorted(self.levels, values)
        own = np.ones(self.count) if weights is None else weights
        finishing, longest = own * ~censored, own * (censored & (level_of == self.levels.size - 1))
        steps = -np.diff(self.unfinished, prepend=1.0)
        at_level = np.bincount(level_of, finishing)
        each = np.divide(steps, at_level, out=np.zeros(steps.size), where=at_level > 0)
        return finishing * each[level_of] + longest * (self.beyond / (longest.sum() or 1))

    def of_other(self, values: Floats, censored: Mask, chances: Floats) -> "Survival":
        """The curve of another quantity of the same runs, such as their cost, from their `chances`."""
        counted, finished = chances > 0, values[~censored]
        least, most = (finished.min(), finished.max()) if finished.size else (math.nan, math.nan)
        # The longest run may be unfinished, with most of its work still to pay for.
        curve = Survival.of(np.fmax(values[counted], least), np.zeros(counted.sum(), bool), chances[counted])
        return replace(self, levels=curve.levels, unfinished=curve.unfinished, least=least, most=most)

    @property
    def mean(self) -> float:
        """The area under the curve, up to the largest value seen."""
        return float(areas_under(self.levels, self.unfinished)) if self.count > self.censored else math.nan

    @property
    def std(self) -> float:
        if self.count == self.censored:
            return math.nan
        mass = -np.diff(self.unfinished[:-1], prepend=1.0, append=0.0)
        return math.sqrt(mass @ (self.levels - self.mean) ** 2)

    def percentile(self, percentile: float) -> float:
        allowed = 1 - percentile / 100 + _SHARE_TOLERANCE
        if not self.beyond <= allowed:
            return math.nan
        return float(self.levels[np.count_nonzero(self.unfinished > allowed)])

    def share_within(self, values: NDArray[np.floating]) -> Floats:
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

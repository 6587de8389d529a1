"""Confidence intervals, from the variation between blocks of whole years.

Runs that start close together meet the same storms, so only blocks count as independent. Variances come from leaving
out one block at a time (the jackknife), which needs no random numbers and allows for censoring.
"""

import math
from collections.abc import Sequence
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from metops.core.compiled import kernel
from metops.core.types import Floats, Mask, Ticks
from metops.stats.survival import Stats, Survival, areas_under, percentile_key, share_unfinished

CONFIDENCE_LEVEL = 0.95
FEWEST_YEARS = 5
_TAIL = (1 - CONFIDENCE_LEVEL) / 2
# A record that lacks the worst years understates both the time and its spread, so an upper bound that is
# approximate takes a smaller tail. The validation page measures the coverage that results.
_UPPER_TAIL = 0.01
_FEWEST_BLOCKS = 3
_MOST_BLOCKS = 250
_MOST_LEVELS = 1500
_HARMLESS_OVERLAP = 0.4  # years; shorter runs leave neighbouring years as good as independent
NOTABLE_SHARE = 0.01  # less than this, beyond the longest run, hardly moves a mean


class YearBlocks(NamedTuple):
    of_run: Ticks
    size: int  # how many there are; 0 if too few for an interval
    years: int = 0
    runs_end_to_end: float = 0  # how many fit in those years, which is the most that can be independent
    starts: int = 0  # the replications of a start meet the same weather, so they count as one

    @classmethod
    def of(cls, years: Ticks, starts: int, run_years: float = 0) -> "YearBlocks":
        """`years` has each run's year. A block holds as many as a run of mean length reaches into."""
        present = np.bincount(years) > 0
        count = int(present.sum())
        runs_overlap = starts > count or run_years > 1
        years_in_block = max(math.ceil(run_years + 1 - _HARMLESS_OVERLAP), 1) if runs_overlap else 1
        size = min(count // years_in_block, _MOST_BLOCKS)
        if count < FEWEST_YEARS or size < _FEWEST_BLOCKS:
            return cls(years, 0)
        end_to_end = count / run_years if run_years > 0 else math.inf
        return cls(((np.cumsum(present) - 1) * size // count)[years], size, count, end_to_end, starts)


def no_intervals(percentiles: Sequence[float]) -> Stats:
    names = [
        f"{name}_{side}" for name in ("mean", *map(percentile_key, percentiles)) for side in ("low", "high")
    ]
    return dict.fromkeys([*names, "standard_error", "years_to_close"], math.nan)


def exact_intervals(stats: Stats, percentiles: Sequence[float]) -> Stats:
    """For a figure that neither the weather nor chance can move."""
    bounds = {name: stats.get(name.rpartition("_")[0], math.nan) for name in no_intervals(percentiles)}
    return bounds | {"standard_error": 0.0}


def _standard_error(left_out: Floats) -> float:
    """From the estimates with each block left out in turn."""
    return float(np.std(left_out - left_out[0]) * math.sqrt(left_out.size - 1))


def _students_t(blocks: int, tail: float) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(blocks - 1, 1 - tail))


def _bounds_of_mean(estimate: float, error: float, blocks: int, floor: float) -> tuple[float, float]:
    """Student's t on the log of the excess over `floor`, since lost time is skewed."""
    excess = estimate - floor
    if excess <= 0 or error == 0:
        return estimate, estimate
    relative_error = min(error / excess, 1)  # it is 1 where a single block holds all of the excess
    down, up = (_students_t(blocks, tail) * relative_error for tail in (_TAIL, _UPPER_TAIL))
    return estimate + excess * math.expm1(-down), estimate + excess * math.expm1(up)


def share_interval(amounts: Floats, totals: Floats, blocks: YearBlocks) -> tuple[float, float]:
    """The bounds of the sum of `amounts` as a share of the sum of `totals`."""
    if not blocks.size:
        return math.nan, math.nan
    amount, total = (np.bincount(blocks.of_run, each) for each in (amounts, totals))
    error = _standard_error((amount.sum() - amount) / (total.sum() - total))
    low, high = _bounds_of_mean(amounts.sum() / totals.sum(), error, blocks.size, floor=0)
    return low, min(high, 1)


def confidence_intervals(
    curve: Survival,
    values: Floats,
    censored: Mask,
    weights: Floats | None,
    blocks: YearBlocks,
    percentiles: Sequence[float],
) -> Stats:
    """`mean_low`, `mean_high`, `p50_low` and so on, for the runs that made `curve`.

    A bound beyond the data is open (NaN), and `years_to_close` says how long a record would close them all.
    """
    found = no_intervals(percentiles)
    if not blocks.size:
        return found
    shortest, longest = _extremes(values, censored, blocks.of_run, blocks.size)
    if np.isfinite(shortest).sum() < _FEWEST_BLOCKS:
        return found
    levels, left_out = _curves_without_each_block(curve.levels, values, censored, weights, blocks)
    error = found["standard_error"] = _standard_error(areas_under(levels, left_out))
    found["mean_low"], found["mean_high"] = _bounds_of_mean(curve.mean, error, blocks.size, curve.least)
    too_few_to_vary = error == 0 and blocks.starts == blocks.size
    if curve.beyond > NOTABLE_SHARE or too_few_to_vary:
        found["mean_high"] = math.nan

    years_needed = []
    for percentile in percentiles:
        key, share = percentile_key(percentile), percentile / 100
        if math.isnan(estimate := curve.percentile(percentile)):
            continue
        if blocks.starts == blocks.size:
            runs: float = max(round(blocks.starts * (1 - curve.censored / curve.count)), 1)
            bounds = _order_statistics(share, int(runs))
        else:
            level = min(int(np.searchsorted(levels, estimate)), levels.size - 2)
            runs = _effective_runs(left_out[:, level], min(blocks.starts, blocks.runs_end_to_end))
            bounds = _beta_interval(share, runs)
        for side, bound, reaching, chance in (
            ("low", bounds[0], shortest < estimate, 1 - share),
            ("high", bounds[1], longest > estimate, share),
        ):
            # The chance that no block reaches the true percentile, in which case no bound from the data can.
            missed = chance**runs
            if blocks.starts > blocks.size:
                missed = min(missed, (1 - reaching.mean()) ** blocks.size)
            if missed < _TAIL:
                found[f"{key}_{side}"] = curve.percentile(100 * bound)
            else:
                years_needed.append(math.ceil(blocks.years * math.log(_TAIL) / math.log(missed)))
    found["years_to_close"] = max(years_needed, default=math.nan)
    return found


@kernel
def _extremes(values: Floats, censored: Mask, block_of_run: Ticks, blocks: int) -> tuple[Floats, Floats]:
    """Each block's shortest finished run, and its longest run."""
    shortest, longest = np.full(blocks, np.inf), np.full(blocks, -np.inf)
    for run in range(values.size):
        block = block_of_run[run]
        longest[block] = max(longest[block], values[run])
        if not censored[run]:
            shortest[block] = min(shortest[block], values[run])
    return shortest, longest


def _effective_runs(left_out_shares: Floats, most: float) -> float:
    """How many independent runs would fix a share as well as these do (Korn and Graubard)."""
    share, error = left_out_shares.mean(), _standard_error(left_out_shares)
    if error == 0:
        return most
    widening = _students_t(left_out_shares.size, _TAIL) / NormalDist().inv_cdf(1 - _TAIL)
    return min(most, share * (1 - share) / (error * widening) ** 2)


def _beta_interval(share: float, runs: float) -> tuple[float, float]:
    """The shares at which to read a percentile's bounds from the curve (Woodruff)."""
    from scipy.special import betaincinv

    within, beyond = share * runs, (1 - share) * runs
    return betaincinv(within, beyond + 1, _TAIL), betaincinv(within + 1, beyond, 1 - _UPPER_TAIL)


def _order_statistics(share: float, runs: int) -> tuple[float, float]:
    """The same, exactly, for runs that are independent."""
    from scipy.special import bdtr

    at_most = bdtr(np.arange(runs), runs, share)
    low, high = np.searchsorted(at_most, [_TAIL, 1 - _TAIL])
    return low / runs, min(high + 1, runs) / runs


def _curves_without_each_block(
    levels: Floats, values: Floats, censored: Mask, weights: Floats | None, blocks: YearBlocks
) -> tuple[Floats, Floats]:
    if levels.size > _MOST_LEVELS:
        # Neighbouring values share a level, at their mean, so that the cost does not grow with the runs.
        level_of = np.searchsorted(levels[:: -(-levels.size // _MOST_LEVELS)], values, "right") - 1
        levels = np.bincount(level_of, values) / np.bincount(level_of)
    else:
        level_of = np.searchsorted(levels, values)
    cells = level_of + blocks.of_run * levels.size
    cells[censored] += blocks.size * levels.size
    counts = np.bincount(cells, weights, 2 * blocks.size * levels.size).reshape(2, blocks.size, -1)
    finishing, leaving = (counts.sum(axis=1, keepdims=True) - counts).astype(float)
    curves = share_unfinished(finishing, leaving)
    # Each curve ends at the longest of its own runs, as that of all the runs does.
    has_longer_runs = np.cumsum((finishing + leaving)[:, :0:-1], axis=1)[:, ::-1] > 0
    curves[:, :-1] *= has_longer_runs
    return levels, curves

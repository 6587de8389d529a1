"""Distributions of throughput capacity, and the rules that merge independent ones."""

import math
from collections.abc import Iterable, Mapping
from datetime import timedelta
from functools import reduce
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from metops.core.clock import ticks
from metops.core.errors import InputError
from metops.core.types import Floats

MOST_LEVELS = 1_000_000
_MOST_SUMS = 5_000_000  # in one merge, before equal ones are joined
_SAME_LEVEL = 1e-12  # relative; far above what sums of floats lose, far below any real difference
_SUM_TOLERANCE = 1e-5  # lets a table that is printed to six decimals through
_TAIL = 1e-12  # of a continuous distribution, which goes to the outermost level

CapacityLike: TypeAlias = "Capacity | Mapping[float, float] | float"


class Capacity:
    """A random capacity, as `{level: probability}`. Levels are shares of one reference throughput."""

    levels: Floats  # rising
    probabilities: Floats

    def __init__(self, distribution: Mapping[float, float] | pd.Series) -> None:
        if not isinstance(distribution, Mapping | pd.Series):
            raise InputError(
                f"found {distribution!r:.80}.", "Give {level: probability}, as in {0: 0.1, 1: 0.9}."
            )
        pairs = [(amount(level, "a level"), amount(p, "a probability")) for level, p in distribution.items()]
        if abs((total := math.fsum(p for _, p in pairs)) - 1) > _SUM_TOLERANCE:
            raise InputError(
                f"the probabilities add up to {total:.6g}.", "Give fractions that add up to 1, not per cent."
            )
        levels, probabilities = np.array(pairs).T
        self.levels, self.probabilities = _joined(levels, probabilities / total)

    @classmethod
    def of_unit(cls, life: str | timedelta, repair: str | timedelta, capacity: float = 1) -> "Capacity":
        """A unit with its own repair team, in the long run. Only the two means matter, whatever their laws."""
        up, down = ticks(life), ticks(repair)
        if not up:
            raise InputError("the mean life is zero.", "Give one that is longer, such as 2y.")
        return weighted([0, amount(capacity, "a capacity")], [down / (up + down), up / (up + down)])

    @classmethod
    def of_continuous(cls, distribution: Any, step: float = 0.001) -> "Capacity":
        """A SciPy distribution, such as `scipy.stats.beta(8, 2)`, rounded to multiples of `step`."""
        if not (hasattr(distribution, "cdf") and hasattr(distribution, "ppf")):
            raise InputError(
                f"found {distribution!r:.80}.", "Give a distribution such as scipy.stats.beta(8, 2)."
            )
        low, high = distribution.ppf([_TAIL, 1 - _TAIL])
        if not low >= 0:
            raise InputError("this distribution has negative capacities.", "Truncate it at zero.")
        if not high - low < MOST_LEVELS * amount(step, "a step"):
            raise InputError(f"a step of {step:g} makes over {MOST_LEVELS:,} levels.", "Give a longer one.")
        levels = np.arange(round(low / step), round(high / step) + 1) * step
        return weighted(levels, np.diff(distribution.cdf(levels[1:] - step / 2), prepend=0, append=1))

    @staticmethod
    def series(*parts: CapacityLike) -> "Capacity":
        """The least of independent capacities. A number is a constant, so `series(plant, 1)` caps at demand."""
        return reduce(_least, _as_capacities(parts))

    @staticmethod
    def parallel(*parts: CapacityLike, needed: int = 1) -> "Capacity":
        """The sum of independent capacities, without a ceiling; 0 while fewer than `needed` are above 0."""
        trains = _as_capacities(parts)
        if isinstance(needed, bool) or not isinstance(needed, Integral) or not 1 <= needed <= len(trains):
            raise InputError(
                f"{needed!r} are needed of {len(trains)}.", f"Give a whole number from 1 to {len(trains)}."
            )
        # The sum so far, jointly with how many trains are up; the last entry is for `needed` or more.
        by_count = [weighted([0], [1])] + [_NEVER] * needed
        for train in trains:
            up = train.levels > 0
            working, stopped = (
                weighted(train.levels[up], train.probabilities[up]),
                train.probabilities[~up].sum(),
            )
            one_more = [_NEVER, *(_sum(so_far, working) for so_far in by_count[:-2])]
            by_count = [
                *(
                    mixture([same, raised], [stopped, 1])
                    for same, raised in zip(by_count, one_more, strict=False)
                ),
                mixture([_sum(by_count[-1], train), _sum(by_count[-2], working)], [1, 1]),
            ]
        too_few = weighted([0], [sum(so_far.probabilities.sum() for so_far in by_count[:-1])])
        return mixture([too_few, by_count[-1]], [1, 1])

    def scaled(self, factor: float) -> "Capacity":
        """Every level times `factor`, such as a train's share of the plant's throughput."""
        return weighted(self.levels * amount(factor, "a factor"), self.probabilities)

    @property
    def mean(self) -> float:
        """Once the capacity is capped at demand, this is the production availability."""
        return float(self.levels @ self.probabilities)

    @property
    def availability(self) -> float:
        """The probability of any capacity at all."""
        return float(self.probabilities[self.levels > 0].sum())

    def at_least(self, level: float) -> float:
        """The probability of `level` or more."""
        return float(self.probabilities[self.levels >= amount(level, "a level") * (1 - _SAME_LEVEL)].sum())

    def to_series(self) -> pd.Series:
        return pd.Series(self.probabilities, pd.Index(self.levels, name="capacity"), name="probability")

    def to_dict(self) -> dict[float, float]:
        return dict(zip(self.levels.tolist(), self.probabilities.tolist(), strict=True))

    def __repr__(self) -> str:
        if self.levels.size > 12:
            return f"<Capacity of {self.levels.size:,} levels, mean={self.mean:.6g}>"
        return "Capacity({" + ", ".join(f"{level:g}: {p:.6g}" for level, p in self.to_dict().items()) + "})"


def amount(value: Any, what: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) < 1e100:
        raise InputError(f"{value!r:.80} is not {what}.", "It should be a number, 0 or more.")
    return float(value)


def weighted(levels: ArrayLike, weights: ArrayLike) -> Capacity:
    """Without any check, so the weights can also be those of a part of a distribution."""
    made = object.__new__(Capacity)
    made.levels, made.probabilities = _joined(
        np.array(levels, float).ravel(), np.array(weights, float).ravel()
    )
    return made


def mixture(parts: Iterable[Capacity], weights: Iterable[float]) -> Capacity:
    """Each part for its share of the time."""
    pairs = list(zip(parts, weights, strict=True))
    return weighted(
        np.concatenate([part.levels for part, _ in pairs]),
        np.concatenate([part.probabilities * weight for part, weight in pairs]),
    )


def _joined(levels: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Sorted, without what cannot happen, and with levels that differ only by rounding as one."""
    order = np.flatnonzero(weights > 0)
    order = order[np.argsort(levels[order], kind="stable")]
    levels, weights = levels[order], weights[order]
    first = np.flatnonzero(np.diff(levels, prepend=-1.0) > _SAME_LEVEL * levels)
    levels, weights = _tidied(levels[first]), np.add.reduceat(weights, first)
    levels.flags.writeable = weights.flags.writeable = False
    return levels, weights


def _tidied(levels: Floats) -> Floats:
    """0.1 + 0.2 becomes 0.3, so that users can look a level up; a third stays as exact as it is."""
    short = np.round(levels, 9)
    return np.where(np.abs(short - levels) <= _SAME_LEVEL * levels, short, levels)


_NEVER = weighted([], [])


def _as_capacities(parts: Iterable[CapacityLike]) -> list[Capacity]:
    made = [
        part
        if isinstance(part, Capacity)
        else Capacity(part if isinstance(part, Mapping | pd.Series) else {amount(part, "a capacity"): 1})
        for part in parts
    ]
    if not made:
        raise InputError("there is nothing to merge.", "Give one capacity or more.")
    return made


def _least(x: Capacity, y: Capacity) -> Capacity:
    def beyond(of: Capacity, levels: Floats, side: Any) -> Floats:
        return np.append(np.cumsum(of.probabilities[::-1])[::-1], 0)[np.searchsorted(of.levels, levels, side)]

    # One inequality is strict, so that a tie counts once.
    weights = x.probabilities * beyond(y, x.levels, "left"), y.probabilities * beyond(x, y.levels, "right")
    return weighted(np.concatenate([x.levels, y.levels]), np.concatenate(weights))


def _sum(x: Capacity, y: Capacity) -> Capacity:
    if x.levels.size * y.levels.size > _MOST_SUMS:
        raise InputError(
            f"capacities of {x.levels.size:,} and {y.levels.size:,} levels have too many sums.",
            "Round the levels, or give a longer step.",
        )
    return weighted(np.add.outer(x.levels, y.levels), np.outer(x.probabilities, y.probabilities))

"""Distributions of throughput capacity, and the rules that merge independent ones."""

import math
from collections.abc import Iterable, Mapping, Sequence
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
    """A random capacity: levels of throughput, each with its probability.

    Levels are shares of one reference, such as the plant's nominal rate. Capacities that are merged must be
    independent, with no shared unit and no shared crew. An object given twice stands for two like parts.

    Parameters
    ----------
    distribution : mapping or pandas.Series
        `{level: probability}`. The probabilities must add up to 1.

    Attributes
    ----------
    levels : numpy.ndarray
        In rising order [share].
    probabilities : numpy.ndarray
        Of each level [-].

    Examples
    --------
    >>> import metops
    >>> metops.Capacity({0: 0.25, 0.5: 0.25, 1: 0.5}).mean
    0.625
    """

    levels: Floats  # rising
    probabilities: Floats

    def __init__(self, distribution: Mapping[float, float] | pd.Series) -> None:
        if not isinstance(distribution, Mapping | pd.Series):
            remedy = "Give {level: probability}, as in {0: 0.1, 1: 0.9}."
            raise InputError(f"found {distribution!r:.80}.", remedy)
        pairs = [(amount(level, "a level"), amount(p, "a probability")) for level, p in distribution.items()]
        if abs((total := math.fsum(p for _, p in pairs)) - 1) > _SUM_TOLERANCE:
            remedy = "Give fractions that add up to 1, not per cent."
            raise InputError(f"the probabilities add up to {total:.6g}.", remedy)
        levels, probabilities = np.array(pairs).T
        self.levels, self.probabilities = _joined(levels, probabilities / total)

    @classmethod
    def of_unit(cls, life: str | timedelta, repair: str | timedelta, capacity: float = 1) -> "Capacity":
        """A unit with its own repair team, in the long run. Only the two means matter, whatever their laws.

        Parameters
        ----------
        life, repair : str or timedelta
            The mean times to failure and to repair [duration].
        capacity : float
            What it delivers while it works [share].

        Returns
        -------
        Capacity

        Examples
        --------
        >>> import metops
        >>> metops.Capacity.of_unit(life="9d", repair="1d", capacity=0.75)
        Capacity({0: 0.1, 0.75: 0.9})
        """
        up, down = ticks(life), ticks(repair)
        if not up:
            raise InputError("the mean life is zero.", "Give one that is longer, such as 2y.")
        return weighted([0, amount(capacity, "a capacity")], [down / (up + down), up / (up + down)])

    @classmethod
    def of_continuous(cls, distribution: Any, step: float = 0.001) -> "Capacity":
        """A continuous distribution, rounded to levels.

        Parameters
        ----------
        distribution : frozen SciPy distribution
            It may have no negative values.
        step : float
            The levels are multiples of this [share].

        Returns
        -------
        Capacity

        Examples
        --------
        >>> import metops
        >>> from scipy.stats import beta
        >>> round(metops.Capacity.of_continuous(beta(8, 2)).mean, 3)
        0.8
        """
        if not (hasattr(distribution, "cdf") and hasattr(distribution, "ppf")):
            remedy = "Give a distribution such as scipy.stats.beta(8, 2)."
            raise InputError(f"found {distribution!r:.80}.", remedy)
        low, high = distribution.ppf([_TAIL, 1 - _TAIL])
        if not low >= 0:
            raise InputError("this distribution has negative capacities.", "Truncate it at zero.")
        if not high - low < MOST_LEVELS * amount(step, "a step"):
            raise InputError(f"a step of {step:g} makes over {MOST_LEVELS:,} levels.", "Give a longer one.")
        levels = np.arange(round(low / step), round(high / step) + 1) * step
        return weighted(levels, np.diff(distribution.cdf(levels[1:] - step / 2), prepend=0, append=1))

    @staticmethod
    def series(*parts: CapacityLike) -> "Capacity":
        """The least of independent capacities.

        Parameters
        ----------
        *parts : Capacity, mapping or float
            A number is a constant, so `series(plant, 1)` caps a plant at demand.

        Returns
        -------
        Capacity

        Examples
        --------
        >>> import metops
        >>> metops.Capacity.series({0: 0.1, 1.2: 0.9}, 1)
        Capacity({0: 0.1, 1: 0.9})
        """
        return reduce(_least, _as_capacities(parts))

    @staticmethod
    def parallel(*parts: CapacityLike, needed: int = 1) -> "Capacity":
        """The sum of independent capacities, without a ceiling.

        Parameters
        ----------
        *parts : Capacity, mapping or float
            The trains. A number is a constant.
        needed : int
            The sum is 0 while fewer trains than this are above 0.

        Returns
        -------
        Capacity

        Examples
        --------
        >>> import metops
        >>> train = metops.Capacity({0: 0.1, 0.5: 0.9})
        >>> metops.Capacity.parallel(train, train)
        Capacity({0: 0.01, 0.5: 0.18, 1: 0.81})
        """
        trains = _as_capacities(parts)
        if isinstance(needed, bool) or not isinstance(needed, Integral) or not 1 <= needed <= len(trains):
            remedy = f"Give a whole number from 1 to {len(trains)}."
            raise InputError(f"{needed!r} are needed of {len(trains)}.", remedy)
        # The sum so far, jointly with how many trains are up; the last entry is for `needed` or more.
        by_count = [weighted([0], [1])] + [_NEVER] * needed
        for train in trains:
            up = train.levels > 0
            working = weighted(train.levels[up], train.probabilities[up])
            stopped = train.probabilities[~up].sum()
            one_more = [_NEVER, *(_sum(so_far, working) for so_far in by_count[:-2])]
            enough = mixture([_sum(by_count[-1], train), _sum(by_count[-2], working)], [1, 1])
            by_count = [mixture(pair, [stopped, 1]) for pair in zip(by_count[:-1], one_more, strict=True)]
            by_count.append(enough)
        too_few = weighted([0], [sum(so_far.probabilities.sum() for so_far in by_count[:-1])])
        return mixture([too_few, by_count[-1]], [1, 1])

    def scaled(self, factor: float) -> "Capacity":
        """Every level times a factor.

        Parameters
        ----------
        factor : float
            Such as a train's share of the plant's throughput [-].

        Returns
        -------
        Capacity

        Examples
        --------
        >>> import metops
        >>> metops.Capacity({0: 0.1, 1: 0.9}).scaled(0.5)
        Capacity({0: 0.1, 0.5: 0.9})
        """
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
        """The probability of a level or more.

        Parameters
        ----------
        level : float
            The capacity that is asked for [share].

        Returns
        -------
        float

        Examples
        --------
        >>> import metops
        >>> metops.Capacity({0: 0.25, 0.5: 0.25, 1: 0.5}).at_least(0.5)
        0.75
        """
        return float(self.probabilities[self.levels >= amount(level, "a level") * (1 - _SAME_LEVEL)].sum())

    def to_series(self) -> pd.Series:
        """The distribution as a table.

        Returns
        -------
        pandas.Series
            The probabilities, indexed by `capacity`.

        Examples
        --------
        >>> import metops
        >>> metops.Capacity({1: 0.75, 0: 0.25}).to_series().tolist()
        [0.25, 0.75]
        """
        return pd.Series(self.probabilities, pd.Index(self.levels, name="capacity"), name="probability")

    def to_dict(self) -> dict[float, float]:
        """The distribution in the form that `Capacity` takes.

        Returns
        -------
        dict
            `{level: probability}`, in rising order.

        Examples
        --------
        >>> import metops
        >>> metops.Capacity({1: 0.75, 0: 0.25}).to_dict()
        {0.0: 0.25, 1.0: 0.75}
        """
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
    made.levels, made.probabilities = _joined(np.ravel(levels).astype(float), np.ravel(weights).astype(float))
    return made


def mixture(parts: Iterable[Capacity], weights: Iterable[float]) -> Capacity:
    """Each part for its share of the time."""
    pairs = list(zip(parts, weights, strict=True))
    levels = np.concatenate([part.levels for part, _ in pairs])
    return weighted(levels, np.concatenate([part.probabilities * weight for part, weight in pairs]))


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


def _as_capacities(parts: Sequence[CapacityLike]) -> list[Capacity]:
    if not parts:
        raise InputError("there is nothing to merge.", "Give one capacity or more.")
    return [part if isinstance(part, Capacity) else _capacity_of(part) for part in parts]


def _capacity_of(part: Mapping[float, float] | float) -> Capacity:
    return Capacity(part if isinstance(part, Mapping | pd.Series) else {amount(part, "a capacity"): 1})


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

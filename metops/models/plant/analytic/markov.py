"""A subsystem as states and constant rates, written by the user."""

from collections.abc import Hashable, Mapping
from datetime import timedelta

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.linalg import expm

from metops.core.clock import HOUR, parse_rate, ticks
from metops.core.errors import InputError, error_path, suggest
from metops.core.types import Floats
from metops.models.plant.analytic.capacity import Capacity, amount, weighted
from metops.models.plant.analytic.chain import time_shares

MOST_STATES = 1_000

When = str | timedelta | None


class MarkovModel:
    """A subsystem as states, with constant rates between them.

    Parameters
    ----------
    states : mapping
        The capacity in each state [share]. The model begins in the first, and can have 1,000.
    rates : mapping
        For each `(from, to)`, a rate: `"0.5/y"`, `"1/36h"`, or a number [per hour].

    Examples
    --------
    >>> import metops
    >>> pump = metops.MarkovModel({"up": 1, "down": 0}, {("up", "down"): "1/9d", ("down", "up"): "1/d"})
    >>> pump.capacity()
    Capacity({0: 0.1, 1: 0.9})
    """

    def __init__(
        self, states: Mapping[Hashable, float], rates: Mapping[tuple[Hashable, Hashable], float | str]
    ) -> None:
        if not (isinstance(states, Mapping) and isinstance(rates, Mapping) and states):
            raise InputError(
                "a Markov model needs its states and its rates.",
                "Write MarkovModel({'up': 1, 'down': 0}, {('up', 'down'): '2/y', ('down', 'up'): '1/36h'}).",
            )
        if len(states) > MOST_STATES:
            remedy = "Split it into independent subsystems, and merge their capacities."
            raise InputError(f"the model has {len(states):,} states; the limit is {MOST_STATES:,}.", remedy)
        self._number = {state: index for index, state in enumerate(states)}
        self._capacities = np.zeros(len(states))
        for state, capacity in states.items():
            with error_path("states", str(state)):
                self._capacities[self._number[state]] = amount(capacity, "a capacity")
        self._rates = np.zeros((len(states), len(states)))
        for pair, rate in rates.items():
            with error_path("rates", str(pair)):
                self._rates[self._ends(pair)] = parse_rate(rate)

    def _ends(self, pair: object) -> tuple[int, int]:
        if not (isinstance(pair, tuple) and len(pair) == 2 and pair[0] != pair[1]):
            raise InputError("this is not a pair of two different states.", "Write (from, to).")
        for state in pair:
            if state not in self._number:
                raise InputError(f"there is no state {state!r}.", suggest(str(state), map(str, self._number)))
        return self._number[pair[0]], self._number[pair[1]]

    def probabilities(self, *, at: When = None, over: When = None) -> pd.Series:
        """The probability of each state.

        Parameters
        ----------
        at : str or timedelta, optional
            Give it at this time after the start [duration].
        over : str or timedelta, optional
            Give its mean from the start until this time [duration]. With neither, it is the long run.

        Returns
        -------
        pandas.Series
            Indexed by `state`.

        Examples
        --------
        >>> import metops
        >>> pump = metops.MarkovModel({"up": 1, "down": 0}, {("up", "down"): "1/9d", ("down", "up"): "1/d"})
        >>> pump.probabilities().round(3).to_dict()
        {'up': 0.9, 'down': 0.1}
        """
        index = pd.Index(list(self._number), name="state", tupleize_cols=False)
        return pd.Series(self._solve(at, over), index, name="probability")

    def capacity(self, *, at: When = None, over: When = None) -> Capacity:
        """The distribution of the capacity, ready to be merged with other subsystems'.

        Parameters
        ----------
        at : str or timedelta, optional
            Give it at this time after the start [duration].
        over : str or timedelta, optional
            Give its mean from the start until this time [duration]. With neither, it is the long run.

        Returns
        -------
        Capacity

        Examples
        --------
        >>> import metops
        >>> pump = metops.MarkovModel({"up": 1, "down": 0}, {("up", "down"): "1/9d", ("down", "up"): "1/d"})
        >>> round(pump.capacity(at="1d").mean, 3)
        0.933
        """
        return weighted(self._capacities, self._solve(at, over))

    def _solve(self, at: When, over: When) -> Floats:
        if at is not None and over is not None:
            raise InputError("both 'at' and 'over' are given.", "Give one, or neither for the long run.")
        if (span := over if at is None else at) is None:
            return time_shares(sparse.csr_array(self._rates))
        size = len(self._number)
        generator = (self._rates - np.diag(self._rates.sum(axis=1))) * (ticks(span) / HOUR)
        # One more row, which feeds the first state at a steady rate, gives the mean over time.
        bordered = np.zeros((size + 1, size + 1))
        bordered[:size, :size], bordered[size, 0] = generator, 1
        found = np.maximum(expm(bordered)[size if at is None else 0, :size], 0)
        return found / found.sum()

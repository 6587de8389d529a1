"""Random delays.

Each transition has its own SplitMix64 stream (Steele, Lea and Flood, 2014), keyed by the seed, the
history and the transition's name. So results depend on neither the number of workers nor the order of
the histories, and alternatives share their random numbers wherever they share names. NumPy's
generators would need an object for each transition of each history.
"""

import math
from typing import Any

import numpy as np

from metops.core.compiled import inlined
from metops.core.types import Floats
from metops.petri.program import Law

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_MULTIPLIERS = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)
_MOST_TRIES = 10_000


@inlined
def scramble(number: Any) -> Any:
    bits = np.uint64(number)
    bits = (bits ^ (bits >> np.uint64(30))) * _MULTIPLIERS[0]
    bits = (bits ^ (bits >> np.uint64(27))) * _MULTIPLIERS[1]
    return bits ^ (bits >> np.uint64(31))


@inlined
def stream_key(parent: int, child: int) -> Any:
    return np.int64(scramble(scramble(parent) + _GOLDEN * np.uint64(child + 1)))


@inlined
def uniform(clock: Any) -> float:
    """Strictly between 0 and 1."""
    clock.stream = np.int64(np.uint64(clock.stream) + _GOLDEN)
    return (np.int64(scramble(clock.stream) >> np.uint64(12)) + 0.5) * 2.0**-52


@inlined
def _normal(clock: Any) -> float:
    return math.sqrt(-2 * math.log(uniform(clock))) * math.cos(2 * math.pi * uniform(clock))


@inlined
def lognormal(clock: Any, mean: float, spread: float) -> float:
    """`spread` is the standard deviation of the logarithm."""
    return mean * math.exp(spread * (_normal(clock) - spread / 2))


@inlined
def _gamma(clock: Any, shape: float) -> float:
    """Marsaglia and Tsang (2000)."""
    boost = uniform(clock) ** (1 / shape) if shape < 1 else 1.0
    d = shape + (shape < 1) - 1 / 3
    while True:
        x = _normal(clock)
        v = (1 + x / math.sqrt(9 * d)) ** 3
        if v > 0 and math.log(uniform(clock)) < x * x / 2 + d * (1 - v + math.log(v)):
            return boost * d * v


@inlined
def _whole_life(transition: Any, clock: Any, a: float, b: float, tables: Floats) -> float:
    if transition.law == Law.LOGNORMAL:
        return lognormal(clock, a, b)
    if transition.law == Law.GAMMA:
        return a / b * _gamma(clock, b)
    if transition.law == Law.UNIFORM:
        return a + (b - a) * uniform(clock)
    low, high, share = np.int64(transition.first), np.int64(transition.last), uniform(clock)
    count = high - low + 1
    while low < high:
        middle = (low + high) >> 1
        low, high = (low, middle) if tables[middle + count] > share else (middle + 1, high)
    return tables[low]


@inlined
def draw_hours(transition: Any, clock: Any, values: Floats, tables: Floats) -> float:
    """The time left, given that `age` has been survived; NaN if the law's parameters make no sense."""
    a = values[transition.a]
    if transition.law == Law.EXPONENTIAL:
        return -a * math.log(uniform(clock))
    b, age = values[transition.b], values[transition.age]
    if not (a >= 0 and age >= 0):
        return math.nan
    if transition.law == Law.FIXED:
        return max(a - age, 0.0)
    if transition.law == Law.WEIBULL:
        if not b > 0:
            return math.nan
        worn = (age / a) ** b if age > 0 else 0.0
        return max(a * (worn - math.log(uniform(clock))) ** (1 / b) - age, 0.0)
    if not b >= (a if transition.law == Law.UNIFORM else 0) or (
        transition.law == Law.GAMMA and not 0 < b < 1e300
    ):
        return math.nan
    for _ in range(_MOST_TRIES):
        life = _whole_life(transition, clock, a, b, tables)
        if life > age or age == 0:
            return life - age
    return 0.0  # next to nothing lives this long

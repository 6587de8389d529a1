"""Random times, drawn inside kernels.

Each thing that draws has its own SplitMix64 stream (Steele, Lea and Flood, 2014), keyed by the seed, the
run and its own name. So results depend on neither the number of workers nor the order of the runs, and
alternatives share their random numbers wherever they share names. NumPy's generators would need an object
for each stream of each run. A `source` is any record with a field `stream`, which holds the state.
"""

import hashlib
import math
from typing import Any

import numpy as np

from metops.core.compiled import inlined
from metops.core.distributions import Law
from metops.core.types import Floats

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_MULTIPLIERS = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)
_MOST_TRIES = 10_000


def seed_key(seed: int) -> int:
    """The parent of the keys of all runs."""
    return int.from_bytes(hashlib.blake2b(str(seed).encode(), digest_size=7).digest())


def stream_named(name: str) -> int:
    return int.from_bytes(hashlib.blake2b(name.encode(), digest_size=8).digest(), signed=True)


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
def uniform(source: Any) -> float:
    """Strictly between 0 and 1."""
    source.stream = np.int64(np.uint64(source.stream) + _GOLDEN)
    return (np.int64(scramble(source.stream) >> np.uint64(12)) + 0.5) * 2.0**-52


@inlined
def _normal(source: Any) -> float:
    return math.sqrt(-2 * math.log(uniform(source))) * math.cos(2 * math.pi * uniform(source))


@inlined
def _lognormal(source: Any, mean: float, spread: float) -> float:
    """`spread` is the standard deviation of the logarithm."""
    return mean * math.exp(spread * (_normal(source) - spread / 2))


@inlined
def _gamma(source: Any, shape: float) -> float:
    """Marsaglia and Tsang (2000)."""
    boost = uniform(source) ** (1 / shape) if shape < 1 else 1.0
    d = shape + (shape < 1) - 1 / 3
    while True:
        x = _normal(source)
        v = (1 + x / math.sqrt(9 * d)) ** 3
        if v > 0 and math.log(uniform(source)) < x * x / 2 + d * (1 - v + math.log(v)):
            return boost * d * v


@inlined
def _bounded(law: int, least: float, most: float, peak: float, source: Any) -> float:
    if law == Law.UNIFORM or least == most:
        return least + (most - least) * uniform(source)
    rise = (peak - least) / (most - least)
    if law == Law.TRIANGULAR:
        chance = uniform(source)
        # Both sides are worked out, since a processor cannot guess a random branch.
        rising, falling = math.sqrt(chance * rise), 1 - math.sqrt((1 - chance) * (1 - rise))
        share = rising if chance < rise else falling
    else:  # PERT is a beta law, which is one gamma variable's share of the sum of two
        below = _gamma(source, 1 + 4 * rise)
        share = below / (below + _gamma(source, 5 - 4 * rise))
    return least + (most - least) * share


@inlined
def _whole_life(
    law: int, a: float, b: float, c: float, first: int, last: int, tables: Floats, source: Any
) -> float:
    if law == Law.LOGNORMAL:
        return _lognormal(source, a, b)
    if law == Law.GAMMA:
        return a / b * _gamma(source, b)
    if law != Law.EMPIRICAL:
        return _bounded(law, a, b, c, source)
    low, high, share = first, last, uniform(source)
    count = high - low + 1
    while low < high:
        middle = (low + high) >> 1
        low, high = (low, middle) if tables[middle + count] > share else (middle + 1, high)
    return tables[low]


@inlined
def draw_hours(
    law: int, a: float, b: float, c: float, age: float, first: int, last: int, tables: Floats, source: Any
) -> float:
    """The time left, given that `age` has been survived; NaN if the parameters `a`, `b` and `c` make no sense.

    An empirical law has its values from `first` to `last` in `tables`.
    """
    if law == Law.EXPONENTIAL:
        return -a * math.log(uniform(source))
    if not (a >= 0 and age >= 0):
        return math.nan
    if law == Law.FIXED:
        return max(a - age, 0.0)
    if law == Law.WEIBULL:
        if not b > 0:
            return math.nan
        worn = (age / a) ** b if age > 0 else 0.0
        return max(a * (worn - math.log(uniform(source))) ** (1 / b) - age, 0.0)
    if not b >= (a if law == Law.UNIFORM else 0) or (law == Law.GAMMA and not 0 < b < 1e300):
        return math.nan
    if law >= Law.TRIANGULAR and not a <= c <= b:
        return math.nan
    for _ in range(_MOST_TRIES):
        life = _whole_life(law, a, b, c, first, last, tables, source)
        if life > age or age == 0:
            return life - age
    return 0.0  # next to nothing lives this long

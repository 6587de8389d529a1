"""A study's laws of time, in the form that the chain takes."""

import math

import numpy as np
from scipy.special import betaincinv, gammainccinv, gammaincinv, log_ndtr, ndtr

from metops.core.clock import hours
from metops.core.distributions import Distribution, Law
from metops.models.plant.analytic.chain import NoExactAnswer, Time

# A smooth law is a smooth function of its normal score, for which the trapezium rule is exact to rounding.
# A law with a kink has to be split there.
_SCORES = np.linspace(-9, 9, 241)


def time_of(law: Distribution) -> Time:
    kind, first, second = law.parameters()
    match kind:
        case Law.EXPONENTIAL:
            return Time(first)
        case Law.FIXED:
            return Time.among([first], [1])
        case Law.EMPIRICAL:
            return Time.among(map(hours, law.values), law.weights or [1] * len(law.values))
        case Law.UNIFORM:
            values = first + (second - first) * ndtr(_SCORES)
        case Law.TRIANGULAR:
            return _triangular(first, law.peak, second)
        case Law.PERT:
            rise = (law.peak - first) / (second - first or 1)
            values = first + (second - first) * betaincinv(1 + 4 * rise, 5 - 4 * rise, ndtr(_SCORES))
        case Law.LOGNORMAL:
            values = first * np.exp(second * (_SCORES - second / 2))
        case Law.WEIBULL:
            values = first * (-log_ndtr(-_SCORES)) ** (1 / second)
        case Law.GAMMA:
            lower, upper = gammaincinv(second, ndtr(_SCORES)), gammainccinv(second, ndtr(-_SCORES))
            values = first / second * np.where(_SCORES < 0, lower, upper)
    time = Time.among(values, np.exp(-(_SCORES**2) / 2))
    if not math.isclose(time.mean, law.mean_hours, rel_tol=1e-7):
        raise NoExactAnswer(f"a {law.law} law has too long a tail")
    return time


def _triangular(least: float, peak: float, most: float) -> Time:
    """Each side of the peak is a smooth law of its own."""
    towards_peak, weights = np.sqrt(ndtr(_SCORES)), np.exp(-(_SCORES**2) / 2)
    rise = (peak - least) / (most - least or 1)
    values = np.concatenate([end + (peak - end) * towards_peak for end in (least, most)])
    return Time.among(values, np.concatenate([rise * weights, (1 - rise) * weights]))

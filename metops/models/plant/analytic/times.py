"""A study's laws of time, in the form that the chain takes."""

import math

import numpy as np
from scipy.special import gammainccinv, gammaincinv, log_ndtr, ndtr

from metops.core.clock import hours
from metops.core.distributions import log_spread
from metops.models.plant.analytic.chain import NoExactAnswer, Time
from metops.models.plant.values import Distribution

# A smooth law is a smooth function of its normal score, for which the trapezium rule is exact to rounding.
_SCORES = np.linspace(-9, 9, 241)


def time_of(law: Distribution) -> Time:
    mean, shape, cov = law.mean_hours, law.shape or 0.0, law.cov or 0.0
    match law.law:
        case "exponential":
            return Time(mean)
        case "fixed":
            return Time.among([mean], [1])
        case "empirical" if law.values:
            return Time.among(map(hours, law.values), law.weights or [1] * len(law.values))
        case "uniform" if law.min is not None:
            values = hours(law.min) + 2 * (mean - hours(law.min)) * ndtr(_SCORES)
        case "lognormal":
            values = mean * np.exp(log_spread(cov) * (_SCORES - log_spread(cov) / 2))
        case "weibull":
            values = mean / math.gamma(1 + 1 / shape) * (-log_ndtr(-_SCORES)) ** (1 / shape)
        case "gamma":
            shape = shape or cov**-2
            lower, upper = gammaincinv(shape, ndtr(_SCORES)), gammainccinv(shape, ndtr(-_SCORES))
            values = mean / shape * np.where(_SCORES < 0, lower, upper)
        case _:
            raise NoExactAnswer(f"it has no form of the {law.law} law")
    time = Time.among(values, np.exp(-(_SCORES**2) / 2))
    if not math.isclose(time.mean, mean, rel_tol=1e-7):
        raise NoExactAnswer(f"a {law.law} law has too long a tail")
    return time

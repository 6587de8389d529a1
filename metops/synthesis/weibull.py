"""The three-parameter Weibull law of Hs, and its fit to samples or to exceedance probabilities."""

import math
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from metops.core.errors import InputError
from metops.core.fields import described
from metops.core.model import Model, Number
from metops.core.types import Floats
from metops.records.vocabulary import VARIABLES

FitMethod = Literal["moments", "likelihood"]

HIGHEST_HS = float(VARIABLES["hs"].highest)  # m; above any sea on record
_SHAPES = (0.5, 10.0)
_FEWEST_SAMPLES = 30


class Weibull(Model):
    """The three-parameter Weibull distribution of Hs: P(Hs > H) = exp(-((H - minimum) / scale) ** shape).

    Examples
    --------
    >>> import metops
    >>> metops.Weibull(minimum=0.5, mean=2.0, shape=1.0).scale
    1.5
    """

    minimum: Annotated[Number, Field(ge=0)] = described("The height that Hs always exceeds [m].")
    mean: Annotated[Number, Field(le=HIGHEST_HS / 2)] = described("The mean of Hs [m].")
    shape: Annotated[Number, Field(ge=_SHAPES[0], le=_SHAPES[1])] = described(
        "The shape, which is usually from 1 to 2.5 [-]."
    )

    @classmethod
    def parse(cls, value: Any) -> "Weibull":
        """From `MIN,MEAN,SHAPE`, a list of the three, or their names and values."""
        if isinstance(value, Weibull | dict):
            return cls.from_input(value)
        parts = value.split(",") if isinstance(value, str) else value
        if not isinstance(parts, list | tuple) or len(parts) != 3:
            raise InputError(
                f"{value!r} is not a Weibull law.", "Give minimum Hs, mean Hs and shape, such as 0.3,2.1,1.5."
            )
        return cls.from_input(dict(zip(cls.model_fields, parts, strict=True)))

    @model_validator(mode="after")
    def _mean_is_above_minimum(self) -> Self:
        if self.mean <= self.minimum:
            raise InputError(
                f"the mean, {self.mean:g} m, is not above the minimum, {self.minimum:g} m.",
                "Give minimum Hs, mean Hs and shape, in that order.",
            )
        return self

    @property
    def scale(self) -> float:
        return (self.mean - self.minimum) / math.gamma(1 + 1 / self.shape)

    def exceedance(self, hs: ArrayLike) -> Floats:
        """The share of the time above each height."""
        return np.exp(-((np.maximum(np.asarray(hs, float) - self.minimum, 0) / self.scale) ** self.shape))

    def height(self, exceedance: ArrayLike) -> Floats:
        """The height that is exceeded for each share of the time."""
        return self.minimum + self.scale * np.abs(np.log(exceedance)) ** (1 / self.shape)

    def __str__(self) -> str:
        return f"minimum {self.minimum:.4g} m, mean {self.mean:.4g} m, shape {self.shape:.4g}"


def fit_samples(hs: Floats, method: FitMethod) -> Weibull:
    heights, counts = np.unique(hs[~np.isnan(hs)], return_counts=True)
    if counts.sum() < _FEWEST_SAMPLES or heights.size < 4:
        raise InputError(
            f"there are {counts.sum():,} known values of Hs, {heights.size:,} of them different.",
            f"A Weibull fit needs at least {_FEWEST_SAMPLES}, and 4 that differ.",
        )
    shares = counts / counts.sum()
    if method == "moments":
        return _by_moments(heights, shares)
    # Each value stands for the interval that rounds to it. Unlike the density, that likelihood has no pole
    # where the minimum meets the lowest sample, and it allows values of exactly zero.
    between = (heights[1:] + heights[:-1]) / 2
    edges = np.concatenate([[2 * heights[0] - between[0]], between, [2 * heights[-1] - between[-1]]])
    return _by_likelihood(edges, shares, _by_moments(heights, shares))


def fit_exceedance(levels: Floats, exceedance: Floats, method: FitMethod) -> Weibull:
    """Fit the shares of time between levels. For moments, each class is spread as the likelihood fit has it."""
    inner = (exceedance > 0) & (exceedance < 1)
    if np.unique(exceedance[inner]).size < 3:
        raise InputError(
            "a Weibull fit needs three levels with different exceedances between 0 and 1.", "Add more levels."
        )
    edges, shares = np.concatenate([[0], levels, [np.inf]]), -np.diff(exceedance, prepend=1, append=0)
    slope, offset = np.polyfit(np.log(levels[inner] + 1e-9), np.log(-np.log(exceedance[inner])), 1)
    shape = float(np.clip(slope, *_SHAPES))
    likeliest = _by_likelihood(edges, shares, _law(0, math.exp(-offset / slope), shape))
    if method == "likelihood":
        return likeliest
    bounds, within = likeliest.exceedance(edges), (np.arange(2000) + 0.5) / 2000
    ranks = np.maximum(bounds[:-1, None] + np.diff(bounds)[:, None] * within, 1e-300)
    heights = np.clip(likeliest.height(ranks), edges[:-1, None], edges[1:, None])
    return _by_moments(heights.ravel(), np.repeat(shares / within.size, within.size))


def _law(minimum: float, scale: float, shape: float) -> Weibull:
    return Weibull(minimum=minimum, mean=minimum + scale * math.gamma(1 + 1 / shape), shape=shape)


def _standard_moments(shape: float) -> tuple[float, float, float]:
    """Mean, standard deviation and skewness at a minimum of 0 and a scale of 1."""
    first, second, third = (math.gamma(1 + order / shape) for order in (1, 2, 3))
    deviation = math.sqrt(second - first**2)
    return first, deviation, (third - 3 * first * second + 2 * first**3) / deviation**3


def _by_moments(heights: Floats, shares: Floats) -> Weibull:
    """Match mean, variance and skewness; or, where that needs a negative minimum, the first two from zero."""
    mean = float(shares @ heights)
    deviation = math.sqrt(shares @ (heights - mean) ** 2)
    skewness = float(shares @ (heights - mean) ** 3) / deviation**3
    shape = _shape_with(lambda shape: _standard_moments(shape)[2], skewness)
    unit_mean, unit_deviation, _ = _standard_moments(shape)
    minimum = mean - deviation * unit_mean / unit_deviation
    if minimum < 0:
        minimum = 0
        shape = _shape_with(lambda k: _standard_moments(k)[1] / _standard_moments(k)[0], deviation / mean)
    return Weibull(minimum=minimum, mean=mean, shape=shape)


def _shape_with(falling: Any, target: float) -> float:
    from scipy.optimize import brentq

    reachable = min(max(target, falling(_SHAPES[1])), falling(_SHAPES[0]))
    return float(brentq(lambda shape: falling(shape) - reachable, *_SHAPES))


def _by_likelihood(edges: Floats, shares: Floats, guess: Weibull) -> Weibull:
    from scipy.optimize import minimize

    held = shares > 0
    lower, upper, shares = edges[:-1][held], edges[1:][held], shares[held]

    def cost(parameters: Floats) -> float:
        minimum, scale, shape = parameters
        below, above = ((np.maximum(edge - minimum, 0) / scale) ** shape for edge in (lower, upper))
        return float(shares @ (below - np.log(np.maximum(-np.expm1(below - above), 1e-300))))

    highest = max(upper[0] * (1 - 1e-9), 1e-12)
    found = minimize(
        cost,
        [highest / 2, max(guess.scale, 1e-3), guess.shape],
        method="Powell",
        bounds=[(0, highest), (1e-3, HIGHEST_HS), _SHAPES],
        options={"xtol": 1e-8, "ftol": 1e-13},
    )
    return _law(*map(float, found.x))

"""The one family of distributions of time: of tasks, lives, repairs and the delays of nets."""

import math
from datetime import timedelta
from enum import IntEnum
from typing import Annotated, Any, Generic, Literal, Self, TypeVar

import numpy as np
from pydantic import BeforeValidator, Field, PlainSerializer, field_validator, model_validator

from metops.core.clock import HOUR, LONGEST_DURATION, format_duration, hours, parse_duration, ticks
from metops.core.errors import KeyedError
from metops.core.fields import ListOf, OrText, described
from metops.core.model import Duration, Model, Number, Rate, longer_than_zero
from metops.core.text import listed

Time = TypeVar("Time")
Frequency = TypeVar("Frequency")

# The sets of keys that define each law.
_FORMS: dict[str, list[tuple[str, ...]]] = {
    "fixed": [("duration",)],
    "exponential": [("mean",), ("rate",)],
    "weibull": [("shape", "mean"), ("shape", "scale")],
    "lognormal": [("mean", "cov")],
    "gamma": [("mean", "cov"), ("mean", "shape")],
    "uniform": [("min", "max")],
    "triangular": [("min", "mode", "max")],
    "pert": [("min", "mode", "max")],
    "empirical": [("values",), ("values", "weights")],
}


class Law(IntEnum):
    """As `metops.core.draws` tells them apart."""

    FIXED = 0
    EXPONENTIAL = 1
    WEIBULL = 2
    LOGNORMAL = 3
    GAMMA = 4
    UNIFORM = 5
    EMPIRICAL = 6
    TRIANGULAR = 7
    PERT = 8


def log_spread(cov: float) -> float:
    """The standard deviation of the logarithm of a lognormal variable."""
    return math.sqrt(math.log1p(cov**2))


def weibull_scale(mean: Any, shape: float) -> Any:
    """The scale of the Weibull law that has this mean, in the same unit."""
    return mean / math.gamma(1 + 1 / shape)


class DistributionFamily(Model, Generic[Time, Frequency]):
    """The keys and the formulas, whether times and rates are numbers or, in a net, expressions."""

    law: Literal[
        "fixed", "exponential", "weibull", "lognormal", "gamma", "uniform", "triangular", "pert", "empirical"
    ] = described("The form of the distribution, which decides the other keys that it needs.")
    duration: OrText[Time | None] = described("The time of the fixed law [duration].", default=None)
    mean: OrText[Time | None] = described(
        "The mean of an exponential, Weibull, lognormal or gamma law [duration].", default=None
    )
    rate: OrText[Frequency | None] = described(
        "The rate of an exponential law, in place of its mean [events per unit of time].", default=None
    )
    scale: OrText[Time | None] = described(
        "The scale of a Weibull law, in place of its mean [duration].", default=None
    )
    shape: Annotated[Number, Field(ge=0.02, le=1e6)] | None = described(
        "The shape of a Weibull or gamma law [-].", default=None
    )
    cov: Annotated[Number, Field(ge=1e-3, le=10)] | None = described(
        "The standard deviation over the mean, of a lognormal or gamma law [-].", default=None
    )
    min: OrText[Time | None] = described(
        "The shortest time of a uniform, triangular or PERT law [duration].", default=None
    )
    mode: OrText[Time | None] = described(
        "The most likely time of a triangular or PERT law [duration].", default=None
    )
    max: OrText[Time | None] = described(
        "The longest time of a uniform, triangular or PERT law [duration].", default=None
    )
    values: ListOf[Duration] = described("The times that an empirical law picks from [duration].", default=())
    weights: ListOf[Annotated[Number, Field(gt=0)]] = described(
        "How likely each of the values is, relative to the others; by default, equally [-].", default=()
    )

    @field_validator("values", "weights", mode="before")
    @classmethod
    def _null_is_none_given(cls, value: object) -> object:
        return () if value is None else value

    @model_validator(mode="after")
    def _keys_suit_the_law(self) -> Self:
        given = {name for name in DistributionFamily.model_fields if getattr(self, name) not in (None, ())}
        given.remove("law")
        if given not in map(set, _FORMS[self.law]):
            forms = ", or ".join(map(listed, _FORMS[self.law]))
            raise KeyedError(
                f"the {self.law} law is given {listed(sorted(given) or ['nothing'])}.", f"It needs {forms}."
            )
        if self.weights and len(self.weights) != len(self.values):
            raise KeyedError(
                "there are not as many weights as values.", "Give one for each.", key=("weights",)
            )
        return self

    def _in_hours(self, time: Time | None) -> Any:
        """One of the times, as something that arithmetic works on."""
        return time

    def parameters(self) -> tuple[Law, Any, Any]:
        """The law and its first two parameters, as `draw_hours` takes them. Times are in hours."""
        law, shape, cov, in_hours = Law[self.law.upper()], self.shape or 0.0, self.cov or 0.0, self._in_hours
        match law:
            case Law.FIXED:
                return law, in_hours(self.duration), 0.0
            case Law.EXPONENTIAL if self.mean is None:
                rate: Any = self.rate
                return law, 1 / (0 + rate), 0.0  # the sum turns -0 into 0
            case Law.EXPONENTIAL:
                return law, in_hours(self.mean), 0.0
            case Law.WEIBULL if self.scale is None:
                return law, weibull_scale(in_hours(self.mean), shape), shape
            case Law.WEIBULL:
                return law, in_hours(self.scale), shape
            case Law.LOGNORMAL:
                return law, in_hours(self.mean), log_spread(cov)
            case Law.GAMMA:
                return law, in_hours(self.mean), shape or cov**-2
            case Law.UNIFORM | Law.TRIANGULAR | Law.PERT:
                return law, in_hours(self.min), in_hours(self.max)
            case Law.EMPIRICAL:
                return law, 0.0, 0.0

    @property
    def peak(self) -> Any:
        """The third parameter of `draw_hours`."""
        return 0.0 if self.mode is None else self._in_hours(self.mode)

    def table(self) -> list[float]:
        """For `draw_hours`: an empirical law's values in hours, then their cumulative shares. Else nothing."""
        shares = np.cumsum(self.weights or [1.0] * len(self.values))
        return [*map(hours, self.values), *(shares / shares[-1:])]


class Distribution(DistributionFamily[Duration, Annotated[Rate, Field(gt=0)]]):
    """A fixed or random time, such as a unit's life or the time that its repair takes.

    Examples
    --------
    >>> import metops
    >>> metops.Distribution(law="uniform", min="6h", max="14h").mean_hours
    10.0
    """

    @model_validator(mode="after")
    def _bounds_are_in_order(self) -> Self:
        if self.min is not None and self.max is not None and self.min > self.max:
            raise KeyedError("'min' is above 'max'.", "Swap them.", key=("min",))
        if self.mode is not None and not self._in_hours(self.min) <= self.peak <= self._in_hours(self.max):
            remedy = "It is the most likely time, so it lies between them."
            raise KeyedError("'mode' is outside 'min' and 'max'.", remedy, key=("mode",))
        return self

    def _in_hours(self, time: timedelta | None) -> float:
        return hours(time or "0h")

    @property
    def mean_hours(self) -> float:
        law, first, second = self.parameters()
        match law:
            case Law.FIXED | Law.EXPONENTIAL | Law.LOGNORMAL | Law.GAMMA:
                return first
            case Law.WEIBULL:
                return first * math.gamma(1 + 1 / second) if self.mean is None else hours(self.mean)
            case Law.UNIFORM:
                return (first + second) / 2
            case Law.TRIANGULAR:
                return (first + self.peak + second) / 3
            case Law.PERT:
                return (first + 4 * self.peak + second) / 6
            case Law.EMPIRICAL:
                return float(np.average(list(map(hours, self.values)), weights=self.weights or None))

    @property
    def takes_set_values(self) -> bool:
        """Whether two draws can be exactly equal."""
        return self.law in ("fixed", "empirical") or (self.min is not None and self.min == self.max)


def parse_distribution(value: object) -> Distribution:
    """A bare duration stands for the fixed law."""
    if isinstance(value, dict | Distribution):
        return Distribution.from_input(value)
    return Distribution(law="fixed", duration=parse_duration(value))


def _parse_fixed_or_random(value: object) -> timedelta | Distribution:
    if not isinstance(value, dict | Distribution):
        return longer_than_zero(parse_duration(value))
    distribution = Distribution.from_input(value)
    if distribution.law == "fixed":
        return _parse_fixed_or_random(distribution.duration)
    if not 1 <= distribution.mean_hours * HOUR <= LONGEST_DURATION:
        raise KeyedError("its mean is zero or over 100,000 years.", "Check its times and their units.")
    return distribution


def _as_written(time: timedelta | Distribution | None) -> str | dict[str, Any] | None:
    if time is None:  # a voyage has no duration
        return None
    if isinstance(time, Distribution):
        return time.model_dump(mode="json", exclude_defaults=True)
    return format_duration(ticks(time))


# A time that stays a plain duration unless it is random.
FixedOrRandom = Annotated[
    Distribution | Duration, BeforeValidator(_parse_fixed_or_random), PlainSerializer(_as_written)
]


def mean_ticks(time: timedelta | Distribution) -> int:
    return round(time.mean_hours * HOUR) if isinstance(time, Distribution) else ticks(time)

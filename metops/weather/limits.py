"""Limits on the variables of a record."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from metops.core.errors import InputError
from metops.core.types import Key, Mask
from metops.core.units import conversion
from metops.records.vocabulary import is_direction
from metops.weather.variables import Variable

# Those of one site, under each variable's spelling.
Values = Mapping[str, NDArray[np.floating]]
Units = Mapping[str, str]

# A value this near a limit, relative to max(1, |limit|), equals it: 2.1 stored as float32 passes hs <= 2.1.
TOLERANCE = 1e-6


class Limit(ABC):
    """A condition for work. Its `str` is how a user would write it."""

    @property
    def variables(self) -> tuple[Variable, ...]:
        return ()

    @property
    @abstractmethod
    def site(self) -> str | None:
        """Where it must hold. None is the study's main site."""

    @abstractmethod
    def at_site(self, site: str) -> Self: ...

    @property
    def conditions(self) -> tuple["Limit", ...]:
        """Those that it joins with `or` and `and`, or else itself."""
        return (self,)

    def with_conditions(self, change: Callable[["Limit"], "Limit"]) -> "Limit":
        """The same limit, with `change` applied to each of its `conditions`."""
        return change(self)


def passes(values: NDArray[np.floating], operator: str, limit: Any) -> Mask:
    margin = np.float64(TOLERANCE) * np.maximum(1.0, np.abs(limit))
    match operator:
        case "<=":
            return values <= limit + margin
        case "<":
            return values < limit - margin
        case ">=":
            return values >= limit - margin
        case _:
            return values > limit + margin


@dataclass(frozen=True, kw_only=True)
class VariableLimit(Limit):
    """A limit on variables, which are all at one site."""

    variable: Variable
    unit: str = ""  # that of the record, if empty

    @property
    def variables(self) -> tuple[Variable, ...]:
        return (self.variable,)

    @property
    def site(self) -> str | None:
        return self.variable.site

    def at_site(self, site: str) -> Self:
        return self.with_variables(lambda variable: replace(variable, site=site))

    def with_variables(self, change: Callable[[Variable], Variable]) -> Self:
        """The same limit, with `change` applied to each of its variables."""
        changed: dict[str, Any] = {}
        for key, part in vars(self).items():
            if isinstance(part, Variable | VariableLimit):
                changed[key] = change(part) if isinstance(part, Variable) else part.with_variables(change)
        return replace(self, **changed)

    def sampled_every(self, step: int) -> Self:
        """The limit for a site with this step. Only one that looks at neighbouring samples depends on it."""
        return self

    @abstractmethod
    def mask(self, values: Values, units: Units) -> Mask:
        """Where the limit holds, for arrays of any shape. It never holds where a value is NaN."""

    def in_record_units(self, limit: Any, units: Units) -> Any:
        if not self.unit:
            return limit
        if str(self.variable) not in units:
            raise InputError(
                f"'{self}' has a unit, but the record does not say what unit '{self.variable}' is in.",
                "Leave the unit out and give the limit in the record's own. A derived variable takes its unit "
                "after its expression, as in 1.2 * wind [m/s].",
            )
        factor, offset = conversion(self.unit, units[str(self.variable)])
        return limit * factor + offset

    def _with_unit(self, text: str) -> str:
        return f"{text} {self.unit}".strip()


@dataclass(frozen=True, kw_only=True)
class Threshold(VariableLimit):
    operator: str
    level: float

    def mask(self, values: Values, units: Units) -> Mask:
        return passes(values[str(self.variable)], self.operator, self.in_record_units(self.level, units))

    def __str__(self) -> str:
        return self._with_unit(f"{self.variable} {self.operator} {self.level:.10g}")


@dataclass(frozen=True, kw_only=True)
class Band(VariableLimit):
    """A range of values or, for a direction, the sector clockwise from `low` to `high`."""

    low: float
    high: float
    operators: tuple[str, str] = ("<=", "<=")
    inside: bool = True

    def __post_init__(self) -> None:
        if self.low > self.high and not is_direction(self.variable.name):
            raise InputError(
                f"the range of '{self}' runs backwards.",
                "Put the lower value first. Only directions, such as wave_dir, can pass through north.",
            )

    def mask(self, values: Values, units: Units) -> Mask:
        series = values[str(self.variable)]
        low, high = self.in_record_units(self.low, units), self.in_record_units(self.high, units)
        if is_direction(self.variable.name):
            high = low + (360 if high - low >= 360 else (high - low) % 360)
            # Cut the circle opposite the sector, so that both its edges keep their tolerance.
            cut = (low + high) / 2 - 180
            series = cut + (series.astype(float) - cut) % 360
        within = passes(series, self.operators[0].replace("<", ">"), low)
        within &= passes(series, self.operators[1], high)
        return within if self.inside else ~within & ~np.isnan(series)

    def __str__(self) -> str:
        low, high = f"{self.low:.10g}", f"{self.high:.10g}"
        if self.operators == ("<=", "<="):
            return self._with_unit(f"{self.variable} {'in' if self.inside else 'outside'} {low}..{high}")
        return self._with_unit(f"{low} {self.operators[0]} {self.variable} {self.operators[1]} {high}")


@dataclass(frozen=True, kw_only=True)
class TableLimit(VariableLimit):
    """A limit that depends on another variable: linear between points, and not met beyond them."""

    operator: str
    over: Variable
    points: tuple[tuple[float, float], ...]

    def __post_init__(self) -> None:
        positions = [position for position, _ in self.points]
        if len(positions) < 2 or positions != sorted(set(positions)):
            raise InputError(
                f"the table of '{self}' needs two or more points in rising order of {self.over}.",
                "Write it like hs <= table(tp 4:1.5 8:2.5 20:2).",
            )

    @property
    def variables(self) -> tuple[Variable, ...]:
        return self.variable, self.over

    def covers(self, values: Values) -> Mask:
        over = values[str(self.over)]
        if is_direction(self.over.name):
            return ~np.isnan(over)
        return passes(over, ">=", self.points[0][0]) & passes(over, "<=", self.points[-1][0])

    def levels(self, values: Values, units: Units) -> NDArray[np.floating]:
        """The limit at each sample."""
        positions, levels = np.array(self.points).T
        levels = self.in_record_units(levels, units)
        period = 360 if is_direction(self.over.name) else None
        return np.interp(values[str(self.over)], positions, levels, period=period)

    def mask(self, values: Values, units: Units) -> Mask:
        within = passes(values[str(self.variable)], self.operator, self.levels(values, units))
        return within & self.covers(values)

    def __str__(self) -> str:
        points = " ".join(f"{position:.10g}:{level:.10g}" for position, level in self.points)
        return self._with_unit(f"{self.variable} {self.operator} table({self.over} {points})")


@dataclass(frozen=True, kw_only=True)
class InUse(VariableLimit):
    """No condition, but a variable that something else depends on. The study must know it, as it does a limit's."""

    by: str

    def mask(self, values: Values, units: Units) -> Mask:
        return ~np.isnan(values[str(self.variable)])

    def __str__(self) -> str:
        return self.by


def key_in_study(key: Key, limit: Limit) -> Key:
    """The keys of a voyage's legs go on with the leg's site, which is no part of the study."""
    return key[: key.index(limit.site)] if limit.site in key and str(limit.site).startswith("leg ") else key


def bind_site(limits: Iterable[Limit], site: str | None) -> tuple[Limit, ...]:
    """The limits, to be met at a named site. With no name they stay as they are."""
    return tuple(limit if site is None else limit.at_site(site) for limit in limits)


def hs_thresholds(limits: Iterable[Limit]) -> list[float]:
    """The levels of the simple limits on Hs, in metres."""
    conditions = (condition for limit in limits for condition in limit.conditions)
    thresholds = [each for each in conditions if isinstance(each, Threshold) and str(each.variable) == "hs"]
    return [limit.in_record_units(limit.level, {"hs": "m"}) for limit in thresholds]

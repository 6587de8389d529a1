"""Limits that join conditions, as in `hs <= 1.5 or (hs <= 2 and tp <= 8)`."""

import operator
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any, Literal, Self

import numpy as np

from metops.core.errors import InputError
from metops.core.intervals import Intervals
from metops.core.nesting import Compound
from metops.core.types import Mask
from metops.weather.calendar_limits import CalendarLimit, Locality
from metops.weather.limits import Band, Limit, Threshold, Units, Values, VariableLimit
from metops.weather.tide_curves import TIDE
from metops.weather.tide_limits import TideGate
from metops.weather.variables import Variable

Joiner = Literal["and", "or"]
_JOIN = {"and": operator.and_, "or": operator.or_}


@dataclass(frozen=True, kw_only=True)
class _Joined(Limit, Compound):
    joiner: Joiner
    parts: tuple[Any, ...]

    @property
    def conditions(self) -> tuple[Limit, ...]:
        return tuple(condition for part in self.parts for condition in part.conditions)

    def with_conditions(self, change: Callable[[Limit], Limit]) -> Limit:
        return joined(self.joiner, [part.with_conditions(change) for part in self.parts])

    def __str__(self) -> str:
        texts = (f"({part})" if isinstance(part, _Joined) else str(part) for part in self.parts)
        return f" {self.joiner} ".join(texts)


@dataclass(frozen=True, kw_only=True)
class JoinedOnWeather(_Joined, VariableLimit):
    """Its `variable` is that of its first condition."""

    @property
    def variables(self) -> tuple[Variable, ...]:
        return tuple(dict.fromkeys(variable for part in self.parts for variable in part.variables))

    def with_variables(self, change: Callable[[Variable], Variable]) -> Self:
        parts = tuple(part.with_variables(change) for part in self.parts)
        return replace(self, variable=parts[0].variable, parts=parts)

    def mask(self, values: Values, units: Units) -> Mask:
        holds = reduce(_JOIN[self.joiner], (part.mask(values, units) for part in self.parts))
        for variable in self.variables:
            holds = holds & ~np.isnan(values[str(variable)])
        return holds


@dataclass(frozen=True, kw_only=True)
class JoinedOnCalendar(_Joined, CalendarLimit):
    def at_site(self, site: str) -> Self:
        return replace(self, site=site, parts=tuple(part.at_site(site) for part in self.parts))

    def holds(self, site: Locality, start: int, end: int) -> Intervals:
        return reduce(_JOIN[self.joiner], (part.holds(site, start, end) for part in self.parts))


def _as_predicted(limit: Limit) -> Limit:
    return (
        TideGate.of(limit) if isinstance(limit, Threshold | Band) and str(limit.variable) == TIDE else limit
    )


def joined(joiner: Joiner, parts: Sequence[Limit]) -> Limit:
    if any(
        isinstance(part, CalendarLimit) for part in parts
    ):  # beside those, `tide` can only be the prediction
        parts = [part.with_conditions(_as_predicted) for part in parts]
    on_weather = [part for part in parts if isinstance(part, VariableLimit)]
    if not on_weather:
        return JoinedOnCalendar(joiner=joiner, parts=tuple(parts), site=parts[0].site)
    if len(on_weather) < len(parts):
        known_ahead = next(part for part in parts if part not in on_weather)
        raise InputError(
            f"'{known_ahead}' is known in advance and '{on_weather[0]}' is on the weather, so one limit cannot "
            "join them: forecast rules and the causes of waiting treat the two differently.",
            "If both must hold, write each as a limit of its own. If either will do, compare a study with each.",
        )
    return JoinedOnWeather(joiner=joiner, parts=tuple(parts), variable=on_weather[0].variable)


def conditions_of(limits: Iterable[Limit]) -> list[Limit]:
    return list(dict.fromkeys(condition for limit in limits for condition in limit.conditions))

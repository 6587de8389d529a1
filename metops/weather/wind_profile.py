"""Wind at another height or over another averaging time: `wind_100m`, `gust_3s`, `wind_100m_3s`.

The model is the Frøya profile of DNV-RP-C205, with U0 the 1 h mean at 10 m:

    U(z, T) = U0 (1 + C ln(z/10)) (1 − 0.41 I ln(T/3600))
    C = 0.0573 √(1 + 0.148 U0),  I = 0.06 (1 + 0.043 U0) (z/10)^−0.22
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from metops.core.errors import InputError
from metops.core.text import listed
from metops.core.types import Mask
from metops.core.units import conversion
from metops.records.headings import ColumnHeading
from metops.records.recognition import recognise
from metops.weather.limits import Units, Values, VariableLimit
from metops.weather.variables import Variable

USUAL_HEIGHT, _HOUR = 10.0, 3600.0  # metres and seconds
_LOWEST, _HIGHEST = 2, 1000  # metres
_SPELLING = re.compile(r"(wind|gust)(?:_(\d{1,5})m)?(?:_(\d{1,5})(s|min))?")
_SPEEDS = np.linspace(0, 150, 3001)  # at 10 m, among which the profile is inverted


class WindMeasure(NamedTuple):
    height: float = USUAL_HEIGHT  # metres
    seconds: float = _HOUR

    @classmethod
    def parse(cls, name: str) -> "WindMeasure | None":
        match = _SPELLING.fullmatch(name)
        if not match or name == "wind" or (match[1] == "gust" and not match[3]):
            return None
        seconds = float(match[3]) * (60 if match[4] == "min" else 1) if match[3] else _HOUR
        return cls(float(match[2] or USUAL_HEIGHT), seconds)

    @property
    def is_modelled(self) -> bool:
        return _LOWEST <= self.height <= _HIGHEST and 1 <= self.seconds <= _HOUR

    def gust_factor(self, usual: Any) -> Any:
        intensity = 0.06 * (1 + 0.043 * usual) * (self.height / USUAL_HEIGHT) ** -0.22
        return 1 - 0.41 * intensity * np.log(self.seconds / _HOUR)

    def from_usual(self, usual: Any) -> Any:
        """This wind, where the 1 h mean at 10 m is `usual`. Both are in m/s."""
        shear = 0.0573 * np.sqrt(1 + 0.148 * np.abs(usual))
        return usual * (1 + shear * np.log(self.height / USUAL_HEIGHT)) * self.gust_factor(usual)

    def to_usual(self, speed: Any) -> Any:
        return speed if self == WindMeasure() else np.interp(speed, self.from_usual(_SPEEDS), _SPEEDS)


def wind_columns(names: Iterable[str]) -> dict[float, str]:
    """A record's mean winds by their heights, however it spells them."""
    found = {USUAL_HEIGHT: "wind"} if "wind" in (names := list(names)) else {}
    for name in names:
        match, measure = recognise(ColumnHeading(name)), WindMeasure.parse(name)
        is_gust = (measure is not None and measure.seconds != _HOUR) or re.search(r"\d_?(s|sec|min)", name)
        if match and match.quantity == "wind" and match.height and not (match.unknown or is_gust):
            found.setdefault(match.height, name)
    return found


@dataclass(frozen=True)
class WindRecipe:
    """How a wind is found from those that a record has."""

    measure: WindMeasure
    means: tuple[tuple[float, str], ...]  # the heights and names of one, or of two that lie either side
    usual: str | None  # the wind at 10 m, if a gust needs it and the record has it

    @classmethod
    def of(cls, name: str, columns: dict[float, str]) -> "WindRecipe | None":
        """With no `columns` it starts from `wind`, which the caller then has to find."""
        if (measure := WindMeasure.parse(name)) is None:
            return None
        if not measure.is_modelled:
            raise InputError(
                f"'{name}' is beyond the wind profile.",
                f"Give a height from {_LOWEST} to {_HIGHEST} m and a time from 1s to 60min, as in wind_100m_3s.",
            )
        own = sorted((columns or {USUAL_HEIGHT: "wind"}).items())
        below = [each for each in own if each[0] <= measure.height][-1:]
        above = [each for each in own if each[0] >= measure.height][:1]
        usual = columns.get(USUAL_HEIGHT) if measure.seconds != _HOUR else None
        return cls(measure, tuple(dict.fromkeys(below + above)), usual)

    @property
    def names(self) -> list[str]:
        """Of the variables that it uses."""
        return list(dict.fromkeys([*(name for _, name in self.means), *filter(None, [self.usual])]))

    def evaluate(self, values: Values, units: Units) -> Any:
        speeds = {name: values[name] * conversion(units.get(name, "m/s"), "m/s")[0] for name in self.names}
        height, (nearest, name) = self.measure.height, self.means[0]
        mean = speeds[name]
        if len(self.means) == 2:
            upper, upper_name = self.means[1]
            mean = mean + (speeds[upper_name] - mean) * np.log(height / nearest) / np.log(upper / nearest)
        elif nearest != height:
            mean = WindMeasure(height).from_usual(WindMeasure(nearest).to_usual(mean))
        if self.measure.seconds == _HOUR:
            return mean
        usual = speeds[self.usual] if self.usual else WindMeasure(height).to_usual(mean)
        return mean * self.measure.gust_factor(usual)

    def statement(self, units: Units) -> str:
        height, seconds = self.measure
        (nearest, name), names = self.means[0], listed(name for _, name in self.means)
        if len(self.means) == 2:
            source = f"interpolated between the record's {names}, in the logarithm of height"
        elif nearest == height:
            source = f"the record's {name}"
        else:
            source = f"found by the Frøya profile from {name}, taken as the 1 h mean at {nearest:g} m"
        sentences = [f"The mean wind at {height:g} m is {source}."]
        if seconds != _HOUR:
            sentences.append(f"The Frøya gust factor takes it from a 1 h mean to one of {seconds:g} s.")
        if unitless := [name for name in self.names if name not in units]:
            sentences.append(f"The record gives no unit for {listed(unitless)}, so m/s is assumed.")
        return " ".join(sentences)


@dataclass(frozen=True, kw_only=True)
class WithWinds(VariableLimit):
    """A limit that finds its own winds at height, for a grid, which has no place to keep them."""

    limit: VariableLimit
    recipes: tuple[tuple[str, WindRecipe], ...]

    @property
    def variables(self) -> tuple[Variable, ...]:
        recipes = dict(self.recipes)
        own = [each for each in self.limit.variables if str(each) not in recipes]
        return (*own, *(Variable(name) for recipe in recipes.values() for name in recipe.names))

    def mask(self, values: Values, units: Units) -> Mask:
        winds = {name: recipe.evaluate(values, units) for name, recipe in self.recipes}
        return self.limit.mask({**values, **winds}, {**units, **dict.fromkeys(winds, "m/s")})

    def __str__(self) -> str:
        return str(self.limit)

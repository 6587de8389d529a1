"""The variables that every site can derive: by the study's expressions, and by the wind profile."""

from collections.abc import Mapping

import numpy as np

from metops.core.errors import InputError, KeyedError, nearest
from metops.core.text import counted, listed
from metops.core.types import Floats
from metops.core.units import find_unit
from metops.records.vocabulary import VARIABLES, is_direction
from metops.weather.derived import Derivation, inputs_of
from metops.weather.headings import WAVE_HEADINGS
from metops.weather.matrix_limit import NO_HEADING_REMEDY
from metops.weather.sites import Derived, Provider, SiteWeather
from metops.weather.variables import Variable
from metops.weather.wind_profile import WindMeasure, WindRecipe, wind_columns

_MOST_OVER_PROFILE = 1.5  # a mean wind in knots is 1.94 times that in m/s


class Expressions(Provider):
    """A derived variable takes the place of the record's."""

    def __init__(self, site: SiteWeather, derived: Mapping[str, Derivation]) -> None:
        super().__init__(site)
        self._derived = derived
        for name in (name for name in derived if site.tide and site.tide.harmonics_of(name)):
            problem = f"'{name}' is what the study's 'tide' predicts."
            raise KeyedError(problem, f"Give it another name, as in own_{name}.", key=("derived", name))
        self._under_way: list[str] = []

    def remedy(self, name: str, usual: str) -> str:
        if name in WAVE_HEADINGS:
            return NO_HEADING_REMEDY
        if match := nearest(name, self._derived):
            return f"Did you mean the derived variable '{match}'? {usual}"
        return f"{usual} The derived variables are {listed(self._derived)}." if self._derived else usual

    def derive(self, variable: Variable, needed_by: str) -> Derived | None:
        name, site = variable.name, self.site
        if variable.lead_time or name not in self._derived:
            return None
        derivation, inputs = self._derived[name], inputs_of(variable, self._derived)
        values = dict(zip(derivation.names, self._series(name, inputs), strict=True))
        result = np.broadcast_to(derivation.evaluate(values), site.size).copy()
        if is_direction(name) and derivation.unit in ("", "deg"):
            result[np.isinf(result)] = np.nan
            result %= 360
        if site.has(name):
            site.warnings.append(f"The record's own {name} is not used; the derived one takes its place.")
        self._check_result(name, result, list(values.values()))
        units = {str(each): site.units[str(each)] for each in inputs if str(each) in site.units}
        self._check_units(name, units)
        in_units = f", with {listed(f'{each} in {unit}' for each, unit in units.items())}" if units else ""
        unit = VARIABLES[name].unit if name in VARIABLES else derivation.unit
        return Derived(result, unit, f"Derived as {derivation}{in_units}.")

    def _series(self, name: str, inputs: tuple[Variable, ...]) -> list[Floats]:
        if name in self._under_way:  # by way of a variable that is not an expression, such as a motion
            raise InputError(
                f"the derived variable '{name}' depends on itself, through the variables that it uses.",
                "Give the result a name of its own.",
            )
        self._under_way.append(name)
        try:
            return [self.site.series(each, f"the derived variable '{name}'") for each in inputs]
        finally:
            self._under_way.pop()

    def _check_result(self, name: str, result: Floats, inputs: list[Floats]) -> None:
        undefined = np.isnan(result)
        for series in inputs:
            undefined &= ~np.isnan(series)
        if undefined.any():
            self.site.warnings.append(
                f"In {counted(int(undefined.sum()), 'sample')} the expression of {name} has no value, as with "
                "0 / 0 or the root of a negative number. They count as unknown weather; an 'if' can give them one."
            )

    def _check_units(self, name: str, units: Mapping[str, str]) -> None:
        by_dimension: dict[str, dict[str, str]] = {}
        for spelling, written in units.items():
            if unit := find_unit(written):
                by_dimension.setdefault(unit.dimension, {}).setdefault(unit.symbol, spelling)
        for mixed in by_dimension.values():
            if len(mixed) > 1:
                which = listed(f"{spelling} in {symbol}" for symbol, spelling in mixed.items())
                self.site.warnings.append(
                    f"The expression of {name} has {which}. Nothing is converted, so check that it allows for that."
                )


class WindProfile(Provider):
    """A column of the record that has the very name comes first."""

    def remedy(self, name: str, usual: str) -> str:
        if name.startswith(("wind_", "gust")) and not is_direction(name):
            return f"{usual} Winds at height and gusts are spelt like wind_100m, gust_3s and wind_100m_10min."
        return usual

    def derive(self, variable: Variable, needed_by: str) -> Derived | None:
        name, site = str(variable), self.site
        if WindMeasure.parse(name) is None or site.has(name):
            return None
        columns = wind_columns(str(key).lower() for key in site.record.data_vars)
        recipe = WindRecipe.of(name, {height: each for height, each in columns.items() if site.has(each)})
        assert recipe is not None
        values = {each: site.series(Variable(each), f"{name} in {needed_by}") for each in recipe.names}
        for height, column in recipe.means:
            if column not in site.units and site.has("wind"):
                self._check_assumed_unit(column, height)
        return Derived(recipe.evaluate(values, site.units), "m/s", recipe.statement(site.units))

    def _check_assumed_unit(self, column: str, height: float) -> None:
        own, expected = self.site.recorded(column), WindMeasure(height).from_usual(self.site.recorded("wind"))
        both = ~np.isnan(own + expected)
        if own[both].sum() > _MOST_OVER_PROFILE * expected[both].sum():
            self.site.warnings.append(
                f"{column} has no unit and is taken to be in m/s, but it is far above what the wind at 10 m "
                f"suggests. State its unit, as in --unit {column}=kn or, in a study's weather, units: {{{column}: kn}}."
            )

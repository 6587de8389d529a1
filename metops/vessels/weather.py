"""A study's weather, with the variables that its vessels, curves and forecasts add. See `fleet` for its use."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from metops.core.clock import format_duration, ticks
from metops.core.errors import InputError, error_path
from metops.core.files import Fingerprint, fingerprint
from metops.core.nesting import every
from metops.core.text import counted, listed
from metops.core.types import Floats, Key
from metops.core.units import conversion
from metops.forecasts.alpha import Alpha
from metops.forecasts.alpha_tables import AlphaFile
from metops.forecasts.trend import Trend, extrapolated, split_forecast
from metops.records.read import RecordLike
from metops.records.vocabulary import VARIABLES
from metops.vessels.conditions import Conditions
from metops.vessels.curves import HsCurve, scattered
from metops.vessels.fleet import THE_VESSEL, VesselSettings, VesselVariable
from metops.vessels.motions import missing_heading, motion, range_warnings, stillness_warnings
from metops.vessels.rao import MOTIONS, Rao
from metops.vessels.vessel import MOTION_VARIABLES, STATION_KEEPING
from metops.weather.headings import Heading, parse_heading
from metops.weather.limits import Limit
from metops.weather.study_weather import Weather

Derived = tuple[Floats, str]  # the values and their unit


def vessel_title(name: str) -> str:
    return "the vessel" if name == THE_VESSEL else f"'{name}'"


class VesselWeather(Weather):
    """A variable is derived when a limit first needs it, from the record with its short gaps filled."""

    def __init__(
        self, record: RecordLike, limits: Mapping[Key, Limit], settings: VesselSettings, seed: int
    ) -> None:
        fleet = settings.fleet
        self.fleet, self._seed = fleet, seed
        self.conditions = Conditions(self, fleet.sea, "wind" in fleet.curves)
        self.derived: dict[str, str] = {}  # how each variable was found
        self.raos: dict[str, Rao] = {}
        self._doubts: list[str] = []
        for key, limit in limits.items():
            self._load_raos(limit, key)
        super().__init__(record, limits, settings)

    def _load_raos(self, limit: Limit, key: Key) -> None:
        """First of all, so that a faulty file is blamed on its vessel and not on a limit."""
        with error_path(*key):
            owned = [self.fleet.vessel_variable(split_forecast(name)[0]) for name in limit.variables]
        for name, quantity, _ in filter(None, owned):
            vessel = self.fleet.by_name[name]
            if vessel.rao and quantity in MOTION_VARIABLES - vessel.curves.keys() and name not in self.raos:
                with error_path(*self.fleet.key_of(name), "rao"):
                    self.raos[name] = vessel.load_rao()

    def series(self, variable: str, needed_by: str) -> Floats:
        if variable not in self.values and (derived := self._derive(variable, needed_by)):
            self.values[variable], unit = derived
            self.units.update({variable: unit} if unit else {})
        return super().series(variable, needed_by)

    def _remedy_for_lacking(self, variable: str) -> str:
        offered = [
            *self.fleet.curves,
            *(name for vessel in self.fleet.by_name.values() for name in vessel.variables),
        ]
        if variable in MOTION_VARIABLES or variable == STATION_KEEPING:
            needed = "'station_keeping'" if variable == STATION_KEEPING else "an 'rao' or a curve"
            return f"Give the study a 'vessel' with {needed}, or add {variable} to the record."
        extra = f" The study's vessels and curves add {listed(dict.fromkeys(offered))}." if offered else ""
        if variable == "wind":
            extra += " To derive it from Hs, add curves: {wind: {factor: 6.4, exponent: 0.5}}."
        return super()._remedy_for_lacking(variable) + extra

    def _derive(self, variable: str, needed_by: str) -> Derived | None:
        base, forecast = split_forecast(variable)
        if not forecast and (owned := self.fleet.vessel_variable(variable)):
            return self._of_vessel(variable, owned)
        if self.has(variable):
            if variable in self.fleet.curves:
                self.derived[variable] = "The record has it, so the study's curve is not used."
            return None
        if variable in self.fleet.curves:
            return self._from_curve(variable, variable, self.fleet.curves[variable])
        if variable == "current" and self.fleet.sea.tide:
            bearings = self.conditions.bearings(parse_heading("head"), of_all_loads=True)
            return np.abs(self.conditions.current(bearings)), "m/s"
        if forecast is None:
            return None
        ahead, history = map(format_duration, forecast)
        self.derived[variable] = f"The {base} in {ahead}, if the change of the last {history} goes on."
        return extrapolated(self.series(base, needed_by), base, self.step, *forecast), self.units.get(
            base, ""
        )

    def _from_curve(self, variable: str, quantity: str, curve: HsCurve) -> Derived:
        hs = self.series("hs", f"the curve of {quantity}")
        if beyond := int((hs > curve.reach).sum()):
            self._doubts.append(
                f"In {counted(beyond, 'sample')} Hs is above {curve.reach:g} m, the last point of the curve of "
                f"{variable}. There the curve keeps its last slope if that rises, and else stays level."
            )
        usual = (
            VARIABLES[quantity].unit if quantity in VARIABLES else MOTIONS.get(quantity.removesuffix("_max"))
        )
        factor = conversion(curve.unit, usual)[0] if usual and curve.unit else 1
        self.derived[variable] = f"Taken as {curve}{_scatter_words(curve.cov)}."
        return scattered(curve.mean(hs) * factor, curve.cov, self._seed, quantity), usual or curve.unit

    def heading_of(self, owned: VesselVariable) -> Heading:
        if (heading := owned.heading or self.fleet.by_name[owned.vessel].heading) is None:
            raise InputError(
                f"{owned.quantity} depends on how {vessel_title(owned.vessel)} lies, and it has no heading.",
                "Give the vessel or the task a 'heading': beam, weathervane, '30 off bow' or a compass heading.",
            )
        return heading

    def _of_vessel(self, variable: str, owned: VesselVariable) -> Derived:
        vessel, title = self.fleet.by_name[owned.vessel], vessel_title(owned.vessel)
        if owned.quantity not in vessel.variables:
            raise InputError(
                f"{title} has no {owned.quantity}; it has {listed(vessel.variables or ['no variables'])}.",
                "Give it an 'rao', 'station_keeping' or a curve of that name.",
            )
        if self.has(variable):
            self._doubts.append(f"The record's own {variable} is not used; that of {title} takes its place.")
        if owned.quantity in vessel.curves:
            if owned.heading:
                self._doubts.append(
                    f"The {owned.quantity} of {title} is a curve, so a task's heading cannot change it."
                )
            return self._from_curve(variable, owned.quantity, vessel.curves[owned.quantity])
        heading = self.heading_of(owned)
        if owned.quantity in MOTION_VARIABLES:
            return self._motion(variable, owned, heading)
        assert vessel.station_keeping is not None
        self.derived[variable] = (
            f"The mean force of wind, waves and current on {title}, {heading.description}, in per cent of "
            "its capacity. Turning moments, gusts and slow drift are left out."
        )
        return vessel.station_keeping.use(self.conditions, heading), "%"

    def _motion(self, variable: str, owned: VesselVariable, heading: Heading) -> Derived:
        rao, amplitude = self.raos[owned.vessel], self.fleet.by_name[owned.vessel].amplitude
        sea, seas, cov = self.fleet.sea, self.conditions.seas, self.conditions.cov
        name, title = owned.quantity.removesuffix("_max"), vessel_title(owned.vessel)
        wave_heading = self.conditions.bearings(heading).wave_heading
        values, lacking = motion(rao, owned.quantity, seas, wave_heading, sea, amplitude == "double")
        if (lacking := lacking & (seas.hs > 0)).any():
            raise missing_heading(rao, wave_heading, lacking, sea)
        self._doubts += range_warnings(rao, name, seas)
        self._doubts += stillness_warnings(values, seas.hs, f"The {name} of {title}", heading, sea)
        measure = f"significant {amplitude} amplitude"
        if name != owned.quantity:
            measure = f"most probable largest {amplitude} amplitude in {format_duration(ticks(sea.duration))}"
        self.derived[variable] = f"The {measure} of {title}, {heading.description}{_scatter_words(cov)}."
        return scattered(values, cov, self._seed, name), MOTIONS[name]

    @property
    def inputs(self) -> list[Fingerprint]:
        tables = dict.fromkeys(table.path for table in every(self.settings, AlphaFile))
        files = [file for rao in self.raos.values() for file in rao.inputs]
        files += [fingerprint(path) for path in tables if path.is_file()]
        return [*super().inputs, *{file["path"]: file for file in files}.values()]

    def warnings(self) -> list[str]:
        found = [*super().warnings(), *self.conditions.warnings, *self._doubts]
        for name, rao in self.raos.items():
            found += rao.warnings
            if rao.estimated:
                found.append(
                    f"The RAOs of {vessel_title(name)} are estimates from its main dimensions, fit for screening "
                    "only. Use computed or measured ones for a tender."
                )
        return list(dict.fromkeys(found))

    def rao_statement(self, name: str) -> str:
        rao = self.raos[name]
        return " ".join(
            ["Estimates from main dimensions." if rao.estimated else f"From {rao.source}.", *rao.notes]
        )

    def assumptions(self) -> dict[str, str]:
        """What the derived variables rest on."""
        stated = {
            "response_operators" + f"_of_{name}" * (name != THE_VESSEL): self.rao_statement(name)
            for name in self.raos
        }
        return stated | self.conditions.stated | self.derived

    def conventions(self) -> dict[str, str]:
        rules = [alpha.statement() for alpha in every(self.settings, Alpha)]
        rules += [trend.statement(self.step) for trend in every(self.settings, Trend)]
        foresight = {"foresight": "\n".join(dict.fromkeys(rules))} if rules else {}
        return super().conventions() | self.assumptions() | foresight

    def summary(self) -> dict[str, Any]:
        if not self.raos:
            return super().summary()
        raos = {name: {"source": rao.source, "estimated": rao.estimated} for name, rao in self.raos.items()}
        return super().summary() | {"period_from": self.conditions.period_source, "raos": raos}


def _scatter_words(cov: float) -> str:
    return f", with a random scatter of {cov:.0%} at each sample" if cov else ""

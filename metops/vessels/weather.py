"""The variables that a study's vessels and curves add to each of its sites."""

from collections.abc import Mapping

import numpy as np

from metops.core.clock import format_duration, ticks
from metops.core.errors import InputError, error_path
from metops.core.text import counted, listed
from metops.core.types import Key
from metops.core.units import conversion
from metops.records.vocabulary import VARIABLES
from metops.vessels.conditions import Conditions
from metops.vessels.curves import HsCurve, scattered
from metops.vessels.fleet import THE_VESSEL, Fleet
from metops.vessels.motions import missing_heading, motion, range_warnings, stillness_warnings
from metops.vessels.rao import MOTIONS, Rao
from metops.vessels.vessel import MOTION_VARIABLES, STATION_KEEPING
from metops.weather.headings import WAVE_HEADING, WAVE_HEADINGS, Heading
from metops.weather.limits import Limit
from metops.weather.sites import Derived, Provider, SiteWeather
from metops.weather.study_weather import Weather
from metops.weather.tide_curves import CURRENT
from metops.weather.variables import Variable


def vessel_title(name: str) -> str:
    return "the vessel" if name == THE_VESSEL else f"'{name}'"


class VesselVariables(Provider):
    """A vessel's variable takes the place of the record's, but a study's curve gives way to the record."""

    def __init__(self, site: SiteWeather, fleet: Fleet, limits: Mapping[Key, Limit], seed: int) -> None:
        super().__init__(site)
        self.fleet, self._seed = fleet, seed
        if site.name is None:  # `sea` may hold the main site's tide
            site.tide = site.tide or fleet.sea.tide
        self.conditions = Conditions(site, fleet.sea, "wind" in fleet.curves)
        self.raos: dict[str, Rao] = {}
        # RAOs are read first of all, so that a faulty file is reported at its vessel and not at a limit.
        for key, limit in limits.items() if fleet.by_name else ():
            with error_path(*key):
                owners = [fleet.rao_owner(each) for each in limit.variables if each.site == site.name]
            for name in owners:
                if name is not None and name not in self.raos:
                    self._load_rao(name)

    def _load_rao(self, name: str) -> None:
        with error_path(*self.fleet.key_of(name), "rao"):
            rao = self.raos[name] = self.fleet.by_name[name].load_rao()
        self.site.inputs += rao.inputs
        self.site.assumptions["response_operators" + ("" if name == THE_VESSEL else f"_of_{name}")] = (
            rao.statement
        )
        self.site.summary["period_from"] = self.conditions.period_source
        self.site.summary.setdefault("raos", {})[name] = {"source": rao.source, "estimated": rao.estimated}
        self.site.warnings += rao.warnings
        if rao.estimated:
            self.site.assumptions["estimated_raos"] = (
                "RAOs are estimated from main dimensions, so the motions, and the time lost to them, are rough."
            )
            self.site.warnings.append(
                f"The RAOs of {vessel_title(name)} are estimates from its main dimensions, fit for screening "
                "only. Use computed or measured ones for a tender."
            )

    def remedy(self, name: str, usual: str) -> str:
        if name in MOTION_VARIABLES or name == STATION_KEEPING:
            needed = "'station_keeping'" if name == STATION_KEEPING else "an 'rao' or a curve"
            return f"Give the study a 'vessel' with {needed}, or add {name} to the record."
        if offered := dict.fromkeys([*self.fleet.curves, *self.fleet.vessel_variables]):
            usual += f" The study's vessels and curves add {listed(offered)}."
        if name == "wave_dir":
            usual += (
                " For a voyage, you can also state where the waves come from, as in sea: {direction: 270}."
            )
        if name == "wind":
            usual += " To derive it from Hs, add curves: {wind: {factor: 6.4, exponent: 0.5}}."
        return usual

    def derive(self, variable: Variable, needed_by: str) -> Derived | None:
        spelling = str(variable)
        if variable.name == WAVE_HEADING and not variable.lead_time and self.site.has(WAVE_HEADING):
            if spelling == WAVE_HEADING:
                return None
            return Derived(
                self.site.series(Variable(WAVE_HEADING), needed_by), self.site.units.get(WAVE_HEADING)
            )
        if variable.name in WAVE_HEADINGS and not variable.lead_time:
            heading = self.heading_of(variable.vessel or self.fleet.default_vessel, variable)
            angles = np.broadcast_to(self.conditions.bearings(heading).wave_heading, self.site.size)
            return Derived(angles, "deg", f"The vessel lies {heading.description}; 180 is a head sea.")
        if not variable.lead_time and (owned := self.fleet.with_owner(variable)).vessel is not None:
            return self._of_vessel(owned.vessel, owned, spelling)
        if self.site.tide and self.site.tide.harmonics_of(spelling):
            return self._from_tide(spelling)
        if self.site.has(spelling):
            if spelling in self.fleet.curves:
                self.site.descriptions[spelling] = "The record has it, so the study's curve is not used."
            return None
        if spelling in self.fleet.curves:
            return self._from_curve(self.fleet.curves[spelling], spelling, spelling)
        return self._from_tide(spelling)

    def _from_tide(self, name: str) -> Derived | None:
        if name == CURRENT and self.site.has_tide(CURRENT):
            self.site.drift = self.conditions.drift_along_stream()
        return self.site.from_tide(name)

    def _from_curve(self, curve: HsCurve, name: str, spelling: str) -> Derived:
        hs = self.site.series(Variable("hs"), f"the curve of {name}")
        if beyond := int((hs > curve.reach).sum()):
            self.site.warnings.append(
                f"In {counted(beyond, 'sample')} Hs is above {curve.reach:g} m, the last point of the curve of "
                f"{spelling}. There the curve keeps its last slope if that rises, and else stays level."
            )
        usual = VARIABLES[name].unit if name in VARIABLES else MOTIONS.get(name.removesuffix("_max"))
        factor = conversion(curve.unit, usual)[0] if usual and curve.unit else 1
        values = scattered(curve.mean(hs) * factor, curve.cov, self._seed, name)
        return Derived(values, usual or curve.unit, f"Taken as {curve}{_scatter_words(curve.cov)}.")

    def heading_of(self, vessel: str | None, variable: Variable) -> Heading:
        """The task's own, or else the course of a voyage, or else the vessel's."""
        course = None if self.site.course is None else Heading("course", self.site.course)
        usual = None if vessel is None else self.fleet.by_name[vessel].heading
        if (heading := variable.heading or course or usual) is None:
            raise InputError(
                f"{variable.name} depends on how {vessel_title(vessel or THE_VESSEL)} lies, and it has no heading.",
                "Give the vessel or the task a 'heading': beam, weathervane, '30 off bow' or a compass heading.",
            )
        return heading

    def _of_vessel(self, owner: str, variable: Variable, spelling: str) -> Derived:
        vessel, title, name = self.fleet.by_name[owner], vessel_title(owner), variable.name
        if name not in vessel.variables:
            raise InputError(
                f"{title} has no {name}; it has {listed(vessel.variables or ['no variables'])}.",
                "Give it an 'rao', 'station_keeping' or a curve of that name.",
            )
        if self.site.has(spelling):
            self.site.warnings.append(
                f"The record's own {spelling} is not used; that of {title} takes its place."
            )
        if name in vessel.curves:
            if variable.heading:
                self.site.warnings.append(
                    f"The {name} of {title} is a curve, so a task's heading cannot change it."
                )
            return self._from_curve(vessel.curves[name], name, spelling)
        heading = self.heading_of(owner, variable)
        if name in MOTION_VARIABLES:
            return self._motion(owner, name, heading)
        assert vessel.station_keeping is not None
        description = (
            f"The mean force of wind, waves and current on {title}, {heading.description}, in per cent of "
            "its capacity. Turning moments, gusts and slow drift are left out."
        )
        return Derived(vessel.station_keeping.use(self.conditions, heading), "%", description)

    def _motion(self, vessel: str, quantity: str, heading: Heading) -> Derived:
        rao, amplitude = self.raos[vessel], self.fleet.by_name[vessel].amplitude
        sea, seas, cov = self.fleet.sea, self.conditions.seas, self.conditions.cov
        name, title = quantity.removesuffix("_max"), vessel_title(vessel)
        wave_heading = self.conditions.bearings(heading).wave_heading
        values, lacking = motion(rao, quantity, seas, wave_heading, sea, amplitude == "double")
        if (lacking := lacking & (seas.hs > 0)).any():
            raise missing_heading(rao, wave_heading, lacking, sea)
        self.site.warnings += range_warnings(rao, name, seas)
        self.site.warnings += stillness_warnings(values, seas.hs, f"The {name} of {title}", heading, sea)
        measure = f"significant {amplitude} amplitude"
        if name != quantity:
            measure = f"most probable largest {amplitude} amplitude in {format_duration(ticks(sea.duration))}"
        description = f"The {measure} of {title}, {heading.description}{_scatter_words(cov)}."
        return Derived(scattered(values, cov, self._seed, name), MOTIONS[name], description)


def _scatter_words(cov: float) -> str:
    return f", with a random scatter of {cov:.0%} at each sample" if cov else ""


def vessel_providers(weather: Weather) -> dict[str | None, VesselVariables]:
    """Each site's, by its name."""
    providers = (provider for site in weather.sites.values() for provider in site.providers)
    return {each.site.name: each for each in providers if isinstance(each, VesselVariables)}


def rao_providers(weather: Weather) -> dict[str, VesselVariables]:
    """For each vessel whose RAOs are in use, the provider of the first site that uses them, or else of a leg."""
    found: dict[str, VesselVariables] = {}
    for provider in sorted(vessel_providers(weather).values(), key=lambda each: bool(each.site.route)):
        for name in provider.raos:
            found.setdefault(name, provider)
    return found

"""The motions that a study limits, against Hs, for seas in which Tz is a period factor times √Hs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from metops.core.types import Floats
from metops.vessels.limiting import HIGHEST_HS
from metops.vessels.motions import motion
from metops.vessels.weather import VesselVariables, rao_providers
from metops.weather.combined_limits import conditions_of
from metops.weather.limits import Band, Limit, Threshold, Units
from metops.weather.study_weather import Weather
from metops.weather.variables import Variable

USUAL_FACTORS = (3.2, 3.4, 3.6)
_HEIGHTS = np.arange(1, round(10 * HIGHEST_HS) + 1) / 10
_EVERY_SIDE = np.arange(0.0, 360, 5)


@dataclass(eq=False)
class ResponseCurves:
    """One motion at one heading. `table` has a row for each Hs and a column for each factor, without scatter."""

    title: str
    table: pd.DataFrame
    at_worst_heading: bool
    levels: list[float]  # of the limits on it
    hs: Floats  # at each sample of the study's weather
    values: Floats  # that the study used there


def response_curves(weather: Weather, vessel: str, factors: Sequence[float]) -> list[ResponseCurves]:
    """For each of the vessel's motions that comes from its RAOs and has a limit."""
    provider = rao_providers(weather)[vessel]
    site, fleet = provider.site, provider.fleet
    limits: dict[Variable, list[Limit]] = {}
    for limit in conditions_of(weather.limits):
        for variable in limit.variables:
            if variable.site == site.name and not variable.lead_time and fleet.rao_owner(variable) == vessel:
                limits.setdefault(variable, []).append(limit)
    found = []
    for variable, own in limits.items():
        spelling, heading = str(variable), provider.heading_of(vessel, variable)
        angle, name = heading.wave_heading(one_sided=False), fleet.with_owner(variable).name
        table = pd.DataFrame(
            {factor: _curve(provider, vessel, name, factor, angle) for factor in factors}, _HEIGHTS
        )
        title = f"{spelling} ({site.units[spelling]}, {fleet.by_name[vessel].amplitude})"
        levels = sorted({level for limit in own for level in _levels(limit, site.units)})
        found.append(
            ResponseCurves(title, table, angle is None, levels, provider.conditions.hs, site.values[spelling])
        )
    return found


def _curve(provider: VesselVariables, vessel: str, name: str, factor: float, angle: float | None) -> Floats:
    """At a wave heading or, with none, at the worst that the RAOs have."""
    conditions, hs = provider.conditions, _HEIGHTS[:, None]
    seas = conditions.seas_of(hs, conditions.assumed_peak_period(hs, factor))
    double = provider.fleet.by_name[vessel].amplitude == "double"
    headings = _EVERY_SIDE if angle is None else angle
    values, lacking = motion(provider.raos[vessel], name, seas, headings, conditions.sea, double)
    return np.where(lacking, 0, values).max(axis=1)


def _levels(limit: Limit, units: Units) -> Iterator[float]:
    limit = getattr(limit, "limit", limit)  # a forecast rule wraps the limit that it lowers
    if isinstance(limit, Threshold):
        yield limit.in_record_units(limit.level, units)
    elif isinstance(limit, Band):
        yield from (limit.in_record_units(end, units) for end in (limit.low, limit.high) if end)

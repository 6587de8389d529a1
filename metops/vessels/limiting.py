"""The limiting Hs: up to which sea a task's limits on waves and motions hold, by period and heading."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from metops.core.types import Floats
from metops.vessels.motions import motion
from metops.vessels.spectra import share_of_peak_period
from metops.vessels.weather import VesselVariables, rao_providers, vessel_providers
from metops.weather.headings import WAVE_HEADINGS, Heading
from metops.weather.limits import Limit, VariableLimit
from metops.weather.study_weather import Weather
from metops.weather.variables import Variable

HIGHEST_HS = 12.0
PEAK_PERIODS = np.arange(4.0, 20.1, 0.5)
_HEIGHTS = np.arange(1, round(50 * HIGHEST_HS) + 1) / 50
_HEADING_STEP = 15


@dataclass(eq=False)
class LimitingHs:
    """`table` has a row for each Tp and a column for each wave heading, NaN where the RAO lacks the heading."""

    tasks: list[str]
    vessel: str
    heading: Heading  # as the tasks are worked
    limits: list[str]
    table: pd.DataFrame

    @property
    def as_worked(self) -> pd.Series:
        """By Tp: at the tasks' heading or, if the waves can come from any side, at the worst."""
        angle = self.heading.wave_heading(one_sided=self.table.columns[-1] <= 180)
        return self.table.min(axis=1) if angle is None else self.table[angle]

    def to_dict(self) -> dict[str, Any]:
        return {
            "tasks": self.tasks,
            "vessel": self.vessel,
            "limits": self.limits,
            "tp": self.table.index.to_numpy(),
            "wave_heading": self.table.columns.to_numpy(),
            "hs": self.table.to_numpy(),
        }


def limiting_hs(tasks: Sequence[tuple[str, Sequence[Limit]]], weather: Weather) -> list[LimitingHs]:
    """An entry for each vessel with RAOs and set of limits that the named tasks have. Scatter is left out."""
    found: list[LimitingHs] = []
    for vessel, provider in rao_providers(weather).items():
        grid, entries = _SeaStateGrid(weather, provider, vessel), dict[frozenset[Limit], LimitingHs]()
        for task, limits in tasks:
            own = [limit for limit in limits if isinstance(limit, VariableLimit) and grid.can_judge(limit)]
            motions = grid.motions_in(own)
            if motions and (key := frozenset(own)) in entries:
                entries[key].tasks.append(task)
            elif motions:
                heading = grid.heading_of(motions[0])
                entries[key] = LimitingHs([task], vessel, heading, list(map(str, own)), grid.highest_hs(own))
        found += entries.values()
    return found


class _SeaStateGrid:
    """Sea states by Hs, Tp and wave heading, on which ordinary limits are tried."""

    def __init__(self, weather: Weather, provider: VesselVariables, vessel: str) -> None:
        self._weather, self._fleet, self._conditions = weather, provider.fleet, provider.conditions
        self._vessel, self._rao = vessel, provider.raos[vessel]
        self._motions: dict[str, Floats] = {}
        self._providers = vessel_providers(weather)
        headings = [self.heading_of(variable) for variable in self.motions_in(weather.limits)]
        # A limit on the waves' heading may tell port from starboard, though the RAOs do not.
        names = {variable.name for limit in weather.limits for variable in limit.variables}
        is_one_sided = self._rao.is_one_sided and set(names).isdisjoint(WAVE_HEADINGS)
        worked = {heading.wave_heading(is_one_sided) for heading in headings}
        usual = np.arange(0.0, 181 if is_one_sided else 360, _HEADING_STEP)
        self._headings = np.union1d(usual, [angle for angle in worked if angle is not None])

    def heading_of(self, variable: Variable) -> Heading:
        """At its own site, since only a leg has a course."""
        return self._providers[variable.site].heading_of(self._vessel, variable)

    def _is_motion(self, variable: Variable) -> bool:
        return self._fleet.rao_owner(variable) == self._vessel

    def motions_in(self, limits: Sequence[Limit]) -> list[Variable]:
        return [variable for limit in limits for variable in limit.variables if self._is_motion(variable)]

    def can_judge(self, limit: Limit) -> bool:
        others = [variable for variable in limit.variables if str(variable) not in ("hs", "tp", "tz", "te")]
        if any(variable.lead_time or variable.inputs for variable in limit.variables):
            return False
        return all(self._is_motion(variable) or variable.name in WAVE_HEADINGS for variable in others)

    def _values(self, variable: Variable) -> Floats:
        if variable.name in WAVE_HEADINGS:
            return self._headings
        seas = self._conditions.seas_of(*np.meshgrid(_HEIGHTS, PEAK_PERIODS, indexing="ij"))
        name = self._fleet.with_owner(variable).name
        if not self._is_motion(variable):
            values = seas.hs if name == "hs" else seas.tp * share_of_peak_period(name, seas.gamma)
            return values[..., None]
        if name not in self._motions:
            sea, double = self._fleet.sea, self._fleet.by_name[self._vessel].amplitude == "double"
            tp = seas.tp[:1] if sea.fixed_gamma else seas.tp  # with one gamma, one Hs stands for all
            seas = self._conditions.seas_of(seas.hs[..., None], tp[..., None])
            values, lacking = motion(self._rao, name, seas, self._headings, sea, double)
            self._motions[name] = np.where(lacking, np.nan, values)
        return self._motions[name]

    def highest_hs(self, limits: Sequence[VariableLimit]) -> pd.DataFrame:
        values = {str(variable): self._values(variable) for limit in limits for variable in limit.variables}
        values = dict(zip(values, np.broadcast_arrays(*values.values()), strict=True))
        masks = [limit.mask(values, self._weather.site_of(limit).units) for limit in limits]
        holds = np.logical_and.reduce(masks)
        highest = np.append(0, _HEIGHTS)[np.logical_and.accumulate(holds).sum(axis=0)]
        highest[np.isnan(sum(series[0] for series in values.values()))] = np.nan
        table = pd.DataFrame(highest, PEAK_PERIODS, self._headings)
        return table.rename_axis(index="tp", columns="wave_heading")

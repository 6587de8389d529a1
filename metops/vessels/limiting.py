"""The limiting Hs: up to which sea a task's limits on waves and motions hold, by period and heading."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from metops.core.types import Floats
from metops.vessels.fleet import VesselVariable
from metops.vessels.motions import motion
from metops.vessels.spectra import share_of_peak_period
from metops.vessels.vessel import MOTION_VARIABLES
from metops.vessels.weather import VesselWeather
from metops.weather.headings import Heading
from metops.weather.limits import Limit, VariableLimit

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


def limiting_hs(tasks: Sequence[tuple[str, Sequence[Limit]]], weather: VesselWeather) -> list[LimitingHs]:
    """An entry for each vessel and set of limits that the named tasks have. Scatter is left out."""
    found: list[LimitingHs] = []
    for vessel in weather.raos:
        grid, entries = _Grid(weather, vessel), dict[frozenset[Limit], LimitingHs]()
        for task, limits in tasks:
            own = [limit for limit in limits if isinstance(limit, VariableLimit) and grid.can_judge(limit)]
            motions = [owned for limit in own for name in limit.variables if (owned := grid.motion_of(name))]
            if motions and (key := frozenset(own)) in entries:
                entries[key].tasks.append(task)
            elif motions:
                heading = weather.heading_of(motions[0])
                entries[key] = LimitingHs([task], vessel, heading, list(map(str, own)), grid.highest_hs(own))
        found += entries.values()
    return found


class _Grid:
    """Sea states by Hs, Tp and wave heading, on which ordinary limits are tried."""

    def __init__(self, weather: VesselWeather, name: str) -> None:
        self._weather, self._name, self._rao = weather, name, weather.raos[name]
        self._vessel = weather.fleet.by_name[name]
        self._motions: dict[str, Floats] = {}

    @cached_property
    def _headings(self) -> Floats:
        usual = np.arange(0.0, 181 if self._rao.is_one_sided else 360, _HEADING_STEP)
        owned = filter(None, map(self.motion_of, self._weather.values))
        worked = [h.wave_heading(self._rao.is_one_sided) for h in map(self._weather.heading_of, owned)]
        return np.union1d(usual, [angle for angle in worked if angle is not None])

    def motion_of(self, variable: str) -> VesselVariable | None:
        owned = self._weather.fleet.vessel_variable(variable)
        is_own = owned and owned.vessel == self._name
        return (
            owned
            if owned and is_own and owned.quantity in MOTION_VARIABLES - self._vessel.curves.keys()
            else None
        )

    def can_judge(self, limit: Limit) -> bool:
        return all(name in ("hs", "tp", "tz", "te") or self.motion_of(name) for name in limit.variables)

    def _values(self, variable: str) -> Floats:
        seas = self._weather.conditions.seas_of(*np.meshgrid(_HEIGHTS, PEAK_PERIODS, indexing="ij"))
        if not (owned := self.motion_of(variable)):
            return (seas.hs if variable == "hs" else seas.tp * share_of_peak_period(variable, seas.gamma))[
                ..., None
            ]
        if owned.quantity not in self._motions:
            sea, double = self._weather.fleet.sea, self._vessel.amplitude == "double"
            if sea.fixed_gamma:  # then one Hs stands for all
                seas = seas._replace(tp=seas.tp[:1])
            seas = self._weather.conditions.seas_of(seas.hs[..., None], seas.tp[..., None])
            values, lacking = motion(self._rao, owned.quantity, seas, self._headings, sea, double)
            self._motions[owned.quantity] = np.where(lacking, np.nan, values)
        return self._motions[owned.quantity]

    def highest_hs(self, limits: Sequence[VariableLimit]) -> pd.DataFrame:
        values = {name: self._values(name) for limit in limits for name in limit.variables}
        values = dict(zip(values, np.broadcast_arrays(*values.values()), strict=True))
        holds = np.logical_and.reduce([limit.mask(values, self._weather.units) for limit in limits])
        highest = np.append(0, _HEIGHTS)[np.logical_and.accumulate(holds).sum(axis=0)]
        highest[np.isnan(sum(series[0] for series in values.values()))] = np.nan
        return pd.DataFrame(
            highest, pd.Index(PEAK_PERIODS, name="tp"), pd.Index(self._headings, name="wave_heading")
        )

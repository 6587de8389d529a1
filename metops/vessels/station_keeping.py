"""The mean load of wind, waves and current, against what thrusters or moorings can hold. Forces are in kN."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from metops.core.errors import KeyedError
from metops.core.model import Model, Number
from metops.core.types import Floats
from metops.vessels.conditions import Conditions
from metops.vessels.curves import Points, Size
from metops.vessels.response import FREQUENCIES, root_of_integral
from metops.vessels.spectra import WATER_DENSITY
from metops.weather.headings import Heading

AIR_DENSITY = 1.226


def _on_both(value: Any) -> Any:
    return value if isinstance(value, dict | Model) else {"front": value, "side": value}


def _at_every_period(value: Any) -> Any:
    return value if isinstance(value, dict | list | tuple) else {10: value}


class _Sides(Model):
    """For a load from ahead or astern, and for one from abeam."""

    front: Size
    side: Size


class _Drift(Model):
    """Force per square metre of a regular wave's amplitude, by period; the end values hold beyond the table."""

    front: Annotated[Points, BeforeValidator(_at_every_period), Field(min_length=1)]
    side: Annotated[Points, BeforeValidator(_at_every_period), Field(min_length=1)]


Sides = Annotated[_Sides, BeforeValidator(_on_both)]
Drag = Annotated[Number, Field(gt=0, le=5)]


class StationKeeping(Model):
    capacity: Sides
    wind_area: Sides
    current_area: Sides
    wave_drift: Annotated[_Drift, BeforeValidator(_on_both)]
    wind_drag: Drag = 1.0
    current_drag: Drag = 1.0

    @model_validator(mode="after")
    def _can_hold_something(self) -> Self:
        if min(self.capacity.front, self.capacity.side) < 1e-3:
            raise KeyedError(
                "the capacity is zero.", "Give the force that can be held, in kN.", key=("capacity",)
            )
        return self

    def use(self, conditions: Conditions, heading: Heading) -> Floats:
        """Per cent of the capacity, which is an ellipse through its front and side values."""
        bearings = conditions.bearings(heading, of_all_loads=True)
        aboard = np.exp(1j * np.radians(bearings.bow))  # turns a vector into forward + i × to port
        waves = conditions.waves(bearings) * aboard
        drift = [_mean_drift(table, conditions) for table in (self.wave_drift.front, self.wave_drift.side)]
        force = drift[0] * waves.real + 1j * drift[1] * waves.imag
        for flow, area, weight in (
            (conditions.wind, self.wind_area, AIR_DENSITY * self.wind_drag),
            (conditions.current, self.current_area, WATER_DENSITY * self.current_drag),
        ):
            if area.front or area.side:
                velocity = flow(bearings) * aboard
                pressure = weight / 2 * np.abs(velocity) * velocity / 1000
                force = force + area.front * pressure.real + 1j * area.side * pressure.imag
        return 100 * np.hypot(force.real / self.capacity.front, force.imag / self.capacity.side)


def _mean_drift(table: dict[float, float], conditions: Conditions) -> Floats:
    """2 ∫ C(ω) S(ω) dω, which is C Hs²/8 if C is the same at every period."""
    periods, coefficients = np.array(sorted(table.items())).T
    if periods.size == 1:
        return coefficients[0] * conditions.hs**2 / 8
    weights = np.interp(2 * np.pi / FREQUENCIES, periods, coefficients)[:, None]
    return np.where(
        conditions.hs == 0, 0, 2 * (conditions.hs * root_of_integral(conditions.seas, weights)) ** 2
    )

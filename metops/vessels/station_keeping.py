"""The mean load of wind, waves and current, against what thrusters or moorings can hold. Forces are in kN."""

from typing import Annotated, Any, Self, TypeAlias, TypeVar

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from metops.core.errors import KeyedError
from metops.core.fields import Parsed, described
from metops.core.model import Model, Number
from metops.core.types import Floats
from metops.vessels.conditions import Conditions
from metops.vessels.curves import GivenPoints, Points, Size
from metops.vessels.response import FREQUENCIES, root_of_integral
from metops.vessels.spectra import WATER_DENSITY
from metops.weather.headings import Heading

AIR_DENSITY = 1.226


def _on_both(value: Any) -> Any:
    return value if isinstance(value, dict | Model) else {"front": value, "side": value}


def _at_every_period(value: Any) -> Any:
    return value if isinstance(value, dict | list | tuple) else {10: value}


class FrontAndSide(Model):
    """A force or an area, for a load from ahead or astern and for one from abeam. One number stands for both.

    Examples
    --------
    >>> import metops
    >>> metops.FrontAndSide(front=1600, side=1300).side
    1300.0
    """

    front: Size = described("For a load from ahead or astern [kN for a capacity, m² for an area].")
    side: Size = described("For a load from abeam [kN for a capacity, m² for an area].")


_ByPeriod: TypeAlias = Annotated[Points, BeforeValidator(_at_every_period), Field(min_length=1)]


class WaveDrift(Model):
    """The mean drift force of a regular wave, over the square of its amplitude.

    Each side has one number, or a table by period in seconds whose end values hold beyond it.

    Examples
    --------
    >>> import metops
    >>> metops.WaveDrift(front=40, side={5: 160, 12: 20}).side
    {5.0: 160.0, 12.0: 20.0}
    """

    front: Parsed[GivenPoints | float, _ByPeriod] = described(
        "In waves from ahead or astern, as one number or by period in seconds [kN/m²]."
    )
    side: Parsed[GivenPoints | float, _ByPeriod] = described(
        "In waves from abeam, as one number or by period in seconds [kN/m²]."
    )


_Sides = TypeVar("_Sides")
_OrOneForBoth: TypeAlias = Parsed[
    _Sides | dict[str, Any] | float, Annotated[_Sides, BeforeValidator(_on_both)]
]
Drag = Annotated[Number, Field(gt=0, le=5)]


class StationKeeping(Model):
    """What gives a vessel the variable `station_keeping`: the mean load in per cent of what it can hold.

    Turning moments, gusts, slow drift and thruster losses are left out, so keep a margin in the limit.

    Examples
    --------
    >>> import metops
    >>> metops.StationKeeping(
    ...     capacity={"front": 1600, "side": 1300}, wind_area=1500, current_area=600, wave_drift=40
    ... ).wind_area.side
    1500.0
    """

    capacity: _OrOneForBoth[FrontAndSide] = described(
        "The force that its thrusters or moorings can hold [kN]."
    )
    wind_area: _OrOneForBoth[FrontAndSide] = described("The area that it shows to the wind [m²].")
    current_area: _OrOneForBoth[FrontAndSide] = described("The area that it shows to the current [m²].")
    wave_drift: _OrOneForBoth[WaveDrift] = described(
        "The mean drift force of a regular wave, over the square of its amplitude [kN/m²]."
    )
    wind_drag: Drag = described("The drag coefficient of the wind area [-].", default=1.0)
    current_drag: Drag = described("The drag coefficient of the current area [-].", default=1.0)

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
        to_hull = np.exp(1j * np.radians(bearings.bow))  # turns a vector into forward + i × to port
        waves = conditions.waves(bearings) * to_hull
        drift = [_mean_drift(table, conditions) for table in (self.wave_drift.front, self.wave_drift.side)]
        force = drift[0] * waves.real + 1j * drift[1] * waves.imag
        for flow, area, weight in (
            (conditions.wind, self.wind_area, AIR_DENSITY * self.wind_drag),
            (conditions.current, self.current_area, WATER_DENSITY * self.current_drag),
        ):
            if area.front or area.side:
                velocity = flow(bearings) * to_hull
                pressure = weight / 2 * np.abs(velocity) * velocity / 1000
                force = force + area.front * pressure.real + 1j * area.side * pressure.imag
        return 100 * np.hypot(force.real / self.capacity.front, force.imag / self.capacity.side)


def _mean_drift(table: dict[float, float], conditions: Conditions) -> Floats:
    """2 ∫ C(ω) S(ω) dω, which is C Hs²/8 if C is the same at every period."""
    periods, coefficients = np.array(sorted(table.items())).T
    if periods.size == 1:
        return coefficients[0] * conditions.hs**2 / 8
    weights = np.interp(2 * np.pi / FREQUENCIES, periods, coefficients)[:, None]
    force = 2 * (conditions.hs * root_of_integral(conditions.seas, weights)) ** 2
    return np.where(conditions.hs == 0, 0, force)

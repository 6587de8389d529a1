"""RAOs of a twin-pontoon semi-submersible from its main dimensions.

The model is this project's own and has no published source. Pontoons and columns are slender bodies
that feel the undisturbed wave's pressure and acceleration, and the hull answers as a damped rigid body.
"""

from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from metops.core.errors import KeyedError
from metops.core.fields import described
from metops.core.model import Model, Whole
from metops.core.types import Floats
from metops.vessels.estimates import FREQUENCIES, HEADINGS, Damping, Metres, sinc
from metops.vessels.rao import Rao
from metops.vessels.spectra import GRAVITY, wave_number

_BOX_ADDED_MASS = 1.5  # of a rectangular section, over that of the circle on the side that faces the flow
_COLUMN_SPAN = 0.7  # from the first column to the last, over the pontoon's length
_GYRATION = 0.55  # the radius of gyration over the pontoon spacing (roll) or the column span (pitch)
_PONTOON_STRIPS, _COLUMN_STRIPS = 12, 4


class _Strips(NamedTuple):
    """Pieces of the hull. Masses are in cubic metres of water throughout."""

    centres: Floats  # forward, to port, and up from the waterline
    volume: float
    added_mass: Floats  # along each axis
    felt: Floats  # 1 along the axes on which the wave's pressure field acts on the volume
    length: float  # fore and aft


class SemiSubmersible(Model):
    """RAOs of a twin-pontoon semi-submersible, estimated from its main dimensions, for screening only.

    Examples
    --------
    >>> import metops
    >>> hull = metops.SemiSubmersible(
    ...     estimate="semi", pontoon_length=100, pontoon_breadth=16, pontoon_height=8, pontoon_spacing=55,
    ...     draught=21, columns=6, column_diameter=12, gm=3,
    ... )
    >>> hull.rao().estimated
    True
    """

    estimate: Literal["semi"] = described("The kind of hull.")
    pontoon_length: Metres = described("The length of each pontoon [m].")
    pontoon_breadth: Metres = described("The breadth of each pontoon [m].")
    pontoon_height: Metres = described("The height of each pontoon [m].")
    pontoon_spacing: Metres = described("The distance between the pontoons' centrelines [m].")
    draught: Metres = described("The operating draught, at which the pontoons are under water [m].")
    columns: Annotated[Whole, Field(ge=4, le=16, multiple_of=2)] = described(
        "The number of columns on both pontoons together, which is even [-]."
    )
    column_diameter: Metres = described("The diameter of each column [m].")
    gm: Metres = described("The transverse metacentric height [m].")
    damping: Damping = described("The damping of each motion, as a share of critical [share].", default=0.1)

    @model_validator(mode="after")
    def _can_float(self) -> Self:
        if self.pontoon_height >= self.draught:
            remedy = "Give the operating draught, at which they are under water."
            raise KeyedError("the pontoons reach the surface.", remedy, key=("draught",))
        if self.pontoon_spacing <= self.pontoon_breadth:
            remedy = "Give the distance between their centrelines."
            raise KeyedError("the pontoons overlap.", remedy, key=("pontoon_spacing",))
        if self._stiffness()[4] <= 0:
            remedy = "Check the dimensions and the GM, which is the transverse one."
            raise KeyedError("with these dimensions the hull is unstable in pitch.", remedy, key=("gm",))
        return self

    @property
    def _column_area(self) -> float:
        return np.pi * self.column_diameter**2 / 4

    @property
    def _column_height(self) -> float:
        return self.draught - self.pontoon_height

    def _on_both_sides(self, forward: np.ndarray, heights: np.ndarray) -> Floats:
        sides = np.array([-0.5, 0.5]) * self.pontoon_spacing
        return np.stack(np.meshgrid(forward, sides, heights), axis=-1).reshape(-1, 3)

    def _columns_at(self, heights: np.ndarray) -> Floats:
        forward = np.linspace(-0.5, 0.5, self.columns // 2) * _COLUMN_SPAN * self.pontoon_length
        return self._on_both_sides(forward, heights)

    def _strips(self) -> list[_Strips]:
        length, height = self.pontoon_length / _PONTOON_STRIPS, self._column_height / _COLUMN_STRIPS
        forward = (np.arange(_PONTOON_STRIPS) + 0.5) * length - self.pontoon_length / 2
        widths = np.array([0, self.pontoon_height, self.pontoon_breadth])  # that face a flow along each axis
        pontoons = _Strips(
            self._on_both_sides(forward, np.array([self.pontoon_height / 2 - self.draught])),
            self.pontoon_breadth * self.pontoon_height * length,
            _BOX_ADDED_MASS * np.pi / 4 * widths**2 * length,
            np.ones(3),
            length,
        )
        volume, level = self._column_area * height, np.array([1.0, 1.0, 0.0])
        centres = self._columns_at(-(np.arange(_COLUMN_STRIPS) + 0.5) * height)
        return [pontoons, _Strips(centres, volume, volume * level, level, 0.0)]

    @property
    def _displacement(self) -> float:
        return sum(strips.volume * len(strips.centres) for strips in self._strips())

    @property
    def _waterplane_moments(self) -> Floats:
        """About the roll axis and the pitch axis."""
        offsets = self._columns_at(np.zeros(1))[:, [1, 0]]
        return self._column_area * (offsets**2 + self.column_diameter**2 / 16).sum(axis=0)

    def _stiffness(self) -> Floats:
        transverse, longitudinal = self._waterplane_moments
        roll = self._displacement * self.gm
        heave = self.columns * self._column_area
        return GRAVITY * np.array([0, 0, heave, roll, roll + longitudinal - transverse, 0])

    def _levers(self, points: Floats) -> Floats:
        """How each point moves along each axis with the six motions of the centre of gravity."""
        buoyancy = sum(strips.volume * strips.centres[:, 2].sum() for strips in self._strips())
        gravity = (buoyancy + self._waterplane_moments[0]) / self._displacement - self.gm
        turning = np.cross(np.eye(3), (points - [0, 0, gravity])[:, None, :]).transpose(0, 2, 1)
        return np.concatenate([np.broadcast_to(np.eye(3), turning.shape), turning], axis=2)

    def _mass(self) -> Floats:
        roll, pitch = _GYRATION * self.pontoon_spacing, _GYRATION * _COLUMN_SPAN * self.pontoon_length
        mass = self._displacement * np.diag([1, 1, 1, roll**2, pitch**2, roll**2 + pitch**2])
        for strips in self._strips():
            levers = self._levers(strips.centres)
            mass += np.einsum("pai,a,paj->ij", levers, strips.added_mass, levers)
        return mass

    def _wave_loads(self) -> np.ndarray:
        """By heading, frequency and motion, in a wave of unit amplitude."""
        k, angles = wave_number(FREQUENCIES)[:, None], np.radians(HEADINGS)[:, None, None]
        along, across = np.cos(angles), np.sin(angles)

        def wave_at(points: Floats) -> np.ndarray:
            return np.exp(k * (points[:, 2] - 1j * (points[:, 0] * along + points[:, 1] * across)))

        feet = self._columns_at(np.array([-self._column_height]))
        loads = GRAVITY * self._column_area * wave_at(feet) @ self._levers(feet)[:, 2]
        for strips in self._strips():
            acceleration = GRAVITY * k * wave_at(strips.centres) * sinc(k * along * strips.length / 2)
            inertia, levers = strips.volume * strips.felt + strips.added_mass, self._levers(strips.centres)
            for axis, direction in enumerate((1j * along, 1j * across, -1)):
                loads += direction * inertia[axis] * (acceleration @ levers[:, axis])
        return loads

    def rao(self) -> Rao:
        mass, stiffness, frequency = self._mass(), self._stiffness(), FREQUENCIES[:, None, None]
        damping = np.diag(2 * self.damping * np.sqrt(stiffness * mass.diagonal()))
        compliance = np.linalg.inv(np.diag(stiffness) - frequency**2 * mass + 1j * frequency * damping)
        heave, roll, pitch = np.abs(np.einsum("fij,hfj->ihf", compliance, self._wave_loads()))[2:5]
        note = (
            "They come from an unconfirmed slender-body model, which gives a displacement of "
            f"{1.025 * self._displacement:,.0f} t and a heave period of "
            f"{2 * np.pi * np.sqrt(mass[2, 2] / stiffness[2]):.1f} s."
        )
        amplitudes = {"heave": heave, "roll": np.degrees(roll), "pitch": np.degrees(pitch)}
        return Rao("the estimate for a semi-submersible", FREQUENCIES, HEADINGS, amplitudes, True, [note])

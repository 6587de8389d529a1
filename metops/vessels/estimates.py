"""RAOs from main dimensions, for screening vessels before a diffraction analysis exists. Deep water, no speed."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from metops.core.fields import described
from metops.core.model import Model, Number
from metops.core.types import Floats
from metops.vessels.rao import Rao
from metops.vessels.spectra import GRAVITY, WATER_DENSITY, wave_number

Metres = Annotated[Number, Field(ge=0.05, le=1000)]
Damping = Annotated[Number, Field(ge=0.005, le=1)]

FREQUENCIES = np.geomspace(2 * np.pi / 100, 2 * np.pi / 1.0, 400)
HEADINGS = np.arange(0.0, 181.0, 5.0)

_FITTED_RATIOS = (1.0, 6.0)  # of breadth to draught, for roll damping


def sinc(angle: Floats) -> Floats:
    return np.sinc(angle / np.pi)


class Monohull(Model):
    """RAOs of a barge or a ship, estimated from its main dimensions. They are fit for screening only.

    These are the closed forms of Jensen, Mansour and Olsen (2004), Ocean Engineering 31, 61-85.

    Examples
    --------
    >>> import metops
    >>> hull = metops.Monohull(estimate="barge", length=100, breadth=30, draught=6, gm=10)
    >>> list(hull.rao().amplitudes)
    ['heave', 'roll', 'pitch']
    """

    estimate: Literal["barge", "ship"] = described(
        "The kind of hull, which sets the usual block coefficient."
    )
    length: Metres = described("The hull's length [m].")
    breadth: Metres = described("The hull's breadth. The formula for roll covers 1 to 6 draughts [m].")
    draught: Metres = described("The draught at which it works [m].")
    gm: Metres = described("The transverse metacentric height [m].")
    block_coefficient: Annotated[Number, Field(ge=0.3, le=1)] | None = described(
        "The displaced volume over length × breadth × draught; by default 1 for a barge and 0.7 for a ship [-].",
        default=None,
    )
    roll_period: Annotated[Number, Field(ge=1, le=100)] | None = described(
        "The natural period of roll; by default that of a radius of gyration of 0.4 breadths [s].",
        default=None,
    )
    roll_damping: Damping = described(
        "Roll damping on top of that of the radiated waves, as a share of critical [share].", default=0.2
    )

    @property
    def _fullness(self) -> float:
        return self.block_coefficient or (1.0 if self.estimate == "barge" else 0.7)

    @property
    def _roll_period(self) -> float:
        return self.roll_period or 2 * np.pi * 0.4 * self.breadth / np.sqrt(GRAVITY * self.gm)

    def rao(self) -> Rao:
        angles = np.radians(HEADINGS)[:, None]
        half_phase = np.abs(wave_number(FREQUENCIES) * np.cos(angles)) * self.length / 2
        section = self._section_heave()
        # (sin s - s cos s) / s², whose limit in a beam sea is s / 3
        wide = np.maximum(half_phase, 1e-3)
        lever = np.where(half_phase < 1e-3, half_phase / 3, (np.sin(wide) - wide * np.cos(wide)) / wide**2)
        amplitudes = {
            "heave": section * np.abs(sinc(half_phase)),
            "roll": np.degrees(self._beam_roll() * np.abs(np.sin(angles) * sinc(half_phase))),
            "pitch": np.degrees(section * 6 / self.length * np.abs(lever)),
        }
        note = (
            f"They are the closed forms of Jensen, Mansour and Olsen (2004) for {self.length:g} × {self.breadth:g} "
            f"× {self.draught:g} m, a block coefficient of {self._fullness:g}, a roll period of "
            f"{self._roll_period:.1f} s and {self.roll_damping:.0%} of critical roll damping added."
        )
        rao = Rao(f"the estimate for a {self.estimate}", FREQUENCIES, HEADINGS, amplitudes, True, [note])
        if not _FITTED_RATIOS[0] <= (ratio := self.breadth / self.draught) <= _FITTED_RATIOS[1]:
            rao.warnings.append(
                f"The {self.estimate}'s breadth is {ratio:.1f} times its draught, and the formula for roll covers "
                "1 to 6. The nearest end is used, so its roll is doubtful; use computed RAOs if roll matters."
            )
        return rao

    def _section_heave(self) -> Floats:
        k, breadth = wave_number(FREQUENCIES), self.breadth * self._fullness
        depth = k * self.draught
        damping = (2 * np.sin(k * breadth / 2) * np.exp(-depth)) ** 2 / (k * breadth)
        return np.exp(-depth) * np.hypot(1 - depth, damping) / np.hypot(1 - 2 * depth, damping)

    def _beam_roll(self) -> Floats:
        ratio = np.clip(self.breadth / self.draught, *_FITTED_RATIOS)
        if ratio >= 3:
            a, b, d = 0.256 * ratio - 0.286, -0.11 * ratio - 2.55, 0.033 * ratio - 1.419
        else:
            a, b, d = -3.94 * ratio + 13.69, -2.12 * ratio - 1.89, 1.16 * ratio - 7.97
        area = self.breadth * self.draught * self._fullness
        scale = WATER_DENSITY * area * self.breadth**2 * np.sqrt(2 * GRAVITY / self.breadth)
        radiated = scale * a * np.exp(b * FREQUENCIES**-1.3) * FREQUENCIES**d  # per metre of length
        stiffness = WATER_DENSITY * GRAVITY * area * self.length * self.gm
        damping = self.length * radiated + self.roll_damping * stiffness * self._roll_period / np.pi
        moment = np.sqrt(WATER_DENSITY * GRAVITY**2 * radiated / FREQUENCIES) * self.length
        tuning = FREQUENCIES * self._roll_period / (2 * np.pi)
        return moment / np.hypot((1 - tuning**2) * stiffness, FREQUENCIES * damping)

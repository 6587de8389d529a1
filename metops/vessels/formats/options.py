"""What a user can say about an RAO file, and the units that such files use."""

import re
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import AfterValidator, Field

from metops.core.errors import InputError
from metops.core.fields import described
from metops.core.model import NamedFile, Number
from metops.core.units import find_unit
from metops.vessels.spectra import GRAVITY


class AmplitudeUnit(NamedTuple):
    factor: float  # to metres or degrees
    per_slope: bool = False  # of the wave, in radians, rather than per metre of its amplitude

    def per_metre(self, value: float, frequency: float) -> float:
        return value * self.factor * (frequency**2 / GRAVITY if self.per_slope else 1)


def amplitude_unit(text: str, dimension: str) -> AmplitudeUnit | None:
    """Read `m/m`, `deg/m`, `rad/ft` or, per wave slope, `deg/deg`. `dimension` is that of the motion."""
    top, _, bottom = re.sub(r"\s+per\s+", "/", text).partition("/")
    motion, wave = find_unit(top), find_unit(bottom)
    if motion is None or wave is None or motion.dimension != dimension:
        return None
    if wave.dimension == "length":
        return AmplitudeUnit(motion.factor / wave.factor)
    if wave.dimension == dimension:
        return AmplitudeUnit(float(np.degrees(motion.factor / wave.factor)), per_slope=True)
    return None


ROTATION_UNITS = "deg/m, rad/m, deg/ft, rad/ft or, per wave slope, deg/deg"


def _known_rotation_unit(text: str) -> str:
    if amplitude_unit(text, "angle") is None:
        raise InputError(f"'{text}' is not a unit of roll and pitch RAOs.", f"Use {ROTATION_UNITS}.")
    return text


class RaoFile(NamedFile):
    """A file of RAOs, with what it does not say about itself.

    Examples
    --------
    >>> import metops
    >>> raos = metops.RaoFile(file="barge.csv", head_sea=180, rotation_unit="deg/m")
    >>> metops.Vessel(rao=raos, amplitude="single").rao.head_sea
    180
    """

    format: Literal["csv", "wamit", "orcaflex"] | None = described(
        "The file's format; by default it is told from the content.", default=None
    )
    head_sea: Literal[0, 180] | None = described(
        "The file's heading of a head sea. A CSV file must state it; for the others it is 180 by default [deg].",
        default=None,
    )
    starboard_sea: Literal[90, 270] | None = described(
        "The file's heading of a sea from starboard; by default 90 [deg].", default=None
    )
    rotation_unit: Annotated[str, AfterValidator(_known_rotation_unit)] | None = described(
        "The unit of roll and pitch in a CSV or OrcaFlex file: deg/m, rad/m, deg/ft, rad/ft or, per wave slope, "
        "deg/deg.",
        default=None,
    )
    frequency_unit: Literal["s", "rad/s", "Hz"] | None = described(
        "The unit of the periods or frequencies in a CSV or WAMIT file.", default=None
    )
    ulen: Annotated[Number, Field(ge=1e-3, le=1e4)] | None = described(
        "The ULEN of a WAMIT run. Without it 1 is assumed, with a warning unless the longest waves confirm "
        "it [m].",
        default=None,
    )
    draught: str | None = described(
        "The name of the draught to read, if an OrcaFlex file has several.", default=None
    )


def rotation_unit(stated: str, options: RaoFile) -> AmplitudeUnit:
    """The unit of roll and pitch, from what the file says, what the user says, or both if they agree."""
    own, given = (amplitude_unit(text or "", "angle") for text in (stated, options.rotation_unit))
    if own and given and not np.allclose(own, given):
        raise InputError(
            f"the file gives roll and pitch in {stated}, but 'rotation_unit' says {options.rotation_unit}.",
            "Correct one of the two.",
        )
    if (unit := own or given) is None:
        found = f"'{stated}' is not a known unit" if stated else "the file does not give the unit"
        raise InputError(
            f"{found} of the roll and pitch RAOs.",
            f"State it, as in rao: {{file: ..., rotation_unit: deg/m}}. Use {ROTATION_UNITS}.",
        )
    return unit

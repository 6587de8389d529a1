"""How a vessel lies.

Inside the package a wave heading is the direction in which the waves travel, anticlockwise from the
bow: 180 is a head sea, 90 a sea from starboard and 0 a following sea.
"""

import re
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import PlainSerializer, PlainValidator

from metops.core.errors import InputError

# The variables that give it at each sample. Limits name the first, which a record's own column takes the place of.
# Matrices and speeds use the second, which always follows the vessel.
WAVE_HEADING, RELATIVE_HEADING = WAVE_HEADINGS = "wave_heading", "relative heading"

_OFF_THE_BOW = {"weathervane": 0, "head": 0, "beam": 90, "following": 180}
_DEGREES = r"(\d{1,3}(?:\.\d{1,3})?) ?(?:°|deg)?"


@dataclass(frozen=True)
class Heading:
    """The bow points `angle` degrees to port of where the waves or the wind come from, or at a compass point."""

    reference: Literal["waves", "wind", "north", "course"]
    angle: float

    def __str__(self) -> str:
        if self.reference != "waves":
            return "into wind" if self.reference == "wind" else f"{self.angle:g}"
        named = (name for name, angle in _OFF_THE_BOW.items() if angle == self.angle)
        return next(named, f"{self.angle:g} off bow")

    def wave_heading(self, one_sided: bool) -> float | None:
        """Where it is always the same; from 0 to 180 for a vessel whose two sides are alike."""
        if self.reference != "waves":
            return None
        return abs(180 - self.angle) if one_sided else (180 - self.angle) % 360

    @property
    def description(self) -> str:
        if self.reference == "wind":
            return "head to the wind"
        if self.reference == "course":
            return "on the course of each leg"
        if self.reference == "north":
            return f"on a fixed heading of {self.angle:g}°"
        words = {0.0: "head to the waves", 90.0: "beam on to the waves", 180.0: "stern to the waves"}
        return words.get(self.angle, f"with the waves {self.angle:g}° to starboard of the bow")


def parse_heading(value: object) -> Heading:
    if isinstance(value, Heading):
        return value
    text = " ".join(str(value).lower().replace("_", " ").split())
    if text in _OFF_THE_BOW:
        return Heading("waves", _OFF_THE_BOW[text])
    if text == "into wind":
        return Heading("wind", 0)
    if (match := re.fullmatch(rf"{_DEGREES}( off (?:the )?bow)?", text)) and float(match[1]) <= 360:
        return Heading("waves" if match[2] else "north", float(match[1]) % 360)
    raise InputError(
        f"'{value}' is not a heading.",
        "Use beam, weathervane, following, into wind, an angle to the waves such as '30 off bow', "
        "or the compass heading of the bow from 0 to 360.",
    )


HeadingText = Annotated[Heading, PlainValidator(parse_heading), PlainSerializer(str)]

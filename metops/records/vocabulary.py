"""The names and units that every record uses, whatever its files called them."""

from typing import NamedTuple

from metops.records.synonyms import parse


class Quantity(NamedTuple):
    unit: str
    description: str
    lowest: float  # values outside these bounds do not occur at sea
    highest: float


VARIABLES = {
    "hs": Quantity("m", "significant wave height", 0, 30),
    "tp": Quantity("s", "peak wave period", 0, 50),
    "tz": Quantity("s", "zero-crossing wave period", 0, 50),
    "te": Quantity("s", "wave energy period", 0, 50),
    "wind": Quantity("m/s", "wind speed at 10 m", 0, 95),
    "current": Quantity("m/s", "current speed", 0, 9.9),
    "wave_dir": Quantity("deg", "wave direction, coming from", -180, 360),
    "wind_dir": Quantity("deg", "wind direction, coming from", -180, 360),
    "current_dir": Quantity("deg", "current direction, going to", -180, 360),
}


def is_direction(name: str) -> bool:
    """Whether a variable lies on the compass circle, judging by its name."""
    ideas = parse(name).ideas
    return "direction" in ideas and ideas.isdisjoint({"spread", "flag"})

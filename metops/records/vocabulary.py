"""The names and units that every record uses, whatever its files called them."""

from typing import NamedTuple

from metops.records.synonyms import parse


class Variable(NamedTuple):
    unit: str
    description: str
    lowest: float  # values outside these bounds do not occur at sea
    highest: float


VARIABLES = {
    "hs": Variable("m", "significant wave height", 0, 30),
    "tp": Variable("s", "peak wave period", 0, 50),
    "tz": Variable("s", "zero-crossing wave period", 0, 50),
    "te": Variable("s", "wave energy period", 0, 50),
    "wind": Variable("m/s", "wind speed at 10 m", 0, 95),
    "current": Variable("m/s", "current speed", 0, 9.9),
    "wave_dir": Variable("deg", "wave direction, coming from", -180, 360),
    "wind_dir": Variable("deg", "wind direction, coming from", -180, 360),
    "current_dir": Variable("deg", "current direction, going to", -180, 360),
}


def is_direction(name: str) -> bool:
    """Whether a variable lies on the compass circle, judging by its name."""
    ideas = parse(name).ideas
    return "direction" in ideas and ideas.isdisjoint({"spread", "flag"})

"""Units of the quantities that limits are put on."""

import math
import re
from dataclasses import dataclass

from metops.core.errors import InputError

NAUTICAL_MILE = 1852.0  # m


@dataclass(frozen=True)
class PhysicalUnit:
    symbol: str
    dimension: str
    factor: float  # size in the first unit of its dimension
    offset: float = 0.0


_SPELLINGS = {
    PhysicalUnit("m", "length", 1.0): "m, meter, meters, metre, metres",
    PhysicalUnit("cm", "length", 0.01): "cm, centimeter, centimeters, centimetre, centimetres",
    PhysicalUnit("mm", "length", 0.001): "mm",
    PhysicalUnit("km", "length", 1000.0): "km",
    PhysicalUnit("ft", "length", 0.3048): "ft, foot, feet",
    PhysicalUnit("nmi", "length", NAUTICAL_MILE): "nmi, nm",
    PhysicalUnit(
        "m/s", "speed", 1.0
    ): "m/s, m s-1, m/sec, mps, meters/second, meters per second, metres per second",
    PhysicalUnit("cm/s", "speed", 0.01): "cm/s, cm s-1",
    PhysicalUnit("kn", "speed", NAUTICAL_MILE / 3600): "kn, kt, kts, knot, knots",
    PhysicalUnit("km/h", "speed", 1 / 3.6): "km/h, km h-1, kph, kmh",
    PhysicalUnit("mph", "speed", 0.44704): "mph",
    PhysicalUnit("ft/s", "speed", 0.3048): "ft/s",
    PhysicalUnit("s", "period", 1.0): "s, sec, secs, second, seconds",
    PhysicalUnit("Hz", "frequency", 1.0): "hz, s-1, 1/s",
    PhysicalUnit("deg", "angle", 1.0): "deg, degree, degrees, °, degt, degree true, degrees true",
    PhysicalUnit("rad", "angle", 180 / math.pi): "rad, radian, radians",
    PhysicalUnit("degC", "temperature", 1.0): "degc, °c, c, celsius, degree c, degrees c, degree celsius",
    PhysicalUnit("K", "temperature", 1.0, -273.15): "k, kelvin",
    PhysicalUnit("degF", "temperature", 5 / 9, -160 / 9): "degf, °f, f, fahrenheit",
}


def _squeezed(text: str) -> str:
    return re.sub(r"[\s_*^.]", "", text.lower())


_BY_SPELLING = {_squeezed(name): unit for unit, names in _SPELLINGS.items() for name in names.split(",")}


def find_unit(text: str) -> PhysicalUnit | None:
    """The unit that `text` spells, if it is a known one."""
    return _BY_SPELLING.get(_squeezed(text))


def conversion(source: str, target: str) -> tuple[float, float]:
    """The factor and offset that turn a value in `source` units into `target` units."""
    if _squeezed(source) == _squeezed(target):
        return 1.0, 0.0
    given, wanted = find_unit(source), find_unit(target)
    if given is None or wanted is None or given.dimension != wanted.dimension:
        alike = [unit.symbol for unit in _SPELLINGS if wanted and unit.dimension == wanted.dimension]
        raise InputError(
            f"'{source}' cannot be converted to {target}.", f"Use {', '.join(alike or [target])}."
        )
    return given.factor / wanted.factor, (given.offset - wanted.offset) / wanted.factor

"""The speed of a voyage, in calm water and in waves."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, TypeAlias

import numpy as np
from pydantic import PlainSerializer, PlainValidator

from metops.core.compiled import inlined, kernel
from metops.core.errors import InputError, KeyedError, error_path
from metops.core.fields import Parsed
from metops.core.types import Floats
from metops.core.units import conversion
from metops.sequencing.work_rate import SLOWEST_RATE
from metops.weather.headings import parse_heading
from metops.weather.limits import TOLERANCE

KNOT = conversion("kn", "m/s")[0]
_FOOT = conversion("ft", "m")[0]
_FASTEST = 200.0  # m/s, which leaves room for a helicopter
# Bowditch's loss in knots for each square foot of wave height: in head, beam and following seas.
_BOWDITCH = np.array([0.0248, 0.0165, 0.0083])
_NUMBER = r"(\d+(?:\.\d*)?|\.\d+)"
_POINT = rf"[ ,;]+{_NUMBER} ?: ?{_NUMBER}"
_REMEDY = (
    "Write it like 5 kn, table(hs 0:10 2:9 4:6) kn, {head: table(hs 0:10 4:5) kn, following: 10 kn} or "
    "{bowditch: 12 kn, floor: 4 kn}."
)


@dataclass(frozen=True)
class SpeedCurve:
    """Linear against Hs between its points, and level beyond them. One point is a steady speed."""

    points: tuple[tuple[float, float], ...]
    unit: str

    @property
    def speeds(self) -> Floats:
        """At its points, in m/s."""
        return np.array([speed for _, speed in self.points]) * conversion(self.unit, "m/s")[0]

    def at(self, hs: Floats) -> Floats:
        return np.interp(hs, [height for height, _ in self.points], self.speeds)

    def __str__(self) -> str:
        if len(self.points) == 1:
            return f"{self.points[0][1]:.10g} {self.unit}"
        points = " ".join(f"{height:.10g}:{speed:.10g}" for height, speed in self.points)
        return f"table(hs {points}) {self.unit}"


# One curve, a curve for each of some angles to the waves, or the `bowditch` speed and its `floor`.
Speed: TypeAlias = SpeedCurve | dict[str, SpeedCurve]


def _parse_curve(value: object) -> SpeedCurve:
    if isinstance(value, SpeedCurve):
        return value
    text = " ".join(str(value).split())
    form = rf"(?:(?P<steady>{_NUMBER})|table ?\( ?hs(?P<table>(?:{_POINT})+) ?\)) ?(?P<unit>[a-z][\w/ -]*)?"
    if not (match := re.fullmatch(form, text, re.IGNORECASE)):
        raise InputError(f"'{text:.80}' is not a speed.", _REMEDY)
    if not match["unit"]:
        raise InputError(f"the speed {text:.80} has no unit.", f"Write {text:.80} kn, or m/s.")
    pairs = re.findall(_POINT, match["table"]) if match["table"] else [(0, match["steady"])]
    curve = SpeedCurve(tuple((float(height), float(speed)) for height, speed in pairs), match["unit"])
    if (np.diff([height for height, _ in curve.points]) <= 0).any():
        raise InputError(f"the points of '{curve}' are not in rising order of Hs.", _REMEDY)
    if not 0 < curve.speeds.min() <= curve.speeds.max() <= _FASTEST:
        raise InputError(
            f"a speed of '{curve}' is zero or beyond belief.",
            "Give the speeds at which the vessel makes way. To stop it in high seas, give the task a limit on Hs.",
        )
    return curve


def _off_the_bow(key: str) -> float:
    """From 0 for a head sea to 180, on either side."""
    try:
        heading = parse_heading(key)
    except InputError:
        heading = None
    if heading is None or heading.reference != "waves":
        remedy = "Use head, beam, following or an angle such as '30 off bow'; or else bowditch and floor."
        raise InputError(f"'{key}' is not an angle to the waves.", remedy)
    return min(heading.angle, 360 - heading.angle)


def _parse_curves(given: Mapping[Any, object]) -> dict[str, SpeedCurve]:
    curves = {}
    for key, value in given.items():
        with error_path(key):
            if "bowditch" not in given:
                _off_the_bow(str(key))
            curves[str(key)] = _parse_curve(value)
    if "bowditch" in curves:
        if curves.keys() != {"bowditch", "floor"} or any(len(each.points) > 1 for each in curves.values()):
            raise KeyedError(
                "Bowditch's formula needs the calm-water speed and a 'floor', and nothing else.",
                "Write {bowditch: 12 kn, floor: 4 kn}. Without a floor it would stop the vessel in high seas.",
            )
        if curves["floor"].speeds[0] > curves["bowditch"].speeds[0]:
            raise KeyedError("the floor is above the calm-water speed.", "Lower it.", key=("floor",))
    elif len(set(map(_off_the_bow, curves))) < max(len(curves), 2):
        raise KeyedError("a speed by angle needs two or more angles, each given once.", _REMEDY)
    return curves


def parse_speed(value: object) -> Speed:
    speed = _parse_curves(value) if isinstance(value, Mapping) else _parse_curve(value)
    if min(curve.speeds.min() for curve in _curves(speed)) < SLOWEST_RATE * calm_speed(speed):
        raise InputError(
            f"the lowest speed is under {SLOWEST_RATE:.0%} of the highest.",
            "To stop the vessel in high seas, give the task a limit on Hs and 'mode: interruptible'.",
        )
    return speed


def _as_written(speed: Speed) -> str | dict[str, str]:
    return {key: str(curve) for key, curve in speed.items()} if isinstance(speed, dict) else str(speed)


def speed_text(speed: Speed) -> str:
    if not isinstance(speed, dict):
        return str(speed)
    if "bowditch" in speed:
        return f"{speed['bowditch']} less Bowditch's loss in waves, and at least {speed['floor']}"
    return ", ".join(f"{key}: {curve}" for key, curve in speed.items())


SpeedKey: TypeAlias = Parsed[
    str | Mapping[str, str] | None,
    Annotated[Speed, PlainValidator(parse_speed), PlainSerializer(_as_written)] | None,
]


def _curves(speed: Speed) -> list[SpeedCurve]:
    return list(speed.values()) if isinstance(speed, dict) else [speed]


def calm_speed(speed: Speed) -> float:
    """The highest that it gives, in m/s. Anything less is slow working."""
    return max(float(curve.speeds.max()) for curve in _curves(speed))


def is_steady(speed: Speed) -> bool:
    return isinstance(speed, SpeedCurve) and len(speed.points) == 1


def highest_tabled_sea(speed: Speed) -> float:
    """The Hs up to which all its tables go."""
    return min((curve.points[-1][0] for curve in _curves(speed) if len(curve.points) > 1), default=np.inf)


def rates_in(speed: Speed, hs: Floats, waves: Floats, head_sea: float) -> Floats:
    """As shares of its highest. `waves` are directions from 0 to 360, which only a speed by angle reads.

    In unknown weather it is the lowest, for the run that takes every gap as a storm.
    """
    calm, rates = calm_speed(speed), np.empty(hs.size)
    if isinstance(speed, dict) and "bowditch" in speed:
        losses = _BOWDITCH * KNOT / _FOOT**2 / calm
        _bowditch(losses, speed["floor"].speeds[0] / calm, hs, waves, head_sea, rates)
        return rates
    by_angle = (
        {_off_the_bow(key): curve for key, curve in speed.items()} if isinstance(speed, dict) else {0: speed}
    )
    heights = np.unique([height for curve in by_angle.values() for height, _ in curve.points])
    angles = np.array(sorted(by_angle), float)
    table = np.array([by_angle[angle].at(heights) / calm for angle in angles])
    _interpolate(angles, heights, table, hs, waves, head_sea, rates)
    return rates


@inlined
def _angle_between(one: float, other: float) -> float:
    return 180 - abs(abs(one - other) - 180)


@kernel
def _bowditch(
    losses: Floats, floor: float, hs: Floats, waves: Floats, head_sea: float, rates: Floats
) -> None:
    head, beam, following = losses
    for i in range(hs.size):
        off_the_bow = _angle_between(waves[i], head_sea)
        loss = (
            head if off_the_bow <= 45 + TOLERANCE else following if off_the_bow >= 135 - TOLERANCE else beam
        )
        rates[i] = floor if np.isnan(hs[i] + off_the_bow) else max(1 - loss * hs[i] ** 2, floor)


@inlined
def _between(points: Floats, value: float) -> tuple[int, int, float]:
    """The points on either side of a value, and how far it is from the one to the other."""
    low = 0
    while low + 2 < points.size and points[low + 1] <= value:
        low += 1
    high = min(low + 1, points.size - 1)
    share = (value - points[low]) / (points[high] - points[low]) if high > low else 0.0
    return low, high, min(share, 1.0) if share > 0 else 0.0


@kernel
def _interpolate(
    angles: Floats, heights: Floats, table: Floats, hs: Floats, waves: Floats, head_sea: float, rates: Floats
) -> None:
    lowest = table.min()
    for i in range(hs.size):
        fore, aft, turned = _between(angles, _angle_between(waves[i], head_sea))
        low, high, risen = _between(heights, hs[i])
        ahead = table[fore, low] + risen * (table[fore, high] - table[fore, low])
        astern = table[aft, low] + risen * (table[aft, high] - table[aft, low])
        rates[i] = lowest if np.isnan(hs[i] + waves[i]) else ahead + turned * (astern - ahead)

"""Waypoints joined by great circles, and cut into stretches that each have one weather and one course."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import model_validator

from metops.core.errors import KeyedError, reading_short_form
from metops.core.fields import Parsed, described
from metops.core.model import Model, Position
from metops.core.text import format_position
from metops.core.types import Floats, LatLon

EARTH_RADIUS = 6_371_000.0  # metres
# Angles at the Earth's centre.
_SAME_PLACE = 1 / EARTH_RADIUS
_ON_THE_BOUNDARY = 0.01 / EARTH_RADIUS
_TOO_SHORT_TO_TURN = 2000 / EARTH_RADIUS  # over a pole the course turns at once, however short the stretch
_ANTIPODAL = np.pi - 1000 / EARTH_RADIUS
_MOST_TURN = 5.0  # degrees


class Waypoint(Model):
    """A point of a route. A position alone, such as `[40, -10]` or `"40,-10"`, stands for one.

    Examples
    --------
    >>> import metops
    >>> metops.Waypoint(position="39.35,-9.4", name="Peniche", haven=True).position
    (39.35, -9.4)
    """

    position: Parsed[str | Sequence[float], Position] = described(
        "Latitude and longitude, south and west negative [deg]."
    )
    name: str = described("What messages and reports call it.", default="")
    haven: bool = described("Whether a voyage can stop here to wait for weather.", default=False)

    @model_validator(mode="wrap")
    @classmethod
    def _from_position(cls, data: Any, validate: Callable[[Any], Self]) -> Self:
        if isinstance(data, dict | Waypoint):
            return validate(data)
        with reading_short_form():
            return cls(position=data)


def label_of(waypoint: Waypoint) -> str:
    where = format_position(*waypoint.position)
    return f"{waypoint.name} ({where})" if waypoint.name else where


class Stretch(NamedTuple):
    source: int  # the index of the nearest position
    start: LatLon
    middle: LatLon
    end: LatLon
    metres: float
    course: float  # degrees from north, at its middle
    to_haven: bool  # whether it ends at a haven; never for the last of a route


def unit_vectors(latitude: ArrayLike, longitude: ArrayLike) -> Floats:
    """From the Earth's centre, along a last axis of three."""
    north, east = np.radians(latitude), np.radians(longitude)
    return np.stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], axis=-1)


@dataclass(frozen=True, eq=False)
class Arc:
    """The great circle from one waypoint to the next. A place on it is an angle from its start, in radians."""

    first: int  # the indices of its waypoints
    last: int
    origin: Floats
    forward: Floats  # the direction in which it leaves its origin
    angle: float
    to_haven: bool = False

    def points(self, angles: ArrayLike) -> Floats:
        return np.multiply.outer(np.cos(angles), self.origin) + np.multiply.outer(
            np.sin(angles), self.forward
        )

    def positions(self, angles: ArrayLike) -> tuple[Floats, Floats]:
        x, y, z = self.points(angles).T
        return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))

    def courses(self, angles: Floats) -> Floats:
        point, ahead = self.points(angles).T, self.points(angles + np.pi / 2).T
        return np.degrees(np.arctan2(point[0] * ahead[1] - point[1] * ahead[0], ahead[2]))


def arcs_of(waypoints: Sequence[Waypoint]) -> list[Arc]:
    """A waypoint that repeats the one before it is skipped, but makes that a haven if it is one."""
    vectors = [unit_vectors(*waypoint.position) for waypoint in waypoints]
    arcs: list[Arc] = []
    first = 0
    for last in range(1, len(waypoints)):
        cosine = float(vectors[first] @ vectors[last])
        across = vectors[last] - cosine * vectors[first]
        sine = float(np.linalg.norm(across))
        angle = float(np.arctan2(sine, cosine))
        if angle > _ANTIPODAL:
            raise KeyedError(
                f"{label_of(waypoints[last])} is on the opposite side of the Earth from "
                f"{label_of(waypoints[first])}, so there is no one shortest way between them.",
                "Check the signs of both, or add a waypoint between them.",
                key=("waypoints", last),
            )
        if angle >= _SAME_PLACE:
            arcs.append(Arc(first, last, vectors[first], across / sine, angle))
            first = last
        if arcs and waypoints[last].haven:
            arcs[-1] = replace(arcs[-1], to_haven=True)
    if not arcs:
        raise KeyedError(
            "the route has no length.",
            "Give two or more waypoints at different positions.",
            key=("waypoints", len(waypoints) - 1) if waypoints else ("waypoints",),
        )
    return [*arcs[:-1], replace(arcs[-1], to_haven=False)]


def stretches_along(waypoints: Sequence[Waypoint], positions: Sequence[LatLon] | Floats) -> list[Stretch]:
    """Cut at each waypoint, wherever the nearest of `positions` changes, and where the course has turned.

    Along the boundary between two positions, the route takes the one that is listed first.
    """
    sources = unit_vectors(*np.reshape(positions, (-1, 2)).T)
    stretches = []
    for arc in arcs_of(waypoints):
        for source, begin, end in nearest_along(arc, sources):
            stretches += [_stretch(arc, source, *part) for part in _steady_parts(arc, begin, end)]
        stretches[-1] = stretches[-1]._replace(to_haven=arc.to_haven)
    return stretches


def nearest_along(arc: Arc, sources: Floats) -> list[tuple[int, float, float]]:
    """Each of these unit vectors that is the nearest in turn, with the angles between which it is."""
    owners: list[int] = []
    ends: list[float] = []
    for owner, end in _crossings(arc, sources):
        if owners and owners[-1] == owner:
            ends[-1] = end
        elif end - (ends[-1] if ends else 0) >= _SAME_PLACE:  # less is the corner of a cell
            owners.append(owner)
            ends.append(end)
    if not owners:
        owners = [int((sources @ arc.origin).argmax())]
    edges = pairwise([0.0, *ends[:-1], arc.angle])
    return [(owner, begin, end) for owner, (begin, end) in zip(owners, edges, strict=True)]


def _crossings(arc: Arc, sources: Floats) -> Iterator[tuple[int, float]]:
    """The boundary between two sources is a great circle too, so where the arc meets it has a closed form."""
    here = 0.0
    owner = int(np.linalg.norm(sources - arc.origin, axis=1).argmin())
    while here < arc.angle:
        normals = sources - sources[owner]
        normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), _ON_THE_BOUNDARY)
        beyond, closing = normals @ arc.points(here), normals @ arc.points(here + np.pi / 2)
        alongside = np.hypot(beyond, closing) < _ON_THE_BOUNDARY
        ahead = np.where(alongside, np.inf, np.arctan2(np.abs(beyond), closing))
        rival = int(ahead.argmin())
        here = min(here + float(ahead[rival]), arc.angle)
        yield int(alongside.argmax()), here
        owner = rival


def _steady_parts(arc: Arc, begin: float, end: float) -> list[tuple[float, float]]:
    # The ends themselves are left out: at a pole there is no course.
    courses = arc.courses(begin + (end - begin) * np.linspace(0.001, 0.999, 9))
    if np.ptp((courses - courses[0] + 180) % 360) <= _MOST_TURN or end - begin < _TOO_SHORT_TO_TURN:
        return [(begin, end)]
    middle = (begin + end) / 2
    return _steady_parts(arc, begin, middle) + _steady_parts(arc, middle, end)


def _stretch(arc: Arc, source: int, begin: float, end: float) -> Stretch:
    angles = np.array([begin, (begin + end) / 2, end])
    # Rounding gives back the waypoints as they were written; adding zero drops the sign of -0.
    start, middle, stop = map(tuple, (np.round(arc.positions(angles), 10).T + 0.0).tolist())
    course = round(float(arc.courses(angles)[1]), 9) % 360
    return Stretch(source, start, middle, stop, (end - begin) * EARTH_RADIUS, course, to_haven=False)

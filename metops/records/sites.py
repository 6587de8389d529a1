"""How far apart two positions are, and whether files are of one site, as those of a record must be."""

from itertools import combinations
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from metops.core.errors import InputError
from metops.core.text import format_position
from metops.core.types import Floats
from metops.records.options import ReadOptions, option
from metops.records.part import RecordPart
from metops.records.record import Reading

SAME_SITE_KM = 10.0  # a buoy is moored again within this
_EARTH_RADIUS_KM = 6371.0088
_SAME_POINT_KM = 1.0
_SAME_WEATHER_KM = 60.0  # waves and wind may come from different grids


def distance_km(latitude: ArrayLike, longitude: ArrayLike, to: tuple[ArrayLike, ArrayLike]) -> Floats:
    """Along the great circle."""
    north, east, to_north, to_east = map(np.radians, (latitude, longitude, *to))
    across = np.cos(north) * np.cos(to_north) * np.sin((east - to_east) / 2) ** 2
    haversine = np.sin((north - to_north) / 2) ** 2 + across
    return 2 * _EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))


def common_position(
    parts: list[RecordPart], options: ReadOptions, reading: Reading
) -> tuple[float, float] | None:
    """Where the waves are. Files of different sites are refused, unless `at` says that they are one."""
    kinds = {}
    for part in reversed(parts):
        rounded = part.position and tuple(round(degrees, 2) for degrees in part.position)
        kinds[rounded, part.station, frozenset(part.values)] = part
    pairs = combinations(reversed(kinds.values()), 2)
    if differences := [found for pair in pairs if (found := _difference(*pair))]:
        certain, problem = max(differences, key=lambda found: found[0])
        if certain and options.at is None:
            raise InputError(
                f"these files are of different sites: {problem}",
                f"Read one site at a time. To join them all the same, name the site: {option('at', 'LAT,LON')}.",
            )
        reading.warnings.append(f"The files are joined as one site, though {problem}")
    placed = [part for part in parts if part.position]
    if not placed:
        if options.at:
            reading.notes.append(f"The position is {format_position(*options.at)}, as told.")
        return options.at
    return next((part for part in placed if "hs" in part.values), placed[0]).position


def _difference(one: RecordPart, other: RecordPart) -> tuple[bool, str] | None:
    """Whether two parts are surely of different sites, and how they differ."""
    names = Path(one.source).name, Path(other.source).name
    alike = not one.values.keys().isdisjoint(other.values)
    if one.position and other.position:
        apart = float(distance_km(*one.position, other.position))
        if apart > (_SAME_POINT_KM if alike else _SAME_WEATHER_KM):
            return alike and apart > SAME_SITE_KM, (
                f"{names[0]} is at {format_position(*one.position)} and {names[1]} is {apart:,.0f} km away, "
                f"at {format_position(*other.position)}."
            )
    elif one.station and other.station and one.station.casefold() != other.station.casefold():
        return alike, f"{names[0]} is of station {one.station} and {names[1]} of station {other.station}."
    return None

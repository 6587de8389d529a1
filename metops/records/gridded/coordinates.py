"""Finding the latitude and longitude that belong to a variable."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from metops.core.errors import InputError
from metops.core.text import format_position, percent_text
from metops.core.types import Floats
from metops.records.gridded.packing import Packing, decoded
from metops.records.gridded.places import Places, eastward
from metops.records.gridded.slicing import Axes
from metops.records.gridded.stored import Stored
from metops.records.sites import distance_km

_ADRIFT_KM = 25.0  # a mooring is laid again near, but not at, its old position
_MOST_ADRIFT = 0.1

_NAMES = {
    "latitude": (re.compile(r"(nav_|x)?lat(itude)?s?(_rho)?"), re.compile(r"degrees?[_ ]?n(orth)?")),
    "longitude": (re.compile(r"(nav_|x)?lon(g|gitude)?s?(_rho)?"), re.compile(r"degrees?[_ ]?e(ast)?")),
}


def is_coordinate(array: Stored, which: str) -> bool:
    name, unit = _NAMES[which]
    standard_name = array.text("standard_name")
    if array.dtype.kind not in "iuf" or standard_name.startswith(("grid_", "projection_")):
        return False
    if "dir" in f"{array.name} {standard_name} {array.text('long_name')}".lower():  # "degrees north" too
        return standard_name == which
    by_habit = name.fullmatch(array.name.lower()) or unit.fullmatch(array.text("units").lower())
    return standard_name == which or bool(by_habit)


@dataclass(frozen=True)
class Location:
    axes: Axes
    places: Places
    warning: str = ""


def coordinates_of(array: Stored, time: Stored, arrays: Mapping[str, Stored]) -> tuple[Stored, Stored] | None:
    """The latitude and longitude that say most about where `array` is."""
    named = array.text("coordinates").split()

    def merit(candidate: Stored) -> tuple[bool, int, bool, int]:
        spatial = set(candidate.dims) - set(time.dims)
        shared = spatial & set(array.dims)
        return shared == spatial, len(shared), candidate.name in named, -len(candidate.dims)

    latitude, longitude = (
        max((other for other in arrays.values() if is_coordinate(other, which)), key=merit, default=None)
        for which in _NAMES
    )
    return (latitude, longitude) if latitude and longitude else None


def locate(array: Stored, time: Stored, coordinates: tuple[Stored, Stored] | None, source: str) -> Location:
    if coordinates is None:
        return Location(Axes(time.dims, None, None), Places.scattered(np.nan, np.nan))
    latitude, longitude = coordinates
    spatial = [dim for dim in dict.fromkeys(latitude.dims + longitude.dims) if dim in array.dims]
    spatial = [dim for dim in spatial if dim not in time.dims][:2]
    if not spatial:
        return _one_site(Axes(time.dims, None, None), latitude, longitude, source)
    axes = Axes(time.dims, spatial[0] if len(spatial) == 2 else None, spatial[-1])
    north, east = (_fixed(coordinate, axes) for coordinate in coordinates)
    return Location(axes, Places.grid(north, east) if axes.row else Places.scattered(north, east))


def _fixed(coordinate: Stored, axes: Axes) -> Floats:
    """WAVEWATCH III repeats each station's position at every time; the first will do."""
    stored = axes.take(coordinate, slice(1), (slice(None), slice(None)), {})
    values = Packing.of(coordinate).decode(stored)[0]
    if stored.dtype == np.float32 and 1 in values.shape:
        # The 53.2 that was meant, so that it can be selected.
        return values.astype(np.float32).astype(str).astype(float)
    return values


def _one_site(axes: Axes, latitude: Stored, longitude: Stored, source: str) -> Location:
    """A buoy's file may give a position for every sample."""
    north, east = decoded(latitude).ravel(), decoded(longitude).ravel()
    if north.size != east.size or not (known := (np.abs(north) <= 90) & np.isfinite(east)).any():
        return Location(axes, Places.scattered(np.nan, np.nan))
    north, east = north[known], east[known]
    centre = float(np.median(north)), float(east[0] + np.median(eastward(east - east[0])))
    distances = distance_km(north, east, centre)
    adrift = float(np.mean(distances > _ADRIFT_KM))
    furthest = distances.max()
    share = percent_text(adrift, ".1%")
    spread = f"{share} of its positions are up to {furthest:,.0f} km from {format_position(*centre)}"
    if adrift > _MOST_ADRIFT:
        raise InputError(
            f"this is not one fixed site: {spread}.",
            "Save each station to a file of its own, or give the variables a station dimension.",
            where=source,
        )
    return Location(axes, Places.scattered(*centre), f"{source}: {spread}." if adrift else "")

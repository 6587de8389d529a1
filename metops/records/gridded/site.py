"""Choosing the one point at which all the files are read."""

from dataclasses import dataclass

import numpy as np

from metops.core.errors import InputError, NotOneSite
from metops.core.text import format_position
from metops.core.types import Floats, LatLon
from metops.records.gridded.bundles import Bundle
from metops.records.gridded.excerpt import ABSENT
from metops.records.gridded.places import REACH_IN_CELLS, SAME_POINT_KM, Indices, Places
from metops.records.options import option
from metops.records.plausibility import without_impossible
from metops.records.sites import SAME_SITE_KM, distance_km

COMPANION_CELLS = 1  # how far from the sea point a wind or current on another grid may lie
_SHORTLIST = 400  # points; enough to hold all within reach, even where cells are narrow
_GLIMPSE = slice(8)


@dataclass(frozen=True)
class GridSite:
    position: LatLon | None
    tolerance_km: float  # how far from it a file of a single site may be
    note: str = ""
    warning: str = ""


def choose_site(bundles: list[Bundle], lead: str, at: LatLon | None) -> GridSite:
    leading = [bundle for bundle in bundles if lead in bundle.variables and bundle.places.located]
    if at is None:
        return _only_site(leading, bundles)
    if not leading:
        return GridSite(at, np.inf, f"The file gives no position; it is taken to be {format_position(*at)}.")
    grids = list(dict.fromkeys(bundle.places for bundle in leading))
    found = [
        (float(distance_km(*places.position(point), at)), places.position(point), places, point)
        for places in grids
        if (point := _nearest_sea([one for one in leading if one.places is places], lead, at)) is not None
    ]
    if not found:
        raise _out_of_reach(leading, lead, at)
    away, position, places, point = min(found, key=lambda candidate: candidate[:2])
    kind = "the nearest sea point" if places.layout != "scattered" and lead != "wind" else "the nearest point"
    note = f"Read at {format_position(*position)}, {kind}, {away:,.1f} km from {format_position(*at)}."
    if places.distances_km(at).min() < away - SAME_POINT_KM:
        warning = f"{note} Nearer points have no {lead}: they are land or ice."
        return GridSite(position, SAME_SITE_KM, note, warning)
    far = away > SAME_SITE_KM and (places.layout == "scattered" or _cells(places, point, at) > 0.5)
    return GridSite(position, SAME_SITE_KM, note, note if far else "")


def point_in(bundle: Bundle, site: GridSite, lead: str) -> int | None:
    """A bundle's own point for the site, or None if it has none there."""
    places = bundle.places
    if site.position is None or not places.located:
        return 0
    if lead not in bundle.variables:
        point = int(places.nearest(*np.array(site.position)[:, None])[0])
        return point if _cells(places, point, site.position) <= COMPANION_CELLS else None
    distances = places.distances_km(site.position)
    point = int(distances.argmin())
    if distances[point] <= (site.tolerance_km if places.size == 1 else SAME_POINT_KM):
        return point
    if places.size > 1 and places.layout != "scattered" and _cells(places, point, site.position) < 1:
        raise InputError(
            f"its grid has no point at {format_position(*site.position)}, where other files give {lead}; "
            f"its nearest is {format_position(*places.position(point))}.",
            "One record is of one point. Read the two sets of files separately.",
            where=bundle.source,
        )
    return None


def points_in(places: Places, latitude: Floats, longitude: Floats, *, of_lead: bool) -> Indices:
    """As `point_in`, for many sea points at once: ABSENT where these places have none for one."""
    points = places.nearest(latitude, longitude)
    if of_lead:
        apart = distance_km(
            places.latitude.flat[points], places.longitude.flat[points], (latitude, longitude)
        )
        return np.where(apart <= SAME_POINT_KM, points, ABSENT)
    return np.where(places.cells_away(points, latitude, longitude) <= COMPANION_CELLS, points, ABSENT)


def _cells(places: Places, point: int, position: LatLon) -> float:
    return float(places.cells_away(np.array([point]), *position)[0])


def _only_site(leading: list[Bundle], bundles: list[Bundle]) -> GridSite:
    for bundle in leading or bundles:
        if (places := bundle.places).size > 1:
            middle = places.position(places.shape[0] // 2 * places.shape[1] + places.shape[1] // 2)
            raise NotOneSite(
                f"it holds {places.describe()}, and no position is given.",
                f"Choose one, as in {option('at', '{:g},{:g}'.format(*middle))}, or use 'metops map' for them all.",
                where=bundle.source,
            )
    if not leading:
        return GridSite(None, np.inf)
    latest = max(leading, key=lambda bundle: bundle.times.max())
    position = latest.places.position(0)
    for bundle in leading:
        if (away := bundle.places.distances_km(position)[0]) > SAME_SITE_KM:
            raise InputError(
                f"it is of {format_position(*bundle.places.position(0))}, {away:,.0f} km from "
                f"{format_position(*position)}, the site of {latest.source}.",
                f"Give the files of one site, or choose it with {option('at', '{:g},{:g}'.format(*position))}.",
                where=bundle.source,
            )
    return GridSite(position, SAME_SITE_KM)


def _nearest_sea(bundles: list[Bundle], lead: str, at: LatLon) -> int | None:
    """The nearest point that has a value at any time in any of the files, if that is within reach."""
    places = bundles[0].places
    distances = places.distances_km(at)
    nearest = np.argsort(distances.round(6), kind="stable")[:_SHORTLIST]
    within = places.cells_away(nearest, *at) <= REACH_IN_CELLS
    if not within.any():
        return None
    candidates = nearest[: np.flatnonzero(within)[-1] + 1]
    # Usually the very nearest is at sea, and its first few samples show it.
    if places.size == 1 or _has_values(bundles[0], lead, candidates[:1], _GLIMPSE)[0]:
        return int(candidates[0]) if within[0] else None
    best = candidates.size
    for bundle in bundles:
        if best and (sea := _has_values(bundle, lead, candidates[:best], slice(None))).any():
            best = int(sea.argmax())
    return int(candidates[best]) if best < candidates.size and within[best] else None


def _has_values(bundle: Bundle, name: str, points: Indices, steps: slice) -> np.ndarray:
    values = without_impossible(name, bundle.at([name], points, steps)[name])
    return np.count_nonzero(is_at_sea(name, values), axis=0) > 0


def is_at_sea(name: str, values: np.ndarray) -> np.ndarray:
    """Which values show that their point is not land. Some models write a height of zero there."""
    return values > 0 if name == "hs" else ~np.isnan(values)


def _out_of_reach(leading: list[Bundle], lead: str, at: LatLon) -> InputError:
    bundle = min(leading, key=lambda bundle: bundle.places.distances_km(at).min())
    places = bundle.places
    distances = places.distances_km(at)
    point = int(distances.argmin())
    if _cells(places, point, at) <= REACH_IN_CELLS:
        return InputError(
            f"there is no sea point within {REACH_IN_CELLS} cells of {format_position(*at)}: "
            f"the points there have no {lead}, so they are land or ice.",
            "Give a position further out to sea, as latitude then longitude, south and west negative.",
            where=bundle.source,
        )
    nearest = f" Its nearest point is {format_position(*places.position(point))}." if places.size > 1 else ""
    return InputError(
        f"{format_position(*at)} is {distances[point]:,.0f} km away, more than {REACH_IN_CELLS} cells: "
        f"the file holds {places.describe()}.{nearest}",
        "Give latitude then longitude, south and west negative, or use files that cover the site.",
        where=bundle.source,
    )

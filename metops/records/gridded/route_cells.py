"""Choosing the sea cells of a grid that a route takes its weather from."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from metops.core.errors import KeyedError, combined
from metops.core.text import counted, format_position
from metops.core.types import Floats, LatLon, Mask
from metops.core.units import NAUTICAL_MILE
from metops.records.gridded.bundles import Bundle
from metops.records.gridded.excerpt import ABSENT
from metops.records.gridded.places import REACH_IN_CELLS, Indices, eastward
from metops.records.gridded.site import is_at_sea, points_in
from metops.records.plausibility import without_impossible
from metops.records.routes import (
    EARTH_RADIUS,
    Arc,
    Stretch,
    Waypoint,
    arcs_of,
    label_of,
    nearest_along,
    stretches_along,
    unit_vectors,
)

_GLIMPSE = 8  # samples
_BEYOND_THE_EDGE = 1  # cells from the outermost points; further is off the grid
_SAMPLES_OF_A_PART = 17
_MOST_LISTED = 3
_SIGNS = "Give latitude then longitude, south and west negative"


class RouteCells(NamedTuple):
    stretches: list[Stretch]
    points: Indices  # the grid's point for each source of the stretches
    warnings: list[str]


def choose_cells(leading: list[Bundle], lead: str, waypoints: Sequence[Waypoint]) -> RouteCells:
    """The cells are those of the first bundle. A cell is at sea if it has a value at any time in any of them."""
    corridor = _Corridor(leading, lead, waypoints)
    corridor.refuse_waypoints_off_the_grid()
    beyond_the_edge = corridor.check_the_edge()
    sea = corridor.find_the_sea()
    corridor.refuse_land(sea)
    stretches = stretches_along(waypoints, corridor.positions[sea])
    used = list(dict.fromkeys(stretch.source for stretch in stretches))
    numbers = {source: number for number, source in enumerate(used)}
    return RouteCells(
        [stretch._replace(source=numbers[stretch.source]) for stretch in stretches],
        corridor.points[sea][used],
        corridor.land_crossed(sea) + beyond_the_edge,
    )


class _Corridor:
    """The cells near enough to the route to matter, from south to north and west to east."""

    def __init__(self, leading: list[Bundle], lead: str, waypoints: Sequence[Waypoint]) -> None:
        self._leading, self._lead, self._waypoints = leading, lead, waypoints
        self._places = places = leading[0].places
        self._arcs = arcs_of(waypoints)
        self._given = np.array([waypoint.position for waypoint in waypoints])
        self._edge = REACH_IN_CELLS if places.layout == "scattered" else _BEYOND_THE_EDGE
        points = self._near_the_route()
        north, east = places.latitude.flat[points], eastward(places.longitude.flat[points])
        # Rounded as a record's position is, so that a boundary that was meant to be straight is.
        positions = np.column_stack([north, east]).astype(float).round(5)
        order = np.lexsort(positions.T[::-1])
        self.points, self.positions = points[order], positions[order]
        self._vectors = unit_vectors(*self.positions.T)

    def _near_the_route(self) -> Indices:
        places = self._places
        nearest = places.nearest(*self._given.T)
        down, along = places.spacing(nearest)
        degrees = (REACH_IN_CELLS + 1) * np.nan_to_num(np.abs(down) + np.abs(along)).max()
        north = np.concatenate([arc.positions(np.linspace(0, arc.angle, 181))[0] for arc in self._arcs])
        band = np.flatnonzero(
            (places.latitude >= north.min() - degrees) & (places.latitude <= north.max() + degrees)
        )
        vectors = unit_vectors(places.latitude.flat[band], places.longitude.flat[band])
        near = np.zeros(band.size, bool)
        reach = min(np.radians(degrees), np.pi / 2)
        for arc in self._arcs:
            beside = np.abs(vectors @ np.cross(arc.origin, arc.forward)) <= np.sin(reach)
            near |= beside & (vectors @ arc.points(arc.angle / 2) >= np.cos(arc.angle / 2 + reach))
        return np.union1d(band[near], nearest)

    def _cells_off(self, positions: Floats) -> Floats:
        """How far each position is from the grid's nearest point, land or sea."""
        return self._places.cells_away(self._places.nearest(*positions.T), *positions.T)

    def refuse_waypoints_off_the_grid(self) -> None:
        faults = []
        for index in np.flatnonzero(self._cells_off(self._given) > self._edge).tolist()[:_MOST_LISTED]:
            waypoint = self._waypoints[index]
            away = self._places.distances_km(waypoint.position).min()
            faults.append(
                KeyedError(
                    f"the waypoint {label_of(waypoint)} is off the grid, {away:,.0f} km from its nearest point: "
                    f"the files hold {self._places.describe()}.",
                    f"{self._guess(waypoint.position)}{_SIGNS}, or use files that cover the whole route.",
                    key=("waypoints", index),
                )
            )
        if faults:
            raise combined(faults)

    def _guess(self, position: LatLon, *, needs_sea: bool = False) -> str:
        north, east = position[0], float(eastward(position[1]))
        slips = {
            "Latitude and longitude may be swapped": (east, north),
            "The longitude may have the wrong sign": (north, -east),
            "The latitude may have the wrong sign": (-north, east),
        }
        for slip, meant in slips.items():
            there = np.array([meant])
            fits = abs(meant[0]) <= 90 and self._cells_off(there)[0] <= self._edge
            if fits and (not needs_sea or self._have_values(there, _GLIMPSE, nearest=True)[0]):
                return f"{slip}: [{meant[0]:g}, {meant[1]:g}] is on the grid. "
        return ""

    def _furthest(self, arc: Arc, cells: Indices) -> tuple[float, LatLon]:
        """The most cells that lie between the arc and the nearest of these, and where."""
        owners, begins, ends = map(np.array, zip(*nearest_along(arc, self._vectors[cells]), strict=True))
        north, east = arc.positions(np.linspace(begins, ends, _SAMPLES_OF_A_PART).ravel())
        away = self._places.cells_away(np.tile(self.points[cells[owners]], _SAMPLES_OF_A_PART), north, east)
        worst = away.argmax()
        return float(away[worst]), (float(north[worst]), float(east[worst]))

    def _between(self, arc: Arc) -> str:
        first, last = (label_of(self._waypoints[index]) for index in (arc.first, arc.last))
        return f"the great circle from {first} to {last}"

    def check_the_edge(self) -> list[str]:
        warnings = []
        for arc in self._arcs:
            cells, where = self._furthest(arc, np.arange(self.points.size))
            # On the way between two corners, the nearest point in kilometres is not quite the nearest in cells.
            if cells > 0.5:
                cells = min(cells, float(self._cells_off(np.array([where]))[0]))
            if cells > self._edge:
                raise KeyedError(
                    f"{self._between(arc)} leaves the grid, at {_roughly(where)}: "
                    f"the files hold {self._places.describe()}.",
                    "Add waypoints that keep the route on the grid, or use files that cover the whole of it.",
                    key=("waypoints", arc.last),
                )
            if cells > self._edge / 2 + 0.1:
                warnings.append(
                    f"At {_roughly(where)} the route is outside the grid's cells, and takes the weather of "
                    "the nearest. To avoid that, use files that cover the whole route."
                )
        return warnings[:1]

    def find_the_sea(self) -> Indices:
        """Enough of the sea cells to hold the nearest to every point of the route, for as little reading as can be."""
        is_sea = np.zeros(self.points.size, bool)
        crossed = np.unique([part[0] for arc in self._arcs for part in nearest_along(arc, self._vectors)])
        is_sea[crossed] = self._have_values(self.positions[crossed], _GLIMPSE)
        if not is_sea[crossed].all():
            is_sea = self._have_values(self.positions, _GLIMPSE)
            # A cell that starts under ice is at sea too, which only the whole of its record can show.
            doubtful = np.flatnonzero(self._nearer_than(np.flatnonzero(is_sea)) & ~is_sea)
            is_sea[doubtful] = self._have_values(self.positions[doubtful], None)
        return np.flatnonzero(is_sea)

    def _nearer_than(self, cells: Indices) -> Mask:
        """Which cells are nearer than all of these to some point of the route. That shows at the end of a part."""
        if not cells.size:
            return np.ones(self.points.size, bool)
        nearer = np.zeros(self.points.size, bool)
        for arc in self._arcs:
            for owner, *ends in nearest_along(arc, self._vectors[cells]):
                closeness = self._vectors @ arc.points(ends).T
                nearer |= (closeness > closeness[cells[owner]]).any(axis=1)
        return nearer

    def _have_values(self, positions: Floats, stop: int | None, *, nearest: bool = False) -> Mask:
        """In the first samples of the first files, or with no `stop` at any time."""
        found = np.zeros(len(positions), bool)
        for bundle in self._leading[:1] if stop else self._leading:
            if found.all():
                break
            points = points_in(bundle.places, *positions.T, of_lead=not nearest)
            left = np.flatnonzero(~found & (points != ABSENT))
            for members, _, values in bundle.in_pieces(self._lead, points[left], stop):
                found[left[members]] |= is_at_sea(self._lead, without_impossible(self._lead, values)).any(
                    axis=0
                )
                if found.all():
                    break
        return found

    def refuse_land(self, sea: Indices) -> None:
        no_sea = f"more than {REACH_IN_CELLS} cells from any that has {self._lead}"
        inland = np.ones(len(self._given), bool)
        if sea.size:
            nearest = sea[[(self._vectors[sea] @ one).argmax() for one in unit_vectors(*self._given.T)]]
            inland = self._places.cells_away(self.points[nearest], *self._given.T) > REACH_IN_CELLS
        faults = [
            KeyedError(
                f"the waypoint {label_of(self._waypoints[index])} is on land or ice, {no_sea}.",
                f"{self._guess(self._waypoints[index].position, needs_sea=True)}Move it out to sea. {_SIGNS}.",
                key=("waypoints", index),
            )
            for index in np.flatnonzero(inland).tolist()[:_MOST_LISTED]
        ]
        if faults:
            raise combined(faults)
        for arc in self._arcs:
            cells, where = self._furthest(arc, sea)
            if cells > REACH_IN_CELLS:
                raise KeyedError(
                    f"{self._between(arc)} crosses land or ice: at {_roughly(where)} it is {no_sea}.",
                    "Add waypoints that take the route round the land.",
                    key=("waypoints", arc.last),
                )

    def land_crossed(self, sea: Indices) -> list[str]:
        # The sea comes first, so that a route along the edge of a land cell is not on it.
        order = np.concatenate([sea, np.setdiff1d(np.arange(self.points.size), sea)])
        parts = [(arc, *part) for arc in self._arcs for part in nearest_along(arc, self._vectors[order])]
        crossings = []
        for is_land, group in groupby(parts, key=lambda part: part[1] >= sea.size):
            if is_land:
                run = list(group)
                miles = sum(end - begin for _, _, begin, end in run) * EARTH_RADIUS / NAUTICAL_MILE
                north, east = run[0][0].positions(run[0][2])
                crossings.append((miles, _roughly((float(north), float(east)))))
        if not crossings:
            return []
        longest = sorted(crossings, reverse=True)[:_MOST_LISTED]
        places = [f"{_miles(miles)} from {where}" for miles, where in crossings if (miles, where) in longest]
        if others := len(crossings) - len(places):
            places.append(f"{counted(others, 'shorter stretch', 'shorter stretches')}")
        return [
            f"The route crosses cells that have no {self._lead}, so are land or ice: {'; '.join(places)}. "
            "There it takes the weather of the nearest sea cell. Check that the waypoints keep it at sea."
        ]


def _roughly(position: LatLon) -> str:
    return format_position(round(position[0], 2), round(position[1], 2))


def _miles(miles: float) -> str:
    return f"{miles:,.0f} nmi" if miles >= 10 else f"{miles:.2g} nmi"

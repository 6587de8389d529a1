"""Reading the weather of a study's sites and routes, which also settles where each route's legs lie."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path

import xarray as xr

from metops.core.errors import KeyedError, NotOneSite, collecting_faults, error_path
from metops.core.files import Fingerprint, fingerprint
from metops.core.text import format_position
from metops.core.types import Key, LatLon
from metops.models.places import PlaceSettings, Route, Site
from metops.models.weather_source import (
    WeatherCache,
    WeatherSource,
    generated_together,
    load_weather,
    missing_weather,
    scaled,
)
from metops.records.options import ReadOptions
from metops.records.record import position_of
from metops.records.routes import Stretch, Waypoint, stretches_along
from metops.records.sites import distance_km
from metops.weather.geography import Geography, Leg, Locale, Track
from metops.weather.limits import Limit

_GRID = "metops_route_grid"  # a key of a record's encoding, which xarray never writes
_FAR_KM = 200  # beyond this, one place's weather seldom stands for another's


@dataclass(frozen=True, eq=False)
class StudyRecords:
    """It can be given wherever a record is wanted, and is then that of the main site."""

    record: xr.Dataset  # the study's own, or else that of its first site, whose samples the runs start at
    by_source: Mapping[Hashable, xr.Dataset]  # as `Locale` names them


class PlaceRecords:
    """The records are read at once, but generated only when the study's limits are known."""

    def __init__(self, study: PlaceSettings, own: WeatherSource | None, cache: WeatherCache) -> None:
        self._study, self._own, self._cache = study, own, cache
        self._sources: dict[Key, WeatherSource] = {(): own} if own else {}
        self._records: dict[Key, xr.Dataset] = {}
        self._locales: dict[str | None, Locale] = dict(study.geography.sites)
        self._legs: dict[tuple[str, bool], tuple[Leg, ...]] = {}
        self._warnings: list[str] = []
        self._inputs: list[Fingerprint] = []
        self._tracks: dict[str, Track] = {}
        with collecting_faults() as check:
            for name, site in study.sites.items():
                with check("sites", name):
                    self._add_site(name, site)
        with collecting_faults() as check:
            for name, route in study.routes.items():
                with check("routes", name):
                    self._add_route(name, route)
        self._set_unused_aside()
        self.geography = Geography(
            self._locales,
            self._legs,
            tuple(self._inputs),
            tuple(self._warnings),
            study.geography.wind_drift,
            self._tracks,
        )

    @property
    def has_weather(self) -> bool:
        return bool(self._sources)

    def _set_unused_aside(self) -> None:
        """A task that was meant to be there meets other weather, so each brings a warning."""
        sites, routes = self._study._places_in_use()
        unused = {("sites", name) for name in self._study.sites if name not in sites}
        unused |= {("routes", name) for name in self._study.routes if name not in routes}
        for section, name in sorted(unused, reverse=True):
            if section == "sites":
                self._warnings.append(
                    f"No task is at the site '{name}'. Give a task or a block 'site: {name}'."
                )
            else:
                self._warnings.append(
                    f"No task sails the route '{name}'. Give one 'route: {name}' and a 'speed'."
                )
        # The first still gives the starts, and a generator holds for all.
        first = next(iter(self._sources), None)
        self._sources = {
            key: source
            for key, source in self._sources.items()
            if key == first or key not in unused or source.is_generated
        }
        self._records = {key: cell for key, cell in self._records.items() if key[:2] in self._sources}

    def _add_site(self, name: str, site: Site) -> None:
        if source := site.weather:
            with error_path("weather"):
                source = self._at_one_point(source, site.position)
            self._sources["sites", name] = source
        self._locales[name] = Locale(source and ("sites", name), site.position, site.tide)
        # A swapped or unsigned position would otherwise pass without a sign.
        recorded = self._recorded_position(name)
        if site.position and recorded and (away := distance_km(*site.position, recorded)) > _FAR_KM:
            self._warnings.append(
                f"The site '{name}', at {format_position(*site.position)}, has the weather of "
                f"{format_position(*recorded)}, {away:,.0f} km away. Check its position: latitude comes first, and "
                "south and west are negative."
            )

    def _at_one_point(self, source: WeatherSource, position: LatLon | None) -> WeatherSource:
        """A grid is read at the site's position."""
        try:
            if source.files:
                source.read(self._cache)
        except NotOneSite:
            if position is None:
                raise
            return self._at_one_point(source._with_unchecked({"at": position}), None)
        return source

    def _recorded_position(self, name: str | None) -> LatLon | None:
        """That of a site's weather."""
        source = None if name is None else self._sources.get(("sites", name))
        if source is None and self._study.position:
            return self._study.position
        source = source or self._own
        return position_of(source.read(self._cache)) if source and source.files else None

    def _known_position(self, name: str | None) -> LatLon | None:
        return self._locales[name].position or self._recorded_position(name)

    def _position_of(self, name: str, index: int) -> LatLon:
        if (position := self._known_position(name)) is None:
            problem = f"the site '{name}' has no position, so no part of the route is nearest to it."
            raise KeyedError(problem, "Give it 'position: [LAT, LON]'.", key=("sites", index))
        return position

    def _add_route(self, name: str, route: Route) -> None:
        only_site = route.sites[0] if route.sites else None
        if route.distance:
            self._legs[name, False] = self._legs[name, True] = (Leg(only_site, route.distance),)
            return
        needs_positions = len(route.sites) > 1
        positions = [self._position_of(site, i) for i, site in enumerate(route.sites) if needs_positions]
        waypoints = self._waypoints(route) or [Waypoint(position=position) for position in positions]
        self._tracks[name] = Track(waypoints, dict(zip(route.sites, positions, strict=False)))
        if route.weather:
            stretches, locales = self._through_grid(name, route.weather, waypoints)
        else:
            stretches = stretches_along(waypoints, positions or [waypoints[0].position])
            locales = [self._locales[site] for site in route.sites or [None]]
            self._warn_if_far(name, stretches, positions or [self._known_position(only_site)])
        for reverse in (False, True):
            self._add_legs(name, reverse, _reversed(stretches) if reverse else stretches, locales)

    def _warn_if_far(
        self, name: str, stretches: Sequence[Stretch], positions: Sequence[LatLon | None]
    ) -> None:
        away, place = 0.0, stretches[0].start
        for stretch in stretches:
            if origin := positions[stretch.source]:
                ends = ((float(distance_km(*end, origin)), end) for end in (stretch.start, stretch.end))
                away, place = max((away, place), *ends)
        if away > _FAR_KM:
            self._warnings.append(
                f"At {format_position(*place)}, the route '{name}' is {away:,.0f} km from the place whose weather it "
                "has. Check the positions, or give the route a grid as its 'weather', or more 'sites'."
            )

    def _waypoints(self, route: Route) -> Sequence[Waypoint]:
        if not isinstance(route.waypoints, str):
            return route.waypoints
        from metops.records.waypoint_files import read_waypoints

        with error_path("waypoints"):
            waypoints = read_waypoints(Path(route.waypoints))
        self._inputs.append(fingerprint(Path(route.waypoints)))
        return waypoints

    def _through_grid(
        self, name: str, source: WeatherSource, waypoints: Sequence[Waypoint]
    ) -> tuple[list[Stretch], list[Locale]]:
        from metops.records.gridded.route import cells_on_route

        if source.at or not source.files:
            remedy = (
                "Give the files of a grid, with no 'at'. For the weather of one place, name it in 'sites'."
            )
            raise KeyedError("a route takes its weather from the cells on its way.", remedy, key=("weather",))
        options = source.given(ReadOptions.model_fields)
        if (identity := repr((source.files, options, waypoints))) not in self._cache:
            self._cache[identity] = cells_on_route(source.readable, ReadOptions(**options), waypoints)
        stretches, cells = self._cache[identity]
        self._sources["routes", name] = source
        for number, cell in enumerate(cells):
            self._records["routes", name, number] = scaled(cell, source.scale)
        return stretches, [Locale(("routes", name, number)) for number in range(len(cells))]

    def _add_legs(
        self, route: str, reverse: bool, stretches: Sequence[Stretch], locales: list[Locale]
    ) -> None:
        legs = []
        for number, stretch in enumerate(stretches, 1):
            site = f"leg {number} of {route}" + (" reversed" if reverse else "")
            locale = locales[stretch.source]
            self._locales[site] = locale._replace(position=stretch.middle, route=route, course=stretch.course)
            legs.append(Leg(site, stretch.metres, stretch.to_haven, stretch.start, stretch.end))
        self._legs[route, reverse] = tuple(legs)

    def records(self, limits: Iterable[Limit]) -> StudyRecords:
        """`limits` are those that a generator is to reproduce best."""
        if not self._sources:
            raise missing_weather()
        records: dict[Hashable, xr.Dataset] = {}
        is_alone = len(self._sources) == 1 and not self._records
        for key, source in self._sources.items():
            with error_path(*key) if key else nullcontext():
                own = source if is_alone else source.ungenerated()
                if key[:1] != ("routes",):
                    is_as_read = not (own.is_generated or own.scale)
                    records[key or None] = (
                        own.read(self._cache) if is_as_read else load_weather(own, self._cache, limits)
                    )
        records.update(self._records.items())
        generators = {key: source for key, source in self._sources.items() if source.is_generated}
        if generators and not is_alone:
            key, generator = _only_generator(generators)
            lead = (*key, 0) if key[:1] == ("routes",) else key or None
            with error_path(*key):
                records = generated_together(records, lead, generator, self._study.max_gap)
        for cell in self._records:
            records[cell] = records[cell].copy()  # other studies may have the same cell from the cache
            records[cell].encoding[_GRID] = self._sources[cell[:2]]
        first, main = next(iter(records.items()))
        for name, site in self._study.sites.items():
            if (
                first == ("sites", name) and site.position
            ):  # which tells the hemisphere, and so when years begin
                main = main.assign_coords(latitude=site.position[0], longitude=site.position[1])
        return StudyRecords(main, records)


def grid_of(record: xr.Dataset) -> WeatherSource | None:
    """The weather of the route that this is a cell of, from which a report maps the sea round it."""
    return record.encoding.get(_GRID)


def _only_generator(generators: dict[Key, WeatherSource]) -> tuple[Key, WeatherSource]:
    (first, generator), *others = generators.items()
    for key, other in others:
        if other.generator_options() != generator.generator_options():
            remedy = "Give its keys to one record only. The others then take the same blocks."
            raise KeyedError("the study's records have different generators.", remedy, key=(*key, "weather"))
    return first, generator


def _reversed(stretches: Sequence[Stretch]) -> list[Stretch]:
    from_haven = [False, *(stretch.to_haven for stretch in stretches[:-1])]
    return [
        each._replace(start=each.end, end=each.start, course=(each.course + 180) % 360, to_haven=haven)
        for each, haven in zip(stretches, from_haven, strict=True)
    ][::-1]

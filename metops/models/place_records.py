"""Reading the weather of a study's sites and routes, which also settles where each route's legs lie."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path

import xarray as xr

from metops.core.errors import KeyedError, NotOneSite, collecting_faults, error_path
from metops.core.files import Fingerprint, fingerprint
from metops.core.types import Key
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
from metops.records.read import read_record
from metops.records.record import position_of
from metops.records.routes import Stretch, Waypoint, stretches_along
from metops.weather.geography import Geography, LatLon, Leg, Locale
from metops.weather.limits import Limit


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
        self._records: dict[Hashable, xr.Dataset] = {}
        self._locales: dict[str | None, Locale] = dict(study.geography.sites)
        self._legs: dict[tuple[str, bool], tuple[Leg, ...]] = {}
        self._inputs: list[Fingerprint] = []
        with collecting_faults() as check:
            for name, site in study.sites.items():
                with check("sites", name):
                    self._add_site(name, site)
        with collecting_faults() as check:
            for name, route in study.routes.items():
                with check("routes", name):
                    self._add_route(name, route)
        self.geography = Geography(self._locales, self._legs, tuple(self._inputs), study.geography.wind_drift)

    @property
    def has_weather(self) -> bool:
        return bool(self._sources)

    def _add_site(self, name: str, site: Site) -> None:
        if source := site.weather:
            with error_path("weather"):
                source = self._at_one_point(source, site.position)
            self._sources["sites", name] = source
        self._locales[name] = Locale(source and ("sites", name), site.position, site.tide)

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

    def _position_of(self, name: str, index: int) -> LatLon:
        locale = self._locales[name]
        source = self._sources.get(("sites", name), self._own)
        position = locale.position or (None if locale.source else self._study.position)
        if position is None and source and source.files:
            position = position_of(source.read(self._cache))
        if position is None:
            problem = f"the site '{name}' has no position, so no part of the route is nearest to it."
            raise KeyedError(problem, "Give it 'position: [LAT, LON]'.", key=("sites", index))
        return position

    def _add_route(self, name: str, route: Route) -> None:
        if route.distance:
            self._legs[name, False] = self._legs[name, True] = (
                Leg(next(iter(route.sites), None), route.distance),
            )
            return
        needs_positions = len(route.sites) > 1
        positions = [self._position_of(site, i) for i, site in enumerate(route.sites) if needs_positions]
        waypoints = self._waypoints(route) or [Waypoint(position=position) for position in positions]
        if route.weather:
            stretches, locales = self._through_grid(name, route.weather, waypoints)
        else:
            stretches = stretches_along(waypoints, positions or [waypoints[0].position])
            locales = [self._locales[site] for site in route.sites or [None]]
        for reverse in (False, True):
            self._add_legs(name, reverse, _reversed(stretches) if reverse else stretches, locales)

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
                    records[key or None] = read_record(load_weather(own, self._cache, limits))
        records |= self._records
        generators = {key: source for key, source in self._sources.items() if source.is_generated}
        if generators and not is_alone:
            key, generator = _only_generator(generators)
            lead = (*key, 0) if key[:1] == ("routes",) else key or None
            with error_path(*key):
                records = generated_together(records, lead, generator, self._study.max_gap)
        first, main = next(iter(records.items()))
        if positions := [
            site.position for name, site in self._study.sites.items() if ("sites", name) == first
        ]:
            main = main.assign_coords(dict(zip(("latitude", "longitude"), positions[0] or (), strict=False)))
        return StudyRecords(main, records)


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

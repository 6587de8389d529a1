"""The sites and routes of a study, as users describe them."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Annotated, Any, Self

from pydantic import (
    PlainSerializer,
    PlainValidator,
    PrivateAttr,
    ValidationInfo,
    field_validator,
    model_validator,
)

from metops.core.errors import InputError, KeyedError, collecting_faults, suggest
from metops.core.fields import ByName, ListOf, OrKeys, OrText, Parsed, described
from metops.core.model import Model, Position
from metops.core.nesting import every
from metops.core.units import NAUTICAL_MILE, conversion
from metops.models.file_finder import FileFinder
from metops.models.weather_source import WeatherKey
from metops.records.routes import Waypoint
from metops.sequencing.tasks import Linked, Repeat, Task, Work, children, walk
from metops.vessels.fleet import VesselSettings
from metops.weather.geography import Geography, Locale
from metops.weather.tides import Tide


class Site(Model):
    """A place at which tasks are done, such as a port.

    Examples
    --------
    >>> import metops
    >>> port = metops.Site(weather=metops.example_record().sel(time="2019"), position=(40.6, -74.0))
    >>> load_out = metops.Task(duration="20h", site="port", limits="wind <= 12 m/s")
    >>> metops.Operation(sites={"port": port}, tasks=[load_out]).run().kind
    'operation'
    """

    weather: WeatherKey = described(
        "Its record, written as the study's own is. Without one it has the study's own weather.",
        default=None,
        exclude=True,
    )
    position: Parsed[Sequence[float] | str | None, Position | None] = described(
        "Its latitude and longitude, in place of its record's. In a grid it picks the nearest sea point [deg].",
        default=None,
    )
    tide: OrKeys[Tide | None] = described("Its tide. A site has only its own.", default=None)

    @classmethod
    def _unknown_key(cls, key: str, value: object) -> KeyedError:
        if key in ("shelter", "limits"):
            return KeyedError(
                f"a site has no '{key}'.", "Give it to the tasks that are done there.", key=(key,)
            )
        return super()._unknown_key(key, value)


def _in_metres(value: object) -> float:
    found = re.fullmatch(r"(\d{1,9}(?:\.\d*)?) ?([a-zA-Z]+)", str(value).strip())
    if not found or not float(found[1]):
        raise InputError(f"{value!r:.80} is not a distance.", "Write it with its unit, as 120 nmi or 80 km.")
    return float(found[1]) * conversion("nmi" if found[2] == "M" else found[2], "m")[0]  # as charts have it


Distance = Annotated[
    float, PlainValidator(_in_metres), PlainSerializer(lambda metres: f"{metres / NAUTICAL_MILE:.12g} nmi")
]


class Route(Model):
    """The way that a voyage takes, and where its weather comes from.

    With neither `weather` nor `sites`, the whole route has the study's own weather.

    Examples
    --------
    >>> import metops
    >>> out = metops.Route(waypoints=[(40.0, -73.0), (41.0, -73.0)])
    >>> tow = metops.Task(route="out", speed="5 kn", limits="hs <= 2.5")
    >>> result = metops.Operation(routes={"out": out}, tasks=[tow], starts="30d").run(metops.example_record())
    >>> round(result.duration_hours, 2)
    12.01
    """

    waypoints: Parsed[Sequence[Any] | str | os.PathLike[str], tuple[Waypoint, ...] | str] = described(
        "The points that great circles join, or a GPX or CSV file that lists them. By default they are the "
        "positions of its `sites`.",
        default=(),
    )
    weather: WeatherKey = described(
        "A grid, written as the study's own weather is. Each point has that of the nearest sea cell.",
        default=None,
        exclude=True,
    )
    sites: ListOf[str] = described(
        "In place of a grid, some of the study's sites. Each point has the weather of the nearest.",
        default=(),
    )
    distance: OrText[Distance | None] = described(
        "In place of waypoints, the length of a route that has the weather of one site [distance].",
        default=None,
    )

    @field_validator("waypoints", mode="wrap")
    @classmethod
    def _listed_or_found(cls, value: Any, _: Callable[[Any], Any], info: ValidationInfo) -> Any:
        if isinstance(value, str | os.PathLike):
            return (info.context or FileFinder()).find(os.fspath(value), ("waypoints",))
        if isinstance(value, Sequence) and len(value) < 2:
            raise InputError("a route needs two or more waypoints.", "Write [[LAT, LON], [LAT, LON]].")
        return _Listed.from_input({"waypoints": value}).waypoints

    @model_validator(mode="after")
    def _has_one_way_and_one_weather(self) -> Self:
        if self.weather and self.sites:
            raise KeyedError(
                "the route has both 'weather' and 'sites'.", "Keep one of the two.", key=("sites",)
            )
        if self.distance and (self.waypoints or self.weather or len(self.sites) > 1):
            raise KeyedError(
                "a route with a 'distance' has no positions, so it can have only the weather of one site.",
                "Keep 'distance' and name at most one of the 'sites', or give 'waypoints' instead.",
                key=("distance",),
            )
        if not (self.distance or self.waypoints or len(self.sites) > 1):
            remedy = "Give two or more 'waypoints', two or more 'sites', or a 'distance'."
            raise KeyedError("the route does not say where it goes.", remedy)
        return self


class _Listed(Model):
    """A list is checked by itself, so that its faults do not also say that it is no file's name."""

    waypoints: tuple[Waypoint, ...]


class PlaceSettings(VesselSettings):
    """The keys of the kinds that have tasks, which say where those can be."""

    sites: ByName[Site] = described("Places with their own weather, position or tide, by name.", default={})
    routes: ByName[Route] = described("The routes that voyages sail, by name.", default={})
    _geography: Geography | None = PrivateAttr(default=None, init=False)

    @field_validator("sites", "routes", mode="before")
    @classmethod
    def _each_finds_its_files(cls, given: Any, info: ValidationInfo) -> Any:
        if not isinstance(given, Mapping):
            return given
        finder, model, made = info.context or FileFinder(), Site if info.field_name == "sites" else Route, {}
        with collecting_faults() as check:
            for name, keys in given.items():
                with check(name):
                    made[name] = model.from_input(keys, finder.under(info.field_name, name))
        return made

    @model_validator(mode="after")
    def _routes_name_known_sites(self) -> Self:
        for name, route in self.routes.items():
            for index, site in enumerate(route.sites):
                if site not in self.sites:
                    remedy = (
                        suggest(site, self.sites) if self.sites else "Describe it under the study's 'sites'."
                    )
                    key = ("routes", name, "sites", index)
                    raise KeyedError(f"the study has no site '{site}'.", remedy, key=key)
        return self

    @property
    def main_tide(self) -> Tide | None:
        return self.tide or self.sea.tide

    @property
    def geography(self) -> Geography:
        """Until it is run, a study knows only its main site."""
        main: dict[str | None, Locale] = {None: Locale(tide=self.main_tide)}
        return self._geography or Geography(main, wind_drift=bool(self.sea.wind_driven_current))

    def _places_in_use(self) -> tuple[set[str | None], set[str | None]]:
        """The names of the sites and of the routes that any task or block has."""
        work = every(self, Work)
        for block in [each for each in work if isinstance(each, Linked | Repeat)]:
            work += [entry for _, entry in walk(children(block)[1], ()) if isinstance(entry, Work)]
        routes = {each.route for each in work if isinstance(each, Task)}
        on_routes = {site for name, route in self.routes.items() if name in routes for site in route.sites}
        return {each.site for each in work} | on_routes, routes

    def _located(self, geography: Geography) -> Self:
        """A copy that knows its legs."""
        copy = self._with_unchecked({})
        copy._geography = geography
        return copy

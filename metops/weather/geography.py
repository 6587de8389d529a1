"""Where a study's sites are, and the legs of its routes. It holds no weather, so it is cheap to pass around."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from metops.core.errors import InputError, suggest
from metops.core.files import Fingerprint
from metops.core.types import LatLon
from metops.records.routes import Waypoint
from metops.weather.limits import Limit, bind_site
from metops.weather.tides import Tide, bind_tide


class Locale(NamedTuple):
    """A site, or a leg of a route. All but `source` is as in `SiteSource`."""

    source: Hashable = None  # which of the study's records it has; the study's own, if None
    position: LatLon | None = None
    tide: Tide | None = None
    route: str | None = None
    course: float | None = None


class Leg(NamedTuple):
    """A part of a route that has the weather of one site and one course."""

    site: str | None
    metres: float
    to_haven: bool = False
    start: LatLon | None = None  # a route that is only a distance has no positions
    end: LatLon | None = None


class Track(NamedTuple):
    """What a chart of a route shows besides its legs."""

    waypoints: Sequence[Waypoint]
    sites: Mapping[str, LatLon]  # if it has the weather of several


@dataclass(frozen=True)
class Geography:
    sites: Mapping[str | None, Locale] = field(default_factory=lambda: {None: Locale()})
    routes: Mapping[tuple[str, bool], tuple[Leg, ...]] = field(default_factory=dict)  # by name and `reverse`
    inputs: tuple[Fingerprint, ...] = ()
    warnings: tuple[str, ...] = ()
    wind_drift: bool = True  # whether the wind adds to the tidal stream
    tracks: Mapping[str, Track] = field(default_factory=dict)  # of the routes that have positions

    def check_site(self, site: str | None) -> None:
        if site is not None and (site not in self.sites or self.sites[site].route):
            names = [name for name, locale in self.sites.items() if name is not None and not locale.route]
            raise _not_among("site", site, names)

    def legs_of(self, route: str, reverse: bool) -> tuple[Leg, ...]:
        if (route, reverse) not in self.routes:
            raise _not_among("route", route, [name for name, is_reversed in self.routes if not is_reversed])
        return self.routes[route, reverse]

    def bind(self, limits: Iterable[Limit], site: str | None) -> tuple[Limit, ...]:
        """The limits, to be met at a site with its own tide."""
        return bind_tide(bind_site(limits, site), self.sites[site].tide, wind_drift=self.wind_drift)


def _not_among(subject: str, name: str, names: list[str]) -> InputError:
    remedy = suggest(name, names) if names else f"Describe it under '{subject}s', at the top of the study."
    return InputError(f"the study has no {subject} '{name}'.", remedy)

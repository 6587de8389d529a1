"""Shelter: the storms that a vessel runs from, and the time that they close to work."""

from dataclasses import dataclass, replace
from datetime import timedelta
from functools import reduce
from operator import and_
from typing import Self

from metops.core.clock import ticks
from metops.core.fields import ListOf, OrText, described
from metops.core.intervals import Intervals
from metops.core.model import Duration, Model
from metops.weather.limit_syntax import LimitText
from metops.weather.limits import Limit, bind_site
from metops.weather.study_weather import Weather
from metops.weather.variables import Variable


class Shelter(Model):
    """The weather in which a vessel cannot stay on site, and how far away its shelter is.

    A storm from a to b closes the work from a − `transit` to b + `transit`.

    Examples
    --------
    >>> import metops
    >>> metops.Shelter(limits=["hs <= 4"], transit="10h").transit.total_seconds() / 3600
    10.0
    """

    limits: ListOf[LimitText] = described(
        "The conditions in which the vessel can stay on site.", min_length=1
    )
    transit: OrText[Duration] = described(
        "The time from stopping work until it is in shelter, and as long again to come back [duration].",
        default=timedelta(0),
    )

    def closures(self, weather: Weather) -> Intervals:
        """A storm that was seen at its site counts, even if the study knows nothing else of that time."""
        seen = weather.known | weather.site_of(self.limits[0]).known()
        storms, transit = seen - reduce(and_, map(weather.where_met, self.limits)), ticks(self.transit)
        return Intervals.of(storms.start - transit, storms.end + transit)


@dataclass(frozen=True)
class InShelter(Limit):
    """What a task waits for during a closure, where a limit is to be named."""

    limits: tuple[Limit, ...]

    @property
    def variables(self) -> tuple[Variable, ...]:
        return tuple(variable for limit in self.limits for variable in limit.variables)

    @property
    def site(self) -> str | None:
        return self.limits[0].site

    def at_site(self, site: str) -> Self:
        return replace(self, limits=bind_site(self.limits, site))

    def __str__(self) -> str:
        return "shelter"

"""The worst sea in which a vessel with no shelter waits for its weather."""

from collections.abc import Iterator
from functools import cached_property
from itertools import takewhile

import numpy as np

from metops.core.types import Floats, Ticks
from metops.sequencing.events import Events
from metops.sequencing.listing import ListedTask
from metops.sequencing.schedule import Schedule
from metops.vessels.vessel import MOTION_VARIABLES
from metops.weather.study_weather import Weather
from metops.weather.variables import Variable

_NOWHERE = -1


def highest_between(values: Floats, origin: int, step: int, start: Ticks, end: Ticks) -> Floats:
    """Of the samples from `origin` on, in each of some stretches of their time. None may be empty."""
    first, last = (start - origin) // step, (end - 1 - origin) // step
    order, highest = np.argsort(first, kind="stable"), np.empty(first.size)
    # In order, the samples between one stretch and the next are passed only once.
    edges = np.column_stack([first[order], last[order]]).ravel()
    highest[order] = np.fmax.reduceat(values[: last.max() + 1], edges)[::2]
    return np.fmax(highest, values[last])


class Exposure:
    """The vessel is taken to be at sea from its first task that the waves limit, whenever such a task has to wait.

    A voyage waits to depart where the last such task was done, and in safety if it has made a voyage since.
    """

    def __init__(self, schedule: Schedule, weather: Weather) -> None:
        sites = [site for site in weather.sites.values() if "hs" in site.values]
        self._seas = [(site.values["hs"], site.start, site.step) for site in sites]
        numbers = {site.name: number for number, site in enumerate(sites)}
        of_legs = [[_place_at_sea(leg, numbers, weather) for leg in listed.legs] for listed in schedule.tasks]
        places = [of_legs[each.task][each.leg] for each in schedule.activities]
        tasks = [schedule.tasks[each.task] for each in schedule.activities]
        has_shelter = np.array([bool(listed.shelters) for listed in tasks])
        self._waits_at = np.where(has_shelter, _NOWHERE, list(_places_of_waiting(schedule, places)))
        self._stops_at = np.where(has_shelter | [listed.never_stops for listed in tasks], _NOWHERE, places)

    @cached_property
    def highest_sea(self) -> float:
        """That any run could wait in."""
        places = np.setdiff1d(np.union1d(self._waits_at, self._stops_at), [_NOWHERE])
        return max((float(np.fmax.reduce(self._seas[place][0])) for place in places), default=0.0)

    def enter(self, events: Events, worst: Floats) -> None:
        """Raise each run's `worst` Hs to that of its waits among these events."""
        waits = (self._waits_at, events.ready, events.begin), (self._stops_at, events.stop, events.resume)
        for places, start, end in waits:
            waited = np.flatnonzero((end > start) & (events.hold == 0))
            at = places[events.activity[waited]]
            for place in np.flatnonzero(np.bincount(at + 1)[1:]):
                own = waited[at == place]
                np.fmax.at(worst, events.run[own], highest_between(*self._seas[place], start[own], end[own]))


def _places_of_waiting(schedule: Schedule, places: list[int]) -> Iterator[int]:
    """For each activity, from the places at which they are done."""
    has_sailed, last_place = False, _NOWHERE
    for first, group in schedule.groups():
        members = [(schedule.tasks[each.task].task.route, places[first + i]) for i, each in enumerate(group)]
        before_sailing = (place for _, place in takewhile(lambda member: not member[0], members))
        own = (
            last_place
            if members[0][0]
            else next((each for each in before_sailing if each != _NOWHERE), _NOWHERE)
        )
        yield from [own if has_sailed else _NOWHERE] * len(group)
        for route, place in members:
            if route or place != _NOWHERE:
                has_sailed, last_place = True, _NOWHERE if route else place


def _follows_the_waves(variable: Variable, weather: Weather) -> bool:
    if variable.name == "wind":  # though a curve against Hs may stand for it
        return False
    is_derived = variable.site in weather.sites and str(variable) in weather.sites[variable.site].from_waves
    return is_derived or any(each.name in MOTION_VARIABLES for each in (variable, *variable.inputs))


def _place_at_sea(listed: ListedTask, numbers: dict[str | None, int], weather: Weather) -> int:
    """The number of the site at which the waves limit a task."""
    limits = (*listed.task.limits, *listed.task.start_limits)
    variables = (variable for limit in limits for variable in limit.variables)
    sites = (each.site for each in variables if _follows_the_waves(each, weather))
    return next((numbers[site] for site in sites if site in numbers), _NOWHERE)

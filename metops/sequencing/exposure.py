"""The worst sea in which a vessel with no shelter waits for its weather."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from metops.core.types import Floats, Ticks
from metops.sequencing.events import Events
from metops.sequencing.listing import ListedTask
from metops.sequencing.schedule import Schedule
from metops.vessels.vessel import MOTION_VARIABLES
from metops.weather.study_weather import Weather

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

    A voyage waits to depart where the task before it was done, and in safety if that was a voyage too.
    """

    def __init__(self, schedule: Schedule, weather: Weather) -> None:
        sites = [site for site in weather.sites.values() if "hs" in site.values]
        self._seas = [(site.values["hs"], site.start, site.step) for site in sites]
        numbers = {site.name: number for number, site in enumerate(sites)}
        at_sea = [[_place_at_sea(leg, numbers) for leg in listed.legs] for listed in schedule.tasks]
        self._stops_at = np.array([at_sea[each.task][each.leg] for each in schedule.activities])
        self._waits_at = np.fromiter(self._places_of_waiting(schedule), int)
        self._stops_at[[schedule.tasks[each.task].never_stops for each in schedule.activities]] = _NOWHERE

    def _places_of_waiting(self, schedule: Schedule) -> Iterator[int]:
        has_sailed, before = False, _NOWHERE
        for first, group in schedule.groups():
            is_voyage = [schedule.tasks[each.task].task.route is not None for each in group]
            own = self._stops_at[first : first + len(group)]
            on_site = own[: is_voyage.index(True)] if any(is_voyage) else own
            place = before if is_voyage[0] else next(iter(on_site[on_site != _NOWHERE]), _NOWHERE)
            has_shelter = bool(schedule.tasks[group[0].task].shelters)
            yield from [place if has_sailed and not has_shelter else _NOWHERE] * len(group)
            has_sailed = has_sailed or any(is_voyage) or own.max() != _NOWHERE
            before = _NOWHERE if is_voyage[-1] else own[-1]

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


def _place_at_sea(listed: ListedTask, numbers: dict[str | None, int]) -> int:
    """The number of the site at which the waves limit a task that has no shelter."""
    limits = () if listed.shelters else (*listed.task.limits, *listed.task.start_limits)
    variables = (variable for limit in limits for variable in limit.variables)
    sites = (each.site for each in variables if each.name in ("hs", *MOTION_VARIABLES))
    return next((numbers[site] for site in sites if site in numbers), _NOWHERE)

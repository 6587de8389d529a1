"""A task with a route becomes a chain of ordinary tasks, one for each leg."""

from collections.abc import Callable, Iterator, Sequence
from datetime import timedelta
from itertools import accumulate
from typing import Any, NamedTuple

from metops.core.clock import LONGEST_DURATION, SECOND
from metops.core.errors import KeyedError
from metops.core.fields import described
from metops.core.types import Floats, Key
from metops.sequencing.speed import Speed, calm_speed, is_steady, rates_in
from metops.sequencing.tasks import Entry, Linked, Repeat, Task, children
from metops.sequencing.work_rate import FULL_SPEED, WorkClock, sampled_clocks
from metops.vessels.sea import Sea
from metops.weather.geography import Leg
from metops.weather.headings import RELATIVE_HEADING
from metops.weather.limits import InUse, Limit
from metops.weather.sites import SiteWeather
from metops.weather.study_weather import Weather
from metops.weather.variables import Variable


def _inputs_of(speed: Speed, by_course: bool) -> tuple[Limit, ...]:
    """Where the record's directions can be set against the course, no leg needs a series of headings."""
    names = [] if is_steady(speed) else ["hs"]
    if isinstance(speed, dict):
        names.append("wave_dir" if by_course else RELATIVE_HEADING)
    return tuple(InUse(variable=Variable(name), by="speed") for name in names)


class VoyageLeg(NamedTuple):
    task: Task  # with the leg's duration in calm water, and its limits at the leg's site
    leg: Leg
    speed_inputs: tuple[Limit, ...]

    def rates(self, speed: Speed, site: SiteWeather) -> Floats:
        hs, waves = (self.speed_inputs[index].variables[0] for index in (0, -1))
        head_sea = site.course if waves.name == "wave_dir" else 180
        return rates_in(speed, site.values[str(hs)], site.values[str(waves)], float(head_sea or 0))


class Voyage(Task):
    """For builders: a task with a route, once its legs are known. Its own limits are those of its first leg."""

    legs: tuple[Any, ...] = described("Each is a `VoyageLeg`.")

    @property
    def mean_duration(self) -> int:
        return sum(each.task.mean_duration for each in self.legs)

    @property
    def passages(self) -> list[range]:
        """The numbers of the legs from each departure to the next haven."""
        return _passages([each.leg for each in self.legs], self.mode)

    @property
    def longest_passage(self) -> int:
        return max(sum(self.legs[leg].task.mean_duration for leg in legs) for legs in self.passages)

    def clocks(self, weather: Weather) -> list[WorkClock]:
        """For each leg, that of its loss of speed."""
        if not self.legs[0].speed_inputs:
            return [FULL_SPEED] * len(self.legs)
        sites = [weather.sites[each.leg.site] for each in self.legs]
        rates = (each.rates(self.speed, site) for each, site in zip(self.legs, sites, strict=True))
        return sampled_clocks([(site.start, site.step, site.size) for site in sites], rates)

    def keyed_limits(self) -> Iterator[tuple[Key, Limit]]:
        """The site of a leg tells its keys from those of the others."""
        for task, leg, speed_inputs in self.legs:
            of_leg = (leg.site,) if leg.start else ()
            yield from (((*key, *of_leg), limit) for key, limit in task.keyed_limits())
            yield from ((("speed", *of_leg, index), limit) for index, limit in enumerate(speed_inputs))


def homeward(entries: Sequence[Entry]) -> tuple[Entry, ...]:
    """The same work in the opposite order, with each route sailed the other way."""

    def turned(entry: Entry) -> Entry:
        if isinstance(entry, Linked | Repeat):
            key, members = children(entry)
            return entry._with_unchecked({key: homeward(members)})
        if isinstance(entry, Task) and entry.route:
            return entry._with_unchecked({"reverse": not entry.reverse})
        return entry

    return tuple(map(turned, reversed(entries)))


def _passages(legs: Sequence[Leg], mode: str) -> list[range]:
    """A vessel that can hold its position anywhere has no use for havens."""
    ends = [number for number, leg in enumerate(legs[:-1], 1) if leg.to_haven and mode == "single_pass"]
    return [*map(range, [0, *ends], [*ends, len(legs)])]


def _timed(legs: Sequence[Leg], speed: float) -> list[tuple[Leg, int]]:
    """Arrivals are rounded to the clock, and not each leg, so that no error builds up."""
    timed: list[tuple[Leg, int]] = []
    reached = 0
    for leg, metres in zip(legs, accumulate(leg.metres for leg in legs), strict=True):
        arrival = round(metres / speed * SECOND)
        if arrival > reached:
            timed.append((leg, arrival - reached))
        elif timed and leg.to_haven:
            timed[-1] = timed[-1][0]._replace(to_haven=True), timed[-1][1]
        reached = arrival
    if not 0 < reached <= LONGEST_DURATION:
        problem = "at this speed the voyage takes no time, or over 100,000 years."
        raise KeyedError(problem, "Check the units of the speed and the distance.", key=("speed",))
    return timed


def voyage_of(
    task: Task,
    route: Sequence[Leg],
    bind_task: Callable[[str | None], Task],
    bind_limits: Callable[[Sequence[Limit], str | None], tuple[Limit, ...]],
    sea: Sea,
) -> Voyage:
    """The two functions give the task, and other limits of its vessel, as they are at a site."""
    assert task.speed is not None
    timed, legs = _timed(route, calm_speed(task.speed)), []
    inputs = _inputs_of(task.speed, bool(route[0].start) and task.heading is None and sea.direction is None)
    for passage in _passages([leg for leg, _ in timed], task.mode):
        reserve = timedelta(milliseconds=task.reserve(sum(timed[number][1] for number in passage)))
        for number in passage:
            leg, duration = timed[number]
            changes: dict[str, Any] = {"duration": timedelta(milliseconds=duration), "contingency": reserve}
            if task.mode == "single_pass" and number != passage[-1]:
                changes["contingency"] = timedelta(0)
            if task.mode == "single_pass" and number != passage[0]:
                changes["start_limits"] = ()
            own = bind_task(leg.site)._with_unchecked(changes)
            legs.append(VoyageLeg(own, leg, bind_limits(inputs, leg.site)))
    first = bind_task(legs[0].leg.site)
    return Voyage.model_construct(first.model_fields_set | {"legs"}, **dict(first), legs=tuple(legs))

"""Tasks take their vessel, site and forecast rule from the blocks, the sequence and the study around them."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from metops.core.errors import KeyedError, collecting_faults, error_path
from metops.core.types import Key
from metops.forecasts.rules import Forecast
from metops.forecasts.trend import Trend
from metops.sequencing.tasks import Entry, Linked, Milestone, Repeat, Task, children
from metops.sequencing.voyages import voyage_of
from metops.vessels.fleet import Fleet
from metops.weather.geography import Geography
from metops.weather.headings import Heading
from metops.weather.limits import Limit
from metops.weather.shelter import Shelter


class Surroundings(NamedTuple):
    """What a study has, and what its tasks take if they give none of their own."""

    fleet: Fleet
    geography: Geography
    vessel: str | None = None
    forecast: Forecast = None
    site: str | None = None
    is_linked: bool = False

    def bind(
        self, limits: Sequence[Limit], site: str | None, heading: Heading | None = None
    ) -> tuple[Limit, ...]:
        with error_path("vessel"):
            limits = self.fleet.bind_vessel(limits, self.vessel, heading)
        return self.geography.bind(limits, site)


def bind_tasks(entries: Sequence[Entry], around: Surroundings, key: Key = ("tasks",)) -> tuple[Entry, ...]:
    """The entries with each limit bound to its task's vessel, heading and site, after which they are ordinary ones.

    Errors are placed under `key`.
    """
    bound: list[Entry] = []
    with collecting_faults() as check:
        for index, entry in enumerate(entries):
            with check(*key, index):
                bound.append(entry if isinstance(entry, Milestone) else _bound_work(entry, around))
    return tuple(bound)


def bind_shelters(
    given: Mapping[Key, Shelter | None], scope: Sequence[Entry], around: Surroundings
) -> tuple[tuple[Key, Shelter], ...]:
    """Those of a whole sequence or study, as `compile_schedule` takes them."""
    return tuple((key, _bound_shelter(shelter, scope, around)) for key, shelter in given.items() if shelter)


def _bound_shelter(shelter: Shelter, scope: Sequence[Entry], around: Surroundings) -> Shelter:
    """Its limits hold at the site around it or, if all its tasks are at one other site, there.

    Those on motions are of its tasks' vessel, if they all have the same.
    """
    tasks = list(_tasks_with_sites(scope, around.site))
    sites = {
        site for task, site in tasks if task.route is None and (site or task.limits or task.start_limits)
    }
    vessels = {task.vessel or around.vessel for task, _ in tasks}
    site = sites.pop() if around.site is None and len(sites) == 1 else around.site
    if len(vessels) == 1:
        around = around._replace(vessel=vessels.pop())
    return shelter._with_unchecked({"limits": around.bind(shelter.limits, site)})


def _tasks_with_sites(entries: Sequence[Entry], site: str | None) -> Iterator[tuple[Task, str | None]]:
    """Those that a closure can stop."""
    for entry in entries:
        if isinstance(entry, Linked | Repeat):
            yield from _tasks_with_sites(children(entry)[1], entry.site or site)
        elif isinstance(entry, Task) and entry.mode != "wait":
            yield entry, entry.site or site


def _bound_work(entry: Task | Linked | Repeat, around: Surroundings) -> Entry:
    with error_path("site"):
        around.geography.check_site(entry.site)
    around = around._replace(site=entry.site or around.site)
    if isinstance(entry, Task):
        around = around._replace(
            vessel=entry.vessel or around.vessel, forecast=entry.forecast or around.forecast
        )
        bound: Task | Linked | Repeat = _bound_task(entry, around)
    elif isinstance(entry, Repeat):
        bound = entry._with_unchecked({"tasks": bind_tasks(entry.tasks, around)})
    else:
        members = bind_tasks(entry.linked, around._replace(forecast=None, is_linked=True), ("linked",))
        bound = Linked.from_input(
            dict(entry) | {"linked": members, "forecast": entry.forecast or around.forecast}
        )
    if entry.shelter:
        return bound._with_unchecked({"shelter": _bound_shelter(entry.shelter, [entry], around)})
    return bound


def _bound_task(task: Task, around: Surroundings) -> Task:
    if isinstance(around.forecast, Trend) and task.stop_delay:
        raise KeyedError(
            "the trend rule does not foresee a stop, so it cannot have a 'stop_delay'.",
            "Give the task 'forecast: perfect' or 'forecast: alpha', or add the time to 'restart_delay'.",
            key=("stop_delay",),
        )
    if task.route is None:
        return _at_site(task, around, around.site)
    if isinstance(around.forecast, Trend):
        raise KeyedError(
            "the trend rule sees the weather of one place, so it does not apply to a voyage.",
            "Give the task 'forecast: perfect' or 'forecast: alpha'.",
            key=("route",),
        )
    with error_path("route"):
        legs = around.geography.legs_of(task.route, task.reverse)
    if legs[0].site is None:  # a distance with no site of its own
        legs = (legs[0]._replace(site=around.site),)
    if around.is_linked:  # it cannot wait, so it passes its havens by
        legs = tuple(leg._replace(to_haven=False) for leg in legs)
    return voyage_of(
        task,
        legs,
        partial(_at_site, task, around),
        partial(around.bind, heading=task.heading),
        around.fleet.sea,
    )


def _at_site(task: Task, around: Surroundings, site: str | None) -> Task:
    def bound(limits: Sequence[Limit]) -> tuple[Limit, ...]:
        return around.bind(limits, site, task.heading)

    changes: dict[str, Any] = {
        "limits": bound(task.limits),
        "start_limits": bound(task.start_limits),
        "reduced_rate": tuple(slow._with_unchecked({"when": bound(slow.when)}) for slow in task.reduced_rate),
        "forecast": None if task.mode == "wait" else around.forecast,
    }
    return task._with_unchecked(changes)

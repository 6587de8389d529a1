"""Tasks take their vessel, heading and forecast rule from the sequence and the study around them."""

from collections.abc import Sequence

from metops.core.errors import KeyedError, collecting_faults, error_path
from metops.core.types import Key
from metops.forecasts.rules import Forecast
from metops.forecasts.trend import Trend
from metops.sequencing.tasks import Entry, Linked, Milestone, Repeat, Task
from metops.vessels.fleet import Fleet
from metops.weather.limits import Limit


def bind_tasks(
    entries: Sequence[Entry],
    fleet: Fleet,
    vessel: str | None = None,
    forecast: Forecast = None,
    key: Key = ("tasks",),
) -> tuple[Entry, ...]:
    """The entries with each limit bound to its task's vessel and heading, after which they are ordinary ones.

    `vessel` and `forecast` are for the tasks that give none of their own. Errors are placed under `key`.
    """
    bound: list[Entry] = []
    with collecting_faults() as check:
        for index, entry in enumerate(entries):
            with check(*key, index):
                bound.append(_bound_entry(entry, fleet, vessel, forecast))
    return tuple(bound)


def _bound_entry(entry: Entry, fleet: Fleet, vessel: str | None, forecast: Forecast) -> Entry:
    if isinstance(entry, Milestone):
        return entry
    if isinstance(entry, Repeat):
        return entry._with_unchecked({"tasks": bind_tasks(entry.tasks, fleet, vessel, forecast)})
    if isinstance(entry, Linked):
        members = bind_tasks(entry.linked, fleet, vessel, None, ("linked",))
        return Linked.from_input(dict(entry) | {"linked": members, "forecast": entry.forecast or forecast})
    if entry.stop_delay and isinstance(entry.forecast or forecast, Trend):
        raise KeyedError(
            "the trend rule does not foresee a stop, so it cannot have a 'stop_delay'.",
            "Give the task 'forecast: perfect' or 'forecast: alpha', or add the time to 'restart_delay'.",
            key=("stop_delay",),
        )
    with error_path("vessel"):
        return _bound_task(entry, fleet, entry.vessel or vessel, entry.forecast or forecast)


def _bound_task(task: Task, fleet: Fleet, vessel: str | None, forecast: Forecast) -> Task:
    def bound(limits: Sequence[Limit]) -> tuple[Limit, ...]:
        return fleet.bind_vessel(limits, vessel, task.heading)

    changes = {
        "limits": bound(task.limits),
        "start_limits": bound(task.start_limits),
        "reduced_rate": tuple(slow._with_unchecked({"when": bound(slow.when)}) for slow in task.reduced_rate),
        "forecast": None if task.mode == "wait" else forecast,
    }
    return task._with_unchecked(changes)

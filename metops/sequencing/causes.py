"""Why a step waited. Each instant is shared equally among the limits that fail at it, the calendar's first."""

from typing import Any, NamedTuple

import numpy as np

from metops.core.intervals import Intervals
from metops.core.types import Floats, Ticks
from metops.forecasts.trend import Foreseen
from metops.sequencing.steps import NO_TIME, Blocker, Step
from metops.weather.limits import Limit
from metops.weather.shelter import InShelter

WEATHER, CALENDAR, OTHER = "weather", "calendar", "other"


class Cause(NamedTuple):
    name: str  # the limit as written, or else what was waited for or done
    group: str  # a limit's variable, so that limits at different levels can be added up
    category: str = OTHER


_ROUNDING = 1e-9  # of a difference of sums, which must not pass for a cause
TOO_SHORT = Cause("calm too short", "calm too short", WEATHER)
SHELTER = Cause("shelter", "shelter", WEATHER)
RESTART_DELAY = Cause("restart delay", "restart delay")
STOPPING = Cause("stopping", "stopping")
SLOW_WORK = Cause("slow working", "slow working")
FAILED_START = Cause("failed start", "failed start")
CALENDAR_RULE = (
    "Time in which daylight, tide, a shift, a weekday or a season forbids the work belongs to the calendar, whatever "
    "the weather. So does fair weather in which the calendar leaves too little room to begin."
)
ATTRIBUTION = (
    f"{CALENDAR_RULE} Any other hour of waiting is shared equally among the limits that fail in it; if none fails, "
    "the calm was too short."
)


def variable_of(limit: Limit) -> str:
    """A limit on the calendar has none, and stands for itself."""
    return str(limit.variables[0] if limit.variables else limit)


def cause_of(blocker: Blocker, waiting_task: int, task_names: list[str]) -> Cause:
    if isinstance(blocker.limit, InShelter):
        return SHELTER
    name, group = str(blocker.limit), variable_of(blocker.limit)
    if isinstance(blocker.limit, Foreseen):
        group = "forecast"
    elif blocker.to_start:
        name += " to start"
    if blocker.task != waiting_task:
        name += f" ({task_names[blocker.task]})"
    return Cause(name, group, WEATHER if blocker.limit.variables else CALENDAR)


def _rank(blocker: Blocker) -> int:
    """Only the lowest rank that applies is a cause. Contracts pay for weather downtime, so the calendar is first."""
    if isinstance(blocker.limit, InShelter):  # the vessel is not even on site
        return -1
    if blocker.lacks_room:
        return 4
    if blocker.limit.variables:
        return 3 if blocker.to_start else 2
    return 1 if blocker.to_start else 0


def stopped_by_weather(step: Step) -> Intervals:
    """When a limit on the weather fails and none on the calendar does."""
    too_rough = barred = NO_TIME
    for blocker, times in step.blocked.items():
        if blocker.limit.variables:
            too_rough |= times
        elif not blocker.lacks_room:
            barred |= times
    return too_rough - barred


class WaitingCauses:
    """For each limit of a step, a running total of the time that goes to it. A wait is a difference of two readings.

    Where no limit is to blame, the calm is too short; or the shift is, for work that the weather cannot stop.
    """

    def __init__(self, step: Step, task_names: list[str]) -> None:
        causes = [cause_of(blocker, step.task, task_names) for blocker in step.blocked]
        only_the_calendar = bool(causes) and all(cause.category == CALENDAR for cause in causes)
        self.causes = [*causes, causes[0] if only_the_calendar else TOO_SHORT]
        sets = [*step.blocked.values(), step.full_sessions]
        cuts = np.unique(np.concatenate([[0], *(edge for each in sets for edge in (each.start, each.end))]))
        *rows, is_worked = (each.contains(cuts[:-1]) for each in sets)
        failing = np.array(rows, bool).reshape(len(rows), cuts.size - 1)
        ranks = np.array([_rank(blocker) for blocker in step.blocked])
        for rank in np.unique(ranks)[1:]:
            failing[ranks == rank] &= ~failing[ranks < rank].any(axis=0)
        shares, has_cause = failing / failing.sum(axis=0).clip(1), failing.any(axis=0)

        def running_totals(*rows: Any) -> Floats:
            return np.pad(np.cumsum(np.vstack(rows) * np.diff(cuts), axis=1, dtype=float), ((0, 0), (1, 0)))

        is_calendar = np.array([cause.category == CALENDAR for cause in self.causes[:-1]], bool)
        on_calendar = failing[is_calendar].any(axis=0)
        self.on_calendar = Intervals.of(cuts[:-1][on_calendar], cuts[1:][on_calendar])
        self._cuts = cuts.astype(float)
        self._before_beginning = running_totals(shares, has_cause)
        # Between its first stop and its last restart, a run works in every full session.
        self._in_stops = running_totals(shares * ~is_worked, has_cause | is_worked) if step.sessions else None

    def split(self, start: Ticks, end: Ticks, weights: Floats, *, in_stops: bool = False) -> Floats:
        """How much of all the waiting from each `start` to its `end` goes to each of the `causes`."""
        totals, waits = self._in_stops if in_stops else self._before_beginning, end > start
        assert totals is not None
        first, last, weights = start[waits].astype(float), end[waits].astype(float), weights[waits]
        times = np.array(
            [
                ((np.interp(last, self._cuts, row) - np.interp(first, self._cuts, row)) * weights).sum()
                for row in totals
            ]
        )
        times[-1] = ((last - first) * weights).sum() - times[-1]
        return np.where(times > _ROUNDING * times.sum(), times, 0.0)

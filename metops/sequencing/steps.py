"""Tasks and weather become steps: for each task, the sets of time that decide when it can go on."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from metops.core.clock import NEVER, ticks
from metops.core.errors import KeyedError
from metops.core.intervals import Intervals
from metops.core.types import Key
from metops.forecasts.alpha import Alpha
from metops.forecasts.trend import Foreseen, Trend
from metops.sequencing.tasks import (
    MOST_TASKS,
    Entry,
    Linked,
    ListedTask,
    Repeat,
    Task,
    children,
    listed_tasks,
)
from metops.sequencing.work_rate import WorkClock, starts_that_end_in, starts_that_fit, work_clock_of
from metops.weather.limits import Limit, VariableLimit
from metops.weather.study_weather import Weather

ALWAYS = Intervals.between(-NEVER, NEVER)
NO_TIME = Intervals.between(0, 0)


class Blocker(NamedTuple):
    """A limit that a step can be waiting for."""

    limit: Limit
    owner: int  # the task that has the limit; in a linked group, not always the one that waits
    to_start: bool


@dataclass(frozen=True, eq=False)
class Step:
    owner: int  # its place among the tasks as written
    task: Task
    pace: WorkClock
    openings: Intervals  # the instants at which it may first begin
    look_ahead: int = 0  # how much calm it needs in order to begin
    # Of each calm, the part from the first instant at which an interruptible task may begin again.
    sessions: Intervals = NO_TIME
    blocked: dict[Blocker, Intervals] = field(default_factory=dict)
    min_window: int = 0
    loses_work: bool = False  # whether a session yields nothing unless it finishes the task

    @property
    def duration(self) -> int:
        return ticks(self.task.duration)

    @cached_property
    def full_sessions(self) -> Intervals:
        """The sessions that are taken even when they do not finish the task."""
        return self.sessions.at_least(self.min_window)

    @cached_property
    def restart_delays(self) -> Intervals:
        sessions = self.full_sessions
        return Intervals.of(
            sessions.start, np.minimum(sessions.start + ticks(self.task.restart_delay), sessions.end)
        )


class StepBuilder:
    def __init__(self, entries: Sequence[Entry], weather: Weather) -> None:
        self.tasks: list[ListedTask] = list(listed_tasks(entries))
        if (total := sum(listed.repeats for listed in self.tasks)) > MOST_TASKS:
            raise KeyedError(
                f"with its repeats, the sequence has {total:,} tasks; the limit is {MOST_TASKS:,}.",
                "Join short tasks, or run the campaign in parts.",
                key=("tasks",),
            )
        self._weather = weather
        self._owners = {listed.key: owner for owner, listed in enumerate(self.tasks)}
        self._paces = [work_clock_of(listed.task.reduced_rate, weather) for listed in self.tasks]
        self.sequence = list(self._steps(entries, ("tasks",)))

    def _steps(self, entries: Sequence[Entry], key: Key) -> Iterator[Step]:
        """The steps in the order they are done; a repeated task is the same object each time."""
        for index, entry in enumerate(entries):
            here = (*key, index)
            if isinstance(entry, Repeat):
                yield from list(self._steps(entry.tasks, (*here, "tasks"))) * entry.repeat
            elif isinstance(entry, Task) and isinstance(
                trend := self.tasks[self._owners[here]].forecast, Trend
            ):
                yield self._without_foresight(self._owners[here], trend)
            elif isinstance(entry, Linked) or entry.mode == "single_pass":
                yield from self._unbroken(self._members(entry, here))
            elif entry.mode == "interruptible":
                yield self._interruptible(self._owners[here])
            else:
                yield self._unconditional(self._owners[here])

    def _members(self, entry: Entry, key: Key) -> list[int]:
        if isinstance(entry, Task):
            return [self._owners[key]]
        name, entries = children(entry)
        once = [owner for i, member in enumerate(entries) for owner in self._members(member, (*key, name, i))]
        return once * (entry.repeat if isinstance(entry, Repeat) else 1)

    def _unconditional(self, owner: int) -> Step:
        return Step(owner, self.tasks[owner].task, self._paces[owner], ALWAYS)

    def _blocked(self, owner: int, foreseen: Sequence[Limit] = ()) -> dict[Blocker, Intervals]:
        limits, weather = self.tasks[owner].limits, self._weather
        return {
            Blocker(limit, owner, limit not in limits): weather.known - weather.calms([limit])
            for limit in (*limits, *self.tasks[owner].task.start_limits, *foreseen)
        }

    def _margins(self, owner: int) -> tuple[int, int]:
        """With an alpha factor: the work that a forecast covers, and the calm that must be left after it."""
        listed = self.tasks[owner]
        if not isinstance(listed.forecast, Alpha):
            return 0, 0
        planned, reference = listed.forecast.periods(listed.span)
        return min(planned, listed.span), reference - min(planned, listed.span)

    def _workable(self, owner: int, ahead: int = 0) -> Intervals:
        """When a task's limits hold, and those on the weather will hold for `ahead` and its reserve."""
        limits, (_, reserve) = self.tasks[owner].limits, self._margins(owner)
        calms = self._weather.calms(limits)
        if not reserve + ahead:
            return calms
        fair = self._weather.calms(limit for limit in limits if isinstance(limit, VariableLimit))
        return calms & fair.with_room_for(max(ahead, 1) + reserve)

    def _unbroken(self, members: list[int]) -> list[Step]:
        """Only the first member waits, for an instant that suits them all; so work back from the last."""
        openings, blocked = None, dict[Blocker, Intervals]()
        for owner in reversed(members):
            task, pace = self.tasks[owner].task, self._paces[owner]
            work = ticks(task.duration)
            own = starts_that_fit(pace, work, self._workable(owner))
            own &= self._weather.calms(task.start_limits)
            openings = own if openings is None else own & starts_that_end_in(pace, work, openings)
            blocked = {blocker: starts_that_end_in(pace, work, times) for blocker, times in blocked.items()}
            for blocker, times in self._blocked(owner).items():
                blocked[blocker] = blocked[blocker] | times if blocker in blocked else times
        assert openings is not None
        length = sum(ticks(self.tasks[owner].task.duration) for owner in members)
        length += max(self._margins(owner)[1] for owner in set(members))
        followers = {owner: self._unconditional(owner) for owner in members[1:]}
        leader = Step(members[0], task, pace, openings, length, blocked=blocked)
        return [leader, *(followers[owner] for owner in members[1:])]

    def _interruptible(self, owner: int) -> Step:
        task, pace = self.tasks[owner].task, self._paces[owner]
        work, min_window = ticks(task.duration), ticks(task.min_window)
        calms, (covered, reserve) = self._workable(owner), self._margins(owner)
        may_start = self._workable(owner, covered) & self._weather.calms(task.start_limits)
        openings = may_start & (calms.with_room_for(min_window) | starts_that_fit(pace, work, calms))
        look_ahead = max(min(work, min_window), covered) + reserve
        sessions = _sessions(calms, may_start)
        return Step(owner, task, pace, openings, look_ahead, sessions, self._blocked(owner), min_window)

    def _without_foresight(self, owner: int, trend: Trend) -> Step:
        """Every session is tried, since only a forecast tells how long it will last."""
        task, weather = self.tasks[owner].task, self._weather
        is_single_pass = task.mode == "single_pass"
        ahead = ticks(task.duration if is_single_pass else min(task.duration, task.min_window))
        foreseen = [
            Foreseen(
                variable=limit.variable,
                limit=limit,
                step=weather.step,
                ahead=ahead,
                history=ticks(trend.history),
            )
            for limit in task.limits
            if isinstance(limit, VariableLimit) and ahead
        ]
        # Nobody needs a forecast to know when the shift ends.
        barred = weather.known - weather.calms(limit for limit in task.limits if not limit.variables)
        may_start = weather.calms([*task.limits, *task.start_limits, *foreseen]) & (~barred).with_room_for(
            ahead
        )
        sessions, blocked = _sessions(weather.calms(task.limits), may_start), self._blocked(owner, foreseen)
        return Step(
            owner, task, self._paces[owner], may_start, 0, sessions, blocked, loses_work=is_single_pass
        )


def _sessions(calms: Intervals, may_start: Intervals) -> Intervals:
    return Intervals.of(may_start.first_from(calms.start), calms.end)

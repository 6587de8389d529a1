"""A schedule and the weather become steps: for each activity, the sets of time that decide when it can go on."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import NamedTuple

from metops.core.clock import NEVER, ticks
from metops.core.intervals import Intervals
from metops.core.types import Ticks
from metops.forecasts.alpha import Alpha
from metops.forecasts.trend import Foreseen, Trend
from metops.sequencing.schedule import Activity, Schedule
from metops.sequencing.work_rate import (
    FULL_SPEED,
    WorkClock,
    starts_that_end_in,
    starts_that_fit,
    work_clock_of,
)
from metops.weather.calendar_limits import on_calendar
from metops.weather.limits import Limit, VariableLimit
from metops.weather.study_weather import Weather

ALWAYS = Intervals.between(-NEVER, NEVER)
NO_TIME = Intervals.between(0, 0)


class Blocker(NamedTuple):
    """A limit that a step can be waiting for."""

    limit: Limit
    task: int  # the one that has the limit; in a linked group, not always the one that waits
    to_start: bool = False
    lacks_room: bool = False  # a limit on the calendar holds, but will end before the work could


@dataclass(frozen=True, eq=False)
class Step:
    """The passes of a task share one."""

    task: int  # its place among the tasks as written
    clock: WorkClock = FULL_SPEED
    openings: Intervals = ALWAYS  # the instants at which it may first begin
    # Where the duration is known only at run time: the end of the calm that each opening lies in.
    # The sequencer then has yet to check that the work fits.
    calm_ends: Ticks | None = None
    look_ahead: int = 0  # how much calm it needs in order to begin
    blocked: dict[Blocker, Intervals] = field(default_factory=dict)
    # Of each calm, the part from the first instant at which an interruptible task may begin again.
    sessions: Intervals = NO_TIME
    min_window: int = 0
    restart_delay: int = 0
    loses_work: bool = False  # whether a session yields nothing unless it finishes the task

    @property
    def depends_on_weather(self) -> bool:
        return bool(self.blocked) or self.clock is not FULL_SPEED

    @cached_property
    def full_sessions(self) -> Intervals:
        """The sessions that are taken even when they do not finish the task."""
        return self.sessions.at_least(self.min_window) if self.min_window else self.sessions

    @cached_property
    def restart_delays(self) -> Intervals:
        sessions = self.full_sessions
        return Intervals.of(sessions.start, (sessions.start + self.restart_delay).clip(max=sessions.end))


def build_steps(schedule: Schedule, weather: Weather) -> list[Step]:
    """One for each activity."""
    builder, steps = _StepBuilder(schedule, weather), []
    built: dict[int, list[Step]] = {}
    for _, group in schedule.groups():
        if group[0].task not in built:
            built[group[0].task] = builder.steps_of(group)
        steps += built[group[0].task]
    return steps


class _StepBuilder:
    def __init__(self, schedule: Schedule, weather: Weather) -> None:
        self._tasks, self._weather = schedule.tasks, weather
        self._clocks = [
            work_clock_of([(weather.calms(slow.when), slow.rate) for slow in listed.task.reduced_rate])
            for listed in schedule.tasks
        ]
        self._failing = cache(lambda limit: weather.known - weather.calms([limit]))
        durations = defaultdict(set)
        for activity in schedule.activities:
            durations[activity.task].add(None if activity.distribution else activity.duration)
        # These tasks always take the same time, so their openings can be found once and for all.
        self._fixed = {task for task, found in durations.items() if len(found) == 1 and None not in found}

    def steps_of(self, group: Sequence[Activity]) -> list[Step]:
        first = group[0]
        listed = self._tasks[first.task]
        if listed.task.mode == "wait":
            return [Step(first.task)]
        if isinstance(listed.forecast, Trend):
            return [self._without_foresight(first, listed.forecast)]
        if listed.task.mode == "interruptible":
            return [self._interruptible(first)]
        return self._unbroken(group)

    def _blocked(self, index: int, room: int, foreseen: Sequence[Limit] = ()) -> dict[Blocker, Intervals]:
        """`room` is how long the calendar must allow the task, for it to begin."""
        limits, start_limits = self._tasks[index].limits, self._tasks[index].task.start_limits
        blocked = {}
        for limit in (*limits, *start_limits, *foreseen):
            blocked[Blocker(limit, index, to_start=limit not in limits)] = self._failing(limit)
            if room and limit in on_calendar(limits):
                with_room = self._weather.where_met(limit).with_room_for(room + 1)
                blocked[Blocker(limit, index, lacks_room=True)] = self._weather.known - with_room
        return blocked

    def _margins(self, index: int) -> tuple[int, int]:
        """With an alpha factor: the work that a forecast covers, and the calm that must be left after it."""
        listed = self._tasks[index]
        if not isinstance(listed.forecast, Alpha):
            return 0, 0
        planned, reference = listed.forecast.periods(listed.span)
        return min(planned, listed.span), reference - min(planned, listed.span)

    def _workable(self, index: int, ahead: int = 0) -> Intervals:
        """When a task's limits hold, and those on the weather will hold for `ahead` and its reserve."""
        limits, (_, reserve) = self._tasks[index].limits, self._margins(index)
        calms = self._weather.calms(limits)
        if not reserve + ahead:
            return calms
        fair = self._weather.calms(limit for limit in limits if limit.variables)
        return calms & fair.with_room_for(max(ahead, 1) + reserve)

    def _may_start(self, index: int, times: Intervals) -> Intervals:
        return times & self._weather.calms(self._tasks[index].task.start_limits)

    def _unbroken(self, group: Sequence[Activity]) -> list[Step]:
        """Only the first member waits, for an instant that suits them all."""
        calms = {task: self._workable(task) for task in {member.task for member in group}}
        steps = {task: Step(task, self._clocks[task]) for task in calms}
        if self._fixed.issuperset(calms):
            leader = replace(steps[group[0].task], openings=self._openings(group, calms))
        else:
            for task, own in calms.items():
                openings = self._may_start(task, own)
                steps[task] = replace(steps[task], openings=openings, calm_ends=own.end_of(openings.start))
            leader = steps[group[0].task]
        length = sum(member.duration for member in group) + max(self._margins(task)[1] for task in calms)
        leader = replace(leader, look_ahead=length, blocked=self._blocked_in_turn(group))
        return [leader, *(steps[member.task] for member in group[1:])]

    def _openings(self, group: Sequence[Activity], calms: dict[int, Intervals]) -> Intervals:
        """The instants from which every member fits its own calm, found back from the last."""
        openings = None
        for member in reversed(group):
            clock = self._clocks[member.task]
            own = self._may_start(member.task, starts_that_fit(clock, member.duration, calms[member.task]))
            openings = own if openings is None else own & starts_that_end_in(clock, member.duration, openings)
        assert openings is not None
        return openings

    def _blocked_in_turn(self, group: Sequence[Activity]) -> dict[Blocker, Intervals]:
        """For each limit, the instants from which it would fail as its own member's turn came."""
        blocked: dict[Blocker, Intervals] = {}
        for member in reversed(group):
            clock = self._clocks[member.task]
            blocked = {
                key: starts_that_end_in(clock, member.duration, times) for key, times in blocked.items()
            }
            for blocker, times in self._blocked(member.task, member.duration).items():
                blocked[blocker] = blocked[blocker] | times if blocker in blocked else times
        return blocked

    def _interruptible(self, activity: Activity) -> Step:
        index, clock, task = activity.task, self._clocks[activity.task], self._tasks[activity.task].task
        calms, (covered, reserve) = self._workable(index), self._margins(index)
        may_start, min_window = self._may_start(index, self._workable(index, covered)), ticks(task.min_window)
        step = Step(
            index,
            clock,
            openings=may_start,
            look_ahead=max(min(activity.duration, min_window), covered) + reserve,
            blocked=self._blocked(index, min(activity.duration, min_window)),
            sessions=_sessions(calms, may_start),
            min_window=min_window,
            restart_delay=ticks(task.restart_delay),
        )
        if not min_window:
            return step
        if index not in self._fixed:
            return replace(step, calm_ends=calms.end_of(may_start.start))
        long_enough = calms.with_room_for(min_window) | starts_that_fit(clock, activity.duration, calms)
        return replace(step, openings=may_start & long_enough)

    def _without_foresight(self, activity: Activity, trend: Trend) -> Step:
        """Every session is tried, since only a forecast tells how long it will last."""
        task, weather = self._tasks[activity.task].task, self._weather
        is_single_pass = task.mode == "single_pass"
        ahead = activity.duration if is_single_pass else min(activity.duration, ticks(task.min_window))
        history = ticks(trend.history)
        foreseen = [
            Foreseen(variable=limit.variable, limit=limit, step=weather.step, ahead=ahead, history=history)
            for limit in task.limits
            if isinstance(limit, VariableLimit) and ahead
        ]
        # Nobody needs a forecast to know when the shift ends.
        barred = weather.known - weather.calms(on_calendar(task.limits))
        may_start = weather.calms([*task.limits, *task.start_limits, *foreseen]) & (~barred).with_room_for(
            ahead
        )
        return Step(
            activity.task,
            self._clocks[activity.task],
            openings=may_start,
            blocked=self._blocked(activity.task, ahead, foreseen),
            sessions=_sessions(weather.calms(task.limits), may_start),
            restart_delay=ticks(task.restart_delay),
            loses_work=is_single_pass,
        )


def _sessions(calms: Intervals, may_start: Intervals) -> Intervals:
    return Intervals.of(may_start.first_from(calms.start), calms.end)

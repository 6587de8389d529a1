"""A schedule and the weather become steps: for each activity, the sets of time that decide when it can go on."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import NamedTuple

from metops.core.clock import NEVER, ticks
from metops.core.errors import KeyedError
from metops.core.intervals import Intervals
from metops.core.types import Ticks
from metops.forecasts.alpha import Alpha
from metops.forecasts.trend import Foreseen, Trend
from metops.sequencing.listing import ListedTask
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
_MOST_PASSES_PLANNED = 2_000  # each takes as much memory as a task


class Blocker(NamedTuple):
    """A limit that a step can be waiting for."""

    limit: Limit
    task: int  # the one that has the limit; in a linked group, not always the one that waits
    to_start: bool = False
    lacks_room: bool = False  # a limit on the calendar holds, but will end before the work could


@dataclass(frozen=True, eq=False)
class Step:
    """The passes of a task share one, unless the decision to begin depends on the duration that each has."""

    task: int  # its place among the tasks as written
    clock: WorkClock = FULL_SPEED
    openings: Intervals = ALWAYS  # the instants at which it may first begin
    # Where the duration is known only at run time: the end of the calm that each opening lies in.
    # The sequencer then has yet to check that the work fits.
    calm_ends: Ticks | None = None
    contingency: float = 0  # a share of the work, which must then fit too
    look_ahead: int = 0  # how much calm it needs in order to begin
    blocked: dict[Blocker, Intervals] = field(default_factory=dict)
    # Of each calm, the part from the first instant at which an interruptible task may begin again.
    sessions: Intervals = NO_TIME
    min_window: int = 0  # the least calm that is worth a first beginning, unless it finishes the task
    restart_delay: int = 0
    stop_delay: int = 0
    loses_work: bool = False  # whether a session yields nothing unless it finishes the task

    @property
    def depends_on_weather(self) -> bool:
        return bool(self.blocked) or self.clock is not FULL_SPEED

    @property
    def shortest_session(self) -> int:
        """Where stopping takes time, nobody begins again without time to do some work."""
        return max(self.min_window, self.restart_delay + self.stop_delay + 1 if self.stop_delay else 0)

    @cached_property
    def full_sessions(self) -> Intervals:
        """The sessions that are taken even when they do not finish the task."""
        return self.sessions.at_least(self.shortest_session) if self.shortest_session else self.sessions

    @cached_property
    def restart_delays(self) -> Intervals:
        sessions = self.full_sessions
        return Intervals.of(sessions.start, (sessions.start + self.restart_delay).clip(max=sessions.end))

    @cached_property
    def stop_delays(self) -> Intervals:
        return Intervals.of(self.full_sessions.end - self.stop_delay, self.full_sessions.end)


def build_steps(schedule: Schedule, weather: Weather) -> list[Step]:
    """One for each activity."""
    builder = _StepBuilder(schedule, weather)
    return [step for _, group in schedule.groups() for step in builder.steps_of(group)]


def _is_planned_on_its_duration(listed: ListedTask) -> bool:
    """Whether the times at which it may work depend on how long it is expected to take."""
    has_share = listed.task.mode == "interruptible" and isinstance(listed.task.contingency, float)
    return has_share or isinstance(listed.forecast, Alpha | Trend)


class _Decision(NamedTuple):
    """What a task needs of the weather, given the work that is planned for one decision to begin."""

    limits: tuple[Limit, ...]
    covered: int  # with an alpha factor: the work that a forecast covers
    reserve: int  # and the calm that must be left after that
    contingency: int  # the task's own, which comes on top


class _StepBuilder:
    def __init__(self, schedule: Schedule, weather: Weather) -> None:
        self._tasks, self._weather = schedule.tasks, weather
        self._clocks = [
            work_clock_of([(weather.calms(slow.when), slow.rate) for slow in listed.task.reduced_rate])
            for listed in schedule.tasks
        ]
        self._failing = cache(lambda limit: weather.known - weather.calms([limit]))
        durations = [{schedule.activities[number].duration for number in own} for own in schedule.passes_of]
        self._varying = {task for task, found in enumerate(durations) if len(found) > 1}
        self._usual = [schedule.duration_of(task) // len(own) for task, own in enumerate(schedule.passes_of)]
        self._planned = [_is_planned_on_its_duration(listed) for listed in schedule.tasks]
        self._built: dict[tuple[int, ...], list[Step]] = {}

    def steps_of(self, group: Sequence[Activity]) -> list[Step]:
        is_shared = not any(self._planned[member.task] for member in group)
        identity = (group[0].task, *(() if is_shared else (member.duration for member in group)))
        if identity not in self._built:
            # With durations that are known now, the openings can be found once and for all.
            is_fixed = not any(
                member.distribution or (is_shared and member.task in self._varying) for member in group
            )
            if not is_shared and len(self._built) >= len(self._tasks) + _MOST_PASSES_PLANNED:
                raise KeyedError(
                    "with learning under a forecast rule, each pass is planned by itself, and the limit is "
                    f"{_MOST_PASSES_PLANNED:,} such passes.",
                    "Give 'learning' as a list of factors for the first passes, or join short tasks.",
                    key=self._tasks[group[0].task].key,
                )
            if is_shared:
                group = [member._replace(duration=self._usual[member.task]) for member in group]
            self._built[identity] = self._build(group, is_fixed)
        return self._built[identity]

    def _build(self, group: Sequence[Activity], is_fixed: bool) -> list[Step]:
        first = group[0]
        listed = self._tasks[first.task]
        if listed.task.mode == "wait":
            return [Step(first.task)]
        if isinstance(listed.forecast, Trend):
            return [self._without_foresight(first, listed.forecast)]
        if listed.task.mode == "interruptible":
            return [self._interruptible(first, is_fixed)]
        return self._unbroken(group, is_fixed)

    def _decision(self, activity: Activity, span: int) -> _Decision:
        listed, covered, reserve = self._tasks[activity.task], 0, 0
        if isinstance(listed.forecast, Alpha):
            planned, reference = listed.forecast.periods(span)
            covered, reserve = min(planned, span), reference - min(planned, span)
        return _Decision(listed.limits_for(span), covered, reserve, listed.task.reserve(activity.duration))

    def _blocked(
        self, index: int, limits: Sequence[Limit], room: int, foreseen: Sequence[Limit] = ()
    ) -> dict[Blocker, Intervals]:
        """`room` is how long the calendar must allow the task, for it to begin."""
        blocked = {}
        for limit in (*limits, *self._tasks[index].task.start_limits, *foreseen):
            blocked[Blocker(limit, index, to_start=limit not in limits)] = self._failing(limit)
            if room and limit in on_calendar(limits):
                with_room = self._weather.where_met(limit).with_room_for(room + 1)
                blocked[Blocker(limit, index, lacks_room=True)] = self._weather.known - with_room
        return blocked

    def _workable(self, decision: _Decision, ahead: int = 0) -> Intervals:
        """When a task's limits hold with its contingency to spare, and those on the weather for `ahead` more."""
        calms = self._weather.calms(decision.limits)
        if decision.reserve + ahead:
            fair = self._weather.calms(limit for limit in decision.limits if limit.variables)
            calms &= fair.with_room_for(max(ahead, 1) + decision.reserve)
        return calms.with_room_for(decision.contingency + 1) if decision.contingency else calms

    def _may_start(self, index: int, times: Intervals) -> Intervals:
        return times & self._weather.calms(self._tasks[index].task.start_limits)

    def _unbroken(self, group: Sequence[Activity], is_fixed: bool) -> list[Step]:
        """Only the first member waits, for an instant that suits them all."""
        span = sum(member.duration for member in group)
        decisions = {member.task: self._decision(member, span) for member in group}
        steps = {task: Step(task, self._clocks[task]) for task in decisions}
        contingencies = {task: self._tasks[task].task.contingency for task in decisions}
        shares = {task: share for task, share in contingencies.items() if isinstance(share, float)}
        if is_fixed and not shares:
            calms = {task: self._workable(decision) for task, decision in decisions.items()}
            leader = replace(steps[group[0].task], openings=self._openings(group, calms))
        else:
            for task, decision in decisions.items():
                own = self._workable(decision._replace(contingency=0) if task in shares else decision)
                openings = self._may_start(task, own)
                steps[task] = replace(
                    steps[task],
                    openings=openings,
                    calm_ends=own.end_of(openings.start),
                    contingency=shares.get(task, 0),
                )
            leader = steps[group[0].task]
        length = span + max(each.reserve + each.contingency for each in decisions.values())
        leader = replace(leader, look_ahead=length, blocked=self._blocked_in_turn(group, decisions))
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

    def _blocked_in_turn(
        self, group: Sequence[Activity], decisions: dict[int, _Decision]
    ) -> dict[Blocker, Intervals]:
        """For each limit, the instants from which it would fail as its own member's turn came."""
        blocked: dict[Blocker, Intervals] = {}
        for member in reversed(group):
            clock, decision = self._clocks[member.task], decisions[member.task]
            blocked = {
                key: starts_that_end_in(clock, member.duration, times) for key, times in blocked.items()
            }
            own = self._blocked(member.task, decision.limits, member.duration + decision.contingency)
            for blocker, times in own.items():
                blocked[blocker] = blocked[blocker] | times if blocker in blocked else times
        return blocked

    def _interruptible(self, activity: Activity, is_fixed: bool) -> Step:
        index, clock, task = activity.task, self._clocks[activity.task], self._tasks[activity.task].task
        decision, stop_delay = self._decision(activity, activity.duration), ticks(task.stop_delay)
        calms, may_start = (
            self._workable(decision),
            self._may_start(index, self._workable(decision, decision.covered)),
        )
        min_window = max(ticks(task.min_window), stop_delay + 1 if stop_delay else 0)
        first_session = min(activity.duration, min_window)
        step = Step(
            index,
            clock,
            openings=may_start,
            look_ahead=max(first_session, decision.covered) + decision.reserve + decision.contingency,
            blocked=self._blocked(index, decision.limits, first_session + decision.contingency),
            sessions=_sessions(calms, may_start),
            min_window=min_window,
            restart_delay=ticks(task.restart_delay),
            stop_delay=stop_delay,
        )
        if not min_window:
            return step
        if not is_fixed:
            return replace(step, calm_ends=calms.end_of(may_start.start))
        long_enough = calms.with_room_for(min_window) | starts_that_fit(clock, activity.duration, calms)
        return replace(step, openings=may_start & long_enough)

    def _without_foresight(self, activity: Activity, trend: Trend) -> Step:
        """Every session is tried, since only a forecast tells how long it will last."""
        task, weather = self._tasks[activity.task].task, self._weather
        is_single_pass = task.mode == "single_pass"
        ahead = activity.duration if is_single_pass else min(activity.duration, ticks(task.min_window))
        ahead += task.reserve(activity.duration)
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
            blocked=self._blocked(activity.task, task.limits, ahead, foreseen),
            sessions=_sessions(weather.calms(task.limits), may_start),
            restart_delay=ticks(task.restart_delay),
            loses_work=is_single_pass,
        )


def _sessions(calms: Intervals, may_start: Intervals) -> Intervals:
    return Intervals.of(may_start.first_from(calms.start), calms.end)

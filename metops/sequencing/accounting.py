"""The event log becomes time, cost, causes and timelines, whichever engine wrote it.

Events are entered a few at a time and then dropped, so memory does not grow as tasks × runs.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from metops.core.clock import DAY, HOUR
from metops.core.intervals import Intervals
from metops.core.types import Ticks
from metops.sequencing.causes import (
    CALENDAR,
    FAILED_START,
    RESTART_DELAY,
    SLOW_WORK,
    WEATHER,
    Cause,
    WaitingCauses,
)
from metops.sequencing.event_weights import PartWeights
from metops.sequencing.events import Events
from metops.sequencing.schedule import Schedule
from metops.sequencing.steps import NO_TIME, Step


class Rates(NamedTuple):
    """What a day of a task costs."""

    working: float
    waiting: float


class Account:
    """Sums of events, with an entry for each run. Times are in ticks."""

    def __init__(self, runs: int) -> None:
        self.elapsed, self.failed_starts, self.lost_work = np.zeros((3, runs), np.int64)
        self.cost = np.zeros(runs)
        self.reached, self.censored = np.zeros((2, runs), bool)

    def add(self, other: "Account") -> None:
        for name in ("elapsed", "failed_starts", "lost_work", "cost", "reached", "censored"):
            np.add(getattr(self, name), getattr(other, name), out=getattr(self, name))


class Losses:
    """Sums of events over all runs, by task. Times are in ticks."""

    def __init__(self) -> None:
        self.time: dict[tuple[int, Cause], float] = defaultdict(float)
        self.failed_starts: dict[int, float] = defaultdict(float)

    def add(self, other: "Losses") -> None:
        for key, time in other.time.items():
            self.time[key] += time
        for task, count in other.failed_starts.items():
            self.failed_starts[task] += count

    def by_cause(self, task_names: list[str], mean_lost_hours: float) -> pd.DataFrame:
        """Each cause's `share` of all the lost time seen, and that share of the mean lost time in `hours`."""
        rows = [
            (task_names[task], task, *cause, time) for (task, cause), time in self.time.items() if time > 0
        ]
        table = pd.DataFrame(rows, columns=["task", "task_index", "cause", "group", "category", "share"])
        shares = table["share"].astype(float) / table["share"].sum()
        table = table.assign(share=shares, hours=shares * mean_lost_hours)
        return table.sort_values("task_index", kind="stable", ignore_index=True)

    def failures(self, mean_lost_hours: float, task: int | None = None) -> dict[str, float]:
        """Means for a run. Censored runs are cut short, so the rate seen in lost time is applied to its mean."""
        failed = sum(self.failed_starts.values()) if task is None else self.failed_starts.get(task, 0)
        if not failed:
            return {"failed_starts": 0.0, "lost_work_hours": 0.0}
        own = [(cause, time) for (index, cause), time in self.time.items() if task in (None, index)]
        scale = mean_lost_hours * HOUR / sum(time for _, time in own)
        lost_work = sum(time for cause, time in own if cause == FAILED_START)
        return {"failed_starts": failed * scale, "lost_work_hours": lost_work / HOUR * scale}


class Accountant:
    """Reads the events of one schedule. `holds` are the causes that holds 1, 2, ... stand for."""

    def __init__(
        self, schedule: Schedule, steps: Sequence[Step], rates: Sequence[Rates], holds: Sequence[Cause] = ()
    ) -> None:
        self.schedule, self.steps, self.rates, self.holds = schedule, steps, rates, holds
        numbers = {step: number for number, step in enumerate(dict.fromkeys(steps))}
        self._step_numbers = np.array([numbers[step] for step in steps], np.uint16)
        self._waiting_causes: dict[Step, WaitingCauses] = {}

    def in_parts(self, events: Events) -> Iterator[Events]:
        """Any events, in the parts that `enter` takes."""
        numbers = self._step_numbers[events.activity]
        order = np.argsort(numbers, kind="stable")
        for part in np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1):
            yield events.select(part)

    def step_of(self, events: Events) -> Step:
        return self.steps[events.activity[0]]

    def enter(
        self,
        events: Events,
        account: Account,
        losses: Losses | None = None,
        weights: PartWeights | None = None,
    ) -> None:
        """`events` are all of one step. `weights` say how much each counts in the `losses`."""
        step, run, elapsed = self.step_of(events), events.run, events.end - events.ready
        waiting = events.begin - events.ready
        if step.sessions:
            waiting += events.resume - events.stop - _between_stops(step.full_sessions, events)
        np.add.at(account.elapsed, run, elapsed)
        account.reached[run[events.reached]] = account.censored[run[~events.finished]] = True
        if any(rates := self.rates[step.task]):
            np.add.at(
                account.cost, run, (rates.working * (elapsed - waiting) + rates.waiting * waiting) / DAY
            )
        failed_starts, lost_work = _failed_starts(step, events)
        if step.loses_work:
            np.add.at(account.failed_starts, run, failed_starts)
            np.add.at(account.lost_work, run, lost_work)
        if losses is None:
            return
        delay = _restart_delay(step, events)
        weights = weights or PartWeights(*np.ones((2, run.size)))
        if step.sessions:
            losses.time[step.task, RESTART_DELAY] += np.sum(delay * weights.under_way)
            losses.time[step.task, FAILED_START] += np.sum(lost_work * weights.under_way)
            losses.failed_starts[step.task] += np.sum(failed_starts * weights.under_way)
        if self.schedule.tasks[step.task].task.reduced_rate:
            slow = elapsed - waiting - delay - lost_work - events.work
            losses.time[step.task, SLOW_WORK] += np.sum(slow * weights.under_way, where=events.finished)
        for cause, time in self._waiting_by_cause(step, events, weights):
            losses.time[step.task, cause] += time

    def _waiting_by_cause(
        self, step: Step, events: Events, weights: PartWeights
    ) -> Iterator[tuple[Cause, float]]:
        if self.holds:
            held = np.bincount(events.hold, (events.end - events.ready) * weights.waiting)[1:]
            yield from zip(self.holds, held.tolist(), strict=False)
        waiting = self._causes_of(step)
        # Just before a gap nobody can tell whether a calm is too short, so that time gets no cause.
        judged_until = events.end - step.look_ahead * ~events.finished
        if self.holds:
            judged_until = np.where(events.hold, events.ready, judged_until)
        times = waiting.split(events.ready, np.minimum(events.begin, judged_until), weights.waiting)
        if step.sessions:
            times += waiting.split(
                events.stop, np.minimum(events.resume, judged_until), weights.under_way, in_stops=True
            )
        yield from zip(waiting.causes, times.tolist(), strict=True)

    def _causes_of(self, step: Step) -> WaitingCauses:
        if step not in self._waiting_causes:
            self._waiting_causes[step] = WaitingCauses(step, self.schedule.task_names)
        return self._waiting_causes[step]

    @cached_property
    def paid_activities(self) -> int:
        """How many there are up to the last that has a rate. A run's cost is settled once that one ends."""
        paid = (number for number, step in enumerate(self.steps, 1) if any(self.rates[step.task]))
        return max(paid, default=0)

    def forget_causes(self) -> None:
        """Free the memory that they take. They are worked out again if more events come."""
        self._waiting_causes.clear()

    def timeline(self, events: Events, origin: int, *, with_causes: bool) -> pd.DataFrame:
        """A row for each stretch that one run spent in one state, or in waiting for one cause."""
        stretches_of: dict[tuple[int, str, str], Intervals] = defaultdict(lambda: NO_TIME)
        for index in np.flatnonzero(events.end > events.ready):
            event = events.select(np.array([index]))
            step, hold = self.steps[event.activity[0]], event.hold[0]
            for state, stretches in _states(step, event).items():
                by_cause = {"": stretches}
                if state == "waiting" and hold:
                    by_cause = {self.holds[hold - 1].name: stretches}
                elif state == "waiting" and with_causes:
                    on_calendar = self._causes_of(step).on_calendar
                    by_cause = {WEATHER: stretches - on_calendar, CALENDAR: stretches & on_calendar}
                for cause, own in by_cause.items():
                    stretches_of[event.activity[0], state, cause] |= own
        names, tasks = self.schedule.task_names, [step.task for step in self.steps]
        rows = [
            (names[tasks[activity]], tasks[activity], state, cause, start, length)
            for (activity, state, cause), stretches in stretches_of.items()
            for start, length in zip(stretches.start, stretches.lengths, strict=True)
        ]
        table = pd.DataFrame(rows, columns=["task", "task_index", "state", "cause", "start", "hours"])
        table = table.sort_values("start", ignore_index=True)
        start, lengths = table.pop("start").to_numpy(np.int64), table.pop("hours").to_numpy(np.int64)
        return (table if with_causes else table.drop(columns="cause")).assign(
            start=start.astype("datetime64[ms]"), after_hours=(start - origin) / HOUR, hours=lengths / HOUR
        )


def _between_stops(stretches: Intervals, events: Events) -> Ticks:
    return stretches.time_before(events.resume) - stretches.time_before(events.stop)


def _restart_delay(step: Step, events: Events) -> Ticks | int:
    if not step.restart_delay:
        return 0
    return _between_stops(step.restart_delays, events) + np.minimum(
        events.end - events.resume, step.restart_delay
    )


def _failing_until(step: Step, events: Events) -> Ticks:
    """The work between `begin` and this time was lost. An attempt that a gap cuts short has not failed."""
    last_chance = np.minimum(
        step.sessions.closed.start[step.sessions.locate(events.resume - 1)], events.resume
    )
    return np.where((events.stop < events.resume) & step.loses_work, last_chance, events.begin)


def _failed_starts(step: Step, events: Events) -> tuple[Ticks | int, Ticks | int]:
    """How many there were, and the time that was worked in vain."""
    if not step.loses_work:
        return 0, 0
    sessions, begin, until = step.sessions, events.begin, _failing_until(step, events)
    return sessions.locate(until) - sessions.locate(begin), sessions.time_before(
        until
    ) - sessions.time_before(begin)


def _states(step: Step, event: Events) -> dict[str, Intervals]:
    stopped = Intervals.of(event.stop, event.resume)
    waiting = Intervals.of(event.ready, event.begin) | (stopped - step.full_sessions)
    last_delay = Intervals.of(event.resume, np.minimum(event.resume + step.restart_delay, event.end))
    delay = (stopped & step.restart_delays) | last_delay
    failed = Intervals.of(event.begin, _failing_until(step, event)) - waiting
    working = Intervals.of(event.ready, event.end) - waiting - delay - failed
    reduced = step.clock.rate[:-1] < 1
    slow = working & Intervals.of(step.clock.time[:-1][reduced], step.clock.time[1:][reduced])
    return {
        "waiting": waiting,
        RESTART_DELAY.name: delay,
        FAILED_START.name: failed,
        SLOW_WORK.name: slow,
        "working": working - slow,
    }

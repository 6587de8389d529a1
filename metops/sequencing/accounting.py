"""The event log becomes time, cost and causes, whichever engine wrote it.

Events are entered a few at a time and then dropped, so memory does not grow as tasks × runs.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from metops.core.clock import DAY
from metops.core.types import Ticks
from metops.sequencing.causes import (
    FAILED_START,
    RESTART_DELAY,
    SLOW_WORK,
    STOPPING,
    Cause,
    WaitingCauses,
)
from metops.sequencing.event_weights import PartWeights
from metops.sequencing.events import Events
from metops.sequencing.exposure import Exposure
from metops.sequencing.losses import LossBasis, Losses
from metops.sequencing.schedule import Schedule
from metops.sequencing.steps import Step
from metops.sequencing.stops import between_stops, failed_attempts, restart_time, stop_count
from metops.weather.study_weather import Weather


class Rates(NamedTuple):
    """What a day of a task costs."""

    working: float
    waiting: float


class Account:
    """Sums of events, with an entry for each run. Times are in ticks."""

    def __init__(self, runs: int) -> None:
        self.elapsed, self.failed_starts, self.lost_work = np.zeros((3, runs), np.int64)
        self.cost, self.worst_sea = np.zeros((2, runs))
        self.reached, self.censored = np.zeros((2, runs), bool)

    def add(self, other: "Account") -> None:
        for name in ("elapsed", "failed_starts", "lost_work", "cost", "reached", "censored"):
            np.add(getattr(self, name), getattr(other, name), out=getattr(self, name))
        np.maximum(self.worst_sea, other.worst_sea, out=self.worst_sea)


class Accountant:
    """Reads the events of one schedule.

    Holds 1, 2, ... are its interruptions and then the other `holds`. Those that come `before_beginning` the sequence
    are neither paid for nor lost time.
    """

    def __init__(
        self,
        schedule: Schedule,
        steps: Sequence[Step],
        weather: Weather,
        rates: Sequence[Rates],
        holds: Sequence[Cause] = (),
        before_beginning: Sequence[int] = (),
    ) -> None:
        self.schedule, self.steps, self.rates = schedule, steps, rates
        self._before_beginning, self.exposure = before_beginning, Exposure(schedule, weather)
        self.holds = [*(Cause(each.name, each.name) for each in schedule.interruptions), *holds]
        numbers = {step: number for number, step in enumerate(dict.fromkeys(steps))}
        self._step_numbers = np.array([numbers[step] for step in steps], np.uint16)
        self._waiting_causes: dict[Step, WaitingCauses] = {}

    def in_parts(self, events: Events) -> Iterator[Events]:
        """Any events, in the parts that `enter` takes."""
        numbers = self._step_numbers[events.activity]
        if (numbers == numbers[0]).all():
            yield events
            return
        order = np.argsort(numbers, kind="stable")
        for part in np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1):
            yield events.select(part)

    def step_of(self, events: Events) -> Step:
        return self.steps[events.activity[0]]

    def enter(
        self, events: Events, account: Account, losses: Losses | None = None, basis: LossBasis | None = None
    ) -> None:
        """`events` are all of one step. `losses` need their `basis`."""
        step, run, elapsed = self.step_of(events), events.run, events.end - events.ready
        waiting = events.begin - events.ready
        if step.sessions:
            waiting += events.resume - events.stop - between_stops(step.full_sessions, events)
        np.add.at(account.elapsed, run, elapsed)
        account.reached[run[events.reached]] = account.censored[run[~events.finished]] = True
        if any(rates := self.rates[step.task]):
            paid_waiting = waiting - self.time_not_begun(events)
            np.add.at(
                account.cost, run, (rates.working * (elapsed - waiting) + rates.waiting * paid_waiting) / DAY
            )
        failed_starts, lost_work = failed_attempts(step, events)
        if step.loses_work:
            np.add.at(account.failed_starts, run, failed_starts)
            np.add.at(account.lost_work, run, lost_work)
        if losses is None or basis is None:
            return
        delay, stops = restart_time(step, events), stop_count(step, events)
        weights = PartWeights(*np.ones((2, run.size)))
        if basis.weights:
            weights = basis.weights.of_events(events, basis.starts, step.look_ahead)
        if step.sessions:
            for cause, time in (
                (RESTART_DELAY, delay),
                (STOPPING, stops * step.stop_delay),
                (FAILED_START, lost_work),
            ):
                losses.time[step.task, cause] += np.sum(time * weights.under_way)
            losses.failed_starts[step.task] += np.sum(failed_starts * weights.under_way)
            losses.stops[step.task] += np.sum(stops * weights.under_way)
        if step.clock.is_slowed:
            slow = elapsed - waiting - delay - stops * step.stop_delay - lost_work - events.work
            losses.time[step.task, SLOW_WORK] += np.sum(slow * weights.under_way, where=events.finished)
        if step.closures:
            left = events.ready + self.time_not_begun(events)
            trips = np.searchsorted(step.closures.start, events.end) - np.searchsorted(
                step.closures.start, left
            )
            losses.shelter_trips[step.task] += np.sum(trips * weights.waiting)
        self.exposure.enter(events, account.worst_sea)
        self._enter_waiting(step, events, weights, losses, basis)

    def time_not_begun(self, events: Events) -> Ticks | int:
        """Of each event, the time in which its sequence had yet to begin."""
        if not self._before_beginning:
            return 0
        return (events.end - events.ready) * np.isin(events.hold, self._before_beginning)

    def work_done(self, events: Events) -> Ticks:
        """By events of one step, also if they were cut short; slow working then counts at full speed."""
        step, done, cut = self.step_of(events), events.work.copy(), events.select(~events.finished)
        busy = (cut.stop - cut.begin) + between_stops(step.full_sessions, cut) + (cut.end - cut.resume)
        in_vain = (
            restart_time(step, cut) + stop_count(step, cut) * step.stop_delay + failed_attempts(step, cut)[1]
        )
        done[~events.finished] = np.minimum(busy - in_vain, cut.work)
        return done

    def _enter_waiting(
        self, step: Step, events: Events, weights: PartWeights, losses: Losses, basis: LossBasis
    ) -> None:
        # Just before a gap nobody can tell whether a calm is too short, so that time gets no cause.
        at_a_gap = ~events.finished if basis.ended is None else ~events.finished & ~basis.ended[events.run]
        judged_until = events.end - step.look_ahead * at_a_gap
        if self.holds:
            judged_until = np.where(events.hold, events.ready, judged_until)
            held_until = np.where(events.hold, events.end - self.time_not_begun(events), events.ready)
            for month, which, start, end in _by_month(events.run, events.ready, held_until, basis):
                held = np.bincount(events.hold[which], (end - start) * weights.waiting[which])[1:]
                losses.add_waiting(step.task, month, zip(self.holds, held.tolist(), strict=False))
        waiting = self.causes_of(step)
        waits = [(events.ready, events.begin, weights.waiting, False)]
        if step.sessions:
            waits.append((events.stop, events.resume, weights.under_way, True))
        for first, last, weight, in_stops in waits:
            for month, which, start, end in _by_month(
                events.run, first, np.minimum(last, judged_until), basis
            ):
                times = waiting.split(start, end, weight[which], in_stops=in_stops)
                losses.add_waiting(step.task, month, zip(waiting.causes, times.tolist(), strict=True))

    def causes_of(self, step: Step) -> WaitingCauses:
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


def _by_month(
    run: Ticks, start: Ticks, end: Ticks, basis: LossBasis
) -> Iterator[tuple[int, Ticks | slice, Ticks, Ticks]]:
    """For each month of a dated plan: which of some stretches of runs touch it, and their parts in it."""
    if (edges := basis.month_edges) is None:
        yield 0, slice(None), start, end
        return
    real = np.flatnonzero(end > start)
    origin, start, end = basis.starts[run[real]], start[real], end[real]
    first, last = (np.searchsorted(edges, times - origin, "right") - 1 for times in (start, end - 1))
    for month in range(first.min(initial=edges.size), last.max(initial=-1) + 1):
        if (own := np.flatnonzero((first <= month) & (month <= last))).size:
            begins, ends = origin[own] + edges[month], origin[own] + edges[month + 1]
            yield month, real[own], np.maximum(start[own], begins), np.minimum(end[own], ends)

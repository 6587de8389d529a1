"""One sequence, run on the sequencer from many starts."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from metops.core.types import Mask, Ticks
from metops.models.campaign.starts import BackToBack, StartRule, as_booked, check_run_count
from metops.sequencing.accounting import Account, Accountant, Losses, Rates
from metops.sequencing.durations import WorkDraws
from metops.sequencing.event_weights import EventWeights
from metops.sequencing.events import Events, new_log
from metops.sequencing.plan import fresh_guesses, pack
from metops.sequencing.schedule import Schedule
from metops.sequencing.sequencer import advance, back_to_back
from metops.sequencing.steps import build_steps
from metops.weather.study_weather import Weather

_RUNS_AT_ONCE = 20_000  # so that they stay in the processor's cache
_ACCOUNT_ENTRIES_AT_ONCE = 5_000_000  # tasks times runs


class RunEnds(NamedTuple):
    elapsed: Ticks  # until the end, or until the run was censored
    censored: Mask


class OperationRuns:
    def __init__(
        self, schedule: Schedule, weather: Weather, rates: Sequence[Rates], rule: StartRule, seed: int
    ) -> None:
        self.schedule, self.weather, self.steps = schedule, weather, build_steps(schedule, weather)
        self.accountant = Accountant(schedule, self.steps, rates)
        self._plan = pack(schedule.activities, self.steps)
        self._draws, self._guesses = WorkDraws(self._plan, seed), fresh_guesses(self._plan)
        self._activities = range(len(schedule.activities))
        self.starts = self._back_to_back() if isinstance(rule, BackToBack) else rule.times(weather)
        self.booked, self.basis = as_booked(rule, self.starts, weather)
        largest_group = max(activity.linked for activity in schedule.activities)
        self._runs_at_once = min(_RUNS_AT_ONCE, self._draws.runs_at_once(range(largest_group)))
        self._kept: list[Account] = []  # those of all the tasks, if they are few

    def _back_to_back(self) -> Ticks:
        known = self.weather.known.closed
        most = self.weather.known.total // self.schedule.duration + len(known)
        check_run_count(most)
        batch = min(most, self._draws.runs_at_once(self._activities))
        found, time, count = list[Ticks](), self.weather.start, batch
        while count == batch:
            work, stride = self._draws.work(
                self._activities, range(len(found) * batch, (len(found) + 1) * batch)
            )
            starts = np.empty(batch, np.int64)
            count, time = back_to_back(
                self._plan, work, stride, known.start, known.end, time, self._guesses, starts
            )
            found.append(starts[:count])
        return np.concatenate(found)

    def _advance(
        self, activities: range, time: Ticks, first_run: int, logged: Collection[int]
    ) -> Iterator[Events]:
        """Move consecutive runs on through some activities, in place. Gives the events of the `logged` tasks."""
        for offset in range(0, time.size, self._runs_at_once):
            part, first = time[offset : offset + self._runs_at_once], first_run + offset
            for number in activities:
                activity = self.schedule.activities[number]
                group = range(number, number + max(activity.linked, 1))
                work, stride = self._draws.work(group, range(first, first + part.size))
                log = new_log(part.size if activity.task in logged else 0)
                advance(self._plan, number, first, part, work, stride, self._guesses, log)
                if log.size:
                    yield Events.read(log, self._horizons)

    def _skip(self, activities: range, time: Ticks, first_run: int = 0) -> None:
        list(self._advance(activities, time, first_run, logged=()))

    @cached_property
    def _horizons(self) -> Ticks:
        return self.weather.known.end_of(self.starts)

    @cached_property
    def ends(self) -> RunEnds:
        return self._ends_of(self._activities)

    @cached_property
    def paid_ends(self) -> RunEnds:
        """Of the work up to the last task that has a rate."""
        paid = range(self.accountant.paid_activities)
        return self.ends if paid == self._activities else self._ends_of(paid)

    def _ends_of(self, activities: range) -> RunEnds:
        """The quick way, with no log."""
        ends = RunEnds(np.empty_like(self.starts), np.empty(self.starts.size, bool))
        for first in range(0, self.starts.size, self._runs_at_once):
            part = slice(first, first + self._runs_at_once)
            time = self.starts[part].copy()
            earliest, latest = self.weather.known.end_of(time[[0, -1]])
            horizons = latest if earliest == latest else self.weather.known.end_of(time)
            self._skip(activities, time, first)
            ends.elapsed[part], ends.censored[part] = (
                np.minimum(time, horizons) - self.starts[part],
                time > horizons,
            )
        return ends

    def first_never_finished(self) -> int:
        """The first activity that no run finishes, or else the last."""
        time = self.starts.copy()
        for number in self._activities:
            self._skip(range(number, number + 1), time)
            if (time > self._horizons).all():
                break
        return number

    def work(self, task: int | None = None) -> Ticks:
        """What each run has to do, in all or in one task."""
        own = (number for number, each in enumerate(self.schedule.activities) if task in (None, each.task))
        return self._draws.total(own, self.starts.size)

    @cached_property
    def totals(self) -> tuple[Account, Losses]:
        """Of the whole sequence."""
        whole, losses, tasks = Account(self.starts.size), Losses(), range(len(self.schedule.tasks))
        for account in self._enter(tasks, losses):
            whole.add(account)
            if len(tasks) <= self._tasks_at_once:
                self._kept.append(account)
        return whole, losses

    @cached_property
    def _event_weights(self) -> EventWeights | None:
        return EventWeights.of(self.starts, self.weather.known, self.basis.cover, self.schedule.duration)

    def task_accounts(self, tasks: range) -> Iterable[Account]:
        return self._kept[tasks.start : tasks.stop] or self._enter(tasks)

    @property
    def _tasks_at_once(self) -> int:
        return max(_ACCOUNT_ENTRIES_AT_ONCE // max(self.starts.size, 1), 1)

    def _enter(self, tasks: range, losses: Losses | None = None) -> Iterator[Account]:
        """An account for each task. Only a few are held at a time, so a repeated block may be run again."""
        order = [activity.task for activity in self.schedule.activities]
        last_activity = {task: activity for activity, task in enumerate(order)}
        time, reached = self.starts.copy(), 0
        for offset in range(0, len(tasks), self._tasks_at_once):
            accounts = {task: Account(time.size) for task in tasks[offset : offset + self._tasks_at_once]}
            first, last = order.index(min(accounts)), max(last_activity[task] for task in accounts)
            self._skip(range(reached, first), time)
            reached = first
            for events in self._advance(range(first, last + 1), time.copy(), 0, accounts):
                weights = None
                if losses and self._event_weights:
                    step = self.accountant.step_of(events)
                    weights = self._event_weights.of_events(events, self.starts, step.look_ahead)
                self.accountant.enter(events, accounts[order[events.activity[0]]], losses, weights)
            self.accountant.forget_causes()
            while accounts:
                yield accounts.pop(min(accounts))

    def events_of(self, run: int) -> Events:
        time = self.starts[run : run + 1].copy()
        parts = self._advance(self._activities, time, run, range(len(self.schedule.tasks)))
        return Events._make(map(np.concatenate, zip(*parts, strict=True)))

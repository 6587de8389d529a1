"""One sequence, run on the sequencer from many starts."""

from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from metops.core.types import Mask, Ticks
from metops.models.campaign.starts import BackToBack, StartRule, check_run_count
from metops.sequencing.accounting import Account, Accountant, Losses, Rates
from metops.sequencing.durations import WorkDraws
from metops.sequencing.events import Events, Log, new_log
from metops.sequencing.plan import fresh_guesses, pack
from metops.sequencing.schedule import Schedule
from metops.sequencing.sequencer import advance, back_to_back
from metops.sequencing.steps import build_steps
from metops.weather.study_weather import Weather

_RUNS_AT_ONCE = 32_768  # so that they stay in the processor's cache
_ACCOUNT_ENTRIES_AT_ONCE = 4_000_000  # tasks times runs
_NO_LOG = new_log(0)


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
        self._horizons = weather.known.end_of(self.starts)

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
        self, activity: int, time: Ticks, first_run: int = 0, *, logged: bool = False
    ) -> Iterator[Log]:
        """Move consecutive runs on through one activity, in place and a part of them at a time."""
        group = range(activity, activity + max(self.schedule.activities[activity].linked, 1))
        at_once = min(_RUNS_AT_ONCE, self._draws.runs_at_once(group))
        for offset in range(0, time.size, at_once):
            part, first = time[offset : offset + at_once], first_run + offset
            work, stride = self._draws.work(group, range(first, first + part.size))
            log = new_log(part.size) if logged else _NO_LOG
            advance(self._plan, activity, first, part, work, stride, self._guesses, log)
            yield log

    def _skip(self, activities: range, time: Ticks) -> None:
        for first in range(0, time.size, _RUNS_AT_ONCE):
            for activity in activities:
                for _ in self._advance(activity, time[first : first + _RUNS_AT_ONCE], first):
                    pass

    def events(
        self, activities: range, time: Ticks, tasks: Collection[int], first_run: int = 0
    ) -> Iterator[Events]:
        """Move runs on through some activities, and give the events of `tasks` as they are made."""
        for activity in activities:
            is_wanted = self.schedule.activities[activity].task in tasks
            for log in self._advance(activity, time, first_run, logged=is_wanted):
                if is_wanted:
                    yield Events.read(log, self._horizons)

    @cached_property
    def ends(self) -> RunEnds:
        """The quick way, with no log."""
        time = self.starts.copy()
        self._skip(self._activities, time)
        return RunEnds(np.minimum(time, self._horizons) - self.starts, time > self._horizons)

    @property
    def lost(self) -> Ticks:
        return self.ends.elapsed - self._draws.total(self._activities, self.starts.size)

    @cached_property
    def totals(self) -> tuple[Account, Losses]:
        """Of the whole sequence."""
        account, losses, time = Account(self.starts.size), Losses(), self.starts.copy()
        last_use = {step: activity for activity, step in enumerate(self.steps)}
        for activity, step in enumerate(self.steps):
            for events in self.events(range(activity, activity + 1), time, [step.task]):
                self.accountant.enter(events, account, losses)
            if last_use[step] == activity:
                self.accountant.forget(step)
        return account, losses

    def task_accounts(self, tasks: range) -> Iterator[Account]:
        """One for each task. Only a few are held at a time, so the tasks of a repeated block may be run again."""
        order = [activity.task for activity in self.schedule.activities]
        last_activity = {task: activity for activity, task in enumerate(order)}
        at_once = max(_ACCOUNT_ENTRIES_AT_ONCE // max(self.starts.size, 1), 1)
        time, reached = self.starts.copy(), 0
        for offset in range(0, len(tasks), at_once):
            accounts = {task: Account(self.starts.size) for task in tasks[offset : offset + at_once]}
            first, last = order.index(min(accounts)), max(last_activity[task] for task in accounts)
            self._skip(range(reached, first), time)
            reached = first
            for events in self.events(range(first, last + 1), time.copy(), accounts):
                self.accountant.enter(events, accounts[order[events.activity[0]]])
            while accounts:
                yield accounts.pop(min(accounts))

    def events_of(self, run: int) -> Events:
        time = self.starts[run : run + 1].copy()
        parts = self.events(self._activities, time, range(len(self.schedule.tasks)), run)
        return Events._make(map(np.concatenate, zip(*parts, strict=True)))

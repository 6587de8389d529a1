"""One sequence, run on the sequencer from many starts."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import groupby

import numpy as np

from metops.core.draws import seed_key
from metops.core.types import Floats, Ticks
from metops.models.campaign.run_starts import RunEnds, RunStarts
from metops.models.campaign.starts import check_run_count
from metops.sequencing.accounting import Account, Accountant, Rates
from metops.sequencing.durations import new_source, total_work
from metops.sequencing.events import Events, new_log
from metops.sequencing.interruption_clocks import new_clocks
from metops.sequencing.losses import Losses
from metops.sequencing.outline import Moment
from metops.sequencing.plan import fresh_guesses, pack
from metops.sequencing.schedule import Schedule
from metops.sequencing.sequencer import RunStates, Workspace, advance, back_to_back
from metops.sequencing.step_builder import build_steps
from metops.weather.study_weather import Weather

_RUNS_AT_ONCE = 20_000  # so that they stay in the processor's cache
_EVENTS_AT_ONCE = 40_000
_ACCOUNT_ENTRIES_AT_ONCE = 5_000_000  # tasks times runs


class SequenceInWeather:
    """A schedule that is ready to be run from any start."""

    def __init__(self, schedule: Schedule, weather: Weather, rates: Sequence[Rates], seed: int) -> None:
        self.schedule, self.weather, self.steps = schedule, weather, build_steps(schedule, weather)
        self.accountant, self.seed = Accountant(schedule, self.steps, weather, rates), seed
        self.plan = pack(schedule.activities, self.steps)
        self._seed_key = seed_key(seed) if schedule.is_random else None
        self._workspace = Workspace(
            self.plan.activities["duration"].copy(),
            np.empty(_RUNS_AT_ONCE, np.int64),
            new_source(),
            fresh_guesses(self.plan),
        )

    def states_at(self, starts: Ticks, first_run: int = 0) -> RunStates:
        clocks = new_clocks(self.plan, starts.size)
        return RunStates(first_run, starts.copy(), clocks, np.zeros_like(starts))

    def back_to_back(self) -> Ticks:
        """The starts of runs that follow each other."""
        known = self.weather.known.closed
        check_run_count(self.weather.known.total // self.schedule.duration + len(known))
        state, found, count = self.states_at(np.array([self.weather.start])), list[Ticks](), _RUNS_AT_ONCE
        while count == _RUNS_AT_ONCE:
            starts, state = np.empty(count, np.int64), state._replace(first=len(found) * count)
            count = back_to_back(
                self.plan, self._seed_key, known.start, known.end, state, self._workspace, new_log(0), starts
            )
            found.append(starts[:count])
        return np.concatenate(found)

    def skip(self, activities: range, runs: RunStates) -> None:
        """Move runs on through some activities, in place."""
        for first in range(0, runs.time.size if activities else 0, _RUNS_AT_ONCE):
            part = runs.part(first, first + _RUNS_AT_ONCE)
            advance(
                self.plan,
                self._seed_key,
                activities.start,
                activities.stop,
                part,
                self._workspace,
                new_log(0),
            )

    def events(self, activities: range, runs: RunStates, horizons: Ticks) -> Iterator[Events]:
        """The same, with their events, a few at a time."""
        for first in range(0, runs.time.size, _RUNS_AT_ONCE):
            part = runs.part(first, first + _RUNS_AT_ONCE)
            at_once = _EVENTS_AT_ONCE // part.time.size
            for offset in range(0, len(activities), at_once):
                some = activities[offset : offset + at_once]
                log = new_log(len(some) * part.time.size * (1 + len(self.schedule.interruptions)))
                count = advance(self.plan, self._seed_key, some.start, some.stop, part, self._workspace, log)
                yield Events.read(log[:, :count], horizons)


class OperationRuns:
    def __init__(self, sequence: SequenceInWeather, starts: RunStarts) -> None:
        self.sequence, self.starts = sequence, starts.times
        self.schedule, self.weather, self.steps = sequence.schedule, sequence.weather, sequence.steps
        self.accountant, self._run_starts = sequence.accountant, starts
        self._activities = range(len(self.schedule.activities))
        self._kept: list[Account] = []  # those of all the tasks, if they are few

    @cached_property
    def _horizons(self) -> Ticks:
        return self.weather.known.end_of(self.starts)

    @cached_property
    def _ends_and_drawn(self) -> tuple[RunEnds, Ticks]:
        return self._ends_of(self._activities)

    @property
    def ends(self) -> RunEnds:
        return self._ends_and_drawn[0]

    @cached_property
    def paid_ends(self) -> RunEnds:
        """Of the work up to the last task that has a rate."""
        paid = range(self.accountant.paid_activities)
        return self.ends if paid == self._activities else self._ends_of(paid)[0]

    def _ends_of(self, activities: range) -> tuple[RunEnds, Ticks]:
        """The quick way, with no log. Also gives the work that each run drew."""
        drawn = np.empty_like(self.starts)
        ends = RunEnds(np.empty_like(self.starts), np.empty(self.starts.size, bool))
        for first in range(0, self.starts.size, _RUNS_AT_ONCE):
            part = slice(first, first + _RUNS_AT_ONCE)
            starts = self.starts[part]
            earliest, latest = self.weather.known.end_of(starts[[0, -1]])
            horizons = latest if earliest == latest else self.weather.known.end_of(starts)
            self.sequence.skip(activities, runs := self.sequence.states_at(starts, first))
            ends.elapsed[part], ends.censored[part] = RunEnds.at(runs.time, starts, horizons)
            drawn[part] = runs.drawn
        return ends, drawn

    def moments(self, wanted: Sequence[Moment]) -> Iterator[tuple[list[Moment], RunEnds]]:
        """When each run reaches each of them. Those that are the same instant come together."""
        alike = defaultdict[tuple[int, bool], list[Moment]](list)
        for moment in wanted:
            entry, is_an_end = moment.entry, moment.passes > 0
            alike[entry.ends[moment.passes - 1] if is_an_end else entry.begins[0], is_an_end].append(moment)
        runs, reached = self.sequence.states_at(self.starts), 0
        for (activity, is_an_end), moments in sorted(alike.items()):
            self.sequence.skip(range(reached, activity + is_an_end), runs)
            times, reached = runs.time, activity + is_an_end
            if not is_an_end:
                times, reached = np.empty_like(self.starts), activity + 1
                for events in self.sequence.events(range(activity, reached), runs, self._horizons):
                    work = events.work > 0
                    times[events.run[work]] = events.has_begun_at[work]
            yield moments, RunEnds.at(times, self.starts, self._horizons)

    def first_never_finished(self) -> int:
        """The first activity that no run finishes, or else the last."""
        runs = self.sequence.states_at(self.starts)
        for number in self._activities:
            self.sequence.skip(range(number, number + 1), runs)
            if (runs.time > self._horizons).all():
                break
        return number

    def work(self, task: int | None = None) -> Ticks:
        """What each run has to do, in all or in one task."""
        if task is None and self.schedule.is_random:
            return self._ends_and_drawn[1]
        own = self._activities if task is None else self.schedule.passes_of[task]
        return total_work(self.sequence.plan, own, self.sequence.seed, self.starts.size)

    @cached_property
    def totals(self) -> tuple[Account, Losses]:
        """Of the whole sequence."""
        whole, losses, tasks = Account(self.starts.size), Losses(), range(len(self.schedule.tasks))
        for account in self._enter(tasks, losses):
            whole.add(account)
            if len(tasks) <= self._tasks_at_once:
                self._kept.append(account)
        return whole, losses

    def costs(self) -> Floats:
        """Of each run's tasks, found quickly where nothing else is asked."""
        whole, runs = Account(self.starts.size), self.sequence.states_at(self.starts)
        for events in self.sequence.events(range(self.accountant.paid_activities), runs, self._horizons):
            for part in self.accountant.in_parts(events):
                self.accountant.enter(part, whole)
        return whole.cost

    def worst_seas(self, most: int) -> Floats:
        """The highest Hs that each of some evenly spread runs waits in, found quickly."""
        starts = self.starts[np.linspace(0, self.starts.size - 1, min(most, self.starts.size)).astype(int)]
        runs, worst = self.sequence.states_at(starts), np.zeros(starts.size)
        for events in self.sequence.events(self._activities, runs, self.weather.known.end_of(starts)):
            self.accountant.exposure.enter(events, worst)
        return worst

    def task_accounts(self, tasks: range) -> Iterable[Account]:
        return self._kept[tasks.start : tasks.stop] or self._enter(tasks)

    @property
    def _tasks_at_once(self) -> int:
        return max(_ACCOUNT_ENTRIES_AT_ONCE // max(self.starts.size, 1), 1)

    def _enter(self, tasks: range, losses: Losses | None = None) -> Iterator[Account]:
        """An account for each task. Only a few are held at a time, so a repeated block may be run again."""
        basis = self._run_starts.loss_basis(self.weather, self.schedule.duration) if losses else None
        runs, reached, passes = self.sequence.states_at(self.starts), 0, self.schedule.passes_of
        for offset in range(0, len(tasks), self._tasks_at_once):
            accounts = {
                task: Account(self.starts.size) for task in tasks[offset : offset + self._tasks_at_once]
            }
            first, last = passes[min(accounts)][0], max(passes[task][-1] for task in accounts)
            self.sequence.skip(range(reached, first), runs)
            reached = first
            for events in self._events_of_tasks(range(first, last + 1), runs.copy(), accounts):
                for part in self.accountant.in_parts(events):
                    self.accountant.enter(part, accounts[self.accountant.step_of(part).task], losses, basis)
            self.accountant.forget_causes()
            while accounts:
                yield accounts.pop(min(accounts))

    def _events_of_tasks(self, activities: range, runs: RunStates, tasks: Container[int]) -> Iterator[Events]:
        for is_wanted, numbers in groupby(activities, lambda number: self.steps[number].task in tasks):
            first, *others = numbers
            stretch = range(first, first + 1 + len(others))
            if is_wanted:
                yield from self.sequence.events(stretch, runs, self._horizons)
            else:
                self.sequence.skip(stretch, runs)

    def events_of(self, run: int) -> Events:
        state = self.sequence.states_at(self.starts[run : run + 1], run)
        parts = self.sequence.events(self._activities, state, self._horizons)
        return Events._make(map(np.concatenate, zip(*parts, strict=True)))

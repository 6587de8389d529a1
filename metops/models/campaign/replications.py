"""A sequence run from many starts."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from metops.core.clock import LONGEST_DURATION
from metops.core.types import Mask, Ticks
from metops.models.campaign.starts import BackToBack, StartRule, check_run_count
from metops.sequencing.sequencer import advance, back_to_back, fresh_guesses, pack
from metops.sequencing.steps import Step, StepBuilder
from metops.sequencing.tasks import Entry
from metops.weather.study_weather import Weather

_DRAWS_AT_ONCE = 1_000_000
_RUNS_AT_ONCE = 32_768  # so that they stay in the processor's cache from step to step


class Passage(NamedTuple):
    """How the runs went through one step. No time is later than the run's censoring."""

    step: Step
    work: Ticks
    ready: Ticks
    begin: Ticks
    stop: Ticks  # the first stop
    resume: Ticks  # the last restart
    end: Ticks
    reached: Mask
    finished: Mask

    @property
    def failing_until(self) -> Ticks:
        """The work between `begin` and this time was lost. An attempt that a gap cuts short has not failed."""
        sessions = self.step.sessions
        last_chance = np.minimum(sessions.closed.start[sessions.locate(self.resume - 1)], self.resume)
        return np.where((self.stop < self.resume) & self.step.loses_work, last_chance, self.begin)


class OperationRuns:
    def __init__(self, entries: Sequence[Entry], weather: Weather, rule: StartRule, seed: int) -> None:
        builder = StepBuilder(entries, weather)
        self.weather, self.seed = weather, seed
        self.tasks, self.sequence = builder.tasks, builder.sequence
        rows = {step: row for row, step in enumerate(dict.fromkeys(self.sequence))}
        self._plan = pack(list(rows))
        self._order = np.array([rows[step] for step in self.sequence], np.int64)
        self.starts = self._back_to_back() if isinstance(rule, BackToBack) else rule.times(weather)

    @property
    def is_random(self) -> bool:
        return any(listed.task.cov for listed in self.tasks)

    def _streams(self) -> Iterator[np.random.Generator | None]:
        """A stream for each random step, so that a run's draws survive changes to the other tasks."""
        turns = [0] * len(self.tasks)
        for step in self.sequence:
            turns[step.owner] += 1
            yield np.random.default_rng([self.seed, step.owner, turns[step.owner]]) if step.task.cov else None

    def _back_to_back(self) -> Ticks:
        known = self.weather.known.closed
        most = self.weather.known.total // sum(step.duration for step in self.sequence) + len(known)
        check_run_count(most)
        batch = max(min(most, _DRAWS_AT_ONCE // len(self.sequence)), 1)
        streams, guesses = list(self._streams()), fresh_guesses(self._plan)
        work = np.empty((len(self.sequence), batch), np.int64)
        found, time, count = [], self.weather.start, batch
        while count == batch:
            for row, step, stream in zip(work, self.sequence, streams, strict=True):
                row[:] = drawn_work(step, stream, batch)
            starts = np.empty(batch, np.int64)
            count, time = back_to_back(
                self._plan, self._order, work, known.start, known.end, time, guesses, starts
            )
            found.append(starts[:count])
        return np.concatenate(found)

    @cached_property
    def _outcome(self) -> tuple[Ticks, Mask, Ticks]:
        """Each run's elapsed time, whether it is censored, and its work if that is random."""
        count, guesses, no_marks = self.starts.size, fresh_guesses(self._plan), np.empty((3, 0), np.int64)
        elapsed, censored = np.empty(count, np.int64), np.empty(count, bool)
        total_work = np.zeros(count if self.is_random else 0, np.int64)
        steps = list(zip(self._order.tolist(), self.sequence, self._streams(), strict=True))
        for first in range(0, count, _RUNS_AT_ONCE):
            part = slice(first, first + _RUNS_AT_ONCE)
            time, horizon = self.starts[part].copy(), self.weather.known.end_of(self.starts[part])
            for row, step, stream in steps:
                work = drawn_work(step, stream, time.size)
                advance(self._plan, row, time, work, guesses[row], no_marks)
                total_work[part] += work
            censored[part] = time > horizon
            elapsed[part] = np.minimum(time, horizon) - self.starts[part]
        return elapsed, censored, total_work

    @property
    def elapsed(self) -> Ticks:
        """Until the end, or until the run was censored."""
        return self._outcome[0]

    @property
    def censored(self) -> Mask:
        return self._outcome[1]

    @property
    def lost(self) -> Ticks:
        return self.elapsed - (
            self._outcome[2] if self.is_random else sum(step.duration for step in self.sequence)
        )

    def passages(self, which: slice = slice(None)) -> Iterator[Passage]:
        """Run again, step by step and in detail. Only one step is held at a time."""
        time, horizon = self.starts[which].copy(), self.weather.known.end_of(self.starts[which])
        guesses = fresh_guesses(self._plan)
        for row, step, stream in zip(self._order.tolist(), self.sequence, self._streams(), strict=True):
            work = drawn_work(step, stream, self.starts.size)[which if stream else slice(None)]
            ready, reached = np.minimum(time, horizon), time <= horizon
            marks = np.empty((3, time.size), np.int64)
            advance(self._plan, row, time, work, guesses[row], marks)
            begin, stop, resume = np.minimum(marks, horizon, out=marks)
            yield Passage(
                step, work, ready, begin, stop, resume, np.minimum(time, horizon), reached, time <= horizon
            )


def drawn_work(step: Step, stream: np.random.Generator | None, runs: int) -> Ticks:
    """The step's duration or, for a random wait, a lognormal one for each run."""
    if stream is None:
        return np.array([step.duration], np.int64)
    variance = math.log1p(step.task.cov**2)
    drawn = stream.lognormal(math.log(step.duration) - variance / 2, math.sqrt(variance), runs)
    return np.clip(np.rint(drawn), 1, LONGEST_DURATION).astype(np.int64)

"""Parallel sequences run from many starts."""

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from metops.core.clock import DAY, HOUR, NEVER
from metops.core.errors import KeyedError
from metops.core.progress import Progress
from metops.core.types import Floats, Mask, Ticks
from metops.models.campaign.itinerary import Pool
from metops.models.campaign.net_builder import Line, build_net, draw_name, stage_count
from metops.models.campaign.parallel_accounting import Ledger, Schedule
from metops.models.campaign.parallel_inputs import ParallelInput
from metops.models.campaign.replications import drawn_work
from metops.models.campaign.spans import refuse_deadlock, spans_of
from metops.models.campaign.starts import AtInterval, BackToBack
from metops.petri.batches import batches
from metops.petri.experiment import Batch, Experiment
from metops.sequencing.steps import Step
from metops.weather.study_weather import Weather

MOST_LEGS = 2_000_000_000  # over all runs
MOST_RESULTS = 50_000_000  # runs times sequences
MOST_BACK_TO_BACK = 1_000_000  # these cannot share the cores
_DRAWS_AT_ONCE = 4_000_000
_NO_CHECKPOINTS = np.zeros(0, np.int64)


def perfect_duration(study: ParallelInput, lines: list[Line]) -> int:
    """With no weather, and random waits at their means. It finds the deadlocks that need no bad luck."""
    batch = Experiment.over(build_net(study, lines, None), NEVER - 1, _NO_CHECKPOINTS, seed=0).run(0, 1)
    lasts = [spans.last_of_each_run() for spans in spans_of(batch, lines)]
    refuse_deadlock(lines, lasts, None)
    return max(int(last.start[0]) for last in lasts)


class Outcome(NamedTuple):
    """The first four have a row for each run and a column for each line. The next two are each line's `Books`."""

    elapsed: Ticks  # until the end, or until the run was censored
    finished: Mask
    work: Ticks
    cost: Floats
    stages: list[Floats]
    weather: list[Floats]
    hired: Ticks  # [run, priced resource]


class ParallelRuns:
    def __init__(self, study: ParallelInput, lines: list[Line], weather: Weather) -> None:
        self.study, self.lines, self.weather = study, lines, weather
        self.schedules = [Schedule(line.itinerary, weather, line.written) for line in lines if not line.copy]
        self.net = build_net(study, lines, weather)
        self._random = list(self._random_waits())
        self._block = max(_DRAWS_AT_ONCE // max(len(self._random), 1), 1)

    @property
    def is_random(self) -> bool:
        return bool(self._random)

    def _random_waits(self) -> Iterator[tuple[int, str, Step, list[int]]]:
        """Each one's line, variable, step and seed. The first line's seeds are those of a lone sequence."""
        for index, line in enumerate(self.lines):
            turns: Counter[int] = Counter()
            for position, leg in enumerate(line.itinerary.legs):
                if leg.is_random:
                    turns[leg.owner] += 1
                    seed = [
                        self.study.seed,
                        leg.owner,
                        turns[leg.owner],
                        *[line.written, line.copy] * bool(index),
                    ]
                    yield (
                        index,
                        draw_name(index, position),
                        self.schedules[line.written].steps_of[leg][0],
                        seed,
                    )

    def _draws(self, count: int) -> Iterator[dict[str, Ticks]]:
        """The random waits of `count` runs, a block of runs at a time."""
        streams = [(name, step, np.random.default_rng(seed)) for _, name, step, seed in self._random]
        for first in range(0, count, self._block):
            size = min(self._block, count - first)
            yield {name: drawn_work(step, stream, size) for name, step, stream in streams}

    def _experiment(self, starts: Ticks, draws: dict[str, Ticks], part: slice = slice(None)) -> Experiment:
        given = {name: work[part] / HOUR for name, work in draws.items()}
        return Experiment(self.net, starts, self.weather.known.end_of(starts), _NO_CHECKPOINTS, given=given)

    def starts(self, duration: int, progress: Progress) -> Ticks:
        """`duration` is that in perfect weather."""
        rule, known = self.study.starts, self.weather.known
        if isinstance(rule, BackToBack):
            self._check_size(known.total // duration + len(known), MOST_BACK_TO_BACK)
            return np.fromiter(self._back_to_back(progress), np.int64)
        if isinstance(rule, AtInterval):  # before the times take up memory
            self._check_size(known.total // rule.interval, MOST_RESULTS // len(self.lines))
        starts = rule.times(self.weather)
        self._check_size(starts.size, MOST_RESULTS // len(self.lines))
        return starts

    def _check_size(self, count: int, most: int) -> None:
        most = min(most, MOST_LEGS // sum(len(line.itinerary.legs) for line in self.lines))
        if count > most:
            raise KeyedError(
                f"this makes {count:,} runs; for these sequences the limit is {most:,}.",
                "Start at an interval, such as 24h, or at a longer one.",
                key=("starts",),
            )

    def _back_to_back(self, progress: Progress) -> Iterator[int]:
        weather, time, stages = self.weather, np.array([self.weather.start]), stage_count(self.lines)
        finished = {index: stages * len(line.itinerary.legs) for index, line in enumerate(self.lines)}
        for draws in self._draws(MOST_RESULTS):
            for run in range(self._block):
                if (time := weather.known.first_from(time))[0] == NEVER:
                    return
                yield int(time[0])
                progress("Days", int(time[0] - weather.start) // DAY, (weather.end - weather.start) // DAY)
                batch = self._experiment(time, draws, slice(run, run + 1)).run(0, 1, log_size=1 << 12)
                doing = {line: value for _, line, value in batch.log.tolist() if line < len(self.lines)}
                time = batch.log["time"][-1:] if doing == finished else batch.ended

    def outcome(self, starts: Ticks, scheduler: str | None, progress: Progress) -> Outcome:
        work = np.tile(self.durations(), (starts.size, 1))
        elapsed, finished, cost = (np.empty(work.shape, kind) for kind in (np.int64, bool, float))
        priced = [Pool("resource", name) for name in self.study.priced_resources]
        hired = np.zeros((starts.size, len(priced)), np.int64)
        stages: list[Any] = [0] * len(self.lines)
        weather, done = stages.copy(), 0
        for draws in self._draws(starts.size):
            block = slice(done, done + self._block)
            for index, name, step, _ in self._random:
                work[block, index] += draws[name] - step.duration
            ledger = Ledger(self.lines, self.schedules, starts[block], priced)
            with batches(
                self._experiment(starts[block], draws), ledger.starts.size, ledger, scheduler
            ) as parts:
                for part in parts:
                    rows = slice(done, done := done + part[0].cost.size)
                    for line, books in enumerate(part):
                        elapsed[rows, line], finished[rows, line] = books.elapsed, books.finished
                        cost[rows, line], hired[rows] = books.cost, np.maximum(hired[rows], books.released)
                        stages[line], weather[line] = (
                            stages[line] + books.stages,
                            weather[line] + books.weather,
                        )
                    progress("Runs", done, starts.size)
        return Outcome(elapsed, finished, work, cost, stages, weather, hired)

    def durations(self) -> Ticks:
        """Each line's own work."""
        return np.array(
            [sum(step.duration for step in self.schedules[line.written].steps) for line in self.lines]
        )

    def again(self, starts: Ticks, run: int) -> Batch:
        """One of the runs, with its log."""
        *_, draws = ({name: work[-1:] for name, work in block.items()} for block in self._draws(run + 1))
        return self._experiment(starts[run : run + 1], draws).run(0, 1)

"""What a batch of runs took and cost, and where its time went."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from metops.core.clock import DAY
from metops.core.errors import error_path
from metops.core.types import Floats, Mask, Ticks
from metops.models.campaign.itinerary import Itinerary, Leg, Pool
from metops.models.campaign.net_builder import BUSY, Line, stage_count
from metops.models.campaign.replications import Passage
from metops.models.campaign.spans import Spans, refuse_deadlock, spans_of
from metops.petri.experiment import Batch
from metops.sequencing.sequencer import advance, fresh_guesses, pack
from metops.sequencing.steps import StepBuilder
from metops.weather.study_weather import Weather


class Schedule:
    """An itinerary's steps in the weather. The kernel says when a leg began; this says what happened inside it."""

    def __init__(self, itinerary: Itinerary, weather: Weather, index: int) -> None:
        with error_path("sequences", index):
            self.steps = StepBuilder(itinerary.entries, weather).sequence
        ends = np.cumsum([leg.step_count for leg in itinerary.legs])
        self.steps_of = {
            leg: self.steps[end - leg.step_count : end] for leg, end in zip(itinerary.legs, ends, strict=True)
        }
        numbers = {leg: number for number, leg in enumerate(self.steps_of)}
        self.leg_at = np.array([numbers[leg] for leg in itinerary.legs])
        self._rows = {step: row for row, step in enumerate(dict.fromkeys(self.steps))}
        self._plan = pack(list(self._rows))

    def passages(self, leg: Leg, busy: Spans) -> Iterator[Passage]:
        """Of a leg that is no random wait."""
        time, guesses = busy.start.copy(), fresh_guesses(self._plan)
        for step in self.steps_of[leg]:
            row, work = self._rows[step], np.array([step.duration])
            ready, reached, marks = (
                np.minimum(time, busy.end),
                time <= busy.end,
                np.empty((3, time.size), np.int64),
            )
            advance(self._plan, row, time, work, guesses[row], marks)
            begin, stop, resume = np.minimum(marks, busy.end)
            yield Passage(
                step, work, ready, begin, stop, resume, np.minimum(time, busy.end), reached, time <= busy.end
            )

    def by_leg(self, spans: Spans) -> Iterator[tuple[Leg, Spans]]:
        numbers = self.leg_at[spans.position]
        order = np.argsort(numbers.astype(np.uint16), kind="stable")
        for leg, own in zip(self.steps_of, np.split(order, np.cumsum(np.bincount(numbers))), strict=False):
            if own.size:
                yield leg, spans.select(own)


class Books(NamedTuple):
    """Of one line, in ticks. The first four have an entry for each run; the others are sums over the runs."""

    elapsed: Ticks
    finished: Mask
    released: Ticks  # [run, priced resource]: when its last use ends, or the run is censored before that
    cost: Floats
    stages: Floats  # [leg, stage]
    weather: Floats  # what each task as written loses to it once the leg has what it needs


def _waiting(passage: Passage) -> Ticks:
    step = passage.step
    waiting = passage.begin - passage.ready
    if step.sessions:
        used = step.full_sessions.time_before(passage.resume) - step.full_sessions.time_before(passage.stop)
        waiting += passage.resume - passage.stop - used
    return waiting


@dataclass(frozen=True, eq=False)
class Ledger:
    """Digests a batch of the runs from `starts`."""

    lines: list[Line]
    schedules: list[Schedule]  # of the sequences as written
    starts: Ticks
    priced: list[Pool]

    @cached_property
    def _stages(self) -> int:
        return stage_count(self.lines)

    def __call__(self, batch: Batch) -> list[Books]:
        spans, starts = spans_of(batch, self.lines), self.starts[batch.first : batch.first + batch.ended.size]
        lasts = [own.last_of_each_run() for own in spans]
        refuse_deadlock(self.lines, lasts, starts)
        books = []
        for line, own, last in zip(self.lines, spans, lasts, strict=True):
            finished = last.position == len(line.itinerary.legs)
            elapsed = np.where(finished, last.start, last.end) - starts
            released = self._released(line, own, starts)
            books.append(Books(elapsed, finished, released, *self._spending(line, own, starts.size)))
        return books

    def _released(self, line: Line, spans: Spans, starts: Ticks) -> Ticks:
        released = np.zeros((starts.size, len(self.priced)), np.int64)
        for column, pool in enumerate(self.priced):
            if returns := [position for position, leg in enumerate(line.itinerary.legs) if leg.returns[pool]]:
                until = spans.select(np.flatnonzero(spans.position <= returns[-1])).last_of_each_run()
                released[:, column] = until.end - starts
        return released

    def _spending(self, line: Line, spans: Spans, runs: int) -> tuple[Floats, Floats, Floats]:
        schedule, tasks = self.schedules[line.written], line.itinerary.tasks
        spans = spans.select(
            np.flatnonzero((spans.end > spans.start) & (spans.position < schedule.leg_at.size))
        )
        lengths, legs, is_busy = spans.end - spans.start, schedule.leg_at[spans.position], spans.stage == BUSY
        stages = np.bincount(
            legs * self._stages + spans.stage, lengths, len(schedule.steps_of) * self._stages
        )
        rates = np.array([line.sequence.rates(listed.task) for listed in tasks])
        standby_rates = rates[[leg.owner for leg in schedule.steps_of], 1]
        cost = np.bincount(spans.run, lengths * standby_rates[legs] * ~is_busy, runs).astype(float)
        weather = np.zeros(len(tasks))
        for leg, busy in schedule.by_leg(spans.select(np.flatnonzero(is_busy))):
            if leg.is_random:
                cost += np.bincount(busy.run, (busy.end - busy.start) * rates[leg.owner, 0], runs)
                continue
            for passage in schedule.passages(leg, busy):
                owner, elapsed, waiting = passage.step.owner, passage.end - passage.ready, _waiting(passage)
                weather[owner] += np.where(passage.finished, elapsed - passage.work, waiting).sum(dtype=float)
                if rates[owner].any():
                    cost += np.bincount(busy.run, rates[owner] @ [elapsed - waiting, waiting], runs)
        return cost / DAY, stages.reshape(-1, self._stages).astype(float), weather

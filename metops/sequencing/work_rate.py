"""Reduced work rates, as a second clock that counts the work done rather than the time passed."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from metops.core.clock import NEVER
from metops.core.compiled import inlined, kernel
from metops.core.intervals import Intervals, seek
from metops.core.types import Floats, Ticks
from metops.sequencing.tasks import ReducedRate
from metops.weather.study_weather import Weather

# Both clocks round towards an earlier finish, so that an exact fit counts; this absorbs float error first.
_SLACK = 1e-3


class WorkClock(NamedTuple):
    """From `time[i]` on, when the work clock reads `work[i]`, it runs at `rate[i]`."""

    time: Ticks
    work: Ticks
    rate: Floats


@inlined
def work_at(pace: WorkClock, first: int, last: int, time: int) -> int:
    """The work clock's reading, where entries `first` to `last` of `pace` are this task's."""
    i = seek(pace.time, time, first + 1, first + 1, last) - 1
    passed = time - pace.time[i]
    return pace.work[i] + (passed if pace.rate[i] == 1 else math.ceil(passed * pace.rate[i] - _SLACK))


@inlined
def time_at(pace: WorkClock, first: int, last: int, work: int) -> int:
    i = seek(pace.work, work, first + 1, first + 1, last) - 1
    done = work - pace.work[i]
    return pace.time[i] + (done if pace.rate[i] == 1 else math.floor(done / pace.rate[i] + _SLACK))


@kernel
def _read_clock(pace: WorkClock, readings: Ticks, to_work: bool) -> Ticks:
    converted = np.empty_like(readings)
    last = pace.time.size - 1
    for i in range(readings.size):
        converted[i] = work_at(pace, 0, last, readings[i]) if to_work else time_at(pace, 0, last, readings[i])
    return converted


def work_clock_of(reductions: Sequence[ReducedRate], weather: Weather) -> WorkClock:
    """Where several reductions apply, the slowest holds."""
    slowed = [(weather.calms(reduction.when), reduction.rate) for reduction in reductions]
    edges = [edge for stretches, _ in slowed for edge in (stretches.start, stretches.end)]
    time = np.unique(np.concatenate([np.array([-NEVER, NEVER]), *edges]))
    rate = np.ones(time.size)
    for stretches, reduced in slowed:
        np.minimum(rate, reduced, out=rate, where=stretches.contains(time) & (time < NEVER))
    lengths = np.diff(time)
    done = np.where(rate[:-1] == 1, lengths, np.ceil(lengths * rate[:-1] - _SLACK).astype(np.int64))
    return WorkClock(time, np.append(-NEVER, np.cumsum(done) - NEVER), rate)


def is_steady(pace: WorkClock) -> bool:
    return pace.time.size == 2


def work_between(pace: WorkClock, start: Ticks, end: Ticks) -> Ticks:
    return end - start if is_steady(pace) else _read_clock(pace, end, True) - _read_clock(pace, start, True)


def starts_that_end_in(pace: WorkClock, work: int, ends: Intervals) -> Intervals:
    """The instants from which unbroken work is done at an instant of `ends`."""
    return Intervals.of(first_start(pace, work, ends.start), first_start(pace, work, ends.end))


def starts_that_fit(pace: WorkClock, work: int, calms: Intervals) -> Intervals:
    """The instants from which unbroken work is done within the same calm."""
    return Intervals.of(calms.start, np.minimum(first_start(pace, work, calms.end + 1), calms.end))


def first_start(pace: WorkClock, work: int, ends: Ticks) -> Ticks:
    """The first instant from which unbroken work is done no sooner than each of `ends`."""
    late_enough = ends - work
    if is_steady(pace):
        return late_enough
    # Bisection on the sequencer's own arithmetic, so that the two cannot disagree by a tick.
    too_early = ends - math.ceil((work + 2) / pace.rate.min()) - 2
    late_enough += 2
    while (late_enough - too_early > 1).any():
        middle = (too_early + late_enough) // 2
        reached = _read_clock(pace, _read_clock(pace, middle, True) + work, False) >= ends
        too_early, late_enough = np.where(reached, too_early, middle), np.where(reached, middle, late_enough)
    return late_enough

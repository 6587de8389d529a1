"""Reduced work rates, as a second clock that counts the work done rather than the time passed."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from metops.core.clock import NEVER
from metops.core.compiled import inlined, kernel, signed
from metops.core.intervals import Intervals, seek
from metops.core.types import Floats, Ticks

SLOWEST_RATE = 0.01
# Both clocks round towards an earlier finish, so that an exact fit counts; this absorbs float error first.
_SLACK = 1e-3


class WorkClock(NamedTuple):
    """From `time[i]` on, when the work clock reads `work[i]`, it runs at `rate[i]`."""

    time: Ticks
    work: Ticks
    rate: Floats


FULL_SPEED = WorkClock(np.array([-NEVER, NEVER]), np.array([-NEVER, NEVER]), np.ones(2))


def work_clock_of(slowed: Sequence[tuple[Intervals, float]]) -> WorkClock:
    """From the times at which each reduced rate applies. Where several do, the slowest holds."""
    if not slowed:
        return FULL_SPEED
    edges = [edge for stretches, _ in slowed for edge in (stretches.start, stretches.end)]
    time = np.unique(np.concatenate([FULL_SPEED.time, *edges]))
    rate = np.ones(time.size)
    for stretches, reduced in slowed:
        np.minimum(rate, reduced, out=rate, where=stretches.contains(time) & (time < NEVER))
    lengths = np.diff(time)
    done = np.where(rate[:-1] == 1, lengths, np.ceil(lengths * rate[:-1] - _SLACK).astype(np.int64))
    return WorkClock(time, np.append(-NEVER, np.cumsum(done) - NEVER), rate)


@inlined
def work_at(clock: WorkClock, first: int, last: int, time: int) -> int:
    """The work clock's reading, where entries `first` to `last` of `clock` are this task's."""
    if last == first + 1:
        return time
    i = seek(clock.time, time, first + 1, first + 1, last) - 1
    passed = time - clock.time[i]
    return clock.work[i] + (passed if clock.rate[i] == 1 else math.ceil(passed * clock.rate[i] - _SLACK))


@inlined
def time_at(clock: WorkClock, first: int, last: int, work: int) -> int:
    if last == first + 1:
        return work
    i = seek(clock.work, work, first + 1, first + 1, last) - 1
    done = work - clock.work[i]
    return clock.time[i] + (done if clock.rate[i] == 1 else math.floor(done / clock.rate[i] + _SLACK))


@inlined
def start_for(clock: WorkClock, first: int, last: int, work: int, end: int) -> int:
    """The first instant from which unbroken work is done no sooner than `end`."""
    if last == first + 1:
        return end - work
    # Bisection on the sequencer's own arithmetic, so that the two cannot disagree by a tick.
    too_early, late_enough = end - math.ceil((work + 2) / SLOWEST_RATE) - 2, end - work + 2
    while late_enough - too_early > 1:
        middle = (too_early + late_enough) >> 1
        if time_at(clock, first, last, work_at(clock, first, last, middle) + work) >= end:
            late_enough = middle
        else:
            too_early = middle
    return late_enough


@kernel
def _read_clock(clock: WorkClock, readings: Ticks, to_work: bool) -> Ticks:
    converted, first, last = np.empty_like(readings), signed(0), clock.time.size - 1
    for i, reading in enumerate(readings):
        converted[i] = (
            work_at(clock, first, last, reading) if to_work else time_at(clock, first, last, reading)
        )
    return converted


@kernel
def _starts_for(clock: WorkClock, work: int, ends: Ticks) -> Ticks:
    starts = np.empty_like(ends)
    for i, end in enumerate(ends):
        starts[i] = start_for(clock, signed(0), clock.time.size - 1, work, end)
    return starts


# The functions below leave the kernels out at full speed, so that most studies never compile them.


def _is_steady(clock: WorkClock) -> bool:
    return clock.time.size == 2


def work_between(clock: WorkClock, start: Ticks, end: Ticks) -> Ticks:
    return (
        end - start if _is_steady(clock) else _read_clock(clock, end, True) - _read_clock(clock, start, True)
    )


def room_between(clock: WorkClock, start: Ticks, end: Ticks) -> Ticks:
    """The most unbroken work that is done by `end`. The work clock rounds up, so it can read a tick more."""
    overshoots = not _is_steady(clock) and _read_clock(clock, _read_clock(clock, end, True), False) > end
    return work_between(clock, start, end) - overshoots


def _first_starts(clock: WorkClock, work: int, ends: Ticks) -> Ticks:
    return ends - work if _is_steady(clock) else _starts_for(clock, work, ends)


def starts_that_end_in(clock: WorkClock, work: int, ends: Intervals) -> Intervals:
    """The instants from which unbroken work is done at an instant of `ends`."""
    return Intervals.of(_first_starts(clock, work, ends.start), _first_starts(clock, work, ends.end))


def starts_that_fit(clock: WorkClock, work: int, calms: Intervals) -> Intervals:
    """The instants from which unbroken work is done within the same calm."""
    return Intervals.of(calms.start, np.minimum(_first_starts(clock, work, calms.end + 1), calms.end))

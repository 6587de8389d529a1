"""Reduced work rates, as a second clock that counts the work done rather than the time passed."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from metops.core.clock import NEVER
from metops.core.compiled import inlined, kernel, signed
from metops.core.intervals import Intervals, seek
from metops.core.types import Floats, Ticks

SLOWEST_RATE = 0.01
# Both clocks round towards an earlier finish, so that an exact fit counts; this absorbs float error first.
_SLACK = 1e-3
_NEARBY = 16  # entries, which are quicker to step through than to search


class WorkClock(NamedTuple):
    """From `time[i]` on, when the work clock reads `work[i]`, it runs at `rate[i]`."""

    time: Ticks
    work: Ticks
    rate: Floats

    @property
    def is_slowed(self) -> bool:
        return self.time.size > 2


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
    return _clock_at(time, rate)


def _clock_at(time: Ticks, rate: Floats) -> WorkClock:
    work = np.empty_like(time)
    _add_up_work(time, rate, work)
    return WorkClock(time, work, rate)


@kernel
def _add_up_work(time: Ticks, rate: Floats, work: Ticks) -> None:
    work[0] = time[0]
    for i in range(time.size - 1):
        work[i + 1] = work[i] + _work_in(time[i + 1] - time[i], rate[i])


@lru_cache(maxsize=1)  # the legs of a route share one
def _sample_edges(start: int, step: int, samples: int) -> Ticks:
    return np.concatenate([[-NEVER], np.arange(start, start + (samples + 1) * step, step), [NEVER]])


def sampled_clock(rates: Floats, start: int, step: int) -> WorkClock:
    """From a rate for each sample of a record."""
    return _clock_at(_sample_edges(start, step, rates.size), np.concatenate([[1.0], rates, [1.0, 1.0]]))


def rate_at(clock: WorkClock, times: Ticks) -> Floats:
    return clock.rate[np.searchsorted(clock.time, times, "right") - 1]


def slower_of(one: WorkClock, other: WorkClock) -> WorkClock:
    if one is FULL_SPEED or other is FULL_SPEED:
        return other if one is FULL_SPEED else one
    time = np.union1d(one.time, other.time)
    return _clock_at(time, np.minimum(rate_at(one, time), rate_at(other, time)))


@inlined
def _work_in(passed: int, rate: float) -> int:
    return passed if rate == 1 else math.ceil(passed * rate - _SLACK)


@inlined
def _time_for(work: int, rate: float) -> int:
    return work if rate == 1 else math.floor(work / rate + _SLACK)


@inlined
def _entry_at(times: Ticks, first: int, last: int, time: int) -> int:
    """The entry that holds at a time. Where they are evenly spaced, as samples are, the first guess is right."""
    share = (time - times[first + 1] + 0.5) / (times[last - 1] - times[first + 1] + 1e-9)
    guess = first + 1 + signed(min(max(share, 0.0), 1.0) * (last - first - 2))
    return seek(times, time, guess, first + 1, last) - 1


@inlined
def work_at(clock: WorkClock, first: int, last: int, time: int) -> int:
    """The work clock's reading, where entries `first` to `last` of `clock` are this task's."""
    if last == first + 1:
        return time
    i = _entry_at(clock.time, first, last, time)
    return clock.work[i] + _work_in(time - clock.time[i], clock.rate[i])


@inlined
def time_at(clock: WorkClock, first: int, last: int, work: int) -> int:
    if last == first + 1:
        return work
    i = seek(clock.work, work, first + 1, first + 1, last) - 1
    return clock.time[i] + _time_for(work - clock.work[i], clock.rate[i])


@inlined
def end_for(clock: WorkClock, first: int, last: int, work: int, start: int) -> int:
    """When unbroken work is done."""
    if last == first + 1:
        return start + work
    i = _entry_at(clock.time, first, last, start)
    work += clock.work[i] + _work_in(start - clock.time[i], clock.rate[i])
    if clock.work[min(i + _NEARBY, last)] <= work:
        i = seek(clock.work, work, i, i, last) - 1
    while clock.work[i + 1] <= work:
        i += 1
    return clock.time[i] + _time_for(work - clock.work[i], clock.rate[i])


@inlined
def start_for(clock: WorkClock, first: int, last: int, work: int, end: int) -> int:
    """The first instant from which unbroken work is done no sooner than `end`."""
    if last == first + 1:
        return end - work
    # Only rounding keeps this from being the answer. The search uses the sequencer's own arithmetic, so that the
    # two cannot disagree by a tick.
    start = time_at(clock, first, last, work_at(clock, first, last, end) - work)
    is_late_enough = end_for(clock, first, last, work, start) >= end
    stride = -1 if is_late_enough else 1
    while (end_for(clock, first, last, work, start + stride) >= end) == is_late_enough:
        start += stride
    return start if is_late_enough else start + 1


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


@kernel
def _ends_for(clock: WorkClock, work: int, starts: Ticks) -> Ticks:
    ends = np.empty_like(starts)
    for i, start in enumerate(starts):
        ends[i] = end_for(clock, signed(0), clock.time.size - 1, work, start)
    return ends


# The functions below leave the kernels out at full speed, so that most studies never compile them.


def work_between(clock: WorkClock, start: Ticks, end: Ticks) -> Ticks:
    return _read_clock(clock, end, True) - _read_clock(clock, start, True) if clock.is_slowed else end - start


def room_between(clock: WorkClock, start: Ticks, end: Ticks) -> Ticks:
    """The most unbroken work that is done by `end`. The work clock rounds up, so it can read a tick more."""
    overshoots = clock.is_slowed and _read_clock(clock, _read_clock(clock, end, True), False) > end
    return work_between(clock, start, end) - overshoots


def unbroken_ends(clock: WorkClock, work: int, starts: Ticks) -> Ticks:
    return _ends_for(clock, work, starts) if clock.is_slowed else starts + work


def _first_starts(clock: WorkClock, work: int, ends: Ticks) -> Ticks:
    return _starts_for(clock, work, ends) if clock.is_slowed else ends - work


def starts_that_end_in(clock: WorkClock, work: int, ends: Intervals) -> Intervals:
    """The instants from which unbroken work is done at an instant of `ends`."""
    return Intervals.of(_first_starts(clock, work, ends.start), _first_starts(clock, work, ends.end))


def starts_that_fit(clock: WorkClock, work: int, calms: Intervals) -> Intervals:
    """The instants from which unbroken work is done within the same calm."""
    return Intervals.of(calms.start, np.minimum(_first_starts(clock, work, calms.end + 1), calms.end))

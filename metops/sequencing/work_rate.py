"""Reduced work rates, as a second clock that counts the work done rather than the time passed."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from metops.core.clock import NEVER
from metops.core.compiled import inlined, kernel, signed, unsigned
from metops.core.intervals import Intervals, seek
from metops.core.types import Floats, Ticks

SLOWEST_RATE = 0.01
# Both clocks round towards an earlier finish, so that an exact fit counts; this absorbs float error first.
_SLACK = 1e-3
_NEARBY = 16  # entries, which are quicker to step through than to search


class WorkClock(NamedTuple):
    """At `time[i]` the work clock reads `work[i]`, and it runs evenly in between."""

    time: Ticks
    work: Ticks

    @property
    def is_slowed(self) -> bool:
        return self.time.size > 2

    @property
    def rate(self) -> Floats:
        """From each `time` on."""
        return np.append(np.diff(self.work) / np.diff(self.time), 1)


FULL_SPEED = WorkClock(np.array([-NEVER, NEVER]), np.array([-NEVER, NEVER]))


def work_clock_of(slowed: Sequence[tuple[Intervals, float]]) -> WorkClock:
    """From the times at which each reduced rate applies. Where several do, the slowest holds."""
    if not slowed:
        return FULL_SPEED
    edges = [edge for stretches, _ in slowed for edge in (stretches.start, stretches.end)]
    time = np.unique(np.concatenate([FULL_SPEED.time, *edges]))
    rate = np.ones(time.size)
    for stretches, reduced in slowed:
        np.minimum(rate, reduced, out=rate, where=stretches.contains(time) & (time < NEVER))
    return _clock_with(time, rate[1:-2])


def _clock_with(time: Ticks, rates: Floats) -> WorkClock:
    """`rates` are for all but the first and the last stretch, which have no end and go at full speed."""
    work = np.empty_like(time)
    _add_up_work(time, rates, work)
    return WorkClock(time, work)


@kernel
def _add_up_work(time: Ticks, rates: Floats, work: Ticks) -> None:
    work[0], work[1] = time[0], time[1]
    for i in range(1, time.size - 1):
        passed = time[i + 1] - time[i]
        is_slowed = i <= rates.size and rates[i - 1] < 1  # and not where the rate is unknown
        work[i + 1] = work[i] + (math.ceil(passed * rates[i - 1] - _SLACK) if is_slowed else passed)


def sampled_clocks(axes: Sequence[tuple[int, int, int]], rates: Iterable[Floats]) -> list[WorkClock]:
    """Each from the start, the step and the size of a record, and a rate for each of its samples."""
    edges = {axis: np.r_[-NEVER, axis[0] + axis[1] * np.arange(axis[2] + 1), NEVER] for axis in set(axes)}
    ends = np.cumsum([edges[axis].size for axis in axes])
    readings = np.split(np.empty(ends[-1], np.int64), ends[:-1])  # one large block is far quicker to get
    clocks = [WorkClock(edges[axis], work) for axis, work in zip(axes, readings, strict=True)]
    for clock, own in zip(clocks, rates, strict=True):
        _add_up_work(clock.time, own, clock.work)
    return clocks


def rate_at(clock: WorkClock, times: Ticks) -> Floats:
    return clock.rate[np.searchsorted(clock.time, times, "right") - 1]


def slower_of(one: WorkClock, other: WorkClock) -> WorkClock:
    if not (one.is_slowed and other.is_slowed):
        return one if one.is_slowed else other
    time = np.union1d(one.time, other.time)
    return _clock_with(time, np.minimum(rate_at(one, time), rate_at(other, time))[1:-2])


@inlined
def _work_in(clock: WorkClock, entry: int, time: int) -> int:
    """The reading at a time within an entry."""
    own, following = unsigned(entry), unsigned(entry + 1)
    work, length = clock.work[following] - clock.work[own], clock.time[following] - clock.time[own]
    passed = time - clock.time[own]
    return clock.work[own] + (passed if work == length else math.ceil(passed * (work / length) - _SLACK))


@inlined
def _time_in(clock: WorkClock, entry: int, reading: int) -> int:
    own, following = unsigned(entry), unsigned(entry + 1)
    work, length = clock.work[following] - clock.work[own], clock.time[following] - clock.time[own]
    done = reading - clock.work[own]
    return clock.time[own] + (done if work == length else signed(done * (length / work) + _SLACK))


@inlined
def _entry_of(readings: Ticks, reading: int, near: int) -> int:
    """The last entry that is no later than a reading. Most are `near` the one that was last asked for."""
    last = readings.size - 1
    if (
        not readings[unsigned(max(near - _NEARBY, 0))]
        <= reading
        < readings[unsigned(min(near + _NEARBY, last))]
    ):
        return seek(readings, reading, signed(1), signed(1), last) - 1
    while readings[unsigned(near)] > reading:
        near -= 1
    while readings[unsigned(near + 1)] <= reading:
        near += 1
    return near


# The helpers below keep in `near` the entries at which work last began and ended. Those only make them quicker.


@inlined
def work_at(clock: WorkClock, time: int, near: Ticks) -> int:
    if clock.time.size == 2:
        return time
    near[0] = entry = _entry_of(clock.time, time, near[0])
    return _work_in(clock, entry, time)


@inlined
def end_for(clock: WorkClock, work: int, start: int, near: Ticks) -> int:
    """When unbroken work is done. Negative work leads back in time."""
    if clock.time.size == 2:
        return start + work
    reading = work_at(clock, start, near) + work
    near[1] = entry = _entry_of(clock.work, reading, near[1])
    return _time_in(clock, entry, reading)


@inlined
def start_for(clock: WorkClock, work: int, end: int, near: Ticks) -> int:
    """The first instant from which unbroken work is done no sooner than `end`."""
    near[0] = near[1] = _entry_of(clock.time, end, near[1])
    start = end_for(clock, -work, end, near)
    # Only rounding keeps that from being the answer. The sequencer's own arithmetic settles it, so that the two
    # cannot disagree by a tick.
    is_late_enough = end_for(clock, work, start, near) >= end
    stride = -1 if is_late_enough else 1
    while (end_for(clock, work, start + stride, near) >= end) == is_late_enough:
        start += stride
    return start if is_late_enough else start + 1


@kernel
def _readings(clock: WorkClock, times: Ticks) -> Ticks:
    readings, near = np.empty_like(times), np.zeros(2, np.int64)
    for i, time in enumerate(times):
        readings[i] = work_at(clock, time, near)
    return readings


@kernel
def _starts_for(clock: WorkClock, work: int, ends: Ticks) -> Ticks:
    starts, near = np.empty_like(ends), np.zeros(2, np.int64)
    first, last = clock.time[1], clock.time[-2]
    for i, end in enumerate(ends):
        # Ends lie far apart, and where a clock's entries are samples, this finds the right one at once.
        near[1] = 1 + int(min(max((end - first) / (last - first + 1), 0), 1) * (clock.time.size - 3))
        starts[i] = start_for(clock, work, end, near)
    return starts


@kernel
def _ends_for(clock: WorkClock, work: int, starts: Ticks) -> Ticks:
    ends, near = np.empty_like(starts), np.zeros(2, np.int64)
    for i, start in enumerate(starts):
        ends[i] = end_for(clock, work, start, near)
    return ends


# The functions below leave the kernels out at full speed, so that most studies never compile them.


def work_between(clock: WorkClock, start: Ticks, end: Ticks) -> Ticks:
    return _readings(clock, end) - _readings(clock, start) if clock.is_slowed else end - start


def room_between(clock: WorkClock, start: Ticks, end: Ticks) -> Ticks:
    """The most unbroken work that is done by `end`. The work clock rounds up, so it can read a tick more."""
    return work_between(clock, start, end) - (unbroken_ends(clock, 0, end) > end)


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

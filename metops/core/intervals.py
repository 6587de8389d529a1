"""Sets of time, held as sorted stretches. Calms, windows, daylight and known weather are all such sets."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from metops.core.clock import NEVER
from metops.core.compiled import inlined, kernel, signed
from metops.core.types import Mask, Ticks


@inlined
def seek(ends: Ticks, time: int, guess: int, first: int, last: int) -> int:
    """The first index from `first` to `last` whose end is after `time`; `ends[last]` must be.

    Neighbouring questions have neighbouring answers, so `guess` and its successor are tried first.
    """
    if ends[guess] > time:
        if guess == first or ends[guess - 1] <= time:
            return guess
        last = guess
    else:
        first = guess + 1
        if ends[first] > time:
            return first
    while first < last:
        middle = (first + last) >> 1
        if ends[middle] > time:
            last = middle
        else:
            first = middle + 1
    return first


@kernel
def _locate(ends: Ticks, times: Ticks) -> Ticks:
    found = np.empty(times.size, np.int64)
    index = signed(0)
    for i in range(times.size):
        index = seek(ends, min(times[i], NEVER - 1), index, signed(0), ends.size - 1)
        found[i] = index
    return found


@dataclass(frozen=True, eq=False)
class Intervals:
    """The stretches [start, end) in ticks: in order, none empty and no two touching."""

    start: Ticks
    end: Ticks

    @classmethod
    def of(cls, start: Ticks, end: Ticks) -> "Intervals":
        """Tidy stretches whose starts and ends are in order, but which may be empty or run together."""
        real = end > start
        start, end = start[real], end[real]
        begins = np.ones(start.size, bool)
        begins[1:] = start[1:] > end[:-1]
        return cls(start[begins], end[np.roll(begins, -1)])

    @classmethod
    def between(cls, start: int, end: int) -> "Intervals":
        return cls.of(np.array([start], np.int64), np.array([end], np.int64))

    @classmethod
    def from_mask(cls, mask: Mask, origin: int, step: int) -> "Intervals":
        """Where `mask` is true, each sample holding for one step."""
        changes = np.flatnonzero(np.diff(mask, prepend=False, append=False)).astype(np.int64)
        return cls(origin + step * changes[::2], origin + step * changes[1::2])

    def __len__(self) -> int:
        return self.start.size

    def __invert__(self) -> "Intervals":
        return Intervals.of(np.append(-NEVER, self.end), np.append(self.start, NEVER))

    def __and__(self, other: "Intervals") -> "Intervals":
        first = np.searchsorted(other.end, self.start, "right")
        overlaps = np.searchsorted(other.start, self.end, "left") - first
        mine = np.repeat(np.arange(len(self)), overlaps)
        theirs = np.arange(mine.size) + np.repeat(first + overlaps - np.cumsum(overlaps), overlaps)
        return Intervals(
            np.maximum(self.start[mine], other.start[theirs]), np.minimum(self.end[mine], other.end[theirs])
        )

    def __or__(self, other: "Intervals") -> "Intervals":
        return ~(~self & ~other)

    def __sub__(self, other: "Intervals") -> "Intervals":
        return self & ~other

    @property
    def lengths(self) -> Ticks:
        return self.end - self.start

    @property
    def total(self) -> int:
        return int(self.lengths.sum())

    def select(self, which: Mask) -> "Intervals":
        return Intervals(self.start[which], self.end[which])

    def at_least(self, length: int) -> "Intervals":
        return self.select(self.lengths >= length)

    def with_room_for(self, length: int) -> "Intervals":
        """The instants from which `length` more ticks lie within one stretch. An exact fit counts."""
        return Intervals.of(self.start, self.end - max(length - 1, 0))

    @cached_property
    def closed(self) -> "Intervals":
        """With an empty last stretch at `NEVER`, so that every search finds an answer."""
        return Intervals(np.append(self.start, NEVER), np.append(self.end, NEVER))

    def locate(self, times: Ticks) -> Ticks:
        """For each time, the index in `closed` of the stretch that holds it, or else of the next one."""
        return _locate(self.closed.end, np.ascontiguousarray(times, np.int64))

    def first_from(self, times: Ticks) -> Ticks:
        """The first instant of the set at or after each time, or `NEVER`."""
        return np.maximum(self.closed.start[self.locate(times)], times)

    def contains(self, times: Ticks) -> Mask:
        return self.closed.start[self.locate(times)] <= times

    def end_of(self, times: Ticks) -> Ticks:
        """The end of the stretch that holds each time, or else of the next one."""
        return self.closed.end[self.locate(times)]

    def time_before(self, times: Ticks) -> Ticks:
        """How much of the set lies before each time."""
        index = self.locate(times)
        earlier = np.append(0, np.cumsum(self.lengths))
        return earlier[index] + np.maximum(times - self.closed.start[index], 0)

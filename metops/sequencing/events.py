"""The event log: what each activity did in each run. The sequencer and the event kernel both write it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from metops.core.clock import NEVER
from metops.core.compiled import inlined
from metops.core.types import Mask, Ticks

Log = NDArray[np.int64]  # a row for each of the first nine fields of `Events`, and a column for each event
Marks = tuple[int, int, int, int]  # begin, stop, resume and end


class Events(NamedTuple):
    """No time is later than the end of the run's known weather.

    An event with no work is a wait alone, and all its marks are the end of that wait.
    """

    run: Ticks
    activity: Ticks
    hold: Ticks  # 0, or the number of what else than the weather it waits for
    work: Ticks
    ready: Ticks
    begin: Ticks
    stop: Ticks  # the first stop; unbroken work stops and resumes at its end
    resume: Ticks  # the last restart
    end: Ticks
    reached: Mask
    finished: Mask

    @classmethod
    def read(cls, log: Log, horizons: Ticks) -> "Events":
        """`horizons` says when each run's known weather ends."""
        run, activity, hold, work = log[:4]
        times, horizon = log[4:], horizons[run]
        ready, begin, stop, resume, end = np.minimum(times, horizon)
        return cls(
            run, activity, hold, work, ready, begin, stop, resume, end, times[0] == ready, times[-1] == end
        )

    @property
    def has_begun_at(self) -> Ticks:
        """`begin`, or `NEVER` where no work was seen."""
        return np.where(self.begin < self.end, self.begin, NEVER)

    def select(self, which: NDArray[np.intp] | Mask) -> "Events":
        return Events._make(column[which] for column in self)


def new_log(size: int) -> Log:
    return np.empty((9, size), np.int64)


@inlined
def write_event(
    log: Log, at: int, run: int, activity: int, hold: int, work: int, ready: int, marks: Marks
) -> None:
    """An event that does not fit is left out."""
    if at < log.shape[1]:
        log[0, at], log[1, at], log[2, at], log[3, at], log[4, at] = run, activity, hold, work, ready
        log[5, at], log[6, at], log[7, at], log[8, at] = marks


def with_holds_ended(events: Events) -> Events:
    """The events of one sequence, in order. A hold is logged as it begins, and lasts until its run's next event."""
    ended = np.flatnonzero((events.hold[:-1] > 0) & (events.run[:-1] == events.run[1:]))
    for marks in (events.begin, events.stop, events.resume, events.end):
        marks[ended] = events.ready[ended + 1]
    events.finished[ended] = True
    return events

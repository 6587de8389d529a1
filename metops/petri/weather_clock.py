"""Where in the record a history is, and the sequencer's answers on a history's own clock."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from metops.core.clock import COMMON_YEAR, NEVER
from metops.core.compiled import inlined, signed
from metops.core.draws import lognormal, stream_key
from metops.core.intervals import seek
from metops.petri.program import NetSources, Timing, Years
from metops.sequencing.sequencer import perform


@inlined
def frame(years: Years, key: int, time: int) -> tuple[int, int, int]:
    """What to add to `time` to get the record's, until when that holds, and where known weather ends."""
    if years.start.size == 0:
        return 0, NEVER, NEVER
    year = (time + years.phase) // COMMON_YEAR
    drawn = (stream_key(key, year) >> 1) % years.start.size
    began = year * COMMON_YEAR - years.phase
    return years.start[drawn] - began, began + COMMON_YEAR, years.known_until[drawn]


@inlined
def signal_state(node: Any, sources: NetSources, years: Years, key: int, now: int) -> tuple[bool, int]:
    """Whether a signal holds, and when to look again."""
    offset, until, _ = frame(years, key, now)
    first, last = signed(node.first), signed(node.last)
    stretch = seek(sources.signal_end, now + offset, first, first, last)
    holds = sources.signal_start[stretch] <= now + offset
    change = sources.signal_end[stretch] if holds else sources.signal_start[stretch]
    return holds, until if stretch == last else min(change - offset, until)


@inlined
def tasks_delay(
    transition: Any,
    clock: Any,
    sources: NetSources,
    guesses: NDArray[np.int64],
    years: Years,
    key: int,
    now: int,
    end: int,
) -> tuple[int, int]:
    """The delay of a task sequence that is ready now, and the work in it."""
    time, total_work = now, 0
    for i in range(transition.first, transition.last + 1):
        step = sources.task_steps[i]
        work = max(round(lognormal(clock, step.work, step.spread)), 1) if step.spread else step.work
        total_work += work
        while True:
            if time > end:  # the history ends first, and has lost only what it has waited so far
                lost = time - now - (total_work - work)
                return (lost if transition.timing == Timing.TASKS_LOST else NEVER), total_work
            offset, until, known_until = frame(years, key, time)
            marks = perform(sources.plan, signed(step.row), time + offset, work, guesses[step.row])
            done = marks[0] if transition.timing == Timing.TASKS_BEGIN else marks[3]
            if done <= known_until:
                break
            time = until  # the record runs out first, so try again in the history's next year
        time = done - offset
        if transition.timing == Timing.TASKS_BEGIN:
            break
    return time - now - (total_work if transition.timing == Timing.TASKS_LOST else 0), total_work

"""The sequencer: an activity that is ready at a given time, with a given amount of work, ends when?

Every answer is a few searches in sorted arrays, so its cost depends on neither the wait nor the
number of stops. Functions here take `work` as an array and a place `at` in it, because the first
member of a linked group must also know the work of those that follow.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from metops.core.clock import NEVER
from metops.core.compiled import borrowing_kernel, inlined, signed
from metops.core.intervals import seek
from metops.core.types import Ticks
from metops.sequencing.events import Log, Marks, write_event
from metops.sequencing.plan import Plan, Room
from metops.sequencing.work_rate import WorkClock, start_for, time_at, work_at

Guesses = NDArray[np.int64]  # from `fresh_guesses`


# Helpers take the arrays that they need and not the whole plan, which would lengthen the first run's compiling.


@inlined
def _unbroken_end(clock: WorkClock, step: Any, begin: int, work: int) -> int:
    return time_at(
        clock, step.first_rate, step.last_rate, work_at(clock, step.first_rate, step.last_rate, begin) + work
    )


@inlined
def _first_with_room(tree: Ticks, opening: int, work: int) -> int:
    """The first opening, from this one on, that has room for the work."""
    leaves = tree.size >> 1
    node = leaves + opening
    while tree[node] < work:
        while node & 1:
            node >>= 1
        node += 1
    while node < leaves:
        node = 2 * node + (tree[2 * node] < work)
    return node - leaves


@inlined
def _first_fit(
    plan: Plan, room: Room, activity: int, ready: int, work: Ticks, at: int, guesses: Guesses
) -> int:
    """The first instant from which each member of a group fits its calm, given the work of each."""
    begin = time = ready
    member = 0
    while member < plan.activities[activity].linked:
        row = plan.activities[activity + member].step
        step = plan.steps[row]
        guesses[row, 0] = opening = seek(
            plan.opening_end, time, guesses[row, 0], step.first_opening, step.last_opening
        )
        fit, calm_end = plan.opening_start[opening], room.calm_end[opening]
        if fit <= time:
            end = _unbroken_end(plan.clock, step, time, work[at + member])
            if end <= calm_end or 0 < step.min_window <= calm_end - time:
                time, member = end, member + 1
                continue
            opening += 1
        fit = plan.opening_start[_first_with_room(room.tree, opening, work[at + member])]
        if fit == NEVER:
            return NEVER
        # No start can do that brings this member's turn sooner, so try again from the first that does not.
        while member:
            member -= 1
            step = plan.steps[plan.activities[activity + member].step]
            fit = start_for(plan.clock, step.first_rate, step.last_rate, work[at + member], fit)
        begin = time = fit
    return begin


@inlined
def perform(
    plan: Plan, room: Room | None, activity: int, ready: int, work: Ticks, at: int, guesses: Guesses
) -> Marks:
    """When an activity first begins, first stops, last begins again, and ends; `NEVER` for what does not happen.

    `room` is the plan's. As an argument of its own it lets Numba leave the search out when it is None.
    """
    row, clock, begin = plan.activities[activity].step, plan.clock, ready
    step = plan.steps[row]
    if ready < NEVER and plan.activities[activity].linked:
        opening = seek(plan.opening_end, ready, guesses[row, 0], step.first_opening, step.last_opening)
        guesses[row, 0], begin = opening, max(ready, plan.opening_start[opening])
        if room is not None and step.checks_fit and begin < NEVER:
            begin = _first_fit(plan, room, activity, begin, work, at, guesses)
    if begin >= NEVER:
        return NEVER, NEVER, NEVER, NEVER
    end = _unbroken_end(clock, step, begin, work[at])
    first, last = step.first_session, step.last_session
    if first == last:
        return begin, end, end, end
    guesses[row, 1] = stopped_in = seek(plan.session_end, begin, guesses[row, 1], first, last)
    stop, left = plan.session_end[stopped_in], work[at]
    if end <= stop:
        return begin, end, end, end
    if not step.loses_work:
        left -= work_at(clock, step.first_rate, step.last_rate, stop) - work_at(
            clock, step.first_rate, step.last_rate, begin
        )
    target = plan.work_before[stopped_in + 1] + max(left, 1)
    # An earlier calm, too short to be worth a start, can hide the answer when little work is left.
    session = max(seek(plan.most_reached, target - 1, guesses[row, 2], first, last), stopped_in + 1)
    while plan.work_reached[session] < target:
        session += 1
    guesses[row, 2] = session
    resume = end = plan.session_start[session]
    if resume < NEVER:
        end = _unbroken_end(clock, step, resume + step.restart_delay, target - plan.work_before[session])
    return begin, stop, resume, min(end, plan.session_end[session])


@borrowing_kernel
def advance(
    plan: Plan,
    activity: int,
    first_run: int,
    time: Ticks,
    work: Ticks,
    stride: int,
    guesses: Guesses,
    log: Log,
) -> None:
    """Move each of many runs on from `time` to the activity's end, in place. Run n's work is at n × `stride`."""
    ready, marks = NEVER, (NEVER, NEVER, NEVER, NEVER)
    for run in range(time.size):
        # Runs that waited for the same calm are ready together, and with equal work they fare alike.
        if stride or time[run] != ready:
            ready = time[run]
            marks = perform(plan, plan.room, activity, ready, work, run * stride, guesses)
        write_event(log, run, first_run + run, activity, signed(0), work[run * stride], ready, marks)
        time[run] = marks[3]


@borrowing_kernel
def back_to_back(
    plan: Plan,
    work: Ticks,
    stride: int,
    known_start: Ticks,
    known_end: Ticks,
    time: int,
    guesses: Guesses,
    starts: Ticks,
) -> tuple[int, int]:
    """Fill `starts` with those of runs that follow each other from `time`, beginning afresh after gaps.

    Returns how many runs there were, and the time to go on from.
    """
    block = 0
    for run in range(starts.size):
        block = seek(known_end, time, block, signed(0), known_end.size - 1)
        if known_end[block] == NEVER:
            return run, time
        starts[run] = time = max(time, known_start[block])
        for activity in range(plan.activities.size):
            time = min(
                perform(plan, plan.room, activity, time, work, run * stride + activity, guesses)[3],
                known_end[block],
            )
    return starts.size, time

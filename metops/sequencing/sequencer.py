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
from metops.sequencing.work_rate import start_for, time_at, work_at

Guesses = NDArray[np.int64]  # from `fresh_guesses`


@inlined
def _unbroken_end(plan: Plan, step: Any, begin: int, work: int) -> int:
    first, last = step.first_rate, step.last_rate
    return time_at(plan.clock, first, last, work_at(plan.clock, first, last, begin) + work)


@inlined
def _next_opening(plan: Plan, row: int, time: int, guesses: Guesses) -> int:
    step = plan.steps[row]
    guesses[row, 0] = seek(plan.opening_end, time, guesses[row, 0], step.first_opening, step.last_opening)
    return guesses[row, 0]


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
        step, opening = plan.steps[row], _next_opening(plan, row, time, guesses)
        fit, calm_end = plan.opening_start[opening], room.calm_end[opening]
        if fit <= time:
            end = _unbroken_end(plan, step, time, work[at + member])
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
def _begin(
    plan: Plan, room: Room | None, activity: int, ready: int, work: Ticks, at: int, guesses: Guesses
) -> int:
    row = plan.activities[activity].step
    if ready >= NEVER or not plan.activities[activity].linked:
        return min(ready, NEVER)
    if room is not None:  # noqa: SIM102 (Numba leaves the branch out only if this test stands alone)
        if plan.steps[row].checks_fit:
            return _first_fit(plan, room, activity, ready, work, at, guesses)
    return max(ready, plan.opening_start[_next_opening(plan, row, ready, guesses)])


@inlined
def _finishing_session(plan: Plan, step: Any, stopped_in: int, target: int, guess: int) -> int:
    session = seek(plan.most_reached, target - 1, guess, step.first_session, step.last_session)
    # An earlier calm, too short to be worth a start, can hide the answer when little work is left.
    session = max(session, stopped_in + 1)
    while plan.work_reached[session] < target:
        session += 1
    return session


@inlined
def perform(plan: Plan, activity: int, ready: int, work: Ticks, at: int, guesses: Guesses) -> Marks:
    """When an activity first begins, first stops, last begins again, and ends; `NEVER` for what does not happen."""
    row = plan.activities[activity].step
    step, begin = plan.steps[row], _begin(plan, plan.room, activity, ready, work, at, guesses)
    end = _unbroken_end(plan, step, begin, work[at]) if begin < NEVER else NEVER
    if begin == NEVER or step.first_session == step.last_session:
        return begin, end, end, end
    guesses[row, 1] = session = seek(
        plan.session_end, begin, guesses[row, 1], step.first_session, step.last_session
    )
    stop = plan.session_end[session]
    if end <= stop:
        return begin, end, end, end
    first, last, left = step.first_rate, step.last_rate, work[at]
    if not step.loses_work:
        left -= work_at(plan.clock, first, last, stop) - work_at(plan.clock, first, last, begin)
    target = plan.work_before[session + 1] + max(left, 1)
    guesses[row, 2] = session = _finishing_session(plan, step, session, target, guesses[row, 2])
    resume = end = plan.session_start[session]
    if resume < NEVER:
        end = _unbroken_end(plan, step, resume + step.restart_delay, target - plan.work_before[session])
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
    for run in range(time.size):
        marks = perform(plan, activity, time[run], work, run * stride, guesses)
        write_event(log, run, first_run + run, activity, signed(0), work[run * stride], time[run], marks)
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
                perform(plan, activity, time, work, run * stride + activity, guesses)[3], known_end[block]
            )
    return starts.size, time

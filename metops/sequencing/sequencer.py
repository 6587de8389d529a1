"""The sequencer: a task that is ready at a given time ends when?

Every answer is a few searches in sorted arrays, so its cost depends on neither the wait nor the
number of stops. The steps of a study are packed into one `Plan`, which kernels can index.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from metops.core.clock import NEVER, ticks
from metops.core.compiled import borrowing_kernel, inlined, signed
from metops.core.intervals import seek
from metops.core.types import Ticks
from metops.sequencing.steps import Step
from metops.sequencing.work_rate import WorkClock, time_at, work_at, work_between

# The columns of `Plan.steps`. A pair of FIRST and LAST says which entries of the other arrays are a step's.
FIRST_OPENING, LAST_OPENING, FIRST_SESSION, LAST_SESSION, FIRST_PACE, LAST_PACE = range(6)
DURATION, RESTART_DELAY, LOSES_WORK = range(6, 9)


class Plan(NamedTuple):
    steps: NDArray[np.int64]
    opening_start: Ticks
    opening_end: Ticks
    session_start: Ticks
    session_end: Ticks
    # A running total of the work that sessions yield: before each one, and if it were used to its end.
    work_before: Ticks
    work_reached: Ticks
    most_reached: Ticks  # the running maximum of `work_reached`, which can be searched
    pace: WorkClock


def pack(steps: Sequence[Step]) -> Plan:
    openings = [step.openings.closed for step in steps]
    sessions = [step.sessions.closed for step in steps]
    totals = [_session_totals(step) for step in steps]
    columns: list[Ticks | list[int]] = [
        *_index_ranges([len(stretches) for stretches in openings]),
        *_index_ranges([len(stretches) for stretches in sessions]),
        *_index_ranges([step.pace.time.size for step in steps]),
        [step.duration for step in steps],
        [ticks(step.task.restart_delay) for step in steps],
        [int(step.loses_work) for step in steps],
    ]
    return Plan(
        np.column_stack(columns).astype(np.int64),
        np.concatenate([stretches.start for stretches in openings]),
        np.concatenate([stretches.end for stretches in openings]),
        np.concatenate([stretches.start for stretches in sessions]),
        np.concatenate([stretches.end for stretches in sessions]),
        np.concatenate([before for before, _ in totals]),
        np.concatenate([reached for _, reached in totals]),
        np.concatenate([np.maximum.accumulate(reached) for _, reached in totals]),
        WorkClock(*map(np.concatenate, zip(*(step.pace for step in steps), strict=True))),
    )


def _index_ranges(sizes: list[int]) -> tuple[Ticks, Ticks]:
    ends = np.cumsum(sizes, dtype=np.int64)
    return ends - np.array(sizes, np.int64), ends - 1


def _session_totals(step: Step) -> tuple[Ticks, Ticks]:
    sessions = step.sessions
    working_from = np.minimum(sessions.start + ticks(step.task.restart_delay), sessions.end)
    capacity = work_between(step.pace, working_from, sessions.end)
    is_kept = (sessions.lengths >= step.min_window) & (not step.loses_work)
    before = np.append(0, np.cumsum(capacity * is_kept))
    return before, np.append(before[:-1] + capacity, NEVER)


@inlined
def _work(plan: Plan, step: int, time: int) -> int:
    first, last = plan.steps[step, FIRST_PACE], plan.steps[step, LAST_PACE]
    return time if last == first + 1 else work_at(plan.pace, first, last, time)


@inlined
def _time(plan: Plan, step: int, work: int) -> int:
    first, last = plan.steps[step, FIRST_PACE], plan.steps[step, LAST_PACE]
    return work if last == first + 1 else time_at(plan.pace, first, last, work)


@inlined
def _finishing_session(plan: Plan, step: int, stopped_in: int, target: int, guess: int) -> int:
    session = seek(
        plan.most_reached, target - 1, guess, plan.steps[step, FIRST_SESSION], plan.steps[step, LAST_SESSION]
    )
    # An earlier calm, too short to be worth a start, can hide the answer when little work is left.
    session = max(session, stopped_in + 1)
    while plan.work_reached[session] < target:
        session += 1
    return session


@inlined
def perform(plan: Plan, step: int, ready: int, work: int, guesses: Ticks) -> tuple[int, int, int, int]:
    """When a step first begins, first stops, last begins again, and ends; `NEVER` for what does not happen.

    Unbroken work stops and begins again at its end. `guesses` is the step's row of `fresh_guesses`.
    """
    first, last = plan.steps[step, FIRST_OPENING], plan.steps[step, LAST_OPENING]
    guesses[0] = opening = seek(plan.opening_end, ready, guesses[0], first, last)
    begin = stop = resume = end = max(ready, plan.opening_start[opening])
    if opening < last:
        done_at = _work(plan, step, begin) + work
        stop = resume = end = _time(plan, step, done_at)
        first, last = plan.steps[step, FIRST_SESSION], plan.steps[step, LAST_SESSION]
        if first < last:
            guesses[1] = session = seek(plan.session_end, begin, guesses[1], first, last)
            if end > plan.session_end[session]:
                stop = plan.session_end[session]
                left = work if plan.steps[step, LOSES_WORK] else done_at - _work(plan, step, stop)
                target = plan.work_before[session + 1] + max(left, 1)
                guesses[2] = session = _finishing_session(plan, step, session, target, guesses[2])
                resume = end = plan.session_start[session]
                if session < last:
                    restarted = _work(plan, step, resume + plan.steps[step, RESTART_DELAY])
                    end = _time(plan, step, restarted + target - plan.work_before[session])
                    end = min(end, plan.session_end[session])
    return begin, stop, resume, end


def fresh_guesses(plan: Plan) -> NDArray[np.int64]:
    """For each step, where its last searches ended; they only make the next ones quicker."""
    return np.ascontiguousarray(plan.steps[:, [FIRST_OPENING, FIRST_SESSION, FIRST_SESSION]])


@borrowing_kernel
def advance(
    plan: Plan, step: int, ready: Ticks, work: Ticks, guesses: Ticks, marks: NDArray[np.int64]
) -> None:
    """Move each of many runs on from `ready` to the step's end, in place.

    `work` has one entry, or one for each run. If `marks` has columns, it gets the other three times
    of `perform`.
    """
    for run in range(ready.size):
        begin = stop = resume = NEVER
        if ready[run] < NEVER:
            begin, stop, resume, ready[run] = perform(
                plan, step, ready[run], work[min(run, work.size - 1)], guesses
            )
        if marks.shape[1]:
            marks[0, run], marks[1, run], marks[2, run] = begin, stop, resume


@borrowing_kernel
def back_to_back(
    plan: Plan,
    order: Ticks,
    work: NDArray[np.int64],
    known_start: Ticks,
    known_end: Ticks,
    time: int,
    guesses: NDArray[np.int64],
    starts: Ticks,
) -> tuple[int, int]:
    """Fill `starts` with those of runs that follow each other from `time`, beginning afresh after gaps.

    `work` has a row for each step of `order` and a column for each run. Returns how many runs there
    were, and the time to go on from.
    """
    block = 0
    for run in range(starts.size):
        block = seek(known_end, time, block, signed(0), known_end.size - 1)
        if known_end[block] == NEVER:
            return run, time
        starts[run] = time = max(time, known_start[block])
        for i in range(order.size):
            time = min(perform(plan, order[i], time, work[i, run], guesses[order[i]])[3], known_end[block])
    return starts.size, time

"""When breaks and breakdowns fall due, and how long they take. Both engines use this."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from metops.core.clock import NEVER
from metops.core.compiled import inlined, signed
from metops.core.draws import stream_key
from metops.core.types import Floats, Records
from metops.sequencing.durations import draw_work
from metops.sequencing.events import Log, write_event
from metops.sequencing.plan import InterruptionTable, Plan

# For each run and interruption: the work done so far, when it next falls due, and how many draws it has had.
Clocks = NDArray[np.int64]
_WORKED, _DUE, _DRAWS = range(3)


def new_clocks(plan: Plan, runs: int) -> Clocks:
    return np.zeros((runs, plan.interruptions.rules.size if plan.interruptions else 0, 3), np.int64)


@inlined
def _fallen_due(
    rule: Any, times: Records, tables: Floats, run_key: int, source: Any, clock: Clocks, now: int
) -> int:
    """The length of all that has fallen due. A breakdown's clock reads the work done, and a break's the time."""
    if rule.share:
        taken, clock[_DUE] = clock[_DUE], signed(rule.share * clock[_WORKED] + 0.5)
        return clock[_DUE] - taken
    reading, length = clock[_WORKED] if rule.follows_work else now, signed(0)
    # Draws take turns: an interval, the length of the interruption that ends it, the next interval, and so on.
    while clock[_DRAWS] % 2 == 0 or (clock[_DUE] <= reading and length < NEVER):
        is_length = clock[_DRAWS] % 2
        source.stream = stream_key(run_key ^ rule.stream, clock[_DRAWS])
        drawn = draw_work(times[rule.interval + is_length], tables, run_key, source)
        clock[_DRAWS] += 1
        if is_length:
            length += drawn
        else:
            clock[_DUE] = drawn + (clock[_DUE] if rule.follows_work else now + length)
    return length


@inlined
def take_interruptions(
    table: InterruptionTable | None,
    plan: Plan,
    activity: int,
    work: int,
    time: int,
    run_key: int,
    source: Any,
    clocks: Clocks,
    log: Log,
    logged: int,
    run: int,
) -> tuple[int, int]:
    """With no `work`, the breaks before an activity; else the breakdowns after that work. None comes inside a group.

    Returns the time after them, and how many events have been `logged` by then.
    """
    if table is None:
        return time, logged
    own = plan.activities[activity]
    is_between_groups = own.ends_group if work else own.linked
    for number in range(own.first_rule, own.end_rule):
        rule = table.rules[number]
        clocks[number, _WORKED] += work
        if rule.follows_work != (work > 0) or not is_between_groups or time >= NEVER:
            continue
        length = _fallen_due(rule, table.times, plan.tables, run_key, source, clocks[number], time)
        if length > 0:
            end, hold = min(time + length, NEVER), number - own.first_rule + 1
            write_event(log, logged, run, activity, hold, signed(0), time, (end, end, end, end))
            time, logged = end, logged + 1
    return time, logged

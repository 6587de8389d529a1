"""What one run was doing at each moment."""

from collections import defaultdict

import numpy as np
import pandas as pd

from metops.core.clock import HOUR
from metops.core.intervals import Intervals
from metops.sequencing.accounting import Accountant
from metops.sequencing.causes import CALENDAR, FAILED_START, RESTART_DELAY, SLOW_WORK, STOPPING, WEATHER
from metops.sequencing.events import Events
from metops.sequencing.steps import NO_TIME, Step
from metops.sequencing.stops import failing_until

INTERRUPTION, NOT_BEGUN = "interruption", "not begun"


def timeline_of(accountant: Accountant, events: Events, origin: int, *, with_causes: bool) -> pd.DataFrame:
    """A row for each stretch that one run spent in one state, or in waiting for one cause."""
    stretches_of: dict[tuple[int, str, str], Intervals] = defaultdict(lambda: NO_TIME)
    for index in np.flatnonzero(events.end > events.ready):
        event = events.select(np.array([index]))
        step, hold = accountant.steps[event.activity[0]], event.hold[0]
        for state, stretches in _states(step, event).items():
            by_cause = {"": stretches}
            if state == "waiting" and hold:
                by_cause = {accountant.holds[hold - 1].name: stretches}
                if hold <= len(accountant.schedule.interruptions):
                    state = INTERRUPTION
                elif np.any(accountant.time_not_begun(event)):
                    state = NOT_BEGUN
            elif state == "waiting" and with_causes:
                on_calendar = accountant.causes_of(step).on_calendar
                by_cause = {WEATHER: stretches - on_calendar, CALENDAR: stretches & on_calendar}
            for cause, own in by_cause.items():
                stretches_of[event.activity[0], state, cause] |= own
    names, tasks = accountant.schedule.task_names, [step.task for step in accountant.steps]
    rows = [
        (names[tasks[activity]], tasks[activity], state, cause, start, length)
        for (activity, state, cause), stretches in stretches_of.items()
        for start, length in zip(stretches.start, stretches.lengths, strict=True)
    ]
    table = pd.DataFrame(rows, columns=["task", "task_index", "state", "cause", "start", "hours"])
    table = table.sort_values("start", ignore_index=True)
    start, lengths = table.pop("start").to_numpy(np.int64), table.pop("hours").to_numpy(np.int64)
    return (table if with_causes else table.drop(columns="cause")).assign(
        start=start.astype("datetime64[ms]"), after_hours=(start - origin) / HOUR, hours=lengths / HOUR
    )


def _states(step: Step, event: Events) -> dict[str, Intervals]:
    stopped = Intervals.of(event.stop, event.resume)
    waiting = Intervals.of(event.ready, event.begin) | (stopped - step.full_sessions)
    last_delay = Intervals.of(event.resume, np.minimum(event.resume + step.restart_delay, event.end))
    delay = (stopped & step.restart_delays) | last_delay
    stopping = stopped & step.stop_delays
    if stopped:
        stopping |= Intervals.of(event.stop - step.stop_delay, event.stop)
    failed = Intervals.of(event.begin, failing_until(step, event)) - waiting
    working = Intervals.of(event.ready, event.end) - waiting - delay - stopping - failed
    reduced = step.clock.rate[:-1] < 1
    slow = working & Intervals.of(step.clock.time[:-1][reduced], step.clock.time[1:][reduced])
    return {
        "waiting": waiting,
        RESTART_DELAY.name: delay,
        STOPPING.name: stopping,
        FAILED_START.name: failed,
        SLOW_WORK.name: slow,
        "working": working - slow,
    }

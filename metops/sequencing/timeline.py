"""What one run was doing at each moment."""

import numpy as np
import pandas as pd

from metops.core.clock import HOUR, ticks
from metops.core.intervals import Intervals
from metops.models.campaign.replications import OperationRuns, Passage


def timeline(runs: OperationRuns, run: int, names: list[str]) -> pd.DataFrame:
    """One row for each stretch of `working`, `slow working`, `restart delay`, `failed start` or `waiting`."""
    rows = [
        (passage.step.owner, state, start, end)
        for passage in runs.passages(slice(run, run + 1))
        for state, stretches in states_of(passage).items()
        for start, end in zip(stretches.start.tolist(), stretches.end.tolist(), strict=True)
    ]
    owners, states, starts, ends = map(np.array, zip(*sorted(rows, key=lambda row: row[2]), strict=True))
    return pd.DataFrame(
        {
            "task": [names[owner] for owner in owners],
            "task_index": owners,
            "state": states,
            "start": starts.astype("datetime64[ms]"),
            "after_hours": (starts - runs.starts[run]) / HOUR,
            "hours": (ends - starts) / HOUR,
        }
    )


def states_of(passage: Passage) -> dict[str, Intervals]:
    step = passage.step
    ready, begin, stop, resume, end = (
        int(times[0]) for times in (passage.ready, passage.begin, passage.stop, passage.resume, passage.end)
    )
    stopped = Intervals.between(stop, resume)
    waiting = Intervals.between(ready, begin) | (stopped - step.full_sessions)
    last_delay = Intervals.between(resume, min(resume + ticks(step.task.restart_delay), end))
    delay = (stopped & step.restart_delays) | last_delay
    failed = Intervals.between(begin, int(passage.failing_until[0])) - waiting
    working = Intervals.between(ready, end) - waiting - delay - failed
    reduced = step.pace.rate[:-1] < 1
    slow = working & Intervals.of(step.pace.time[:-1][reduced], step.pace.time[1:][reduced])
    return {
        "waiting": waiting,
        "restart delay": delay,
        "failed start": failed,
        "slow working": slow,
        "working": working - slow,
    }

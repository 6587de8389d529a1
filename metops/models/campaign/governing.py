"""Which of a task's limits governs it: the one that costs the runs the most time."""

from collections import defaultdict
from itertools import chain

import pandas as pd

from metops.forecasts.trend import Foreseen
from metops.models.campaign.replications import OperationRuns
from metops.sequencing.causes import cause_of, variable_of
from metops.weather.limits import Limit
from metops.weather.shelter import InShelter

_COLUMNS = {
    "task": object,
    "task_index": int,
    "limit": object,
    "variable": object,
    "fails": float,
    "fails_alone": float,
    "lost_hours": float,
    "governs": bool,
}


def limit_shares(runs: OperationRuns, lost_by_cause: pd.DataFrame) -> pd.DataFrame:
    """`fails` and `fails_alone`, the time that the task would gain without that limit, are shares of the known time."""
    weather, lost = runs.weather, _lost_by_limit(runs, lost_by_cause)
    mean_lost_hours = lost_by_cause["hours"].sum(skipna=False)
    rows, known = [], weather.known.total or float("nan")
    for index, (task, name) in enumerate(zip(runs.schedule.tasks, runs.schedule.task_names, strict=True)):
        limits = list(dict.fromkeys(task.limits))
        # A voyage's limit fails whenever it does on any leg.
        on_legs = zip(task.limits, *(leg.limits_for(task.span) for leg in task.legs), strict=True)
        everywhere = {limit: same for limit, *same in on_legs}
        workable = weather.calms(chain(*everywhere.values())).total
        governing = max(limits, key=lambda limit: lost[index, limit], default=None)
        for limit in limits:
            fails = 1 - weather.calms(everywhere[limit]).total / known
            others = (everywhere[other] for other in limits if other != limit)
            fails_alone = (weather.calms(chain(*others)).total - workable) / known
            share = lost[index, limit]
            figures = fails, fails_alone, share * mean_lost_hours, limit == governing and share > 0
            rows.append((name, index, str(limit), variable_of(limit), *figures))
    return pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)


def _lost_by_limit(runs: OperationRuns, lost_by_cause: pd.DataFrame) -> dict[tuple[int, Limit], float]:
    """Shares of the lost time, under the task that has the limit. In a linked group, another may do the waiting."""
    shares = {(row.task_index, row.cause): row.share for row in lost_by_cause.itertuples()}
    lost: dict[tuple[int, Limit], float] = defaultdict(float)
    seen = set()
    for step in dict.fromkeys(runs.steps):
        for blocker in step.blocked:
            if isinstance(blocker.limit, InShelter):  # it is no limit of a task
                continue
            cause = cause_of(blocker, step.task, runs.schedule.task_names)
            limit = blocker.limit.limit if isinstance(blocker.limit, Foreseen) else blocker.limit
            if limit not in (own := runs.schedule.tasks[blocker.task].limits) and not blocker.to_start:
                # With learning, a pass can have another alpha factor than the task as stated.
                limit = next(each for each in own if each.variables == limit.variables)
            if (step.task, cause) in seen:  # of another pass, or for lack of room
                continue
            seen.add((step.task, cause))
            lost[blocker.task, limit] += shares.get((step.task, cause.name), 0.0)
    return lost

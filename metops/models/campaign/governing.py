"""Which of a task's limits governs it: the one that fails most often."""

from collections.abc import Sequence

import pandas as pd

from metops.sequencing.causes import variable_of
from metops.sequencing.tasks import ListedTask
from metops.weather.study_weather import Weather

_COLUMNS = {
    "task": object,
    "task_index": int,
    "limit": object,
    "variable": object,
    "fails": float,
    "fails_alone": float,
    "governs": bool,
}


def limit_shares(tasks: Sequence[ListedTask], names: Sequence[str], weather: Weather) -> pd.DataFrame:
    """Shares of the known time. `fails_alone` is the time that the task would gain without that limit."""
    rows, known = [], weather.known.total or float("nan")
    for index, task in enumerate(tasks):
        limits = list(dict.fromkeys(task.limits))
        workable = weather.calms(limits).total
        shares = [
            (
                1 - weather.calms([limit]).total / known,
                (weather.calms(set(limits) - {limit}).total - workable) / known,
            )
            for limit in limits
        ]
        worst = shares.index(max(shares)) if any(fails > 0 for fails, _ in shares) else None
        rows += [
            (names[index], index, str(limit), variable_of(limit), *shares[i], i == worst)
            for i, limit in enumerate(limits)
        ]
    return pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)

"""Lost time, added up over all runs."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from metops.core.clock import HOUR
from metops.core.types import Mask, Ticks
from metops.sequencing.causes import FAILED_START, Cause
from metops.sequencing.event_weights import EventWeights


class LossBasis(NamedTuple):
    """What is needed of the runs to add up their losses."""

    starts: Ticks
    weights: EventWeights | None
    month_edges: Ticks | None  # from a run's start, when each month of a dated plan begins
    ended: Mask | None = None  # the runs in which it is the project's end, and no gap, that cuts work short


class Losses:
    """Sums of events over all runs, by task. Times are in ticks."""

    def __init__(self) -> None:
        self.time: dict[tuple[int, Cause], float] = defaultdict(float)
        self.failed_starts: dict[int, float] = defaultdict(float)
        self.stops: dict[int, float] = defaultdict(float)
        self.shelter_trips: dict[int, float] = defaultdict(float)
        self.waiting: dict[tuple[int, Cause], float] = defaultdict(
            float
        )  # by the month of a dated plan, from 0

    def add(self, other: "Losses") -> None:
        for name, sums in vars(self).items():
            for key, amount in getattr(other, name).items():
                sums[key] += amount

    def add_waiting(self, task: int, month: int, times: Iterable[tuple[Cause, float]]) -> None:
        for cause, time in times:
            self.time[task, cause] += time
            self.waiting[month, cause] += time

    def by_cause(self, task_names: list[str], mean_lost_hours: float) -> pd.DataFrame:
        """Each cause's `share` of all the lost time seen, and that share of the mean lost time in `hours`."""
        rows = [
            (task_names[task], task, *cause, time) for (task, cause), time in self.time.items() if time > 0
        ]
        table = pd.DataFrame(rows, columns=["task", "task_index", "cause", "group", "category", "share"])
        shares = table["share"].astype(float) / table["share"].sum()
        table = table.assign(share=shares, hours=shares * mean_lost_hours)
        return table.sort_values("task_index", kind="stable", ignore_index=True)

    def by_month(self, mean_lost_hours: float) -> pd.DataFrame:
        """The `hours` that a mean run waits for each cause, in each `month` of the plan."""
        scale = mean_lost_hours / (sum(self.time.values()) or np.nan)
        rows = [
            (month, *cause, time * scale) for (month, cause), time in sorted(self.waiting.items()) if time > 0
        ]
        table = pd.DataFrame(rows, columns=["month", "cause", "group", "category", "hours"])
        return table.astype({"month": int, "hours": float})

    def counts(self, mean_lost_hours: float, task: int | None = None) -> dict[str, float]:
        """Means for a run. Censored runs are cut short, so the rate seen in lost time is applied to its mean."""
        failed, stops, trips = (
            sum(counts.values()) if task is None else counts.get(task, 0)
            for counts in (self.failed_starts, self.stops, self.shelter_trips)
        )
        seen = {"failed_starts": failed, "lost_work_hours": 0.0, "stops": stops, "shelter_trips": trips}
        if not failed + stops + trips:
            return dict.fromkeys(seen, 0.0)
        own = [(cause, time) for (index, cause), time in self.time.items() if task in (None, index)]
        scale = mean_lost_hours * HOUR / (sum(time for _, time in own) or np.nan)
        seen["lost_work_hours"] = sum(time for cause, time in own if cause == FAILED_START) / HOUR
        return {name: float(amount * scale) if amount else 0.0 for name, amount in seen.items()}

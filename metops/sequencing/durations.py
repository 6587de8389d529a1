"""The work that runs give their activities: as stated, or drawn."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from metops.core.clock import HOUR, LONGEST_DURATION
from metops.core.compiled import borrowing_kernel, inlined, signed
from metops.core.distributions import Law
from metops.core.draws import draw_hours, seed_key, stream_key
from metops.core.types import Floats, Records, Ticks
from metops.sequencing.plan import Plan

_DRAWS_AT_ONCE = 1_000_000


@inlined
def draw_work(activity: Any, tables: Floats, run_key: int, source: Any) -> int:
    """An activity with a stream of its own gives the same work each time that a run asks, in either engine."""
    if activity.law == Law.FIXED:
        return activity.duration
    if activity.stream:
        source.stream = stream_key(run_key ^ activity.stream, signed(0))
    hours = draw_hours(
        activity.law, activity.a, activity.b, activity.c, 0.0, activity.first, activity.last, tables, source
    )
    return signed(min(max(hours * HOUR + 0.5, 1), LONGEST_DURATION))


@borrowing_kernel
def _draw_for_runs(
    activities: Records, tables: Floats, seed: int, first_run: int, source: Records, work: NDArray[np.int64]
) -> None:
    for run in range(work.shape[0]):
        key = stream_key(seed, first_run + run)
        for column in range(work.shape[1]):
            work[run, column] = draw_work(activities[column], tables, key, source[0])


class WorkDraws:
    def __init__(self, plan: Plan, seed: int) -> None:
        self._plan, self._seed = plan, seed_key(seed)
        self._stated, self._is_random = (
            plan.activities["duration"].copy(),
            plan.activities["law"] != Law.FIXED,
        )

    @staticmethod
    def runs_at_once(activities: range) -> int:
        return max(_DRAWS_AT_ONCE // len(activities), 1)

    def work(self, activities: range, runs: range) -> tuple[Ticks, int]:
        """Each activity's work, run after run, and the stride from one run to the next: 0 if they are all alike."""
        own = slice(activities.start, activities.stop)
        if not self._is_random[own].any():
            return self._stated[own], 0
        work, source = np.empty((len(runs), len(activities)), np.int64), np.zeros(1, [("stream", np.int64)])
        _draw_for_runs(self._plan.activities[own], self._plan.tables, self._seed, runs.start, source, work)
        return work.ravel(), len(activities)

    def total(self, activities: Iterable[int], runs: int) -> Ticks:
        """Each run's whole work, whether or not it gets that far."""
        total = np.zeros(1, np.int64)
        for activity in activities:
            total = total + self.work(range(activity, activity + 1), range(runs))[0]
        return np.broadcast_to(total, runs)

"""The work that runs give their activities: as stated, or drawn."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from metops.core.clock import HOUR, LONGEST_DURATION
from metops.core.compiled import borrowing_kernel, inlined, signed
from metops.core.distributions import Law
from metops.core.draws import draw_hours, seed_key, stream_key
from metops.core.types import Floats, Records, Ticks
from metops.sequencing.plan import Plan


def new_source() -> Records:
    """Its one record holds the state of a stream of random numbers."""
    return np.zeros(1, [("stream", np.int64)])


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
    return signed(min(max(hours * activity.factor * HOUR + 0.5, 1), LONGEST_DURATION))


@borrowing_kernel
def _add_draws(activities: Records, tables: Floats, seed: int, source: Records, total: Ticks) -> None:
    for run in range(total.size):
        key = stream_key(seed, run)
        for activity in range(activities.size):
            total[run] += draw_work(activities[activity], tables, key, source[0])


def total_work(plan: Plan, activities: Sequence[int], seed: int, runs: int) -> Ticks:
    """What each run has to do in these activities, whether or not it gets that far."""
    own = plan.activities[np.asarray(activities)]
    if (own["law"] == Law.FIXED).all():
        return np.broadcast_to(own["duration"].sum(), runs)
    total = np.zeros(runs, np.int64)
    _add_draws(own, plan.tables, seed_key(seed), new_source(), total)
    return total

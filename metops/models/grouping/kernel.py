"""The expected cost and availability of one plan. `docs/grouping.md` gives the equations."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from metops.core.clock import DAYS_A_YEAR
from metops.core.compiled import borrowing_kernel, inlined
from metops.core.types import Floats
from metops.models.grouping.components import Action
from metops.models.grouping.system import System

Actions = NDArray[np.int8]

_NOTHING, _OPPORTUNITY, _PARTIAL, _PERFECT = map(int, Action)
_ROUNDING = 1e-9  # days; work on the very day of a deadline keeps it


class Sheet(NamedTuple):
    """A plan and the working of its evaluation, in arrays that a search uses again and again."""

    # For each visit
    times: Floats
    actions: Actions  # and each component
    length: Floats
    wait: Floats
    work_cost: Floats
    # For each component
    by_rule: NDArray[np.bool_]  # whether its threshold chooses its actions
    thresholds: Floats
    failures: Floats
    age: Floats
    oldest: Floats  # the greatest age at which it has been in use
    late: Floats  # the time that it has spent past its deadline
    hazard: Floats  # cumulative, at `age`
    share: Floats  # of the present stretch that it spends under repair, without dependency
    boost: Floats  # the factor that its partners' repairs put on its failures

    @classmethod
    def blank(cls, visits: int, by_rule: NDArray[np.bool_]) -> "Sheet":
        actions = np.zeros((visits, by_rule.size), np.int8)
        length, wait, work_cost = np.zeros((3, visits))
        return cls(np.zeros(visits), actions, length, wait, work_cost, by_rule, *np.zeros((8, by_rule.size)))


@inlined
def _hazard(system: System, i: int, age: float) -> float:
    return (age / system.scale[i]) ** system.shape[i]


@inlined
def _run_for(system: System, sheet: Sheet, span: float) -> float:
    """Age every component by `span`, count its failures, and return the system's downtime."""
    if span <= 0:
        return 0.0
    for i in range(system.shape.size):
        sheet.age[i] += span
        sheet.oldest[i] = max(sheet.oldest[i], sheet.age[i])
        if sheet.age[i] > system.deadline[i] + _ROUNDING:
            sheet.late[i] += min(sheet.age[i] - system.deadline[i], span)
        hazard = _hazard(system, i, sheet.age[i])
        failures = hazard - sheet.hazard[i]
        sheet.hazard[i] = hazard
        sheet.failures[i] += failures
        sheet.share[i] = system.repair_days[i] * failures / span
        sheet.boost[i] = 1.0
    for pair in range(system.pairs.shape[0]):
        for side in range(2):
            i, partner = system.pairs[pair, side], system.pairs[pair, 1 - side]
            extra = system.strain[i, partner] * sheet.share[partner]
            sheet.boost[i] += extra
            sheet.failures[i] += extra * sheet.share[i] * span / system.repair_days[i]
    down = 0.0
    for cut in range(system.cut_factor.size):
        first, last = system.cut_edges[cut], system.cut_edges[cut + 1]
        together = system.cut_factor[cut]
        for member in range(first, last):
            i = system.cut_members[member]
            boost = sheet.boost[i]
            if last - first > 1:  # partners within the set are in `cut_factor`
                for other in range(first, last):
                    partner = system.cut_members[other]
                    boost -= system.strain[i, partner] * sheet.share[partner]
            together *= sheet.share[i] * boost
        down += together
    return down * span


@inlined
def _action(system: System, sheet: Sheet, i: int, ahead: float) -> int:
    """What the rule does to a component, with `ahead` to go until the next visit or the end."""
    age, interval = sheet.age[i], system.interval[i]
    if age >= interval:
        kept = system.age_kept[i, _PARTIAL] * age
        if_partial = _hazard(system, i, kept + ahead) - system.hazard_kept[i, _PARTIAL] * sheet.hazard[i]
        saving = system.failure_cost[i] * (if_partial - _hazard(system, i, ahead))
        return _PERFECT if saving > system.renewal_premium[i] else _PARTIAL
    if system.offered[i, _OPPORTUNITY] and interval - age <= sheet.thresholds[i] * interval:
        return _OPPORTUNITY
    return _NOTHING


@inlined
def _wait(system: System, length: int, time: float) -> float:
    day = int(time)
    before, after = system.waiting[length, day % DAYS_A_YEAR], system.waiting[length, day % DAYS_A_YEAR + 1]
    return before + (after - before) * (time - day)


@borrowing_kernel
def evaluate(system: System, sheet: Sheet) -> tuple[float, float, float]:
    """The cost, the availability and the days of downtime that failures cause.

    It reads the sheet's `times`, and each component's threshold or actions. It fills in the rest.
    """
    for i in range(system.shape.size):
        sheet.age[i], sheet.hazard[i], sheet.failures[i] = system.age[i], _hazard(system, i, system.age[i]), 0
        sheet.oldest[i], sheet.late[i] = 0.0, 0.0
    now = failed = stopped = cost = 0.0
    for visit in range(sheet.times.size):
        failed += _run_for(system, sheet, sheet.times[visit] - now)
        now = sheet.times[visit]
        ahead = (sheet.times[visit + 1] if visit + 1 < sheet.times.size else system.horizon) - now
        longest, work_cost = 0, 0.0
        for i in range(system.shape.size):
            if sheet.by_rule[i]:
                sheet.actions[visit, i] = _action(system, sheet, i, ahead)
            action = sheet.actions[visit, i]
            sheet.age[i] *= system.age_kept[i, action]
            sheet.hazard[i] *= system.hazard_kept[i, action]
            work_cost += system.work_cost[i, action]
            longest = max(longest, system.work_length[i, action])
        sheet.length[visit], sheet.wait[visit] = system.lengths[longest], _wait(system, longest, now)
        sheet.work_cost[visit] = work_cost
        if longest:
            stopped += sheet.length[visit]
            cost += system.setup_cost + work_cost + system.standby_rate * sheet.wait[visit]
    failed += _run_for(system, sheet, system.horizon - now)
    for i in range(system.shape.size):
        cost += system.repair_cost[i] * sheet.failures[i]
    return cost + system.downtime_rate * (failed + stopped), 1 - (failed + stopped) / system.horizon, failed

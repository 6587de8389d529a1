"""The cooperative particle swarm: one swarm for each coordinate of a plan.

A plan is a vector: the times of its visits, then each component's threshold. If any component is free
of the rule, each one's action at each visit follows.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from metops.core.compiled import borrowing_kernel, inlined
from metops.core.types import Floats
from metops.models.grouping.kernel import Sheet, evaluate
from metops.models.grouping.system import Indices, System

# A plan that breaks a constraint scores this, times 1 and the size of the breach, so any other beats it.
BROKEN = 1e100
THRESHOLD_STEPS = 1000.0

# What a coordinate moves: one visit, a visit and all that follow it, or a threshold.
TIME, GAP, THRESHOLD = range(3)

PARTICLES = 4
_FIRST_INERTIA, _LAST_INERTIA = 0.9, 0.4
_PULL = 1.49


class Problem(NamedTuple):
    system: System
    floor: float  # of availability
    steps_a_day: float  # times are whole steps, so that a plan as printed is the plan as evaluated
    moves: Indices  # for each coordinate, what it moves and the place of that in the plan
    choices: NDArray[np.bool_]  # for each component and action, whether the search may choose it


@borrowing_kernel
def score(problem: Problem, plan: Floats, sheet: Sheet) -> float:
    """The cost, if the plan meets the floor and the deadlines, and each visit has work that ends before the next."""
    visits, horizon = sheet.times.size, problem.system.horizon
    for visit in range(visits):
        sheet.times[visit] = plan[visit]
        if not (plan[visit - 1] if visit else 0.0) <= plan[visit] < horizon:
            return np.inf
    size = sheet.thresholds.size
    for i in range(size):
        sheet.thresholds[i] = plan[visits + i]
        for visit in range(0 if sheet.by_rule[i] else visits):
            sheet.actions[visit, i] = int(plan[visits + size + i * visits + visit])
    cost, availability, _ = evaluate(problem.system, sheet)
    breach = max(problem.floor - availability, 0.0)
    for visit in range(visits):
        gap = (plan[visit + 1] if visit + 1 < visits else horizon) - plan[visit]
        breach += (sheet.length[visit] == 0) + (sheet.length[visit] > gap)
    late = 0.0
    for i in range(size):
        late += sheet.late[i]
    if late:
        breach += 1 + late / horizon
    return BROKEN * (1 + breach) if breach else cost


@inlined
def _range(problem: Problem, plan: Floats, visits: int, coordinate: int) -> tuple[float, float, float]:
    """The origin from which a coordinate is measured, how far it can go, and its steps to a unit."""
    move, place = problem.moves[coordinate, 0], problem.moves[coordinate, 1]
    if move == THRESHOLD:
        return 0.0, 1.0, THRESHOLD_STEPS
    origin, horizon = plan[place - 1] if place else 0.0, problem.system.horizon
    if move == GAP:
        return origin, plan[place] - origin + horizon - plan[visits - 1], problem.steps_a_day
    return origin, (plan[place + 1] if place + 1 < visits else horizon) - origin, problem.steps_a_day


@borrowing_kernel
def fly(
    problem: Problem, best: Floats, sheet: Sheet, trial: Floats, swarms: Floats, draws: Floats, spread: float
) -> float:
    """Improve the plan `best` in place, and return its score. Each candidate is tried in the best plan so far.

    `swarms` is room for every particle's position, speed, best position and the regret there. `draws`
    are uniform numbers: two for each sweep, coordinate and particle. The particles set out within
    `spread` of the plan, as a share of each coordinate's range.
    """
    position, speed, own_best, own_regret = swarms[0], swarms[1], swarms[2], swarms[3]
    visits, sweeps = sheet.times.size, draws.shape[0]
    best_score = score(problem, best, sheet)
    for sweep in range(sweeps):
        inertia = _FIRST_INERTIA + (_LAST_INERTIA - _FIRST_INERTIA) * sweep / (sweeps - 1)
        for c in range(problem.moves.shape[0]):
            place = problem.moves[c, 1]
            end = visits if problem.moves[c, 0] == GAP else place + 1
            origin, reach, steps = _range(problem, best, visits, c)
            for p in range(PARTICLES):
                first, second, leader = draws[sweep, c, p, 0], draws[sweep, c, p, 1], best[place] - origin
                if sweep == 0:
                    low, high = max(leader - spread * reach, 0.0), min(leader + spread * reach, reach)
                    x = low + (high - low) * (p + first) / PARTICLES
                    speed[c, p], own_best[c, p], own_regret[c, p] = 0.0, x, np.inf
                else:
                    x = position[c, p]
                    pull = first * (own_best[c, p] - x) + second * (leader - x)
                    speed[c, p] = inertia * speed[c, p] + _PULL * pull
                    x = min(max(x + speed[c, p], 0.0), reach)
                position[c, p] = x
                shift = np.rint((origin + x) * steps) / steps - best[place]
                regret = 0.0
                if shift:
                    for k in range(best.size):
                        trial[k] = best[k]
                    for k in range(place, end):
                        trial[k] = np.rint((best[k] + shift) * steps) / steps
                    found = score(problem, trial, sheet)
                    if found < best_score:
                        best_score = found
                        for k in range(place, end):
                            best[k] = trial[k]
                    # Scores of earlier sweeps belong to other plans; their distance from the best still compares.
                    regret = found - best_score
                if regret <= own_regret[c, p]:
                    own_best[c, p], own_regret[c, p] = x, regret
    return best_score

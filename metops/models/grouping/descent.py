"""The work on components that no rule binds, improved by one change at a time."""

import numpy as np

from metops.core.compiled import borrowing_kernel, inlined
from metops.core.types import Floats
from metops.models.grouping.kernel import Sheet
from metops.models.grouping.swarm import Problem, score

_MOST_ROUNDS = 20


@inlined
def _keep_if_better(best: Floats, best_score: float, trial: Floats, found: float) -> float:
    """Afterwards `trial` equals `best` again. It does not call `score`, which would then be compiled once more."""
    source, target = (trial, best) if found < best_score else (best, trial)
    for k in range(best.size):
        target[k] = source[k]
    return found if found < best_score else best_score


@borrowing_kernel
def descend(problem: Problem, best: Floats, sheet: Sheet, trial: Floats, in_detail: bool) -> float:
    """Improve the plan `best` in place, and return its score.

    Each component tries each kind of work, spread evenly over fewer or more of the visits. With `in_detail`
    it then tries other work at each visit, and exchanges the work of neighbouring visits.
    """
    visits, size = sheet.actions.shape
    best_score = score(problem, best, sheet)
    for k in range(best.size):
        trial[k] = best[k]
    for _ in range(_MOST_ROUNDS):
        before = best_score
        for i in range(size):
            if not problem.system.free[i]:
                continue
            row = visits + size + i * visits
            for action in range(1, problem.choices.shape[1]):
                count = visits if problem.choices[i, action] else -1
                while count >= 0:
                    for visit in range(visits):
                        trial[row + visit] = 0
                    for turn in range(1, count + 1):
                        trial[row + int(np.rint(turn * (visits + 1) / (count + 1))) - 1] = action
                    best_score = _keep_if_better(best, best_score, trial, score(problem, trial, sheet))
                    count -= 1 + count // 8
            for cell in range(row, row + visits * in_detail):
                for action in range(problem.choices.shape[1]):
                    if problem.choices[i, action] and action != best[cell]:
                        trial[cell] = action
                        best_score = _keep_if_better(best, best_score, trial, score(problem, trial, sheet))
                if cell > row and best[cell] != best[cell - 1]:
                    trial[cell], trial[cell - 1] = best[cell - 1], best[cell]
                    best_score = _keep_if_better(best, best_score, trial, score(problem, trial, sheet))
        if not best_score < before:
            break
    return best_score

"""The cooperative swarm against SciPy's differential evolution, on the subsea tree at equal time."""

import time
import tomllib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numba import njit
from scipy.optimize import differential_evolution

from metops.core.types import Floats
from metops.models.grouping.inputs import NO_OPPORTUNITY, OPTIMISED, PERIODIC, GroupingInput
from metops.models.grouping.kernel import Sheet
from metops.models.grouping.plan import VisitPlan
from metops.models.grouping.search import Found, Search, SearchCase, by_swarm
from metops.models.grouping.swarm import BROKEN, THRESHOLD, THRESHOLD_STEPS, TIME, Problem, score
from metops.models.grouping.system import build_system
from metops.studies.examples import example_path
from metops.studies.source import read_study_file
from scripts.benchmarks.harness import Finding, seconds_text

TITLE = "Grouped maintenance"
METHOD = """
The study is the example `tree-maintenance`, with seeds 0 to 9. SciPy's `differential_evolution` takes the swarm's place
in the same search over strategies and numbers of visits, with the same compiled cost, called once for a whole
generation, and the best of the same starting plans as its population. For each number of visits it gets the CPU time
that the swarm takes there, and finishes its last generation. It searches the gaps between visits and the thresholds
with `best1bin`, 15 members and a recombination of 0.7, the best of seven settings tried on other seeds, and begins
afresh if it converges early. The last rows compare the sum of the three strategies' costs, seed by seed.
On many seeds the two all but tie, so the mean saving decides which is the default.
"""

SEEDS = range(10)
MEMBERS, STRATEGY, RECOMBINATION = 15, "best1bin", 0.7
FLOOR = 0.951  # just above the availability of the cheapest plan
DATA = Path(__file__).parents[2] / "data" / "grouping.toml"
TARGET_KEYS = {OPTIMISED: "overall", PERIODIC: "periodic", NO_OPPORTUNITY: "no_opportunity"}


@njit  # so that the peer pays nothing for calling metops
def scores(problem: Problem, plans: Floats, sheet: Sheet) -> Floats:
    found = np.empty(plans.shape[0])
    for row in range(found.size):
        found[row] = score(problem, plans[row], sheet)
    return found


def by_evolution(task: SearchCase, spent: list[float]) -> Found:
    started = time.process_time()
    by_swarm(task)
    began = time.process_time()
    deadline = began + (began - started)

    problem, visits, sheet = task.problem, task.visits, task.sheet()
    free = problem.moves[np.isin(problem.moves[:, 0], (TIME, THRESHOLD)), 1]
    starts = task.starts.copy()
    starts[:, :visits] = np.diff(starts[:, :visits], prepend=0)
    upper = np.where(free < visits, problem.system.horizon, 1.0)
    steps = np.where(free < visits, problem.steps_a_day, THRESHOLD_STEPS)

    def plans(members: Floats) -> Floats:
        found = np.tile(starts[0], (len(members), 1))
        found[:, free] = members
        found[:, :visits] = found[:, :visits].cumsum(axis=1)
        found[:, free] = np.rint(found[:, free] * steps) / steps
        return found

    def objective(members: Floats) -> Floats:
        return np.minimum(scores(problem, plans(members.T), sheet), 1000 * BROKEN)

    runs, waiting = [], starts[:, free]
    while not runs or time.process_time() < deadline:
        fresh = task.random.random((MEMBERS, free.size)) * upper / np.where(free < visits, visits, 1)
        population, waiting = np.vstack([waiting, fresh])[:MEMBERS], waiting[MEMBERS:]
        run = differential_evolution(
            objective,
            [(0, bound) for bound in upper],
            strategy=STRATEGY,
            recombination=RECOMBINATION,
            init=population,
            tol=1e-5,
            polish=False,
            vectorized=True,
            updating="deferred",
            seed=task.random,
            callback=lambda intermediate_result: time.process_time() > deadline,
        )
        runs.append(Found(run.fun, plans(run.x[None])[0]))
    spent.append(time.process_time() - began)
    return min(runs, key=lambda run: run.score)


def _timed_swarm(task: SearchCase, spent: list[float]) -> Found:
    started = time.process_time()
    found = by_swarm(task)
    spent.append(time.process_time() - started)
    return found


def _best_costs(
    minimise: Callable[..., Found], changes: dict[str, Any], seeds: range = SEEDS
) -> tuple[dict[str, Floats], float]:
    """Each strategy's least cost for each seed, and the optimiser's CPU seconds a seed."""
    keys = read_study_file(example_path("tree-maintenance")).data
    del keys["kind"]
    spent: list[float] = []
    found = []
    for seed in seeds:
        study = GroupingInput.from_input(keys | changes | {"seed": seed})
        found.append(Search(build_system(study), study, partial(minimise, spent=spent)).run())

    def least(plans: dict[int, VisitPlan]) -> float:
        return min(
            (plan.cost for plan in plans.values() if plan.meets(study.min_availability)), default=np.inf
        )

    costs = {name: np.array([least(plans[name]) for plans in found]) for name in TARGET_KEYS}
    return costs, sum(spent) / len(seeds)


def _spread(costs: Floats) -> str:
    return f"mean {costs.mean():,.0f}, worst {costs.max():,.0f}"


def measure() -> Iterator[Finding]:
    targets = tomllib.loads(DATA.read_text("utf-8"))["recomputed"]["targets"]
    _best_costs(by_evolution, {"max_visits": 1}, range(1))  # compiles the kernels
    cases = {"The example": {}, f"With an availability floor of {FLOOR}": {"min_availability": FLOOR}}
    for label, changes in cases.items():
        (ours, our_time), (theirs, their_time) = (
            _best_costs(way, changes) for way in (_timed_swarm, by_evolution)
        )
        for name, key in TARGET_KEYS.items() if not changes else ():
            reached, also = ((costs[name] <= targets[key]).sum() for costs in (ours, theirs))
            against = f"differential evolution: {_spread(theirs[name])}, on {also} seeds"
            what = f"{name}: cost of {targets[key]:,} or less"
            yield Finding(what, _spread(ours[name]), against, reached, 9, unit="seeds")
        yield Finding(
            f"{label}: the swarm is the cheaper",
            f"best plan {_spread(ours[OPTIMISED])}; {seconds_text(our_time)} a seed",
            f"differential evolution: {_spread(theirs[OPTIMISED])}; {seconds_text(their_time)} a seed",
            (sum(ours.values()) < sum(theirs.values())).sum(),
            unit="seeds",
        )
        saving = (sum(theirs.values()) - sum(ours.values())).mean()
        yield Finding("Its mean saving", "", "", saving, at_least=0, unit="in cost")

"""The sequencer equals the tick-by-tick reference."""

import math
from collections import Counter

import numpy as np
import pytest

from metops import run_operation
from tests.making import record
from tests.sequencing import reference
from tests.sequencing.cases import TICKS_PER_HOUR, Case

MILLISECOND = 1 / 3_600_000


def run_case(case, **options):
    return run_operation(case.record, case.entries, max_gap=0, confidence=False, **options)


def assert_same_runs(result, expected):
    hours = [float(state.now - start) / TICKS_PER_HOUR for start, (state, _) in expected.items()]
    np.testing.assert_allclose(result.runs["elapsed_hours"], hours, rtol=0, atol=20 * MILLISECOND)
    assert list(result.runs["censored"]) == [not finished for _, finished in expected.values()]


def reference_runs(case, interval):
    starts = [tick for tick in range(0, len(case.known), interval) if case.known[tick]]
    return {start: reference.run(case.groups, case.known, start) for start in starts}


@pytest.mark.parametrize("seed", range(100))
def test_every_start_and_each_task(seed):
    case = Case(seed)
    result, expected = run_case(case), reference_runs(case, case.step)
    assert_same_runs(result, expected)

    order = [task["name"] for group in case.groups for task in group]
    for name, task in zip(case.names, result.tasks.to_dict("records"), strict=True):
        first, last = order.index(name), len(order) - 1 - order[::-1].index(name)
        reached = [state for state, _ in expected.values() if len(state.ends) >= first]
        hours = [
            float(sum(ticks for (owner, _), ticks in state.spent.items() if owner == name)) / TICKS_PER_HOUR
            for state in reached
            if len(state.ends) > last
        ]
        count, censored, *extremes = (
            task[f"elapsed_hours.{key}"] for key in ("count", "censored", "min", "max")
        )
        assert (count, censored) == (len(reached), len(reached) - len(hours))
        np.testing.assert_allclose(
            extremes, [min(hours, default=np.nan), max(hours, default=np.nan)], atol=1e-5
        )


@pytest.mark.parametrize("seed", range(1000, 1025))
def test_starts_between_samples(seed):
    case = Case(seed)
    assert_same_runs(run_case(case, starts="1.75h"), reference_runs(case, 7))


@pytest.mark.parametrize("seed", range(2000, 2060))
def test_back_to_back(seed):
    case, expected, now = Case(seed), {}, 0
    while now < len(case.known):
        if case.known[math.floor(now)]:
            expected[now] = reference.run(case.groups, case.known, now)
            now = expected[now][0].now
        else:
            now = math.floor(now) + 1
    assert_same_runs(run_case(case, starts="repeat"), expected)


@pytest.mark.parametrize("seed", range(3000, 3060))
def test_causes_standby_and_timeline(seed):
    case = Case(seed, gaps=False, linking=False)
    # One start, so that the shares are those of one run; a rate of 24 a day makes the cost count hours.
    result = run_case(case, starts="1000h", day_rate=0, standby_rate=24)
    state, finished = reference.run(case.groups, case.known, 0)
    spent = {key: float(ticks) / TICKS_PER_HOUR for key, ticks in state.spent.items() if ticks}
    waited = sum(hours for (_, what), hours in spent.items() if what not in reference.UNDER_WAY)
    assert result.runs["cost"].item() == pytest.approx(waited, abs=1e-3)

    drawn = result.timeline("2001-01-01").groupby("state")["hours"].sum()
    assert drawn.get("waiting", 0) == pytest.approx(waited, abs=1e-4)
    assert drawn.sum() == pytest.approx(float(state.now) / TICKS_PER_HOUR, abs=1e-4)
    if finished:
        causes = {
            (row.task, row.cause): row.hours for row in result.lost_by_cause.itertuples() if row.hours > 1e-4
        }
        assert causes == pytest.approx(
            {key: hours for key, hours in spent.items() if key[1] != "work"}, abs=1e-4
        )


def test_the_cases_reach_every_option():
    seen = Counter()
    for seed in range(120):
        case = Case(seed)
        state, finished = reference.run(case.groups, case.known, 0)
        seen.update({what.split()[-1] for (_, what), ticks in state.spent.items() if ticks and finished})
        seen.update(
            {"censored": not finished, "linked": finished and any(len(group) > 1 for group in case.groups)}
        )
    assert all(seen[name] >= 5 for name in ("working", "delay", "start", "short", "censored", "linked")), seen


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 5, 6, 7, 8])
def test_a_slowed_linked_group_begins_at_the_first_instant_that_fits(seed):
    """The best start may lie between ticks, so here the reference runs on minutes and bounds it from both sides."""
    hs = np.random.default_rng(seed).choice([1.0, 2.0, 3.0], 40, p=[0.45, 0.4, 0.15])
    minutes = np.repeat(hs, 60)
    slow = [((minutes > 1).__getitem__, reference.Fraction(1, 2))]
    group = [
        {"duration": 90, "limits": {"": (minutes <= 3).__getitem__}, "start_limits": {}, "slow": slow},
        {"duration": 100, "limits": {"": (minutes <= 1).__getitem__}, "start_limits": {}, "slow": []},
    ]
    state, finished = reference.run(
        [[{**task, "name": "", "mode": "single_pass"} for task in group]], [True] * 2400, 0
    )
    linked = [
        {"duration": "90min", "limits": "hs <= 3", "reduced_rate": {"when": "hs > 1", "rate": 0.5}},
        {"duration": "100min", "limits": "hs <= 1"},
    ]
    run = run_operation(record(hs=hs), [{"linked": linked}], starts="100h").runs.iloc[0]
    assert run["censored"] == (not finished)
    assert run["elapsed_hours"] == pytest.approx(float(state.now) / 60, abs=5 * MILLISECOND)

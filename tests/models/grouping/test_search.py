"""The search against closed forms and exhaustive grids, and its constraints."""

from itertools import combinations, product

import numpy as np
import pytest
from pytest import approx

import metops
from tests.models.grouping import reference
from tests.models.grouping.cases import TREE, evaluated, job, part, random_system, system


def test_renewal_with_minimal_repair_has_the_textbook_optimum():
    # k equal periods cost 4000 / k + 250 (k - 1), which is least at k = 4.
    result = metops.run_grouping(**system())
    assert result.cost == approx(1750)
    assert (result.schedule()["time_hours"] / 24).tolist() == [100, 200, 300]
    assert "No opportunity work" not in result.plans.index


def test_a_best_count_between_the_steps_of_the_ladder_is_found():
    result = metops.run_grouping(**system(horizon="3500d"), effort=0.1)
    assert (result.visits, result.cost) == (34, approx(35 * 250 + 34 * 250))


def test_the_cap_on_visits_is_reported():
    result = metops.run_grouping(**system(horizon="20000d"), effort=0.1, min_visits=100)
    assert any("stops at 100 visits" in warning for warning in result.warnings)


@pytest.mark.parametrize("seed", range(3))
def test_it_is_no_worse_than_a_grid(seed):
    study = random_system(seed)
    result = metops.run_grouping(**study, min_visits=2, max_visits=2)
    grid = (
        reference.evaluate(study, times, dict.fromkeys("ABCDEF", threshold))
        for times in combinations(range(25, 400, 25), 2)
        for threshold in (0, 0.5, 1)
    )
    two_visits = [
        cost
        for cost, _, work in grid
        if all({*row} != {"nothing"} for row in zip(*work.values(), strict=True))
    ]
    assert result.visits == 2
    assert result.cost <= min(two_visits)
    assert result.cost <= result.plans.loc[["Best periodic", "No opportunity work"], "cost"].min()


def test_the_plan_as_printed_is_the_plan_as_evaluated_and_a_seed_repeats():
    result, again = (metops.run_grouping(**TREE, max_visits=3, effort=0.2, seed=5) for _ in range(2))
    assert result.to_json() == again.to_json()
    times = (result.schedule()["time_hours"] / 24).round(2)
    thresholds = result.components["threshold"].round(3).to_dict()
    assert evaluated(TREE, times, thresholds=thresholds).cost == result.cost


def test_a_floor_buys_availability():
    # k periods are down for 8 / k + 0.25 (k - 1) days: 2.75 at the cheapest k = 4, and 2.6 at k = 5.
    study = system(part(perfect=job(0.25, 100)))
    result = metops.run_grouping(**study, min_availability=1 - 2.65 / 400)
    assert (result.visits, result.cost) == (4, approx(1800))
    assert not result.plans.loc["Do nothing", "meets_floor"]


def test_a_floor_out_of_reach_names_what_can_be_reached():
    study = system(part(perfect=job(0.25, 100)))
    with pytest.raises(
        metops.InputError, match=r"availability of 0.995. The highest is 0.9935, with 5 visits"
    ):
        metops.run_grouping(**study, min_availability=0.995)
    assert metops.run_grouping(**study, min_availability=0.9935).availability >= 0.9935


def test_doing_nothing_can_be_best():
    assert metops.run_grouping(**system(setup_cost=1e5)).best_plan == "Do nothing"
    assert metops.run_grouping(**system(part(perfect=None))).cost == approx(4000)
    assert metops.run_grouping(**system(setup_cost=1e5), min_visits=1).visits == 1


def test_a_given_plan_that_beats_the_rule_is_the_answer():
    plan = {"name": "Early", "times": ["100d", "200d", "300d"], "actions": {"Pump": "222"}}
    result = metops.run_grouping(**system(part(interval="300d")), plans=[plan])
    assert (result.best_plan, result.cost) == ("Early", approx(1750))


# It fails (t / 400 d)³ times, so k equal periods cost 64,000 / k² + 250 (k - 1): least at k = 8, every 50 days.
# At a reliability of 0.9 it would fall due only after 189 days.
DEAR_TO_FAIL = part(shape=3, scale="400d", repair=job(1, 64_000))


def test_work_comes_before_it_is_due_unless_the_study_states_a_rule():
    result = metops.run_grouping(**system(DEAR_TO_FAIL))
    assert (result.visits, result.cost) == (7, approx(2750))
    assert result.warnings == []


@pytest.mark.parametrize(
    ("study", "key"),
    [
        (system(DEAR_TO_FAIL, reliability=0.9), "reliability"),
        (system(DEAR_TO_FAIL, interval_rule="reliability"), "interval_rule"),
        (system(DEAR_TO_FAIL | {"interval": "189d"}), "interval"),
    ],
)
def test_a_stated_rule_binds_and_its_price_is_told(study, key):
    result = metops.run_grouping(**study)
    assert result.schedule()["time_hours"].min() >= 188 * 24
    assert "costs 2,750" in result.warnings[-1]
    assert f"Take out '{key}'" in result.warnings[-1]


def test_an_interval_binds_only_its_own_component():
    result = metops.run_grouping(**system(DEAR_TO_FAIL, part("Valve", interval="390d")))
    assert result.cost == approx(2750 + 4000)
    assert set(result.actions().loc["Valve"]) == {"nothing"}


@pytest.mark.parametrize("seed", range(3))
def test_free_work_is_no_worse_than_any_table_of_actions(seed):
    parts = [{k: v for k, v in each.items() if k != "interval"} for each in random_system(seed)["components"]]
    study = system(*parts[:2], downtime_rate=800)
    result = metops.run_grouping(**study, max_visits=3)
    jobs = [["nothing", *sorted({"opportunity", "partial", "perfect"} & each.keys())] for each in parts[:2]]
    least = min(
        reference.evaluate(study, [100, 200, 300], actions=dict(zip("AB", rows, strict=True)))[0]
        for rows in product(*(product(own, repeat=3) for own in jobs))
    )
    assert result.plans["cost"]["Best periodic"] <= least * (1 + 1e-9)
    times, actions = result.schedule()["time_hours"] / 24, result.actions().T.to_dict("list")
    assert reference.evaluate(study, list(times), actions=actions)[0] == approx(result.cost)


def test_searched_visits_do_not_overlap_even_when_they_are_free():
    free = part(perfect=job(30, 0), opportunity=job(30, 0), age_reduction=0.9)
    schedule = metops.run_grouping(**system(free, setup_cost=0), effort=0.2).schedule("Optimised")
    assert len(schedule) > 8
    assert (np.diff([*schedule["time_hours"], 400 * 24]) >= schedule["duration_hours"]).all()

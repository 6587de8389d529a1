"""Intervals that a plan must keep, and the warning where it need not and does not."""

import math

import pytest
from pytest import approx

import metops
from tests.models.grouping.cases import EXAMPLE, TREE, evaluated, job, part, system

CHEAP_TO_FAIL = part(repair=job(2, 10))  # so that only a deadline calls for work


@pytest.mark.parametrize("reliability", [0.5, 0.9, 0.99])
def test_a_deadline_takes_the_fewest_renewals_that_keep_it(reliability):
    interval = 200 * math.sqrt(-math.log(reliability))
    result = metops.run_grouping(
        **system(CHEAP_TO_FAIL, reliability=reliability, keep_intervals=True, effort=0.2)
    )
    visits = math.ceil(400 / interval) - 1
    assert result.visits == visits
    assert result.cost == approx(250 * visits + 10 * 4 / (visits + 1), rel=1e-4)
    assert result.components["lowest_reliability"]["Pump"] >= reliability
    assert result.warnings == []


def test_with_a_deadline_more_reliability_gives_the_tree_fewer_failures():
    plans = []
    for reliability in (0.8, 0.9, 0.95):
        result = metops.run_grouping(
            **TREE | {"reliability": reliability, "keep_intervals": True, "effort": 0.1}
        )
        plans.append(result.plans.loc[result.best_plan])
        assert plans[-1]["lowest_reliability"] >= reliability - 1e-9
    assert plans[0]["failures"] > plans[1]["failures"] > plans[2]["failures"]
    assert plans[0]["visits"] < plans[1]["visits"] < plans[2]["visits"]


def test_without_one_the_shortfall_is_told_with_its_figures(cli):
    run = cli("run", EXAMPLE, "--set", "effort=0.1", "--vary", "reliability=0.9,0.99")
    # One renewal at mid-life leaves this valve 182.5 days.
    reached = math.exp(-((182.5 / 355) ** 1.3918))
    assert f"its reliability is {reached:.4f} and not the 0.99 asked for" in " ".join(run.err.split())
    assert "A higher reliability gives more failures here: 8.53 with 0.99" in " ".join(run.out.split())


@pytest.mark.parametrize(
    ("study", "words"),
    [
        (
            system(reliability=0.9),
            f"reaches 300.0, where its reliability is {math.exp(-2.25):.4f} and not the 0.9",
        ),
        (system(part(interval="90d")), "is due at an age of 90.0 days and reaches 300.0."),
        (system(part(interval="300d")), None),
        (system(), None),
        (system(interval_rule="availability"), None),
    ],
)
def test_only_a_stated_interval_is_a_promise(study, words):
    warnings = evaluated(study, [100], actions={"Pump": "2"}).warnings
    assert len(warnings) == (1 if words else 0)
    assert all(words in warning for warning in warnings)


def test_a_deadline_binds_only_the_components_with_an_interval():
    study = system(CHEAP_TO_FAIL, part("Valve", repair=job(2, 10), interval="150d"), keep_intervals=True)
    actions = metops.run_grouping(**study, effort=0.2).actions()
    assert actions.T.to_dict("list") == {"Pump": ["nothing"] * 2, "Valve": ["perfect"] * 2}


def test_a_component_that_is_overdue_from_the_start_is_seen_to_at_once():
    study = system(CHEAP_TO_FAIL | {"age": "300d", "interval": "250d"}, keep_intervals=True, effort=0.2)
    result = metops.run_grouping(**study)
    assert (result.visits, result.schedule()["time_hours"][1]) == (2, 0)


def test_the_answer_among_given_plans_is_one_that_keeps_the_deadlines():
    plans = [{"name": "Late", "times": []}, {"name": "Kept", "times": "200d", "actions": {"Pump": "2"}}]
    study = system(CHEAP_TO_FAIL | {"interval": "200d"}, plans=plans, optimise=False)
    assert metops.run_grouping(**study).best_plan == "Late"
    result = metops.run_grouping(**study, keep_intervals=True)
    assert result.best_plan == "Kept"
    assert "'Late' lets 1 component run overdue" in result.warnings[0]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({}, "states no interval to keep"),
        ({"reliability": 0.9, "max_visits": 3}, "no plan found with 0 to 3 visits keeps every interval"),
        ({"reliability": 0.9, "optimise": False, "plans": {"times": "70d"}}, "no plan given keeps every"),
    ],
)
def test_a_deadline_that_cannot_be_kept_is_an_error(changes, message):
    with pytest.raises(metops.InputError, match=f"keep_intervals: .*{message}"):
        metops.run_grouping(**system(keep_intervals=True) | changes)

"""The examples against published, exact and independently simulated figures."""

import math

import pytest
from pytest import approx

from metops import run_plant
from scripts.validation import floating, separation, three_units
from scripts.validation.harness import example, run_example
from tests.checks import assert_pass


@pytest.mark.parametrize(
    "name", [name for name, case in three_units.VARIANTS.items() if case.plant is not None]
)
def test_three_units(name):
    assert_pass(three_units.checks(name, [three_units.as_plant]))


@pytest.mark.parametrize(
    "case", floating.FPS["alone"], ids=lambda case: f"{case['unit']} {case['age_removed']}"
)
def test_single_units(case):
    assert_pass([floating.alone(case, 1000 if "tolerances" in case else 100)])


def test_the_floating_production_system():
    assert_pass(floating.whole_plant([floating.as_plant(teams, 120) for teams in floating.TEAMS], 120))


def test_the_plant_agrees_with_the_net_written_by_hand():
    plant, net = floating.as_plant(1, 100, seed=1), run_example("fps-net", {"histories": 100, "seed": 1})
    for found, (name, indicator) in zip(plant.values(), net.indicators.iterrows(), strict=True):
        assert found == approx(indicator["mean"], abs=4 * math.sqrt(2) * indicator["standard_error"]), name


@pytest.mark.parametrize("name", ["topside", "subsea"])
def test_separation(name):
    cases = [case for case in separation.FIELD["cases"] if (case["name"], case["list"]) == (name, "B")]
    assert_pass([separation.field_case(cases[0]), separation.field_case(cases[-1]), *separation.shares(name)])
    result = separation.simulated(name, *separation.AS_EXAMPLE)
    assert len(result.units) == 75
    assert result.products["failure_free"].to_dict() == approx(separation.FIELD["failure_free"], abs=0.5)


def test_the_greatest_losses():
    assert_pass(separation.rankings())


def test_the_choking_rule_gives_the_published_deliveries():
    assert_pass([separation.choking()])


def test_the_capacity_distribution_is_that_of_the_merging_rules():
    capacity = run_plant(
        **example("topside-separation", {"wells": None, "products": None, "histories": 500})
    ).capacity
    expected = dict(separation.MERGING["topside_separation"]["b_without_wells"])
    assert list(capacity.index) == list(expected)
    for level, row in capacity.iterrows():
        assert row["share"] == approx(expected[level], abs=4 * row["standard_error"])

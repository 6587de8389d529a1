"""Failure modes, ageing, stages and needs, in histories that are worked out by hand."""

import math
import pickle

import pytest
from pytest import approx

from metops import run_plant
from tests.models.plant.cases import fails, hours_lost, once


def test_units_in_series_that_do_not_age_while_stopped():
    result = once(300, defaults={"ageing": "running"}, units={"a": fails(100, 10), "b": fails(120, 10)})
    assert result.availability["mean"] == approx(260 / 300)
    assert result.units["failures"].sum() == 4


def test_by_default_a_stopped_unit_ages():
    result = once(150, units={"a": fails(100, 30), "b": fails(120, 20)})
    assert result.availability["mean"] == approx(110 / 150)
    assert hours_lost(result, "losses") == {"a": 25, "b": 15}  # they share the ten hours of overlap


def test_a_unit_stops_with_its_own_train_and_not_with_the_other():
    units = {"a": fails(10, 20), "b": fails(15, 1), "c": fails(25, 1)}
    result = once(
        34, defaults={"ageing": "running"}, units=units, stages={"s": {"parallel": [["a", "b"], "c"]}}
    )
    # c stops the plant from 25 to 26 h; b has run for 14 h when the history ends.
    assert (34 * result.units["running"]).to_dict() == approx({"a": 14, "b": 14, "c": 33})
    assert result.units["failures"].to_dict() == {"a": 1, "b": 0, "c": 1}


@pytest.mark.parametrize(("renews", "counts"), [("mode", [3, 1]), ("unit", [3, 0])])
def test_mending_one_mode_leaves_the_clocks_of_the_others(renews, counts):
    unit = {"renews": renews, "failures": {"seal": fails(30, 2), "bearing": fails(70, 5)}}
    assert once(110, units={"pump": unit}).failures.tolist() == counts


def test_minimal_repairs_fail_as_the_cumulative_hazard_says():
    unit = {
        "life": {"law": "weibull", "shape": 2, "scale": "100h"},
        "repair": 0,
        "renews": "nothing",
        "age": "100h",
    }
    failures = run_plant(units={"a": unit}, horizon="200h", histories=4000).units.failures["a"]
    assert failures == approx(3**2 - 1, abs=4 * math.sqrt(8 / 4000))


@pytest.mark.parametrize(
    "life",
    [
        {"law": "exponential", "rate": "1/90h"},
        {"law": "weibull", "shape": 3, "mean": "90h"},
        {"law": "lognormal", "mean": "3d 18h", "cov": 0.5},
        {"law": "gamma", "mean": "90h", "shape": 2},
        {"law": "uniform", "min": "0h", "max": "180h"},
        {"law": "empirical", "values": ["30h", "110h"], "weights": [1, 3]},
    ],
    ids=lambda life: life["law"],
)
def test_any_law_gives_the_availability_of_its_mean(life):
    found = run_plant(units={"a": {"life": life, "repair": "10h"}}, horizon="20y", histories=20).availability
    assert found["mean"] == approx(0.9, abs=4 * found["standard_error"] + 1e-4)


def degrading(voyage, **degraded):
    failures = {"worn": fails(50, 4, capacity=0.5, **degraded), "broken": fails(20, 10, from_state="worn")}
    return {"teams": {"t": {"voyage": f"{voyage}h"}}, "units": {"a": {"team": "t", "failures": failures}}}


def test_a_degraded_unit_works_until_its_team_arrives():
    result = once(100, **degrading(6))
    assert hours_lost(result) == {"repair": 4, "travel": 3}
    assert (100 * result.capacity["share"]).to_dict() == approx({0: 4, 0.5: 6, 1: 90})


def test_a_repair_follows_the_state_that_it_finds():
    assert hours_lost(once(100, **degrading(30))) == {"travel": 10 + 10, "repair": 10}


def test_a_degradation_that_is_not_called_in_is_left_until_it_fails():
    assert hours_lost(once(100, **degrading(6, call_if="unit is down"))) == {
        "deferred": 10,
        "repair": 10,
        "travel": 6,
    }


def test_another_team_comes_for_a_mode_that_needs_it():
    plant = degrading(30)
    plant["teams"]["other"] = {"voyage": "2h"}
    plant["units"]["a"]["failures"]["broken"]["team"] = "other"
    result = once(120, **plant)
    assert hours_lost(result) == {"travel": 10 + 2, "repair": 10}
    assert (24 * result.teams["days"]).to_dict() == approx({"t": 60, "other": 14})


def test_keys_are_laid_over_types_and_defaults():
    types = {
        "machine": {"failures": {"x": {"life": "40h"}, "y": fails(500, 1)}},
        "pump": {"type": "machine", "repair": "3h"},
    }
    units = {
        "a": {"type": "pump"},
        "b": {"type": "pump", "failures": {"x": {"repair": "7h"}}},
        "c": {"type": "pump", "life": "60h"},
    }
    result = once(70, defaults={"repair": "1h"}, types=types, units=units)
    assert result.units["restoration_hours"].to_dict() == approx({"a": 3, "b": 7, "c": 3})
    assert list(result.failures["c"].index) == ["failure"]


@pytest.mark.parametrize(
    ("stage", "capacities"),
    [
        ({"capacity": "50%"}, {0: 10, 0.5: 10, 1: 20}),
        ({"capacity": "1/3"}, {0: 10, 0.33: 10, 0.67: 10, 1: 10}),
        ({"needed": 2}, {0: 20, 1: 20}),
        ({"capacity": [0.2, 0.7, 0.4]}, {0: 10, 0.4: 10, 1: 20}),
        ({"capacity": 0.4, "bypass": 0.5}, {0.5: 20, 0.8: 10, 1: 10}),
    ],
)
def test_trains_in_parallel(stage, capacities):
    units = {name: fails(life, 100) for name, life in (("a", 10), ("b", 20), ("c", 30))}
    result = once(40, units=units, stages={"s": {"parallel": list(units), **stage}})
    assert (40 * result.capacity["share"]).to_dict() == approx(capacities)


def test_a_train_on_standby_ages_only_when_it_is_called_on():
    stage = {"trains": 3, "needed": 2, "standby": True, "series": "pump"}
    result = once(14, types={"pump": fails(10, 3)}, stages={"s": stage})
    assert result.units["failures"].tolist() == [1, 1, 0]
    result = once(
        28,
        units={"a": fails(10, 3), "b": fails(5, 9)},
        stages={"s": {"parallel": ["a", "b"], "standby": True}},
    )
    assert hours_lost(result, "losses") == {"a": 0.5, "b": 0.5}  # b has run for 5 h at 25 h
    assert 28 * result.units.running["b"] == approx(5)


def test_parallel_trains_share_a_loss_by_what_each_lacks():
    units = {"a": fails(10, 100), "b": fails(10, 100), "c": fails(900, 1)}
    result = once(20, units=units, stages={"s": {"parallel": list(units), "capacity": [0.6, 0.2, 0.6]}})
    assert hours_lost(result, "losses") == {"a": 3, "b": 1}


def test_the_loss_of_a_unit_in_need_goes_to_the_utility():
    units = {
        "generator": fails(10, 8, utility=True),
        "a": fails(900, 1, needs="generator"),
        "b": fails(900, 1),
    }
    result = once(20, units=units, stages={"s": {"parallel": ["a", "b"], "capacity": 0.5}})
    assert hours_lost(result, "losses") == {"generator": 4}
    assert result.units.loc["a", ["availability", "running"]].tolist() == approx([1, 0.6])


def test_a_circle_with_a_second_source_keeps_itself_going():
    units = {
        "turbine": fails(900, 1, needs="fuel gas"),
        "diesel": fails(10, 30),
        "fuel gas": fails(20, 5, needs="power", utility=True),
    }
    result = once(40, units=units, stages={"power": {"parallel": ["turbine", "diesel"]}})
    assert hours_lost(result, "losses") == {"fuel gas": 2.5, "diesel": 2.5}


def module(**renewal):
    units = {"a": {"life": "10h"}, "b": {"life": "25h"}, "c": {"life": "30h"}}
    return {"units": units, "stages": {"m": {"series": [{"parallel": ["a", "b"]}, "c"], "module": renewal}}}


def test_a_module_runs_with_failed_parts_and_is_renewed_whole():
    result = once(75, teams={"t": {"voyage": "8h"}}, **module(repair="4h", team="t"))
    # c would fail at 30 h, while the module is out.
    assert result.units["failures"].to_dict() == {"a": 2, "b": 2, "c": 0}
    assert hours_lost(result) == {"travel": 16, "repair": 8}


def test_a_module_can_be_renewed_before_it_fails():
    result = once(30, **module(repair="4h", after_failures=1))
    assert hours_lost(result, "losses") == {"m": 8}


def test_each_train_can_be_a_module():
    stage = {
        "trains": 2,
        "capacity": 0.5,
        "series": {"series": "valve", "module": {"repair": "5h", "team": "t"}},
    }
    result = once(24, types={"valve": {"life": "10h"}}, teams={"t": {}}, stages={"s": stage})
    assert hours_lost(result) == {"repair": 5, "team": 2.5}


def test_alternatives_share_their_random_numbers():
    units = {"a": {"mttf": "30d", "repair": "1d"}}
    one, two = (
        run_plant(units=each, horizon="1y", histories=20) for each in (units, {"b": units["a"]} | units)
    )
    assert one.units.availability["a"] == two.units.availability["a"] < 1


def test_a_result_can_be_pickled():
    result = once(10, types={"pump": fails(5, 1)}, stages={"pumps": {"trains": 2, "series": "pump"}})
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()

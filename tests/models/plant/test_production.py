"""Wells, manifolds, streams and tanks."""

import math

import numpy as np
import pytest
from pytest import approx

from metops import run_plant
from tests.models.plant.cases import example, fails, hours_lost, once

LIQUIDS = {"oil": "m3/h", "water": "m3/h"}


def test_curves_keep_their_exact_volume():
    found = run_plant(**example("fps") | {"histories": 1}).products["failure_free"]
    tail = 194_400 - 36_000
    oil = 864 * (7200 + 21_600 + (1 - math.exp(-1.8e-5 * tail)) / 1.8e-5)
    gas = 150_000 * (7200 + 21_600 + (1 - math.exp(-1e-5 * tail)) / 1e-5)
    assert found[["oil", "gas", "water"]].tolist() == approx(
        [oil, gas, 960 * (194_400 - 7200) - oil], rel=1e-12
    )


def test_a_well_is_in_service_only_from_its_first_flow_to_its_last():
    wells = {
        "early": {"series": "tree", "rates": {"oil": [1, 1, 0, 0], "gas": 9}},
        "late": {"series": "tree", "rates": {"oil": [0, 0, 1, 0]}, "gas_lift": {"needs": "lift", "rate": 2}},
    }
    plant = {"types": {"tree": fails(4000, 100)}, "units": {"lift": {"utility": True}}, "wells": wells}
    result = once(4 * 8760, products={"oil": "t/h", "gas": "t/h"}, **plant)
    assert result.units.failures.to_dict() == {"lift": 0, "early/tree": 8, "late/tree": 2}
    assert result.by_year.loc["export_gas", "failure_free"].tolist() == approx(8760 * np.array([9, 9, 7, 9]))
    # Each year has two stops of the one well that gives oil, but in the last neither does.
    assert result.availability["mean"] == approx(1 - 600 / (4 * 8760))


def test_a_bottleneck_is_pointed_out():
    plant = {
        "products": {"oil": "t/h"},
        "wells": {"w": {"rates": {"oil": [10, 6]}}},
        "units": {"a": fails(5, 1)},
    }
    tight, wide = (once(2 * 8760, stages={"s": {"series": "a", "throughput": t}}, **plant) for t in (8, 10))
    assert "'s' holds back 12.5% of the wells' oil" in tight.warnings[0] and not wide.warnings


def test_years_have_their_own_figures():
    wells = {"w": {"rates": {"oil": [0, 240, 120]}, "series": "a"}}
    result = once(
        2.5 * 8760,
        first_year=2030,
        products={"oil": "bbl/d"},
        wells=wells,
        units={"a": fails(17_000 - 8760, 1000)},
    )
    years = result.by_year.loc["oil"]
    assert list(years.index) == [2030, 2031, 2032]
    assert years["produced"].tolist() == approx([0, 10 * (8760 - 520), 5 * (4380 - 480)])
    assert np.isnan(years["mean"][2030])
    assert result.by_month["repair"][[12, 1]].tolist() == approx([520 / 744, 5 * 480 / (15 * 744)])


@pytest.mark.parametrize(
    ("choking", "oil"),
    [
        ("proportional", 110 * 0.75),
        ("last_first", 20 + 50 + 0),
        ("leanest_first", 40 + 50 + 20 * 50 / 100),
        ({"a": 0.2, "b": 0.45, "c": 0.35}, 20 * 0.5 + 50 + 40),
        ({"a": 0.6, "b": 0.2, "c": 0.2}, 20 * 0.9 + 30 + 40 * 0.6),
    ],
)
def test_choking_rules(choking, oil):
    rates = {"a": (20, 80), "b": (50, 0), "c": (40, 10)}
    wells = {name: {"rates": dict(zip(LIQUIDS, pair, strict=True))} for name, pair in rates.items()}
    result = once(
        1,
        products=LIQUIDS,
        wells=wells,
        manifolds={"m": {"wells": list(wells), "throughput": 150, "choking": choking}},
    )
    assert result.products.produced["oil"] == approx(oil)
    assert result.products.produced.sum() == approx(150)


def test_a_choked_well_makes_up_for_another_but_not_beyond_the_plan():
    wells = {
        "wet": {"rates": {"oil": 10, "water": 90}, "series": "a"},
        "dry": {"rates": {"oil": 100}, "series": "b"},
    }
    units, manifolds = (
        {"a": fails(10, 10), "b": fails(25, 5)},
        {"m": {"wells": list(wells), "throughput": 100}},
    )
    result = once(30, products=LIQUIDS, wells=wells, units=units, manifolds=manifolds)
    assert result.products.produced["oil"] == approx(25 * 55 + 5 * 10)
    assert list(result.losses.index) == ["b"]


def test_identical_wells():
    wells = {"w": {"count": 4, "series": "tree", "rates": {"oil": 24}}}
    result = once(
        20, products={"oil": "bbl/d"}, wells=wells, types={"tree": fails(10, 2, team="t")}, teams={"t": {}}
    )
    assert result.products.produced["oil"] == approx(80 - (2 + 4 + 6 + 8))


def half_a_stage(oil, water, separators=None, **stage):
    units = {"a": fails(10, 100), "b": fails(900, 1)}
    stages = {"s": {"parallel": ["a", "b"], "capacity": 0.5, **stage}}
    wells = {"w": {"rates": {"oil": oil, "water": water}}}
    result = once(20, products=LIQUIDS, wells=wells, units=units, stages=stages, separators=separators or {})
    assert result.losses["lost"].sum() == approx(1 - result.production_availability["mean"])
    return (
        result.products["produced"] / 10
    ).tolist()  # the rate before the failure and the rate after it, added


@pytest.mark.parametrize(
    ("stage", "rates"),
    [
        ({}, [60 + 30, 40 + 20]),
        ({"stream": "water"}, [60 + 30, 40 + 20]),
        ({"throughput": 120}, [60 + 60, 40 + 40]),
        ({"stream": ["oil", "water"], "throughput": 150}, [60 + 45, 40 + 30]),
        ({"stream": "water", "throughput": 20}, [30 + 15, 20 + 10]),
        ({"stream": "water", "excess": "lost"}, [60 + 60, 40 + 20]),
        ({"stream": "water", "excess": "lost", "throughput": 30}, [60 + 60, 30 + 15]),
    ],
)
def test_a_stage_limits_its_own_stream(stage, rates):
    assert half_a_stage(60, 40, **stage) == approx(rates)


def test_separators_make_streams():
    separators = {
        "first": {"into": {"wet oil": {"oil": 1, "water": 0.3}, "brine": {"water": 0.7}}},
        "second": {"feed": "wet oil", "into": {"crude": {"oil": 1, "water": 0.5}, "dregs": {"water": 0.5}}},
    }
    carried = 40 * (0.7 + 0.3 * 0.5)
    assert half_a_stage(60, 40, separators, stream=["brine", "dregs"], throughput=carried) == approx([90, 60])


def test_export_gas_is_what_fuel_and_lift_leave():
    lift = {"needs": "compressor", "without": 0.8, "rate": 30}
    result = once(
        20,
        products={"oil": "m3/h", "gas": {"unit": "Sm3/h", "price": 1}},
        wells={"w": {"rates": {"oil": 10, "gas": 100}, "gas_lift": lift}},
        units={"compressor": fails(10, 5, utility=True, fuel=4), "generator": fails(18, 9, fuel=6)},
    )
    assert result.products["produced"].to_dict() == approx(
        {"oil": 170, "gas": 1700, "export_gas": 13 * 60 + 5 * 74}
    )
    assert result.revenue == approx(13 * 60 + 5 * 74)
    assert hours_lost(result, "losses") == {"generator": 2, "compressor": 1}


@pytest.mark.parametrize(("throughput", "lost"), [(20, 3 + 3), (12, 3 + 5), (10, 3 + 8)])
def test_a_tank_bridges_a_stop_of_its_outlet(throughput, lost):
    # It fills in 5 h of a stop of 8 h, and then has 15 h to empty before the next.
    tanks = {"t": {"volume": 50, "outlet": "pump", "throughput": throughput}}
    result = once(
        46,
        products={"oil": "m3/h"},
        wells={"w": {"rates": {"oil": 10}}},
        units={"pump": fails(15, 8)},
        tanks=tanks,
    )
    assert hours_lost(result, "losses") == approx({"pump": lost}, abs=1e-5)
    assert result.availability["mean"] == 1


def test_a_full_water_tank_holds_back_the_oil():
    tanks = {
        "t": {
            "volume": 10,
            "outlet": {"parallel": ["a", "b"], "capacity": 0.5},
            "throughput": 5,
            "product": "water",
        }
    }
    units = {"a": fails(10, 100), "b": fails(900, 1)}
    result = once(
        24, products=LIQUIDS, wells={"w": {"rates": {"oil": 10, "water": 5}}}, units=units, tanks=tanks
    )
    assert hours_lost(result, "losses") == approx({"a": 5}, abs=1e-5)

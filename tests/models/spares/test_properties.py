"""What must hold for any field, on seeded random ones."""

import numpy as np
import pytest
from pytest import approx

import metops
from tests import making
from tests.models.spares.fields import FIELD

SEEDS = range(2)
COST = "simulation.cheapest.total_cost"
PARTS = ["inventory_cost", "repair_cost", "downtime_cost", "fixed_vessel_cost"]
PRICES = [
    "price",
    "spare_price",
    "holding_rate",
    "warehouse_cost",
    "refurbishment_cost",
    "technician_day_rate",
    "trip_cost",
]


def random_field(seed):
    random = np.random.default_rng(seed)
    prices = dict(zip(PRICES, random.uniform(0.5, 1.5, 7) * [80, 6e6, 0.01, 1e5, 5e5, 1e4, 2e5], strict=True))
    times = {key: f"{random.integers(24, 60)}h" for key in ("transit", "inspection", "replacement")}
    return {
        **{key: float(price) for key, price in prices.items()},
        **times,
        "trees": int(random.integers(2, 7)),
        "failure_rate": f"{random.uniform(0.2, 0.6):.2f}/y",
        "service_level": float(random.uniform(0.6, 0.99)),
        "life": "8y",
        "production": "5000/d",
        "limits": ["hs <= 2.2", *(["date outside 1 Mar..20 Apr"] if seed % 2 else [])],
        "owned": {"day_rate": 1e5, "yearly_cost": 2e7, "standby_rate": 4e4, "mobilisation": f"{seed}d"},
        "stock_levels": [2, 3],
        "histories": 60,
        "seed": seed,
    }


def run(seed, **changes):
    weather = making.record(360, "2001-07-01", hs=making.persistent_hs(3 * 1461, seed, memory=0.9))
    return metops.run_spares(weather, **random_field(seed) | changes)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_looser_limit_or_a_shorter_task_is_no_dearer(seed):
    """Later failures follow a repair, so histories drift apart and only their mean is held to this."""
    base, field = run(seed), random_field(seed)
    easier = [
        {"limits": ["hs <= 2.6", *field["limits"][1:]]},
        {"limits": field["limits"][:1]},
        {"replacement": "12h"},
        {"transit": "12h"},
        {"refurbishment": "30d"},
    ]
    for changes in easier:
        result = run(seed, **changes)
        assert result.closure_hours <= base.closure_hours
        assert result.headline()[COST] <= base.headline()[COST] + 2 * result._error_of_difference(base, COST)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_cheaper_rate_is_no_dearer_by_either_method(seed):
    field = random_field(seed)
    owned, base = field["owned"], run(seed, histories=5).headline()
    cheaper = [{key: field[key] / 2} for key in PRICES]
    cheaper += [
        {"owned": owned | {key: owned[key] / 2}} for key in ("day_rate", "yearly_cost", "standby_rate")
    ]
    for changes in cheaper:
        found = run(seed, histories=5, **changes).headline()
        assert found[COST] < base[COST]
        assert found["total_cost"] <= base["total_cost"]


@pytest.mark.parametrize("seed", SEEDS)
def test_parts_add_up(seed):
    result = run(seed, hired={"day_rate": 3e5, "mobilisation": "20d"})
    levels = result.simulation.by_stock
    for frame in (result.contracts, levels):
        assert frame[PARTS].sum(axis=1).tolist() == approx(frame["total_cost"].tolist())
        lost_revenue = frame["downtime_hours"] * 5000 / 24 * result.study.price
        assert lost_revenue.tolist() == approx(frame["downtime_cost"].tolist())
    waits = levels[["weather_waiting_hours", "calendar_waiting_hours"]]
    assert waits.sum(axis=1).tolist() == approx(levels["waiting_hours"].tolist())
    assert (waits >= 0).all(axis=None)
    assert (levels["waiting_hours"] < levels["downtime_hours"]).all()
    assert (levels["calendar_waiting_hours"] > 0).all() == bool(seed % 2)
    record = result.to_dict()["record"]
    by_year = record["closure_hours_by_year"].values()
    assert min(by_year) <= record["longest_closure_hours"] <= max(by_year)
    assert 0 <= record["calendar_closure_hours"] <= record["longest_closure_hours"]


def test_two_standard_errors_mostly_hold_the_mean_of_many_histories():
    field = random_field(0) | {"limits": [], "closure": "60d", "stock_levels": 3}

    def level(**changes):
        return metops.run_spares(**field | changes).simulation.by_stock.iloc[0]

    truth = level(histories=4000)["total_cost"]
    found = [level(seed=seed) for seed in range(1, 21)]
    misses = np.array([abs(each["total_cost"] - truth) / each["standard_error"] for each in found])
    assert np.mean(misses < 2) >= 0.8
    assert misses.max() > 1  # or the errors would be too wide


def test_the_formulas_can_make_a_shorter_closure_dearer_and_say_so():
    """At 78 days a fourth tree shares the trip after the closure, which spares a trip of its own."""
    shorter, longer = (
        metops.run_spares(**FIELD | {"closure": days, "simulate": False}) for days in ("77d", "78d")
    )
    trip, spare, day = 4 * 400_000 + 4 * 100_000 + 200_000, 330_000, 400_000
    assert shorter.total_cost - longer.total_cost == approx(trip - spare - day)
    assert "shorter closure can come out dearer" in shorter.conventions["method_limits"]

"""What must hold for any windows question, operation or set of parallel sequences."""

import numpy as np
import pytest
from pytest import approx

import metops
from tests.making import persistent_hs, record, with_gaps

FIGURES = ["mean", "p10", "p50", "p90"]


def weather_of(seed, *, imperfect):
    hs = persistent_hs(6 * 1461, seed, 0.8)
    if imperfect:
        hs = with_gaps(hs, 40, seed=seed)
        hs[200:400] = hs[1661:1861] = np.nan
    else:
        hs[-200:] = 0.5  # so that a stricter study loses no long run to the record's end
    return record(360, hs=hs)


def random_tasks(random, *, ease=0.0, shorten=1.0):
    tasks = []
    for _ in range(random.integers(1, 4)):
        limits = [f"hs <= {random.uniform(1.3, 3) + ease}"]
        task = {"duration": f"{random.integers(2, 12) * shorten}h", "limits": limits}
        if random.random() < 0.3:
            limits.append("time in 06:00..20:00")
        if random.random() < 0.4:
            task |= {"mode": "interruptible", "duration": f"{random.integers(10, 60) * shorten}h"}
        tasks.append(task)
    return tasks


def run(kind, seed, weather, *, rate=1000, **changes):
    """The sequences share nothing, since an earlier claim on a resource can hold up more urgent work."""
    random, keys = np.random.default_rng(seed), {"starts": "30h"}
    priced = {"day_rate": rate, "fixed_cost": 50}
    if kind == "operation":
        return metops.Operation(tasks=random_tasks(random, **changes), **priced, **keys).run(weather)
    sequences = [{"tasks": random_tasks(random, **changes), **priced} for _ in range(2)]
    return metops.Parallel(sequences=sequences, **keys).run(weather)


def assert_hold_their_estimates(*tables):
    for table in tables:
        for name in FIGURES:
            assert not np.any(table[f"{name}_low"] > table[name]) and not np.any(
                table[f"{name}_high"] < table[name]
            )
        assert np.isfinite(table["mean_low"]).any()


@pytest.mark.parametrize("kind", ["operation", "parallel"])
@pytest.mark.parametrize("seed", range(6))
def test_easier_or_cheaper_work_is_never_worse(kind, seed):
    weather = weather_of(seed, imperfect=False)
    base = run(kind, seed, weather)
    for change in ({"ease": 0.3}, {"shorten": 0.75}, {"rate": 900}):
        easier = run(kind, seed, weather, **change)
        assert (easier.elapsed_hours[FIGURES] <= base.elapsed_hours[FIGURES] * (1 + 1e-4)).all()
        assert (easier.cost[FIGURES] <= base.cost[FIGURES]).all() and easier.cost["mean"] < base.cost["mean"]


@pytest.mark.parametrize("seed", range(6))
def test_an_easier_window_is_never_rarer(seed):
    weather = weather_of(seed, imperfect=False)
    base = metops.find_windows(weather, "hs <= 1.6", "24h")
    for limit, duration in (("hs <= 1.8", "24h"), ("hs <= 1.6", "15h")):
        easier = metops.find_windows(weather, limit, duration)
        assert (easier.waiting_hours[FIGURES] <= base.waiting_hours[FIGURES]).all()
        assert easier.accessible_fraction > base.accessible_fraction
        assert easier.longest_closure_hours <= base.longest_closure_hours


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("imperfect", [False, True])
def test_parts_add_up_and_intervals_hold_their_estimates(seed, imperfect):
    weather = weather_of(seed, imperfect=imperfect)
    single, several = run("operation", seed, weather), run("parallel", seed, weather)
    slack = (
        2 * max(single._elapsed.survival.beyond, several._elapsed.survival.beyond) + 1e-9
    )  # an unfinished run
    assert single.tasks["cost.mean"].sum() + 50 == approx(single.cost["mean"], rel=slack)
    assert single.lost_by_cause["hours"].sum() == approx(single.elapsed_hours["mean"] - single.duration_hours)
    assert several.sequences["cost.mean"].sum() == approx(several.cost["mean"], rel=slack)
    lost = several.lost_by_cause.groupby("sequence")["hours"].sum()
    assert lost.to_dict() == approx(several.sequences["lost_hours.mean"].to_dict())
    assert several.sequences["finishes_last"].sum() > 1 - 1e-9

    windows = metops.find_windows(weather, "hs <= 1.6", "24h")
    assert (single.weather.cover.weights is not None) == imperfect
    assert_hold_their_estimates(windows.waiting_hours, windows.by_month, windows.by_season, single.lost_hours)
    for result in (single, several):
        assert (
            result.by_month["count"].sum() == result.by_year["count"].sum() == result.elapsed_hours["count"]
        )
        assert_hold_their_estimates(result.elapsed_hours, result.cost, result.by_month, result.by_season)

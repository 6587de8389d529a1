"""Each law against SciPy, and task sequences against the sequencer."""

import math

import numpy as np
import pytest
from scipy import stats

from metops import run_operation, run_petri
from tests.making import persistent_hs, record

HISTORIES = 20_000
WEIBULL_SCALE = 100 / math.gamma(1.4)
LOGNORMAL = stats.lognorm(math.sqrt(math.log(1.25)), scale=100 / math.sqrt(1.25))
LAWS = [
    ({"law": "exponential", "mean": "100h"}, stats.expon(scale=100)),
    ({"law": "exponential", "rate": 0.02}, stats.expon(scale=50)),
    ({"law": "weibull", "shape": 2.5, "scale": "100h"}, stats.weibull_min(2.5, scale=100)),
    ({"law": "weibull", "shape": 2.5, "mean": "100h"}, stats.weibull_min(2.5, scale=WEIBULL_SCALE)),
    ({"law": "weibull", "shape": 0.8, "scale": "50h"}, stats.weibull_min(0.8, scale=50)),
    ({"law": "lognormal", "mean": "100h", "cov": 0.5}, LOGNORMAL),
    ({"law": "gamma", "mean": "100h", "cov": 0.5}, stats.gamma(4, scale=25)),
    ({"law": "gamma", "mean": "50h", "shape": 0.5}, stats.gamma(0.5, scale=100)),
    ({"law": "uniform", "min": "1d", "max": "6d"}, stats.uniform(24, 120)),
    ({"law": "triangular", "min": "1d", "mode": "2d", "max": "6d"}, stats.triang(0.2, 24, 120)),
    ({"law": "pert", "min": "1d", "mode": "2d", "max": "6d"}, stats.beta(1.8, 4.2, 24, 120)),
    (
        {"law": "empirical", "values": ["15h", "85h", "135h"], "weights": [1, 2, 5]},
        stats.rv_discrete(values=([15, 85, 135], [1 / 8, 2 / 8, 5 / 8])),
    ),
]


def once(delay, weather=None, **options):
    net = {
        "places": {"ready": 1, "done": 0},
        "transitions": {"job": {"inputs": "ready", "outputs": "done", "delay": delay}},
        "indicators": {"done": {"final": "done"}, "hours": {"final": "integral(ready)"}},
    }
    return run_petri(weather, **net, **options)


@pytest.mark.parametrize("age", [0, 70])
@pytest.mark.parametrize(("law", "expected"), LAWS, ids=lambda value: str(value)[:50])
def test_a_law_and_what_is_left_of_it_at_an_age(law, expected, age):
    curve = once(law | {"age": f"{age}h"}, horizon="200h", curve_points=20, histories=HISTORIES).curve("done")
    shares = 1 - expected.sf(curve.index + age) / expected.sf(age)
    kolmogorov_bound = 1.95 / math.sqrt(HISTORIES)  # passed 999 times in 1,000
    np.testing.assert_allclose(curve["mean"], shares, atol=kolmogorov_bound)


def test_weighted_transitions_are_chosen_in_proportion():
    weights = {"a": 1, "b": 3, "never": 0, "c": "2 * six"}
    net = {
        "places": {"ready": 1},
        "variables": {"six": 6},
        "transitions": {name: {"inputs": "ready", "weight": weight} for name, weight in weights.items()},
        "indicators": {name: {"count": name} for name in weights},
    }
    means = run_petri(**net, horizon="1h", histories=HISTORIES).indicators["mean"]
    np.testing.assert_allclose(means, [1 / 16, 3 / 16, 0, 12 / 16], atol=0.012)


@pytest.fixture(scope="module")
def one_year_again_and_again():
    """So that it does not matter which years a history draws."""
    return record(start="2000-07-01", hs=np.tile(persistent_hs(8760, seed=3), 3))


@pytest.mark.parametrize("start", ["1 Jan", "14 Mar", "29 Jun", "1 Jul", "2 Nov"])
def test_a_task_sequence_takes_what_the_sequencer_gives_on_that_date(one_year_again_and_again, start):
    tasks = [
        {"duration": "30h", "limits": "hs <= 1.2"},
        {"duration": "100.5h", "limits": "hs <= 1.5", "mode": "interruptible", "restart_delay": "2h"},
    ]
    expected = run_operation(one_year_again_and_again, tasks, starts=start).runs["elapsed_hours"].iloc[0]
    hours = {
        until: once(
            {"tasks": tasks, "until": until},
            one_year_again_and_again,
            horizon="1y",
            start=start,
            histories=20,
        ).indicators.loc["hours"]
        for until in ("end", "lost")
    }
    assert hours["end"]["mean"] == pytest.approx(expected) and hours["end"]["std"] < 1e-9
    assert hours["lost"]["mean"] == pytest.approx(expected - 130.5)


def signal_share(weather, **options):
    net = {"signals": {"calm": "hs <= 2"}, "indicators": {"calm": {"average": "calm"}}}
    return run_petri(weather, **net, **options)


def test_drawn_years_keep_their_seasons():
    weather = record(start="2000-07-01", hs=np.zeros(3 * 8760))
    weather["hs"] += np.where(weather["time"].dt.month == 1, 5, 1)
    curve = signal_share(weather, horizon="10y", curve_points=3650 // 5, histories=20).curve("calm")["mean"]
    day = np.arange(0, 3650, 5) % 365
    np.testing.assert_allclose(curve, np.clip((day + 5 - 31) / 5, 0, 1))


def test_years_are_drawn_evenly_and_those_with_gaps_never():
    hs = np.repeat([1.0, 5.0, 5.0, 5.0, 1.0], 8760)
    hs[-5000:-4000] = np.nan
    result = signal_share(record(start="2004-07-01", hs=hs), horizon="4y", start="1 Jul", histories=4000)
    calm = result.indicators.loc["calm"]
    assert calm["mean"] == pytest.approx(1 / 4, abs=4 * calm["standard_error"])
    assert calm["std"] == pytest.approx(math.sqrt(1 / 4 * 3 / 4 / 4), rel=0.05)  # four independent draws


def test_a_task_that_can_never_begin_is_named(one_year_again_and_again):
    tasks = [{"name": "Lift", "duration": "9d", "limits": "hs <= 0.1"}]
    result = once({"tasks": tasks}, one_year_again_and_again, horizon="3y", histories=5)
    assert result.indicators.loc["done", "mean"] == 0
    assert any("'Lift' of 'job' can never begin" in text and "hs <= 0.1" in text for text in result.warnings)

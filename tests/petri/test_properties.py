"""What must hold for a net.

A net can be built to reward any delay, so these are of one that cannot: a unit that fails, waits for the weather and is
mended. A history can still lose by being mended sooner and meeting the next storm, so means are compared in pairs.
"""

import numpy as np
import pytest
from pytest import approx

import metops
from metops import run_petri
from metops.petri.histories import STANDARD_ERROR
from tests.making import persistent_hs, record


def net(seed, hs=1.5, shift="08:00..17:00", work="6h", hourly_rate=10):
    repair = {"tasks": {"duration": work, "limits": [f"hs <= {hs}", f"time in {shift}"]}}
    return run_petri(
        record(360, "2001-07-01", hs=persistent_hs(6 * 1470, seed, 0.8)),
        places={"up": 1, "down": 0},
        levels={"spent": {"rate": f"{hourly_rate} * down"}},
        transitions={
            "fails": {"inputs": "up", "outputs": "down", "delay": {"law": "exponential", "mean": "30d"}},
            "mended": {"inputs": "down", "outputs": "up", "delay": repair},
        },
        indicators={
            "downtime": {"average": "down"},
            "uptime": {"average": "up"},
            "cost": {"final": "spent"},
            "failures": {"count": "fails"},
            "early": {"count": "fails", "between": ["0h", "200d"]},
            "late": {"count": "fails", "between": ["200d", "2y"]},
        },
        horizon="2y",
        histories=200,
        seed=seed,
    )


@pytest.fixture(scope="module", params=range(2))
def base(request):
    return net(request.param)


@pytest.mark.parametrize(
    "easier", [{"hs": 1.6}, {"shift": "07:00..18:00"}, {"work": "5h"}, {"hourly_rate": 9}], ids=str
)
def test_a_looser_limit_a_shorter_task_or_a_cheaper_rate_is_no_worse(base, easier):
    result = net(base.seed, **easier)
    changes = result.indicators["mean"] - base.indicators["mean"]
    assert changes["cost"] != 0
    for name in ("downtime", "cost"):
        assert changes[name] <= 3 * result._error_of_difference(base, f"indicators.{name}.mean")


def test_states_periods_and_curves_add_up(base):
    means = base.indicators["mean"]
    assert means["uptime"] + means["downtime"] == approx(1)
    assert means["early"] + means["late"] == approx(means["failures"])
    assert means["cost"] == approx(10 * 2 * 8760 * means["downtime"])
    assert base.curve("downtime")["mean"].mean() == approx(means["downtime"])
    for name in ("failures", "cost"):
        assert base.curve(name)["mean"].iloc[-1] == approx(means[name])


def test_two_standard_errors_hold_the_true_mean_about_as_often_as_they_should():
    """Ten events are expected. Of 100 such intervals, 95 should hold that, give or take 2.2."""
    keys = {"transitions": {"tick": {"delay": {"law": "exponential", "mean": "1h"}}}, "horizon": "10h"}
    runs = [
        run_petri(**keys, indicators={"ticks": {"count": "tick"}}, histories=60, seed=seed)
        for seed in range(100)
    ]
    means, errors = np.transpose([run.indicators.loc["ticks", ["mean", "standard_error"]] for run in runs])
    assert 88 <= (np.abs(means - 10) <= 2 * errors).sum() < 100


def test_the_standard_error_is_said_to_be_of_the_simulation_only(base, cli, tmp_path):
    assert base.conventions["standard_error"] == STANDARD_ERROR
    study = metops.write_example("three-units-net", tmp_path)
    for more in ([], ["--vary", "horizon=1y,2y"]):
        assert STANDARD_ERROR in " ".join(cli("run", study, "--set", "histories=9", *more).out.split())

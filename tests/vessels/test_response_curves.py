"""The curves of a motion against Hs are those that the simulation uses."""

import numpy as np
import pytest
from pytest import approx

from metops import run_study
from metops.reports.build import document_for
from metops.reports.figures import figure_of
from metops.vessels.response_curves import response_curves
from tests.making import record
from tests.vessels.fixtures import BARGE, vessel

HS = np.arange(5, 61) / 10


def study(limits, heading="beam", sea=None, **variables):
    return {
        "kind": "operation",
        "weather": record(hs=HS, **variables),
        "vessel": vessel(BARGE, heading),
        "sea": {"cov": 0} | (sea or {}),
        "tasks": [{"duration": "1h", "limits": limits}],
    }


def lines_of(result, chart):
    (axes,) = figure_of(document_for(result).charts()[chart]).axes
    return {line.get_label(): line for line in axes.lines}


@pytest.mark.parametrize("motion", ["roll", "heave_max"])
@pytest.mark.parametrize("sea", [{}, {"gamma": "auto", "spreading": 2}])
def test_each_curve_is_the_motion_of_a_study_with_that_factor(motion, sea):
    keys = study(f"{motion} <= 3", "30 off bow", sea)
    lines = lines_of(run_study(keys, set={"sea.tz_factor": 4}), "response_of_the_vessel")
    for factor, label in ((3.2, "Tz = 3.2 √Hs"), (3.6, "Tz = 3.6 √Hs"), (4, "Tz = 4 √Hs (used)")):
        used = run_study(keys, set={"sea.tz_factor": factor}).weather.values[motion]
        assert np.interp(HS, *lines[label].get_data()) == approx(used, rel=1e-5)


def test_a_curve_meets_its_limit_where_work_stops():
    result = run_study(study("roll <= 0.1 rad"))
    lines = lines_of(result, "response_of_the_vessel")
    (level, _), curve = lines["limits"].get_ydata(), lines["Tz = 3.4 √Hs (used)"]
    assert level == approx(5.7296, abs=1e-4)
    assert (np.interp(HS, *curve.get_data()) > level).mean() == approx(result.limits["fails"].iloc[0])


def test_on_a_compass_heading_the_curve_is_the_worst_that_the_study_can_meet():
    keys = [study("roll <= 3", 0, wave_dir=np.full(HS.size, bearing)) for bearing in (30, 60, 90)]
    weathers = [run_study(each).weather for each in keys]
    (found,) = response_curves(weathers[0], "vessel", [3.4])
    worst = np.max([weather.values["roll"] for weather in weathers], axis=0)
    assert found.at_worst_heading and found.table[3.4].loc[HS].to_numpy() == approx(worst, rel=0.01)


def test_a_comparison_draws_a_curve_for_each_factor_that_it_uses():
    vary = {"tasks.0.duration": ["1h", "2h"], "sea.tz_factor": [3, 3.8]}
    comparison = run_study(study("roll <= 3"), vary=vary)
    lines = lines_of(comparison, "response")
    assert list(lines) == ["Tz = 3 √Hs", "Tz = 3.8 √Hs", "limits"]
    used = comparison.cases[1].result.weather.values["roll"]
    assert np.interp(HS, *lines["Tz = 3.8 √Hs"].get_data()) == approx(used, rel=1e-5)
    with_periods = run_study(study("roll <= 3", tp=np.full(HS.size, 8)), vary=vary)
    assert "response" not in document_for(with_periods).charts()

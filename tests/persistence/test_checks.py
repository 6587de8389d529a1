"""Warnings about limits in a doubtful unit, and about records that are too thin for their question."""

import numpy as np
import pytest

import metops
from tests.making import record, spells

LIFT = [{"duration": "6h", "limits": ["hs <= 2"]}]


def said(result, words):
    return [warning for warning in result.warnings if words in warning]


def test_a_column_that_keeps_its_unit():
    data = record(hs=np.ones(40), gust=spells((10, 30), (20, 10)))
    data["gust"].attrs["units"] = "kn"
    assert said(metops.find_windows(data, "gust <= 15", "1h"), "read as 'gust <= 15 kn'")
    assert not said(metops.find_windows(data, ["gust <= 15 kn", "hs <= 2"], "1h"), "no unit")


@pytest.mark.parametrize(
    ("limit", "warned"),
    [("wind <= 25", True), ("wind <= 25 m/s", False), ("wind <= 12", False), ("wind <= 40", False)],
)
def test_a_wind_limit_that_may_be_meant_in_knots(limit, warned):
    result = metops.find_windows(record(wind=spells((5, 30), (15, 10))), limit, "1h")
    assert bool(said(result, "in knots it would fail 25%")) == warned


@pytest.mark.parametrize(
    ("step", "duration", "warned"),
    [
        (24, "6h", True),
        (24, "48h", True),
        (24, "10d", False),
        (6, "2h", True),
        (6, "6h", False),
        (3, "1h", False),
    ],
)
def test_a_step_that_is_too_coarse(step, duration, warned):
    data = record(60 * step, hs=np.ones(50))
    operation = metops.run_operation(data, [LIFT[0] | {"duration": duration}, {"duration": "1h"}])
    for result in (metops.find_windows(data, "hs <= 2", duration), operation):
        assert bool(said(result, "too coarse")) == warned


def test_heavy_censoring_by_gaps():
    # Of each ten known hours, the last five leave no room for the lift. The last ten meet the end, not a gap.
    data = record(hs=np.tile(spells((1, 10), (np.nan, 1)), 10)[:-1])
    (warning,) = said(metops.run_operation(data, LIFT, max_gap=0), "max_gap")
    assert warning.startswith("45% of the runs")
    assert "1h would fill" in warning
    assert not said(metops.run_operation(data, LIFT), "max_gap")


def test_too_few_runs():
    data = record(180, hs=np.ones(4 * 2920))
    assert said(metops.run_operation(data, LIFT, starts="1 May"), "only 4 runs")
    assert not metops.run_operation(data, LIFT, starts="24h").warnings

"""What must hold for any field.

A field is not monotone in general. A tanker that sails sooner can come back into a storm that it would have missed,
and an early departure changes every later cargo. The classes of field below are free of that.
"""

import numpy as np
import pytest
from pytest import approx

from metops import run_offloading
from tests.making import persistent_hs, record
from tests.models.offloading.test_reference import random_field

ROUNDING = 1e-7  # of a share; tanks are found full to the millisecond


def downtime(hs, **field):
    return run_offloading(record(hs=hs), production_rate="10/h", **field).production_downtime["total"]


def assert_falls(losses):
    assert np.diff(losses).max() <= ROUNDING and losses[-1] < losses[0]


@pytest.mark.parametrize("seed", range(3))
def test_an_easier_riser_never_loses_more(seed):
    """With a tanker always there, the easier riser is connected whenever the harder one is."""
    hs, tanker = persistent_hs(3000, seed, 0.9), {"capacity": 1e9, "round_trip": "1h"}
    riser = {
        "limits": "hs <= 2.5",
        "start_limits": ["hs <= 1.2", "time in 08:00..16:00"],
        "restart_delay": "9h",
    }
    losses = []
    for easier in (
        {},
        {"limits": "hs <= 3"},
        {"start_limits": ["hs <= 1.8", "time in 08:00..16:00"]},
        {"start_limits": "hs <= 1.8"},
        {"restart_delay": "2h"},
    ):
        riser |= easier
        losses.append(downtime(hs, riser=riser, tankers=tanker))
    assert_falls(losses)


@pytest.mark.parametrize("seed", range(3))
def test_an_easier_lone_tanker_that_sails_full_never_loses_more(seed):
    """It can never be overtaken by the harder one, since both need the same hours of loading for each cargo."""
    hs = persistent_hs(3000, seed, 0.9)
    tanker = {"capacity": 770, "round_trip": "40h", "mooring_time": "6h", "limits": "hs <= 2"}
    tanker |= {"start_limits": ["hs <= 1.2", "time in 08:00..16:00"]}
    losses = []
    for easier in (
        {},
        {"limits": "hs <= 2.2"},
        {"start_limits": "hs <= 1.2"},
        {"start_limits": "hs <= 1.3"},
        {"mooring_time": "5h"},
        {"round_trip": "38h"},
    ):
        tanker |= easier
        losses.append(downtime(hs, tankers=tanker))
    assert_falls(losses)


@pytest.mark.parametrize("seed", range(200, 206))
def test_causes_months_and_years_add_up(seed):
    hs, written, _ = random_field(seed)
    result = run_offloading(record(hs=hs, start="2001-06-22"), max_gap="0", **written)
    causes = result.lost_by_cause.groupby("group")["downtime"].sum()
    assert causes.to_dict() == approx(result.production_downtime[causes.index].to_dict())
    assert result.tankers["downtime.total"].mean() == approx(result.tanker_downtime["total"])
    for name, on_calendar in result.calendar_downtime().iloc[0].items():
        downtime = getattr(result, name)
        assert downtime["weather"] + downtime["other"] == approx(downtime["total"])
        assert 0 <= on_calendar <= downtime["other"] + ROUNDING
        for by, table in (("month", result.by_month), ("year", result.by_year)):
            weights = table["known_hours"] / table["known_hours"].sum()
            assert (weights * result.calendar_downtime(by)[name]).sum() == approx(on_calendar)
            for group in ("total", "weather", "other"):
                assert (weights * table[f"{name}.{group}"]).sum() == approx(downtime[group])


@pytest.mark.parametrize("seed", range(2))
def test_each_interval_contains_its_estimate(seed):
    weather = record(24 * 60, hs=persistent_hs(12 * 365, seed, 0.7))
    tankers = {"count": 2, "capacity": 3000, "round_trip": "9d", "limits": "hs <= 3"}
    found = run_offloading(
        weather, production_rate="10/h", riser={"limits": "hs <= 5"}, tankers=tankers
    ).to_dict()
    downtimes = [tanker["downtime"] for tanker in found["tankers"]]
    for period in (found, *found["by_month"].values()):
        downtimes += [period["production_downtime"], period["tanker_downtime"]]
    assert found["production_downtime"]["total_low"] is not None
    for downtime in downtimes:
        for group in ("total", "weather", "other"):
            low, high = downtime[f"{group}_low"], downtime[f"{group}_high"]
            assert low is None or low <= downtime[group]
            assert high is None or downtime[group] <= high

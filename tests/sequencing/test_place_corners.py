"""Small studies, worked out from docs/places.md, that random ones seldom reach."""

import math

import numpy as np
import pytest

import metops
from tests.making import record, spells

TOW = {"name": "Tow", "route": "out", "speed": f"{6371 * math.pi / 180 / 1.852 / 10:.12f} kn"}
BY_A_HAVEN = {"waypoints": [[0, 0], {"position": [1, 0], "haven": True}, [2, 0]]}  # 10 h from each end
CALM = record(hs=np.ones(200))
SHELTER = {"limits": "hs <= 4", "transit": "10h"}
STORM = record(hs=spells((1, 20), (6, 4), (1, 99)))  # which closes the work from hour 10 to 34


def run(weather, tasks, **keys):
    return metops.Operation(tasks=tasks, **{"starts": "1000d", "confidence": False} | keys).run(weather)


def elapsed(result):
    return result.runs["elapsed_hours"].iloc[0]


@pytest.mark.xfail(strict=True, reason="start_limits and contingency are also applied at the haven")
@pytest.mark.parametrize("keys", [{"start_limits": "hs <= 1"}, {"limits": "hs <= 2", "contingency": "2h"}])
def test_a_linked_voyage_asks_nothing_at_a_haven_that_it_passes_by(keys):
    sites = {
        "south": {"weather": record(hs=spells((1, 11), (4, 40), (1, 99))), "position": [0, 0]},
        "north": {"weather": record(hs=spells((2, 30), (1, 120))), "position": [2, 0]},
    }
    routes = {"out": BY_A_HAVEN | {"sites": list(sites)}}
    assert (
        elapsed(run(None, [{"linked": [TOW | keys, {"duration": "1h"}]}], sites=sites, routes=routes)) == 21
    )


@pytest.mark.xfail(strict=True, reason="only the closures of a group's first task are counted")
def test_a_closure_that_holds_up_a_later_member_of_a_group_is_a_trip():
    result = run(STORM, [{"linked": [{"duration": "12h"}, {"duration": "5h", "shelter": SHELTER}]}])
    assert (elapsed(result), result.shelter_trips) == (39, 1)


@pytest.mark.xfail(strict=True, reason="the vessel counts as safe unless that task has a limit on the sea")
@pytest.mark.parametrize("before", [{"mode": "wait"}, {"limits": "wind <= 9 m/s"}])
def test_a_voyage_waits_on_site_whatever_the_task_before_it_minds(before):
    sea = record(hs=spells((1, 2), (6, 9), (1, 99)), wind=np.ones(110))
    tasks = [
        {"duration": "1h", "limits": "hs <= 2"},
        {"duration": "1h", **before},
        TOW | {"limits": "hs <= 2"},
    ]
    worst = run(sea, tasks, routes={"out": BY_A_HAVEN}).worst_sea_waited
    assert worst is not None and worst["max"] == 6


@pytest.mark.xfail(strict=True, reason="the first site's span counts although no task is there")
def test_a_site_that_no_task_uses_does_not_shorten_the_record():
    sites = {"unused": {"weather": record(hs=np.ones(20))}, "field": {"weather": CALM}}
    result = run(None, [{"site": "field", "duration": "50h", "limits": "hs <= 2"}], sites=sites)
    assert elapsed(result) == 50


@pytest.mark.xfail(strict=True, reason="a storm is forgotten while another site has a gap")
def test_a_storm_that_was_measured_closes_the_work_although_the_port_has_a_gap():
    port = record(hs=spells((1, 19), (np.nan, 6), (1, 98)))
    tasks = [
        {"duration": "12h", "limits": "hs <= 2"},
        {"duration": "1h", "site": "port", "limits": "hs <= 2"},
    ]
    result = run(STORM, tasks, sites={"port": {"weather": port}}, shelter=SHELTER, max_gap=0)
    assert result.runs["censored"].iloc[0]


@pytest.mark.xfail(strict=True, reason="rounding to milliseconds steps over the one departure that fits")
def test_a_slowed_group_can_leave_one_calm_just_as_the_next_legs_begins():
    """As it does at full speed. The sites change at half a degree, which it must reach at hour 20."""
    sites = {
        "south": {"weather": record(hs=spells((1, 20), (4, 30), (1, 99))), "position": [0, 0]},
        "north": {"weather": record(hs=spells((4, 20), (1, 129))), "position": [1, 0]},
    }
    cast_off = {"site": "south", "duration": "1h", "reduced_rate": {"when": "hs <= 2", "rate": 0.5}}
    tasks = [{"linked": [cast_off, TOW | {"speed": "6 kn", "limits": "hs <= 2"}]}]
    result = run(None, tasks, sites=sites, routes={"out": {"sites": list(sites)}})
    assert elapsed(result) == pytest.approx(20 + 6371 * math.pi / 360 / 1.852 / 6, abs=1e-4)

"""Small studies, worked out from docs/places.md, that random ones seldom reach."""

import math

import numpy as np
import pytest

import metops
from tests.making import record, spells

TOW = {"name": "Tow", "route": "out", "speed": f"{6371 * math.pi / 180 / 1.852 / 10:.12f} kn"}
BY_A_HAVEN = {"waypoints": [[0, 0], {"position": [1, 0], "haven": True}, [2, 0]]}  # 10 h from each end
SHELTER = {"limits": "hs <= 4", "transit": "10h"}
STORM = record(hs=spells((1, 20), (6, 4), (1, 99)))  # which closes the work from hour 10 to 34


def run(weather, tasks, **keys):
    return metops.Operation(tasks=tasks, **{"starts": "1000d", "confidence": False} | keys).run(weather)


def elapsed(result):
    return result.runs["elapsed_hours"].iloc[0]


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


def test_a_closure_that_holds_up_a_later_member_of_a_group_is_a_trip():
    result = run(STORM, [{"linked": [{"duration": "12h"}, {"duration": "5h", "shelter": SHELTER}]}])
    assert (elapsed(result), result.shelter_trips) == (39, 1)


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


def test_a_storm_that_was_measured_closes_the_work_although_the_port_has_a_gap():
    port = record(hs=spells((1, 19), (np.nan, 6), (1, 98)))
    tasks = [
        {"duration": "12h", "limits": "hs <= 2"},
        {"duration": "1h", "site": "port", "limits": "hs <= 2"},
    ]
    result = run(STORM, tasks, sites={"port": {"weather": port}}, shelter=SHELTER, max_gap=0)
    assert result.runs["censored"].iloc[0]

"""Voyages against closed forms. A degree of a meridian is 111.195 km, or 60.04 nmi."""

import math

import numpy as np
import pytest

import metops
from metops.studies.amounts import amounts_in
from tests import grids
from tests.making import persistent_hs, record, spells

DEGREE_NMI = 6371 * math.pi / 180 / 1.852
A_DEGREE_IN_10H = f"{DEGREE_NMI / 10:.12f} kn"
NORTH = [[0, 0], [1, 0]]


def run(weather, task, route=None, **keys):
    keys = {"routes": {"out": route or {"waypoints": NORTH}}, "starts": "1000d", "confidence": False} | keys
    return metops.Operation(tasks=[{"name": "Tow", "route": "out", **task}], **keys).run(weather)


def elapsed(result):
    return result.runs["elapsed_hours"].iloc[0]


def three_sites(*seas):
    """At 0, 1 and 2 degrees north, so that a route through them has legs of 5, 10 and 5 h."""
    return {
        name: {"weather": record(hs=hs), "position": [at, 0]}
        for at, (name, hs) in enumerate(zip("abc", seas, strict=True))
    }


def test_the_time_is_the_great_circle_over_the_speed():
    calm = record(hs=np.ones(200))
    assert elapsed(run(calm, {"speed": "5 kn"})) == pytest.approx(DEGREE_NMI / 5, abs=1e-6)
    assert elapsed(run(calm, {"speed": "5 m/s"}, {"distance": "90 km"})) == 5
    across_the_date_line = {"waypoints": [[0, 179.5], [0, -179.5]]}
    assert elapsed(run(calm, {"speed": A_DEGREE_IN_10H}, across_the_date_line)) == 10


def test_a_voyage_departs_so_as_to_meet_each_legs_calm():
    # The last site is rough until hour 20, and the vessel reaches its leg after 15 h.
    sites = three_sites(np.ones(99), np.ones(99), spells((4, 20), (1, 79)))
    task = {"speed": A_DEGREE_IN_10H, "limits": "hs <= 2"}
    assert elapsed(run(None, task, {"sites": [*"abc"]}, sites=sites)) == 25
    assert elapsed(run(None, task | {"reverse": True}, {"sites": [*"abc"]}, sites=sites)) == 40


@pytest.mark.parametrize("reverse", [False, True])
def test_a_haven_splits_it_into_passages(reverse):
    # The middle site's first calms, until hour 10 and from 35 to 44, each hold one of its two legs of 5 h.
    sites = three_sites(np.ones(99), spells((1, 10), (4, 25), (1, 9), (4, 6), (1, 49)), np.ones(99))
    task = {"speed": A_DEGREE_IN_10H, "limits": "hs <= 2", "reverse": reverse}

    def through(middle):
        return elapsed(
            run(None, task, {"waypoints": [[0, 0], middle, [2, 0]], "sites": [*"abc"]}, sites=sites)
        )

    assert through([1, 0]) == 65
    assert through({"position": [1, 0], "haven": True}) == 45


def test_a_linked_voyage_passes_its_havens_by():
    route = {"waypoints": [[0, 0], {"position": [1, 0], "haven": True}, [2, 0]]}
    tow = {"route": "out", "speed": A_DEGREE_IN_10H, "limits": "hs <= 3", "start_limits": "hs <= 1"}
    study = metops.Operation(
        tasks=[{"linked": [{"duration": "1h"}, tow]}], routes={"out": route}, starts="1000d"
    )
    result = study.run(record(hs=spells((1, 2), (2, 30), (1, 60))))
    assert elapsed(result) == 21
    assert result.voyages[0].by_month.loc["all", "in_havens_hours.max"] == 0


def test_an_interruptible_voyage_stops_where_it_enters_a_storm():
    sites = three_sites(np.ones(99), spells((4, 8), (1, 91)), np.ones(99))
    task = {"speed": A_DEGREE_IN_10H, "limits": "hs <= 2", "mode": "interruptible", "restart_delay": "1h"}
    result = run(None, task, {"sites": [*"abc"]}, sites=sites)
    assert (elapsed(result), result.stops) == (20 + 3 + 1, 1)
    assert dict(
        zip(result.lost_by_cause["cause"], result.lost_by_cause["hours"], strict=True)
    ) == pytest.approx({"hs <= 2": 3, "restart delay": 1})


@pytest.mark.parametrize(
    ("speed", "waves_from", "knots"),
    [
        ("table(hs 0:10 2:9 4:6) kn", 0, 7.5),
        ({"bowditch": "12 kn", "floor": "4 kn"}, 0, 12 - 2.4025),
        ({"bowditch": "12 kn", "floor": "4 kn"}, 315, 12 - 2.4025),
        ({"bowditch": "12 kn", "floor": "4 kn"}, 270, 12 - 1.5984),
        ({"bowditch": "12 kn", "floor": "4 kn"}, 170, 12 - 0.8041),
        ({"bowditch": "12 kn", "floor": "11 kn"}, 0, 11),
        ({"head": "table(hs 0:10 6:4) kn", "beam": "9 kn"}, 330, 7 + 2 / 3),
        ({"head": "table(hs 0:10 6:4) kn", "beam": "9 kn"}, 180, 9),
    ],
)
def test_speed_in_a_steady_sea_of_three_metres(speed, waves_from, knots):
    result = run(record(hs=np.full(99, 3), wave_dir=np.full(99, waves_from)), {"speed": speed})
    assert DEGREE_NMI / elapsed(result) == pytest.approx(knots, abs=1e-3)
    assert list(result.lost_by_cause["cause"]) == ["slow working"]


def test_the_course_is_the_heading_and_turns_round_in_reverse():
    sea = record(hs=np.ones(99), wave_dir=np.zeros(99))
    task = {"speed": "6 kn", "limits": "wave_heading in 170..190"}
    assert not run(sea, task).runs["censored"].any()
    assert run(sea, task | {"reverse": True}).runs["censored"].all()
    assert not run(sea, task | {"reverse": True, "heading": "head"}).runs["censored"].any()


def test_a_table_that_ends_below_the_limit_is_warned_of():
    sea, task = record(hs=spells((1, 50), (3, 49))), {"speed": "table(hs 0:10 2:8) kn"}
    assert any("ends at an Hs of 2 m" in text for text in run(sea, task | {"limits": "hs <= 3"}).warnings)
    assert not any("ends at an Hs" in text for text in run(sea, task | {"limits": "hs <= 2"}).warnings)


def test_the_tables_of_a_voyage():
    sites = three_sites(np.ones(200), np.full(200, 1.5), spells((4, 20), (1, 180)))
    (voyage,) = run(
        None, {"speed": A_DEGREE_IN_10H, "limits": "hs <= 2"}, {"sites": [*"abc"]}, sites=sites
    ).voyages
    # Ready at hours 0 to 4, it waits until 5. The last leg is seen from 181 starts.
    figures = voyage.by_month.loc["all"]
    assert figures["wait_to_depart_hours.max"] == 5
    assert (figures["at_sea_hours.p50"], figures["worst_hs.max"], figures["in_havens_hours.max"]) == (
        20,
        1.5,
        0,
    )
    assert figures["governing_leg"] == len(voyage.legs)
    assert voyage.legs["bars"].iloc[[0, -1]].tolist() == [0, pytest.approx(5 / 181)]
    assert voyage.to_dict()["distance_nmi"] == pytest.approx(2 * DEGREE_NMI)


def test_a_grid_whose_cells_hold_one_record_gives_the_plain_task(tmp_path):
    hs = persistent_hs(3000)
    grid = grids.grid((0, 0.5, 1), (0, 0.5), swh=np.broadcast_to(hs[:, None, None], (3000, 3, 2)))
    route = {"waypoints": NORTH, "weather": str(grids.save(grid, tmp_path / "grid.nc"))}
    voyage = run(None, {"speed": A_DEGREE_IN_10H, "limits": "hs <= 2"}, route, starts="every")
    plain = metops.run_operation(
        record(start="2020-01-01", hs=hs), [{"duration": "10h", "limits": "hs <= 2"}]
    )
    assert len(voyage.voyages[0].legs) == 3
    assert voyage.runs.equals(plain.runs)


def test_a_voyage_keeps_its_tug_while_it_waits_in_a_haven():
    route = {"waypoints": [[0, 0], {"position": [1, 0], "haven": True}, [2, 0]]}
    tow = {"route": "out", "speed": A_DEGREE_IN_10H, "limits": "hs <= 2", "needs": "tug"}
    other = {"duration": "3h", "needs": "tug"}
    study = metops.Parallel(
        sequences=[{"name": "Tow", "tasks": [tow]}, {"name": "Other", "tasks": [other]}],
        resources=["tug"],
        routes={"out": route},
        starts="1000d",
    )
    result = study.run(record(hs=spells((1, 12), (4, 18), (1, 70))))
    assert result.runs.iloc[0][["Tow.elapsed_hours", "Other.elapsed_hours"]].tolist() == [40, 43]
    assert result.resources.loc["tug", "in_use"] == 1


@pytest.mark.parametrize(
    ("task", "message"),
    [
        ({"speed": 5}, "the speed 5 has no unit"),
        ({"speed": "0 kn"}, "zero or beyond belief"),
        ({"speed": "5 m"}, "cannot be converted to m/s"),
        ({"speed": "table(hs 2:9 1:8) kn"}, "rising order"),
        ({"speed": {"bowditch": "12 kn"}}, "needs the calm-water speed and a 'floor'"),
        ({"speed": {"head": "5 kn"}}, "two or more angles"),
        ({"speed": {"head": "5 kn", "90": "6 kn"}}, "'90' is not an angle to the waves"),
        (
            {"speed": {"head": "5 kn", "beam": "6 kn"}},
            "tasks.0.speed: .* needs 'wave_dir'",
        ),
        ({}, "'speed' is missing"),
        ({"speed": "5 kn", "duration": "3h"}, "a voyage cannot have 'duration'"),
        ({"speed": "5 kn", "mode": "wait"}, "'route' has no effect on a wait task"),
        ({"speed": "5 kn", "limits": "hs <= 2", "forecast": "trend"}, "does not apply to a voyage"),
        ({"speed": "5 kn", "route": "otu"}, "no route 'otu'.\nDid you mean 'out'"),
        ({"speed": "5 kn", "limits": "wind <= 9"}, "tasks.0.limits.0: the limit 'wind <= 9' needs 'wind'"),
    ],
)
def test_bad_voyages_are_refused_once(task, message):
    with pytest.raises(metops.InputError, match=message) as caught:
        run(record(hs=np.ones(99)), task, {"waypoints": [[0, 0], [1, 0], [1, 1]]})
    assert len(caught.value.faults) == 1


def test_rank_moves_a_table_of_speeds_as_one():
    (amount,) = amounts_in("table(hs 0:10 2:8) kn")
    assert amount.write(amount.number * 1.1) == "table(hs 0:11 2:8.8) kn"


def test_a_storm_by_day_is_the_weathers_as_for_a_plain_task():
    sea, limits = record(hs=spells((4, 30), (1, 70))), ["hs <= 2", "time in 06:00..18:00"]
    route = {"waypoints": [[0, 0], [0.5, 0], [1, 0]]}
    causes = run(sea, {"speed": A_DEGREE_IN_10H, "limits": limits}, route).lost_by_cause
    assert causes.groupby("category")["hours"].sum().to_dict() == pytest.approx(
        {"calendar": 18, "weather": 12}
    )


def test_a_capital_m_is_a_nautical_mile():
    assert metops.Route(distance="40 M").distance == 40 * 1852

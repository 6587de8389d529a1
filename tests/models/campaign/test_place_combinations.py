"""Places where they meet tides, forecast rules, derived variables, vessels and overrides."""

import numpy as np
import pytest

import metops
from tests.making import persistent_hs, record, spells, write_csv

LIFT = {"duration": "4h", "limits": "hs <= 2"}
CALM = record(hs=np.ones(400), wind=np.full(400, 0.001))
STORM = record(hs=spells((1, 20), (6.8, 4), (1, 76)))
HOP = {"routes": {"out": {"distance": "40 nmi"}}}


def run(own, tasks, **keys):
    return metops.Operation(tasks=tasks, **{"starts": "1000d", "confidence": False} | keys).run(own)


def elapsed(result):
    return result.runs["elapsed_hours"].iloc[0]


def test_a_column_named_wave_heading_serves_only_the_limits_that_name_it():
    sea = record(hs=np.ones(99), wave_dir=np.zeros(99), wave_heading=spells((0, 9), (180, 90)))
    assert (
        elapsed(run(sea, [{"duration": "2h", "heading": "head", "limits": "wave_heading in 170..190"}])) == 11
    )
    voyage = {"route": "out", "speed": {"head": "2 kn", "following": "10 kn"}, "heading": "following"}
    assert elapsed(run(sea, [voyage], **HOP)) == 4


@pytest.mark.parametrize("limit", ["current <= 0.5", "tide >= 0.5 or hs <= 0.5", "clearance >= 0"])
def test_the_alpha_rule_asks_no_margin_of_the_tide(limit):
    tide = {part: {"constants": {"S2": [1, 0]}} for part in ("level", "stream")} | {"direction": 0}
    keys = {"tide": tide, "derived": {"clearance": "tide - 0.4"}, "starts": "7h"}
    perfect, alpha = (
        run(CALM, [{"duration": "110min", "limits": limit}], forecast=rule, **keys).runs.iloc[:40]
        for rule in ("perfect", {"rule": "alpha", "factor": 0.8, "contingency": "6h"})
    )
    assert not perfect["censored"].any() and perfect["elapsed_hours"].max() > 4
    assert alpha.equals(perfect)


def test_a_record_that_no_task_uses_does_not_shorten_the_study_in_silence():
    short, task = record(hs=np.ones(20)), {"site": "field", "duration": "50h", "limits": "hs <= 2"}
    field, unused = {"field": {"weather": CALM}}, {"unused": {"weather": short}}
    assert elapsed(run(None, [task], sites=field | unused)) == 50
    for result in (run(short, [task], sites=field), run(None, [task], sites=unused | field)):
        assert any("No limit uses the record" in text for text in result.warnings)


def test_an_unused_site_leaves_the_analogue_weather_as_it_is():
    weather = {"files": record(180, hs=persistent_hs(2 * 2920)), "method": "analogue", "years": 2}
    alone, beside = (
        run(None, [LIFT], weather=weather, starts="10d", sites=sites).runs
        for sites in ({}, {"u": {"weather": CALM}})
    )
    assert beside.equals(alone)


def test_the_worst_sea_met_is_left_out_where_hs_is_not_known():
    sea = record(hs=spells((1, 30), (np.nan, 70)), wind=np.ones(100))
    (voyage,) = run(sea, [{"route": "out", "speed": "5 kn", "limits": "wind <= 9 m/s"}], **HOP).voyages
    assert "worst_hs.max" not in voyage.by_month and voyage.by_month.loc["all", "at_sea_hours.max"] == 8


def test_a_limit_on_what_is_derived_from_hs_exposes_the_vessel():
    tasks = [{"repeat": 6, "tasks": [{"duration": "4h", "limits": "lee <= 1"}]}]
    assert run(STORM, tasks, derived={"lee": "0.5 * hs"}).worst_sea_waited["max"] == 6.8


def test_a_blocks_shelter_watches_the_vessel_of_its_tasks():
    vessels = {
        name: {"curves": {"roll": {"factor": factor}}} for name, factor in (("big", 0.1), ("small", 1))
    }
    block = {
        "shelter": {"limits": "roll <= 4", "transit": "10h"},
        "tasks": [{"duration": "11h", "vessel": "small"}],
    }
    assert elapsed(run(STORM, [block], vessels=vessels, vessel="big")) == 45


def test_a_distance_is_sailed_in_the_weather_of_its_block():
    block = {"site": "far", "tasks": [{"route": "out", "speed": "1 kn", "limits": "hs <= 2"}]}
    assert elapsed(run(CALM, [block], sites={"far": {"weather": STORM}}, **HOP)) == 64


def test_a_site_does_not_borrow_anothers_position():
    sites = {"a": {"weather": CALM, "position": [70, 0]}, "b": {}}
    with pytest.raises(metops.InputError, match="daylight depends on the position"):
        run(None, [LIFT | {"site": "a"}, {"site": "b", "duration": "1h", "limits": "daylight"}], sites=sites)


def test_a_derived_variable_cannot_hide_the_tide():
    with pytest.raises(metops.InputError, match="Give it another name"):
        run(CALM, [LIFT], tide={"level": {"constants": {"M2": [1, 0]}}}, derived={"tide": "hs"})


def test_overrides_reach_into_a_sites_weather_and_its_result_can_be_run_again(tmp_path):
    sites = {
        "port": {"weather": str(write_csv(tmp_path / "port.csv", record(hs=spells((1.5, 10), (1, 40)))))}
    }
    study = {"kind": "operation", "sites": sites, "tasks": [LIFT | {"site": "port"}], "starts": "1000d"}
    result = metops.run_study(study, set={"sites.port.weather.scale.hs": 2})
    assert elapsed(result) == 14
    assert (
        elapsed(metops.run_operation(CALM, result.study.tasks, sites=result.study.sites, starts="1000d"))
        == 14
    )


def test_a_voyage_can_be_dumped():
    assert metops.Task(route="out", speed="5 kn").model_dump()["speed"] == "5 kn"

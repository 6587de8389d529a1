import numpy as np
import pytest

import metops
from tests import grids
from tests.making import persistent_hs, record, spells, write_csv

LIFT = {"name": "Lift", "duration": "4h", "limits": "hs <= 2"}
SHELTER = {"limits": "hs <= 4", "transit": "10h"}


def run(own, tasks, **keys):
    return metops.Operation(tasks=tasks, **{"starts": "1000d", "confidence": False} | keys).run(own)


def elapsed(result):
    return result.runs["elapsed_hours"].iloc[0]


def causes(result):
    return result.lost_by_cause.groupby("cause")["hours"].sum().to_dict()


def test_a_task_takes_the_site_of_its_block_unless_it_names_its_own():
    sites = {
        "a": {"weather": record(hs=spells((3, 10), (1, 90)))},
        "b": {"weather": record(30, hs=spells((3, 41), (1, 99)))},
    }
    result = run(
        record(hs=spells((3, 30), (1, 70))),
        [{"site": "a", "tasks": [LIFT, LIFT | {"site": "b"}]}, LIFT],
        sites=sites,
    )
    assert result.schedule["end_hours.p50"].tolist() == [24.5, 14, 24.5, 34]


def test_runs_start_at_the_first_sites_samples_in_the_span_that_all_share():
    sites = {
        "a": {"weather": record(180, hs=np.ones(40))},
        "b": {"weather": record(start="2001-01-02", hs=np.ones(48))},
    }
    result = run(None, [LIFT | {"site": "a"}, LIFT | {"site": "b"}], sites=sites, starts="every")
    assert result.runs.index.hour.tolist() == [*range(0, 24, 3)] * 2
    assert result.to_dict()["record"]["known_fraction"] == 1


def test_without_its_own_weather_a_study_takes_its_gap_rule_and_hemisphere_from_a_site():
    site = {"weather": {"files": record(hs=[1, np.nan, 1, 1, 1, 1]), "max_gap": 0}, "position": [-27, 153]}
    result = run(None, [LIFT | {"site": "a"}], sites={"a": site})
    assert result.runs["censored"].all()
    assert "1 January" in result.conventions["years"]


def test_a_site_in_a_grid_is_read_at_its_position(tmp_path):
    path = str(grids.save(grids.grid(swh=grids.numbered(9)), tmp_path / "grid.nc"))
    result = run(None, [LIFT | {"site": "a"}], sites={"a": {"weather": path, "position": [55.5, 3.0]}})
    assert result.weather.values["hs at a"][0] == pytest.approx(2.31)


def test_files_are_relative_to_the_study_and_among_its_inputs(tmp_path):
    write_csv(tmp_path / "port.csv", record(hs=spells((3, 5), (1, 20))))
    text = "kind: operation\nsites: {port: {weather: port.csv}}\ntasks: [{site: port, duration: 4h, limits: hs <= 2}]"
    (tmp_path / "study.yaml").write_text(text)
    result = metops.run_study(tmp_path / "study.yaml")
    assert elapsed(result) == 9
    assert [each["path"].rpartition("/")[2] for each in result.inputs] == ["study.yaml", "port.csv"]


@pytest.mark.parametrize(
    ("own", "keys", "task", "message"),
    [
        (True, {}, {"site": "prot"}, "tasks.0.site: the study has no site 'prot'.\nDid you mean 'port'"),
        (False, {}, {}, "tasks.0.limits.0: this limit is at no site"),
        (
            True,
            {"routes": {"out": {"sites": ["port", "quay"]}}},
            {},
            "routes.out.sites.1: the study has no site",
        ),
        (True, {"routes": {"out": {"sites": ["port", "port"]}}}, {}, "'port' has no position"),
        (True, {"routes": {"out": {"waypoints": [[0, 0]]}}}, {}, "routes.out.waypoints"),
        (
            True,
            {"sites": {"port": {"weather": record(start="1990-01-01", hs=[1, 1])}}},
            {"site": "port"},
            "no time in",
        ),
    ],
)
def test_bad_places_are_refused(own, keys, task, message):
    calm = record(hs=np.ones(50))
    with pytest.raises(metops.InputError, match=message):
        run(calm if own else None, [LIFT | task], **{"sites": {"port": {"weather": calm}}} | keys)


def test_a_site_that_no_task_names_is_warned_of():
    result = run(
        record(hs=np.ones(50)),
        [{"site": "a", "tasks": [LIFT | {"site": "b"}]}],
        sites={name: {} for name in "abc"},
    )
    assert [text[:27] for text in result.warnings if text.startswith("No task is")] == [
        "No task is at the site 'c'."
    ]
    assert "own weather stands for that of 'b'" in result.conventions["sites"]


def test_every_site_takes_the_same_analogue_blocks():
    # The port has half of the field's waves, at twice the step and for only part of its span.
    hs = persistent_hs(4 * 8760)
    port = record(120, "2001-06-01", hs=hs[151 * 24 :: 2] / 2, wind=hs[151 * 24 :: 2])
    study = metops.Operation(
        weather={"files": record(hs=hs), "method": "analogue", "years": 3},
        sites={"port": {"weather": port}},
        tasks=[LIFT, {"site": "port", "duration": "2h", "limits": ["hs <= 1", "wind <= 9 m/s"]}],
        starts="30d",
    )
    weather = study.run().weather
    field, times = weather.values["hs"], weather.sites["port"].sample_times()
    at_the_same_times = field[(times - weather.site.start) // weather.step]
    # A block can end between two of the port's samples, which then stay a sample apart from the field's.
    assert np.mean(weather.values["hs at port"] * 2 == at_the_same_times) > 0.999
    assert (weather.values["wind at port"] == 2 * weather.values["hs at port"]).all()
    assert field.size == 3 * 8760 and not np.array_equal(field, hs[: field.size])


def test_other_generators_refuse_several_records():
    calm = record(hs=persistent_hs(8760))
    keys = {"weather": {"files": calm, "method": "markov"}, "sites": {"port": {"weather": calm}}}
    with pytest.raises(metops.InputError, match=r"weather\.method: the study has several records"):
        run(None, [LIFT | {"site": "port"}], **keys)


def test_a_repair_sails_its_route_and_works_at_its_site():
    calm = record(180, hs=np.ones(3 * 2920))
    repair = [{"route": "out", "speed": "table(hs 0:20 2:10) kn"}, LIFT | {"site": "field"}]
    study = metops.Plant(
        sites={"field": {"weather": calm}},
        routes={"out": {"distance": "90 nmi", "sites": "field"}},
        units={"pump": {"life": {"law": "fixed", "duration": "90h"}, "repair": {"tasks": repair}}},
        horizon="1000h",
        histories=2,
    )
    result = study.run().to_dict()
    # At 15 kn it sails for 6 h, and in calm water for 4.5.
    assert result["production_availability"]["mean"] == pytest.approx(0.9)
    assert result["with_fixed_times"]["production_availability"]["mean"] == pytest.approx(1 - 85 / 1000)


# A storm from hour 20 to 24 closes the work from 10 to 34.
STORM = record(hs=spells((1, 20), (6.8, 4), (1, 76)))


@pytest.mark.parametrize(
    ("task", "end", "lost"),
    [
        ({"duration": "10h"}, 10, {}),
        ({"duration": "11h"}, 45, {"shelter": 24, "calm too short": 10}),
        ({"duration": "11h", "mode": "interruptible"}, 35, {"shelter": 24}),
        (
            {"duration": "11h", "limits": "hs <= 2", "forecast": "trend"},
            45,
            {"shelter": 24, "calm too short": 10},
        ),
        ({"duration": "11h", "mode": "wait"}, 11, {}),
    ],
)
def test_no_work_is_done_in_a_closure(task, end, lost):
    for result in (run(STORM, [task], shelter=SHELTER), run(STORM, [{"shelter": SHELTER, "tasks": [task]}])):
        assert elapsed(result) == end
        assert causes(result) == pytest.approx(lost)
        assert not lost or result.shelter_trips == 1


def test_closures_that_overlap_are_one_trip():
    sea = record(hs=spells((1, 20), (5, 2), (1, 19), (5, 2), (1, 30), (5, 2), (1, 99)))
    task = {"duration": "30h", "mode": "interruptible"}
    result = run(sea, [task], shelter=SHELTER)
    assert (elapsed(result), result.shelter_trips) == (30 + 43 + 22, 2)
    both = metops.Parallel(sequences=[{"tasks": [task]}], shelter=SHELTER, starts="1000d").run(sea)
    assert (elapsed(both), both.sequences["shelter_trips"].tolist()) == (95, [2])


def test_a_shelter_watches_the_site_of_its_tasks():
    tasks = [{"shelter": SHELTER, "tasks": [{"duration": "11h", "site": "field"}]}]
    assert elapsed(run(record(hs=np.ones(100)), tasks, sites={"field": {"weather": STORM}})) == 45


def test_the_worst_sea_waited_in_is_reported_unless_there_is_shelter():
    tasks = [{"repeat": 6, "tasks": [LIFT]}]
    result = run(STORM, tasks)
    assert result.worst_sea_waited["max"] == 6.8
    assert any("up to 6.8 m" in text and "shelter" in text for text in result.warnings)
    both = metops.Parallel(sequences=[{"name": "Jack-up", "tasks": tasks}], starts="1000d").run(STORM)
    assert any("'Jack-up' waits on site" in text for text in both.warnings)
    sheltered = run(STORM, tasks, shelter=SHELTER)
    assert sheltered.worst_sea_waited is None
    assert not any("waits on site" in text for text in sheltered.warnings)


def test_a_vessel_that_has_not_sailed_is_not_exposed():
    result = run(STORM, [{"duration": "19h"}, LIFT, LIFT])
    assert (elapsed(result), result.worst_sea_waited["max"]) == (32, 0)


def test_a_vessel_that_waits_at_its_berth_to_sail_is_not_exposed():
    departure = {"linked": [{"duration": "1h"}, {"route": "out", "speed": "10 kn", "limits": "hs <= 3"}]}
    tasks = [LIFT, {"duration": "15h"}, departure, LIFT]
    result = run(STORM, tasks, routes={"out": {"distance": "20 nmi"}})
    assert (elapsed(result), result.worst_sea_waited["max"]) == (30, 0)


def test_a_team_sails_home_the_other_way():
    voyage = {"route": "out", "speed": {"head": "3 kn", "following": "6 kn"}}
    study = metops.Plant(
        routes={"out": {"waypoints": [[0, 0], [30 * 1.852 / 6371 * 180 / np.pi, 0]]}},
        teams={"boat": {"voyage": {"tasks": [voyage]}, "day_rate": 24}},
        units={"pump": {"life": {"law": "fixed", "duration": "100h"}, "repair": "1h", "team": "boat"}},
        horizon="200h",
        histories=2,
    )
    result = study.run(record(180, hs=np.ones(3 * 2920), wave_dir=np.zeros(3 * 2920)))
    # It is paid for 10 h into the waves, 1 h of work and 5 h before the waves.
    assert result.to_dict()["cost"]["mean"] == pytest.approx(16)


def test_positions_far_from_their_weather_are_warned_of():
    calm = record(hs=np.ones(99)).assign_coords(latitude=53.3, longitude=1.3)
    tasks = [LIFT | {"site": "a"}, {"route": "out", "speed": "9 kn"}]

    def far(position, end):
        keys = {"sites": {"a": {"position": position}}, "routes": {"out": {"waypoints": [[53, 1], end]}}}
        return [text[:8] for text in run(calm, tasks, **keys).warnings if " km " in text]

    assert far([53, 1], [54, 1]) == []
    assert far([1, 53], [56, 1]) == ["The site", "At 56°N "]

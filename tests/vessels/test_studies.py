"""Vessels in studies: the workover, several vessels, the limiting Hs and the reports."""

import numpy as np
import pytest

from metops import InputError, run_operation, vessel_responses, write_example
from scripts.validation.workover import WORKOVER, checks, on_stand_in
from tests.checks import assert_pass
from tests.making import persistent_hs, record, write_csv
from tests.vessels.fixtures import BARGE, SEMI, csv_text, responses, rows, vessel, written

SHORT = ("--set", "weather.years=3", "--set", "confidence=false")


@pytest.fixture(scope="module")
def workover(tmp_path_factory):
    folder = tmp_path_factory.mktemp("workover")
    write_example("workover-semi", folder)
    return folder / "study.yaml"


@pytest.fixture(scope="module")
def north_sea(samples):
    return samples / "long" / "northsea_58N_1.5W.csv.gz"


def test_the_workover_equals_the_separate_calculation(samples, north_sea):
    result = on_stand_in(north_sea, "semi", samples / "rao" / "wamit_semisub.4")
    assert_pass(checks(result, "semi", recomputed=True))
    assert result.warnings == []


def test_the_estimated_semi_is_near_the_published_one_and_the_barge_is_worse(north_sea):
    semi, barge = (on_stand_in(north_sea, hull).active_fraction for hull in ("semi", "barge"))
    assert semi == pytest.approx(WORKOVER["active_fraction"]["semi"], abs=0.05)
    assert barge <= semi - 0.05


def test_the_examples_run_on_their_own_and_print_the_full_table(tmp_path, cli):
    write_example("workover-barge", tmp_path)
    done = cli("run", tmp_path / "study.yaml", *SHORT)
    words = " ".join(done.out.split())
    assert "Mean Std Max Min Lost mean Lost std Lost max Lost min Active" in words
    assert "Limits on roll matter most" in words
    assert "estimates from its main dimensions" in done.err


def test_the_example_runs_on_any_record(workover, tmp_path, cli):
    site = write_csv(tmp_path / "site.csv", record(hs=persistent_hs(2000), tz=[6] * 2000))
    found = cli("run", workover, "--set", f"weather={site}", "--json").json
    assert found["record"]["period_from"] == "tz"
    assert found["record"]["raos"]["semi"]["estimated"]


def test_vessels_side_by_side(workover, tmp_path, cli):
    done = cli("run", workover, *SHORT, "--vary", "vessel=semi,barge", "--out", tmp_path)
    assert "The cause that differs most is 'roll'" in " ".join(done.out.split())
    page = (tmp_path / "report.html").read_text("utf-8")
    assert all(
        words in page for words in ("Mean elapsed hours by task", "The limiting Hs", "roll &lt;= 3 deg")
    )


def test_a_report_with_every_kind_of_limit(tmp_path, cli):
    hs = persistent_hs(1500)
    write_csv(tmp_path / "site.csv", record(hs=hs, tp=5 + 2 * hs))
    written(tmp_path, csv_text(rows(headings=[90, 180])))
    study = """
kind: operation
weather: site.csv
vessels:
  "<b>Hull</b>": {rao: raos.csv, amplitude: single, heading: beam}
tasks:
  - {name: Lift, duration: 6h, limits: [roll <= 3, hs <= 3], forecast: alpha}
  - {name: Land, duration: 9h, limits: [heave_max <= 1.5], forecast: trend, heading: weathervane}
"""
    done = cli("run", written(tmp_path, study, "study.yaml"), "--out", tmp_path / "out")
    assert done.status == 0, done.err
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert "<b>Hull" not in page
    for words in (
        "Governing limits",
        "Failed starts in a mean run",
        "DNV-OS-H101",
        "lack the headings that are blank",
    ):
        assert words in page


def test_a_motion_limit_is_an_ordinary_limit_on_the_response():
    weather = record(hs=persistent_hs(1000), tp=6 + 4 * np.random.default_rng(0).random(1000))
    tasks = [{"duration": "7h", "mode": "interruptible", "limits": "roll <= 5", "start_limits": "heave <= 1"}]
    with pytest.warns(UserWarning, match="estimates"):
        motions = vessel_responses(weather, vessel(BARGE), ["heave", "roll"])
    plain = run_operation(motions, tasks)
    assert plain.runs.equals(run_operation(weather, tasks, vessel=vessel(BARGE)).runs)
    assert plain.lost_hours["mean"] > 1
    assert any("estimates" in warning for warning in plain.warnings)


def test_each_task_has_its_own_vessel_and_heading():
    fleet = {"Crane barge": vessel(BARGE), "rig": vessel(SEMI)}
    lift = {"duration": "1h", "limits": "roll <= 3"}
    tasks = [
        lift,
        lift | {"vessel": "Crane barge", "heading": "10 off bow"},
        {**lift, "limits": "crane_barge_roll <= 3"},
    ]
    result = run_operation(record(hs=[2, 2, 2, 0.5], tp=[8] * 4), tasks, vessels=fleet, vessel="rig")
    assert list(result.limits["fails"]) == [0, 0, 0.75]


@pytest.mark.parametrize(
    ("options", "task", "words"),
    [
        ({}, {}, "Give the study a 'vessel' with an 'rao'"),
        ({"vessel": {"rao": BARGE, "heading": "beam"}}, {}, "single or double"),
        ({"vessel": {"rao": BARGE, "amplitude": "single"}}, {}, "it has no heading"),
        ({"vessel": vessel(BARGE), "sea": {"duration": "3s"}}, {}, "holds many waves"),
        ({"vessel": vessel(BARGE, "abeam")}, {}, "not a heading"),
        ({"vessels": {"a": vessel(BARGE), "b": vessel(BARGE)}}, {}, "does not say whose roll"),
        ({"vessels": {"barge": vessel(BARGE)}}, {"vessel": "barg"}, "Did you mean 'barge'"),
        ({"vessels": {"a b": {}, "A-B": {}}}, {}, "could name two vessels"),
        ({"vessels": {"a": vessel(BARGE), "b": {}}, "vessel": "b"}, {}, "'b' has no roll"),
    ],
)
def test_an_unclear_vessel_is_an_error(options, task, words):
    with pytest.raises(InputError, match=words):
        run_operation(record(hs=[1] * 5), [{"duration": "1h", "limits": "roll <= 3", **task}], **options)


def test_the_governing_limit_by_hand():
    weather = record(hs=[1, 3, 3, 3, 1, 1, 1, 1, 1, 1], wind=[5, 5, 5, 20, 20, 5, 5, 5, 5, 5])
    tasks = [{"duration": "1h", "limits": ["wind <= 10", "hs <= 2"]}, {"duration": "1h", "limits": "hs <= 9"}]
    result = run_operation(weather, tasks)
    assert result.limits[["fails", "fails_alone"]].to_numpy().ravel() == pytest.approx(
        [0.2, 0.1, 0.3, 0.2, 0, 0]
    )
    # Hs fails more often, but the four starts that wait lose 4.5 h to it and 5.5 h to the wind.
    assert result.limits["lost_hours"].to_numpy() / result.lost_hours["mean"] == pytest.approx(
        [0.55, 0.45, 0], abs=0.05
    )
    assert [task["governing_limit"] for task in result.to_dict()["tasks"]] == ["wind <= 10", None]


@pytest.mark.parametrize("sea", [{}, {"gamma": "auto", "spreading": 2}])
def test_the_limiting_hs_is_where_the_first_limit_is_reached(sea):
    tasks = [{"duration": "1h", "limits": ["roll <= 4", "heave <= 1.5", "hs <= 4", "wind <= 10"]}]
    (entry,) = run_operation(record(hs=[1, 1], wind=[1, 1]), tasks, vessel=vessel(BARGE), sea=sea).limiting_hs
    assert entry.as_worked.equals(entry.table[90])
    for angle in (90, 150):
        limit = entry.table[angle]
        lying = vessel(BARGE, f"{180 - angle} off bow")
        for margin, holds in ((0, True), (0.02, False)):
            found, _ = responses(lying, ["roll", "heave"], sea, hs=limit + margin, tp=limit.index)
            assert (((found["roll"] <= 4) & (found["heave"] <= 1.5) & (found["hs"] <= 4)) == holds).all()

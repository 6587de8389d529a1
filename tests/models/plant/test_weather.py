"""Repairs that wait on weather, and export through tankers."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from metops import run_offloading, run_operation, run_plant, run_study
from metops.studies.examples import example_path
from tests.making import persistent_hs, record, spells
from tests.models.plant.cases import fails, hours_lost, once

TASKS = [
    {"duration": "12h", "limits": "hs <= 1.5"},
    {"duration": "30h", "mode": "interruptible", "limits": "hs <= 2", "restart_delay": "2h"},
]


@pytest.fixture(scope="module")
def seasonal():
    """Six whole years from July, and a few months in which to finish."""
    hours = np.arange(0, 6 * 8766 + 4000, 3)
    winter = 1 - 0.35 * np.cos(2 * np.pi * hours / 8766)
    return record(180, "2001-07-01", hs=persistent_hs(hours.size, memory=0.92) * winter)


def stormy(begin, end):
    """One whole year, from 1 January, that is calm but for these hours."""
    return record(hs=spells((1, begin), (5, end - begin), (1, 9000 - end)))


def test_limits_that_always_hold_give_the_fixed_repair(seasonal):
    def plant(repair, voyage):
        modes = {"worn": {"mttf": "40d", "capacity": 0.5}, "broken": {"mttf": "30d"}}
        units = {"a": {"count": 3, "failures": modes, "repair": repair, "team": "t"}}
        return run_plant(seasonal, units=units, teams={"t": {"voyage": voyage}}, horizon="3y", histories=100)

    calm = {"tasks": [task | {"limits": "hs <= 99"} for task in TASKS]}
    weathered, fixed = plant(calm, {"tasks": {"duration": "9h", "limits": "hs <= 99"}}), plant("42h", "9h")
    pd.testing.assert_frame_equal(weathered.per_history, fixed.per_history, rtol=1e-12)
    pd.testing.assert_frame_equal(weathered.losses, fixed.losses, rtol=1e-12)
    assert weathered.with_fixed_times["overstated"].tolist() == approx([0, 0], abs=1e-15)


def test_rare_failures_take_the_sequencers_time(seasonal):
    sequencer = run_operation(seasonal, TASKS, confidence=False).runs
    elapsed = sequencer["elapsed_hours"][:"2007-06-30"]
    result = run_plant(
        seasonal, units={"a": {"mttf": "20y", "repair": {"tasks": TASKS}}}, horizon="1000y", histories=1000
    )
    unit = result.units.loc["a"]
    assert unit["restoration_hours"] == approx(
        elapsed.mean(), abs=4 * elapsed.std() / np.sqrt(1000 * unit["failures"])
    )
    by_month = result.restoration_by_month["a"]
    assert by_month.tolist() == approx(elapsed.groupby(elapsed.index.month).mean().tolist(), rel=0.07)
    assert by_month[1] > 2 * by_month[7]
    fixed = result.with_fixed_times.loc["availability"]
    assert fixed["mean"] == approx(1 - 42 / (20 * 8760 + 42), abs=4 * fixed["standard_error"])


def test_waiting_and_work_are_told_apart():
    team = {"voyage": {"tasks": {"duration": "5h", "limits": "hs <= 6"}}}
    unit = {"life": "100h", "team": "t", "repair": {"tasks": {"duration": "10h", "limits": "hs <= 2"}}}
    result = once(200, stormy(110, 140), year_start=1, units={"a": unit}, teams={"t": team})
    assert hours_lost(result) == {"weather": 35, "repair": 10, "travel": 5}
    assert result.with_fixed_times.overstated["availability"] == approx(35 / 200)


def test_a_unit_that_still_works_is_not_stopped_to_wait_for_the_weather():
    work = {"tasks": {"duration": "10h", "limits": "hs <= 2"}}
    units = {"a": {"failures": {"worn": {"life": "100h", "capacity": 0.8, "repair": work}}}}
    assert hours_lost(once(200, stormy(90, 140), year_start=1, units=units)) == {"repair": 10, "weather": 8}
    units = {"a": fails(900, 1, preventive={"every": "100h", "duration": work, "team": "t"})}
    result = once(200, stormy(90, 140), year_start=1, units=units, teams={"t": {}})
    assert hours_lost(result) == {"preventive": 10}
    assert result.teams.days["t"] == approx(50 / 24)


def test_a_teams_tasks_are_limited_by_its_own_vessel():
    vessels = {
        name: {"curves": {"heave": {"factor": factor, "exponent": 1}}}
        for name, factor in (("barge", 1), ("semi", 0.2))
    }
    types = {"tree": {"life": "100h", "repair": {"tasks": {"duration": "10h", "limits": "heave <= 2"}}}}
    units = {name: {"type": "tree", "team": name} for name in vessels}
    teams = {name: {"vessel": name} for name in vessels}
    result = once(200, stormy(90, 140), year_start=1, vessels=vessels, types=types, units=units, teams=teams)
    assert result.units["restoration_hours"].to_dict() == approx({"barge": 50, "semi": 10})


def test_a_yearly_closure_needs_no_record():
    repair = {"tasks": {"duration": "1d", "limits": "date outside 1 Nov..8 Feb"}}
    result = run_plant(units={"a": {"life": "304d", "repair": repair}}, horizon="500d", histories=30)
    assert result.units.restoration_hours["a"] == approx(101 * 24)


def test_a_repair_that_can_never_begin_is_named():
    unit = {"life": "100h", "repair": {"tasks": {"name": "Lift", "duration": "10h", "limits": "hs <= 0.5"}}}
    result = once(200, stormy(1, 2), year_start=1, units={"a": unit})
    assert hours_lost(result) == {"weather": 100}
    assert any("'Lift' of 'units.a.repair' can never begin" in warning for warning in result.warnings)


def test_a_plant_that_never_fails_exports_as_the_offloading_study_does():
    hs = 1.5 * persistent_hs(8760, memory=0.98)
    tanker = {"count": 2, "capacity": 2000, "round_trip": "72h", "mooring_time": "6h", "limits": "hs <= 3"}
    export = {
        "riser": {"limits": "hs <= 5", "restart_delay": "12h"},
        "storage": 100,
        "transfer_rate": "90/h",
        "tankers": tanker,
    }
    field = run_offloading(record(hs=hs), production_rate="10/h", **export)
    wells = {"w": {"rates": {"oil": 240}}}
    plant = once(8760, record(hs=hs), year_start=1, products={"oil": "bbl/d"}, wells=wells, export=export)
    assert plant.production_availability["mean"] == approx(1 - field.production_downtime["total"])
    causes = field.lost_by_cause.set_index("cause")["downtime"]
    riser = causes.filter(like="riser").sum()
    assert plant.losses["lost"].to_dict() == approx({"riser": riser, "tankers": causes.sum() - riser})
    assert set(plant.losses_by_cause.index) == {"weather", "tanker"}


def test_the_field_life_example(cli, tmp_path):
    changes = ["--set", "weather.years=12", "--set", "histories=40"]
    found = cli("run", example_path("field-life"), *changes, "--json", "--out", tmp_path).json
    causes = {row["name"] for row in found["losses_by_cause"]}
    assert causes >= {"repair", "travel", "weather", "team", "spare", "tanker"}
    assert sum(row["share"] for row in found["losses"]) == approx(1)
    fixed = found["with_fixed_times"]["production_availability"]
    assert fixed["overstated"] > 4 * fixed["overstated_standard_error"] > 0
    assert "What fixed repair times hide" in (tmp_path / "report.html").read_text("utf-8")


def test_alternatives_are_compared(cli):
    out = cli(
        "run", example_path("three-units"), "--set", "histories=20", "--vary", "teams.crew.count=1,3"
    ).out
    assert "Production availability ranges from 97." in out
    assert (
        run_study(example_path("three-units"), set={"histories": None, "precision": 0.0002}).histories < 2000
    )


@pytest.mark.parametrize(
    ("years", "gap", "warning"), [(11, None, None), (4, None, "3 whole years"), (11, 400, "max_gap")]
)
def test_few_years_to_draw_from_are_pointed_out(years, gap, warning):
    hs = np.resize([1.0, 1.1], 366 * years)
    hs[::gap] *= np.nan if gap else 1
    unit = {"mttf": "1y", "repair": {"tasks": [{"duration": "2d", "limits": "hs <= 2"}]}}
    warnings = [
        each for each in once(100, record(1440, hs=hs), units={"a": unit}).warnings if "draw on" in each
    ]
    assert warning in warnings[0] if warning else not warnings


def test_alternatives_differ_by_their_paired_histories(tmp_path):
    study = tmp_path / "study.yaml"
    study.write_text("{kind: plant, horizon: 50y, histories: 100, units: {a: {mttf: 900h, repair: 100h}}}")
    comparison = run_study(study, vary={"units.a.repair": ["100h", "110h"]})
    found = comparison.differences.set_index("figure").loc["availability.mean"]
    assert found["difference"] == approx(900 / 1010 - 0.9, abs=4 * found["standard_error"] + 2e-5)
    assert found["standard_error"] < comparison.cases[0].result.availability["standard_error"] / 4
    assert not comparison.warnings
    assert "the same figures" in run_study(study, vary={"first_year": [1, 2]}).warnings[0]

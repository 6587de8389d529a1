import json
import math
from datetime import date

import numpy as np
import pytest

from metops import InputError, rank_inputs
from metops.studies import sensitivity
from metops.studies.inputs import inputs_of
from metops.studies.run import run_case
from tests.making import record, write_csv

UNIT = {
    "kind": "petri",
    "horizon": "50y",
    "precision": 1e-4,
    "places": {"up": 1, "down": 0},
    "variables": {"unused": 2.5},
    "transitions": {
        "fails": {"inputs": "up", "outputs": "down", "delay": {"law": "exponential", "mean": "900h"}},
        "waits": {"inputs": "down", "outputs": "up", "delay": "4d 4h"},
    },
    "indicators": {"up": {"average": "up"}},
}


@pytest.fixture
def study(tmp_path):
    def written(data):
        (tmp_path / "study.yaml").write_text(json.dumps(data))
        return tmp_path / "study.yaml"

    return written


def test_swings_equal_those_of_the_closed_form(study):
    ranking = rank_inputs(study(UNIT))
    exact = {
        "transitions.fails.delay.mean": 990 / 1090 - 810 / 910,
        "transitions.waits.delay": 900 / 1010 - 900 / 990,
        "variables.unused": 0,
    }
    assert list(ranking.table.index) == list(exact)
    assert list(ranking.not_ranked) == ["horizon", "precision", "places.up", "places.down"]
    for key, swing in exact.items():
        row = ranking.table.loc[key]
        assert row["swing"] == pytest.approx(swing, abs=4 * row["standard_error"] + 3e-5)
        assert row["standard_error"] < 1e-4 / 2  # independent runs would give 1.4e-4
    assert ranking.table["elasticity"].iloc[1] == pytest.approx(-0.1, abs=0.002)


def test_a_plant_is_ranked_on_paired_histories(study):
    plant = {"kind": "plant", "horizon": "50y", "first_year": 2030, "histories": 100}
    table = rank_inputs(study(plant | {"units": {"pump": {"mttf": "900h", "repair": "100h"}}})).table
    assert list(table.index) == ["units.pump.mttf", "units.pump.repair"]
    for (_, row), swing in zip(
        table.iterrows(), [990 / 1090 - 810 / 910, 900 / 1010 - 900 / 990], strict=True
    ):
        assert row["swing"] == pytest.approx(swing, abs=4 * row["standard_error"] + 3e-5)
        assert row["standard_error"] < 2e-4  # independent runs would give 6e-4


def test_a_limit_that_stops_the_work_comes_first(study, tmp_path, cli):
    write_csv(tmp_path / "site.csv", record(hs=np.tile([1.9, 1.91], 200)))
    tasks = [{"name": "Sail", "duration": "10h"}, {"name": "Lift", "duration": "2h", "limits": ["hs <= 2"]}]
    path = study({"kind": "operation", "weather": "site.csv", "tasks": tasks})
    found = cli("rank", path, "--json", "--out", tmp_path / "out").json
    assert [(row["input"], row["swing"]) for row in found["ranking"]] == [
        ("tasks.Lift.limits.0", None),
        ("tasks.Sail.duration", pytest.approx(2)),
        ("tasks.Lift.duration", pytest.approx(0.4)),
    ]
    assert any(text.startswith("With tasks.Lift.limits.0 = hs <= 1.8: ") for text in found["warnings"])
    assert "tasks.Sail.duration matters most" in " ".join(cli("rank", path, "*.duration").out.split())


@pytest.mark.parametrize(
    ("written", "doubled"),
    [
        ("wind2 <= 25 kn", ["wind2 <= 50 kn"]),
        ("wind ≤ 9 m s-1", ["wind <= 18 m s-1"]),
        ("hs=1.5", ["hs <= 3"]),
        ("hs <= table(tp 4:1.5 8:2.5)", ["hs <= table(tp 4:3 8:5)"]),
        ("hs in 0..2", ["hs in 0..4"]),
        ("5 <= tp < 11", ["10 <= tp < 11", "5 <= tp < 22"]),
        ("wave_dir outside 340..40", ["wave_dir outside 310..70"]),
        ("time in 22:00..06:00", ["time in 18:00..10:00"]),
        ("1d 6h", ["60h"]),
        ("2 days", ["4 days"]),
        ("21000 m3/d", ["42000 m3/d"]),
        ("0.11 per year", ["0.22 per year"]),
        ("12.8/1000000h", ["25.6/1000000h"]),
        ("2e-3", ["0.004"]),
        ("30%", ["60%"]),
        ("1/4", [0.5]),
        (-3, [-6]),
        (np.float32(1.5), [3]),
        ([100, 0, 250], [[200, 0, 500]]),
        ({"points": [[1, 2], [3, 5]]}, [4, 10]),
        ({"weights": [1, 3]}, [2, 6]),
        ({"start": "20d"}, ["40d"]),
        *((name, []) for name in (True, "site2.csv", "Pump 2", "daylight", "tc1.up and tc2.up")),
    ],
)
def test_how_each_form_of_number_is_moved(written, doubled):
    assert [each.times(2) for each in inputs_of({"x": written})] == doubled


@pytest.mark.parametrize(
    ("written", "reason"),
    [
        *(({"x": zero}, "zero") for zero in (0, "0h", "hs > 0", [0, 0])),
        *(({"x": day}, "date") for day in ("1 Jan 2020", "May 1", "2020-01-01", date(2020, 1, 1))),
        *(({"x": days}, "date") for days in ("date outside 1 Mar..31 May", "weekday in Mon..Fri")),
        *(({"x": text}, "expression") for text in ("a.up + 2", "2 if a.up else 1", "min(a, 2)")),
        ({"x": math.inf}, "finite"),
        ({"x": "wave_dir <= 90"}, "bearing"),
        ({"x": "air >= 2 degC"}, "temperature"),
        ({"vessel": {"heading": "30 off bow"}}, "bearing"),
        ({"units": {"pump": {"priority": {"otherwise": 2}}}}, "order"),
        ({"weather": {"weibull": "0.3,1.2,1.3"}}, "weather.scale"),
        ({"seed": 3}, "how the answer is found"),
    ],
)
def test_a_number_that_is_not_moved_has_its_reason(written, reason):
    (found,) = inputs_of(written)
    assert found.amount is None and reason in found.reason


def test_a_name_of_the_users_is_not_taken_for_a_setting():
    assert all(each.amount for each in inputs_of({"variables": {"seed": 2, "priority": 3, "start": 1}}))


def lift(limit, weather, **keys):
    """One hour of work from the first sample, so that the elapsed time is that until the limit first holds."""
    tasks = [{"name": "Lift", "duration": "1h", "limits": limit}]
    return {"kind": "operation", "weather": weather, "starts": "1 Jan", "tasks": tasks, **keys}


@pytest.mark.parametrize(
    ("limit", "swings"),
    [
        ("hs <= table(tp 4:1 12:3)", {"": -40}),  # 2 m at this period
        ("hs in 0..2", {"": -40}),
        ("hs in 1..2", {" (upper end)": -40, " (lower end)": 0}),
        ("wave_dir in 100..200", {"": -10}),
        ("time in 10:00..20:00", {"": -1}),
    ],
)
def test_limits_of_every_form_swing_as_a_steadily_falling_sea_says(limit, swings):
    hours = np.arange(300)
    weather = record(hs=3 - hours / 100, tp=np.full(300, 8), wave_dir=300 - hours)
    table = rank_inputs(lift(limit, weather), "tasks.Lift.limits").table
    assert table["swing"].to_dict() == pytest.approx(
        {f"tasks.Lift.limits{end}": h for end, h in swings.items()}
    )


def test_whole_numbers_are_ranked_if_they_can_be_moved():
    blocks = [
        {"name": f"x{count}", "repeat": count, "tasks": [{"duration": "2h"}]} for count in (4, 6, 10, 24)
    ]
    study = {"kind": "operation", "weather": record(hs=np.ones(200)), "starts": "1 Jan", "tasks": blocks}
    ranking = rank_inputs(study, "*.repeat")
    # A fifth of each block's time, although 6 is moved to 5 and 7, and 24 to 22 and 26.
    assert ranking.table["swing"].tolist() == pytest.approx([9.6, 4, 2.4])
    assert "too small" in ranking.not_ranked["tasks.x4.repeat"]


def test_a_count_in_a_guard_is_not_moved_to_a_fraction():
    changes = {"transitions.fails.guard": "up >= 1", "precision": None, "histories": 4}
    ranking = rank_inputs(UNIT, "transitions.fails", set=changes)
    assert "whole number" in ranking.not_ranked["transitions.fails.guard"]


def test_what_is_left_out_is_in_the_report(study, cli):
    words = " ".join(cli("rank", study(UNIT | {"precision": 0.01})).out.split())
    assert "leaves out 4 other numbers" in words and "places.down It is zero" in words


def test_remarks_that_differ_only_in_their_numbers_are_given_once(monkeypatch):
    def with_remarks(variant, *arguments):
        result = run_case(variant, *arguments)
        hours = result.duration_hours
        result.warnings = [f"It takes {hours:g} h."] + [f"{hours:g} h is long."] * (hours > 30)
        result.conventions = {"foresight": f"Perfect for {hours:g} h."}
        if hours > 31.5:
            result.conventions["method_limits"] = "It is rough."
        return result

    monkeypatch.setattr(sensitivity, "run_case", with_remarks)
    tasks = [{"duration": "10h"}, {"duration": "20h"}]
    ranking = rank_inputs({"kind": "operation", "weather": record(hs=np.ones(99)), "tasks": tasks})
    assert ranking.warnings == [
        "It takes 30 h.",
        "With tasks.0.duration = 11h, and likewise with 1 other move: 31 h is long.",
    ]
    assert ranking.conventions == {
        "foresight": "Perfect for 30 h.",
        "method_limits": "With tasks.1.duration = 22h: It is rough.",
    }


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"keys": "transitions.fail.delay.mean"}, "Did you mean 'transitions.fails.delay.mean'"),
        ({"keys": "places"}, "--vary"),
        ({"by": "indicators.upp.mean"}, "indicators.up.mean"),
        ({"step": 10}, "0.1 is 10 %"),
    ],
)
def test_bad_requests(study, options, words):
    with pytest.raises(InputError) as caught:
        rank_inputs(study(UNIT), **options)
    assert words in str(caught.value)

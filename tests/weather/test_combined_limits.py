"""`or` between conditions, against the same logic on plain arrays."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from metops import InputError, export_tasks, find_windows, load_study, map_windows, rank_inputs
from metops.weather.limit_syntax import parse_limit
from tests.grids import grid, seas
from tests.making import persistent_hs, record
from tests.weather.limit_checks import allowed_to_begin, operate, random_seas, workable

SEAS = random_seas()
RECORD = record(**SEAS)
HS, TP = SEAS["hs"], SEAS["tp"]
SWELL = "hs <= 1.5 or (hs <= 2 and tp <= 8)"
CONDITIONS = {
    "hs <= 2": HS <= 2,
    "tp in 6..9": (TP >= 6) & (TP <= 9),
    "wind < 20 kn": SEAS["wind"] < 20 * 1852 / 3600,
    "wave_dir outside 330..30": (SEAS["wave_dir"] > 30) & (SEAS["wave_dir"] < 330),
    "hs <= table(tp 2:1 22:3)": HS <= 0.8 + TP / 10,
}


def _join(word, parts):
    logic = np.logical_or if word == "or" else np.logical_and
    return f" {word} ".join(f"({text})" for text, _ in parts), logic.reduce([holds for _, holds in parts])


TREES = st.recursive(
    st.sampled_from(list(CONDITIONS.items())),
    lambda inner: st.builds(_join, st.sampled_from(["and", "or"]), st.lists(inner, min_size=2, max_size=3)),
    max_leaves=5,
)


@settings(max_examples=60)
@given(TREES, TREES)
def test_any_nesting_follows_logic_and_reads_back(one, other):
    text, expected = _join("or", [one, other])
    limit = parse_limit(text)
    assert (limit.mask(SEAS, {"wind": "m/s"}) == expected).all()
    assert parse_limit(str(limit)) == limit


def test_time_is_unknown_if_any_branch_is():
    result = find_windows(record(hs=[1, 1, 3, 3], tp=[9, np.nan, 7, 9]), "hs<=1.5 OR tp<=8", "1h", max_gap=0)
    assert result.workable_fraction == pytest.approx(2 / 3)


def test_either_of_two_shifts():
    hours = np.arange(len(HS)) % 24
    expected = ((hours >= 6) & (hours < 10)) | ((hours >= 14) & (hours < 18))
    found = workable(RECORD, ["hs <= 9", "time in 06:00..10:00 or time in 14:00..18:00"])
    assert (found == expected).all()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("daylight or hs <= 1", "known in advance"),
        ("hs <= 1 or hs <= 2 and tp <= 8", "two ways"),
        ("(hs <= 1 or tp <= 8) and wind <= 9", "more than one limit"),
        ("hs <= 1 or", "not a limit"),
        ("hs <= 1 or (tp <= 8", "not a limit"),
        ("hs <= 1 or 2", "not a limit"),
        ("hs <= 1 or tp <= 8 kn", "cannot be converted"),
    ],
)
def test_faults(text, message):
    with pytest.raises(InputError, match=message):
        parse_limit(text)


def test_alpha_lowers_each_branch_and_names_what_it_cannot():
    result = operate(RECORD, "hs <= 1 or (hs <= 2 and tp <= 8) or current <= 0.1", forecast="alpha")
    expected = (HS <= 0.65) | ((HS <= 2 * 0.76) & (TP <= 8)) | (SEAS["current"] <= 0.1)
    assert (allowed_to_begin(result) == expected).all()
    assert any("does not lower 'current <= 0.1'" in text for text in result.warnings)


@pytest.mark.parametrize("forecast", ["perfect", "trend", "alpha"])
def test_a_branch_that_never_holds_changes_nothing(forecast):
    weather = record(hs=persistent_hs(3000), tp=np.full(3000, 9))
    plain, either = (operate(weather, limit, forecast=forecast) for limit in ("hs <= 1.5", SWELL))
    assert either.elapsed_hours["mean"] == plain.elapsed_hours["mean"] > 6
    assert either.lost_by_cause["hours"].tolist() == plain.lost_by_cause["hours"].tolist()
    assert forecast == "alpha" or SWELL in either.lost_by_cause["cause"].tolist()


def test_each_branch_takes_the_site_the_vessel_and_the_heading():
    assert {variable.site for variable in parse_limit(SWELL).at_site("port").variables} == {"port"}
    vessels = {name: {"curves": {"roll": {"factor": factor}}} for name, factor in (("a", 1), ("b", 2))}
    task = {"vessel": "b", "heading": 0}
    result = operate(RECORD, "roll <= 3 or wave_heading in 150..210", task, vessels=vessels)
    from_ahead = (SEAS["wave_dir"] <= 30) | (SEAS["wave_dir"] >= 330)
    assert (allowed_to_begin(result) == ((HS <= 1.5) | from_ahead)).all()


def test_a_map():
    hs, tp = seas(200, 3, 4), 4 * seas(200, 3, 4, seed=1)
    found = map_windows(grid(hs=hs, pp1d=tp), SWELL, "1h", waiting=False).dataset["workable_fraction"]
    expected = np.mean((hs <= 1.5) | ((hs <= 2) & (tp <= 8)), axis=0)
    assert found.sortby("latitude", ascending=False).values == pytest.approx(expected)


def test_each_number_is_ranked():
    tasks = [{"duration": "2h", "limits": [SWELL]}]
    ranking = rank_inputs({"kind": "operation", "weather": RECORD, "tasks": tasks, "confidence": False})
    rows = {row["input"]: row for row in ranking.to_dict()["ranking"]}
    moves = {
        "hs of condition 1": ("1.5", "1.65"),
        "hs of condition 2": ("2 ", "2.2 "),
        "tp of condition 3": ("8", "8.8"),
    }
    for part, (old, new) in moves.items():
        by_hand = operate(RECORD, SWELL.replace(old, new), {"duration": "2h"}).elapsed_hours["mean"]
        assert rows[f"tasks.0.limits.0 ({part})"]["higher"] == pytest.approx(by_hand)


def test_task_sheets(tmp_path):
    limits = [SWELL, "hs <= 1 or wind <= 10", "tp <= 12 or (hs <= table(tp 4:1 9:2) and current <= 1)"]
    export_tasks({"kind": "operation", "tasks": [{"duration": "2h", "limits": limits}]}, tmp_path / "out.csv")
    study = load_study({"kind": "operation", "tasks": str(tmp_path / "out.csv")})
    assert list(map(str, study.tasks[0].limits)) == limits

    def typed(cell):
        (tmp_path / "in.csv").write_text(f'Task,Duration (h),Limits\nLift,2,"{cell}"\n')
        return list(
            map(str, load_study({"kind": "operation", "tasks": str(tmp_path / "in.csv")}).tasks[0].limits)
        )

    assert typed("hs <= 1,5 or (hs <= 2 and tp <= 8); daylight") == [SWELL, "daylight"]
    with pytest.raises(InputError, match="two ways"):
        typed("hs <= 1.5 or hs <= 2 and tp <= 8")
    with pytest.raises(InputError, match="has no unit"):
        typed("hs <= 1.5 or wind <= 20")

"""Today's code gives what the frozen release gave. README.md says how to state a correction."""

import json

import pytest

from . import figures, study_keys
from .cases import CASES, EXAMPLES, HERE, lay_out
from .figures import Correction, differences, kept, with_named_causes

CORRECTIONS = figures.read_corrections(HERE / "corrections.toml")


def frozen(case):
    return json.loads((HERE / "expected" / f"{case}.json").read_text("utf-8"))


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    folder = tmp_path_factory.mktemp(HERE.name)
    lay_out(folder)
    return folder


@pytest.mark.parametrize("case", CASES)
def test_the_frozen_keys_and_figures_hold(case, scratch, monkeypatch):
    monkeypatch.chdir(scratch)
    if found := differences(case, frozen(case), with_named_causes(CASES[case]()), CORRECTIONS):
        pytest.fail("\n".join([f"{case} differs at {len(found)} keys:", *found]), pytrace=False)


def test_every_frozen_file_belongs_to_a_case():
    expected = HERE / "expected"
    names = {path.relative_to(expected).with_suffix("").as_posix() for path in expected.rglob("*.json")}
    assert names == set(CASES)
    assert {path.stem for path in HERE.glob("examples/*.yaml")} == set(EXAMPLES)


def test_every_study_key_is_in_a_frozen_study():
    used = {key for path in HERE.glob("studies/*.yaml") for key, _ in study_keys.keys_in(path)}
    assert sorted(study_keys.ALL_KEYS - used) == []


def test_every_correction_covers_something():
    keys = {case: [key for key, _, _ in figures.pairs(frozen(case))] for case in CASES}
    idle = {each.reason: patterns for each in CORRECTIONS if (patterns := each.unmatched(keys))}
    assert idle == {}


# The comparison itself, since a fault in it would let anything pass.

RESULT = {"name": "A", "hours": {"mean": 10.0, "mean_low": 9.0}, "curve": [*range(20)], "warnings": ["Doubt"]}


def keys_that_differ(changes, **correction):
    corrections = [Correction("A reason.", ["studies/*"], **correction)] if correction else []
    found = differences("studies/a", kept(RESULT), RESULT | changes, corrections)
    return [line.partition(":")[0] for line in found]


def test_new_keys_other_prose_and_rounding_are_no_differences():
    assert keys_that_differ({"new": 1, "warnings": [], "hours": {"mean": 10.000001, "mean_low": 9}}) == []


def test_all_differences_are_reported():
    changes = {"name": "B", "hours": {"mean": 10.0001}, "curve": [0, 5, *range(2, 20)]}
    assert keys_that_differ(changes) == ["name", "hours.mean", "hours.mean_low", "curve.#sum"]


@pytest.mark.parametrize(
    "correction",
    [
        {"keys": ["*_low"], "keys_only": True},
        {"keys": ["*_low"], "tolerance": 0.2},
        {"keys": ["*_low"], "absolute": 1.5},
        {"values": {"hours.mean_low": 8}},
    ],
)
def test_a_correction_frees_only_the_figures_that_it_names(correction):
    assert keys_that_differ({"hours": {"mean": 11, "mean_low": 8}}, **correction) == ["hours.mean"]
    assert keys_that_differ({"hours": {"mean": 10}}, **correction) == ["hours.mean_low"]


def test_patterns_that_cover_nothing_are_found():
    correction = Correction("A reason.", ["a", "b"], ["hours", "cost"], keys_only=True)
    assert correction.unmatched({"a": ["hours.mean"], "b": ["name"], "c": ["cost"]}) == ["b", "cost"]


def test_weather_may_be_split_by_limit_in_parallel_sequences():
    row = {"sequence": "A", "task": "Lift", "cause": "weather", "group": "weather", "share": 1, "hours": 8}
    halves = [row | {"cause": cause, "share": 0.5, "hours": 4} for cause in ("hs <= 2", "wind <= 9")]
    whole, split = (with_named_causes({"lost_by_cause": rows}) for rows in ([row], halves))
    assert differences("a", kept(whole), split) == []

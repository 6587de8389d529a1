import json
import math

import numpy as np
import pytest

from metops import InputError, rank_inputs
from metops.studies.inputs import inputs_of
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
    assert list(ranking.table.index) == list(exact) and list(ranking.not_ranked) == ["places.up"]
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
    assert found["warnings"][0].startswith("With tasks.Lift.limits.0 = hs <= 1.8: ")
    assert "tasks.Sail.duration matters most" in " ".join(cli("rank", path, "*.duration").out.split())


@pytest.mark.parametrize(
    ("written", "doubled"),
    [
        ("wind2 <= 25 kn", "wind2 <= 50 kn"),
        ("hs=1.5", "hs=3"),
        ("1d 6h", "2d 12h"),
        ("21000 m3/d", "42000 m3/d"),
        ("2e-3", "0.004"),
        ("30%", "60%"),
        (-3, -6),
        *(
            (fixed, None)
            for fixed in (
                "1 Jan 2020",
                "a.up + 2",
                "0h",
                0,
                True,
                [1, 2],
                "2020-01-01",
                "site2.csv",
                math.inf,
            )
        ),
    ],
)
def test_what_counts_as_an_input(written, doubled):
    assert [each.times(2) for each in inputs_of({"x": written})] == ([] if doubled is None else [doubled])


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

"""The machinery of scripts/validation: a wrong figure must show, and fail the run."""

import math
import sys
from types import SimpleNamespace

import pytest

from scripts.validation import __main__ as command
from scripts.validation import downloads, page, windows
from scripts.validation.harness import (
    AGREES,
    CLOSE,
    DISAGREES,
    FITTED,
    NOT_REPRODUCED,
    NOT_RUN,
    REPRODUCED,
    SHOWN,
    Check,
    Printed,
    Samples,
)

HALF = Printed("0.50")


@pytest.mark.parametrize(
    ("ours", "keys", "verdicts"),
    [
        (0.504, {"independent": HALF}, [AGREES]),
        (0.506, {"independent": HALF}, [DISAGREES]),
        (0.506, {"independent": HALF, "noise": 0.002}, [AGREES]),
        (0.504, {"independent": HALF, "tolerance": 0}, [DISAGREES]),
        (math.nan, {"independent": HALF}, [DISAGREES]),
        ([0.5, math.nan], {"independent": HALF}, [DISAGREES]),
        ([0.5, None, 0.6], {"independent": HALF}, [DISAGREES]),
        ([1, 9], {"independent": [1, 2], "tolerance": [0, 7]}, [AGREES]),
        (9, {"independent": HALF, "tolerance": math.inf}, [SHOWN]),
        ("no", {"published": "yes", "independent": "no"}, [NOT_REPRODUCED, AGREES]),
        ("no", {"independent": "yes"}, [DISAGREES]),
        (0.504, {"published": HALF}, [REPRODUCED]),
        (0.6, {"published": HALF, "close_within": 0.1}, [CLOSE]),
        (0.7, {"published": HALF, "close_within": 0.1}, [NOT_REPRODUCED]),
        (0.7, {"published": HALF, "required": True}, [NOT_REPRODUCED, DISAGREES]),
        (0.5, {"published": HALF, "fitted": True}, [FITTED]),
        ([1, 3], {"at_most": [None, 2]}, [DISAGREES]),
        ([90, 84], {"at_least": 85}, [DISAGREES]),
        (None, {"independent": HALF}, [NOT_RUN]),
    ],
)
def test_verdicts(ours, keys, verdicts):
    assert Check("case", ours, **keys).verdicts == verdicts


def test_lists_of_unlike_lengths_are_an_error():
    with pytest.raises(ValueError, match="zip"):
        _ = Check("case", [1, 2], independent=[1, 2, 3]).verdicts


def test_a_row_shows_the_worst_difference_with_its_tolerance():
    check = Check("Pair", [0.51, 7.0], None, [HALF, 7], [0.02, 1])
    assert page.section("Title", [check]).splitlines()[2:] == [
        "| Case | Independent | metops | Δ independent | Verdict |",
        "|---|---|---|---|---|",
        "| Pair | 0.50 / 7 | 0.51 / 7 | +0.01 (±0.02) | agrees |",
    ]


@pytest.mark.parametrize(("ours", "status"), [(0.5, 0), (0.6, 1)])
def test_only_a_disagreement_fails_the_run_and_the_page_is_written_either_way(
    ours, status, monkeypatch, tmp_path
):
    topic = SimpleNamespace(TITLE="A topic", section=lambda samples: ["Words.", Check("Case", ours, 9, HALF)])
    monkeypatch.setitem(sys.modules, "scripts.validation.made_up", topic)
    monkeypatch.setattr(command, "NAMES", ["made_up"])
    monkeypatch.setattr(command, "PAGE", tmp_path / "page.md")
    assert command.main([]) == status
    text = (tmp_path / "page.md").read_text("utf-8")
    assert "| [A topic](#a-topic) | 1 |" in text
    assert (DISAGREES in text) == bool(status)


def test_cases_without_their_files_are_not_run(tmp_path):
    for samples in (Samples(), Samples(tmp_path)):
        assert [check.verdicts for check in windows.grid_cells(samples)] == [[NOT_RUN]] * 2


def test_the_prices_of_downloads():
    _, *checks = downloads.section(Samples())
    assert [check.verdicts for check in checks[:2]] == [[FITTED]] * 2

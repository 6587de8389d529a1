"""Nothing is rounded to certainty, and what all runs did is not called certain."""

import re

import numpy as np
import pytest

import metops
from metops.reports.build import document_for
from metops.reports.document import OF_RUNS, Table, shown
from tests.making import record, spells


@pytest.mark.parametrize(
    ("share", "spec", "text"),
    [
        (0.999, ".0%", "> 99%"),
        (0.995, ".0%", "> 99%"),
        (0.994, ".0%", "99%"),
        (0.999, ".1%", "99.9%"),
        (0.9995, ".1%", "> 99.9%"),
        (1 - 1e-8, ".3%", "> 99.999%"),
        (0.005, ".0%", "< 1%"),
        (0.006, ".0%", "1%"),
        (1e-8, ".2%", "< 0.01%"),
        (np.float32(0.9999), ".1%", "> 99.9%"),
        (1, ".0%", "100%"),
        (0, ".1%", "0.0%"),
        (1 - 1e-15, ".1%", "100.0%"),
        (1e-15, ".1%", "0.0%"),
        (-1e-15, ".1%", "0.0%"),
        (1.002, ".0%", "100%"),
        (-0.25, ".0%", "-25%"),
        (0.999, "+.0%", "+100%"),
        (0.001, "+.0%", "+0%"),
        (np.nan, ".0%", "-"),
        (1 - 1e-15, ".1%" + OF_RUNS, "all runs"),
        (0.0, ".1%" + OF_RUNS, "no run"),
        (0.9999, ".1%" + OF_RUNS, "> 99.9%"),
    ],
)
def test_shares_near_the_ends(share, spec, text):
    assert shown(share, spec) == text


def test_a_bound_is_true_and_no_share_reads_as_an_end():
    near = 10 ** np.random.default_rng(0).uniform(-9, -0.3, 400)
    for share in [*near, *(1 - near)]:
        for decimals in range(4):
            sign, number = re.fullmatch(r"([<>]?) ?([\d.]+)%", shown(share, f".{decimals}%")).groups()
            assert 0 < float(number) < 100
            error = 100 * share - float(number)
            assert {"<": error < 0, ">": error > 0, "": abs(error) <= 0.5 / 10**decimals}[sign]


def lift(hs, **keys):
    return document_for(
        metops.run_operation(record(hs=hs), [{"duration": "1h", "limits": "hs <= 2"}], **keys)
    )


def rows(document, title):
    return next(
        block for block in document.blocks() if isinstance(block, Table) and block.title == title
    ).rows()


def test_one_late_run_in_a_thousand_is_not_rounded_away():
    assert "The chance of finishing is > 99% within 1h." in lift(spells((3, 1), (1, 999)), within="1h").answer


def test_22_runs_give_no_certainty():
    document = lift(spells((3, 1), (1, 21)), within=["30min", "1h", "2h", "3h"])
    assert "none of the 22 runs finishes within 30min." in document.answer
    assert "The chance of finishing is 95% within 1h." in document.answer
    assert "all 22 runs finish within 2h." in document.answer
    chances = [row[1] for row in rows(document, "Chance of finishing in time")]
    assert chances == ["no run", "95.5%", "all runs", "all runs"]
    assert rows(document, "Completion curve")[-1][1] == "all runs"


def test_censored_runs_are_not_said_to_finish():
    assert "all 20 uncensored runs finish" in lift(spells((3, 5), (1, 15), (3, 2)), within="6h").answer


def test_a_sequence_that_is_always_last():
    sequences = [
        {"name": name, "tasks": [{"duration": time}]} for name, time in (("A", "1h"), ("B", "30min"))
    ]
    document = document_for(metops.run_parallel(record(hs=np.ones(22)), sequences))
    assert "'A' finishes last in all 22 runs." in document.answer
    assert [row[-1] for row in rows(document, "Hours by sequence")] == ["all runs", "no run"]

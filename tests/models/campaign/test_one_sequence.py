"""One sequence on the event kernel equals the sequencer exactly."""

import copy

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from metops import Linked, Repeat, Task, run_operation, run_parallel
from metops.models.campaign import replications
from tests.making import persistent_hs, record
from tests.sequencing.cases import Case, with_more_options

RATES = {"day_rate": 2400, "standby_rate": 600, "fixed_cost": 50}


def with_idle_dependencies(entries, random):
    """Dependencies that never hold a lone sequence up, but send it the long way through the net."""
    for entry in entries:
        entry |= {"needs": "crane"} if random.random() < 0.6 else {}
        entry |= {"adds": "yard"} if random.random() < 0.3 else {}
        with_idle_dependencies(entry.get("tasks", ()), random)
    return entries


def assert_equal(single, parallel):
    columns = ["elapsed_hours", "censored"]
    pd.testing.assert_frame_equal(parallel.runs[columns], single.runs[columns], check_exact=True)
    np.testing.assert_allclose(parallel.runs["cost"], single.runs["cost"], rtol=0, atol=2e-4)
    lost = parallel.sequences.filter(like="lost_hours.").iloc[0]
    np.testing.assert_array_equal(lost, single.lost_hours)
    assert parallel.duration_hours == single.duration_hours

    causes = [each.lost_by_cause.set_index(["task", "cause"])["hours"] for each in (parallel, single)]
    assert causes[0].to_dict() == approx(causes[1].to_dict(), nan_ok=True)

    start = single.runs.index[len(single.runs) // 3]
    mine, its = (
        result.timeline(start).groupby(["task", "state"])["hours"].sum() for result in (parallel, single)
    )
    assert mine.to_dict() == approx(its.to_dict())


@pytest.mark.parametrize("seed", range(36))
def test_random_sequences_with_every_option(seed):
    case = Case(seed)
    entries = with_more_options(
        [{"mode": "wait", "duration": "1h", "name": "W"}] * (seed % 2) + case.entries, case.random
    )
    options = {
        "max_gap": 0,
        "confidence": False,
        "seed": seed,
        "starts": ("every", "repeat", "105min")[seed % 3],
    }
    single = run_operation(case.record, entries, **RATES, **options)
    sequence = {"tasks": with_idle_dependencies(copy.deepcopy(entries), case.random), **RATES}
    shared = {"resources": {"crane": 4}, "stores": {"yard": {"capacity": 1000}}}
    assert_equal(single, run_parallel(case.record, [sequence], **shared, **options))


@pytest.mark.parametrize("starts", ["every", "repeat"])
def test_vessels_headings_objects_and_draws_in_blocks(starts, monkeypatch):
    monkeypatch.setattr(replications, "_RUNS_AT_ONCE", 23)
    monkeypatch.setattr(replications, "_EVENTS_AT_ONCE", 70)
    weather = record(180, hs=persistent_hs(3000 if starts == "repeat" else 700))
    barge = {
        "heading": "beam",
        "amplitude": "single",
        "rao": {"estimate": "barge", "length": 100, "breadth": 30, "draught": 6, "gm": 10},
    }
    fleet = {"vessels": {"barge": barge, "tug": {"curves": {"heave": {"factor": 0.7}}}}, "starts": starts}
    lift = Linked(linked=[Task(duration="3h", limits="heave <= 0.9", heading="head"), Task(duration="2h")])
    tow = Task(duration="20h", mode="interruptible", limits="heave <= 1.4", vessel="tug", forecast="trend")
    tasks = [Repeat(repeat=3, tasks=[Task(duration="5h", mode="wait", cov=0.5), lift]), tow]
    single = run_operation(weather, tasks, vessel="barge", **fleet, **RATES)
    assert len(single.runs) > 70 and single.lost_hours["mean"] > 5
    assert_equal(single, run_parallel(weather, [{"tasks": tasks, "vessel": "barge", **RATES}], **fleet))

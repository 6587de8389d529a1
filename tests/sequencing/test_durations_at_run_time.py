"""Given any duration at run time, both engines equal the slow reference and keep within the limits."""

import copy
import math

import numpy as np
import pandas as pd
import pytest

import metops
from tests.making import persistent_hs, record
from tests.sequencing import reference
from tests.sequencing.cases import TICK_MINUTES, TICKS_PER_HOUR, Case, with_more_options
from tests.sequencing.plan_cases import TICK, every_entry

FACTORS = [0.1, 0.5, 1, 1.5, 3]
OPTIONS = {"max_gap": 0, "confidence": False}


def drawing(entries, factors, grain=TICK_MINUTES * 60):
    """The same entries, with each duration drawn from some multiples of it. `grain` is in seconds."""
    found = copy.deepcopy(entries)
    for task, _ in every_entry(found):
        if "duration" in task:
            seconds = pd.Timedelta(task["duration"]).total_seconds()
            values = [f"{math.ceil(seconds * factor / grain) * grain}s" for factor in factors]
            task["duration"] = {"law": "empirical", "values": values}
    return found


def test_fifteen_hours_of_an_eight_hour_task_do_not_begin_in_a_ten_hour_calm():
    tasks = drawing([{"duration": "8h", "limits": "hs <= 2"}], [15 / 8])
    weather = record(hs=[1.0] * 10 + [5.0] * 5 + [1.0] * 15 + [5.0])
    result = metops.run_operation(weather, tasks, starts="100h")
    assert result.timeline("2001-01-01")[["state", "hours"]].values.tolist() == [
        ["waiting", 15],
        ["working", 15],
    ]


@pytest.mark.parametrize("seed", range(4000, 4060))
def test_drawn_durations_equal_the_reference_and_stay_within_the_limits(seed):
    case = Case(seed)
    result = metops.run_operation(case.record, drawing(case.entries, FACTORS), seed=seed, **OPTIONS)
    tasks = {task["name"]: task for group in case.groups for task in group}
    starts = [tick for tick in range(0, len(case.known), case.step) if case.known[tick]]
    assert len(result.runs) == len(starts)
    for run, start in enumerate(starts):
        drawn = iter((result._runs.events_of(run).work // TICK).tolist())
        groups = [[task | {"duration": next(drawn)} for task in group] for group in case.groups]
        state, finished = reference.run(groups, case.known, start)
        found = result.runs.iloc[run]
        assert found["elapsed_hours"] == pytest.approx(float(state.now - start) / TICKS_PER_HOUR, abs=1e-5)
        assert found["censored"] == (not finished)
        if run % 10 == 0:
            for row in result.timeline(found.name).query("state != 'waiting'").itertuples():
                first = start + row.after_hours * TICKS_PER_HOUR
                worked = range(math.floor(first + 1e-9), math.ceil(first + row.hours * TICKS_PER_HOUR - 1e-9))
                assert all(state.holds(tasks[row.task]["limits"], tick) for tick in worked)


@pytest.mark.parametrize("seed", range(5000, 5030))
def test_drawing_the_stated_duration_equals_the_fixed_path_under_every_forecast_rule(seed):
    case = Case(seed)
    entries = with_more_options(case.entries, case.random, random_waits=False)
    fixed = metops.run_operation(case.record, entries, day_rate=24, **OPTIONS)
    expected = fixed.runs, fixed.lost_by_cause
    drawn = metops.run_operation(case.record, drawing(entries, [1]), day_rate=24, **OPTIONS)
    pd.testing.assert_frame_equal(drawn.runs, expected[0], check_exact=True)
    pd.testing.assert_frame_equal(drawn.lost_by_cause, expected[1])


@pytest.mark.parametrize("seed", range(6))
def test_a_group_whose_members_all_slow_begins_at_the_same_millisecond_either_way(seed):
    random = np.random.default_rng(seed)
    members = [
        {
            "duration": f"{random.integers(3_000, 20_000)}s",
            "limits": f"hs <= {random.uniform(1.5, 3):.2f}",
            "reduced_rate": {
                "when": f"hs > {random.uniform(0.8, 1.6):.2f}",
                "rate": random.uniform(0.05, 0.95),
            },
        }
        for _ in range(3)
    ]
    weather, entries = record(hs=persistent_hs(3000)), [{"linked": members}]
    fixed = metops.run_operation(weather, entries, **OPTIONS).runs
    assert (fixed["lost_hours"] > 24).any() and not fixed["censored"].all()
    drawn = metops.run_operation(weather, drawing(entries, [1], grain=1), **OPTIONS).runs
    pd.testing.assert_frame_equal(drawn, fixed, check_exact=True)


@pytest.mark.parametrize("seed", range(6000, 6012))
def test_the_event_kernel_draws_and_waits_as_the_sequencer_does(seed):
    case, options = Case(seed), {"seed": seed, "starts": ("every", "repeat")[seed % 2], **OPTIONS}
    entries = drawing(case.entries, FACTORS)
    single = metops.run_operation(case.record, entries, **options)
    needing = [entry | {"needs": "crane"} for entry in entries]
    parallel = metops.run_parallel(case.record, [{"tasks": needing}], resources="crane", **options)
    columns = ["elapsed_hours", "censored"]
    pd.testing.assert_frame_equal(parallel.runs[columns], single.runs[columns], check_exact=True)

"""Costs where gaps or the record's end cut runs short."""

import numpy as np
import pytest
from pytest import approx

import metops
from tests.making import persistent_hs, record, spells, with_gaps

LIFT = {"name": "Lift", "duration": "24h", "limits": "hs <= 1.5", "day_rate": 500_000}
FREE = {"name": "Free", "duration": "200h", "day_rate": 0}
HS = persistent_hs(12 * 2922, memory=0.9)
WHOLE, GAPPY = record(180, hs=HS), record(180, hs=with_gaps(HS, 250))


def operation(weather, *tasks):
    return metops.Operation(tasks=tasks, starts="21h", confidence=False).run(weather)


def parallel(weather, *tasks):
    return metops.Parallel(sequences=[{"tasks": tasks}], starts="21h", confidence=False).run(weather)


@pytest.mark.parametrize("run", [operation, parallel])
@pytest.mark.parametrize("weather", [WHOLE, GAPPY], ids=["whole", "gaps"])
@pytest.mark.parametrize("duration", ["200h", "180d"])
def test_free_work_at_the_end_changes_no_cost_at_all(run, weather, duration):
    alone, extended = run(weather, LIFT), run(weather, LIFT, FREE | {"duration": duration})
    assert extended.elapsed_hours["censored"] > alone.elapsed_hours["censored"]
    assert extended.cost.to_dict() == alone.cost.to_dict()
    assert extended.cost_by_month.equals(alone.cost_by_month)


@pytest.mark.parametrize("run", [operation, parallel])
@pytest.mark.parametrize("tasks", [(FREE, LIFT, LIFT), (LIFT, FREE, LIFT)], ids=["first", "between"])
def test_with_gaps_the_cost_around_free_work_is_that_of_the_whole_record(run, tasks):
    """One set of gaps moves the mean by 5 % and P90 by 9 %, so sixteen are averaged."""
    gappy = (record(180, hs=with_gaps(HS, 250, seed=seed)) for seed in range(16))
    truth, found = run(WHOLE, *tasks).cost, sum(run(weather, *tasks).cost for weather in gappy) / 16
    assert found["censored"] > 0.4 * found["count"]
    assert found[["mean", "p50", "p90"]].tolist() == approx(truth[["mean", "p50", "p90"]].tolist(), rel=0.05)


def test_a_free_sequence_alongside_changes_no_cost():
    sequences = [{"name": "Paid", "tasks": [LIFT]}, {"name": "Free", "tasks": [FREE]}]
    both = metops.Parallel(sequences=sequences, starts="21h", confidence=False).run(GAPPY)
    assert both.cost.to_dict() == operation(GAPPY, LIFT).cost.to_dict()


def test_a_hired_resource_is_paid_for_free_work_that_needs_it():
    tasks = [FREE | {"needs": "crane"}, FREE]
    study = metops.Parallel(
        sequences=[{"tasks": [LIFT, *tasks]}], resources={"crane": {"day_rate": 24}}, starts="21h"
    )
    result, until_done = study.run(GAPPY), operation(GAPPY, LIFT, FREE).elapsed_hours
    assert result.cost["censored"] == until_done["censored"]
    assert result.resource_costs.loc["crane", "mean"] == approx(until_done["mean"])


def test_at_one_rate_the_cost_is_that_of_the_elapsed_time():
    result = operation(GAPPY, LIFT, LIFT | {"limits": "hs <= 1"})
    figures = ["mean", "std", "min", "max", "p10", "p50", "p90"]
    np.testing.assert_allclose(result.cost[figures], result.elapsed_hours[figures] * 500_000 / 24)


@pytest.mark.parametrize("run", [operation, parallel])
def test_a_run_that_is_cut_short_does_not_make_the_work_cheaper(run):
    """With free standby, the lift costs the same however long it waits."""
    stormy_end = record(hs=spells((1, 600), (3, 300)))
    result = run(stormy_end, LIFT | {"standby_rate": 0})
    assert result.cost[["mean", "min", "p10", "p50"]].tolist() == approx([500_000] * 4)


def test_a_task_has_its_cost_although_a_later_one_never_finishes():
    result = operation(GAPPY, LIFT, LIFT | {"name": "Never", "limits": "hs <= 0"})
    assert np.isnan(result.cost["mean"])
    assert result.tasks.loc["Lift", "cost.mean"] == approx(operation(GAPPY, LIFT).cost["mean"])

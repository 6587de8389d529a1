"""The task tree as a schedule, and the accounts that are kept a few tasks at a time."""

import tracemalloc

import pandas as pd
import pytest

import metops
from metops.models.campaign import replications
from metops.sequencing.schedule import compile_schedule
from tests.making import persistent_hs, record
from tests.sequencing.cases import Case, with_more_options


def test_passes_run_on_through_the_blocks_and_a_group_has_one_decision():
    lift, drive = metops.Task(duration="1h"), metops.Task(duration="2h")
    pile = metops.Linked(linked=[lift, metops.Repeat(repeat=2, tasks=[drive])])
    schedule = compile_schedule([metops.Repeat(repeat=2, tasks=[pile])])
    found = [(each.task, each.pass_number, each.linked) for each in schedule.activities]
    assert found == [(0, 1, 3), (1, 1, 0), (1, 2, 0), (0, 2, 3), (1, 3, 0), (1, 4, 0)]


@pytest.mark.parametrize(
    "run",
    [
        lambda tasks: metops.Operation(tasks=tasks),
        lambda tasks: metops.Plant(horizon="1y", units={"pump": {"mttf": "1y", "repair": {"tasks": tasks}}}),
        lambda tasks: metops.PetriNet(
            horizon="1y",
            transitions={"mend": {"delay": {"tasks": tasks}}},
            indicators={"n": {"count": "mend"}},
        ),
    ],
)
def test_dependencies_are_refused_where_there_are_no_other_sequences(run):
    with pytest.raises(metops.InputError, match=r"tasks\.0\.tasks\.0\.needs: 'needs' ties a task to other"):
        run([{"repeat": 2, "tasks": [{"duration": "1h", "needs": "crane"}]}])


@pytest.mark.parametrize("seed", range(8))
def test_results_do_not_depend_on_how_many_runs_and_tasks_are_taken_at_once(seed, monkeypatch):
    case = Case(seed)
    wait = {"mode": "wait", "duration": "1h"}
    entries = with_more_options([{"repeat": 2, "tasks": [wait, *case.entries]}, dict(wait)], case.random)

    def tables():
        result = metops.run_operation(case.record, entries, day_rate=24, max_gap=0, confidence=False)
        return result.runs, result.tasks, result.lost_by_cause

    expected = tables()
    monkeypatch.setattr(replications, "_RUNS_AT_ONCE", 7)
    monkeypatch.setattr(replications, "_ACCOUNT_ENTRIES_AT_ONCE", 1)
    for found, table in zip(tables(), expected, strict=True):
        pd.testing.assert_frame_equal(found, table)


def test_memory_does_not_grow_as_tasks_times_starts(monkeypatch):
    monkeypatch.setattr(replications, "_ACCOUNT_ENTRIES_AT_ONCE", 100_000)
    weather = record(hs=persistent_hs(50_000))

    def peak(count):
        tasks = [{"duration": "1h", "limits": "hs <= 3"}] * count
        result = metops.run_operation(weather, [{"repeat": 2, "tasks": tasks}], day_rate=1, confidence=False)
        tracemalloc.start()
        try:
            assert len(result.tasks) == count
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(1)  # compiles
    assert peak(30) < 1.2 * peak(6)

"""What must hold of any plan, also under the forecast rules that the tick-by-tick reference lacks."""

import math

import pandas as pd
import pytest
from pytest import approx

import metops
from metops.models.campaign import replications
from tests.making import record, spells
from tests.sequencing.cases import TICKS_PER_HOUR
from tests.sequencing.plan_cases import ALPHA_RULES, TICK, PlanCase, every_entry, starts_of

OPTIONS = {"max_gap": 0, "confidence": False}
RATES = {"day_rate": 2400, "standby_rate": 600}
ROUNDING = 1e-5  # of a tick


def run(kind, case, entries, **options):
    sequence = {"tasks": entries, **case.keys, **RATES}
    if kind == "operation":
        return metops.Operation(**sequence, **OPTIONS, **options).run(case.record)
    return metops.Parallel(sequences=[sequence], **OPTIONS, **options).run(case.record)


def written_out(case):
    """Every pass as a task of its own, with no learning."""
    rules = {
        member["name"]: entry["forecast"]
        for entry, _ in every_entry(case.entries)
        for member, _ in every_entry(entry.get("linked", ()))
    }
    tasks = [
        {key: value for key, value in entry.items() if key != "learning"}
        | {"duration": pd.Timedelta(milliseconds=int(task["duration"] * TICK)).to_pytimedelta()}
        for (entry, _), task in zip(case.written_out.passes, case.passes(), strict=True)
    ]
    groups = [[tasks[place] for place in group] for group in case.written_out.groups]
    return [
        {"linked": group, "forecast": rules[group[0]["name"]]} if len(group) > 1 else group[0]
        for group in groups
    ]


@pytest.mark.parametrize("seed", range(12))
def test_learning_equals_the_same_tasks_written_out(seed):
    case, kind = PlanCase(seed, is_random=False), "operation" if seed % 3 else "parallel"
    case.entries = [
        {"name": "All", "repeat": 2, "learning": (0.85, [1.5, 1.2])[seed % 2], "tasks": case.entries}
    ]
    case.add_forecasts(["perfect", "trend", *ALPHA_RULES])
    learnt, plain = (run(kind, case, entries) for entries in (case.entries, written_out(case)))
    assert learnt.duration_hours == plain.duration_hours
    pd.testing.assert_frame_equal(learnt.runs, plain.runs, check_exact=False, rtol=1e-12)


@pytest.mark.parametrize("seed", range(1003, 1013))
def test_no_work_stop_or_contingency_is_outside_its_limits(seed):
    case = PlanCase(seed)
    case.add_forecasts(["perfect", *ALPHA_RULES])
    case.add_laws()
    result = run("operation" if seed % 3 else "parallel", case, case.entries, starts="1215min", seed=seed)
    for start, found in zip(starts_of(result), result.runs.itertuples(), strict=True):
        rows = result.timeline(found.Index).query("state not in ('waiting', 'interruption')")
        for row in rows.itertuples():
            task, begin = case.tasks[row.task], start + row.after_hours * TICKS_PER_HOUR
            length = row.hours * TICKS_PER_HOUR
            # A share is of the time at full speed, so only an unslowed single pass shows what it is.
            is_whole = task["mode"] == "single_pass" and not task["slow"] and "contingency_share" in task
            passes = len(case.written_out.spans[row.task])
            reserve = task["contingency_share"] * length / passes if is_whole else task.get("contingency", 0)
            ticks = range(math.floor(begin + ROUNDING), math.ceil(begin + length + reserve - ROUNDING))
            assert all(case.known[tick] and test(tick) for tick in ticks for test in task["limits"].values())


@pytest.mark.parametrize("seed", range(2))
def test_results_do_not_depend_on_how_many_runs_and_tasks_are_taken_at_once(seed):
    case = PlanCase(seed)
    case.add_laws()

    def tables():
        result = run("operation", case, case.entries, starts="20h", replications=3)
        causes = result.lost_by_cause.set_index(["task", "cause"]).sort_index()
        return result.runs, result.tasks, causes, result.schedule

    expected = tables()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(replications, "_RUNS_AT_ONCE", 4)
        patch.setattr(replications, "_EVENTS_AT_ONCE", 9)
        patch.setattr(replications, "_ACCOUNT_ENTRIES_AT_ONCE", 1)
        found = tables()
    for table, whole in zip(found, expected, strict=True):
        pd.testing.assert_frame_equal(table, whole)


def test_random_failures_lose_the_time_and_have_the_scatter_of_a_compound_poisson_process():
    """120 h of work has 4 failures on average. Each adds 5 h to the mean, and 2 × 25 h² to the variance."""
    breakdown = {
        "life": {"law": "exponential", "mean": "30h"},
        "repair": {"law": "exponential", "mean": "5h"},
    }
    tasks = [{"repeat": 3, "tasks": [{"duration": "40h", "limits": "hs <= 2"}]}]
    operation = metops.Operation(
        tasks=tasks, breakdown=breakdown, starts="1000h", replications=20_000, **OPTIONS
    )
    lost = operation.run(record(hs=spells((1, 900)))).runs["lost_hours"]
    assert lost.mean() == approx(20, abs=0.4)
    assert lost.var() == approx(200, rel=0.06)
    assert (lost == 0).mean() == approx(math.exp(-4), abs=0.004)

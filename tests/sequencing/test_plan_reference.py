"""With the keys of a plan, the sequencer still equals the tick-by-tick reference."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import metops
from tests.sequencing.cases import TICKS_PER_HOUR
from tests.sequencing.plan_cases import PlanCase, as_text, every_entry, hours, starts_of
from tests.sequencing.reference import UNDER_WAY
from tests.statistics_of_runs import assert_describes, percentiles_of

SEEDS = range(22)
RATES = {"day_rate": 2400, "standby_rate": 600}
CLOSE = {"abs": 1e-4}  # hours, since metops rounds to milliseconds


def run_both(case, **keys):
    """The result, and the reference's state for each run with whether it finished."""
    keys |= {"max_gap": 0, "confidence": False, "fixed_cost": 50}
    result = metops.Operation(tasks=case.entries, **case.keys, **RATES, **keys).run(case.record)
    starts = enumerate(starts_of(result))
    return result, [case.reference(start, result._runs.events_of(run)) for run, start in starts]


def cost_of(case, state):
    rates = {entry.get("name"): RATES | entry for entry, _ in every_entry(case.entries)}
    return 50 + sum(
        hours(ticks) / 24 * rates[task]["day_rate" if what in UNDER_WAY else "standby_rate"]
        for (task, what), ticks in state.spent.items()
    )


def assert_same_runs(case, result, expected):
    assert result.runs["censored"].tolist() == [not finished for _, finished in expected]
    elapsed = [hours(state.now - state.start) for state, _ in expected]
    assert result.runs["elapsed_hours"].tolist() == approx(elapsed, **CLOSE)
    for run, (state, finished) in zip(result.runs.itertuples(), expected, strict=True):
        if finished:
            lost = sum(ticks for (_, what), ticks in state.spent.items() if what != "work")
            assert run.lost_hours == approx(hours(lost), **CLOSE)
            assert run.cost == approx(cost_of(case, state), abs=0.02)


def hours_until(expected, marks, place):
    """For each run, until that one of its `begins` or `ends`; NaN if it did not get there."""
    found = []
    for state, _ in expected:
        times = [state.start, *getattr(state, marks)]
        found.append(hours(times[place] - state.start) if place < len(times) else np.nan)
    return found


def assert_same_schedule(case, result, expected):
    outline = zip(every_entry(case.entries), result.schedule.to_dict("records"), strict=True)
    for (entry, level), row in outline:
        name = entry.get("milestone") or entry["name"]
        spans = case.written_out.spans[name]
        assert (row["name"], row["level"], row["repeats"]) == (name, level, len(spans))
        ends = [hours_until(expected, "ends", last) for _, last in spans]
        assert_describes(row, "end_hours", ends[-1])
        if "milestone" in entry:
            assert_describes(result.milestones.loc[name], "elapsed_hours", ends[-1])
        else:
            assert_describes(row, "begin_hours", hours_until(expected, "begins", spans[0][0] + 1))
        curve = result.progress[result.progress["name"] == name]
        assert len(curve) == (len(spans) if "repeat" in entry else 0)
        for found, times in zip(curve[["p10", "p50", "p90"]].to_numpy(), ends, strict=False):
            if not np.isnan(times).any():
                assert found == approx(percentiles_of(times), **CLOSE)


@pytest.mark.parametrize("seed", SEEDS)
def test_times_costs_and_the_schedule(seed):
    case = PlanCase(seed)
    result, expected = run_both(case, starts=as_text(case.step * 70 + 1), replications=2, seed=seed)
    assert result.runs["replication"].tolist() == [1, 2] * (len(expected) // 2)
    assert result.duration_hours == approx(hours(sum(task["mean"] for task in case.passes())), **CLOSE)
    assert_same_runs(case, result, expected)
    assert_same_schedule(case, result, expected)


@pytest.mark.parametrize("seed", range(1000, 1006))
def test_back_to_back(seed):
    """Each run begins with new equipment and no break owed."""
    case = PlanCase(seed, gaps=False)
    result, expected = run_both(case, starts="repeat", seed=seed)
    assert_same_runs(case, result, expected)
    ends = [hours(state.now) for state, _ in expected]
    assert [hours(state.start) for state, _ in expected] == approx([0, *ends[:-1]], **CLOSE)


def mean_hours(amounts, runs):
    """`amounts` are pairs of a key and ticks."""
    total = Counter()
    for key, ticks in amounts:
        total[key] += hours(ticks) / runs
    return {key: value for key, value in total.items() if value > 1e-4}


def hours_by(table, keys):
    return table.groupby(keys)["hours"].sum().loc[lambda sums: sums > 1e-4].to_dict()


@pytest.mark.parametrize("seed", range(2000, 2020))
def test_causes_stops_months_and_timeline(seed):
    case = PlanCase(seed, gaps=False, linking=seed % 4 == 0)
    result, expected = run_both(case, starts="2027-02-28 13:00", replications=3, seed=seed)
    assert_same_runs(case, result, expected)
    if not all(finished for _, finished in expected):
        return
    states = [state for state, _ in expected]
    # The reference does not say which member of a linked group it waits for.
    others = {*UNDER_WAY, "breakdown", *(each["name"] for each in case.breaks)}
    is_linked = any(len(group) > 1 for group in case.groups)

    def cause(what):
        return "waiting" if is_linked and what not in others else what

    def with_causes(table):
        return table.assign(cause=table["cause"].map(cause))

    lost = [((task, cause(what)), ticks) for state in states for (task, what), ticks in state.spent.items()]
    lost = mean_hours((each for each in lost if each[0][1] != "work"), 3)
    assert hours_by(with_causes(result.lost_by_cause), ["task", "cause"]) == approx(lost, **CLOSE)
    stops = {name: np.mean([state.stops[name] for state in states]) for name in case.tasks}
    assert result.tasks["stops"].to_dict() == approx(stops)
    assert result.stops == approx(sum(stops.values()))
    assert result.tasks["cost.mean"].sum() + 50 == approx(result.cost["mean"])

    march = states[0].start + 11 * TICKS_PER_HOUR
    waits = [
        ((pd.Timestamp(2027, 2 if time < march else 3, 1), cause(what)), ticks)
        for state in states
        for what, time, ticks in state.log
        if what not in UNDER_WAY
    ]
    by_month = hours_by(with_causes(result.waiting_by_month), ["month", "cause"])
    assert by_month == approx(mean_hours(waits, 3), **CLOSE)

    def state_of(what):
        if what in UNDER_WAY:
            return "working" if what in ("work", "slow working") else what
        return "interruption" if what in others else "waiting"

    timeline = result.timeline("2000-02-28", replication=2).replace({"slow working": "working"})
    spent = [((task, state_of(what)), ticks) for (task, what), ticks in states[1].spent.items()]
    assert hours_by(timeline, ["task", "state"]) == approx(mean_hours(spent, 1), **CLOSE)


def test_the_cases_reach_every_option():
    seen = Counter()
    for seed in SEEDS:
        case = PlanCase(seed)
        state, finished = case.reference(0)
        found = {what for (_, what), ticks in state.spent.items() if ticks} | {*(case.breakdown or ())}
        for group in case.written_out.groups[: len(state.ends)]:
            for entry, factor in (case.written_out.passes[place] for place in group):
                task = case.tasks[entry["name"]]
                keys = [key for key in ("values", "contingency", "contingency_share") if key in task]
                keys += ["learning"] if factor != 1 else []
                found |= {(key, "linked" if len(group) > 1 else task["mode"]) for key in keys}
        for entry, _ in every_entry(case.entries):
            found |= {type(entry.get("learning")), *entry.keys()}
        seen.update(found | {"finished" if finished else "censored"})
    wanted = ["stopping", "restart delay", "slow working", "Crew change", "Bunkering", "share", "life"]
    wanted += ["milestone", list, float, "finished", "censored"]
    for key in ("values", "contingency", "contingency_share", "learning"):
        wanted += [(key, mode) for mode in ("single_pass", "linked", "interruptible")]
    assert not [option for option in wanted if not seen[option]], seen

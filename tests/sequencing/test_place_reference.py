"""With sites, voyages and shelter, the sequencer equals the tick-by-tick reference."""

import math
from collections import Counter, defaultdict

import numpy as np
import pytest
from pytest import approx

from tests.sequencing import place_reference
from tests.sequencing.cases import TICKS_PER_HOUR
from tests.sequencing.place_cases import FEATURES, KNOTS, SHIFT, PlaceCase, position, starts_of
from tests.sequencing.plan_cases import as_text, every_entry, hours
from tests.statistics_of_runs import assert_describes

CLOSE = {"abs": 1e-4}  # hours, since metops rounds to milliseconds
NAMED_CAUSES = ("shelter", "slow working", "restart delay", "failed start", "breakdown", "Crew change")
WHOLE_RECORDS = FEATURES - {"gaps", "spans"}
CASES = {
    "every option": (FEATURES, range(1000, 1016)),
    "passages": ({"voyages", "havens", "contingency", "starts", "alpha", "speeds"}, range(1100, 1108)),
    "trend": ({"trend", "shelter", "blocks", "contingency", "spans"}, range(1811, 1819)),
}


def assert_same_runs(case, result):
    expected = [case.reference(start) for start in starts_of(result)]
    assert result.runs["censored"].tolist() == [not finished for _, finished in expected]
    elapsed = [hours(state.now - state.start) for state, _ in expected]
    assert result.runs["elapsed_hours"].tolist() == approx(elapsed, **CLOSE)


def finished_case(seed, features):
    """The first from this seed on whose first run the reference sees to its end."""
    while not (found := (case := PlaceCase(seed, features)).reference(0))[1]:
        seed += 100_000
    return case, found[0]


@pytest.mark.parametrize("seed", range(6))
def test_sites_start_and_censor_runs(seed):
    case = PlaceCase(seed, {"gaps", "spans", "blocks", "linked", "starts"})
    result = case.operation()
    samples = range(case.main.first, case.main.end, case.main.step)
    assert starts_of(result) == [tick for tick in samples if case.known[tick]]
    assert_same_runs(case, result)


@pytest.mark.parametrize(("kind", "seed"), [(kind, seed) for kind in CASES for seed in CASES[kind][1]])
def test_times(kind, seed):
    case = PlaceCase(seed, CASES[kind][0])
    assert_same_runs(case, case.operation(starts=as_text(53)))


@pytest.mark.parametrize("seed", range(2000, 2014))
def test_causes_stops_trips_and_the_worst_sea(seed):
    case, state = finished_case(seed, WHOLE_RECORDS - ({"shelter"} if seed % 2 else set()))
    result = case.operation(starts="1000h")
    assert result.lost_by_cause["hours"].sum() == approx(result.lost_hours["mean"], **CLOSE)
    lost = Counter({key: hours(ticks) for key, ticks in state.spent.items() if key[1] != "work"})
    for row in result.lost_by_cause.itertuples():
        lost[row.task, row.cause if row.cause in NAMED_CAUSES else "waiting"] -= row.hours
    assert {key: left for key, left in lost.items() if abs(left) > 1e-4} == {}
    assert result.stops == approx(sum(state.stops.values()))
    if any("shelter" in entry for entry, _ in every_entry([case.keys])):
        assert result.shelter_trips == approx(state.trips)
    elif all(group[0]["minds_the_sea"] or group[0]["is_voyage"] for group in case.groups if len(group) > 1):
        # The manual does not say where any other linked group waits.
        worst = result.worst_sea_waited
        assert (0 if worst is None else worst["max"]) == state.worst_waited


@pytest.mark.parametrize("seed", range(3000, 3006))
def test_no_work_is_outside_its_limits_or_in_a_closure(seed):
    """Under any forecast rule and with slow working, where the reference has only some of them."""
    case = PlaceCase(seed, FEATURES - {"voyages", "alpha", "trend"})
    linked = [member for entry, _ in every_entry(case.keys["tasks"]) for member in entry.get("linked", ())]
    for entry, _ in every_entry(case.keys["tasks"]):
        if "limits" in entry and entry not in linked:
            entry["forecast"] = "trend" if seed % 3 else {"rule": "alpha", "factor": 0.8}
    legs = {
        task["name"]: task["legs"][0] for group in case.groups for task in group if task["mode"] != "wait"
    }
    result = case.operation(starts=as_text(53))
    for start, label in zip(starts_of(result), result.runs.index, strict=True):
        for row in result.timeline(label).query("state not in ('waiting', 'interruption')").itertuples():
            begin = start + row.after_hours * TICKS_PER_HOUR
            ticks = place_reference.ticks_between(begin + 1e-5, begin + row.hours * TICKS_PER_HOUR - 1e-5)
            tests = legs[row.task]["limits"].values() if row.task in legs else ()
            assert all(case.known[tick] and test(tick) for tick in ticks for test in tests)


def lone_voyage(seed):
    """With a limit on the weather, on whole records."""
    while True:
        case = PlaceCase(seed, WHOLE_RECORDS - {"linked", "blocks", "shelter", "interruptions"})
        if case.voyages and case.voyages[0]["limits"] not in ([], [SHIFT]):
            case.keys["tasks"] = case.voyages[:1]
            case.read()
            return case
        seed += 100_000


def shares_barred(case, voyage, starts):
    """For each leg, of the departures that are seen to leave it."""
    state, barred = place_reference.Run(case.known, 0), [[] for _ in voyage["legs"]]
    for start in starts:
        times = state.entries(voyage["legs"], start)
        for found, leg, begin, end in zip(barred, voyage["legs"], times, times[1:], strict=False):
            if state.is_known(math.ceil(end) - 1):
                found.append(not state.holds_for(leg, begin, end - begin))
    return [np.mean(found) for found in barred]


@pytest.mark.parametrize("seed", range(4000, 4005))
def test_the_tables_of_a_voyage(seed):
    case = lone_voyage(seed)
    ((voyage,),), (found,) = case.groups, case.operation(starts="1000h").voyages
    assert found.to_dict()["distance_nmi"] == approx(hours(voyage["duration"]) * KNOTS)
    assert found.to_dict()["duration_hours"] == approx(hours(voyage["duration"]), **CLOSE)
    along = np.cumsum([hours(leg["duration"]) * KNOTS for leg in voyage["legs"]])
    assert found.legs["to_nmi"].tolist() == approx(along.tolist(), abs=1e-3)
    assert found.legs["to_haven"].tolist() == [leg["haven"] for leg in voyage["legs"]]
    ends = case.waypoints[case.voyages[0]["route"]][0]
    assert list(found.legs["end"].iloc[-1]) == approx(position(ends[0 if case.voyages[0]["reverse"] else -1]))

    starts = range(0, case.main.end, case.main.step)
    figures = defaultdict(list)
    for start in starts:
        state, finished = case.reference(start)
        figures["elapsed_hours"].append(hours(state.now - start) if finished else np.nan)
        figures["wait_to_depart_hours"].append(
            np.nan if state.left_at is None else hours(state.left_at - start)
        )
        waits = sum(departure - ready for ready, departure in state.departures)
        figures["at_sea_hours"].append(hours(state.now - start - waits) if finished else np.nan)
        figures["in_havens_hours"].append(hours(waits - (state.left_at - start)) if finished else np.nan)
        figures["worst_hs"].append(state.worst_at_sea if finished else np.nan)
    row = found.by_month.astype(float).loc["all"]
    for key, values in figures.items():
        if key != "worst_hs" or not np.isnan(values).all():
            assert_describes(row, key, values)
    bars = shares_barred(case, voyage, starts)
    assert found.legs["bars"].tolist() == approx(bars)
    if max(bars):
        assert (row["governing_leg"], row["governing_leg_bars"]) == (np.argmax(bars) + 1, approx(max(bars)))


def test_the_cases_reach_every_option():
    seen = set()
    for case in (PlaceCase(seed, features) for features, seeds in CASES.values() for seed in seeds):
        state, finished = case.reference(case.known.index(True))
        seen |= {what for (_, what), ticks in state.spent.items() if ticks} | {f"finished: {finished}"}
        for group in case.groups[: len(state.ends)]:
            for voyage in (task for task in group if task["is_voyage"]):
                seen.add("linked" if len(group) > 1 else voyage["mode"])
                seen |= {key for key in ("alpha", "contingency", "contingency_share") if voyage.get(key)}
                seen |= {key for leg in voyage["legs"] for key in ("haven", "closed", "slow") if leg[key]}
    wanted = {*NAMED_CAUSES, "finished: True", "finished: False", "linked", "single_pass", "interruptible"}
    assert wanted | {"alpha", "contingency", "contingency_share", "haven", "closed", "slow"} <= seen

"""Dated plans, on weather whose answers can be worked out by hand."""

from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import metops
from tests.making import persistent_hs, record, with_gaps

LIFT = {"name": "Lift", "duration": "10d", "limits": "hs <= 2"}
DRAWN = {"name": "Drive", "duration": {"law": "uniform", "min": "1d", "max": "3d"}, "limits": "hs <= 2"}


def stormy_aprils(years=10):
    """Daily weather from 2001, in whose n-th year a storm takes the first n days of April."""
    days = pd.date_range("2001-01-01", f"{2000 + years}-12-31")
    return record(24 * 60, hs=np.where((days.month == 4) & (days.day <= days.year - 2000), 5, 1))


def as_operation(weather, tasks, **keys):
    return metops.run_operation(weather, tasks, **keys)


def as_parallel(weather, tasks, **keys):
    own = {key: keys.pop(key) for key in ("breaks", "breakdown", "day_rate") if key in keys}
    return metops.run_parallel(weather, [{"name": "Vessel", "tasks": tasks, **own}], **keys)


both_kinds = pytest.mark.parametrize("run", [as_operation, as_parallel])


@both_kinds
def test_results_are_dates_on_the_calendar_of_the_plan(run):
    tasks = [
        {"milestone": "Go"},
        LIFT,
        {"milestone": "Lifted"},
        {"name": "Legs", "repeat": 3, "tasks": [LIFT]},
    ]
    found = run(stormy_aprils(), tasks, starts=date(2027, 4, 1), within=["2027-05-16", "45d"]).to_dict()
    assert found["finish_date"] == {
        "p10": "2027-05-12T00:00:00",
        "p50": "2027-05-16T00:00:00",
        "p90": "2027-05-20T00:00:00",
    }
    assert [(each["name"], each["date"]["p50"]) for each in found["milestones"]] == [
        ("Go", "2027-04-01T00:00:00"),
        ("Lifted", "2027-04-16T00:00:00"),
    ]
    assert found["progress"] == [
        {"name": "Legs", **{f"p{10 * n}": [24 * (n + days) for days in (20, 30, 40)] for n in (1, 5, 9)}}
    ]
    assert [(each["date"], each["probability"]) for each in found["within"]] == [
        ("2027-05-16T00:00:00", approx(0.5))
    ] * 2
    rows = [
        (each["name"], each["begin_hours"]["p50"] / 24, each["end_hours"]["p50"] / 24)
        for each in found["schedule"]
    ]
    assert rows[-5:] == [
        ("Go", 0, 0),
        ("Lift", 5, 15),
        ("Lifted", 15, 15),
        ("Legs", 15, 45),
        ("Lift", 15, 45),
    ]


@both_kinds
def test_an_undated_study_has_no_dates(run):
    result = run(stormy_aprils(), [LIFT, {"milestone": "Lifted"}], starts="1 Apr")
    assert result.to_dict().keys().isdisjoint({"finish_date", "by_start_date", "waiting_by_month"})
    assert result.milestones.loc["Lifted", "elapsed_hours.p50"] == 15 * 24
    with pytest.raises(metops.InputError, match="no planned date"):
        _ = result.finish_date


def test_the_time_of_day_is_local_and_a_leap_day_counts_in_the_plan():
    days = pd.date_range("2001-01-01", "2003-12-31 23:00", freq="h")
    weather = record(hs=np.where((days.month == 2) & (days.day == 27) & (days.hour < 6), 5, 1))
    task = {"duration": "3d", "limits": "hs <= 2"}
    result = as_operation(weather, [task], starts="2028-02-27 06:00", local_timezone="UTC+2")
    assert result.finish_date["p50"] == datetime(2028, 3, 1, 8)  # 04:00 UTC, so it waits for two hours


def test_a_run_that_never_finishes_has_no_date():
    result = as_operation(
        stormy_aprils(2), [LIFT | {"limits": "hs <= 0.5"}], starts="2027-04-01", within="2027-06-01"
    )
    found = result.to_dict()
    assert (found["finish_date"]["p50"], found["best_start"], found["latest_starts"][0]["start"]) == (
        None,
    ) * 3
    assert result.runs["finish_date"].isna().all()


def test_until_counts_from_the_start_and_task_is_its_own_time():
    result = as_operation(stormy_aprils(), [LIFT, LIFT | {"name": "Second"}], starts="2027-04-01")
    assert result.probability_within("23d", task="Second") == 1
    assert result.probability_within("23d", until="Second") == approx(0.3)
    assert result.probability_within("2027-04-13", until="Lift") == approx(0.2)


@both_kinds
def test_waiting_falls_in_the_months_of_the_plan(run):
    task = LIFT | {"duration": "5d"}
    result = run(stormy_aprils(), [task], starts="2027-03-29")
    hours = result.waiting_by_month.set_index(["month", "cause"])["hours"]
    assert hours.to_dict() == {
        (pd.Timestamp("2027-03-01"), "calm too short"): approx(3 * 24),
        (pd.Timestamp("2027-04-01"), "hs <= 2"): approx(5.5 * 24),
    }


@both_kinds
def test_starts_either_side_count_from_their_own_day(run):
    result = run(stormy_aprils(), [LIFT], starts="2027-04-02 ± 1d")
    expected = [10 + max(storm - late, 0) for storm in range(1, 11) for late in (0, 1, 2)]
    assert (result.runs["elapsed_hours"] / 24).tolist() == expected


@pytest.mark.parametrize("more", [{"replications": 30}, {"starts": "2027-01-01 ± 2d"}])
def test_more_runs_of_the_same_weather_leave_the_intervals_as_they_are(more):
    days = pd.date_range("2000-07-01", "2040-06-30")
    storms = np.random.default_rng(0).integers(1, 60, days.size)[days.year - 2000]
    weather = record(
        24 * 60, "2000-07-01", hs=np.where((days.day_of_year > 5) & (days.day_of_year <= 5 + storms), 5, 1)
    )
    few, many = (
        as_operation(weather, [LIFT], **{"starts": "2027-01-01"} | keys).elapsed_hours for keys in ({}, more)
    )
    for name in ("mean", "p50", "p90"):
        widths = [each[f"{name}_high"] - each[f"{name}_low"] for each in (few, many)]
        assert widths[1] == approx(widths[0], rel=0.02 if "replications" in more else 0.2)


@both_kinds
def test_random_durations_get_enough_runs_for_the_seed_not_to_matter(run):
    results = [run(stormy_aprils(), [DRAWN], starts="2027-06-01", seed=seed) for seed in range(2)]
    assert [result.replications for result in results] == [300, 300]
    assert [result.elapsed_hours["p50"] for result in results] == approx([48, 48], abs=1.5)
    assert results[0].monte_carlo_error_hours == approx(48 / np.sqrt(12 * 3000), rel=0.05)


def test_the_seed_error_leaves_out_the_spread_of_the_weather():
    result = as_operation(stormy_aprils(), [DRAWN], starts="2027-04-01", replications=50)
    assert result.monte_carlo_error_hours == approx(48 / np.sqrt(12 * 500), rel=0.1)


def test_few_years_are_warned_of_however_many_the_runs():
    dated = as_operation(stormy_aprils(), [DRAWN], starts="2027-04-01")
    assert any("only 10 starts" in warning for warning in dated.warnings)
    yearly = as_operation(stormy_aprils(), [DRAWN], starts="1 Apr")
    assert any("depend on the seed" in warning for warning in yearly.warnings)


@both_kinds
def test_each_replication_has_its_own_timeline(run):
    result = run(stormy_aprils(2), [DRAWN], starts="2027-04-01", replications=3)
    lengths = [result.timeline(row.Index, row.replication)["hours"].sum() for row in result.runs.itertuples()]
    assert lengths == approx(result.runs["elapsed_hours"].tolist())
    assert len(set(lengths)) == 6


@pytest.mark.parametrize(
    ("law", "expected"),
    [("triangular", stats.triang(0.25, 6, 8)), ("pert", stats.beta(2, 4, 6, 8))],
)
def test_a_task_draws_from_its_law_times_its_learning(law, expected):
    task = {
        "duration": {"law": law, "min": "6h", "mode": "8h", "max": "14h"},
        "learning": [2],
        "limits": "hs <= 9",
    }
    result = as_operation(record(hs=persistent_hs(100)), [task], starts="100h", replications=4000)
    assert stats.kstest(result.runs["elapsed_hours"] / 2, expected.cdf).pvalue > 0.001
    assert result.duration_hours == approx(2 * expected.mean())
    assert result.lost_hours["max"] == 0


def test_alternatives_share_their_draws():
    study = {"kind": "operation", "weather": stormy_aprils(3), "starts": "2027-06-01", "replications": 5}
    cases = metops.run_study(
        study | {"tasks": [DRAWN, LIFT]}, vary={"tasks.Lift.duration": ["10d", "11d"]}
    ).cases
    first, second = (case.result.runs["elapsed_hours"].to_numpy() for case in cases)
    assert second - first == approx([24] * 15)


@both_kinds
def test_a_task_begins_its_own_duration_before_it_ends_even_with_gaps(run):
    weather = record(hs=with_gaps(persistent_hs(9000), 60))
    tasks = [{"name": "Lift", "duration": "20h", "limits": "hs <= 1.6"}]
    row = run(weather, tasks, starts="24h").schedule.iloc[-1]
    assert row["end_hours.censored"] > 100
    assert [row[f"end_hours.{name}"] - row[f"begin_hours.{name}"] for name in ("p50", "mean")] == approx(
        [20, 20]
    )


def test_a_milestone_that_the_end_cuts_off_has_a_chance_and_no_mean():
    guard = [{"duration": "16d"}, {"milestone": "Relieved"}]
    sequences = [{"name": "Vessel", "tasks": [LIFT]}, {"tasks": guard}]
    result = metops.run_parallel(stormy_aprils(), sequences, starts="2027-04-01", ends_with="Vessel")
    found = result.to_dict()["milestones"][0]["elapsed_hours"]
    assert [found[name] for name in ("censored", "p50", "p90", "mean", "mean_low")] == [
        5,
        16 * 24,
        None,
        None,
        None,
    ]
    assert result.probability_within("100d", until="Relieved") == approx(0.5)
    assert any("before the milestone 'Relieved'" in warning for warning in result.warnings)


def test_a_repeated_milestone_takes_no_time():
    row = as_operation(
        stormy_aprils(), [{"repeat": 3, "tasks": [LIFT, {"milestone": "Up"}]}], starts="1 Apr"
    ).schedule.iloc[-1]
    assert row["begin_hours.p50"] == row["end_hours.p50"] == 35 * 24

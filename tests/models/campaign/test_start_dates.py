"""The start date as a question."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import metops
from tests.making import persistent_hs, record, with_gaps
from tests.models.campaign.test_dates import LIFT, as_operation, both_kinds, stormy_aprils


@both_kinds
def test_each_other_date_gives_what_a_study_of_that_date_gives(run):
    weather = record(24 * 60, hs=persistent_hs(6 * 365, memory=0.7))
    tasks = [
        {
            "repeat": 4,
            "tasks": [{"duration": {"law": "uniform", "min": "1d", "max": "3d"}, "limits": "hs <= 1.6"}],
        }
    ]
    keys = {"day_rate": 1000, "replications": 3}
    table = run(weather, tasks, starts="2027-04-01 06:00 ± 1d", **keys).by_start_date
    assert (len(table), table.index[26]) == (53, pd.Timestamp("2027-04-01 06:00"))
    for start, row in table.iloc[[0, 13, 26, 52]].iterrows():
        own = run(weather, tasks, starts=f"{start} ± 1d", **keys)
        assert row["finish_date.p90"] == own.finish_date["p90"]
        assert [row["elapsed_hours.mean"], row["cost.p50"]] == approx(
            [own.elapsed_hours["mean"], own.cost["p50"]]
        )


@both_kinds
def test_the_best_start_and_the_latest(run):
    result = run(stormy_aprils(), [LIFT], starts="2027-04-01", within=["2027-04-19", "2027-09-01", "30d"])
    assert result.best_start == pd.Timestamp(
        "2027-03-18"
    )  # of those that miss every storm, as near as 15 April
    assert [tuple(row) for row in result.latest_starts.astype(str).to_numpy()] == [
        ("2027-04-19", "0.5", "2027-04-09"),
        ("2027-04-19", "0.9", "2027-03-22"),  # the ninth storm ends on 10 April, so it has to finish in March
        ("2027-09-01", "0.5", "2027-08-22"),
        ("2027-09-01", "0.9", "2027-08-22"),
    ]
    assert result.latest_start("2027-04-19", chance=0.8) == pd.Timestamp("2027-04-09")


def test_the_latest_start_is_the_last_day_that_a_study_of_each_day_allows():
    weather = record(24 * 60, hs=persistent_hs(12 * 365, seed=3, memory=0.7))
    tasks = [{"repeat": 6, "tasks": [{"duration": "2d", "limits": "hs <= 1.5"}]}]
    latest = as_operation(weather, tasks, starts="2027-04-01").latest_start("2027-08-01", 0.75)
    chances = [
        as_operation(weather, tasks, starts=latest + pd.Timedelta(days=days)).probability_within("2027-08-01")
        for days in (0, 1)
    ]
    assert chances[0] >= 0.75 - 1e-9 > chances[1]


def test_a_date_in_after_stays_where_it_is_when_the_start_moves():
    sequences = [{"name": "Cable", "after": "2027-07-01", "tasks": [LIFT]}]
    result = metops.run_parallel(stormy_aprils(), sequences, starts="2027-05-06", within="2027-07-05")
    finishes = result.by_start_date["finish_date.p50"]
    assert (finishes[:"2027-07-01"] == pd.Timestamp("2027-07-11")).all()
    assert finishes["2027-07-08"] == pd.Timestamp("2027-07-18")
    assert result.latest_starts["start"].isna().all()


def test_a_date_that_few_years_show_is_not_the_best():
    days = pd.date_range("2001-01-01", "2010-12-31")
    hs = np.where(days.day % 7 == 0, 5.0, 1.0)
    hs[days.month == 6] = np.where(days[days.month == 6].year == 2001, 1, np.nan)
    result = as_operation(record(24 * 60, hs=hs), [LIFT | {"mode": "interruptible"}], starts="2027-04-01")
    assert result.by_start_date["elapsed_hours.mean"].idxmin().month in (5, 6)
    assert result.by_start_date.loc[result.best_start, "elapsed_hours.count"] == 10
    assert result.best_start.month != 6


def test_a_chance_is_a_share():
    with pytest.raises(metops.InputError, match="between 0 and 1"):
        as_operation(stormy_aprils(2), [LIFT], starts="2027-04-01").latest_start("2027-09-01", 90)


@pytest.mark.parametrize("seed", range(4))
def test_gaps_that_hide_some_dates_do_not_put_the_latest_start_before_a_start_that_is_in_time(seed):
    hs = with_gaps(persistent_hs(6 * 365, seed, 0.7), 14, seed=seed)
    tasks = [{"repeat": 15, "tasks": [{"duration": "1d", "limits": "hs <= 1.8"}]}]
    result = as_operation(record(24 * 60, hs=hs), tasks, starts="2027-04-01")
    finishes = result.by_start_date["finish_date.p90"]
    for deadline in pd.date_range("2027-01-01", periods=9, freq="MS"):
        assert result.latest_start(deadline) >= finishes.index[finishes <= deadline].max()


def test_a_time_in_after_moves_with_the_start():
    result = metops.run_parallel(stormy_aprils(2), [{"after": "30d", "tasks": [LIFT]}], starts="2027-07-01")
    assert result.by_start_date["elapsed_hours.p50"]["2027-06-01":].unique().tolist() == [40 * 24]

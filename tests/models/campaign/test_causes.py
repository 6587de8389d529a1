"""Whose fault the lost time is, and when it is booked."""

import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import metops
from tests.making import persistent_hs, record, spells, with_gaps

BAN, SHIFT = "date outside 1 Nov..31 Mar", "time in 07:00..19:00"
HS = persistent_hs(6 * 2922, memory=0.9)
YEARS = record(180, "2001-07-01", hs=HS)


def operation(weather, tasks, **keys):
    return metops.Operation(tasks=tasks, **keys).run(weather)


def parallel(weather, tasks, **keys):
    return metops.Parallel(sequences=[{"tasks": tasks}], **keys).run(weather)


def hours_by(result, column):
    return result.lost_by_cause.groupby(column)["hours"].sum().to_dict()


@pytest.mark.parametrize("run", [operation, parallel])
def test_a_ban_belongs_wholly_to_the_calendar(run):
    result = run(YEARS, [{"duration": "8h", "limits": ["hs <= 2", BAN]}], starts="1 Nov")
    assert hours_by(result, "cause")[BAN] == approx(
        151 * 24 + 24 / 6
    )  # one of the six winters is a leap year's
    assert hours_by(result, "category")["calendar"] == approx(hours_by(result, "cause")[BAN])


@pytest.mark.parametrize("run", [operation, parallel])
def test_a_stormy_shift_is_weather_and_the_rest_of_the_day_is_not(run, tmp_path):
    """From noon there is no room for 8 h. A storm lasts from 15:00 until 09:00 on the third day."""
    weather = record(start="2001-01-01T12", hs=spells((1, 3), (5, 42), (1, 40)))
    tasks = [{"duration": "8h", "limits": ["hs <= 2", SHIFT]}]
    result = run(weather, tasks, starts="1000h")
    assert hours_by(result, "category") == approx({"calendar": 3 + 12 + 12, "weather": 4 + 12 + 2})
    page = metops.write_report(result, tmp_path).read_text("utf-8")
    assert re.search(r"(?i)weather.*calendar.*18\.0.*27\.0|weather.*18\.0.*calendar.*27\.0", page, re.S)
    if run is parallel:
        timeline = result.timeline("2001-01-01").groupby("cause")["hours"].sum()
        assert timeline.to_dict() == approx({"": 8, "calendar": 27, "weather": 18})
        assert set(result.lost_by_cause["group"]) == {"calendar", "weather"}


@pytest.mark.parametrize("run", [operation, parallel])
def test_in_perfect_weather_nothing_is_lost_to_weather(run):
    calm = record(hs=np.ones(24 * 40))
    tasks = [
        {"duration": "5h", "limits": ["hs <= 2", SHIFT, "weekday in Mon..Fri"]},
        {
            "duration": "30h",
            "mode": "interruptible",
            "limits": "daylight",
            "min_window": "3h",
            "restart_delay": "1h",
        },
        {"linked": [{"duration": "2h", "limits": "hs <= 2"}, {"duration": "6h", "limits": SHIFT}]},
    ]
    assert set(hours_by(run(calm, tasks, position=(58, 0)), "category")) == {"calendar", "other"}


def test_a_ban_that_the_runs_never_meet_does_not_govern():
    piles = {"repeat": 60, "tasks": [{"duration": "8h", "limits": ["hs <= 2", BAN]}]}
    limits = operation(YEARS, [piles], starts="1 Apr").limits.set_index("limit")
    assert limits.loc[BAN, "fails"] > limits.loc["hs <= 2", "fails"]
    assert limits["governs"].to_dict() == {"hs <= 2": True, BAN: False}
    assert limits.loc[BAN, "lost_hours"] == 0


def test_a_linked_task_is_governed_by_its_own_limit():
    linked = [{"duration": "2h", "limits": "hs <= 20"}, {"duration": "6h", "limits": "hs <= 1.5"}]
    assert operation(YEARS, [{"linked": linked}]).tasks["governing_limit"].fillna("").tolist() == [
        "",
        "hs <= 1.5",
    ]


@pytest.mark.parametrize("run", [operation, parallel])
def test_gaps_shift_no_blame_to_the_first_task(run):
    tasks = [
        {"name": "First", "duration": "12h", "limits": "hs <= 1.5"},
        {"name": "Transit", "duration": "200h"},
        {"name": "Last", "duration": "24h", "limits": "hs <= 1.5"},
    ]
    # Shares of the time that is seen would put 65 % too much on the first. One set of gaps moves it by 7 %.
    gappy = [record(180, hs=with_gaps(HS, 150, seed=seed)) for seed in range(16)]
    truth, *found = (pd.Series(hours_by(run(each, tasks, starts="15h"), "task")) for each in (YEARS, *gappy))
    assert (sum(found) / 16).to_dict() == approx(truth.to_dict(), rel=0.08)


@pytest.mark.parametrize("run", [operation, parallel])
@pytest.mark.parametrize(
    ("starts", "zone", "month", "season", "first_year"),
    [
        ("1 May", "Europe/London", 5, "MAM", "2001/02"),
        ("1 Dec", "Asia/Tokyo", 12, "DJF", "2001/02"),
        ("30 Jun 22:00", "America/New_York", 6, "JJA", "2000/01"),
    ],
)
def test_a_start_belongs_to_its_local_date(run, starts, zone, month, season, first_year):
    result = run(YEARS, [{"duration": "8h", "limits": "hs <= 2"}], starts=starts, local_timezone=zone)
    for table, label in ((result.by_month, month), (result.by_season, season)):
        assert table.loc[label, "count"] == len(result.runs) >= 6
    assert result.by_year.query("count > 0").index[0] == first_year
    assert result.run_near(50) in result.runs.index

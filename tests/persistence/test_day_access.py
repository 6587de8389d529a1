"""Access by day, against a count of the hours of each shift."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from metops import find_windows
from tests.making import persistent_hs, record, spells, with_gaps, write_csv

JULY = record(start="2021-07-01", hs=spells((1, 10 * 24), (3, 5 * 24), (1, 16 * 24)))
SHIFT = ["hs <= 1.5", "time in 07:00..19:00"]


def test_a_july_with_26_good_days(tmp_path, cli):
    arguments = "windows", write_csv(tmp_path / "july.csv", JULY), "--limit", SHIFT[0], "--limit", SHIFT[1]
    found = cli(*arguments, "--duration", "8h", "--json").json
    expected = {"days": 31, "days_with_window": 26, "fraction": pytest.approx(26 / 31)}
    assert found["access_by_day"]["all"] == found["access_by_day"]["by_month"]["7"] == expected
    assert found["accessible_fraction"] == pytest.approx(26 / 62)
    assert "on 83.9" in " ".join(cli(*arguments, "--duration", "8h").out.split())


@settings(max_examples=30)
@given(st.integers(0, 99), st.integers(0, 23), st.integers(1, 23), st.integers(1, 12), st.integers(-11, 11))
def test_any_shift_in_any_zone(seed, opens, length, duration, offset):
    hs = with_gaps(persistent_hs(24 * 70, seed, 0.9), 12, seed=seed)
    limits = ["hs <= 1.8", f"time in {opens}:00..{(opens + length) % 24}:00"]
    weather = record(start="2001-01-10", hs=hs)
    result = find_windows(weather, limits, f"{duration}h", max_gap=0, local_timezone=f"UTC{offset:+}")
    days, good = np.zeros(13, int), np.zeros(13, int)
    for day in range(-2, 72):
        first = 24 * day + opens - offset
        if (
            first >= 0
            and first + length <= hs.size
            and not np.isnan(shift := hs[first : first + length]).any()
        ):
            month = (pd.Timestamp("2001-01-10") + pd.Timedelta(days=day)).month
            days[month] += 1
            good[month] += "1" * duration in "".join("1" if height <= 1.8 else "0" for height in shift)
    found = result.access_by_day("month")
    assert (found["days"].tolist(), found["days_with_window"].tolist()) == (list(days[1:]), list(good[1:]))


def counts(limits, duration="8h", weather=JULY, **options):
    return find_windows(weather, limits, duration, **options).access_by_day().iloc[0].tolist()


def test_days_off_are_left_out():
    # July 2021 has 22 weekdays, and the storm of the 11th to the 15th takes four.
    assert counts([*SHIFT, "weekday in Mon..Fri"])[:2] == [22, 18]


def test_daylight_is_not_cut_at_midnight_in_utc_and_a_polar_night_has_no_access():
    calm = record(start="2021-12-01", hs=np.ones(24 * 20))
    assert counts(["hs <= 2", "daylight"], "14h", calm, position=(-40, 175)) == [19, 19, 1]
    assert counts(["hs <= 2", "daylight"], "1h", calm, position=(78, 0)) == [20, 0, 0]


def test_without_a_shift_the_window_lies_within_the_day():
    across_midnight = record(hs=spells((3, 20), (1, 8), (3, 20)))
    assert counts("hs <= 2", "4h", across_midnight) == [2, 2, 1]
    assert counts("hs <= 2", "5h", across_midnight) == [2, 0, 0]
    assert np.isnan(counts("hs <= 2", "25h")[2])

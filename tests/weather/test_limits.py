from contextlib import suppress
from datetime import UTC, date, datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from astral import Observer, sun
from hypothesis import given
from hypothesis import strategies as st

from metops import InputError, find_windows
from metops.core.clock import DAY
from metops.weather.calendar_limits import Locality
from metops.weather.limit_syntax import parse_limit
from tests.making import record

NAN = np.nan
UNITS = {"hs": "m", "wind": "m/s", "tp": "s", "wave_dir": "deg", "air": "K"}

MASKS = [
    ("hs <= 2.1", {"hs": np.float32([2.1, 2.1001, NAN])}, [1, 0, 0]),
    ("hs < 2.3", {"hs": np.float32([2.3, 2.2999])}, [0, 1]),
    ("Hs=2", {"hs": [2, 2.01]}, [1, 0]),
    ("hs ≤ 200cm", {"hs": [2, 2.01]}, [1, 0]),
    ("hs<=10 ft", {"hs": [3.048, 3.05]}, [1, 0]),
    ("wind <= 25 kn", {"wind": [12.861, 12.862]}, [1, 0]),
    ("air > -10 degC", {"air": [263.15, 263.2]}, [0, 1]),
    ("visibility >= 1e3", {"visibility": [999.9995, 999.99]}, [1, 0]),
    ("tp in 6..12", {"tp": [5.9, 6, 12, 12.1]}, [0, 1, 1, 0]),
    ("6 < tp <= 12 s", {"tp": [6, 6.1, 12]}, [0, 1, 1]),
    ("tp outside 8..10", {"tp": [7, 8, 11, NAN]}, [1, 0, 1, 0]),
    ("wave_dir in 330..30", {"wave_dir": [329, 329.99999, 0, 360, 30, 31, 180]}, [0, 1, 1, 1, 1, 0, 0]),
    ("wave_dir not in -30..30", {"wave_dir": [340, 20, 180, NAN]}, [0, 0, 1, 0]),
    ("wave_dir in 0..360", {"wave_dir": [0, 180, 359.9]}, [1, 1, 1]),
    ("hs <= table(tp 6:1, 10:3)", {"hs": [2, 2.1, 0.1, 0.1, 3], "tp": [8, 8, 5, 11, 10]}, [1, 0, 0, 0, 1]),
    ("hs <= table(wave_dir 90:1 270:3)", {"hs": [2, 2.1], "wave_dir": [0, 360]}, [1, 0]),
]


@pytest.mark.parametrize(("text", "values", "expected"), MASKS)
def test_where_a_limit_holds(text, values, expected):
    limit = parse_limit(text)
    assert (
        limit.mask(
            {name: np.asarray(series) * np.float32(1) for name, series in values.items()}, UNITS
        ).tolist()
        == expected
    )
    assert parse_limit(str(limit)) == limit


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("hs <= 2,5", "decimal point"),
        ("hs <= 2 kn", "cannot be converted to m"),
        ("hs <= 1e999", "too large"),
        ("hs == 2", "not a limit"),
        ("hs <= 2 and wind <= 10", r"more than one limit[\s\S]*\[hs <= 2, wind <= 10\]"),
        ("tp in 12..6", "runs backwards"),
        ("hs <= table(tp 8:2 6:1)", "rising order"),
        ("time in 07:00..25:00", "not a time of day"),
        ("date in 30 Feb..1 May", "not a day of the year"),
        ("date in 01-03..31-05", "month's name"),
    ],
)
def test_a_faulty_limit_is_explained(text, words):
    with pytest.raises(InputError, match=words):
        parse_limit(text)


PIECES = [
    "hs",
    "wave_dir",
    "time",
    "date",
    "weekday",
    " in ",
    "<=",
    "<",
    "..",
    "2",
    "07:00",
    "1 May",
    "Mon",
    "kn",
    "table(tp ",
    ":",
    ")",
    " ",
    "-",
    "e9",
    "²",
]


@given(st.lists(st.sampled_from(PIECES), max_size=9).map("".join) | st.text())
def test_any_text_gives_a_limit_that_reads_back_or_a_clear_error(text):
    limit = None
    with suppress(InputError):
        limit = parse_limit(text)
    assert limit is None or str(parse_limit(str(limit))) == str(limit)


def test_periods_beyond_a_table_are_reported():
    result = find_windows(record(hs=[1] * 4, tp=[5, 7, 7, 7]), "hs <= table(tp 6:2 10:3)", "1h")
    assert "In 1 sample (25.0%), tp lies outside" in result.warnings[0]


def ticks(time):
    return int(pd.Timestamp(time).timestamp() * 1000)


@pytest.mark.parametrize(
    ("text", "test"),
    [
        ("time in 07:00..19:30", lambda local: (local.hour >= 7) & (local.hour * 60 + local.minute < 1170)),
        ("time in 22:00..02:30", lambda local: (local.hour >= 22) | (local.hour * 60 + local.minute < 150)),
        ("weekday outside Sat..Sun", lambda local: local.day_of_week < 5),
        ("weekday in Fri..Mon", lambda local: local.day_of_week.isin([4, 5, 6, 0])),
        ("date in 1 Nov..29 Feb", lambda local: local.month.isin([11, 12, 1, 2])),
        (
            "date outside Mar 15..May 31",
            lambda local: ~(local.month.isin([4, 5]) | ((local.month == 3) & (local.day >= 15))),
        ),
    ],
)
@pytest.mark.parametrize("zone", ["America/St_Johns", "Asia/Kolkata"])
def test_calendar_limits_follow_local_time(text, test, zone):
    times = pd.date_range("2019-01-01", "2021-01-01", freq="15min", tz="UTC", unit="ms")
    holds = parse_limit(text).holds(Locality(None, zone), ticks(times[0]), ticks(times[-1]))
    np.testing.assert_array_equal(holds.contains(times.asi8), test(times.tz_convert(zone)))


def test_a_shift_works_in_the_far_years_of_a_synthetic_record():
    weather = record(start="11000-01-01", hs=[1] * 48)
    assert (
        find_windows(weather, "time in 08:00..14:00", "1h", local_timezone="Europe/Oslo").workable_fraction
        == 0.25
    )


@pytest.mark.parametrize("position", [(58.0, -1.5), (40.0, -72.5), (-38.5, 148.0), (1.0, 287.5)])
@pytest.mark.parametrize(("text", "depression"), [("daylight", 0.833), ("daylight with twilight", 6)])
def test_the_sun_is_at_the_right_height_at_each_end_of_the_day(position, text, depression):
    days = parse_limit(text).holds(Locality(position), ticks("2020-01-01"), ticks("2021-01-01"))
    observer = Observer(position[0], (position[1] + 180) % 360 - 180)
    for edge in (*days.start[::17], *days.end[::17]):
        moment = datetime.fromtimestamp(edge / 1000, UTC)
        assert sun.elevation(observer, moment, with_refraction=False) == pytest.approx(-depression, abs=0.12)
    assert days.contains(np.array([ticks(sun.noon(observer, date(2020, 6, 1)))]))[0]


def test_midnight_sun_and_polar_night():
    # At Tromsø the sun stays up from about 18 May to 25 July, and down from 27 November to 15 January.
    days = parse_limit("daylight").holds(Locality((69.65, 18.96)), ticks("2020-01-01"), ticks("2021-06-01"))
    assert days.lengths.max() / DAY == pytest.approx(
        (date(2020, 7, 25) - date(2020, 5, 18)) / timedelta(1), abs=2
    )
    assert (days.start[1:] - days.end[:-1]).max() / DAY == pytest.approx(49, abs=2)

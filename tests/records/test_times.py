"""Dates, clocks and zones."""

import numpy as np
import pandas as pd
import pytest

from tests.records.tabular import HS, TIMES, assert_holds, notes, refused, table, warned

HOUR, DAY = pd.Timedelta("1h"), pd.Timedelta("1D")


@pytest.mark.parametrize(
    ("head", "spelling"),
    [
        *(
            ("time", spelling)
            for spelling in (
                "%Y-%m-%dT%H:%M:%SZ", "%Y-%m-%d %H:%M:%S.000", "%Y/%m/%d %H:%M", "%Y-%m-%d-%H", "%Y%m%dT%H%M",
                "%Y%m%d%H", "%Y%m%d%H%M", "%Y%m%d%H%M%S", "%y%m%d%H", "%y%m%d%H%M", "%Y%m%d.%H%M%S",
                "%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M", "%d.%m.%Y %H.%M", "%d.%m.%y %H:%M", "%m/%d/%y %I:%M %p",
                "%d-%b-%Y %H:%M:%S", "%a, %d %B %Y %H:%M GMT", "%b %d, %Y %I %p", "%d März %Y %H:%M",
                "%Y年%m月%d日 %H:%M",
            )
        ),
        ("Date;Time", "%d/%m/%Y;%H:%M"),
        ("Time;Date", "%H:%M:%S;%Y-%m-%d"),
        ("Datum;Uhrzeit", "%d.%m.%Y 00:00;%H:%M"),
        ("date;time", "%Y%m%d;%H%M"),
        ("date;hour", "%Y-%m-%d;%H"),
        ("date;time;AM/PM", "%m/%d/%Y;%I:%M;%p"),
        ("Year;Month;Day;Hour", "%Y;%m;%d;%H"),
        ("YY;MM;DD;hh;mm", "%y;%m;%d;%H;%M"),
        ("Jour;Mois;Année;Heure", "%d;%m;%Y;%H:%M"),
        ("year;doy;hour", "%Y;%j;%H"),
        ("issued;valid time", "2020-01-01 00:00;%Y-%m-%d %H:%M"),
    ],
)  # fmt: skip
def test_spellings_of_the_time(read, head, spelling):
    record = read(table(f"{head};hs", lambda t, i: f"{t.strftime(spelling)};{HS[i]}"))
    assert_holds(record)
    assert list(record) == ["hs"]
    assert not warned(record)


@pytest.mark.parametrize(
    ("head", "origin", "unit", "first"),
    [
        ("time", "1899-12-30", DAY, 0),
        ("time", "2000-01-01", DAY, 730486),  # MATLAB's datenum
        ("MJD", "1858-11-17", DAY, 0),
        ("time", "1970-01-01", pd.Timedelta("1s"), 0),
        ("time", "1970-01-01", pd.Timedelta("1ms"), 0),
        ("time (hours since 1900-01-01)", "1900-01-01", HOUR, 0),
    ],
)
def test_times_that_are_counts(read, head, origin, unit, first):
    text = table(f"{head},hs", lambda t, i: f"{first + (t - pd.Timestamp(origin)) / unit:.6f},{HS[i]}")
    assert_holds(read(text))


def test_a_count_of_unknown_meaning_needs_its_unit(read):
    text = table("time,hs", "{i},{hs}")
    with refused("plain numbers.*--unit time="):
        read(text)
    assert_holds(read(text, units={"time": "hours since 2020-03-11"}))


def test_a_span_of_time_is_not_an_offset_from_utc(read):
    with refused("look like spans"):
        read(table("time,hs", lambda t, i: f"{t:%F %R}-{t + HOUR:%R},1"))


def test_hour_24_is_the_next_midnight(read):
    assert_holds(read(table("date,hour,hs", lambda t, i: f"{t:%F},{t.hour + 1},{HS[i]}")), TIMES + HOUR)


def test_the_columns_of_the_time_can_be_named(read):
    assert_holds(read(table("a,b,c,d,hs", "{t:%Y,%m,%d,%H},{hs}"), columns={"time": "a+b+c+d"}))
    two = table("from,to,hs", lambda t, i: f"{t - HOUR},{t},{HS[i]}")
    with refused("could each be the time.*--column time=from"):
        read(two)
    assert_holds(read(two, columns={"time": "to"}))


def test_a_column_named_for_a_variable_is_not_the_hour(read):
    days = pd.date_range("2020-01-01", periods=72)
    assert_holds(read(table("date,H", "{t:%F},{hs}", days), columns={"hs": "H"}), days)


def test_years_beyond_the_range_of_nanoseconds(read):
    record = read("time,hs\n9999-12-31T23:00,1\n10000-01-01T00:00,2\n")
    assert record["time"].values[1] == np.datetime64("10000-01-01")


@pytest.mark.parametrize("spelling", ["%d/%m/%Y", "%m/%d/%Y"])
def test_days_that_follow_each_other_settle_the_date_order(read, spelling):
    times = pd.date_range("2020-02-01", periods=72, freq="h")
    record = read(table("time,hs", f"{{t:{spelling} %H:%M}},{{hs}}", times))
    assert_holds(record, times)
    assert "only so do the days follow each other" in notes(record)


def test_an_open_date_order_is_settled_by_the_user_the_heading_or_the_other_files(read):
    times = pd.date_range("2020-03-12", periods=48, freq="h")
    row = "{t:%d/%m/%Y %H:%M},{hs}"
    twelfth, thirteenth = table("time,hs", row, times[:24]), table("time,hs", row, times[24:])
    with refused("line 2: '12/03/2020 00:00' could be 2020-03-12 or 2020-12-03.*--date-order dmy"):
        read(twelfth)
    assert_holds(read(twelfth, date_order="dmy"), times[:24], hs=HS[:24])
    assert read(twelfth, date_order="mdy")["time"].values[0] == np.datetime64("2020-12-03")
    assert_holds(read(twelfth.replace("time", "Date (dd/mm/yyyy)")), times[:24], hs=HS[:24])
    assert_holds(read(twelfth, thirteenth), times, hs=np.tile(HS[:24], 2))
    assert "The date order is dmy, as in the other files." in notes(read(twelfth, thirteenth))
    assert "The date order is dmy, as told." in notes(read(twelfth, date_order="dmy"))
    with refused("'13/03/2020 00:00' is not a date with the month first"):
        read(thirteenth, date_order="mdy")


def test_twelve_days_could_be_twelve_months(read):
    with refused("--date-order"):
        read(table("date,hs", "{t:%d/%m/%Y},{hs}", pd.date_range("2020-01-01", periods=12)))


@pytest.mark.parametrize("swapped", ["%m/%d/%Y %H:%M", "%Y-%d-%m %H:%M"])
def test_dates_that_a_spreadsheet_swapped_are_put_back(read, swapped):
    times = pd.date_range("2020-01-20", "2020-04-20", freq="6h")
    record = read(
        table("time,hs", lambda t, i: t.strftime("%d/%m/%Y %H:%M" if t.day > 12 else swapped) + ",1", times)
    )
    assert_holds(record, times, hs=1)
    assert "order of day and month changes" in warned(record)


@pytest.mark.parametrize(
    ("head", "suffix", "east"),
    [
        ("time", "+02:00", 2),
        ("time", "-0330", -3.5),
        ("time", " AEST", 10),
        ("Time (UTC+1)", "", 1),
        ("Time (UTC + 5.5)", "", 5.5),
        ("time_GMT-03:00", "", -3),
        ("Zeit [MEZ]", "", 1),
        ("Tid(norsk normaltid)", "", 1),
        ("time,Time zone", ",AEST", 10),
        ("time,UTC offset", ",-5", -5),
        ("time,", ",JST", 9),
        ("# Time zone: Asia/Tokyo\ntime", "", 9),
        ("# All times are AWST\ntime", "", 8),
        ("latitude,longitude,utc_offset_seconds\n54.5,10.2,7200\n\ntime", "", 2),
    ],
)
def test_zones_that_the_file_states(read, head, suffix, east):
    assert_holds(read(table(f"{head},hs", "{t}" + suffix + ",{hs}")), TIMES - east * HOUR)


@pytest.mark.parametrize(
    ("head", "suffix"),
    [
        ("Local time", ""),
        ("Time (AKST)", ""),
        ("Tijd (NL tijd)", ""),
        ("time", " EST"),
        ("# Time zone: Eastern\ntime", ""),
        ("time,timezone", ",ship"),
    ],
)
def test_a_local_time_of_unclear_zone_needs_the_option(read, head, suffix):
    text = table(f"{head},hs", "{t}" + suffix + ",{hs}")
    with refused("times are local.*--timezone"):
        read(text)
    assert_holds(read(text, timezone="UTC-5"), TIMES + 5 * HOUR)


def test_the_users_zone_overrules_a_heading_but_not_an_offset(read):
    record = read(table("Time (GMT),hs", "{t},{hs}"), timezone="UTC+1")
    assert_holds(record, TIMES - HOUR)
    assert "though the file says UTC" in warned(record)
    assert_holds(read(table("time,hs", "{t}Z,{hs}"), timezone="UTC+1"))


def local(start, freq="h", periods=72):
    utc = pd.date_range(start, periods=periods, freq=freq)
    return utc, utc.tz_localize("UTC").tz_convert("Europe/Oslo")


@pytest.mark.parametrize("start", ["2020-03-28 20:00", "2020-10-24 20:00"])
@pytest.mark.parametrize("freq", ["h", "10min"])
def test_clock_changes(read, start, freq):
    utc, oslo = local(start, freq)
    head, *rows = table("time,hs", "{t:%F %R},{hs}", oslo).splitlines(keepends=True)
    assert_holds(read("".join([head, *rows]), timezone="Europe/Oslo"), utc)
    assert_holds(read("".join([head, *rows[::-1]]), timezone="Europe/Oslo"), utc)
    assert_holds(read(table("time,hs", "{t},{hs}", oslo)), utc)
    assert_holds(read(table("time,zone,hs", "{t:%F %R,%Z},{hs}", oslo)), utc)


@pytest.mark.parametrize("freq", ["h", "3h"])
def test_a_clock_change_in_times_taken_as_utc_is_pointed_out(read, freq):
    assert "--timezone" in warned(read(table("time,hs", "{t:%F %R},{hs}", local("2020-10-23", freq)[1])))


def test_a_time_that_the_clocks_skipped_shows_the_zone_to_be_wrong(read):
    with refused("2020-03-29 02:00 did not occur in Europe/Oslo"):
        read(table("time,hs", "{t},{hs}", local("2020-03-28")[0]), timezone="Europe/Oslo")

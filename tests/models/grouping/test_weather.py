"""Waiting on weather in a visit's cost."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import metops
from tests import making
from tests.models.grouping import reference
from tests.models.grouping.cases import EXAMPLE, evaluated, job, part, system

WAITING = {"limits": "hs <= 2", "standby_rate": 500}


@pytest.fixture(scope="module")
def record():
    hours = np.arange(0, 4 * 8766, 3)
    seasons = 1 + 0.35 * np.cos(2 * np.pi * hours / 8766)
    return making.record(180, hs=making.persistent_hs(hours.size, memory=0.9) * seasons)


def monthly_waits(record, duration):
    return metops.find_windows(record, "hs <= 2", duration, confidence=False).by_month["mean"]


def test_each_visit_waits_for_a_window_of_its_own_length_at_its_date(record):
    study = system(part("A"), part("B", perfect=job(0.25, 50)), horizon="800d", start="1 Oct", **WAITING)
    actions = {"A": "2-2-", "B": "22--"}
    result = evaluated(study, [15, 121.5, 456.5, 600], record, actions=actions)
    long, short = monthly_waits(record, "24h"), monthly_waits(record, "6h")
    waits = [long[10], short[1] + (short[2] - short[1]) * 14.5 / 31, (long[12] + long[1]) / 2, 0]
    assert result.schedule()["date"].tolist() == ["16 Oct", "30 Jan", "31 Dec", "24 May"]
    assert result.schedule()["waiting_hours"].tolist() == approx(waits)
    table = {name: ["perfect" if cell == "2" else "nothing" for cell in row] for name, row in actions.items()}
    cost, availability, _ = reference.evaluate(study, [15, 121.5, 456.5, 600], actions=table)
    assert (result.cost, result.availability) == approx((cost + 500 * sum(waits) / 24, availability))


def test_a_minimum_window(record):
    result = evaluated(system(min_window="2d", **WAITING), [196], record)
    assert result.schedule()["waiting_hours"].tolist() == approx([monthly_waits(record, "2d")[7]])


def test_visits_move_out_of_winter():
    weather = {
        "weather": "era5_40.0N_72.5W_1990_2020.nc",
        "limits": "hs <= 1.5",
        "start": "1 Jul",
        "effort": 0.2,
    }
    fixed = weather | {"min_visits": 2, "max_visits": 2}
    comparison = metops.run_study(EXAMPLE, set=fixed, vary={"standby_rate": [0, 5000]})
    free, priced = (case.result.schedule() for case in comparison.cases)
    assert free["date"].str.contains("Dec|Jan|Feb").any()
    assert not priced["date"].str.contains("Dec|Jan|Feb").any()
    assert priced["waiting_hours"].sum() < free["waiting_hours"].sum() / 2


def test_a_record_must_cover_the_months_of_the_horizon(record):
    summer = record.sel(time=slice("2001-05-01", "2001-09-30"))
    with pytest.raises(metops.InputError, match="in January, February, March, April, October"):
        evaluated(system(**WAITING), [100], summer)
    result = evaluated(system(horizon="90d", start="1 Jun", **WAITING), [76], summer)
    assert result.schedule()["waiting_hours"].tolist() == approx([monthly_waits(summer, "24h")[8]])


def test_a_visit_that_never_gets_a_window(record):
    with pytest.raises(metops.InputError, match=r"never gets a window: hs <= 0\.1"):
        evaluated(system(**WAITING | {"limits": "hs <= 0.1"}), [100], record)


def test_a_long_wait_is_flagged():
    times = pd.date_range("2001", "2004-12-31", freq="D")
    closed = making.record(24 * 60, hs=np.where(times.month < 5, 5, 1))
    result = evaluated(system(**WAITING), [74, 150], closed)
    assert result.schedule()["waiting_hours"][1] / 24 == approx(46)  # from 16 March to 1 May
    assert any("visit 1 waits 46.0 days" in warning for warning in result.warnings)


def test_barred_dates_are_flagged(record):
    result = evaluated(system(limits="date outside 10 Apr..20 Apr", standby_rate=1), [100], record)
    assert any("barred date" in warning for warning in result.warnings)


def test_weather_and_limits_need_each_other(record):
    with pytest.raises(metops.InputError, match="need a record"):
        evaluated(system(**WAITING))
    with pytest.raises(metops.InputError, match="no effect without 'limits'"):
        evaluated(system(), record=record)


def test_a_shift_in_calm_weather_is_no_waiting_on_weather(tmp_path):
    calm = making.record(60, hs=np.linspace(0.5, 1, 2 * 8760))
    study = system(part(perfect=job(0.25, 50)), limits=["hs <= 2", "time in 06:00..18:00"], standby_rate=24)
    result = evaluated(study, [196], calm)
    # A 6 h visit can begin from 06:00 to 12:00. Starts at the other 17 hours wait 17, 16, ... 1 h.
    plan, expected = result.to_dict()["plans"][0], sum(range(18)) / 24
    for figures in (plan, plan["schedule"][0]):
        assert figures["calendar_waiting_hours"] == approx(expected)
        assert figures["weather_waiting_hours"] == approx(0, abs=1e-9)
    metops.write_report(result, tmp_path)
    assert "6 h on the calendar" in (tmp_path / "report.html").read_text("utf-8")


def test_a_storm_in_a_ban_belongs_to_the_calendar():
    times = pd.date_range("2001", "2004-12-31", freq="D")
    closed = making.record(24 * 60, hs=np.where(times.month < 5, 5, 1))
    study = system(limits=["hs <= 2", "date outside 1 Apr..20 Apr"], standby_rate=1)
    visit = evaluated(study, [74], closed).schedule().loc[1]
    # From 16 March to 1 May.
    assert visit["waiting_hours"] / 24 == approx(46)
    assert visit["calendar_waiting_hours"] / 24 == approx(20)
    assert visit["weather_waiting_hours"] / 24 == approx(26)


def test_a_wait_that_rests_on_heavy_censoring_says_so(record):
    broken = record.copy(deep=True)
    broken["hs"].values[np.arange(broken["hs"].size) % 40 < 4] = np.nan
    whole, gappy = (evaluated(system(**WAITING), [100], each) for each in (record, broken))
    assert whole.warnings == []
    assert any("meet a gap" in warning for warning in gappy.warnings)


def test_the_result_passes_on_what_its_weather_says(record):
    limits = ["hs <= table(hs 0:2 3:2)"]  # higher seas lie outside it
    result = evaluated(system(**WAITING | {"limits": limits}), [100], record)
    assert set() != set(result.weather.warnings()) <= set(result.warnings)
    assert result.weather.conventions().items() <= result.conventions.items()
    assert "Perfect" in result.conventions["foresight"]
    assert "Repairs do not wait" in result.conventions["method_limits"]


def test_heavy_censoring_is_judged_month_by_month(record):
    broken = record.copy(deep=True)
    broken["hs"].values[(np.arange(broken["hs"].size) % 40 < 4) & (record["time"].dt.month == 4).values] = (
        np.nan
    )
    warnings = evaluated(system(**WAITING), [100], broken).warnings
    assert any("start in April meet a gap" in warning for warning in warnings)

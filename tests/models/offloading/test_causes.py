"""Weather, the calendar and a tanker's turn are kept apart."""

import numpy as np
import pytest
from pytest import approx

import metops
from metops import InputError
from tests.making import persistent_hs, record, spells
from tests.models.offloading.test_offloading import RISER, TANKER, lost_hours, run

BY_DAY = "time in 06:00..18:00"
NEVER_FULL = {"capacity": 1e9, "mooring_time": "0"}


def waiting_hours(result, what):
    return (result.tankers[f"time.waiting {what}"] * result.by_month["known_hours"].sum()).tolist()


@pytest.mark.parametrize(("buoys", "turn"), [(1, 50), (2, 30)])
def test_a_tanker_is_not_on_weather_while_another_loads(buoys, turn):
    # The first moors at once and stays through 30 h in which the second could not. A storm of 10 h stops both.
    hs = spells((1, 1), (2.5, 30), (5, 10), (1, 19))
    tankers = [TANKER | NEVER_FULL, TANKER | NEVER_FULL | {"limits": "hs <= 2"}]
    result = metops.run_offloading(record(hs=hs), production_rate="10/h", buoys=buoys, tankers=tankers)
    assert waiting_hours(result, "on weather") == approx([10, 10])
    assert waiting_hours(result, "its turn") == approx([0, turn])


def test_waiting_for_a_parcel_through_a_storm_is_not_weather():
    result = run(spells((5, 100), (1, 10)), {"min_stock": 800}, storage=2000, transfer_rate="100/h")
    assert waiting_hours(result, "its turn") + waiting_hours(result, "on weather") == approx([80, 20])


def test_buoys_that_change_nothing_leave_the_tankers_downtime_as_it_is():
    """With no mooring time, a spare buoy only lets a tanker queue at it."""
    tankers = {"count": 3, "mooring_time": "0", "start_limits": "hs <= 2"}
    one, three = (run(persistent_hs(5000), tankers | {"limits": "hs <= 2"}, buoys=n) for n in (1, 3))
    assert one.tanker_downtime["weather"] > 0.1
    assert three.tanker_downtime.iloc[:3].tolist() == approx(one.tanker_downtime.iloc[:3].tolist())


# The storm lasts from noon until 08:00 the next day, so 12 of its 20 hours are at night.
STORM = spells((1, 12), (5, 20), (1, 16))


def test_a_stormy_night_is_the_calendars_for_a_tanker():
    result = run(STORM, NEVER_FULL | {"start_limits": BY_DAY})
    assert lost_hours(result) == approx(
        {"tanker waiting on the calendar": 18, "tanker waiting on weather": 8}
    )
    assert result.tanker_downtime[["total", "weather", "other"]].tolist() == approx(
        [26 / 48, 8 / 48, 18 / 48]
    )
    assert result.calendar_downtime().loc["all"].tolist() == approx([18 / 48] * 2)


@pytest.mark.parametrize(("part", "cause"), [("riser", "riser disconnected"), ("process", "process limits")])
def test_a_stormy_night_is_the_calendars_for_the_riser_and_the_process(part, cause):
    result = run(STORM, NEVER_FULL | {"limits": []}, **{part: {"limits": "hs <= 4", "start_limits": BY_DAY}})
    assert lost_hours(result) == approx({f"{part} waiting on the calendar": 12, cause: 8})
    assert result.production_downtime[["weather", "other"]].tolist() == approx([8 / 48, 12 / 48])
    assert result.calendar_downtime("month").loc[1].tolist() == approx([12 / 48, 0])
    with pytest.raises(InputError, match="by='month'"):
        result.calendar_downtime("week")


def test_a_storm_takes_nothing_from_a_ban_on_tankers():
    result = run(STORM, NEVER_FULL | {"limits": BY_DAY}, riser={"limits": "hs <= 4"})
    assert lost_hours(result) == approx({"tanker waiting on the calendar": 24, "riser disconnected": 8})


@pytest.mark.parametrize("limit", [BY_DAY, "daylight", "weekday in Mon..Fri", "date outside 10 Jan..20 Jan"])
def test_perfect_weather_loses_nothing_to_weather(limit):
    part = {"limits": ["hs <= 3", limit]}
    result = run(np.ones(800), part | {"count": 2}, riser=part, process=part, position=(58, 0))
    assert result.production_downtime["weather"] == result.tanker_downtime["weather"] == 0
    assert not any("weather" in cause for cause in lost_hours(result))
    assert (result.calendar_downtime() > 0.05).all(axis=None)


def test_the_report_shows_the_calendar_only_where_there_is_one(tmp_path):
    pages = {}
    for name, limits in (("by day", BY_DAY), ("any time", [])):
        result = run(STORM, NEVER_FULL | {"start_limits": limits}, riser=RISER | {"limits": "hs <= 9"})
        metops.write_report(result, tmp_path / name)
        pages[name] = (tmp_path / name / "report.html").read_text("utf-8")
    assert "16.7% weather, 37.5% calendar, 0.0% other" in pages["by day"]
    assert "Tanker calendar" in pages["by day"]
    assert not any(
        words in pages["any time"] for words in ("% calendar", "Tanker calendar", "on the calendar")
    )

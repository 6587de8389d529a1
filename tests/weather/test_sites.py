"""Several sites on one clock, against a calculation made minute by minute."""

import numpy as np
import pytest

from metops import InputError
from metops.core.clock import HOUR, MINUTE
from metops.forecasts.alpha import Alpha
from metops.forecasts.trend import Foreseen
from metops.models.weather import prepare_weather
from metops.vessels.fleet import VesselSettings
from metops.weather.limit_syntax import parse_limit
from metops.weather.limits import bind_site
from tests.making import record

ORIGIN = np.datetime64("2001-01-01", "ms")
START = int(ORIGIN.astype("int64"))


def at(site, *texts):
    return bind_site(map(parse_limit, texts), site)


def prepared(main, limits, sites, **settings):
    keyed = {("limits", index): limit for index, limit in enumerate(limits)}
    return prepare_weather(main, keyed, VesselSettings(max_gap="0h", **settings), sites=sites)


def hours(intervals):
    return [
        ((a - START) / HOUR, (b - START) / HOUR) for a, b in zip(intervals.start, intervals.end, strict=True)
    ]


def with_gaps(rng, size):
    values = rng.integers(1, 5, size).astype(float)
    values[rng.random(size) < 0.08] = np.nan
    return values


def by_minute(values, first, step, minutes):
    """The sample that holds in each minute, or NaN outside the record."""
    inside = range(first, first + len(values) * step)
    return np.array([values[(minute - first) // step] if minute in inside else np.nan for minute in minutes])


@pytest.mark.parametrize("seed", range(12))
def test_two_sites_equal_a_calculation_by_the_minute(seed):
    rng = np.random.default_rng(seed)
    step, port_step = (int(each) for each in rng.choice([10, 25, 60, 180], 2, replace=False))
    port_first = int(rng.integers(-600, 600))
    hs = with_gaps(rng, 3600 // step)
    port_hs, port_wind = (with_gaps(rng, (2400 + 200 * seed) // port_step) for _ in range(2))
    # Neither site's unused variable may count, although the other site uses one of that name.
    field = record(step, hs=hs, wind=with_gaps(rng, hs.size))
    port = record(
        port_step, ORIGIN + np.timedelta64(port_first, "m"), hs=port_hs, wind=port_wind, tp=port_hs[::-1]
    )
    limits = [*at(None, "hs <= 3"), *at("port", "hs <= 2", "wind < 4", "time in 06:10..20:00")]
    weather = prepared(field, limits, {"port": port, "unused": record(start="1990-01-01", hs=[1, 1])})

    minutes = np.arange(-700, 5500)
    field_hs = by_minute(hs, 0, step, minutes.tolist())
    quay_hs, quay_wind = (
        by_minute(each, port_first, port_step, minutes.tolist()) for each in (port_hs, port_wind)
    )
    known = ~np.isnan(field_hs + quay_hs + quay_wind)
    holds = [field_hs <= 3, quay_hs <= 2, quay_wind < 4, (minutes % 1440 >= 370) & (minutes % 1440 < 1200)]

    times = START + minutes * MINUTE
    port_last = port_first + port_hs.size * port_step
    shared = [first for first in range(0, 3600, step) if port_first < first + step and first < port_last]
    assert (weather.start, weather.end) == (START + shared[0] * MINUTE, START + (shared[-1] + step) * MINUTE)
    assert weather.step == step * MINUTE
    assert known.any()
    assert (weather.known.contains(times) == known).all()
    assert weather.known_sample_times().tolist() == times[known & (minutes % step == 0)].tolist()
    for chosen in ([0], [1], [2], [3], [0, 1], [0, 1, 2, 3]):
        calms = weather.calms(limits[index] for index in chosen)
        expected = known & np.all([holds[index] for index in chosen], axis=0)
        assert (calms.contains(times) == expected).all()
        assert calms.total == expected.sum() * MINUTE


def test_daylight_is_that_of_the_limits_own_site():
    # Tromsø has no sunrise on 1 January, and McMurdo Station no sunset.
    south = record(hs=[1, 1]).assign_coords(latitude=-77.85, longitude=166.67)
    here, there = *at(None, "daylight"), *at("south", "daylight")
    weather = prepared(record(hs=np.ones(48)), [here, there], {"south": south}, position=(69.65, 18.96))
    assert hours(weather.calms([here])) == []
    assert hours(weather.calms([there])) == [(0, 48)]
    assert {"daylight", "daylight at south"} <= weather.conventions().keys()


def test_each_site_derives_variables_from_its_own_record():
    limits = [*at(None, "heave <= 1"), *at("port", "heave <= 1", "hs_in_6h <= 3")]
    sites = {"port": record(180, hs=[3, 1, 2])}
    weather = prepared(
        record(hs=[1] * 4 + [3] * 5), limits, sites, vessel={"curves": {"heave": {"factor": 0.5}}}
    )
    assert [hours(weather.calms([limit])) for limit in limits] == [[(0, 4)], [(3, 9)], [(0, 6)]]
    assert weather.summary()["variables"] == [
        "hs",
        "heave",
        "hs at port",
        "heave at port",
        "hs_in_6h at port",
    ]
    assert weather.trace("hs at port", START, START + 4 * HOUR).to_dict() == {0: 3, 3: 1, 6: 2}


def test_forecast_rules_keep_a_limits_site_and_use_its_step():
    (limit,) = at("port", "hs <= 3")
    foreseen = Foreseen(variable=limit.variable, limit=limit, step=HOUR, ahead=3 * HOUR, history=3 * HOUR)
    lowered = Alpha(factor=0.5).lowered(limit, HOUR)
    weather = prepared(record(hs=np.full(9, 9)), [limit], {"port": record(180, hs=[1, 2.5, 2.5])})
    assert hours(weather.calms([foreseen])) == [(0, 3), (6, 9)]  # the rise from 1 to 2.5 foretells 4
    assert hours(weather.calms([lowered])) == [(0, 3)]


@pytest.mark.parametrize("text", ["hs <= 2", "daylight"])
def test_an_unknown_site_is_named_with_the_nearest(text):
    with pytest.raises(InputError, match=r"limits.0: the study has no site 'prot'.\nDid you mean 'port'\?"):
        prepared(record(hs=[1, 1]), at("prot", text), {"port": record(hs=[1, 1])})


def test_a_variable_is_not_borrowed_from_another_site():
    with pytest.raises(InputError, match="the record at port has no wind; it has hs"):
        prepared(record(wind=[1, 1]), at("port", "wind <= 9"), {"port": record(hs=[1, 1])})

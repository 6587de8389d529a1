"""Limits on the tide, against closed forms and against UTide's own reconstruction at every few seconds."""

import numpy as np
import pandas as pd
import pytest
import utide

import metops
from metops.core.clock import DAY, HOUR, MINUTE, SECOND, YEAR
from metops.core.errors import InputError
from metops.core.intervals import Intervals
from metops.weather.calendar_limits import on_calendar
from metops.weather.limit_syntax import parse_limit
from metops.weather.limits import bind_site
from metops.weather.settings import WeatherSettings
from metops.weather.sites import Derived, Provider, SiteSource
from metops.weather.study_weather import Weather
from metops.weather.tide_constituents import LATITUDE
from metops.weather.tide_loading import load_curve
from metops.weather.tides import Tide, bind_tide
from metops.weather.variables import Variable
from tests.making import record, write_csv

# S2 is cos(30° × hours - phase) in UTC, to within 0.3 % and half a minute: high water is at 03:00 and 15:00.
SOLAR = {"constants": {"S2": [2, 90]}}
NAMES = ["M2", "S2", "N2", "K2", "K1", "O1", "P1", "L2", "M4", "MS4", "2MS6", "MF"]
SIZES = np.array([2, 0.7, 0.4, 0.2, 0.5, 0.4, 0.15, 0.1, 0.2, 0.1, 0.05, 0.05])


def random_constants(seed, names=NAMES):
    rng = np.random.default_rng(seed)
    return {
        name: [size * rng.uniform(0.3, 1), rng.uniform(0, 360)]
        for name, size in zip(NAMES, SIZES, strict=True)
        if name in names
    }


def by_utide(constants, times, mean=0.0):
    """Its reconstruction from these constants, which are put in the place of those of a dummy fit."""
    hours = np.arange(100).astype("datetime64[h]")
    options = {"trend": False, "conf_int": "none", "verbose": False}
    fit = utide.solve(hours, np.arange(100.0), lat=LATITUDE, constit=list(constants), **options)
    fit.A, fit.g = np.array([constants[name] for name in fit.name]).T
    fit.mean = mean
    return utide.reconstruct(np.asarray(times).astype("datetime64[ms]"), fit, verbose=False).h


def where_met(limit, tide, weather=None):
    limit = parse_limit(limit)
    weather = record(180, hs=[1] * 16) if weather is None else weather
    weather = Weather(weather, {(): limit}, WeatherSettings(tide=tide))
    return weather.calms([limit]), weather


def hours_of(limit, tide):
    calms, weather = where_met(limit, tide)
    return (np.c_[calms.start, calms.end][:2].ravel() - weather.start) / HOUR


def assert_same_to_a_minute(found, reference):
    """Where the tide only grazes a limit, a stretch of a minute or two may be in one and not in the other."""
    assert len(reference) > 2
    assert ((found - reference) | (reference - found)).lengths.max(initial=0) <= MINUTE


@pytest.mark.parametrize(
    ("limit", "expected"),
    [
        ("tide >= 1", [1, 5, 13, 17]),
        ("tide >= 100 cm", [1, 5, 13, 17]),
        ("tide in -1..1", [0, 1, 5, 7]),
        ("tide falling", [3, 9, 15, 21]),
        ("tide rising", [0, 3, 9, 15]),
        ("tide in HW-2h..HW+30min", [1, 3.5, 13, 15.5]),
        ("tide in lw .. lw + 1.5h", [9, 10.5, 21, 22.5]),
        ("current <= 1", [0, 1, 5, 7]),
    ],
)
def test_gates_open_between_the_samples(limit, expected):
    assert hours_of(limit, {"level": SOLAR, "stream": SOLAR}) == pytest.approx(expected, abs=1.01 / 60)
    assert parse_limit(str(parse_limit(limit))) == parse_limit(limit)


def test_unit_zone_and_mean():
    level = {"constants": {"S2": [200, 120]}, "unit": "cm", "timezone": "UTC+1", "mean": "300 cm"}
    assert hours_of("tide >= 4", {"level": level}) == pytest.approx([1, 5, 13, 17], abs=1.01 / 60)


def test_a_double_high_water_counts_once():
    """With S4 against it, the tide has humps at 01:37 and 04:23, of which K1 raises one."""
    tide = {"level": {"constants": {"S2": [2, 90], "S4": [0.67, 0], "K1": [0.2, 0]}}}
    weather = record(hs=[1] * 240)
    assert len(where_met("tide falling", tide, weather)[0]) >= 40
    assert len(where_met("tide in HW..HW+10min", tide, weather)[0]) == 20


@pytest.mark.parametrize("seed", range(6))
def test_a_level_agrees_with_utide_to_a_minute_in_any_century(seed):
    rng, constants = np.random.default_rng(seed), random_constants(seed)
    start = f"{rng.integers(1900, 3000)}-03-0{seed + 1}T0{seed}:10"
    weather = record(int(rng.choice([30, 60, 180])), start, hs=[1] * 400)
    weather = weather.isel(time=weather.time < weather.time[0] + np.timedelta64(3, "D"))
    level = round(rng.uniform(0.6, 1.4), 2)
    found, site = where_met(f"tide >= {level}", {"level": {"constants": constants, "mean": 1}}, weather)
    step = 30 * SECOND
    heights = by_utide(constants, np.arange(site.start, site.end, step) + step // 2, mean=1)
    assert_same_to_a_minute(found, Intervals.from_mask(heights >= level, site.start, step))
    assert site.values["tide"] == pytest.approx(by_utide(constants, site.site.sample_times(), 1), abs=1e-3)


def test_a_long_record_has_no_seams():
    (gate,) = bind_tide([parse_limit("tide >= 0")], tide := Tide(level={"constants": {"M2": [1, 0]}}))
    opens = gate.holds_on(load_curve(tide, "tide", 0), 990 * YEAR, 995 * YEAR).start[1:]
    assert np.abs(np.diff(opens) - 12.4206012 * HOUR).max() <= MINUTE


@pytest.mark.parametrize("seed", range(3))
def test_a_turning_stream_and_the_winds_drift_add_as_vectors_by_the_minute(seed):
    rng = np.random.default_rng(seed)
    east, north = random_constants(seed, ["M2", "K1"]), random_constants(seed + 9, ["M2", "K1"])
    wind, wind_dir = rng.uniform(0, 25, 16), rng.uniform(0, 360, 16)
    step, start = 30 * SECOND, 11323 * DAY
    times = start + np.arange(0, 2 * DAY, step) + step // 2
    sample = (times - start) // (3 * HOUR)
    drift = -0.02 * wind * np.array([np.sin(np.radians(wind_dir)), np.cos(np.radians(wind_dir))])
    speed = np.hypot(by_utide(east, times) + drift[0, sample], by_utide(north, times) + drift[1, sample])
    level = round(float(np.median(speed)), 2)

    weather = record(180, hs=[1] * 16, wind=wind, wind_dir=wind_dir)
    tide = {"stream": {"constants": {name: east[name] + north[name] for name in east}}}
    result = metops.run_operation(
        weather, [{"duration": "10min", "limits": f"current <= {level}"}], tide=tide
    )
    found = result.weather.calms(result.weather.limits)
    assert_same_to_a_minute(found, Intervals.from_mask(speed <= level, start, step))


def test_a_table_over_the_tide_joins_its_minutes_to_the_samples():
    weather = record(180, hs=[2, 1, 9, 9])
    calms, site = where_met("hs <= table(tide -3:-2 3:4)", {"level": SOLAR}, weather)
    assert np.r_[calms.start, calms.end] - site.start == pytest.approx([HOUR, 6 * HOUR], abs=MINUTE)


@pytest.mark.parametrize("forecast", ["perfect", "trend"])
@pytest.mark.parametrize(("duration", "can_be_done"), [("2.5h", False), ("119min", True)])
def test_a_task_needs_its_whole_duration_of_slack_water(duration, can_be_done, forecast):
    """A 2 kn sinusoid is under 0.5 m/s for asin(0.5 / 1.029) / π × 12.42 h = 2.006 h."""
    sea = {"tide": {"speed": "2 kn", "direction": 40}, "wind_driven_current": 0}
    tasks = [{"duration": duration, "limits": "current <= 0.5 m/s", "forecast": forecast}]
    elapsed = metops.run_operation(record(hs=[1] * 500), tasks, sea=sea, confidence=False).elapsed_hours
    assert elapsed["max"] < 6.21 + 2 if can_be_done else elapsed["censored"] == 500


def test_only_limits_on_the_pure_tide_go_on_the_calendar():
    limits = bind_site(map(parse_limit, ["tide in 0..1 m", "current <= 1", "hs <= 2"]), "port")

    def known_ahead(tide, **keys):
        return [(str(limit), limit.site) for limit in on_calendar(bind_tide(limits, tide, **keys))]

    both = Tide(level=SOLAR, stream=SOLAR)
    assert known_ahead(both) == [("tide in 0..1 m", "port")]
    assert known_ahead(both, wind_drift=False) == [("tide in 0..1 m", "port"), ("current <= 1", "port")]
    assert known_ahead(None) == known_ahead(Tide(speed=1), wind_drift=False) == []


@pytest.mark.parametrize("forecast", ["perfect", "trend", "alpha"])
def test_a_ports_gate_is_the_calendars_and_no_forecast_moves_it(forecast):
    """The level passes 1 m from 01:00 to 05:00, and the stream is within 1 m/s from 02:00 to 04:00."""
    tide = {"level": SOLAR, "stream": {"constants": {"S2": [2, 0]}}}
    task = {
        "site": "port",
        "duration": "110min",
        "limits": ["tide >= 1", "current <= 1"],
        "forecast": forecast,
    }
    keys = {"sites": {"port": {"tide": tide}}, "sea": {"wind_driven_current": 0}}
    result = metops.run_operation(record(180, hs=[1] * 80), [task], **keys)
    assert result.runs["elapsed_hours"][:2].tolist() == pytest.approx([2 + 11 / 6, 11 + 11 / 6], abs=0.02)
    assert {row["category"] for row in result.to_dict()["lost_by_cause"] if row["hours"]} == {"calendar"}


def test_a_site_has_only_its_own_tide():
    weather, tide = record(hs=[1] * 24), Tide(level=SOLAR)
    at_port = bind_site([parse_limit("tide >= 1")], "port")
    (gate,) = bind_tide(at_port, tide)
    found = Weather(weather, {(): gate}, WeatherSettings(), {"port": SiteSource(weather, tide=tide)})
    assert found.calms([gate]).total == pytest.approx(8 * HOUR, abs=2 * MINUTE)
    assert "Surge is not included" in found.conventions()["tidal_level at port"]
    for limit in (*at_port, parse_limit("tide rising").at_site("port")):
        with pytest.raises(InputError, match="the site a 'tide'"):
            Weather(weather, {(): limit}, WeatherSettings(tide=tide), {"port": weather})


def test_a_records_own_columns_give_way_only_to_a_harmonic_tide():
    weather = record(hs=[1] * 24, tide=[5] * 24, current=[0.1] * 24)
    assert where_met("tide >= 1", {"speed": 2}, weather)[0].total == DAY
    assert where_met("current <= 1", {"speed": 2}, weather)[0].total == DAY
    for limit in ("tide >= 1", "current <= 1"):
        calms, site = where_met(limit, {"level": SOLAR, "stream": SOLAR}, weather)
        assert calms.total == pytest.approx(8 * HOUR, abs=4 * MINUTE)
        assert any("The record's own" in text for text in site.assumptions.values())
        assert site.warnings() == []


@pytest.mark.parametrize(("minutes", "warns"), [(10, False), (60, True)])
def test_a_variable_that_is_made_from_the_tide_warns_of_coarse_samples(minutes, warns):
    class Depth(Provider):
        def derive(self, variable, needed_by):
            if variable.name == "depth":
                return Derived(self.site.series(Variable("tide"), needed_by) + 8, "m")
            return None

    limits, settings = {(): parse_limit("depth >= 9")}, WeatherSettings(tide={"level": SOLAR})
    weather = Weather(record(minutes, hs=[1] * 99), limits, settings, providers=[Depth])
    assert any("depth sees tide only every 1h" in text for text in weather.warnings()) == warns


def gauge(path, days, constants, noise=0.0):
    times = np.datetime64("2015-01-01T00") + np.arange(24 * days)
    levels = by_utide(constants, times, 3) + np.random.default_rng(0).normal(0, noise, times.size)
    pd.DataFrame({"level (cm)": 100 * levels}, pd.Index(times + 2, name="time")).to_csv(path)
    return {"record": path, "timezone": "UTC+2"}


def test_a_fit_predicts_another_decade_and_states_its_residual(tmp_path):
    constants = random_constants(1)
    level = gauge(tmp_path / "gauge.csv", 200, constants, noise=0.1)
    _, weather = where_met("tide >= 3", {"level": level}, record(start="2031-05-01", hs=[1] * 400))
    assert weather.values["tide"] == pytest.approx(
        by_utide(constants, weather.site.sample_times(), 3), abs=0.05
    )
    residual = weather.conventions()["tidal_level"].partition("RMS residual is ")[2]
    assert float(residual.split()[0]) == pytest.approx(0.1, rel=0.05)
    assert weather.warnings() == []
    assert [file["path"] for file in weather.inputs] == [str(tmp_path / "gauge.csv")]


def test_a_short_record_warns_and_infers_what_it_cannot_separate(tmp_path):
    constants = {"M2": [2, 30], "S2": [1, 70], "K2": [0.272, 70]}
    _, weather = where_met("tide >= 3", {"level": gauge(tmp_path / "month.csv", 35, constants)})
    assert "too short to separate K2 and P1" in weather.warnings()[0]
    assert weather.values["tide"] == pytest.approx(
        by_utide(constants, weather.site.sample_times(), 3), abs=0.01
    )
    _, weather = where_met("tide >= 3", {"level": gauge(tmp_path / "week.csv", 7, constants)})
    assert "too short to separate S2, N2" in weather.warnings()[0]
    with pytest.raises(InputError, match="no tide can be fitted to 24 values"):
        where_met("tide >= 3", {"level": gauge(tmp_path / "day.csv", 1, constants)})


def test_codes_for_missing_levels_are_not_fitted(tmp_path):
    constants = {"M2": [2, 30]}
    level = gauge(path := tmp_path / "gauge.csv", 30, constants)
    table = pd.read_csv(path)
    table.iloc[100:130, 1] = -32767
    table.to_csv(path, index=False)
    _, weather = where_met("tide >= 3", {"level": level})
    assert weather.values["tide"] == pytest.approx(
        by_utide(constants, weather.site.sample_times(), 3), abs=0.01
    )


def test_a_column_that_never_changes_is_not_fitted(tmp_path):
    path = write_csv(tmp_path / "gauge.csv", record(level=[7] * 99))
    with pytest.raises(InputError, match="never change"):
        where_met("tide >= 3", {"level": {"record": path}})


def test_a_stream_is_fitted_to_a_current_meter(tmp_path):
    east, north = {"M2": [1, 30], "O1": [0.1, 0]}, {"M2": [0.5, 80], "O1": [0.2, 200]}

    def velocity(times):
        return by_utide(east, times, 0.1), by_utide(north, times, -0.2)

    u, v = velocity(np.datetime64("2015-01-01T00") + np.arange(800))
    meter = record(
        start="2015-01-01", current=100 * np.hypot(u, v), current_dir=np.degrees(np.arctan2(u, v)) % 360
    )
    tide = Tide(stream={"record": write_csv(tmp_path / "meter.csv", meter), "unit": "cm/s"})
    curve = load_curve(tide, "current", 0)
    u, v = velocity(np.arange(100) * HOUR)
    found = curve.sampled(0, HOUR, 100) * np.exp(-1j * np.radians(curve.direction))
    assert found == pytest.approx(v - 1j * u, abs=0.005)


def test_a_study_file_finds_its_constants_beside_it(tmp_path, cli):
    write_csv(tmp_path / "site.csv", record(180, hs=[1] * 80))
    (constants := tmp_path / "port.csv").write_text("name,amplitude (m),phase (UTC)\nS2,2,90\n")
    text = "kind: operation\nweather: site.csv\ntide: port.csv\ntasks: [{duration: 3.9h, limits: tide >= 1}]"
    (study := tmp_path / "study.yaml").write_text(text)
    result = cli("run", study, "--json").json
    assert result["elapsed_hours"]["min"] == pytest.approx(4.9, abs=0.02)
    assert str(constants) in [file["path"] for file in result["inputs"]]
    for tide, share in ((constants, 1 / 3), ("{level: {constants: {S2: [1, 0]}, mean: 1}}", 1 / 2)):
        flags = "--limit", "tide>=1", "--duration", "1h", "--tide", tide, "--json"
        found = cli("windows", tmp_path / "site.csv", *flags).json["workable_fraction"]
        assert found == pytest.approx(share, abs=0.003)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"tide": {"level": SOLAR}, "sea": {"tide": {"speed": 1}}}, "has a 'tide' too"),
        ({"tide": {"direction": 40}}, "'level', 'stream' or 'speed' is missing"),
        ({"tide": {"stream": SOLAR, "speed": 1}}, "has a 'stream' too"),
        ({"tide": {"stream": SOLAR, "period": "12h"}}, "belongs to a 'speed'"),
        ({"tide": {"level": SOLAR | {"unit": "kn"}}}, "cannot be converted to m"),
        ({"tide": {"level": SOLAR | {"record": "gauge.csv"}}}, "both 'constants' and a 'record'"),
        ({"tide": {"level": SOLAR | {"timezone": "Europe/Oslo"}}}, "offset that the source uses all year"),
        ({"tide": {"level": {"constants": {"M2": [1]}}}}, r"M2.*Give \[amplitude, phase\]"),
        ({"tide": {"level": {"constants": {"M2": [175, 59]}}}}, "175 m does not occur"),
        ({"tide": {"level": {"constants": {"M2": [1, 0, 1, 90]}}}}, "no east and north"),
        ({"tide": {"level": {"constants": {"LAM2": [1, 0], "LDA2": [1, 0]}}}}, "given twice"),
        ({"tide": {"speed": 1}}, r"tide: \{level: constants.csv\}"),
    ],
)
def test_faults(keys, message):
    with pytest.raises(InputError, match=f"(?s){message}"):
        metops.run_operation(record(hs=[1] * 9), [{"duration": "1h", "limits": "tide >= 1"}], **keys)

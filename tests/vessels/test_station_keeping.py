"""Mean forces against sums made by hand, and curves against Hs."""

import numpy as np
import pytest

from metops import InputError, run_operation
from tests.making import record
from tests.vessels.fixtures import responses

KEEPING = {
    "capacity": {"front": 900, "side": 500},
    "wind_area": {"front": 400, "side": 1200},
    "current_area": {"front": 100, "side": 500},
    "wave_drift": {"front": 30, "side": 120},
}
STILL_WATER = {"wind_driven_current": 0}


def use(heading, sea=None, keeping=None, **weather):
    described = {"heading": heading, "station_keeping": KEEPING | (keeping or {})}
    return responses(described, "station_keeping", sea, **weather)[0]["station_keeping"]


def wind_force(speed, area):
    return 0.5 * 1.226 * area * speed**2 / 1000


def current_force(speed, area):
    return 0.5 * 1025 * area * speed * abs(speed) / 1000


@pytest.mark.parametrize(("heading", "side"), [("weathervane", "front"), ("beam", "side")])
def test_loads_in_line_add_up(heading, side):
    of = {name: sides[side] for name, sides in KEEPING.items()}
    force = (
        wind_force(15, of["wind_area"]) + current_force(0.6, of["current_area"]) + of["wave_drift"] * 3**2 / 8
    )
    assert use(heading, hs=3, wind=15, current=0.6) == pytest.approx(100 * force / of["capacity"])


def test_loads_from_their_own_directions():
    """Bow to the east: the waves come from ahead, the wind from the north, and the current runs to the north."""
    found = use(90, hs=4, wave_dir=90, wind=20, wind_dir=0, current=0.5, current_dir=0)
    across = wind_force(20, 1200) - current_force(0.5, 500)
    assert found == pytest.approx(100 * np.hypot(30 * 4**2 / 8 / 900, across / 500))


def test_the_capacity_between_front_and_side_is_an_ellipse():
    expected = 100 * wind_force(20, 1) * np.hypot(400 * np.cos(np.pi / 6) / 900, 1200 * 0.5 / 500)
    assert use("30 off bow", hs=0, wind=20, current=0) == pytest.approx(expected)


def test_wind_and_current_follow_hs_where_the_record_lacks_them():
    wind = np.sqrt(9.81 * 4 / 0.21) / 1.075  # of a fully developed sea
    force = wind_force(wind, 1200) + current_force(0.02 * wind, 500) + 120 * 4**2 / 8
    assert use("beam", hs=4) == pytest.approx(100 * force / 500, rel=0.001)


def test_the_tide_is_a_sinusoid_with_and_against_the_waves():
    tide = 2 * 1852 / 3600 * np.sin(2 * np.pi * np.arange(60) / 12.42)
    force = wind_force(10, 1200) + current_force(tide, 500) + 120 * 2**2 / 8
    found = use("beam", STILL_WATER | {"tide": {"speed": "2 kn"}}, hs=[2] * 60, wind=10)
    assert found == pytest.approx(100 * np.abs(force) / 500)


def test_a_tide_along_its_own_axis():
    sea = STILL_WATER | {"tide": {"speed": 1, "period": "12h", "direction": 90}}
    found = use("weathervane", sea, hs=[0] * 4, wind=0, wave_dir=0)
    assert found[[0, 3]] == pytest.approx([0, 100 * current_force(1, 500) / 500])


def test_drift_by_period_is_an_integral_over_the_spectrum():
    omega, peak = np.linspace(0.2, 12, 20_000), 2 * np.pi / 9
    spectrum = 5 / 16 * 3**2 * peak**4 / omega**5 * np.exp(-1.25 * (peak / omega) ** 4)
    force = 2 * np.trapezoid(np.interp(2 * np.pi / omega, [5, 12], [200, 10]) * spectrum, omega)
    drift = {"wave_drift": {"front": 0, "side": {5: 200, 12: 10}}}
    assert use("beam", {"gamma": 1}, drift, hs=3, tp=9, wind=0) == pytest.approx(100 * force / 500, rel=0.002)


def test_station_keeping_meets_slack_water_at_the_samples():
    """The current has at most a quarter of its peak force for 3 samples round each slack."""
    keeping = KEEPING | {"capacity": current_force(1, 500)}
    options = {
        "vessel": {"heading": "beam", "station_keeping": keeping},
        "sea": {"tide": {"speed": 1, "period": "12h"}},
    }
    tasks = [{"duration": "3h", "limits": "station_keeping <= 25"}]
    result = run_operation(record(hs=[0] * 24, wind=[0] * 24), tasks, **options)
    assert list(result.runs["elapsed_hours"][:7]) == [8, 7, 6, 5, 4, 3, 8]
    assert "only at the samples" in result.conventions["tide_in_station_keeping"]
    coarse = run_operation(record(180, hs=[0] * 24), tasks, **options)
    assert any("too coarse to follow a tide" in warning for warning in coarse.warnings)


def test_no_capacity_is_an_error():
    with pytest.raises(InputError, match="capacity is zero"):
        use("beam", keeping={"capacity": 0}, hs=1)


def test_a_curve_is_linear_and_goes_on_rising():
    found, doubts = responses({"curves": {"tension": {"points": {1: 10, 2: 30, 4: 40}}}}, hs=[0.5, 1.5, 3, 6])
    assert found["tension"] == pytest.approx([10, 20, 35, 50])
    assert "In 1 sample Hs is above 4 m" in doubts


def test_a_curve_can_forbid_a_band_of_hs():
    curves = {"surge": {"points": {0: 0, 2: 3, 3: 1, 6: 4}}}
    weather = record(hs=[1, 2, 2, 3, 3.5, 5, 1])
    result = run_operation(weather, [{"duration": "1h", "limits": "surge <= 2"}], curves=curves)
    assert list(result.runs["elapsed_hours"]) == [1, 3, 2, 1, 1, 2, 1]


def test_scatter_is_normal_and_seeded():
    described = {"curves": {"heave": {"factor": 0.5, "cov": 0.1}}}
    first, again, other = (responses(described, seed=seed, hs=[4] * 20_000)[0]["heave"] for seed in (1, 1, 2))
    assert (first.mean(), first.std(), (first > 2.2).mean()) == pytest.approx((2, 0.2, 0.1587), abs=0.006)
    assert (first == again).all()
    assert abs(np.corrcoef(first, other)[0, 1]) < 0.03


def test_wind_from_a_curve_gives_way_to_the_records():
    tasks = [{"duration": "1h", "limits": "wind <= 25 kn"}]
    curves = {"wind": {"factor": 12, "exponent": 0.5, "unit": "kn"}}
    derived = run_operation(record(hs=[4, 4.5, 1]), tasks, curves=curves)
    assert list(derived.runs["elapsed_hours"]) == [1, 2, 1]
    measured = run_operation(record(hs=[4, 4.5, 1], wind=[20, 3, 3]), tasks, curves=curves)
    assert list(measured.runs["elapsed_hours"]) == [2, 1, 1]
    assert "not used" in measured.conventions["wind"]

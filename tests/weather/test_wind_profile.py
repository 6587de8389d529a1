"""Wind at height and gusts against the published values of the Frøya model."""

import numpy as np
import pytest

from metops import InputError, find_windows, map_windows
from tests.grids import grid, seas
from tests.making import record
from tests.weather.limit_checks import operate, weather_of

# For a 1 h mean of 10 m/s at 10 m.
PUBLISHED = {"wind_100m": 12.078, "wind_10min": 10.630, "gust_3s": 12.494, "wind_100m_3s": 13.893}


def values(name, units=None, **columns):
    given = record(**{key: [value, value] for key, value in columns.items()})
    for key, unit in (units or {}).items():
        given[key].attrs["units"] = unit
    return weather_of(given, f"{name} <= 99").values[name][0]


@pytest.mark.parametrize(("name", "expected"), [*PUBLISHED.items(), ("wind_600s", 10.630), ("wind_10m", 10)])
def test_published_values(name, expected):
    assert values(name, wind=10) == pytest.approx(expected, abs=5e-4)


def test_the_records_own_heights_come_first():
    own = {"wind": 10, "wind_speed_50m": 11, "wind_speed_200m": 17}
    assert values("wind_50m", **own) == 11
    assert values("wind_100m", **own) == pytest.approx(14)  # halfway in the logarithm
    assert values("wind_201m", **own) == pytest.approx(17, abs=0.02)
    assert values("wind_100m_3s", **own) == pytest.approx(14 * 13.893 / 12.078, abs=2e-3)
    assert values("wind_100m", {"ws100": "kn"}, wind=10, ws100=36) == pytest.approx(18.52)
    assert values("gust_3s", wind=10, gust_3s=30) == 30
    assert values("wind_100m", wind=10, wind_100m_3s=30, wind_gust_100m=30) == pytest.approx(12.078, abs=5e-4)


def test_a_record_with_wind_only_aloft_is_brought_down():
    for name, expected in PUBLISHED.items():
        assert values(name, wind_speed_100m=12.078) == pytest.approx(expected, abs=1e-3)


def test_results_say_what_was_used_and_doubt_a_missing_unit():
    result = find_windows(record(wind=[10, 10], wind_speed_100m=[24, 24]), "gust_100m_3s <= 30 kn", "1h")
    assert "the record's wind_speed_100m" in result.conventions["gust_100m_3s"]
    assert any("wind_speed_100m has no unit" in text for text in result.warnings)


def test_faults():
    with pytest.raises(InputError, match=r"wind_100m in the limit .* needs 'wind'"):
        values("wind_100m", hs=1)
    with pytest.raises(InputError, match="beyond the wind profile"):
        values("wind_0m", wind=1)


def test_alpha_lowers_them_as_wind_and_compares_at_10_m():
    def lowered(ten_year_wind):
        rule = {"rule": "alpha", "ten_year_wind": ten_year_wind}
        return (
            operate(record(wind=[5] * 30), "gust_3s <= 12.494", forecast=rule).listed_tasks[0].limits[0].level
        )

    assert lowered(19.9) == pytest.approx(12.494 * 0.85)
    assert lowered(20.1) == pytest.approx(12.494 * 0.80)


def test_a_map():
    wind = 5 * seas(200, 3, 4)
    maps = map_windows(grid(wind=wind), "wind_100m_3s <= 13.893", "1h", waiting=False)
    assert maps.dataset["workable_fraction"].sortby("latitude", ascending=False).values == pytest.approx(
        np.mean(wind <= 10, axis=0)
    )
    assert "Frøya" in maps.conventions["wind_100m_3s"]

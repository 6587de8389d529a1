import numpy as np
import pytest
from pytest import approx

from metops import InputError, example_record, find_windows, run_spares, run_study
from tests import grids
from tests.making import record, spells
from tests.models.spares.fields import EXAMPLE, FIELD

FROM_WEATHER = FIELD | {"closure": None, "limits": "hs <= 2.6", "min_window": "10d", "simulate": False}
IN_STUDY = {"closure": None, "simulate": False}


def year(closed):
    """Daily, with a calm inside the closure that is too short to count."""
    return spells((1, 100), (4, 20), (1, 9), (4, closed - 29), (1, 265 - closed))


def test_the_closure_is_the_mean_of_the_years_longest():
    result = run_spares(record(1440, "2001-07-01", hs=np.r_[year(80), year(120)]), **FROM_WEATHER)
    assert result.to_dict()["record"]["closure_hours_by_year"] == {"2001/02": 80 * 24, "2002/03": 120 * 24}
    assert (result.closure_hours, result.stock, result.total_cost) == (2400, 5, approx(102.55e6))
    assert "only 2 whole years" in result.warnings[0]


def test_the_example_can_use_its_record():
    expected = find_windows(example_record(), "hs <= 2.6", "10d").longest_closure_hours
    assert run_study(EXAMPLE, set=IN_STUDY).closure_hours == approx(expected)


def test_a_given_closure_wins_and_a_record_that_disagrees_is_reported():
    result = run_spares(record(1440, "2001-07-01", hs=year(40)), **FROM_WEATHER | {"closure": "100d"})
    assert result.closure_hours == 2400
    assert "the record's is 40 days" in result.warnings[0]


def test_gaps_and_records_with_no_window_are_reported():
    hs = year(80)
    hs[110] = np.nan
    assert (
        "gaps in 1 of its 1 year" in run_spares(record(1440, "2001-07-01", hs=hs), **FROM_WEATHER).warnings[0]
    )
    stormy = run_spares(record(1440, "2001-07-01", hs=np.linspace(3, 5, 365)), **FROM_WEATHER)
    assert stormy.closure_hours == 8760
    assert "There is no window" in stormy.warnings[0]


def test_less_than_a_year_gives_no_closure():
    with pytest.raises(InputError, match="one whole year"):
        run_spares(record(1440, "2001-01-01", hs=year(80)), **FROM_WEATHER)


def test_a_grid_gives_the_mean_over_its_sea_and_a_typical_cell(tmp_path):
    hs = np.stack([year(60), year(90), year(150), np.full(365, np.nan)], axis=1).reshape(365, 2, 2)
    grid = grids.grid((0.25, -0.25), (2.0, 2.5), grids.hours(365, "2001-07-01", 24), swh=hs)
    on_disk = IN_STUDY | {"year_start": 7, "weather": grids.save(grid, tmp_path / "grid.nc")}
    for result in (run_spares(grid, **FROM_WEATHER, year_start=7), run_study(EXAMPLE, set=on_disk)):
        assert result.closure_hours == approx(2400)
        assert list(result.to_dict()["record"]["position"]) == [0.25, 2.5]
    assert run_study(EXAMPLE, set=on_disk | {"weather.at": [-0.25, 2]}).closure_hours == 150 * 24
    with pytest.raises(InputError, match="applies to one site"):
        run_study(EXAMPLE, set=on_disk | {"weather.scale.hs": 1.1})


def test_a_real_grid(samples):
    files = {"weather": str(samples / "era5-legacy" / "portugal_*.nc"), "weather.at": [39.5, -10]}
    assert run_study(EXAMPLE, set=IN_STUDY | files).closure_hours == approx(3457, abs=0.5)


def test_a_ban_inside_the_closure_belongs_to_the_calendar():
    # The storm runs from 9 October for 80 days. The calendar bars 25 of them, and leaves 5 too few for a window.
    bans = ["date outside 1 Nov..10 Nov", "date outside 16 Nov..30 Nov"]
    weather = record(1440, "2001-07-01", hs=year(80))
    found = run_spares(weather, **FROM_WEATHER | {"limits": ["hs <= 2.6", *bans]}).to_dict()["record"]
    assert (found["longest_closure_hours"], found["calendar_closure_hours"]) == (80 * 24, 30 * 24)
    assert run_spares(weather, **FROM_WEATHER).to_dict()["record"]["calendar_closure_hours"] == 0


def test_a_simulation_from_the_few_years_without_gaps_says_so():
    hs = np.tile(np.r_[year(80), 1], 12)
    hs[3 * 365 + 110 :: 365] = np.nan
    simulated = FROM_WEATHER | {"simulate": True, "histories": 2, "stock_levels": 5, "hired": None}
    result = run_spares(record(1440, "2001-07-01", hs=hs), **simulated)
    assert any("only a lower bound: there are gaps in 9 of" in warning for warning in result.warnings)
    assert any("draw on only 3 whole years without gaps" in warning for warning in result.warnings)


def test_the_result_passes_on_what_its_weather_says():
    limits = {"limits": "hs <= table(hs 0:2.6 3:2.6)"}  # the storms lie outside it
    result = run_spares(record(1440, "2001-07-01", hs=year(80)), **FROM_WEATHER | limits)
    assert set() != set(result.weather.warnings()) <= set(result.warnings)
    assert result.weather.conventions().items() <= result.conventions.items()
    assert {"foresight", "method_limits"} <= result.conventions.keys()
    assert "standard_error" not in result.conventions

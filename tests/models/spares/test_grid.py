"""The closure from a grid, from a part of one, and from a finished map."""

import numpy as np
import pytest
from pytest import approx

import metops
from tests import grids
from tests.making import spells
from tests.models.spares.fields import FIELD

STUDY = FIELD | {"closure": None, "limits": "hs <= 2.6", "min_window": "10d", "simulate": False}
NORTH = [0.6, 1, 0.4, 3]


@pytest.fixture(scope="module")
def grid():
    """Closures of 60 and 90 days in the north, and of 150 beside land in the south. Areas differ by 0.004 %."""
    cells = [spells((1, 100), (4, closed), (1, 265 - closed)) for closed in (60, 90, 150)]
    hs = np.stack([*cells, np.full(365, np.nan)], axis=1).reshape(365, 2, 2)
    return grids.grid((0.5, 0.1), (2.0, 2.5), grids.hours(365, "2001-07-01", 24), swh=hs)


@pytest.fixture(scope="module")
def map_file(grid, tmp_path_factory):
    path = tmp_path_factory.mktemp("map") / "map.nc"
    metops.map_windows(grid, "hs <= 2.6 m", "10d").to_netcdf(path)
    return path


@pytest.fixture(params=["grid", "map_file"])
def weather(request):
    return request.getfixturevalue(request.param)


def test_the_figure_is_said_to_be_a_mean_over_cells(weather, tmp_path):
    result = metops.run_spares(weather, **STUDY)
    assert result.to_dict()["grid"] == {
        "sea_cells": 3,
        "area": approx([0.5, 2, 0.1, 2.5]),
        "longest_closure_hours": approx({"mean": 100 * 24, "min": 60 * 24, "max": 150 * 24}, rel=1e-4),
    }
    metops.write_report(result, tmp_path)
    page = " ".join((tmp_path / "report.html").read_text("utf-8").split())
    assert "Spare subsea trees: a mean over 3 sea cells" in page
    assert "That closure is a mean over 3 sea cells with closures of 60.0 to 150 days" in page
    assert "of weather at" not in page


@pytest.mark.parametrize("area", [NORTH, "0.6,1,0.4,3"])
def test_an_area_keeps_its_own_cells(weather, area):
    result = metops.run_spares(weather, **STUDY, area=area)
    assert (result.closure_hours, result.to_dict()["grid"]["sea_cells"]) == (approx(75 * 24), 2)


def test_an_area_outside_the_grid_is_refused(weather):
    with pytest.raises(metops.InputError, match="area: the area holds none"):
        metops.run_spares(weather, **STUDY, area=[10, 10, 9, 11])


def test_the_maps_conventions_and_warnings_are_passed_on(grid, tmp_path):
    gappy = grid.copy(deep=True)
    gappy["swh"].values[20:30, 0, 0] = np.nan  # not the typical cell
    mapped = metops.map_windows(gappy, "hs <= 2.6", "10d", waiting=False)
    mapped.to_netcdf(tmp_path / "map.nc")
    assert any("lower bound" in warning for warning in mapped.warnings)
    for weather in (gappy, tmp_path / "map.nc", mapped.dataset):
        result = metops.run_spares(weather, **STUDY)
        assert set(mapped.warnings) <= set(result.warnings)
        assert {key for key, _ in mapped.conventions.items() - result.conventions.items()} == {"closure"}


def test_a_map_gives_the_simulation_only_its_closure(map_file):
    simulated = {"simulate": True, "histories": 5, "stock_levels": 5, "hired": None}
    result = metops.run_spares(map_file, **STUDY | simulated, area=NORTH)
    given = metops.run_spares(**FIELD | simulated | {"closure": "75d"})
    assert result.headline() == approx(given.headline())
    assert any("Only the closure is taken from the map" in warning for warning in result.warnings)
    assert [file["path"] for file in result.inputs] == [str(map_file)]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"limits": "hs <= 2"}, "but the study's window is 10d of hs <= 2\\."),
        ({"limits": ["hs <= 2.6", "date outside 1 Jan..2 Jan"]}, "this map is of 10d of hs <= 2.6 m,"),
        ({"min_window": None}, "but the study's window is 96h"),
        ({"year_start": 1}, "no effect on a finished map"),
    ],
)
def test_a_map_must_answer_the_studys_question(map_file, changes, message):
    with pytest.raises(metops.InputError, match=message):
        metops.run_spares(map_file, **STUDY | changes)


def test_a_position_is_not_taken_for_a_choice_of_cell(grid):
    result = metops.run_spares(grid, **STUDY, position=[0.1, 2])
    assert any("'position' chooses no cell" in warning for warning in result.warnings)


def test_the_real_grid_spans_very_different_seas(samples):
    found = metops.run_spares(str(samples / "era5-legacy" / "portugal_*.nc"), **STUDY).to_dict()["grid"]
    closures = found["longest_closure_hours"]
    assert (found["sea_cells"], closures["min"] / 24, closures["max"] / 24) == approx(
        (75, 7.7, 186.2), abs=0.05
    )

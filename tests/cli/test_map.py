import hashlib
import json
import socket
import sys
import zipfile

import dask
import numpy as np
import pytest
import xarray as xr

import metops
from tests.grids import grid, hours, save_current, save_legacy, seas

QUESTION = ("--limit", "hs<=2.6", "--duration", "2d")


@pytest.fixture(scope="module")
def hindcast(tmp_path_factory):
    heights = seas(1500, 3, 4, memory=0.9)
    heights[:, 0, 3] = np.nan
    data = grid(times=hours(1500, "2019-06-25", 6), swh=heights)
    return save_legacy(data, tmp_path_factory.mktemp("hindcast") / "era5.nc")


def test_it_writes_the_maps_their_provenance_and_a_figure(cli, hindcast, tmp_path):
    outcome = cli("map", hindcast, *QUESTION, "--out", tmp_path / "new" / "map.nc", "--json")
    found, maps = outcome.json, xr.load_dataset(tmp_path / "new" / "map.nc")
    assert sorted(path.name for path in (tmp_path / "new").iterdir()) == ["map.nc", "map.png"]
    assert (tmp_path / "new" / "map.png").read_bytes().startswith(b"\x89PNG")
    assert "Mapping: " in outcome.err

    site = cli("windows", hindcast, *QUESTION, "--at", "55.5,3", "--json").json
    for name in ("workable_fraction", "accessible_fraction", "longest_closure_hours"):
        assert maps[name].dims == ("latitude", "longitude")
        assert maps[name].sel(latitude=55.5, longitude=3) == pytest.approx(site[name])
        assert np.isnan(maps[name].sel(latitude=56, longitude=3.5))
    closure = maps["longest_closure_hours"].weighted(np.cos(np.radians(maps["latitude"]))).mean()
    assert found["non_feasibility_days"] == pytest.approx(float(closure) / 24)
    assert (found["cells"], found["sea_cells"], len(found["by_month"])) == (12, 11, 12)
    assert (
        json.loads(maps.attrs["metops_inputs"])[0]["sha256"]
        == hashlib.sha256(hindcast.read_bytes()).hexdigest()
    )
    assert "Years begin on 1 July" in json.loads(maps.attrs["metops_conventions"])["years"]
    assert maps.attrs["metops_version"] == metops.__version__


def test_it_prints_the_means_over_the_area(cli, hindcast):
    days = cli("map", hindcast, *QUESTION, "--json").json["non_feasibility_days"]
    printed = " ".join(cli("map", hindcast, *QUESTION).out.split())
    assert f"averages {days:.1f} days (the non-feasibility days)" in printed
    assert "Mean wait" in printed
    assert "Mean wait" not in cli("map", hindcast, *QUESTION, "--no-waiting").out


def test_a_short_zipped_strip_across_the_date_line_without_windows(cli, tmp_path):
    member = save_current(
        grid([-40.0], [179.5, -180, -179.5], swh=np.full((9, 1, 3), 4.0)), tmp_path / "a.nc"
    )
    with zipfile.ZipFile(tmp_path / "download.nc", "w") as archive:
        archive.write(member, "data_stream-wave_stepType-instant.nc")
    outcome = cli("map", tmp_path / "download.nc", *QUESTION, "--out", tmp_path / "map.nc", "--json")
    assert outcome.json["non_feasibility_days"] is None
    assert outcome.json["area_mean"]["mean_waiting_hours"] is None
    assert "There is no window in 3 of 3 sea cells" in outcome.err


def test_it_never_writes_over_an_input(cli, hindcast):
    before = hindcast.read_bytes()
    outcome = cli("map", hindcast, *QUESTION, "--out", hindcast)
    assert (outcome.status, "one of the inputs" in outcome.err) == (2, True)
    assert hindcast.read_bytes() == before
    assert list(hindcast.parent.iterdir()) == [hindcast]


def test_a_folder_gets_the_report_and_the_maps(cli, hindcast, tmp_path):
    assert cli("map", hindcast, *QUESTION, "--out", tmp_path / "maps").status == 0
    written = sorted(path.name for path in (tmp_path / "maps").iterdir())
    assert written == ["map.nc", "map.png", "report.html", "results.json", "results.xlsx"]


@pytest.mark.parametrize("longitude", [[-1, 0, 1, 2], [0, 1, 2, 359]])
def test_an_area_has_the_cells_of_the_whole_map_and_means_of_its_own(longitude):
    data = grid(np.array([58.0, 57, 56]), np.array(longitude, float), swh=seas(600, 3, 4))
    whole = metops.map_windows(data, "hs <= 2", "12h").dataset
    part = metops.map_windows(data, "hs <= 2", "12h", area=(57, -1, 55, 1.5))
    inside = {"latitude": [57, 56], "longitude": [-1 if -1 in longitude else 359, 0, 1]}
    assert list(part.dataset["longitude"]) == [-1, 0, 1]
    np.testing.assert_array_equal(part.dataset["mean_waiting_hours"], whole["mean_waiting_hours"].sel(inside))
    shares = (data["swh"].sel(inside) <= 2).weighted(
        np.cos(np.radians(data["latitude"].sel(latitude=[57, 56])))
    )
    assert part.area_mean["workable_fraction"] == pytest.approx(shares.mean().item())
    assert f"workable_fraction={part.area_mean['workable_fraction']:.6g}" in repr(part)


def test_a_map_of_one_month_gives_no_year(cli, tmp_path):
    path = save_legacy(grid(times=hours(744, "2019-08-01"), swh=seas(744, 3, 4)), tmp_path / "august.nc")
    total = cli("map", path, *QUESTION).out.splitlines()[-1].split()
    assert (total[:3], total[5]) == (["Over", "the", "record"], "-")


def test_bad_arguments_are_explained(cli, hindcast, tmp_path):
    table = tmp_path / "site.csv"
    table.write_text("time,hs\n2020-01-01,1\n2020-01-02,1\n")
    for arguments, message in (
        ((table,), "neither NetCDF nor GRIB"),
        ((hindcast, "--out", tmp_path / "map.tif"), "End the name in .nc"),
        ((hindcast, "--area", "10,0,0,10"), "holds none of the points"),
        ((hindcast, "--out", table / "map.nc"), "cannot write here"),
        ((hindcast, "--scheduler", "threads"), "is not the address of a scheduler"),
        ((hindcast, "--column", "hs=VHM0"), "no column of numbers called 'VHM0'"),
    ):
        outcome = cli("map", *arguments, *QUESTION)
        assert (outcome.status, outcome.out) == (2, "")
        assert message in outcome.err


def test_a_scheduler_that_does_not_answer(cli, hindcast):
    pytest.importorskip("distributed")
    with socket.socket() as ours, dask.config.set({"distributed.comm.timeouts.connect": "200ms"}):
        ours.bind(("127.0.0.1", 0))  # held by this test, and not listening
        outcome = cli("map", hindcast, *QUESTION, "--scheduler", f"tcp://127.0.0.1:{ours.getsockname()[1]}")
    assert (outcome.status, "no dask scheduler answers" in outcome.err) == (2, True)


def test_a_cluster_without_its_library(cli, hindcast, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        outcome = cli("map", hindcast, *QUESTION, "--scheduler", f"tcp://127.0.0.1:{ours.getsockname()[1]}")
    assert "pip install 'metops[cluster]'" in outcome.err

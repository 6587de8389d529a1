"""The cells of a route, against records read one point at a time."""

import copy
import gc
import pickle
import tempfile
import zipfile
from collections import Counter
from itertools import product

import numpy as np
import pytest
import xarray as xr

import metops
from metops.core.errors import KeyedError
from metops.records.gridded import fields
from metops.records.gridded.route import cells_on_route
from metops.records.gridded.stored import NetcdfFile
from metops.records.lazy import warnings_from_values
from metops.records.options import ReadOptions
from metops.records.record import Reading, position_of
from metops.records.routes import Waypoint
from metops.studies.examples import FOLDER
from tests.grids import grid, hours, save, save_current, save_grib, save_legacy, seas

NORTH, EAST = np.arange(46.0, 39.9, -0.5), np.arange(-16.0, -9.9, 0.5)
DIAGONAL = [(40.2, -15.9), (45.8, -10.3)]


def waves(steps=48, east=EAST, times=None, seed=0):
    hs = seas(steps, NORTH.size, east.size, seed).round(3)
    return grid(NORTH, east, times, swh=hs, mwd=(hs * 200 % 360).round(1))


def on_route(files, points=DIAGONAL, **options):
    return cells_on_route(files, ReadOptions(**options), list(map(Waypoint.from_input, points)))


def assert_as_at_one_point(files, points=DIAGONAL, **options):
    stretches, records = on_route(files, points, **options)
    assert {stretch.source for stretch in stretches} == set(range(len(records)))
    for stretch in stretches[::8]:
        expected = metops.read_record(files, at=stretch.middle, **options)
        found = records[stretch.source]
        xr.testing.assert_identical(found.drop_attrs(deep=False), expected.drop_attrs(deep=False))
        assert Reading.of(found).inputs == Reading.of(expected).inputs
    return records


def with_land(dataset, east_of, rows=slice(None)):
    for name in dataset:
        dataset[name].values[:, rows, east_of < EAST] = np.nan
    return dataset


def refusal(files, points):
    with pytest.raises(KeyedError) as caught:
        on_route(files, points)
    return caught.value.key, str(caught.value)


@pytest.mark.parametrize("write", [save_legacy, save_current, save_grib])
def test_each_cell_is_the_record_of_its_point(tmp_path, write):
    if write is save_grib:
        pytest.importorskip("eccodes")
    records = assert_as_at_one_point(write(waves(12), tmp_path / "grid"))
    assert Reading.of(records[0]).warnings == warnings_from_values(records[0]) == []


def test_a_dataset_is_read_like_a_file():
    assert_as_at_one_point(waves())


def test_files_with_overlaps_gaps_and_other_orders_make_one_axis(tmp_path):
    whole = waves(100)
    save_current(whole.isel(time=slice(70, None)), tmp_path / "a.nc")
    save_current(whole.isel(time=slice(40)), tmp_path / "b.nc")
    turned = whole.isel(time=slice(30, 60), latitude=slice(None, None, -1))
    save_current(turned.assign_coords(longitude=turned["longitude"] + 360), tmp_path / "c.nc")
    records = assert_as_at_one_point(tmp_path)
    assert np.flatnonzero(records[0]["hs"].isnull()).tolist() == list(range(60, 70))
    assert assert_as_at_one_point(tmp_path, step="3h")[0].sizes["time"] == 34


def test_wind_of_another_grid_and_step_outlives_its_archive_being_opened(tmp_path, monkeypatch):
    north, east = np.arange(46.0, 39.9, -0.25), np.arange(-16.0, -9.9, 0.25)
    u, v = (seas(48, north.size, east.size, seed) for seed in (1, 2))
    with zipfile.ZipFile(tmp_path / "download.zip", "w") as archive:
        archive.write(save(waves(16, times=hours(16, every=3)), tmp_path / "waves.nc"), "waves.nc")
        archive.write(save(grid(north, east, u10=u, v10=-v), tmp_path / "wind.nc"), "wind.nc")
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    records = assert_as_at_one_point(tmp_path / "download.zip")
    assert list(records[0]) == ["hs", "wind", "wave_dir", "wind_dir"]
    assert "scratch" not in str(Reading.of(records[0]))
    del records
    gc.collect()
    assert not list(scratch.iterdir())


def test_waves_at_every_third_time_of_a_file_set_the_step():
    merged = waves(90)
    merged["swh"].values[np.arange(90) % 3 > 0] = np.nan
    assert set(np.diff(assert_as_at_one_point(merged)[0]["time"]) / np.timedelta64(1, "h")) == {3}


def test_codes_and_impossible_values_are_unknown():
    coded = waves()
    coded["swh"].values[[20, 21, 22]] = np.array([99.0, 41, 47])[:, None, None]
    coded["mwd"].values[30] = -99.9
    records = assert_as_at_one_point(coded)
    assert [int(records[0][name].isnull().sum()) for name in ("hs", "wave_dir")] == [3, 1]
    (warning,) = warnings_from_values(records[-1])
    assert "40°N 16°W: hs: 2 impossible values (41 to 47)" in warning


def test_a_variable_in_an_impossible_unit_is_refused_when_it_is_used():
    dataset = waves().assign(wind=lambda data: data["swh"].drop_attrs() * 100)
    record = on_route(dataset)[1][0]
    assert record["hs"].notnull().all()
    with pytest.raises(metops.InputError, match=r"(?s)wind is typically.*Give its unit"):
        record["wind"].load()


@pytest.fixture
def reads(monkeypatch):
    """The variable and the index of each read of a field."""
    made, fetch = [], NetcdfFile._fetch

    def _fetch(file, name, index):
        if len(index) == 3:
            made.append((name, index))
        return fetch(file, name, index)

    monkeypatch.setattr(NetcdfFile, "_fetch", _fetch)
    return made


def test_only_the_chunks_of_the_route_are_read_and_each_once(tmp_path, reads, monkeypatch):
    monkeypatch.setattr(fields, "_VALUES_AT_ONCE", 200)
    dataset = waves(120)
    _, records = on_route(save_current(dataset, tmp_path / "grid.nc", chunks=(20, 3, 3)))
    assert {name for name, _ in reads} == {"swh"}
    assert max(index[0].stop for _, index in reads) <= 24
    reads.clear()
    for record in records:
        expected = dataset["mwd"].sel(latitude=record["latitude"], longitude=record["longitude"])
        np.testing.assert_allclose(record["wave_dir"], expected, rtol=1e-6)
    assert {name for name, _ in reads} == {"mwd"}
    assert max(np.prod([part.stop - part.start for part in index]) for _, index in reads) <= 200
    chunks = Counter(
        chunk
        for _, index in reads
        for chunk in product(
            *(
                {at // size for at in range(part.start, part.stop)}
                for part, size in zip(index, (20, 3, 3), strict=True)
            )
        )
    )
    tiles = {
        (int((46 - north) * 2) // 3, int((east + 16) * 2) // 3) for north, east in map(position_of, records)
    }
    assert chunks == {(step, *tile): 1 for step in range(6) for tile in tiles}


def test_a_study_reads_only_the_variables_that_it_uses(tmp_path, reads):
    routes = {"out": {"waypoints": DIAGONAL, "weather": save_current(waves(100), tmp_path / "grid.nc")}}
    metops.Operation(routes=routes, tasks=[{"route": "out", "speed": "20 kn", "limits": "hs <= 20"}]).run()
    assert {name for name, _ in reads} == {"swh"}


@pytest.mark.parametrize("is_mesh", [False, True])
def test_skewed_grids_and_lists_of_nodes(is_mesh):
    north, east = np.meshgrid(NORTH, EAST, indexing="ij")
    place = {"latitude": north + 0.1 * (east + 13), "longitude": east - 0.1 * (north - 43)}
    dataset = xr.Dataset(
        {"hs": (("time", "y", "x"), waves()["swh"].values)},
        {"time": hours(48), **{name: (("y", "x"), values) for name, values in place.items()}},
    )
    if is_mesh:
        dataset = dataset.stack(node=("y", "x"), create_index=False)
    assert Reading.of(assert_as_at_one_point(dataset, [(41, -15), (45, -11.3)])[0]).warnings == []


def test_copies_share_the_values_and_pickles_read_them_again(tmp_path, reads):
    _, records = on_route(save_current(waves(), tmp_path / "grid.nc"))
    expected = records[0]["hs"].values
    reads.clear()
    assert np.shares_memory(records[0].isel(time=slice(5))["hs"].values, expected)
    copy.deepcopy(records[1])["hs"].load()
    assert not reads
    xr.testing.assert_identical(pickle.loads(pickle.dumps(records))[2], records[2])


@pytest.mark.parametrize("east", [np.arange(177, 183.1, 0.5), (np.arange(177, 183.1, 0.5) + 180) % 360 - 180])
def test_a_grid_across_the_date_line(east):
    records = assert_as_at_one_point(waves(east=east), [(43, 178.1), (43, -178.1)])
    assert [position_of(each)[1] % 360 for each in records] == np.arange(178, 182.1, 0.5).tolist()
    assert Reading.of(records[0]).warnings == []


@pytest.mark.parametrize(("first", "seam"), [(0, 0), (-180, 180)])
def test_a_global_grid_is_crossed_at_its_seam(first, seam):
    records = assert_as_at_one_point(
        waves(4, np.arange(first, first + 360.0)), [(43, seam - 2), (43, seam + 2)]
    )
    assert [(position_of(each)[1] - seam + 2) % 360 for each in records] == [0, 1, 2, 3, 4]


def test_land_cells_take_the_nearest_sea_with_a_warning():
    dataset = with_land(waves(), -12.2, rows=slice(5, 8))  # a cape from 42.25N to 43.75N
    records = assert_as_at_one_point(dataset, [(41, -12), (45, -12)])
    assert (43, -12.5) in map(position_of, records)
    (warning,) = Reading.of(records[0]).warnings
    assert "90 nmi from 42.25°N 12°W" in warning


def test_a_cell_that_starts_under_ice_is_at_sea():
    dataset = waves(240)
    dataset["swh"].values[:120, 6] = np.nan
    records = assert_as_at_one_point(dataset, [(42, -13), (44, -13)])
    assert [position_of(each)[0] for each in records] == [42, 42.5, 43, 43.5, 44]
    assert Reading.of(records[0]).warnings == []
    assert (
        "43°N 13°W: hs is missing at this point on 50.0% of the days" in warnings_from_values(records[0])[0]
    )


def test_what_reading_the_values_finds_reaches_the_result_once():
    dataset = waves(240)
    dataset["swh"].values[:120, 5:8] = np.nan
    routes = {"out": {"waypoints": [(42, -13), (44, -13)], "weather": dataset}}
    result = metops.Operation(
        routes=routes, tasks=[{"route": "out", "speed": "20 kn", "limits": "hs <= 20"}]
    ).run()
    assert sum("under sea ice" in warning for warning in result.warnings) == 1


def test_a_waypoint_far_inland_is_refused_and_a_port_is_not():
    dataset = with_land(waves(), -13.2)
    key, text = refusal(dataset, [(41, -15), {"position": (43, -10.5), "name": "Castle"}])
    assert key == ("waypoints", 1)
    assert "Castle (43°N 10.5°W) is on land" in text
    assert "Move it out to sea" in text
    assert "land or ice" in Reading.of(on_route(dataset, [(41, -15), (43, -13)])[1][0]).warnings[0]


def test_a_way_over_land_is_refused():
    key, text = refusal(with_land(waves(), -15.2, rows=slice(2, 11)), [(40, -15), (40, -11), (46, -11)])
    assert key == ("waypoints", 2)
    assert "crosses land or ice: at 43°N 11°W" in text


@pytest.mark.parametrize(
    ("point", "words"),
    [
        ((-12, 44), "swapped: [44, -12]"),
        ((44, 12), "wrong sign: [44, -12]"),
        ((47, -12), "111 km from its nearest"),
    ],
)
def test_a_waypoint_off_the_grid_is_refused(point, words):
    key, text = refusal(waves(), [(41, -15), point, (42, -15)])
    assert key == ("waypoints", 1)
    assert words in text


def test_just_beyond_the_outermost_cells_is_a_warning():
    warnings = [
        Reading.of(on_route(waves(), [(41, -15), (north, -15)])[1][0]).warnings for north in (46.2, 46.4)
    ]
    assert warnings[0] == []
    assert "At 46.4°N 15°W the route is outside" in warnings[1][0]


def test_a_great_circle_that_leaves_the_grid_is_refused():
    key, text = refusal(waves(4, np.arange(-60, -9.9, 0.5)), [(45.5, -59), (45.5, -11)])
    assert key == ("waypoints", 1)
    assert "leaves the grid, at 48.08°N" in text  # the vertex: atan(tan 45.5° / cos 24°)


def test_wind_that_covers_part_of_the_route_is_a_warning(tmp_path):
    save(waves(), tmp_path / "waves.nc")
    save(grid(NORTH[:5], EAST, wind=seas(48, 5, EAST.size)), tmp_path / "wind.nc")
    _, records = on_route(tmp_path, [(42, -13), (45, -13)])
    assert [bool(each["wind"].notnull().all()) for each in records] == [False] * 3 + [True] * 4
    assert (
        "For 3 of the route's 7 cells, first at 42°N 13°W, there is no wind"
        in Reading.of(records[0]).warnings[0]
    )


def test_one_site_is_not_a_grid(tmp_path):
    (table := tmp_path / "buoy.csv").write_text("time,hs\n2020-01-01,1\n2020-01-02,2\n")
    for files in (
        table,
        waves().isel(latitude=0, longitude=0),
        waves()["swh"][:, 0, 0].drop_vars("latitude").to_dataset(),
    ):
        with pytest.raises(metops.InputError, match="the route's own 'sites'"):
            on_route(files)


def test_the_bundled_grid_follows_the_record_that_it_comes_from():
    _, records = on_route(FOLDER / "tow_grid.nc", [(40, -72), (40, -74)])
    source = metops.example_record()["hs"].sel(time=records[0]["time"])
    assert abs(records[0]["hs"] - source).max() < 0.051
    assert records[-1]["hs"].mean() < 0.75 * source.mean()
    assert Reading.of(records[0]).warnings == warnings_from_values(records[0]) == []

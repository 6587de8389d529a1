"""A voyage with speed loss through 40 cells, against the seven-task sequence; its memory on a grid of 10 GB."""

import json
import shutil
import sys
import tempfile
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import xarray as xr

import metops
from metops.core.types import Floats
from metops.records.gridded.route import cells_on_route
from metops.records.options import ReadOptions
from metops.records.routes import Waypoint
from scripts.benchmarks.harness import Finding, cpu_seconds, measure_process, metops_command, seconds_text
from scripts.benchmarks.windows import TASKS
from scripts.wombat import reference_record

TITLE = "Voyages"
METHOD = """
The voyage is a single pass of 1,000 nautical miles in Hs <= 4 m, through 40 cells of a half-degree grid. Its speed
falls from 12 kn with Hs and the angle of the waves, by Bowditch's rule, to a floor of 4 kn. It starts at every hour
of 30 years, and so does the seven-task sequence of the section on windows. Each cell holds the North Sea record of
[validation](validation.md), half an hour later for each row and column, with a made-up wave direction. The sequence
starts from a record in memory and the voyage from a record for each cell; the second row also finds those cells in a
grid in memory, copies them and screens their values. The large grid is one NetCDF4 file of 70 by 70 cells, with Hs
and direction in single precision and uncompressed chunks of a month by 10 by 10 cells. Its row is a whole process,
run once, and includes the file's checksum.
"""

HOURS, CELLS, MILES = 30 * 8766, 40, 1000
WAYPOINTS = [(48.1, -19.9), (64.687, -17.1)]
VOYAGE = [{"route": "out", "speed": {"bowditch": "12 kn", "floor": "4 kn"}, "limits": ["hs <= 4"]}]
_SOUTH, _WEST, _SPACING = 48.0, -20.0, 0.5
_LARGE, _CHUNK = (70, 70), (744, 10, 10)
_UNITS = {"hs": "m", "wave_dir": "degree"}


def _series(record: xr.Dataset) -> dict[str, Floats]:
    turns = np.random.default_rng(0).normal(0, 4, record.sizes["time"])
    return {"hs": record["hs"].values.astype("f4"), "wave_dir": (np.cumsum(turns) % 360).astype("f4")}


def _axes(shape: tuple[int, int]) -> dict[str, Floats]:
    return {
        "latitude": _SOUTH + _SPACING * np.arange(shape[0]),
        "longitude": _WEST + _SPACING * np.arange(shape[1]),
    }


def _lagged(series: Floats, first: int, stop: int, shape: tuple[int, int]) -> Floats:
    lags = np.add.outer(np.arange(shape[0]), np.arange(shape[1])) // 2
    return np.lib.stride_tricks.sliding_window_view(series, lags.max() + 1)[first:stop].take(
        lags.max() - lags, 1
    )


def _in_memory(record: xr.Dataset) -> Iterator[Finding]:
    shape = (35, 8)
    site = record.isel(time=slice(HOURS))
    grid = xr.Dataset(
        {
            name: (("time", *_axes(shape)), _lagged(series, 0, HOURS, shape), {"units": _UNITS[name]})
            for name, series in _series(record).items()
        },
        {"time": site["time"].values, **_axes(shape)},
    )
    cells = _cells_of_the_route(grid)
    sites = {name: {"weather": cell} for name, cell in cells.items()}
    from_records = {"sites": sites, "routes": {"out": {"waypoints": WAYPOINTS, "sites": list(sites)}}}
    from_the_grid = {"routes": {"out": {"waypoints": WAYPOINTS, "weather": grid}}}
    np.testing.assert_array_equal(_elapsed(VOYAGE, from_records), _elapsed(VOYAGE, from_the_grid))
    for words, job, places, target in (
        ("From 40 records: elapsed times and statistics", _elapsed, from_records, 20),
        ("The same, with taking the records from a grid", _elapsed, from_the_grid, None),
        ("From 40 records: the whole result", _whole_result, from_records, None),
    ):
        ours = cpu_seconds(partial(job, VOYAGE, places), 3)
        plain = cpu_seconds(partial(job, TASKS, {"weather": site}), 5)
        against = f"seven tasks: {seconds_text(plain)}"
        yield Finding(words, seconds_text(ours), against, ours / plain, at_most=target, unit="× as long")


def _elapsed(tasks: Sequence[Any], places: dict[str, Any]) -> object:
    return metops.Operation(tasks=tasks, confidence=False, **places).run().elapsed_hours


def _whole_result(tasks: Sequence[Any], places: dict[str, Any]) -> object:
    return metops.Operation(tasks=tasks, **places).run().to_dict()


def _cells_of_the_route(grid: xr.Dataset) -> dict[str, xr.Dataset]:
    stretches, cells = cells_on_route(grid, ReadOptions(), list(map(Waypoint.from_input, WAYPOINTS)))
    miles = sum(stretch.metres for stretch in stretches) / 1852
    if (len(cells), round(miles)) != (CELLS, MILES):
        sys.exit(
            f"The route is {miles:,.1f} nmi through {len(cells)} cells, which is not what the method says."
        )
    return {f"cell {number}": cell.load() for number, cell in enumerate(cells, 1)}


def _write_grid(record: xr.Dataset, path: Path) -> None:
    with netCDF4.Dataset(path, "w") as file:
        file.set_fill_off()
        axes = {"time": np.arange(HOURS), **_axes(_LARGE)}
        for name, axis in axes.items():
            file.createDimension(name, axis.size)
            file.createVariable(name, "f8", name)[:] = axis
        file["time"].units = f"hours since {record['time'].values[0].astype('datetime64[s]')}"
        for name, series in _series(record).items():
            variable = file.createVariable(name, "f4", tuple(axes), chunksizes=_CHUNK)
            variable.units = _UNITS[name]
            for first in range(0, HOURS, _CHUNK[0]):
                stop = min(first + _CHUNK[0], HOURS)
                variable[first:stop] = _lagged(series, first, stop, _LARGE)


def _from_a_large_grid(record: xr.Dataset) -> Iterator[Finding]:
    with tempfile.TemporaryDirectory(prefix="metops-benchmark-") as name:
        grid, study = Path(name) / "grid.nc", Path(name) / "study.yaml"
        if shutil.disk_usage(name).free < 12e9:
            sys.exit(
                f"The voyage benchmark needs 12 GB free in {Path(name).parent}. Set TMPDIR to a larger disk."
            )
        _write_grid(record, grid)
        routes = {"out": {"waypoints": WAYPOINTS, "weather": grid.name}}
        study.write_text(json.dumps({"kind": "operation", "routes": routes, "tasks": VOYAGE}))
        ours = measure_process(metops_command("run", study, "--json"), 1)
        what = f"`metops run --json` on {grid.stat().st_size / 1e9:.1f} GB: peak memory"
    took = f"{seconds_text(ours.cpu_seconds)} of CPU, {seconds_text(ours.seconds)} by the clock"
    yield Finding(what, took, "", ours.peak_megabytes, at_most=1000, unit="MB")


def measure() -> Iterator[Finding]:
    record = metops.read_record(reference_record())
    yield from _in_memory(record)
    yield from _from_a_large_grid(record)

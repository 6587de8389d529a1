"""Rebuild the grid of the example `tow` from the bundled record: python -m scripts.build_tow_grid

The grid is illustrative. Only its cell at 40N 72W is close to ERA5; the others are that record, moved in time
and scaled. The record has no wave direction, so that is made up.
"""

from pathlib import Path

import numpy as np
import xarray as xr
from scipy.signal import lfilter

import metops
from metops.core.files import replacing
from metops.core.types import Floats

TARGET = Path(__file__).parents[1] / "metops" / "examples" / "tow_grid.nc"
FIRST_YEAR, LAST_YEAR, STEP_HOURS = 2000, 2019, 3
LONGITUDES = np.arange(-76.0, -69.5)
# For each latitude: roughly the longitude of the coast, and how many hours sooner than at 40N the storms come.
ROWS = {36: (-75.6, 6), 37: (-75.9, 6), 38: (-75.2, 3), 39: (-74.7, 3), 40: (-74.1, 0), 41: (-72.3, 0)}
# Coarse values repeat, which is what makes the file small.
RESOLUTION = {"hs": 0.1, "wind": 1.0, "wave_dir": 15.0}
ATTRIBUTES = {
    "hs": {"units": "m", "standard_name": "sea_surface_wave_significant_height"},
    "wind": {"units": "m s-1", "standard_name": "wind_speed", "long_name": "wind speed at 10 m"},
    "wave_dir": {"units": "degree", "standard_name": "sea_surface_wave_from_direction"},
}
_FILL = 255


def _rounded(values: Floats, name: str) -> Floats:
    return np.round(values / RESOLUTION[name]) * RESOLUTION[name]


def _exposure(offshore: Floats, at_the_coast: float) -> Floats:
    """A factor that rises with the degrees from the coast, and is 1 where the record is. Land has NaN."""
    rise = (1 - np.exp(-offshore / 1.5)) / (1 - np.exp(-2.1 / 1.5))
    return np.where(offshore > 0, at_the_coast + (1 - at_the_coast) * rise, np.nan)


def _wave_direction(times: xr.DataArray) -> Floats:
    """About south-south-east, wandering over some days, and further in winter than in summer."""
    memory = np.exp(-STEP_HOURS / 96)
    noise = np.random.default_rng(0).standard_normal(times.size)
    wander = lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise)
    winter = np.cos(2 * np.pi * (times.dt.dayofyear.to_numpy() - 15) / 365.25)
    return _rounded(155 + (55 + 20 * winter) * wander, "wave_dir") % 360


def main() -> None:
    record = metops.example_record()
    times = record["time"].sel(time=slice(str(FIRST_YEAR), str(LAST_YEAR)))[::STEP_HOURS]
    direction = _wave_direction(times)
    rows: dict[str, list[Floats]] = {name: [] for name in ATTRIBUTES}
    for coast, sooner in ROWS.values():
        offshore = LONGITUDES - coast
        moved = record.sel(time=times.to_numpy() + np.timedelta64(sooner, "h"))
        hs, wind = moved["hs"].to_numpy(), moved["wind"].to_numpy()
        rows["hs"].append(np.outer(_rounded(hs, "hs"), _exposure(offshore, 0.65)))
        rows["wind"].append(np.outer(_rounded(wind, "wind"), _exposure(offshore, 0.85)))
        rows["wave_dir"].append(np.outer(direction, _exposure(offshore, 1)))
    dimensions = ("time", "latitude", "longitude")
    grid = xr.Dataset(
        {name: (dimensions, np.stack(rows[name], axis=1), ATTRIBUTES[name]) for name in ATTRIBUTES},
        coords={
            "time": times.to_numpy(),
            "latitude": ("latitude", np.array(list(ROWS), float), {"units": "degrees_north"}),
            "longitude": ("longitude", LONGITUDES, {"units": "degrees_east"}),
        },
        attrs={
            "Conventions": "CF-1.8",
            "title": "An illustrative grid of the US east coast for the metops example 'tow'. Not a hindcast",
            "source": "Derived from the ERA5 reanalysis (ECMWF) at the one point 40.0N 72.5W, as distributed "
            "with WOMBAT 0.13.5 (NREL, Apache-2.0)",
            "acknowledgement": "Contains modified Copernicus Climate Change Service information",
            "comment": "Each cell is that record, rounded, moved in time and scaled by its distance from a rough "
            "coast. The wave directions are made up. Do not use it to plan real work",
        },
    )
    compressed = {"zlib": True, "complevel": 9}
    packed = {"dtype": "uint8", "_FillValue": _FILL, "chunksizes": grid["hs"].shape, **compressed}
    scales = {"hs": 0.05, "wind": 0.25, "wave_dir": RESOLUTION["wave_dir"]}
    if any(grid[name].max() / scale > _FILL - 1 for name, scale in scales.items()):
        raise SystemExit("a value is too large for the 8-bit packing")
    encoding = {name: {"scale_factor": scale, **packed} for name, scale in scales.items()}
    encoding["time"] = {"dtype": "int32", "shuffle": True, **compressed}
    with replacing(TARGET) as draft:
        grid.to_netcdf(draft, encoding=encoding)
    print(f"{TARGET.name}: {times.size:,} times, {TARGET.stat().st_size:,} bytes")


if __name__ == "__main__":
    main()

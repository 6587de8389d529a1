"""Voyages through a real grid and a chain of real buoys, against a calculation that tries each minute in turn."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

import metops
from metops.core.types import Floats
from scripts.validation.harness import Check, Samples, Section

TITLE = "Sites and voyages"
MILES_A_DEGREE = 6371 * np.pi / 180 / 1.852
# Made-up positions on one meridian, in the buoys' order from the bay to the open sea, so that the legs are plain.
BUOYS = {"caloundra": -26.8, "northmoretonbay": -26.9, "brisbane": -27.5}


class SeaLeg(NamedTuple):
    miles: float
    hs: Floats
    knots: Floats


def _arrivals(legs: Sequence[SeaLeg], step: float, limit: float) -> Floats:
    """For a departure at each minute, the hour of arrival; infinite if a leg is too rough or its weather unknown."""
    size = legs[0].hs.size
    time, is_allowed = np.arange(size * step * 60) / 60, True
    for miles, hs, knots in legs:
        edges, sailed = (
            np.arange(size + 1) * step,
            np.append(0, np.cumsum(np.nan_to_num(knots, nan=1) * step)),
        )
        too_rough = np.append(0, np.cumsum(~(hs <= limit + 1e-6)))
        leaves = np.interp(np.interp(time, edges, sailed) + miles, sailed, edges)
        first, last = np.floor(time / step + 1e-9).astype(int), np.ceil(leaves / step - 1e-9).astype(int)
        is_allowed &= (too_rough[last] == too_rough[first]) & (leaves < edges[-1])
        time = leaves
    return np.where(is_allowed, time, np.inf)


def _compared(case: str, runs: pd.DataFrame, arrivals: Floats, origin: Any) -> Check:
    finished = runs[~runs["censored"]]
    minutes = ((finished.index - origin) / pd.Timedelta("1min")).to_numpy(int)
    theirs = np.minimum.accumulate(arrivals[::-1])[::-1][minutes] - minutes / 60
    ours = finished["elapsed_hours"].to_numpy()
    same = np.count_nonzero(np.abs(ours - theirs) < 2 / 60)
    figures = [[times.mean(), np.percentile(times, 90)] for times in (ours, theirs)]
    aside = {"Within 2 min": f"{same:,} of {ours.size:,}"}
    return Check(case, figures[0], independent=figures[1], tolerance=0.1, aside=aside, decimals=2)


def _runs(task: dict[str, Any], **keys: Any) -> pd.DataFrame:
    return metops.Operation(tasks=[{"route": "out", **task}], confidence=False, **keys).run().runs


def _bowditch(hs: Floats, off_the_bow: Floats) -> Floats:
    factor = np.select([off_the_bow <= 45, off_the_bow >= 135], [0.0248, 0.0083], 0.0165)
    return np.maximum(12 - factor * (hs / 0.3048) ** 2, 4)


def portugal(files: list[Path]) -> Section:
    yield """**The Portugal grids.** The route runs along 10°W between 38°N and 42°N: 240 nmi through nine cells, from
        every sample of 2009 to 2012. The independent calculation reads the files with xarray, and sails from every
        minute. It can miss a window that is open for less than a minute, and departs up to a minute late. Figures are
        the mean / P90 of the hours from ready to arrived, over the runs that finish."""
    speeds: dict[str, tuple[Any, bool, float, Callable[[Floats, Floats], Floats]]] = {
        "North at 5 kn, Hs <= 2.5 m": ("5 kn", False, 2.5, lambda hs, _: np.full(hs.size, 5.0)),
        "North by a table against Hs, Hs <= 3 m": (
            "table(hs 0:8 2:7 4:4) kn", False, 3, lambda hs, _: np.interp(hs, [0, 2, 4], [8, 7, 4])
        ),
        "North by Bowditch, Hs <= 4 m": ({"bowditch": "12 kn", "floor": "4 kn"}, False, 4, _bowditch),
        "South by Bowditch, Hs <= 4 m": ({"bowditch": "12 kn", "floor": "4 kn"}, True, 4, _bowditch),
    }  # fmt: skip
    if not files:
        yield from map(Check, speeds)
        return
    grid = xr.concat([xr.load_dataset(file).sel(longitude=-10) for file in files], "time")
    route = {"waypoints": [[38, -10], [42, -10]], "weather": list(map(str, files))}
    for case, (speed, reverse, limit, knots_in) in speeds.items():
        legs = []
        for latitude in np.arange(38, 42.1, 0.5)[:: -1 if reverse else 1]:
            cell = grid.sel(latitude=latitude)
            off_the_bow = np.abs((cell["mwd"].values - 180 * reverse + 180) % 360 - 180)
            miles = MILES_A_DEGREE / (4 if latitude in (38, 42) else 2)
            legs.append(SeaLeg(miles, cell["swh"].values, knots_in(cell["swh"].values, off_the_bow)))
        runs = _runs({"speed": speed, "reverse": reverse, "limits": f"hs <= {limit}"}, routes={"out": route})
        yield _compared(case, runs, _arrivals(legs, 3, limit), grid["time"].values[0])


def queensland(files: list[Path]) -> Section:
    yield """**The Queensland buoys.** A voyage of 42 nmi at 6 kn passes from the weather of Caloundra through that of
        North Moreton Bay into that of Brisbane, each placed on one meridian. It starts at every half hour of 2017 at
        which all three are known, with no gap filled. The independent calculation reads the files with pandas."""
    paths = {name: file for name in BUOYS for file in files if file.name.startswith(name)}
    for limit in (1.5, 2.0):
        case = f"Hs <= {limit:g} m"
        if len(paths) < len(BUOYS):
            yield Check(case)
            continue
        sites = {
            name: {"weather": str(paths[name]), "position": [north, 153.3]} for name, north in BUOYS.items()
        }
        keys = {"sites": sites, "routes": {"out": {"sites": list(BUOYS)}}, "max_gap": 0}
        runs = _runs({"speed": "6 kn", "limits": f"hs <= {limit}"}, **keys)
        seas = [pd.read_csv(path)["Hs"].where(lambda hs: hs > 0).to_numpy() for path in paths.values()]
        legs = [
            SeaLeg(MILES_A_DEGREE * degrees, hs, np.full(hs.size, 6.0))
            for degrees, hs in zip((0.05, 0.35, 0.3), seas, strict=True)
        ]
        yield _compared(case, runs, _arrivals(legs, 0.5, limit), pd.Timestamp("2017"))


def section(samples: Samples) -> Section:
    yield from portugal(samples.files("portugal"))
    yield from queensland(samples.files("queensland"))

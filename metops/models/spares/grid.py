"""The closure as a mean over the sea cells of a map, made now or written earlier by `metops map`."""

import json
import os
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from metops.core.clock import HOUR, format_duration, ticks
from metops.core.errors import KeyedError
from metops.core.fields import as_list
from metops.core.files import Fingerprint, fingerprint
from metops.core.text import counted, listed
from metops.models.spares.inputs import SparesInput
from metops.models.study import StudyRun
from metops.models.weather_source import WeatherSource
from metops.records.area import Area
from metops.records.gridded.formats import is_netcdf
from metops.records.gridded.places import Places
from metops.records.gridded.stored import NetcdfFile
from metops.records.sources import head_of
from metops.records.vocabulary import VARIABLES
from metops.weather.limit_syntax import parse_limit
from metops.weather.limit_units import with_unit
from metops.weather.limits import Limit
from metops.weather.settings import WeatherSettings

_CLOSURE = "longest_closure_hours"
_NEEDED = (_CLOSURE, "area_weight", "latitude", "longitude", "closure_years", "closure_years_with_gaps")
_OF_EVERY_MAP = "metops_conventions"  # an attribute


@dataclass(frozen=True, eq=False)
class GridClosure:
    """Each cell's closure is its mean over the years."""

    hours: float  # the mean over the cells, weighted by area
    shortest: float
    longest: float
    sea_cells: int
    years: int  # the most that any cell has
    years_with_gaps: int  # likewise
    area: Area  # that those cells span
    typical_position: tuple[float, float]  # of the cell whose closure is nearest to the mean
    period: tuple[str, str]  # the first and the last date
    inputs: list[Fingerprint]
    conventions: dict[str, str]
    warnings: list[str]

    @classmethod
    def of(cls, maps: xr.Dataset, area: Area | None = None) -> "GridClosure":
        """`maps` is the dataset of a `MapResult`."""
        columns = xr.broadcast(*(maps[name] for name in _NEEDED))
        cells = np.array([column.values.ravel() for column in columns], float)
        if area:
            inside = Places.scattered(cells[2], cells[3]).within(area)
            cells = cells[:, np.isin(cells[2] + 1j * cells[3], inside.latitude + 1j * inside.longitude)]
            if not cells[1].any():
                raise KeyedError("this area holds no sea.", "Choose another.", key=("area",))
        hours, weights, north, east, years, with_gaps = cells[:, ~np.isnan(cells[0])]
        if not hours.size:
            raise no_whole_year()
        mean = float(np.average(hours, weights=weights))
        typical = np.abs(hours - mean).argmin()
        return cls(
            hours=mean,
            shortest=float(hours.min()),
            longest=float(hours.max()),
            sea_cells=hours.size,
            years=int(years.max()),
            years_with_gaps=int(with_gaps.max()),
            area=Area(*map(float, (north.max(), east.min(), north.min(), east.max()))),
            typical_position=(float(north[typical]), float(east[typical])),
            period=(maps.attrs["time_coverage_start"][:10], maps.attrs["time_coverage_end"][:10]),
            inputs=json.loads(maps.attrs["metops_inputs"]),
            conventions=json.loads(maps.attrs[_OF_EVERY_MAP]),
            warnings=json.loads(maps.attrs["metops_warnings"]),
        )

    @property
    def spread(self) -> str:
        days = (f"{hours / 24:,.{1 if hours < 2400 else 0}f}" for hours in (self.shortest, self.longest))
        return f"closures of {' to '.join(days)} days"

    def __str__(self) -> str:
        return f"mean over {counted(self.sea_cells, 'sea cell')} with {self.spread}"

    def to_dict(self) -> dict[str, Any]:
        spread = {"mean": self.hours, "min": self.shortest, "max": self.longest}
        return {"sea_cells": self.sea_cells, "area": self.area, _CLOSURE: spread}


def no_whole_year() -> KeyedError:
    return KeyedError(
        "the weather does not span one whole year, so it gives no yearly closure.",
        "Years begin on 1 July (1 January in the south). Use a longer record or change 'year_start'; "
        "or give 'closure' as a duration, without 'weather', 'limits' and 'min_window'.",
        key=("weather",),
    )


def mapped_closure(study: SparesInput, source: WeatherSource, run: StudyRun) -> GridClosure:
    from metops.persistence.maps.mapping import map_windows

    if key := next(iter(source.given(["scale", "step"])), None):
        problem = f"'{key}' applies to one site, and these files hold a grid."
        remedy = "Take it out, or choose one point of the grid with 'at'."
        raise KeyedError(problem, remedy, key=("weather", key))
    options = {
        key: getattr(study, key) for key in ("limits", "area", "max_gap", "year_start", "local_timezone")
    }
    options |= {"duration": study.window, "waiting": False} | source.given(["columns", "units"])
    identity = repr(("map", source.files, options))
    if identity not in run.cache:
        maps = map_windows(source.readable, scheduler=run.scheduler, progress=run.progress, **options)
        run.cache[identity] = GridClosure.of(maps.dataset)
    return run.cache[identity]


def written_closure(study: SparesInput, source: WeatherSource) -> GridClosure | None:
    """None unless the weather is a finished map: its file, or its dataset."""
    if path := _map_file(source):
        maps = xr.load_dataset(path, decode_timedelta=False)
    elif isinstance(source.readable, xr.Dataset) and _OF_EVERY_MAP in source.readable.attrs:
        maps = source.readable
    else:
        return None
    _refuse_idle_keys(study, source)
    _check_question(study, maps)
    grid = GridClosure.of(maps, study.area)
    return replace(grid, inputs=[fingerprint(path)]) if path else grid


def _map_file(source: WeatherSource) -> Path | None:
    given: Any = source.readable
    names: Any = as_list(given) if isinstance(given, str | os.PathLike | list | tuple) else ()
    if len(names) != 1 or not isinstance(names[0], str | os.PathLike):
        return None
    path = Path(names[0])
    if not (path.is_file() and is_netcdf(head_of(path))):
        return None
    with NetcdfFile(path, str(path)).opened() as file:
        return path if _OF_EVERY_MAP in file.ncattrs() else None


def _refuse_idle_keys(study: SparesInput, source: WeatherSource) -> None:
    keys: list[tuple[str, ...]] = [("weather", key) for key in sorted(source.model_fields_set - {"files"})]
    keys += [(key,) for key in WeatherSettings.model_fields if key in study.model_fields_set]
    if keys:
        problem = f"'{keys[0][-1]}' has no effect on a finished map."
        raise KeyedError(problem, "Take it out, or give the grid's own files as the weather.", key=keys[0])


def _with_units(limits: Iterable[Limit]) -> set[str]:
    units = {name: quantity.unit for name, quantity in VARIABLES.items()}
    return {str(with_unit(limit, units)) for limit in limits}


def _check_question(study: SparesInput, maps: xr.Dataset) -> None:
    if absent := [name for name in _NEEDED if name not in maps]:
        remedy = "Give the file as 'metops map' wrote it."
        raise KeyedError(f"this map lacks {listed(absent)}.", remedy, key=("weather",))
    limits = [parse_limit(text) for text in maps.attrs["limits"].split("; ")]
    duration = round(maps.attrs["duration_hours"] * HOUR)
    if _with_units(limits) != _with_units(study.limits) or duration != ticks(study.window):
        raise KeyedError(
            f"this map is of {format_duration(duration)} of {listed(limits)}, but the study's window is "
            f"{format_duration(ticks(study.window))} of {listed(study.limits)}.",
            "Write the study's 'limits' and 'min_window' as the map has them, or make the map again.",
            key=("weather",),
        )

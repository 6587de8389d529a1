"""`map_windows`: the window question, answered for every sea cell of a grid."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import timedelta
from typing import Any, Unpack

import dask
import numpy as np
import xarray as xr

from metops.core.clock import HOUR, ticks
from metops.core.cluster import cluster_client
from metops.core.errors import InputError, error_path
from metops.core.files import fingerprint
from metops.core.progress import Progress, silent
from metops.core.text import listed, pooled
from metops.persistence.checks import step_warnings
from metops.persistence.maps.job import MapJob
from metops.persistence.maps.measures import Meter
from metops.persistence.maps.result import MapQuestion, MapResult, as_dataset
from metops.persistence.maps.running import run
from metops.persistence.maps.screening import Screen
from metops.persistence.maps.wording import conventions, refuse_nonsense, season_warnings, warnings_about
from metops.records.gridded.bundles import Bundle, bundles_of, contents_of
from metops.records.gridded.cf import dataset_contents
from metops.records.gridded.fields import Contents
from metops.records.gridded.formats import is_grib, is_netcdf
from metops.records.gridded.grid import Grid
from metops.records.options import ReadOptions
from metops.records.sources import Files, SourceFiles, head_of, opened_sources
from metops.weather.calendar_limits import on_calendar
from metops.weather.headings import WAVE_HEADINGS
from metops.weather.limit_units import unconverted_warnings
from metops.weather.limits import Limit, VariableLimit
from metops.weather.matrix_limit import NO_HEADING_REMEDY, matrix_inputs, matrix_statements, matrix_warnings
from metops.weather.settings import ClockKeywords
from metops.weather.sites import lacking
from metops.weather.wind_profile import WindRecipe, WithWinds, wind_columns


class MapKeywords(ClockKeywords, total=False):
    waiting: bool
    area: Sequence[float] | str | None
    columns: Mapping[str, str]
    units: Mapping[str, str]


def map_windows(
    grid: Files | xr.Dataset | xr.DataArray,
    limits: str | Sequence[str],
    duration: str | timedelta,
    *,
    scheduler: str | None = None,
    progress: Progress = silent,
    **options: Unpack[MapKeywords],
) -> MapResult:
    """Find what `find_windows` gives for one site, for each sea cell of a grid.

    Parameters
    ----------
    grid : path, list of paths, xarray.Dataset or xarray.DataArray
        NetCDF or GRIB files, or data on time, latitude and longitude.
    limits : str or list of str
        The limits that must all hold, such as `hs <= 2`. At least one must be on the weather.
    duration : str or timedelta
        The least length of a window, such as `24h`.
    scheduler : str or distributed.Client, optional
        A dask scheduler's address, or a client. By default the current client is used if there is one, and
        otherwise threads.
    progress : callable, optional
        It is called with the activity, how much of it is done, and its total.
    **options
        The other keys of `MapQuestion`: `max_gap`, `year_start` and `local_timezone` as for `find_windows`;
        `waiting=False` leaves out waiting times; `area=(north, west, south, east)` keeps only the cells in it.
        Also `columns` and `units`, as for `read_record`.

    Returns
    -------
    MapResult
        Each measure for each cell, and its mean over the area.

    Examples
    --------
    >>> import metops, pandas as pd, xarray as xr
    >>> times = pd.date_range("2020-01-01", periods=4, freq="h")
    >>> axes = {"time": times, "latitude": [58.0], "longitude": [1.0, 2.0]}
    >>> hs = xr.DataArray([[[1.0, 1.0]], [[1.0, 3.0]], [[1.0, 3.0]], [[3.0, 3.0]]], axes, name="hs")
    >>> metops.map_windows(hs, "hs <= 2", "2h").dataset["workable_fraction"].values
    array([[0.75, 0.25]])
    """
    keys: dict[str, Any] = {"limits": limits, "duration": duration, **options}
    reading = ReadOptions.from_input({key: keys.pop(key) for key in ("columns", "units") if key in keys})
    question = MapQuestion.from_input(keys)
    with cluster_client(scheduler) as client, _opened(grid, progress) as (sources, files):
        bundles = bundles_of(files, reading)
        screen = _screen(bundles, question)
        job = MapJob(screen, _meter(screen.grid, question))
        checksums = [dask.delayed(fingerprint, pure=False)(path.absolute()) for path in sources.given]
        done = run([*job.measuring, *checksums], job.blocks, client, progress)
        measured, suspect = job.gather(done[: len(job.measuring)])
        refuse_nonsense(measured, suspect, screen.grid, unit_told=bool(reading.units))

    of_bundles = [note for bundle in bundles for note in bundle.notes]
    notes = dict.fromkeys([*sources.notes, *of_bundles, *screen.grid.notes])
    inputs = zip(done[len(job.measuring) :], sources.given, strict=True)
    result = MapResult(
        question=question,
        dataset=as_dataset(measured, screen.grid.places),
        record=_summary(screen, list(map(sources.renamed, notes))),
        inputs=[found | {"path": str(path)} for found, path in inputs] + matrix_inputs(question.limits),
        conventions=conventions(question, screen.grid)
        | matrix_statements(question.limits)
        | _wind_statements(screen),
    )
    in_reading = dict.fromkeys(sources.renamed(text) for bundle in bundles for text in bundle.warnings)
    result.warnings = [
        *pooled(in_reading),
        *unconverted_warnings(question.limits, screen.units),
        *matrix_warnings(question.limits),
        *step_warnings(screen.grid.step, ticks(question.duration)),
        *warnings_about(result, suspect),
        *season_warnings(screen.grid),
    ]
    result.dataset.attrs = result.provenance()
    return result


@contextmanager
def _opened(
    grid: Files | xr.Dataset | xr.DataArray, progress: Progress
) -> Iterator[tuple[SourceFiles, list[Contents]]]:
    if isinstance(grid, xr.DataArray):
        if grid.name is None:
            raise InputError("the array has no name.", "Say what it holds, as in array.rename('hs').")
        grid = grid.to_dataset()
    if isinstance(grid, xr.Dataset):
        yield SourceFiles(), [dataset_contents(grid)]
        return
    with opened_sources(grid) as sources:
        files = []
        for path in sources.paths:
            if not (is_netcdf(head := head_of(path)) or is_grib(head)):
                remedy = "For a table of one site, use 'metops windows'."
                raise InputError(
                    "this is neither NetCDF nor GRIB, so it holds no grid.", remedy, where=str(path)
                )
            files.append(contents_of(path))
            progress("Opening files", len(files), len(sources.paths))
        yield sources, files


def _screen(bundles: list[Bundle], question: MapQuestion) -> Screen:
    present = {name.lower(): column for bundle in bundles for name, column in bundle.variables.items()}
    units = {name: column.unit for name, column in present.items() if column.unit}
    limits = []
    for index, written in enumerate(question.limits):
        with error_path("limits", index):
            limit = _with_winds(written, present)
            names = list(map(str, limit.variables))
            for name in names:
                if name in WAVE_HEADINGS and name not in present:
                    raise InputError(f"the limit '{limit}' needs a heading.", NO_HEADING_REMEDY)
                if name not in present:
                    raise lacking(name, f"the limit '{limit}'", "the grid", present, f"add files with {name}")
                _refuse_mixed_units(bundles, name)
            if isinstance(limit, VariableLimit):
                limit.mask(dict.fromkeys(names, np.zeros(1)), units)  # refuses a wrong unit early
                limits.append(limit)
    if not limits:
        raise InputError("none of the limits is on the weather.", "Add one, such as hs <= 2.")
    grid = Grid(bundles, [str(variable) for limit in limits for variable in limit.variables], question.area)
    return Screen(grid, tuple(limits), units, ticks(question.max_gap) // grid.step)


def _with_winds(limit: Limit, present: Collection[str]) -> Limit:
    absent = [name for name in map(str, limit.variables) if name not in present]
    recipes = tuple(
        (name, recipe) for name in absent if (recipe := WindRecipe.of(name, wind_columns(present)))
    )
    if recipes and isinstance(limit, VariableLimit):
        return WithWinds(variable=limit.variable, limit=limit, recipes=recipes)
    return limit


def _wind_statements(screen: Screen) -> dict[str, str]:
    recipes = (each for limit in screen.limits if isinstance(limit, WithWinds) for each in limit.recipes)
    return {name: recipe.statement(screen.units) for name, recipe in recipes}


def _refuse_mixed_units(bundles: list[Bundle], variable: str) -> None:
    """Waves, wind and current are converted as they are read, but other variables keep their files' units."""
    columns = (column for bundle in bundles for column in bundle.variables.values())
    units = {column.unit for column in columns if column.name.lower() == variable and column.unit}
    if len(units) > 1:
        raise InputError(
            f"the files give {variable} in different units, {listed(sorted(units))}.",
            f"Convert them to one. If they mean the same, say which with --unit {variable}={min(units)}.",
        )


def _meter(grid: Grid, question: MapQuestion) -> Meter:
    duration = ticks(question.duration)
    return Meter(
        grid.start, grid.step, grid.size, duration, question.waiting, on_calendar(question.limits), question
    )


def _summary(screen: Screen, notes: list[str]) -> dict[str, Any]:
    grid = screen.grid
    return {
        "start": np.datetime64(grid.start, "ms"),
        "end": np.datetime64(grid.start + (grid.size - 1) * grid.step, "ms"),
        "step_hours": grid.step / HOUR,
        "grid": grid.places.describe(),
        "variables": screen.variables,
        "notes": notes,
    }

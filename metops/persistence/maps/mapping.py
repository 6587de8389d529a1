"""`map_windows`: the window question, answered for every sea cell of a grid."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

import dask
import numpy as np
import xarray as xr

from metops.core.clock import HOUR, ticks
from metops.core.cluster import cluster_client
from metops.core.errors import InputError, error_path, nearest
from metops.core.files import fingerprint
from metops.core.progress import Progress, silent
from metops.core.text import listed
from metops.persistence.checks import step_warnings
from metops.persistence.maps.job import MapJob
from metops.persistence.maps.measures import Meter
from metops.persistence.maps.result import MapQuestion, MapResult, as_dataset
from metops.persistence.maps.running import run
from metops.persistence.maps.screening import Screen
from metops.persistence.maps.wording import conventions, refuse_nonsense, warnings_about
from metops.records.gridded.bundles import Bundle, bundles_of, contents_of
from metops.records.gridded.cf import dataset_contents
from metops.records.gridded.fields import Contents
from metops.records.gridded.formats import is_grib, is_netcdf
from metops.records.gridded.grid import Grid
from metops.records.options import ReadOptions
from metops.records.sources import Files, SourceFiles, head_of, opened_sources
from metops.weather.calendar_limits import CalendarLimit
from metops.weather.limit_units import unconverted_warnings
from metops.weather.limits import VariableLimit


def map_windows(
    grid: Files | xr.Dataset | xr.DataArray,
    limits: str | Sequence[str],
    duration: str | timedelta,
    *,
    scheduler: Any = None,
    progress: Progress = silent,
    **options: Any,
) -> MapResult:
    """What `find_windows` gives for one site, for each sea cell of some files or of a dataset.

    `scheduler` is the address of a dask.distributed scheduler, or a client; without one, the session's
    own client is used if it has one, and otherwise threads. Options: `max_gap`, `year_start` and `local_timezone`
    as for `find_windows`; `columns` and `units` as for `read_record`; `waiting=False` leaves out waiting times;
    `area=(north, west, south, east)` keeps only the cells in it.
    """
    reading = ReadOptions.from_input(
        {key: options.pop(key) for key in ("columns", "units") if key in options}
    )
    question = MapQuestion.from_input({"limits": limits, "duration": duration, **options})
    with cluster_client(scheduler) as client, _opened(grid, progress) as (sources, files):
        bundles = bundles_of(files, reading)
        screen = _screen(bundles, question)
        job = MapJob(screen, _meter(screen.grid, question))
        checksums = [dask.delayed(fingerprint, pure=False)(path.absolute()) for path in sources.given]
        done = run([*job.measuring, *checksums], job.blocks, client, progress)
        measured, doubts = job.gather(done[: len(job.measuring)])
        refuse_nonsense(measured, doubts, screen.grid, unit_told=bool(reading.units))

    notes = dict.fromkeys(
        [*sources.notes, *(note for bundle in bundles for note in bundle.notes), *screen.grid.notes]
    )
    result = MapResult(
        question=question,
        dataset=as_dataset(measured, screen.grid.places),
        record=_summary(screen, list(map(sources.renamed, notes))),
        inputs=[
            found | {"path": str(path)}
            for found, path in zip(done[len(job.measuring) :], sources.given, strict=True)
        ],
        conventions=conventions(question, screen.grid),
    )
    in_reading = dict.fromkeys(sources.renamed(text) for bundle in bundles for text in bundle.warnings)
    result.warnings = [
        *in_reading,
        *unconverted_warnings(question.limits, screen.units),
        *step_warnings(screen.grid.step, ticks(question.duration)),
        *warnings_about(result, doubts),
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
                raise InputError(
                    "this is neither NetCDF nor GRIB, so it holds no grid.",
                    "For a table of one site, use 'metops windows'.",
                    where=str(path),
                )
            files.append(contents_of(path))
            progress("Opening files", len(files), len(sources.paths))
        yield sources, files


def _screen(bundles: list[Bundle], question: MapQuestion) -> Screen:
    present = {name.lower(): meaning for bundle in bundles for name, meaning in bundle.variables.items()}
    units = {name: meaning.unit for name, meaning in present.items() if meaning.unit}
    limits = []
    for index, limit in enumerate(question.limits):
        with error_path("limits", index):
            for variable in limit.variables:
                if variable not in present:
                    guess = nearest(variable, present)
                    raise InputError(
                        f"the limit '{limit}' needs '{variable}', but the grid has no {variable}; "
                        f"it has {listed(present)}.",
                        (f"Did you mean '{guess}'? " if guess else "")
                        + f"Put the limit on one of those, or add files with {variable}.",
                    )
                _refuse_mixed_units(bundles, variable)
            if isinstance(limit, VariableLimit):
                limit.mask(dict.fromkeys(limit.variables, np.zeros(1)), units)  # refuses a wrong unit early
                limits.append(limit)
    if not limits:
        raise InputError("none of the limits is on the weather.", "Add one, such as hs <= 2.")
    grid = Grid(bundles, [variable for limit in limits for variable in limit.variables], question.area)
    return Screen(grid, tuple(limits), units, ticks(question.max_gap) // grid.step)


def _refuse_mixed_units(bundles: list[Bundle], variable: str) -> None:
    """Waves, wind and current are converted as they are read, but other variables keep their files' units."""
    meanings = (meaning for bundle in bundles for meaning in bundle.variables.values())
    units = {meaning.unit for meaning in meanings if meaning.name.lower() == variable and meaning.unit}
    if len(units) > 1:
        raise InputError(
            f"the files give {variable} in different units, {listed(sorted(units))}.",
            f"Convert them to one. If they mean the same, say which with --unit {variable}={min(units)}.",
        )


def _meter(grid: Grid, question: MapQuestion) -> Meter:
    return Meter(
        grid.start,
        grid.step,
        grid.size,
        ticks(question.duration),
        question.year_start,
        question.waiting,
        tuple(limit for limit in question.limits if isinstance(limit, CalendarLimit)),
        question.local_timezone,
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

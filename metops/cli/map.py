"""`metops map`."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from metops.cli.output import Json, present, tell
from metops.cli.progress import showing_progress
from metops.cli.reading import Files, pairs
from metops.cli.windows import Limits, LocalTimezone, MaxGap, WindowDuration, YearStart
from metops.core.errors import InputError


def map_command(
    files: Files,
    limits: Limits,
    duration: WindowDuration,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE.nc|DIR", help="Write the maps and their figure; in a folder, with the report."
        ),
    ] = None,
    area: Annotated[
        str | None, typer.Option(metavar="N,W,S,E", help="Map only the cells in this area.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this dask cluster instead of on threads.")
    ] = None,
    waiting: Annotated[bool, typer.Option(help="Include waiting times.")] = True,
    max_gap: MaxGap = "3h",
    year_start: YearStart = None,
    local_timezone: LocalTimezone = "UTC",
    column: Annotated[
        list[str] | None, typer.Option(metavar="NAME=HEADING", help="Which of the files' variables is which.")
    ] = None,
    unit: Annotated[
        list[str] | None, typer.Option(metavar="NAME=UNIT", help="A variable's unit in the file.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Workability, windows, waiting and the longest closure for every sea cell of a grid."""
    from metops.persistence.maps.mapping import map_windows

    folder = None
    if out is not None:
        if out.suffix.lower() not in (".nc", ".nc4") and (not out.suffix or os.path.isdir(out)):  # noqa: PTH112
            folder, out = out, out / "map.nc"
        _check_target(out, files)
    with showing_progress() as progress:
        result = map_windows(
            files,
            limits,
            duration,
            scheduler=scheduler,
            progress=progress,
            area=area,
            waiting=waiting,
            max_gap=max_gap,
            year_start=year_start,
            local_timezone=local_timezone,
            columns=pairs("--column", column),
            units=pairs("--unit", unit),
        )
    if out is not None:
        from metops.reports.map.charts import write_map

        figure = write_map(result, out)
    present(result, as_json, folder)
    if out is not None:
        tell(f"Wrote {out} and {figure}.")


def _check_target(out: Path, files: Sequence[str | Path]) -> None:
    """A map may take an hour, so what would stop it being written is found first."""
    if os.path.isdir(out):  # noqa: PTH112
        problem, remedy = "this is a folder.", f"Name the file to write, such as {out / 'map.nc'}."
    elif out.suffix.lower() not in (".nc", ".nc4"):
        problem = "maps are written as NetCDF."
        remedy = "End the name in .nc, or name a folder for a whole report."
    elif os.path.realpath(out) in map(os.path.realpath, files):
        problem, remedy = "this file is one of the inputs.", "Write to another name, or to another folder."
    else:
        folder = next(parent for parent in out.absolute().parents if os.path.exists(parent))  # noqa: PTH110
        if folder.is_dir() and os.access(folder, os.W_OK):
            return
        problem, remedy = "cannot write here.", "Choose a folder that you can write to."
    raise InputError(problem, remedy, where=str(out))

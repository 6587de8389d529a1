"""Gridded files, read along a route: a record for each sea cell that it uses."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from functools import cache, partial

import numpy as np
import xarray as xr

from metops.core.clock import ticks
from metops.core.errors import InputError
from metops.core.files import fingerprint
from metops.core.text import counted, first_few, format_position, listed
from metops.core.types import LatLon
from metops.records.axis import NO_TIME, too_coarse
from metops.records.gridded.bundles import Bundle, bundles_of, contents_of, lead_of
from metops.records.gridded.cf import dataset_contents
from metops.records.gridded.excerpt import ABSENT
from metops.records.gridded.fields import Contents
from metops.records.gridded.formats import is_grib, is_netcdf
from metops.records.gridded.grid import common_axis
from metops.records.gridded.places import Indices, Places
from metops.records.gridded.point import unused_zone
from metops.records.gridded.route_cells import choose_cells
from metops.records.gridded.route_values import RouteValues, spelling_in
from metops.records.gridded.site import points_in
from metops.records.lazy import LATE_WARNINGS, lazy_variable
from metops.records.options import ReadOptions
from metops.records.part import RecordPart, reading_of
from metops.records.record import Reading, dataset_of
from metops.records.routes import Stretch, Waypoint
from metops.records.sources import Files, SourceFiles, head_of, opened_sources
from metops.records.vocabulary import VARIABLES

_GIVE_A_GRID = (
    "Give NetCDF or GRIB files of a grid that covers the route. For records of single sites, "
    "put each under 'sites' and list them in the route's own 'sites'."
)


def cells_on_route(
    files: Files | xr.Dataset, options: ReadOptions, waypoints: Sequence[Waypoint]
) -> tuple[list[Stretch], list[xr.Dataset]]:
    """The stretches of a route, and the record of each one's `source`: the nearest sea cell.

    A variable is read when it is first used, for all the cells at once. `options.at` plays no part.
    """
    with ExitStack() as stack:
        if isinstance(files, xr.Dataset):
            sources, contents = SourceFiles(), [dataset_contents(files)]
        else:
            sources = stack.enter_context(opened_sources(files))
            contents = list(_contents(sources))
        bundles = sorted(bundles_of(contents, options), key=_first_time)
        lead = lead_of(bundles)
        leading = _leading(bundles, lead)
        chosen = choose_cells(leading, lead, waypoints)
        positions = [leading[0].places.position(point) for point in chosen.points]
        points, lacking = _points(bundles, lead, positions)
        leading = [bundle for bundle in leading if bundle in points]
        step = ticks(options.step) if options.step else None
        axis = common_axis(list(points), leading, lead, chosen.points[:1], step)
        values = RouteValues(points, positions, axis, options)
        values.keep(sources, stack.pop_all())
    reading = _reading(list(points), sources, values)
    reading.notes.append(f"The route takes its weather from {counted(len(positions), 'cell')} of the grid.")
    reading.warnings += [*chosen.warnings, *map(sources.renamed, lacking), *unused_zone(options)]
    units = _units(list(points))
    records = []
    for cell, position in enumerate(positions):
        variables = {
            name: lazy_variable(partial(values.of, name, cell), axis.size, unit)
            for name, unit in units.items()
        }
        record = dataset_of(values.times, {}, {}, position, reading).assign(variables)
        record.encoding[LATE_WARNINGS] = values
        records.append(record)
    return chosen.stretches, records


def _contents(sources: SourceFiles) -> Iterator[Contents]:
    for path in sources.paths:
        if not (is_netcdf(head := head_of(path)) or is_grib(head)):
            raise InputError(
                "this is not a grid: it is neither NetCDF nor GRIB.", _GIVE_A_GRID, where=str(path)
            )
        yield contents_of(path)


def _first_time(bundle: Bundle) -> tuple[int, str]:
    return int(bundle.times[bundle.times != NO_TIME].min()), bundle.source


def _leading(bundles: list[Bundle], lead: str) -> list[Bundle]:
    """Those that tell sea from land, the largest grid first."""
    holders = [bundle for bundle in bundles if lead in bundle.variables]
    grids = [bundle for bundle in holders if bundle.places.located and bundle.places.size > 1]
    if not grids:
        raise InputError(
            f"it gives {lead} at one site, not on a grid.", _GIVE_A_GRID, where=holders[0].source
        )
    return sorted(grids, key=lambda bundle: -bundle.places.size)


def _points(
    bundles: list[Bundle], lead: str, positions: list[LatLon]
) -> tuple[dict[Bundle, Indices], list[str]]:
    """Each bundle's own point for each cell, and warnings of those that do not cover the route."""

    @cache
    def of_places(places: Places, of_lead: bool) -> Indices:
        if not places.located:
            return np.full(len(positions), ABSENT)
        return points_in(places, *np.transpose(positions), of_lead=of_lead)

    points = {bundle: of_places(bundle.places, lead in bundle.variables) for bundle in bundles}
    short: dict[tuple[Places, str], list[Bundle]] = {}
    for bundle in bundles:
        if (points[bundle] == ABSENT).any():
            short.setdefault((bundle.places, listed(bundle.variables)), []).append(bundle)
    warnings = []
    for (places, names), alike in short.items():
        absent = np.flatnonzero(points[alike[0]] == ABSENT)
        warnings.append(
            f"For {absent.size} of the route's {counted(len(positions), 'cell')}, first at "
            f"{format_position(*positions[absent[0]])}, there is no {names} in "
            f"{first_few([bundle.source for bundle in alike])}, of "
            f"{places.describe() if places.located else 'no stated position'}. Use files that cover the route."
        )
    return {bundle: own for bundle, own in points.items() if (own != ABSENT).any()}, warnings


def _reading(bundles: list[Bundle], sources: SourceFiles, values: RouteValues) -> Reading:
    parts = [
        RecordPart(
            sources.renamed(bundle.source),
            values.times,
            {},
            notes=[sources.renamed(note) for note in dict.fromkeys(bundle.notes)],
            warnings=[sources.renamed(warning) for warning in dict.fromkeys(bundle.warnings)],
            synthetic=bundle.files[0].synthetic,
        )
        for bundle in bundles
    ]
    reading = reading_of(parts)
    reading.inputs = [fingerprint(path) for path in sources.given]
    reading.notes[:0] = sources.notes
    reading.warnings += too_coarse(values.times)
    return reading


def _units(bundles: list[Bundle]) -> dict[str, str]:
    """The variables in a record's order, each spelt and measured as in the earliest files that have it."""
    spellings: dict[str, str] = {}
    for bundle in bundles:
        for name in bundle.variables:
            spellings.setdefault(name.casefold(), name)
    units = {name: known.unit for name, known in VARIABLES.items() if name in spellings}
    for name in spellings.values():
        stated = (bundle.variables[own].unit for bundle in bundles if (own := spelling_in(bundle, name)))
        units.setdefault(name, next(filter(None, stated), ""))
    return units

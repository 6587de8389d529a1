"""The fields of many files, gathered by their times and places and named as a record names them."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from metops.core.text import listed
from metops.core.types import Floats
from metops.records.column_mapping import ColumnMapping, Interpretation, interpret
from metops.records.gridded.cf import netcdf_contents
from metops.records.gridded.fields import Contents, GridField
from metops.records.gridded.formats import is_netcdf
from metops.records.gridded.grib import grib_contents
from metops.records.gridded.places import Indices, Places
from metops.records.headings import ColumnHeading
from metops.records.options import ReadOptions
from metops.records.sources import head_of
from metops.records.vocabulary import VARIABLES

# The first of these that the files have says where the sea is.
_MARINE_FIRST = ("hs", "tp", "te", "tz", "wave_dir", "current", "wind")
_ALONG_THE_GRID = re.compile(r"(^|_)[xy]_|^grid_")


@dataclass(eq=False)
class Bundle:
    """Fields with the same times and places. The two components of a wind may come from two files."""

    times: NDArray[np.int64]
    places: Places
    files: list[Contents] = field(default_factory=list)
    fields: list[GridField] = field(default_factory=list)
    variables: dict[str, ColumnMapping] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def source(self) -> str:
        return listed(file.source for file in self.files)

    def fields_of(self, name: str) -> list[GridField]:
        return [self.fields[index] for index in self.variables[name].sources]

    def at(self, names: Iterable[str], points: Indices, steps: slice = slice(None)) -> dict[str, Floats]:
        """Each variable as times by points."""
        wanted = {name: self.fields_of(name) for name in names}
        with self._opened():
            read = {one: one.at(points, steps) for one in {one for each in wanted.values() for one in each}}
        return {name: self.variables[name].convert(*map(read.get, each)) for name, each in wanted.items()}

    def in_pieces(
        self, name: str, points: Indices, stop: int | None = None
    ) -> Iterator[tuple[Indices, slice, Floats]]:
        """For points far apart: which of them, which times, and those values as times by points."""
        fields = self.fields_of(name)
        with self._opened():
            for members, steps in fields[0].pieces(points, stop):
                arrays = [one.piece(points[members], steps) for one in fields]
                yield members, steps, self.variables[name].convert(*arrays)

    @contextmanager
    def _opened(self) -> Iterator[None]:
        with ExitStack() as stack:
            if len(self.files) == 1:  # with two open, a fault could be put down to the wrong one
                stack.enter_context(self.files[0].opened())
            yield


def contents_of(path: Path) -> Contents:
    return (netcdf_contents if is_netcdf(head_of(path)) else grib_contents)(path, str(path))


def bundles_of(files: Iterable[Contents], options: ReadOptions) -> list[Bundle]:
    bundles = _gathered(files)
    everywhere = list(dict.fromkeys(_heading(one) for bundle in bundles for one in bundle.fields))
    interpreted: dict[tuple[ColumnHeading, ...], Interpretation] = {}
    for bundle in bundles:
        headings = tuple(map(_heading, bundle.fields))
        if headings not in interpreted:
            interpreted[headings] = interpret(headings, options, bundle.source, elsewhere=everywhere)
        found = interpreted[headings]
        bundle.variables = {mapping.name: mapping for mapping in found.variables}
        used = [one for name in bundle.variables if name in VARIABLES for one in bundle.fields_of(name)]
        bundle.notes = [*found.notes, *(note for one in used or bundle.fields for note in one.notes)]
        bundle.notes += [note for file in bundle.files for note in file.notes]
        bundle.warnings = [*found.warnings, *(text for file in bundle.files for text in file.warnings)]
        _drop_grid_directions(bundle)
    return _without_side_sensors(bundles, options)


def lead_of(bundles: list[Bundle]) -> str:
    """The variable that tells sea from land, and on whose points the others are taken."""
    names = [name for bundle in bundles for name in bundle.variables]
    return next((name for name in _MARINE_FIRST if name in names), names[0])


def is_wanted(name: str, options: ReadOptions) -> bool:
    return name in VARIABLES or name in options.columns


def _heading(one: GridField) -> ColumnHeading:
    return ColumnHeading(one.heading, one.unit, one.standard_name, one.long_name, one.height)


def _gathered(files: Iterable[Contents]) -> list[Bundle]:
    distinct: list[Places] = []
    alike: dict[tuple[Places, int, int], list[Bundle]] = defaultdict(list)
    for file in files:
        together: dict[tuple[Places, int, int], list[GridField]] = defaultdict(list)
        for one in file.fields:
            if not (same := [places for places in distinct if places.same_as(one.places)]):
                distinct.append(one.places)
            one.places = same[0] if same else one.places
            together[one.places, one.times.size, int(one.times[0])].append(one)
        for key, fields in together.items():
            for one in fields:
                _add(one, file, alike[key], {other.heading for other in fields})
    return [bundle for bundles in alike.values() for bundle in bundles]


def _add(one: GridField, file: Contents, bundles: list[Bundle], headings_in_file: set[str]) -> None:
    """A file joins another's bundle only if it brings other variables, not the same ones again."""
    for bundle in bundles:
        joined = bundle.files[-1] is file
        fits = joined or headings_in_file.isdisjoint(other.heading for other in bundle.fields)
        if fits and (one.times is bundle.times or np.array_equal(one.times, bundle.times)):
            if not joined:
                bundle.files.append(file)
            bundle.fields.append(one)
            return
    bundles.append(Bundle(one.times, one.places, [file], [one]))


def _drop_grid_directions(bundle: Bundle) -> None:
    """Components along the axes of a rotated or projected grid give a true speed, but not a true bearing."""
    for name, mapping in list(bundle.variables.items()):
        if mapping.form.startswith("direction") and bundle.places.layout == "curvilinear":
            fields = bundle.fields_of(name)
            if any(_ALONG_THE_GRID.search(one.standard_name) for one in fields):
                del bundle.variables[name]
                bundle.notes.append(
                    f"{name} is left out: {listed(one.heading for one in fields)} follow the grid, not north and east."
                )


def _without_side_sensors(bundles: list[Bundle], options: ReadOptions) -> list[Bundle]:
    """A buoy's file has a clock for each sensor; only those of waves, wind and current make the record."""
    main = [bundle for bundle in bundles if any(is_wanted(name, options) for name in bundle.variables)]
    owners = {id(file): bundle for bundle in main for file in bundle.files}
    kept = []
    for bundle in bundles:
        owner = owners.get(id(bundle.files[0]))
        if owner and bundle not in main and bundle.places.size == 1:
            headings = listed(one.heading for one in bundle.fields)
            owner.notes.append(
                f"Left out, as measured at other times: {headings}. Name one with --column to keep it."
            )
        else:
            kept.append(bundle)
    return kept

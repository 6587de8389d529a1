"""The values of a route's cells, read for all of them when a variable is first used."""

from collections import defaultdict
from contextlib import ExitStack
from typing import Any, Self

import numpy as np

from metops.core.errors import InputError
from metops.core.text import format_position, without_numbers
from metops.core.types import Floats, LatLon
from metops.records.axis import NO_TIME, Axis
from metops.records.gridded.bundles import Bundle
from metops.records.gridded.excerpt import ABSENT
from metops.records.gridded.places import Indices
from metops.records.gridded.point import sea_ice
from metops.records.merge import merged, on_axis, with_common_names
from metops.records.options import ReadOptions
from metops.records.part import RecordPart
from metops.records.plausibility import screened, stuck_sensor
from metops.records.record import Reading
from metops.records.sources import SourceFiles


class RouteValues:
    """The records of the cells share its arrays. A pickle of it holds none of them, and reads the files again."""

    def __init__(
        self, points: dict[Bundle, Indices], positions: list[LatLon], axis: Axis, options: ReadOptions
    ) -> None:
        """`points` has each bundle's own point for each cell, or ABSENT. The earliest bundle comes first."""
        self._points, self._positions, self._axis, self._options = points, positions, axis, options
        self.times = (axis.start + axis.step * np.arange(axis.size)).view("datetime64[ms]")
        self.warnings: dict[str, str] = {}  # of each kind, the first
        self._values: dict[str, list[Floats]] = {}
        self._sources = SourceFiles()
        self._unpacked: ExitStack | None = None

    def keep(self, sources: SourceFiles, unpacked: ExitStack) -> None:
        """What was unpacked from archives is removed only when this is."""
        self._sources, self._unpacked = sources, unpacked

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_values": {}, "_unpacked": None}

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def of(self, name: str, cell: int) -> Floats:
        if name not in self._values:
            with self._sources.named_in_errors():
                self._values[name] = self._read(name)
        return self._values[name][cell]

    def _read(self, name: str) -> list[Floats]:
        alike: dict[str, list[Bundle]] = defaultdict(list)
        for bundle in self._points:
            if own := spelling_in(bundle, name):
                alike[bundle.variables[own].unit].append(bundle)
        by_unit = [self._as_stored(name, unit, bundles) for unit, bundles in alike.items()]
        is_on_axis = len(by_unit) == 1 and np.array_equal(by_unit[0][0].times, self.times)
        # Each cell's parts are let go as its values are made, so that there is never a second copy of all.
        values = [
            self._of_cell(name, position, [parts.pop(0) for parts in by_unit], is_on_axis=is_on_axis)
            for position in self._positions
        ]
        if name == "hs":
            gaps = [np.count_nonzero(np.isnan(series)) for series in values]
            if gaps[worst := int(np.argmax(gaps))]:
                part = RecordPart("", self.times, {"hs": values[worst]})
                self._warn(self._positions[worst], [sea_ice([part])])
        return values

    def _as_stored(self, name: str, unit: str, bundles: list[Bundle]) -> list[RecordPart]:
        """For each cell, the bundles end to end."""
        times = np.concatenate([bundle.times for bundle in bundles])
        series = [np.full(times.size, np.nan) for _ in self._positions]
        offset = 0
        for bundle in bundles:
            points = self._points[bundle]
            cells = np.flatnonzero(points != ABSENT)
            for members, steps, values in bundle.in_pieces(spelling_in(bundle, name), points[cells]):
                for cell, column in zip(cells[members], values.T, strict=True):
                    series[cell][offset + steps.start : offset + steps.stop] = column
            offset += bundle.times.size
        if (untimed := times == NO_TIME).any():
            for each in series:
                each[untimed] = np.nan
        source = bundles[0].source + (" and the files after it" if len(bundles) > 1 else "")
        return [
            RecordPart(source, times.view("datetime64[ms]"), {name: each}, {name: unit}) for each in series
        ]

    def _of_cell(self, name: str, position: LatLon, parts: list[RecordPart], *, is_on_axis: bool) -> Floats:
        parts = [screened(part, self._options) for part in parts]
        if refused := next((part for part in parts if name not in part.values), None):
            raise InputError(refused.warnings[-1].replace(" It is left out.", ""), where=refused.source)
        reading = Reading(warnings=[warning for part in parts for warning in part.warnings])
        if is_on_axis:
            values = parts[0].values[name]
        else:
            parts, _ = with_common_names(parts, reading)
            values = on_axis(merged(name, parts, reading, leading=name == "hs"), self._axis)
        if name == "hs":
            reading.warnings += stuck_sensor(self.times, values)
        self._warn(position, reading.warnings)
        return values

    def _warn(self, position: LatLon, warnings: list[str]) -> None:
        for warning in filter(None, warnings):
            text = f"In the route's cell at {format_position(*position)}: {self._sources.renamed(warning)}"
            self.warnings.setdefault(without_numbers(warning), text)


def spelling_in(bundle: Bundle, name: str) -> str:
    """What these files call a variable, or nothing if they lack it."""
    return next((own for own in bundle.variables if own.casefold() == name.casefold()), "")

"""The fields of a NetCDF file or an xarray dataset, found by the CF conventions and by common habit."""

import math
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from metops.core.errors import InputError
from metops.core.text import listed
from metops.records.axis import NO_TIME
from metops.records.gridded.coordinates import Location, coordinates_of, is_coordinate, locate
from metops.records.gridded.fields import Contents, GridField, refuse_absurd
from metops.records.gridded.flags import flags_of, is_flag
from metops.records.gridded.layers import choose_layers, upward_sign
from metops.records.gridded.packing import Packing
from metops.records.gridded.slicing import ArrayReader
from metops.records.gridded.stored import FETCH_AGAIN, NO_SPECTRA, NetcdfFile, Stored, arrays_of
from metops.records.gridded.times import decode_times, is_time
from metops.records.synthetic import is_statement

_BOOKKEEPING = ("expver", "number", "step")


def netcdf_contents(path: Path, source: str) -> Contents:
    file = NetcdfFile(path, source)
    file.check_length()
    with file.opened() as dataset:
        arrays = file.arrays()
        file.check_end(arrays)
        contents = _Survey(arrays, source).contents()
        if is_statement(origin := str(getattr(dataset, "source", ""))):
            contents.synthetic = origin
    contents.opened = file.opened
    return contents


def dataset_contents(dataset: xr.Dataset) -> Contents:
    return _Survey(arrays_of(dataset), "the dataset").contents()


class _Survey:
    def __init__(self, arrays: Mapping[str, Stored], source: str) -> None:
        self._arrays, self._source = arrays, source
        self._bounds = {array.text("bounds") for array in arrays.values()}
        self._clocks = [each for each in arrays.values() if is_time(each) and each.name not in self._bounds]
        self._times: dict[str, NDArray[np.int64]] = {}
        self._locations: dict[object, Location] = {}

    def contents(self) -> Contents:
        if not self._clocks:
            raise InputError(
                f"it has no times; its variables are: {', '.join(self._arrays) or 'none'}.",
                f"A time variable needs units such as 'hours since 1990-01-01'. If this is a download that "
                f"should have one, it is incomplete. {FETCH_AGAIN}",
                where=self._source,
            )
        contents, skipped = Contents(self._source, []), []
        for array in self._arrays.values():
            if self._is_weather(array) and (time := self._time_of(array)):
                fields = self._fields(array, time)
                contents.fields += fields
                if not fields:
                    skipped.append(f"{array.name}({', '.join(array.dims)})")
        if not contents.fields:
            raise InputError(
                "it holds no series of numbers over time and place"
                + (f", only {listed(skipped)}." if skipped else "."),
                f"{NO_SPECTRA} They need a latitude and a longitude; of an ensemble, keep one member.",
                where=self._source,
            )
        if skipped:
            contents.notes.append(
                f"Left out, as spectra or with other further dimensions: {listed(skipped)}."
            )
        contents.warnings = list({place.warning: None for place in self._locations.values() if place.warning})
        return contents

    def _is_weather(self, array: Stored) -> bool:
        if array.dtype.kind not in "iufb" or not array.dims or 0 in array.shape:
            return False
        if array.name in (*array.dims, *self._bounds, *_BOOKKEEPING) or is_time(array) or is_flag(array):
            return False
        is_level = upward_sign(array) and (array.name.lower() == "deph" or array.text("axis") == "Z")
        return not (is_level or is_coordinate(array, "latitude") or is_coordinate(array, "longitude"))

    def _time_of(self, array: Stored) -> Stored | None:
        """A forecast has the time of its run too; the one wanted is when the weather occurs."""

        def merit(time: Stored) -> tuple[bool, int, bool, bool, bool]:
            standard_name = time.text("standard_name")
            return (
                "reference" not in standard_name,
                len(time.dims),
                time.name == "valid_time",
                standard_name == "time",
                time.name in array.dims,
            )

        lone = not any(time.dims for time in self._clocks)  # a file of one time
        fitting = [time for time in self._clocks if (time.dims or lone) and set(time.dims) <= set(array.dims)]
        return max(fitting, key=merit, default=None)

    def _fields(self, array: Stored, time: Stored) -> list[GridField]:
        location = self._location(array, time)
        axes, flags = location.axes, flags_of(array, time, self._arrays)
        flag_notes = [
            f"{array.name} is unknown where {flag.array.name} is {' or '.join(map(str, flag.bad))}."
            for flag in flags
        ]
        return [
            GridField(
                heading=array.name + choice.suffix,
                unit=array.text("units"),
                standard_name=array.text("standard_name").replace("unknown", ""),
                long_name=array.text("long_name"),
                times=self._decoded_times(time),
                places=location.places,
                reader=ArrayReader(array, axes, Packing.of(array), choice.layers, flags),
                chunks=axes.chunks_of(array),
                height=choice.height,
                notes=[*([choice.note] if choice.note else []), *flag_notes],
            )
            for choice in choose_layers(array, axes, self._arrays, location.places.layout != "scattered")
        ]

    def _location(self, array: Stored, time: Stored) -> Location:
        coordinates = coordinates_of(array, time, self._arrays)
        shared = tuple(dim for part in coordinates or () for dim in part.dims if dim in array.dims)
        key = (time.name, coordinates, shared)
        if key not in self._locations:
            sizes = {dim: size for part in coordinates or () for dim, size in part.sizes.items()}
            points = math.prod(sizes[dim] for dim in sizes if dim not in time.dims)
            refuse_absurd(math.prod(time.shape), "times", self._source)
            refuse_absurd(points, "points", self._source)
            self._locations[key] = locate(array, time, coordinates, self._source)
        return self._locations[key]

    def _decoded_times(self, time: Stored) -> NDArray[np.int64]:
        if time.name not in self._times:
            self._times[time.name] = decode_times(time, self._source)
            if (self._times[time.name] == NO_TIME).all():
                problem = f"all the times in '{time.name}' are missing."
                raise InputError(problem, FETCH_AGAIN, where=self._source)
        return self._times[time.name]

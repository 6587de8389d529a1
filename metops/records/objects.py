"""A user's own xarray or pandas object, read like a table."""

import numpy as np
import pandas as pd
import xarray as xr

from metops.core.errors import InputError, NotOneSite
from metops.core.text import listed
from metops.records.headings import ColumnHeading
from metops.records.options import ReadOptions
from metops.records.part import RecordPart
from metops.records.recognition import recognise
from metops.records.synthetic import is_statement
from metops.records.tables.frames import table_of_frame
from metops.records.tables.series import part_of
from metops.records.tables.table import RawTable
from metops.records.tables.time_columns import role_of

_SOURCE = "the record"


def parts_of_object(data: object, options: ReadOptions) -> list[RecordPart]:
    for name in ("sheet", "encoding"):
        if getattr(options, name):
            raise InputError(f"'{name}' is an option for reading files.", "Leave it out for data in memory.")
    if isinstance(data, pd.Series | xr.DataArray):
        if data.name is None:
            raise InputError(
                "the series has no name.", "Say what it holds: series.rename('hs').", where=_SOURCE
            )
        data = data.to_frame() if isinstance(data, pd.Series) else data.to_dataset()
    if isinstance(data, pd.DataFrame):
        return [part_of(table_of_frame(data, _SOURCE, options), options)]
    if isinstance(data, xr.Dataset):
        return _parts_of_dataset(data, options)
    raise InputError(
        f"a {type(data).__name__} is not a record.",
        "Give an xarray Dataset or a pandas DataFrame; metops.read_record(path) makes one from files.",
    )


def _parts_of_dataset(data: xr.Dataset, options: ReadOptions) -> list[RecordPart]:
    try:
        part = part_of(_table_of_dataset(data), options)
    except NotOneSite:
        if options.at is None:
            raise
        from metops.records.gridded.cf import dataset_contents
        from metops.records.gridded.point import parts_at_point

        return parts_at_point([dataset_contents(data)], options)
    if is_statement(source := str(data.attrs.get("source"))):
        part.synthetic = source
    return [part]


def _heading(name: object, array: xr.Variable) -> ColumnHeading:
    unit, standard, long = (str(array.attrs.get(key, "")) for key in ("units", "standard_name", "long_name"))
    return ColumnHeading(str(name), unit, standard, long)


def _table_of_dataset(data: xr.Dataset) -> RawTable:
    clocks = [
        name
        for name, array in data.variables.items()
        if array.ndim == 1 and (array.dtype.kind == "M" or role_of(str(name)) in ("time", "date"))
    ]
    if not clocks:
        raise InputError("it has no time axis.", "Give it a coordinate 'time' of dates.", where=_SOURCE)
    clock = max(clocks, key=lambda name: (name == "valid_time", name == "time"))
    along = data.variables[clock].dims
    data = data.squeeze([dim for dim, size in data.sizes.items() if size == 1 and dim not in along])
    series = [name for name in data.data_vars if data.variables[name].dims == along and name not in clocks]
    wide = {name: array for name, array in data.items() if along[0] in array.dims and array.ndim > 1}
    is_weather = any(recognise(_heading(name, array.variable)) for name, array in wide.items())
    if wide and (is_weather or not series):
        extra = dict.fromkeys(dim for array in wide.values() for dim in array.dims if dim not in along)
        raise NotOneSite(
            f"it is not one site: it also has {listed(f'{data.sizes[dim]} of {dim}' for dim in extra)}.",
            "Take one point with .sel(...), or with metops.read_record(grid, at=(lat, lon)).",
            where=_SOURCE,
        )
    heading = ColumnHeading("time", str(data[clock].attrs.get("units", "")))
    table = RawTable(_SOURCE, [heading], [pd.Series(data[clock].to_index(), copy=False)])
    place = {}
    for name, array in data.variables.items():
        role = role_of(str(name))
        if role in ("latitude", "longitude") and array.ndim == 0 and array.dtype.kind in "iuf":
            place[role] = float(array.values)
        elif name in series or (role in ("latitude", "longitude") and array.dims == along):
            table.headings.append(_heading(name, array))
            table.columns.append(pd.Series(array.values, copy=False))
    if len(place) == 2 and np.isfinite(list(place.values())).all():
        table.position = place["latitude"], place["longitude"]
    return table

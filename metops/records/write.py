"""A record as a NetCDF or CSV file that `read_record` reads back. Written in pieces, as it may be very long."""

import gzip
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from metops.core.clock import HOUR, MINUTE, SECOND
from metops.core.compiled import kernel
from metops.core.errors import InputError
from metops.core.files import replacing
from metops.core.text import one_cell
from metops.core.version import __version__
from metops.records.record import Reading, position_of, time_axis
from metops.records.vocabulary import VARIABLES

_PIECE = 500_000  # samples
_DIGITS = 7  # of a column's largest value: as many as the NetCDF file's float32 holds
_TIME_UNITS = {"hours": HOUR, "minutes": MINUTE, "seconds": SECOND, "milliseconds": 1}

_COORDINATES = {"latitude": "north", "longitude": "east"}
Bytes = NDArray[np.uint8]


def write_record(record: xr.Dataset, path: Path, inputs: Iterable[str] = ()) -> None:
    write = writer_for(path)
    with replacing(path, inputs) as draft:
        write(record, draft)


def writer_for(path: Path) -> Callable[[xr.Dataset, Path], None]:
    name = path.name.lower()
    if name.endswith(".nc"):
        return _write_netcdf
    if name.endswith((".csv", ".csv.gz")):
        return _write_csv
    raise InputError(
        "the name does not say which format to write.", "End it in .nc, .csv or .csv.gz.", where=str(path)
    )


def _pieces(record: xr.Dataset) -> Iterator[slice]:
    size = record.sizes["time"]
    return (slice(begin, min(begin + _PIECE, size)) for begin in range(0, size, _PIECE))


def _write_netcdf(record: xr.Dataset, path: Path) -> None:
    import netCDF4

    start, step = time_axis(record)
    unit = next(unit for unit, length in _TIME_UNITS.items() if step % length == 0)
    origin = str(np.datetime64(start, "ms").astype("datetime64[s]")).replace("T", " ")
    time_unit, position = f"{unit} since {origin}", position_of(record)
    try:
        with netCDF4.Dataset(path, "w") as file:
            file.setncatts({"Conventions": "CF-1.8", "history": f"Written by metops {__version__}"})
            if "source" in record.attrs:
                file.setncattr("source", record.attrs["source"])
            file.createDimension("time", record.sizes["time"])
            time = file.createVariable("time", "i8", "time", compression="zlib", complevel=1)
            time.setncatts({"units": time_unit, "calendar": "proleptic_gregorian", "axis": "T"})
            for piece in _pieces(record):
                time[piece] = np.arange(piece.start, piece.stop) * (step // _TIME_UNITS[unit])
            for (name, side), value in zip(_COORDINATES.items(), position or (), strict=False):
                coordinate = file.createVariable(name, "f8")
                coordinate.setncatts({"standard_name": name, "units": f"degrees_{side}"})
                coordinate.assignValue(value)
            for key, data in record.items():
                variable = file.createVariable(str(key).replace("/", "_"), "f4", "time", fill_value=np.nan)
                variable.setncatts(data.attrs | ({"coordinates": "latitude longitude"} if position else {}))
                if key in VARIABLES:
                    variable.setncattr("long_name", VARIABLES[str(key)].description)
                for piece in _pieces(record):
                    variable[piece] = data.values[piece]
    except RuntimeError as error:  # how the library reports a full disk
        raise OSError(str(error)) from error


def _write_csv(record: xr.Dataset, path: Path) -> None:
    columns = [data.values for data in record.values()]
    largest = np.array([np.fmax.reduce(np.abs(column), initial=1e-9) for column in columns])
    if largest.max() > 1e17:
        raise InputError(f"a value of {largest.max():g} is too large for a CSV file.", "Write a .nc file.")
    decimals = np.maximum(_DIGITS - 1 - np.floor(np.log10(largest)), 0).astype(np.int64)
    # Among other weather, such as air pressure, a bare `tp` would be read back as ERA5's total precipitation.
    bare = VARIABLES.keys() - (set() if record.keys() <= VARIABLES.keys() else {"tp"})
    headings = [
        f"{name} ({data.attrs['units']})" if name not in bare and "units" in data.attrs else str(name)
        for name, data in record.items()
    ]
    times = record["time"].values
    if synthetic := Reading.of(record).synthetic:
        # Over a column of ones, since a remark above the headings would stop other programs reading the file.
        headings.append(synthetic)
        columns.append(np.broadcast_to(1.0, times.shape))
        decimals = np.append(decimals, 0)
    with gzip.open(path, "wb", compresslevel=1) if path.suffix.lower() == ".gz" else path.open("wb") as file:
        file.write(f"time,{','.join(map(one_cell, headings))}\n".encode())
        for piece in _pieces(record):
            stamps = times[piece].astype("datetime64[s]").astype("S21").view(np.uint8).reshape(-1, 21)
            file.write(_lines(stamps, np.column_stack([column[piece] for column in columns]), decimals).data)


@kernel
def _lines(stamps: Bytes, values: NDArray[np.float64], decimals: NDArray[np.int64]) -> Bytes:
    """Rows of text, with an empty cell for NaN. pandas takes minutes over the longest records."""
    text = np.empty(values.shape[0] * (stamps.shape[1] + 22 * values.shape[1] + 1), np.uint8)
    end = 0
    for row in range(values.shape[0]):
        for character in stamps[row]:
            text[end] = character
            end += character != 0
        for column, value in enumerate(values[row]):
            text[end] = ord(",")
            end += 1
            if np.isnan(value):
                continue
            places = decimals[column]
            number = round(abs(value) * 10.0**places)
            while places and number % 10 == 0:
                number, places = number // 10, places - 1
            if value < 0 and number:
                text[end] = ord("-")
                end += 1
            begin = end
            while number or end - begin <= places + (places > 0):
                if places and end - begin == places:
                    text[end] = ord(".")
                else:
                    text[end] = ord("0") + number % 10
                    number //= 10
                end += 1
            for i in range((end - begin) // 2):
                text[begin + i], text[end - 1 - i] = text[end - 1 - i], text[begin + i]
        text[end] = ord("\n")
        end += 1
    return text[:end]

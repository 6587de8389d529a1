"""Named arrays, read lazily and undecoded, from a NetCDF file or from a user's own dataset."""

import math
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from metops.core.errors import InputError
from metops.records.gridded.classic import promised_size

Index = tuple[int | slice, ...]

FETCH_AGAIN = "Download or copy the file again."
NO_SPECTRA = "Spectra are not integrated: give the bulk parameters, such as significant wave height."
_SUSPECT_ZEROS = 4096  # in a row
_LIBRARY_LOCK = threading.RLock()  # the NetCDF and HDF5 libraries are not thread-safe


def file_gone(source: str) -> InputError:
    return InputError(
        "the file is not there.",
        "Leave it in place while it is read. A cluster's workers must see it at the same path; "
        "for an archive, set TMPDIR to a folder that they share.",
        where=source,
    )


@dataclass(frozen=True, eq=False)
class Stored:
    name: str
    dims: tuple[str, ...]
    shape: tuple[int, ...]
    dtype: np.dtype
    attrs: Mapping[str, Any]
    chunks: tuple[int, ...] | None  # the pieces that can only be read whole
    fetch: Callable[[Index], NDArray]

    @property
    def sizes(self) -> dict[str, int]:
        return dict(zip(self.dims, self.shape, strict=True))

    def text(self, attribute: str) -> str:
        return str(self.attrs.get(attribute, "")).strip()

    def load(self) -> NDArray:
        return self.fetch((slice(None),) * len(self.dims))


class NetcdfFile:
    """Open only while it is being read, so that any number of them can be held, or sent to workers."""

    def __init__(self, path: Path, source: str) -> None:
        self._path = path.absolute()
        self._source = source
        self._dataset: Any = None

    def __reduce__(self) -> tuple[type, tuple[Path, str]]:
        return NetcdfFile, (self._path, self._source)

    @contextmanager
    def opened(self) -> Iterator[Any]:
        """Reads inside this block share one opening of the file."""
        import netCDF4

        with _LIBRARY_LOCK:
            if self._dataset is not None:
                yield self._dataset
                return
            with self._refusing_damage(), netCDF4.Dataset(self._path) as dataset:
                dataset.set_auto_maskandscale(False)
                dataset.set_auto_chartostring(False)
                self._dataset = dataset
                try:
                    yield dataset
                finally:
                    self._dataset = None

    @contextmanager
    def _refusing_damage(self, *faults: type[Exception]) -> Iterator[None]:
        damage: tuple[type[Exception], ...] = (OSError, RuntimeError, UnicodeError, *faults)
        try:
            yield
        except FileNotFoundError:
            raise file_gone(self._source) from None
        except damage as error:
            reason = getattr(error, "strerror", None) or error
            problem = f"this NetCDF file is damaged or cut short ({reason})."
            raise InputError(problem, FETCH_AGAIN, where=self._source) from None

    def check_length(self) -> None:
        with self._refusing_damage(EOFError, LookupError, OverflowError):
            promised, found = promised_size(self._path), self._path.stat().st_size
        if found < promised:
            problem = f"this NetCDF file is cut short: it has {found:,} of its {promised:,} bytes."
            raise InputError(problem, FETCH_AGAIN, where=self._source)

    def check_end(self, arrays: Mapping[str, Stored]) -> None:
        """A downloader may reserve the whole length first. Packed zeros would then unpack to plausible values."""
        with self._refusing_damage(), self._path.open("rb") as file:
            is_classic = file.read(3) == b"CDF"
            file.seek(max(0, self._path.stat().st_size - _SUSPECT_ZEROS))
            ends_in_zeros = not any(file.read())
        if is_classic and ends_in_zeros and any(map(_turns_to_zeros, arrays.values())):
            problem = "this NetCDF file ends in nothing but zeros, as an interrupted download does."
            raise InputError(problem, FETCH_AGAIN, where=self._source)

    def arrays(self) -> dict[str, Stored]:
        # netCDF4 reports an unreadable attribute as AttributeError.
        with self.opened() as dataset, self._refusing_damage(AttributeError):
            return {name: self._describe(name, variable) for name, variable in dataset.variables.items()}

    def _describe(self, name: str, variable: Any) -> Stored:
        chunking = variable.chunking()
        return Stored(
            name,
            variable.dimensions,
            variable.shape,
            np.dtype(variable.dtype),
            {key: variable.getncattr(key) for key in variable.ncattrs()},
            tuple(chunking) if isinstance(chunking, list) else None,
            partial(self._fetch, name),
        )

    def _fetch(self, name: str, index: Index) -> NDArray:
        with self.opened() as dataset:
            variable = dataset.variables[name]
            if isinstance(variable.chunking(), list):
                variable.set_var_chunk_cache(size=1 << 20)  # each chunk is wanted once
            return np.asarray(variable[index or ...])


def _turns_to_zeros(array: Stored) -> bool:
    """A constant field is packed as zeros too, but from its first value on."""
    zero_is_a_value = np.any(array.attrs.get("add_offset", 0)) and np.all(array.attrs.get("_FillValue", 1))
    if not (array.dims and zero_is_a_value):
        return False
    tail = -(-_SUSPECT_ZEROS // max(1, math.prod(array.shape[1:])))
    return bool(array.fetch((slice(1),)).any() and not array.fetch((slice(-tail, None),)).any())


def arrays_of(dataset: xr.Dataset) -> dict[str, Stored]:
    """A user's dataset as it stands, whether in memory, lazily opened or backed by dask."""
    arrays = {}
    for name, variable in dataset.variables.items():
        attrs = dict(variable.attrs)
        if "scale_factor" in variable.encoding:  # xarray unpacks the values, but not their valid range
            attrs = {key: value for key, value in attrs.items() if not key.startswith("valid_")}
        if variable.dtype.kind == "f":
            attrs.setdefault("_FillValue", np.nan)
        on_disk = variable.encoding.get("chunksizes")
        chunks = tuple(sizes[0] for sizes in variable.chunks) if variable.chunks else on_disk
        arrays[str(name)] = Stored(
            str(name),
            tuple(map(str, variable.dims)),
            variable.shape,
            variable.dtype if isinstance(variable.dtype, np.dtype) else np.dtype(object),
            attrs,
            tuple(chunks) if chunks and len(chunks) == variable.ndim else None,
            partial(_fetch_from_variable, variable),
        )
    return arrays


def _fetch_from_variable(variable: xr.Variable, index: Index) -> NDArray:
    piece = variable[index]
    # This may itself run as a dask task, which must not wait for other tasks.
    return np.asarray(piece.compute(scheduler="synchronous").data if piece.chunks else piece.values)

"""Records whose variables are read only if they are used, as those of a route's many cells must be."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr
from xarray.backends import BackendArray
from xarray.core.indexing import LazilyIndexedArray, MemoryCachedArray

from metops.core.types import Floats

# A key of a record's encoding, which xarray carries along but never writes. It holds what reads the variables.
LATE_WARNINGS = "metops_late_warnings"


class _Deferred(BackendArray):
    def __init__(self, load: Callable[[], Floats], size: int) -> None:
        self._load, self.shape, self.dtype = load, (size,), np.dtype(float)

    def __getitem__(self, key: Any) -> Floats:
        return self._load()[key.tuple]


def lazy_variable(load: Callable[[], Floats], size: int, unit: str | None) -> xr.Variable:
    """A record's variable of `size` samples. `load` is called when its values are first wanted."""
    data = MemoryCachedArray(LazilyIndexedArray(_Deferred(load, size)))
    return xr.Variable("time", data, {"units": unit} if unit else {})


def is_unread(variable: xr.Variable) -> bool:
    """Whether it is a lazy variable whose values have not been wanted yet."""
    data: Any = variable._data
    while isinstance(data, MemoryCachedArray | LazilyIndexedArray):
        data = data.array
    return isinstance(data, _Deferred)


def warnings_from_values(record: xr.Dataset) -> list[str]:
    """What was doubtful in the lazy variables that have been read so far. The record's `Reading` came before them."""
    reader = record.encoding.get(LATE_WARNINGS)
    return list(reader.warnings.values()) if reader else []

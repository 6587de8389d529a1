"""Records whose variables are read only if they are used, as those of a route's many cells must be."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr
from xarray.backends import BackendArray
from xarray.core.indexing import LazilyIndexedArray, MemoryCachedArray

from metops.core.types import Floats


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

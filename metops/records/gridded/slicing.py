"""Reading a stored array of any dimensions as times by rows by columns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from metops.core.types import Floats, Mask
from metops.records.gridded.fields import Box
from metops.records.gridded.packing import Packing
from metops.records.gridded.stored import Stored

Layer = Mapping[str, int]  # the index along each dimension that is neither time nor place
_FLOATS = (np.dtype(np.float32), np.dtype(np.float64))


@dataclass(frozen=True)
class Axes:
    """Which dimensions of a file are which."""

    time: tuple[str, ...]  # none for a file of one time; two for forecast runs and their steps
    row: str | None
    column: str | None

    def take(self, array: Stored, steps: slice, box: Box, layer: Layer) -> NDArray:
        """Part of an array. An axis that it lacks has length one."""
        along_time = dict.fromkeys(self.time, steps if len(self.time) == 1 else slice(None))
        wanted: dict[str | None, slice] = {self.row: box[0], self.column: box[1]}
        wanted.update(along_time.items())
        values = array.fetch(tuple(wanted[dim] if dim in wanted else layer.get(dim, 0) for dim in array.dims))
        kept = [dim for dim in array.dims if dim in wanted]
        order = [*self.time, self.row, self.column]
        values = values.transpose([kept.index(dim) for dim in order if dim in kept])
        values = np.expand_dims(values, [place for place, dim in enumerate(order) if dim not in kept])
        return values if len(self.time) == 1 else values.reshape(-1, *values.shape[-2:])[steps]

    def chunks_of(self, array: Stored) -> tuple[int, int, int] | None:
        if array.chunks is None:
            return None
        sizes: dict[str | None, int] = dict(zip(array.dims, array.chunks, strict=True))
        along_time = int(np.prod([sizes[dim] for dim in self.time]))
        return along_time, sizes.get(self.row, 1), sizes.get(self.column, 1)


@dataclass(frozen=True)
class Flags:
    array: Stored
    bad: tuple[int, ...]


@dataclass(frozen=True)
class Layers:
    """Stored values and where they are flagged bad, for each layer in order of preference."""

    values: list[NDArray]
    rejected: list[Mask | None]

    def __getitem__(self, index: Any) -> "Layers":
        rejected = [None if mask is None else mask[index] for mask in self.rejected]
        return Layers([layer[index] for layer in self.values], rejected)


@dataclass(frozen=True)
class ArrayReader:
    array: Stored
    axes: Axes
    packing: Packing
    layers: tuple[Layer, ...]  # each fills what those before it leave unknown
    flags: tuple[Flags, ...] = ()

    def fetch(self, steps: slice, box: Box) -> Layers:
        values = [self.axes.take(self.array, steps, box, layer) for layer in self.layers]
        return Layers(values, [self._rejected(steps, box, layer, values[0].shape) for layer in self.layers])

    def _rejected(self, steps: slice, box: Box, layer: Layer, shape: tuple[int, ...]) -> Mask | None:
        if not self.flags:
            return None
        rejected = np.zeros(shape, bool)
        for flags in self.flags:
            rejected |= np.isin(self.axes.take(flags.array, steps, box, layer), flags.bad)
        return rejected

    def decode(self, stored: Layers) -> NDArray[np.floating]:
        only = stored.values[0]
        is_plain = only.dtype in _FLOATS and len(self.layers) == 1 and not self.flags
        if is_plain and self.packing.changes_nothing:
            return only
        merged = self._decode_layer(stored, 0)
        for layer in range(1, len(self.layers)):
            np.copyto(merged, self._decode_layer(stored, layer), where=np.isnan(merged))
        return merged

    def _decode_layer(self, stored: Layers, layer: int) -> Floats:
        values = self.packing.decode(stored.values[layer])
        if (rejected := stored.rejected[layer]) is not None:
            values[rejected] = np.nan
        return values

"""One variable of one file, in the same shape whatever the format: times by rows by columns."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from metops.core.errors import InputError
from metops.core.types import Floats
from metops.records.gridded.places import Indices, Places

Box = tuple[slice, slice]  # rows and columns

_FARTHEST_NEIGHBOUR = 64  # columns; points further apart are read separately, as at a global grid's seam
_VALUES_AT_ONCE = 4_000_000
_CHUNKS_AT_ONCE = 2048  # the HDF5 library keeps kilobytes for each chunk of one read
_MOST = {"times": 200_000_000, "points": 50_000_000}  # 20,000 hourly years; the globe at 0.04°


def refuse_absurd(count: int, what: str, source: str) -> None:
    """A header can promise any size, and coordinates are held in memory."""
    if count > _MOST[what]:
        raise InputError(
            f"it claims {count:,} {what}, and at most {_MOST[what]:,} are read.",
            "If it is not damaged, cut it to what you need.",
            where=source,
        )


class Reader(Protocol):
    """Holds no values and no open file, so that it can be sent to a worker."""

    def fetch(self, steps: slice, box: Box) -> Any:
        """The values as stored, in a form that can be indexed like an array before it is decoded."""

    def decode(self, stored: Any) -> NDArray[np.floating]:
        """Times by rows by columns, NaN where unknown. It may be the stored array itself."""


@dataclass(eq=False)
class GridField:
    heading: str  # the variable's name in the file
    unit: str
    standard_name: str
    long_name: str
    times: NDArray[np.int64]  # ticks, in the file's order; NO_TIME where the file has none
    places: Places
    reader: Reader
    chunks: tuple[int, int, int] | None = None  # the pieces that can only be decoded whole
    height: float | None = None  # metres above the sea
    notes: list[str] = field(default_factory=list)

    def at(self, points: Indices, steps: slice = slice(None)) -> Floats:
        """Times by points, without reading the rest of the grid."""
        if self.places.size == points.size == 1:  # spares a very long record two copies
            stored = self.reader.fetch(steps, (slice(None), slice(None)))
            return np.asarray(self.reader.decode(stored)[:, 0], float)
        values = np.empty((self.times[steps].size, points.size))
        for members, box, rows, columns in boxes_around(points, self.places.shape):
            values[:, members] = self.reader.decode(self.reader.fetch(steps, box))[:, rows, columns]
        return values

    def pieces(self, points: Indices, stop: int | None = None) -> Iterator[tuple[Indices, slice]]:
        """Some of the points over some of the times, so that each piece is small and no two share a chunk."""
        # Without chunks a read costs a seek for each time, however few points it takes.
        length, height, width = self.chunks or (1, _FARTHEST_NEIGHBOUR, _FARTHEST_NEIGHBOUR)
        rows, columns = np.unravel_index(points, self.places.shape)
        tiles = rows // height * self.places.shape[1] + columns // width
        size = self.times[:stop].size
        for tile in np.unique(tiles):
            members = np.flatnonzero(tiles == tile)
            box_size = int((np.ptp(rows[members]) + 1) * (np.ptp(columns[members]) + 1))
            count = max(1, _VALUES_AT_ONCE // (box_size * length))
            steps = length * (min(count, _CHUNKS_AT_ONCE) if self.chunks else count)
            for first in range(0, size, steps):
                yield members, slice(first, min(first + steps, size))

    def piece(self, points: Indices, steps: slice) -> Floats:
        """Times by points, in one read. Only the points themselves are decoded."""
        rows, columns = np.unravel_index(points, self.places.shape)
        top, left = int(rows.min()), int(columns.min())
        box = slice(top, int(rows.max()) + 1), slice(left, int(columns.max()) + 1)
        return np.asarray(
            self.reader.decode(self.reader.fetch(steps, box)[:, rows - top, columns - left]), float
        )


@dataclass
class Contents:
    """What one file holds."""

    source: str
    fields: list[GridField]
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    opened: Callable[[], AbstractContextManager[Any]] = nullcontext  # makes many small reads cheaper
    synthetic: str = ""  # the file's statement that it is


def boxes_around(points: Indices, shape: tuple[int, int]) -> list[tuple[Indices, Box, Indices, Indices]]:
    """Boxes that cover the points: for each, which of the points it holds and at what rows and columns."""
    rows, columns = np.unravel_index(points, shape)
    order = np.argsort(columns, kind="stable")
    found = []
    for members in np.split(order, np.flatnonzero(np.diff(columns[order]) > _FARTHEST_NEIGHBOUR) + 1):
        top, left = int(rows[members].min()), int(columns[members].min())
        box = slice(top, int(rows[members].max()) + 1), slice(left, int(columns[members].max()) + 1)
        found.append((members, box, rows[members] - top, columns[members] - left))
    return found

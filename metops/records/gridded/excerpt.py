"""One variable over some samples and a box of cells, put on the time axis as it is for one point."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from metops.core.types import Floats
from metops.records.column_mapping import ColumnMapping
from metops.records.gridded.fields import Box, Reader
from metops.records.gridded.places import Indices
from metops.records.merge import disagree
from metops.records.plausibility import without_impossible
from metops.records.vocabulary import VARIABLES, is_direction

ABSENT = -1


@dataclass(frozen=True, eq=False)
class VariableShare:
    """One bundle's share of a variable."""

    mapping: ColumnMapping
    readers: tuple[Reader, ...]
    samples: NDArray[np.int64]  # the sample nearest to each of its times
    consecutive: bool  # whether those simply count up, as they nearly always do
    lateness: NDArray[np.int64]  # how long after that sample the time is
    span: tuple[int, int]
    shape: tuple[int, int]
    points: Indices | None  # its point for each cell of the map; None if they are the same
    chunks: tuple[int, int, int] | None

    def steps_within(self, first: int, stop: int) -> Indices:
        """Which of its times belong to these samples."""
        if self.consecutive:
            own = int(self.samples[0])
            return np.arange(max(first - own, 0), min(stop - own, self.samples.size))
        return np.flatnonzero((self.samples >= first) & (self.samples < stop))


class Piece:
    """What one bundle has for an excerpt, still as stored."""

    def __init__(self, share: VariableShare, steps: Indices, first: int, box: Box) -> None:
        self._share = share
        self._steps = steps - steps[0]
        self.in_order = share.consecutive
        which = slice(steps[0], steps[-1] + 1) if share.consecutive else steps
        self.samples, self.lateness = share.samples[which] - first, share.lateness[which]
        # Arithmetic is in double precision, as for one point.
        self._as_it_is = share.mapping.form == "value" and share.mapping.factors == (1,)
        self._cells: Indices | None = None
        if share.points is not None:
            points = share.points[box].ravel()
            self._absent = points == ABSENT
            points = np.where(self._absent, max(points.max(), 0), points)
            rows, columns = np.unravel_index(points, share.shape)
            top, left, right = int(rows.min()), int(columns.min()), int(columns.max()) + 1
            box = slice(top, int(rows.max()) + 1), slice(left, right)
            self._cells = (rows - top) * (right - left) + columns - left
        self._stored = [reader.fetch(slice(steps[0], steps[-1] + 1), box) for reader in share.readers]

    def values(self, which: slice | Indices) -> Floats:
        """Some of its samples, by cells."""
        steps = self._steps[which]
        arrays = []
        for reader, stored in zip(self._share.readers, self._stored, strict=True):
            array: Any = reader.decode(stored[steps[0] : steps[-1] + 1])
            array = array.reshape(len(array), -1)
            array = array if len(array) == len(steps) else array[steps - steps[0]]
            if self._cells is not None:
                array = np.where(self._absent, np.nan, array[:, self._cells])
            arrays.append(array if self._as_it_is else array.astype(np.float64, copy=False))
        mapping = self._share.mapping
        values = mapping.convert(*arrays)
        if mapping.name in VARIABLES and is_direction(mapping.name):  # some files count from -180
            values = np.where((values < 0) & (values >= -180), values + np.float64(360), values)
        return values


@dataclass(eq=False)
class Excerpt:
    """Read from the files at once, and decoded a slab of samples at a time."""

    name: str
    steps: int
    cells: int
    pieces: list[Piece]
    conflicts: int = 0  # values met so far on which the files disagree

    def values(self, slab: slice) -> NDArray[np.floating]:
        """Samples by cells, not to be written to. Impossible values may still be among them."""
        if len(self.pieces) == 1 and self.pieces[0].in_order and self.pieces[0].samples.size == self.steps:
            return self.pieces[0].values(slab)
        merged = np.full((slab.stop - slab.start, self.cells), np.nan)
        found = [
            (piece.samples[which] - slab.start, piece.lateness[which], piece.values(which))
            for piece in self.pieces
            if (which := np.flatnonzero((piece.samples >= slab.start) & (piece.samples < slab.stop))).size
        ]
        if found:
            rows, lateness, values = map(np.concatenate, zip(*found, strict=True))
            if np.unique(rows).size == rows.size:
                merged[rows] = values
            else:
                self._merge(rows, lateness, without_impossible(self.name, values.astype(float)), merged)
        return merged

    def _merge(self, rows: Indices, lateness: NDArray[np.int64], values: Floats, merged: Floats) -> None:
        """A sample takes the nearest known value. If copies of that disagree, it is unknown."""
        settled = np.zeros(merged.shape, bool)
        for late in sorted(set(lateness.tolist()), key=lambda late: (abs(late), late)):
            copies = np.flatnonzero(lateness == late)
            copies = copies[np.argsort(rows[copies])]
            distinct, firsts = np.unique(rows[copies], return_index=True)
            low, high = (bound.reduceat(values[copies], firsts) for bound in (np.fmin, np.fmax))
            taken = ~settled[distinct] & ~np.isnan(high)
            conflicting = taken & disagree(self.name, low, high)
            self.conflicts += int(conflicting.sum())
            merged[distinct] = np.where(taken & ~conflicting, high, merged[distinct])
            settled[distinct] |= taken

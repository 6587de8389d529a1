"""A map as dask tasks: for each tile, its blocks are screened and then its cells are measured."""

import secrets
from functools import partial
from typing import NamedTuple

import dask
import numpy as np
from dask.delayed import Delayed

from metops.core.types import Floats
from metops.persistence.maps import plan, tally
from metops.persistence.maps.bits import BitBlock
from metops.persistence.maps.measures import Measured, Meter
from metops.persistence.maps.screening import Screen
from metops.records.gridded.fields import Box
from metops.records.gridded.places import Indices

_MEASURED_SAMPLES = 100_000_000  # of the cells that one task measures
_CELLS_WITH_CALENDAR_LIMITS = 32


class SuspectValues(NamedTuple):
    too_high: int  # values taken as unknown
    conflicts: int  # likewise
    flat_cells: int


class MapJob:
    """The dask tasks of one map. Only the few tiles being worked on are held, and those as bits."""

    def __init__(self, screen: Screen, meter: Meter) -> None:
        self._grid, self._meter = screen.grid, meter
        # One node of the graph, so that a cluster is sent it once.
        self._screen = dask.delayed(screen, name=f"screen-{secrets.token_hex(8)}", traverse=False)
        self._variable = screen.variables[0]
        self.blocks: list[Delayed] = []
        self.measuring: list[Delayed] = []
        self._cells: list[Indices] = []
        for box in plan.tiles(self._grid, self._variable):
            self._add_tile(box)

    def _add_tile(self, box: Box) -> None:
        grid, count = self._grid, plan.cell_count(box)
        blocks = [
            dask.delayed(partial(Screen.block, first=first, stop=stop, box=box), pure=False)(self._screen)
            for first, stop in plan.spans(grid, self._variable, count)
        ]
        self.blocks += blocks
        rows, columns = np.ogrid[box]
        points = (rows * grid.places.shape[1] + columns).ravel()
        is_slow = bool(self._meter.calendar_limits)
        at_once = _CELLS_WITH_CALENDAR_LIMITS if is_slow else _MEASURED_SAMPLES // grid.size
        for cells in np.array_split(np.arange(count), -(-count // max(1, min(at_once, 4 * plan.TILE_CELLS)))):
            position = grid.places.latitude.flat[points[cells]], grid.places.longitude.flat[points[cells]]
            task = partial(_measure, self._meter, cells, position)
            self.measuring.append(dask.delayed(task, pure=False)(*blocks))
            self._cells.append(points[cells])

    def gather(self, results: list[tuple[Measured, SuspectValues]]) -> tuple[Measured, SuspectValues]:
        """The measures of all cells, as rows (the year, then the months) by the grid's shape."""
        measured = {}
        for name in list(results[0][0]):
            values = np.empty((tally.ROWS, self._grid.places.size))
            for cells, (part, _) in zip(self._cells, results, strict=True):
                values[:, cells] = part.pop(name).T
            measured[name] = values.reshape(tally.ROWS, *self._grid.places.shape)
        return measured, SuspectValues(*map(sum, zip(*(suspect for _, suspect in results), strict=True)))


def _measure(
    meter: Meter, cells: Indices, position: tuple[Floats, Floats], *blocks: BitBlock
) -> tuple[Measured, SuspectValues]:
    measured = meter.measure(list(blocks), cells, *position)
    sea = cells[~np.isnan(measured["known_fraction"][:, 0])]
    signs = [block.signs for block in blocks]
    return measured, SuspectValues(
        too_high=sum(int(each.too_high[sea].sum()) for each in signs),
        conflicts=sum(each.conflicts for each in signs) if cells[0] == 0 else 0,  # once for each tile
        flat_cells=int(np.count_nonzero(np.any([each.flat[sea] for each in signs], axis=0))),
    )

"""The share of time in which limits hold in each cell of a part of a grid, from a bounded amount of reading."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from typing import NamedTuple

import numpy as np
import xarray as xr

from metops.core.clock import DAY, YEAR
from metops.core.periods import ratio
from metops.core.types import Floats
from metops.models.weather_source import WeatherSource
from metops.persistence.maps import plan
from metops.records.area import Area
from metops.records.gridded.bundles import bundles_of, contents_of, lead_of
from metops.records.gridded.cf import dataset_contents
from metops.records.gridded.fields import Box
from metops.records.gridded.grid import Grid
from metops.records.gridded.places import Places
from metops.records.gridded.site import is_at_sea
from metops.records.options import ReadOptions
from metops.records.plausibility import without_impossible
from metops.records.sources import opened_sources
from metops.weather.limits import Units, Values, VariableLimit

MOST_VALUES = 200_000_000  # read for one chart
_PIECES = 211  # a prime, so that in a record of whole years they fall evenly round the year
_SLAB_VALUES = 2_000_000


class Workability(NamedTuple):
    places: Places
    shares: Floats  # for each set of limits, of each cell's known time; NaN on land
    start: int  # the first and last samples that were read
    last: int
    share_read: float  # of the grid's samples


def workability(
    source: WeatherSource, area: Area, limit_sets: Sequence[Sequence[VariableLimit]], units: Units
) -> Workability:
    names = [*dict.fromkeys(str(each) for own in limit_sets for limit in own for each in limit.variables)]
    with ExitStack() as stack:
        if isinstance(files := source.readable, xr.Dataset):
            contents = [dataset_contents(files)]
        else:
            contents = [contents_of(path) for path in stack.enter_context(opened_sources(files)).paths]
        bundles = bundles_of(contents, ReadOptions(**source.given(ReadOptions.model_fields)))
        can_be_cut = all(
            each.places.layout != "curvilinear" for each in bundles if lead_of(bundles) in each.variables
        )
        grid = Grid(bundles, names, area if can_be_cut else None)
        pieces, shares = _pieces(grid), np.empty((len(limit_sets), *grid.places.shape))
        for box in plan.tiles(grid, grid.lead):
            slabs = _slabs(grid, [*dict.fromkeys([grid.lead, *names])], box, pieces, source.scale)
            found = _shares(slabs, grid.lead, limit_sets, units, plan.cell_count(box))
            shares[:, *box] = found.reshape(shares[:, *box].shape)
    start, last = (grid.start + sample * grid.step for sample in (pieces[0][0], pieces[-1][1] - 1))
    return Workability(grid.places, shares, start, last, sum(b - a for a, b in pieces) / grid.size)


def _pieces(grid: Grid) -> list[tuple[int, int]]:
    """The stretches of samples to read: all, or else some that favour no season."""
    allowed = MOST_VALUES // (grid.places.size * grid.density)
    if grid.size <= max(allowed, _PIECES):
        return [(0, grid.size)]
    if grid.chunks(grid.lead)[0] > grid.size // _PIECES:  # short pieces would decode every chunk many times
        years = max(allowed * grid.step // YEAR, 1)
        return [(max(grid.size - int(years * YEAR // grid.step), 0), grid.size)]
    length, a_day = max(allowed // _PIECES, 1), max(DAY // grid.step, 1)
    if length > a_day:
        length -= length % a_day
    return [(first, first + length) for first in (grid.size * np.arange(_PIECES) // _PIECES).tolist()]


def _slabs(
    grid: Grid, names: list[str], box: Box, pieces: list[tuple[int, int]], scale: dict[str, float]
) -> Iterator[Values]:
    """Samples by cells, as the study has them."""
    cells = plan.cell_count(box)
    length = max(_SLAB_VALUES // cells, 1)
    for first, stop in plan.spans(grid, grid.lead, cells):
        for begin, end in ((max(a, first), min(b, stop)) for a, b in pieces if a < stop and first < b):
            excerpts = {name: grid.excerpt(name, begin, end, box) for name in names}
            for at in range(0, end - begin, length):
                slab = slice(at, min(at + length, end - begin))
                yield {
                    name: without_impossible(name, each.values(slab).astype(float)) * scale.get(name, 1)
                    for name, each in excerpts.items()
                }


def _shares(
    slabs: Iterator[Values],
    lead: str,
    limit_sets: Sequence[Sequence[VariableLimit]],
    units: Units,
    cells: int,
) -> Floats:
    (workable, known), sea = np.zeros((2, len(limit_sets), cells)), np.zeros(cells, bool)
    for values in slabs:
        sea |= is_at_sea(lead, values[lead]).any(axis=0)
        for index, limits in enumerate(limit_sets):
            is_known = np.logical_and.reduce(
                [~np.isnan(values[str(each)]) for limit in limits for each in limit.variables]
            )
            holds = np.logical_and.reduce([is_known, *(limit.mask(values, units) for limit in limits)])
            known[index] += is_known.sum(axis=0)
            workable[index] += holds.sum(axis=0)
    return np.where(sea, ratio(workable, known), np.nan)

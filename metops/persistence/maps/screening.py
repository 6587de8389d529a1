"""The first pass of a map: a piece of the grid is decoded once and reduced to workable and known bits."""

from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import product

import numpy as np
from numpy.typing import NDArray

from metops.core.types import Floats, Mask
from metops.persistence.maps import bits
from metops.persistence.maps.bits import WORD, BitBlock, Counts, Signs, Words, room_for
from metops.persistence.maps.plan import cell_count
from metops.records.gaps import fill_short_gaps
from metops.records.gridded.excerpt import Excerpt
from metops.records.gridded.fields import Box
from metops.records.gridded.grid import Grid
from metops.records.gridded.site import is_at_sea
from metops.records.plausibility import without_impossible
from metops.records.vocabulary import VARIABLES, is_direction
from metops.weather.limits import Threshold, Units, Values, VariableLimit

_SLAB_VALUES = 2_000_000  # decoded at once, so that a large chunk need not be held in double precision
_PRECISIONS: tuple[type[np.floating], ...] = (np.float32, np.float64)
_FILLED_VALUES = 2_000_000


@dataclass(frozen=True, eq=False)
class Screen:
    grid: Grid
    limits: tuple[VariableLimit, ...]
    units: Units
    longest_gap: int  # in samples

    @cached_property
    def variables(self) -> list[str]:
        return list(dict.fromkeys(str(variable) for limit in self.limits for variable in limit.variables))

    def block(self, first: int, stop: int, box: Box) -> BitBlock:
        steps, cells = stop - first, cell_count(box)
        names = dict.fromkeys([*self.variables, self.grid.lead])
        excerpts = {name: self.grid.excerpt(name, first, stop, box) for name in names}
        workable, known = room_for(steps, cells), {name: room_for(steps, cells) for name in names}
        signs = Signs.none(cells)
        for slab in _slabs(steps, cells):
            words = slice(slab.start // WORD, -(-slab.stop // WORD))
            values = {name: one.values(slab) for name, one in excerpts.items()}
            known_in_slab = {name: known[name][words] for name in names}
            self._fill_bits(values, workable[words], known_in_slab, signs.too_high)
            self._find_sea(values[self.grid.lead], known[self.grid.lead][words], signs)

        signs.conflicts = sum(excerpt.conflicts for excerpt in excerpts.values())
        all_known = reduce(np.bitwise_and, [known[name] for name in self.variables])
        patchy = np.flatnonzero(self._may_be_filled(steps, known, all_known))
        if patchy.size:
            margins = self._margins(first, stop, box, all_known[:, patchy])
            for group in np.array_split(patchy, -(-patchy.size * steps // _FILLED_VALUES)):
                values = {
                    name: self._filled(name, excerpts[name], margins[name], group) for name in self.variables
                }
                holds = room_for(steps, group.size)
                filled = {name: room_for(steps, group.size) for name in values}
                self._fill_bits(values, holds, filled, np.zeros(group.size, np.uint32))
                workable[:, group], all_known[:, group] = holds, reduce(np.bitwise_and, filled.values())
        return BitBlock.of(steps, workable, all_known, signs)

    def _find_sea(self, values: NDArray[np.floating], known: Words, signs: Signs) -> None:
        if self.grid.lead == "hs":  # ice lasts, so a few samples show it
            signs.flat |= (values[::WORD] == 0).any(axis=0)
        for samples in (values[:1], values):  # the first settles nearly every cell
            if signs.sea.all() or not (cells := np.flatnonzero(bits.ever(known) & ~signs.sea)).size:
                return
            possible = without_impossible(self.grid.lead, samples[:, cells].astype(float))
            signs.sea[cells] = is_at_sea(self.grid.lead, possible).any(axis=0)

    def _fill_bits(self, values: Values, holds: Words, known: dict[str, Words], too_high: Counts) -> None:
        """Where the limits hold if all is known, where each variable is known, and how many are too high."""
        holds[:] = ~np.uint64(0)
        for limit in self.limits:
            if not isinstance(limit, Threshold):
                holds &= bits.pack(limit.mask(values, self.units))
        for name, array in values.items():
            passing = holds if name in self.variables else np.empty_like(holds)
            ends = self._ranges[name, array.dtype.type]
            bits.pack_ranges(np.ascontiguousarray(array), ends, known[name], passing, too_high)

    @cached_property
    def _ranges(self) -> dict[tuple[str, type], NDArray[np.floating]]:
        """For each variable and precision: its least and greatest possible values, and those that pass."""
        cases = product({*self.variables, self.grid.lead}, _PRECISIONS)
        return {(name, precision): self._range(name, precision) for name, precision in cases}

    def _range(self, name: str, precision: type[np.floating]) -> NDArray[np.floating]:
        most = float(np.finfo(precision).max)
        possible = (VARIABLES[name].lowest, VARIABLES[name].highest) if name in VARIABLES else (-most, most)
        low, high = -most, most
        for limit in self.limits:
            if isinstance(limit, Threshold) and str(limit.variable) == name:
                last = float(_last_to_pass(limit, self.units, precision))
                low, high = (low, min(high, last)) if "<" in limit.operator else (max(low, last), high)
        ends = np.array([*possible, low, high], precision)
        if float(ends[1]) > possible[1]:
            ends[1] = np.nextafter(ends[1], precision(0))
        return ends

    def _may_be_filled(self, steps: int, known: dict[str, Words], all_known: Words) -> Mask:
        """Cells with a gap, unless some variable is missing for so long that filling cannot help."""
        patchy = ~bits.always(all_known, steps) & (self.longest_gap > 0)
        if steps > self.longest_gap and patchy.any():
            for name in self.variables:
                patchy &= bits.ever(known[name])
        return patchy

    def _margins(self, first: int, stop: int, box: Box, known: Words) -> dict[str, tuple[Floats, Floats]]:
        """The samples just before and after the block, read only where a gap touches that end."""
        last = stop - first - 1
        before = 0 if (known[0] & np.uint64(1)).all() else self.longest_gap
        after = 0 if (known[-1] >> np.uint64(last % WORD)).all() else self.longest_gap
        ends = (max(first - before, 0), first), (stop, min(stop + after, self.grid.size))

        def read(name: str, start: int, end: int) -> Floats:
            return np.asarray(self.grid.excerpt(name, start, end, box).values(slice(0, end - start)), float)

        return {name: (read(name, *ends[0]), read(name, *ends[1])) for name in self.variables}

    def _filled(
        self, name: str, excerpt: Excerpt, margins: tuple[Floats, Floats], cells: NDArray[np.intp]
    ) -> Floats:
        before, after = (margin[:, cells] for margin in margins)
        own = [excerpt.values(slab)[:, cells] for slab in _slabs(excerpt.steps, excerpt.cells)]
        steps = len(before) + excerpt.steps + len(after)
        longest = min(self.longest_gap, steps)
        # The cells are filled as one series, kept apart by gaps too long to fill.
        series = np.concatenate([before, *own, after, np.full((longest + 1, cells.size), np.nan)]).T
        possible = without_impossible(name, series.ravel())
        filled, _ = fill_short_gaps(possible, longest, circular=is_direction(name))
        return filled.reshape(series.shape).T[len(before) : len(before) + excerpt.steps]


def _last_to_pass(limit: Threshold, units: Units, precision: type[np.floating]) -> np.floating:
    """The number at the very edge of a limit, found by asking the limit, so that its rule stands only there."""
    level = float(np.clip(limit.in_record_units(limit.level, units), -1e37, 1e37))
    margin = max(1.0, abs(level)) * (0.01 if "<" in limit.operator else -0.01)
    passes, fails = precision(level - margin), precision(level + margin)
    while (middle := precision((float(passes) + float(fails)) / 2)) not in (passes, fails):
        if limit.mask({str(limit.variable): np.array([middle])}, units)[0]:
            passes = middle
        else:
            fails = middle
    return passes


def _slabs(steps: int, cells: int) -> list[slice]:
    length = WORD * max(1, _SLAB_VALUES // (WORD * cells))
    return [slice(first, min(first + length, steps)) for first in range(0, steps, length)]

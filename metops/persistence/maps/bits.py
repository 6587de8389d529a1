"""Yes-or-no series for many cells, 64 samples to a word: a 32nd of the size of single-precision values."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from metops.core.compiled import kernel
from metops.core.types import Mask

Words = NDArray[np.uint64]  # words by cells; a word's lowest bit is its earliest sample
Counts = NDArray[np.uint32]
WORD = 64


@kernel
def _pack(mask: NDArray[np.uint8], words: Words) -> None:
    steps, cells = mask.shape
    byte = np.zeros(cells, np.uint8)
    for first in range(0, steps, 8):
        for step in range(first, min(first + 8, steps)):
            row, shift = mask[step], np.uint8(step - first)
            for cell in range(cells):
                byte[cell] |= np.uint8(row[cell] << shift)
        word, place = words[first // WORD], np.uint64(first % WORD)
        for cell in range(cells):
            word[cell] |= np.uint64(byte[cell]) << place
            byte[cell] = 0


@kernel
def pack_ranges(
    values: NDArray[np.floating],
    ends: NDArray[np.floating],
    possible: Words,
    passing: Words,
    too_high: Counts,
) -> None:
    """In one pass: set `possible` within `ends[:2]`, clear `passing` outside `ends[2:]`, count those too high."""
    steps, cells = values.shape
    lowest, highest, low, high = ends[0], ends[1], ends[2], ends[3]
    # Half-words as wide as the values let the compiler work on many cells at once.
    halves, none = np.empty((2, 2, cells), np.uint32), np.uint32(0)
    for word in range(len(possible)):
        halves[:] = 0
        for step in range(word * WORD, min((word + 1) * WORD, steps)):
            row, bit = values[step], np.uint32(1 << step % 32)
            is_possible, passes = halves[0, step // 32 % 2], halves[1, step // 32 % 2]
            for cell in range(cells):
                value = row[cell]
                is_possible[cell] |= bit if (value >= lowest) & (value <= highest) else none
                passes[cell] |= bit if (value >= low) & (value <= high) else none
                too_high[cell] += np.uint32(value > highest)
        for cell in range(cells):
            possible[word, cell] = np.uint64(halves[0, 1, cell]) << np.uint64(32) | halves[0, 0, cell]
        for cell in range(cells):
            passing[word, cell] &= np.uint64(halves[1, 1, cell]) << np.uint64(32) | halves[1, 0, cell]


def room_for(steps: int, cells: int) -> Words:
    return np.empty((-(-steps // WORD), cells), np.uint64)


def pack(mask: Mask) -> Words:
    """From samples by cells. Bits past the last sample are zero."""
    words = np.zeros_like(room_for(*mask.shape))
    _pack(np.ascontiguousarray(mask).view(np.uint8), words)
    return words


def all_set(steps: int) -> Words:
    """One cell's words where every sample is true."""
    words = np.full((-(-steps // WORD), 1), ~np.uint64(0))
    words[-1] >>= np.uint64(-steps % WORD)
    return words


def ever(words: Words) -> Mask:
    """For each cell, whether any sample is true."""
    return np.bitwise_or.reduce(words, axis=0) != 0


def always(words: Words, steps: int) -> Mask:
    full = np.bitwise_and.reduce(words[:-1], axis=0) == ~np.uint64(0)
    return full & (words[-1] == all_set(steps)[-1])


@dataclass(eq=False)
class Signs:
    """What a block shows about its cells, apart from when they are workable."""

    sea: Mask
    flat: Mask  # where a height of exactly zero was seen
    too_high: Counts  # the values that are too high to be weather
    conflicts: int = 0  # values on which the files disagree

    @classmethod
    def none(cls, cells: int) -> "Signs":
        return cls(np.zeros(cells, bool), np.zeros(cells, bool), np.zeros(cells, np.uint32))


@dataclass(frozen=True, eq=False)
class BitBlock:
    """All that is kept of some consecutive samples of a tile's cells."""

    steps: int
    workable: Words
    complete: Mask  # the cells whose every sample is known
    known: Words | None  # None if the other cells have none, as with open sea and land
    signs: Signs

    @classmethod
    def of(cls, steps: int, workable: Words, known: Words, signs: Signs) -> "BitBlock":
        complete = always(known, steps)
        if complete.all():
            return cls(steps, workable, complete, None, signs)
        workable &= known
        return cls(steps, workable, complete, known if (ever(known) & ~complete).any() else None, signs)

    def known_words(self, cells: NDArray[np.intp]) -> Words:
        if self.known is None:
            return np.where(self.complete[cells], all_set(self.steps), np.uint64(0))
        return self.known.take(cells, axis=1)


class BitSeries(NamedTuple):
    """The whole record of some cells, as words by cells. A word at a block's end may be part full."""

    workable: Words
    known: Words
    known_column: NDArray[np.intp]  # each cell's column of `known`; the cells without gaps share one
    word_starts: NDArray[np.int64]  # each word's first sample, and then the record's length

    @classmethod
    def join(cls, blocks: list[BitBlock], cells: NDArray[np.intp]) -> "BitSeries":
        firsts = np.cumsum([0, *(block.steps for block in blocks)])
        starts = [
            first + np.arange(0, block.steps, WORD) for first, block in zip(firsts, blocks, strict=False)
        ]
        complete = np.all([block.complete[cells] for block in blocks], axis=0)
        _, kept, column = np.unique(np.where(complete, -1, cells), return_index=True, return_inverse=True)
        together = slice(cells[0], cells[-1] + 1) if cells[-1] - cells[0] + 1 == cells.size else cells
        return cls(
            np.ascontiguousarray(np.concatenate([block.workable[:, together] for block in blocks])),
            np.concatenate([block.known_words(cells[kept]) for block in blocks]),
            column,
            np.concatenate([*starts, firsts[-1:]]).astype(np.int64),
        )

    def samples(self, cell: int) -> NDArray[np.float64]:
        """1 where one cell is workable, 0 where it is not and NaN where that is unknown."""
        used = np.arange(WORD) < np.diff(self.word_starts)[:, None]
        workable, known = (
            np.unpackbits(words.astype("<u8").view(np.uint8), bitorder="little")[used.ravel()]
            for words in (self.workable[:, cell], self.known[:, self.known_column[cell]])
        )
        return np.where(known, workable, np.nan)

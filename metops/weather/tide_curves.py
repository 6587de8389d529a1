"""A level or a stream as a sum of harmonics, and the minutes in which a condition on it holds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from typing import Self

import numpy as np

from metops.core.clock import DAY, HOUR, MINUTE
from metops.core.files import Fingerprint
from metops.core.intervals import Intervals
from metops.core.types import Floats, Mask, Ticks
from metops.weather.tide_constituents import Constituent, phasors, speed_of

TIDE, CURRENT = "tide", "current"  # the variables that a level and a stream give
UNITS = {TIDE: "m", CURRENT: "m/s"}

# The nodal corrections are held for a block, in which they move the tide by about a ten-thousandth of its range.
# Every block is then the same table of sines and cosines with other weights, so one matrix product gives them all.
_BLOCK = 2 * DAY
_CHUNK = 256 * _BLOCK  # bounds the memory


@dataclass(frozen=True, eq=False)
class TideCurve:
    """Its values are metres of level, or m/s of stream towards `direction`.

    Those of a stream that turns are complex, with the imaginary part to the left of `direction`.
    """

    speeds: Floats  # radians a tick
    phasors_at: Callable[[Ticks], np.ndarray]
    amplitudes: np.ndarray  # A exp(-ig) of each harmonic, in one row or, if the stream turns, in two
    mean: complex = 0.0
    direction: float | None = None
    statement: str = ""  # of what it rests on
    warnings: Sequence[str] = ()
    inputs: Sequence[Fingerprint] = field(default=())

    @classmethod
    def of(cls, constituents: Sequence[Constituent], amplitudes: np.ndarray, mean: complex = 0.0) -> Self:
        speeds = np.radians([speed_of(each) for each in constituents]) / HOUR
        return cls(speeds, partial(phasors, constituents), amplitudes, mean)

    @classmethod
    def sinusoid(cls, peak: float, period: int, slack: int) -> Self:
        turning = partial(_turning, period, slack)
        return cls(np.array([2 * np.pi / period]), turning, np.array([[-1j * peak]]))

    def along(self, direction: float | None) -> Self:
        """A stream whose rows run north and west, turned to `direction` or else to its main axis."""
        north, west = self.amplitudes
        if direction is None:
            twice = np.arctan2(-2 * np.vdot(north, west).real, (abs(north) ** 2 - abs(west) ** 2).sum())
            direction = float(np.degrees(twice / 2) % 180)
        turn = np.exp(1j * np.radians(direction))
        rows = np.array([turn.real * north - turn.imag * west, turn.imag * north + turn.real * west])
        return replace(self, amplitudes=rows, mean=self.mean * turn, direction=direction)

    def rate(self) -> Self:
        """Its change in an hour."""
        return replace(self, amplitudes=self.amplitudes * 1j * self.speeds * HOUR, mean=0.0)

    def sampled(self, start: int, step: int, count: int) -> np.ndarray:
        length = max(_BLOCK // step, 1)
        table = _table(self, step, length)
        middles = start + (length // 2 + np.arange(0, count, length)) * step
        pieces = []
        for times in np.array_split(middles, middles.size // 4096 + 1):
            weights = self.amplitudes[:, None, :] * self.phasors_at(times)
            along, *across = np.concatenate([weights.real, -weights.imag], axis=2) @ table
            pieces.append(along + 1j * across[0] if across else along)
        values = (pieces[0] if len(pieces) == 1 else np.concatenate(pieces)).ravel()[:count]
        values += self.mean
        return values

    def by_minute(self, start: int, end: int) -> np.ndarray:
        """At the middle of each minute, so that a limit changes at the minute that is nearest to the true time."""
        return self.sampled(start + MINUTE // 2, MINUTE, (end - start) // MINUTE)


def _turning(period: int, origin: int, times: Ticks) -> np.ndarray:
    return np.exp(2j * np.pi * ((times[:, None] - origin) % period) / period)


@lru_cache(maxsize=4)
def _table(curve: TideCurve, step: int, length: int) -> Floats:
    angles = np.outer(curve.speeds, (np.arange(length) - length // 2) * step)
    return np.vstack([np.cos(angles), np.sin(angles)])


def minutes_when(holds: Callable[[int, int], Mask], start: int, end: int) -> Intervals:
    """`holds(first, last)` judges each minute between two whole minutes. A few days beyond each end are judged too."""
    first, last = (start // _BLOCK - 1) * _BLOCK, (end // _BLOCK + 2) * _BLOCK
    pieces = [
        Intervals.from_mask(holds(time, min(time + _CHUNK, last)), time, MINUTE)
        for time in range(first, last, _CHUNK)
    ]
    starts, ends = [piece.start for piece in pieces], [piece.end for piece in pieces]
    return Intervals.of(np.concatenate(starts), np.concatenate(ends))

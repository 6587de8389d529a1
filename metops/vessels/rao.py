"""A vessel's response amplitude operators, whatever they came from."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from metops.core.files import Fingerprint
from metops.core.types import Floats
from metops.vessels.spectra import wave_number

MOTIONS = {"heave": "m", "roll": "deg", "pitch": "deg"}
WIDEST_HEADING_STEP = 45  # degrees; between headings further apart, the RAO counts as missing
_WIDEST_PERIOD_RATIO = 1.55  # of neighbouring periods


@dataclass(eq=False)
class Rao:
    """Amplitudes per metre of wave amplitude, each with a row for a heading and a column for a frequency."""

    source: str  # a file's name, or the kind of estimate
    frequencies: Floats  # rising, rad/s
    headings: Floats  # rising, from 0 to below 360
    amplitudes: dict[str, Floats]
    estimated: bool = False
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    inputs: list[Fingerprint] = field(default_factory=list)

    @property
    def statement(self) -> str:
        origin = "Estimates from main dimensions." if self.estimated else f"From {self.source}."
        return " ".join([origin, *self.notes])

    @property
    def period_range(self) -> tuple[float, float]:
        return 2 * np.pi / self.frequencies[-1], 2 * np.pi / self.frequencies[0]

    @property
    def is_one_sided(self) -> bool:
        side = np.sin(np.radians(self.headings)).round(9)
        return bool((side >= 0).all() or (side <= 0).all())

    def _all_round(self) -> tuple[Floats, np.ndarray]:
        """Headings that reach past both ends of the circle, and each one's row. One side stands for both."""
        headings = np.append(self.headings, -self.headings % 360) if self.is_one_sided else self.headings
        headings, first = np.unique(headings, return_index=True)
        rows = first % self.headings.size
        return np.r_[headings[-1] - 360, headings, headings[0] + 360], np.r_[rows[-1], rows, rows[0]]

    def at(self, motion: str, headings: Floats, frequencies: Floats) -> Floats:
        """Linear in heading and in frequency, and NaN at a missing heading.

        Waves shorter than the table's move nothing; for longer ones its last value holds.
        """
        known, rows = self._all_round()
        table = self.amplitudes[motion]
        curves = np.array([np.interp(frequencies, self.frequencies, row, right=0) for row in table])
        headings = headings % 360
        below = np.searchsorted(known, headings + 1e-6, "right") - 1
        step, past = np.diff(known)[below], np.maximum(headings - known[below], 0)
        share = np.where((step > WIDEST_HEADING_STEP + 1e-6) & (past > 1e-6), np.nan, past / step)[:, None]
        return curves[rows[below]] * (1 - share) + curves[rows[below + 1]] * share

    def over_wave_slope(self, motion: str) -> Floats:
        """Roll or pitch over the slope of the wave about that axis, by frequency; empty if no heading suits."""
        angles = np.radians(self.headings)
        exposure = np.abs(np.sin(angles) if motion == "roll" else np.cos(angles))
        if motion not in self.amplitudes or exposure[row := exposure.argmax()] < 0.5:
            return np.empty(0)
        return np.radians(self.amplitudes[motion][row]) / (wave_number(self.frequencies) * exposure[row])

    def plausibility_warnings(self) -> Iterator[str]:
        """A floating body follows long waves, which shows up wrong units and zeros that stand for no data."""
        periods = 2 * np.pi / self.frequencies[::-1]
        for short, longer in pairwise(periods):
            if longer > _WIDEST_PERIOD_RATIO * short and short < 16 and longer > 6:
                yield (
                    f"{self.source} has no values between the periods {short:.3g} and {longer:.3g} s, where waves "
                    "have much of their energy. A straight line is used, which can miss a resonance."
                )
        long = self.frequencies <= max(2 * np.pi / 10, self.frequencies[0])
        for motion, amplitudes in self.amplitudes.items():
            if motion == "heave":
                ratios, of, usual = amplitudes.max(axis=0), "the wave's amplitude", (0.03, 3.0)
            else:
                ratios, of, usual = self.over_wave_slope(motion), "the wave's slope", (0.06, 8.0)
            if ratios.size and not usual[0] <= (ratio := np.median(ratios[long])) <= usual[1]:
                yield (
                    f"Check the units of {self.source}: in long waves its {motion} is {ratio:.2g} times {of}, "
                    "and a floating vessel's is of the order of 1."
                )

"""The values that a reader finds, one at a time, become a table."""

from collections import defaultdict

import numpy as np

from metops.core.errors import InputError
from metops.core.text import listed
from metops.core.types import Floats
from metops.vessels.formats.options import AmplitudeUnit
from metops.vessels.rao import MOTIONS, Rao

_PERIODS = (0.05, 1e5)  # seconds; no table of waves goes beyond them
_LARGEST_AMPLITUDE = 1e6


class Points:
    """Headings stay the file's own until `table` is told its convention."""

    def __init__(self) -> None:
        self._curves: dict[tuple[str, float], dict[float, float]] = defaultdict(dict)
        self.notes: list[str] = []
        self.warnings: list[str] = []

    def add(
        self, motion: str, heading: float, wave: tuple[float, str], value: float, unit: AmplitudeUnit
    ) -> None:
        """`wave` is a period or a frequency, with its unit."""
        size, kind = wave
        if size == 0:  # the limits of zero and infinite period, which some programs add
            return
        period = {"s": size, "Hz": 1 / size, "rad/s": 2 * np.pi / size}[kind]
        if not _PERIODS[0] <= period <= _PERIODS[1]:
            raise InputError(
                f"{size:g} {kind} is not a wave's period or frequency.", "Check the column's unit."
            )
        if not 0 <= value <= _LARGEST_AMPLITUDE:
            raise InputError(
                f"the {motion} amplitude is {value:g}.", "Give amplitudes, not phases or real parts."
            )
        if abs(heading) > 360:
            raise InputError(f"the heading is {heading:g}°.", "Give one from -360 to 360.")
        frequency = 2 * np.pi / period
        amplitude = unit.per_metre(value, frequency)
        if self._curves[motion, round(heading, 3)].setdefault(frequency, amplitude) != amplitude:
            raise InputError(
                f"{motion} at {period:.4g} s and {heading:g}° is given twice, with different values.",
                "Keep one draught, speed and body in a file.",
            )

    @property
    def headings(self) -> list[float]:
        return sorted({heading for _, heading in self._curves})

    def table(self, source: str, head_sea: int, starboard_sea: int | None) -> Rao:
        if not self._curves:
            raise InputError(
                "it holds no values of heave, roll or pitch.", "Check that this is the RAO file."
            )
        starboard_sea = starboard_sea or 90
        turning = 1 if (head_sea == 180) == (starboard_sea == 90) else -1
        own = {(180 + turning * (heading - head_sea)) % 360: heading for heading in self.headings}
        headings = sorted(own)
        motions = [motion for motion in MOTIONS if any(motion == given for given, _ in self._curves)]
        for motion in motions:
            if lacking := [f"{own[h]:g}°" for h in headings if (motion, own[h]) not in self._curves]:
                remedy = "Check that the file is complete."
                raise InputError(f"{motion} is missing at the heading {listed(lacking)}.", remedy)
        frequencies = self._shared_frequencies(source)
        amplitudes = {
            motion: np.array([self._curve(motion, own[heading], frequencies) for heading in headings])
            for motion in motions
        }
        rao = Rao(source, frequencies, np.array(headings), amplitudes, False, self.notes, self.warnings)
        starboard = f"{starboard_sea}° is a sea from starboard"
        sides = "one side stands for both" if rao.is_one_sided else starboard
        rao.notes.append(
            f"Periods run from {rao.period_range[0]:.3g} to {rao.period_range[1]:.3g} s. "
            f"In the file {head_sea}° is a head sea, and {sides}."
        )
        return rao

    def _curve(self, motion: str, heading: float, frequencies: Floats) -> Floats:
        known, values = np.array(sorted(self._curves[motion, heading].items())).T
        return np.interp(frequencies, known, values)

    def _shared_frequencies(self, source: str) -> Floats:
        every = np.array(sorted(set().union(*self._curves.values())))
        lowest, highest = max(map(min, self._curves.values())), min(map(max, self._curves.values()))
        shared = every[(every >= lowest) & (every <= highest)]
        if shared.size < 2:
            raise InputError(
                "its range of periods is too narrow: the headings have fewer than two in common.",
                "Give each heading the RAOs from about 3 s to 30 s.",
            )
        if shared.size < every.size:
            self.warnings.append(
                f"In {source} some headings have a narrower range of periods than others, so only "
                f"{2 * np.pi / highest:.3g} to {2 * np.pi / lowest:.3g} s is used. Check that the file is complete."
            )
        return shared

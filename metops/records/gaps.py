"""Finding gaps, and interpolating across short ones."""

import numpy as np

from metops.core.types import Floats, Mask, Ticks


def stretches(mask: Mask) -> tuple[Ticks, Ticks]:
    """The first sample of each stretch in which the mask holds, and the sample after its last."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return edges[::2], edges[1::2]


def fill_short_gaps(values: Floats, longest: int, *, circular: bool = False) -> tuple[Floats, int]:
    """Interpolate across every gap of at most `longest` samples that has a known value on both sides.

    Returns the values and how many were filled. Directions (`circular`) turn the shorter way round.
    """
    unknown = np.isnan(values)
    if longest < 1 or not unknown.any():
        return values, 0
    first, after = stretches(unknown)
    short = (after - first <= longest) & (first > 0) & (after < values.size)
    samples = np.flatnonzero(unknown)[np.repeat(short, after - first)]
    lengths = (after - first)[short]
    left, right = np.repeat(first[short] - 1, lengths), np.repeat(after[short], lengths)

    change = values[right] - values[left]
    if circular:
        change = (change + 180) % 360 - 180
    between = values[left] + change * (samples - left) / (right - left)
    filled = values.copy()
    filled[samples] = between % 360 if circular else between
    return filled, samples.size

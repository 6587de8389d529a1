"""JONSWAP seas and their spreading. Frequencies are in rad/s."""

import numpy as np

from metops.core.types import Floats

GRAVITY = 9.81
WATER_DENSITY = 1025.0


def wave_number(frequency: Floats) -> Floats:
    """In deep water; also the slope of a wave of unit amplitude, in radians."""
    return frequency**2 / GRAVITY


def jonswap(frequency: Floats, tp: Floats | float, gamma: float) -> Floats:
    """The spectral density (m² s/rad) of a sea with an Hs of 1 m."""
    peak = 2 * np.pi / tp
    ratio = frequency / peak
    width = np.where(ratio <= 1, 0.07, 0.09)
    # Far from the peak the exponentials are cut off above the subnormal numbers, which are slow to work with.
    enhancement = np.log(gamma) * np.exp(np.maximum(-0.5 * ((ratio - 1) / width) ** 2, -60))
    tail = 1 / np.square(np.square(ratio))
    shape = np.exp(np.maximum(enhancement - 1.25 * tail, -200)) * tail / ratio
    return (1 - 0.287 * np.log(gamma)) * 5 / 16 / peak * shape


def share_of_peak_period(kind: str, gamma: Floats | float) -> Floats | float:
    """`tz` or `te` over Tp, by the fits of DNV-RP-C205 for a gamma from 1 to 7."""
    if kind == "tz":
        return 0.6673 + gamma * (0.05037 + gamma * (-0.006230 + gamma * 0.0003341))
    return (4.2 + gamma) / (5 + gamma) if kind == "te" else 1.0


def gamma_of(hs: Floats, tp: Floats) -> Floats:
    """The peak enhancement that goes with a sea's steepness: 5 for a steep one, 1 for swell."""
    steepness = tp / np.sqrt(np.maximum(hs, 1e-9))
    return np.where(steepness <= 3.6, 5.0, np.maximum(np.exp(5.75 - 1.15 * steepness), 1.0))


def peak_period(period: Floats, kind: str, hs: Floats, gamma: float | None) -> Floats:
    """Tp from `tp`, `tz` or `te`. With no `gamma`, it and Tp depend on each other."""
    tp = period / share_of_peak_period(kind, gamma or 3.3)
    # Each round leaves less than half the error.
    for _ in range(10 if gamma is None and kind != "tp" else 0):
        tp = period / share_of_peak_period(kind, gamma_of(hs, tp))
    return tp


def spreading_weights(offsets: Floats, exponent: float | None) -> Floats:
    """The share of the energy at each whole degree from the mean direction, along the first axis.

    It goes as cos to the `exponent` within 90°; with no exponent the sea is long-crested.
    """
    away = np.abs((offsets + 180) % 360 - 180)
    if exponent is None:
        return (away == 0).astype(float)
    weights = np.where(away < 90, np.abs(np.cos(np.radians(away))) ** exponent, 0)
    return weights / weights.sum(axis=0)

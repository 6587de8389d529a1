"""Response statistics for any number of sea states.

A motion is linear in Hs, so the integral over the spectrum is made once for a grid of peak periods,
headings and peak enhancements, and each sea state is a look-up.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from metops.core.types import Floats
from metops.vessels.rao import Rao
from metops.vessels.spectra import jonswap, spreading_weights

FREQUENCIES = np.geomspace(0.05, 12.0, 1400)
_PEAK_PERIODS = np.geomspace(1.0, 40.0, 400)
_GAMMAS = np.geomspace(1.0, 5.0, 9)
_COMPASS = np.arange(361.0)


class SeaStates(NamedTuple):
    """`gamma` is one number for all the sea states, or one for each."""

    hs: Floats
    tp: Floats
    gamma: Floats | float


@lru_cache(maxsize=_GAMMAS.size + 2)
def _energy(gamma: float) -> Floats:
    """The variance that each frequency holds in a sea with an Hs of 1 m, with a row for each peak period."""
    return jonswap(FREQUENCIES, _PEAK_PERIODS[:, None], gamma) * np.gradient(FREQUENCIES)


@lru_cache(maxsize=4)
def _weights(every_mean: bool, spreading: float | None) -> Floats:
    """Each whole degree's share of the energy, with a column for each mean direction, or for 0 alone."""
    return spreading_weights(_COMPASS[:-1, None] - (_COMPASS if every_mean else np.zeros(1)), spreading)


def in_a_turn(degrees: Floats | float) -> Floats:
    """As `% 360`, which is ten times slower."""
    return degrees - 360 * np.floor(np.divide(degrees, 360))


def _place(values: Floats, grid: Floats) -> Floats:
    """The fractional index of each value in a geometric grid."""
    return np.log(np.clip(values, grid[0], grid[-1]) / grid[0]) / np.log(grid[1] / grid[0])


def root_of_integral(seas: SeaStates, weights: Floats, column: Floats | None = None) -> Floats:
    """√∫ w(ω) S(ω) dω for an Hs of 1 m; `weights` has a row for each of `FREQUENCIES`.

    `column` gives each sea state its own fractional column of `weights`, if there are several.
    """
    from scipy.ndimage import map_coordinates

    varies = np.ndim(seas.gamma) > 0
    table = np.sqrt([_energy(float(gamma)) @ weights for gamma in (_GAMMAS if varies else [seas.gamma])])
    places = [_place(np.asarray(seas.gamma), _GAMMAS)] if varies else []
    places += [_place(seas.tp, _PEAK_PERIODS), *([] if column is None else [column])]
    coordinates = np.array(np.broadcast_arrays(*places))
    unknown = np.isnan(coordinates).any(axis=0)
    coordinates[:, unknown] = 0
    table = table.reshape([size for size in table.shape if size > 1])
    return np.where(unknown, np.nan, map_coordinates(table, coordinates, order=1, mode="nearest"))


def energy_outside(seas: SeaStates, lowest: float, highest: float) -> Floats:
    """The share of each sea state's energy that lies outside two frequencies."""
    outside = (lowest > FREQUENCIES) | (highest < FREQUENCIES)
    return 16 * root_of_integral(seas, outside[:, None].astype(float)) ** 2


@dataclass
class Response:
    """One motion in sea states that meet the vessel at `heading`, which is one number or one for each."""

    rao: Rao
    motion: str
    seas: SeaStates
    heading: Floats | float
    spreading: float | None

    def __post_init__(self) -> None:
        varies = np.ndim(self.heading) > 0
        origin = 0.0 if varies else self.heading
        weights = _weights(varies, self.spreading)
        used = weights.any(axis=1)
        squared = self.rao.at(self.motion, origin + _COMPASS[:-1][used], FREQUENCIES) ** 2
        self._missing = weights[used].T @ np.isnan(squared[:, 0]) > 0
        self._gain = np.nan_to_num(squared).T @ weights[used]
        self._column = in_a_turn(self.heading) if varies else None

    @property
    def lacks_heading(self) -> np.ndarray:
        """For each sea state, whether some of its waves come from a heading that the RAO does not cover."""
        if self._column is None or not self._missing.any():
            return np.full(np.broadcast(self.seas.tp, self.heading).shape, self._missing[0])
        return np.interp(self._column, _COMPASS, self._missing) > 1e-6

    def _root_moment(self, order: int) -> Floats:
        return root_of_integral(self.seas, self._gain * FREQUENCIES[:, None] ** order, self._column)

    def significant(self) -> Floats:
        """The significant single amplitude, 2√m0. A flat sea moves nothing, whatever its period."""
        return np.where(self.seas.hs == 0, 0, 2 * self.seas.hs * self._root_moment(0))

    def most_probable_maximum(self, seconds: float) -> Floats:
        """The single amplitude √(2 m0 ln N), with N cycles at the response's own zero-crossing period."""
        root_m0, root_m2 = self._root_moment(0), self._root_moment(2)
        cycles = seconds / (2 * np.pi) * root_m2 / np.maximum(root_m0, 1e-300)
        amplitude = self.seas.hs * root_m0 * np.sqrt(2 * np.log(np.maximum(cycles, 1)))
        return np.where(self.seas.hs == 0, 0, amplitude)

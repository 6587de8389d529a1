"""The autoregressive generator: a Gaussian process fitted to the normal scores of Hs."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.fft import next_fast_len
from scipy.special import ndtr, ndtri

from metops.core.clock import DAY
from metops.core.compiled import kernel
from metops.core.errors import InputError
from metops.core.types import Floats
from metops.synthesis.counted import CountedClimate
from metops.synthesis.seasons import Seasons, SyntheticAxis

_SCORES = np.linspace(-5.5, 5.5, 4401)
_FEWEST_TERMS = 200  # behind each coefficient
_OWN_MODEL = 120 * DAY  # of known Hs in a period
_LONGEST_RESPONSE = 2**16
_BLEND = 2 * DAY  # on either side of a change of period, so that Hs does not jump there


def normal_scores(climate: CountedClimate) -> Floats:
    """Each sample's rank in its period as a standard normal value. Ties share their middle rank."""
    scores = np.full(climate.hs.size, np.nan)
    periods = np.where(np.isnan(climate.hs), -1, climate.axis.periods(climate.seasons).astype(int))
    for period, samples in enumerate(climate.samples):
        _, which, counts = np.unique(samples, return_inverse=True, return_counts=True)
        scores[periods == period] = ndtri((np.cumsum(counts) - counts / 2) / samples.size)[which]
    return scores


@kernel
def burg(series: Floats, order: int) -> Floats:
    """The weights of the last values, by Burg's method over the unbroken stretches. The model is always stable.

    There are fewer than `order` if too few stretches are that long.
    """
    forward, backward = series.copy(), series.copy()
    weights = np.zeros(order)
    for lag in range(1, order + 1):
        ahead, behind = forward[lag:], backward[:-lag]
        product = power = 0.0
        terms = 0
        for i in range(ahead.size):
            both = ahead[i] * behind[i]
            if not np.isnan(both):
                product += both
                power += ahead[i] ** 2 + behind[i] ** 2
                terms += 1
        if terms < _FEWEST_TERMS or power == 0:
            return weights[: lag - 1]
        reflection = 2 * product / power
        for i in range(ahead.size):
            ahead[i], behind[i] = ahead[i] - reflection * behind[i], behind[i] - reflection * ahead[i]
        weights[: lag - 1] = weights[: lag - 1] - reflection * weights[: lag - 1][::-1]
        weights[lag - 1] = reflection
    return weights


@kernel
def _impulse_response(weights: Floats) -> Floats:
    """Cut where it has died away, and scaled so that the process has a variance of 1."""
    response = np.zeros(_LONGEST_RESPONSE)
    response[0] = 1
    length = 1
    for i in range(1, response.size):
        for lag in range(min(weights.size, i)):
            response[i] += weights[lag] * response[i - 1 - lag]
        if abs(response[i]) > 1e-4:
            length = i + 1
        elif i > length + weights.size:
            break
    return response[:length] / np.sqrt((response**2).sum())


def fit_periods(climate: CountedClimate, order: int) -> list[Floats]:
    """The weights of each period, since a monsoon changes far more slowly than the weather between two.

    A period with little data of its own takes those of the whole year.
    """
    scores = normal_scores(climate)
    bounds, periods = climate.axis.pieces(climate.seasons)
    margin = order // 2
    fitted = []
    for period in range(len(climate.seasons)):
        stretches = [
            np.append(scores[max(bounds[piece] - margin, 0) : bounds[piece + 1] + margin], np.nan)
            for piece in np.flatnonzero(periods == period)
        ]
        enough = climate.samples[period].size * climate.step >= _OWN_MODEL
        fitted.append(burg(np.concatenate(stretches), order) if enough else np.empty(0))
    if all(weights.size == order for weights in fitted):
        return fitted
    whole_year = burg(scores, order)
    return [weights if weights.size >= whole_year.size else whole_year for weights in fitted]


def gaussian_process(
    weights: list[Floats], axis: SyntheticAxis, seasons: Seasons, rng: np.random.Generator
) -> Floats:
    """One noise, filtered month by month by FFT, which costs the same at any order. Months fade into each other."""
    responses = [_impulse_response(each) for each in weights]
    bounds, months = axis.pieces(Seasons.by("month"))
    lead, fade = max(map(len, responses)), _BLEND // axis.step
    size = next_fast_len(lead + int(np.diff(bounds).max()) + 2 * fade, real=True)
    gains = [np.fft.rfft(response, size) for response in responses]
    rising = (np.arange(2 * fade) + 0.5) / (2 * fade)
    noise = rng.standard_normal(axis.size + size)
    scores = np.zeros(axis.size + 2 * fade)
    for month, (begin, end) in zip(months.tolist(), pairwise(bounds.tolist()), strict=True):
        spectrum = np.fft.rfft(noise[begin : begin + size]) * gains[seasons.of_month[month]]
        own = np.fft.irfft(spectrum, size)[lead : lead + end - begin + 2 * fade]
        if begin:
            own[: 2 * fade] += (scores[begin : begin + 2 * fade] - own[: 2 * fade]) * (1 - rising)
        scores[begin : end + 2 * fade] = own
    return scores[fade : fade + axis.size]


def autoregressive_hs(
    climate: CountedClimate, axis: SyntheticAxis, order: int, rng: np.random.Generator
) -> tuple[Floats, int]:
    """Hs, and the lowest order that any period's model reached."""
    weights = fit_periods(climate, order)
    if not all(map(len, weights)):
        raise InputError(
            f"the record has fewer than {_FEWEST_TERMS} pairs of successive known samples.",
            "Give a longer record, a longer step, or a max_gap that bridges its gaps.",
        )
    values = gaussian_process(weights, axis, climate.seasons, rng)
    heights = np.array([climate.height(period, ndtr(-_SCORES)) for period in range(len(climate.seasons))])
    _to_heights(values, *axis.pieces(climate.seasons), heights, _BLEND // axis.step)
    return values, min(map(len, weights))


@kernel
def _to_heights(
    values: Floats, bounds: NDArray[np.int64], periods: NDArray[np.int64], heights: Floats, blend: int
) -> None:
    spacing = (_SCORES[-1] - _SCORES[0]) / (_SCORES.size - 1)
    for piece in range(periods.size):
        own, begin, end = periods[piece], bounds[piece], bounds[piece + 1]
        earlier, later = periods[max(piece - 1, 0)], periods[min(piece + 1, periods.size - 1)]
        for i in range(begin, end):
            column = min(max(int((values[i] - _SCORES[0]) / spacing + 0.5), 0), _SCORES.size - 1)
            height, inside = heights[own, column], min(i - begin, end - 1 - i)
            if inside < blend:
                other = earlier if inside == i - begin else later
                height += (heights[other, column] - height) * (blend - inside - 0.5) / (2 * blend)
            values[i] = height

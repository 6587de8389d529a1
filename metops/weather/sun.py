"""When the sun is up, by the Astronomical Almanac's low-precision solar formulas."""

import numpy as np
from numpy.typing import NDArray

from metops.core.clock import DAY, SECOND
from metops.core.intervals import Intervals
from metops.core.types import Floats

SUNRISE_ELEVATION = -0.833  # degrees: the upper limb on the horizon, with refraction
CIVIL_TWILIGHT_ELEVATION = -6.0
_J2000 = 10957.5  # noon of 1 January 2000, in days since 1970


def _declination_and_lead(days: Floats) -> tuple[Floats, Floats]:
    """The sun's declination in radians, and the equation of time in days."""
    days = days - _J2000
    mean_longitude = np.radians(280.460 + 0.9856474 * days)
    anomaly = np.radians(357.528 + 0.9856003 * days)
    longitude = mean_longitude + np.radians(1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly))
    tilt = np.radians(23.439 - 4e-7 * days)
    right_ascension = np.arctan2(np.cos(tilt) * np.sin(longitude), np.cos(longitude))
    lead = ((mean_longitude - right_ascension) / (2 * np.pi) + 0.5) % 1 - 0.5
    return np.arcsin(np.sin(tilt) * np.sin(longitude)), lead


def sun_above(elevation: float, position: tuple[float, float], start: int, end: int) -> Intervals:
    """The times, to the second, at which the sun's centre is higher than `elevation` degrees."""
    latitude = np.radians(np.clip(position[0], -89.999, 89.999))
    midnights = np.arange(start // DAY - 2, end // DAY + 4, dtype=np.float64) - position[1] / 360
    midnights -= _declination_and_lead(midnights)[1]
    noons = (midnights[:-1] + midnights[1:]) / 2

    def crossing(midnight: Floats) -> NDArray[np.int64]:
        moment = noons
        for _ in range(2):  # the second pass uses the declination at the crossing itself
            declination = _declination_and_lead(moment)[0]
            height = np.sin(np.radians(elevation)) - np.sin(latitude) * np.sin(declination)
            cosine = height / (np.cos(latitude) * np.cos(declination))
            towards_midnight = np.arccos(np.clip(cosine, -1, 1)) / np.pi
            moment = noons * (1 - towards_midnight) + midnight * towards_midnight
        return np.rint(moment * (DAY / SECOND)).astype(np.int64) * SECOND

    return Intervals.of(crossing(midnights[:-1]), crossing(midnights[1:]))

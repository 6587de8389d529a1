"""Small records and files for tests."""

import numpy as np
import xarray as xr


def record(step_minutes=60, start="2001-01-01", **variables):
    size = len(next(iter(variables.values())))
    times = np.datetime64(start, "s") + np.arange(size) * np.timedelta64(step_minutes, "m")
    return xr.Dataset(
        {name: ("time", np.asarray(values, float)) for name, values in variables.items()}, {"time": times}
    )


def spells(*pairs):
    """`spells((1, 3), (5, 2))` is [1, 1, 1, 5, 5]."""
    return np.concatenate([np.full(count, value, float) for value, count in pairs])


def persistent_hs(size, seed=0, memory=0.97):
    """Positive, lognormal and autocorrelated, with a median of 1.6 m."""
    noise = np.random.default_rng(seed).standard_normal(size) * np.sqrt(1 - memory**2)
    for i in range(1, size):
        noise[i] += memory * noise[i - 1]
    return np.round(1.6 * np.exp(0.5 * noise), 2)


def write_csv(path, data):
    data.to_dataframe().to_csv(path)
    return path


def with_gaps(values, count, length=4, seed=0):
    """Gaps of `length` samples, at random."""
    broken = np.array(values, float)
    firsts = np.random.default_rng(seed).integers(0, broken.size - length, count)
    broken[firsts[:, None] + np.arange(length)] = np.nan
    return broken

"""The tide in the record of a gauge or a current meter, by UTide's harmonic analysis."""

from dataclasses import replace

import numpy as np
import xarray as xr

from metops.core.clock import DAY, HOUR, format_duration
from metops.core.errors import InputError
from metops.core.text import counted, listed, percent_text
from metops.core.types import Ticks
from metops.core.units import conversion
from metops.records.axis import date_text
from metops.records.record import Reading, time_axis
from metops.records.vocabulary import VARIABLES
from metops.weather.tide_constituents import LATITUDE
from metops.weather.tide_curves import CURRENT, TIDE, UNITS, TideCurve

_MAIN = ("M2", "S2", "N2", "K1", "O1", "K2", "P1")
# In a short record these are taken from a neighbour, in the ratio of the equilibrium tide.
_INFERRED = {"K2": ("S2", 0.272), "P1": ("K1", 0.331), "N2": ("M2", 0.191)}
_FEWEST_DAYS, _LONGEST_STEP = 2, 3 * HOUR
_MOST_SAMPLES = 20_000  # UTide needs about 15 kB for each
_WILD = 10  # interquartile ranges from the median: a code for a missing value, not water
_POOR_FIT = 0.5  # of the variance


def fitted_curve(record: xr.Dataset, quantity: str, origin: str) -> TideCurve:
    """A stream has its rows towards the north and the west."""
    values, warnings = _levels(record, origin) if quantity == TIDE else (_velocities(record), [])
    start, step = time_axis(record)
    known = np.flatnonzero(np.isfinite(values))
    if quantity == TIDE and known.size:
        lower, median, upper = np.percentile(values[known], [25, 50, 75])
        wild = abs(values[known] - median) > _WILD * (upper - lower)
        known = known[~wild]
        if wild.any():
            warnings.append(
                f"Left out of {origin}: {counted(int(wild.sum()), 'level')} far beyond the others."
            )
    times = start + known * step
    length = _useful_length(times, step)
    if not (variance := np.var(values[known])):
        raise InputError("the values never change, so they hold no tide.", "Check which column is read.")
    names = _separable(length, step)
    curve = _solved(times, values[known], names)

    residual = np.sqrt(np.mean(abs(curve.sampled(start, step, values.size) - values)[known] ** 2))
    if lacking := [name for name in _MAIN if name not in names]:
        inferred = [name for name in _inferable(names) if name in lacking]
        remedy = f" {listed(inferred)} are inferred from the equilibrium tide." if inferred else ""
        warnings.append(
            f"With {length / DAY:.0f} days of values, {origin} is too short to separate {listed(lacking)}.{remedy} "
            "Spring and neap tides may be wrong; use half a year or more, or published constants."
        )
    if residual**2 > _POOR_FIT * variance:
        warnings.append(
            f"The tide explains only {percent_text(max(1 - residual**2 / variance, 0))} of the variance in "
            f"{origin}. Check its times, and allow for the rest with a margin in the limit."
        )
    statement = (
        f"fitted with {counted(curve.speeds.size, 'constituent')} to {origin}, from {date_text(times[0])} to "
        f"{date_text(times[-1])} UTC. The RMS residual is {residual:.3f} {UNITS[quantity]}."
    )
    reading = Reading.of(record)
    # The readers miss waves and wind in a record that is not meant to have them.
    warnings += [f"In {origin}: {text}" for text in reading.warnings if "waves or wind" not in text]
    return replace(curve, statement=statement, warnings=warnings, inputs=reading.inputs)


def level_column(record: xr.Dataset) -> str:
    names = [str(name) for name in record.data_vars if name not in VARIABLES]
    named = [name for name in names if name.lower() == TIDE] or names
    if len(named) != 1:
        raise InputError(
            f"it is not clear which column is the water level; there are {listed(record.data_vars)}.",
            "Name it, as in record: {file: ..., columns: {tide: HEADING}}.",
        )
    return named[0]


def _levels(record: xr.Dataset, origin: str) -> tuple[np.ndarray, list[str]]:
    column = record[level_column(record)]
    if unit := column.attrs.get("units"):
        return column.values * conversion(unit, "m")[0], []
    return column.values, [
        f"The levels of {origin} have no unit, and are taken as metres. Give the tide's 'unit'."
    ]


def _velocities(record: xr.Dataset) -> np.ndarray:
    if CURRENT not in record or "current_dir" not in record:
        raise InputError(
            f"a stream is fitted to a current's speed and direction, and the record has {listed(record.data_vars)}.",
            "Name them, as in record: {file: ..., columns: {current: HEADING, current_dir: HEADING}}.",
        )
    return record[CURRENT].values * np.exp(-1j * np.radians(record["current_dir"].values))


def _useful_length(times: Ticks, step: int) -> int:
    """Without its long gaps: two months that lie a year apart do not separate what a year would."""
    intervals = np.diff(times)
    length = int(intervals[intervals <= 7 * DAY].sum())
    if length < _FEWEST_DAYS * DAY or times.size * _LONGEST_STEP < length / 2 or step > _LONGEST_STEP:
        raise InputError(
            f"no tide can be fitted to {counted(times.size, 'value')} over {format_duration(length)}.",
            "Give a record of a month or more, with a value at least every 3h.",
        )
    return length


def _separable(length: int, step: int) -> list[str]:
    """By Rayleigh's criterion, and slow enough to be seen at this step."""
    from utide import ut_constants

    table = ut_constants.const
    chosen = (table.df >= HOUR / length) & (table.freq < 0.49 * HOUR / step)
    return [str(name) for name in table.name[chosen]]


def _inferable(names: list[str]) -> list[str]:
    return [name for name, (neighbour, _) in _INFERRED.items() if name not in names and neighbour in names]


def _solved(times: Ticks, values: np.ndarray, names: list[str]) -> TideCurve:
    import utide
    from utide.utilities import Bunch

    if (
        times.size > _MOST_SAMPLES
    ):  # at random, since an even choice would confuse some constituents with others
        kept = np.sort(np.random.default_rng(0).choice(times.size, _MOST_SAMPLES, replace=False))
        times, values = times[kept], values[kept]
    parts = [values.real, values.imag] if np.iscomplexobj(values) else [values]
    inferred, inference = _inferable(names), None
    if inferred:
        inference = Bunch(
            inferred_names=inferred,
            reference_names=[_INFERRED[name][0] for name in inferred],
            amp_ratios=[_INFERRED[name][1] for name in inferred] * len(parts),
            phase_offsets=[0] * len(inferred) * len(parts),
        )
    options = {"constit": names, "infer": inference, "trend": False, "conf_int": "none", "verbose": False}
    fit = utide.solve(times.astype("datetime64[ms]"), *parts, lat=LATITUDE, **options)

    constituents, lags = [((str(name), 1),) for name in fit.name], np.exp(-1j * np.radians(fit.g))
    if len(parts) == 1:
        return TideCurve.of(constituents, np.array([fit.A * lags]), float(fit.mean))
    cos, sin = np.cos(np.radians(fit.theta)), np.sin(np.radians(fit.theta))
    rows = np.array([fit.Lsmaj * cos + 1j * fit.Lsmin * sin, fit.Lsmaj * sin - 1j * fit.Lsmin * cos]) * lags
    return TideCurve.of(constituents, rows, complex(fit.umean, fit.vmean))

"""Parts, or a user's own xarray or pandas object, become one record on a regular axis."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from metops.core.clock import DAY, HOUR, SECOND, format_duration, ticks
from metops.core.errors import InputError
from metops.core.text import counted, listed, percent_text
from metops.core.types import Floats, Ticks
from metops.records.axis import (
    SPARSE_SHARE,
    Axis,
    as_ticks,
    date_text,
    distinct_times,
    fit_axis,
    is_finer,
    is_regular,
    most_samples,
    steady_intervals,
)
from metops.records.lazy import is_unread
from metops.records.merge import MergedSeries, merged, with_common_names
from metops.records.options import ReadOptions, option
from metops.records.part import RecordPart
from metops.records.plausibility import extremes, screened, stuck_sensor
from metops.records.record import Reading
from metops.records.sites import common_position
from metops.records.synthetic import warnings_for
from metops.records.vocabulary import VARIABLES

Columns = tuple[NDArray[np.datetime64], dict[str, Floats]]
InMemory: TypeAlias = xr.Dataset | xr.DataArray | pd.DataFrame | pd.Series

_NO_OPTIONS = ReadOptions()
_USUAL_MAX_GAP = 3 * HOUR


def assemble(parts: list[RecordPart], options: ReadOptions) -> xr.Dataset:
    """One record from parts in any order. Its `Reading` holds their notes and warnings, and its own."""
    where = parts[0].source if len(parts) == 1 else ""
    parts = [screened(part, options) for part in map(_with_known_times, parts) if part.times.size]
    if not parts:
        raise InputError("there are no times.", "A record needs at least two samples.", where=where)
    parts.sort(key=lambda part: (as_ticks(part.times).min(), part.source))
    reading = reading_of(parts)
    position = common_position(parts, options, reading)
    parts, units = with_common_names(parts, reading)
    names = _names_to_keep(parts, reading, where)
    try:
        times, values = _as_they_are(parts, names, options) or _resampled(parts, names, options, reading)
    except InputError as error:
        error.where = where
        raise
    reading.warnings += too_coarse(times)
    if "hs" in values:
        reading.warnings += stuck_sensor(times, values["hs"])
    return dataset_of(times, {name: values[name] for name in names}, units, position, reading)


def reading_of(parts: list[RecordPart]) -> Reading:
    reading = Reading(notes=_gathered(parts, "notes"), warnings=_gathered(parts, "warnings"))
    _mark_synthetic(reading, parts)
    return reading


def too_coarse(times: NDArray[np.datetime64]) -> list[str]:
    if times[1] - times[0] > np.timedelta64(DAY, "ms"):
        return ["The samples are more than a day apart, which is too coarse for weather windows."]
    return []


def _mark_synthetic(reading: Reading, parts: list[RecordPart]) -> None:
    if statement := next((part.synthetic for part in parts if part.synthetic), ""):
        reading.synthetic = statement
        reading.notes.append(statement)
        reading.warnings += warnings_for(statement)


def as_record(data: InMemory, options: ReadOptions = _NO_OPTIONS) -> xr.Dataset:
    """Check a user's own data and put it on a regular axis. A record is returned as it is."""
    if isinstance(data, xr.Dataset) and options == _NO_OPTIONS and _is_record(data):
        return data
    from metops.records.objects import parts_of_object

    part, *others = parts = parts_of_object(data, options)
    # The user's own axis is kept, however many values it lacks.
    if is_regular(part.times) and not (others or options.step or options.at):
        part = screened(part, options)
        units = part.units | {name: variable.unit for name, variable in VARIABLES.items()}
        reading = Reading(notes=part.notes, warnings=part.warnings)
        _mark_synthetic(reading, parts)
        times = part.times.astype("datetime64[ms]", copy=False)
        record = dataset_of(times, part.values, units, part.position, reading)
    else:
        record = assemble(parts, options)
    if not isinstance(data, xr.Dataset):
        return record
    before, now = Reading.of(data), Reading.of(record)
    notes, warnings = dict.fromkeys(before.notes + now.notes), dict.fromkeys(before.warnings + now.warnings)
    both = replace(
        before, notes=list(notes), warnings=list(warnings), synthetic=before.synthetic or now.synthetic
    )
    return both.attach(record.assign_attrs(data.attrs))


def _is_record(data: xr.Dataset) -> bool:
    time = data.variables.get("time")
    if time is None or time.dims != ("time",) or not pd.api.types.is_datetime64_dtype(time.dtype):
        return False
    is_grid = any(data[name].ndim for name in ("latitude", "longitude") if name in data.coords)
    if is_grid or not data.data_vars:
        return False
    was_read = Reading.of(data) != Reading()
    for name in map(str, data.data_vars):
        array, known = data.variables[name], VARIABLES.get(name)
        if array.dims != ("time",) or array.dtype != np.float64 or not (known or was_read):
            return False
        if known and not is_unread(array):  # its values are screened as they are read
            low, high = extremes(array.values)
            described = "standard_name" in array.attrs  # it may say that a direction is the other way
            if array.attrs.get("units") != known.unit or described or low < 0 or high > known.highest:
                return False
    return is_regular(time.values)


def dataset_of(
    times: NDArray[np.datetime64],
    values: dict[str, Floats],
    units: dict[str, str],
    position: tuple[float, float] | None,
    reading: Reading,
) -> xr.Dataset:
    # Without fastpath xarray imports dask and SciPy to look at each array, which takes longer than the reading.
    variables = {}
    for name, array in values.items():
        attributes = {"units": units[name]} if units.get(name) else {}
        variables[name] = xr.Variable("time", np.asarray(array, float), attributes, fastpath=True)
    place = {
        name: xr.Variable((), np.array(degrees, float), fastpath=True)
        for name, degrees in zip(("latitude", "longitude"), position or (), strict=False)
    }
    return reading.attach(xr.Dataset(variables, {"time": pd.DatetimeIndex(times, copy=False), **place}))


def _with_known_times(part: RecordPart) -> RecordPart:
    known = ~np.isnat(part.times)
    if known.all():
        return part
    warnings = [*part.warnings, f"Left out: {counted(int((~known).sum()), 'row')} without a time."]
    values = {name: array[known] for name, array in part.values.items()}
    return replace(part, times=part.times[known], values=values, warnings=warnings)


def _gathered(parts: list[RecordPart], kind: str) -> list[str]:
    """What holds for every file is said once; the rest names its files."""
    sources = defaultdict(list)
    for part in parts:
        for text in getattr(part, kind):
            sources[text].append(Path(part.source).name)
    said = []
    for text, names in sources.items():
        few = listed(names) if len(names) <= 3 else f"{names[0]} and {len(names) - 1} more files"
        said.append(text if len(names) >= len(parts) else f"{few}: {text}")
    return said


def _names_to_keep(parts: list[RecordPart], reading: Reading, where: str) -> list[str]:
    """The variables, the one whose times the axis follows first."""
    found = dict.fromkeys(name for part in parts for name in part.values)
    names = [name for name in VARIABLES if name in found] + [name for name in found if name not in VARIABLES]
    empty = [name for name in names if all(np.isnan(p.values[name]).all() for p in parts if name in p.values)]
    on_land = "A model has no waves on land or under sea ice; if that is the cause, take a point further out."
    if empty == names:
        raise InputError(
            f"every value of {listed(names)} is missing." if names else "no variable can be used.",
            " ".join([*reading.warnings, on_land]),
            where=where,
        )
    if "hs" in empty:
        reading.warnings.append(f"Every value of hs is missing. {on_land}")
    if dropped := [name for name in empty if name != "hs"]:
        reading.notes.append(f"Left out, having no values: {', '.join(dropped)}.")
    kept = [name for name in names if name not in empty]
    return [*kept, "hs"] if "hs" in empty else kept


def _as_they_are(parts: list[RecordPart], names: list[str], options: ReadOptions) -> Columns | None:
    """The parts end to end or side by side, if that gives a regular axis. A lone part is not even copied."""
    first = parts[0]
    if sum(len(part.values) for part in parts) == len({name for part in parts for name in part.values}):
        if not all(np.array_equal(part.times, first.times) for part in parts[1:]):
            return None
        times = as_ticks(first.times)
        values = {name: array for part in parts for name, array in part.values.items()}
    elif all(name in part.values for part in parts for name in names):
        times = np.concatenate([as_ticks(part.times) for part in parts])
        values = {name: np.concatenate([part.values[name] for part in parts]) for name in names}
    else:
        return None
    axis = times.view("datetime64[ms]")
    if not is_regular(axis) or (options.step and ticks(options.step) != times[1] - times[0]):
        return None
    sparse = np.count_nonzero(np.isnan(values[names[0]])) > SPARSE_SHARE * times.size
    return None if sparse and not options.step else (axis, values)


def _resampled(parts: list[RecordPart], names: list[str], options: ReadOptions, reading: Reading) -> Columns:
    rows = distinct_times(as_ticks(part.times) for part in parts)
    if rows.size < 2:
        raise InputError(
            f"there is only one time, {date_text(rows[0])}.", "A record needs at least two samples."
        )
    series = {name: merged(name, parts, reading, leading=name == names[0]) for name in names}
    leading = series[names[0]].times
    step = ticks(options.step) if options.step else None
    axis = fit_axis(leading, rows, step)
    _check_length(axis, rows, reading)

    if any((np.diff(as_ticks(part.times)) < 0).any() for part in parts):
        reading.notes.append("The rows are put in order of time.")
    repeats = sum(np.count_nonzero(~np.isnan(p.values[names[0]])) for p in parts if names[0] in p.values)
    if repeats > leading.size:
        reading.notes.append(f"Left out: {counted(int(repeats - leading.size), 'repeat')} of a time.")
    why = "as told" if step else f"the usual interval of {names[0]}"
    reading.notes.append(f"The step is {format_duration(axis.step)}, {why}.")
    values = {name: on_axis(each, axis) for name, each in series.items()}
    _tell_of_thinning(series, values, axis, reading, told=step is not None)
    _tell_of_moves(names[0], leading, axis, reading)
    _tell_of_sparseness(series, axis, reading)
    return (axis.start + axis.step * np.arange(axis.size)).view("datetime64[ms]"), values


def _check_length(axis: Axis, rows: Ticks, reading: Reading) -> None:
    step, other_step = format_duration(axis.step), option("step", "DURATION")
    if axis.size < 2:
        raise InputError(
            f"the times span less than two steps of {step}.", f"Give a shorter step: {other_step}."
        )
    widest = int(np.diff(rows).argmax())
    jump = f"the times jump from {date_text(rows[widest])} to {date_text(rows[widest + 1])}"
    if axis.size > most_samples(rows):
        raise InputError(
            f"{counted(rows.size, 'time')} would need {axis.size:,} samples at a step of {step}; {jump}.",
            f"Correct or remove any wrong date, or give a longer step: {other_step}.",
        )
    if rows[widest + 1] - rows[widest] > max(0.5 * axis.size * axis.step, 30 * DAY, 2 * axis.step):
        reading.warnings.append(f"Most of the record is one gap: {jump}. Check those dates.")


def on_axis(series: MergedSeries, axis: Axis) -> Floats:
    """Each sample takes the nearest value within half a step. None is averaged, and none used twice."""
    slots = axis.slots(series.times)
    chosen = np.flatnonzero((slots >= 0) & (slots < axis.size))
    if (slots[1:] == slots[:-1]).any():
        distance = np.abs(series.times - axis.start - slots * axis.step)
        chosen = chosen[np.lexsort((distance[chosen], slots[chosen]))]
        chosen = chosen[np.diff(slots[chosen], prepend=-1) > 0]
    values = np.full(axis.size, np.nan)
    values[slots[chosen]] = series.values[chosen]
    return values


def _tell_of_thinning(
    series: dict[str, MergedSeries], values: dict[str, Floats], axis: Axis, reading: Reading, *, told: bool
) -> None:
    lost = {name: np.isfinite(series[name].values).sum() - np.isfinite(values[name]).sum() for name in series}
    if thinned := [f"{count:,} of {name}" for name, count in lost.items() if count]:
        finer = is_finer(next(iter(series.values())).times, axis.step)
        (reading.warnings if finer and not told else reading.notes).append(
            f"Where values are less than {format_duration(axis.step)} apart, the nearest to each step is kept; "
            f"left out are {listed(thinned)}. For another step, give {option('step', 'DURATION')}."
        )


def _tell_of_moves(name: str, times: Ticks, axis: Axis, reading: Reading) -> None:
    slots = axis.slots(times)
    firsts = np.flatnonzero(np.diff(slots, prepend=slots[:1] - 1))
    nearest = np.minimum.reduceat(np.abs(times - axis.start - slots * axis.step), firsts)
    if moved := int(np.count_nonzero(nearest >= SECOND)):
        furthest = format_duration(int(nearest.max()) // SECOND * SECOND)
        text = f"{counted(moved, 'time')} of {name} moved to the nearest step, by at most {furthest}."
        if np.mean(nearest == HOUR) > 0.1:
            reading.warnings.append(f"{text} If the clocks change, give {option('timezone', 'ZONE')}.")
        else:
            reading.notes.append(text)


def _tell_of_sparseness(series: dict[str, MergedSeries], axis: Axis, reading: Reading) -> None:
    """Values that come less often than the step leave gaps, which may be too long to be filled."""
    for name in (name for name in series if name in VARIABLES):
        steady = steady_intervals(series[name].times)
        sparse = steady[steady > 1.5 * axis.step]
        if sparse.sum() > 0.02 * steady.sum():
            usual = round(np.median(sparse) / axis.step) * axis.step
            part = (
                f" for {percent_text(sparse.sum() / steady.sum())} of its time"
                if sparse.size < steady.size
                else ""
            )
            (reading.warnings if usual - axis.step > _USUAL_MAX_GAP else reading.notes).append(
                f"{name} is given only every {format_duration(usual)}{part}, "
                f"and is unknown in between unless max_gap is at least {format_duration(usual - axis.step)}."
            )

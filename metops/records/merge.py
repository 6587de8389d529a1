"""The values of one variable from all parts become one series, with one value at each time."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from metops.core.errors import InputError
from metops.core.text import counted, listed
from metops.core.types import Floats, Ticks
from metops.records.axis import Axis, as_ticks, date_text
from metops.records.headings import unit_of
from metops.records.options import option
from metops.records.part import RecordPart
from metops.records.record import Reading
from metops.records.vocabulary import VARIABLES, is_direction

_ROUNDING = 0.011  # two copies of a value may differ by this, or by half a per cent
_MOST_CONFLICTS = 0.25  # of the times; more means that two different series were mixed


class MergedSeries(NamedTuple):
    times: Ticks  # sorted and distinct
    values: Floats  # NaN only where the parts disagree


def with_common_names(parts: list[RecordPart], reading: Reading) -> tuple[list[RecordPart], dict[str, str]]:
    """Give each variable one spelling and one unit in all parts; returns the parts and those units."""
    spellings: dict[str, str] = {}
    units = {name: variable.unit for name, variable in VARIABLES.items()}
    renamed = []
    for part in parts:
        values = {}
        for written, array in part.values.items():
            name, unit = spellings.setdefault(written.casefold(), written), part.units.get(written, "")
            if unit and name not in VARIABLES and units.setdefault(name, unit) != unit:
                own, common = unit_of(unit), unit_of(units[name])
                if own and common and own.dimension == common.dimension:
                    array = (array * own.factor + own.offset - common.offset) / common.factor
                    if own != common:
                        reading.notes.append(f"{name} is converted from {unit} to {units[name]}.")
                else:
                    mixed = f"{name} is in {units[name]} in one file and in {unit} in another."
                    reading.warnings.append(mixed)
            values[name] = array
        renamed.append(replace(part, values=values))
    return renamed, units


def disagree(name: str, low: Floats, high: Floats) -> NDArray[np.bool_]:
    """Whether the least and the greatest copy of a value differ by more than rounding."""
    if is_direction(name):
        return np.minimum(high - low, np.abs(360 - high + low)) > 1
    return high - low > np.maximum(_ROUNDING, 0.005 * np.abs(high))


def merged(name: str, parts: list[RecordPart], reading: Reading, *, leading: bool) -> MergedSeries:
    holders = [part for part in parts if name in part.values]
    times = np.concatenate([as_ticks(part.times) for part in holders])
    values = np.concatenate([part.values[name] for part in holders])
    known = ~np.isnan(values)
    times, values = times[known], values[known]
    if (times[1:] > times[:-1]).all():
        return MergedSeries(times, values)
    order = np.lexsort((values, times))  # so that the order of the files cannot matter
    times, values = times[order], values[order]
    first = np.flatnonzero(np.diff(times, prepend=times[0] - 1))
    low, high = values[first], values[np.append(first[1:], times.size) - 1]
    conflicts = np.flatnonzero(disagree(name, low, high))
    if conflicts.size:
        at = conflicts[0]
        time = times[first[at]]
        sources = dict.fromkeys(Path(part.source).name for part in holders if time in as_ticks(part.times))
        problem = (
            f"{name} has different values at {counted(conflicts.size, 'repeated time')}, first at "
            f"{date_text(time)} UTC ({low[at]:g} and {high[at]:g}, in {listed(sources)})."
        )
        zone = f" If the clocks went back then, give {option('timezone', 'ZONE')}." if leading else ""
        if leading and conflicts.size > max(_MOST_CONFLICTS * first.size, 1):
            raise InputError(
                problem,
                "Keep to one site, one sensor and one version of the data, and check that the times of day "
                f"are in the file; {option('columns', 'HEADING', 'time')} names their column.",
            )
        reading.warnings.append(f"{problem} Those times are taken as unknown.{zone}")
        high[conflicts] = np.nan
    return MergedSeries(times[first], high)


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

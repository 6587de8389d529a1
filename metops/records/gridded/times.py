"""CF time coordinates as ticks, by arithmetic alone, so that a record may span any number of years."""

import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from metops.core.clock import DAY, HOUR, MINUTE, SECOND
from metops.core.errors import InputError
from metops.records.axis import NO_TIME, as_ticks
from metops.records.gridded.packing import decoded
from metops.records.gridded.stored import Stored

_UNIT_NAMES = {
    7 * DAY: "week",
    DAY: "day d",
    HOUR: "hour hr h",
    MINUTE: "minute min",
    SECOND: "second sec s",
    1: "millisecond msec ms",
    1e-3: "microsecond us",
    1e-6: "nanosecond ns",
}
_TICKS_PER_UNIT = {
    name + plural: size
    for size, names in _UNIT_NAMES.items()
    for name in names.split()
    for plural in ("", "s")
}
_UNITS = re.compile(
    r"(?P<unit>\w+)\s+since\s+(?P<year>\d{1,6})-(?P<month>\d\d?)-(?P<day>\d\d?)"
    r"(?:(?:t|\s+)(?P<hour>\d\d?)(?::(?P<minute>\d\d?)(?::(?P<second>\d\d?(?:\.\d*)?))?)?)?"
    r"\s*(?:z|utc|gmt)?\s*(?:(?P<sign>[+-]?)(?P<zone_hour>\d\d?)(?::?(?P<zone_minute>\d\d))?)?"
)
_CDO_DATES = "day as %Y%m%d.%f"  # what CDO writes when it converts GRIB
_REAL_CALENDARS = ("standard", "gregorian", "proleptic_gregorian", "julian")
_JULIAN_DAY_OF_1970 = 2_440_588
_ROUND_TIMES = (SECOND, MINUTE, 5 * MINUTE, 10 * MINUTE, 30 * MINUTE, HOUR)


def is_time(array: Stored) -> bool:
    if array.dtype.kind == "O":  # xarray's dates of other calendars
        return array.name.lower() in ("time", "valid_time")
    units = array.text("units")
    counts_time = " since " in units.lower() or units == _CDO_DATES
    return array.dtype.kind == "M" or (array.dtype.kind in "iuf" and counts_time)


def decode_times(array: Stored, source: str) -> NDArray[np.int64]:
    """Ticks since 1970 in UTC, flattened, with NO_TIME where the file has none."""
    if array.dtype.kind == "M":
        return as_ticks(array.load().ravel())
    if array.text("units") == _CDO_DATES:
        return _cdo_dates(array, source)
    units = _UNITS.fullmatch(array.text("units").lower())
    if units is None or units["unit"] not in _TICKS_PER_UNIT:
        raise InputError(
            f"the times in '{array.name}' cannot be read (their units are '{array.text('units')}').",
            "Give them as dates, or with units such as 'hours since 1990-01-01 00:00'.",
            where=source,
        )
    origin, size = _origin(array, units, source), _TICKS_PER_UNIT[units["unit"]]
    elapsed = decoded(array).ravel()
    elapsed *= size
    known = np.abs(elapsed) < 2.0**60
    elapsed[~known] = 0
    if array.dtype.kind == "f" or size < 1:
        _round_to_precision(elapsed, array.dtype)
    times = elapsed.astype(np.int64)
    times += origin
    times[~known] = NO_TIME
    return times


def _cdo_dates(array: Stored, source: str) -> NDArray[np.int64]:
    dates, share = np.divmod(decoded(array).ravel(), 1)
    days = pd.to_datetime(np.char.mod("%08.0f", dates), format="%Y%m%d", errors="coerce")
    if days.hasnans or array.dtype == np.float32:  # which cannot hold eight digits
        raise InputError(
            f"the numbers in '{array.name}' do not give exact dates.",
            "Convert them with: cdo -r copy FILE new.nc",
            where=source,
        )
    return as_ticks(days.values) + np.rint(share * DAY / SECOND).astype(np.int64) * SECOND


def _round_to_precision(elapsed: NDArray[np.float64], dtype: np.dtype) -> None:
    """An hour is no exact fraction of a day, so round to the finest time that the numbers can tell."""
    precision = np.abs(elapsed).max(initial=0) * (2.0**-23 if dtype == np.float32 else 0)
    grain = next((grain for grain in _ROUND_TIMES if grain >= precision), HOUR)
    elapsed /= grain
    np.rint(elapsed, out=elapsed)
    elapsed *= grain


def _origin(array: Stored, units: re.Match[str], source: str) -> int:
    import cftime

    calendar = array.text("calendar").lower() or "standard"
    if calendar not in _REAL_CALENDARS:
        raise InputError(
            f"its times are in the '{calendar}' calendar, whose dates are not real ones.",
            "Convert them first, for example with xarray's convert_calendar('standard').",
            where=source,
        )
    year, month, day = (int(units[part]) for part in ("year", "month", "day"))
    try:
        date = cftime.datetime(year, month, day, calendar=calendar if year else "proleptic_gregorian")
    except ValueError:
        raise InputError(
            f"the units of '{array.name}', '{array.text('units')}', count from a date that does not exist.",
            "Correct the attribute.",
            where=source,
        ) from None
    clock = int(units["hour"] or 0) * HOUR + int(units["minute"] or 0) * MINUTE
    clock += round(float(units["second"] or 0) * SECOND)
    zone = int(units["zone_hour"] or 0) * HOUR + int(units["zone_minute"] or 0) * MINUTE
    return (date.toordinal() - _JULIAN_DAY_OF_1970) * DAY + clock + (zone if units["sign"] == "-" else -zone)

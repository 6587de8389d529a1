"""A record made ready for one study: short gaps filled, and every limit turned into a set of time."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from functools import cached_property
from typing import Annotated, Any

import numpy as np
import pandas as pd
import xarray as xr
from pydantic import PlainValidator

from metops.core.clock import HOUR, format_duration, ticks
from metops.core.errors import InputError, error_path, nearest
from metops.core.fields import OrText, Parsed, described
from metops.core.files import Fingerprint
from metops.core.intervals import Intervals
from metops.core.model import Duration, Model, Position, TimeZone
from metops.core.periods import MONTHS, Calendar, default_year_start, parse_month, ratio
from metops.core.text import counted, format_position, listed
from metops.core.types import Key, Mask, Ticks
from metops.records.gaps import fill_short_gaps
from metops.records.read import RecordLike, read_record
from metops.records.record import Reading, position_of, time_axis
from metops.records.synthetic import has_seasons
from metops.records.vocabulary import VARIABLES, is_direction
from metops.weather.calendar_limits import CalendarLimit, Daylight, Location
from metops.weather.limit_units import knots_warnings, unconverted_warnings, with_unit
from metops.weather.limits import Limit, TableLimit, VariableLimit

DEFAULT_MAX_GAP = timedelta(hours=3)


class ClockSettings(Model):
    """How a record's time is used, at one site or over a grid."""

    max_gap: OrText[Duration] = described(
        "Gaps up to this long are interpolated; 0 turns it off [duration].", default=DEFAULT_MAX_GAP
    )
    year_start: OrText[Annotated[int, PlainValidator(parse_month)] | None] = described(
        "The month in which weather years begin, by name or number. By default it is July, or January south "
        "of the equator, so that no winter is split.",
        default=None,
    )
    local_timezone: TimeZone = described(
        "The time zone of limits on shifts, weekdays and dates, such as Europe/Oslo or UTC+1.", default="UTC"
    )


class WeatherSettings(ClockSettings):
    """How a study reads its record."""

    position: Parsed[Sequence[float] | str | None, Position | None] = described(
        "The site's latitude and longitude, south and west negative, where the record gives none or in place "
        "of its own. Daylight depends on it [deg].",
        default=None,
    )


class Weather:
    """`limits` are all those of the study, each under the key that an error about it should name."""

    def __init__(self, record: RecordLike, limits: Mapping[Key, Limit], settings: WeatherSettings) -> None:
        self.record = read_record(record)
        self.settings = settings
        self.reading = Reading.of(self.record)
        self.start, self.step = time_axis(self.record)
        self.size = self.record.sizes["time"]
        self.end = self.start + self.size * self.step
        self.site = Location(settings.position or position_of(self.record), settings.local_timezone)
        latitude = self.site.position[0] if self.site.position else None
        self.calendar = Calendar(self.start, self.end, settings.year_start or default_year_start(latitude))

        self.values: dict[str, np.ndarray] = {}
        self.units: dict[str, str] = {}
        self.interpolated: dict[str, int] = {}
        self._holds: dict[Limit, Intervals] = {}
        for key, limit in limits.items():
            with error_path(*key):
                for variable in limit.variables:
                    self.series(variable, f"the limit '{limit}'")
                self._where_met(limit)
        self.limits = list(dict.fromkeys(limits.values()))

    @cached_property
    def _present(self) -> dict[str, xr.DataArray]:
        return {str(name).lower(): data for name, data in self.record.items() if data.dims == ("time",)}

    def has(self, variable: str) -> bool:
        """Whether the record holds any value of a variable."""
        return variable in self._present and not np.isnan(self._present[variable].values).all()

    def series(self, variable: str, needed_by: str) -> np.ndarray:
        """A variable with its short gaps filled. The study then uses it, so its long gaps are the study's."""
        if variable not in self.values:
            if variable not in self._present:
                raise InputError(
                    f"{needed_by} needs '{variable}', but {self.source} has no {variable}; "
                    f"it has {listed(self._present or ['no variables'])}.",
                    self._remedy_for_lacking(variable),
                )
            self._load(variable, self._present[variable])
        return self.values[variable]

    def _remedy_for_lacking(self, variable: str) -> str:
        guess = f"Did you mean '{match}'? " if (match := nearest(variable, self._present)) else ""
        return f"{guess}Put the limit on one of those, or add {variable} to the record."

    def _load(self, variable: str, data: xr.DataArray) -> None:
        self.values[variable], self.interpolated[variable] = fill_short_gaps(
            np.asarray(data.values, float),
            ticks(self.settings.max_gap) // self.step,
            circular=is_direction(variable),
        )
        if unit := VARIABLES[variable].unit if variable in VARIABLES else data.attrs.get("units"):
            self.units[variable] = unit

    @property
    def inputs(self) -> list[Fingerprint]:
        return self.reading.inputs

    @property
    def has_seasons(self) -> bool:
        """False for synthetic weather whose months differ only by chance."""
        return has_seasons(self.reading.synthetic)

    @property
    def source(self) -> str:
        files = [file["path"] for file in self.reading.inputs]
        return files[0] if len(files) == 1 else "the record"

    @cached_property
    def _known_samples(self) -> Mask:
        known = np.ones(self.size, bool)
        for series in self.values.values():
            known &= ~np.isnan(series)
        return known

    @cached_property
    def known(self) -> Intervals:
        """When every variable that the study uses is known."""
        return Intervals.from_mask(self._known_samples, self.start, self.step)

    def known_sample_times(self) -> Ticks:
        times = np.arange(self.start, self.end, self.step, dtype=np.int64)
        return times if self._known_samples.all() else times[self._known_samples]

    def _where_met(self, limit: Limit) -> Intervals:
        if limit not in self._holds:
            if isinstance(limit, VariableLimit):
                mask = limit.mask(self.values, self.units)
                self._holds[limit] = Intervals.from_mask(mask, self.start, self.step)
            elif isinstance(limit, CalendarLimit):
                self._holds[limit] = limit.holds(self.site, self.start, self.end)
        return self._holds[limit]

    def calms(self, limits: Iterable[Limit]) -> Intervals:
        """The known time in which all the limits hold."""
        calms = self.known
        for limit in limits:
            calms = calms & self._where_met(limit)
        return calms

    def trace(self, variable: str, start: int, end: int) -> pd.Series:
        """A variable's samples over a stretch of time, indexed by hours from `start`."""
        first = max((start - self.start) // self.step, 0)
        last = min((end - self.start) // self.step + 2, self.size)
        series = self.values[variable] if variable in self.values else self.record[variable].values
        return pd.Series(series[first:last], (self.start + np.arange(first, last) * self.step - start) / HOUR)

    def summary(self) -> dict[str, Any]:
        """The record's extent and coverage, as every result reports them."""
        span = Intervals.between(self.start, self.end)
        gaps = span - self.known
        return {
            "start": np.datetime64(self.start, "ms"),
            "end": np.datetime64(self.end - self.step, "ms"),
            "step_hours": self.step / HOUR,
            "position": self.site.position,
            "variables": list(self.values),
            "known_fraction": self.known.total / span.total,
            "gaps": len(gaps),
            "longest_gap_hours": gaps.lengths.max(initial=0) / HOUR,
            "interpolated_samples": self.interpolated,
            "synthetic": self.reading.synthetic or None,
            "notes": self.reading.notes,
        }

    def coverage(self) -> pd.DataFrame:
        """The share of each month that is known, with a row for each calendar year; NaN outside the record."""
        months = self.calendar.months
        shares = ratio(months.time_in(self.known), np.diff(months.edges))
        padded = np.pad(shares, (months.group[0], 11 - months.group[-1]), constant_values=np.nan).reshape(
            -1, 12
        )
        first_year = 1970 + np.datetime64(self.start, "ms").astype("datetime64[Y]").astype(int)
        years = pd.RangeIndex(first_year, first_year + len(padded), name="year")
        return pd.DataFrame(padded, years, pd.Index(months.labels, name="month"))

    def warnings(self) -> list[str]:
        found = list(self.reading.warnings)
        if not self.known:
            found.append(
                f"There is no time at which {listed(self.values)} are all known, so nothing was run."
            )
        for limit in self.limits:
            if isinstance(limit, TableLimit) and (
                outside := (self._known_samples & ~limit.covers(self.values)).sum()
            ):
                found.append(
                    f"In {counted(outside, 'sample')} ({outside / self._known_samples.sum():.1%}), {limit.over} "
                    f"lies outside the table of '{limit}'. They count as not workable; extend the table to "
                    "allow them."
                )
        found += unconverted_warnings(self.limits, self.units)
        return found + knots_warnings(self.limits, self.values, self.units)

    def written(self, limits: Iterable[Limit]) -> list[str]:
        """The limits as reports echo them, each with its unit."""
        return [str(with_unit(limit, self.units)) for limit in limits]

    def conventions(self) -> dict[str, str]:
        max_gap = ticks(self.settings.max_gap)
        filling = (
            f"Gaps of up to {format_duration(max_gap)} are interpolated" if max_gap else "No gap is filled"
        )
        stated = {
            "time": "A sample holds until the next one. Tasks begin and end at any instant; nothing is rounded.",
            "limits": "A value equal to a limit passes <= and fails <. A calm that fits exactly is a window.",
            "gaps": f"{filling}. Unknown weather is neither calm nor storm, and nothing wraps round the end.",
            "years": f"Weather years begin on 1 {MONTHS[self.calendar.year_start - 1]}. Months and years are in UTC.",
        }
        if any(isinstance(limit, CalendarLimit) and not isinstance(limit, Daylight) for limit in self.limits):
            stated["timezone"] = f"Shifts, weekdays and dates are in {self.site.timezone}."
        if self.site.position and any(isinstance(limit, Daylight) for limit in self.limits):
            stated["daylight"] = (
                f"Sunrise and sunset are computed for {format_position(*self.site.position)}."
            )
        return stated

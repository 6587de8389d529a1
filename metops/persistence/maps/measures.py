"""The second pass of a map: each cell's bits become its measures, for the whole year and by month."""

from dataclasses import dataclass
from datetime import timedelta
from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

from metops.core.clock import HOUR
from metops.core.periods import ALL_YEAR, Calendar, Periods, default_year_start, ratio
from metops.core.types import Floats, Ticks
from metops.persistence.maps import tally
from metops.persistence.maps.bits import BitBlock, BitSeries
from metops.persistence.windows import find_windows
from metops.records.gridded.places import Indices
from metops.stats.seasons import WEIGHT_GRAIN, month_weights
from metops.weather.calendar_limits import CalendarLimit
from metops.weather.settings import ClockSettings

# Each measure's unit and description.
MEASURES = {
    "workable_fraction": ("1", "share of known time in which the limits hold"),
    "accessible_fraction": ("1", "share of known time in windows"),
    "longest_closure_hours": ("h", "longest stretch outside every window, mean over whole years"),
    "window_count": ("1", "number of windows that begin in the record"),
    "windows_per_year": ("1", "number of windows that begin in a year of known weather"),
    "known_fraction": ("1", "share of the record in which the weather is known"),
    "closure_years": ("1", "number of whole years behind the longest closure"),
    "closure_years_with_gaps": ("1", "how many of those years have gaps, and so give a lower bound"),
}
WAITING_MEASURES = {
    "mean_waiting_hours": ("h", "mean wait for a window"),
    "p50_waiting_hours": ("h", "wait for a window that 50 % of starts do not exceed"),
    "p90_waiting_hours": ("h", "wait for a window that 90 % of starts do not exceed"),
    "censored_fraction": ("1", "share of starts that meet a gap or the record's end before a window"),
}

Measured = dict[str, Floats]  # each cells by rows: the whole year, then the months


@dataclass(frozen=True)
class Meter:
    start: int
    step: int
    size: int
    duration: int
    waiting: bool
    calendar_limits: tuple[CalendarLimit, ...]
    clock: ClockSettings

    def measure(
        self, blocks: list[BitBlock], cells: Indices, latitude: Floats, longitude: Floats
    ) -> Measured:
        """Some cells of a tile, whose positions are given. Land is NaN throughout."""
        sea = np.any([block.signs.sea[cells] for block in blocks], axis=0)
        names = [*MEASURES, *(WAITING_MEASURES if self.waiting else ())]
        measured = {name: np.full((cells.size, tally.ROWS), np.nan) for name in names}
        for hemisphere in (sea & (latitude < 0), sea & ~(latitude < 0)):
            if hemisphere.any():
                year_start = self.clock.year_start or default_year_start(latitude[hemisphere][0])
                calendar = Calendar(self.start, self.start + self.size * self.step, year_start)
                series = BitSeries.join(blocks, cells[hemisphere])
                if self.calendar_limits:
                    sites = enumerate(zip(latitude[hemisphere], longitude[hemisphere], strict=True))
                    tallies = np.array([self._tally_site(series, *site, calendar) for site in sites])
                else:
                    tallies = self._tally(series, calendar)
                found = _from_tallies(tallies, calendar)
                for name in names:
                    measured[name][hemisphere] = found[name]
        return measured

    def _tally(self, series: BitSeries, calendar: Calendar) -> Floats:
        months = self._pieces(calendar, calendar.months, calendar.months.group + 1)
        years = self._pieces(calendar, calendar.all_year, calendar.all_year.group)
        count = partial(tally.tally_cells, series, self.step, self.duration, months, years, self.waiting)
        tallies = count(np.ones((series.workable.shape[1], tally.ROWS), np.int64))
        if self.waiting and ((weights := _month_weights(tallies, calendar)) != 1).any():
            return count(np.pad(weights / WEIGHT_GRAIN, ((0, 0), (1, 0))).astype(np.int64))
        return tallies

    def _pieces(self, calendar: Calendar, periods: Periods, rows: Ticks) -> tally.Pieces:
        edges = periods.edges - self.start
        return tally.Pieces(edges, -(-edges // self.step), rows, calendar.spans_fully(periods))

    def _tally_site(
        self, series: BitSeries, cell: int, position: tuple[float, float], calendar: Calendar
    ) -> Floats:
        """Daylight and shifts begin between samples, so such a cell is handed to the code for one site."""
        times = (self.start + self.step * np.arange(self.size)).astype("datetime64[ms]")
        site = find_windows(
            xr.Dataset({"workable": ("time", series.samples(cell))}, {"time": times}),
            ["workable > 0", *self.calendar_limits],
            timedelta(milliseconds=self.duration),
            max_gap=0,
            year_start=calendar.year_start,
            position=position,
            local_timezone=self.clock.local_timezone,
            confidence=False,
        )
        table = pd.concat([site.persistence(ALL_YEAR), site.persistence("month")])
        spells = {name: column.to_numpy() for name, column in table.items()}
        tallies = np.empty((tally.TALLIES, tally.ROWS))
        known = tallies[tally.KNOWN] = np.rint(spells["known_hours"] * HOUR)
        tallies[tally.WORKABLE] = spells["workable_fraction"] * known
        tallies[tally.ACCESSIBLE] = spells["accessible_fraction"] * known
        windows = spells["windows_per_year"] * known / _lengths(calendar)
        tallies[tally.WINDOWS] = np.nan_to_num(np.rint(windows))
        tallies[tally.WINDOWS, 0] = tallies[tally.WINDOWS, 1:].sum()
        tallies[tally.CLOSURE] = spells["longest_closure_hours"] * spells["closure_years"] * HOUR
        tallies[tally.CLOSURE_YEARS] = spells["closure_years"]
        tallies[tally.YEARS_WITH_GAPS] = spells["closure_years_with_gaps"]
        waits = {tally.MEAN_WAIT: "mean", tally.P50_WAIT: "p50", tally.P90_WAIT: "p90"}
        for row, name in {**waits, tally.STARTS: "count", tally.CENSORED: "censored"}.items():
            scale = HOUR if row in waits else 1
            tallies[row] = scale * np.append(site.waiting_hours[name], site.by_month[name])
        return tallies


def _lengths(calendar: Calendar) -> Floats:
    """Of a year and of each month, in ticks."""
    return np.append(calendar.all_year.mean_length, calendar.months.mean_length)


def _month_weights(tallies: Floats, calendar: Calendar) -> Floats:
    return month_weights(tallies[:, tally.KNOWN, 1:], calendar.months.mean_length)


def _from_tallies(tallies: Floats, calendar: Calendar) -> Measured:
    known, months = tallies[:, tally.KNOWN], calendar.months
    spanned = months.total(np.diff(months.edges.clip(calendar.start, calendar.end)))
    weights = _month_weights(tallies, calendar)

    def per_known_time(row: int) -> Floats:
        amounts, times = tallies[:, row, 1:], known[:, 1:]
        all_year = ratio(np.nansum(amounts * weights, axis=1), np.sum(times * weights, axis=1))
        return np.column_stack([all_year, ratio(amounts, times)])

    return {
        "workable_fraction": per_known_time(tally.WORKABLE),
        "accessible_fraction": per_known_time(tally.ACCESSIBLE),
        "longest_closure_hours": ratio(tallies[:, tally.CLOSURE] / HOUR, tallies[:, tally.CLOSURE_YEARS]),
        "window_count": np.where(known > 0, tallies[:, tally.WINDOWS], np.nan),
        "windows_per_year": per_known_time(tally.WINDOWS) * _lengths(calendar),
        "known_fraction": ratio(known, np.append(spanned.sum(), spanned)),
        "closure_years": tallies[:, tally.CLOSURE_YEARS],
        "closure_years_with_gaps": tallies[:, tally.YEARS_WITH_GAPS],
        "mean_waiting_hours": tallies[:, tally.MEAN_WAIT] / HOUR,
        "p50_waiting_hours": tallies[:, tally.P50_WAIT] / HOUR,
        "p90_waiting_hours": tallies[:, tally.P90_WAIT] / HOUR,
        "censored_fraction": ratio(tallies[:, tally.CENSORED], tallies[:, tally.STARTS]),
    }

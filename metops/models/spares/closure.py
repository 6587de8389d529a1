"""The yearly closure at one site."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from metops.core.clock import COMMON_YEAR, HOUR, ticks
from metops.core.intervals import Intervals
from metops.core.text import counted
from metops.core.types import Mask
from metops.models.spares.grid import no_whole_year
from metops.models.spares.inputs import SparesInput
from metops.persistence.checks import step_warnings
from metops.persistence.spells import Spells
from metops.persistence.windows import why_no_window
from metops.records.read import RecordLike
from metops.stats.samples import StatisticsSettings
from metops.weather.calendar_limits import CalendarLimit, on_calendar
from metops.weather.study_weather import Weather


@dataclass(frozen=True, eq=False)
class Closure:
    by_year: pd.Series
    years_with_gaps: int
    calendar_hours: float  # the calendar's part of the mean closure
    weather: Weather
    windows: Intervals
    calendar_windows: Intervals  # those that the calendar alone would leave
    warnings: list[str]

    @property
    def hours(self) -> float:
        return float(self.by_year.mean())

    @property
    def years(self) -> int:
        return len(self.by_year)


def closure_of(study: SparesInput, record: RecordLike) -> Closure:
    weather = Weather(record, {("limits", i): limit for i, limit in enumerate(study.limits)}, study)
    spells = Spells(weather, weather.calms(study.limits), ticks(study.window), StatisticsSettings())
    years = weather.calendar.years
    hours, _, with_gaps = spells.longest_closure(years)
    by_year = pd.Series(hours, pd.Index(years.labels, name="year"), name="closure_hours").dropna()
    if by_year.empty:
        raise no_whole_year()
    warnings = weather.warnings()
    if not spells.windows:
        warnings.append(f"There is no window: {why_no_window(weather, study.limits, spells.duration)}.")
    if with_gaps.any():
        warnings.append(
            f"The record's closure is only a lower bound: there are gaps in {with_gaps.sum():.0f} of its "
            f"{counted(len(by_year), 'year')}, and a gap cuts a closure short."
        )
    calendar_limits = on_calendar(study.limits)
    calendar_windows = _allowed_by(calendar_limits, weather).at_least(spells.duration)
    return Closure(
        by_year=by_year,
        years_with_gaps=int(with_gaps.sum()),
        calendar_hours=_hours_outside(calendar_windows, spells, ~np.isnan(hours)) if calendar_limits else 0.0,
        weather=weather,
        windows=spells.windows,
        calendar_windows=calendar_windows,
        warnings=[*warnings, *step_warnings(weather.step, spells.duration)],
    )


def _allowed_by(limits: tuple[CalendarLimit, ...], weather: Weather) -> Intervals:
    """Unlike calms, this runs on through gaps and past the record's ends, which the calendar did not cause."""
    start, end = weather.start - COMMON_YEAR, weather.end + COMMON_YEAR
    allowed = Intervals.between(start, end)
    for limit in limits:
        allowed = allowed & weather.site.where_met(limit, start, end)
    return allowed


def _hours_outside(windows: Intervals, spells: Spells, years_counted: Mask) -> float:
    """Of each year's longest closure, on average."""
    edges, outside = spells.weather.calendar.years.edges, 0
    for start, end in zip(edges[:-1][years_counted], edges[1:][years_counted], strict=True):
        if closures := Intervals.between(start, end) & spells.inaccessible:
            index = closures.lengths.argmax()
            longest = Intervals.between(closures.start[index], closures.end[index])
            outside += longest.total - (longest & windows).total
    return outside / HOUR / int(years_counted.sum())

"""The expected wait for a window, by the length of a visit and its date."""

import numpy as np

from metops.core.clock import DAY, DAYS_A_YEAR, HOUR, format_duration, ticks
from metops.core.errors import KeyedError
from metops.core.periods import MONTHS, ratio
from metops.core.text import listed
from metops.core.types import Floats
from metops.models.grouping.inputs import GroupingInput
from metops.models.grouping.system import System
from metops.persistence.checks import run_warnings
from metops.persistence.spells import Spells
from metops.persistence.windows import why_no_window
from metops.petri.experiment import MONTH_STARTS, day_offset
from metops.stats.samples import Sample, StatisticsSettings
from metops.weather.calendar_limits import DayOfYear, on_calendar
from metops.weather.study_weather import Weather

_MONTH_STARTS = MONTH_STARTS // DAY
_MID_MONTHS = _MONTH_STARTS + 15


def days_of_year(start: DayOfYear, times: Floats) -> Floats:
    """Days since 1 January, in years of 365."""
    return (day_offset(start) // DAY + times) % DAYS_A_YEAR


def dates(start: DayOfYear, times: Floats) -> list[DayOfYear]:
    days = days_of_year(start, times).astype(int)
    months = np.searchsorted(_MONTH_STARTS, days, "right")
    return list(map(DayOfYear, months.tolist(), (days - _MONTH_STARTS[months - 1] + 1).tolist()))


def with_waiting(system: System, weather: Weather, study: GroupingInput) -> tuple[System, list[str]]:
    """The system in this weather, and warnings. Each month's mean wait stands on its 16th, joined by lines."""
    calms = weather.calms(study.limits)
    waiting, calendar_waiting = np.zeros((2, *system.waiting.shape))
    year = np.arange(DAYS_A_YEAR + 1.0)
    needed = sorted({date.month - 1 for date in dates(study.start, year[year < system.horizon])})
    windows = np.maximum(np.round(system.lengths * DAY), max(ticks(study.min_window), 1)).astype(np.int64)
    warnings: list[str] = []
    for window in np.unique(windows[1:])[::-1].tolist():
        if not calms.at_least(window):
            reason = why_no_window(weather, study.limits, window)
            remedy = "Relax the limits, or shorten the longest work."
            raise KeyedError(f"the longest visit never gets a window: {reason}.", remedy, key=("limits",))
        waits = Spells(weather, calms, window, StatisticsSettings(confidence=False)).waiting()
        means = np.array([month.mean for month in waits.survival_by(weather.calendar.months)]) * HOUR / DAY
        known = ~np.isnan(means)
        if unknown := [MONTHS[month] for month in needed if not known[month]]:
            raise KeyedError(
                f"the record does not show how long a visit waits for {format_duration(window)} of "
                f"{listed(study.limits)} in {listed(unknown)}.",
                "Use a longer record or one with fewer gaps, relax the limits, or change 'start' and 'horizon'.",
                key=("limits",),
            )
        days = days_of_year(study.start, year)
        calendar_means = means * _calendar_shares(waits, weather, window)
        for table, monthly in ((waiting, means), (calendar_waiting, calendar_means)):
            by_day = np.interp(days, _MID_MONTHS[known], monthly[known], period=DAYS_A_YEAR)
            table[1:][windows[1:] == window] = by_day
        # Shorter visits would repeat what is said of the longest.
        warnings = warnings or run_warnings(weather, waits, windows[1])
    return system._replace(waiting=waiting, calendar_waiting=calendar_waiting), warnings


def _calendar_shares(waits: Sample, weather: Weather, window: int) -> Floats:
    """The share of each month's waiting that is the calendar's, by `CALENDAR_RULE`."""
    allowed = weather.calms(on_calendar(weather.limits))
    weathers_turn = allowed.with_room_for(window) | (allowed - weather.calms(weather.limits))
    waited = np.round(np.maximum(waits.values, 0) * HOUR).astype(np.int64)
    on_weather = weathers_turn.time_before(waits.starts + waited) - weathers_turn.time_before(waits.starts)
    months = weather.calendar.months.label_of(waits.starts)
    return np.nan_to_num(ratio(np.bincount(months, waited - on_weather, 12), np.bincount(months, waited, 12)))

"""Access by day, as crew-boat studies quote it: the share of days with a window within the shift."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from metops.core.clock import DAY
from metops.core.intervals import Intervals
from metops.core.periods import ALL_YEAR, Periods, ratio
from metops.core.types import Mask, Ticks
from metops.persistence.spells import Spells
from metops.weather.calendar_limits import Daylight, Season, Shift, Weekdays, on_calendar
from metops.weather.combined_limits import conditions_of
from metops.weather.limits import Limit
from metops.weather.study_weather import Weather

DAY_RULE = (
    "A day has access if a whole window lies within its shift or its daylight, or with neither, within the "
    "local day. A night shift belongs to the day on which it begins. Days that a weekday or a season bars are "
    "left out, as are those with unknown weather in the shift."
)
_MARGIN = 3 * DAY  # a local day can begin well before the record


def daily_limits(limits: Sequence[Limit]) -> list[Limit]:
    """Those that set the working hours of each day."""
    return [
        limit
        for limit in on_calendar(limits)
        if any(isinstance(each, Shift | Daylight) for each in limit.conditions)
    ]


@dataclass(frozen=True, eq=False)
class DayAccess:
    weather: Weather
    noons: Ticks  # of each day that counts, by its local date
    has_window: Mask
    fits: bool  # whether the window is short enough for a day to hold it

    @classmethod
    def of(cls, spells: Spells, limits: Sequence[Limit]) -> "DayAccess":
        weather = spells.weather
        start, end = weather.start - _MARGIN, weather.end + _MARGIN

        def when_all_hold(some: Sequence[Limit]) -> Intervals:
            times = Intervals.between(start - _MARGIN, end + _MARGIN)
            for limit in some:
                times &= weather.site.where_met(limit, start, end)
            return times

        dates = np.arange(start // DAY + 1, end // DAY, dtype=np.int64) * DAY
        edges, at_work = _days(dates, conditions_of(daily_limits(limits)), weather)
        rota = [each for each in limits if all(isinstance(one, Weekdays | Season) for one in each.conditions)]
        unknown = when_all_hold(daily_limits(limits)) - weather.known
        counts = when_all_hold(rota).contains(at_work[:-1])
        counts &= (np.diff(unknown.time_before(edges)) == 0) & (np.diff(weather.known.time_before(edges)) > 0)
        first_window = spells.calms.with_room_for(spells.duration).first_from(edges[:-1])
        has_window = first_window <= edges[1:] - spells.duration
        noons = np.clip(dates[:-1] + DAY // 2, weather.start, weather.end - 1)
        return cls(weather, noons[counts], has_window[counts], spells.duration <= DAY)

    def measures(self, periods: Periods) -> pd.DataFrame:
        labels, size = periods.label_of(self.noons), len(periods.labels)
        weights = self.weather.cover.weights_at(self.noons) if periods.labels == [ALL_YEAR] else None
        weights = np.ones(labels.size) if weights is None else weights
        share = ratio(
            np.bincount(labels, weights * self.has_window, size), np.bincount(labels, weights, size)
        )
        columns = {
            "days": np.bincount(labels, minlength=size),
            "days_with_window": np.bincount(labels[self.has_window], minlength=size),
            "fraction": share if self.fits else np.nan,
        }
        return pd.DataFrame(columns, pd.Index(periods.labels, name=periods.name))


def _days(dates: Ticks, daily: Sequence[Limit], weather: Weather) -> tuple[Ticks, Ticks]:
    """When each date's working day begins, so that no shift is cut in two, and an instant that stands for it."""
    site, shifts = weather.site, [limit for limit in daily if isinstance(limit, Shift)]
    if shifts:
        # A break, such as `time outside 12..13`, begins the day only if no shift does.
        openings = [shift.opens for shift in shifts if shift.inside] or [
            shift.closes % DAY for shift in shifts
        ]
        edges = site.to_utc(dates + min(openings))
    elif daily and site.position:
        longitude = (site.position[1] + 180) % 360 - 180
        edges = dates - round(longitude / 360 * DAY)  # midnight by the sun
        return edges, edges + DAY // 2
    else:
        edges = site.to_utc(dates)
    return edges, edges

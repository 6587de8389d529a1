"""Weather windows at one site: `find_windows` and its result."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property
from typing import Any, Unpack

import numpy as np
import pandas as pd
import xarray as xr

from metops.core.clock import HOUR, MINUTE, format_duration, ticks
from metops.core.fields import ListOf, OrText, described
from metops.core.intervals import Intervals
from metops.core.model import Number, PositiveDuration
from metops.core.periods import ALL_YEAR, Periods
from metops.core.result import Result
from metops.core.text import listed, pooled
from metops.persistence.checks import run_warnings
from metops.persistence.day_access import DAY_RULE, DayAccess, daily_limits
from metops.persistence.spells import KINDS, Spells
from metops.persistence.window_table import alternatives, window_table
from metops.records.read import RecordLike
from metops.stats.samples import Sample, StatisticsSettings, as_series, stats_dict
from metops.weather.caveats import PERFECT_FORESIGHT
from metops.weather.limit_syntax import LimitText
from metops.weather.limits import Limit
from metops.weather.settings import WeatherKeywords, WeatherSettings
from metops.weather.study_weather import Weather

_DISTRIBUTION_HOURS = (1, 3, 6, 12, 18, 24, 36, 48, 72, 96, 120, 168, 240, 336, 480, 720)


class WindowQuestion(WeatherSettings, StatisticsSettings):
    """The arguments of `find_windows`, as its result keeps them.

    Examples
    --------
    >>> import metops
    >>> record = metops.example_record().isel(time=slice(2000))
    >>> metops.find_windows(record, "hs <= 2", "24h", levels=[1, 2]).question.levels
    (1.0, 2.0)
    """

    limits: ListOf[LimitText] = described("The limits that must all hold, such as hs <= 2.", min_length=1)
    duration: OrText[PositiveDuration] = described("The least length of a window [duration].")
    table: bool = described("Whether reports add the tables of limit against duration.", default=False)
    levels: ListOf[Number] = described(
        "The rows of those tables: levels of the limit on Hs, or else of the first simple limit [its unit].",
        default=(),
    )
    durations: ListOf[PositiveDuration] = described(
        "The columns of those tables; by default from 3 h to 96 h [duration].", default=()
    )


@dataclass(kw_only=True, eq=False, repr=False)
class WindowsResult(Result):
    """Persistence and waiting time at one site, from `find_windows`. Each part is computed when first used.

    Attributes
    ----------
    workable_fraction : float
        The share of the known time in which the limits hold [share].
    accessible_fraction : float
        The share of the known time that lies in windows [share].
    longest_closure_hours : float
        A year's longest stretch outside every window, as a mean over whole years; NaN if there is none [h].
    waiting_hours : pandas.Series
        Statistics of the wait for a window, from every known sample: `mean`, `p50`, `p90` and so on [h].
    by_month, by_season, by_year : pandas.DataFrame
        The same statistics, by the period in which the wait begins [h].
    table : xarray.Dataset
        The measures for a range of limits and durations.
    question : WindowQuestion
        What was asked.

    Examples
    --------
    >>> import metops, pandas as pd
    >>> times = pd.date_range("2020-01-01", periods=8, freq="h")
    >>> result = metops.find_windows(pd.DataFrame({"hs": [1, 1, 3, 3, 1, 1, 1, 3]}, times), "hs <= 2", "3h")
    >>> result.spells("calms")["hours"].tolist()
    [2.0, 3.0]
    """

    kind = "windows"

    question: WindowQuestion
    _spells: Spells
    _waiting: Sample

    @property
    def weather(self) -> Weather:
        return self._spells.weather

    @cached_property
    def _overall(self) -> pd.Series:
        return self.persistence().iloc[0]

    @property
    def workable_fraction(self) -> float:
        return float(self._overall["workable_fraction"])

    @property
    def accessible_fraction(self) -> float:
        return float(self._overall["accessible_fraction"])

    @property
    def longest_closure_hours(self) -> float:
        return float(self._overall["longest_closure_hours"])

    @cached_property
    def waiting_hours(self) -> pd.Series:
        return as_series(self._waiting.overall())

    @cached_property
    def by_month(self) -> pd.DataFrame:
        """Waiting time in hours, by the month of the start."""
        return self._waiting.by(self._periods("month"))

    @cached_property
    def by_season(self) -> pd.DataFrame:
        return self._waiting.by(self._periods("season"))

    @cached_property
    def by_year(self) -> pd.DataFrame:
        return self._waiting.by(self._periods("year"), confidence=False)

    def _periods(self, by: str) -> Periods:
        return self.weather.calendar.periods(by)

    def persistence(self, by: str = ALL_YEAR) -> pd.DataFrame:
        """Workability, counts of spells and the longest closure, by `all`, `month`, `season` or `year`."""
        return self._spells.measures(self._periods(by))

    @cached_property
    def _days(self) -> DayAccess:
        return DayAccess.of(self._spells, self.question.limits)

    def access_by_day(self, by: str = ALL_YEAR) -> pd.DataFrame:
        """The `days` that count, the `days_with_window` in the shift and their `fraction`, by any period."""
        return self._days.measures(self._periods(by))

    def spell_hours(self, kind: str, by: str = ALL_YEAR) -> pd.DataFrame:
        """Statistics of the length of `calms`, `storms`, `windows` or `inaccessible` spells."""
        return self._spells.lengths(kind).by(self._periods(by), confidence=False)

    def spell_distribution(
        self, kind: str, by: str = ALL_YEAR, hours: Sequence[float] = _DISTRIBUTION_HOURS
    ) -> pd.DataFrame:
        """The share of spells that last at least each number of hours."""
        periods = self._periods(by)
        just_short = np.array(hours) - 0.5 / HOUR
        curves = self._spells.lengths(kind).survival_by(periods)
        shares = [1 - curve.share_within(just_short) for curve in curves]
        rows, columns = pd.Index(periods.labels, name=periods.name), pd.Index(hours, name="hours")
        return pd.DataFrame(shares, rows, columns)

    def spells(self, kind: str) -> pd.DataFrame:
        """Every spell of a kind: its start, its length and whether that is censored."""
        sample = self._spells.lengths(kind)
        starts = sample.starts.astype("datetime64[ms]")
        return pd.DataFrame({"start": starts, "hours": sample.values, "censored": sample.censored})

    @cached_property
    def table(self) -> xr.Dataset:
        """The measures for a range of limits and durations, for all the year, each month and each season."""
        rows = alternatives(self.question.limits, self.question.levels)
        return window_table(self._spells, rows, [ticks(duration) for duration in self.question.durations])

    @property
    def has_table(self) -> bool:
        return bool(self.question.table or self.question.levels or self.question.durations)

    def _persistence_findings(self, by: str) -> dict[Any, dict[str, Any]]:
        found = self.persistence(by).to_dict("index")
        for kind in KINDS:
            shares = self.spell_distribution(kind, by).to_dict("index")
            for label, stats in self.spell_hours(kind, by).to_dict("index").items():
                found[label][f"{kind}_hours"] = stats
                found[label][f"{kind}_lasting_at_least"] = shares[label]
        return found

    def headline(self) -> dict[str, float]:
        return {
            "workable_fraction": self.workable_fraction,
            "accessible_fraction": self.accessible_fraction,
            **{f"waiting_hours.{name}": self.waiting_hours[name] for name in ("mean", "p50", "p90")},
        }

    def _in_brief(self) -> str:
        return f"a mean wait of {self.waiting_hours['mean']:,.1f} h"

    def _findings(self) -> dict[str, Any]:
        return {
            "limits": [str(limit) for limit in self.question.limits],
            "duration_hours": self._spells.duration / HOUR,
            "workable_fraction": self.workable_fraction,
            "accessible_fraction": self.accessible_fraction,
            "longest_closure_hours": self.longest_closure_hours,
            "waiting_hours": stats_dict(self.waiting_hours),
            "by_month": self.by_month.to_dict("index"),
            "by_season": self.by_season.to_dict("index"),
            "by_year": self.by_year.to_dict("index"),
            "persistence": {
                ALL_YEAR: self._persistence_findings(ALL_YEAR)[ALL_YEAR],
                **{f"by_{by}": self._persistence_findings(by) for by in ("month", "season", "year")},
            },
            "access_by_day": {
                ALL_YEAR: self.access_by_day().to_dict("index")[ALL_YEAR],
                "by_month": self.access_by_day("month").to_dict("index"),
            },
            **({"table": _table_findings(self.table)} if self.has_table else {}),
            "record": self.weather.summary(),
        }


def _table_findings(table: xr.Dataset) -> dict[str, Any]:
    return {"dimensions": list(table.sizes), **{str(name): table[name].values for name in table.variables}}


class WindowKeywords(WeatherKeywords, total=False):
    percentiles: Sequence[float] | float
    confidence: bool
    seed: int
    table: bool
    levels: Sequence[float] | float
    durations: Sequence[str | timedelta] | str | timedelta


def find_windows(
    record: RecordLike,
    limits: str | Sequence[str | Limit],
    duration: str | timedelta,
    **options: Unpack[WindowKeywords],
) -> WindowsResult:
    """Find how often, and after what wait, limits hold for a duration at one site.

    Parameters
    ----------
    record : path, xarray.Dataset or pandas.DataFrame
        The weather, in any form that `read_record` takes.
    limits : str or list of str
        The limits that must all hold, such as `hs <= 2`, `wind <= 25 kn` or `daylight`.
    duration : str or timedelta
        The least length of a window, such as `24h`. An exact fit counts.
    **options
        The other keys of `WindowQuestion`. `max_gap`, `year_start`, `position` and `local_timezone` say how
        the record is used; `derived` adds variables by expression; `percentiles`, `confidence` and `seed` shape
        the statistics; `levels` and `durations` set the axes of the result's `table`, and `table=True` puts it
        in reports with the usual axes.

    Returns
    -------
    WindowsResult
        Workability, spells and waiting time, overall and by month, season and year.

    Examples
    --------
    Of these eight hours five are workable, and three lie in a window.

    >>> import metops, pandas as pd
    >>> times = pd.date_range("2020-01-01", periods=8, freq="h")
    >>> record = pd.DataFrame({"hs": [1, 1, 3, 3, 1, 1, 1, 3]}, times)
    >>> result = metops.find_windows(record, "hs <= 2", "3h")
    >>> result.workable_fraction, result.accessible_fraction
    (0.625, 0.375)
    """
    return answer(record, WindowQuestion.from_input({"limits": limits, "duration": duration, **options}))


def answer(record: RecordLike, question: WindowQuestion) -> WindowsResult:
    weather = Weather(record, {("limits", i): limit for i, limit in enumerate(question.limits)}, question)
    spells = Spells(weather, weather.calms(question.limits), ticks(question.duration), question)
    waiting = spells.waiting()
    warnings = weather.warnings() + _warnings(spells, question.limits)
    result = WindowsResult(
        question=question,
        _spells=spells,
        _waiting=waiting,
        inputs=weather.inputs,
        conventions=weather.conventions() | _CONVENTIONS | question.statistics_conventions(weather.basis),
        seed=question.seed,
        warnings=pooled(warnings + run_warnings(weather, waiting, spells.duration)),
    )
    if daily_limits(question.limits):
        result.conventions["access_by_day"] = DAY_RULE
    if weather.has_storm_gaps:
        result._set_beside_storms(answer(weather.record, question._with_gaps_as_storms()))
    return result


_CONVENTIONS = {
    "waiting": "Waiting runs from each known sample until the limits will hold for the whole duration, "
    "which it leaves out.",
    "foresight": PERFECT_FORESIGHT,
    "closure": "A year's longest closure is its longest stretch outside every window, cut at the year's ends. "
    "Only years that the record spans fully count.",
}


def _warnings(spells: Spells, limits: Sequence[Limit]) -> list[str]:
    found = []
    if spells.weather.known and not spells.windows:
        found.append(f"There is no window: {why_no_window(spells.weather, limits, spells.duration)}.")
    _, years, with_gaps = spells.longest_closure(spells.weather.calendar.all_year)
    if with_gaps[0]:
        which = "its only year" if years[0] == 1 else f"{with_gaps[0]:.0f} of its {years[0]:,.0f} years"
        found.append(f"The longest closure is a lower bound: there are gaps in {which}.")
    return found


def why_no_window(weather: Weather, limits: Sequence[Limit], duration: int) -> str:
    """Name the limits that never hold for long enough, and how long they do hold."""
    needed = format_duration(duration) if duration % 1000 == 0 else _rounded_down(duration)
    if _longest(weather.known) < duration:
        within = f" within {listed(limits)}" if limits else ""
        longest = _rounded_down(_longest(weather.known))
        return f"it needs {needed}{within}, and the longest stretch of known weather is {longest}"
    culprits = next(([limit] for limit in limits if _longest(weather.calms([limit])) < duration), limits)
    subject = f"{listed(culprits)} never {'holds' if len(culprits) == 1 else 'hold together'}"
    most = _longest(weather.calms(culprits))
    return f"{subject} for {needed}, only for {_rounded_down(most)} at most" if most else subject


def _rounded_down(length: int) -> str:
    """Daylight ends at any second, and nobody counts in those."""
    grain = HOUR // 10 if length > HOUR else MINUTE
    return format_duration(length - length % grain if length % MINUTE and length > MINUTE else length)


def _longest(intervals: Intervals) -> int:
    return int(intervals.lengths.max(initial=0))

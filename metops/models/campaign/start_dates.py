"""What only a dated plan can be asked: its waiting month by month, and how it would fare from other start dates."""

import math
from abc import abstractmethod
from datetime import date, datetime, timedelta
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from metops.core.clock import DAY, DAYS_A_YEAR, HOUR
from metops.core.dates import parse_date, ticks_between
from metops.core.errors import InputError
from metops.core.periods import month_starts
from metops.models.campaign.run_starts import RunStarts
from metops.models.campaign.schedule_result import ScheduleResult
from metops.models.campaign.starts import RUNS_FOR_ANOTHER_DATE, Yearly
from metops.stats.samples import Sample
from metops.stats.survival import Stats, Survival

_WEEKLY = range(-26 * 7, 26 * 7 + 1, 7)  # days from the planned start


class _Alternative(NamedTuple):
    """What the same work gives from another start date."""

    elapsed: Survival
    cost: Stats | None
    replications: int = 1

    @property
    def starts_finished(self) -> float:
        return (self.elapsed.count - self.elapsed.censored) / self.replications


class DatedResult(ScheduleResult):
    @abstractmethod
    def _run_again(self, starts: RunStarts) -> tuple[Sample, Sample | None]:
        """The elapsed time and any cost of the same work from other starts."""

    @abstractmethod
    def _waiting_by_month(self) -> pd.DataFrame:
        """With each `month` counted from the plan's first."""

    @cached_property
    def waiting_by_month(self) -> pd.DataFrame:
        """The `hours` that a mean run waits for each `cause`, in each `month` of the plan's calendar."""
        first, table = np.datetime64(self._planned, "M").astype(np.int64), self._waiting_by_month()
        return table.assign(month=month_starts(first + table["month"].to_numpy()).astype("datetime64[ms]"))

    @cached_property
    def _alternatives(self) -> dict[int, _Alternative]:
        """Those found so far, by their days after the planned start."""
        cost = self._cost.overall(confidence=False) if self._is_costed else None
        return {0: _Alternative(self._elapsed.survival, cost, self.replications)}

    def _start_after(self, days: int) -> datetime:
        return self._planned + timedelta(days=days)

    def _alternative(self, days: int) -> _Alternative:
        if days not in self._alternatives:
            assert isinstance(self.study.starts, Yearly)
            rule = Yearly.on(self._start_after(days), self.study.starts.spread)
            times = rule.times(self.weather)
            replications = min(self.replications, max(RUNS_FOR_ANOTHER_DATE // max(times.size, 1), 1))
            found = _Alternative(Survival.of(np.empty(0), np.empty(0, bool)), None)
            if times.size:
                elapsed, cost = self._run_again(RunStarts.of(rule, times, self.weather, replications))
                found = _Alternative(
                    elapsed.survival, cost.overall(confidence=False) if cost else None, replications
                )
            self._alternatives[days] = found
        return self._alternatives[days]

    @cached_property
    def _start_date_findings(self) -> list[dict[str, Any]]:
        found = []
        for days in _WEEKLY:
            start, (elapsed, cost, _) = self._start_after(days), self._alternative(days)
            stats = elapsed.stats(self.study.percentiles)
            row = {
                "start": pd.Timestamp(start),
                "elapsed_hours": stats,
                "finish_date": self._dates(stats, start),
            }
            found.append(row | {"cost": cost or dict.fromkeys(stats, math.nan)} if self._is_costed else row)
        return found

    @cached_property
    def by_start_date(self) -> pd.DataFrame:
        """A row for each week through the year around the planned start.

        Its columns are such as `elapsed_hours.p50`, `finish_date.p90` and `cost.mean`.
        """
        return pd.json_normalize(self._start_date_findings).set_index("start")

    @cached_property
    def best_start(self) -> pd.Timestamp:
        """The date of `by_start_date` with the least mean duration; of equal ones, the nearest to the plan's."""
        means = self.by_start_date["elapsed_hours.mean"]
        others = [self._alternative(days) for days in _WEEKLY]
        # A date must not win because the record hides its longest runs, or shows only a lucky year or two of it.
        most = max(other.starts_finished for other in others)
        means = means[[other.elapsed.beyond == 0 and other.starts_finished >= most / 2 for other in others]]
        best = means.index[means <= means.min() * (1 + 1e-9)]
        return min(best, key=lambda start: abs(start - self._planned), default=pd.NaT)

    def latest_start(self, deadline: str | date, chance: float = 0.9) -> pd.Timestamp:
        """The last day on which the work can start, and be done before `deadline` with at least this chance.

        It is NaT if the record shows no such day. The time of day is that of the planned start.
        """
        if not 0 < chance < 1:
            raise InputError(f"the chance is {chance}.", "Give a share between 0 and 1, such as 0.9.")
        allowed = ticks_between(self._planned, parse_date(deadline))

        def is_in_time(days: int) -> bool:
            return self._alternative(days).elapsed.percentile(100 * chance) <= (allowed - days * DAY) / HOUR

        # Gaps can hide the answer for one date and not for the next, so the search cannot be by bisection.
        weekly = [self._alternative(days).elapsed for days in _WEEKLY]
        if not (
            needed := [time for curve in weekly if not math.isnan(time := curve.percentile(100 * chance))]
        ):
            return pd.NaT
        shortest = np.nanmin([curve.least for curve in weekly])
        last, first = (int((allowed - hours * HOUR) // DAY) for hours in (shortest, max(needed)))
        for week in range(last - last % 7, first - DAYS_A_YEAR, -7):
            if is_in_time(week):
                return pd.Timestamp(
                    self._start_after(next(filter(is_in_time, range(week + 6, week - 1, -1))))
                )
        return pd.NaT

    @cached_property
    def latest_starts(self) -> pd.DataFrame:
        """The latest `start` for each `deadline` of the study's `within`, with each `chance` from P50 up."""
        rows = [
            (pd.Timestamp(deadline), percentile / 100, self.latest_start(deadline, percentile / 100))
            for deadline in self.study.within
            for percentile in self.study.percentiles
            if isinstance(deadline, datetime) and percentile >= 50
        ]
        return pd.DataFrame(rows, columns=["deadline", "chance", "start"])

    def _plan_findings(self) -> dict[str, Any]:
        if self.planned_start is None:
            return super()._plan_findings()
        return {
            "planned_start": self.planned_start,
            "finish_date": self.finish_date.to_dict(),
            **super()._plan_findings(),
            "waiting_by_month": self.waiting_by_month.to_dict("records"),
            "by_start_date": self._start_date_findings,
            "best_start": self.best_start,
            "latest_starts": self.latest_starts.to_dict("records"),
        }

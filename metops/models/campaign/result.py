"""What every result says about the elapsed time and the cost of its runs."""

from abc import abstractmethod
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from metops.core.clock import HOUR, SECOND, parse_duration
from metops.core.dates import looks_like_a_date, parse_date
from metops.core.errors import InputError
from metops.core.periods import parse_month
from metops.core.result import Result
from metops.core.types import Floats, Mask, Ticks
from metops.models.campaign.inputs import RunSettings
from metops.models.campaign.run_starts import RunStarts
from metops.models.campaign.starts import GivenDeadline
from metops.models.campaign.voyage_figures import VoyageFigures
from metops.sequencing.accounting import Accountant
from metops.sequencing.schedule import Schedule
from metops.stats.samples import Sample, as_series, stats_dict
from metops.stats.survival import Stats, Survival, percentile_key
from metops.weather.study_weather import Weather

_CURVE_PERCENTILES = (*range(1, 100), 99.5, 99.9)


def curve_of(sample: Sample, month: int | str | None) -> Survival:
    return (
        sample.survival
        if month is None
        else sample.survival_by(sample.calendar.months)[parse_month(month) - 1]
    )


def finished_by(curve: Survival) -> pd.Series:
    return pd.Series(1 - curve.unfinished, pd.Index(curve.levels, name="hours"), name="probability")


def _after(start: datetime, hours: Any) -> Any:
    """To the second, and NaT where the hours are NaN."""
    return np.datetime64(start, "s") + np.round(np.asarray(hours, float) * (HOUR / SECOND)).astype(
        "timedelta64[s]"
    )


class ElapsedResult(Result):
    """Times are in hours. Each part is computed when it is first used."""

    study: RunSettings
    weather: Weather
    _run_starts: RunStarts

    @property
    def _starts(self) -> Ticks:
        """In UTC; a sample's own may be local."""
        return self._run_starts.times

    @cached_property
    def _is_costed(self) -> bool:
        """Kept, since the study looks through every task to tell."""
        return self.study.is_costed

    @property
    def replications(self) -> int:
        """How many runs each start has."""
        return self._run_starts.replications

    @cached_property
    @abstractmethod
    def _elapsed(self) -> Sample: ...

    @property
    @abstractmethod
    def _is_random(self) -> bool: ...

    @cached_property
    @abstractmethod
    def _cost(self) -> Sample: ...

    @cached_property
    @abstractmethod
    def _paid_time(self) -> Sample:
        """Until each run's cost is settled. Free work after that can neither change a cost nor hide it."""

    def _cost_sample(
        self, costs: Floats, own_times: Sample | None = None, reached: Mask | slice = slice(None)
    ) -> Sample:
        """The total and its parts weigh the runs alike, so their means add up.

        If no run gets as far as the total, a part can still be found from the `own_times` of those that `reached` it.
        """
        times = self._paid_time
        if own_times and times.censored.all():
            times, costs = own_times, costs[reached]
        # Equal costs must tie exactly, whatever order they were added up in.
        return times.of_other(costs.round(12 - int(np.log10(costs.max(initial=1e-9)))))

    @cached_property
    def elapsed_hours(self) -> pd.Series:
        return as_series(self._elapsed.overall())

    @property
    def planned_start(self) -> pd.Timestamp | None:
        """The date from which results are dated, if `starts` has a year."""
        return pd.Timestamp(self.study.planned_start) if self.study.planned_start else None

    @property
    def _planned(self) -> datetime:
        if self.study.planned_start is None:
            raise InputError("the study has no planned date.", "Give 'starts' a date, such as 2027-04-01.")
        return self.study.planned_start

    def date_at(self, hours: float) -> pd.Timestamp:
        """The date on the plan's calendar so many hours after its start; NaT if they are not known."""
        return pd.Timestamp(_after(self._planned, hours))

    def _dates(self, hours: Stats | pd.Series, start: datetime | None = None) -> dict[str, pd.Timestamp]:
        """Of each percentile."""
        keys = map(percentile_key, self.study.percentiles)
        return {key: pd.Timestamp(_after(start or self._planned, hours[key])) for key in keys}

    @cached_property
    def finish_date(self) -> pd.Series:
        """`p10`, `p50` and `p90` on the plan's calendar."""
        return pd.Series(self._dates(self.elapsed_hours))

    @cached_property
    def by_month(self) -> pd.DataFrame:
        """Elapsed time, by the month of the start."""
        return self._elapsed.by(self._elapsed.calendar.months)

    @cached_property
    def by_season(self) -> pd.DataFrame:
        return self._elapsed.by(self._elapsed.calendar.seasons)

    @cached_property
    def by_year(self) -> pd.DataFrame:
        return self._elapsed.by(self._elapsed.calendar.years, confidence=False)

    @property
    def monte_carlo_error_hours(self) -> float:
        """At most how far another seed moves the mean elapsed time, as a standard error; 0 if nothing is random."""
        if not self._is_random:
            return 0.0
        sample, spread = self._elapsed, self.elapsed_hours["std"]
        if self.replications > 1:  # the spread between starts is the weather's, which no seed moves
            values, censored = (
                each.reshape(-1, self.replications) for each in (sample.values, sample.censored)
            )
            if (finished := values[~censored.any(axis=1)]).size:
                spread = np.sqrt(finished.var(axis=1, ddof=1).mean())
        return float(spread / np.sqrt(max((~sample.censored).sum(), 1)))

    @cached_property
    def cost(self) -> pd.Series:
        return as_series(self._cost.overall())

    @cached_property
    def cost_by_month(self) -> pd.DataFrame:
        return self._cost.by(self._cost.calendar.months, confidence=False)

    def _chance_within(self, curve: Survival, deadline: GivenDeadline) -> float:
        given = parse_date(deadline) if looks_like_a_date(deadline) else parse_duration(deadline)
        return float(curve.share_within(np.array([self.study.time_allowed(given) / HOUR]))[0])

    @cached_property
    def completion_points(self) -> pd.Series:
        """The completion curve at each percentile, which is enough to draw it."""
        curve = self._elapsed.survival
        hours = np.unique([curve.percentile(percentile) for percentile in _CURVE_PERCENTILES])
        return finished_by(curve).loc[hours[~np.isnan(hours)]]

    @cached_property
    def within(self) -> pd.DataFrame:
        """The chance of finishing within each time that the study lists, overall and by start month."""
        hours = np.array([self.study.time_allowed(deadline) / HOUR for deadline in self.study.within])
        months = self._elapsed.calendar.months
        curves = [self._elapsed.survival, *self._elapsed.survival_by(months)]
        rows = pd.Index(["all", *months.labels], name="month")
        return pd.DataFrame(
            [curve.share_within(hours) for curve in curves], rows, pd.Index(hours, name="hours")
        )

    def _run_near(self, percentile: float) -> int | None:
        sample = self._elapsed
        took_it = np.flatnonzero((sample.values == sample.survival.percentile(percentile)) & ~sample.censored)
        return int(took_it[took_it.size // 2]) if took_it.size else None

    def run_near(self, percentile: float) -> pd.Timestamp | None:
        """The start of a run that took the given percentile of elapsed time, if there is one.

        If starts have replications, `runs` tells which of them it was.
        """
        run = self._run_near(percentile)
        return None if run is None else pd.Timestamp(np.datetime64(int(self._starts[run]), "ms"))

    def _run_from(self, start: Any, replication: int) -> int:
        moment = pd.Timestamp(start).to_datetime64().astype("datetime64[ms]").astype(np.int64)
        run = int(np.searchsorted(self._starts, moment))
        if run == self._starts.size:
            raise InputError(f"no run starts at or after {start}.", "Take a start from the index of `runs`.")
        if replication not in range(1, self.replications + 1):
            raise InputError(
                f"there is no replication {replication}.", f"Give one from 1 to {self.replications}."
            )
        return run + replication - 1

    def _runs_table(self, columns: dict[str, Any]) -> pd.DataFrame:
        if self.replications > 1:
            columns = {"replication": np.arange(self._starts.size) % self.replications + 1, **columns}
        if self.study.planned_start:
            hours = np.where(self._elapsed.censored, np.nan, self._elapsed.values)
            columns["finish_date"] = _after(self.study.planned_start, hours)
        return pd.DataFrame(columns, pd.Index(self._starts.astype("datetime64[ms]"), name="start"))

    @property
    @abstractmethod
    def _schedules(self) -> dict[str | None, Schedule]:
        """Of each sequence as written, by its name."""

    @cached_property
    def voyages(self) -> list[VoyageFigures]:
        """For each task with a route, its `legs` and its figures `by_month`."""
        return [
            VoyageFigures(name, sequence, listed, self.weather, self.study)
            for sequence, schedule in self._schedules.items()
            for name, listed in zip(schedule.task_names, schedule.tasks, strict=True)
            if listed.task.route and self.weather.known
        ]

    @staticmethod
    def _worst_sea(accountant: Accountant, times: Sample, worst: Floats) -> Stats | None:
        return times.of_other(worst).overall(confidence=False) if accountant.exposure.highest_sea else None

    def _headline_with(self, own: dict[str, float]) -> dict[str, float]:
        times = {f"elapsed_hours.{name}": self.elapsed_hours[name] for name in ("mean", "p10", "p50", "p90")}
        costs = ("mean", "p90") if self.study.is_costed else ()
        return times | own | {f"cost.{name}": self.cost[name] for name in costs}

    def _in_brief(self) -> str:
        mean = self.elapsed_hours["mean"]
        return f"a mean duration of {mean:,.1f} h" + (
            f" ({mean / 24:,.1f} days)" if self.planned_start else ""
        )

    def _inputs_found(self) -> dict[str, Any]:
        return {
            "record": self.weather.summary(),
            "study": self.study.model_dump(mode="json", exclude_defaults=True),
        }

    def _elapsed_findings(self) -> dict[str, Any]:
        points = self.completion_points
        found = {
            "elapsed_hours": stats_dict(self.elapsed_hours),
            "monte_carlo_error_hours": self.monte_carlo_error_hours,
            **{f"by_{by}": getattr(self, f"by_{by}").to_dict("index") for by in ("month", "season", "year")},
            "completion": {"hours": points.index.to_numpy(), "probability": points.to_numpy()},
            "within": [
                {"hours": limit, "probability": chances["all"], "by_month": chances.drop("all").to_dict()}
                | ({"date": self.date_at(limit)} if self.planned_start else {})
                for limit, chances in self.within.items()
            ],
            "replications": self.replications,
            "voyages": [voyage.to_dict() for voyage in self.voyages],
        }
        if self.study.is_costed:
            found |= {"cost": stats_dict(self.cost), "cost_by_month": self.cost_by_month.to_dict("index")}
        return found

"""What every result says about the elapsed time and the cost of its runs."""

from abc import abstractmethod
from datetime import timedelta
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from metops.core.clock import HOUR, ticks
from metops.core.errors import InputError
from metops.core.periods import parse_month
from metops.core.result import Result
from metops.core.types import Floats, Mask, Ticks
from metops.models.campaign.inputs import RunSettings
from metops.stats.samples import Sample, as_series, stats_dict
from metops.stats.survival import Survival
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


class ElapsedResult(Result):
    """Times are in hours. Each part is computed when it is first used."""

    study: RunSettings
    weather: Weather
    _starts: Ticks  # in UTC; a sample's own may be local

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
        """At most how far another seed moves the mean elapsed time, as a standard error; 0 with no random waits."""
        if not self._is_random:
            return 0.0
        return float(self.elapsed_hours["std"] / np.sqrt(max((~self._elapsed.censored).sum(), 1)))

    @cached_property
    def cost(self) -> pd.Series:
        return as_series(self._cost.overall())

    @cached_property
    def cost_by_month(self) -> pd.DataFrame:
        return self._cost.by(self._cost.calendar.months, confidence=False)

    def probability_within(self, duration: str | timedelta, *, month: int | str | None = None) -> float:
        """The chance that the work is done within `duration`."""
        return float(curve_of(self._elapsed, month).share_within(np.array([ticks(duration) / HOUR]))[0])

    def completion(self, *, month: int | str | None = None) -> pd.Series:
        """The share of runs finished, at each elapsed time at which it changes."""
        return finished_by(curve_of(self._elapsed, month))

    @cached_property
    def completion_points(self) -> pd.Series:
        """The completion curve at each percentile, which is enough to draw it."""
        curve = self._elapsed.survival
        hours = np.unique([curve.percentile(percentile) for percentile in _CURVE_PERCENTILES])
        return finished_by(curve).loc[hours[~np.isnan(hours)]]

    @cached_property
    def within(self) -> pd.DataFrame:
        """The chance of finishing within each time that the study lists, overall and by start month."""
        hours = np.array([ticks(duration) / HOUR for duration in self.study.within])
        months = self._elapsed.calendar.months
        curves = [self._elapsed.survival, *self._elapsed.survival_by(months)]
        rows = pd.Index(["all", *months.labels], name="month")
        return pd.DataFrame(
            [curve.share_within(hours) for curve in curves], rows, pd.Index(hours, name="hours")
        )

    def run_near(self, percentile: float) -> pd.Timestamp | None:
        """The start of a run that took the given percentile of elapsed time, if there is one."""
        sample = self._elapsed
        took_it = np.flatnonzero((sample.values == sample.survival.percentile(percentile)) & ~sample.censored)
        if not took_it.size:
            return None
        return pd.Timestamp(np.datetime64(int(self._starts[took_it[took_it.size // 2]]), "ms"))

    def _run_from(self, start: Any) -> int:
        moment = pd.Timestamp(start).to_datetime64().astype("datetime64[ms]").astype(np.int64)
        run = int(np.searchsorted(self._starts, moment))
        if run == self._starts.size:
            raise InputError(f"no run starts at or after {start}.", "Take a start from the index of `runs`.")
        return run

    def _headline_with(self, own: dict[str, float]) -> dict[str, float]:
        times = {f"elapsed_hours.{name}": self.elapsed_hours[name] for name in ("mean", "p10", "p50", "p90")}
        costs = ("mean", "p90") if self.study.is_costed else ()
        return times | own | {f"cost.{name}": self.cost[name] for name in costs}

    def _in_brief(self) -> str:
        return f"a mean duration of {self.elapsed_hours['mean']:,.1f} h"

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
                for limit, chances in self.within.items()
            ],
        }
        if self.study.is_costed:
            found |= {"cost": stats_dict(self.cost), "cost_by_month": self.cost_by_month.to_dict("index")}
        return found

"""The statistics of an operation."""

from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from metops.core.clock import DAY, HOUR, ticks
from metops.core.errors import InputError, suggest
from metops.core.types import Floats, Mask
from metops.models.campaign.governing import limit_shares
from metops.models.campaign.inputs import OperationInput
from metops.models.campaign.replications import OperationRuns
from metops.models.campaign.result import ElapsedResult, curve_of, finished_by
from metops.sequencing.accounting import Account, accounts, failures
from metops.sequencing.tasks import ListedTask
from metops.sequencing.timeline import timeline
from metops.stats.samples import Sample, as_series, shifted, stats_dict
from metops.stats.survival import Survival
from metops.vessels.limiting import LimitingHs, limiting_hs
from metops.vessels.weather import VesselWeather
from metops.weather.study_weather import Weather


@dataclass(kw_only=True, eq=False, repr=False)
class OperationResult(ElapsedResult):
    """Times are in hours. Each part is computed when it is first used."""

    kind = "operation"

    study: OperationInput
    weather: Weather
    _runs: OperationRuns

    @property
    def _is_random(self) -> bool:
        return self._runs.is_random

    def _sample(self, values: Floats, censored: Mask, among: Mask | slice = slice(None)) -> Sample:
        return Sample(
            self._runs.starts[among], values[among], censored[among], self.weather.calendar, self.study
        )

    # The whole sequence

    @cached_property
    def _elapsed(self) -> Sample:
        return self._sample(self._runs.elapsed / HOUR, self._runs.censored)

    @cached_property
    def _lost(self) -> Sample:
        return self._sample(self._runs.lost / HOUR, self._runs.censored)

    @property
    def duration_hours(self) -> float:
        """The time that the work takes in perfect weather."""
        return sum(step.duration for step in self._runs.sequence) / HOUR

    @cached_property
    def lost_hours(self) -> pd.Series:
        return as_series(self._lost.overall())

    @property
    def active_fraction(self) -> float:
        return float(1 - self.lost_hours["mean"] / self.elapsed_hours["mean"])

    @cached_property
    def lost_by_month(self) -> pd.DataFrame:
        return self._lost.by(self.weather.calendar.months, confidence=False)

    @cached_property
    def runs(self) -> pd.DataFrame:
        """Every run, indexed by its start. A censored run's times are lower bounds."""
        columns = {"elapsed_hours": self._elapsed.values, "lost_hours": self._lost.values}
        cost = {"cost": self._cost.values} if self.study.is_costed else {}
        if self.can_fail_to_start:
            columns["failed_starts"] = np.asarray(sum(account.failed_starts for account in self._accounts))
            columns["lost_work_hours"] = (
                np.asarray(sum(account.lost_work for account in self._accounts)) / HOUR
            )
        starts = pd.Index(self._runs.starts.astype("datetime64[ms]"), name="start")
        return pd.DataFrame({**columns, **cost, "censored": self._runs.censored}, starts)

    # The chance of finishing

    def _curve(self, month: int | str | None = None, task: int | str | None = None) -> Survival:
        sample = (
            self._elapsed if task is None else self._task_samples(self._task_index(task))["elapsed_hours"]
        )
        return curve_of(sample, month)

    def probability_within(
        self, duration: str | timedelta, *, month: int | str | None = None, task: int | str | None = None
    ) -> float:
        """The chance that the sequence, or one task of it, is done within `duration`."""
        return float(self._curve(month, task).share_within(np.array([ticks(duration) / HOUR]))[0])

    def completion(self, *, month: int | str | None = None, task: int | str | None = None) -> pd.Series:
        """The share of runs finished, at each elapsed time at which it changes."""
        return finished_by(self._curve(month, task))

    # Task by task

    @property
    def listed_tasks(self) -> list[ListedTask]:
        return self._runs.tasks

    @cached_property
    def task_names(self) -> list[str]:
        return [listed.task.name or f"Task {number}" for number, listed in enumerate(self._runs.tasks, 1)]

    def _task_index(self, task: int | str) -> int:
        matches = [index for index, name in enumerate(self.task_names) if task in (index, name)]
        if len(matches) > 1:
            raise InputError(
                f"several tasks are named '{task}'.", f"Give the index instead: one of {matches}."
            )
        if not matches:
            raise InputError(f"there is no task '{task}'.", suggest(str(task), self.task_names))
        return matches[0]

    @cached_property
    def _accounts(self) -> list[Account]:
        return accounts(self._runs, self.task_names)

    def _task_samples(self, index: int) -> dict[str, Sample]:
        account = self._accounts[index]
        values = {
            "elapsed_hours": account.elapsed / HOUR,
            "lost_hours": (account.elapsed - account.work) / HOUR,
        }
        if self.study.is_costed:
            values["cost"] = self._task_cost(index)
        return {
            name: self._sample(series, ~account.finished, account.reached) for name, series in values.items()
        }

    @cached_property
    def _task_findings(self) -> list[dict[str, Any]]:
        found = []
        governing = self.limits[self.limits["governs"]].set_index("task_index")["limit"]
        for index, listed in enumerate(self._runs.tasks):
            samples = self._task_samples(index)
            duration = listed.repeats * ticks(listed.task.duration) / HOUR
            elapsed = samples["elapsed_hours"].overall()
            # Lost time differs from elapsed time by a constant, except in a random wait.
            lost = samples["lost_hours"].overall() if listed.task.cov else shifted(elapsed, -duration)
            stats = {"elapsed_hours": elapsed, "lost_hours": lost}
            if "cost" in samples:
                stats["cost"] = samples["cost"].overall(confidence=False)
            chances = samples["elapsed_hours"].survival.share_within(self.within.columns.to_numpy(float))
            found.append(
                {
                    "name": self.task_names[index],
                    "repeats": listed.repeats,
                    "duration_hours": duration,
                    **stats,
                    "active_fraction": 1 - stats["lost_hours"]["mean"] / stats["elapsed_hours"]["mean"],
                    "governing_limit": governing.get(index),
                    **failures([self._accounts[index]], lost["mean"]),
                    "within": [
                        {"hours": hours, "probability": chance}
                        for hours, chance in zip(self.within.columns, chances, strict=True)
                    ],
                }
            )
        return found

    @cached_property
    def tasks(self) -> pd.DataFrame:
        """A row for each task as written, with columns such as `elapsed_hours.p90` and `lost_hours.mean`."""
        return pd.json_normalize(self._task_findings).drop(columns="within").set_index("name")

    @cached_property
    def lost_by_cause(self) -> pd.DataFrame:
        """Each cause's share of all the lost time seen, and that share of the mean lost time."""
        rows = [
            (self.task_names[index], index, cause.name, cause.group, lost)
            for index, account in enumerate(self._accounts)
            for cause, lost in account.lost_to.items()
            if lost > 0
        ]
        table = pd.DataFrame(rows, columns=["task", "task_index", "cause", "group", "share"])
        table["share"] = table["share"].astype(float) / table["share"].sum()
        return table.assign(hours=table["share"] * self.lost_hours["mean"])

    @cached_property
    def limits(self) -> pd.DataFrame:
        """A row for each limit of each task: the share of time in which it `fails`, and whether it `governs`."""
        return limit_shares(self._runs.tasks, self.task_names, self.weather)

    @cached_property
    def limiting_hs(self) -> list[LimitingHs]:
        """For the tasks with limits on motions: the highest workable Hs, by peak period and wave heading."""
        if not isinstance(self.weather, VesselWeather):
            return []
        limits = [listed.limits for listed in self._runs.tasks]
        return limiting_hs(list(zip(self.task_names, limits, strict=True)), self.weather)

    @property
    def can_fail_to_start(self) -> bool:
        return any(step.loses_work for step in self._runs.sequence)

    @property
    def failed_starts(self) -> float:
        """How many times in a run, on average, a task was begun and lost its work."""
        return failures(self._accounts, self.lost_hours["mean"])["failed_starts"]

    @property
    def lost_work_hours(self) -> float:
        return failures(self._accounts, self.lost_hours["mean"])["lost_work_hours"]

    def timeline(self, start: Any) -> pd.DataFrame:
        """What the first run that starts at or after `start` (UTC) was doing at each moment."""
        return timeline(self._runs, self._run_from(start), self.task_names)

    # Money

    def _task_cost(self, index: int) -> Floats:
        account = self._accounts[index]
        day_rate, standby_rate = self.study.rates(self._runs.tasks[index].task)
        return (day_rate * account.elapsed + (standby_rate - day_rate) * account.waiting) / DAY

    @cached_property
    def _cost(self) -> Sample:
        if not self.study.is_costed:
            raise InputError("the operation has no costs.", "Give it a day_rate.")
        total = self.study.fixed_cost + sum(map(self._task_cost, range(len(self._accounts))))
        # Equal costs must tie exactly, whatever order they were added up in.
        return self._sample(np.round(total, 4), self._runs.censored)

    @property
    def cost_in_perfect_weather(self) -> float:
        rated = (self.study.rates(step.task)[0] * step.duration for step in self._runs.sequence)
        return self.study.fixed_cost + sum(rated) / DAY

    def headline(self) -> dict[str, float]:
        figures = {"lost_hours.mean": self.lost_hours["mean"], "active_fraction": self.active_fraction}
        if self.can_fail_to_start or self.study.forecast:
            figures["failed_starts"] = self.failed_starts
        return self._headline_with(figures)

    def _findings(self) -> dict[str, Any]:
        found = {
            "name": self.study.name,
            "duration_hours": self.duration_hours,
            **self._elapsed_findings(),
            "lost_hours": stats_dict(self.lost_hours),
            "active_fraction": self.active_fraction,
            "lost_by_month": self.lost_by_month.to_dict("index"),
            "tasks": self._task_findings,
            "lost_by_cause": self.lost_by_cause.to_dict("records"),
            **failures(self._accounts, self.lost_hours["mean"]),
            "limits": self.limits.to_dict("records"),
            "limiting_hs": [found.to_dict() for found in self.limiting_hs],
        }
        if self.study.is_costed:
            found["cost_in_perfect_weather"] = self.cost_in_perfect_weather
        return found | self._inputs_found()

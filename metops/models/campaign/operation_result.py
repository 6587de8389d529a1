"""The statistics of an operation."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from metops.core.clock import DAY, HOUR
from metops.core.dates import looks_like_a_date
from metops.core.errors import InputError, suggest
from metops.core.types import Ticks
from metops.models.campaign.governing import limit_shares
from metops.models.campaign.inputs import OperationInput
from metops.models.campaign.replications import OperationRuns
from metops.models.campaign.result import curve_of, finished_by
from metops.models.campaign.run_starts import RunEnds, RunStarts
from metops.models.campaign.start_dates import DatedResult
from metops.models.campaign.starts import GivenDeadline
from metops.sequencing.accounting import Account
from metops.sequencing.listing import ListedTask
from metops.sequencing.losses import Losses
from metops.sequencing.outline import Moment, OutlineEntry, outline_of
from metops.sequencing.schedule import Schedule
from metops.sequencing.steps import Step
from metops.sequencing.timeline import timeline_of
from metops.stats.samples import Sample, as_series, shifted, stats_dict
from metops.stats.survival import Survival
from metops.vessels.limiting import LimitingHs, limiting_hs
from metops.weather.study_weather import Weather


@dataclass(kw_only=True, eq=False, repr=False)
class OperationResult(DatedResult):
    """How long an operation takes, what it costs and what it waits for.

    Times are in hours. Each part is computed when it is first used.

    Attributes
    ----------
    elapsed_hours, lost_hours, cost : pandas.Series
        Statistics over the runs: `count`, `censored`, `mean`, `p10`, `p50`, `p90` and their intervals.
    by_month, by_season, by_year, lost_by_month, cost_by_month : pandas.DataFrame
        The same by the period in which a run starts.
    tasks, lost_by_cause, limits, runs : pandas.DataFrame
        A row for each task, for each cause of lost time, for each limit and for each run.
    milestones, progress, schedule : pandas.DataFrame
        The hours from a run's start until each milestone, each pass of a named block, and each task.
    finish_date, by_start_date, best_start, latest_starts, waiting_by_month
        With a planned date: results on the plan's calendar, and those of other start dates.
    voyages : list
        For each task with a route, its `legs` and its figures `by_month`.
    shelter_trips, worst_sea_waited
        The mean number of trips to shelter, and statistics of the highest Hs [m] waited in without one.

    Examples
    --------
    >>> import metops
    >>> lift = metops.Task(name="Lift", duration="8h", limits="hs <= 1.5")
    >>> result = metops.Operation(tasks=[lift], starts="30d").run(metops.example_record())
    >>> list(result.lost_by_cause["cause"])
    ['hs <= 1.5', 'calm too short']
    """

    kind = "operation"

    study: OperationInput
    weather: Weather
    _runs: OperationRuns
    _run_starts: RunStarts

    @property
    def _is_random(self) -> bool:
        return self._runs.schedule.is_random

    def _sample(self, ends: RunEnds, steps: Sequence[Step]) -> Sample:
        starts = self._run_starts
        is_exact = not self._is_random and not any(step.depends_on_weather for step in steps)
        return Sample(
            starts.booked, ends.elapsed / HOUR, ends.censored, starts.basis, self.study, is_exact=is_exact
        )

    # The whole sequence

    @cached_property
    def _elapsed(self) -> Sample:
        return self._sample(self._runs.ends, self._runs.steps)

    @cached_property
    def _lost(self) -> Sample:
        return self._elapsed.with_values((self._runs.ends.elapsed - self._runs.work()) / HOUR)

    @property
    def duration_hours(self) -> float:
        """The time that the work takes in perfect weather."""
        return self._runs.schedule.duration / HOUR

    @cached_property
    def lost_hours(self) -> pd.Series:
        return as_series(self._lost.overall())

    @property
    def active_fraction(self) -> float:
        return float(1 - self.lost_hours["mean"] / self.elapsed_hours["mean"])

    @cached_property
    def lost_by_month(self) -> pd.DataFrame:
        return self._lost.by(self._lost.calendar.months, confidence=False)

    @cached_property
    def runs(self) -> pd.DataFrame:
        """Every run, indexed by its start. A censored run's times are lower bounds."""
        columns: dict[str, Any] = {"elapsed_hours": self._elapsed.values, "lost_hours": self._lost.values}
        cost = {"cost": self._cost.values} if self.study.is_costed else {}
        if self.can_fail_to_start:
            account, _ = self._runs.totals
            columns |= {"failed_starts": account.failed_starts, "lost_work_hours": account.lost_work / HOUR}
        return self._runs_table({**columns, **cost, "censored": self._runs.ends.censored})

    # The chance of finishing

    def _curve(self, month: int | str | None, task: int | str | None, until: str | None) -> Survival:
        if task is None:
            return self._curve_until(month, until)
        if until is not None:
            raise InputError("both 'task' and 'until' are given.", "Keep one of the two.")
        index = self._task_index(task)
        (account,) = self._runs.task_accounts(range(index, index + 1))
        return curve_of(self._task_sample(index, account, account.elapsed), month)

    def probability_within(
        self,
        duration: GivenDeadline,
        *,
        month: int | str | None = None,
        task: int | str | None = None,
        until: str | None = None,
    ) -> float:
        """The chance that the work is done within a time from the run's start, or before a date.

        With `until`, it is the work up to the end of that milestone, task or block. With `task`, it is that task's
        own time alone, from when it is ready, whatever came before it.
        """
        if task is not None and looks_like_a_date(duration):
            raise InputError(
                "a task's own time has no date.", "To ask when the task ends, give it as 'until'."
            )
        return self._chance_within(self._curve(month, task, until), duration)

    def completion(
        self, *, month: int | str | None = None, task: int | str | None = None, until: str | None = None
    ) -> pd.Series:
        """The share of runs finished, at each elapsed time at which it changes. See `probability_within`."""
        return finished_by(self._curve(month, task, until))

    # Task by task

    @property
    def listed_tasks(self) -> list[ListedTask]:
        return self._runs.schedule.tasks

    @property
    def task_names(self) -> list[str]:
        return self._runs.schedule.task_names

    def _task_index(self, task: int | str) -> int:
        matches = [index for index, name in enumerate(self.task_names) if task in (index, name)]
        if len(matches) > 1:
            raise InputError(
                f"several tasks are named '{task}'.", f"Give the index instead: one of {matches}."
            )
        if not matches:
            raise InputError(f"there is no task '{task}'.", suggest(str(task), self.task_names))
        return matches[0]

    @property
    def _losses(self) -> Losses:
        return self._runs.totals[1]

    def _task_sample(self, index: int, account: Account, times: Ticks) -> Sample:
        """Over the runs that reached the task."""
        reached, step = account.reached, self._runs.steps[self._runs.schedule.passes_of[index][0]]
        is_exact = not (step.depends_on_weather or self.listed_tasks[index].task.distribution)
        is_exact &= not self._runs.schedule.interruptions
        starts, hours, censored = (
            self._run_starts.booked[reached],
            times[reached] / HOUR,
            account.censored[reached],
        )
        return Sample(starts, hours, censored, self._run_starts.basis, self.study, is_exact=is_exact)

    def _findings_of_task(self, index: int, account: Account, losses: Losses) -> dict[str, Any]:
        listed, elapsed_sample = self.listed_tasks[index], self._task_sample(index, account, account.elapsed)
        duration, elapsed = self._runs.schedule.duration_of(index) / HOUR, elapsed_sample.overall()
        if listed.task.distribution:
            lost = self._task_sample(index, account, account.elapsed - self._runs.work(index)).overall()
        else:
            lost = shifted(elapsed, -duration)
        stats = {"elapsed_hours": elapsed, "lost_hours": lost}
        if self._is_costed:
            stats["cost"] = self._cost_sample(account.cost, elapsed_sample, account.reached).overall(
                confidence=False
            )
        deadlines = self.within.columns.to_numpy(float)
        chances = zip(deadlines, elapsed_sample.survival.share_within(deadlines), strict=True)
        governing = self.limits.loc[self.limits["governs"] & (self.limits["task_index"] == index), "limit"]
        return {
            "name": self.task_names[index],
            "repeats": listed.repeats,
            "duration_hours": duration,
            **stats,
            "active_fraction": 1 - lost["mean"] / elapsed["mean"],
            "governing_limit": next(iter(governing), None),
            **losses.counts(lost["mean"], index),
            "within": [{"hours": deadline, "probability": chance} for deadline, chance in chances],
        }

    @cached_property
    def _task_findings(self) -> list[dict[str, Any]]:
        losses = self._losses  # first, since it keeps the tasks' accounts if they are few
        accounts = self._runs.task_accounts(range(len(self.listed_tasks)))
        return [self._findings_of_task(index, account, losses) for index, account in enumerate(accounts)]

    @cached_property
    def tasks(self) -> pd.DataFrame:
        """A row for each task as written, with columns such as `elapsed_hours.p90` and `lost_hours.mean`."""
        return pd.json_normalize(self._task_findings).drop(columns="within").set_index("name")

    @cached_property
    def lost_by_cause(self) -> pd.DataFrame:
        """Each cause's share of all the lost time seen, and that share of the mean lost time."""
        return self._losses.by_cause(self.task_names, self.lost_hours["mean"])

    @cached_property
    def limits(self) -> pd.DataFrame:
        """A row for each limit of each task: how often it `fails`, its `lost_hours` and whether it `governs`."""
        return limit_shares(self._runs, self.lost_by_cause)

    @cached_property
    def limiting_hs(self) -> list[LimitingHs]:
        """For the tasks with limits on motions: the highest workable Hs, by peak period and wave heading."""
        limits = [listed.limits for listed in self.listed_tasks]
        return limiting_hs(list(zip(self.task_names, limits, strict=True)), self.weather)

    @property
    def can_fail_to_start(self) -> bool:
        return any(step.loses_work for step in self._runs.steps)

    @property
    def failed_starts(self) -> float:
        """How many times in a run, on average, a task was begun and lost its work."""
        return self._losses.counts(self.lost_hours["mean"])["failed_starts"]

    @property
    def lost_work_hours(self) -> float:
        return self._losses.counts(self.lost_hours["mean"])["lost_work_hours"]

    @property
    def stops(self) -> float:
        """How many times in a run, on average, an interruptible task was stopped."""
        return self._losses.counts(self.lost_hours["mean"])["stops"]

    @property
    def shelter_trips(self) -> float:
        """How many times in a run, on average, the vessel leaves for shelter."""
        return self._losses.counts(self.lost_hours["mean"])["shelter_trips"]

    @cached_property
    def worst_sea_waited(self) -> pd.Series | None:
        """Over the runs, the highest Hs [m] in which the vessel waits with no shelter. None if it never has to."""
        stats = self._worst_sea(self._runs.accountant, self._elapsed, self._runs.totals[0].worst_sea)
        return as_series(stats) if stats else None

    @property
    def _schedules(self) -> dict[str | None, Schedule]:
        return {None: self._runs.schedule}

    def timeline(self, start: Any, replication: int = 1) -> pd.DataFrame:
        """What the first run that starts at or after `start` (UTC) was doing at each moment."""
        return self._timeline_of(self._run_from(start, replication))

    def _timeline_of(self, run: int) -> pd.DataFrame:
        return timeline_of(
            self._runs.accountant, self._runs.events_of(run), self._starts[run], with_causes=False
        )

    # The plan

    @cached_property
    def _outline(self) -> list[OutlineEntry]:
        return outline_of(self._runs.schedule)

    def _reach(self, wanted: Sequence[Moment]) -> Iterator[tuple[list[Moment], RunEnds]]:
        return self._runs.moments(wanted)

    def _look_ahead(self, activity: int) -> int:
        return self._runs.steps[activity].look_ahead

    def _waiting_by_month(self) -> pd.DataFrame:
        return self._losses.by_month(self.lost_hours["mean"])

    def _run_again(self, starts: RunStarts) -> tuple[Sample, Sample | None]:
        other = replace(self, _runs=OperationRuns(self._runs.sequence, starts), _run_starts=starts)
        if not self.study.is_costed:
            return other._elapsed, None
        return other._elapsed, other._cost_sample(self.study.fixed_cost + other._runs.costs())

    # Money

    @cached_property
    def _cost(self) -> Sample:
        if not self.study.is_costed:
            raise InputError("the operation has no costs.", "Give it a day_rate.")
        return self._cost_sample(self.study.fixed_cost + self._runs.totals[0].cost)

    @cached_property
    def _paid_time(self) -> Sample:
        runs = self._runs
        if runs.paid_ends is runs.ends:
            return self._elapsed
        return self._sample(runs.paid_ends, runs.steps[: runs.accountant.paid_activities])

    @property
    def cost_in_perfect_weather(self) -> float:
        rates, activities = self._runs.accountant.rates, self._runs.schedule.activities
        rated = (rates[activity.task].working * activity.duration for activity in activities)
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
            **self._plan_findings(),
            "lost_hours": stats_dict(self.lost_hours),
            "active_fraction": self.active_fraction,
            "lost_by_month": self.lost_by_month.to_dict("index"),
            "tasks": self._task_findings,
            "lost_by_cause": self.lost_by_cause.to_dict("records"),
            **self._losses.counts(self.lost_hours["mean"]),
            "worst_sea_waited": None if self.worst_sea_waited is None else stats_dict(self.worst_sea_waited),
            "limits": self.limits.to_dict("records"),
            "limiting_hs": [found.to_dict() for found in self.limiting_hs],
        }
        if self.study.is_costed:
            found["cost_in_perfect_weather"] = self.cost_in_perfect_weather
        return found | self._inputs_found()

"""The statistics of parallel sequences."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from metops.core.clock import DAY, HOUR
from metops.core.errors import InputError
from metops.core.types import Floats, Mask, Ticks
from metops.models.campaign.parallel_accounting import Outcome
from metops.models.campaign.parallel_inputs import ParallelInput
from metops.models.campaign.parallel_replications import ParallelRuns
from metops.models.campaign.parallel_times import events_by_sequence
from metops.models.campaign.requirements import Pool, SequenceCopy
from metops.models.campaign.run_starts import RunEnds, RunStarts
from metops.models.campaign.schedule_result import NEVER_REACHED
from metops.models.campaign.start_dates import DatedResult
from metops.sequencing.causes import Cause
from metops.sequencing.dependencies import PARTS
from metops.sequencing.outline import Moment, OutlineEntry
from metops.sequencing.schedule import Schedule
from metops.sequencing.timeline import timeline_of
from metops.stats.samples import Sample
from metops.weather.study_weather import Weather


@dataclass(kw_only=True, eq=False, repr=False)
class ParallelResult(DatedResult):
    """How long parallel sequences take, what they cost and what each waits for.

    Times are in hours. The elapsed time of a run is that of its last sequence, or of the study's `ends_with`.

    Attributes
    ----------
    elapsed_hours, cost : pandas.Series
        Statistics over the runs: `count`, `censored`, `mean`, `p10`, `p50`, `p90` and their intervals.
    by_month, by_season, by_year, cost_by_month : pandas.DataFrame
        The same by the period in which a run starts.
    sequences, lost_by_cause, resources, runs : pandas.DataFrame
        A row for each sequence, for each cause of lost time, for each resource and for each run.
    milestones, progress, schedule : pandas.DataFrame
        The hours from a run's start until each milestone, each pass of a named block, and each task. The schedule
        also has the share of runs in which each is `critical`.
    finish_date, by_start_date, best_start, latest_starts, waiting_by_month
        With a planned date: results on the plan's calendar, and those of other start dates.
    voyages : list
        For each task with a route, its `legs` and its figures `by_month`.

    Examples
    --------
    >>> import metops
    >>> load_out = metops.Task(name="Load out", duration="20h", needs="berth")
    >>> barges = metops.TaskSequence(name="Barge", count=2, tasks=[load_out])
    >>> study = metops.Parallel(sequences=[barges], resources=["berth"], starts="30d")
    >>> float(study.run(metops.example_record()).elapsed_hours["p90"])
    40.0
    """

    kind = "parallel"

    study: ParallelInput
    weather: Weather
    duration_hours: float  # in perfect weather, with random times at their means
    _runs: ParallelRuns
    _run_starts: RunStarts
    _outcome: Outcome

    @property
    def _is_random(self) -> bool:
        return self._runs.project.is_random

    def _sample(self, times: Ticks, finished: Mask) -> Sample:
        booked, basis = self._run_starts.booked, self._run_starts.basis
        is_exact = not (self._is_random or self.weather.limits) or not times.any()
        return Sample(booked, times / HOUR, ~finished, basis, self.study, is_exact=is_exact)

    @property
    def _finished(self) -> Mask:
        return self._outcome.ended

    @cached_property
    def _elapsed(self) -> Sample:
        return self._sample(self._outcome.elapsed.max(axis=1), self._finished)

    @cached_property
    def runs(self) -> pd.DataFrame:
        """Every run, indexed by its start, with each sequence's own `NAME.elapsed_hours`."""
        columns: dict[str, Any] = {"elapsed_hours": self._elapsed.values}
        columns |= {"cost": self._cost.values} if self.study.is_costed else {}
        columns["censored"] = ~self._finished
        for copy, elapsed in zip(self._runs.copies, self._outcome.elapsed.T, strict=True):
            columns[f"{copy.name}.elapsed_hours"] = elapsed / HOUR
        return self._runs_table(columns)

    def _share_of_finished(self, among: Mask) -> float:
        chances = self._elapsed.chances * self._finished
        return float((chances * among).sum() / (chances.sum() or np.nan))

    # Sequence by sequence

    @cached_property
    def _sequence_findings(self) -> list[dict[str, Any]]:
        outcome, found = self._outcome, []
        is_last = outcome.elapsed == outcome.elapsed.max(axis=1, keepdims=True)
        is_last &= outcome.finished
        for index, copy in enumerate(self._runs.copies):
            sample = self._sample(outcome.elapsed[:, index], outcome.finished[:, index] | outcome.ended)
            is_cut_short = outcome.ended & ~outcome.finished[:, index]
            work = np.where(
                is_cut_short, outcome.worked[:, index], self._runs.work(copy.activities, self._starts.size)
            )
            elapsed = sample.overall()
            under_way = outcome.elapsed[:, index] - outcome.not_begun[:, index]
            lost = sample.with_values((under_way - work) / HOUR).overall()
            not_begun = (
                sample.of_other(outcome.not_begun[:, index] / HOUR).survival.mean if copy.after else 0.0
            )
            counts = outcome.losses[index].counts(lost["mean"])
            figures = {
                "name": copy.name,
                "duration_hours": copy.schedule.duration / HOUR,
                "elapsed_hours": elapsed,
                "not_begun_hours": not_begun,
                "lost_hours": lost,
                "active_fraction": 1 - lost["mean"] / (elapsed["mean"] - not_begun or np.nan),
                "finishes_last": self._share_of_finished(is_last[:, index]),
                "cut_short": self._share_of_finished(is_cut_short),
                "stops": counts["stops"],
                "shelter_trips": counts["shelter_trips"],
                "worst_sea_waited": self._worst_sea(
                    self._runs.accountants[index], sample, outcome.worst_sea[:, index]
                ),
            }
            if self.study.is_costed:
                cost = self._cost_sample(copy.sequence.fixed_cost + outcome.cost[:, index], sample)
                figures["cost"] = cost.overall(confidence=False)
            found.append(figures)
        return found

    @cached_property
    def sequences(self) -> pd.DataFrame:
        """A row for each sequence, with columns such as `elapsed_hours.p90` and `lost_hours.mean`."""
        return pd.json_normalize(self._sequence_findings).set_index("name")

    @cached_property
    def lost_by_cause(self) -> pd.DataFrame:
        """Each cause's share of all the lost time seen in its sequence, and that share of the mean lost time."""
        tables = []
        for copy, losses, found in zip(
            self._runs.copies, self._outcome.losses, self._sequence_findings, strict=True
        ):
            table = losses.by_cause(copy.schedule.task_names, found["lost_hours"]["mean"])
            others = {wait.cause for wait in copy.waits}
            causes = map(Cause, table["cause"], table["group"], table["category"])
            table["group"] = [cause.group if cause in others else cause.category for cause in causes]
            tables.append(table)
        return _by_sequence(tables, self._runs.copies)

    @cached_property
    def resources(self) -> pd.DataFrame:
        """Each one's `count`, the share of the runs' time for which it is `in_use`, and the `waiting_hours` for it."""
        waits = self.lost_by_cause.query("group == 'resource'")
        total = self._elapsed.values.sum() * HOUR
        rows = [
            (
                name,
                resource.count,
                self._outcome.in_use[Pool("resource", name)] / resource.count / total,
                waits["hours"][waits["cause"] == name].sum(skipna=False),
            )
            for name, resource in self.study.resources.items()
        ]
        table = pd.DataFrame(rows, columns=["name", "count", "in_use", "waiting_hours"]).set_index("name")
        return table.assign(mean_cost=self.resource_costs["mean"]) if self.study.priced_resources else table

    def timeline(self, start: Any, replication: int = 1) -> pd.DataFrame:
        """What each sequence was doing at each moment of the first run that starts at or after `start` (UTC)."""
        return self._timeline_of(self._run_from(start, replication))

    def _timeline_of(self, run: int) -> pd.DataFrame:
        runs = self._runs
        parts = events_by_sequence(runs.again(self._starts, run), runs.copies)
        tables = [
            timeline_of(each, events, self._starts[run], with_causes=True)
            for each, events in zip(runs.accountants, parts, strict=True)
        ]
        return _by_sequence(tables, runs.copies)

    def contents(self, start: Any, replication: int = 1) -> pd.DataFrame:
        """What could be taken from each store in that run, by the hours at which it changed."""
        return self._contents_of(self._run_from(start, replication))

    def _contents_of(self, run: int) -> pd.DataFrame:
        log, columns = self._runs.again(self._starts, run).log, {}
        for number, (name, store) in enumerate(self.study.stores.items()):
            own = log[log["what"] == number]
            changes = zip((own["time"] - self._starts[run]) / HOUR, own["value"] / PARTS, strict=True)
            columns[name] = pd.Series({0.0: store.initial} | dict(changes), dtype=float)
        return pd.DataFrame(columns).sort_index().ffill().rename_axis("after_hours")

    @property
    def _schedules(self) -> dict[str | None, Schedule]:
        return {copy.title: copy.schedule for copy in self._runs.copies}

    # The plan

    @cached_property
    def _outline(self) -> list[OutlineEntry]:
        return self._runs.project.outline

    @cached_property
    def _critical(self) -> dict[OutlineEntry, tuple[float, float]]:
        """The shares of the finished runs, and of an entry's passes in them, that have it on the critical path."""
        finished, outcome = np.count_nonzero(self._finished) or np.nan, self._outcome
        return {
            entry: (
                outcome.critical_runs[place] / finished,
                outcome.critical_passes[place] / finished / len(entry.ends),
            )
            for place, entry in enumerate(self._outline)
            if entry.type != "milestone"
        }

    def _of_sequence(self, entry: OutlineEntry) -> dict[str, Any]:
        runs, passes = self._critical.get(entry, (np.nan, np.nan))
        return {"sequence": entry.sequence, "critical": runs, "critical_passes": passes}

    def _reach(self, wanted: Sequence[Moment]) -> Iterator[tuple[list[Moment], RunEnds]]:
        runs, starts = self._runs, self._run_starts
        kept = dict(zip(runs.first_moments(starts), self._outcome.moments.T, strict=True))
        yield from (([moment], self._ends_at(kept[moment])) for moment in wanted if moment in kept)
        others, at_once = [moment for moment in wanted if moment not in kept], runs.moments_at_once(starts)
        for first in range(0, len(others), at_once):
            some = others[first : first + at_once]
            for moment, times in zip(some, runs.outcome(starts, some).moments.T, strict=True):
                yield [moment], self._ends_at(times)

    @cached_property
    def _seen_until(self) -> Ticks:
        return self._starts + np.where(self._finished, NEVER_REACHED, self._outcome.elapsed.max(axis=1))

    def _look_ahead(self, activity: int) -> int:
        return self._runs.steps[activity].look_ahead

    def _ends_at(self, times: Ticks) -> RunEnds:
        return RunEnds.at(times, self._starts, self._seen_until)

    def _waiting_by_month(self) -> pd.DataFrame:
        sequences = zip(self._outcome.losses, self._sequence_findings, strict=True)
        tables = [losses.by_month(found["lost_hours"]["mean"]) for losses, found in sequences]
        return _by_sequence(tables, self._runs.copies)

    def _run_again(self, starts: RunStarts) -> tuple[Sample, Sample | None]:
        other = replace(self, _run_starts=starts, _outcome=self._runs.outcome(starts))
        return other._elapsed, other._cost if self.study.is_costed else None

    # Money

    @cached_property
    def _hire(self) -> dict[str, Floats]:
        """What each priced resource costs in each run."""
        return {
            name: resource.count * (resource.fixed_cost + (resource.day_rate or 0) * (time / DAY))
            for (name, resource), time in zip(
                self.study.priced_resources.items(), self._outcome.hired.T, strict=True
            )
        }

    @cached_property
    def resource_costs(self) -> pd.DataFrame:
        """A row of statistics for each resource that has a price."""
        rows = [self._cost_sample(cost).overall(confidence=False) for cost in self._hire.values()]
        return pd.DataFrame(rows, pd.Index(list(self._hire), name="name"))

    @cached_property
    def _cost(self) -> Sample:
        if not self.study.is_costed:
            raise InputError("the study has no costs.", "Give each sequence a day_rate.")
        fixed = sum(copy.sequence.fixed_cost for copy in self._runs.copies)
        return self._cost_sample(fixed + self._outcome.cost.sum(axis=1) + sum(self._hire.values()))

    @cached_property
    def _paid_time(self) -> Sample:
        return self._sample(self._outcome.paid_until, self._outcome.settled)

    def headline(self) -> dict[str, float]:
        return self._headline_with({"duration_hours": self.duration_hours})

    def _findings(self) -> dict[str, Any]:
        found = {
            "name": self.study.name,
            "duration_hours": self.duration_hours,
            **self._elapsed_findings(),
            **self._plan_findings(),
            "sequences": self._sequence_findings,
            "lost_by_cause": self.lost_by_cause.to_dict("records"),
            "resources": self.resources.reset_index().to_dict("records"),
        }
        return found | self._inputs_found()


def _by_sequence(tables: list[pd.DataFrame], copies: list[SequenceCopy]) -> pd.DataFrame:
    """One table, led by a column that names each row's `sequence`."""
    joined = pd.concat(tables, keys=[copy.name for copy in copies], names=["sequence"])
    return joined.reset_index("sequence").reset_index(drop=True)

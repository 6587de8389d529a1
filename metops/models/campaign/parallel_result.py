"""The statistics of parallel sequences."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from metops.core.clock import DAY, HOUR
from metops.core.errors import InputError
from metops.core.types import Floats, Mask, Ticks
from metops.models.campaign.itinerary import Pool
from metops.models.campaign.net_builder import BUSY, FIRST_WAIT, ON_WEATHER
from metops.models.campaign.parallel_inputs import ParallelInput
from metops.models.campaign.parallel_replications import Outcome, ParallelRuns
from metops.models.campaign.parallel_timeline import WEATHER, cause_of, contents, timeline
from metops.models.campaign.result import ElapsedResult
from metops.sequencing.tasks import keyed_limits, listed_tasks
from metops.stats.samples import Sample
from metops.weather.study_weather import Weather


@dataclass(kw_only=True, eq=False, repr=False)
class ParallelResult(ElapsedResult):
    """The elapsed time of a run is that of its last sequence."""

    kind = "parallel"

    study: ParallelInput
    weather: Weather
    duration_hours: float  # in perfect weather, with random waits at their means
    _runs: ParallelRuns
    _starts: Ticks
    _outcome: Outcome

    @property
    def _is_random(self) -> bool:
        return self._runs.is_random

    def _sample(self, values: Floats, finished: Mask) -> Sample:
        return Sample(self._starts, values, ~finished, self.weather.calendar, self.study)

    @cached_property
    def _finished(self) -> Mask:
        return np.asarray(self._outcome.finished.all(axis=1))

    @cached_property
    def _elapsed(self) -> Sample:
        return self._sample(self._outcome.elapsed.max(axis=1) / HOUR, self._finished)

    @cached_property
    def runs(self) -> pd.DataFrame:
        """Every run, indexed by its start, with each sequence's own `NAME.elapsed_hours`."""
        columns: dict[str, Any] = {"elapsed_hours": self._elapsed.values}
        columns |= {"cost": self._cost.values} if self.study.is_costed else {}
        columns["censored"] = ~self._finished
        for line, elapsed in zip(self._runs.lines, self._outcome.elapsed.T, strict=True):
            columns[f"{line.name}.elapsed_hours"] = elapsed / HOUR
        return pd.DataFrame(columns, pd.Index(self._starts.astype("datetime64[ms]"), name="start"))

    # Sequence by sequence

    @cached_property
    def _line_findings(self) -> list[dict[str, Any]]:
        outcome, found = self._outcome, []
        is_last = (outcome.elapsed == outcome.elapsed.max(axis=1, keepdims=True))[self._finished]
        for index, (line, duration) in enumerate(zip(self._runs.lines, self._runs.durations(), strict=True)):
            hours, finished = outcome.elapsed[:, index] / HOUR, outcome.finished[:, index]
            elapsed = self._sample(hours, finished).overall()
            lost = self._sample(
                (outcome.elapsed[:, index] - outcome.work[:, index]) / HOUR, finished
            ).overall()
            figures = {
                "name": line.name,
                "duration_hours": duration / HOUR,
                "elapsed_hours": elapsed,
                "lost_hours": lost,
                "active_fraction": 1 - lost["mean"] / elapsed["mean"],
                "finishes_last": is_last[:, index].sum() / (len(is_last) or np.nan),
            }
            if self.study.is_costed:
                cost = np.round(line.sequence.fixed_cost + outcome.cost[:, index], 4)
                figures["cost"] = self._sample(cost, finished).overall(confidence=False)
            found.append(figures)
        return found

    @cached_property
    def sequences(self) -> pd.DataFrame:
        """A row for each sequence, with columns such as `elapsed_hours.p90` and `lost_hours.mean`."""
        return pd.json_normalize(self._line_findings).set_index("name")

    def _lost_by(self, index: int) -> dict[tuple[int, str, str], float]:
        """The ticks that a line loses in all runs, by task, cause and group."""
        lost: dict[tuple[int, str, str], float] = {
            (owner, WEATHER, WEATHER): time for owner, time in enumerate(self._outcome.weather[index])
        }
        legs = self._runs.schedules[self._runs.lines[index].written].steps_of
        for leg, times in zip(legs, self._outcome.stages[index], strict=True):
            for stage in (ON_WEATHER, *range(FIRST_WAIT, FIRST_WAIT + len(leg.waits))):
                key = (leg.owner, *cause_of(leg, stage))
                lost[key] = lost.get(key, 0) + times[stage]
        # Work without limits waits only where a gap or the record's end leaves it no time; the run is censored there.
        sheltered = {
            (step.owner, WEATHER, WEATHER)
            for leg, steps in legs.items()
            if not keyed_limits(list(listed_tasks([leg.entry])))
            for step in steps
        }
        return {key: time for key, time in sorted(lost.items()) if time > 0 and key not in sheltered}

    @cached_property
    def lost_by_cause(self) -> pd.DataFrame:
        """Each cause's share of all the lost time seen in its sequence, and that share of the mean lost time."""
        rows = []
        for index, line in enumerate(self._runs.lines):
            lost, names = self._lost_by(index), line.itinerary.task_names
            total, mean = sum(lost.values()), self._line_findings[index]["lost_hours"]["mean"]
            rows += [
                (line.name, names[owner], owner, cause, group, time / total, mean * time / total)
                for (owner, cause, group), time in lost.items()
            ]
        columns = ["sequence", "task", "task_index", "cause", "group", "share", "hours"]
        return pd.DataFrame(rows, columns=columns).astype({"share": float, "hours": float})

    @cached_property
    def resources(self) -> pd.DataFrame:
        """Each one's `count`, the share of the runs' time for which it is `in_use`, and the `waiting_hours` for it."""
        used: Counter[Pool] = Counter()
        for line, stages in zip(self._runs.lines, self._outcome.stages, strict=True):
            for leg, times in zip(self._runs.schedules[line.written].steps_of, stages, strict=True):
                used.update({pool: amount * times.sum() for pool, amount in leg.held.items()})
                used.update({pool: amount * times[BUSY] for pool, amount in leg.claims.items()})
        waits = self.lost_by_cause.query("group == 'resource'")
        total = self._elapsed.values.sum() * HOUR
        rows = [
            (
                name,
                resource.count,
                used[Pool("resource", name)] / resource.count / total,
                waits["hours"][waits["cause"] == name].sum(skipna=False),
            )
            for name, resource in self.study.resources.items()
        ]
        table = pd.DataFrame(rows, columns=["name", "count", "in_use", "waiting_hours"]).set_index("name")
        return table.assign(mean_cost=self.resource_costs["mean"]) if self.study.priced_resources else table

    def timeline(self, start: Any) -> pd.DataFrame:
        """What each sequence was doing at each moment of the first run that starts at or after `start` (UTC)."""
        run = self._run_from(start)
        return timeline(self._runs, self._runs.again(self._starts, run), int(self._starts[run]))

    def contents(self, start: Any) -> pd.DataFrame:
        """What could be taken from each store in that run, by the hours at which it changed."""
        run = self._run_from(start)
        return contents(self._runs, self._runs.again(self._starts, run), int(self._starts[run]))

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
        rows = [
            self._sample(np.round(cost, 4), self._finished).overall(confidence=False)
            for cost in self._hire.values()
        ]
        return pd.DataFrame(rows, pd.Index(list(self._hire), name="name"))

    @cached_property
    def _cost(self) -> Sample:
        if not self.study.is_costed:
            raise InputError("the study has no costs.", "Give each sequence a day_rate.")
        fixed = sum(line.sequence.fixed_cost for line in self._runs.lines)
        # Equal costs must tie exactly, whatever order they were added up in.
        total = fixed + self._outcome.cost.sum(axis=1) + sum(self._hire.values())
        return self._sample(np.round(total, 4), self._finished)

    def headline(self) -> dict[str, float]:
        return self._headline_with({"duration_hours": self.duration_hours})

    def _findings(self) -> dict[str, Any]:
        found = {
            "name": self.study.name,
            "duration_hours": self.duration_hours,
            **self._elapsed_findings(),
            "sequences": self._line_findings,
            "lost_by_cause": self.lost_by_cause.to_dict("records"),
            "resources": self.resources.reset_index().to_dict("records"),
        }
        return found | self._inputs_found()

"""Parallel sequences, run on the event kernel from many starts."""

from collections.abc import Iterator

import numpy as np

from metops.core.clock import DAY, NEVER
from metops.core.progress import Progress
from metops.core.types import Ticks
from metops.models.campaign.net_builder import build_net
from metops.models.campaign.parallel_accounting import (
    BatchAccountant,
    Outcome,
    events_by_sequence,
    last_of_each_run,
    refuse_deadlock,
)
from metops.models.campaign.parallel_inputs import ParallelInput
from metops.models.campaign.requirements import Pool, SequenceCopy
from metops.models.campaign.starts import AtInterval, BackToBack, as_booked, check_run_count
from metops.petri.batches import batches
from metops.petri.experiment import Batch, Experiment
from metops.sequencing.accounting import Accountant
from metops.sequencing.durations import WorkDraws
from metops.sequencing.event_weights import EventWeights
from metops.sequencing.events import Events
from metops.sequencing.steps import Step, build_steps
from metops.weather.study_weather import Weather

MOST_ACTIVITIES = 2_000_000_000  # over all runs
MOST_RESULTS = 50_000_000  # runs times sequences
MOST_BACK_TO_BACK = 1_000_000  # these cannot share the cores
_NO_CHECKPOINTS = np.zeros(0, np.int64)


def perfect_duration(study: ParallelInput, copies: list[SequenceCopy]) -> int:
    """With no weather, and random durations at their means. It finds the deadlocks that need no bad luck."""
    activities = [each._replace(distribution=None) for copy in copies for each in copy.schedule.activities]
    net = build_net(study, copies, activities, [Step(0)] * len(activities))
    batch = Experiment.over(net, NEVER - 1, _NO_CHECKPOINTS, seed=0).run(0, 1)
    lasts = list(map(last_of_each_run, events_by_sequence(batch, copies)))
    refuse_deadlock(copies, lasts, None)
    return max(int(last.end[0]) for last in lasts)


class ParallelRuns:
    def __init__(self, study: ParallelInput, copies: list[SequenceCopy], weather: Weather) -> None:
        self.study, self.copies, self.weather = study, copies, weather
        schedules = {copy.written: copy.schedule for copy in copies}
        steps = {index: build_steps(schedule, weather) for index, schedule in schedules.items()}
        self.accountants = [
            Accountant(
                copy.schedule,
                steps[copy.written],
                [study.rates(each.task, copy.sequence) for each in copy.schedule.tasks],
                [hold.cause for hold in copy.holds],
            )
            for copy in copies
        ]
        activities = [activity for copy in copies for activity in copy.schedule.activities]
        self._net = build_net(
            study, copies, activities, [step for copy in copies for step in steps[copy.written]]
        )
        self.draws = WorkDraws(self._net.plan, study.seed)

    def _experiment(self, starts: Ticks) -> Experiment:
        return Experiment(
            self._net, starts, self.weather.known.end_of(starts), _NO_CHECKPOINTS, self.study.seed
        )

    def starts(self, duration: int, progress: Progress) -> Ticks:
        """`duration` is that in perfect weather."""
        rule, known = self.study.starts, self.weather.known
        most = min(MOST_RESULTS // len(self.copies), MOST_ACTIVITIES // self.copies[-1].activities.stop)
        if isinstance(rule, BackToBack):
            check_run_count(known.total // duration + len(known), min(most, MOST_BACK_TO_BACK))
            return np.fromiter(self._back_to_back(progress), np.int64)
        if isinstance(rule, AtInterval):  # before the times take up memory
            check_run_count(known.total // rule.interval, most)
        starts = rule.times(self.weather)
        check_run_count(starts.size, most)
        return starts

    def _back_to_back(self, progress: Progress) -> Iterator[int]:
        weather, time = self.weather, np.array([self.weather.start])
        for run in range(MOST_RESULTS):
            if (time := weather.known.first_from(time))[0] == NEVER:
                return
            yield int(time[0])
            progress("Days", int(time[0] - weather.start) // DAY, (weather.end - weather.start) // DAY)
            batch = self._experiment(time).run(run, 1, log_size=1 << 10)
            events = Events.read(batch.event_log, batch.ended)
            time = events.end[events.hold == 0].max(initial=time[0] + 1, keepdims=True)

    def outcome(self, starts: Ticks, duration: int, scheduler: str | None, progress: Progress) -> Outcome:
        priced = [Pool("resource", name) for name in self.study.priced_resources]
        outcome, done = Outcome.empty(starts.size, len(self.copies), len(priced)), 0
        _, basis = as_booked(self.study.starts, starts, self.weather)
        weights = EventWeights.of(starts, self.weather.known, basis.cover, duration)
        digest = BatchAccountant(self.copies, self.accountants, starts, priced, weights)
        with batches(self._experiment(starts), starts.size, digest, scheduler) as parts:
            for part in parts:
                outcome.put(done, part)
                done += len(part.elapsed)
                progress("Runs", done, starts.size)
        return outcome

    def again(self, starts: Ticks, run: int) -> Batch:
        """One of the runs, with its logs."""
        return self._experiment(starts[run : run + 1]).run(run, 1)

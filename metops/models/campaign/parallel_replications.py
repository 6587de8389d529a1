"""Parallel sequences, run on the event kernel from many starts."""

from collections.abc import Iterator, Sequence

import numpy as np

from metops.core.clock import DAY, HOUR, NEVER
from metops.core.progress import Progress, silent
from metops.core.types import Ticks
from metops.models.campaign.net_builder import START_DELAY, build_net
from metops.models.campaign.parallel_accounting import BatchAccountant, Outcome
from metops.models.campaign.parallel_inputs import ParallelInput
from metops.models.campaign.parallel_times import BatchTimes
from metops.models.campaign.requirements import Pool, Project
from metops.models.campaign.run_starts import RunStarts
from metops.models.campaign.starts import AtInterval, BackToBack, Yearly, check_run_count
from metops.petri.batches import batches
from metops.petri.experiment import Batch, Experiment
from metops.sequencing.accounting import Accountant
from metops.sequencing.durations import total_work
from metops.sequencing.losses import LossBasis
from metops.sequencing.outline import Moment, moments_of
from metops.sequencing.step_builder import build_steps
from metops.sequencing.steps import ALWAYS, Step
from metops.weather.study_weather import Weather

MOST_ACTIVITIES = 2_000_000_000  # over all runs
MOST_RESULTS = 50_000_000  # runs times sequences
MOST_BACK_TO_BACK = 1_000_000  # these cannot share the cores
_MOMENTS_AT_ONCE = 10_000_000  # over all runs; for more, the runs are made again
_NO_CHECKPOINTS = np.zeros(0, np.int64)


class ParallelRuns:
    def __init__(self, study: ParallelInput, project: Project, weather: Weather) -> None:
        self.study, self.project, self.copies, self.weather = study, project, project.copies, weather
        schedules = {copy.written: copy.schedule for copy in self.copies}
        steps = {index: build_steps(schedule, weather) for index, schedule in schedules.items()}
        self.accountants = [
            Accountant(
                copy.schedule,
                steps[copy.written],
                weather,
                [study.rates(each.task, copy.sequence) for each in copy.schedule.tasks],
                [wait.cause for wait in copy.waits],
                before_beginning=[copy.hold_of(wait) for wait in copy.after],
            )
            for copy in self.copies
        ]
        self.steps = [step for copy in self.copies for step in steps[copy.written]]
        self._net = build_net(study, project, project.activities, self.steps)

    def perfect_duration(self) -> int:
        """With no weather or interruptions, and random durations at their means.

        It finds the deadlocks that need no bad luck.
        """
        project = self.project
        activities = [each._replace(distribution=None, interruptions=()) for each in project.activities]
        # A plan of the same form as the real one spares compiling the kernel twice.
        always_open = Step(0, calm_ends=None if self._net.plan.room is None else ALWAYS.end)
        net = build_net(self.study, project, activities, [always_open] * len(activities))
        batch = Experiment.over(net, NEVER - 1, _NO_CHECKPOINTS, seed=0).run(0, 1)
        times = BatchTimes(batch, project.copies, project.ending, None)
        times.refuse_deadlock()
        return int(times.end[0])

    def _experiment(self, times: Ticks, delay: int = 0) -> Experiment:
        """`delay` is how much later than planned they start, which brings the dates in `after` nearer."""
        given = {START_DELAY: np.full(times.size, delay / HOUR)} if delay else {}
        horizons = self.weather.known.end_of(times)
        return Experiment(self._net, times, horizons, _NO_CHECKPOINTS, self.study.seed, given=given)

    def work(self, activities: range, runs: int) -> Ticks:
        return total_work(self._net.plan, activities, self.study.seed, runs)

    def starts(self, duration: int, progress: Progress) -> RunStarts:
        """`duration` is that in perfect weather."""
        rule, known = self.study.starts, self.weather.known
        most = min(MOST_RESULTS // len(self.copies), MOST_ACTIVITIES // self.copies[-1].activities.stop)
        if isinstance(rule, BackToBack):
            check_run_count(known.total // duration + len(known), min(most, MOST_BACK_TO_BACK))
            return RunStarts.of(rule, np.fromiter(self._back_to_back(progress), np.int64), self.weather, 1)
        if isinstance(rule, AtInterval):  # before the times take up memory
            check_run_count(known.total // rule.interval, most)
        times = rule.times(self.weather)
        replications = self.study.replications_for(times.size, self.project.is_random)
        return RunStarts.of(rule, times, self.weather, replications, most)

    def _back_to_back(self, progress: Progress) -> Iterator[int]:
        weather, time = self.weather, np.array([self.weather.start])
        for run in range(MOST_RESULTS):
            if (time := weather.known.first_from(time))[0] == NEVER:
                return
            yield int(time[0])
            progress("Days", int(time[0] - weather.start) // DAY, (weather.end - weather.start) // DAY)
            batch = self._experiment(time).run(run, 1, log_size=1 << 10)
            end = BatchTimes(batch, self.copies, self.project.ending, time).end
            time = np.maximum(np.minimum(end, batch.ended), time + 1)

    def moments_at_once(self, starts: RunStarts) -> int:
        return max(_MOMENTS_AT_ONCE // starts.times.size, 1)

    def first_moments(self, starts: RunStarts) -> list[Moment]:
        """Those that are found along with everything else."""
        return moments_of(self.project.outline)[: self.moments_at_once(starts)]

    def outcome(
        self,
        starts: RunStarts,
        moments: Sequence[Moment] = (),
        basis: LossBasis | None = None,
        scheduler: str | None = None,
        progress: Progress = silent,
    ) -> Outcome:
        """Without a `basis`, only times and costs are found."""
        project, times, done = self.project, starts.times, 0
        priced = [Pool("resource", name) for name in self.study.priced_resources]
        digest = BatchAccountant(
            self.copies, self.accountants, project.outline, project.ending, priced, times, moments, basis
        )
        outcome, delay = digest.empty(times.size), 0
        if isinstance(starts.rule, Yearly) and starts.rule.planned and project.has_dates:
            delay = self.study.time_until(starts.rule.planned)
        with batches(self._experiment(times, delay), times.size, digest, scheduler) as parts:
            for part in parts:
                outcome.put(done, part)
                done += len(part.elapsed)
                progress("Runs", done, times.size)
        return outcome

    def again(self, starts: Ticks, run: int) -> Batch:
        """One of the runs, with its logs."""
        return self._experiment(starts[run : run + 1]).run(run, 1)

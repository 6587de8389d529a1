"""The weather and the tables that a net draws on, packed for the kernel."""

from collections.abc import Sequence

import numpy as np

from metops.core.clock import HOUR, NEVER, ticks
from metops.core.distributions import log_spread
from metops.core.errors import InputError
from metops.core.intervals import Intervals
from metops.petri.delays import DelayDistribution, TaskDelay
from metops.petri.program import TASK_STEP, NetSources, Timing
from metops.sequencing.sequencer import pack
from metops.sequencing.steps import ALWAYS, Step, StepBuilder
from metops.sequencing.tasks import Task
from metops.sequencing.work_rate import WorkClock
from metops.weather.limits import Limit
from metops.weather.study_weather import Weather

_STEADY = WorkClock(np.array([-NEVER, NEVER]), np.array([-NEVER, NEVER]), np.ones(2))


class SourceBuilder:
    """Each method returns the fields by which a node or a transition finds its own entries."""

    def __init__(self, weather: Weather | None) -> None:
        self.warnings: list[str] = []
        self._weather = weather
        self._tables: list[float] = []
        self._signals: list[Intervals] = [ALWAYS.closed]
        # A plan cannot be empty, so there is always this one step.
        self._rows: dict[Step, int] = {Step(0, Task(duration="1h"), _STEADY, ALWAYS): 0}
        self._task_steps: list[tuple[float, int, int]] = []
        self._sequences: dict[str, dict[str, int]] = {}

    @property
    def weather(self) -> Weather:
        if self._weather is None:
            raise InputError(
                "this depends on the weather, and the study has none.", "Add 'weather: site.csv'."
            )
        return self._weather

    def signal(self, limits: Sequence[Limit]) -> dict[str, int]:
        first = sum(map(len, self._signals))
        self._signals.append(self.weather.calms(limits).closed)
        return {"first": first, "last": first + len(self._signals[-1]) - 1}

    def table(self, distribution: DelayDistribution) -> dict[str, int]:
        hours = [ticks(value) / HOUR for value in distribution.values or ()]
        shares = np.cumsum(distribution.weights or [1.0] * len(hours))
        first = len(self._tables)
        self._tables += [*hours, *(shares / shares[-1])]
        return {"first": first, "last": first + len(hours) - 1}

    def tasks(self, name: str, delay: TaskDelay) -> dict[str, int]:
        if (identity := repr(delay.tasks)) not in self._sequences:  # many units may share one repair
            builder, first = StepBuilder(delay.tasks, self.weather), len(self._task_steps)
            for step in builder.sequence:
                row = self._rows.setdefault(step, len(self._rows))
                self._task_steps.append((log_spread(step.task.cov), step.duration, row))
            self._sequences[identity] = {"first": first, "last": len(self._task_steps) - 1}
            if stuck := next((step for step in builder.sequence if not step.openings), None):
                task = stuck.task.name or f"Task {stuck.owner + 1}"
                limits = ", ".join(dict.fromkeys(str(blocker.limit) for blocker in stuck.blocked))
                self.warnings.append(
                    f"Task '{task}' of '{name}' can never begin: the record has no window for {limits}."
                )
        return {"timing": Timing[f"TASKS_{delay.until.upper()}"], **self._sequences[identity]}

    def build(self) -> NetSources:
        return NetSources(
            np.array(self._tables, np.float64),
            np.concatenate([signal.start for signal in self._signals]),
            np.concatenate([signal.end for signal in self._signals]),
            np.array(self._task_steps, TASK_STEP),
            pack(list(self._rows)),
        )

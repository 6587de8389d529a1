"""An operation as users describe it: its tasks, when it starts and what its time costs."""

from abc import abstractmethod
from typing import Annotated, Self

from pydantic import BeforeValidator, model_validator

from metops.core.errors import KeyedError, error_path
from metops.core.fields import as_list
from metops.core.model import Model, Money, PositiveDuration
from metops.forecasts.rules import Forecast
from metops.models.campaign.starts import Every, Starts
from metops.sequencing.tasks import Entries, Task, listed_tasks
from metops.stats.samples import StatisticsSettings
from metops.vessels.fleet import VesselSettings
from metops.vessels.vessel import Vessel


class Work(Model):
    """Tasks in sequence, and what their time costs."""

    name: str = ""
    tasks: Entries
    forecast: Forecast = None  # of the tasks that give none
    day_rate: Money | None = None
    standby_rate: Money | None = None
    fixed_cost: Money = 0

    def _rate_givers(self, task: Task) -> list["Task | Vessel | Work"]:
        """A task pays the first rate that one of these gives."""
        return [task, self]

    def _all_rate_givers(self) -> list["Task | Vessel | Work"]:
        return [self, *(listed.task for listed in listed_tasks(self.tasks))]

    @property
    def is_costed(self) -> bool:
        rates = [rate for giver in self._all_rate_givers() for rate in (giver.day_rate, giver.standby_rate)]
        return bool(self.fixed_cost) or any(rate is not None for rate in rates)

    @model_validator(mode="after")
    def _every_task_has_a_rate(self) -> Self:
        for listed in listed_tasks(self.tasks) if self.day_rate is None and self.is_costed else ():
            with error_path(*listed.key, "vessel"):
                givers = self._rate_givers(listed.task)
            if all(giver.day_rate is None for giver in givers):
                raise KeyedError(
                    "the study has costs, but this task has no day rate.",
                    "Give the study a 'day_rate', or give this task one (0 if it is free).",
                    key=listed.key,
                )
        return self

    def rates(self, task: Task) -> tuple[float, float]:
        """What a day of the task costs at work, and waiting."""
        givers = self._rate_givers(task)
        day_rate = _first_given(*(giver.day_rate for giver in givers))
        return day_rate, _first_given(*(giver.standby_rate for giver in givers), day_rate)


class RunSettings(VesselSettings, StatisticsSettings):
    """How work is tried out in a record."""

    starts: Starts = Every()
    within: Annotated[tuple[PositiveDuration, ...], BeforeValidator(as_list)] = ()
    currency: str = ""

    @property
    @abstractmethod
    def is_costed(self) -> bool: ...


class OperationInput(Work, RunSettings):
    prices_vessels = True

    def _rate_givers(self, task: Task) -> list[Task | Vessel | Work]:
        name = task.vessel or self.fleet.default_vessel
        if name is not None and name not in self.fleet.by_name:
            raise self.fleet.no_such_vessel(name)
        return [task, self] if name is None else [task, self.fleet.by_name[name], self]

    def _all_rate_givers(self) -> list[Task | Vessel | Work]:
        return [*super()._all_rate_givers(), *self.fleet.by_name.values()]

    def rate_warnings(self) -> list[str]:
        """Vessels with rates, in a study that does not say which of them does the work."""
        priced = any(
            each.day_rate is not None or each.standby_rate is not None for each in self.fleet.by_name.values()
        )
        if (
            not priced
            or self.fleet.default_vessel
            or any(listed.task.vessel for listed in listed_tasks(self.tasks))
        ):
            return []
        return ["No task pays the vessels' own rates. Say which vessel does the work, with 'vessel'."]


def _first_given(*rates: float | None) -> float:
    return next((rate for rate in rates if rate is not None), 0.0)

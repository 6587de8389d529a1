"""Each task of the tree once, with what it takes from the blocks and the group around it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from metops.core.clock import format_duration
from metops.core.errors import KeyedError, error_path
from metops.core.types import Key
from metops.forecasts.alpha import Alpha
from metops.forecasts.rules import Forecast
from metops.forecasts.trend import Trend
from metops.sequencing.learning import Learning
from metops.sequencing.tasks import Entry, Linked, Milestone, Repeat, Task
from metops.sequencing.voyages import Voyage
from metops.weather.limits import Limit
from metops.weather.shelter import Shelter


class ListedTask(NamedTuple):
    """A task as it is written, however often it is done."""

    key: Key
    task: Task
    repeats: int
    group: Linked | None
    learning: Learning | None = None  # its own, or else that of the nearest block around it
    shelters: tuple[tuple[Key, Shelter], ...] = ()  # all that it is in the scope of, each under its key

    @property
    def linked(self) -> bool:
        return self.group is not None

    @property
    def legs(self) -> "list[ListedTask]":
        """Each leg of a voyage as a task of its own. Any other task is its only leg."""
        if not isinstance(self.task, Voyage):
            return [self]
        return [self._replace(task=leg.task) for leg in self.task.legs]

    @property
    def is_exposed(self) -> bool:
        """Whether the weather can stop it."""
        return any(limit.variables for limit in self.task.limits)

    @property
    def never_stops(self) -> bool:
        return self.task.mode != "interruptible" and not isinstance(self.forecast, Trend)

    @property
    def forecast(self) -> Forecast:
        return (self.group or self.task).forecast if self.is_exposed else None

    @property
    def span(self) -> int:
        """The duration of the work that one decision to begin covers."""
        if isinstance(self.task, Voyage) and not self.group:
            return self.task.longest_passage
        members = listed_tasks(self.group.linked if self.group else [self.task])
        return sum(member.repeats * member.task.mean_duration for member in members)

    @property
    def limits(self) -> tuple[Limit, ...]:
        """The task's own or, with an alpha factor, the lower ones that take their place."""
        return self.limits_for(self.span) if isinstance(self.forecast, Alpha) else self.task.limits

    def limits_for(self, span: int) -> tuple[Limit, ...]:
        """The same, for a decision that covers so much work."""
        if not isinstance(alpha := self.forecast, Alpha):
            return self.task.limits
        with error_path(*self.key):
            planned, _ = alpha.periods(span)
            if planned < span and self.task.mode == "single_pass":
                raise KeyedError(
                    f"the planned time, {format_duration(planned)}, is less than the {format_duration(span)} "
                    "that the work takes.",
                    "Take 'planned' out or, if the work can be halted, set 'mode: interruptible'.",
                )
            return tuple(alpha.lowered(limit, planned) for limit in self.task.limits)


def listed_tasks(
    entries: Sequence[Entry],
    key: Key = ("tasks",),
    repeats: int = 1,
    group: Linked | None = None,
    learning: Learning | None = None,
    shelters: tuple[tuple[Key, Shelter], ...] = (),
) -> Iterator[ListedTask]:
    for index, entry in enumerate(entries):
        if isinstance(entry, Milestone):
            continue
        here, own_learning = (*key, index), entry.learning or learning
        own_shelters = (*shelters, ((*here, "shelter"), entry.shelter)) if entry.shelter else shelters
        if isinstance(entry, Task):
            yield ListedTask(here, entry, repeats, group, None if entry.route else own_learning, own_shelters)
        elif isinstance(entry, Repeat):
            times = repeats * entry.repeat
            yield from listed_tasks(entry.tasks, (*here, "tasks"), times, group, own_learning, own_shelters)
        else:
            yield from listed_tasks(
                entry.linked, (*here, "linked"), repeats, group or entry, own_learning, own_shelters
            )


def shortest_exposed(tasks: Sequence[ListedTask]) -> int | None:
    """The shortest stretch of work that needs its own weather."""
    return min((listed.span for listed in tasks if listed.is_exposed), default=None)


def keyed_limits(tasks: Sequence[ListedTask]) -> dict[Key, Limit]:
    found = {(*listed.key, *key): limit for listed in tasks for key, limit in listed.task.keyed_limits()}
    for listed in tasks:
        lowered = [limit for limit in listed.limits if limit not in listed.task.limits]
        found |= {(*listed.key, "forecast", index): limit for index, limit in enumerate(lowered)}
        for key, shelter in listed.shelters:
            found |= {(*key, "limits", index): limit for index, limit in enumerate(shelter.limits)}
    return found

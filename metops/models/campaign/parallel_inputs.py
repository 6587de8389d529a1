"""Parallel sequences as users describe them. `docs/parallel.md` gives the rules."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, model_validator

from metops.core.clock import LONGEST_DURATION
from metops.core.errors import KeyedError, error_path, reading_short_form
from metops.core.fields import ByName, ListOf, OrKeys, described
from metops.core.model import Model, Money, Number, Whole
from metops.core.types import Key
from metops.forecasts.rules import ForecastKey
from metops.models.campaign.inputs import PricedWork, RunSettings
from metops.models.task_files import TakesSheets
from metops.sequencing.dependencies import LARGEST_AMOUNT, Amount, Amounts, Awaited, Count
from metops.sequencing.listing import listed_tasks
from metops.sequencing.tasks import MOST_TASKS, DependentEntriesOrSheet
from metops.weather.shelter import Shelter

MOST_SEQUENCES = 100


class TaskSequence(TakesSheets, PricedWork):
    """One of the sequences of a parallel study, such as the work of one vessel.

    Examples
    --------
    >>> import metops
    >>> load_out = metops.Task(name="Load out", duration="20h", needs="berth")
    >>> metops.TaskSequence(name="Barge", count=2, tasks=[load_out], day_rate=30_000).count
    2
    """

    tasks: DependentEntriesOrSheet = described(
        "The tasks, linked groups and repeated blocks, in order; or a workbook or CSV file that lists them."
    )
    count: Whole = described(
        "How many numbered copies of it there are [-].", default=1, ge=1, le=MOST_SEQUENCES
    )
    priority: Number = described(
        "Among rivals that could begin at one instant, the highest goes first [-].",
        default=0,
        ge=-LARGEST_AMOUNT,
        le=LARGEST_AMOUNT,
    )
    after: ListOf[Awaited] = described(
        "What it waits for before it begins and is paid, written as for a task: other work, a part of it, or a date.",
        default=(),
    )
    vessel: str | None = described(
        "The vessel of its tasks, for limits on motions and for rates.", default=None
    )

    @property
    def own_vessel(self) -> str | None:
        return self.vessel


class Store(Model):
    """Stock that tasks add to and take from, such as the piles on a deck.

    Examples
    --------
    >>> import metops
    >>> metops.Store(capacity=4).initial
    0
    """

    initial: Number = described(
        "What it holds at the start [the store's unit].", default=0, ge=0, le=LARGEST_AMOUNT
    )
    capacity: Amount | None = described(
        "The most that it can hold; by default, any amount [the store's unit].", default=None
    )

    @model_validator(mode="after")
    def _holds_what_it_begins_with(self) -> Self:
        if self.capacity is not None and self.initial > self.capacity:
            raise KeyedError("it begins with more than it can hold.", "Change 'initial' or 'capacity'.")
        return self


class Resource(Model):
    """Something that tasks need one at a time, such as a berth or a crane.

    Examples
    --------
    >>> import metops
    >>> metops.Resource(count=2, day_rate=200_000).is_costed
    True
    """

    count: Count = described("How many there are [-].", default=1)
    day_rate: Money | None = described(
        "Paid for each, from the start of a run until the last use of any has ended [currency per day].",
        default=None,
    )
    fixed_cost: Money = described("Paid for each, once in a run [currency].", default=0)

    @property
    def is_costed(self) -> bool:
        return self.day_rate is not None or bool(self.fixed_cost)


def _as_resource(value: Any) -> Any:
    if isinstance(value, dict | Resource):
        return value
    with reading_short_form():
        return Resource.from_input({"count": value})


class ParallelInput(RunSettings):
    name: str = described("The name in reports.", default="")
    resources: Amounts[Annotated[Resource, BeforeValidator(_as_resource)]] = described(
        "What the sequences share, each by name with its count or its keys; or a list of names for one of each.",
        default={},
    )
    stores: ByName[Annotated[Store, BeforeValidator(lambda value: value or {})]] = described(
        "The stores that tasks add to and take from, by name.", default={}
    )
    sequences: ListOf[TaskSequence] = described("The sequences, which run side by side.", min_length=1)
    ends_with: str | None = described(
        "The sequence or milestone that ends the project, and with it all other work and cost. By default a run "
        "ends with its last sequence.",
        default=None,
    )
    forecast: ForecastKey = described(
        "How crews decide to begin, where no task or sequence says: perfect (the default), trend or alpha.",
        default=None,
    )
    shelter: OrKeys[Shelter | None] = described(
        "The storms that every sequence's vessel runs from, and how long that takes.", default=None
    )

    @property
    def work(self) -> dict[Key, PricedWork]:
        return {("sequences", index): sequence for index, sequence in enumerate(self.sequences)}

    @property
    def sequence_count(self) -> int:
        return sum(sequence.count for sequence in self.sequences)

    @property
    def is_costed(self) -> bool:
        return bool(self.priced_resources) or super().is_costed

    @property
    def priced_resources(self) -> dict[str, Resource]:
        return {name: resource for name, resource in self.resources.items() if resource.is_costed}

    @property
    def titles(self) -> list[str]:
        """Of the sequences as written."""
        return [sequence.name or f"Sequence {number}" for number, sequence in enumerate(self.sequences, 1)]

    @model_validator(mode="after")
    def _is_of_a_workable_size(self) -> Self:
        tasks = sum(
            each.count * listed.repeats for each in self.sequences for listed in listed_tasks(each.tasks)
        )
        for found, most, what in (
            (self.sequence_count, MOST_SEQUENCES, "sequences"),
            (tasks, MOST_TASKS, "tasks"),
        ):
            if found > most:
                raise KeyedError(
                    f"with every copy and repeat there are {found:,} {what}; the limit is {most:,}.",
                    "Join short tasks, or run the campaign in parts.",
                    key=("sequences",),
                )
        for key, sequence in self.work.items():
            work = sum(listed.repeats * listed.task.mean_duration for listed in listed_tasks(sequence.tasks))
            if work > LONGEST_DURATION:
                raise KeyedError(
                    "this is over 100,000 years of work.", "Check the units of the durations.", key=key
                )
            with error_path(*key, "vessel"):
                self.fleet.bind_vessel((), sequence.own_vessel)
        return self

"""Parallel sequences as users describe them. `docs/parallel.md` gives the rules."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from metops.core.clock import LONGEST_DURATION, ticks
from metops.core.errors import KeyedError, error_path
from metops.core.fields import as_list
from metops.core.model import Model, Money, Number, Whole
from metops.forecasts.rules import Forecast
from metops.models.campaign.inputs import RunSettings, Work
from metops.sequencing.tasks import MOST_TASKS, Linked, Repeat, Task, listed_tasks

MOST_SEQUENCES = 100
PARTS = 1_000_000  # stores count whole millionths, so that ten times 0.1 is 1
_LARGEST = 1e9

Count = Annotated[Whole, Field(ge=1, le=1_000_000)]
Amount = Annotated[Number, Field(ge=1 / PARTS, le=_LARGEST)]


def _as_amounts(value: Any) -> Any:
    """A name or a list of names stands for one of each."""
    if value is None or isinstance(value, dict):
        return value
    names = [str(name) for name in (value if isinstance(value, list | tuple) else [value])]
    return {name: names.count(name) for name in names}


class Ties(Model):
    """What a task, a linked group or one pass of a block has to do with the other sequences."""

    after: Annotated[tuple[str, ...], BeforeValidator(as_list)] = ()
    needs: Annotated[dict[str, Count], BeforeValidator(_as_amounts)] = {}  # noqa: RUF012
    takes: Annotated[dict[str, Amount], BeforeValidator(_as_amounts)] = {}  # noqa: RUF012
    adds: Annotated[dict[str, Amount], BeforeValidator(_as_amounts)] = {}  # noqa: RUF012


class TiedTask(Task, Ties):
    pass


class TiedGroup(Linked, Ties):
    @model_validator(mode="before")
    @classmethod
    def _members_have_no_ties(cls, data: Any) -> Any:
        members: Any = as_list(data.get("linked")) if isinstance(data, dict) else None
        for index, member in enumerate(members or ()):
            for key in Ties.model_fields:
                if isinstance(member, dict) and key in member:
                    raise KeyedError(
                        f"a linked group allows no waiting, so its members cannot have '{key}'.",
                        "Put it on the group, beside 'linked'.",
                        key=("linked", index, key),
                    )
        return data


class TiedBlock(Repeat, Ties):
    repeat: Annotated[Whole, Field(ge=1, le=MOST_TASKS)] = 1
    tasks: "TiedEntries"


def _parse_entry(value: Any) -> Any:
    if isinstance(value, Task | Linked | Repeat):
        value = {key: getattr(value, key) for key in value.model_fields_set}
    keys = value.keys() if isinstance(value, dict) else set()
    if "linked" in keys:
        return TiedGroup.from_input(value)
    return TiedBlock.from_input(value) if keys & {"repeat", "tasks"} else TiedTask.from_input(value)


TiedEntry = TiedTask | TiedGroup | TiedBlock
TiedEntries = Annotated[
    tuple[Annotated[TiedEntry, BeforeValidator(_parse_entry)], ...],
    BeforeValidator(as_list),
    Field(min_length=1),
]
TiedBlock.model_rebuild()


class Sequence(Work):
    tasks: TiedEntries
    count: Annotated[Whole, Field(ge=1, le=MOST_SEQUENCES)] = 1
    priority: Annotated[Number, Field(ge=-_LARGEST, le=_LARGEST)] = 0
    vessel: str | None = None


class Store(Model):
    initial: Annotated[Number, Field(ge=0, le=_LARGEST)] = 0
    capacity: Amount | None = None

    @model_validator(mode="after")
    def _holds_what_it_begins_with(self) -> Self:
        if self.capacity is not None and self.initial > self.capacity:
            raise KeyedError("it begins with more than it can hold.", "Change 'initial' or 'capacity'.")
        return self


class Resource(Model):
    """Each of them is paid from the start of a run until the last use of any has ended."""

    count: Count = 1
    day_rate: Money | None = None
    fixed_cost: Money = 0

    @property
    def is_costed(self) -> bool:
        return self.day_rate is not None or bool(self.fixed_cost)


def _as_resource(value: Any) -> Any:
    if isinstance(value, dict | Resource):
        return value
    try:
        return Resource.from_input({"count": value})
    except KeyedError as error:
        raise KeyedError(error.problem, error.remedy) from None


CountOrResource = Annotated[Resource, BeforeValidator(_as_resource)]


class ParallelInput(RunSettings):
    name: str = ""
    resources: Annotated[dict[str, CountOrResource], BeforeValidator(_as_amounts)] = {}  # noqa: RUF012
    stores: dict[str, Annotated[Store, BeforeValidator(lambda value: value or {})]] = {}  # noqa: RUF012
    sequences: Annotated[tuple[Sequence, ...], BeforeValidator(as_list), Field(min_length=1)]
    forecast: Forecast = None  # of the sequences that give none

    @property
    def is_costed(self) -> bool:
        return bool(self.priced_resources) or any(sequence.is_costed for sequence in self.sequences)

    @property
    def priced_resources(self) -> dict[str, Resource]:
        return {name: resource for name, resource in self.resources.items() if resource.is_costed}

    @property
    def titles(self) -> list[str]:
        """Of the sequences as written."""
        return [sequence.name or f"Sequence {number}" for number, sequence in enumerate(self.sequences, 1)]

    @model_validator(mode="after")
    def _is_of_a_workable_size(self) -> Self:
        count = sum(sequence.count for sequence in self.sequences)
        tasks = sum(
            sequence.count * listed.repeats
            for sequence in self.sequences
            for listed in listed_tasks(sequence.tasks)
        )
        for found, most, what in ((count, MOST_SEQUENCES, "sequences"), (tasks, MOST_TASKS, "tasks")):
            if found > most:
                raise KeyedError(
                    f"with every copy and repeat there are {found:,} {what}; the limit is {most:,}.",
                    "Join short tasks, or run the campaign in parts.",
                    key=("sequences",),
                )
        return self

    @model_validator(mode="after")
    def _sequences_are_complete(self) -> Self:
        for index, sequence in enumerate(self.sequences):
            if self.is_costed and not sequence.is_costed:
                raise KeyedError(
                    "the study has costs, but this sequence has no day rate.",
                    "Give it a 'day_rate' (0 if it is free).",
                    key=("sequences", index),
                )
            work = sum(
                listed.repeats * ticks(listed.task.duration) for listed in listed_tasks(sequence.tasks)
            )
            if work > LONGEST_DURATION:
                remedy = "Check the units of the durations."
                raise KeyedError("this is over 100,000 years of work.", remedy, key=("sequences", index))
            with error_path("sequences", index, "vessel"):
                self.fleet.bind_vessel((), sequence.vessel)
        return self

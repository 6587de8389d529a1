"""What each activity of parallel sequences waits for, claims and gives back."""

from collections import Counter
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from itertools import groupby
from typing import Literal, NamedTuple

import numpy as np

from metops.core.clock import format_duration
from metops.core.dates import format_date
from metops.core.types import Key, Mask
from metops.models.campaign.parallel_inputs import ParallelInput, TaskSequence
from metops.sequencing.causes import Cause
from metops.sequencing.dependencies import PARTS, Dependencies
from metops.sequencing.events import Events
from metops.sequencing.outline import OutlineEntry, outline_of
from metops.sequencing.schedule import Activity, Schedule


class Pool(NamedTuple):
    """Something countable that work can lack: a resource, a store's stock, or room in a store."""

    kind: Literal["resource", "stock", "room"]
    name: str

    def __str__(self) -> str:
        return self.name if self.kind == "resource" else f"{self.kind} in {self.name}"

    @property
    def cause(self) -> Cause:
        return Cause(str(self), "resource" if self.kind == "resource" else "store")


@dataclass(frozen=True, eq=False)
class WorkItem:
    """A task, a group, a block or a milestone as written, or a whole sequence."""

    key: Key
    sequence: str
    given: Dependencies
    times: int  # how often it is done in a run, by all copies of its sequence


class After(NamedTuple):
    waiter: WorkItem
    awaited: WorkItem
    passes: int | None = None  # that must be finished; by default, the waiter keeps pace with them

    def __str__(self) -> str:
        part = f"{self.passes} of " if self.passes not in (None, self.awaited.times) else ""
        return f"{part}'{self.awaited.given.name}'"

    @property
    def cause(self) -> Cause:
        return Cause(f"after {self}", "task")


class NotBefore(NamedTuple):
    waiter: WorkItem
    date: datetime | None  # None for a time that counts from any start
    time: int  # from the planned start

    def __str__(self) -> str:
        return format_date(self.date) if self.date else format_duration(self.time)

    @property
    def cause(self) -> Cause:
        return Cause(f"not before {self}", "date")


Wait = After | NotBefore | Pool


@dataclass(frozen=True, eq=False)
class Requirements:
    """Of a task or a linked group, in one setting of the blocks around it."""

    key: Key
    size: int  # in activities
    after: list[After | NotBefore]
    claims: Counter[Pool]  # when it begins
    returns: Counter[Pool]  # when it ends
    held: Counter[Pool]  # by the blocks that were already under way
    finishes: tuple[WorkItem, ...]

    @property
    def waits(self) -> list[Wait]:
        """In the order in which lost time is put down to them."""
        return [*self.after, *sorted(self.claims, key=lambda pool: pool.kind == "resource")]


@dataclass(frozen=True, eq=False)
class SequenceCopy:
    name: str
    title: str  # of the sequence as written, without the number of the copy
    written: int  # the index of the sequence
    sequence: TaskSequence
    schedule: Schedule
    first: int  # the number of its first activity, among those of all copies
    requirements: list[Requirements]  # for each activity; those that recur are the same object each time
    after: list[After | NotBefore]  # what it waits for before it begins at all
    opening_milestones: list[WorkItem]  # which it reaches then

    @property
    def activities(self) -> range:
        return range(self.first, self.first + len(self.requirements))

    @cached_property
    def waits(self) -> list[Wait]:
        """What the holds of its events wait for, from number `first_wait` on. Its interruptions come before."""
        of_tasks = (wait for each in dict.fromkeys(self.requirements) for wait in each.waits)
        return list(dict.fromkeys([*self.after, *of_tasks]))

    @property
    def first_wait(self) -> int:
        return len(self.schedule.interruptions) + 1

    def hold_of(self, wait: Wait) -> int:
        return self.first_wait + self.waits.index(wait)

    def keeps_claims(self, events: Events) -> Mask:
        """Whether each of its events is work or a breakdown, during which a task is under way."""
        is_breakdown = [
            False,
            *(each.follows_work for each in self.schedule.interruptions),
            *[False] * len(self.waits),
        ]
        return (events.work > 0) | np.array(is_breakdown)[events.hold]


@dataclass(frozen=True, eq=False)
class Project:
    """All the sequences of a study."""

    copies: list[SequenceCopy]
    ends_with: WorkItem | None

    @property
    def activities(self) -> list[Activity]:
        return [activity for copy in self.copies for activity in copy.schedule.activities]

    @property
    def is_random(self) -> bool:
        return any(copy.schedule.is_random for copy in self.copies)

    @property
    def has_dates(self) -> bool:
        return any(isinstance(wait, NotBefore) and wait.date for copy in self.copies for wait in copy.waits)

    @cached_property
    def outline(self) -> list[OutlineEntry]:
        found = []
        for _, alike in groupby(self.copies, lambda copy: copy.written):
            copies = list(alike)
            found += outline_of(copies[0].schedule, [copy.first for copy in copies], copies[0].title)
        return found

    @cached_property
    def ending(self) -> OutlineEntry | None:
        return next(
            (entry for entry in self.outline if self.ends_with and entry.key == self.ends_with.key), None
        )


def supplies(study: ParallelInput) -> dict[Pool, int]:
    """What there is of each pool at the start. A store without a capacity has no pool of room."""
    found = {Pool("resource", name): resource.count for name, resource in study.resources.items()}
    for name, store in study.stores.items():
        found[Pool("stock", name)] = round(store.initial * PARTS)
        if store.capacity is not None:
            found[Pool("room", name)] = round(store.capacity * PARTS) - round(store.initial * PARTS)
    return found

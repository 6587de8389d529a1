"""The task tree, written out as a flat schedule of activities."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from metops.core.distributions import Distribution
from metops.core.draws import stream_named
from metops.core.errors import KeyedError
from metops.core.types import Key
from metops.sequencing.tasks import (
    MOST_TASKS,
    Entry,
    Linked,
    ListedTask,
    Milestone,
    Repeat,
    Task,
    children,
    listed_tasks,
)


class Activity(NamedTuple):
    """One pass of one task."""

    task: int  # its place among the tasks as written, whose limits name their site and vessel
    pass_number: int  # from 1, running on through all the blocks around it
    duration: int  # as stated, in ticks
    distribution: Distribution | None  # what each run draws in its place
    stream: int  # of its random numbers; with 0 it draws afresh each time, as a repair does
    linked: int  # how many activities begin on its decision, itself included; 0 if an earlier one decides
    begins: tuple[Key, ...]  # the entries that begin with it, outermost first
    ends: tuple[Key, ...]


@dataclass(frozen=True, eq=False)
class Schedule:
    tasks: list[ListedTask]
    activities: list[Activity]

    @cached_property
    def task_names(self) -> list[str]:
        return [listed.task.name or f"Task {number}" for number, listed in enumerate(self.tasks, 1)]

    @property
    def duration(self) -> int:
        """The work as stated, which is its mean if it is random."""
        return sum(activity.duration for activity in self.activities)

    @property
    def is_random(self) -> bool:
        return any(activity.distribution for activity in self.activities)

    def groups(self) -> Iterator[tuple[int, list[Activity]]]:
        """The stretches of activities with no waiting inside, each with the position of its first."""
        for position, activity in enumerate(self.activities):
            if activity.linked:
                yield position, self.activities[position : position + activity.linked]


def streams_of(sequence: int, copy: int) -> str:
    """An operation draws what the first sequence of a parallel study would."""
    return f"{sequence}.{copy}"


def compile_schedule(entries: Sequence[Entry], key: Key = ("tasks",), streams: str = "") -> Schedule:
    """`entries` come from `bind_tasks`.

    `streams` names the random numbers. A run then draws the same time for a pass of a task whatever the
    other tasks are, so alternatives share their draws.
    """
    tasks = list(listed_tasks(entries, key))
    if (total := sum(listed.repeats for listed in tasks)) > MOST_TASKS:
        raise KeyedError(
            f"with its repeats, the sequence has {total:,} tasks; the limit is {MOST_TASKS:,}.",
            "Join short tasks, or run the campaign in parts.",
            key=key,
        )
    by_key = {
        listed.key: (index, listed.task.mean_duration, listed.task.distribution)
        for index, listed in enumerate(tasks)
    }
    activities, passes = [], Counter[int]()
    for place, linked, begins, ends in _in_order(entries, key):
        task, duration, distribution = by_key[place]
        passes[task] += 1
        stream = stream_named(f"{streams} {task} {passes[task]}") if streams and distribution else 0
        activities.append(Activity(task, passes[task], duration, distribution, stream, linked, begins, ends))
    return Schedule(tasks, activities)


class _Pass(NamedTuple):
    task: Key
    linked: int
    begins: tuple[Key, ...]
    ends: tuple[Key, ...]


def _in_order(entries: Sequence[Entry], key: Key) -> Iterator[_Pass]:
    for index, entry in enumerate(entries):
        here = (*key, index)
        if isinstance(entry, Milestone):
            continue
        if isinstance(entry, Task):
            yield _Pass(here, 1, (here,), (here,))
            continue
        name, inner = children(entry)
        in_order = list(_in_order(inner, (*here, name)))
        if isinstance(entry, Linked):
            in_order = [each._replace(linked=0 if i else len(in_order)) for i, each in enumerate(in_order)]
        in_order[0] = in_order[0]._replace(begins=(here, *in_order[0].begins))
        in_order[-1] = in_order[-1]._replace(ends=(here, *in_order[-1].ends))
        yield from in_order * (entry.repeat if isinstance(entry, Repeat) else 1)

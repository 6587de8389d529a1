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
from metops.sequencing.interruptions import Interruption
from metops.sequencing.learning import learning_factor
from metops.sequencing.listing import ListedTask, listed_tasks
from metops.sequencing.tasks import MOST_TASKS, Entry, Linked, Milestone, Repeat, Task, children
from metops.sequencing.voyages import Voyage
from metops.weather.shelter import Shelter

_MOST_LEGS = 50_000  # counting every repeat, and any other task as one


class Activity(NamedTuple):
    """One pass of one task, or of one leg of a voyage."""

    task: int  # its place among the tasks as written, whose limits name their site and vessel
    pass_number: int  # from 1, running on through all the blocks around it
    duration: int  # in ticks, with learning; the mean, if it is random
    distribution: Distribution | None  # what each run draws in its place
    factor: float  # of learning, which a draw is multiplied by
    stream: int  # of its random numbers; with 0 it draws afresh each time, as a repair does
    linked: int  # how many activities begin on its decision, itself included; 0 if an earlier one decides
    begins: tuple[Key, ...]  # the entries that begin with it, outermost first
    ends: tuple[Key, ...]  # those that end with it, and the milestones that follow it
    interruptions: tuple[Interruption, ...]  # those of its sequence
    leg: int = 0  # of a voyage


@dataclass(frozen=True, eq=False)
class Schedule:
    entries: Sequence[Entry]
    key: Key
    tasks: list[ListedTask]
    activities: list[Activity]
    opening_milestones: tuple[Key, ...]  # those before the first activity
    interruptions: tuple[Interruption, ...]

    @cached_property
    def task_names(self) -> list[str]:
        return [listed.task.name or f"Task {number}" for number, listed in enumerate(self.tasks, 1)]

    @cached_property
    def passes_of(self) -> list[list[int]]:
        """The numbers of each task's activities."""
        passes: list[list[int]] = [[] for _ in self.tasks]
        for number, activity in enumerate(self.activities):
            passes[activity.task].append(number)
        return passes

    def duration_of(self, task: int) -> int:
        """Over all its passes."""
        return sum(self.activities[number].duration for number in self.passes_of[task])

    def usual_duration(self, activity: Activity) -> int:
        """The mean over the passes of its task. A leg's is the same in each."""
        listed = self.tasks[activity.task]
        return activity.duration if listed.task.route else self._mean_durations[activity.task]

    @cached_property
    def _mean_durations(self) -> list[int]:
        return [self.duration_of(task) // len(own) for task, own in enumerate(self.passes_of)]

    @property
    def duration(self) -> int:
        """The work as stated, which is its mean if it is random."""
        return sum(activity.duration for activity in self.activities)

    @cached_property
    def is_random(self) -> bool:
        has_random_work = any(activity.distribution for activity in self.activities)
        return has_random_work or any(each.is_random for each in self.interruptions)

    def groups(self) -> Iterator[tuple[int, list[Activity]]]:
        """The stretches of activities with no waiting inside, each with the position of its first."""
        for position, activity in enumerate(self.activities):
            if activity.linked:
                yield position, self.activities[position : position + activity.linked]


def streams_of(sequence: int, copy: int) -> str:
    """An operation draws what the first sequence of a parallel study would."""
    return f"{sequence}.{copy}"


def compile_schedule(
    entries: Sequence[Entry],
    key: Key = ("tasks",),
    streams: str = "",
    interruptions: Sequence[Interruption] = (),
    shelters: tuple[tuple[Key, Shelter], ...] = (),
) -> Schedule:
    """`entries` come from `bind_tasks`.

    `streams` names the random numbers. A run then draws the same time for a pass of a task whatever the
    other tasks are, so alternatives share their draws.
    """
    tasks = list(listed_tasks(entries, key, shelters=shelters))
    if (total := sum(listed.repeats for listed in tasks)) > MOST_TASKS:
        raise KeyedError(
            f"with its repeats, the sequence has {total:,} tasks; the limit is {MOST_TASKS:,}.",
            "Join short tasks, or run the campaign in parts.",
            key=key,
        )
    if (total := sum(listed.repeats * len(listed.legs) for listed in tasks)) > _MOST_LEGS:
        raise KeyedError(
            f"with its repeats, the sequence has {total:,} tasks and legs of voyages; the limit is {_MOST_LEGS:,}.",
            "Use a coarser grid or a chain of sites for the route, or run the campaign in parts.",
            key=key,
        )
    by_key = {
        (listed.key, number): (index, leg.task.mean_duration, leg.task.distribution)
        for index, listed in enumerate(tasks)
        for number, leg in enumerate(listed.legs)
    }
    halts = tuple(
        each._replace(stream=stream_named(f"{streams} {each.name} {each.follows_work}"))
        for each in interruptions
    )
    opening_milestones, in_order = _in_order(entries, key)
    activities, passes = [], Counter[int]()
    for place, linked, begins, ends, leg in in_order:
        task, stated, distribution = by_key[place, leg]
        if not leg:
            passes[task] += 1
        factor = learning_factor(tasks[task].learning, passes[task])
        duration = stated if factor == 1 else max(round(stated * factor), 1)
        stream = stream_named(f"{streams} {task} {passes[task]}") if streams and distribution else 0
        activities.append(
            Activity(
                task, passes[task], duration, distribution, factor, stream, linked, begins, ends, halts, leg
            )
        )
    return Schedule(entries, key, tasks, activities, opening_milestones, halts)


class _Pass(NamedTuple):
    task: Key
    linked: int
    begins: tuple[Key, ...]
    ends: tuple[Key, ...]
    leg: int = 0


def _legs_in_order(voyage: Voyage, key: Key) -> list[_Pass]:
    last = len(voyage.legs) - 1
    return [
        _Pass(
            key,
            len(passage) if leg == passage[0] else 0,
            () if leg else (key,),
            (key,) if leg == last else (),
            leg,
        )
        for passage in voyage.passages
        for leg in passage
    ]


def _in_order(entries: Sequence[Entry], key: Key) -> tuple[tuple[Key, ...], list[_Pass]]:
    """The milestones that come before any task, and each pass of each task."""
    opening_milestones: list[Key] = []
    found: list[_Pass] = []

    def reach(*milestones: Key) -> None:
        if found:
            found[-1] = found[-1]._replace(ends=(*found[-1].ends, *milestones))
        else:
            opening_milestones.extend(milestones)

    for index, entry in enumerate(entries):
        here = (*key, index)
        if isinstance(entry, Milestone):
            reach(here)
        elif isinstance(entry, Voyage):
            found += _legs_in_order(entry, here)
        elif isinstance(entry, Task):
            found.append(_Pass(here, 1, (here,), (here,)))
        else:
            name, inner = children(entry)
            milestones, own = _in_order(inner, (*here, name))
            if isinstance(entry, Linked):
                own = [each._replace(linked=0 if i else len(own)) for i, each in enumerate(own)]
            own[0] = own[0]._replace(begins=(here, *own[0].begins))
            own[-1] = own[-1]._replace(ends=(here, *own[-1].ends))
            for _ in range(entry.repeat if isinstance(entry, Repeat) else 1):
                reach(*milestones)
                found += own
    return tuple(opening_milestones), found

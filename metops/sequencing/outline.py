"""The entries of a plan as written, and the activities with which each begins and ends."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from metops.core.types import Key
from metops.sequencing.schedule import Schedule
from metops.sequencing.tasks import Entry, Linked, Milestone, Repeat, Task, walk

EntryType: TypeAlias = Literal["sequence", "block", "linked", "task", "milestone"]
_TYPES: dict[type, EntryType] = {Repeat: "block", Linked: "linked", Task: "task", Milestone: "milestone"}
_UNNAMED = {"block": "Block", "linked": "Linked group", "task": "Task"}


@dataclass(frozen=True, eq=False)
class OutlineEntry:
    """Activities are counted through all the copies of all the sequences."""

    key: Key
    name: str
    type: EntryType
    level: int
    sequence: str | None
    begins: list[int]  # the activity with which each pass begins
    # And that with which it ends. A milestone that opens its sequence has `~first` for its first activity instead.
    ends: list[int]
    has_progress: bool = False  # it is a named block that is repeated


class Moment(NamedTuple):
    """When so many passes of an entry have ended; with 0, when its first work begins."""

    entry: OutlineEntry
    passes: int

    @classmethod
    def begin_of(cls, entry: OutlineEntry) -> "Moment":
        return cls.end_of(entry) if entry.type == "milestone" else cls(entry, 0)

    @classmethod
    def end_of(cls, entry: OutlineEntry) -> "Moment":
        return cls(entry, len(entry.ends))


def outline_of(
    schedule: Schedule, firsts: Sequence[int] = (0,), sequence: str | None = None
) -> list[OutlineEntry]:
    """`firsts` has the number of the first activity of each copy. A named `sequence` leads its entries."""
    begins, ends = defaultdict[Key, list[int]](list), defaultdict[Key, list[int]](list)
    for first in firsts:
        for key in schedule.opening_milestones:
            ends[key].append(~first)
        for number, activity in enumerate(schedule.activities, first):
            for key in activity.begins:
                begins[key].append(number)
            for key in activity.ends:
                ends[key].append(number)
    found, seen = [], Counter[str]()
    if sequence is not None:
        lasts = [first + len(schedule.activities) - 1 for first in firsts]
        found.append(OutlineEntry(schedule.key[:-1], sequence, "sequence", 1, sequence, [*firsts], lasts))
    for key, entry in walk(schedule.entries, schedule.key):
        kind = next(kind for cls, kind in _TYPES.items() if isinstance(entry, cls))
        seen[kind] += 1
        name = entry.name or f"{_UNNAMED[kind]} {seen[kind]}"
        level = (len(key) - len(schedule.key) + 1) // 2 + (sequence is not None)
        has_progress = _has_progress(entry, len(ends[key]) // len(firsts))
        found.append(OutlineEntry(key, name, kind, level, sequence, begins[key], ends[key], has_progress))
    return found


def _has_progress(entry: Entry, passes: int) -> bool:
    return (
        isinstance(entry, Repeat) and bool(entry.name) and (passes > 1 or "repeat" in entry.model_fields_set)
    )


def moments_of(outline: Sequence[OutlineEntry]) -> list[Moment]:
    """Those that a result reports: each entry's begin and end, and the end of each pass that is progress."""
    found = []
    for entry in outline:
        found += [Moment.begin_of(entry), Moment.end_of(entry)]
        if entry.has_progress:
            found += [Moment(entry, passes) for passes in range(1, len(entry.ends))]
    return list(dict.fromkeys(found))

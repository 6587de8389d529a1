"""The critical path of each run: back from the project's end, through whatever last held each activity up."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from metops.core.compiled import kernel
from metops.core.types import Mask, Ticks
from metops.models.campaign.requirements import After, Pool, SequenceCopy, Wait, WorkItem

NOT_HELD = -1


@dataclass(frozen=True, eq=False)
class Links:
    """What activities give when they end and what they await, as columns. Column 0 is a date, which nothing gives."""

    columns: dict[WorkItem | Pool, int]
    gives: Mask  # [activity, column]
    awaits: Mask  # the other work alone, since a resource that was free in time may be freed again by chance
    is_first: Mask  # of its sequence

    @classmethod
    def of(cls, copies: list[SequenceCopy]) -> Self:
        wanted = dict.fromkeys(_giver(wait) for copy in copies for wait in copy.waits)
        columns = {giver: number for number, giver in enumerate(filter(None, wanted), 1)}
        gives, awaits = np.zeros((2, copies[-1].activities.stop, len(columns) + 1), bool)
        is_first = np.zeros(len(gives), bool)
        for copy in copies:
            is_first[copy.first] = True
            for position, group in copy.schedule.groups():
                required, first = copy.requirements[position], copy.first + position
                given = [columns[each] for each in (*required.finishes, *required.returns) if each in columns]
                gives[first + len(group) - 1, given] = True
                waits = required.after if position else [*copy.after, *required.after]
                awaits[first, [columns[wait.awaited] for wait in waits if isinstance(wait, After)]] = True
        return cls(columns, gives, awaits, is_first)

    def column_of(self, wait: Wait) -> int:
        return self.columns[giver] if (giver := _giver(wait)) else 0

    def trace(self, critical: Mask, done: Ticks, held_until: Ticks, held_by: Ticks) -> None:
        """Extend `critical` back from the activities that end each run. Arrays are [run, activity]."""
        _trace(
            critical,
            np.argsort(done, axis=1),
            done,
            held_until,
            held_by,
            self.gives,
            self.awaits,
            self.is_first,
        )


def _giver(wait: Wait) -> WorkItem | Pool | None:
    if isinstance(wait, After):
        return wait.awaited
    return wait if isinstance(wait, Pool) else None


@kernel
def _trace(
    critical: Mask,
    order: Ticks,
    done: Ticks,
    held_until: Ticks,
    held_by: Ticks,
    gives: Mask,
    awaits: Mask,
    is_first: Mask,
) -> None:
    for run in range(done.shape[0]):
        for place in range(done.shape[1] - 1, -1, -1):
            activity = order[run, place]
            if not critical[run, activity]:
                continue
            column, freed = held_by[run, activity], held_until[run, activity]
            if column == NOT_HELD:
                if is_first[activity]:
                    continue
                critical[run, activity - 1], freed = True, done[run, activity - 1]
            for earlier in range(place - 1, -1, -1):
                other = order[run, earlier]
                if done[run, other] < freed:
                    break
                for each in range(gives.shape[1] if done[run, other] == freed else 0):
                    if gives[other, each] and (each == column or awaits[activity, each]):
                        critical[run, other] = True

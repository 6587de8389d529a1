"""The critical path of each run: back from the project's end, through whatever last held each activity up."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from metops.core.compiled import kernel
from metops.core.types import Mask, Ticks
from metops.models.campaign.parallel_times import BatchTimes
from metops.models.campaign.requirements import After, Pool, SequenceCopy, Wait, WorkItem
from metops.sequencing.outline import OutlineEntry

NOT_HELD = -1


class Links:
    """What activities give when they end, as columns, and the other work that they await.

    Column 0 is a date, which nothing gives. Resources and stores are not awaited in this sense, since one that was
    free in time may be freed again by chance.
    """

    def __init__(self, copies: list[SequenceCopy], outline: Sequence[OutlineEntry]) -> None:
        wanted = dict.fromkeys(_giver(wait) for copy in copies for wait in copy.waits)
        self._columns = {giver: number for number, giver in enumerate(filter(None, wanted), 1)}
        self._entries = {entry.key: entry for entry in outline}
        self._gives = np.zeros((copies[-1].activities.stop, len(self._columns) + 1), bool)
        self._is_first = np.zeros(len(self._gives), bool)
        # For each wait, its places in `_awaited` and the activities whose they are.
        self._waiters = defaultdict[After, dict[int, int]](dict)
        awaited, counts = list[int](), np.zeros(len(self._gives) + 1, np.int64)
        for copy in copies:
            self._is_first[copy.first] = True
            for position, group in copy.schedule.groups():
                required, first = copy.requirements[position], copy.first + position
                given = [each for each in (*required.finishes, *required.returns) if each in self._columns]
                self._gives[first + len(group) - 1, [self._columns[each] for each in given]] = True
                waits = required.after if position else [*copy.after, *required.after]
                for wait in _work_awaited(waits, copies):
                    self._waiters[wait][len(awaited)] = first
                    awaited.append(self._columns[wait.awaited])
                    counts[first + 1] += 1
        # The columns that each activity in turn awaits, and where each activity's own begin.
        self._awaited, self._first_awaited = np.array(awaited, np.int64), np.cumsum(counts)

    def column_of(self, wait: Wait) -> int:
        return self._columns[giver] if (giver := _giver(wait)) else 0

    def _when_met(self, times: BatchTimes) -> Ticks:
        """For each run and each of `_awaited`, when the last of the passes that it needs was finished."""
        met = np.empty((times.starts.size, self._awaited.size), np.int64)
        for wait, waiters in self._waiters.items():
            ends = times.pass_ends(self._entries[wait.awaited.key])
            if wait.passes:
                met[:, list(waiters)] = ends[:, [wait.passes - 1]]
                continue
            turns = times.begun[:, list(waiters.values())].argsort(kind="stable").argsort()
            last_needed = ((turns + 1) * wait.awaited.times - 1) // wait.waiter.times
            met[:, list(waiters)] = np.take_along_axis(ends, last_needed, axis=1)
        return met

    def trace(self, critical: Mask, times: BatchTimes, held_until: Ticks, held_by: Ticks) -> None:
        """Extend `critical` back from the activities that end each run. Arrays are [run, activity]."""
        _trace(
            critical,
            np.argsort(times.done, axis=1),
            times.done,
            held_until,
            held_by,
            self._gives,
            self._is_first,
            self._awaited,
            self._first_awaited,
            self._when_met(times),
        )


def _giver(wait: Wait) -> WorkItem | Pool | None:
    if isinstance(wait, After):
        return wait.awaited
    return wait if isinstance(wait, Pool) else None


def _work_awaited(waits: Iterable[Wait], copies: list[SequenceCopy]) -> list[After]:
    """To await a milestone that opens a sequence is also to await what that sequence does."""
    found = list(dict.fromkeys(wait for wait in waits if isinstance(wait, After)))
    for wait in found:  # it grows as it is read
        for copy in copies:
            if wait.awaited in copy.opening_milestones:
                found += [each for each in copy.after if isinstance(each, After) and each not in found]
    return found


@kernel
def _trace(
    critical: Mask,
    order: Ticks,
    done: Ticks,
    held_until: Ticks,
    held_by: Ticks,
    gives: Mask,
    is_first: Mask,
    awaited: Ticks,
    first_awaited: Ticks,
    met: Ticks,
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
                critical[run, activity - 1], freed = True, max(freed, done[run, activity - 1])
            for earlier in range(place - 1, -1, -1):
                other = order[run, earlier]
                if done[run, other] < freed:
                    break
                if done[run, other] > freed:
                    continue
                if column != NOT_HELD and gives[other, column]:
                    critical[run, other] = True
                for each in range(first_awaited[activity], first_awaited[activity + 1]):
                    if met[run, each] == freed and gives[other, awaited[each]]:
                        critical[run, other] = True

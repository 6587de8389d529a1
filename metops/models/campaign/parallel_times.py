"""When each activity of a batch of parallel runs began and was done, or the deadlock that stopped one."""

from collections.abc import Sequence
from functools import cache, cached_property

import numpy as np

from metops.core.clock import HOUR, NEVER
from metops.core.errors import KeyedError
from metops.core.text import listed
from metops.core.types import Mask, Ticks
from metops.models.campaign.requirements import NotBefore, Pool, SequenceCopy
from metops.petri.experiment import Batch
from metops.sequencing.events import Events, with_holds_ended
from metops.sequencing.outline import Moment, OutlineEntry

_CULPRITS_NAMED = 8


def events_by_sequence(batch: Batch, copies: list[SequenceCopy]) -> list[Events]:
    """Each one's own, with its activities counted from 0."""
    events, found = Events.read(batch.event_log, batch.ended), []
    for copy in copies:
        own = events.select(
            np.flatnonzero((events.activity >= copy.first) & (events.activity < copy.activities.stop))
        )
        found.append(with_holds_ended(own._replace(activity=own.activity - copy.first)))
    return found


class BatchTimes:
    """Arrays have a row for each run. What was not seen to happen is at `NEVER`.

    `ending` is what ends the project, if the study names it. `starts` is None for the run in perfect weather.
    """

    def __init__(
        self, batch: Batch, copies: list[SequenceCopy], ending: OutlineEntry | None, starts: Ticks | None
    ) -> None:
        self.events, self._copies, self._ending = events_by_sequence(batch, copies), copies, ending
        self.starts, self._is_perfect = np.zeros(1, np.int64) if starts is None else starts, starts is None
        self.begun, self.done = np.full((2, batch.ended.size, copies[-1].activities.stop), NEVER)
        for copy, events in zip(copies, self.events, strict=True):
            is_work, ends = events.work > 0, np.where(events.finished, events.end, NEVER)
            places = events.run * self.done.shape[1] + copy.first + events.activity
            self.begun.put(places[is_work], events.has_begun_at[is_work])
            for which in (is_work, copy.keeps_claims(events) & ~is_work):  # a breakdown puts off the end
                self.done.put(places[which], ends[which])

    @cached_property
    def finished(self) -> Mask:
        """With a column for each sequence."""
        return self.done[:, [copy.activities[-1] for copy in self._copies]] < NEVER

    @cached_property
    def end(self) -> Ticks:
        """Of the project."""
        return self.at([Moment.end_of(self._ending)])[:, 0] if self._ending else self.done.max(axis=1)

    def at(self, moments: Sequence[Moment]) -> Ticks:
        """With a column for each moment. The passes of copies count together, in the order in which they end."""

        @cache
        def pass_ends(entry: OutlineEntry) -> Ticks:
            ends = np.array(entry.ends)
            return np.sort(np.where(ends < 0, self.starts[:, None], self.done[:, ends]), axis=1)

        found = np.empty((self.starts.size, len(moments)), np.int64)
        for column, (entry, passes) in enumerate(moments):
            found[:, column] = (
                pass_ends(entry)[:, passes - 1] if passes else self.begun[:, entry.begins].min(axis=1)
            )
        return found

    def refuse_deadlock(self) -> None:
        copies = self._copies
        lasts = [events.select(np.flatnonzero(np.diff(events.run, append=-1))) for events in self.events]
        held = np.column_stack(
            [np.isin(last.hold, _endless_holds(copy)) for copy, last in zip(copies, lasts, strict=True)]
        )
        deadlocked = np.flatnonzero((held | self.finished).all(axis=1) & (self.end == NEVER))
        if not deadlocked.size:
            return
        run = deadlocked[0]
        stuck = {
            copy: last.select(run)
            for copy, last, is_held in zip(copies, lasts, held[run], strict=True)
            if is_held
        }
        required = {copy: copy.requirements[event.activity] for copy, event in stuck.items()}
        accounts = []
        for copy, event in list(stuck.items())[:_CULPRITS_NAMED]:
            wait, schedule = copy.waits[event.hold - copy.first_wait], copy.schedule
            holders = [
                f"'{other.name}'" for other in stuck if isinstance(wait, Pool) and required[other].held[wait]
            ]
            held_by = f", held by {listed(holders)}" if holders else ""
            task = schedule.task_names[schedule.activities[event.activity].task]
            accounts.append(f"'{copy.name}' waits at '{task}' for {wait}{held_by}")
        if len(stuck) > _CULPRITS_NAMED:
            accounts.append("and others wait too")
        since = max(
            (last.ready if is_held else last.end)[run] for last, is_held in zip(lasts, held[run], strict=True)
        )
        start = self.starts[run]
        which = "in perfect weather" if self._is_perfect else f"from {start.astype('M8[ms]').astype('M8[m]')}"
        raise KeyedError(
            f"deadlock after {(since - start) / HOUR:,.6g} h of the run {which}: {'; '.join(accounts)}.",
            "Claim resources together or in the same order everywhere, break the circle of 'after', or provide more.",
            key=next(iter(required.values())).key,
        )


def _endless_holds(copy: SequenceCopy) -> list[int]:
    """Those that only another sequence can end."""
    return [hold for hold, wait in enumerate(copy.waits, copy.first_wait) if not isinstance(wait, NotBefore)]

"""What the events of parallel runs add up to: each sequence's account, the use of resources, and the schedule."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from metops.core.clock import NEVER
from metops.core.types import Ticks
from metops.models.campaign.critical_path import NOT_HELD, Links
from metops.models.campaign.parallel_times import BatchTimes
from metops.models.campaign.requirements import Pool, SequenceCopy
from metops.petri.experiment import Batch
from metops.sequencing.accounting import Account, Accountant
from metops.sequencing.events import Events
from metops.sequencing.losses import LossBasis, Losses
from metops.sequencing.outline import Moment, OutlineEntry


class Outcome:
    """Arrays have a row for each run, and a column for each sequence, priced resource or moment. Times are in ticks."""

    def __init__(self, runs: int, sequences: int, priced: int, moments: int) -> None:
        # Until a sequence ends, or until its run ended or was censored before that.
        self.elapsed = np.zeros((runs, sequences), np.int64)
        self.not_begun = np.zeros((runs, sequences), np.int64)  # the part of that before it began
        self.finished = np.zeros((runs, sequences), bool)  # whether it did all its work
        self.worked = np.zeros((runs, sequences), np.int64)  # found only if it can be cut short
        self.cost = np.zeros((runs, sequences))
        self.worst_sea = np.zeros((runs, sequences))  # the highest Hs that it waited in
        self.hired = np.zeros((runs, priced), np.int64)  # until the last use ends, or as far as was seen
        self.ended = np.zeros(runs, bool)  # whether the project's end was seen
        self.paid_until = np.zeros(runs, np.int64)  # until nothing more is paid for, or as far as was seen
        self.settled = np.ones(runs, bool)  # whether it got that far
        self.moments = np.zeros((runs, moments), np.int64)  # when each was reached, or `NEVER`
        self.losses = [Losses() for _ in range(sequences)]
        self.in_use = Counter[Pool]()  # the time for which each is kept, times how many, over all runs
        # By place in the outline: how many runs, and how many passes in all runs, have it on the critical path.
        self.critical_runs, self.critical_passes = Counter[int](), Counter[int]()

    def put(self, first_run: int, part: "Outcome") -> None:
        for name, held in vars(self).items():
            if isinstance(held, np.ndarray):
                held[first_run : first_run + len(part.elapsed)] = getattr(part, name)
            elif isinstance(held, Counter):
                held.update(getattr(part, name))
        for losses, more in zip(self.losses, part.losses, strict=True):
            losses.add(more)


@dataclass(frozen=True, eq=False)
class BatchAccountant:
    """Digests a batch of the runs from `starts`. Without a `basis` it finds only times and costs."""

    copies: list[SequenceCopy]
    accountants: list[Accountant]
    outline: list[OutlineEntry]
    ending: OutlineEntry | None
    priced: list[Pool]
    starts: Ticks
    moments: Sequence[Moment]
    basis: LossBasis | None

    def empty(self, runs: int) -> Outcome:
        return Outcome(runs, len(self.copies), len(self.priced), len(self.moments))

    def __call__(self, batch: Batch) -> Outcome:
        starts = self.starts[batch.first : batch.first + batch.ended.size]
        times, outcome = BatchTimes(batch, self.copies, self.ending, starts), self.empty(starts.size)
        times.refuse_deadlock()
        outcome.ended, outcome.finished = times.end < NEVER, times.finished
        for index, (copy, events) in enumerate(zip(self.copies, times.events, strict=True)):
            self._enter_sequence(index, events, starts, outcome)
            self._enter_payments(index, events, times, outcome)
            if self.basis:
                self._enter_resources(copy, events, outcome)
        outcome.settled |= outcome.ended
        outcome.moments = times.at(self.moments)
        if self.basis:
            self._enter_critical_path(times, outcome)
        return outcome

    def _enter_sequence(self, index: int, events: Events, starts: Ticks, outcome: Outcome) -> None:
        accountant, account = self.accountants[index], Account(starts.size)
        basis = self.basis._replace(starts=starts, ended=outcome.ended) if self.basis else None
        for part in accountant.in_parts(events):
            accountant.enter(part, account, outcome.losses[index], basis)
            if self.ending and basis:
                np.add.at(outcome.worked[:, index], part.run, accountant.work_done(part))
        outcome.elapsed[:, index], outcome.cost[:, index] = account.elapsed, account.cost
        outcome.worst_sea[:, index] = account.worst_sea
        if self.copies[index].after:
            np.add.at(outcome.not_begun[:, index], events.run, accountant.time_not_begun(events))

    def _enter_resources(self, copy: SequenceCopy, events: Events, outcome: Outcome) -> None:
        elapsed, size = events.end - events.ready, len(copy.activities)
        spent, busy = (
            np.bincount(events.activity, times, size)
            for times in (elapsed, elapsed * copy.keeps_claims(events))
        )
        for activity in np.flatnonzero(spent):
            required = copy.requirements[activity]
            outcome.in_use.update({pool: amount * spent[activity] for pool, amount in required.held.items()})
            outcome.in_use.update({pool: amount * busy[activity] for pool, amount in required.claims.items()})

    def _enter_payments(self, index: int, events: Events, times: BatchTimes, outcome: Outcome) -> None:
        """How long each priced resource is hired, and how long the sequence adds to any cost."""
        copy, paid_activities = self.copies[index], self.accountants[index].paid_activities
        elapsed = events.end - times.starts[events.run]
        for column, pool in enumerate(self.priced):
            if uses := [number for number, each in enumerate(copy.requirements, 1) if each.returns[pool]]:
                np.maximum.at(outcome.hired[:, column], events.run, elapsed * (events.activity < uses[-1]))
                paid_activities = max(paid_activities, uses[-1])
        if paid_activities:
            np.maximum.at(outcome.paid_until, events.run, elapsed * (events.activity < paid_activities))
            outcome.settled &= times.done[:, copy.first + paid_activities - 1] < NEVER

    @cached_property
    def _links(self) -> Links:
        return Links(self.copies, self.outline)

    def _enter_critical_path(self, times: BatchTimes, outcome: Outcome) -> None:
        held_until, held_by = np.zeros_like(times.done), np.full_like(times.done, NOT_HELD)
        for copy, events in zip(self.copies, times.events, strict=True):
            holds = events.select(
                np.flatnonzero(~copy.keeps_claims(events) & (events.hold > 0) & (events.end > events.ready))
            )
            # Of the holds of an activity, only the last decides when it can begin.
            holds = holds.select(
                (np.diff(holds.run, append=-1) != 0) | (np.diff(holds.activity, append=-1) != 0)
            )
            # A break only puts off the turn that the activity before it gave.
            columns = np.array([NOT_HELD] * copy.first_wait + [*map(self._links.column_of, copy.waits)])
            held_until[holds.run, copy.first + holds.activity] = holds.end
            held_by[holds.run, copy.first + holds.activity] = columns[holds.hold]
        critical = np.zeros(times.done.shape, bool)
        last = [copy.activities[-1] for copy in self.copies]
        if self.ending:
            last = [activity for activity in self.ending.ends if activity >= 0]
        critical[:, last] = (times.done[:, last] == times.end[:, None]) & (times.end[:, None] < NEVER)
        self._links.trace(critical, times, held_until, held_by)
        so_far = np.pad(np.cumsum(critical, axis=1, dtype=np.int32), ((0, 0), (1, 0)))
        for place, entry in enumerate(self.outline):
            if entry.begins:  # a milestone has no work
                is_on_it = so_far[:, np.add(entry.ends, 1)] > so_far[:, entry.begins]
                outcome.critical_runs[place] = int(is_on_it.any(axis=1).sum())
                outcome.critical_passes[place] = int(is_on_it.sum())

"""What the events of parallel runs add up to: each sequence's account, the use of resources, or a deadlock."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from metops.core.clock import HOUR
from metops.core.errors import KeyedError
from metops.core.text import listed
from metops.core.types import Floats, Mask, Ticks
from metops.models.campaign.requirements import Pool, SequenceCopy
from metops.petri.experiment import Batch
from metops.sequencing.accounting import Account, Accountant, Losses
from metops.sequencing.event_weights import EventWeights
from metops.sequencing.events import Events, with_holds_ended

_CULPRITS_NAMED = 8


@dataclass(eq=False)
class Outcome:
    """Arrays have a row for each run, and a column for each sequence or each priced resource. Times are in ticks."""

    elapsed: Ticks  # until the end, or until the run was censored
    finished: Mask
    cost: Floats
    hired: Ticks  # until the last use ends, or until the run was censored before that
    paid_until: (
        Ticks  # one for each run: until nothing more is paid for, or until it was censored before that
    )
    settled: Mask  # one for each run: whether it got that far
    losses: list[Losses]  # of each sequence
    in_use: Counter[Pool]  # the time for which each is kept, times how many, over all runs

    @classmethod
    def empty(cls, runs: int, sequences: int, priced: int) -> "Outcome":
        elapsed, finished, cost = (np.zeros((runs, sequences), kind) for kind in (np.int64, bool, float))
        losses = [Losses() for _ in range(sequences)]
        hired, paid_until = np.zeros((runs, priced), np.int64), np.zeros(runs, np.int64)
        return cls(elapsed, finished, cost, hired, paid_until, np.ones(runs, bool), losses, Counter())

    def put(self, first_run: int, part: "Outcome") -> None:
        rows = slice(first_run, first_run + len(part.elapsed))
        self.elapsed[rows], self.finished[rows] = part.elapsed, part.finished
        self.cost[rows], self.hired[rows] = part.cost, part.hired
        self.paid_until[rows], self.settled[rows] = part.paid_until, part.settled
        for losses, more in zip(self.losses, part.losses, strict=True):
            losses.add(more)
        self.in_use.update(part.in_use)


def events_by_sequence(batch: Batch, copies: list[SequenceCopy]) -> list[Events]:
    """Each one's own, with its activities counted from 0."""
    events, found = Events.read(batch.event_log, batch.ended), []
    for copy in copies:
        own = events.select(
            np.flatnonzero((events.activity >= copy.first) & (events.activity < copy.activities.stop))
        )
        found.append(with_holds_ended(own._replace(activity=own.activity - copy.first)))
    return found


def last_of_each_run(events: Events) -> Events:
    return events.select(np.flatnonzero(np.diff(events.run, append=-1)))


def _completes(events: Events, activities: int) -> Mask:
    """Whether each event ends the last of so many activities."""
    return events.finished & (events.work > 0) & (events.activity == activities - 1)


def _ends_its_sequence(events: Events, copy: SequenceCopy) -> Mask:
    return _completes(events, len(copy.activities))


@dataclass(frozen=True, eq=False)
class BatchAccountant:
    """Digests a batch of the runs from `starts`."""

    copies: list[SequenceCopy]
    accountants: list[Accountant]
    starts: Ticks
    priced: list[Pool]
    weights: EventWeights | None

    def __call__(self, batch: Batch) -> Outcome:
        starts, parts = (
            self.starts[batch.first : batch.first + batch.ended.size],
            events_by_sequence(batch, self.copies),
        )
        lasts = list(map(last_of_each_run, parts))
        refuse_deadlock(self.copies, lasts, starts)
        outcome = Outcome.empty(starts.size, len(self.copies), len(self.priced))
        for index, (copy, accountant, events) in enumerate(
            zip(self.copies, self.accountants, parts, strict=True)
        ):
            account = Account(starts.size)
            for part in accountant.in_parts(events):
                look_ahead = accountant.step_of(part).look_ahead
                weights = self.weights.of_events(part, starts, look_ahead) if self.weights else None
                accountant.enter(part, account, outcome.losses[index], weights)
            outcome.elapsed[:, index], outcome.cost[:, index] = account.elapsed, account.cost
            outcome.finished[:, index] = _ends_its_sequence(lasts[index], copy)
            self._enter_resources(copy, events, outcome)
            self._enter_payments(copy, accountant.paid_activities, events, starts, outcome)
        return outcome

    def _enter_resources(self, copy: SequenceCopy, events: Events, outcome: Outcome) -> None:
        elapsed, size = events.end - events.ready, len(copy.activities)
        spent, busy = (
            np.bincount(events.activity, times, size) for times in (elapsed, elapsed * (events.work > 0))
        )
        for activity in np.flatnonzero(spent):
            required = copy.requirements[activity]
            outcome.in_use.update({pool: amount * spent[activity] for pool, amount in required.held.items()})
            outcome.in_use.update({pool: amount * busy[activity] for pool, amount in required.claims.items()})

    def _enter_payments(
        self, copy: SequenceCopy, paid_activities: int, events: Events, starts: Ticks, outcome: Outcome
    ) -> None:
        """How long each priced resource is hired, and how long the sequence adds to any cost."""
        elapsed = events.end - starts[events.run]
        for column, pool in enumerate(self.priced):
            if uses := [number for number, each in enumerate(copy.requirements, 1) if each.returns[pool]]:
                np.maximum.at(outcome.hired[:, column], events.run, elapsed * (events.activity < uses[-1]))
                paid_activities = max(paid_activities, uses[-1])
        if paid_activities:
            np.maximum.at(outcome.paid_until, events.run, elapsed * (events.activity < paid_activities))
            outcome.settled &= np.bincount(events.run, _completes(events, paid_activities), starts.size) > 0


def refuse_deadlock(copies: list[SequenceCopy], lasts: list[Events], starts: Ticks | None) -> None:
    """`lasts` has each sequence's last event of each run. `starts` is None for the run in perfect weather."""
    held = np.array([last.hold > 0 for last in lasts])
    finished = np.array(list(map(_ends_its_sequence, lasts, copies)))
    deadlocked = np.flatnonzero((held | finished).all(axis=0) & held.any(axis=0))
    if not deadlocked.size:
        return
    run = deadlocked[0]
    stuck = {copy: last.select(run) for copy, last in zip(copies, lasts, strict=True) if last.hold[run]}
    required = {copy: copy.requirements[event.activity] for copy, event in stuck.items()}
    accounts = []
    for copy, event in list(stuck.items())[:_CULPRITS_NAMED]:
        wait, schedule = copy.holds[event.hold - 1], copy.schedule
        holders = [
            f"'{other.name}'" for other in stuck if isinstance(wait, Pool) and required[other].held[wait]
        ]
        held_by = f", held by {listed(holders)}" if holders else ""
        task = schedule.task_names[schedule.activities[event.activity].task]
        accounts.append(f"'{copy.name}' waits at '{task}' for {wait}{held_by}")
    if len(stuck) > _CULPRITS_NAMED:
        accounts.append("and others wait too")
    since = max(last.ready[run] if last.hold[run] else last.end[run] for last in lasts)
    which = "in perfect weather"
    if starts is not None:
        since, which = since - starts[run], f"from {starts[run].astype('M8[ms]').astype('M8[m]')}"
    raise KeyedError(
        f"deadlock after {since / HOUR:,.6g} h of the run {which}: {'; '.join(accounts)}.",
        "Claim resources together or in the same order everywhere, break the circle of 'after', or provide more.",
        key=next(iter(required.values())).key,
    )

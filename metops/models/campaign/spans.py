"""A batch's log becomes the spans of time that each sequence spent in each stage, or an account of a deadlock."""

from typing import NamedTuple

import numpy as np

from metops.core.clock import HOUR
from metops.core.errors import KeyedError
from metops.core.text import listed
from metops.core.types import Ticks
from metops.models.campaign.itinerary import Pool
from metops.models.campaign.net_builder import FIRST_WAIT, Line, stage_count
from metops.petri.experiment import Batch

_CULPRITS_NAMED = 8


class Spans(NamedTuple):
    """Of one line, in order of run and time. Past its last leg, a line is finished."""

    run: Ticks  # within the batch
    position: Ticks
    stage: Ticks
    start: Ticks
    end: Ticks

    def select(self, which: np.ndarray) -> "Spans":
        return Spans(*(column[which] for column in self))

    def last_of_each_run(self) -> "Spans":
        return self.select(np.flatnonzero(np.diff(self.run, append=-1)))


def spans_of(batch: Batch, lines: list[Line]) -> list[Spans]:
    stages, found = stage_count(lines), []
    what = np.ascontiguousarray(batch.log["what"])
    runs = np.repeat(np.arange(batch.ended.size), np.diff(batch.log_ends, prepend=0))
    for index in range(len(lines)):
        own = np.flatnonzero(what == index)
        run, start = runs[own], batch.log["time"][own]
        end = np.roll(start, -1)
        end[np.flatnonzero(np.diff(run, append=-1))] = batch.ended
        position, stage = np.divmod(batch.log["value"][own].astype(np.int64), stages)
        found.append(Spans(run, position, stage, start, end))
    return found


def refuse_deadlock(lines: list[Line], lasts: list[Spans], starts: Ticks | None) -> None:
    """`lasts` has each line's last span of each run. `starts` is None for the run in perfect weather."""
    blocked = np.array([last.stage >= FIRST_WAIT for last in lasts])
    finished = np.array(
        [last.position == len(line.itinerary.legs) for line, last in zip(lines, lasts, strict=True)]
    )
    for run in np.flatnonzero((blocked | finished).all(axis=0) & blocked.any(axis=0))[:1]:
        stuck = [
            (line, line.itinerary.legs[last.position[run]], last.stage[run] - FIRST_WAIT)
            for line, last, is_blocked in zip(lines, lasts, blocked[:, run], strict=True)
            if is_blocked
        ]
        accounts = []
        for line, leg, stage in stuck[:_CULPRITS_NAMED]:
            wait = leg.waits[stage]
            holders = [
                f"'{other.name}'" for other, its, _ in stuck if isinstance(wait, Pool) and its.held[wait]
            ]
            held = f", held by {listed(holders)}" if holders else ""
            accounts.append(
                f"'{line.name}' waits at '{line.itinerary.task_names[leg.owner]}' for {wait}{held}"
            )
        hours = (max(last.start[run] for last in lasts) - (0 if starts is None else starts[run])) / HOUR
        which = (
            "in perfect weather"
            if starts is None
            else f"from {np.datetime64(int(starts[run]), 'ms').astype('M8[m]')}"
        )
        raise KeyedError(
            f"deadlock after {hours:,.6g} h of the run {which}: {'; '.join(accounts)}"
            f"{'; and others wait too' * (len(stuck) > _CULPRITS_NAMED)}.",
            "Claim resources together or in the same order everywhere, break the circle of 'after', or provide more.",
            key=stuck[0][1].key,
        )

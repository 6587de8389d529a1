"""Why a step waited. Each instant is shared equally among the limits that fail at it."""

from typing import NamedTuple

import numpy as np

from metops.core.clock import NEVER
from metops.core.intervals import Intervals
from metops.core.types import Floats, Ticks
from metops.forecasts.trend import Foreseen
from metops.sequencing.steps import Blocker, Step
from metops.weather.limits import Limit


class Cause(NamedTuple):
    name: str  # the limit as written, or one of the four below
    group: str  # its variable, so that limits at different levels can be added up


TOO_SHORT = Cause("calm too short", "calm too short")
RESTART_DELAY = Cause("restart delay", "restart delay")
SLOW_WORK = Cause("slow working", "slow working")
FAILED_START = Cause("failed start", "failed start")


class WaitingTally:
    """The time that runs spent waiting in one step, on a timeline cut wherever its causes change."""

    def __init__(self, step: Step) -> None:
        self._step = step
        sets = [*step.blocked.values(), step.full_sessions]
        edges = [edge for stretches in sets for edge in (stretches.start, stretches.end)]
        cuts = np.unique(np.concatenate([np.array([-NEVER, NEVER]), *edges]))
        self._pieces = Intervals(cuts[:-1], cuts[1:])
        self._waited = np.zeros(len(self._pieces))

    def add_first_wait(self, start: Ticks, end: Ticks) -> None:
        self._waited += self._time_in_each_piece(start, end)

    def add_stops(self, start: Ticks, end: Ticks) -> None:
        """Between its first stop and its last restart, a run works in every full session."""
        self._waited += self._time_in_each_piece(start, end) * ~self._step.full_sessions.contains(
            self._pieces.start
        )

    def _time_in_each_piece(self, start: Ticks, end: Ticks) -> Floats:
        pieces, real = self._pieces, end > start
        inside, unspent = np.zeros(len(pieces)), np.zeros(len(pieces))
        for times, sign in ((start[real], 1), (end[real], -1)):
            piece = pieces.locate(times)
            inside += sign * np.bincount(piece, minlength=len(pieces))
            # The first piece has no useful beginning, so measure from its end like all but the last.
            edge = np.where(pieces.end[piece] < NEVER, pieces.end[piece], pieces.start[piece])
            unspent += sign * np.bincount(piece, edge - times, len(pieces))
        throughout = np.cumsum(inside) - inside
        return throughout * np.append(pieces.lengths[:-1], 0) + unspent

    def by_blocker(self) -> dict[Blocker | None, float]:
        """Ticks of waiting for each limit, and under None those with no limit failing.

        A start limit is a cause only where the working limits hold.
        """
        blockers = list(self._step.blocked)
        failing = np.zeros((len(blockers), len(self._pieces)), bool)
        for row, stretches in zip(failing, self._step.blocked.values(), strict=True):
            row[:] = stretches.contains(self._pieces.start)
        to_start = np.array([blocker.to_start for blocker in blockers], bool)
        failing[to_start] &= ~failing[~to_start].any(axis=0)
        count = failing.sum(axis=0)
        shared = failing @ (self._waited / np.maximum(count, 1))
        return {
            **dict(zip(blockers, shared.tolist(), strict=True)),
            None: float(self._waited[count == 0].sum()),
        }


def variable_of(limit: Limit) -> str:
    """A limit on the calendar has none, and stands for itself."""
    return str(limit.variables[0]) if limit.variables else str(limit)


def cause_of(blocker: Blocker | None, waiting_task: int, names: list[str]) -> Cause:
    if blocker is None:
        return TOO_SHORT
    name = str(blocker.limit)
    group = variable_of(blocker.limit)
    if isinstance(blocker.limit, Foreseen):
        group = "forecast"
    elif blocker.to_start:
        name += " to start"
    return Cause(name if blocker.owner == waiting_task else f"{name} ({names[blocker.owner]})", group)

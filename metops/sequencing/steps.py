"""A step: the sets of time that decide when an activity can begin and go on."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from metops.core.clock import NEVER
from metops.core.intervals import Intervals
from metops.core.types import Ticks
from metops.sequencing.work_rate import (
    FULL_SPEED,
    WorkClock,
)
from metops.weather.limits import Limit

ALWAYS = Intervals.between(-NEVER, NEVER)
NO_TIME = Intervals.between(0, 0)


class Blocker(NamedTuple):
    """A limit that a step can be waiting for."""

    limit: Limit
    task: int  # the one that has the limit; in a linked group, not always the one that waits
    to_start: bool = False
    lacks_room: bool = False  # a limit on the calendar holds, but will end before the work could


@dataclass(frozen=True, eq=False)
class Step:
    """The passes of a task share one, unless the decision to begin depends on the duration that each has."""

    task: int  # its place among the tasks as written
    clock: WorkClock = FULL_SPEED
    openings: Intervals = ALWAYS  # the instants at which it may first begin
    # Where the duration is known only at run time: the end of the calm that each opening lies in.
    # The sequencer then has yet to check that the work fits.
    calm_ends: Ticks | None = None
    contingency: float = 0  # a share of the work, which must then fit too
    look_ahead: int = 0  # how much calm it needs in order to begin
    blocked: dict[Blocker, Intervals] = field(default_factory=dict)
    # Of each calm, the part from the first instant at which an interruptible task may begin again.
    sessions: Intervals = NO_TIME
    min_window: int = 0  # the least calm that is worth a first beginning, unless it finishes the task
    restart_delay: int = 0
    stop_delay: int = 0
    loses_work: bool = False  # whether a session yields nothing unless it finishes the task
    # A later leg of an interruptible voyage does not wait to begin, and its `openings` are its calms.
    continues: bool = False
    closures: Intervals = NO_TIME  # in which the vessel is away for shelter

    @property
    def depends_on_weather(self) -> bool:
        return bool(self.blocked) or self.clock is not FULL_SPEED

    @property
    def shortest_session(self) -> int:
        """Where stopping takes time, nobody begins again without time to do some work."""
        return max(self.min_window, self.restart_delay + self.stop_delay + 1 if self.stop_delay else 0)

    @cached_property
    def full_sessions(self) -> Intervals:
        """The sessions that are taken even when they do not finish the task."""
        return self.sessions.at_least(self.shortest_session) if self.shortest_session else self.sessions

    @cached_property
    def restart_delays(self) -> Intervals:
        sessions = self.full_sessions
        return Intervals.of(sessions.start, (sessions.start + self.restart_delay).clip(max=sessions.end))

    @cached_property
    def stop_delays(self) -> Intervals:
        return Intervals.of(self.full_sessions.end - self.stop_delay, self.full_sessions.end)

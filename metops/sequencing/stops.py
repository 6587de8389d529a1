"""What happened in events between their first stop and their last restart, which the log leaves to be worked out."""

import numpy as np

from metops.core.intervals import Intervals
from metops.core.types import Ticks
from metops.sequencing.events import Events
from metops.sequencing.steps import Step


def between_stops(stretches: Intervals, events: Events) -> Ticks:
    return stretches.time_before(events.resume) - stretches.time_before(events.stop)


def restart_time(step: Step, events: Events) -> Ticks | int:
    if not step.restart_delay:
        return 0
    return between_stops(step.restart_delays, events) + np.minimum(
        events.end - events.resume, step.restart_delay
    )


def failing_until(step: Step, events: Events) -> Ticks:
    """The work between `begin` and this time was lost. An attempt that a gap cuts short has not failed."""
    last_chance = np.minimum(
        step.sessions.closed.start[step.sessions.locate(events.resume - 1)], events.resume
    )
    return np.where((events.stop < events.resume) & step.loses_work, last_chance, events.begin)


def failed_attempts(step: Step, events: Events) -> tuple[Ticks | int, Ticks | int]:
    """How many there were, and the time that was worked in vain."""
    if not step.loses_work:
        return 0, 0
    sessions, begin, until = step.sessions, events.begin, failing_until(step, events)
    return sessions.locate(until) - sessions.locate(begin), sessions.time_before(
        until
    ) - sessions.time_before(begin)


def stop_count(step: Step, events: Events) -> Ticks | int:
    """How often work that keeps its progress was stopped. A gap is no stop."""
    if step.loses_work or not step.sessions:
        return 0
    counts, stopped = np.zeros_like(events.stop), np.flatnonzero(events.stop < events.resume)
    sessions = step.full_sessions
    counts[stopped] = 1 + sessions.locate(events.resume[stopped] - 1) - sessions.locate(events.stop[stopped])
    return counts

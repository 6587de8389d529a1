"""How much of the time that tasks lose is the weather's. The rest is the calendar's.

Each task is set beside itself in perfect weather, with only its limits on the calendar. The weather has what that
twin would not lose, and the time in which it fails while the calendar holds. In perfect weather it has nothing.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from typing import Any, NamedTuple

import numpy as np

from metops.core.clock import NEVER
from metops.core.compiled import inlined, signed
from metops.core.intervals import Intervals, seek
from metops.core.types import Floats, Ticks
from metops.sequencing.causes import stopped_by_weather
from metops.sequencing.events import Marks
from metops.sequencing.listing import ListedTask
from metops.sequencing.schedule import compile_schedule
from metops.sequencing.step_builder import build_steps
from metops.sequencing.steps import Step
from metops.sequencing.tasks import Entry, Milestone, Repeat, Task, children
from metops.sequencing.voyages import Voyage
from metops.sequencing.work_rate import rate_at
from metops.weather.calendar_limits import on_calendar
from metops.weather.study_weather import Weather

# An activity's phases: until it begins, until it first stops, until it last begins again, and until it ends.
_PHASES = 4
# A sequence's running totals, in ticks. A lull is a stretch in which the weather takes nothing.
WEATHER, WEATHER_BY_THE_END, WEATHER_BEFORE_LULL, _LULL, _LONGEST_LULL = range(5)
TOTALS = 5


class WeatherShares(NamedTuple):
    """For stretches of the record, the share of each instant that an activity loses to the weather."""

    ends: Ticks
    shares: Floats  # [stretch, phase]
    stretches: Ticks  # [activity, (first, last)]


def without_weather(entries: Sequence[Entry]) -> tuple[Entry, ...]:
    """The same work in perfect weather. Daylight, shifts, weekdays and seasons still hold it up."""
    return tuple(map(_without_weather, entries))


def twin_steps(entries: Sequence[Entry], weather: Weather) -> list[Step]:
    """One for each activity. Each pass takes its task's mean time, so that the room which it needs is known."""
    schedule = compile_schedule(without_weather(entries))
    activities = [
        each._replace(duration=schedule.usual_duration(each), distribution=None)
        for each in schedule.activities
    ]
    tasks = [
        _with_a_fixed_contingency(listed, activities[passes[0]].duration)
        for listed, passes in zip(schedule.tasks, schedule.passes_of, strict=True)
    ]
    return build_steps(replace(schedule, tasks=tasks, activities=activities), weather)


def _with_a_fixed_contingency(listed: ListedTask, work: int) -> ListedTask:
    contingency = timedelta(milliseconds=listed.task.reserve(work))
    return listed._replace(task=listed.task._with_unchecked({"contingency": contingency}))


def _without_weather(entry: Entry) -> Entry:
    if isinstance(entry, Milestone):
        return entry
    changes: dict[str, Any] = (
        {"shelter": None} if isinstance(entry, Repeat) else {"shelter": None, "forecast": None}
    )
    if isinstance(entry, Task):
        changes |= {
            "limits": on_calendar(entry.limits),
            "start_limits": on_calendar(entry.start_limits),
            "reduced_rate": tuple(slow for slow in entry.reduced_rate if on_calendar(slow.when) == slow.when),
        }
    else:
        key, members = children(entry)
        changes[key] = without_weather(members)
    if isinstance(entry, Voyage):
        changes["legs"] = tuple(
            leg._replace(task=_without_weather(leg.task), speed_inputs=()) for leg in entry.legs
        )
    return entry._with_unchecked(changes)


def pack_shares(steps: Sequence[Step], twins: Mapping[Step, Step]) -> WeatherShares:
    """`steps` has one for each activity, and `twins` the same in perfect weather for those that need shares."""
    ends, shares, stretches, size = [np.array([NEVER])], [np.zeros((1, _PHASES))], {}, 1
    for step, twin in twins.items():
        own_ends, own_shares = _weather_shares(step, twin)
        ends.append(own_ends)
        shares.append(own_shares)
        stretches[step] = size, size + own_ends.size - 1
        size += own_ends.size
    ranges = np.array([stretches.get(step, (0, 0)) for step in steps], np.int64).reshape(-1, 2)
    return WeatherShares(np.concatenate(ends), np.concatenate(shares), ranges)


def _weather_shares(step: Step, twin: Step) -> tuple[Ticks, Floats]:
    sessions = step.sessions
    restarts = Intervals.of(sessions.start, (sessions.start + step.restart_delay).clip(max=sessions.end))
    weathers_turn = twin.openings | stopped_by_weather(step)
    sets = (step.openings, weathers_turn, sessions, restarts, step.stop_delays)
    edges = [edge for each in sets for edge in (each.start, each.end)]
    cuts = np.unique(np.concatenate([step.clock.time, twin.clock.time, *edges]))
    times = cuts[:-1]
    allowed = weathers_turn.contains(times)
    # Where the work is known only at run time, it can also wait in an opening that is too short for it.
    waiting = allowed & ~(step.openings.contains(times) & (step.calm_ends is None))
    slowed = rate_at(twin.clock, times) - rate_at(step.clock, times)
    resumed = np.where(restarts.contains(times), _stopped_by_weather(step, twin, times), slowed)
    # Work that is begun on a wrong forecast is lost whole.
    stopped = np.where(step.full_sessions.contains(times), 1 if step.loses_work else resumed, allowed)
    if step.stop_delay:  # the time that stopping takes belongs to what ends the session
        stopping = step.stop_delays.contains(times)
        stopped[stopping] = twin.sessions.contains(step.stop_delays.end_of(times[stopping]))
    return cuts[1:], np.column_stack([waiting, slowed, stopped, resumed])


def _stopped_by_weather(step: Step, twin: Step, times: Ticks) -> np.ndarray:
    """Whether the calendar would have let the work go on from its last stop until each time."""
    stops = np.append(-NEVER, step.full_sessions.end)
    last_stop = stops[np.searchsorted(stops, times, "right") - 1]
    return twin.sessions.end_of(last_stop - 1) > times


@inlined
def _add_phase(
    table: WeatherShares, totals: Floats, activity: int, phase: int, time: int, until: int, end: int
) -> None:
    first, last = table.stretches[activity, 0], table.stretches[activity, 1]
    stretch = seek(table.ends, time, first, first, last)
    while time < until:
        reached, share = min(table.ends[stretch], until), table.shares[stretch, phase]
        totals[WEATHER] += share * (reached - time)
        totals[WEATHER_BY_THE_END] += share * max(min(reached, end) - time, 0)
        totals[_LULL] = 0 if share else totals[_LULL] + (reached - time)
        if totals[_LULL] > totals[_LONGEST_LULL]:
            totals[_LONGEST_LULL], totals[WEATHER_BEFORE_LULL] = totals[_LULL], totals[WEATHER]
        time, stretch = reached, stretch + 1


@inlined
def add_activity(
    table: WeatherShares, totals: Floats, activity: int, ready: int, marks: Marks, step: Any, end: int
) -> None:
    """Add one that is `ready` to a sequence's totals. Times are the record's, and the history stops at `end`."""
    for phase in range(_PHASES):
        ends_in_a_stop = phase == 1 and marks[1] < marks[3]
        in_vain = ends_in_a_stop and step.loses_work != 0
        until = marks[phase] - (step.stop_delay if ends_in_a_stop else 0)
        _add_phase(table, totals, activity, signed(phase + in_vain), ready, until, end)
        ready = until

"""Which task the record has no window for, and why."""

from collections.abc import Sequence

from metops.core.text import listed
from metops.persistence.windows import why_no_window
from metops.sequencing.schedule import Schedule
from metops.sequencing.steps import Step
from metops.weather.study_weather import Weather


def never_begins(schedule: Schedule, steps: Sequence[Step], weather: Weather, owner: str = "") -> str | None:
    """A sentence on the first task that can never begin, if there is one. `owner` is what the task is part of."""
    if (step := next((step for step in steps if not step.openings), None)) is None:
        return None
    of_owner = f" of '{owner}'" if owner else ""
    return f"Task '{schedule.task_names[step.task]}'{of_owner} {_obstacle(schedule, step, weather)}."


def _obstacle(schedule: Schedule, step: Step, weather: Weather) -> str:
    members = sorted({blocker.task for blocker in step.blocked} | {step.task})
    for index in members:
        member, subject = schedule.tasks[index], "can never begin"
        if index != step.task:
            subject = f"is linked to '{schedule.task_names[index]}', which {subject}"
        for number, leg in enumerate(member.legs, 1):
            needed = step.look_ahead if len(members) == len(member.legs) == 1 else leg.task.mean_duration
            where = f"on leg {number}, " if len(member.legs) > 1 else ""
            own = leg.limits_for(member.span)
            if leg.task.mode == "interruptible" and where:
                needed = 1
            for limits, length in ((own, needed), ((*own, *leg.task.start_limits), 1)):
                if not weather.calms(limits).with_room_for(length):
                    return f"{subject}: {where}{why_no_window(weather, limits, length)}"
    group = " with the tasks linked to it" if len(members) > 1 else ""
    reason = listed(dict.fromkeys(blocker.limit for blocker in step.blocked) or ["it is too long"])
    return f"can never begin: no time in the record suits it{group} ({reason})"

"""`run_operation`: a record and a list of tasks become a result."""

from collections.abc import Mapping, Sequence
from typing import Any

from metops.core.clock import format_duration, ticks
from metops.core.text import listed
from metops.models.campaign.foresight import foresight_statement, foresight_warnings
from metops.models.campaign.inputs import OperationInput
from metops.models.campaign.operation_result import OperationResult
from metops.models.campaign.replications import OperationRuns
from metops.models.weather import prepare_weather
from metops.persistence.checks import run_warnings
from metops.persistence.windows import why_no_window
from metops.records.read import RecordLike
from metops.sequencing.steps import Step
from metops.sequencing.tasks import Entry, bind_tasks, keyed_limits, listed_tasks, shortest_exposed

_CONVENTIONS = {
    "lost_time": "Lost time is elapsed time less the duration. An hour of waiting is shared equally among the "
    "limits that fail in it; if none fails, the calm was too short.",
}


def run_operation(
    record: RecordLike, tasks: Sequence[Entry | Mapping[str, Any]], **keys: Any
) -> OperationResult:
    """How long a sequence of tasks takes in the record's weather, and why.

    `tasks` holds `Task`, `Linked` and `Repeat` objects, or dictionaries with the same keys. The
    other `keys` are those of a study file: `starts`, `max_gap`, `within`, `day_rate`, `percentiles`,
    `confidence`, `seed`, `vessel`, `forecast` and so on.
    """
    return simulate(record, OperationInput.from_input({"tasks": tasks, **keys}))


def simulate(record: RecordLike, operation: OperationInput) -> OperationResult:
    entries = bind_tasks(operation.tasks, operation.fleet, forecast=operation.forecast)
    weather = prepare_weather(record, keyed_limits(list(listed_tasks(entries))), operation, operation.seed)
    runs = OperationRuns(entries, weather, operation.starts, operation.seed)
    starts = {"starts": f"The sequence is begun {operation.starts.rule}."}
    foresight = {"foresight": foresight_statement(runs.tasks, weather.step)}
    result = OperationResult(
        study=operation,
        weather=weather,
        _runs=runs,
        inputs=weather.inputs,
        conventions=starts
        | weather.conventions()
        | foresight
        | _CONVENTIONS
        | operation.statistics_conventions(),
        seed=operation.seed,
        warnings=[*weather.warnings(), *foresight_warnings(runs.tasks), *operation.rate_warnings()],
    )
    if weather.known and not runs.starts.size:
        result.warnings.append(f"Nothing was run: no start ({operation.starts}) falls in known weather.")
    elif weather.known and runs.censored.all():
        result.warnings.append(_why_no_run_finishes(runs, result.task_names))
    result.warnings += run_warnings(weather, result._elapsed, shortest_exposed(runs.tasks))
    return result


def _why_no_run_finishes(runs: OperationRuns, names: list[str]) -> str:
    # A task that can never begin is the one to mend, even if no run got as far as it.
    stuck = next((step for step in runs.sequence if not step.openings), None)
    stuck = stuck or next(passage.step for passage in runs.passages() if not passage.finished.any())
    return f"No run finishes, so the statistics are null. Task '{names[stuck.owner]}' {_obstacle(stuck, runs, names)}."


def _obstacle(step: Step, runs: OperationRuns, names: list[str]) -> str:
    weather = runs.weather
    owners = sorted({blocker.owner for blocker in step.blocked} | {step.owner})
    for owner in owners if not step.openings else ():
        member = runs.tasks[owner].task
        subject = (
            "can never begin"
            if owner == step.owner
            else f"is linked to '{names[owner]}', which can never begin"
        )
        needed = step.look_ahead if len(owners) == 1 else ticks(member.duration)
        own = runs.tasks[owner].limits
        for limits, length in ((own, needed), ((*own, *member.start_limits), 1)):
            if not weather.calms(limits).with_room_for(length):
                return f"{subject}: {why_no_window(weather, limits, length)}"
    limits_text = listed(dict.fromkeys(blocker.limit for blocker in step.blocked)) if step.blocked else ""
    if not step.openings:
        group = " with the tasks linked to it" if len(owners) > 1 else ""
        return f"can never begin: no time in the record suits it{group} ({limits_text or 'it is too long'})"
    within = f" within {limits_text}" if limits_text else ""
    return f"never gets its {format_duration(step.duration)}{within} before a gap or the end of the record"

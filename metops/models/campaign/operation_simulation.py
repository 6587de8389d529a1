"""A record and an operation become a result."""

from metops.core.clock import format_duration
from metops.core.text import listed
from metops.models.campaign.foresight import foresight_statement, foresight_warnings
from metops.models.campaign.inputs import OperationInput
from metops.models.campaign.operation_result import OperationResult
from metops.models.campaign.place_statements import (
    SEVERE_HS,
    exposure_warnings,
    place_conventions,
    speed_warnings,
)
from metops.models.campaign.plan_statements import contingency_warnings, plan_conventions, seed_warnings
from metops.models.campaign.replications import OperationRuns, SequenceInWeather
from metops.models.campaign.run_starts import RunStarts
from metops.models.campaign.starts import BackToBack
from metops.models.weather import prepare_weather
from metops.persistence.checks import run_warnings
from metops.records.read import RecordLike
from metops.sequencing.binding import Surroundings, bind_shelters, bind_tasks
from metops.sequencing.causes import ATTRIBUTION
from metops.sequencing.listing import keyed_limits, shortest_exposed
from metops.sequencing.obstacles import never_begins
from metops.sequencing.schedule import compile_schedule, streams_of

_RUNS_EXAMINED = 300  # for the warning on exposure, which even the quickest result has to wait for
_CONVENTIONS = {
    "lost_time": "Lost time is elapsed time less the duration. " + ATTRIBUTION,
}


def simulate(record: RecordLike, operation: OperationInput) -> OperationResult:
    around = Surroundings(operation.fleet, operation.geography, forecast=operation.forecast)
    entries = bind_tasks(operation.tasks, around)
    shelters = bind_shelters({("shelter",): operation.shelter}, operation.tasks, around)
    schedule = compile_schedule(entries, ("tasks",), streams_of(0, 0), operation.interruptions, shelters)
    weather = prepare_weather(record, keyed_limits(schedule.tasks), operation, operation.seed)
    rates = [operation.rates(each.task, operation) for each in schedule.tasks]
    sequence, rule = SequenceInWeather(schedule, weather, rates, operation.seed), operation.starts
    times = sequence.back_to_back() if isinstance(rule, BackToBack) else rule.times(weather)
    run_starts = RunStarts.of(
        rule, times, weather, operation.replications_for(times.size, schedule.is_random)
    )
    runs = OperationRuns(sequence, run_starts)
    starts = {"starts": f"The sequence is begun {rule.rule}."} | plan_conventions(operation, run_starts)
    foresight = {"foresight": foresight_statement(schedule.tasks, weather.coarsest_step)}
    result = OperationResult(
        study=operation,
        weather=weather,
        _runs=runs,
        _run_starts=run_starts,
        inputs=weather.inputs,
        conventions=starts
        | weather.conventions()
        | foresight
        | _CONVENTIONS
        | operation.statistics_conventions(weather.basis),
        seed=operation.seed,
        warnings=[
            *weather.warnings(),
            *foresight_warnings(schedule.tasks),
            *contingency_warnings(schedule.tasks),
            *operation.rate_warnings(),
        ],
    )
    if weather.known and not runs.starts.size:
        result.warnings.append(f"Nothing was run: no start ({operation.starts}) falls in known weather.")
    elif weather.known and runs.ends.censored.all():
        result.warnings.append(_why_no_run_finishes(runs))
    result.warnings += run_warnings(weather, result._elapsed, shortest_exposed(schedule.tasks))
    result.warnings += [*seed_warnings(result), *speed_warnings(schedule.tasks, weather)]
    result.conventions |= place_conventions([runs.accountant])
    if runs.accountant.exposure.highest_sea > SEVERE_HS:
        result.warnings += exposure_warnings(runs.worst_seas(_RUNS_EXAMINED))
    return result


def _why_no_run_finishes(runs: OperationRuns) -> str:
    # A task that can never begin is the one to mend, even if no run got as far as it.
    schedule, reason = runs.schedule, never_begins(runs.schedule, runs.steps, runs.weather)
    if reason is None:
        stuck = runs.first_never_finished()
        activity, limits = schedule.activities[stuck], [each.limit for each in runs.steps[stuck].blocked]
        within = f" within {listed(dict.fromkeys(limits))}" if limits else ""
        reason = (
            f"Task '{schedule.task_names[activity.task]}' never gets its {format_duration(activity.duration)}{within} "
            "before a gap or the end of the record."
        )
    return f"No run finishes, so the statistics are null. {reason}"

"""`run_parallel`: a record and some sequences become a result."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from metops.core.clock import HOUR
from metops.core.errors import KeyedError
from metops.core.progress import Progress, silent
from metops.core.text import listed
from metops.models.campaign.foresight import foresight_statement, foresight_warnings
from metops.models.campaign.itinerary import itineraries
from metops.models.campaign.net_builder import lines_of
from metops.models.campaign.parallel_inputs import ParallelInput
from metops.models.campaign.parallel_replications import Outcome, ParallelRuns, perfect_duration
from metops.models.campaign.parallel_result import ParallelResult
from metops.models.weather import prepare_weather
from metops.persistence.checks import run_warnings
from metops.records.read import RecordLike
from metops.sequencing.tasks import keyed_limits, shortest_exposed

_CONVENTIONS = {
    "sharing": "A task begins at the first instant at which its weather and all that it needs are there together. "
    "It claims nothing before then, and keeps what it claims until it ends. Rivals go by priority, then by who "
    "was ready first, then in the order written.",
    "lost_time": "A sequence's lost time is its elapsed time less its own work. A task waits for other tasks, "
    "stores and resources, in that order, and then for its weather.",
}


def run_parallel(
    record: RecordLike,
    sequences: Sequence[Mapping[str, Any]],
    *,
    scheduler: str | None = None,
    progress: Progress = silent,
    **keys: Any,
) -> ParallelResult:
    """How long sequences of tasks take when they run side by side, and what each waits for.

    `sequences` and the other `keys` are as in a `kind: parallel` study file: `resources`, `stores`,
    `starts`, `within`, `seed`, `vessels` and so on.
    """
    return simulate(record, ParallelInput.from_input({"sequences": sequences, **keys}), scheduler, progress)


def simulate(
    record: RecordLike, study: ParallelInput, scheduler: str | None, progress: Progress
) -> ParallelResult:
    plans = itineraries(study)
    lines, tasks = lines_of(study, plans), [task for plan in plans for task in plan.tasks]
    duration = perfect_duration(study, lines)
    weather = prepare_weather(record, keyed_limits(tasks), study, study.seed)
    runs = ParallelRuns(study, lines, weather)
    if not (starts := runs.starts(duration, progress)).size:
        raise KeyedError(
            f"no start ({study.starts}) falls in known weather.",
            "Run 'metops inspect' on the record, or change 'starts'.",
            key=("starts",) if weather.known else ("weather",),
        )
    outcome = runs.outcome(starts, scheduler, progress)
    stated = {"starts": f"The sequences are begun together {study.starts.rule}."} | weather.conventions()
    stated["foresight"] = foresight_statement(tasks, weather.step)
    result = ParallelResult(
        study=study,
        weather=weather,
        duration_hours=duration / HOUR,
        _runs=runs,
        _starts=starts,
        _outcome=outcome,
        inputs=weather.inputs,
        conventions=stated | _CONVENTIONS | study.statistics_conventions(),
        seed=study.seed,
        warnings=[*weather.warnings(), *foresight_warnings(tasks), *_why_no_run_finishes(runs, outcome)],
    )
    result.warnings += run_warnings(weather, result._elapsed, shortest_exposed(tasks))
    return result


def _why_no_run_finishes(runs: ParallelRuns, outcome: Outcome) -> Iterator[str]:
    if outcome.finished.all(axis=1).any():
        return
    reason = "Every run meets a gap or the end of the record first."
    for line in reversed(runs.lines):
        if stuck := next((step for step in runs.schedules[line.written].steps if not step.openings), None):
            limits = listed(dict.fromkeys(blocker.limit for blocker in stuck.blocked) or ["its length"])
            task = line.itinerary.task_names[stuck.owner]
            reason = f"Task '{task}' of '{line.name}' can never begin: the record has no window for {limits}."
    yield f"No run finishes, so the statistics are null. {reason}"

"""A record and parallel sequences become a result."""

from collections.abc import Iterator

from metops.core.clock import HOUR
from metops.core.errors import KeyedError
from metops.core.progress import Progress
from metops.core.text import percent_text
from metops.models.campaign.foresight import foresight_statement, foresight_warnings
from metops.models.campaign.parallel_accounting import Outcome
from metops.models.campaign.parallel_inputs import ParallelInput
from metops.models.campaign.parallel_replications import ParallelRuns
from metops.models.campaign.parallel_result import ParallelResult
from metops.models.campaign.place_statements import exposure_warnings, place_conventions, speed_warnings
from metops.models.campaign.plan_statements import contingency_warnings, plan_conventions, seed_warnings
from metops.models.campaign.planner import plan_project
from metops.models.campaign.requirements import NotBefore, Project
from metops.models.campaign.schedule_result import NEVER_REACHED
from metops.models.weather import prepare_weather
from metops.persistence.checks import run_warnings
from metops.records.read import RecordLike
from metops.sequencing.causes import ATTRIBUTION
from metops.sequencing.listing import keyed_limits, shortest_exposed
from metops.sequencing.obstacles import never_begins
from metops.sequencing.outline import Moment

_CONVENTIONS = {
    "sharing": "A task begins at the first instant at which its weather and all that it needs are there together. "
    "It claims nothing before then, and keeps what it claims until it ends. Rivals go by priority, then by who "
    "was ready first, then in the order written.",
    "critical_path": "The critical path leads back from a run's end through whatever last held each task up: the "
    "task before it, the work that it came after, or the task that freed its resource or store.",
    "lost_time": "A sequence's lost time is its time from when it begins, less its own work. A task waits for "
    "other tasks, stores and resources, in that order, and then for its limits. " + ATTRIBUTION,
}


def simulate(
    record: RecordLike, study: ParallelInput, scheduler: str | None, progress: Progress
) -> ParallelResult:
    project = plan_project(study)
    tasks = list({each.key: each for copy in project.copies for each in copy.schedule.tasks}.values())
    weather = prepare_weather(record, keyed_limits(tasks), study, study.seed)
    runs = ParallelRuns(study, project, weather)
    duration = runs.perfect_duration()
    if not (starts := runs.starts(duration, progress)).times.size:
        raise KeyedError(
            f"no start ({study.starts}) falls in known weather.",
            "Run 'metops inspect' on the record, or change 'starts'.",
            key=("starts",) if weather.known else ("weather",),
        )
    outcome = runs.outcome(
        starts, runs.first_moments(starts), starts.loss_basis(weather, duration), scheduler, progress
    )
    stated = {"starts": f"Runs begin {study.starts.rule}."} | plan_conventions(study, starts)
    if study.ends_with:
        stated["end"] = (
            f"The project ends with '{study.ends_with}'. Work that is then unfinished is left undone, and nothing "
            "more is paid."
        )
    stated |= weather.conventions()
    stated["foresight"] = foresight_statement(tasks, weather.coarsest_step)
    result = ParallelResult(
        study=study,
        weather=weather,
        duration_hours=duration / HOUR,
        _runs=runs,
        _run_starts=starts,
        _outcome=outcome,
        inputs=weather.inputs,
        conventions=stated | _CONVENTIONS | study.statistics_conventions(weather.basis),
        seed=study.seed,
        warnings=[
            *weather.warnings(),
            *foresight_warnings(tasks),
            *contingency_warnings(tasks),
            *_dates_already_past(project),
            *study.rate_warnings(),
            *_why_no_run_finishes(runs, outcome),
        ],
    )
    result.warnings += run_warnings(weather, result._elapsed, shortest_exposed(tasks))
    result.warnings += [*seed_warnings(result), *_milestones_cut_off(result), *speed_warnings(tasks, weather)]
    for copy, worst in zip(runs.copies, outcome.worst_sea.T, strict=True):
        result.warnings += exposure_warnings(worst, f"'{copy.name}'")
    result.conventions |= place_conventions(runs.accountants)
    return result


def _why_no_run_finishes(runs: ParallelRuns, outcome: Outcome) -> Iterator[str]:
    if outcome.ended.any():
        return
    stuck = (
        never_begins(copy.schedule, accountant.steps, runs.weather, copy.name)
        for copy, accountant in zip(runs.copies, runs.accountants, strict=True)
    )
    reason = next(filter(None, stuck), "Every run meets a gap or the end of the record first.")
    yield f"No run finishes, so the statistics are null. {reason}"


def _dates_already_past(project: Project) -> Iterator[str]:
    for wait in (wait for copy in project.copies for wait in copy.waits):
        if isinstance(wait, NotBefore) and wait.time < 0:
            yield f"The date {wait} in 'after' is before the start, so nothing waits for it. Check its year."


def _milestones_cut_off(result: ParallelResult) -> Iterator[str]:
    if not result.study.ends_with:
        return
    milestones = [entry for entry in result._outline if entry.type == "milestone"]
    for (moment,), ends in result._reach([*map(Moment.end_of, milestones)]):
        if share := (ends.elapsed >= NEVER_REACHED).mean():
            yield (
                f"In {percent_text(share)} of the runs, the project ends before the milestone '{moment.entry.name}' "
                "is reached. It then has no mean, and its percentiles count those runs as never reaching it."
            )

"""`kind: parallel`."""

from typing import Any

from metops.core.result import Result
from metops.models.campaign.parallel_inputs import ParallelInput
from metops.models.campaign.parallel_simulation import simulate
from metops.sequencing.tasks import listed_tasks
from metops.studies.context import Context
from metops.studies.vessels import with_rao_files
from metops.studies.weather import load_weather, split_off_weather

STUDY = ParallelInput


def run(data: dict[str, Any], context: Context) -> Result:
    source, settings = split_off_weather(data)
    study = with_rao_files(ParallelInput.from_input(settings), context)
    tasks = [listed.task for sequence in study.sequences for listed in listed_tasks(sequence.tasks)]
    record = load_weather(source, context, [limit for task in tasks for _, limit in task.keyed_limits()])
    return simulate(record, study, context.scheduler, context.progress)

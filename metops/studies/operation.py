"""`kind: operation`."""

from typing import Any

from metops.core.result import Result
from metops.models.campaign.inputs import OperationInput
from metops.models.campaign.operation_simulation import simulate
from metops.sequencing.tasks import listed_tasks
from metops.studies.context import Context
from metops.studies.vessels import with_rao_files
from metops.studies.weather import load_weather, split_off_weather

STUDY = OperationInput


def run(data: dict[str, Any], context: Context) -> Result:
    source, settings = split_off_weather(data)
    operation = with_rao_files(OperationInput.from_input(settings), context)
    limits = [limit for listed in listed_tasks(operation.tasks) for _, limit in listed.task.keyed_limits()]
    return simulate(load_weather(source, context, limits), operation)

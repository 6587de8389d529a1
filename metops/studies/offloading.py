"""`kind: offloading`."""

from typing import Any

from metops.core.result import Result
from metops.models.offloading.inputs import OffloadingInput
from metops.models.offloading.simulation import simulate
from metops.studies.context import Context
from metops.studies.vessels import with_rao_files
from metops.studies.weather import load_weather, split_off_weather

STUDY = OffloadingInput


def run(data: dict[str, Any], context: Context) -> Result:
    source, settings = split_off_weather(data)
    study = with_rao_files(OffloadingInput.from_input(settings), context)
    return simulate(load_weather(source, context, study.keyed_limits().values()), study)

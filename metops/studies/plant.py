"""`kind: plant`."""

from typing import Any

from metops.core.result import Result
from metops.models.plant.inputs import PlantInput
from metops.models.plant.model import PlantModel
from metops.models.plant.simulation import simulate
from metops.studies.context import Context
from metops.studies.vessels import with_rao_files
from metops.studies.weather import load_weather, split_off_weather

STUDY = PlantInput


def run(data: dict[str, Any], context: Context) -> Result:
    source, settings = split_off_weather(data) if "weather" in data else (None, data)
    model = PlantModel(with_rao_files(PlantInput.from_input(settings), context))
    record = source and load_weather(source, context, model.builder.limits.values())
    return simulate(model, record, context.scheduler, context.progress)

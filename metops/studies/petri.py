"""`kind: petri`."""

from typing import Any

from metops.core.result import Result
from metops.models.net.inputs import PetriNetInput
from metops.models.net.simulation import simulate
from metops.models.net.templates import expand_templates, placed_in_templates
from metops.studies.context import Context
from metops.studies.vessels import with_rao_files
from metops.studies.weather import load_weather, split_off_weather

STUDY = PetriNetInput
OTHER_KEYS = ["templates"]


def run(data: dict[str, Any], context: Context) -> Result:
    source, settings = split_off_weather(data) if "weather" in data else (None, data)
    settings, origins = expand_templates(settings)
    with placed_in_templates(origins):
        study = with_rao_files(PetriNetInput.from_input(settings), context)
        record = source and load_weather(source, context, study.keyed_limits().values())
        return simulate(study, record, context.scheduler, context.progress)

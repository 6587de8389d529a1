"""`kind: grouping`."""

from typing import Any

from metops.core.result import Result
from metops.models.grouping.inputs import GroupingInput
from metops.models.grouping.planning import plan_visits
from metops.studies.context import Context
from metops.studies.vessels import with_rao_files
from metops.studies.weather import load_weather, split_off_weather

STUDY = GroupingInput


def run(data: dict[str, Any], context: Context) -> Result:
    source, settings = split_off_weather(data) if "weather" in data else (None, data)
    study = with_rao_files(GroupingInput.from_input(settings), context)
    return plan_visits(study, source and load_weather(source, context, study.limits), context.progress)

"""`kind: spares`."""

from typing import Any

from metops.core.errors import KeyedError, NotOneSite
from metops.core.result import Result
from metops.models.spares.analysis import answer, check_weather
from metops.models.spares.closure import Closure, closure_of, map_options, typical_position
from metops.models.spares.inputs import SparesInput
from metops.studies.context import Context
from metops.studies.weather import WeatherSource, load_weather, split_off_weather

STUDY = SparesInput


def run(data: dict[str, Any], context: Context) -> Result:
    source, settings = split_off_weather(data) if "weather" in data else (None, data)
    study = SparesInput.from_input(settings)
    check_weather(study, given=source is not None)
    site = _closure(study, source, context) if source else None
    return answer(study, site, context.scheduler, context.progress)


def _closure(study: SparesInput, source: WeatherSource, context: Context) -> Closure:
    try:
        return closure_of(study, load_weather(source, context, study.limits))
    except NotOneSite:
        if source.is_generated:
            raise
    from metops.persistence.maps.mapping import map_windows

    for key in source.given(["scale", "step"]):
        remedy = "Take it out, or choose one point of the grid with 'at'."
        raise KeyedError(
            f"'{key}' applies to one site, and these files hold a grid.", remedy, key=("weather", key)
        )
    files = [context.find(name, ("weather", "files", index)) for index, name in enumerate(source.files)]
    options = map_options(study) | source.given(["columns", "units"])
    if (identity := repr((files, options))) not in context.maps:
        context.maps[identity] = map_windows(
            files, scheduler=context.scheduler, progress=context.progress, **options
        )
    grid = context.maps[identity]
    return closure_of(
        study, load_weather(source.model_copy(update={"at": typical_position(grid)}), context), grid
    )

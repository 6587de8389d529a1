"""The weather as a study meets it: with its vessels' variables, and the statement of its forecast rules."""

from collections.abc import Mapping
from functools import partial

from metops.core.files import fingerprint
from metops.core.nesting import every
from metops.core.types import Key
from metops.forecasts.alpha import Alpha
from metops.forecasts.alpha_tables import AlphaFile
from metops.forecasts.trend import Trend
from metops.records.read import RecordLike
from metops.sequencing.tasks import Task
from metops.vessels.fleet import VesselSettings
from metops.vessels.weather import VesselVariables
from metops.weather.caveats import PERFECT_FORESIGHT
from metops.weather.limits import Limit
from metops.weather.study_weather import Weather


def prepare_weather(
    record: RecordLike,
    limits: Mapping[Key, Limit],
    settings: VesselSettings,
    seed: int = 0,
    sites: Mapping[str, RecordLike] | None = None,
) -> Weather:
    """The limits may use derived variables, whose scatter `seed` draws, and be bound to any of `sites`."""
    vessels = partial(VesselVariables, fleet=settings.fleet, limits=limits, seed=seed)
    weather = Weather(record, limits, settings, sites, [vessels])
    tables = dict.fromkeys(table.path for table in every(settings, AlphaFile))
    weather.add_inputs(fingerprint(path) for path in tables if path.is_file())
    rules = [alpha.statement() for alpha in every(settings, Alpha)]
    rules += [trend.statement(weather.step) for trend in every(settings, Trend)]
    if rules:
        weather.assumptions["foresight"] = "\n".join(dict.fromkeys(rules))
    elif weather.values and every(settings, Task):
        weather.assumptions["foresight"] = PERFECT_FORESIGHT
    return weather

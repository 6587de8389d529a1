"""The weather as a study meets it."""

from collections.abc import Mapping

from metops.core.types import Key
from metops.records.read import RecordLike
from metops.vessels.fleet import VesselSettings
from metops.vessels.weather import VesselWeather
from metops.weather.limits import Limit


def prepare_weather(
    record: RecordLike, limits: Mapping[Key, Limit], settings: VesselSettings, seed: int = 0
) -> VesselWeather:
    """The limits may use derived variables. `seed` draws their scatter."""
    return VesselWeather(record, limits, settings, seed)

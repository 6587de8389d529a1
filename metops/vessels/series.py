"""`vessel_responses`: what a vessel does in each sample of a record."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import xarray as xr

from metops.core.errors import InputError
from metops.core.model import Seed
from metops.records.read import RecordLike
from metops.vessels.fleet import THE_VESSEL, VesselSettings
from metops.vessels.vessel import MOTION_VARIABLES
from metops.vessels.weather import VesselWeather
from metops.weather.limits import Threshold


class _Settings(VesselSettings):
    seed: Seed = 0


def vessel_responses(
    record: RecordLike,
    vessel: Mapping[str, Any],
    variables: str | Iterable[str] | None = None,
    **options: Any,
) -> xr.Dataset:
    """The record, with the vessel's variables added: `heave`, `roll`, `pitch`, `station_keeping`, its curves.

    `vessel` has the keys of a study's vessel, and the options are `sea`, `curves`, `max_gap` and `seed`.
    `variables` picks others, such as `heave_max`. Each has its `units` and a `description`. Doubts about
    the RAOs are issued as warnings, and also go into the results that are computed from the returned record.
    """
    settings = _Settings.from_input({"vessel": vessel, **options})
    if THE_VESSEL not in settings.fleet.by_name:
        raise InputError("no vessel is described.", "Give its keys, such as {'rao': 'raos.csv', ...}.")
    names = [variables] if isinstance(variables, str) else list(variables or _usual_variables(settings))
    wanted = {(name,): Threshold(variable=name, operator=">=", level=0) for name in names}
    weather = VesselWeather(record, wanted, settings, settings.seed)  # type: ignore[arg-type]
    doubts = [text for text in weather.warnings() if text not in weather.reading.warnings]
    for text in doubts:
        warnings.warn(text, stacklevel=2)
    added = {
        name: ("time", weather.values[name], _attributes(weather.units.get(name), weather.derived.get(name)))
        for name in names
    }
    notes = [f"{name.replace('_', ' ').capitalize()}: {text}" for name, text in weather.assumptions().items()]
    read = weather.reading
    reading = replace(read, inputs=weather.inputs, notes=read.notes + notes, warnings=read.warnings + doubts)
    return reading.attach(weather.record.assign(added))


def _attributes(units: str | None, description: str | None) -> dict[str, str]:
    return {name: text for name, text in (("units", units), ("description", description)) if text}


def _usual_variables(settings: VesselSettings) -> list[str]:
    vessel = settings.fleet.by_name[THE_VESSEL]
    motions = list(vessel.load_rao().amplitudes) if vessel.rao else []
    others = [name for name in vessel.variables if name in vessel.curves or name not in MOTION_VARIABLES]
    return list(dict.fromkeys([*motions, *others, *settings.curves]))

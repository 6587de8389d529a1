"""`vessel_responses`: what a vessel does in each sample of a record."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, Unpack

import xarray as xr

from metops.core.errors import InputError
from metops.core.fields import described
from metops.core.model import Seed
from metops.core.types import Key
from metops.records.read import RecordLike
from metops.vessels.curves import HsCurve
from metops.vessels.fleet import THE_VESSEL, VesselSettings
from metops.vessels.sea import Sea
from metops.vessels.vessel import MOTION_VARIABLES, Vessel
from metops.vessels.weather import VesselVariables
from metops.weather.limits import Limit, Threshold
from metops.weather.settings import WeatherKeywords
from metops.weather.sites import SiteWeather
from metops.weather.study_weather import Weather
from metops.weather.variables import Variable


class _ResponseSettings(VesselSettings):
    seed: Seed = described("The seed of the random scatter [-].", default=0)


class ResponseKeywords(WeatherKeywords, total=False):
    sea: Sea | dict[str, Any]
    curves: Mapping[str, HsCurve | dict[str, Any]]
    vessels: Mapping[str, Vessel | dict[str, Any]]
    seed: int


def vessel_responses(
    record: RecordLike,
    vessel: Vessel | Mapping[str, Any],
    variables: str | Iterable[str] | None = None,
    **options: Unpack[ResponseKeywords],
) -> xr.Dataset:
    """Add a vessel's motions, station keeping and curves to a record.

    Anything suspect in the RAOs is issued as a warning, and also goes into the results that are computed
    from the returned record.

    Parameters
    ----------
    record : path, xarray.Dataset or pandas.DataFrame
        The weather, in any form that `read_record` takes.
    vessel : Vessel or dict
        The vessel, with the keys that it has in a study.
    variables : str or list of str, optional
        The variables to add, such as `roll_max` or `heave_in_12h`. By default they are those of `heave`,
        `roll`, `pitch` and `station_keeping` that the vessel has, and all curves.
    **options
        `sea`, `curves`, `max_gap` and `seed`, as in a study.

    Returns
    -------
    xarray.Dataset
        The record with the variables added, each with its `units` and a `description`.

    Examples
    --------
    >>> import metops
    >>> record = metops.example_record().isel(time=slice(100))
    >>> vessel = metops.Vessel(curves={"heave": {"factor": 0.5}})
    >>> motions = metops.vessel_responses(record, vessel)
    >>> motions["heave"].attrs
    {'units': 'm', 'description': 'Taken as 0.5 × Hs.'}
    """
    settings = _ResponseSettings.from_input({"vessel": vessel, **options})
    if THE_VESSEL not in settings.fleet.by_name:
        raise InputError("no vessel is described.", "Give its keys, such as {'rao': 'raos.csv', ...}.")
    names = [variables] if isinstance(variables, str) else list(() if variables is None else variables)
    names = names or list(_usual_variables(settings))
    wanted: dict[Key, Limit] = {
        (name,): Threshold(variable=Variable.parse(name), operator=">=", level=0) for name in names
    }
    vessels = partial(VesselVariables, fleet=settings.fleet, limits=wanted, seed=settings.seed)
    weather = Weather(record, wanted, settings, providers=[vessels])
    site, read = weather.site, weather.site.reading
    found = [text for text in weather.warnings() if text not in read.warnings]
    for text in found:
        warnings.warn(text, stacklevel=2)
    added = {name: ("time", site.values[name], _attributes(site, name)) for name in names}
    notes = [f"{name.replace('_', ' ').capitalize()}: {text}" for name, text in weather.assumptions.items()]
    reading = replace(read, inputs=weather.inputs, notes=read.notes + notes, warnings=read.warnings + found)
    return reading.attach(site.record.assign(added))


def _attributes(site: SiteWeather, name: str) -> dict[str, str]:
    both = {"units": site.units, "description": site.descriptions}
    return {attribute: by_name[name] for attribute, by_name in both.items() if name in by_name}


def _usual_variables(settings: VesselSettings) -> list[str]:
    vessel = settings.fleet.by_name[THE_VESSEL]
    motions = list(vessel.load_rao().amplitudes) if vessel.rao else []
    others = [name for name in vessel.variables if name in vessel.curves or name not in MOTION_VARIABLES]
    return list(dict.fromkeys([*motions, *others, *settings.curves]))

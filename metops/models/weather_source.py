"""The `weather` of a study: files, or a generator."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Annotated, Any, Self

import xarray as xr
from pydantic import BeforeValidator, Field, model_validator

from metops.core.errors import InputError, KeyedError, error_path, suggest
from metops.core.fields import as_list
from metops.core.model import Number
from metops.core.text import listed
from metops.records.assemble import as_record
from metops.records.options import ReadOptions
from metops.records.read import read_record
from metops.records.record import Reading
from metops.studies.context import Context
from metops.synthesis.options import MOST_LEVELS, Generator
from metops.synthesis.weibull import HIGHEST_HS
from metops.weather.limits import Limit, hs_thresholds

_GENERATOR_KEYS = Generator.model_fields.keys() - {"step", "max_gap"}
_FileName = Annotated[str, Field(min_length=1)]  # an empty one would stand for the whole folder


class WeatherSource(ReadOptions, Generator):
    files: Annotated[tuple[_FileName, ...], BeforeValidator(as_list), Field(min_length=1)] = ()
    scale: dict[str, Annotated[Number, Field(gt=0, le=1e6)]] = {}  # noqa: RUF012

    @property
    def is_generated(self) -> bool:
        return not _GENERATOR_KEYS.isdisjoint(self.model_fields_set)

    def given(self, keys: Iterable[str]) -> dict[str, Any]:
        return {key: getattr(self, key) for key in keys if key in self.model_fields_set}

    @model_validator(mode="after")
    def _keys_suit_the_source(self) -> Self:
        if not (self.files or self.table or self.weibull):
            raise KeyedError(
                "'files' is missing.", "Add 'files: ...' here, or a 'table' or 'weibull' to generate from."
            )
        for key in self.given(ReadOptions.model_fields) if not self.files else ():
            if key != "step":
                raise KeyedError(
                    f"'{key}' says how to read 'files', and there are none.", "Take it out.", key=(key,)
                )
        if self.is_generated and not self.given(["method", "years", "table", "weibull"]):
            key = next(iter(self.given(sorted(_GENERATOR_KEYS))))
            remedy = "Add a 'method' to generate weather from these files, or take it out."
            raise KeyedError(f"'{key}' belongs to a generator.", remedy, key=(key,))
        return self


def split_off_weather(data: dict[str, Any]) -> tuple[WeatherSource, dict[str, Any]]:
    """The study's weather, and its other keys with the weather's `max_gap` among them."""
    if data.get("weather") is None:
        raise KeyedError("'weather' is missing.", "Add a line such as 'weather: site.csv'.")
    written = data["weather"]
    with error_path("weather"):
        source = WeatherSource.from_input(written if isinstance(written, dict) else {"files": written})
    return source, {key: value for key, value in data.items() if key != "weather"} | {
        "max_gap": source.max_gap
    }


def load_weather(source: WeatherSource, context: Context, limits: Iterable[Limit] = ()) -> xr.Dataset:
    """The record of any kind of study. A generator puts class edges on the Hs thresholds among `limits`."""
    record = _read(source, context) if source.files else None
    if record is None or source.is_generated:
        record = _generated(record, source, context, limits)
    return _scaled(record, source.scale)


def _read(source: WeatherSource, context: Context) -> xr.Dataset:
    files = [context.find(name, ("weather", "files", index)) for index, name in enumerate(source.files)]
    options = source.given(ReadOptions.model_fields)
    identity = repr((files, options))
    if identity not in context.records:
        context.records[identity] = read_record(files, **options)
    return context.records[identity]


def _generated(
    record: xr.Dataset | None, source: WeatherSource, context: Context, limits: Iterable[Limit]
) -> xr.Dataset:
    from metops.synthesis.run import synthesize

    options = source.given(Generator.model_fields)
    if source.files:
        options.pop("step", None)  # it was for reading them
    if source.table:
        options["table"] = context.find(source.table, ("weather", "table"))
    # The limits are no part of this, so that alternatives meet the same weather: that made for the first.
    identity = repr((id(record), options))
    if identity not in context.records:
        with error_path("weather"):
            levels = options.get("levels", _hs_levels(limits, source))
            result = synthesize(record, **options | {"levels": levels})
        reading = Reading.of(result.record)
        if len(edges := result.settings.get("class_edges", ())) and levels:
            on_edges = [f"{level:g}" for level in levels if level in edges]
            reading.notes += [f"Its classes have edges at Hs {listed(on_edges)} m."] if on_edges else []
        reading.notes.append(result.comparison.verdict)
        warnings = [*reading.warnings, *result.comparison.warnings]
        context.records[identity] = replace(reading, warnings=warnings).attach(result.record)
    return context.records[identity]


def _hs_levels(limits: Iterable[Limit], source: WeatherSource) -> list[float]:
    """In metres of the record before it is scaled."""
    scale = source.scale.get("hs", 1)
    lowest = min(law.minimum for law in source.weibull.values()) if source.weibull else 0
    levels = {round(level / scale, 9) for level in hs_thresholds(limits)}
    inside = sorted(level for level in levels if lowest < level <= HIGHEST_HS)
    return inside[:: len(inside) // MOST_LEVELS + 1]


def _scaled(record: xr.Dataset, factors: dict[str, float]) -> xr.Dataset:
    reading = Reading.of(record)
    for name, factor in factors.items():
        if name not in record.data_vars:
            remedy = suggest(name, map(str, record.data_vars))
            raise KeyedError(f"the record has no '{name}' to scale.", remedy, key=("weather", "scale", name))
        record = record.assign({name: record[name].copy(data=record[name].values * factor)})
        try:
            as_record(record)
        except InputError as error:
            remedy = "Give a factor, such as 1.1 for a tenth more."
            raise KeyedError(
                f"with this factor, {error.problem}", remedy, key=("weather", "scale", name)
            ) from None
        reading.notes.append(f"The study multiplies {name} by {factor:g}.")
    return reading.attach(record)

"""The `weather` of a study: files, or a generator."""

import os
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Annotated, Any, Self, TypeAlias

import xarray as xr
from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from metops.core.clock import ticks
from metops.core.errors import InputError, KeyedError, collecting_faults, error_path, suggest
from metops.core.fields import Parsed, as_list, described
from metops.core.model import Number
from metops.core.text import listed
from metops.models.file_finder import FileFinder
from metops.records.assemble import InMemory, as_record
from metops.records.options import ReadOptions
from metops.records.read import HoldsRecord, RecordLike, read_record
from metops.records.record import Reading
from metops.synthesis.options import MOST_LEVELS, Generator
from metops.synthesis.weibull import HIGHEST_HS
from metops.weather.limits import Limit, hs_thresholds

_GENERATOR_KEYS = Generator.model_fields.keys() - {"step", "max_gap"}
_FileName = Annotated[str, Field(min_length=1)]  # an empty one would stand for the whole folder
_FileNames = Annotated[tuple[_FileName, ...], BeforeValidator(as_list), Field(min_length=1)]

# What has been read, generated or mapped. The alternatives of a comparison share one, so each is made once.
WeatherCache = dict[str, Any]


def missing_weather() -> KeyedError:
    return KeyedError("'weather' is missing.", "Add a line such as 'weather: site.csv'.")


@dataclass(frozen=True, eq=False)
class GivenRecord:
    """A caller's own record, in the place of file names. It is known by its identity, not by its values."""

    data: RecordLike

    def __repr__(self) -> str:
        return f"<{type(self.data).__name__} at {id(self.data):#x}>"


class WeatherSource(ReadOptions, Generator):
    """The `weather` of a study: a record and how to read it, or a generator of synthetic weather.

    A path, a list of paths or a record in memory can stand for it, and means `files`.

    Examples
    --------
    >>> import metops
    >>> record = metops.example_record().sel(time="2019")
    >>> rougher = metops.WeatherSource(files=record, scale={"hs": 1.1})
    >>> study = metops.Operation(weather=rougher, tasks=[{"duration": "8h", "limits": "hs <= 1.5"}])
    >>> study.run().kind
    'operation'
    """

    files: Parsed[RecordLike, _FileNames] = described(
        "The record: a file, a folder, a pattern such as '*.nc' or a list of them, relative to the study file. "
        "In Python it can also be a record in memory.",
        default=(),
    )
    scale: dict[str, Annotated[Number, Field(gt=0, le=1e6)]] = described(
        "A factor on each named variable, such as {hs: 1.1} for seas a tenth higher [-].", default={}
    )

    @model_validator(mode="before")
    @classmethod
    def _short_form(cls, value: Any) -> Any:
        return value if isinstance(value, dict) else {"files": value}

    @field_validator("files", mode="wrap")
    @classmethod
    def _files_found(cls, value: Any, validate: Callable[[Any], Any], info: ValidationInfo) -> Any:
        if isinstance(value, GivenRecord):
            return value
        if isinstance(value, InMemory | HoldsRecord):
            return GivenRecord(value)
        names: Any = as_list(value)
        names = names and [os.fspath(name) if isinstance(name, os.PathLike) else name for name in names]
        found = []
        with collecting_faults() as check:
            for index, name in enumerate(validate(names)):
                with check(index):
                    found.append((info.context or FileFinder()).find(name, ("weather", "files", index)))
        return tuple(found)

    @field_validator("table")
    @classmethod
    def _table_found(cls, name: str | None, info: ValidationInfo) -> str | None:
        return name and (info.context or FileFinder()).find(name, ("weather", "table"))

    @property
    def readable(self) -> Any:
        """`files`, as `read_record` and `map_windows` take them."""
        return self.files.data if isinstance(self.files, GivenRecord) else list(self.files)

    @property
    def is_generated(self) -> bool:
        return not _GENERATOR_KEYS.isdisjoint(self.model_fields_set)

    def given(self, keys: Iterable[str]) -> dict[str, Any]:
        return {key: getattr(self, key) for key in keys if key in self.model_fields_set}

    def read(self, cache: WeatherCache) -> xr.Dataset:
        """Its files as they are."""
        options = self.given(ReadOptions.model_fields)
        identity = repr((self.files, options))
        if identity not in cache:
            cache[identity] = read_record(self.readable, **options)
        return cache[identity]

    def generator_options(self) -> dict[str, Any]:
        options = self.given(Generator.model_fields)
        if self.files:
            options.pop("step", None)  # it was for reading them
        return options

    def ungenerated(self) -> Self:
        """As one of several records, which are generated together or not at all."""
        if not self.is_generated:
            return self
        if self.method not in (None, "analogue") or not self.files:
            raise KeyedError(
                "the study has several records, and this generator would make each site's storms by itself.",
                "Use 'method: analogue' on files, which draws the same blocks for every site.",
                key=("weather", "method") if self.method else ("weather",),
            )
        return self.model_construct(**self.given(["files", "scale", *ReadOptions.model_fields]))

    @model_validator(mode="after")
    def _keys_suit_the_source(self) -> Self:
        if not (self.files or self.table or self.weibull):
            raise KeyedError(
                "'files' is missing.", "Add 'files: ...' here, or a 'table' or 'weibull' to generate from."
            )
        reading_keys = [key for key in self.given(ReadOptions.model_fields) if key != "step"]
        if reading_keys and not self.files:
            problem = f"'{reading_keys[0]}' says how to read 'files', and there are none."
            raise KeyedError(problem, "Take it out.", key=(reading_keys[0],))
        if self.is_generated and not self.given(["method", "years", "table", "weibull"]):
            key = next(iter(self.given(sorted(_GENERATOR_KEYS))))
            remedy = "Add a 'method' to generate weather from these files, or take it out."
            raise KeyedError(f"'{key}' belongs to a generator.", remedy, key=(key,))
        return self


WeatherKey: TypeAlias = Parsed[WeatherSource | RecordLike | dict[str, Any] | None, WeatherSource | None]


def load_weather(source: WeatherSource, cache: WeatherCache, limits: Iterable[Limit] = ()) -> xr.Dataset:
    """The record of any kind of study. A generator puts class edges on the Hs thresholds among `limits`."""
    if isinstance(source.readable, xr.Dataset) and source.model_fields_set == {"files"}:
        return source.readable  # it is checked when it is used, and once is enough
    record = source.read(cache) if source.files else None
    if record is None or source.is_generated:
        record = _generated(record, source, cache, limits)
    return scaled(record, source.scale)


def generated_together(
    records: dict[Hashable, xr.Dataset], lead: Hashable, source: WeatherSource, max_gap: timedelta
) -> dict[Hashable, xr.Dataset]:
    """The `source` of the `lead` record has the analogue generator, and the others take its blocks."""
    from metops.synthesis.companions import Companions, ready_to_lead

    others = {key: record for key, record in records.items() if key != lead}
    with error_path("weather"):
        original = ready_to_lead(records[lead], others.values(), ticks(max_gap))
    companions = Companions(records[lead], _generated(original, source, {}, ()))
    return {key: companions.following(records[key]) if key in others else companions.lead for key in records}


def _generated(
    record: xr.Dataset | None, source: WeatherSource, cache: WeatherCache, limits: Iterable[Limit]
) -> xr.Dataset:
    from metops.synthesis.run import synthesize

    options = source.generator_options()
    # The limits are no part of this, so that alternatives meet the same weather: that made for the first.
    identity = repr((id(record), options))
    if identity not in cache:
        with error_path("weather"):
            levels = options.get("levels", _hs_levels(limits, source))
            result = synthesize(record, **options | {"levels": levels})
        reading = Reading.of(result.record)
        edges = result.settings.get("class_edges", ())
        if on_edges := [f"{level:g}" for level in levels if level in edges]:
            reading.notes.append(f"Its classes have edges at Hs {listed(on_edges)} m.")
        reading.notes.append(result.comparison.verdict)
        warnings = [*reading.warnings, *result.comparison.warnings]
        cache[identity] = replace(reading, warnings=warnings).attach(result.record)
    return cache[identity]


def _hs_levels(limits: Iterable[Limit], source: WeatherSource) -> list[float]:
    """In metres of the record before it is scaled."""
    scale = source.scale.get("hs", 1)
    lowest = min(law.minimum for law in source.weibull.values()) if source.weibull else 0
    levels = {round(level / scale, 9) for level in hs_thresholds(limits)}
    inside = sorted(level for level in levels if lowest < level <= HIGHEST_HS)
    return inside[:: len(inside) // MOST_LEVELS + 1]


def scaled(record: xr.Dataset, factors: dict[str, float]) -> xr.Dataset:
    if not factors:
        return record
    reading = Reading.of(record)
    for name, factor in factors.items():
        key = ("weather", "scale", name)
        if name not in record.data_vars:
            remedy = suggest(name, map(str, record.data_vars))
            raise KeyedError(f"the record has no '{name}' to scale.", remedy, key=key)
        record = record.assign({name: record[name].copy(data=record[name].values * factor)})
        try:
            as_record(record[[name]])
        except InputError as error:
            remedy = "Give a factor, such as 1.1 for a tenth more."
            raise KeyedError(f"with this factor, {error.problem}", remedy, key=key) from None
        reading.notes.append(f"The study multiplies {name} by {factor:g}.")
        reading.scaled[name] = reading.scaled.get(name, 1) * factor
    return reading.attach(record)

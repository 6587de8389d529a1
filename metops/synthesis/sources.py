"""A generator's source, made ready."""

from dataclasses import dataclass, field
from pathlib import Path

import xarray as xr

from metops.core.clock import DAY, MINUTE, format_duration, ticks
from metops.core.errors import InputError, KeyedError
from metops.core.text import counted, listed
from metops.records.gaps import fill_short_gaps
from metops.records.persistence_file import read_persistence_table
from metops.records.read import RecordLike, read_record
from metops.records.record import Reading
from metops.records.vocabulary import is_direction
from metops.stats.confidence import FEWEST_YEARS
from metops.synthesis.climate import Climate
from metops.synthesis.counted import CountedClimate, axis_of
from metops.synthesis.options import Generator, SourceOptions
from metops.synthesis.seasons import Seasons
from metops.synthesis.stated import TableClimate, WeibullClimate
from metops.weather.limit_syntax import parse_limit
from metops.weather.settings import WeatherSettings
from metops.weather.study_weather import Weather

_STEPS = (MINUTE, DAY)


@dataclass
class SynthesisSource:
    climate: Climate
    reading: Reading = field(default_factory=Reading)
    record: xr.Dataset | None = None  # with its short gaps filled


def open_source(record: RecordLike | None, options: Generator) -> SynthesisSource:
    options.check_source(record is not None)
    if record is not None:
        climate, reading, filled = counted_source(record, options)
        if climate.known_years < FEWEST_YEARS - 0.05:
            reading.warnings.append(
                f"The source holds only {climate.known_years:.1f} years of known Hs. A synthetic record repeats "
                "the climate of those years, however unusual they were, and a longer one is no more certain."
            )
        if _has_storm_gaps(filled):
            reading.warnings.append(
                "The source's gaps begin in rougher weather than chance allows, so they hide storms. The synthetic "
                "record lacks those storms too, and is too calm."
            )
        return SynthesisSource(climate, reading, filled)
    step = ticks(options.step) if options.step else None
    if step and not _STEPS[0] <= step <= _STEPS[1]:
        remedy = f"Give one from {' to '.join(map(format_duration, _STEPS))}."
        raise KeyedError(
            f"a step of {format_duration(step)} does not suit sea states.", remedy, key=("step",)
        )
    if options.weibull:
        return SynthesisSource(WeibullClimate(options.weibull, step))
    table = read_persistence_table(Path(str(options.table)))
    return SynthesisSource(TableClimate(table, step), Reading(table.inputs))


def _has_storm_gaps(record: xr.Dataset) -> bool:
    weather = Weather(record[["hs"]], {(): parse_limit("hs >= 0")}, WeatherSettings(max_gap=0))
    return weather.has_storm_gaps


def counted_source(given: RecordLike, options: SourceOptions) -> tuple[CountedClimate, Reading, xr.Dataset]:
    record = read_record(given)
    reading, axis = Reading.of(record), axis_of(record)
    source = Path(reading.inputs[0]["path"]).name if len(reading.inputs) == 1 else "the record"
    if "hs" not in record.data_vars:
        raise InputError(
            f"{source} has no hs; it has {listed(record.data_vars) if record.data_vars else 'no variables'}.",
            "Give a record of significant wave height at one site, or say which column holds hs.",
        )
    if axis.step > _STEPS[1]:
        raise InputError(
            f"the record's step is {format_duration(axis.step)}, which is too long to show storms.",
            "Give a record with at least one sample a day.",
        )
    longest = ticks(options.max_gap) // axis.step
    for name, data in list(record.items()):
        values, filled = fill_short_gaps(data.values, longest, circular=is_direction(str(name)))
        record = record.assign({name: data.copy(data=values)})
        if filled and name == "hs":
            reading.notes.append(f"{counted(filled, 'sample')} of hs in short gaps were interpolated first.")
    climate = CountedClimate(record["hs"].values, axis, Seasons.by(options.by), source)
    return climate, reading, record

"""From a study's description of a tide to its curve. Each file is read, and each record fitted, once."""

import glob
import os
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from metops.core.clock import format_duration, ticks
from metops.core.errors import InputError
from metops.core.files import expanded, fingerprint
from metops.core.model import NamedFile, given_keys, parse_timezone
from metops.core.units import conversion, find_unit
from metops.records.read import read_record
from metops.weather.tide_constants import curve_of_constants
from metops.weather.tide_curves import CURRENT, TIDE, UNITS, TideCurve
from metops.weather.tide_fitting import fitted_curve, level_column
from metops.weather.tide_tables import ConstantsTable, TideConstant, read_constants
from metops.weather.tides import GaugeRecord, Harmonics, Tide

_LARGEST_AMPLITUDE = 7  # m or m/s; M2 is below 6 m at the head of the Bay of Fundy

_HIGHEST_BARE_MEAN = 20  # m or m/s


def load_curve(tide: Tide, quantity: str, first_sample: int) -> TideCurve | None:
    if harmonics := tide.harmonics_of(quantity):
        source = harmonics.record or harmonics.constants
        version = _version(source.file) if isinstance(source, NamedFile) else None
        return _harmonic(harmonics, quantity, tide.direction if quantity == CURRENT else None, version)
    return _sinusoid(tide, first_sample) if quantity == CURRENT and tide.speed else None


def _version(name: str) -> tuple[object, ...]:
    """It changes when a file, the files of a folder or those of a pattern do."""
    path = str(expanded(name))
    paths = [path, *glob.glob(path), *glob.glob(f"{glob.escape(path)}/*")]  # noqa: PTH207
    states = [Path(each).stat() for each in sorted(paths) if os.path.exists(each)]  # noqa: PTH110
    return tuple((state.st_ino, state.st_mtime_ns, state.st_size) for state in states)


@lru_cache(maxsize=16)
def _sinusoid(tide: Tide, first_sample: int) -> TideCurve:
    assert tide.speed
    statement = (
        f"a sinusoidal tide of {tide.speed:.3g} m/s and {format_duration(ticks(tide.period))} that is slack at "
        "the first sample."
    )
    curve = TideCurve.sinusoid(tide.speed, ticks(tide.period), first_sample)
    return replace(curve, direction=tide.direction, statement=statement)


@lru_cache(maxsize=16)
def _harmonic(harmonics: Harmonics, quantity: str, direction: float | None, _version: object) -> TideCurve:
    source, unit = harmonics.record or harmonics.constants, UNITS[quantity]
    try:
        if harmonics.record:
            curve = _from_record(harmonics, harmonics.record, quantity)
        else:
            curve = _from_constants(harmonics, unit)
        _check_plausible(curve, quantity)
        _check_unit_of_mean(harmonics, harmonics.unit, unit)
    except InputError as error:
        where = source.file if isinstance(source, NamedFile) else "the tide's constants"
        raise InputError(error.problem, error.remedy, where=error.where or where) from None
    curve = curve.along(direction) if len(curve.amplitudes) == 2 else replace(curve, direction=direction)
    if harmonics.mean is not None:
        size, _, own_unit = str(harmonics.mean).partition(" ")
        curve = replace(curve, mean=float(size) * conversion(own_unit or unit, unit)[0])
    mean = f"The mean stream is {abs(curve.mean):.2f} m/s."
    if quantity == TIDE:
        mean = f"The mean level is {curve.mean:.3f} m above the datum of the limits."
    scope = "Each run meets the tide of its weather's own dates. Surge is not included."
    return replace(curve, statement=f"{curve.statement} {mean} {scope}")


def _check_plausible(curve: TideCurve, quantity: str) -> None:
    if (largest := np.abs(curve.amplitudes).max()) > _LARGEST_AMPLITUDE:
        raise InputError(
            f"an amplitude of {largest:.3g} {UNITS[quantity]} does not occur at sea.",
            "Give the 'unit', such as cm, and each amplitude before its phase.",
        )
    if quantity == TIDE and len(curve.amplitudes) == 2:
        raise InputError("a level has no east and north components.", "Give these constants as the 'stream'.")


def _from_record(harmonics: Harmonics, gauge: GaugeRecord, quantity: str) -> TideCurve:
    options = given_keys(gauge)
    path = options.pop("file")
    if harmonics.timezone:
        options["timezone"] = harmonics.timezone
    if harmonics.unit and quantity == CURRENT:
        options["units"] = {CURRENT: harmonics.unit, **gauge.units}
    record = read_record(path, **options)
    if harmonics.unit and quantity == TIDE:
        column = record[level_column(record)]
        _check_same_unit(harmonics.unit, column.attrs.get("units"))
        column.attrs["units"] = harmonics.unit
    return fitted_curve(record, quantity, Path(path).name)


def _from_constants(harmonics: Harmonics, unit: str) -> TideCurve:
    if not isinstance(harmonics.constants, NamedFile):
        constants = [TideConstant(name, numbers) for name, numbers in harmonics.constants.items()]
        table = ConstantsTable(constants, harmonics.unit, harmonics.timezone)
        return curve_of_constants(table, unit, "in the study")
    path = expanded(harmonics.constants.file)
    table = read_constants(path)
    _check_same_unit(harmonics.unit, table.unit)
    _check_unit_of_mean(harmonics, table.unit, unit)
    _check_same_zone(harmonics.timezone, table.timezone)
    table.unit, table.timezone = harmonics.unit or table.unit, harmonics.timezone or table.timezone
    curve = curve_of_constants(table, unit, f"in {path.name}")
    warnings = list(curve.warnings)
    for key, known, taken in (("unit", table.unit, unit), ("timezone", table.timezone, "UTC")):
        if not known:
            warnings.append(f"{path.name} gives no {key}, so {taken} is assumed. Give the tide's '{key}'.")
    return replace(curve, warnings=warnings, inputs=[fingerprint(path)])


def _check_unit_of_mean(harmonics: Harmonics, of_amplitudes: str | None, usual: str) -> None:
    """Beside amplitudes in feet, a bare number could as well be in feet as in metres."""
    if not isinstance(mean := harmonics.mean, float) or not mean:
        return
    if abs(mean) > _HIGHEST_BARE_MEAN or (of_amplitudes and find_unit(of_amplitudes) != find_unit(usual)):
        raise InputError(
            f"it is not clear what unit the tide's mean, {mean:g}, is in.",
            f"Write it with its unit, as in {mean:g} {of_amplitudes or usual}.",
        )


def _check_same_unit(given: str | None, in_file: str | None) -> None:
    if given and in_file and find_unit(in_file) not in (None, find_unit(given)):
        raise InputError(
            f"the file is in {in_file}, and the tide's 'unit' is {given}.", "Correct one of them."
        )


def _check_same_zone(given: str | None, in_file: str | None) -> None:
    if given and in_file and in_file != "local" and parse_timezone(given) != parse_timezone(in_file):
        problem = f"the file's phases are in {in_file}, and the tide's 'timezone' is {given}."
        raise InputError(problem, "Take 'timezone' out: it is the zone of the phases, not that of the port.")

"""Values that cannot be weather: missing-value codes that nobody declared, and wrong units."""

import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from metops.core.errors import InputError
from metops.core.text import counted, listed, percent_text
from metops.core.types import Floats
from metops.records.axis import date_text
from metops.records.gaps import stretches
from metops.records.options import ReadOptions, option
from metops.records.part import RecordPart
from metops.records.synonyms import parse
from metops.records.vocabulary import VARIABLES, is_direction

USUALLY_BAD_FLAGS = (3, 4, 9)  # on the scales of Copernicus Marine, OceanSITES, SeaDataNet and QARTOD alike

_CODE = re.compile(r"-?(9{2,}(\.9+)?|3276[78]|65535|[\d.]+e\+(09|[1-9]\d+)|inf)|-9\.9+|9\.99+")
_LIKELY_UNITS = {"hs": "cm", "wind": "km/h", "current": "cm/s"}
# No sea has a mean above these, so more is probably in the unit beside it.
_HIGHEST_MEANS = {"hs": (6.5, "ft"), "wind": (15.0, "kn"), "current": (3.5, "cm/s")}
_ENOUGH_FOR_A_MEAN = 500
_STRONG_WIND = 10.0  # m/s; above it the waves run with the wind
_SAMPLE = 100_000
_ZERO_FOR, _STUCK_FOR = np.timedelta64(1, "D"), np.timedelta64(5, "D")


def without_impossible(name: str, values: Floats) -> Floats:
    """An array of any shape, with NaN for what the variable cannot be. It is the same array if all can."""
    if name not in VARIABLES:
        return values
    impossible = (values < VARIABLES[name].lowest) | (values > VARIABLES[name].highest)
    return np.where(impossible, np.nan, values) if impossible.any() else values


def extremes(values: Floats) -> tuple[float, float]:
    """The least and the greatest known value, or NaN twice."""
    return float(np.fmin.reduce(values, initial=np.nan)), float(np.fmax.reduce(values, initial=np.nan))


def without_codes(name: str, values: Floats, notes: list[str], factor: float = 1.0) -> Floats:
    """Blank numbers such as 999 and -99.9 where they stand apart from the rest of the values.

    `factor` is what will turn the values into the record's unit: 99 is a code in knots but not in cm.
    """
    codes, known = [], values
    while True:
        ends = [end for end in extremes(known) if _CODE.fullmatch(f"{end:.7g}")]
        code = next((end for end in ends if _stands_apart(name, end, known, factor)), None)
        if code is None:
            break
        codes.append(code)
        known = np.where(known == code, np.nan, known)
    if name in VARIABLES and factor != 1 and _is_heaped(known, 999):  # 999 cm, among higher seas
        codes.append(999)
        known = np.where(known == 999, np.nan, known)
    if codes:
        count = int(np.isnan(known).sum() - np.isnan(values).sum())
        spelt = listed(f"{code:g}" for code in codes)
        notes.append(f"{name}: {counted(count, 'value')} of {spelt} taken as missing.")
    return known


def _stands_apart(name: str, code: float, values: Floats, factor: float) -> bool:
    if is_direction(name) and 0 <= code <= 360:
        return False
    if name in VARIABLES and 0 < code * factor < 5:
        return False
    if code == 9999 and name.lower().startswith("vis"):  # in a weather report: 10 km or more
        return False
    low, high = extremes(np.where(values == code, np.nan, values))
    if abs(code) < 10:  # 9.99 is also an ordinary period, wind or temperature
        repeated = bool(np.count_nonzero(values == code) > 2)
        return name == "hs" and repeated and high < 8 if code > 0 else is_direction(name) and low >= 0
    margin = 1.25 if name in VARIABLES else 2
    return np.isinf(code) or not (high * margin > code if code > 0 else low * margin < code)


def _is_heaped(values: Floats, code: float) -> bool:
    count = np.count_nonzero(values == code)
    return bool(count >= 5 and count > 0.8 * np.count_nonzero(np.abs(values - code) < 0.03 * code))


def screened(part: RecordPart, options: ReadOptions) -> RecordPart:
    """The part with what cannot be weather made unknown. Its own arrays are left as they are."""
    clean = replace(part, values={}, notes=list(part.notes), warnings=list(part.warnings))
    told = {name.casefold() for name in options.units}
    for name, values in part.values.items():
        values = without_codes(name, values, clean.notes)
        if name not in VARIABLES:
            clean.values[name] = values
        elif name in told or _has_a_possible_unit(name, values, clean):
            clean.values[name] = _within_bounds(name, values, clean)
            if name not in told:
                _check_unit(name, clean)
    _check_wave_direction(clean)
    if "hs" in clean.values and "hs" not in told:
        _check_total(clean)
    return clean


def _some(values: Floats) -> Floats:
    spread = np.ascontiguousarray(values[:: values.size // _SAMPLE + 1])
    finite = np.isfinite(spread)
    return spread if finite.all() else spread[finite]


def _has_a_possible_unit(name: str, values: Floats, part: RecordPart) -> bool:
    variable, some = VARIABLES[name], _some(values)
    too_high = some[some > variable.highest]
    # Faults repeat a few values; a wrong unit gives many different ones.
    many = np.unique(too_high).size >= 5 and too_high.size > 0.02 * some.size
    mountainous = name == "hs" and (some > 18).any() and np.median(some) > 18
    if not (many or too_high.size > 0.5 * some.size or mountainous):
        return True
    problem = (
        f"{name} is typically {np.median(some):.4g} and reaches {some.max():.4g}, "
        f"which is impossible in {variable.unit}."
    )
    remedy = f"Give its unit, as in {option('units', _LIKELY_UNITS.get(name, variable.unit), name)}."
    if name == "hs":
        raise InputError(problem, remedy, where=part.source)
    part.warnings.append(f"{problem} It is left out. {remedy}")
    return False


def _within_bounds(name: str, values: Floats, part: RecordPart) -> Floats:
    variable, (low, high) = VARIABLES[name], extremes(values)
    lowest = variable.lowest
    if variable.unit == "deg" and low < 0 and np.any((values > 180) & (values <= 360)):
        lowest = 0  # bearings run from -180 to 180 or from 0 to 360, never both
    if low < lowest or high > variable.highest:
        impossible = (values < lowest) | (values > variable.highest)
        found = values[impossible]
        span = f"{found.min():g}" + (f" to {found.max():g}" if found.max() > found.min() else "")
        said = part.warnings if np.unique(found[found > 0]).size > 1 else part.notes
        said.append(f"{name}: {counted(found.size, 'impossible value')} ({span}) taken as missing.")
        values = np.where(impossible, np.nan, values)
    return np.where(values < 0, values + 360, values) if lowest < 0 and low < 0 else values


def _check_unit(name: str, part: RecordPart) -> None:
    some, unit = _some(part.values[name]), VARIABLES[name].unit
    if some.size < _ENOUGH_FOR_A_MEAN or some.min() == some.max():
        return
    highest, likely = _HIGHEST_MEANS.get(name, (np.inf, ""))
    if unit == "deg" and np.pi / 2 < some.max() < 6.3:
        highest, likely = -np.inf, "rad"
    if unit == "s" and some.max() < 1:
        highest, likely = -np.inf, "Hz"
    if some.mean() > highest:
        part.warnings.append(
            f"{name} has a mean of {some.mean():.3g} and a maximum of {some.max():.3g}, which is unlikely "
            f"in {unit}. If it is in another unit, give that, as in {option('units', likely, name)}."
        )


def stuck_sensor(times: NDArray[np.datetime64], hs: Floats) -> list[str]:
    """A warning if a sea that is otherwise never still keeps one height for days. Zeros would count as calm."""
    first, last = stretches(hs[1:] == hs[:-1])
    lasts = times[last] - times[first]
    stuck = (last - first >= 8) & (lasts >= np.where(hs[first] == 0, _ZERO_FOR, _STUCK_FOR))
    if not stuck.any():
        return []
    changes = np.count_nonzero(np.abs(np.diff(hs)) > 0)
    if changes < max(24, 0.4 * (last - first)[~stuck].sum()):  # a coarse or made-up record often stands still
        return []
    longest = np.flatnonzero(stuck)[lasts[stuck].argmax()]
    start, end = (date_text(int(times.view(np.int64)[edge[longest]])) for edge in (first, last))
    others = f", and stands still {counted(int(stuck.sum()) - 1, 'more time')}" if stuck.sum() > 1 else ""
    return [
        f"hs stays at {hs[first[longest]]:g} m from {start} to {end}{others}. It is taken as weather; "
        "if it is a dead sensor, sea ice or a code for missing values, blank it in the file."
    ]


def _check_total(part: RecordPart) -> None:
    """The whole sea is at least as high as its swell, and lower than its highest wave."""
    for name, values in part.values.items():
        ideas, is_hmax = parse(name).ideas, name.casefold() == "hmax"
        is_part = {"part", "height"} <= ideas and "other" not in ideas
        if not (is_part or is_hmax) or part.units.get(name, "m") != "m":
            continue
        lower, higher = (values, part.values["hs"]) if is_part else (part.values["hs"], values)
        excess = _some(lower - 1.1 * higher - 0.1)
        # If it is always so, the other column may just be in the unit that hs was converted from.
        if excess.size >= 24 and 0.1 < (share := float(np.mean(excess > 0))) < (1 if is_part else 2):
            part.warnings.append(
                f"hs is {'lower' if is_part else 'higher'} than {name} {percent_text(share)} of the time, "
                "so it may not be the significant height of the whole sea. "
                f"To take another column, give {option('columns', 'HEADING', 'hs')}."
            )


def _check_wave_direction(part: RecordPart) -> None:
    if not {"wind", "wind_dir", "wave_dir"} <= set(part.values):
        return
    every = slice(None, None, part.times.size // _SAMPLE + 1)
    wind, wind_dir, wave_dir = (part.values[name][every] for name in ("wind", "wind_dir", "wave_dir"))
    agreement = _some(np.cos(np.radians(wind_dir - wave_dir))[wind > _STRONG_WIND])
    if agreement.size >= 100 and agreement.mean() < -0.5:
        part.warnings.append(
            "In strong winds the waves run against the wind, so one of the two directions is probably "
            f"'going to'. If it is the waves', give {option('units', 'deg_to', 'wave_dir')}."
        )

"""WAMIT's .4: rows of period, heading, mode, modulus, phase, real part and imaginary part."""

import math

import numpy as np

from metops.core.errors import InputError
from metops.records.tables.small_text import number, number_in, on_line, words_of
from metops.vessels.formats.options import AmplitudeUnit, RaoFile
from metops.vessels.formats.points import Points
from metops.vessels.rao import Rao

OPTIONS = {"head_sea", "starboard_sea", "frequency_unit", "ulen"}
_MODES = {3: "heave", 4: "roll", 5: "pitch"}
_COLUMNS = ("period", "heading", "mode", "modulus", "phase", "real part", "imaginary part")
_VERY_LONG_PERIOD = 60  # seconds; beyond the natural periods of roll and pitch


def _is_data(words: list[str]) -> bool:
    """A run that failed writes NaN after its period, heading and mode."""
    if len(words) >= 3 and None not in map(number_in, words[:3]):
        return True
    return sum(number_in(word) is not None for word in words) > len(words) / 2


def recognises(lines: list[str]) -> bool:
    rows = [words for words in map(words_of, lines[:60]) if words][:12]
    titles = [words for words in rows if not _is_data(words)]
    has_columns = any(motion in " ".join(words).lower() for words in titles for motion in _MODES.values())
    return not has_columns and any(len(words) == len(_COLUMNS) and _is_data(words) for words in rows)


def read(lines: list[str], options: RaoFile, source: str) -> Rao:
    points, ulen, wave_unit = Points(), options.ulen or 1.0, options.frequency_unit or "s"
    rotation = AmplitudeUnit(math.degrees(1 / ulen))
    units = {"heave": AmplitudeUnit(1.0), "roll": rotation, "pitch": rotation}
    modes: set[float] = set()
    for line, words in enumerate(map(words_of, lines), 1):
        if not _is_data(words) or (not modes and len(words) < 4):  # a title
            continue
        with on_line(line):
            wave, heading, mode, modulus = _row(words)
            modes.add(mode)
            if (motion := _MODES.get(int(mode))) and wave > 0:
                points.add(motion, heading, (wave, wave_unit), modulus, units[motion])
    points.notes.append(f"It is read as WAMIT output with a ULEN of {ulen:g} m.")
    if max(modes, default=0) > 6:
        points.warnings.append(f"{source} has more than six modes; those of the first body are used.")
    rao = points.table(source, 180 if options.head_sea is None else options.head_sea, options.starboard_sea)
    if options.frequency_unit is None and rao.period_range[0] < 1 and rao.period_range[1] < 7:
        raise InputError(
            f"its first column runs from {rao.period_range[0]:.3g} to {rao.period_range[1]:.3g}, "
            "which looks like frequencies and not periods.",
            "State its unit, as in rao: {file: ..., frequency_unit: rad/s}.",
        )
    if options.ulen is None and not _follows_long_waves(rao):
        rao.warnings.append(
            f"The units of roll and pitch in {source} depend on WAMIT's ULEN, which the file does not give; "
            "1 m is assumed. State it, as in rao: {file: ..., ulen: 1}."
        )
    return rao


def _row(words: list[str]) -> tuple[float, float, float, float]:
    if len(words) != len(_COLUMNS):
        remedy = "Check that the file is complete."
        raise InputError(f"this row has {len(words)} values, and a WAMIT .4 file has 7.", remedy)
    wave, heading, mode, modulus, _, real, imaginary = map(number, words, _COLUMNS)
    is_consistent = math.isclose(modulus, math.hypot(real, imaginary), rel_tol=0.02, abs_tol=2e-3)
    if mode < 1 or mode % 1 or not is_consistent:
        remedy = f"Its columns should be: {', '.join(_COLUMNS)}."
        raise InputError("this is not a row of a WAMIT .4 file.", remedy)
    return wave, heading, mode, modulus


def _follows_long_waves(rao: Rao) -> bool:
    """In very long waves a hull tilts with the surface, which confirms the ULEN."""
    ratios = [slopes[0] for slopes in map(rao.over_wave_slope, ("roll", "pitch")) if slopes.size]
    confirmed = rao.period_range[1] >= _VERY_LONG_PERIOD and np.isclose(ratios, 1, atol=0.15).any()
    return bool(confirmed) or set(rao.amplitudes) == {"heave"}

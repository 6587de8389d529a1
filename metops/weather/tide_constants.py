"""The tide that a table of harmonic constants predicts."""

from dataclasses import replace

import numpy as np

from metops.core.errors import InputError
from metops.core.model import parse_timezone
from metops.core.text import counted, listed, percent_text
from metops.core.units import conversion
from metops.weather.tide_constituents import (
    NAMES_OF_THE_MEAN,
    ONLY_FOREMAN_HAS,
    Constituent,
    constituent_of,
    speed_of,
    usual_name,
)
from metops.weather.tide_curves import TideCurve
from metops.weather.tide_tables import ConstantsTable, TideConstant

_SPEED_TOLERANCE = 0.006  # degrees an hour; it allows for speeds that are printed with two decimals
_NOTABLE_SHARE = 0.01  # of the sum of the amplitudes


def curve_of_constants(table: ConstantsTable, unit: str, origin: str) -> TideCurve:
    """In `unit`. A stream with two components has its rows towards the north and the west."""
    factor, hours = conversion(table.unit or unit, unit)[0], _hours_ahead(table.timezone or "UTC")
    constants, mean = _without_the_mean(table)
    foreman = any(usual_name(each.name) in ONLY_FOREMAN_HAS for each in constants)
    known: dict[Constituent, TideConstant] = {}
    left_out = []
    for constant in constants:
        if min(constant.numbers[::2]) < 0 or max(map(abs, constant.numbers[1::2])) > 720:
            problem = f"{constant.name:.20} has {listed(f'{each:g}' for each in constant.numbers)}."
            raise InputError(problem, "Give an amplitude of zero or more, then a phase in degrees.")
        if not (constituent := _identified(constant, foreman)):
            left_out.append(constant)
        elif known.setdefault(constituent, constant) is not constant:
            raise InputError(
                f"{constant.name} is given twice.", "Keep the constants of one station, once each."
            )
    if not any(map(_size, known.values())):
        raise InputError("no known constituent has an amplitude.", "Name them as in M2, S2, N2, K1 and O1.")

    numbers = np.array([each.numbers for each in known.values()]).T
    lags = numbers[1::2] - hours * np.array([speed_of(each) for each in known])
    rows = factor * numbers[::2] * np.exp(-1j * np.radians(lags))
    if len(rows) == 2:
        rows, mean = np.array([rows[1], -rows[0]]), mean or 0j
    statement = (
        f"predicted from {counted(len(known), 'harmonic constant')} {origin}, with amplitudes in "
        f"{table.unit or unit} and phases in {table.timezone or 'UTC'}."
    )
    if foreman:
        statement += " The names are Foreman's, so SA and S1 follow his conventions."
    warnings = []
    if lost := sum(map(_size, left_out)):
        share = lost / sum(map(_size, constants))
        names = listed(f"{each.name:.20}" for each in left_out if _size(each))
        omission = (
            f"Left out as unknown or ambiguous: {names}, with {lost * factor:.2g} {unit} or "
            f"{percent_text(share, '.1%')} of the summed amplitudes."
        )
        statement += f" {omission}"
        if share > _NOTABLE_SHARE:
            warnings.append(f"The tide lacks some of the constants {origin}. {omission} Check their names.")
    return replace(TideCurve.of(list(known), rows, mean * factor), statement=statement, warnings=warnings)


def _hours_ahead(timezone: str) -> float:
    offset = None if timezone == "local" else parse_timezone(timezone).utcoffset(None)
    if offset is None:
        raise InputError(
            f"the phases are in {timezone} time, whose offset from UTC is not known.",
            "Give the offset that the source uses all year, such as 'timezone: UTC-5'.",
        )
    return offset.total_seconds() / 3600


def _without_the_mean(table: ConstantsTable) -> tuple[list[TideConstant], complex]:
    constants, mean = [], complex(table.mean or 0)
    for constant in table.constants:
        if len(constant.numbers) != len(table.constants[0].numbers):
            remedy = "Give each [amplitude, phase], or each the four numbers of a stream that turns."
            raise InputError(f"{constant.name:.20} has another count of numbers than the first.", remedy)
        if usual_name(constant.name) in NAMES_OF_THE_MEAN:
            first, *north = constant.numbers[::2] * np.cos(np.radians(constant.numbers[1::2]))
            mean = complex(north[0], -first) if north else complex(first)
        else:
            constants.append(constant)
    return constants, mean if mean.imag else mean.real


def _identified(constant: TideConstant, foreman: bool) -> Constituent | None:
    """A speed that the source gives settles between the conventions, and exposes a name that means another thing."""
    for convention in (foreman, not foreman):
        found = constituent_of(constant.name, foreman=convention)
        if found and (constant.speed is None or abs(speed_of(found) - constant.speed) < _SPEED_TOLERANCE):
            return found
    return None


def _size(constant: TideConstant) -> float:
    return float(np.linalg.norm(constant.numbers[::2]))

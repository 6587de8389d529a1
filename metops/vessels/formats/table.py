"""A plain table: a row for each period and heading, and a column for each motion."""

import math
import re
from typing import NamedTuple

from metops.core.errors import InputError
from metops.core.units import find_unit
from metops.records.tables.small_text import (
    SEPARATORS,
    cells_of,
    is_comment,
    is_error,
    number,
    number_in,
    on_line,
)
from metops.vessels.formats.options import AmplitudeUnit, RaoFile, amplitude_unit, rotation_unit
from metops.vessels.formats.points import Points
from metops.vessels.rao import MOTIONS, Rao

OPTIONS = {"head_sea", "starboard_sea", "rotation_unit", "frequency_unit"}
_EXAMPLE = "period (s),heading (deg),heave (m/m),roll (deg/m),pitch (deg/m)"
_SYNONYMS = {
    "period": "period t",
    "frequency": "frequency freq omega ω",
    "heading": "heading direction dir beta β",
    **{motion: motion for motion in MOTIONS},
}
_COLUMN_OF = {word: name for name, words in _SYNONYMS.items() for word in words.split()}
_FILLERS = {"wave", "rao", "amp", "ampl", "amplitude", "relative", "angular"}
_FREQUENCY_UNITS = {"rad/s": "rad/s", "rad/sec": "rad/s", "rads": "rad/s", "hz": "Hz", "1/s": "Hz"}
_DECLARATION = re.compile(r"\W*(head|starboard)[ _]seas?\W+(\d+)(?:\.0*)?\s*(?:deg\w*)?\W*", re.IGNORECASE)

Rows = list[tuple[int, list[str]]]


class _RaoColumn(NamedTuple):
    place: int
    unit: str


def read(lines: list[str], options: RaoFile, source: str) -> Rao:
    (header_line, header), *rows = _rows_from_header(lines)
    with on_line(header_line):
        columns = _columns(header, rows[0][1] if rows else [])
        wave, wave_unit = _wave_column(columns, options)
        units = {name: _unit_of(name, columns[name].unit, options) for name in MOTIONS if name in columns}
        degrees = _degrees_per_unit(columns["heading"].unit)
    used = {name: columns[name].place for name in (wave, "heading", *units)}
    points = Points()
    for line, cells in rows:
        written = {name: "".join(cells[place : place + 1]) for name, place in used.items()}
        if all(number_in(cell) is None and not is_error(cell) for cell in written.values()):
            continue  # units, a repeated header or a footnote
        with on_line(line):
            if any(cell.strip() for cell in cells[len(header) :]):
                remedy = "If the numbers have decimal commas, separate the columns with semicolons."
                raise InputError(f"this row has {len(cells)} values under {len(header)} headings.", remedy)
            values = {name: number(cell, name) for name, cell in written.items()}
            # 3.142 rad means 180°, and a little more would put it on the vessel's other side.
            heading = values["heading"] if degrees == 1 else round(values["heading"] * degrees, 1)
            for motion, unit in units.items():
                points.add(motion, heading, (values[wave], wave_unit), values[motion], unit)
    if not columns["heading"].unit and 0 < max(map(abs, points.headings), default=0) < 2 * math.pi + 0.01:
        raise InputError(
            "the headings look like radians.", "Name the column 'heading (rad)' or 'heading (deg)'."
        )
    if stated := [columns[name].unit for name in units if name != "heave"]:
        rotations = options.rotation_unit or " and ".join(dict.fromkeys(stated))
        points.notes.append(f"Rotations are in {rotations}.")
    return points.table(source, *_convention(lines[: header_line - 1], options, points.headings))


def _rows_from_header(lines: list[str]) -> Rows:
    for separator in SEPARATORS:
        for index, text in enumerate(lines[:200]):
            names = {_name_and_unit(cell)[0] for cell in cells_of(text, separator)}
            if names & {"period", "frequency"} and names & MOTIONS.keys():
                header, *rows = enumerate((cells_of(text, separator) for text in lines[index:]), index + 1)
                body = [(line, cells) for line, cells in rows if _has_content(cells, lines[line - 1])]
                return [header, *body]
    raise InputError(
        "this is not a WAMIT .4 or OrcaFlex text file, and no row names a period and a motion.",
        f"Begin a table with a row such as: {_EXAMPLE}",
    )


def _has_content(cells: list[str], line: str) -> bool:
    return any(map(str.strip, cells)) and not is_comment(line)


def _name_and_unit(cell: str) -> tuple[str | None, str]:
    """`Roll RAO [deg/m]` and `roll_deg_m` are both roll in deg/m; `roll phase` is nothing."""
    name, *bracketed = re.split(r"[(\[]", cell.lower(), maxsplit=1)
    words = [word for word in re.findall(r"[\w°]+", name.replace("_", " ")) if word not in _FILLERS]
    suffix = [word for word in words[1:] if word != "per"]
    if not words or not all(map(find_unit, suffix)):
        return None, ""
    return _COLUMN_OF.get(words[0]), bracketed[0].strip(')] \t\xa0"') if bracketed else "/".join(suffix)


def _columns(header: list[str], below: list[str]) -> dict[str, _RaoColumn]:
    has_units = all(number_in(cell) is None for cell in below)
    columns: dict[str, _RaoColumn] = {}
    for place, cell in enumerate(header):
        name, unit = _name_and_unit(cell)
        if has_units and not unit:
            unit = "".join(below[place : place + 1]).strip("()[] \t").lower()
        if name in columns and name != "frequency":
            raise InputError(f"two columns are named {name}.", "Keep one; name a phase like 'roll phase'.")
        if name:
            columns[name] = _RaoColumn(place, unit)
    if "heading" not in columns:
        raise InputError("the table has no column of headings.", f"Add one, as in: {_EXAMPLE}")
    return columns


def _wave_column(columns: dict[str, _RaoColumn], options: RaoFile) -> tuple[str, str]:
    name = "period" if "period" in columns else "frequency"
    stated = columns[name].unit
    if name == "period":
        unit = "s" if not stated or find_unit(stated) == find_unit("s") else None
    else:
        unit = _FREQUENCY_UNITS.get(stated.replace(" ", "")) if stated else options.frequency_unit
    if unit is None or (name == "period") != (unit == "s") or options.frequency_unit not in (None, unit):
        raise InputError(
            f"the unit of the {name} is unknown{f' ({stated})' if stated else ''}, or differs from 'frequency_unit'.",
            "Name the column 'period (s)', 'frequency (rad/s)' or 'frequency (Hz)'.",
        )
    return name, unit


def _unit_of(motion: str, stated: str, options: RaoFile) -> AmplitudeUnit:
    if motion != "heave":
        return rotation_unit(stated, options)
    if (unit := amplitude_unit("m/m" if stated in ("", "-", "m") else stated, "length")) is None:
        raise InputError(f"'{stated}' is not a known unit of a heave RAO.", "Name the column 'heave (m/m)'.")
    return unit


def _degrees_per_unit(stated: str) -> float:
    if (unit := find_unit(stated or "deg")) is None or unit.dimension != "angle":
        raise InputError(f"'{stated}' is not a known unit of a heading.", "Name the column 'heading (deg)'.")
    return unit.factor


def _convention(preamble: list[str], options: RaoFile, headings: list[float]) -> tuple[int, int | None]:
    """Which headings are a head sea and a sea from starboard, by the options or by lines above the table."""
    declared = {found[1].lower(): int(found[2]) for found in map(_DECLARATION.fullmatch, preamble) if found}
    sides = {"head": (options.head_sea, (0, 180)), "starboard": (options.starboard_sea, (90, 270))}
    for side, (given, allowed) in sides.items():
        if given is not None and declared.setdefault(side, given) != given:
            raise InputError(
                f"the file puts a {side} sea at {declared[side]}°, but '{side}_sea' says {given}.",
                "Correct one of the two.",
            )
        if declared.get(side, allowed[0]) not in allowed:
            raise InputError(
                f"the file puts a {side} sea at {declared[side]}°.", f"Use {allowed[0]} or {allowed[1]}."
            )
    if "head" not in declared and any(heading % 180 != 90 for heading in headings):
        raise InputError(
            "the file does not say which heading is a head sea.",
            "Put the line '# head_sea: 180' (or 0) above the table, or write rao: {file: ..., head_sea: 180}.",
        )
    return declared.get("head", 180), declared.get("starboard")

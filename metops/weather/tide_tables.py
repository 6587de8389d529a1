"""Files of harmonic constants: a table in text or a workbook, JSON, or a component file of Rijkswaterstaat."""

import json
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from metops.core.clock import MINUTE
from metops.core.errors import InputError
from metops.records.headings import split_unit, unit_of
from metops.records.sources import WORKBOOK_SIGNATURES, head_of
from metops.records.synonyms import plain
from metops.records.tables.small_text import (
    SEPARATORS,
    cells_of,
    is_comment,
    lines_of,
    number,
    number_in,
    on_line,
    words_of,
)
from metops.weather.tide_constituents import NAMES_OF_THE_MEAN, constituent_of, usual_name

_FORM = "Begin the table with a row such as 'name,amplitude (m),phase (UTC)', then 'M2,0.67,18.2'."
_NAME = r"(constituent )?names?|(tidal )?constituents?|const|con|components?|symbol|wave|tide"
_AMPLITUDE = r"\b(amp\w*|major)\b|^[ah]\b"
_PHASE = r"\b(pha\w*|epoch|lag)\b|^g\b"
_SPEED = r"^speed\b"
_ERRORS = r"\b(err\w*|ci|std|sd|uncertainty)\b"
_EAST, _NORTH = r"\b(east\w*|u)\b", r"\b(north\w*|v)\b"
_UTC = r"\b(utc|gmt|ut)\b"


class TideConstant(NamedTuple):
    name: str
    numbers: tuple[float, ...]  # the amplitude and the phase, or those towards the east and then the north
    speed: float | None = None  # degrees an hour


@dataclass
class ConstantsTable:
    constants: list[TideConstant] = field(default_factory=list)
    unit: str | None = None
    timezone: str | None = None  # "local" if it is not UTC, and the file does not say what it is
    mean: float | None = None


def read_constants(path: Path) -> ConstantsTable:
    if path.is_file() and head_of(path).startswith(WORKBOOK_SIGNATURES):
        return _from_workbook(path)
    with lines_of(path, "a CSV file") as lines:
        if "".join(lines).lstrip().startswith(("{", "[{", "[ ")):
            return _from_json("\n".join(lines))
        if any(re.match(r"\W*COMP\b\W+\d", line) for line in lines):
            return _from_components(lines)
        for separator in SEPARATORS:
            if table := _from_rows([cells_of(line, separator) for line in lines]):
                return table
        raise _no_table()


def _no_table(where: str = "") -> InputError:
    return InputError("no row has headings for the name, the amplitude and the phase.", _FORM, where=where)


def _from_workbook(path: Path) -> ConstantsTable:
    from metops.records.tables.workbook import load_sheets

    tables = {}
    for name, sheet in load_sheets(path, None)[0].items():
        try:
            tables[name] = _from_rows([list(map(str, row)) for row in sheet])
        except InputError as error:
            where = f"{path}, sheet '{name}', {error.where.replace('line', 'row')}".rstrip(", ")
            raise InputError(error.problem, error.remedy, where=where) from None
    found = [table for table in tables.values() if table]
    if len(found) > 1:
        raise InputError("several sheets hold constants.", "Keep those of one station.", where=str(path))
    if not found:
        raise _no_table(str(path))
    return found[0]


def _from_json(text: str) -> ConstantsTable:
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not valid JSON ({error}).", "Download it again.") from None
    keys = content if isinstance(content, dict) else {"": content}
    for entries in keys.values():
        if isinstance(entries, list) and entries and all(isinstance(entry, dict) for entry in entries):
            headings = list(entries[0])
            rows = [[str(entry.get(key, "")) for key in headings] for entry in entries]
            try:
                table = _from_rows([headings, *rows])
            except InputError as error:  # its lines are not the file's
                raise InputError(error.problem, error.remedy) from None
            if table:
                table.unit = table.unit or _unit_in(keys.get("units") or keys.get("unit"))
                return table
    raise InputError("it has no list of constituents with a name, an amplitude and a phase.", _FORM)


def _unit_in(text: Any) -> str | None:
    unit = unit_of(text) if isinstance(text, str) else None
    return unit.symbol if unit else None


def _from_components(lines: list[str]) -> ConstantsTable:
    table = ConstantsTable(timezone="local")
    for line, text in enumerate(lines, 1):
        with on_line(line):
            match words_of(text):
                case ["STAT", *words]:
                    table.unit = next(filter(None, map(_unit_in, words[2:])), None)
                case ["PERD", _, _, _, _, minutes]:
                    hours, rest = divmod(round(number(minutes, "time zone")) * MINUTE, 60 * MINUTE)
                    table.timezone = "local" if rest else f"UTC{hours:+}"
                case ["COMP", _, speed, amplitude, phase, name]:
                    numbers = number(amplitude, "amplitude"), number(phase, "phase")
                    table.constants.append(TideConstant(name, numbers, number(speed, "speed")))
                case ["COMP", *_]:
                    remedy = "It should hold a number, the speed, the amplitude, the phase and the name."
                    raise InputError("this component does not have five fields.", remedy)
                case _ if mean := re.match(r'\W*MIDD[\s;,"]+([^\s;"]+?)[\s;,"]*$', text):
                    table.mean = number(mean[1], "mean level")
    return table


class _ConstantColumns(NamedTuple):
    name: int
    numbers: list[int]  # in the order of `TideConstant.numbers`
    speed: int | None


def _from_rows(rows: list[list[str]]) -> ConstantsTable | None:
    rows = [[unicodedata.normalize("NFKC", cell) for cell in row] for row in rows]  # M₂, and full-width signs
    for top, headings in enumerate(rows[:200]):
        with on_line(top + 1):
            columns = _columns(headings)
        if columns:
            break
    else:
        return None
    amplitude, phase = (headings[place] for place in columns.numbers[:2])
    table = ConstantsTable(unit=_unit_in(split_unit(amplitude)[1]), timezone=_zone_in(phase))
    for line, cells in enumerate(rows[top + 1 :], top + 2):
        with on_line(line):
            table.constants += _row(cells, columns, len(headings))
        if not table.constants:  # a row of units
            table.unit = table.unit or _unit_in(_cell(cells, columns.numbers[0]))
            table.timezone = table.timezone or _zone_in(_cell(cells, columns.numbers[1]))
    if not table.constants:
        raise InputError("there are no rows under the headings.", _FORM)
    return table


def _cell(cells: list[str], place: int) -> str:
    return cells[place].strip() if place < len(cells) else ""


def _row(cells: list[str], columns: _ConstantColumns, width: int) -> Iterator[TideConstant]:
    name, written = _cell(cells, columns.name).lstrip("*'"), [_cell(cells, i) for i in columns.numbers]
    is_remark = all(number_in(cell) is None for cell in written) and not constituent_of(name)
    if is_remark or is_comment(cells[0]) or name.lower() in ("total", "sum"):
        return
    if any(cell.strip() for cell in cells[width:]):
        remedy = "If the numbers have decimal commas, separate the columns with semicolons."
        raise InputError("this row has more values than there are headings.", remedy)
    if not name:
        raise InputError("this row names no constituent.", "Put the name in, or take the row out.")
    if usual_name(name) in NAMES_OF_THE_MEAN:  # it needs no phase
        written[1::2] = ["0" if number_in(cell) is None else cell for cell in written[1::2]]
    numbers = (
        number(cell.rstrip("°"), f"{'phase' if place % 2 else 'amplitude'} of {name:.20}")
        for place, cell in enumerate(written)
    )
    speed = None if columns.speed is None else number_in(_cell(cells, columns.speed))
    yield TideConstant(name, tuple(numbers), speed)


def _zone_in(heading: str) -> str | None:
    if offset := re.search(r"(?:UTC|GMT) ?[+-] ?\d\d?(?::\d\d)?", heading, re.IGNORECASE):
        return offset[0].replace(" ", "")
    words = _words(heading)
    return "UTC" if re.search(_UTC, words) else "local" if re.search(r"\b(local|lst)\b", words) else None


def _words(heading: str) -> str:
    return plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:100]))


def _columns(headings: list[str]) -> _ConstantColumns | None:
    words = [_words(heading) for heading in headings]

    def having(pattern: str, among: list[int]) -> list[int]:
        return [place for place in among if re.search(pattern, words[place])]

    usable = [place for place, text in enumerate(words) if not re.search(_ERRORS, text)]
    # NOAA numbers its rows under `Constituent #`.
    names = [place for place in having(f"^({_NAME})$", usable) if not headings[place].strip().endswith("#")]
    phases = having(_PHASE, usable)
    amplitudes = [place for place in having(_AMPLITUDE, usable) if place not in phases]
    if not (names and amplitudes and phases):
        return None
    if having(r"\b(minor|l?smin)\b", usable):
        raise InputError(
            "these are the axes of tidal ellipses, whose sense of rotation differs between sources.",
            "Give the east and north components: name, east amplitude, east phase, north amplitude, north phase.",
        )
    phases = having(_UTC, phases) or phases
    sides = [having(side, places) for side in (_EAST, _NORTH) for places in (amplitudes, phases)]
    chosen = sides if all(sides) else [amplitudes, phases]
    if rivals := next((places for places in chosen if len(places) > 1), None):
        first, second = (headings[place].strip() for place in rivals[:2])
        raise InputError(
            f"either '{first:.40}' or '{second:.40}' could be meant.", "Keep one of the columns."
        )
    name = (having("name", names) or names)[0]
    return _ConstantColumns(name, [places[0] for places in chosen], next(iter(having(_SPEED, usable)), None))

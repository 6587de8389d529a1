"""A table becomes a part: its times, its site and its variables."""

import re
from dataclasses import replace

import numpy as np

from metops.core.errors import InputError
from metops.core.text import counted, listed
from metops.core.types import Floats
from metops.records.column_mapping import ColumnMapping, Headings, headings_called, interpret
from metops.records.headings import ColumnHeading, split_unit, unit_of
from metops.records.options import ReadOptions, option
from metops.records.part import RecordPart
from metops.records.plausibility import without_codes
from metops.records.recognition import recognise
from metops.records.synthetic import is_statement
from metops.records.tables.flags import is_flag, rejected_by, subjects_of
from metops.records.tables.numbers import to_numbers
from metops.records.tables.rows import of_one_site, with_times
from metops.records.tables.stacked import unstacked
from metops.records.tables.table import RawTable
from metops.records.tables.time_columns import role_of, time_columns
from metops.records.tables.times import times_of
from metops.records.vocabulary import VARIABLES, is_direction

_PLACE_ROLES: tuple[str, ...] = ("latitude", "longitude", "station")
_SWALLOWED_ROW = re.compile(r"\n[^\n]{0,40}\d[-/.: ]\d+[-/.: ]\d")  # a further line with a date on it


def part_of(
    table: RawTable, options: ReadOptions, elsewhere: Headings = (), orders: set[str] | None = None
) -> RecordPart:
    """`elsewhere` are the headings of the record's other files, and `orders` gathers their date orders."""
    table = table.copy()
    synthetic = _take_statement(table)
    clocks = time_columns(table, options)
    times = times_of(table, clocks, options, set() if orders is None else orders)
    times = with_times(table, times, list(clocks.values()))

    told = _told(table, options)
    roles = {role_of(each.name): index for index, each in enumerate(table.headings) if index not in told}
    places = {role: roles[role] for role in _PLACE_ROLES if role in roles}
    if (keep := of_one_site(table, places, options)) is not None:
        table.keep(keep)
        times = times[keep]

    rest = [index for index in range(len(table.columns)) if index not in (*clocks.values(), *places.values())]
    rest = unstacked(table, rest)
    told = _told(table, options)
    flags = [index for index in rest if index not in told and is_flag(table.headings[index].name)]
    numbers = _numeric_columns(table, [index for index in rest if index not in flags], told)
    _apply_flags(table, numbers, flags)
    if not numbers:
        raise InputError("it has times but no column of numbers.", "Add one, such as hs.", where=table.source)

    headings, arrays = [table.headings[index] for index in numbers], list(numbers.values())
    own = {heading.name for heading in table.headings}
    found = interpret(headings, options, table.source, elsewhere=[h for h in elsewhere if h.name not in own])
    notes, warnings = table.notes + found.notes, table.warnings + found.warnings
    values = {mapping.name: _converted(mapping, arrays, notes) for mapping in found.variables}
    if values.keys().isdisjoint(VARIABLES) and not told and table.line_word == "line":
        warnings.append(
            f"No column is known as waves or wind. Name one: {option('columns', 'HEADING', 'hs')}."
        )
    units = {mapping.name: mapping.unit for mapping in found.variables if mapping.unit}
    dates = times.view("datetime64[ms]")
    return RecordPart(
        table.source, dates, values, units, table.position, notes, warnings, table.station, synthetic
    )


def _take_statement(table: RawTable) -> str:
    """In a synthetic record's CSV file, it heads a column of ones."""
    for index, heading in enumerate(table.headings):
        if is_statement(heading.name):
            table.headings[index] = replace(heading, name="")
            return heading.name
    return ""


def _told(table: RawTable, options: ReadOptions) -> set[int]:
    return {index for name in options.columns.values() for index in headings_called(name, table.headings)}


def _converted(mapping: ColumnMapping, arrays: list[Floats], notes: list[str]) -> Floats:
    sources = [arrays[index] for index in mapping.sources]
    if mapping.form != "value" or mapping.factors != (1,):  # a code is no longer round once it is converted
        name = mapping.name if len(sources) == 1 else "a component"
        sources = [without_codes(name, array, notes, mapping.factors[0]) for array in sources]
    with np.errstate(over="ignore", invalid="ignore"):
        return mapping.convert(*sources)


def _numeric_columns(table: RawTable, candidates: list[int], told: set[int]) -> dict[int, Floats]:
    columns, passed, coded = {}, [], []
    for index in candidates:
        heading, column = table.headings[index], table.columns[index]
        name = f"'{heading.name}'" if heading.name else f"column {heading.column}"
        usable = column.dtype.kind not in "Mmc" and (heading.name or index in told)
        values = _numbers_of(table, index, told=index in told) if usable else None
        if values is None:
            if column.notna().any():
                passed.append(name)
            continue
        if table.missing.get(index) and (missing := np.isin(values, table.missing[index])).any():
            coded.append(f"{values[missing][0]:g} in {name} ({missing.sum():,})")
            values = np.where(missing, np.nan, values)
        columns[index] = values
    if coded:
        table.notes.append(f"Taken as missing: {listed(coded)}.")
    if passed:
        table.notes.append(f"Left out, having no heading or no numbers: {listed(passed)}.")
    return columns


def _numbers_of(table: RawTable, index: int, *, told: bool) -> Floats | None:
    """A column's values, or None if it is text. A unit in its cells goes to its heading."""
    heading, column = table.headings[index], table.columns[index]
    match, stated = recognise(heading), unit_of(heading.unit or split_unit(heading.name)[1])
    small = match is not None and (stated is None or stated.factor > 0.1)
    bearings = is_direction(heading.name)
    values, unreadable, unit = to_numbers(column, table.decimal, bearings=bearings, small=small)
    table.headings[index] = replace(heading, unit=unit or heading.unit)
    if match and not small and table.decimal == ".":
        _refuse_points_for_thousands(table, heading, values)
    if not unreadable.size:
        return values
    if any(_SWALLOWED_ROW.search(str(cell)) for cell in column.iloc[unreadable[:10_000]]):
        table.warnings.append(
            f"A quoted cell of '{heading.name}' spans lines that may be rows; check its quotation marks."
        )
    cell = table.cells(unreadable[0])[index][:40]
    if unreadable.size <= np.isfinite(values).sum():
        table.warnings.append(
            f"'{heading.name}' has {counted(unreadable.size, 'cell')} without a number, taken as missing; "
            f"the first is {cell!r} on {table.line(unreadable[0])}."
        )
        return values
    if told or (match and match.quantity == "hs" and not match.unknown):
        raise InputError(
            f"'{heading.name}' holds {cell!r}, which is not a number.",
            "Write plain numbers in one unit, and leave missing values empty.",
            where=table.place(unreadable[0]),
        )
    return None


def _refuse_points_for_thousands(table: RawTable, heading: ColumnHeading, values: Floats) -> None:
    """Whole centimetres that climb to 998 and go on with 1.013 would turn a storm into a calm."""
    broken = np.flatnonzero((values > 0) & (values != np.floor(values)))
    if broken.size and 1 < values[broken].min() <= values[broken].max() < 30 and np.nanmax(values) > 700:
        raise InputError(
            f"'{heading.name}' has {values[broken[0]]:g} among whole numbers, so the point may mark thousands.",
            f"If it does, give {option('decimal', ',')}; if not, round the value.",
            where=table.place(broken[0]),
        )


def _apply_flags(table: RawTable, numbers: dict[int, Floats], flags: list[int]) -> None:
    measured = list(numbers)
    for flag in flags:
        name, subjects = table.headings[flag].name, subjects_of(table, flag, measured, flags)
        verdict = rejected_by(table, flag)
        if verdict is None or not subjects:
            if table.columns[flag].nunique() > 1:
                table.warnings.append(
                    f"'{name}' looks like a quality flag, but what it rejects is not clear, so it is not applied. "
                    "Add a line such as '# 0 = good, 1 = bad' above the table, or blank the bad values."
                )
            if not (own := to_numbers(table.columns[flag], table.decimal)).unreadable.size:
                numbers[flag] = own.values
            continue
        rejected, by = verdict
        if not rejected.any():
            table.notes.append(f"The flag '{name}' rejects nothing.")
            continue
        for index in subjects:
            numbers[index] = np.where(rejected, np.nan, numbers[index])
        about = listed(f"'{table.headings[index].name}'" for index in subjects)
        if len(subjects) > 1 and subjects == measured:
            about = "every variable"
        rows = counted(int(rejected.sum()), "row")
        table.notes.append(f"The flag '{name}' is {by} in {rows}, where {about} is taken as missing.")

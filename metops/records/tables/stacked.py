"""Tables whose rows say what a value is, or in which unit, instead of their headings."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from metops.core.errors import InputError
from metops.core.text import listed
from metops.records.headings import ColumnHeading, split_unit, tidied, unit_of
from metops.records.recognition import recognise
from metops.records.synonyms import plain
from metops.records.tables.flags import is_flag
from metops.records.tables.table import RawTable

_VALUE = re.compile(
    r"(obs |measured |mess|meet|numerieke ?)?(value|wert|waarde|valeur|valore?|verdi|varde|result)"
)
_PARAMETER = re.compile(r"(param(eter|etre|etro)?|variable|element|quantity|grootheid)( ?(name|id|code))?")
_UNIT = re.compile(r"\b(units?|uom|einheit|eenheid|enhet|enhed|unite|unidade?|unita)\b( code)?")
_MOST_CELLS = 50_000_000


def unstacked(table: RawTable, columns: list[int]) -> list[int]:
    """The columns that hold values. A table with a row for each time and parameter gets one for each parameter."""
    names = {index: plain(split_unit(table.headings[index].name)[0]) for index in columns}
    texts = [index for index in columns if table.columns[index].dtype.kind == "O"]
    units = [index for index in texts if _UNIT.search(names[index])]
    value = next((index for index in columns if _VALUE.fullmatch(names[index])), None)
    if value is not None:
        merits = {index: _merit(table.columns[index], names[index]) for index in texts if index != value}
        parameter = max(merits, key=lambda index: merits[index], default=None)
        if parameter is not None and any(merits[parameter]):
            flags = [index for index in columns if is_flag(table.headings[index].name)]
            return [*_spread(table, value, parameter, units[0] if units else None), *flags]
    for index in units:
        _give_unit(table, index, _UNIT.sub("", names[index]).strip(), names)
    return [index for index in columns if index not in units]


def _distinct(column: pd.Series) -> list[str]:
    cells = [tidied(str(cell)) for cell in column.dropna().astype(str).unique()]
    return list(dict.fromkeys(filter(None, cells)))


def _merit(column: pd.Series, name: str) -> tuple[int, bool]:
    matches = [recognise(ColumnHeading(cell)) for cell in _distinct(column)[:100]]
    return sum(bool(match and not match.unknown) for match in matches), bool(_PARAMETER.fullmatch(name))


def _spread(table: RawTable, value: int, parameter: int, unit: int | None) -> range:
    heading, values, first = table.headings[value], table.columns[value], len(table.columns)
    blank = pd.Series(heading.unit or split_unit(heading.name)[1], values.index)
    labels = [table.columns[parameter], blank if unit is None else table.columns[unit]]
    codes, kinds = pd.MultiIndex.from_arrays([each.fillna("").astype(str) for each in labels]).factorize()
    if len(kinds) * len(values) > _MOST_CELLS:
        raise InputError(
            f"it has {len(values):,} rows of {len(kinds):,} parameters, too many to set side by side.",
            "Export only the parameters that you need.",
            where=table.source,
        )
    for code, (name, written) in enumerate(kinds):
        table.missing[len(table.columns)] = table.missing.get(value, [])
        table.headings.append(ColumnHeading(tidied(name), tidied(written), column=len(table.columns) + 1))
        table.columns.append(values.where(np.asarray(codes == code)))
    table.notes.append(f"'{table.headings[parameter].name}' says what each row's '{heading.name}' is.")
    return range(first, len(table.columns))


def _give_unit(table: RawTable, column: int, subject: str, names: dict[int, str]) -> None:
    """The unit is of the column that its heading names, else of the nearest numbers on its left."""
    written = _distinct(table.columns[column])
    numeric = [index for index in names if index < column and not is_flag(table.headings[index].name)]
    named = [index for index, name in names.items() if subject and name == subject]
    owner = named[0] if named else max(numeric, default=None)
    if owner is None or not any(map(unit_of, written[:100])):
        return
    heading = table.headings[owner]
    if len({unit_of(each) or each for each in written}) > 1:
        raise InputError(
            f"'{heading.name}' changes its unit from row to row: {listed(written[:5])}.",
            "Put the rows of each unit in a file of their own, and name them all.",
            where=table.source,
        )
    if not (heading.unit or split_unit(heading.name)[1]):
        table.headings[owner] = replace(heading, unit=written[0])

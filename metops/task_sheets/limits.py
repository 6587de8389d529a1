"""The limits that a cell holds, as a study writes them."""

import re

from metops.core.errors import InputError
from metops.core.fields import as_list
from metops.records.headings import unit_of
from metops.records.synonyms import parse
from metops.records.vocabulary import VARIABLES
from metops.task_sheets.cells import Cell
from metops.task_sheets.columns import TaskColumn
from metops.weather.combined_limits import conditions_of
from metops.weather.limit_syntax import AND, OR, parse_limit, split_outside_brackets
from metops.weather.limits import VariableLimit

_OPERATOR = re.compile(r"(<=|>=|<|>|max\.?|min\.?)? ?(.*)", re.IGNORECASE | re.DOTALL)
_RANGE = re.compile(r"([\d.,]*\d) ?(?:\.\.|-|–|to) ?(\d.*)")
_BETWEEN_LIMITS = r"(?:;|\n(?!\s*or\b)|,\s*(?=[^\W\d])(?!or\b))"


def is_speed(variable: str) -> bool:
    """Planners give these in knots as often as in m/s."""
    ideas = parse(variable).ideas
    return "gust" in variable or ("direction" not in ideas and not ideas.isdisjoint({"wind", "current"}))


def limit_in(cell: Cell, column: TaskColumn) -> str:
    """Under a heading such as `Max Hs (m)`: a level, which can have its own sign and unit, or a range."""
    sign, rest = _OPERATOR.findall(cell.text.replace("≤", "<=").replace("≥", ">="))[0]
    operator = {"max": "<=", "min": ">="}.get(sign.lower().rstrip("."), sign) or column.operator
    span = None if sign else _RANGE.fullmatch(rest)
    large = column.variable == "visibility"
    amounts = [
        found for text in (span.groups() if span else [rest]) if (found := cell.amount(text, large=large))
    ]
    if len(amounts) != (2 if span else 1):
        remedy = "Write a number, or leave the cell empty for no limit. Other forms go in a column 'Limits'."
        raise InputError(f"'{cell.text:.80}' is not a limit.", remedy)
    level, unit = amounts[-1][0], _unit(amounts[-1][1], column)
    is_two_sided = not column.operator
    if span and is_two_sided:
        return f"{column.variable} in {amounts[0][0]:.15g}..{level:.15g} {unit}".strip()
    if span or (sign and not is_two_sided and operator[0] != column.operator[0]):
        side = "highest" if column.operator[0] == "<" else "lowest"
        raise InputError(f"found '{cell.text}'.", f"Give the {side} value at which the work can be done.")
    if not operator:
        remedy = f"Begin the heading with 'Max' or 'Min', or write '<= {level:g}' or a range such as '6-12'."
        raise InputError(
            f"it is not said whether {level:g} is the most or the least that is allowed.", remedy
        )
    if level <= 0 and operator[0] == "<" and (column.variable in VARIABLES or is_speed(column.variable)):
        raise InputError(f"a limit of {level:g} allows no work.", "Leave the cell empty for no limit.")
    return f"{column.variable} {operator} {level:.15g} {unit}".strip()


def _unit(own: str, column: TaskColumn) -> str:
    """The vocabulary's own unit goes without saying, but for a speed."""
    written = own or ("" if column.by_default else column.unit)
    if not (written or column.by_default) and is_speed(column.variable):
        raise _no_unit(column.variable, f"Put (kn) or (m/s) in the heading '{column.heading}'.")
    symbol = unit.symbol if (unit := unit_of(written)) else written
    is_usual = column.variable in VARIABLES and symbol == VARIABLES[column.variable].unit
    return "" if is_usual and not is_speed(column.variable) else symbol


def limits_in(cell: Cell, column: TaskColumn) -> list[str]:
    """Under `Limits`: any number of them, each written in full."""
    if cell.is_structured:
        texts = [str(each) for each in as_list(cell.structure() or [])]  # type: ignore[attr-defined]
    else:
        lines = split_outside_brackets(cell.text, _BETWEEN_LIMITS)
        parts = [part for line in lines for part in _all_of(" ".join(line.split())) if part]
        texts = [re.sub(r"(?<=\d),(?=\d\d?\b(?![:,]))", ".", part.strip()) for part in parts]
    for limit in conditions_of(map(parse_limit, texts)):
        has_unit = not isinstance(limit, VariableLimit) or limit.unit or column.by_default
        if not has_unit and is_speed(name := limit.variables[0].name):
            raise _no_unit(name, f"Write '{limit} kn' or '{limit} m/s'.")
    return texts


def _all_of(text: str) -> list[str]:
    """Beside an `or`, an `and` could be read in two ways, which the parser of limits will say."""
    return [text] if len(split_outside_brackets(text, OR)) > 1 else split_outside_brackets(text, AND)


def _no_unit(variable: str, remedy: str) -> InputError:
    return InputError(f"the limit on {variable} has no unit, and could be in knots or in m/s.", remedy)

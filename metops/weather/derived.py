"""Variables that a study defines by an expression, such as `hook_wind: 1.2 * wind [m/s]`."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import reduce
from graphlib import CycleError, TopologicalSorter
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, PlainSerializer, PlainValidator, WithJsonSchema

from metops.core.errors import InputError, KeyedError, collecting_faults
from metops.core.expression_syntax import DURATION, parse_expression
from metops.core.expressions import Call, Constant, Expression, Name
from metops.core.units import find_unit
from metops.records.vocabulary import VARIABLES
from metops.weather.limits import Values, passes
from metops.weather.variables import Variable

_WITH_UNIT = re.compile(r"(.*?)(?:\s*\[([^\[\]]{1,20})\])?\s*", re.DOTALL)
_TAKEN = ("time", "date", "weekday", "daylight", "table", "true", "false", "inf", "and", "or", "not", "in")
_LONGEST_CHAIN = 50  # of variables that each use the next


def _folded(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *operands: reduce(function, operands)


def _equal(left: Any, right: Any) -> Any:
    return passes(left, "<=", right) & passes(left, ">=", right)


def _pick(index: Any, *choices: Any) -> Any:
    """Counting from 0; past the end, the last."""
    place = np.minimum(np.floor(index), len(choices) - 1)
    return np.select([place == number for number in range(len(choices))], choices, np.nan)


_OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "**": np.power,
    "%": np.mod,
    # They have the tolerance of limits, so that `hs <= 2.1` means the same in both.
    "<": lambda left, right: passes(left, "<", right),
    "<=": lambda left, right: passes(left, "<=", right),
    ">": lambda left, right: passes(left, ">", right),
    ">=": lambda left, right: passes(left, ">=", right),
    "==": _equal,
    "!=": lambda left, right: ~_equal(left, right),
    "and": _folded(np.logical_and),
    "or": _folded(np.logical_or),
    "not": np.logical_not,
    "min": _folded(np.minimum),
    "max": _folded(np.maximum),
    "sum": _folded(np.add),
    "abs": np.abs,
    "exp": np.exp,
    "log": np.log,
    "sqrt": np.sqrt,
    "floor": np.floor,
    "ceil": np.ceil,
    "sin": lambda angle: np.sin(np.radians(angle)),
    "cos": lambda angle: np.cos(np.radians(angle)),
    "pick": _pick,
}


def _parts(expression: Expression) -> Iterator[Expression]:
    yield expression
    if isinstance(expression, Call):
        for operand in expression.operands:
            yield from _parts(operand)


def _unknown_with(operands: Iterable[Any], result: Any) -> Any:
    unknown: Any = False
    for operand in operands:
        unknown = unknown | np.isnan(operand)
    return np.where(unknown, np.nan, result)


def _evaluated(expression: Expression, values: Values) -> Any:
    if isinstance(expression, Constant):
        return np.float64(expression.value)
    if isinstance(expression, Name):
        return values[expression.name.lower()]
    assert isinstance(expression, Call)
    operands = [_evaluated(operand, values) for operand in expression.operands]
    if expression.op == "if":  # the branch that is not taken may be one that has no value
        result, needed = np.where(operands[0] != 0, operands[1], operands[2]), operands[:1]
    else:
        result, needed = _OPERATIONS[expression.op](*operands), operands
    return _unknown_with(needed, result)


def _degree(expression: Expression, growing: set[str]) -> float:
    """The power of k by which it grows when the `growing` variables are k times as large. NaN if there is none."""
    if not isinstance(expression, Call):
        return float(isinstance(expression, Name) and expression.name.lower() in growing)
    degrees = [_degree(operand, growing) for operand in expression.operands]
    if not any(degrees):
        return 0
    match expression.op, expression.operands:
        case "*", _:
            return degrees[0] + degrees[1]
        case "/", _:
            return degrees[0] - degrees[1]
        case "**", (_, Constant(power)):
            return degrees[0] * power
        case "sqrt", _:
            return degrees[0] / 2
        case "if", _ if degrees[0] == 0:
            return degrees[1] if degrees[1] == degrees[2] else np.nan
        case (("+" | "-" | "sum" | "min" | "max" | "abs"), operands):
            others = {
                each for each, operand in zip(degrees, operands, strict=True) if operand != Constant(0.0)
            }
            return others.pop() if len(others) == 1 else np.nan
    return np.nan


@dataclass(frozen=True)
class Derivation:
    """An expression, and the unit that the user says its result is in."""

    expression: Expression
    unit: str = ""

    @property
    def names(self) -> list[str]:
        """Of the variables that it uses."""
        used = (part.name.lower() for part in _parts(self.expression) if isinstance(part, Name))
        return list(dict.fromkeys(used))

    def evaluate(self, values: Values) -> Any:
        """NaN where any of `values` is, and where the arithmetic has no result."""
        with np.errstate(all="ignore"):
            result = _evaluated(self.expression, values)
        return _unknown_with(values.values(), result)

    def is_proportional_to(self, names: set[str]) -> bool:
        """Whether it doubles when all those variables do."""
        return bool(np.isclose(_degree(self.expression, names), 1))

    def __str__(self) -> str:
        return f"{self.expression} [{self.unit}]" if self.unit else str(self.expression)


def parse_derivation(value: object) -> Derivation:
    if isinstance(value, Derivation):
        return value
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        remedy = "Write it like '1.2 * wind' or, with its unit, '1.2 * wind [m/s]'."
        raise InputError(f"{value!r:.80} is not an expression.", remedy)
    match = _WITH_UNIT.fullmatch(" ".join(str(value).split()))
    assert match is not None
    text, unit = match[1], (match[2] or "").strip()
    if duration := DURATION.search(text):  # a net would take it for a number of hours
        raise InputError(
            f"'{duration[0]}' has a unit, which a number in an expression cannot have.",
            "Write the number alone: periods are in s, heights in m and speeds in m/s.",
        )
    expression = parse_expression(text, ("sin", "cos"))
    for part in _parts(expression):
        if isinstance(part, Call) and part.op not in (*_OPERATIONS, "if"):
            raise InputError(f"{part.op} is for nets alone.", "A derived variable sees one sample at a time.")
    return Derivation(expression, unit)


def _check_name(name: str, derivation: Derivation) -> None:
    if not re.fullmatch(r"[^\W\d]\w*", name) or name in _TAKEN or Variable.parse(name).lead_time:
        raise InputError(
            f"'{name}' cannot be the name of a variable.",
            "Use letters, digits and underscores, as in hook_wind, and no word that limits use, such as time.",
        )
    usual = VARIABLES[name].unit if name in VARIABLES else ""
    if usual and derivation.unit and find_unit(derivation.unit) != find_unit(usual):
        raise InputError(f"{name} is always in {usual}.", "Give it in that unit, or choose another name.")


def _checked(given: dict[str, Derivation]) -> dict[str, Derivation]:
    """Limits ignore case, so the names are kept in lower case."""
    derived: dict[str, Derivation] = {}
    with collecting_faults() as check:
        for name, derivation in given.items():
            with check(name):
                _check_name(name.lower(), derivation)
                if derived.setdefault(name.lower(), derivation) is not derivation:
                    raise InputError(f"'{name.lower()}' is defined twice.", "Keep one of the two.")
    uses = {name: [Variable.parse(used).name for used in each.names] for name, each in derived.items()}
    try:
        order = list(TopologicalSorter(uses).static_order())
    except CycleError as error:
        circle = error.args[1][::-1]
        raise KeyedError(
            f"'{circle[0]}' depends on itself: {' uses '.join(circle)}.",
            "Give the result a name of its own. To multiply a variable of the record, use the weather's 'scale'.",
            key=(circle[0],),
        ) from None
    depths: dict[str, int] = {}
    for name in order:
        depths[name] = 1 + max((depths[used] for used in uses.get(name, ())), default=0)
        if depths[name] > _LONGEST_CHAIN:
            problem = f"'{name}' ends a chain of more than {_LONGEST_CHAIN} variables."
            raise KeyedError(problem, "Join some of their expressions.", key=(name,))
    return derived


def inputs_of(variable: Variable, derived: Mapping[str, Derivation]) -> tuple[Variable, ...]:
    """One for each of its expression's `names`, or none if it is not derived."""
    if variable.inputs or variable.name not in derived:
        return variable.inputs
    return tuple(map(Variable.parse, derived[variable.name].names))


_DerivationText = Annotated[
    Derivation,
    PlainValidator(parse_derivation),
    PlainSerializer(str),
    WithJsonSchema({"type": ["string", "number"]}),
]
Derivations = Annotated[dict[str, _DerivationText], AfterValidator(_checked)]

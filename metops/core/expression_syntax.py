"""Expressions as users write them: parsed with `ast`, checked against a whitelist, and never run as Python."""

import ast
import keyword
import re
import warnings
from dataclasses import replace
from datetime import timedelta
from functools import lru_cache
from typing import Annotated, TypeAlias

from pydantic import AfterValidator, PlainSerializer, PlainValidator, WithJsonSchema

from metops.core.clock import HOUR, format_duration, ticks
from metops.core.errors import InputError, suggest
from metops.core.expressions import Constant, Expression, Name, call, minimum

LONGEST_EXPRESSION = 200_000  # characters
DEEPEST_EXPRESSION = 150

_Functions: TypeAlias = dict[str, tuple[int, int | None]]  # the fewest and the most arguments of each
FUNCTIONS: _Functions = {
    **dict.fromkeys(("min", "max", "sum"), (1, None)),
    **dict.fromkeys(("abs", "exp", "log", "sqrt", "floor", "ceil", "integral", "count"), (1, 1)),
    "pick": (2, None),
}
_CONSTANTS = {"true": 1.0, "false": 0.0, "inf": float("inf")}
_OPERATORS: dict[type[ast.AST], str] = {
    **{ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**", ast.Mod: "%"},
    **{ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="},
    **{ast.And: "and", ast.Or: "or", ast.UAdd: "+", ast.USub: "-"},
}
_DURATION_PART = r"\d+(?:\.\d*)? ?(?:s|min|h|d|w|y)"
DURATION = re.compile(rf"(?<![\w.]){_DURATION_PART}(?: ?{_DURATION_PART})*\b(?!\s*\()")
_REMEDY = f"Use names, numbers, + - * / ** %, comparisons, and, or, not, 'A if B else C', and {', '.join(FUNCTIONS)}."


@lru_cache(maxsize=100_000)
def parse_expression(text: str, further: tuple[str, ...] = ()) -> Expression:
    """Dotted names are single names and durations are numbers of hours.

    `further` names functions of one argument that the caller can evaluate too.
    """
    if len(text) > LONGEST_EXPRESSION:
        raise InputError(
            f"an expression can have at most {LONGEST_EXPRESSION:,} characters.", "Split it into formulas."
        )
    in_hours = DURATION.sub(lambda duration: repr(ticks(duration[0]) / HOUR), " ".join(text.split()))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            tree = ast.parse(in_hours, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError, Warning):
        equals = "To compare, write == and not =. " if re.search(r"[^=<>!]=[^=]", text) else ""
        raise InputError(f"'{text:.120}' is not an expression.", equals + _REMEDY) from None
    return replace(_converted(tree, text, 0, FUNCTIONS | dict.fromkeys(further, (1, 1))), text=text)


def _converted(node: ast.expr, text: str, depth: int, functions: _Functions) -> Expression:
    def converted(*nodes: ast.expr) -> list[Expression]:
        return [_converted(each, text, depth + 1, functions) for each in nodes]

    if depth > DEEPEST_EXPRESSION:
        remedy = "Split it into formulas, or use sum(a, b, c)."
        raise InputError(f"'{text:.60}...' is nested too deeply.", remedy)
    if name := _dotted_name(node):
        return Constant(_CONSTANTS[name]) if name in _CONSTANTS else Name(name)
    match node:
        case ast.Constant(int(value) | float(value)) if abs(value) < 1e308:
            return Constant(float(value))
        case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
            return call(_OPERATORS[type(op)], *converted(left, right))
        case ast.BoolOp(op, values):
            return call(_OPERATORS[type(op)], *converted(*values))
        case ast.UnaryOp(ast.Not(), operand):
            return call("not", *converted(operand))
        case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
            return call(_OPERATORS[type(op)], 0, *converted(operand))
        case ast.IfExp(test, body, orelse):
            return call("if", *converted(test, body, orelse))
        case ast.Compare(left, ops, rights) if all(type(op) in _OPERATORS for op in ops):
            sides = converted(left, *rights)  # a < b < c is the least of two truths
            return minimum(call(_OPERATORS[type(op)], *sides[i : i + 2]) for i, op in enumerate(ops))
        case ast.Call(function, arguments, keywords=[]):
            name = _dotted_name(function) or _excerpt(function, text)
            _check_call(name, len(arguments), functions)
            return call(name, *converted(*arguments))
    raise InputError(f"'{_excerpt(node, text)}' is not allowed in an expression.", _REMEDY)


def _excerpt(node: ast.expr, text: str) -> str:
    try:
        return f"{ast.unparse(node):.80}"
    except (RecursionError, ValueError):
        return f"{text:.80}"


def _dotted_name(node: ast.expr) -> str:
    words: list[str] = []
    while isinstance(node, ast.Attribute):
        words.insert(0, node.attr)
        node = node.value
    return ".".join([node.id, *words]) if isinstance(node, ast.Name) else ""


def _check_call(name: str, arguments: int, functions: _Functions) -> None:
    if name not in functions:
        raise InputError(f"'{name}' is not a function that expressions can use.", suggest(name, functions))
    fewest, most = functions[name]
    if not fewest <= arguments <= (most or arguments):
        remedy = f"It takes {most or f'{fewest} or more'}."
        raise InputError(f"{name} is given {arguments} arguments.", remedy)


def read_expression(value: object) -> Expression:
    """From a builder's object, or from the text, number or duration that a user gave."""
    if isinstance(value, Expression):
        return value
    if isinstance(value, timedelta):
        return Constant(ticks(value) / HOUR, text=format_duration(ticks(value)))
    if not isinstance(value, str | int | float):
        raise InputError(f"{value!r:.80} is not an expression.", "Put the expression in quotes.")
    if isinstance(value, float):  # a rate prints with its unit
        value = float(value)
    return parse_expression(str(value).lower() if isinstance(value, bool) else str(value))


def _read_hours(value: object) -> Expression:
    hours = read_expression(value)
    unitless = isinstance(value, str | int | float) and not DURATION.search(hours.text)
    if unitless and isinstance(hours, Constant) and hours.value not in (0, float("inf")):
        remedy = f"Write {hours}h for hours; min, d and y work too."
        raise InputError(f"the duration '{hours}' has no unit.", remedy)
    return hours


def _valid_name(name: str) -> str:
    words = name.split(".")
    if not all(word.isascii() and word.isidentifier() and not keyword.iskeyword(word) for word in words):
        raise InputError(
            f"'{name}' cannot be used as a name.",
            "Use letters, digits, underscores and dots, with no digit first, and no word such as 'in' or 'and'.",
        )
    if name in (*_CONSTANTS, "time"):
        raise InputError(f"the name '{name}' is taken.", "Choose another.")
    return name


_AS_TEXT = PlainSerializer(str, return_type=str)
_SCHEMA = WithJsonSchema({"type": ["string", "number", "boolean"]})

Written: TypeAlias = Expression | str | float | timedelta  # all that can be given for an expression
ExpressionField = Annotated[Expression, PlainValidator(read_expression), _AS_TEXT, _SCHEMA]
# The keys of a distribution, which hold an expression whatever they are given.
RateField = Annotated[Written, PlainValidator(read_expression), _AS_TEXT, _SCHEMA]
HoursField = Annotated[Written, PlainValidator(_read_hours), _AS_TEXT, _SCHEMA]
NewName = Annotated[str, AfterValidator(_valid_name)]

"""Expressions as trees, which the builders of nets make with operators and users' text is parsed into.

    up, spares = Name("up"), Name("spares")
    choose(~up & (spares > 0), 2 * spares, 0)  # "2 * spares if not up and spares > 0 else 0"

`==` compares two trees, so that they can be keys; `equals` makes the comparison that the net evaluates.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NoReturn, TypeAlias

Term: TypeAlias = "Expression | float"


def _operator(op: str, *, reflected: bool = False) -> Callable[["Expression", Term], "Expression"]:
    return lambda self, other: call(op, other, self) if reflected else call(op, self, other)


@dataclass(frozen=True)
class Expression:
    text: str = field(default="", compare=False, repr=False, kw_only=True)  # as a user wrote it

    __add__, __radd__ = _operator("+"), _operator("+", reflected=True)
    __sub__, __rsub__ = _operator("-"), _operator("-", reflected=True)
    __mul__, __rmul__ = _operator("*"), _operator("*", reflected=True)
    __truediv__, __rtruediv__ = _operator("/"), _operator("/", reflected=True)
    __lt__, __le__, __gt__, __ge__ = _operator("<"), _operator("<="), _operator(">"), _operator(">=")
    __and__, __or__, equals = _operator("and"), _operator("or"), _operator("==")

    def __neg__(self) -> "Expression":
        return call("-", 0, self)

    def __invert__(self) -> "Expression":
        return call("not", self)

    def __bool__(self) -> NoReturn:
        raise TypeError(f"'{self}' has no value until the net runs. Use &, |, ~ or choose.")


@dataclass(frozen=True)
class Constant(Expression):
    value: float

    def __str__(self) -> str:
        return self.text or repr(self.value)


@dataclass(frozen=True)
class Name(Expression):
    """A place, variable, formula, level or signal. It also serves as an arc, and as an assignment's target."""

    name: str

    def __str__(self) -> str:
        return self.text or self.name


@dataclass(frozen=True)
class Call(Expression):
    """An operator or a function, spelt as in text. The operands of `if` are the condition and the two values."""

    op: str
    operands: tuple[Expression, ...]

    @cached_property
    def _hash(self) -> int:
        return hash((self.op, self.operands))

    def __hash__(self) -> int:
        return self._hash

    def __getstate__(self) -> dict[str, Any]:
        """Without the hash, which is another in each process."""
        return {"op": self.op, "operands": self.operands, "text": self.text}

    def __str__(self) -> str:
        return self.text or f"{self.op}({', '.join(map(str, self.operands))})"


ZERO: Expression = Constant(0.0)
TRUE: Expression = Constant(1.0)
FALSE = ZERO
TIME = Name("time")  # the hours since the history began


def names_in(owner: str, *words: str) -> list[Name]:
    return [Name(f"{owner}.{word}") for word in words]


def expression_of(term: Term) -> Expression:
    return term if isinstance(term, Expression) else Constant(float(term))


def call(op: str, *operands: Term) -> Expression:
    return Call(op, tuple(map(expression_of, operands)))


def _joined(op: str, terms: Iterable[Term], if_none: Term) -> Expression:
    operands = list(terms) or [if_none]
    return call(op, *operands) if len(operands) > 1 else expression_of(operands[0])


def all_of(conditions: Iterable[Expression]) -> Expression:
    return _joined("and", (each for each in conditions if each != TRUE), TRUE)


def any_of(conditions: Iterable[Expression]) -> Expression:
    return _joined("or", conditions, FALSE)


def total(terms: Iterable[Term]) -> Expression:
    return _joined("sum", terms, 0)


def minimum(terms: Iterable[Term], if_none: float = float("inf")) -> Expression:
    return _joined("min", terms, if_none)


def maximum(terms: Iterable[Term]) -> Expression:
    return _joined("max", terms, float("-inf"))


def choose(condition: Expression, if_true: Term, if_false: Term) -> Expression:
    return call("if", condition, if_true, if_false)


def first_of(choices: Sequence[tuple[Expression, Term]], otherwise: Term) -> Expression:
    """The value that goes with the first condition that holds."""
    chosen = expression_of(otherwise)
    for condition, value in reversed(choices):
        if condition != FALSE:
            chosen = choose(condition, value, chosen)
    return chosen


def pick(index: Expression, values: Iterable[float]) -> Expression:
    """Counting from 0; past the end, the last value."""
    return call("pick", index, *values)


def integral(rate: Expression) -> Expression:
    """Over the hours of the history so far."""
    return call("integral", rate)


def count(transitions: Iterable[str]) -> Expression:
    """How many times these have fired so far, in all."""
    return total(call("count", Name(transition)) for transition in transitions)

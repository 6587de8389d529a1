"""Learning: work goes faster each time that it is done."""

import math
from collections.abc import Sequence
from typing import Annotated, TypeAlias

from pydantic import PlainSerializer, PlainValidator, TypeAdapter, ValidationError

from metops.core.errors import InputError
from metops.core.fields import Parsed
from metops.core.model import Share

Learning: TypeAlias = float | tuple[float, ...]

_STEEPEST_RATE = 0.5  # at which two passes take no longer than one and a half; 0.1 is a slip for 0.9
_LEAST_FACTOR, _MOST_FACTOR = 0.01, 100
_SHARE = TypeAdapter(Share)


def _parse_learning(value: object) -> Learning:
    if isinstance(value, list | tuple):
        if value and all(_is_a_factor(factor) for factor in value):
            return tuple(map(float, value))
        raise InputError(
            f"{list(value)!r:.80} is not a list of factors from {_LEAST_FACTOR} to {_MOST_FACTOR}.",
            "Give how many times its duration each of the first passes takes, such as [2, 1.5, 1.2].",
        )
    try:
        if (rate := _SHARE.validate_python(value)) >= _STEEPEST_RATE:
            return rate
    except ValidationError:
        pass
    raise InputError(
        f"{value!r:.80} is not a learning rate from {_STEEPEST_RATE} to 1.",
        "With 0.9 or 90%, a task takes a tenth less time whenever the count of its passes doubles. For the factors "
        "of the first passes, give a list such as [2, 1.5, 1.2].",
    )


def _is_a_factor(value: object) -> bool:
    is_a_number = isinstance(value, int | float) and not isinstance(value, bool)
    return is_a_number and _LEAST_FACTOR <= value <= _MOST_FACTOR  # type: ignore[operator]


LearningKey: TypeAlias = Parsed[
    float | str | Sequence[float] | None,
    Annotated[Learning, PlainValidator(_parse_learning), PlainSerializer(lambda value: value)] | None,
]


def learning_factor(learning: Learning | None, pass_number: int) -> float:
    """The share of its stated duration that a task takes on this pass, counted from 1 (Wright's law)."""
    if isinstance(learning, tuple):
        return learning[pass_number - 1] if pass_number <= len(learning) else 1.0
    return 1.0 if learning is None else math.pow(pass_number, math.log2(learning))

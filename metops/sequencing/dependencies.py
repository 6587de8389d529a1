"""What any entry of a task list can have to do with the other sequences of a parallel study."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Annotated, Any, TypeAlias, TypeVar

from pydantic import BeforeValidator, Field

from metops.core.dates import format_date, parse_date
from metops.core.fields import ListOf, Parsed, described
from metops.core.model import Model, Number, Whole

PARTS = 1_000_000  # stores count whole millionths, so that ten times 0.1 is 1
LARGEST_AMOUNT = 1e9
DEPENDENCY_KEYS = ("after", "needs", "takes", "adds")

Count = Annotated[Whole, Field(ge=1, le=1_000_000)]
Amount = Annotated[Number, Field(ge=1 / PARTS, le=LARGEST_AMOUNT)]
Awaited = Annotated[
    str, BeforeValidator(lambda value: format_date(parse_date(value)) if isinstance(value, date) else value)
]
Each = TypeVar("Each")


def _as_amounts(value: Any) -> Any:
    """A name or a list of names stands for one of each."""
    if value is None or isinstance(value, dict):
        return value
    names = [str(name) for name in (value if isinstance(value, list | tuple) else [value])]
    return {name: names.count(name) for name in names}


Amounts: TypeAlias = Parsed[
    Mapping[str, Each | float | dict[str, Any]] | Sequence[str],
    Annotated[dict[str, Each], BeforeValidator(_as_amounts)],
]


class Dependencies(Model):
    """The keys that a task, a linked group and a block share. A block's hold for each of its passes."""

    name: str = described("The name in results, in `after` and in `--set`.", default="")
    after: ListOf[Awaited] = described(
        "In parallel sequences: the tasks, groups, blocks, milestones or sequences that must be finished first; "
        "a part of a repeated one, as '20 of Piles' or '30% of Piles'; a date; or a time from the run's start.",
        default=(),
    )
    needs: Amounts[Count] = described(
        "In parallel sequences: how many of each resource it keeps from its beginning to its end [-].",
        default={},
    )
    takes: Amounts[Amount] = described(
        "In parallel sequences: the stock that it takes from each store [the store's unit].", default={}
    )
    adds: Amounts[Amount] = described(
        "In parallel sequences: the stock that it adds to each store [the store's unit].", default={}
    )

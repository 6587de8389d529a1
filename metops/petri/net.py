"""A stochastic Petri net, as users and builders describe it. `docs/petri.md` gives the rules."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Self, TypeAlias

from pydantic import BeforeValidator, Field, model_validator

from metops.core.errors import KeyedError
from metops.core.expression_syntax import ExpressionField, NewName, Written
from metops.core.expressions import Name
from metops.core.fields import ListOf, Parsed, as_list, described
from metops.core.model import Model, Number, Whole
from metops.core.types import Key
from metops.petri.delays import Delay, TaskDelay, WrittenDelay
from metops.sequencing.listing import keyed_limits, listed_tasks
from metops.weather.limit_syntax import Limits, LimitText
from metops.weather.limits import Limit


def _as_arcs(value: object) -> object:
    """A place or a list of places stands for arcs of weight 1."""
    names = as_list(value)
    if isinstance(value, dict) or not isinstance(names, list | tuple):
        return value
    return dict(Counter(map(str, names)))


_Target = Annotated[str, BeforeValidator(lambda name: name.name if isinstance(name, Name) else name)]
_Arcs: TypeAlias = Parsed[
    str | Name | Sequence[str | Name] | Mapping[str, int] | Mapping[Name, int],
    Annotated[dict[_Target, Annotated[Whole, Field(ge=1, le=2**50)]], BeforeValidator(_as_arcs)],
]
_Assignments: TypeAlias = Parsed[Mapping[Any, Written], dict[_Target, ExpressionField]]
_Ranks = Annotated[tuple[ExpressionField, ...], BeforeValidator(as_list)]


class Transition(Model):
    """An event of a net, which is immediate unless it has a `delay`.

    Examples
    --------
    >>> import metops
    >>> metops.Transition(inputs="working", outputs="failed", delay={"law": "exponential", "mean": "1y"}).inputs
    {'working': 1}
    """

    inputs: _Arcs = described(
        "The places that it takes tokens from when it fires: one, a list, or each with its arc's weight [tokens].",
        default={},
    )
    outputs: _Arcs = described(
        "The places that it puts tokens into: one, a list, or each with its arc's weight [tokens].",
        default={},
    )
    inhibitors: _Arcs = described(
        "It is disabled while any of these places has at least as many tokens as the arc's weight [tokens].",
        default={},
    )
    guard: Parsed[Written, ExpressionField] = described(
        "An expression that must be true for it to be enabled.", default="true", validate_default=True
    )
    assign: _Assignments = described(
        "The new value of each variable or level. All the expressions see the state from before the firing.",
        default={},
    )
    resets: ListOf[str] = described(
        "Timed transitions whose running or remembered delay this firing throws away.", default=()
    )
    delay: Parsed[WrittenDelay | None, Delay | None] = described(
        "From when it is enabled until it fires: a duration, an expression in hours, a distribution, or "
        "`tasks` to be done in the weather [duration].",
        default=None,
    )
    memory: bool = described(
        "Whether it keeps what is left of its delay while it is disabled, and does not draw afresh.",
        default=False,
    )
    priority: Parsed[Written | Sequence[Written], _Ranks] = described(
        "The highest fires first; 0 by default. For an immediate transition it can be an expression, or a "
        "list that is compared entry by entry [-].",
        default=(),
    )
    weight: Parsed[Written | None, ExpressionField | None] = described(
        "Immediate transitions of equal priority that have weights are chosen among at random, in "
        "proportion to them [-].",
        default=None,
    )

    @model_validator(mode="after")
    def _options_suit_the_delay(self) -> Self:
        if self.memory and (self.delay is None or isinstance(self.delay, TaskDelay)):
            remedy = "Take 'memory' out; an interruptible task keeps its own progress."
            raise KeyedError("only a fixed or random delay can be remembered.", remedy, key=("memory",))
        if self.weight is not None and self.delay is not None:
            remedy = "Let it mark a place from which weighted immediate transitions go on."
            raise KeyedError("a timed transition cannot have a weight.", remedy, key=("weight",))
        if re.fullmatch(r"-[\d.e+-]*[\d.]|-?inf", str(self.weight)):
            raise KeyedError(f"found {self.weight}.", "Give a finite weight of 0 or more.", key=("weight",))
        return self


class Level(Model):
    """An amount that changes continuously and stays within its bounds, such as the contents of a tank.

    Examples
    --------
    >>> import metops
    >>> metops.Level(rate="100 * working - 150 * calm", min=0, max=5000).initial
    0
    """

    rate: Parsed[Written, ExpressionField] = described(
        "An expression for how fast it rises [amount per hour]."
    )
    initial: Number = described("Its value when a history begins [amount].", default=0)
    min: Number | None = described(
        "It stops falling here; by default it has no floor [amount].", default=None
    )
    max: Number | None = described("It stops rising here; by default it has no top [amount].", default=None)

    @property
    def bounds(self) -> tuple[float, float]:
        return -math.inf if self.min is None else self.min, math.inf if self.max is None else self.max

    @model_validator(mode="after")
    def _begins_within_its_bounds(self) -> Self:
        if not self.bounds[0] <= self.initial <= self.bounds[1]:
            remedy = "Change 'initial', 'min' or 'max'."
            raise KeyedError(f"it begins at {self.initial:g}, outside its bounds.", remedy)
        return self


class Net(Model):
    """The parts of a net. Their names are letters, digits, underscores and dots."""

    places: dict[NewName, Annotated[Whole, Field(ge=0, le=2**50)]] = described(
        "The tokens in each place when a history begins [-].", default={}
    )
    variables: Parsed[Mapping[str, float], dict[NewName, Number]] = described(
        "Numbers that transitions assign, each with its first value [-].", default={}
    )
    formulas: Parsed[Mapping[str, Written], dict[NewName, ExpressionField]] = described(
        "Names for expressions, which other expressions can use.", default={}
    )
    levels: Parsed[Mapping[str, Level | Mapping[str, Any]], dict[NewName, Level]] = described(
        "Amounts that change continuously, by name.", default={}
    )
    signals: Parsed[Mapping[str, LimitText | str | Sequence[LimitText | str]], dict[NewName, Limits]] = (
        described(
            "Limits on the weather, by name. A signal is 1 while all its limits hold, and 0 otherwise.",
            default={},
        )
    )
    transitions: Parsed[Mapping[str, Transition | Mapping[str, Any]], dict[NewName, Transition]] = described(
        "The events, by name. Ties between them go to the one written first.", default={}
    )

    def task_delays(self) -> dict[str, TaskDelay]:
        delays = {name: transition.delay for name, transition in self.transitions.items()}
        return {name: delay for name, delay in delays.items() if isinstance(delay, TaskDelay)}

    def keyed_limits(self) -> dict[Key, Limit]:
        """Every limit on the weather, as `Weather` wants them."""
        found: dict[Key, Limit] = {
            ("signals", name, i): limit
            for name, limits in self.signals.items()
            for i, limit in enumerate(limits)
        }
        for name, delay in self.task_delays().items():
            found |= keyed_limits(list(listed_tasks(delay.tasks, ("transitions", name, "delay", "tasks"))))
        return found


SECTIONS = tuple(Net.model_fields)

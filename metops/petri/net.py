"""A stochastic Petri net, as users and builders describe it. `docs/petri.md` gives the rules."""

import re
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from metops.core.errors import KeyedError
from metops.core.fields import as_list
from metops.core.model import Model, Number, Whole
from metops.core.types import Key
from metops.petri.delays import Delay, TaskDelay
from metops.petri.expressions import Expression, Name
from metops.sequencing.tasks import keyed_limits, listed_tasks
from metops.weather.limit_syntax import Limits
from metops.weather.limits import Limit


def _as_arcs(value: object) -> object:
    """A place or a list of places stands for arcs of weight 1."""
    names = as_list(value)
    if isinstance(value, dict) or not isinstance(names, list | tuple):
        return value
    return {str(name): names.count(name) for name in names}


Arcs = Annotated[dict[str, Annotated[Whole, Field(ge=1, le=2**50)]], BeforeValidator(_as_arcs)]
Names = Annotated[tuple[str, ...], BeforeValidator(as_list)]


class Transition(Model):
    """Immediate unless it has a `delay`."""

    inputs: Arcs = {}  # noqa: RUF012
    outputs: Arcs = {}  # noqa: RUF012
    inhibitors: Arcs = {}  # noqa: RUF012
    guard: Expression = "true"
    assign: dict[str, Expression] = {}  # noqa: RUF012
    resets: Names = ()
    delay: Delay | None = None
    memory: bool = False
    priority: Annotated[tuple[Expression, ...], BeforeValidator(as_list)] = ()
    weight: Expression | None = None

    @model_validator(mode="after")
    def _options_suit_the_delay(self) -> Self:
        if self.memory and (self.delay is None or isinstance(self.delay, TaskDelay)):
            remedy = "Take 'memory' out; an interruptible task keeps its own progress."
            raise KeyedError("only a fixed or random delay can be remembered.", remedy, key=("memory",))
        if self.weight is not None and self.delay is not None:
            remedy = "Let it mark a place from which weighted immediate transitions go on."
            raise KeyedError("a timed transition cannot have a weight.", remedy, key=("weight",))
        if re.fullmatch(r"-[\d.e+-]*[\d.]|-?inf", self.weight or ""):
            raise KeyedError(f"found {self.weight}.", "Give a finite weight of 0 or more.", key=("weight",))
        return self


class Level(Model):
    """An amount that changes continuously, at `rate` per hour, and stays within its bounds."""

    rate: Expression
    initial: Number = 0
    min: Number | None = None
    max: Number | None = None

    @model_validator(mode="after")
    def _begins_within_its_bounds(self) -> Self:
        if (self.min is not None and self.initial < self.min) or (
            self.max is not None and self.initial > self.max
        ):
            raise KeyedError(
                f"it begins at {self.initial:g}, outside its bounds.", "Change 'initial', 'min' or 'max'."
            )
        return self


class Net(Model):
    places: dict[Name, Annotated[Whole, Field(ge=0, le=2**50)]] = {}  # noqa: RUF012
    variables: dict[Name, Number] = {}  # noqa: RUF012
    formulas: dict[Name, Expression] = {}  # noqa: RUF012
    levels: dict[Name, Level] = {}  # noqa: RUF012
    signals: dict[Name, Limits] = {}  # noqa: RUF012
    transitions: dict[Name, Transition] = {}  # noqa: RUF012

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

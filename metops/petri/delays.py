"""The delays of timed transitions, as users describe them."""

import math
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import BeforeValidator, Field, model_validator

from metops.core.distributions import Law, log_spread
from metops.core.errors import KeyedError
from metops.core.model import Duration, Model, Number
from metops.core.text import counted, listed
from metops.petri.expressions import Expression, Hours, Name
from metops.sequencing.tasks import Entries, listed_tasks

Positive = Annotated[Number, Field(gt=0)]

# The sets of keys that define each law.
_FORMS: dict[str, list[tuple[str, ...]]] = {
    "fixed": [("duration",)],
    "exponential": [("mean",), ("rate",)],
    "weibull": [("shape", "mean"), ("shape", "scale")],
    "lognormal": [("mean", "cov")],
    "gamma": [("mean", "cov"), ("mean", "shape")],
    "uniform": [("min", "max")],
    "empirical": [("values",), ("values", "weights")],
}


class Parameters(NamedTuple):
    law: Law
    a: str = "0"
    b: str = "0"


class DelayDistribution(Model):
    """A random time. With `age`, it is what is left of one that has lasted that long."""

    law: Literal["fixed", "exponential", "weibull", "lognormal", "gamma", "uniform", "empirical"]
    duration: Hours | None = None
    mean: Hours | None = None
    rate: Expression | None = None  # per hour
    scale: Hours | None = None
    shape: Annotated[Number, Field(ge=0.02, le=1e6)] | None = None
    cov: Annotated[Number, Field(ge=1e-3, le=10)] | None = None
    min: Hours | None = None
    max: Hours | None = None
    values: Annotated[tuple[Duration, ...], Field(min_length=1)] | None = None
    weights: tuple[Positive, ...] | None = None
    age: Hours = "0"

    @model_validator(mode="after")
    def _keys_suit_the_law(self) -> Self:
        given = {name for name, value in self if value is not None} - {"law", "age"}
        if given not in map(set, _FORMS[self.law]):
            forms = ", or ".join(map(listed, _FORMS[self.law]))
            raise KeyedError(
                f"the {self.law} law is given {listed(sorted(given) or ['nothing'])}.", f"It needs {forms}."
            )
        if self.weights is not None and len(self.weights) != len(self.values or ()):
            raise KeyedError(
                "there are not as many weights as values.", "Give one for each.", key=("weights",)
            )
        return self

    def __str__(self) -> str:
        if self.law == "fixed" and self.age == "0":
            return f"after {self.duration}"
        given = {name: value for name, value in self if value not in (None, "0") and name != "law"}
        parts = [
            f"{len(value)} {name}" if isinstance(value, tuple) else f"{name} {value}"
            for name, value in given.items()
        ]
        return ", ".join([self.law, *parts])

    def parameters(self) -> Parameters:
        """The law and its two parameters as the kernel takes them, as expressions."""
        law, shape, cov = Law[self.law.upper()], self.shape or 0.0, self.cov or 0.0
        match law:
            case Law.FIXED:
                return Parameters(law, f"{self.duration}")
            case Law.EXPONENTIAL:
                return Parameters(law, self.mean or f"1 / (0 + ({self.rate}))")  # 0 + turns -0 into 0
            case Law.WEIBULL:
                return Parameters(
                    law, self.scale or f"({self.mean}) / {math.gamma(1 + 1 / shape)!r}", repr(shape)
                )
            case Law.LOGNORMAL:
                return Parameters(law, f"{self.mean}", repr(log_spread(cov)))
            case Law.GAMMA:
                return Parameters(law, f"{self.mean}", repr(shape or cov**-2))
            case Law.UNIFORM:
                return Parameters(law, f"{self.min}", f"{self.max}")
            case _:
                return Parameters(law)


class TaskDelay(Model):
    """The time that a task sequence takes in the weather from the moment the transition is enabled."""

    tasks: Entries
    # `begin` is the wait for the first task alone; `lost` is the whole time less the work.
    until: Literal["end", "begin", "lost"] = "end"
    work: Name | None = None  # a name under which delays and assignments can read the work, in hours

    def __str__(self) -> str:
        tasks = counted(len(list(listed_tasks(self.tasks, ()))), "task")
        forms = {"end": "after {}", "begin": "when {} can begin", "lost": "after the time lost in {}"}
        return forms[self.until].format(tasks)


def _parse_delay(value: object) -> object:
    if isinstance(value, DelayDistribution | TaskDelay):
        return value
    if isinstance(value, dict):
        return TaskDelay.from_input(value) if "tasks" in value else DelayDistribution.from_input(value)
    try:
        return DelayDistribution.from_input({"law": "fixed", "duration": value})
    except KeyedError as error:
        raise KeyedError(error.problem, error.remedy) from None


Delay = Annotated[DelayDistribution | TaskDelay, BeforeValidator(_parse_delay)]

"""A net with its horizon and its indicators."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from metops.core.clock import format_duration, ticks
from metops.core.errors import KeyedError, error_path
from metops.core.model import Duration, Model, PositiveDuration, Whole
from metops.petri.experiment import NEW_YEAR, StartDate
from metops.petri.expressions import Expression
from metops.petri.histories import MonteCarloSettings
from metops.petri.net import Names, Net
from metops.sequencing.tasks import bind_tasks
from metops.vessels.fleet import VesselSettings


class Indicator(Model):
    """One of: the time `average` of an expression, the `count` of some transitions' firings, or a `final` value."""

    average: Expression | None = None
    count: Annotated[Names, Field(min_length=1)] | None = None
    final: Expression | None = None
    between: tuple[Duration, Duration] | None = None

    @model_validator(mode="after")
    def _measures_one_thing(self) -> Self:
        if [self.average, self.count, self.final].count(None) != 2:
            raise KeyedError(
                "an indicator measures one thing.", "Give exactly one of 'average', 'count' and 'final'."
            )
        return self

    @property
    def gauge(self) -> str:
        if self.count:
            return f"sum({', '.join(f'count({name})' for name in self.count)})"
        return self.final or f"integral({self.average})"

    def span(self, horizon: int) -> tuple[int, int]:
        return (ticks(self.between[0]), ticks(self.between[1])) if self.between else (0, horizon)

    def __str__(self) -> str:
        what = f"firings of {', '.join(self.count)}" if self.count else f"average of {self.average}"
        what = f"final {self.final}" if self.final else what
        return what + (" from {} to {}".format(*map(format_duration, self.span(0))) if self.between else "")


class Trace(Model):
    history: Annotated[Whole, Field(ge=0, le=2**50)] = 0
    events: Annotated[Whole, Field(ge=1, le=100_000)] = 40


class PetriNetInput(Net, MonteCarloSettings, VesselSettings):
    name: str = ""
    horizon: PositiveDuration
    start: StartDate = NEW_YEAR
    indicators: Annotated[dict[str, Indicator], Field(min_length=1)]
    curve_points: Annotated[Whole, Field(ge=1, le=2000)] = 24
    trace: Trace | None = None

    @model_validator(mode="after")
    def _spans_lie_in_the_horizon(self) -> Self:
        for name, indicator in self.indicators.items():
            begin, end = indicator.span(ticks(self.horizon))
            if not begin < end <= ticks(self.horizon):
                remedy = f"Give a beginning and a later end, within {format_duration(ticks(self.horizon))}."
                raise KeyedError(
                    "this is not a part of the horizon.", remedy, key=("indicators", name, "between")
                )
        return self

    def with_vessels_bound(self) -> Self:
        """A copy in which each task's limits name its vessel's variables."""
        transitions = dict(self.transitions)
        for name, delay in self.task_delays().items():
            with error_path("transitions", name, "delay"):
                tied = delay.model_copy(update={"tasks": bind_tasks(delay.tasks, self.fleet)})
            transitions[name] = transitions[name].model_copy(update={"delay": tied})
        return self.model_copy(update={"transitions": transitions})

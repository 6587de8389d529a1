"""The components of a system and the work that can be done on them, as users describe them."""

import math
from datetime import timedelta
from enum import IntEnum
from typing import Annotated, Self

from pydantic import Field, model_validator

from metops.core.clock import DAY, ticks
from metops.core.errors import KeyedError
from metops.core.model import Duration, Model, Money, Number, PositiveDuration, Share

Reduction = Annotated[Share, Field(gt=0)]


class Action(IntEnum):
    NOTHING = 0
    OPPORTUNITY = 1
    PARTIAL = 2
    PERFECT = 3

    @property
    def key(self) -> str:
        return self.name.lower()


WORK = (Action.OPPORTUNITY, Action.PARTIAL, Action.PERFECT)
SYMBOLS = "-O12"  # of each action, in a plan's table


def days(duration: timedelta) -> float:
    return ticks(duration) / DAY


class ComponentJob(Model):
    """A repair or a preventive action on one component."""

    duration: PositiveDuration
    day_rate: Money = 0
    fixed_cost: Money = 0

    @model_validator(mode="after")
    def _has_a_price(self) -> Self:
        if self.model_fields_set.isdisjoint({"day_rate", "fixed_cost"}):
            raise KeyedError("this work has no price.", "Add 'day_rate' or 'fixed_cost', even if it is 0.")
        return self

    def days_and_cost(self, duration_factor: float) -> tuple[float, float]:
        length = days(self.duration) * duration_factor
        return length, self.fixed_cost + self.day_rate * length


class Component(Model):
    name: Annotated[str, Field(min_length=1)]
    shape: Annotated[Number, Field(ge=0.1, le=20)]
    scale: PositiveDuration | None = None
    mean: PositiveDuration | None = None
    age: Duration = timedelta(0)
    critical: bool = True
    repair: ComponentJob
    partial: ComponentJob | None = None
    perfect: ComponentJob | None = None
    opportunity: ComponentJob | None = None
    interval: PositiveDuration | None = None
    age_reduction: Reduction | None = None

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        if (self.scale is None) == (self.mean is None):
            raise KeyedError(
                f"the Weibull law of '{self.name}' needs one of 'scale' and 'mean'.",
                "Give exactly one, such as 'scale: 400d'.",
            )
        for key in ("opportunity", "interval", "age_reduction"):
            if getattr(self, key) and not self.planned_work:
                raise KeyedError(
                    f"'{key}' has no effect: '{self.name}' has no preventive work that could fall due.",
                    f"Add 'partial' or 'perfect', or take '{key}' out.",
                    key=(key,),
                )
        return self

    @property
    def planned_work(self) -> ComponentJob | None:
        """The lightest work that serves when the component is due; none if it is left to fail."""
        return self.partial or self.perfect

    @property
    def scale_days(self) -> float:
        return (
            days(self.scale)
            if self.scale
            else days(self.mean or timedelta(0)) / math.gamma(1 + 1 / self.shape)
        )

    def job(self, action: Action) -> ComponentJob | None:
        return getattr(self, action.key)

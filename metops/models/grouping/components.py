"""The components of a system and the work that can be done on them, as users describe them."""

from datetime import timedelta
from enum import IntEnum
from typing import Annotated, Self

from pydantic import Field, model_validator

from metops.core.clock import days
from metops.core.distributions import weibull_scale
from metops.core.errors import KeyedError
from metops.core.fields import OrKeys, OrText, described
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


class ComponentJob(Model):
    """A repair or a preventive action on one component. It needs a `day_rate`, a `fixed_cost` or both.

    Examples
    --------
    >>> import metops
    >>> metops.ComponentJob(duration="4d", day_rate=60_000).duration.days
    4
    """

    duration: OrText[PositiveDuration] = described("How long the work takes [duration].")
    day_rate: Money = described("Paid for its duration [currency per day].", default=0)
    fixed_cost: Money = described("Paid each time that it is done [currency].", default=0)

    @model_validator(mode="after")
    def _has_a_price(self) -> Self:
        if self.model_fields_set.isdisjoint({"day_rate", "fixed_cost"}):
            raise KeyedError("this work has no price.", "Add 'day_rate' or 'fixed_cost', even if it is 0.")
        return self

    def days_and_cost(self, duration_factor: float) -> tuple[float, float]:
        length = days(self.duration) * duration_factor
        return length, self.fixed_cost + self.day_rate * length


class Component(Model):
    """A wearing part of a system whose maintenance is grouped, with a Weibull time to its first failure.

    With neither `partial` nor `perfect` work, it is only ever repaired.

    Examples
    --------
    >>> import metops
    >>> repair = metops.ComponentJob(duration="4d", day_rate=60_000)
    >>> metops.Component(name="Choke", shape=2.2, scale="2y", repair=repair).scale_days
    730.0
    """

    name: str = described("Its name in cut sets, pairs, plans and results.", min_length=1)
    shape: Annotated[Number, Field(ge=0.1, le=20)] = described(
        "The shape of its Weibull law; above 1, it wears [-]."
    )
    scale: OrText[PositiveDuration | None] = described(
        "The scale of its Weibull law [duration].", default=None
    )
    mean: OrText[PositiveDuration | None] = described(
        "The mean time to its first failure, in place of `scale` [duration].", default=None
    )
    age: OrText[Duration] = described("Its virtual age at the start [duration].", default=timedelta(0))
    critical: bool = described("False if its failures never stop the system.", default=True)
    repair: OrKeys[ComponentJob] = described(
        "The work that follows each failure at once, and leaves the age as it was."
    )
    partial: OrKeys[ComponentJob | None] = described(
        "Preventive work that removes `age_reduction` of the age.", default=None
    )
    perfect: OrKeys[ComponentJob | None] = described(
        "Preventive work that removes all of the age.", default=None
    )
    opportunity: OrKeys[ComponentJob | None] = described(
        "Work in passing at a visit, with the effect of partial work. Under a rule, it is done only before "
        "the component is due.",
        default=None,
    )
    interval: OrText[PositiveDuration | None] = described(
        "The virtual age at which it is due, in place of the study's rule. It binds the search [duration].",
        default=None,
    )
    age_reduction: OrText[Reduction | None] = described(
        "How much of its age partial and opportunity work remove; by default the study's [share].",
        default=None,
    )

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
        if self.scale:
            return days(self.scale)
        return weibull_scale(days(self.mean or timedelta(0)), self.shape)

    def job(self, action: Action) -> ComponentJob | None:
        return getattr(self, action.key)

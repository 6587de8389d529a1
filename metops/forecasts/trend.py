"""The trend rule: a forecast that carries the recent change on in a straight line."""

from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from metops.core.clock import format_duration, ticks
from metops.core.fields import OrText, described
from metops.core.model import Model, PositiveDuration
from metops.core.types import Mask
from metops.records.vocabulary import is_direction
from metops.weather.lead_times import extrapolated, samples_in
from metops.weather.limits import Threshold, Units, Values, VariableLimit
from metops.weather.variables import USUAL_HISTORY, Variable

_MOST_CHECKS = 48  # along one forecast


class Trend(Model):
    """The trend rule: a task begins when its limits hold, and would go on holding if the recent change went on.

    The real weather stops it, and a single-pass task then loses its work.

    Examples
    --------
    >>> import metops
    >>> metops.Task(duration="10h", limits=["hs <= 2.5"], forecast=metops.Trend(history="6h")).forecast.rule
    'trend'
    """

    rule: Literal["trend"] = described("The name of the rule.", default="trend")
    history: OrText[PositiveDuration] = described(
        "The past whose change is carried on in a straight line. It is rounded to whole samples, and is at "
        "least one [duration].",
        default=USUAL_HISTORY,
    )

    def statement(self, step: int) -> str:
        history = format_duration(samples_in(ticks(self.history), step) * step)
        return (
            f"A task begins when its limits hold and would go on holding if the change of the last {history} "
            "went on. The real weather stops it, and a single-pass task then loses its work."
        )


@dataclass(frozen=True, kw_only=True)
class Foreseen(VariableLimit):
    """An ordinary limit, put on the forecast of its variables from now until `ahead`."""

    limit: VariableLimit
    step: int
    ahead: int
    history: int

    @property
    def variables(self) -> tuple[Variable, ...]:
        return self.limit.variables

    def sampled_every(self, step: int) -> Self:
        return replace(self, step=step)

    def mask(self, values: Values, units: Units) -> Mask:
        # A straight line that begins and ends on one side of a level stays there; a band it can cross.
        straight = isinstance(self.limit, Threshold) and not is_direction(self.variable.name)
        checks = 1 if straight else min(-(-self.ahead // self.step), _MOST_CHECKS)
        holds = self.limit.mask(values, units)
        for ahead in np.linspace(0, self.ahead, checks + 1)[1:]:
            forecast = {
                str(variable): extrapolated(values[str(variable)], variable, self.step, ahead, self.history)
                for variable in self.variables
            }
            holds &= self.limit.mask(forecast, units)
        return holds

    def __str__(self) -> str:
        return f"forecast {self.limit}"

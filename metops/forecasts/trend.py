"""The trend rule: a forecast that carries the recent change on in a straight line."""

import re
from dataclasses import dataclass
from datetime import timedelta
from typing import Literal

import numpy as np

from metops.core.clock import format_duration, ticks
from metops.core.fields import OrText, described
from metops.core.model import Model, PositiveDuration
from metops.core.types import Floats, Mask
from metops.records.vocabulary import is_direction
from metops.weather.limits import Threshold, Units, Values, VariableLimit

USUAL_HISTORY = timedelta(hours=3)
_SPAN = r"(\d{1,5}(?:min|h|d))"
_FORECAST_VARIABLE = re.compile(rf"(.+)_in_{_SPAN}(?:_from_{_SPAN})?(@.+)?")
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
        history = format_duration(_samples_in(ticks(self.history), step) * step)
        return (
            f"A task begins when its limits hold and would go on holding if the change of the last {history} "
            "went on. The real weather stops it, and a single-pass task then loses its work."
        )


def _samples_in(history: int, step: int) -> int:
    return max(round(history / step), 1)


def extrapolated(values: Floats, variable: str, step: int, ahead: float, history: int) -> Floats:
    """What each sample would become `ahead` ticks later. Where the past is unknown, no change is expected."""
    back = _samples_in(history, step)
    change = np.zeros_like(values)
    change[back:] = np.nan_to_num(values[back:] - values[:-back])
    if is_direction(variable):
        return (values + ((change + 180) % 360 - 180) * ahead / (back * step)) % 360
    return values + change * ahead / (back * step)


def split_forecast(variable: str) -> tuple[str, tuple[int, int] | None]:
    """`hs_in_12h_from_6h` is `hs`, 12 h ahead by the last 6 h. Any other variable comes back with None."""
    if match := _FORECAST_VARIABLE.fullmatch(variable):
        return match[1] + (match[4] or ""), (ticks(match[2]), ticks(match[3] or USUAL_HISTORY))
    return variable, None


@dataclass(frozen=True, kw_only=True)
class Foreseen(VariableLimit):
    """An ordinary limit, put on the forecast of its variables from now until `ahead`."""

    limit: VariableLimit
    step: int
    ahead: int
    history: int

    @property
    def variables(self) -> tuple[str, ...]:
        return self.limit.variables

    def mask(self, values: Values, units: Units) -> Mask:
        # A straight line that begins and ends on one side of a level stays there; a band it can cross.
        straight = isinstance(self.limit, Threshold) and not is_direction(self.variable)
        checks = 1 if straight else min(-(-self.ahead // self.step), _MOST_CHECKS)
        holds = self.limit.mask(values, units)
        for ahead in np.linspace(0, self.ahead, checks + 1)[1:]:
            forecast = {
                name: extrapolated(np.asarray(values[name], float), name, self.step, ahead, self.history)
                for name in self.variables
            }
            holds &= self.limit.mask(forecast, units)
        return holds

    def __str__(self) -> str:
        return f"forecast {self.limit}"

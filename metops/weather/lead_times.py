"""Variables such as `hs_in_12h`, which carry the recent change on in a straight line."""

from dataclasses import replace

import numpy as np

from metops.core.clock import format_duration
from metops.core.types import Floats
from metops.records.vocabulary import is_direction
from metops.weather.sites import Derived, Provider
from metops.weather.variables import Variable


def samples_in(history: int, step: int) -> int:
    return max(round(history / step), 1)


def extrapolated(values: np.ndarray, variable: Variable, step: int, ahead: float, history: int) -> Floats:
    """What each sample would become `ahead` ticks later. Where the past is unknown, no change is expected."""
    back = samples_in(history, step)
    change = np.zeros_like(values)
    change[back:] = np.nan_to_num(values[back:] - values[:-back])
    if is_direction(variable.name):
        return (values + ((change + 180) % 360 - 180) * ahead / (back * step)) % 360
    return values + change * ahead / (back * step)


class Extrapolation(Provider):
    def derive(self, variable: Variable, needed_by: str) -> Derived | None:
        if variable.lead_time is None or self.site.has(str(variable)):
            return None
        ahead, history, _ = variable.lead_time
        now = replace(variable, lead_time=None)
        values = extrapolated(self.site.series(now, needed_by), now, self.site.step, ahead, history)
        later, past = format_duration(ahead), format_duration(history)
        description = f"The {now} in {later}, if the change of the last {past} goes on."
        return Derived(values, self.site.units.get(str(now)), description)

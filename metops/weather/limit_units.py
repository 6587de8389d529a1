"""Limits that are written without a unit: which one they are in, and when it may not be the one meant."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from metops.core.text import percent_text
from metops.core.units import find_unit
from metops.weather.combined_limits import conditions_of
from metops.weather.limits import Band, Limit, TableLimit, Threshold, Units, Values

_HARDLY_EVER, _OFTEN = 0.005, 0.02  # shares of the time in which a limit fails


def with_unit(limit: Limit, units: Units) -> Limit:
    """The same limit, with its variable's unit written out."""
    return limit.with_conditions(lambda condition: _with_own_unit(condition, units))


def _with_own_unit(limit: Limit, units: Units) -> Limit:
    if isinstance(limit, Threshold | Band | TableLimit) and not limit.unit:
        return replace(limit, unit=units.get(str(limit.variable), ""))
    return limit


def unconverted_warnings(limits: Iterable[Limit], units: Units) -> list[str]:
    """Beside a wind that became m/s, a column of gusts stays in knots."""
    found = []
    for limit in conditions_of(limits):
        explicit = with_unit(limit, units)
        unit = find_unit(getattr(explicit, "unit", "")) if explicit != limit else None
        if unit and (unit.factor, unit.offset) != (1, 0):
            found.append(
                f"'{limit}' has no unit, so it is read as '{explicit}': that column keeps the unit of its file. "
                "Write the unit that you mean in the limit."
            )
    return found


def knots_warnings(limits: Iterable[Limit], values: Values, units: Units) -> list[str]:
    """Of the upper limits on a speed, only the highest: a forecast rule adds lower copies of it."""
    speeds: dict[str, Threshold] = {}
    for limit in conditions_of(limits):
        if not isinstance(limit, Threshold) or limit.unit:
            continue
        if limit.operator.startswith("<") and units.get(name := str(limit.variable)) == "m/s":
            speeds[name] = max(limit, speeds.get(name, limit), key=lambda each: each.level)

    def failing(limit: Threshold) -> float:
        known = ~np.isnan(values[str(limit.variable)])
        return float(np.mean(~limit.mask(values, units)[known])) if known.any() else 0

    return [
        f"'{limit}' is in m/s, and {'hardly ever' if share else 'never'} fails; in knots it would fail "
        f"{percent_text(in_knots)} of the time. Write {limit.level:g} kn or {limit.level:g} m/s to say which you mean."
        for limit in speeds.values()
        if (share := failing(limit)) < _HARDLY_EVER
        and (in_knots := failing(replace(limit, unit="kn"))) > _OFTEN
    ]

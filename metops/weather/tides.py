"""The tide at a site, as users describe it."""

from collections.abc import Iterable
from datetime import timedelta
from typing import Annotated

from pydantic import BeforeValidator, Field

from metops.core.fields import OrText, described
from metops.core.model import Model, Number, PositiveDuration
from metops.core.units import conversion
from metops.weather.limits import Limit


def _in_metres_per_second(value: object) -> object:
    size, _, unit = value.strip().partition(" ") if isinstance(value, str) else ("", "", "")
    if not unit or not size.replace(".", "", 1).isdecimal():
        return value
    return float(size) * conversion(unit, "m/s")[0]


class Tide(Model):
    """A sinusoidal tidal stream, which is slack at the record's first sample and has no springs or neaps.

    Examples
    --------
    >>> import metops
    >>> round(metops.Tide(speed="1.2 kn", direction=40).speed, 2)
    0.62
    """

    speed: OrText[Annotated[Number, BeforeValidator(_in_metres_per_second), Field(gt=0, le=10)]] = described(
        "The stream's peak speed. Text such as 1.2 kn gives it in another unit [m/s]."
    )
    period: OrText[PositiveDuration] = described(
        "The time from one flood to the next [duration].", default=timedelta(hours=12.42)
    )
    direction: Annotated[Number, Field(ge=0, le=360)] | None = described(
        "The bearing towards which it first runs. Without it, it runs with and against the waves [deg].",
        default=None,
    )


def bind_tide(limits: Iterable[Limit], tide: Tide | None) -> tuple[Limit, ...]:
    """The limits as they act at a site that has this tide."""
    return tuple(limits)

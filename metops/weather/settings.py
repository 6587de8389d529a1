"""The keys that say how a study uses its record."""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import Annotated, Any, Literal, Self, TypedDict

from pydantic import PlainValidator, PrivateAttr

from metops.core.clock import format_duration, ticks
from metops.core.fields import OrKeys, OrText, Parsed, described
from metops.core.model import Duration, Model, Position, TimeZone
from metops.core.periods import parse_month
from metops.weather.derived import Derivations
from metops.weather.tides import Tide

DEFAULT_MAX_GAP = timedelta(hours=3)


class ClockSettings(Model):
    """How a record's time is used, at one site or over a grid."""

    max_gap: Parsed[timedelta | str | Literal[0], Duration] = described(
        "Gaps up to this long are interpolated; 0 turns it off [duration].", default=DEFAULT_MAX_GAP
    )
    year_start: OrText[Annotated[int, PlainValidator(parse_month)] | None] = described(
        "The month in which weather years begin, by name or number. By default it is July, or January south "
        "of the equator, so that no winter is split.",
        default=None,
    )
    local_timezone: TimeZone = described(
        "The time zone of limits on shifts, weekdays and dates, such as Europe/Oslo or UTC+1.", default="UTC"
    )

    def gap_rule(self) -> str:
        max_gap = ticks(self.max_gap)
        return f"Gaps of up to {format_duration(max_gap)} are interpolated" if max_gap else "No gap is filled"


class WeatherSettings(ClockSettings):
    """How a study reads its record."""

    position: Parsed[Sequence[float] | str | None, Position | None] = described(
        "The site's latitude and longitude, south and west negative, where the record gives none or in place "
        "of its own. Daylight depends on it [deg].",
        default=None,
    )
    tide: OrKeys[Tide | None] = described("The tide at the site.", default=None)
    derived: Parsed[Mapping[str, str | float], Derivations] = described(
        "Further variables for limits, by name. Each is an expression of other variables, perhaps followed by "
        "its unit: {hook_wind: '1.2 * wind [m/s]'}.",
        default={},
    )
    _gaps_are_storms: bool = PrivateAttr(default=False, init=False)

    def _with_gaps_as_storms(self) -> Self:
        copy = self._with_unchecked({})
        copy._gaps_are_storms = True
        return copy


class ClockKeywords(TypedDict, total=False):
    """The keys of `ClockSettings`, for functions that take them as keywords."""

    max_gap: str | timedelta | Literal[0]
    year_start: str | int | None
    local_timezone: str


class WeatherKeywords(ClockKeywords, total=False):
    tide: Tide | dict[str, Any] | str | None
    position: Sequence[float] | str | None
    derived: Mapping[str, str | float]

"""Limits on the tide alone. It is known in advance, so they are limits on the calendar."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import ClassVar

import numpy as np

from metops.core.clock import HOUR, MINUTE, format_duration, ticks
from metops.core.errors import InputError
from metops.core.intervals import Intervals
from metops.core.types import Mask
from metops.weather.calendar_limits import CalendarLimit, Locality
from metops.weather.limits import Band, Threshold
from metops.weather.tide_curves import CURRENT, TIDE, UNITS, TideCurve, minutes_when

# A high water is the highest level for this long on either side, so a double one counts once.
_TURN_REACH = 3 * HOUR
_TURN_TOLERANCE = 1e-3  # m


@dataclass(frozen=True, kw_only=True)
class TideLimit(CalendarLimit):
    @property
    def quantity(self) -> str:
        return TIDE

    def holds(self, site: Locality, start: int, end: int) -> Intervals:
        return _shared(replace(self, site=None), site.tide_curve(self.quantity, f"'{self}'"), start, end)

    @abstractmethod
    def holds_on(self, curve: TideCurve, start: int, end: int) -> Intervals: ...


@lru_cache(maxsize=16)  # for the legs of a route, and the alternatives of a comparison
def _shared(limit: TideLimit, curve: TideCurve, start: int, end: int) -> Intervals:
    return limit.holds_on(curve, start, end)


@dataclass(frozen=True)
class TideGate(TideLimit):
    """An ordinary limit on `tide` or `current`, where that is the tide alone."""

    limit: Threshold | Band  # at no site

    @classmethod
    def of(cls, limit: Threshold | Band) -> "TideGate":
        return cls(replace(limit, variable=replace(limit.variable, site=None)), site=limit.site)

    @property
    def quantity(self) -> str:
        return self.limit.variable.name

    def holds_on(self, curve: TideCurve, start: int, end: int) -> Intervals:
        def passes(first: int, last: int) -> Mask:
            values = curve.by_minute(first, last)
            return self.limit.mask(
                {self.quantity: abs(values) if self.quantity == CURRENT else values}, UNITS
            )

        return minutes_when(passes, start, end)

    def __str__(self) -> str:
        return str(self.limit)


@dataclass(frozen=True)
class TideRising(TideLimit):
    rising: bool

    def holds_on(self, curve: TideCurve, start: int, end: int) -> Intervals:
        rate = curve.rate()
        rises = minutes_when(lambda first, last: rate.by_minute(first, last) > 0, start, end)
        return rises if self.rising else ~rises

    def __str__(self) -> str:
        return "tide rising" if self.rising else "tide falling"


@dataclass(frozen=True)
class NearTurn(TideLimit):
    """From `opens` to `closes` after each high or low water."""

    high: bool
    opens: int
    closes: int

    LONGEST: ClassVar[int] = 12 * HOUR

    @classmethod
    def parse(cls, turn: str, opens: str | None, closes: str | None) -> "NearTurn":
        """As in `tide in HW-2h..HW+1h`."""
        return cls(turn.upper() == "HW", _offset(opens), _offset(closes))

    def __post_init__(self) -> None:
        if not -self.LONGEST <= self.opens < self.closes <= self.LONGEST:
            raise InputError(
                f"'{self}' is no stretch of one tide.",
                "Put the earlier time first, and keep both within 12h: tide in HW-2h..HW+1h.",
            )

    def holds_on(self, curve: TideCurve, start: int, end: int) -> Intervals:
        from scipy.ndimage import maximum_filter1d

        def is_at_the_turn(first: int, last: int) -> Mask:
            levels = curve.by_minute(first - _TURN_REACH, last + _TURN_REACH) * (1 if self.high else -1)
            reach = _TURN_REACH // MINUTE
            return (levels > maximum_filter1d(levels, 2 * reach + 1) - _TURN_TOLERANCE)[reach:-reach]

        # The rate finds the minute, which the level cannot where it hardly changes.
        rises = _shared(TideRising(True), curve, start, end)
        turns = rises.end if self.high else rises.start
        turns = turns[minutes_when(is_at_the_turn, start, end).contains(turns)]
        return Intervals.of(turns + np.int64(self.opens), turns + np.int64(self.closes))

    def __str__(self) -> str:
        turn = "HW" if self.high else "LW"
        return f"tide in {turn}{_offset_text(self.opens)}..{turn}{_offset_text(self.closes)}"


def _offset(text: str | None) -> int:
    if not text:
        return 0
    sign, length = text.strip()[0], ticks(text.strip()[1:].strip())
    return length if sign == "+" else -length


def _offset_text(offset: int) -> str:
    return f"{'+' if offset > 0 else '-'}{format_duration(abs(offset))}" if offset else ""


_OFFSET = r"( ?[+-] ?\d[\w. ]*?)?"
TIDE_FORMS: dict[str, Callable[..., TideLimit]] = {
    r"tide (rising|falling)": lambda way: TideRising(way.lower() == "rising"),
    rf"tide in (HW|LW){_OFFSET} ?\.\. ?\1{_OFFSET}": NearTurn.parse,
}

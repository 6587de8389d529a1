"""Dates and times as text, taken apart.

Cells that differ only in their digits share a shape, `00/00/0000 0:00`. Each shape is matched once, and the
digits of all its cells are then read as one array, so any spelling is as fast as any other.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from metops.core.clock import DAY, HOUR, MINUTE, SECOND
from metops.core.types import Mask, Ticks
from metops.records.axis import NO_TIME
from metops.records.synonyms import without_accents
from metops.records.tables.zones import ZONE_HOURS

Cells: TypeAlias = pd.Series | NDArray[np.bytes_]


WIDEST = 48  # characters of a cell that are looked at
_LAST_YEAR_OF_THIS_CENTURY = 39  # hindcasts begin in 1940
_MONTHS = (
    "jan ene gen", "feb fev", "mar maa mrt mrz mae", "apr avr abr", "may mai mei maj mag", "jun juin giu",
    "jul juil lug", "aug aou ago", "sep set", "oct okt out ott", "nov", "dec dez des dic",
)  # fmt: skip
_ZEROS = str.maketrans("123456789", "000000000")

_WEEKDAY = r"(?:[a-z]{2,10}\.?,? +)??"
_JOIN = r"(?: ?[-/._] ?| +)"
_NAME = r"(?P<name>[a-z]{3,10})\.?"
_CLOCK = (
    r"(?P<hour>0{1,2})(?:[:.h-]?(?P<minute>00)(?:[:.-]?(?P<second>00)(?:[.,](?P<fraction>0+))?)?)? ?(?:h|uhr|hrs)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?)?"
)
_ZONE = r" ?\(?(?P<zone>[a-z]{1,5})? ?(?:(?P<sign>[+-])(?P<zone_hour>0{1,2})(?::?(?P<zone_minute>00))?)?\)?"
_THEN_CLOCK = rf"(?:(?:t|[ ,_:/-]+(?:at |kl\.? )?){_CLOCK})?{_ZONE}"
_DATES = [
    re.compile(_WEEKDAY + pattern)
    for pattern in (
        rf"(?P<year>0{{4,6}}){_JOIN}(?P<month>0{{1,2}}){_JOIN}(?P<day>0{{1,2}})\.?{_THEN_CLOCK}",
        rf"(?P<either>0{{1,2}}){_JOIN}(?P<other>0{{1,2}}){_JOIN}(?P<year>0000|00)\.?{_THEN_CLOCK}",
        rf"(?P<day>0{{1,2}})(?:st|nd|rd|th)?[-/. ]*(?:de )?{_NAME}[-/, ]*(?:de )?(?P<year>0000|00){_THEN_CLOCK}",
        rf"{_NAME}[-/ ]*(?P<day>0{{1,2}})(?:st|nd|rd|th)?[-/, ]+(?P<year>0000|00){_THEN_CLOCK}",
        rf"(?P<year>0000)[-/. ]*{_NAME}[-/ ]*(?P<day>0{{1,2}}){_THEN_CLOCK}",
        rf"(?P<year>0000)(?P<month>00)(?P<day>00)(?:[t _.-]?{_CLOCK})?{_ZONE}",
    )
]
_CLOCK_ALONE = re.compile(_CLOCK + _ZONE)


@dataclass
class Stamps:
    """The numbers in each cell. Where the order is `open`, `day` holds the first and `month` the second."""

    readable: Mask
    year: Ticks
    month: Ticks
    day: Ticks
    clock: Ticks  # since midnight
    offset: Ticks  # east of UTC
    open: Mask
    short_year: Mask
    timed: Mask  # has a time of day
    zoned: Mask
    strange_zone: str = ""

    @property
    def has_too_many_offsets(self) -> bool:
        """A site has a summer and a winter time; `10:00-11:00` is a span."""
        return bool(self.offset.any()) and np.unique(self.offset[self.zoned]).size > 4

    @classmethod
    def blank(cls, size: int) -> "Stamps":
        numbers, masks = np.zeros((5, size), np.int64), np.zeros((5, size), bool)
        return cls(masks[0], *numbers, *masks[1:])


def shape_of(cell: str) -> str:
    return _as_ascii(cell).lower().translate(_ZEROS)


def _as_ascii(cell: str) -> str:
    if cell.isascii():
        return cell
    return re.sub(r"[^\x00-\x7f°]", " ", re.sub("[‐-―−年月]", "-", without_accents(cell))).replace("°", "deg")


def _month(name: str) -> int:
    fitting = (number for number, names in enumerate(_MONTHS, 1) if name.startswith(tuple(names.split())))
    return next(fitting, 0)


@lru_cache(maxsize=4096)
def _match(shape: str, clock_alone: bool) -> re.Match[str] | None:
    start, end = len(shape) - len(shape.lstrip(" '\t")), len(shape.rstrip())
    for pattern in [_CLOCK_ALONE] if clock_alone else _DATES:
        found = pattern.fullmatch(shape, start, end)
        if found and ("name" not in pattern.groupindex or _month(found["name"])):
            return found
    return None


def is_date(shape: str) -> bool:
    return _match(shape, False) is not None


def is_clock(shape: str) -> bool:
    return (":" in shape or shape.endswith(("am", "pm"))) and _match(shape, True) is not None


def read_stamps(cells: Cells, *, clock_alone: bool = False) -> Stamps:
    stamps = Stamps.blank(len(cells))
    for shape, rows, characters in _by_shape(_as_bytes(cells)):
        if found := _match(shape, clock_alone):
            _fill(stamps, rows, characters, found)
    return stamps


def _as_bytes(cells: Cells) -> NDArray[np.bytes_]:
    if isinstance(cells, np.ndarray):
        return cells
    try:
        return cells.to_numpy(object).astype(f"S{WIDEST}")
    except ValueError:
        return np.array([_as_ascii(str(cell)) for cell in cells], f"S{WIDEST}")


def _by_shape(text: NDArray[np.bytes_]) -> Iterator[tuple[str, slice | Ticks, NDArray[np.uint8]]]:
    if not text.size:
        return
    used = np.flatnonzero(np.bitwise_or.reduce(text.view(np.uint64).reshape(text.size, -1), axis=0))
    width = 8 * (used.max(initial=0) + 1)
    characters = np.ascontiguousarray(text.view(np.uint8).reshape(text.size, -1)[:, :width])
    digits = characters - np.uint8(ord("0"))
    shapes = characters - digits * (digits < 10)
    words = shapes.view(np.uint64)
    groups: list[slice | Ticks] = [slice(None)]
    if not (words == words[0]).all():
        kinds = np.zeros(text.size, np.int64)
        for word in words.T:
            kinds = pd.factorize(kinds * text.size + pd.factorize(word)[0])[0]
        order = np.argsort(kinds, kind="stable")
        groups = list(np.split(order, np.flatnonzero(np.diff(kinds[order])) + 1))
    for rows in groups:
        first = 0 if isinstance(rows, slice) else rows[0]
        yield shapes[first].tobytes().rstrip(b"\0").decode("latin-1").lower(), rows, digits[rows]


def _fill(stamps: Stamps, rows: slice | Ticks, digits: NDArray[np.uint8], found: re.Match[str]) -> None:
    present = {name for name, text in found.groupdict().items() if text}

    def number(name: str, most_digits: int = 9) -> NDArray[np.int32]:
        value = np.zeros(len(digits), np.int32)
        if name not in present:
            return value
        for position in range(*found.span(name))[:most_digits]:
            value *= 10
            value += digits[:, position]
        return value

    hour, minute, second = number("hour"), number("minute"), number("second")
    readable = (minute < 60) & (second <= 60)
    if "half" in present:
        readable &= hour <= 12
        hour = hour % 12 + 12 * (found["half"] == "p")
    clock = hour.astype(np.int64) * HOUR + (minute * MINUTE + second * SECOND)
    if "fraction" in present:
        clock += number("fraction", 3) * 10 ** max(3 - len(found["fraction"]), 0)
    stamps.readable[rows], stamps.clock[rows] = readable & (clock <= DAY), clock
    stamps.timed[rows] = "hour" in present
    if "year" in present:
        stamps.year[rows], stamps.short_year[rows] = number("year"), len(found["year"]) == 2
        stamps.open[rows] = is_open = "either" in present
        stamps.day[rows] = number("either" if is_open else "day")
        month = "other" if is_open else "month"
        stamps.month[rows] = _month(found["name"]) if "name" in present else number(month)
    zone = (found["zone"] or "").upper()
    if zone and zone not in ZONE_HOURS:
        stamps.strange_zone = zone
    elif zone or "sign" in present:
        east = number("zone_hour").astype(np.int64) * HOUR + number("zone_minute") * MINUTE
        own = east * (-1 if found["sign"] == "-" else 1)
        stamps.offset[rows] = own if "sign" in present else round(ZONE_HOURS[zone] * HOUR)
        stamps.zoned[rows] = True


def full_year(year: Ticks, short: Mask) -> Ticks:
    return year + short * np.where(year <= _LAST_YEAR_OF_THIS_CENTURY, 2000, 1900) if short.any() else year


def midnights(year: Ticks, month: Ticks, day: Ticks) -> Ticks:
    """The start of each date in ticks, or NO_TIME where there is no such date."""
    valid = (month >= 1) & (month <= 12) & (day >= 1) & (year >= 1) & (year < 10**6)
    if not valid.any():
        return np.full(year.size, NO_TIME)
    months = (year - 1970) * 12 + month - 1
    least = months.min(where=valid, initial=2**40)
    index = np.where(valid, months - least, 0)
    # A table of the months' first days is much quicker than converting each row.
    calendar = np.arange(least, least + index.max() + 2).astype("datetime64[M]")
    firsts = calendar.astype("datetime64[D]").view(np.int64)
    days = firsts[index] + day - 1
    return np.where(valid & (days < firsts[index + 1]), days * DAY, NO_TIME)


def plain_times(cells: Cells) -> tuple[NDArray[np.datetime64], bool] | None:
    """The times, and whether they name their zone, if no cell leaves anything open."""
    text = _as_bytes(cells)
    stamps, blank = read_stamps(text), text.view(np.uint8)[:: text.itemsize] == 0
    days = midnights(stamps.year, stamps.month, stamps.day)
    zoned = bool(stamps.zoned[0])
    sure = stamps.readable & (days != NO_TIME) & ~stamps.open & ~stamps.short_year & (stamps.zoned == zoned)
    if stamps.strange_zone or stamps.has_too_many_offsets or not (sure | blank).all():
        return None
    return np.where(blank, NO_TIME, days + stamps.clock - stamps.offset).view("datetime64[ms]"), zoned

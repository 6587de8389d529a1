"""The periods and headings along the sides of a matrix of allowable Hs."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from metops.core.errors import InputError
from metops.weather.limits import passes

NUMBER = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d\d?)?"
_SIGNED = rf"([+-]?{NUMBER})"
_UNIT = re.compile(r"[(\[]? ?(?:[°º˚]|(?<![a-z])(?:deg(?:rees?)?|s(?:ec(?:onds?)?)?)\b\.?) ?[)\]]?")
_SYMBOL = r"\b(?:t ?[pze]|heading|hdg)(?![a-z])"
# As wave headings, in which 180 is a head sea.
_SEAS = {
    r"bow[ -]?quarter(?:ing)?|bow": 135.0,
    r"stern[ -]?quarter(?:ing)?|quarter(?:ing)?": 45.0,
    r"head": 180.0,
    r"beam": 90.0,
    r"following|stern": 0.0,
}
_WIDEST_ROUNDING = 1.0  # between ranges that are written 4-5, 6-7


class MatrixLabel(NamedTuple):
    """A single value, or a range. One such as `<= 6` is open on a side, and its `low` and `high` are both 6."""

    low: float
    high: float
    opens: str = ""  # "<" or ">"
    sea: float | None = None  # the wave heading, if it is named in words
    is_in_words: bool = False  # it has no number of its own
    place: str = ""

    def __str__(self) -> str:
        return f"{self.opens}{self.low:g}" if self.low == self.high else f"{self.low:g}-{self.high:g}"


def number_of(text: str) -> float:
    """Nothing in such a table reaches a thousand, so a comma is a decimal one."""
    return float(text.replace(",", "."))


def label_of(cell: str) -> MatrixLabel | None:
    text = re.sub(r"[−–—‑]", "-", cell[:80].lower()).replace("≤", "<").replace("≥", ">")
    text = re.sub(r"(?<=[<>])=", "", text)
    for pattern, sea in _SEAS.items():
        if words := re.search(rf"\b(?:{pattern})\b(?: seas?)?", text):
            rest = (text[: words.start()] + text[words.end() :]).strip(" ()[]:=,-")
            label = _numbers(rest) if rest else MatrixLabel(sea, sea, is_in_words=True)
            return label and label._replace(sea=sea)
    return _numbers(text)


def _numbers(text: str) -> MatrixLabel | None:
    text = _UNIT.sub("", text).replace(" ", "") if not re.search(r"\d +\d", text) else ""
    if match := re.fullmatch(rf"{_SIGNED}(?:-|to|\.\.+|<t[pze]<){_SIGNED}", text):
        return MatrixLabel(number_of(match[1]), number_of(match[2]))
    text = re.sub(rf"^{_SYMBOL}[=:]?", "", text)
    if match := re.fullmatch(rf"([<>]?)±?{_SIGNED}(\+?)", text):
        return MatrixLabel(number_of(match[2]), number_of(match[2]), ">" if match[3] else match[1])
    if match := re.fullmatch(rf"{_SIGNED}(?:±|\+/-)({NUMBER})", text):
        middle, half = map(number_of, match.groups())
        return MatrixLabel(middle - half, middle + half)
    if match := re.fullmatch(rf"{_SIGNED}[/&]{_SIGNED}", text):  # the same angle to port and to starboard
        one, other = map(number_of, match.groups())
        angle = min(one % 360, other % 360)
        return MatrixLabel(angle, angle) if (one + other) % 360 == 0 else None
    return None


@dataclass(frozen=True)
class MatrixAxis:
    """Single values, between which the limit is linear, or the edges of ranges, in which it is constant."""

    positions: tuple[float, ...]
    order: tuple[int, ...]  # which of the file's rows or columns each value or range is
    has_ranges: bool
    lowest: float
    highest: float

    def covers(self, values: Any) -> Any:
        return passes(values, ">=", self.lowest) & passes(values, "<=", self.highest)

    def neighbours(self, values: Any) -> list[tuple[Any, Any]]:
        """The rows or columns that each value draws on, with their weights."""
        order, values = np.array(self.order), np.nan_to_num(values)
        if self.has_ranges:  # an edge belongs to the range above it
            inner = np.array(self.positions[1:-1])
            return [(order[np.searchsorted(inner - 1e-6 * np.maximum(1, np.abs(inner)), values)], 1.0)]
        place = np.interp(values, self.positions, np.arange(order.size))
        below = place.astype(int)
        above = np.minimum(below + 1, order.size - 1)
        return [(order[below], 1 - (place - below)), (order[above], place - below)]


def _axis(numbered: Sequence[tuple[int, MatrixLabel]], subject: str) -> MatrixAxis:
    """The labels are in rising order."""
    order, labels = tuple(number for number, _ in numbered), [label for _, label in numbered]
    for position, label in enumerate(labels):
        if label.opens and position != (0 if label.opens == "<" else len(labels) - 1):
            remedy = "Only the first and the last can be open. Write the others like 6-8."
            raise InputError(f"the {subject} '{label}' overlaps others.", remedy, where=label.place)
    lowest = -1e9 if labels[0].opens == "<" else labels[0].low
    highest = 1e9 if labels[-1].opens == ">" else labels[-1].high
    if all(label.low == label.high for label in labels):
        for before, label in pairwise(labels):
            if before.low == label.low:
                remedy = "Keep one of the two, or write ranges such as 6-8."
                raise InputError(f"the {subject} {label.low:g} comes twice.", remedy, where=label.place)
        return MatrixAxis(tuple(label.low for label in labels), order, False, lowest, highest)
    if single := next((label for label in labels if label.low == label.high and not label.opens), None):
        problem = f"the {subject} {single} is a single value among ranges."
        raise InputError(problem, "Write all as ranges, or all as single values.", where=single.place)
    return MatrixAxis((lowest, *_inner_edges(labels, subject), highest), order, True, lowest, highest)


def _inner_edges(labels: Sequence[MatrixLabel], subject: str) -> list[float]:
    """Ranges that are written to the nearest unit, as 4-5 and 6-7 are, meet halfway."""
    gaps = [round(after.low - before.high, 6) for before, after in pairwise(labels)]
    closed = [
        gap for gap, pair in zip(gaps, pairwise(labels), strict=True) if not (pair[0].opens or pair[1].opens)
    ]
    rounding = min(*closed, _WIDEST_ROUNDING) if closed else _WIDEST_ROUNDING
    for gap, (before, after) in zip(gaps, pairwise(labels), strict=True):
        if gap < 0 or gap > max(rounding, 0):
            problem = f"the {subject}s {before} and {after} {'overlap' if gap < 0 else 'leave a gap'}."
            remedy = "Begin each range where the last one ends. Where no work is allowed, give 0 or a dash."
            raise InputError(problem, remedy, where=after.place)
    return [(before.high + after.low) / 2 for before, after in pairwise(labels)]


def _rising(numbered: Any) -> list[tuple[int, MatrixLabel]]:
    return sorted(numbered, key=lambda each: (each[1].low, each[1].high, each[1].opens != "<"))


def period_axis(labels: Sequence[MatrixLabel]) -> MatrixAxis:
    for label in labels:
        if not 0 <= label.low <= label.high <= 100 or label.sea is not None:
            remedy = "Give periods in seconds, and the lower end of a range first."
            raise InputError(f"'{label}' is not a wave period.", remedy, where=label.place)
    return _axis(_rising(enumerate(labels)), "period")


def _on_circle(label: MatrixLabel) -> MatrixLabel:
    """With its middle from 0 to 360. A range runs upwards, through 0 if need be."""
    if label.opens or max(abs(label.low), abs(label.high)) > 540:
        remedy = "Give degrees from 0 to 360, as single values or as ranges such as 165-195."
        raise InputError(f"'{label}' is not a heading.", remedy, where=label.place)
    width = label.high - label.low
    if width < 0:  # 345-15 passes through 0, but 180-150 is only written downwards
        width = width + 360 if width < -180 else width
    low = min(label.low, label.low + width)
    turns = math.floor((low + abs(width) / 2) / 360) * 360
    return label._replace(low=low - turns, high=low + abs(width) - turns)


def heading_axis(labels: Sequence[MatrixLabel]) -> tuple[MatrixAxis, bool]:
    """And whether it has one side alone, which the other mirrors."""
    numbered = _rising(enumerate(map(_on_circle, labels)))
    middles = [(label.low + label.high) / 2 for _, label in numbered]
    if all(middle >= 180 or middle == 0 for middle in middles) and max(middles) > 180:
        mirrored = (
            (n, _on_circle(label._replace(low=-label.high, high=-label.low))) for n, label in numbered
        )
        return _axis(_rising(mirrored), "heading"), True
    if max(middles) <= 180:
        return _axis(numbered, "heading"), True

    # The circle is cut at its widest gap. That is outside the table, unless it is no wider than another.
    turned = [(n, label._replace(low=label.low + 360, high=label.high + 360)) for n, label in numbered]
    gaps = [round(after.low - before.high, 6) for (_, before), (_, after) in pairwise(numbered + turned[:1])]
    first = int(np.argmax(gaps)) + 1
    is_whole = gaps.count(max(gaps)) > 1
    return _axis((numbered + turned)[first - is_whole : first + len(numbered)], "heading"), False

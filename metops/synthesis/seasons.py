"""The periods that a generator treats apart, and the time axis of a synthetic record."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from metops.core.clock import HOUR
from metops.core.errors import InputError
from metops.core.periods import ALL_YEAR, MONTHS, SEASONS, Calendar, month_starts, parse_month
from metops.core.text import listed
from metops.core.types import Floats, Ticks

FIRST_YEAR = 2001

_INITIALS = "".join(name[0] for name in MONTHS) * 2
_MONTH_HOURS = 24 * np.array([31, 28.2425, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_LABELS = {"month": [name[:3] for name in MONTHS], "season": SEASONS, ALL_YEAR: [ALL_YEAR]}


def months_of(label: str) -> list[int]:
    """The months, from 0, of a period written as `all`, `Jan`, `1`, `DJF` or `Oct-Mar`."""
    text = label.strip()
    if text.lower() in (ALL_YEAR, "all year", "all-year", "year", "annual"):
        return list(range(12))
    if len(text) >= 3 and text.upper() in _INITIALS and len(text) <= 12:
        first = _INITIALS.index(text.upper())
        return [(first + later) % 12 for later in range(len(text))]
    try:
        ends = [parse_month(part) - 1 for part in re.split(r"\s*(?:[-–]| to )\s*", text, maxsplit=1)]
    except InputError:
        raise InputError(
            f"'{label}' is not a period.", "Write all, a month (Jan), initials (DJF) or a range (Oct-Mar)."
        ) from None
    return [(ends[0] + later) % 12 for later in range((ends[-1] - ends[0]) % 12 + 1)]


def hours_in(label: str) -> float:
    """How long a period lasts in a mean year."""
    return float(_MONTH_HOURS[months_of(label)].sum())


@dataclass(frozen=True)
class Seasons:
    """A division of the year into periods of whole months."""

    labels: tuple[str, ...]
    of_month: tuple[int, ...]

    @classmethod
    def by(cls, name: str) -> "Seasons":
        return cls.named(_LABELS[name])

    @classmethod
    def named(cls, labels: Iterable[str]) -> "Seasons":
        labels = tuple(labels)
        owners: dict[int, int] = {}
        for index, label in enumerate(labels):
            for month in months_of(label):
                if owners.setdefault(month, index) != index:
                    raise InputError(
                        f"{MONTHS[month]} is in both '{labels[owners[month]]}' and '{label}'.",
                        "Give each month to one period only.",
                    )
        if missing := [name for month, name in enumerate(MONTHS) if month not in owners]:
            raise InputError(
                f"no period holds {listed(missing)}.",
                "Cover the whole year, or call a single period 'all' to use it all year round.",
            )
        return cls(labels, tuple(owners[month] for month in range(12)))

    @staticmethod
    def parts_of(labels: Collection[str]) -> list[str]:
        """A table of months or seasons often closes with the whole year, which adds nothing."""
        return [label for label in labels if len(months_of(label)) < 12] or list(labels)

    def __len__(self) -> int:
        return len(self.labels)

    @property
    def hours(self) -> Floats:
        """How long each period lasts in a mean year."""
        return np.bincount(self.of_month, _MONTH_HOURS).astype(float)

    def whole_year(self, values: Floats) -> Floats:
        """The time-weighted mean of values given for each period."""
        return np.average(values, axis=0, weights=self.hours)


@dataclass(frozen=True)
class SyntheticAxis:
    """A regular time axis, in ticks."""

    start: int
    step: int
    size: int

    @classmethod
    def of_years(cls, years: int, step: int) -> "SyntheticAxis":
        start, end = month_starts(12 * (np.array([0, years]) + FIRST_YEAR - 1970)).tolist()
        return cls(start, step, -((start - end) // step))

    @property
    def step_hours(self) -> float:
        return self.step / HOUR

    @cached_property
    def _months(self) -> tuple[Ticks, Ticks]:
        months = Calendar(self.start, self.start + (self.size - 1) * self.step + 1, 1).months
        return np.clip(-((self.start - months.edges) // self.step), 0, self.size), months.group

    def pieces(self, seasons: Seasons) -> tuple[Ticks, Ticks]:
        """The samples at which the period changes, with both ends, and the period of each piece."""
        edges, months = self._months
        periods = np.array(seasons.of_month)[months]
        begins = np.flatnonzero(np.diff(periods, prepend=-1))
        return np.append(edges[begins], self.size), periods[begins]

    def periods(self, seasons: Seasons) -> NDArray[np.uint8]:
        """The period of each sample."""
        edges, periods = self.pieces(seasons)
        return np.repeat(periods.astype(np.uint8), np.diff(edges))

    def times(self) -> NDArray[np.datetime64]:
        end = self.start + self.size * self.step
        return np.arange(self.start, end, self.step, dtype=np.int64).view("datetime64[ms]")

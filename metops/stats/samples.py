"""Statistics of runs, overall and by the period in which each run starts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import AfterValidator, BeforeValidator, Field

from metops.core.clock import HOUR, YEAR
from metops.core.fields import Parsed, as_list, described
from metops.core.model import Model, Number, Seed
from metops.core.periods import ALL_YEAR, MONTHS, Calendar, Periods
from metops.core.text import listed, percent_text
from metops.core.types import Floats, Mask, Ticks
from metops.stats.confidence import (
    CONFIDENCE_LEVEL,
    FEWEST_YEARS,
    NOTABLE_SHARE,
    YearBlocks,
    confidence_intervals,
    exact_intervals,
    no_intervals,
)
from metops.stats.seasons import MonthCover
from metops.stats.survival import PERCENTILES, Stats, Survival


def _with_the_usual(percentiles: Sequence[float]) -> tuple[float, ...]:
    return tuple(sorted({*PERCENTILES, *percentiles}))


_Percentiles = Annotated[
    tuple[Annotated[Number, Field(ge=1, lt=100)], ...],
    BeforeValidator(as_list),
    AfterValidator(_with_the_usual),
]


class StatisticsSettings(Model):
    percentiles: Parsed[Sequence[float] | float, _Percentiles] = described(
        "Percentiles to report besides P10, P50 and P90, from 1 to below 100 [%].", default=PERCENTILES
    )
    confidence: bool = described("Whether to give confidence intervals.", default=True)
    seed: Seed = described(
        "The seed of everything random in the study. The same seed gives the same figures [-].", default=0
    )

    def statistics_conventions(self, basis: "RecordBasis") -> dict[str, str]:
        stated = {
            "censoring": "A run that meets unknown weather or the record's end is censored there, never dropped. "
            "Means and percentiles are Kaplan-Meier estimates.",
            "percentiles": "Nine starts in ten take no longer than P90. A start belongs to the month in "
            "which it falls.",
        }
        return stated | ({"confidence": basis.confidence_statement} if self.confidence else {})


@dataclass(frozen=True, eq=False)
class RecordBasis:
    """What statistics need to know of the record that their runs met."""

    calendar: Calendar
    cover: MonthCover | None = None  # None if the months are not to be weighted
    is_synthetic: bool = False

    def blocks(self, times: Ticks, run_hours: float = 0) -> YearBlocks:
        """For sorted times. Synthetic years are no evidence about the real climate, so they make no blocks."""
        years = self.calendar.weather_year(times)
        if self.is_synthetic:
            return YearBlocks(years, 0)
        return YearBlocks.of(years, distinct(times), run_hours * HOUR / YEAR)

    @property
    def confidence_statement(self) -> str:
        if self.is_synthetic:
            return (
                "There are no confidence intervals. Synthetic years add no evidence to their source, so intervals "
                "from them would be far too narrow. If the source is a record, run the study on it to see them."
            )
        return (
            f"Confidence intervals are {CONFIDENCE_LEVEL * 100:g} %, from the variation between whole years. They "
            f"need {FEWEST_YEARS} years, or more for work that takes most of one. They cover the record's finite "
            "length, not its bias."
        )


@dataclass(frozen=True, eq=False)
class Sample:
    """One value for each run, with the runs in order of their start."""

    starts: Ticks
    values: Floats
    censored: Mask
    basis: RecordBasis
    settings: StatisticsSettings
    # If the values are not times, the runs' times. Censoring cuts a run short in time, whatever it has cost.
    times: "Sample | None" = None
    run_hours: float | None = None  # how long a run lasts on average, if that is not the mean value
    is_exact: bool = False  # neither the weather nor chance can move the values
    _parts: dict[Periods, list["Sample"]] = field(default_factory=dict, init=False)

    @property
    def calendar(self) -> Calendar:
        return self.basis.calendar

    def with_values(self, values: Floats) -> "Sample":
        """Other times of the same runs, such as the time lost, which are censored as they were seen."""
        return replace(self, values=values, run_hours=self.survival.mean)

    def of_other(self, values: Floats) -> "Sample":
        """Another quantity of the same runs. Quantities that add up in each run have means that add up."""
        return replace(self, values=values, times=self)

    @cached_property
    def _weights(self) -> Floats | None:
        return self.basis.cover.weights_at(self.starts) if self.basis.cover else None

    @cached_property
    def chances(self) -> Floats:
        """The share of all possible runs that each of these stands for."""
        return self.survival.chances(self.values, self.censored, self._weights)

    @cached_property
    def survival(self) -> Survival:
        if self.times:
            return self.times.survival.of_other(self.values, self.censored, self.times.chances)
        return Survival.of(self.values, self.censored, self._weights)

    @property
    def mean_is_a_lower_bound(self) -> bool:
        return self.survival.beyond > NOTABLE_SHARE and not self.censored.all()

    def weight_of(self, part: "Sample") -> float:
        """What some of these runs count for in the overall figures, before censoring."""
        weights = self.basis.cover.weights_at(part.starts) if self.basis.cover else None
        return part.starts.size if weights is None else float(weights.sum())

    def overall(self, *, confidence: bool = True) -> Stats:
        stats = self.survival.stats(self.settings.percentiles)
        return stats | self._intervals(stats) if confidence and self.settings.confidence else stats

    def _intervals(self, stats: Stats) -> Stats:
        percentiles = self.settings.percentiles
        if math.isnan(stats["mean"]):
            return no_intervals(percentiles)
        starts, values, censored, weights = self.starts, self.values, self.censored, self._weights
        if self.times:  # the chances allow for censoring already
            counted = self.times.chances > 0
            starts, values, weights = starts[counted], values[counted], self.times.chances[counted]
            values = values.clip(min=self.survival.least)
            censored = np.zeros(starts.size, bool)
        blocks = self.basis.blocks(starts, self.run_hours or (self.times or self).survival.mean)
        if self.is_exact and blocks.size:
            return exact_intervals(stats, percentiles)
        return confidence_intervals(self.survival, values, censored, weights, blocks, percentiles)

    def split(self, periods: Periods) -> list["Sample"]:
        if periods in self._parts:
            return self._parts[periods]
        if self.times:
            groups: Any = periods.split(self.starts, self.values)
            parts = [
                times.of_other(values)
                for times, (values,) in zip(self.times.split(periods), groups, strict=True)
            ]
        else:
            basis = self.basis if periods.labels == [ALL_YEAR] else replace(self.basis, cover=None)
            groups = periods.split(self.starts, self.starts, self.values, self.censored)
            parts = [
                replace(self, starts=starts, values=values, censored=censored, basis=basis)
                for starts, values, censored in groups
            ]
        return self._parts.setdefault(periods, parts)

    def by(self, periods: Periods, *, confidence: bool = True) -> pd.DataFrame:
        rows = [part.overall(confidence=confidence) for part in self.split(periods)]
        return pd.DataFrame(rows, pd.Index(periods.labels, name=periods.name))

    def survival_by(self, periods: Periods) -> list[Survival]:
        return [part.survival for part in self.split(periods)]

    def _longest_of_a_month_is_censored(self) -> bool:
        """A quick test that spares most studies from sorting every month."""
        months = self.calendar.months
        bounds = np.searchsorted(self.starts, months.edges)
        filled = np.diff(bounds) > 0
        longest = np.full(12, -np.inf)
        np.maximum.at(longest, months.group[filled], np.maximum.reduceat(self.values, bounds[:-1][filled]))
        return bool(
            (self.values[self.censored] == longest[months.label_of(self.starts[self.censored])]).any()
        )

    def censoring_warnings(self) -> list[str]:
        """Say where censoring leaves a mean as no more than a lower bound."""
        if not self.censored.any() or self.censored.all():
            return []
        whole = self.survival
        if self.mean_is_a_lower_bound:
            return [
                f"An estimated {percent_text(whole.beyond)} of runs last longer than any that the record shows "
                "to its end, so the means are lower bounds. A longer record, or one with fewer gaps, would settle them."
            ]
        if not self._longest_of_a_month_is_censored():
            return []
        months = self.survival_by(self.calendar.months)
        bounded = [name for name, month in zip(MONTHS, months, strict=True) if month.beyond > NOTABLE_SHARE]
        if not bounded:
            return []
        return [
            f"The longest runs that start in {listed(bounded)} were cut short by a gap or the record's end, "
            "so those monthly means are lower bounds."
        ]


def distinct(times: Ticks) -> int:
    """How many of some sorted times differ."""
    return int(np.count_nonzero(times[1:] != times[:-1])) + bool(times.size)


def shifted(stats: Stats, amount: float) -> Stats:
    """The statistics of the same values with `amount` added to each."""
    unmoved = ("count", "censored", "std", "standard_error", "years_to_close")
    return {name: value if name in unmoved else value + amount for name, value in stats.items()}


def as_series(stats: Stats) -> pd.Series:
    return pd.Series(stats, dtype=np.float64)


def stats_dict(stats: pd.Series) -> dict[str, Any]:
    """For JSON, where counts are whole numbers."""
    return {**stats.to_dict(), "count": int(stats["count"]), "censored": int(stats["censored"])}

"""Statistics of runs, overall and by the period in which each run starts."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import AfterValidator, BeforeValidator, Field

from metops.core.fields import Parsed, as_list, described
from metops.core.model import Model, Number, Seed
from metops.core.periods import MONTHS, Calendar, Periods
from metops.core.text import listed
from metops.core.types import Floats, Mask, Ticks
from metops.stats.survival import (
    CONFIDENCE_LEVEL,
    FEWEST_YEARS,
    PERCENTILES,
    RESAMPLES,
    Stats,
    Survival,
    confidence_intervals,
)

# Less than this, left on the survival curve's last step, does not move a mean enough to warn about.
_NOTABLE_SHARE = 0.01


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
    confidence: bool = described("Whether to resample whole years for confidence intervals.", default=True)
    seed: Seed = described(
        "The seed of everything random in the study. The same seed gives the same figures [-].", default=0
    )

    def statistics_conventions(self) -> dict[str, str]:
        stated = {
            "censoring": "A run that meets unknown weather or the record's end is censored there, never dropped. "
            "Means and percentiles are Kaplan-Meier estimates.",
            "percentiles": "Nine starts in ten take no longer than P90. A start belongs to the month in "
            "which it falls.",
        }
        if self.confidence:
            stated["confidence"] = (
                f"Intervals are {CONFIDENCE_LEVEL * 100:g} %, from {RESAMPLES:,} resamples of whole years, and need "
                f"{FEWEST_YEARS} years. They cover the record's finite length, not its bias."
            )
        return stated


@dataclass(frozen=True, eq=False)
class Sample:
    """One value for each run, with the runs in order of their start."""

    starts: Ticks
    values: Floats
    censored: Mask
    calendar: Calendar
    settings: StatisticsSettings
    _parts: dict[Periods, list["Sample"]] = field(default_factory=dict)

    def overall(self, *, confidence: bool = True) -> Stats:
        percentiles = self.settings.percentiles
        stats = self.survival.stats(percentiles)
        if confidence and self.settings.confidence:
            years = self.calendar.resampling_year(self.starts)
            stats |= confidence_intervals(
                self.values, self.survival.levels, self.censored, years, percentiles, self.settings.seed
            )
        return stats

    def split(self, periods: Periods) -> list["Sample"]:
        if periods not in self._parts:
            groups: Any = periods.split(self.starts, self.starts, self.values, self.censored)
            self._parts[periods] = [
                Sample(starts, values, censored, self.calendar, self.settings)
                for starts, values, censored in groups
            ]
        return self._parts[periods]

    def by(self, periods: Periods, *, confidence: bool = True) -> pd.DataFrame:
        rows = [part.overall(confidence=confidence) for part in self.split(periods)]
        return pd.DataFrame(rows, pd.Index(periods.labels, name=periods.name))

    @cached_property
    def survival(self) -> Survival:
        return Survival.of(self.values, self.censored)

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
        if whole.beyond > _NOTABLE_SHARE:
            return [
                f"An estimated {whole.beyond:.0%} of runs last longer than any that the record shows to its end, "
                "so the means are lower bounds. A longer record, or one with fewer gaps, would settle them."
            ]
        if not self._longest_of_a_month_is_censored():
            return []
        months = self.survival_by(self.calendar.months)
        bounded = [name for name, month in zip(MONTHS, months, strict=True) if month.beyond > _NOTABLE_SHARE]
        if not bounded:
            return []
        return [
            f"The longest runs that start in {listed(bounded)} were cut short by a gap or the record's end, "
            "so those monthly means are lower bounds."
        ]


def shifted(stats: Stats, amount: float) -> Stats:
    """The statistics of the same values with `amount` added to each."""
    unmoved = ("count", "censored", "std", "standard_error")
    return {name: value if name in unmoved else value + amount for name, value in stats.items()}


def as_series(stats: Stats) -> pd.Series:
    return pd.Series(stats, dtype=np.float64)


def stats_dict(stats: pd.Series) -> dict[str, Any]:
    """For JSON, where counts are whole numbers."""
    return {**stats.to_dict(), "count": int(stats["count"]), "censored": int(stats["censored"])}

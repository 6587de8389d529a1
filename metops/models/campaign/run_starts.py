"""The runs that a rule of starting makes in a record: when each begins, and when it ends."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from metops.core.clock import DAY
from metops.core.errors import KeyedError
from metops.core.periods import month_of, month_starts
from metops.core.types import Mask, Ticks
from metops.models.campaign.starts import MOST_RUNS, StartRule, Yearly, check_run_count
from metops.sequencing.event_weights import EventWeights
from metops.sequencing.losses import LossBasis
from metops.stats.samples import RecordBasis
from metops.weather.study_weather import Weather

_MOST_REPLICATED_RUNS = 20_000_000


class RunEnds(NamedTuple):
    elapsed: Ticks  # until the end, or until the run was censored
    censored: Mask

    @classmethod
    def at(cls, times: Ticks, starts: Ticks, horizons: Ticks | int) -> "RunEnds":
        """`horizons` says when each run's known weather ends."""
        return cls(np.minimum(times, horizons) - starts, times > horizons)


@dataclass(frozen=True, eq=False)
class RunStarts:
    """One entry for each run. The replications of a start follow each other."""

    rule: StartRule
    times: Ticks  # in UTC
    # The times by which runs are put in months and years. Runs that share one are no independent evidence.
    booked: Ticks
    basis: RecordBasis
    replications: int

    @classmethod
    def of(
        cls, rule: StartRule, times: Ticks, weather: Weather, replications: int, most: int = MOST_RUNS
    ) -> "RunStarts":
        booked, basis = times, weather.basis
        if isinstance(rule, Yearly):
            # The day is in local time, so it keeps its month in any zone, and no other month weighs against it.
            booked = rule.days(weather)
            first, last = int(booked.min(initial=weather.start)), int(booked.max(initial=weather.end - 1))
            basis = replace(basis, calendar=replace(weather.calendar, start=first, end=last + 1), cover=None)
        check_run_count(times.size, most)
        if replications == 1:
            return cls(rule, times, booked, basis, 1)
        if (count := times.size * replications) > (most := min(most, _MOST_REPLICATED_RUNS)):
            raise KeyedError(
                f"with {times.size:,} starts this makes {count:,} runs; the limit is {most:,}.",
                "Ask for fewer replications, or start less often.",
                key=("replications",),
            )
        return cls(rule, times.repeat(replications), booked.repeat(replications), basis, replications)

    def loss_basis(self, weather: Weather, duration: int) -> LossBasis:
        """`duration` is that of a run in perfect weather."""
        edges = None
        if isinstance(self.rule, Yearly) and self.rule.planned:
            planned = int(np.datetime64(self.rule.planned, "ms").astype(np.int64))
            months = np.arange((weather.end - weather.start) // (28 * DAY) + 3) + month_of(planned)
            edges = month_starts(months) - planned
        return LossBasis(
            self.times, EventWeights.of(self.times, weather.known, self.basis.cover, duration), edges
        )

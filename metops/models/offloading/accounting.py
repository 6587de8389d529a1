"""Where a field's time and oil went, month by month."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from metops.core.clock import HOUR
from metops.core.periods import Periods, ratio
from metops.core.types import Floats, Key, Records, Ticks
from metops.models.offloading.field import OffloadingField
from metops.models.offloading.net_builder import (
    CALENDAR_CAUSES,
    FULL,
    LOADING,
    ON_CALENDAR,
    ON_WEATHER,
    ROUND_TRIP,
)
from metops.petri.expressions import Expression, integral
from metops.stats.survival import CONFIDENCE_LEVEL, FEWEST_YEARS, RESAMPLES

_MOST_BLOCKS = 250


class FieldAccounts:
    """Each array has an entry for each month of the record. Times are in hours."""

    def __init__(self, field: OffloadingField) -> None:
        self.field = field
        export, self._months = field.export, field.weather.calendar.months
        gauges: dict[Key, Expression] = {("produced",): integral(export.produced), ("stock",): export.stock}
        gauges |= {cause: integral(share) for cause, share in export.losses.items()}
        gauges |= {(part,): count for part, count in export.stoppages.items()}
        tanker_states = export.tanker_states()
        for index, tanker in enumerate(export.tankers):
            gauges |= {(index, state): integral(holds) for state, holds in tanker_states[index].items()}
            gauges |= {(index, "cargo"): tanker.cargo, (index, "off"): tanker.disconnections}
        edges = field.clock_at(self._months.edges)
        _, batch = field.run(gauges, edges, [tanker.shipped for tanker in export.tankers])
        final = dict(zip(gauges, batch.readings[0, -1].tolist(), strict=True))
        monthly = dict(zip(gauges, np.diff(batch.readings[0], axis=0).T, strict=True))

        self.known: Floats = np.diff(edges) / HOUR
        self.produced: Floats = monthly["produced",]
        self.lost = {cause: monthly[cause] for cause in export.losses}  # as hours of full production
        self.tanker_hours = [
            {state: monthly[index, state] for state in states} for index, states in enumerate(tanker_states)
        ]
        self.stoppages = {part: round(final[part,]) for part in export.stoppages}
        self.disconnections = [round(final[index, "off"]) for index in range(len(export.tankers))]
        self.in_storage = final["stock",]
        self.in_tankers = sum(final[index, "cargo"] for index in range(len(export.tankers)))
        self.sailings = self._sailings(batch.log)

    def _sailings(self, log: Records) -> pd.DataFrame:
        tanker = pd.Series(log["what"])
        so_far = pd.Series(log["value"])
        volume = so_far - so_far.groupby(tanker).shift(fill_value=0.0)
        capacity = np.array([ship.capacity for ship in self.field.tankers])[tanker]
        # A cargo that is complete at the very end of known weather still belongs to it.
        times = self.field.record_time(np.minimum(log["time"], self.field.length - 1))
        columns = {"time": times, "tanker": tanker, "volume": volume, "early": volume < capacity * FULL}
        return pd.DataFrame(columns)

    def production_down(self) -> dict[str, Floats]:
        groups = {
            group: sum((hours for cause, hours in self.lost.items() if cause.group == group), 0 * self.known)
            for group in ("weather", "other")
        }
        return {"total": groups["weather"] + groups["other"], **groups}

    def tanker_down(self, index: int | None = None) -> dict[str, Floats]:
        """Of one tanker, or the mean of all."""
        tankers = self.tanker_hours if index is None else [self.tanker_hours[index]]
        mean = {state: np.mean([hours[state] for hours in tankers], axis=0) for state in tankers[0]}
        other = sum(hours for state, hours in mean.items() if state not in (LOADING, ROUND_TRIP, ON_WEATHER))
        return {"total": mean[ON_WEATHER] + other, "weather": mean[ON_WEATHER], "other": np.asarray(other)}

    def on_calendar(self) -> dict[str, Floats]:
        """The part of `other` that is the calendar's, for production and for the mean tanker."""
        none = np.zeros(self.known.size)
        return {
            "production_downtime": np.sum([self.lost.get(cause, none) for cause in CALENDAR_CAUSES], axis=0),
            "tanker_downtime": np.mean([hours.get(ON_CALENDAR, none) for hours in self.tanker_hours], axis=0),
        }

    def label_of_months(self, periods: Periods) -> Ticks:
        return periods.label_of(self._months.edges[:-1])

    def shares(
        self, hours: Mapping[str, Floats], among: np.ndarray | slice = slice(None), *, confidence: bool = True
    ) -> dict[str, float]:
        """Each amount as a share of the known time in some of the months, then `_low` and `_high` for each."""
        amounts = np.array([self.known, *hours.values()])[:, among]
        totals = amounts.sum(axis=1)
        found = dict(zip(hours, ratio(totals[1:], totals[:1]).tolist(), strict=True))
        if confidence and self.field.study.confidence:
            years = self.field.weather.calendar.resampling_year(self._months.edges[:-1])[among]
            for name, bounds in zip(hours, _intervals(amounts, years, self.field.study.seed), strict=True):
                found[f"{name}_low"], found[f"{name}_high"] = bounds.tolist()
        return found


def _intervals(amounts: Floats, years: Ticks, seed: int) -> Floats:
    """The bounds of each later row's total over the first's, from resamples of whole years."""
    amounts, years = amounts[:, amounts[0] > 0], years[amounts[0] > 0]
    present, ranks = np.unique(years, return_inverse=True)
    if present.size < FEWEST_YEARS:
        return np.full((len(amounts) - 1, 2), np.nan)
    count = min(present.size, _MOST_BLOCKS)  # a long record is resampled in runs of years
    blocks = np.array([np.bincount(ranks * count // present.size, row) for row in amounts])
    totals = blocks @ np.random.default_rng(seed).multinomial(count, np.full(count, 1 / count), RESAMPLES).T
    tail = (1 - CONFIDENCE_LEVEL) / 2
    return np.quantile(totals[1:] / totals[0], [tail, 1 - tail], axis=1).T

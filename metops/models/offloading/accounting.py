"""Where a field's time and oil went, month by month."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from metops.core.clock import HOUR, YEAR
from metops.core.expressions import Expression, integral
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
from metops.stats.confidence import share_interval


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
        monthly = dict(zip(gauges, np.diff(batch.readings[0, 1:], axis=0, prepend=0).T, strict=True))

        self.known: Floats = np.diff(edges) / HOUR
        self._weights = field.weather.cover.of_each_month
        self.produced: Floats = monthly["produced",]
        self.lost = {cause: monthly[cause] for cause in export.losses}  # as hours of full production
        self.tanker_hours = [
            {state: monthly[index, state] for state in states} for index, states in enumerate(tanker_states)
        ]
        self.stoppages = {part: monthly[part,] for part in export.stoppages}
        self.disconnections = [monthly[index, "off"] for index in range(len(export.tankers))]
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

    def count_by_month(self, times: Ticks) -> Floats:
        return np.diff(np.searchsorted(times, self._months.edges)).astype(float)

    def per_year(self, amounts: Floats) -> float:
        """In an average year."""
        return float(amounts @ self._weights / (self.known @ self._weights) * (YEAR / HOUR))

    def shares(
        self, hours: Mapping[str, Floats], among: np.ndarray | None = None, *, confidence: bool = True
    ) -> dict[str, float]:
        """Each amount as a share of the known time, then `_low` and `_high` for each.

        They are for an average year, or `among` some of the months as they were.
        """
        amounts, starts = np.array([self.known, *hours.values()]), self._months.edges[:-1]
        amounts, starts = (
            (amounts * self._weights, starts) if among is None else (amounts[:, among], starts[among])
        )
        totals = amounts.sum(axis=1)
        found = dict(zip(hours, ratio(totals[1:], totals[:1]).tolist(), strict=True))
        if confidence and self.field.study.confidence:
            known, *parts = amounts[:, amounts[0] > 0]
            blocks = self.field.weather.basis.blocks(starts[amounts[0] > 0])
            for name, part in zip(hours, parts, strict=True):
                low, high = share_interval(part, known, blocks)
                # The same sum, taken in another order, may differ in its last digit.
                found[f"{name}_low"], found[f"{name}_high"] = min(low, found[name]), max(high, found[name])
        return found

"""Climates that are stated rather than counted: Weibull laws, and persistence tables."""

from abc import abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from metops.core.clock import HOUR
from metops.core.errors import InputError
from metops.core.types import Floats
from metops.records.persistence_table import Bands, PersistenceTable, Rows
from metops.synthesis.climate import Climate
from metops.synthesis.kuwashima_hogben import Durations, duration_shape, mean_storm_hours
from metops.synthesis.seasons import Seasons
from metops.synthesis.weibull import Weibull, fit_exceedance

DEFAULT_STEP = 3 * HOUR
RAREST = 1e-9  # a share of time that is treated as none
UNCONFIRMED = (
    "The spread of storm durations rests on an exponent that mirrors the published one for calms, and is "
    "unconfirmed."
)


def laws_in_words(laws: Mapping[str, Weibull]) -> str:
    first, *others = laws.values()
    return f"Weibull laws for {len(laws)} periods" if others else f"a Weibull law ({first})"


class _StatedClimate(Climate):
    """Whatever is not stated comes from a Weibull law, through Kuwashima and Hogben."""

    @abstractmethod
    def _law(self, period: int) -> Weibull: ...

    def _modelled_rate(self, period: int, exceedance: Floats) -> Floats:
        crossed = (exceedance > RAREST) & (exceedance < 1 - RAREST)
        share = np.where(crossed, exceedance, 0.5)
        # Just above the minimum the formula gives calms shorter than a step, which no record can show.
        most = share * (1 - share) / self.step_hours
        return crossed * np.minimum(share / mean_storm_hours(self._law(period), share), most)

    def spells(self, levels: Floats, kind: str) -> Bands:
        edges = self.band_edges
        # A length is rounded to the nearest step, and to one step at least.
        rounded = np.maximum(edges - self.step_hours / 2, 0)
        exceedance = self.exceedance(levels)
        shares = exceedance if kind == "storms" else 1 - exceedance
        counts = []
        for period, rate in enumerate(self.storms_per_hour(levels)):
            mean = np.divide(shares[period], rate, out=np.ones(levels.size), where=rate > 0)
            lengths = Durations(mean, duration_shape(self._law(period), levels, kind))
            counts.append(-np.diff(lengths.longer_than(rounded)) * rate[:, None] * self.seasons.hours[period])
        return Bands(edges, np.array(counts))


class WeibullClimate(_StatedClimate):
    def __init__(self, laws: Mapping[str, Weibull], step: int | None) -> None:
        self.seasons, self.laws, self.step = Seasons.named(laws), list(laws.values()), step or DEFAULT_STEP
        self.description = laws_in_words(laws)

    def _law(self, period: int) -> Weibull:
        return self.laws[period]

    def exceedance(self, levels: Floats) -> Floats:
        shares = np.array([law.exceedance(levels) for law in self.laws])
        return np.where(shares <= RAREST, 0, np.where(shares >= 1 - RAREST, 1, shares))

    def storms_per_hour(self, levels: Floats) -> Floats:
        return np.array([self._modelled_rate(*row) for row in enumerate(self.exceedance(levels))])

    def height(self, period: int, exceedance: Floats) -> Floats:
        return self.laws[period].height(np.clip(exceedance, RAREST, 1))

    def assumptions(self, kind: str | None) -> list[str]:
        estimated = "Durations are Kuwashima and Hogben's estimates, not the site's own."
        return [estimated, UNCONFIRMED] if kind == "storms" else [estimated]


class TableClimate(_StatedClimate):
    def __init__(self, table: PersistenceTable, step: int | None) -> None:
        self.table, self.step = table, step or table.step or DEFAULT_STEP
        self.description = f"the persistence table {table.name}"
        try:
            self.seasons = Seasons.named(Seasons.parts_of(table.periods))
        except InputError as error:
            raise InputError(error.problem, error.remedy, where=table.source) from None
        self.rows = [
            table.periods[label].completed(hours, self.step_hours)
            for label, hours in zip(self.seasons.labels, self.seasons.hours, strict=True)
        ]
        self._laws: dict[int, Weibull] = {}

    def _law(self, period: int) -> Weibull:
        if period not in self._laws:
            rows = self.rows[period]
            try:
                self._laws[period] = fit_exceedance(rows.levels, rows.exceedance, "likelihood")
            except InputError as error:
                problem = f"durations are missing, and to estimate them {error.problem}"
                raise InputError(problem, error.remedy, where=rows.places[0]) from None
        return self._laws[period]

    @property
    def own_levels(self) -> Floats:
        return np.unique(np.concatenate([rows.levels[rows.crossed] for rows in self.rows]))

    @property
    def highest(self) -> float:
        ceilings = [np.fmin.reduce(rows.levels[rows.exceedance == 0], initial=np.nan) for rows in self.rows]
        return float(np.max(ceilings))

    def states(self, kind: str) -> bool:
        return kind in self.rows[0].bands

    def assumptions(self, kind: str | None) -> list[str]:
        found = []
        if any(np.isnan(rows.storm_hours[rows.crossed]).all() for rows in self.rows):
            found.append("Mean durations that the table lacks are Kuwashima and Hogben's estimates.")
        if kind and not self.states(kind):
            found.append(f"The table has no counts of {kind}, so their spread is estimated.")
            if kind == "storms":
                found.append(UNCONFIRMED)
        return found

    @cached_property
    def _curves(self) -> list[tuple[Floats, Floats]]:
        return [_distribution(rows) for rows in self.rows]

    def exceedance(self, levels: Floats) -> Floats:
        return np.array([np.interp(levels, heights, shares, 1, 0) for heights, shares in self._curves])

    def height(self, period: int, exceedance: Floats) -> Floats:
        heights, shares = self._curves[period]
        return np.interp(-exceedance, -shares, heights)

    def storms_per_hour(self, levels: Floats) -> Floats:
        rates = []
        for period, (rows, exceedance) in enumerate(zip(self.rows, self.exceedance(levels), strict=True)):
            given = rows.crossed & np.isfinite(rows.storm_hours)
            if not given.any():
                rates.append(self._modelled_rate(period, exceedance))
                continue
            # Relative to the normal density at the same exceedance, the rate varies little with the level.
            relative = rows.exceedance[given] / rows.storm_hours[given] / _density(rows.exceedance[given])
            rates.append(np.interp(levels, rows.levels[given], relative) * _density(exceedance))
        return np.array(rates)

    def spells(self, levels: Floats, kind: str) -> Bands:
        if not self.states(kind):
            return super().spells(levels, kind)
        counts = []
        for period, (rows, rate) in enumerate(zip(self.rows, self.storms_per_hour(levels), strict=True)):
            bands: Bands = getattr(rows, kind)
            own_levels, own = rows.levels[rows.crossed], bands.counts[rows.crossed]
            own_rate = self.storms_per_hour(own_levels)[period]
            per_crossing = [np.interp(levels, own_levels, band / own_rate) for band in own.T]
            counts.append(np.transpose(per_crossing) * rate[:, None])
        return Bands(bands.edges, np.array(counts))


def _density(exceedance: Floats) -> Floats:
    return np.exp(-(ndtri(exceedance) ** 2) / 2)


def _distribution(rows: Rows) -> tuple[Floats, Floats]:
    """Heights and their exceedance, closely spaced, passing through the table's and on to both ends."""
    levels, given = rows.levels[rows.crossed], rows.exceedance[rows.crossed]
    floor = rows.levels[rows.exceedance == 1].max(initial=0)
    fine = np.unique(np.linspace(levels[:-1], levels[1:], 17).round(9)) if levels.size > 1 else levels
    # Hs is near lognormal, so normal scores are near linear in its logarithm.
    middle = ndtr(np.interp(np.log(fine), np.log(levels), ndtri(given)))
    middle[np.searchsorted(fine, levels.round(9))] = given

    part = np.linspace(0, 1, 33)[:-1]
    power = _slope(np.log(levels - floor), np.log(1 - given), 2.0)
    low = floor + (levels[0] - floor) * part, 1 - (1 - given[0]) * part ** max(power, 1)

    decay = max(_slope(-levels[::-1], np.log(given[::-1]), 0), max(-np.log(given[-1]), 1) / levels[-1])
    ceiling = rows.levels[rows.exceedance == 0].min(initial=levels[-1] + 12 / decay)
    rise = np.linspace(0, ceiling - levels[-1], 129)[1:]
    tail = np.exp(-decay * rise)
    high = levels[-1] + rise, given[-1] * (tail - tail[-1]) / (1 - tail[-1])
    return np.concatenate([low[0], fine, high[0]]), np.concatenate([low[1], middle, high[1]])


def _slope(x: Floats, y: Floats, default: float) -> Any:
    """Through the first two points."""
    return (y[1] - y[0]) / (x[1] - x[0]) if x.size > 1 else default

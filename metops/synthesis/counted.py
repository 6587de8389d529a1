"""The climate of a record: its statistics are counted."""

from bisect import bisect_left
from functools import cached_property

import numpy as np
import xarray as xr

from metops.core.clock import DAY, YEAR
from metops.core.errors import InputError
from metops.core.periods import ratio
from metops.core.text import listed
from metops.core.types import Floats, Mask, Ticks
from metops.records.gaps import stretches
from metops.records.persistence_table import Bands
from metops.records.record import time_axis
from metops.synthesis.climate import Climate
from metops.synthesis.seasons import Seasons, SyntheticAxis
from metops.weather.limits import TOLERANCE

FEWEST_DAYS = 20
FEWEST_SAMPLES = 50


def thresholds(levels: Floats) -> Floats:
    """What a sample must exceed to fail `hs <= level`."""
    return levels + TOLERANCE * np.maximum(1, levels)


def run_ahead(mask: Mask) -> Ticks:
    """For how many samples the mask holds, from each one on."""
    index = np.arange(mask.size)
    return np.minimum.accumulate(np.where(mask, mask.size, index)[::-1])[::-1] - index


def axis_of(record: xr.Dataset) -> SyntheticAxis:
    return SyntheticAxis(*time_axis(record), record.sizes["time"])


class CountedClimate(Climate):
    def __init__(self, hs: Floats, axis: SyntheticAxis, seasons: Seasons, name: str = "the record") -> None:
        self.hs, self.axis, self.seasons, self.step = hs, axis, seasons, axis.step
        edges, periods = axis.pieces(seasons)
        pieces = np.split(hs, edges[1:-1])
        # A period's samples, year after year, with an unknown one wherever time is left out.
        self._broken = []
        for period in range(len(seasons)):
            own = [part for i in np.flatnonzero(periods == period) for part in (pieces[i], [np.nan])]
            self._broken.append(np.concatenate([[], *own]))
        self.samples = [series[~np.isnan(series)] for series in self._broken]
        self.known_years = sum(map(len, self.samples)) * self.step / YEAR
        self.description = f"{self.known_years:,.1f} years of {name}"

    def require_enough_data(self, *, pooling: bool = True) -> None:
        needed = max(FEWEST_DAYS * DAY // self.step, FEWEST_SAMPLES)
        short = [
            f"{label} ({samples.size * self.step / DAY:.3g} days)"
            for label, samples in zip(self.seasons.labels, self.samples, strict=True)
            if samples.size < needed
        ]
        if short:
            wider = {12: ", or pool the months: by season, or by all", 4: ", or pool the seasons: by all"}
            other = ", or use another method with the months pooled: by season, or by all"
            raise InputError(
                f"there is too little known Hs{f' in {listed(short)}' if len(self.seasons) > 1 else ''}; "
                f"a period needs {needed * self.step / DAY:.3g} days.",
                f"Give a longer record{wider.get(len(self.seasons), '') if pooling else other}.",
            )
        for label, ordered in zip(self.seasons.labels, self.ordered, strict=True):
            if ordered[0] == ordered[-1]:
                raise InputError(
                    f"Hs is {ordered[0]:g} m throughout the period '{label}'.",
                    "A generator needs weather that varies; check that the right column was read.",
                )

    @cached_property
    def ordered(self) -> list[Floats]:
        return [np.sort(samples) for samples in self.samples]

    def _count_above(self, ordered: Floats, levels: Floats) -> Floats:
        return ordered.size - np.searchsorted(ordered, thresholds(levels), "right").astype(float)

    def exceedance(self, levels: Floats) -> Floats:
        return np.array([self._count_above(ordered, levels) / ordered.size for ordered in self.ordered])

    @cached_property
    def _neighbours(self) -> list[tuple[Floats, Floats]]:
        """The lower and the higher of each pair of successive known samples, each in order."""
        found = []
        for series in self._broken:
            lower, higher = np.minimum(series[1:], series[:-1]), np.maximum(series[1:], series[:-1])
            found.append((np.sort(lower[~np.isnan(lower)]), np.sort(higher[~np.isnan(higher)])))
        return found

    def storms_per_hour(self, levels: Floats) -> Floats:
        rates = []
        for (lower, higher), exceedance in zip(self._neighbours, self.exceedance(levels), strict=True):
            crossings = self._count_above(higher, levels) - self._count_above(lower, levels)
            # A level with time on both sides was crossed, even if only during a gap.
            crossings = np.maximum(crossings, (exceedance > 0) & (exceedance < 1))
            rates.append(crossings / 2 / max(lower.size, 1) / self.step_hours)
        return np.array(rates)

    def window_chance(self, levels: Floats, hours: Floats) -> Floats:
        """From a random instant, by period, level and duration; over the starts that no gap follows too soon."""
        periods, known_for = self.axis.periods(self.seasons), run_ahead(~np.isnan(self.hs))
        chances = np.empty((len(self.seasons), levels.size, hours.size))
        for row, threshold in enumerate(thresholds(levels)):
            calm_for = run_ahead(self.hs <= threshold)
            for column, steps in enumerate(hours / self.step_hours):
                seen = known_for >= steps + 1
                fitting = np.clip(calm_for[seen] - steps, 0, 1)
                starts = np.bincount(periods[seen], minlength=len(self.seasons))
                chances[:, row, column] = ratio(np.bincount(periods[seen], fitting, starts.size), starts)
        return chances

    @cached_property
    def _joined(self) -> list[Floats]:
        return [_end_to_end(series) for series in self._broken]

    def spells(self, levels: Floats, kind: str, edges: Floats | None = None) -> Bands:
        """Counted with each period's stretches end to end, so that the spells nest and add up to the exceedance."""
        edges = self.band_edges if edges is None else edges
        counts = np.zeros((len(self.seasons), levels.size, edges.size - 1))
        for period, samples in enumerate(self._joined):
            for row, threshold in enumerate(thresholds(levels)):
                inside = samples > threshold if kind == "storms" else samples <= threshold
                first, after = stretches(inside)
                hours = (after - first + 1e-6) * self.step_hours
                counts[period, row] = np.histogram(hours, edges)[0]
            counts[period] *= self.seasons.hours[period] / (samples.size * self.step_hours)
        return Bands(edges, counts)

    def height(self, period: int, exceedance: Floats) -> Floats:
        ordered = self.ordered[period]
        return ordered[np.clip(((1 - exceedance) * ordered.size).astype(int), 0, ordered.size - 1)]

    @property
    def highest(self) -> float:
        return float(max(ordered[-1] for ordered in self.ordered))

    @property
    def means(self) -> Floats:
        return np.array([samples.mean() for samples in self.samples])


def _end_to_end(series: Floats) -> Floats:
    """The known stretches, each followed by the one that begins nearest to its end, so that joins add few spells."""
    changes = np.column_stack(stretches(~np.isnan(series))).tolist()
    joined = [series[slice(*changes[0])]]
    rest = sorted((series[begin], begin, end) for begin, end in changes[1:])
    while rest:
        height = joined[-1][-1]
        above = bisect_left(rest, (height,))
        nearer_below = above == len(rest) or (above and height - rest[above - 1][0] < rest[above][0] - height)
        _, begin, end = rest.pop(above - 1 if nearer_below else above)
        joined.append(series[begin:end])
    return np.concatenate(joined)

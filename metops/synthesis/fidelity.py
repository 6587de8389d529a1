"""A synthetic record beside its source. NaN stands where the source does not say."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, cast

import numpy as np
import pandas as pd
import xarray as xr

from metops.core.clock import HOUR, YEAR
from metops.core.periods import ALL_YEAR, SEASONS, ratio
from metops.core.text import percent_text
from metops.core.types import Floats, Ticks
from metops.persistence.spells import Spells
from metops.stats.samples import StatisticsSettings
from metops.synthesis.climate import Climate, round_spacing
from metops.synthesis.counted import CountedClimate, axis_of
from metops.synthesis.seasons import Seasons, months_of
from metops.synthesis.stated import TableClimate
from metops.weather.limits import Threshold
from metops.weather.settings import WeatherSettings
from metops.weather.study_weather import Weather
from metops.weather.variables import Variable

WINDOW_HOURS = (12, 24, 48, 72)
MOST_YEARS = 1_000  # compared; sampling error is by then far below any generator's own
NOTABLE_ERROR = 0.3

_LAG_HOURS = (1, 3, 6, 12, 18, 24, 36, 48, 72, 96, 120, 168, 240, 336, 480, 720)
_NOTABLE_BIAS = 0.04
_SHORTEST_WAIT = 1.0  # hours; a relative error in less says nothing
_MOST_STARTS = 400_000


def mean_waits(hs: xr.Dataset, levels: Sequence[float], *seasons: str) -> pd.Series:
    """Mean waiting hours by period (all the year, and these seasons), level and duration."""
    limits = [Threshold(variable=Variable("hs"), operator="<=", level=level) for level in levels]
    weather = Weather(hs, {(i,): limit for i, limit in enumerate(limits)}, WeatherSettings(max_gap="0h"))
    # Neighbouring starts wait almost alike, so a long record needs only some of them.
    every = weather.known.total // weather.step // _MOST_STARTS + 1
    waits = {}
    for limit in limits:
        spells = Spells(weather, weather.calms([limit]), 0, StatisticsSettings())
        for hours in WINDOW_HOURS:
            sample = replace(spells, duration=hours * HOUR).waiting(every)
            by_season = sample.split(weather.calendar.seasons)
            waits[ALL_YEAR, limit.level, hours] = sample.survival.mean
            for season in seasons:
                waits[season, limit.level, hours] = by_season[SEASONS.index(season)].survival.mean
    by_period = sorted(waits.items(), key=lambda case: case[0][0] != ALL_YEAR)
    return pd.Series(dict(by_period)).rename_axis(["period", "hs", "duration_hours"])


class Fidelity:
    """A record that is not `persistent` is meant to copy its source's heights only, and not its waits."""

    def __init__(
        self, source: Climate, record: xr.Dataset, levels: Sequence[float], *, persistent: bool = True
    ) -> None:
        self.persistent = persistent
        self._record = record[["hs"]].isel(time=slice(MOST_YEARS * YEAR // source.step + 1))
        axis = axis_of(self._record)
        self.years = round(axis.size * axis.step / YEAR)
        self._source = source
        self._synthetic = CountedClimate(self._record["hs"].values, axis, source.seasons)
        self._highest = float(record["hs"].values.max())
        self.levels = sorted(set(levels)) or self._usual_levels()

    def _usual_levels(self) -> list[float]:
        """Up to four round levels, from about the median to the one exceeded a twentieth of the time."""
        for divisor in (2, 4, 8):
            grid = self._source.grid(round_spacing(self._source.deviation / divisor))
            exceedance = self._source.seasons.whole_year(self._source.exceedance(grid))
            levels = grid[(exceedance > 0.06) & (exceedance < 0.55)]
            if levels.size >= 3:
                break
        levels = levels if levels.size else grid[[np.abs(exceedance - 0.3).argmin()]]
        return levels[:: max(levels.size // 4, 1)][:4].tolist()

    def _both(self, measure: Any, index: pd.Index) -> pd.DataFrame:
        return pd.DataFrame({"source": measure(self._source), "synthetic": measure(self._synthetic)}, index)

    @cached_property
    def _grid(self) -> pd.Index:
        return pd.Index(self._source.class_edges(self.levels), name="hs")

    @cached_property
    def hs(self) -> pd.DataFrame:
        """The mean, the standard deviation and the highest value, in metres."""

        def measure(climate: Climate) -> list[float]:
            highest = self._highest if climate is self._synthetic else climate.highest
            return [float(climate.seasons.whole_year(climate.means)), climate.deviation, highest]

        return self._both(measure, pd.Index(["mean", "std", "max"]))

    @cached_property
    def exceedance(self) -> pd.DataFrame:
        """The share of the time above each level."""
        levels = self._grid.values
        return self._both(lambda each: each.seasons.whole_year(each.exceedance(levels)), self._grid)

    def mean_hours(self, kind: str) -> pd.DataFrame:
        """The mean length of the `storms` above, or the `calms` below, each level."""
        levels = self._grid.values
        rates = self._both(lambda each: each.seasons.whole_year(each.storms_per_hour(levels)), self._grid)
        return (self.exceedance if kind == "storms" else 1 - self.exceedance) / rates.where(rates > 0)

    @cached_property
    def _spells(self) -> dict[str, list[Any]]:
        """For each kind, the source's and the synthetic record's spells in a year, in the source's bands."""
        found, levels = {}, np.array(self.levels)
        for kind in ("storms", "calms"):
            stated = self._source.spells(levels, kind)
            both = stated, self._synthetic.spells(levels, kind, stated.edges)
            found[kind] = [bands._replace(counts=bands.counts.sum(axis=0)) for bands in both]
            if not self._source.states(kind):
                found[kind][0].counts[:] = np.nan
        return found

    def persistence(self, kind: str) -> pd.DataFrame:
        """How many `storms` or `calms` a year last at least each number of hours."""
        both = self._spells[kind]
        source, synthetic = (np.cumsum(bands.counts[:, ::-1], axis=1)[:, ::-1] for bands in both)
        index = pd.MultiIndex.from_product([self.levels, both[0].edges[:-1]], names=["hs", "hours"])
        return pd.DataFrame({"source": source.ravel(), "synthetic": synthetic.ravel()}, index)

    @cached_property
    def window_chance(self) -> pd.DataFrame:
        """The chance that a job begun at a random sample has its window at once."""
        step, hours, columns = self._source.step_hours, np.array(WINDOW_HOURS), {}
        climates = {"source": self._source, "synthetic": self._synthetic}
        for (name, climate), bands in zip(climates.items(), self._spells["calms"], strict=True):
            calm = 1 - climate.seasons.whole_year(climate.exceedance(np.array(self.levels)))
            too_late = bands.counts @ np.minimum(bands.middles(step)[:, None], np.maximum(hours - step, 0))
            columns[name] = np.maximum(calm[:, None] - too_late / (YEAR / HOUR), 0).ravel()
        index = pd.MultiIndex.from_product([self.levels, hours], names=["hs", "duration_hours"])
        return pd.DataFrame(columns, index)

    @cached_property
    def autocorrelation(self) -> pd.DataFrame:
        lags = np.unique(np.ceil(np.array(_LAG_HOURS) / self._source.step_hours).astype(int))

        def measure(climate: Climate) -> Any:
            return _autocorrelation(climate.hs, lags) if isinstance(climate, CountedClimate) else np.nan

        return self._both(measure, pd.Index(lags * self._source.step_hours, name="lag_hours"))

    @cached_property
    def seasonal_cycle(self) -> pd.DataFrame:
        """Mean Hs by month."""

        def measure(climate: Climate) -> Floats:
            if not isinstance(climate, CountedClimate):
                return climate.means[list(climate.seasons.of_month)]
            known = ~np.isnan(climate.hs)
            months = climate.axis.periods(Seasons.by("month"))[known]
            return ratio(np.bincount(months, climate.hs[known], 12), np.bincount(months, minlength=12))

        return self._both(measure, pd.RangeIndex(1, 13, name="month"))

    @cached_property
    def waiting(self) -> pd.DataFrame:
        """Mean waiting hours for all the year and for the source's roughest season, with the relative error."""
        means = self.seasonal_cycle["source"].fillna(0).to_numpy()
        roughest = max(SEASONS, key=lambda season: means[months_of(season)].mean().round(9))
        table = pd.DataFrame({"source": np.nan, "synthetic": mean_waits(self._record, self.levels, roughest)})
        if isinstance(source := self._source, CountedClimate):
            record = xr.Dataset({"hs": ("time", source.hs)}, {"time": source.axis.times()})
            table["source"] = mean_waits(record, self.levels, roughest)
        measurable = table["source"].where(table["source"] >= _SHORTEST_WAIT)
        return table.assign(error=table["synthetic"] / measurable - 1)

    @property
    def has_source_record(self) -> bool:
        return isinstance(self._source, CountedClimate)

    @property
    def source_counts_calms(self) -> bool:
        return isinstance(self._source, TableClimate) and self._source.states("calms")

    @cached_property
    def waiting_error(self) -> dict[str, Any]:
        """The median and the largest size of the relative errors, and how many cases have one."""
        errors = self.waiting["error"].abs().dropna() if self.has_source_record else pd.Series(dtype=float)
        return {"median": errors.median(), "worst": errors.max(), "cases": errors.size}

    @property
    def verdict(self) -> str:
        """How far to believe the record's waiting times, in a sentence."""
        if not self.persistent:
            return "It has no persistence, so its waiting times are not meant to be those of the source."
        error = self.waiting_error
        if not self.has_source_record:
            return "There is no source record, so its error in waiting time cannot be measured."
        if not error["cases"]:
            return "The source has no measurable wait at these levels, so there is no error to give."
        levels = ", ".join(f"{level:g}" for level in self.levels)
        return (
            f"Its mean waiting times differ from the source's by {error['median']:.1%} (median) and "
            f"{error['worst']:.1%} (worst), over {error['cases']} cases: windows of {WINDOW_HOURS[0]} to "
            f"{WINDOW_HOURS[-1]} h with Hs <= {levels} m.{self._caveat}"
        )

    @property
    def _caveat(self) -> str:
        unknown = np.isnan(cast(CountedClimate, self._source).hs).mean()
        if unknown < 0.01:
            return ""
        return f" {percent_text(unknown)} of the source is unknown, so its own longest waits are uncertain."

    @property
    def warnings(self) -> list[str]:
        faults = [self.verdict] if self.persistent and self.waiting_error["median"] > NOTABLE_ERROR else []
        source, synthetic = self.hs.loc["mean"]
        if abs(synthetic / source - 1) > _NOTABLE_BIAS:
            faults.append(f"Its mean Hs is {synthetic:.3g} m, against {source:.3g} m in the source.")
        poor = f"The synthetic weather is a poor copy. {' '.join(faults)} Try more years, or another method."
        return [poor] if faults else []

    def to_dict(self) -> dict[str, Any]:
        tables = {
            "waiting_hours": self.waiting,
            "window_chance": self.window_chance,
            "exceedance": self.exceedance,
            "mean_storm_hours": self.mean_hours("storms"),
            "mean_calm_hours": self.mean_hours("calms"),
            "storms_a_year_lasting_at_least": self.persistence("storms"),
            "calms_a_year_lasting_at_least": self.persistence("calms"),
            "autocorrelation": self.autocorrelation,
            "mean_hs_by_month": self.seasonal_cycle,
        }
        return {
            "years": self.years,
            "hs": self.hs.to_dict("index"),
            "waiting_error": self.waiting_error,
            "verdict": self.verdict,
            **{name: table.reset_index().to_dict("records") for name, table in tables.items()},
        }


def _autocorrelation(hs: Floats, lags: Ticks) -> Floats:
    """Over the pairs of samples that are both known."""
    known = ~np.isnan(hs)
    centred = np.where(known, hs - hs[known].mean(), 0)
    products = np.array([centred[lag:] @ centred[:-lag] for lag in lags])
    pairs = np.array([np.count_nonzero(known[lag:] & known[:-lag]) for lag in lags])
    return ratio(products, pairs * (centred @ centred) / known.sum())

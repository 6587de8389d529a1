"""The yearly closure, from a record or a grid."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from metops.core.clock import ticks
from metops.core.errors import KeyedError
from metops.core.intervals import Intervals
from metops.core.text import counted, format_position
from metops.models.spares.inputs import SparesInput
from metops.persistence.spells import Spells
from metops.persistence.windows import why_no_window
from metops.records.read import RecordLike
from metops.stats.samples import StatisticsSettings
from metops.weather.study_weather import Weather

if TYPE_CHECKING:
    from metops.persistence.maps.result import MapResult

_CLOSURE = "longest_closure_hours"


@dataclass(frozen=True, eq=False)
class Closure:
    """For a grid, `hours` is the mean over its area, and the rest is of the cell that is nearest to that mean."""

    hours: float
    by_year: pd.Series
    weather: Weather
    grid: "MapResult | None"
    windows: Intervals
    warnings: list[str]

    def conventions(self) -> dict[str, str]:
        statement = (
            "A year's closure is its longest stretch outside every window, cut at the year's ends; calms "
            "that are too short count as closed. The record's closure is the mean over its whole years."
        )
        if self.grid and self.weather.site.position:
            statement += (
                f" The grid's is the mean over its {counted(self.grid.sea_cells, 'sea cell')}, weighted by area; "
                f"the cell that comes nearest, {format_position(*self.weather.site.position)}, stands for the site."
            )
        return self.weather.conventions() | {"closure": statement}


def closure_of(study: SparesInput, record: RecordLike, grid: "MapResult | None" = None) -> Closure:
    weather = Weather(record, {("limits", i): limit for i, limit in enumerate(study.limits)}, study)
    spells = Spells(weather, weather.calms(study.limits), ticks(study.window), StatisticsSettings())
    years = weather.calendar.years
    hours, _, with_gaps = spells.longest_closure(years)
    by_year = pd.Series(hours, pd.Index(years.labels, name="year"), name="closure_hours").dropna()
    if by_year.empty:
        raise _no_whole_year()
    warnings = [*(grid.warnings if grid else ()), *weather.warnings()]
    if not spells.windows:
        warnings.append(f"There is no window: {why_no_window(weather, study.limits, spells.duration)}.")
    if with_gaps.any():
        warnings.append(
            f"The record's closure is not to be trusted: there are gaps in {with_gaps.sum():.0f} of its "
            f"{counted(len(by_year), 'year')}, and a gap cuts a closure short."
        )
    mean = grid.non_feasibility_days * 24 if grid else float(by_year.mean())
    return Closure(mean, by_year, weather, grid, spells.windows, list(dict.fromkeys(warnings)))


def _no_whole_year() -> KeyedError:
    return KeyedError(
        "the weather does not span one whole year, so it gives no yearly closure.",
        "Years begin on 1 July (1 January in the south). Use a longer record or change 'year_start'; "
        "or give 'closure' as a duration, without 'weather', 'limits' and 'min_window'.",
        key=("weather",),
    )


def map_options(study: SparesInput) -> dict[str, Any]:
    """What `map_windows` needs besides the grid."""
    shared = {key: getattr(study, key) for key in ("limits", "max_gap", "year_start", "local_timezone")}
    return shared | {"duration": study.window, "waiting": False}


def typical_position(grid: "MapResult") -> tuple[float, float]:
    """Of the cell whose closure is nearest to the area's mean."""
    closures = grid.dataset[_CLOSURE]
    if not closures.count():
        raise _no_whole_year()
    cell = closures.isel(abs(closures - grid.non_feasibility_days * 24).argmin(...))
    return float(cell["latitude"]), float(cell["longitude"])

"""What a map states about itself: its conventions, and what is suspect in it."""

import numpy as np

from metops.core.errors import InputError
from metops.core.intervals import Intervals
from metops.core.periods import MONTHS, Calendar, default_year_start
from metops.core.text import counted, listed, percent_text
from metops.persistence.maps.job import SuspectValues
from metops.persistence.maps.measures import Measured
from metops.persistence.maps.result import MapQuestion, MapResult
from metops.records.gridded.grid import Grid
from metops.records.record import Reading
from metops.stats.seasons import MonthCover
from metops.weather.calendar_limits import Recurring
from metops.weather.caveats import record_caveats
from metops.weather.combined_limits import conditions_of

_NOTABLE_GAPS = 0.005
_MOST_SUSPECT = 0.25


def conventions(question: MapQuestion, grid: Grid) -> dict[str, str]:
    extremes = np.nanmax(grid.places.latitude), np.nanmin(grid.places.latitude)
    north, south = (MONTHS[(question.year_start or default_year_start(edge)) - 1] for edge in extremes)
    years = f"1 {north}" if north == south else f"1 {north}, and on 1 {south} south of the equator"
    absent = "missing or zero" if grid.lead == "hs" else "missing"
    stated = {
        "time": "A sample holds until the next one. Nothing is rounded.",
        "limits": "A value equal to a limit passes <= and fails <. A calm that fits exactly is a window.",
        "gaps": f"{question.gap_rule()}. Unknown weather, which includes sea ice, is neither calm nor storm.",
        "sea": f"A cell whose {grid.lead} is always {absent} is land or ice, and is left out of every map and mean.",
        "years": f"Years begin on {years}. Months and years are in UTC.",
        "closure": "A year's longest closure is its longest stretch outside every window, cut at the year's "
        "ends. Only years that the record spans fully count.",
        "area": "Means over the area weight each cell by its size. The non-feasibility days are that mean of "
        "the longest closure.",
    }
    if question.waiting:
        stated["waiting"] = (
            "Waiting runs from each known sample until the limits will hold for the whole duration, which it "
            "leaves out. Means and percentiles are Kaplan-Meier estimates; a start belongs to its own month."
        )
    if any(isinstance(limit, Recurring) for limit in conditions_of(question.limits)):
        stated["timezone"] = f"Shifts, weekdays and dates are in {question.local_timezone}."
    return stated | record_caveats(Reading(), grid.size * grid.step, grid.step)


def season_warnings(grid: Grid) -> list[str]:
    end = grid.start + grid.size * grid.step
    return MonthCover(Calendar(grid.start, end, 1), Intervals.between(grid.start, end)).warnings()


def refuse_nonsense(measured: Measured, suspect: SuspectValues, grid: Grid, *, unit_told: bool) -> None:
    values = np.count_nonzero(~np.isnan(measured["known_fraction"][0])) * grid.size
    if not values:
        raise InputError(
            f"{grid.lead} is missing or impossible in every cell, so there is no sea to map.",
            "Check the area, and the unit that the files declare; --unit overrides it.",
        )
    if suspect.too_high > _MOST_SUSPECT * values and not unit_told:
        raise InputError(
            f"{counted(suspect.too_high, 'value')} at sea are too high to be weather, so a unit is wrong.",
            f"Give the right one, as in --unit {grid.lead}=cm.",
        )
    if suspect.conflicts > _MOST_SUSPECT * values:
        raise InputError(
            f"the files disagree on {counted(suspect.conflicts, 'value')} that they both give.",
            "Keep to one version of the data.",
        )


def warnings_about(result: MapResult, suspect: SuspectValues) -> list[str]:
    maps, found = result.dataset, []
    known = maps["known_fraction"].values

    def among_sea(cells: np.ndarray) -> str:
        return f"{np.count_nonzero(cells):,} of {counted(result.sea_cells, 'sea cell')}"

    if result.record["step_hours"] > 24:
        found.append("The samples are more than a day apart, which is too coarse for weather windows.")
    if suspect.too_high:
        found.append(
            f"Taken as unknown, being too high to be weather: {counted(suspect.too_high, 'value')}. "
            "If a unit in the files is wrong, give the right one with --unit."
        )
    if suspect.conflicts:
        found.append(
            f"Taken as unknown, since the files disagree on them: {counted(suspect.conflicts, 'value')}."
        )
    if suspect.flat_cells:
        found.append(
            f"hs is exactly zero at times in at least {counted(suspect.flat_cells, 'sea cell')}, and counts as calm. "
            "If the model writes zero for ice or a dry bank, mask those values first."
        )
    if (never := known == 0).any():
        found.append(f"In {among_sea(never)}, {listed(result.record['variables'])} are never all known.")
    if (patchy := (known > 0) & (known < 1 - _NOTABLE_GAPS)).any():
        found.append(
            f"The weather is unknown for part of the time (up to {percent_text(1 - known[patchy].min(), '.1%')}) in "
            f"{among_sea(patchy)}. Their figures describe the known time only, weighted by month where that is "
            "uneven; under sea ice, it is open water."
        )
    if (with_gaps := maps["closure_years_with_gaps"].values > 0).any():
        found.append(
            f"The longest closure is a lower bound in {among_sea(with_gaps)}, whose years have gaps."
        )
    if (closed := maps["window_count"].values == 0).any():
        text = f"There is no window in {among_sea(closed)}."
        if result.question.waiting:
            text += " They have no waiting time, so its mean over the area leaves out the worst cells."
        found.append(text)
    return found

"""What a spares study states about its own figures."""

from metops.core.text import format_position
from metops.models.spares.closure import Closure
from metops.models.spares.grid import GridClosure
from metops.models.spares.inputs import SparesInput
from metops.sequencing.causes import CALENDAR_RULE

_FORMULAS = (
    "The formulas are those of Chen, Duan and Zhang. They count failures at the service level's quantile, so their "
    "costs are not expected values; they charge the closure to one tree however many are down; and they put no "
    "price on running out. Costs are for one year of 365 days, and are not discounted."
)
_TABLES = (
    "As in the paper's tables and unlike its equations, repairs are priced at the hire rate even with an owned "
    "vessel, and the trees that fail in the closure lose one inspection's time between them."
)
_SIMULATION = (
    "A failed tree takes a spare, or waits for one, and then calls the one vessel. Each tree's work is done in one "
    "piece inside a window, and the vessel goes on to the next before it sails home. The tree taken out is back on "
    "the shelf after its refurbishment. Waiting for a window is paid at the standby rate. Every stock level meets the "
    "same failure times and weather, from a sound field and a full shelf."
)
_DRAWN_YEARS = "Each year of a history is drawn from the record's whole years without gaps."
_ONE_CLOSURE = "With no record, the field is closed once a year for the given time, and open otherwise."
_CLOSURE = (
    "A year's closure is its longest stretch outside every window, cut at the year's ends; calms that are too short "
    "count as closed. The record's closure is the mean over its whole years."
)
_CAUSES = f"{CALENDAR_RULE} A tree that waits for a spare, or for its turn with the vessel, is not waiting on weather."
_STANDARD_ERROR = (
    "Standard errors are of the simulation only, and shrink with more histories. They leave out the error of the "
    "inputs, such as the failure rate, and that of the record."
)
_FORESIGHT = "Perfect: every calm that is long enough is used. With real forecasts, some would be missed."


def conventions(
    study: SparesInput, site: Closure | None, grid: GridClosure | None, *, simulated: bool
) -> dict[str, str]:
    stated = {"formulas": _FORMULAS}
    if study.reading == "tables":
        stated["reading"] = _TABLES
    if simulated:
        stated["simulation"] = f"{_SIMULATION} {_DRAWN_YEARS if site else _ONE_CLOSURE}"
        stated["standard_error"] = _STANDARD_ERROR
    if site:
        stated |= site.weather.conventions() | {"causes": _CAUSES}
    if grid:
        stated |= grid.conventions  # where both speak of a thing, the map speaks for every cell
    if site or grid:
        stated["closure"] = f"{_CLOSURE} The grid's is the {grid}, weighted by area." if grid else _CLOSURE
        stated["foresight"] = _FORESIGHT
    return stated | {"method_limits": _method_limits(site, grid, simulated=simulated)}


def _method_limits(site: Closure | None, grid: GridClosure | None, *, simulated: bool) -> str:
    if not simulated:
        limits = (
            "The formulas' costs are not expected values and put no price on running out of spares. They count "
            "whole failures, so a slightly shorter closure can come out dearer."
        )
        return f"{limits} A grid's mean closure is that of no one site." if grid else limits
    limits = "The simulation has one vessel, a constant failure rate and voyages that never wait."
    if not site:
        source = "The map gives only the closure" if grid else "There is no record"
        return f"{limits} {source}, so it meets no other bad weather, and its downtime is too low for that."
    if grid:
        place = format_position(*grid.typical_position)
        return f"{limits} It meets the weather of one cell, {place}, whose closure is nearest to the grid's mean."
    return limits

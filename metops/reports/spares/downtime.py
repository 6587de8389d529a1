"""What a spares report says of the closure, and of why trees are down."""

import math

import pandas as pd

from metops.core.clock import days
from metops.core.text import format_position, listed
from metops.models.spares.grid import GridClosure
from metops.models.spares.result import SparesResult
from metops.reports.document import Block, Section, Table
from metops.reports.spares.charts import closures_chart
from metops.reports.wording import paragraph

_WEATHER, _CALENDAR, _CLOSED = "Waiting on weather", "Lost to the calendar", "Waiting for the closure to end"


def grid_line(grid: GridClosure, *, is_map: bool) -> str:
    corners = (
        format_position(grid.area.north, grid.area.west),
        format_position(grid.area.south, grid.area.east),
    )
    source = "a map of the weather" if is_map else "a grid of weather"
    return f"Based on {source} from {' to '.join(corners)}, {' to '.join(grid.period)}; {grid.spread}"


def grid_sentence(result: SparesResult) -> str:
    if not (grid := result.grid):
        return ""
    subject = (
        "That closure is" if result.study.closure is None else f"The grid's {grid.hours / 24:,.0f} days are"
    )
    text = f"{subject} a {grid}."
    if not result.study.area:
        text += " Give an 'area' to keep to the field's own."
    if result.simulation and result.site:
        text += (
            f" The simulation is of the cell nearest to that mean, {format_position(*grid.typical_position)}."
        )
    return text


def closure_section(result: SparesResult) -> Section:
    study, site, grid = result.study, result.site, result.grid
    if not (found := grid or site):
        return Section("The closure", [])
    closed = found.hours / 24
    sentences = [
        f"A window is at least {days(study.window):g} days of {listed(study.limits)}. The longest stretch of a year "
        f"without one lasts {'at least ' if found.years_with_gaps else ''}{closed:,.1f} days on average"
        f"{f', as a {grid}' if grid else ''}."
    ]
    if (barred := result._calendar_closure_hours / 24) > 0:
        sentences.append(
            f"Of that, {barred:,.1f} days belong to the calendar and {closed - barred:,.1f} to the weather"
            f"{', going by the typical cell' if grid else ''}."
        )
    if study.closure is not None:
        sentences.append(f"The formulas use the study's own figure, {days(study.closure):g} days.")
    blocks: list[Block] = [paragraph(*sentences)]
    if site:
        blocks.append(closures_chart(site, result.closure_hours, of_grid=grid is not None))
        by_year = site.by_year.rename_axis("Year").to_frame("Closure (h)")
        blocks.append(Table("Closure by year", by_year, page=False))
    return Section("The closure", blocks)


def downtime_section(result: SparesResult) -> Section:
    columns = {}
    for contract in result.study.contracts:
        if result.simulation:
            stock = result.simulation.cheapest_stock(contract)
            row = result.simulation.by_stock.loc[contract, stock]
            columns[f"Simulated, {contract}, stock {stock:,}"] = _causes(
                row["downtime_hours"], row["waiting_hours"], row["calendar_waiting_hours"]
            )
    # Nothing says why a given closure is closed, or how a map's divides.
    on_calendar = result._calendar_closure_hours if result.study.closure is None else math.nan
    for contract, down in result.contracts["downtime_hours"].items():
        columns[f"Formulas, {contract}"] = _causes(down, result.closure_hours, on_calendar)
    note = (
        "Hours of one tree, added up over the field. Everything else is the work itself and waiting for a spare, "
        "for mobilisation, for the voyage or for the vessel to finish with another tree, even if it is held up there."
    )
    table = Table("Downtime in a year, by cause (h)", pd.DataFrame(columns).dropna(how="all"), ",.0f", note)
    return Section("Why trees are down", [table])


def _causes(down: float, waiting: float, on_calendar: float) -> dict[str, float]:
    """`on_calendar` is NaN where the cause of the waiting is not known."""
    return {
        _WEATHER: waiting - on_calendar,
        _CALENDAR: on_calendar,
        _CLOSED: waiting if math.isnan(on_calendar) else math.nan,
        "Everything else": down - waiting,
        "Total": down,
    }

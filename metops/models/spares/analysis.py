"""A field becomes its stock and its costs."""

from collections.abc import Iterator

from metops.core.clock import DAY, DAYS_A_YEAR, days, ticks
from metops.core.errors import KeyedError
from metops.core.progress import Progress
from metops.core.text import counted, format_position, percent_text
from metops.models.spares.closure import Closure
from metops.models.spares.conventions import conventions
from metops.models.spares.field import Access, yearly_failures
from metops.models.spares.formulas import a_year, failure_chance
from metops.models.spares.grid import GridClosure
from metops.models.spares.inputs import SparesInput
from metops.models.spares.result import SparesResult
from metops.models.spares.stock_levels import StockSimulation, obstacles, simulate
from metops.petri.experiment import drawn_years, years_warnings

_NO_RECORD_IN_A_MAP = (
    "Only the closure is taken from the map. The simulation meets one such closure a year and no other bad weather, "
    "so its cost is too low. Give the grid's own files as the weather to simulate all of it."
)
_BUSIEST_VESSEL = 0.8  # the share of the windows that its work takes
_FEWEST_YEARS = 10
_NOTABLE_DIFFERENCE = 0.25  # between a given closure and the record's
_FREQUENT_FAILURE = 0.3  # a tree's chance in a year, at which a sixth of the failures are second ones


def check_weather(study: SparesInput, *, given: bool) -> None:
    if study.limits and not given:
        remedy = (
            "Add 'weather: site.csv' (in Python, a record), or give 'closure' as a duration in their place."
        )
        raise KeyedError("there is no weather for these limits.", remedy, key=("limits",))
    if given and not study.limits:
        remedy = "Add 'limits: [hs <= 2.6]' and 'min_window: 10d', or take the weather out."
        raise KeyedError("there are no 'limits' to put on this weather.", remedy, key=("weather",))


def answer(
    study: SparesInput,
    site: Closure | None,
    grid: GridClosure | None,
    scheduler: str | None,
    progress: Progress,
) -> SparesResult:
    found = grid or site
    of_record = min(found.hours / 24, DAYS_A_YEAR) if found else 0
    closure = of_record if study.closure is None else days(study.closure)
    years = {name: a_year(study, closure, contract) for name, contract in study.contracts.items()}
    warnings = [
        *_weather_warnings(study, site, grid),
        *_formula_warnings(study, closure, found),
        *_year_warnings(found),
    ]
    simulation = None
    if study.simulate:
        access = Access.at(site, ticks(study.work)) if site else Access.closed_for(round(closure * DAY))
        if obstacle := next(obstacles(study, access), None):
            warnings.append(f"The field is not simulated, because {obstacle}.")
        else:
            guesses = {name: year.stock for name, year in years.items()}
            simulation = simulate(study, access, guesses, scheduler, progress)
            warnings += _simulation_warnings(study, access, simulation)
            if grid and not site:
                warnings.append(_NO_RECORD_IN_A_MAP)
            if site and site.years_with_gaps:
                warnings += years_warnings(drawn_years(site.weather), site.weather)
    return SparesResult(
        study=study,
        closure_hours=closure * 24,
        site=site,
        grid=grid,
        simulation=simulation,
        _years=years,
        inputs=grid.inputs if grid else site.weather.inputs if site else [],
        conventions=conventions(study, site, grid, simulated=simulation is not None),
        seed=study.seed if simulation else None,
        warnings=list(dict.fromkeys(warnings)),
    )


def _weather_warnings(study: SparesInput, site: Closure | None, grid: GridClosure | None) -> Iterator[str]:
    if grid:
        yield from grid.warnings
    if site:
        yield from site.warnings
    if grid and study.position:
        yield (
            f"'position' chooses no cell of the grid. For {format_position(*study.position)} alone, give it as "
            "the weather's 'at'."
        )


def _year_warnings(found: Closure | GridClosure | None) -> Iterator[str]:
    if found and found.years < _FEWEST_YEARS:
        yield (
            f"The record has only {counted(found.years, 'whole year')}. Closures differ widely from year to year, "
            "and no standard error here includes that."
        )


def _formula_warnings(
    study: SparesInput, closure: float, found: Closure | GridClosure | None
) -> Iterator[str]:
    if found and abs(found.hours / 24 - closure) > _NOTABLE_DIFFERENCE * closure:
        yield (
            f"The formulas use the given closure of {closure:,.0f} days, but the record's is {found.hours / 24:,.0f} "
            "days. Take 'closure' out to use the record's."
        )
    for name, contract in study.contracts.items():
        if closure + days(contract.mobilisation) > DAYS_A_YEAR:
            yield f"The closure and the wait for the {name} vessel exceed a year; the formulas count one year."
    if (chance := failure_chance(study, DAYS_A_YEAR)) > _FREQUENT_FAILURE:
        yield (
            f"A tree fails in a year with a chance of {percent_text(chance)}. The formulas let each fail "
            "only once a year, so they undercount."
        )


def _simulation_warnings(study: SparesInput, access: Access, simulation: StockSimulation) -> Iterator[str]:
    needed, open_days = yearly_failures(study) * days(study.work), access.share * DAYS_A_YEAR
    if needed > _BUSIEST_VESSEL * open_days:
        yield (
            f"One vessel cannot keep up: the failures need {needed:,.0f} days of work a year, and the windows give "
            f"{open_days:,.0f}. The simulated downtime is mostly a queue for it, which the formulas leave out."
        )
    contract, stock = simulation.cheapest
    tried = simulation.by_stock.loc[contract].index
    if len(tried) > 1 and (untried := [s for s in (stock - 1, stock + 1) if s and s not in tried]):
        yield f"The cheapest stock of those tried is {stock:,}, but {untried[-1]:,} was not tried."

"""A field becomes its stock and its costs."""

from collections.abc import Iterator

from metops.core.clock import DAY, DAYS_A_YEAR, days
from metops.core.errors import KeyedError
from metops.core.progress import Progress
from metops.core.text import counted
from metops.models.spares.closure import Closure
from metops.models.spares.field import Access, yearly_failures
from metops.models.spares.formulas import a_year, failure_chance
from metops.models.spares.inputs import SparesInput
from metops.models.spares.result import SparesResult
from metops.models.spares.stock_levels import StockSimulation, obstacles, simulate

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
    "the shelf after its refurbishment. Waiting on weather is paid at the standby rate. Every stock level meets the "
    "same failure times and weather, from a sound field and a full shelf."
)
_DRAWN_YEARS = (
    "Each year of a history is drawn from the record's whole years without gaps; standard errors leave out the "
    "uncertainty that comes from the record's length."
)
_ONE_CLOSURE = "With no record, the field is closed once a year for the given time, and open otherwise."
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
    study: SparesInput, site: Closure | None, scheduler: str | None, progress: Progress
) -> SparesResult:
    of_record = min(site.hours / 24, DAYS_A_YEAR) if site else 0
    closure = of_record if study.closure is None else days(study.closure)
    years = {name: a_year(study, closure, contract) for name, contract in study.contracts.items()}
    conventions = {"formulas": _FORMULAS} | ({"reading": _TABLES} if study.reading == "tables" else {})
    warnings = [*(site.warnings if site else ()), *_formula_warnings(study, closure, site)]
    simulation = None
    if study.simulate:
        access = Access.at(site) if site else Access.closed_for(round(closure * DAY))
        if obstacle := next(obstacles(study, access), None):
            warnings.append(f"The field is not simulated, because {obstacle}.")
        else:
            guesses = {name: year.stock for name, year in years.items()}
            simulation = simulate(study, access, guesses, scheduler, progress)
            conventions["simulation"] = f"{_SIMULATION} {_DRAWN_YEARS if site else _ONE_CLOSURE}"
            warnings += _simulation_warnings(study, access, simulation)
    return SparesResult(
        study=study,
        closure_hours=closure * 24,
        site=site,
        simulation=simulation,
        _years=years,
        inputs=(site.grid or site.weather).inputs if site else [],
        conventions=conventions | (site.conventions() if site else {}),
        seed=study.seed if simulation else None,
        warnings=warnings,
    )


def _formula_warnings(study: SparesInput, closure: float, site: Closure | None) -> Iterator[str]:
    if site and abs(site.hours / 24 - closure) > _NOTABLE_DIFFERENCE * closure:
        yield (
            f"The formulas use the given closure of {closure:,.0f} days, but the record's is {site.hours / 24:,.0f} "
            "days. Take 'closure' out to use the record's."
        )
    for name, contract in study.contracts.items():
        if closure + days(contract.mobilisation) > DAYS_A_YEAR:
            yield f"The closure and the wait for the {name} vessel exceed a year; the formulas count one year."
    if (chance := failure_chance(study, DAYS_A_YEAR)) > _FREQUENT_FAILURE:
        yield (
            f"A tree fails in a year with a chance of {chance:.0%}. The formulas let each fail only once a year, "
            "so they undercount."
        )
    if site and len(site.by_year) < _FEWEST_YEARS:
        yield (
            f"The record has only {counted(len(site.by_year), 'whole year')}. Closures differ widely from year to "
            "year, and no standard error here includes that."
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

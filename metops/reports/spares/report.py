"""The report on spare trees and vessel contracts."""

from collections.abc import Mapping

from metops.core.clock import days
from metops.core.text import SHARE_DUST, counted, listed, percent_text
from metops.models.spares.result import SparesResult
from metops.reports.coverage import coverage_section, record_line
from metops.reports.document import OF_RUNS, Block, Document, Facts, KeyFigure, Report, Section, Table
from metops.reports.spares.charts import curves_charts, demand_chart, stock_chart
from metops.reports.spares.downtime import closure_section, downtime_section, grid_line, grid_sentence
from metops.reports.tables import headed_table
from metops.reports.wording import in_currency, money_figure, money_text, paragraph

_HEADLINE = {
    "simulation.cheapest.total_cost": ("Simulated cost", ",.0f"),
    "simulation.cheapest.stock": ("Cheapest stock", ",.0f"),
    "simulation.at_formulas_stock.total_cost": ("Simulated at formulas' stock", ",.0f"),
    "total_cost": ("Formulas' cost", ",.0f"),
    "stock": ("Formulas' stock", ",.0f"),
    "closure_hours": ("Closure (h)", ",.0f"),
    "contracts.owned.vessel_and_downtime_cost": ("Formulas: owned + downtime", ",.0f"),
    "contracts.hired.vessel_and_downtime_cost": ("Formulas: hired + downtime", ",.0f"),
}

_SIMULATED = {
    "total_cost": ("Expected cost", ",.0f"),
    "extra_cost": ("Over the cheapest", ",.0f"),
    "extra_cost_standard_error": ("Its standard error", ",.0f"),
    "runs_out_in_a_year": ("Runs out in a year", ".1%" + OF_RUNS),
    "runs_out": ("In its life", ".1%" + OF_RUNS),
    "fill_rate": ("Met from stock", ".1%" + OF_RUNS),
}
_PARTS = {
    "inventory_cost": ("Inventory", ",.0f"),
    "repair_cost": ("Repairs", ",.0f"),
    "downtime_cost": ("Downtime", ",.0f"),
    "fixed_vessel_cost": ("Vessel's yearly charge", ",.0f"),
    "total_cost": ("Expected cost", ",.0f"),
    "standard_error": ("Standard error", ",.0f"),
    "production_availability": ("Production availability", ".2%"),
}
_WITH = {"owned": "an owned vessel", "hired": "a hired vessel"}
_CLEARLY = 2  # standard errors

_ROWS = {
    "closure_hours": "Closure and wait for the vessel (h)",
    "closure_failures": "Failures in that time",
    "yearly_failures": "Failures in the year",
    "stock": "Stock",
    "downtime_hours": "Downtime of trees (h)",
    "vessel_hours": "Vessel time (h)",
    "single_repair_cost": "A trip for one tree",
    "grouped_repair_cost": "The trip after the closure",
    "inventory_cost": "Inventory",
    "repair_cost": "Repairs",
    "downtime_cost": "Downtime",
    "fixed_vessel_cost": "Vessel's yearly charge",
    "total_cost": "Total cost",
    "vessel_cost": "Vessel, with its day rate",
    "vessel_and_downtime_cost": "Vessel and downtime",
}


def _document(result: SparesResult) -> Document:
    sections = [
        *_simulated(result),
        _by_formulas(result),
        downtime_section(result),
        _demand(result),
        closure_section(result),
        coverage_section(result.weather),
        _field(result),
    ]
    title, subtitle = result.study.name or "Spare trees", record_line(result.weather)
    if result.grid:
        title += f": a mean over {counted(result.grid.sea_cells, 'sea cell')}"
        subtitle = grid_line(result.grid, is_map=result.site is None)
    return Document(title, _answer(result), _key_figures(result), sections, subtitle)


def _compared(cases: Mapping[str, SparesResult]) -> list[Section]:
    return [Section("Cost and stock", [*curves_charts(list(cases.values()))])]


def _difference(cases: Mapping[str, SparesResult]) -> str:
    """Which of the comparison's columns to go by."""
    if unsimulated := [label for label, result in cases.items() if not result.simulation]:
        caution = "The formulas' costs are not expected costs, and put no price on running out of spares."
        return (
            caution
            if len(unsimulated) == len(cases)
            else f"{caution} With {listed(unsimulated)} there is no other."
        )
    advice = "Go by the simulated cost, which is at each alternative's cheapest stock and contract."
    if len({result.study.closure for result in cases.values() if result.site}) > 1:
        advice += " The simulation follows the record, so 'closure' moves only the formulas' figures."
    if len({result.study.service_level for result in cases.values()}) == 1:
        return advice
    advice += " The service level sets only the formulas' stock."
    label, result = min(cases.items(), key=lambda case: case[1].total_cost)
    if simulated := result.headline().get("simulation.at_formulas_stock.total_cost"):
        by_formulas, expected = (
            money_text(cost, result.study.currency) for cost in (result.total_cost, simulated)
        )
        advice += (
            f" The formulas' lowest cost is {by_formulas}, for {counted(result.stock, 'spare')} (with {label}); "
            f"simulated, that stock costs {expected} a year."
        )
    return advice


def _answer(result: SparesResult) -> str:
    study = result.study
    text = (
        f"By the formulas, {counted(study.trees, 'tree')} and a closure of {result.closure_hours / 24:,.0f} days "
        f"call for {counted(result.stock, 'spare')} at a service level of {study.service_level * 100:.10g}%, and "
        f"a year costs {money_text(result.total_cost, study.currency)} with an owned vessel."
    )
    return paragraph(
        _advice(result), text, grid_sentence(result), _contracts_by_formulas(result), _caution(result)
    )


def _contracts_by_formulas(result: SparesResult) -> str:
    if not result.study.hired:
        return ""
    owned, hired = result.contracts["vessel_and_downtime_cost"]
    gap = money_text(abs(hired - owned), result.study.currency)
    return f"In vessel and downtime, they make hiring {gap} {'dearer' if hired >= owned else 'cheaper'}."


def _caution(result: SparesResult) -> str:
    omissions = ["charge the closure to one tree", "never run out of spares"]
    if any(contract.mobilisation for contract in result.study.contracts.values()):
        omissions.append("wait for mobilisation only once a year")
    if any(contract.standby_rate for contract in result.study.contracts.values()):
        omissions.append("pay no standby")
    lead = "Go by the simulation" if result.simulation else "These are not expected costs"
    return f"{lead}: the formulas {listed(omissions)}."


def _risk(share_of_years: float) -> str:
    if SHARE_DUST < share_of_years < 1 - SHARE_DUST:
        return f"runs out in {percent_text(share_of_years, '.1%')} of years"
    return f"ran out in {'every' if share_of_years > 0.5 else 'no'} simulated year"


def _advice(result: SparesResult) -> str:
    if not result.simulation:
        return ""
    contract, stock = result.simulation.cheapest
    levels, currency = result.simulation.by_stock.loc[contract], result.study.currency
    best, others = levels.loc[stock], levels.drop(stock)
    text = (
        f"Simulated, the cheapest is to hold {counted(stock, 'spare')} with {_WITH[contract]}: a year is expected "
        f"to cost {money_text(best['total_cost'], currency)}, and the stock "
        f"{_risk(best['runs_out_in_a_year'])}."
    )
    by_formulas = int(result.contracts["stock"][contract])
    close = others.index[others["extra_cost"] < _CLEARLY * others["extra_cost_standard_error"]]
    if by_formulas in others.index.difference(close):
        extra = money_text(others["extra_cost"][by_formulas], currency)
        text += f" Holding the formulas' {by_formulas:,} would cost {extra} a year more."
    if len(close):
        text += f" These histories cannot tell its cost from that of holding {listed(close)}."
    for other in result.study.contracts.keys() - {contract}:
        least = money_text(result.simulation.by_stock["total_cost"][other].min(), currency)
        text += f" With {_WITH[other]}, the least is {least}."
    return text


def _simulated(result: SparesResult) -> list[Section]:
    if not (simulation := result.simulation):
        return []
    currency = in_currency(result.study.currency)
    blocks: list[Block] = [
        f"{counted(simulation.histories, 'history', 'histories')} of {days(result.study.life) / 365:g} years at each "
        "stock level. Costs are means for one year. The stock runs out when a failure finds no spare on the shelf.",
        stock_chart(result, simulation),
    ]
    for contract in result.study.contracts:
        levels, leads = simulation.by_stock.loc[contract], contract == simulation.cheapest[0]
        vessel = f"{contract} vessel{currency}"
        blocks.append(headed_table(f"Stock, {vessel}", levels, "Stock", _SIMULATED, terminal=leads))
        blocks.append(headed_table(f"Costs, {vessel}", levels, "Stock", _PARTS, page=leads))
    return [Section("By simulation", blocks)]


def _key_figures(result: SparesResult) -> list[KeyFigure]:
    currency, figures = result.study.currency, []
    if result.simulation:
        contract, stock = result.simulation.cheapest
        best = result.simulation.by_stock.loc[contract, stock]
        risk = _risk(best["runs_out_in_a_year"])
        figures.append(KeyFigure("Cheapest stock, simulated", stock, ",.0f", risk))
        figures.append(
            money_figure("Expected cost of a year", best["total_cost"], currency, f"with {_WITH[contract]}")
        )
    level = f"{result.study.service_level * 100:.10g}% service level"
    figures.append(KeyFigure("Stock by the formulas", result.stock, ",.0f", level))
    return [
        *figures,
        money_figure("A year by the formulas", result.total_cost, currency, "with an owned vessel"),
    ]


def _by_formulas(result: SparesResult) -> Section:
    frame = result.contracts[list(_ROWS)].rename(columns=_ROWS, index=str.capitalize).T
    note = (
        "Failures are counted at the service level. The total is inventory, repairs, downtime and the vessel's "
        "yearly charge; repairs include its day rate. The last row is the paper's measure for comparing contracts."
    )
    title = f"A year by the formulas{in_currency(result.study.currency)}"
    table = Table(title, frame.rename_axis(columns=None), ",.0f", note, terminal=True)
    return Section("By the formulas", [table])


def _demand(result: SparesResult) -> Section:
    frame = result.demand.rename(columns=lambda span: f"In the {span}").rename_axis("Failures, at most")
    return Section("Demand for spares", [demand_chart(result), Table("Demand", frame, ".3%", page=False)])


def _field(result: SparesResult) -> Section:
    study = result.study

    def money(amount: float) -> str:
        return f"{study.currency} {amount:,.12g}".strip()

    facts = {
        "Trees": f"{study.trees:,}, each failing {study.failure_rate * 8760:.4g} times a year and producing "
        f"{study.production * 24:,.12g} a day at {money(study.price)}",
        "Times": f"{days(study.transit):g} days of transit each way; for each tree {days(study.inspection):g} of "
        f"inspection, {days(study.replacement):g} of replacement and {days(study.refurbishment):g} of refurbishment",
        "Spares": f"{money(study.spare_price)} each, written off over {days(study.life) / 365:g} years and held at "
        f"{study.holding_rate * 100:g}% a year; the warehouse costs {money(study.warehouse_cost)} a year",
        "Repairs": f"{money(study.refurbishment_cost)} a tree, {money(study.trip_cost)} a trip, and "
        f"{money(study.technician_day_rate)} a day on site for technicians",
    }
    for name, contract in study.contracts.items():
        facts[f"{name.capitalize()} vessel"] = (
            f"{money(contract.day_rate)} a day at work, {money(contract.standby_rate)} a day waiting and "
            f"{money(contract.yearly_cost)} a year; {days(contract.mobilisation):g} days to mobilise"
        )
    return Section("The field", [Facts(facts)])


REPORT = Report(_document, headline=lambda result: _HEADLINE, compared=_compared, difference=_difference)

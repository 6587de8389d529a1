"""Charts of a spares study, and curves over the alternatives of one."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import timedelta
from functools import partial
from typing import Any

from metops.core.clock import days
from metops.models.spares.closure import Closure
from metops.models.spares.result import SparesResult
from metops.models.spares.stock_levels import StockSimulation
from metops.reports.document import Chart
from metops.reports.figures import BLUE, INK, ORANGE, PALE_BLUE, colour, legend_label, percent_axis, short
from metops.reports.plotting import Axes, Figure, legend_above, whole_ticks

_Lines = dict[str, list[SparesResult]]
_Position = Callable[[SparesResult], Any]  # along the horizontal axis

_MOST_IN_A_LEGEND = 10
_RATES = {
    "failure_rate": ("failures of a tree in a year", 8760),
    "production": ("production of a tree in a day", 24),
}


def _money_axis(axes: Axes, label: str, currency: str) -> None:
    size, word = (1e6, "million") if axes.get_ylim()[1] >= 2e6 else (1, "")
    unit = f"{currency} {word}".strip()
    axes.yaxis.set_major_formatter(lambda value, _: f"{value / size:,.10g}")
    axes.set_ylabel(f"{label} ({unit})" if unit else label)


def stock_chart(result: SparesResult, simulation: StockSimulation) -> Chart:
    def draw(figure: Figure) -> None:
        (cost, risk), tops = figure.subplots(1, 2), []
        for index, contract in enumerate(result.study.contracts):
            levels, best = simulation.by_stock.loc[contract], simulation.cheapest_stock(contract)
            style = {"color": colour(index), "marker": "o", "markersize": 4}
            cost.plot(levels["total_cost"], label=f"{contract.capitalize()} vessel", **style)
            risk.plot(levels["runs_out_in_a_year"], clip_on=False, **style)
            ring = {"color": INK, "markersize": 10, "fillstyle": "none", "clip_on": False}
            cost.plot(best, levels["total_cost"][best], "o", **ring)
            tops.append(levels["total_cost"].loc[best - 2 :].max())
            risk.plot(best, levels["runs_out_in_a_year"][best], "o", **ring)
        # Too few spares cost so much that the rest would look flat.
        least = simulation.by_stock["total_cost"].min()
        span = max(tops) - least or 1
        cost.set(xlabel="Stock", ylim=(max(least - 0.1 * span, 0), least + 1.4 * span))
        _money_axis(cost, "Expected cost of a year", result.study.currency)
        risk.set(xlabel="Stock", ylabel="Chance of running out in a year", ylim=(0, 1))
        percent_axis(risk.yaxis)
        for axes in (cost, risk):
            whole_ticks(axes.xaxis)
        legend_above(figure, ncols=3)

    caption = "Expected yearly cost, and the risk of running out. Each contract's cheapest stock has a ring."
    return Chart(caption, draw)


def demand_chart(result: SparesResult) -> Chart:
    def draw(figure: Figure) -> None:
        axes, demand, level = figure.subplots(), result.demand, result.study.service_level
        steps: Any = {"marker": "o" if len(demand) <= 60 else "", "markersize": 4, "drawstyle": "steps-post"}
        for span, shade in (("closure", BLUE), ("year", ORANGE)):
            axes.plot(demand[span], color=shade, label=f"In the {span}", **steps)
            count = int((demand[span] >= level).idxmax())
            axes.vlines(count, 0, demand[span][count], color=shade, linewidth=0.9, linestyle=":")
        axes.axhline(level, color=INK, linewidth=0.9, linestyle="--", label="Service level")
        axes.set(xlabel="Failures, at most", ylabel="Chance", ylim=(0, 1.03))
        percent_axis(axes.yaxis)
        whole_ticks(axes.xaxis)
        legend_above(figure, ncols=3)

    caption = "The chance that no more than so many trees fail. The stock is the closure's count plus one."
    return Chart(caption, draw, 3)


def closures_chart(site: Closure, used_hours: float, *, of_grid: bool) -> Chart:
    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        years = [int(label.partition("/")[0]) for label in site.by_year.index]
        width = 0.8 if len(years) <= 100 else 1
        axes.bar(years, site.by_year / 24, width, color=PALE_BLUE, label="Longest closure")
        axes.axhline(used_hours / 24, color=BLUE, label="Used by the formulas")
        axes.set(xlabel="Year, by its beginning", ylabel="days")
        axes.grid(axis="x", visible=False)
        whole_ticks(axes.xaxis)
        legend_above(figure, ncols=2)

    return Chart(f"The longest closure of each year{' in the typical cell' if of_grid else ''}.", draw, 2.6)


def curves_charts(results: list[SparesResult]) -> Iterator[Chart]:
    """Cost and stock against each varied key, with a line for each combination of the others."""
    varied = [key for key in results[0].overrides if len({repr(each.overrides[key]) for each in results}) > 1]
    for key in varied:
        lines: _Lines = defaultdict(list)
        for result in results:
            others = ", ".join(f"{other} {result.overrides[other]}" for other in varied if other != key)
            lines[others].append(result)
        label, position = _axis_of(key, results)
        caption = f"Yearly cost and stock with an owned vessel, against {key}, by the formulas."
        if any(result.simulation for result in results):
            caption = (
                f"Yearly cost and stock with an owned vessel, against {key}, simulated at the cheapest stock. Dashed "
                "lines are the formulas', and crosses are the simulated cost of holding the formulas' stock."
            )
        yield Chart(caption, partial(_draw_curves, lines, label, position), 3.6)


def _axis_of(key: str, results: list[SparesResult]) -> tuple[str, _Position]:
    """The study's own value is used where there is one, since the user may have mixed units."""

    def value(result: SparesResult) -> Any:
        own: Any = result.study
        for word in key.split("."):
            own = getattr(own, word, None)
        return result.overrides[key] if own is None else own

    if key == "closure":
        return "closure (days)", lambda result: result.closure_hours / 24
    if key in _RATES:
        return _RATES[key][0], lambda result: value(result) * _RATES[key][1]
    if all(isinstance(value(result), timedelta) for result in results):
        return f"{key} (days)", lambda result: days(value(result))
    if all(type(value(result)) in (int, float) for result in results):
        return key, value
    return key, lambda result: short(str(result.overrides[key]), 22)


def _cheapest(simulation: StockSimulation) -> tuple[int, float]:
    stock = simulation.cheapest_stock("owned")
    return stock, simulation.by_stock["total_cost"]["owned", stock]


def _draw_curves(lines: _Lines, label: str, position: _Position, figure: Figure) -> None:
    cost, stock = figure.subplots(1, 2)
    for index, (name, results) in enumerate(lines.items()):
        if not isinstance(position(results[0]), str):
            results = sorted(results, key=position)
        x = [position(result) for result in results]
        style: dict[str, Any] = {"color": colour(index), "marker": "o", "markersize": 4}
        if best := [(position(each), *_cheapest(each.simulation)) for each in results if each.simulation]:
            places, levels, expected = zip(*best, strict=True)
            cost.plot(
                places, expected, label=legend_label(name, 44) or "Simulated, at the cheapest stock", **style
            )
            stock.plot(places, levels, **style)
            held = [
                each.headline().get("simulation.at_formulas_stock.total_cost", math.nan) for each in results
            ]
            cost.plot(
                x, held, "x", color=colour(index), label="" if name else "Simulated, at the formulas' stock"
            )
            style |= {"linestyle": "--", "fillstyle": "none"}
        legend = "" if name and best else legend_label(name, 44) or "By the formulas"
        cost.plot(x, [result.total_cost for result in results], label=legend, **style)
        stock.plot(x, [result.stock for result in results], **style)
    for axes in (cost, stock):
        axes.set(xlabel=label, ylim=(0, axes.get_ylim()[1] * 1.04))
    _money_axis(cost, "Yearly cost", results[0].study.currency)
    stock.set_ylabel("Stock")
    whole_ticks(stock.yaxis)
    if len(lines) <= _MOST_IN_A_LEGEND:
        legend_above(figure, ncols=3)

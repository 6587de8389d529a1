"""What a spares study finds."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from metops.core.clock import DAYS_A_YEAR
from metops.core.result import Result
from metops.core.types import Floats
from metops.models.spares.closure import Closure
from metops.models.spares.formulas import Year, chance_covered
from metops.models.spares.grid import GridClosure
from metops.models.spares.inputs import SparesInput
from metops.models.spares.stock_levels import StockSimulation
from metops.weather.study_weather import Weather

_CHEAPEST_COST = "simulation.cheapest.total_cost"
_COST_AT_FORMULAS_STOCK = "simulation.at_formulas_stock.total_cost"


@dataclass(kw_only=True, eq=False, repr=False)
class SparesResult(Result):
    """The spare trees to hold and what a year costs, by the formulas and by simulation.

    Where the two differ, go by the simulation: the formulas' costs are not expected values.

    Attributes
    ----------
    stock : int
        The spares to hold by the formulas, with an owned vessel [-].
    total_cost : float
        By the formulas, with an owned vessel [currency per year].
    closure_hours : float
        The yearly closure that the formulas used [h].
    contracts : pandas.DataFrame
        The formulas' counts, times [h] and costs [currency], for the `owned` and the `hired` vessel.
    demand : pandas.DataFrame
        The chance of at most each number of failures, in the `closure` and in the `year` [-].
    simulation : StockSimulation or None
        The expected cost and the risk of running out at each stock level.

    Examples
    --------
    >>> import metops
    >>> result = metops.Spares(
    ...     trees=50, failure_rate="12.81e-6/h", service_level=0.97, life="20y", production="5000/d", price=80,
    ...     closure="100d", transit="2d", replacement="3d", spare_price=6e6, owned={"day_rate": 1e5},
    ...     simulate=False,
    ... ).run()
    >>> result.stock
    5
    """

    kind = "spares"

    study: SparesInput
    closure_hours: float
    site: Closure | None  # of a grid, its typical cell
    grid: GridClosure | None
    simulation: StockSimulation | None
    _years: dict[str, Year]

    @property
    def weather(self) -> Weather | None:
        """That of the site, or of a grid's typical cell."""
        return self.site.weather if self.site else None

    @property
    def _calendar_closure_hours(self) -> float:
        """The calendar's part of the record's closure; of a grid's, as in its typical cell. NaN with no record."""
        return min(self.site.calendar_hours, (self.grid or self.site).hours) if self.site else np.nan

    @property
    def stock(self) -> int:
        return self._years["owned"].stock

    @property
    def total_cost(self) -> float:
        return self._years["owned"].total_cost

    @cached_property
    def contracts(self) -> pd.DataFrame:
        """The formulas' counts, times and costs, with a row for `owned` and one for `hired`."""
        return pd.DataFrame(list(self._years.values()), pd.Index(list(self._years), name="contract"))

    @cached_property
    def demand(self) -> pd.DataFrame:
        """The chance of at most each number of failures, in the `closure` and in the `year`."""
        spans = {"closure": self.closure_hours / 24, "year": DAYS_A_YEAR}
        covered = pd.DataFrame({name: chance_covered(self.study, span) for name, span in spans.items()})
        last = max(int(np.argmax(covered["year"] > 0.9995)), self._years["owned"].yearly_failures)
        first = int(np.argmax(covered["closure"] >= min(1e-6, self.study.service_level)))
        return covered.loc[first:last].rename_axis("failures")

    def _simulated_rows(self) -> dict[str, tuple[str, int]]:
        """The contract and stock behind each simulated cost of the headline. `stock_levels` may omit the second."""
        if not self.simulation:
            return {}
        rows = {_CHEAPEST_COST: self.simulation.cheapest, _COST_AT_FORMULAS_STOCK: ("owned", self.stock)}
        return {figure: row for figure, row in rows.items() if row in self.simulation.by_stock.index}

    def headline(self) -> dict[str, float]:
        """The simulated cost leads where there is one, because that is the figure to go by."""
        figures: dict[str, float] = {}
        if self.simulation:
            costs = self.simulation.by_stock["total_cost"]
            figures[_CHEAPEST_COST] = costs[self.simulation.cheapest]
            figures["simulation.cheapest.stock"] = self.simulation.cheapest[1]
            if row := self._simulated_rows().get(_COST_AT_FORMULAS_STOCK):
                figures[_COST_AT_FORMULAS_STOCK] = costs[row]
        figures |= {"total_cost": self.total_cost, "stock": self.stock, "closure_hours": self.closure_hours}
        if "hired" in self._years:
            for name, year in self._years.items():
                figures[f"contracts.{name}.vessel_and_downtime_cost"] = year.vessel_and_downtime_cost
        return figures

    def _in_brief(self) -> str:
        cost = next(iter(self.headline().values()))
        return f"a closure of {self.closure_hours / 24:,.0f} days and a yearly cost of {cost:,.0f}"

    def _by_history(self, figure: str) -> Floats | None:
        row = self._simulated_rows().get(figure)
        return self.simulation.costs_by_history(*row) if self.simulation and row else None

    def _findings(self) -> dict[str, Any]:
        found = {
            "name": self.study.name,
            "currency": self.study.currency,
            "stock": self.stock,
            "total_cost": self.total_cost,
            "closure_hours": self.closure_hours,
            "contracts": self.contracts.to_dict("index"),
            "demand": self.demand.reset_index().to_dict("list"),
            "simulation": None,
        }
        if self.simulation:
            row = self._simulated_rows().get(_COST_AT_FORMULAS_STOCK)
            at_formulas_stock = self.simulation.row(*row) if row else None
            found["simulation"] = self.simulation.to_dict() | {"at_formulas_stock": at_formulas_stock}
        if self.site:
            found["record"] = self.site.weather.summary() | {
                "longest_closure_hours": (self.grid or self.site).hours,
                "calendar_closure_hours": self._calendar_closure_hours,
                "closure_hours_by_year": self.site.by_year.to_dict(),
            }
        if self.grid:
            found["grid"] = self.grid.to_dict()
        return found

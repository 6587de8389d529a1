"""What a spares study finds."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from metops.core.clock import DAYS_A_YEAR
from metops.core.result import Result
from metops.models.spares.closure import Closure
from metops.models.spares.formulas import Year, chance_covered
from metops.models.spares.inputs import SparesInput
from metops.models.spares.stock_levels import StockSimulation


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
    site: Closure | None
    simulation: StockSimulation | None
    _years: dict[str, Year]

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

    def headline(self) -> dict[str, float]:
        figures = {"total_cost": self.total_cost, "stock": self.stock, "closure_hours": self.closure_hours}
        if "hired" in self._years:
            for name, year in self._years.items():
                figures[f"contracts.{name}.vessel_and_downtime_cost"] = year.vessel_and_downtime_cost
        if self.simulation:
            best = self.simulation.to_dict()["cheapest"]
            figures |= {f"simulation.cheapest.{name}": best[name] for name in ("stock", "total_cost")}
        return figures

    def _findings(self) -> dict[str, Any]:
        found = {
            "name": self.study.name,
            "currency": self.study.currency,
            "stock": self.stock,
            "total_cost": self.total_cost,
            "closure_hours": self.closure_hours,
            "contracts": self.contracts.to_dict("index"),
            "demand": self.demand.reset_index().to_dict("list"),
            "simulation": self.simulation and self.simulation.to_dict(),
        }
        if self.site:
            found["record"] = self.site.weather.summary() | {
                "longest_closure_hours": self.site.hours,
                "closure_hours_by_year": self.site.by_year.to_dict(),
            }
        return found

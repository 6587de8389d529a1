"""The same field run as a plant, at each stock level, on the same failures and the same weather."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from metops.core.clock import days, ticks
from metops.core.progress import Progress
from metops.core.types import Floats
from metops.models.spares.field import Access, SparesField, StockLevel, yearly_failures, years_of
from metops.models.spares.inputs import MOST_STOCK, SparesInput

MOST_TREES = 1_000
MOST_FAILURES = 50_000  # in one history
MOST_YEARS = 100
_LEVELS_BEYOND = 3  # on each side of the cheapest
_SHOWN_FROM_ONE = 12  # if the cheapest stock is no more than this


@dataclass(frozen=True, eq=False)
class StockSimulation:
    """A field's simulated costs at each stock level that was tried.

    Attributes
    ----------
    by_stock : pandas.DataFrame
        For each contract and stock: `total_cost` and its parts [currency per year], and the chance that
        the stock `runs_out` in the field's life, or `runs_out_in_a_year` [-].
    cheapest : tuple
        The contract and the stock of the cheapest row.
    histories : int
        At each level [-].

    Examples
    --------
    >>> import metops
    >>> result = metops.Spares(
    ...     trees=10, failure_rate="0.1/y", service_level=0.97, life="20y", production="5000/d", price=80,
    ...     closure="100d", transit="2d", replacement="3d", spare_price=6e6, owned={"day_rate": 1e5},
    ...     stock_levels=[2, 20], histories=20,
    ... ).run()
    >>> result.simulation.cheapest
    ('owned', 2)
    """

    _levels: dict[tuple[str, int], StockLevel]

    @property
    def histories(self) -> int:
        return next(iter(self._levels.values())).costs.size

    @cached_property
    def by_stock(self) -> pd.DataFrame:
        """`extra_cost` is over the contract's cheapest stock, history by history, so its error is small."""
        rows = {}
        for contract, stock in sorted(self._levels, key=lambda key: (key[0] != "owned", key)):
            level = self._levels[contract, stock]
            extra = level.costs - self._levels[contract, self.cheapest_stock(contract)].costs
            rows[contract, stock] = {
                "total_cost": level.costs.mean(),
                "standard_error": pd.Series(level.costs).sem(),
                "extra_cost": extra.mean(),
                "extra_cost_standard_error": pd.Series(extra).sem(),
                **level.figures,
            }
        return pd.DataFrame.from_dict(rows, "index").rename_axis(["contract", "stock"])

    def cheapest_stock(self, contract: str) -> int:
        """Of equals, the lowest."""
        stocks = sorted(stock for name, stock in self._levels if name == contract)
        return min(stocks, key=lambda stock: self._levels[contract, stock].costs.mean())

    @property
    def cheapest(self) -> tuple[str, int]:
        contract, stock = self.by_stock["total_cost"].idxmin()
        return contract, int(stock)

    def costs_by_history(self, contract: str, stock: int) -> Floats:
        return self._levels[contract, stock].costs

    def row(self, contract: str, stock: int) -> dict[str, Any]:
        return {"contract": contract, "stock": stock, **self.by_stock.loc[contract, stock].to_dict()}

    def to_dict(self) -> dict[str, Any]:
        return {
            "cheapest": self.row(*self.cheapest),
            "by_stock": self.by_stock.reset_index().to_dict("records"),
            "histories": self.histories,
        }


def obstacles(study: SparesInput, access: Access) -> Iterator[str]:
    """Why the field cannot be simulated."""
    if study.trees > MOST_TREES:
        yield f"it has over {MOST_TREES:,} trees"
    if years_of(study) > MOST_YEARS:
        yield f"its life is over {MOST_YEARS} years"
    if yearly_failures(study) * years_of(study) > MOST_FAILURES:
        yield f"its life would see over {MOST_FAILURES:,} failures"
    if not access.windows.at_least(ticks(study.work)):
        yield f"no window is as long as the {days(study.work):g} days that one tree takes"


def simulate(
    study: SparesInput, access: Access, guesses: dict[str, int], scheduler: str | None, progress: Progress
) -> StockSimulation:
    """At the study's `stock_levels`, or else round each contract's guess until the cheapest is hemmed in."""
    levels: dict[tuple[str, int], StockLevel] = {}
    fields: dict[str, SparesField] = {}

    def cheapest_with(name: str, stocks: Iterable[int]) -> int:
        fresh = [s for s in dict.fromkeys(stocks) if 1 <= s <= MOST_STOCK and (name, s) not in levels]
        for done, stock in enumerate(fresh, 1):
            if name not in fields or stock > fields[name].most:
                fields[name] = SparesField(study, study.contracts[name], access, max(fresh))
            levels[name, stock] = fields[name].holding(stock, scheduler)
            progress(f"Stock levels, {name}", len(levels), len(levels) + len(fresh) - done)
        return StockSimulation(levels).cheapest_stock(name)

    for name, guess in guesses.items():
        best = cheapest_with(name, study.stock_levels or [min(guess, MOST_STOCK)])
        stride = 0 if study.stock_levels else max(best // 4, 1)
        while stride:
            near = range(1 if best <= _SHOWN_FROM_ONE else best - _LEVELS_BEYOND, best + _LEVELS_BEYOND + 1)
            before, best = best, cheapest_with(name, near if stride == 1 else [best - stride, best + stride])
            if best == before:
                stride //= 2
    return StockSimulation(levels)

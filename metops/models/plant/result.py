"""What a plant's histories show."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from metops.core.clock import COMMON_YEAR, HOUR, ticks
from metops.core.types import Floats
from metops.models.plant.analytic.plant import Analytic, solve
from metops.models.plant.equipment_result import EquipmentResult, over
from metops.models.plant.flows import GAS
from metops.models.plant.loss_attribution import CAUSES
from metops.models.plant.measures import COSTS, year_edges
from metops.models.plant.profiles import volumes
from metops.models.plant.replay import CAPACITY_STEPS
from metops.models.plant.wording import equipment, maintenance, structure
from metops.petri.histories import Summary

_PERCENTILES = (10, 50, 90)


def _records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    return frame.reset_index().to_dict("records")


@dataclass(kw_only=True, eq=False, repr=False)
class PlantResult(EquipmentResult):
    """Shares are fractions, and amounts are means for one history unless a column says otherwise."""

    kind = "plant"

    _in_perfect_weather: Callable[[], Summary] | None

    @property
    def histories(self) -> int:
        return self._summary.histories

    @property
    def events(self) -> int:
        return self._summary.events

    @property
    def _planned(self) -> float:
        """The failure-free volume of the first product."""
        return next(iter(self._measures.failure_free.values()))[-1]

    def _spread(self, name: str) -> dict[str, Any]:
        found = np.percentile(self._summary.kept[name], _PERCENTILES, axis=0, method="inverted_cdf")
        return self._summary.estimate(name) | {
            f"p{p}": value for p, value in zip(_PERCENTILES, found, strict=True)
        }

    @cached_property
    def availability(self) -> pd.Series:
        """The share of time in which the equipment lets the plant produce at all."""
        return pd.Series(self._spread("availability"), dtype=float)

    @cached_property
    def production_availability(self) -> pd.Series:
        """The first product's output over its failure-free output."""
        return pd.Series(self._spread("production_availability"), dtype=float)

    @cached_property
    def per_history(self) -> pd.DataFrame:
        """The main figures of each of the first 20,000 histories."""
        names = ("availability", "production_availability", "cost", "npv")
        return pd.DataFrame({name: self._summary.kept[name] for name in names}).rename_axis("history")

    def _shares_of(self, figures: dict[str, Any], ideal: Floats, index: pd.Index) -> pd.DataFrame:
        columns = {name: over(values, ideal).ravel() for name, values in figures.items()}
        return pd.DataFrame(
            columns | {"produced": figures["mean"].ravel(), "failure_free": ideal.ravel()}, index
        )

    @property
    def _ideal(self) -> Floats:
        return np.array(list(self._measures.failure_free.values()))

    @cached_property
    def products(self) -> pd.DataFrame:
        """Each product's production availability, with its volumes in `unit`."""
        names, given = list(self._measures.failure_free), self.study.products
        frame = self._shares_of(self._spread("produced"), self._ideal[:, -1], pd.Index(names, name="product"))
        return frame.assign(
            unit=[(given.get(name) or given[GAS]).amount_unit if given else "h" for name in names]
        )

    @cached_property
    def by_year(self) -> pd.DataFrame:
        """The same for each product and year."""
        years = self.study.first_year + year_edges(self.study)[:-1] // COMMON_YEAR
        index = pd.MultiIndex.from_product([self.products.index, years], names=["product", "year"])
        return self._shares_of(self._spread("yearly"), self._measures.by_year(self._ideal), index)

    @cached_property
    def by_period(self) -> pd.DataFrame:
        """The same for each product and each of the study's `periods`, with the mean `rate` in the product's unit."""
        periods, given = self.study.periods, self.study.products
        index = pd.MultiIndex.from_product([self.products.index, list(periods)], names=["product", "period"])
        frame = self._shares_of(
            self._summary.estimate("periods"), self._measures.by_period(self._ideal), index
        )
        per = [(given.get(name) or given[GAS]).hours if given else 1 for name in self.products.index]
        lengths = np.array([ticks(end - begin) / HOUR for begin, end in periods.values()])
        return frame.assign(rate=(self._mean("periods") * np.outer(per, 1 / lengths)).ravel())

    @cached_property
    def by_month(self) -> pd.DataFrame:
        """Production availability in each month of the year, and what each cause takes off it."""
        flows, tree = self._model.flows, self._measures.tree
        ideal = volumes(flows.profiles.edges, flows.failure_free[flows.main], tree.month_ends)
        lost = over(
            self._mean("lost_by_month"), np.bincount(tree.months, np.diff(ideal, prepend=0), 12)[:, None]
        )
        frame = pd.DataFrame(lost, pd.RangeIndex(1, 13, name="month"), CAUSES)
        frame.insert(0, "production_availability", 1 - lost.sum(axis=1))
        return frame

    @cached_property
    def capacity(self) -> pd.DataFrame:
        """The `share` of time at each capacity, to the nearest per cent, before tanks and export."""
        index = pd.Index(np.arange(CAPACITY_STEPS + 1) / CAPACITY_STEPS, name="capacity")
        figures = {"share": self._mean("capacity_hours"), "standard_error": self._error("capacity_hours")}
        return (pd.DataFrame(figures, index) / self._hours).query("share > 0")

    def _ranked(self, frame: pd.DataFrame) -> pd.DataFrame:
        frame.insert(0, "share", over(frame["lost"], frame["lost"].sum()))
        return frame[frame["lost"] > 0].sort_values("lost", ascending=False, kind="stable")

    @cached_property
    def losses(self) -> pd.DataFrame:
        """By unit: its `share` of the loss, what it `lost` of the failure-free output, and that split by cause."""
        culprits = self._model.tracking.culprits
        frame = pd.DataFrame(
            self._mean("lost"), pd.Index([each.name for each in culprits], name="name"), CAUSES
        )
        frame.insert(0, "standard_error", self._error("lost_by_culprit"))
        frame.insert(0, "lost", self._mean("lost_by_culprit"))
        return self._ranked((frame / self._planned).assign(type=[each.type for each in culprits]))

    @cached_property
    def losses_by_type(self) -> pd.DataFrame:
        return self._ranked(self.losses.groupby("type")[["lost", *CAUSES]].sum().rename_axis("name"))

    @cached_property
    def losses_by_cause(self) -> pd.DataFrame:
        figures = {"lost": self._mean("lost_by_cause"), "standard_error": self._error("lost_by_cause")}
        return self._ranked(pd.DataFrame(figures, pd.Index(CAUSES, name="name")) / self._planned)

    @cached_property
    def cost(self) -> pd.Series:
        """Over the horizon, not discounted."""
        return pd.Series(self._spread("cost"), dtype=float)

    @cached_property
    def cost_by_kind(self) -> pd.Series:
        return pd.Series(self._mean("costs"), COSTS)

    @property
    def revenue(self) -> float:
        return float(self._mean("revenue"))

    @property
    def lost_revenue(self) -> float:
        return float(self._measures.prices @ self._ideal[:, -1]) - self.revenue

    @cached_property
    def npv(self) -> pd.Series:
        return pd.Series(self._spread("npv"), dtype=float)

    @property
    def _is_costed(self) -> bool:
        return bool(self.cost["mean"] or self._measures.prices.any())

    @cached_property
    def with_fixed_times(self) -> pd.DataFrame | None:
        """The same histories if no job or voyage waited on weather, and by how much that is `overstated`.

        They are run when first asked for. None if no job or voyage has limits.
        """
        if self._in_perfect_weather is None:
            return None
        fixed, rows = self._in_perfect_weather(), {}
        for name in ("availability", "production_availability", *["npv"] * self._is_costed):
            gains = fixed.kept[name] - self._summary.kept[name]
            rows[name] = {
                "mean": fixed.moments[name].mean,
                "standard_error": fixed.moments[name].standard_error,
                "overstated": fixed.moments[name].mean - self._mean(name),
                "overstated_standard_error": pd.Series(gains).std() / np.sqrt(self.histories),
            }
        return pd.DataFrame.from_dict(rows, "index", float)

    @cached_property
    def analytic(self) -> Analytic:
        """The long run by Markov models and merging rules, or the `reason` why they do not apply."""
        return solve(self._model.layout, self._model.flows)

    @property
    def structure(self) -> dict[str, str]:
        """What is in series with the plant and what each stage holds, in words."""
        return structure(self._model.layout)

    @property
    def _inputs_in_words(self) -> dict[str, dict[str, str]]:
        return {"Equipment": equipment(self._model.layout), "Maintenance": maintenance(self.study)}

    def headline(self) -> dict[str, float]:
        found = {
            "production_availability.mean": self.production_availability["mean"],
            "production_availability.standard_error": self.production_availability["standard_error"],
            "availability.mean": self.availability["mean"],
        }
        if self.study.products:
            found[f"products.{self.products.index[0]}.produced"] = self.products["produced"].iloc[0]
        return found | (
            {"cost.mean": self.cost["mean"], "npv.mean": self.npv["mean"]} if self._is_costed else {}
        )

    def _by_history(self, figure: str) -> Floats | None:
        means = {f"{name}.mean": values.to_numpy() for name, values in self.per_history.items()}
        volumes = {f"products.{self.products.index[0]}.produced": self._summary.kept["produced"][:, 0]}
        return (means | volumes).get(figure)

    def _findings(self) -> dict[str, Any]:
        def with_causes(frame: pd.DataFrame) -> list[dict[str, Any]]:
            causes = frame[CAUSES].to_dict("records")
            rows = _records(frame.drop(columns=CAUSES))
            return [
                row | {"causes": {k: v for k, v in own.items() if v}}
                for row, own in zip(rows, causes, strict=True)
            ]

        found = {
            "name": self.study.name,
            "availability": self.availability.to_dict(),
            "production_availability": self.production_availability.to_dict(),
            "products": self.products.to_dict("index"),
            "losses": with_causes(self.losses),
            "losses_by_type": with_causes(self.losses_by_type),
            **{
                name: _records(getattr(self, name))
                for name in (
                    "losses_by_cause",
                    "capacity",
                    "by_year",
                    "by_period",
                    "units",
                    "stages",
                    "teams",
                    "spares",
                )
            },
            "failures": _records(self.failures.to_frame()),
            "by_month": self.by_month.to_dict("index"),
            "restoration_by_month": self.restoration_by_month.to_dict(),
            "analytic": self.analytic.to_dict(),
            **{name: getattr(self, name).to_dict() for name in ("cost", "cost_by_kind", "npv")},
            "revenue": self.revenue,
            "lost_revenue": self.lost_revenue,
            "currency": self.study.currency,
            "horizon_hours": self._hours,
            "histories": self.histories,
            "events": self.events,
        }
        if self.with_fixed_times is not None:
            found["with_fixed_times"] = self.with_fixed_times.to_dict("index")
        return found | ({"record": self.weather.summary()} if self.weather else {})

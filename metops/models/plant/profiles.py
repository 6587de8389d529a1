"""The wells' rates as steps over the horizon. Each step holds its exact mean, so totals are exact."""

import numpy as np

from metops.core.clock import COMMON_YEAR, HOUR, ticks
from metops.core.errors import KeyedError
from metops.core.text import counted
from metops.core.types import Floats, Key, Ticks
from metops.models.plant.inputs import PlantInput, unknown
from metops.models.plant.process import ProductionCurve, Profile, Well

_MOST_STEPS = 600  # of a curve; a horizon of up to 50 years gets one a month
_LONGEST_TABLE = 1_000  # years
_ROUNDING = 1e-4  # by which printed shares may miss their sum


class Profiles:
    """`rates` has each well's rate of each product, per hour, between `edges`."""

    def __init__(self, plant: PlantInput) -> None:
        self._plant, horizon = plant, ticks(plant.horizon)
        edges = [np.array([0, horizon])]
        for well in plant.wells.values():
            for profile in (*well.rates.values(), *well.shares.values(), well.total):
                if isinstance(profile, tuple):
                    edges.append(COMMON_YEAR * np.arange(min(len(profile), _LONGEST_TABLE)))
                elif isinstance(profile, ProductionCurve):
                    edges.append(_corners(profile))
                    edges.append(np.arange(0, horizon, max(COMMON_YEAR // 12, horizon // _MOST_STEPS)))
        self.edges: Ticks = np.unique(np.minimum(np.concatenate(edges), horizon))
        self.rates = {name: self._of_well(well, ("wells", name)) for name, well in plant.wells.items()}

    def in_service(self, well: str) -> Floats:
        """1 from its first flow to its last, and 0 in the other steps."""
        flows = np.sum(list(self.rates[well].values()), axis=0) > 0
        return np.where(np.cumsum(flows) * np.cumsum(flows[::-1])[::-1], 1.0, 0.0)

    def _of_well(self, well: Well, key: Key) -> dict[str, Floats]:
        products, side = self._plant.products, "rates" if well.rates else "shares"
        steps = {}
        for name, profile in (well.rates or well.shares).items():
            if name not in products:
                raise unknown("product", name, products, (*key, side, name))
            steps[name] = self._steps(profile, (*key, side, name))
        if well.total is not None:
            common_hours(self._plant, list(steps), (*key, "shares"))
            whole = np.sum(list(steps.values()), axis=0)
            wanted = 100 if np.median(whole) > 10 else 1
            if (wrong := np.abs(whole / wanted - 1) > _ROUNDING).any():
                step = wrong.argmax()
                year = self._plant.first_year + self.edges[step] // COMMON_YEAR
                raise KeyedError(
                    f"in year {year} the shares add up to {whole[step]:.7g}.",
                    "Make them add up to 1 in every year, or to 100 in every year.",
                    key=(*key, "shares"),
                )
            total = self._steps(well.total, (*key, "total"))
            steps = {name: total * share / whole for name, share in steps.items()}
        none, count = np.zeros(self.edges.size - 1), well.count or 1
        return {name: steps.get(name, none) * count / product.hours for name, product in products.items()}

    def _steps(self, profile: Profile, key: Key) -> Floats:
        if isinstance(profile, ProductionCurve):
            return _curve_means(profile, self.edges)
        if not isinstance(profile, tuple):
            return np.full(self.edges.size - 1, profile)
        years = -(-int(self.edges[-1]) // COMMON_YEAR)
        if years > min(len(profile), _LONGEST_TABLE):
            raise KeyedError(
                f"this covers {counted(min(len(profile), _LONGEST_TABLE), 'year')}, and the horizon {years:,}.",
                "Give a value for each year, or shorten the horizon.",
                key=key,
            )
        return np.array(profile)[self.edges[:-1] // COMMON_YEAR]


def _corners(curve: ProductionCurve) -> Ticks:
    return np.cumsum([ticks(part) for part in (curve.start, curve.ramp, curve.plateau)])


def _curve_means(curve: ProductionCurve, edges: Ticks) -> Floats:
    """The curve's corners are among the edges, so each step lies in one of its parts."""
    start, top, bend = _corners(curve)
    begin, end = edges[:-1], edges[1:]
    ramp = curve.peak * ((begin + end) / 2 - start) / max(top - start, 1)
    before = np.exp(-curve.decline * np.maximum(begin - bend, 0) / COMMON_YEAR)
    fall = curve.decline * (end - begin) / COMMON_YEAR
    left = before * np.divide(-np.expm1(-fall), fall, out=np.ones(fall.size), where=fall > 0)
    decline = curve.towards + (curve.peak - curve.towards) * left
    return np.select([begin < start, begin < top, begin < bend], [0.0, ramp, curve.peak], decline)


def common_hours(plant: PlantInput, products: list[str], key: Key, remedy: str = "") -> float:
    """The hours in the unit of some products that are to be added up."""
    units = {(plant.products[name].amount_unit, plant.products[name].hours) for name in products}
    if len(units) > 1:
        given = ", ".join(f"{name} in {plant.products[name].unit}" for name in products)
        raise KeyedError(f"these cannot be added up: {given}.", remedy or "Give them one unit.", key=key)
    return units.pop()[1]


def volumes(edges: Ticks, rates: Floats, times: Ticks) -> Floats:
    """What has flowed by each of the times."""
    return np.interp(times, edges, np.concatenate([[0], np.cumsum(rates * np.diff(edges) / HOUR)]))

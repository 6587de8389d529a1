"""A spares study as a plant: its weather, its description, and its histories at one stock level."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from metops.core.clock import COMMON_YEAR, HOUR, days
from metops.core.errors import KeyedError
from metops.core.intervals import Intervals
from metops.core.periods import MONTHS
from metops.core.progress import silent
from metops.core.types import Floats
from metops.models.plant.inputs import PlantInput
from metops.models.plant.jobs import StockNames
from metops.models.plant.model import PlantModel
from metops.models.spares.closure import Closure
from metops.models.spares.inputs import MOST_STOCK, SparesInput, VesselContract
from metops.models.weather import prepare_weather

_FAILURES_SIMULATED = 60_000  # at each stock level, unless the study gives `histories`


@dataclass(frozen=True, eq=False)
class Access:
    """When work can be done, as a record that is 1 inside windows."""

    record: xr.Dataset
    year_start: int
    windows: Intervals
    share: float  # of the time

    @classmethod
    def of(cls, windows: Intervals, known: Intervals, times: np.ndarray, year_start: int) -> "Access":
        step = int(times[1] - times[0])
        inside = windows.contains(times) & (windows.end_of(times) >= times + step)
        values = np.where(known.contains(times), inside, np.nan)
        record = xr.Dataset({"access": ("time", values)}, {"time": times.astype("datetime64[ms]")})
        whole_steps = Intervals.from_mask(inside, int(times[0]), step)
        return cls(record, year_start, whole_steps, float(np.nanmean(values)))

    @classmethod
    def at(cls, site: Closure) -> "Access":
        weather = site.weather
        times = np.arange(weather.start, weather.end, weather.step)
        return cls.of(site.windows, weather.known, times, weather.calendar.year_start)

    @classmethod
    def closed_for(cls, closure: int) -> "Access":
        """Once a year, to the hour, in the middle of years that have no leap day."""
        start = int(np.datetime64("2096-07-01", "ms").astype(np.int64))
        times = start + np.arange(0, 7 * COMMON_YEAR, HOUR)
        begins = start + np.arange(7) * COMMON_YEAR + (COMMON_YEAR - closure) // (2 * HOUR) * HOUR
        known = Intervals.between(start, start + 7 * COMMON_YEAR)
        return cls.of(known - Intervals.of(begins, begins + closure), known, times, 7)


def years_of(study: SparesInput) -> float:
    return days(study.life) / 365


def yearly_failures(study: SparesInput) -> float:
    return study.trees * study.failure_rate * 8760


def as_plant(study: SparesInput, contract: VesselContract, stock: int, year_start: int) -> dict[str, Any]:
    """A team's day rate runs while it waits too, so it is the standby rate; the rest goes on trips and jobs."""
    at_work = contract.day_rate - contract.standby_rate
    tree = {
        "life": {"law": "exponential", "rate": study.failure_rate},
        "repair": {"tasks": [{"duration": study.work, "limits": ["access >= 1"]}]},
        "team": "vessel",
        "spare": "tree",
        "cost": study.refurbishment_cost + (study.technician_day_rate + at_work) * days(study.work),
    }
    vessel = {
        "mobilisation": contract.mobilisation or None,
        "voyage": study.transit or None,
        "stays": True,
        "mobilisation_cost": study.trip_cost + at_work * 2 * days(study.transit),
        "day_rate": contract.standby_rate,
    }
    histories = min(max(_FAILURES_SIMULATED / (yearly_failures(study) * years_of(study)), 20), 10_000)
    return {
        "types": {"tree": tree},
        "stages": {"field": {"trains": study.trees, "capacity": 1 / study.trees, "series": "tree"}},
        "teams": {"vessel": {key: value for key, value in vessel.items() if value is not None}},
        "spares": {"tree": {"stock": stock, "refurbishing": study.refurbishment}},
        "horizon": study.life,
        "start": f"1 {MONTHS[year_start - 1]}",
        "year_start": year_start,
        "max_gap": 0,
        "histories": study.histories or math.ceil(float(f"{histories:.1g}")),
        "seed": study.seed,
    }


@dataclass(frozen=True, eq=False)
class StockLevel:
    costs: Floats  # a year's, in each history
    figures: dict[str, float]


class SparesField:
    """Building the net takes as long as running it, so one serves every stock up to `most`."""

    def __init__(self, study: SparesInput, contract: VesselContract, access: Access, stock: int) -> None:
        self._study, self._contract, self.most = study, contract, min(2 * stock + 6, MOST_STOCK)
        self._plant = PlantInput.from_input(as_plant(study, contract, self.most, access.year_start))
        model = PlantModel(self._plant)
        try:
            weather = prepare_weather(access.record, model.builder.limits, self._plant)
            self._simulation = model.simulation(weather)
        except KeyedError as error:  # the record has no year without gaps
            remedy = f"{error.remedy} Or set 'simulate: false'."
            raise KeyedError(error.problem, remedy, key=("weather",)) from None

    def holding(self, stock: int, scheduler: str | None) -> StockLevel:
        study, simulation = self._study, self._simulation
        shelf = {StockNames("tree").shelf.name: np.full(self._plant.most_histories, float(stock))}
        stocked = replace(simulation, experiment=replace(simulation.experiment, given=shelf))
        summary = stocked.run(self._plant, scheduler, silent)
        availability = summary.kept["production_availability"]
        parts: dict[str, Any] = {
            "inventory_cost": study.inventory_cost(stock),
            "repair_cost": summary.kept["cost"] / years_of(study),
            "downtime_cost": (1 - availability) * study.trees * 365 * study.daily_revenue,
            "fixed_vessel_cost": self._contract.yearly_cost,
        }
        gauges = dict(zip(simulation.measures.gauges, summary.moments["gauges"].mean, strict=True))
        shortages, demands = gauges["spares", "tree", "shortages"], gauges["spares", "tree", "demands"]
        figures = {name: np.mean(costs) for name, costs in parts.items()} | {
            "runs_out_in_a_year": summary.moments["years_short"].mean[0],
            "runs_out": summary.moments["ran_out"].mean[0],
            "fill_rate": 1 - shortages / (demands or 1),
            "production_availability": availability.mean(),
        }
        return StockLevel(np.asarray(sum(parts.values())), figures)

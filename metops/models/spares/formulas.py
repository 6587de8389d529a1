"""The closed formulas of Chen, Duan and Zhang. Numbers in brackets are those of their equations."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import bdtr

from metops.core.clock import DAYS_A_YEAR, days
from metops.core.types import Floats
from metops.models.spares.inputs import SparesInput, VesselContract


class Year(NamedTuple):
    """One year under one contract. The two repair costs are for one trip each."""

    closure_hours: float  # with the wait for the vessel
    closure_failures: int
    yearly_failures: int
    stock: int
    downtime_hours: float
    vessel_hours: float
    single_repair_cost: float
    grouped_repair_cost: float
    inventory_cost: float
    repair_cost: float
    downtime_cost: float
    fixed_vessel_cost: float
    total_cost: float
    vessel_cost: float
    vessel_and_downtime_cost: float


def failure_chance(study: SparesInput, span_days: float) -> float:
    """Of one tree (2)."""
    return -math.expm1(-study.failure_rate * 24 * span_days)


def chance_covered(study: SparesInput, span_days: float) -> Floats:
    """For 0, 1, 2 ... spares, the chance that no more trees than that fail in a span (3)."""
    return bdtr(np.arange(study.trees + 1), study.trees, failure_chance(study, span_days))


def demand(study: SparesInput, span_days: float) -> int:
    """The fewest failures that are not exceeded at the service level (4)."""
    return int(np.argmax(chance_covered(study, span_days) >= study.service_level))


def a_year(study: SparesInput, closure_days: float, contract: VesselContract) -> Year:
    # Beyond a year, more trees would fail in the closure than in the year.
    closed = min(closure_days + days(contract.mobilisation), DAYS_A_YEAR)
    grouped, failures = demand(study, closed), demand(study, DAYS_A_YEAR)
    single, sailing, work = failures - grouped, 2 * days(study.transit), days(study.work)
    vessel_days = single * (sailing + work) + sailing + work * grouped
    downtime_days, day_rate = vessel_days + closed, contract.day_rate  # (9)
    if study.reading == "tables" and study.hired:
        downtime_days -= days(study.inspection) * max(grouped - 1, 0)
        day_rate = study.hired.day_rate

    def trip_cost(trees: int) -> float:  # (11) and (12)
        for_each = study.refurbishment_cost + study.technician_day_rate * work
        return trees * for_each + study.trip_cost + day_rate * (sailing + work * trees)

    inventory = study.inventory_cost(grouped + 1)  # (10)
    repairs = single * trip_cost(1) + trip_cost(grouped)  # (13)
    downtime = downtime_days * study.daily_revenue
    vessel = contract.yearly_cost + contract.day_rate * vessel_days
    return Year(
        closure_hours=closed * 24,
        closure_failures=grouped,
        yearly_failures=failures,
        stock=grouped + 1,
        downtime_hours=downtime_days * 24,
        vessel_hours=vessel_days * 24,
        single_repair_cost=trip_cost(1),
        grouped_repair_cost=trip_cost(grouped),
        inventory_cost=inventory,
        repair_cost=repairs,
        downtime_cost=downtime,
        fixed_vessel_cost=contract.yearly_cost,
        total_cost=inventory + repairs + downtime + contract.yearly_cost,  # (14)
        vessel_cost=vessel,
        vessel_and_downtime_cost=vessel + downtime,
    )

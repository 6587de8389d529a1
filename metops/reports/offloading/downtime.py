"""Downtime as a report shows it, with the calendar's part taken out of `other`."""

from typing import Literal

import pandas as pd

from metops.models.offloading.net_builder import ON_CALENDAR
from metops.models.offloading.result import GROUPS, OffloadingResult
from metops.reports.tables import columns_under

DOWNTIMES = {"production_downtime": "Production", "tanker_downtime": "Tankers"}


def groups_of(*results: OffloadingResult) -> tuple[str, ...]:
    if any(result.study._has_calendar_limits() for result in results):
        return ("total", "weather", "calendar", "other")
    return GROUPS


def _less(other: pd.Series, calendar: pd.Series) -> pd.Series:
    return (other - calendar).clip(lower=0)  # rounding must not show as -0.0 %


def overall(result: OffloadingResult) -> pd.DataFrame:
    """A row for each of `DOWNTIMES`."""
    table = pd.DataFrame({name: getattr(result, name) for name in DOWNTIMES}).T
    calendar = result.calendar_downtime().iloc[0]
    return table.assign(calendar=calendar, other=_less(table["other"], calendar))


def of_each_tanker(result: OffloadingResult) -> pd.DataFrame:
    table = columns_under(result.tankers, "downtime")
    calendar = result.tankers.get(f"time.{ON_CALENDAR}", pd.Series(0.0, table.index))
    return table.assign(calendar=calendar, other=_less(table["other"], calendar))


def by_period(result: OffloadingResult, period: Literal["month", "year"]) -> pd.DataFrame:
    """With columns such as `production_downtime.calendar`, if the study has limits on the calendar."""
    table = (result.by_month if period == "month" else result.by_year).copy()
    if "calendar" in groups_of(result):
        for name, calendar in result.calendar_downtime(period).items():
            table[f"{name}.calendar"] = calendar
            table[f"{name}.other"] = _less(table[f"{name}.other"], calendar)
    return table

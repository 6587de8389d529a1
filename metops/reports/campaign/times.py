"""How a campaign's report tells the time: in hours or in days, and by dates if the start is planned."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from metops.core.types import Floats
from metops.models.campaign.operation_result import OperationResult
from metops.models.campaign.parallel_result import ParallelResult
from metops.reports.document import DATE, DATE_AND_TIME, CompoundCell, shown
from metops.reports.plotting import Axes, Axis
from metops.reports.time_units import DAYS, HOURS, TimeUnit
from metops.reports.wording import has_interval

CampaignResult = OperationResult | ParallelResult
PERCENTILES = ["p10", "p50", "p90"]

_LONG_HOURS = 14 * 24


def unit_of(result: CampaignResult) -> TimeUnit:
    """Days if the work, or half of its runs, takes a fortnight."""
    return DAYS if np.fmax(result.duration_hours, result.elapsed_hours["p50"]) >= _LONG_HOURS else HOURS


def is_dated(result: CampaignResult) -> bool:
    return result.planned_start is not None


def moments(result: CampaignResult, hours: Iterable[float]) -> Any:
    """For a column of a table, in `moment_format`: dates if there are any, and else the hours from the start."""
    return pd.DatetimeIndex([result.date_at(each) for each in hours]) if is_dated(result) else list(hours)


def moment_format(result: CampaignResult) -> str:
    if not is_dated(result):
        return unit_of(result).spec
    return DATE if unit_of(result) is DAYS else DATE_AND_TIME


def moment_heading(result: CampaignResult) -> str:
    return "date" if is_dated(result) else f"{unit_of(result).name} from the start"


def given_format(dates: Iterable[pd.Timestamp]) -> str:
    """For dates that a study gives, which have a time of day only if that matters."""
    return DATE if all(date == date.normalize() for date in dates if date is not pd.NaT) else DATE_AND_TIME


def date_interval(result: CampaignResult, stats: pd.Series, name: str) -> CompoundCell | None:
    """The confidence interval of a statistic of hours, as dates. An open bound is shown by the last run seen."""
    if not has_interval(stats, name):
        return None
    low, high, least, most = moments(result, stats[[f"{name}_low", f"{name}_high", "min", "max"]])
    spec = moment_format(result)
    first, last = least if low is pd.NaT else low, most if high is pd.NaT else high
    lower = ("< " if low is pd.NaT else "") + shown(first, spec).replace(f" {last.year}", "")
    upper = ("> " if high is pd.NaT else "") + shown(last, spec)
    return CompoundCell(f"{lower} to {upper}", {"low": low, "high": high})


def on_axis(result: CampaignResult, hours: Any) -> Floats:
    """Where hours from the start lie on a `time_axis`."""
    from matplotlib.dates import date2num

    if not is_dated(result):
        return np.asarray(hours, float) / unit_of(result).hours
    return date2num(result.planned_start) + np.asarray(hours, float) / 24


def time_axis(result: CampaignResult, axes: Axes, last_hour: float) -> None:
    axes.set_xlim(*on_axis(result, [-0.01 * last_hour, 1.03 * last_hour]))
    if is_dated(result):
        date_axis(axes.xaxis)
    else:
        axes.set_xlabel(moment_heading(result))


def date_axis(axis: Axis, most: int = 13, *, between: str = "\n") -> None:
    """Call it once the range is set. A year is written under the first tick that falls in it."""
    from matplotlib.dates import AutoDateLocator, num2date

    axis.axis_date()
    first, last = axis.get_view_interval()
    locator = AutoDateLocator(minticks=most // 3, maxticks=most)
    ticks = [tick for tick in locator.tick_values(num2date(first), num2date(last)) if first <= tick <= last]
    # Counting days afresh in each month can leave a tick just before the 1st.
    gaps = np.diff(ticks, append=np.inf)
    ticks = [
        tick for tick, gap in zip(ticks, gaps, strict=True) if len(gaps) < 3 or gap > 0.8 * np.median(gaps)
    ]
    spec = DATE if all(tick % 1 == 0 for tick in ticks) else DATE_AND_TIME
    labels, year = [], ""
    for tick in ticks:
        day, month, own_year, *time = shown(pd.Timestamp(num2date(tick)).round("min"), spec).split()
        lines = [*time, f"{day} {month}"]
        labels.append(between.join(lines if own_year == year else [*lines, own_year]))
        year = own_year
    axis.set_ticks(ticks, labels)

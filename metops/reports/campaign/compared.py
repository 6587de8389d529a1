"""The sections that set alternatives of a campaign side by side. They take the unit of time from the first."""

from collections.abc import Callable, Mapping

import pandas as pd

from metops.reports.campaign import common
from metops.reports.campaign.charts import completion_chart, months_compared_chart, ranges_chart
from metops.reports.campaign.durations import MONTHLY_FIGURE
from metops.reports.campaign.times import CampaignResult, unit_of
from metops.reports.document import Block, Chart, Section, Table
from metops.reports.tables import stats_table, with_readable_periods
from metops.reports.time_units import TimeUnit
from metops.reports.wording import CONFIDENCE, paragraph

_Results = Mapping[str, CampaignResult]


def shared_unit(results: _Results) -> TimeUnit:
    return unit_of(next(iter(results.values())))


def _elapsed(results: _Results) -> pd.DataFrame:
    return pd.DataFrame({label: result.elapsed_hours for label, result in results.items()}).T.rename_axis(
        "Alternative"
    )


def causes_section(results: _Results, chart: Callable[..., Chart]) -> Section:
    """`chart` is given the `lost_by_cause` of each alternative that finishes, by its label, a caption and a unit."""
    unit = shared_unit(results)
    blocks: list[Block] = [
        completion_chart({label: result.completion() for label, result in results.items()}, unit)
    ]
    causes = {label: result.lost_by_cause for label, result in results.items() if common.finishes(result)}
    if any(map(len, causes.values())):
        hours = pd.DataFrame(
            {label: common.lost_by_category(each, "hours") for label, each in causes.items()}
        ).T
        table = Table(
            f"Mean lost {unit.name}", hours.rename_axis("Alternative"), unit.spec, common.CATEGORY_NOTE
        )
        blocks += [chart(causes, "Lost time by cause.", unit), table]
    return Section("Chance of finishing, and causes", blocks)


def intervals_section(results: _Results) -> Section:
    unit, counting = shared_unit(results), common.counting(next(iter(results.values())))
    table = stats_table(f"Elapsed {unit.name}", _elapsed(results), counting=counting, spec=unit.spec)
    table.frame = table.frame.filter(regex=rf"^P[59]0|{counting}|Censored")
    if not any(name.endswith(" CI") for name in table.frame.columns):
        return Section("Confidence intervals", [])
    table.terminal = bool(table.note)  # some bound is open
    overlap = "Alternatives that meet the same weather can differ clearly although their intervals overlap."
    table.note = paragraph(f"CI is the {CONFIDENCE} confidence interval.", overlap, table.note)
    return Section("Confidence intervals", [table])


def months_section(results: _Results) -> Section:
    unit = shared_unit(results)
    if all(map(common.starts_once_a_year, results.values())):
        chart = ranges_chart(_elapsed(results), unit)
        chart.name = MONTHLY_FIGURE
        return Section("Duration", [chart])
    by_month = {label: result.by_month for label, result in results.items()}
    monthly = [
        Table(
            f"{name.capitalize()} {unit.name} by start month",
            with_readable_periods(pd.DataFrame({label: months[name] for label, months in by_month.items()})),
            unit.spec,
        )
        for name in ("p50", "p90")
    ]
    return Section("Duration by start month", [months_compared_chart(by_month, unit), *monthly])


def costs_section(results: _Results) -> Section:
    if all(map(common.starts_once_a_year, results.values())):  # the first table has their costs
        return Section("Cost by start month", [])
    tables: list[Block] = []
    for name in ("mean", "p90"):
        costs = {
            label: pd.concat([each.cost_by_month[name], pd.Series({"all": each.cost[name]})])
            for label, each in results.items()
        }
        weather = max((each.weather for each in results.values()), key=lambda each: len(each.cover.absent))
        frame = with_readable_periods(pd.DataFrame(costs).dropna(how="all").rename_axis("start"), weather)
        printed = name == "mean" and len(results) <= 6
        tables.append(Table(f"{name.capitalize()} cost by start month", frame, ",.0f", terminal=printed))
    return Section("Cost by start month", tables)

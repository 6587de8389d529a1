"""How long a campaign takes: by the month or the year of its start, and as a chance of finishing."""

import pandas as pd

from metops.core.periods import MONTHS
from metops.models.campaign.operation_result import OperationResult
from metops.models.campaign.starts import deadline_text
from metops.reports.campaign import common
from metops.reports.campaign.charts import ALL_STARTS, completion_chart, runs_chart
from metops.reports.campaign.runs import runs_table
from metops.reports.campaign.times import CampaignResult, is_dated, unit_of
from metops.reports.document import Block, Section, Table
from metops.reports.monthly import extreme_months, monthly_chart
from metops.reports.tables import brief, stats_table, with_readable_periods
from metops.reports.wording import CONFIDENCE, paragraph

MONTHLY_FIGURE = "duration_by_start_month"  # users' programs hold this name, whatever the chart shows


def duration_section(result: CampaignResult) -> Section:
    unit, is_yearly = unit_of(result), common.starts_once_a_year(result)
    elapsed = f"Elapsed {unit.name}"
    table = common.by_start_table(result, elapsed, result.by_month, result.elapsed_hours, spec=unit.spec)
    has_intervals = any(name.endswith(" CI") for name in table.frame.columns)
    table.note = paragraph(
        f"CI is the {CONFIDENCE} confidence interval." if has_intervals else "", _note(result), table.note
    )
    blocks: list[Block] = [table, brief(table, ["Mean", "Max", "P90 CI", "Starts", "Runs", "Censored"])]
    if isinstance(result, OperationResult):
        lost = f"Lost {unit.name}"
        blocks.append(
            common.by_start_table(
                result, lost, result.lost_by_month, result.lost_hours, spec=unit.spec, page=False
            )
        )
    for period in ("year",) if is_yearly else ("season", "year"):
        stats = with_readable_periods(getattr(result, f"by_{period}"))
        blocks.append(
            stats_table(
                f"{elapsed} by {period}", stats, counting=common.counting(result), spec=unit.spec, page=False
            )
        )
    if common.finishes(result):
        if (result.by_month["count"] > 0).sum() > 1 and not is_yearly:
            chart = monthly_chart(result.by_month, "Elapsed time", result.duration_hours, unit)
        else:
            chart = runs_chart(result)
        chart.name = MONTHLY_FIGURE
        blocks.insert(0, chart)
    title = "Duration in each weather year" if is_yearly else "Duration by start month"
    return Section(title, [*blocks, runs_table(result)])


def _note(result: CampaignResult) -> str:
    sentences = [
        "A censored start met a gap or the end of the record before it finished; it still counts, as a run that "
        "lasted at least that long."
    ]
    if error := result.monte_carlo_error_hours:
        sentences.append(
            f"The random times add a standard error of at most {float(f'{error:.2g}'):,g} h to the mean."
        )
    if common.starts_once_a_year(result) or result.replications > 1:
        sentences.append(common.basis_sentence(result))
    return paragraph(*sentences)


def completion_section(result: CampaignResult) -> Section:
    if not common.finishes(result):
        return Section("Chance of finishing", [])
    unit, curves = unit_of(result), {ALL_STARTS: result.completion()}
    for month in reversed(extreme_months(result.by_month, result.weather)):
        curves[f"{MONTHS[month - 1]} starts"] = result.completion(month=month)
    blocks: list[Block] = [completion_chart(curves, unit)]
    if result.within.size and not is_dated(result):  # a dated report opens with its deadlines
        blocks += _chances_tables(result)
    points = result.completion_points.rename_axis(unit.name.capitalize()).to_frame("Chance of being finished")
    blocks.append(
        Table(
            "Completion curve",
            points,
            common.CHANCE,
            common.NOT_CERTAIN,
            page=False,
            label_format=unit.fine_spec,
        )
    )
    return Section("Chance of finishing", blocks)


def _chances_tables(result: CampaignResult) -> list[Table]:
    """With the times as the study writes them, and for the workbook as numbers."""
    unit, title = unit_of(result), "Chance of finishing in time"
    if common.starts_once_a_year(result):
        chances = result.within.loc[["all"]].set_axis(["Chance"]).T
    else:
        started = ["all", *result.by_month.index[result.by_month["count"] > 0]]
        chances = with_readable_periods(result.within.loc[started], result.weather).T
    written = chances.set_axis(pd.Index(map(deadline_text, result.study.within), name="Within"))
    table = common.with_note_on_certainty(Table(title, written, common.CHANCE, terminal=True, sheet=False))
    numbered = chances.rename_axis(f"Within ({unit.symbol})")
    return [table, Table(title, numbered, common.CHANCE, table.note, page=False, label_format=unit.spec)]

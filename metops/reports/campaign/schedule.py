"""The schedule: the Gantt chart, the critical path, and the tables that a planning program imports."""

import pandas as pd

from metops.reports.campaign.common import ROUND_CHANCE
from metops.reports.campaign.gantt import gantt_chart
from metops.reports.campaign.outline import P50, P90, Row, outline
from metops.reports.campaign.times import (
    PERCENTILES,
    CampaignResult,
    is_dated,
    moment_format,
    moment_heading,
    moments,
)
from metops.reports.document import DATE_AND_TIME, Facts, Section, Table

_CRITICAL_SHOWN = 12
_NO_SINGLE_RUN = "Each date is a percentile of its own, over all the runs. Together they are no single run."


def schedule_section(result: CampaignResult) -> Section:
    blocks = gantt_chart(result)
    if is_dated(result):
        rows = outline(result)
        blocks += [_for_import(result, rows, percentile) for percentile in (P50, P90)]
        sheets = (
            "The workbook's sheets 'P50 schedule' and 'P90 schedule' can be imported into Microsoft Project."
        )
        blocks.append(Facts({"P50 and P90 schedules": f"{_NO_SINGLE_RUN} {sheets}"}))
    return Section("Schedule", [*blocks, *_critical_tasks(result), _every_entry(result)])


def _for_import(result: CampaignResult, rows: list[Row], percentile: int) -> Table:
    """The headings are the names of Microsoft Project's fields. Its elapsed days run round the clock."""
    name = PERCENTILES[percentile].upper()
    start = moments(result, [row.begin[percentile] for row in rows]).round("min")
    finish = moments(result, [row.end[percentile] for row in rows]).round("min")
    days = (finish - start) / pd.Timedelta(days=1)
    columns = {
        "Name": [row.name for row in rows],
        "Outline Level": [row.level for row in rows],
        "Task Mode": "Manually Scheduled",  # or else Project would move the dates
        "Duration": [f"{round(length, 4):.10g} edays" if length >= 0 else "" for length in days],
        "Start": start,
        "Finish": finish,
        "Milestone": ["Yes" if row.type == "milestone" else "No" for row in rows],
        "Notes": [f"{name} schedule. {_NO_SINGLE_RUN}", *[""] * (len(rows) - 1)],
    }
    frame = pd.DataFrame(columns, pd.RangeIndex(1, len(rows) + 1, name="ID"))
    formats = {"Outline Level": ".0f", "Start": DATE_AND_TIME, "Finish": DATE_AND_TIME}
    return Table(f"{name} schedule", frame, formats, page=False, plain=True)


def _critical_tasks(result: CampaignResult) -> list[Table]:
    if "critical" not in result.schedule:
        return []
    tasks = result.schedule.query("type == 'task' and critical > 0")
    most = tasks.nlargest(_CRITICAL_SHOWN, "critical").sort_index()
    frame = most.set_index("sequence").rename_axis("Sequence")[["name", "critical", "critical_passes"]]
    frame.columns = pd.Index(["Task", "On the critical path", "Share of its passes"])
    note = "The share of finished runs in which the task, in any of its passes, is in the chain that sets the finish."
    note += " The last column says how many of a repeated task's passes are, on average."
    formats = {"On the critical path": ROUND_CHANCE, "Share of its passes": ".0%"}
    if len(most) < len(tasks):
        note += f" These are the {len(most)} highest of {len(tasks):,}; the workbook has them all."
    return [Table("The critical path", frame, formats, note, sheet=False)] if len(frame) else []


def _every_entry(result: CampaignResult) -> Table:
    schedule = result.schedule
    headings = {"name": "Name", "sequence": "Sequence", "type": "Type", "level": "Level", "repeats": "Times"}
    frame = schedule.filter(list(headings)).rename(columns=headings)
    formats = {"Level": ".0f", "Times": ",.0f", "Critical": ROUND_CHANCE, "Critical passes": ".0%"}
    for side in ("begin", "end"):
        for name in PERCENTILES:
            frame[heading := f"{name.upper()} {side}"] = moments(result, schedule[f"{side}_hours.{name}"])
            formats[heading] = moment_format(result)
    if "critical" in schedule:
        frame["Critical"], frame["Critical passes"] = schedule["critical"], schedule["critical_passes"]
    note = f"When each entry's first pass begins and its last pass ends: the {moment_heading(result)}."
    return Table("Begin and end of each task", frame.set_index("Name"), formats, note, page=False)

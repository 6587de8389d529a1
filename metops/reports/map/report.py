"""The report of a map: its means over the area, and its figures."""

import math

import pandas as pd

from metops.core.clock import HOUR, format_duration
from metops.core.text import counted
from metops.persistence.maps.result import MapResult
from metops.reports.coverage import no_closure_sentence
from metops.reports.document import Document, Facts, KeyFigure, Section, Table, shown
from metops.reports.map.charts import charts
from metops.reports.wording import MONTH_LABELS, whole_label

# Each measure's heading, what it is divided by, and its format.
_COLUMNS = {
    "workable_fraction": ("Workable", 1, ".1%"),
    "accessible_fraction": ("In windows", 1, ".1%"),
    "windows_per_year": ("Windows", 1, ",.1f"),
    "mean_waiting_hours": ("Mean wait, h", 1, ",.0f"),
    "p90_waiting_hours": ("P90 wait, h", 1, ",.0f"),
    "longest_closure_hours": ("Longest closure, d", 24, ",.1f"),
}


def document(result: MapResult) -> Document:
    record, mean = result.record, result.area_mean
    first, last = (record[end].astype("datetime64[D]") for end in ("start", "end"))
    step = format_duration(round(record["step_hours"] * HOUR))
    figures = [
        KeyFigure("Workable", mean["workable_fraction"], ".1%", "of the time, over the area"),
        KeyFigure("In windows", mean["accessible_fraction"], ".1%", "of the time, over the area"),
    ]
    if not math.isnan(days := result.non_feasibility_days):
        figures.append(KeyFigure("Non-feasibility days", days, ",.1f", "a year's longest closure"))
    sections = [
        Section("Maps", [*charts(result)]),
        Section("Over the area", [_means(result)]),
        Section("The record", [Facts({"Read as": "\n".join(record["notes"])})]),
    ]
    subtitle = f"{first} to {last}, every {step}, on {record['grid']}"
    return Document(f"Map of windows: {result.question}", _answer(result), figures, sections, subtitle)


def _answer(result: MapResult) -> str:
    mean = result.area_mean
    workable, accessible = (shown(mean[name], ".1%") for name in ("workable_fraction", "accessible_fraction"))
    shares = (
        f"Over {counted(result.sea_cells, 'sea cell')}, the limits hold {workable} of the "
        f"time and {accessible} lies in windows."
    )
    if math.isnan(result.non_feasibility_days):
        start, last = (int(result.record[end].astype("int64")) for end in ("start", "end"))
        return f"{shares} {no_closure_sentence(start, last + round(result.record['step_hours'] * HOUR))}"
    closures = result.dataset["longest_closure_hours"] / 24
    return (
        f"{shares} A year's longest closure averages {result.non_feasibility_days:,.1f} days (the non-feasibility "
        f"days), from {closures.min().item():,.1f} in the best cell to {closures.max().item():,.1f} in the worst."
    )


def _means(result: MapResult) -> Table:
    means = pd.concat([result.by_month, result.area_mean.to_frame().T])
    means.index = pd.Index([*MONTH_LABELS, whole_label(result.covers_every_month)], name="Month")
    if not result.covers_every_month:
        means.loc[means.index[-1], "windows_per_year"] = math.nan
    means = means[means["known_fraction"].notna()].dropna(axis=1, how="all")
    present = {name: column for name, column in _COLUMNS.items() if name in means}
    return Table(
        "Means over the area",
        pd.DataFrame({heading: means[name] / divisor for name, (heading, divisor, _) in present.items()}),
        {heading: spec for heading, _, spec in present.values()},
        note="Cells are weighted by their area. Windows are counted in one such month or year. "
        "A month's closure is cut at its ends.",
        terminal=True,
    )

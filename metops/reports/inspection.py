"""The report of an inspection: what the record holds, its gaps, and every choice made in reading it."""

from pathlib import Path

import numpy as np

from metops.core.clock import DAY, YEAR, format_duration
from metops.core.text import counted, format_position
from metops.records.axis import date_text
from metops.records.inspection import InspectionResult
from metops.records.record import position_of, time_axis
from metops.reports.document import Chart, Document, Facts, Section, Table
from metops.reports.figures import BLUE
from metops.reports.plotting import Figure

_GAPS_SHOWN = 5
_POINTS_DRAWN = 1500


def document(result: InspectionResult) -> Document:
    start, step = time_axis(result.record)
    size, position = result.record.sizes["time"], position_of(result.record)
    leader = "hs" if "hs" in result.variables.index else result.variables.index[0]
    length = size * step
    span = f"{length / YEAR:,.1f} years" if length >= YEAR else f"{length / DAY:,.1f} days"
    files = [Path(file["path"]).name for file in result.inputs]
    choices = Facts({"How it was read": "\n".join(result.notes)}, terminal=True)
    return Document(
        title="Weather record" + (f" at {format_position(*position)}" if position else ""),
        subtitle=", ".join(files) if len(files) <= 3 else counted(len(files), "file"),
        answer=f"{date_text(start)} to {date_text(start + length - step)} UTC "
        f"({span if length >= 2 * DAY else format_duration(length)}), every {format_duration(step)}. "
        f"{leader} is known in {result.variables['valid'][leader]:,} of {size:,} samples.",
        sections=[
            Section("What it holds", [_variables(result), _trace(result, leader), *_gaps(result, leader)]),
            *([Section("Choices", [choices])] if result.notes else []),
        ],
    )


def _variables(result: InspectionResult) -> Table:
    frame = result.variables.rename(columns={"longest_gap_hours": "longest (h)"}).rename_axis("variable")
    formats = {"valid": ",d", "coverage": ".1%", "gaps": ",d"} | dict.fromkeys(("min", "mean", "max"), ",.2f")
    return Table("Variables", frame, formats, "Before short gaps are filled.", terminal=True)


def _gaps(result: InspectionResult, leader: str) -> list[Table]:
    longest = result.gaps.head(_GAPS_SHOWN)
    frame = longest.rename(columns={"start": "from", "end": "until"}).set_index("from")[["until", "hours"]]
    return [Table(f"Longest gaps in {leader}", frame, terminal=True)] if len(frame) else []


def _trace(result: InspectionResult, leader: str) -> Chart:
    def draw(figure: Figure) -> None:
        values, (start, step) = result.record[leader].values, time_axis(result.record)
        edges = np.append(np.arange(0, values.size, values.size // _POINTS_DRAWN + 1), values.size)
        low, high = np.fmin.reduceat(values, edges[:-1]), np.fmax.reduceat(values, edges[:-1])
        in_years = values.size * step > 3 * YEAR  # a synthetic record outlasts matplotlib's calendar
        times = 1970 + (start + edges * step) / YEAR if in_years else edges * step / DAY
        axes = figure.subplots()
        axes.fill_between(times.repeat(2)[1:-1], low.repeat(2), high.repeat(2), color=BLUE, linewidth=0.8)
        unit = result.variables["unit"][leader]
        axes.set(xlim=(times[0], times[-1]), ylabel=f"{leader} ({unit})" if unit else leader)
        axes.set_xlabel("year" if in_years else f"days from {date_text(start)}")

    return Chart(f"The range of {leader} over time; gaps are blank.", draw, 2.6)

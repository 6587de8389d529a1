"""The report that sets alternatives side by side."""

from collections.abc import Iterator

import pandas as pd

from metops.core.text import listed
from metops.reports.build import report_for
from metops.reports.curves import curves_section
from metops.reports.document import Columns, CompoundCell, Document, Section, Table, shown
from metops.reports.wording import paragraph
from metops.studies.comparison import Comparison


def document(comparison: Comparison) -> Document:
    first = comparison.cases[0].result
    report = report_for(first)
    columns = report.headline(first)
    frame = comparison.table.rename(columns={key: heading for key, (heading, _) in columns.items()})
    table = Table("Comparison", frame, dict(columns.values()), terminal=True)
    sections = [
        Section("The alternatives", [table, *_differences(comparison, columns)]),
        curves_section(comparison, columns),
    ]
    answer = f"{len(comparison.cases)} alternatives for {listed(comparison.varied)}; all else is the same."
    leading = frame.iloc[:, 0].dropna()
    if leading.nunique() > 1:
        spec = dict(columns.values()).get(frame.columns[0], ",.6g")
        low, high = (
            f"{shown(leading.iloc[i], spec)} (with {leading.index[i]})"
            for i in (leading.argmin(), leading.argmax())
        )
        answer += f" {frame.columns[0]} ranges from {low} to {high}."
    if all(case.result.kind == first.kind for case in comparison.cases):
        results = {case.label: case.result for case in comparison.cases}
        sections += report.compared(results)
        answer = paragraph(answer, report.difference(results))
    _label_by_numbers(sections, comparison)
    base = report.document(first)
    return Document(base.title, answer, [], sections, _subtitle(comparison, base.subtitle), base.title_block)


def _label_by_numbers(sections: list[Section], comparison: Comparison) -> None:
    """Where one number is varied, rows of alternatives have it as a number, for the workbook's sake."""
    labels = [case.label for case in comparison.cases]
    values = [value for case in comparison.cases for value in case.values.values()]
    if len(comparison.varied) > 1 or not all(type(value) in (int, float) for value in values):
        return
    for table in (block for section in sections for block in section.blocks if isinstance(block, Table)):
        if list(rows := table.frame.index) in (labels, labels[1:]):
            table.frame = table.frame.set_axis(pd.Index(values[-len(rows) :], object, name=rows.name))


def _subtitle(comparison: Comparison, of_first: str) -> str:
    """It names the weather, so the first case's must not stand for cases that have other weather."""
    keys = [key for key in comparison.varied if key.partition(".")[0] in ("weather", "sites", "routes")]
    by_weather = {str([case.values[key] for key in keys]): case.result for case in comparison.cases}
    if keys and any(report_for(each).document(each).subtitle != of_first for each in by_weather.values()):
        return "The alternatives differ in their weather"
    return of_first


def _differences(comparison: Comparison, columns: Columns) -> Iterator[Table]:
    if (differences := comparison.differences).empty:
        return
    cells: dict[str, dict[str, CompoundCell]] = {}
    formats = {}
    for label, figure, difference, error in differences.itertuples(index=False):
        heading, spec = columns.get(figure, (figure, ",.6g"))
        spec = ".3%" if spec.endswith("%") else spec.replace(".6g", ".3g")
        text, formats[heading] = f"{shown(difference, '+' + spec)} ± {shown(error, spec)}", spec
        cells.setdefault(heading, {})[label] = CompoundCell(text, {"": difference, "standard error": error})
    note = "± is one standard error of the simulation, from paired histories. A difference within two may be chance."
    frame = pd.DataFrame(cells).rename_axis(comparison.table.index.name)
    yield Table("Differences from the first", frame, formats, note, terminal=True)

"""The report that sets alternatives side by side."""

from collections.abc import Iterator

import pandas as pd

from metops.core.text import listed
from metops.reports.build import headline_columns, module_for
from metops.reports.document import Document, Section, Table
from metops.studies.comparison import Comparison


def document(comparison: Comparison) -> Document:
    """A kind's module may add sections (`compared`) and a reason (`difference`)."""
    first = comparison.cases[0].result
    module = module_for(first)
    columns: dict[str, tuple[str, str]] = headline_columns(first)
    frame = comparison.table.rename(columns={key: heading for key, (heading, _) in columns.items()})
    tables = [
        Table("Comparison", frame, dict(columns.values()), terminal=True),
        *_differences(comparison, columns),
    ]
    sections = [Section("The alternatives", [*tables])]
    results = {case.label: case.result for case in comparison.cases}
    alike = all(case.result.kind == first.kind for case in comparison.cases)
    if hasattr(module, "compared") and alike:
        sections += module.compared(results)
    base = module.document(first)
    answer = f"{len(comparison.cases)} alternatives for {listed(comparison.varied)}; all else is the same."
    leading = frame.iloc[:, 0].dropna()
    if leading.nunique() > 1:
        spec = dict(columns.values()).get(frame.columns[0], ",.6g")
        low, high = (
            f"{leading.iloc[i]:{spec}} (with {leading.index[i]})"
            for i in (leading.argmin(), leading.argmax())
        )
        answer += f" {frame.columns[0]} ranges from {low} to {high}."
    if hasattr(module, "difference") and alike:
        answer = f"{answer} {module.difference(results)}".strip()
    return Document(base.title, answer, [], sections, base.subtitle)


def _differences(comparison: Comparison, columns: dict[str, tuple[str, str]]) -> Iterator[Table]:
    if (differences := comparison.differences).empty:
        return
    cells: dict[str, dict[str, str]] = {}
    for label, figure, difference, error in differences.itertuples(index=False):
        heading, spec = columns.get(figure, (figure, ",.6g"))
        spec = ".3%" if spec.endswith("%") else spec.replace(".6g", ".3g")
        cells.setdefault(heading, {})[label] = f"{difference:+{spec}} ± {error:{spec}}"
    note = "± is one standard error of the difference between paired histories. A difference within two may be chance."
    frame = pd.DataFrame(cells).rename_axis(comparison.table.index.name)
    yield Table("Differences from the first", frame, note=note, terminal=True)

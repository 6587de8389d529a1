"""A pandas frame as a table."""

import pandas as pd

from metops.records.headings import ColumnHeading
from metops.records.options import ReadOptions
from metops.records.tables.layout import find_layout, headings_of, kind_of
from metops.records.tables.producers import apply_habits
from metops.records.tables.table import RawTable

_HEAD_ROWS = 50


def table_of_frame(frame: pd.DataFrame, source: str, options: ReadOptions) -> RawTable:
    """A frame's index is a column like the others, unless it only counts the rows."""
    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    named = [
        (level.name or ("time" if level.dtype.kind == "M" else ""), pd.Series(level, copy=False))
        for level in levels
        if level.name is not None or level.dtype.kind not in "iu"
    ]
    named += [(name, column.reset_index(drop=True)) for name, column in frame.items()]
    headings = [
        ColumnHeading(" ".join(map(str, name)) if isinstance(name, tuple) else str(name), column=number)
        for number, (name, _) in enumerate(named, 1)
    ]
    table = RawTable(source, headings, [column for _, column in named], decimal=options.decimal or ".")
    return _with_whole_header(table) if named and len(frame) else table


def _with_whole_header(table: RawTable) -> RawTable:
    """pandas takes one row for the header, and leaves the rest of it, such as the units, among the data."""
    if not any(pd.api.types.is_string_dtype(column.dtype) for column in table.columns):
        return table
    if {kind_of(cell) for cell in table.cells(0)} & {"number", "date"}:
        return table
    names = ["" if heading.name.startswith("Unnamed: ") else heading.name for heading in table.headings]
    rows = [names, *map(table.cells, range(min(len(table.columns[0]), _HEAD_ROWS)))]
    layout = find_layout(rows)
    if layout is None or layout.header is None:
        return table
    table.headings = headings_of(rows, layout, len(names))
    table.columns = [column.iloc[layout.start - 1 :].infer_objects() for column in table.columns]
    table.preamble = ["\t".join(rows[index]) for index in range(layout.start) if index != layout.header]
    return apply_habits(table)

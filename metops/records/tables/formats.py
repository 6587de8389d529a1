"""Files of tables, in any of their formats, become parts."""

from pathlib import Path

import pandas as pd

from metops.core.errors import InputError
from metops.records.options import ReadOptions
from metops.records.part import RecordPart
from metops.records.sources import WORKBOOK_SIGNATURES, head_of
from metops.records.tables.date_order import OpenOrder
from metops.records.tables.frames import table_of_frame
from metops.records.tables.series import part_of
from metops.records.tables.table import RawTable
from metops.records.tables.text import read_text


def read_tables(paths: list[Path], options: ReadOptions) -> list[RecordPart]:
    tables = [table for path in paths for table in _tables_in(path, options)]
    headings = list(dict.fromkeys(heading for table in tables for heading in table.headings))
    parts, undecided = [], []
    orders: set[str] = set()
    for table in tables:
        try:
            parts.append(part_of(table, options, headings, orders))
        except OpenOrder as error:
            undecided.append((table, error))
    # A file of a single day cannot show which comes first, day or month; its fellows can.
    for table, open_order in undecided:
        if len(orders) != 1:
            raise open_order
        (table.date_order,) = orders
        parts.append(part_of(table, options, headings))
    return parts


def _tables_in(path: Path, options: ReadOptions) -> list[RawTable]:
    head = head_of(path)
    if head.startswith(WORKBOOK_SIGNATURES):  # other zip files have been unpacked by now
        from metops.records.tables.workbook import read_workbook

        return read_workbook(path, options)
    if head.startswith(b"PAR1"):
        return [_read_parquet(path, options)]
    with path.open("rb") as file:
        return [read_text(file, str(path), options)]


def _read_parquet(path: Path, options: ReadOptions) -> RawTable:
    try:
        import pyarrow
    except ImportError:
        raise InputError(
            "this is a Parquet file, which needs pyarrow.",
            'Run: pip install "metops[parquet]"',
            where=str(path),
        ) from None
    try:
        table = table_of_frame(pd.read_parquet(path), str(path), options)
    except (pyarrow.ArrowException, OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(
            f"this Parquet file is damaged or cut short ({error}).",
            "Copy or write it again.",
            where=str(path),
        ) from None
    table.notes.append("Read as Parquet.")
    return table

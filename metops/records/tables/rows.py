"""The rows of a table that are not the record's: footers, repeated headings, other stations."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from metops.core.errors import InputError
from metops.core.text import counted, format_position, listed
from metops.core.types import Mask, Ticks
from metops.records.axis import NO_TIME
from metops.records.headings import ColumnHeading, tidied
from metops.records.options import ReadOptions, option
from metops.records.recognition import recognise
from metops.records.sites import SAME_SITE_KM, distance_km
from metops.records.synonyms import plain
from metops.records.tables.layout import is_units, kind_of, uncommented
from metops.records.tables.numbers import to_numbers
from metops.records.tables.preamble import read_unit_remarks
from metops.records.tables.table import RawTable

_FAR_KM = 50.0
_STRAYS = 0.01  # the share of rows that may name another place by mistake


def with_times(table: RawTable, times: Ticks, time_columns: list[int]) -> Ticks:
    """Drop the rows that have no time, unless one of them looks like data that would be lost or misread."""
    timed = times != NO_TIME
    if not timed.all():
        filled = np.logical_or.reduce([column.notna().to_numpy() for column in table.columns])
        _judge(table, np.flatnonzero(filled & ~timed), time_columns, np.flatnonzero(timed).max(initial=-1))
        table.keep(timed)
        times = times[timed]
    if not times.size:
        raise InputError("no row has a time.", "Write the times as 2020-12-31 23:00.", where=table.source)
    if table.headed:
        _refuse_spilt_rows(table)
    return times


def _judge(table: RawTable, rows: Ticks, time_columns: list[int], last_timed: int) -> None:
    remarks: list[int] = []
    lost: list[int] = []
    every = zip(rows, *(column.iloc[rows].tolist() for column in table.columns), strict=True)
    for row, *values in every:
        cells = ["" if pd.isna(value) is True else str(value).strip().removesuffix(".0") for value in values]
        time = " ".join(cells[index] for index in time_columns).strip()
        kinds = [kind_of(cell) for index, cell in enumerate(cells) if index not in time_columns]
        if row < last_timed and "number" not in kinds:
            _refuse_other_headings(table, cells, row)
        if re.match(r"\W?\d", time) and not time.startswith("#") and ("number" in kinds or last_timed < 0):
            raise InputError(
                f"'{time[:60]}' is not a date and time.",
                "Correct or remove the row. Times such as 2020-12-31 23:00 are always understood.",
                where=table.place(row),
            )
        if any(cells):
            is_lost = "number" in kinds and row < last_timed and not cells[0].startswith("#")
            (lost if is_lost else remarks).append(row)
    if lost:
        table.warnings.append(
            f"Left out: {counted(len(lost), 'row')} with values but no time, from {table.line(lost[0])}."
        )
    if remarks:
        read_unit_remarks(table, "\n".join(" ".join(table.cells(row)) for row in remarks[-20:]))
        table.notes.append(
            f"Left out: {counted(len(remarks), 'row')} of remarks or headings, from {table.line(remarks[0])}."
        )


def _refuse_other_headings(table: RawTable, cells: list[str], row: int) -> None:
    """Files that were joined end to end repeat their headings, and need not agree on them."""
    cells = [tidied(cell) for cell in uncommented(cells)]
    pairs = [(cell, heading) for cell, heading in zip(cells, table.headings, strict=True) if cell]
    if len(pairs) < 2:
        return
    if is_units(cells):
        stated = [(cell, heading.unit) for cell, heading in pairs[1:] if heading.unit and recognise(heading)]
        differ = any(cell.strip("()[]") != unit for cell, unit in stated)
    else:
        changed = [cell for cell, heading in pairs if cell.casefold() != heading.name.casefold()]
        differ = any(recognise(ColumnHeading(cell)) for cell in changed)
    written = ", ".join(cell for cell, _ in pairs)
    above = (re.split(r"\s*[,;\t]\s*", line.lstrip("# ")) for line in table.preamble)
    if differ and not any(", ".join(filter(None, line)) == written for line in above):
        raise InputError(
            f"a second table begins here, with other headings: {written[:100]}.",
            "Put each table in a file of its own, and name them all.",
            where=table.place(row),
        )


def _refuse_spilt_rows(table: RawTable) -> None:
    for column in table.columns[table.headed :]:
        if (rows := np.flatnonzero(column.notna().to_numpy())).size:
            raise InputError(
                f"this row has more values than the {table.headed} headings: {' | '.join(table.cells(rows[0]))[:100]}.",
                "Give each column a heading. If commas are both the separator and the decimal mark, "
                "save the file with semicolons.",
                where=table.place(rows[0]),
            )


def of_one_site(table: RawTable, places: dict[str, int], options: ReadOptions) -> Mask | None:
    """Set the table's position and station. Returns the rows to keep if it holds several sites."""
    keep = None
    if {"latitude", "longitude"} <= places.keys():
        north = to_numbers(table.columns[places["latitude"]], table.decimal).values
        east = to_numbers(table.columns[places["longitude"]], table.decimal).values
        placed = (np.abs(north) <= 90) & (east >= -180) & (east <= 360) & ((north != 0) | (east != 0))
        if placed.any():
            keep = _nearest_site(table, north, east, placed, options)
    if "station" in places:
        column = table.columns[places["station"]]
        table.station = _one_station(table, column if keep is None else column[keep]) or table.station
    if options.at and table.position and (away := distance_km(*table.position, options.at)) > _FAR_KM:
        table.warnings.append(
            f"The data are of {format_position(*table.position)}, {away:,.0f} km from the position given."
        )
    return keep


def _one_station(table: RawTable, column: pd.Series) -> str:
    rows: Counter[str] = Counter()
    for name, count in column.dropna().astype(str).value_counts().items():
        rows[tidied(name).removesuffix(".0")] += count
    del rows[""]
    names = [name for name, _ in rows.most_common()]
    strays = sum(count for name, count in rows.items() if plain(name) != plain(names[0]))
    if strays > _STRAYS * rows.total():
        raise InputError(
            f"it holds the rows of {len(names)} stations: {listed(names[:5])}.",
            "Save the rows of one station in a file of their own.",
            where=table.source,
        )
    if strays:
        table.warnings.append(f"Kept, though the station is not {names[0]}: {counted(strays, 'row')}.")
    return names[0] if names else ""


def _nearest_site(
    table: RawTable, north: np.ndarray, east: np.ndarray, placed: Mask, options: ReadOptions
) -> Mask | None:
    sites = pd.Series(north[placed] + 1j * east[placed]).value_counts()
    points = sites.index.to_numpy()
    usual = float(points[0].real), float(points[0].imag)
    astray = distance_km(points.real, points.imag, usual) > SAME_SITE_KM
    table.position = usual
    # A buoy's fixes wander, and a few are wild; the points of a grid each come back as often.
    is_grid = 1 < len(sites) <= sites.iloc[0] and sites.iloc[0] == sites.iloc[1] and options.at is not None
    strays = int(sites[astray].sum())
    if strays <= _STRAYS * sites.sum() and not is_grid:
        if strays:
            table.warnings.append(f"Kept, though far from the usual position: {counted(strays, 'row')}.")
        return None
    if options.at is None:
        other = points[astray][0]
        raise InputError(
            f"it holds several positions, such as {format_position(*usual)} "
            f"and {format_position(other.real, other.imag)}.",
            f"Choose one, as in {option('at', f'{usual[0]:g},{usual[1]:g}')}.",
            where=table.source,
        )
    distances = distance_km(points.real, points.imag, options.at)
    nearest = points[distances.argmin()]
    table.position = float(nearest.real), float(nearest.imag)
    table.notes.append(
        f"Of several positions the nearest is taken: {format_position(*table.position)}, {distances.min():.0f} km away."
    )
    return placed & (distance_km(north, east, table.position) <= (1e-3 if is_grid else SAME_SITE_KM))

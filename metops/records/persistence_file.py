"""A persistence table as a file: a row for each period and level of Hs."""

import math
import re
from collections.abc import Iterable, Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from metops.core.clock import HOUR, format_duration, ticks
from metops.core.errors import InputError
from metops.core.files import fingerprint, replacing
from metops.core.types import Floats
from metops.core.units import conversion
from metops.records.persistence_cells import Cells, read_cells
from metops.records.persistence_headings import FORM, Column, columns_of
from metops.records.persistence_table import Bands, PersistenceTable, Rows
from metops.records.small_tables import CellLine
from metops.records.tables.numbers import decimal_mark, looks_like_number, to_numbers
from metops.records.vocabulary import VARIABLES

MOST_LEVELS = 80
_THOUSANDS = re.compile(r"^[1-9]\d{0,2}(,\d{3})+(?!\d)")
_STEP = re.compile(r"^[#\s]*(?:time )?step\s*[:= ]\s*(\d[\d.]*\s*[a-z]+)\s*$", re.IGNORECASE)


def read_persistence_table(path: Path) -> PersistenceTable:
    cells = read_cells(path)
    header = cells.header
    try:
        columns = columns_of(header.cells)
    except InputError as error:
        raise InputError(error.problem, error.remedy, where=header.place) from None
    periods: dict[str, list[tuple[CellLine, Floats]]] = {}
    spellings: dict[str, str] = {}
    for label, line, numbers in _entries(cells, columns):
        periods.setdefault(spellings.setdefault(label.casefold(), label), []).append((line, numbers))
    if not periods:
        raise InputError("there are no rows under the headings.", FORM, where=header.place)
    rows = {label: _rows(entries, columns) for label, entries in periods.items()}
    if len(levels := {level for each in rows.values() for level in each.levels[each.crossed]}) > MOST_LEVELS:
        raise InputError(
            f"it has {len(levels)} different levels.", f"Keep at most {MOST_LEVELS}.", where=str(path)
        )
    return PersistenceTable(rows, _step(cells.preamble), str(path), [fingerprint(path)])


def _step(preamble: list[CellLine]) -> int | None:
    for line in preamble:
        if found := _STEP.match(" ".join(line.cells)):
            try:
                step = ticks(found[1])
            except InputError as error:
                raise InputError(error.problem, error.remedy, where=line.place) from None
            if not HOUR // 60 <= step <= 24 * HOUR:
                raise InputError(f"the step is {found[1]}.", "Give one from 1min to 24h.", where=line.place)
            return step
    return None


def _entries(table: Cells, columns: list[Column]) -> Iterator[tuple[str, CellLine, Floats]]:
    """Each row's period and its numbers. A blank period is that of the row above, as under a merged cell."""
    roles = [column.role for column in columns]
    lines = _data_lines(table, columns)
    decimal = decimal_mark([line.cells for line in lines], table.separator)
    numbers = [_numbers(lines, place, column, decimal) for place, column in enumerate(columns)]
    label = "" if "period" in roles else "all"
    for line, row in zip(lines, np.column_stack(numbers), strict=True):
        label = (line.cells[roles.index("period")] if "period" in roles else "") or label
        if not label or math.isnan(row[roles.index("hs")]):
            missing = "level of Hs" if label else "period"
            raise InputError(
                f"this row has no {missing}.", "Fill it in, or begin the line with #.", where=line.place
            )
        yield label, line, row


def _data_lines(table: Cells, columns: list[Column]) -> list[CellLine]:
    """As wide as the headings; without repeats of them, or the remarks under the last row of numbers."""
    numeric = [place for place, column in enumerate(columns) if column.role not in ("period", "unused")]
    lines = [
        CellLine(place, cells + [""] * (len(columns) - len(cells)))
        for place, cells in table.body
        if cells != table.header.cells
    ]
    while lines and not any(looks_like_number(lines[-1].cells[place]) for place in numeric):
        lines.pop()
    named = max(place for place, column in enumerate(columns) if column.heading) + 1
    for line in lines:
        if any(map(looks_like_number, line.cells[named:])):
            problem = f"it has more numbers than the {named} headings."
            raise InputError(problem, "Look for a decimal comma or a missing heading.", where=line.place)
    return lines


def _numbers(lines: list[CellLine], place: int, column: Column, decimal: str) -> Floats:
    """In metres, hours or fractions."""
    if column.role in ("period", "unused"):
        return np.full(len(lines), np.nan)
    cells = [line.cells[place] for line in lines]
    share = column.role in ("exceedance", "non_exceedance")
    per_cent = np.array([share and cell.endswith("%") for cell in cells], bool)
    bare = [cell.removesuffix("%").strip() if share else cell for cell in cells]
    if decimal == ".":
        bare = [_THOUSANDS.sub(lambda found: found[0].replace(",", ""), cell) for cell in bare]
    values, unreadable, unit = to_numbers(pd.Series(bare, dtype=object), decimal)
    factor = conversion(unit, "m")[0] if unit and column.role == "hs" else column.factor
    with np.errstate(over="ignore"):  # infinity is refused below
        values = (values * np.where(per_cent, 0.01, factor)).round(12)
    if share:
        highest, remedy = 1.0, "Give a fraction from 0 to 1, or put (%) in the heading."
    elif column.role == "hs":
        highest = VARIABLES["hs"].highest
        remedy = f"Give a number from 0 to {highest:g} m, with the unit in the heading."
    else:
        highest, remedy = 1e9, "Give a number of 0 or more, or leave the cell empty."
    faulty = (values < 0) | (values > highest)
    faulty[unreadable] = True
    if unit and column.role != "hs":
        faulty |= [cell.endswith(unit) for cell in cells]
    if faulty.any():
        row = int(faulty.argmax())
        problem = f"found '{cells[row]:.40}' under '{column.heading}'."
        raise InputError(problem, remedy, where=lines[row].place)
    return values


def _rows(entries: list[tuple[CellLine, Floats]], columns: list[Column]) -> Rows:
    roles = [column.role for column in columns]
    entries = sorted(entries, key=lambda entry: entry[1][roles.index("hs")])
    places, numbers = [line.place for line, _ in entries], np.array([row for _, row in entries])

    def values(role: str) -> Floats:
        return numbers[:, roles.index(role)] if role in roles else np.full(len(entries), np.nan)

    if (repeats := np.flatnonzero(np.diff(values("hs")) == 0)).size:
        raise InputError(
            f"the level {values('hs')[repeats[0]]:g} m comes twice in this period.",
            "Keep one row for each level, or add a 'period' column.",
            where=places[repeats[0] + 1],
        )
    exceedance = np.where(np.isnan(values("exceedance")), 1 - values("non_exceedance"), values("exceedance"))
    storms, calms = (_bands(kind, columns, numbers, places) for kind in ("storms", "calms"))
    return Rows(values("hs"), exceedance, values("storm_hours"), values("calm_hours"), storms, calms, places)


def _bands(kind: str, columns: list[Column], numbers: Floats, places: list[str]) -> Bands | None:
    own = sorted((column.band, i) for i, column in enumerate(columns) if column.role == kind)
    if not own:
        return None
    counts = np.nan_to_num(numbers[:, [i for _, i in own]])
    is_cumulative = all(math.isinf(longest) for (_, longest), _ in own)
    if is_cumulative:
        counts = -np.diff(counts, append=0)
        if (rising := np.flatnonzero((counts < 0).any(axis=1))).size:
            remedy = "Each column counts those that last at least so long, so the counts must fall."
            raise InputError(f"there are more long {kind} than short ones.", remedy, where=places[rising[0]])
    return Bands(np.array([*(shortest for (shortest, _), _ in own), own[-1][0][1]]), counts)


def write_table(
    table: PersistenceTable, path: Path, comments: Iterable[str], inputs: Iterable[str] = ()
) -> None:
    if path.suffix.lower() != ".csv":
        raise InputError("a persistence table is written as CSV.", "End the name in .csv.", where=str(path))
    lines = [f"# {comment}".rstrip() for comment in comments]
    lines.append("# Counts are for one such period. A band holds its lower edge and not its upper one.")
    if table.step:
        lines.append(f"# step: {format_duration(table.step)}")
    headings = ["period", "hs", "exceedance", "mean_storm_hours", "mean_calm_hours"]
    for kind, bands in next(iter(table.periods.values())).bands.items():
        for shortest, longest in pairwise(bands.edges):
            headings.append(f"{kind} {shortest:.10g}{'h+' if math.isinf(longest) else f'-{longest:.10g}h'}")
    lines.append(",".join(headings))
    for label, rows in table.periods.items():
        figures = np.column_stack([rows.exceedance, rows.storm_hours, rows.calm_hours])
        counts = np.column_stack([bands.counts for bands in rows.bands.values()])
        for level, means, numbers in zip(rows.levels, figures, counts, strict=True):
            cells = ["" if math.isnan(mean) else f"{mean:.6g}" for mean in means]
            lines.append(",".join([label, f"{level:.10g}", *cells, *(f"{count:.5g}" for count in numbers)]))
    with replacing(path, inputs) as draft:
        draft.write_text("\n".join(lines) + "\n", "utf-8", "replace", "\n")

"""A campaign's schedule as the rows of a plan, for the Gantt chart and for a planning program.

Every task of a repeated block spans nearly the whole block, so the block's passes take the place of its tasks.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import groupby, takewhile
from typing import Any

import numpy as np
import pandas as pd

from metops.core.types import Floats
from metops.reports.campaign.times import PERCENTILES, CampaignResult
from metops.reports.figures import short

P50, P90 = PERCENTILES.index("p50"), PERCENTILES.index("p90")


@dataclass
class Row:
    name: str
    type: str  # as in a result's `schedule`, or else "pass", or "several" for neighbours that share a row
    level: int
    begin: Floats  # hours, at each of the percentiles
    end: Floats
    critical: float = np.nan
    members: list["Row"] = field(default_factory=list)


def outline(result: CampaignResult, most_passes: int | None = None) -> list[Row]:
    """A block with more than `most_passes` has several of them in each row."""
    entries: list[dict[str, Any]] = result.schedule.to_dict("records")
    passes = {name: own[PERCENTILES].to_numpy() for name, own in result.progress.groupby("name")}
    rows, index = [], 0
    while index < len(entries):
        entry, index = entries[index], index + 1
        rows.append(row := _row(entry))
        if row.type == "block" and entry["repeats"] > 1:
            inner = _held_by(row, entries[index:])
            index += len(inner)
            row.name = f"{_name_of_block(entry, inner)} × {entry['repeats']:,}"
            blocks = [each for each in (entry, *inner) if each["progress"] in passes]
            if counted := max(
                blocks, key=lambda each: each["repeats"], default=None
            ):  # piles rather than trips
                rows += _passes(row, counted["name"], passes[counted["progress"]], most_passes)
            rows += [
                replace(_row(each), level=row.level + 1) for each in inner if each["type"] == "milestone"
            ]
    if getattr(result.study, "ends_with", None):
        for row in (row for row in rows if row.type not in ("milestone", "pass")):
            _stop_at(row, result.elapsed_hours[PERCENTILES].to_numpy())
    return rows


def _stop_at(row: Row, finish: Floats) -> None:
    """Work that the project's end cuts short has no end of its own."""
    has_begun = row.begin <= finish
    if (has_begun & np.isnan(row.end)).any():
        row.name += " (until the end)"
    row.end = np.where(has_begun, np.fmin(row.end, finish), row.end)


def _held_by(block: Row, later: list[dict[str, Any]]) -> list[dict[str, Any]]:
    return list(takewhile(lambda entry: entry["level"] > block.level, later))


def _row(entry: dict[str, Any]) -> Row:
    begin, end = (
        np.array([entry[f"{side}_hours.{name}"] for name in PERCENTILES], float) for side in ("begin", "end")
    )
    return Row(entry["name"], entry["type"], entry["level"], begin, end, entry.get("critical", np.nan))


def _name_of_block(block: dict[str, Any], inner: list[dict[str, Any]]) -> str:
    """One without a name goes by its first task."""
    first, *others = (each["name"] for each in inner if each["type"] == "task")
    if pd.notna(block["progress"]):
        return block["name"]
    return f"{first} and {len(others):,} more" if others else first


def _passes(block: Row, name: str, ends: Floats, most: int | None) -> Iterator[Row]:
    """Each runs from the end of the one before, so it includes its waiting."""
    size = -(-len(ends) // (most or len(ends)))
    begin = block.begin
    for first in range(0, len(ends), size):
        last = min(first + size, len(ends))
        numbers = f"{first + 1}–{last}" if last > first + 1 else f"{last}"
        yield Row(f"{name} {numbers}", "pass", block.level + 1, begin, ends[last - 1])
        begin = ends[last - 1]
    if (block.end > begin).any():  # the passes are those of a block within it
        yield Row("The rest of the block", "pass", block.level + 1, begin, block.end)


def shortened(rows: list[Row], most: int) -> list[Row]:
    """The upper levels as they are, the next with neighbours sharing rows, and nothing below that."""
    levels = pd.Series([row.level for row in rows]).value_counts().sort_index()
    rows_above = levels.cumsum() - levels
    level = rows_above.index[rows_above <= most // 2][-1]
    kept = [row for row in rows if row.level <= level]
    runs = [list(run) for _, run in groupby(kept, lambda row: row.level == level)]
    size = 1
    while sum(-(-len(run) // size) if run[0].level == level else len(run) for run in runs) > most:
        size += 1
    pooled = []
    for run in runs:
        step = size if run[0].level == level else 1
        pooled += [_as_one(run[first : first + step]) for first in range(0, len(run), step)]
    return pooled


def _as_one(rows: list[Row]) -> Row:
    if len(rows) == 1:
        return rows[0]
    name = f"{short(rows[0].name, 18)} to {short(rows[-1].name, 18)}"
    begin, end = np.min([row.begin for row in rows], axis=0), np.max([row.end for row in rows], axis=0)
    return Row(name, "several", rows[0].level, begin, end, members=rows)

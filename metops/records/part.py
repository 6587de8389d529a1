"""What a format's reader hands back: one site's values, named and converted but not yet on a regular axis."""

from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from metops.core.text import listed
from metops.records.record import Reading
from metops.records.synthetic import warnings_for


@dataclass
class RecordPart:
    source: str  # the file, or the member of an archive, as messages name it
    times: NDArray[np.datetime64]  # UTC, in any order, repeats allowed
    values: dict[str, NDArray[np.float64]]  # NaN where unknown
    units: dict[str, str] = field(default_factory=dict)
    position: tuple[float, float] | None = None
    notes: list[str] = field(default_factory=list)  # every choice made, for `metops inspect`
    warnings: list[str] = field(default_factory=list)
    station: str = ""  # the site's name, if the file gives one
    synthetic: str = ""  # the file's statement that it is


def reading_of(parts: list[RecordPart]) -> Reading:
    reading = Reading(notes=_gathered(parts, "notes"), warnings=_gathered(parts, "warnings"))
    mark_synthetic(reading, parts)
    return reading


def mark_synthetic(reading: Reading, parts: list[RecordPart]) -> None:
    if statement := next((part.synthetic for part in parts if part.synthetic), ""):
        reading.synthetic = statement
        reading.notes.append(statement)
        reading.warnings += warnings_for(statement)


def _gathered(parts: list[RecordPart], kind: str) -> list[str]:
    """What holds for every file is said once; the rest names its files."""
    sources = defaultdict(list)
    for part in parts:
        for text in getattr(part, kind):
            sources[text].append(Path(part.source).name)
    said = []
    for text, names in sources.items():
        few = listed(names) if len(names) <= 3 else f"{names[0]} and {len(names) - 1} more files"
        said.append(text if len(names) >= len(parts) else f"{few}: {text}")
    return said

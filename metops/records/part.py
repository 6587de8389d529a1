"""What a format's reader hands back: one site's values, named and converted but not yet on a regular axis."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from metops.records.options import ReadOptions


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


@dataclass(frozen=True)
class Format:
    """One kind of file. `read` gets all the files of its kind at once, so that it can treat them alike."""

    name: str
    recognises: Callable[[Path, bytes], bool]  # given the file's first bytes
    read: Callable[[list[Path], ReadOptions], list[RecordPart]]

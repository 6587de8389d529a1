"""What a format's reader hands back: one site's values, named and converted but not yet on a regular axis."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray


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

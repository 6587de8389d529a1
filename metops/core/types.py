"""The names of arrays, and of a place in the input, that every package uses."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ticks = NDArray[np.int64]  # times or durations in milliseconds, or whole numbers of the same width
Mask = NDArray[np.bool_]
Records = NDArray[Any]  # a structured array

Key = tuple[str | int, ...]  # the path to a value of a study, such as ("tasks", 0, "duration")
LatLon = tuple[float, float]  # degrees north and east

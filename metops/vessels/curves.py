"""A variable given directly as a curve against Hs."""

import zlib
from typing import Annotated, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from metops.core.errors import KeyedError
from metops.core.model import Model, Number
from metops.core.types import Floats
from metops.vessels.sea import Cov

Size = Annotated[Number, Field(ge=0, le=1e12)]


def _as_mapping(value: object) -> object:
    is_pairs = isinstance(value, list | tuple) and all(
        isinstance(pair, list | tuple) and len(pair) == 2 and isinstance(pair[0], int | float)
        for pair in value
    )
    return dict(value) if is_pairs and len(dict(value)) == len(value) else value  # type: ignore[call-overload, arg-type]


Points = Annotated[dict[Size, Size], BeforeValidator(_as_mapping)]


class HsCurve(Model):
    """Either `points`, from Hs to the value, or `factor` × Hs to the `exponent`."""

    points: Points | None = None
    factor: Size | None = None
    exponent: Annotated[Number, Field(gt=0, le=5)] = 1
    unit: str = ""
    cov: Cov = 0

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        if (self.points is None) == (self.factor is None) or (self.points is not None and self.exponent != 1):
            raise KeyedError(
                "a curve needs either 'points', or a 'factor' and its 'exponent'.",
                "Write {points: {0: 0, 2: 0.8, 6: 3.5}} or {factor: 6.4, exponent: 0.5}.",
            )
        if self.points is not None and len(self.points) < 2:
            raise KeyedError("a curve needs two or more points.", "Write {0: 0, 6: 3.5}.", key=("points",))
        return self

    def mean(self, hs: Floats) -> Floats:
        """Linear between points. Below the first its value holds; above the last, a rising curve goes on rising."""
        if self.points is None:
            return np.maximum(hs, 0) ** self.exponent * (self.factor or 0)
        heights, values = np.array(sorted(self.points.items())).T
        slope = max((values[-1] - values[-2]) / max(heights[-1] - heights[-2], 1e-9), 0)
        return np.interp(hs, heights, values) + slope * np.maximum(hs - heights[-1], 0)

    @property
    def reach(self) -> float:
        """The highest Hs that the user's points cover."""
        return max(self.points) if self.points else np.inf

    def __str__(self) -> str:
        if self.points is None:
            return f"{self.factor:g} × Hs{f'^{self.exponent:g}' * (self.exponent != 1)} {self.unit}".strip()
        points = ", ".join(f"{value:g} at {hs:g} m" for hs, value in sorted(self.points.items()))
        return f"a curve against Hs ({points}){f' in {self.unit}' * bool(self.unit)}"


def scattered(values: Floats, cov: float, seed: int, name: str) -> Floats:
    """Each value times 1 + cov × Z, and not below zero.

    The draws depend on the quantity's name alone, so that vessels and headings are compared on the same ones.
    """
    if not cov:
        return values
    normal = np.random.default_rng([seed, zlib.crc32(name.encode())]).standard_normal(values.size)
    return values * np.maximum(1 + cov * normal, 0)

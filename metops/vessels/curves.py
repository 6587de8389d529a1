"""A variable given directly as a curve against Hs."""

import zlib
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from metops.core.errors import KeyedError
from metops.core.fields import Parsed, described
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


GivenPoints = Mapping[Any, float] | Sequence[Sequence[float]]
Points = Annotated[dict[Size, Size], BeforeValidator(_as_mapping)]


class HsCurve(Model):
    """A variable as a curve against Hs: straight lines through `points`, or `factor` × Hs to the `exponent`.

    Examples
    --------
    >>> import metops
    >>> print(metops.HsCurve(factor=6.4, exponent=0.5, unit="m/s"))
    6.4 × Hs^0.5 m/s
    """

    points: Parsed[GivenPoints | None, Points | None] = described(
        "Two or more values, by Hs in metres. Below the first point its value holds, and above the last a "
        "rising curve goes on rising [the curve's unit].",
        default=None,
    )
    factor: Size | None = described(
        "The value at an Hs of 1 m, in place of points [the curve's unit].", default=None
    )
    exponent: Annotated[Number, Field(gt=0, le=5)] = described(
        "The power of Hs that the factor multiplies [-].", default=1
    )
    unit: str = described("The unit of the values, such as m/s or deg.", default="")
    cov: Cov = described(
        "The random scatter of each sample, as a standard deviation over the curve's value [-].", default=0
    )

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
            power = "" if self.exponent == 1 else f"^{self.exponent:g}"
            return f"{self.factor:g} × Hs{power} {self.unit}".strip()
        points = ", ".join(f"{value:g} at {hs:g} m" for hs, value in sorted(self.points.items()))
        return f"a curve against Hs ({points})" + (f" in {self.unit}" if self.unit else "")


def scattered(values: Floats, cov: float, seed: int, name: str) -> Floats:
    """Each value times 1 + cov × Z, and not below zero.

    The draws depend on the quantity's name alone, so that vessels and headings are compared on the same ones.
    """
    if not cov:
        return values
    normal = np.random.default_rng([seed, zlib.crc32(name.encode())]).standard_normal(values.size)
    return values * np.maximum(1 + cov * normal, 0)

"""Stored numbers become physical values, with NaN for those that the file declares missing."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from metops.records.gridded.stored import Stored

# What the NetCDF library leaves wherever nothing was written.
_DEFAULT_FILL = {"i2": -32767, "i4": -2147483647, "i8": -9223372036854775806, "u2": 65535, "u4": 4294967295}
_DEFAULT_FILL_OF_FLOATS = 9.969209968386869e36
_Bounds = tuple[float, float]
_UNBOUNDED = (-np.inf, np.inf)
_LARGEST_PHYSICAL_BOUND = 360


@dataclass(frozen=True)
class Packing:
    scale: float = 1.0
    offset: float = 0.0
    missing: tuple[np.generic, ...] = ()
    stored_range: _Bounds = _UNBOUNDED
    physical_range: _Bounds = _UNBOUNDED
    unsigned: bool = False

    @classmethod
    def of(cls, array: Stored) -> "Packing":
        scale, offset = _decimal(array, "scale_factor", 1.0), _decimal(array, "add_offset", 0.0)
        unsigned = array.text("_Unsigned").lower() == "true" and array.dtype.kind == "i"
        return cls(scale, offset, _missing(array), *_valid_ranges(array, scale, unsigned), unsigned)

    @property
    def changes_nothing(self) -> bool:
        return self == Packing()

    def decode(self, stored: NDArray) -> NDArray[np.float64]:
        numbers = stored.view(stored.dtype.str.replace("i", "u")) if self.unsigned else stored
        values = numbers.astype(np.float64)
        if self.scale != 1:
            values *= self.scale
        if self.offset:
            values += self.offset
        for code in self.missing:
            np.copyto(values, np.nan, where=stored == code)
        for compared, (lowest, highest) in ((numbers, self.stored_range), (values, self.physical_range)):
            if (lowest, highest) != _UNBOUNDED:
                np.copyto(values, np.nan, where=(compared < lowest) | (compared > highest))
        return values


def decoded(array: Stored) -> NDArray[np.float64]:
    return Packing.of(array).decode(array.load())


def numbers_in(array: Stored, attribute: str) -> NDArray:
    """A numeric attribute, also where it was written as text. Empty if there is none."""
    found = np.atleast_1d(array.attrs.get(attribute, []))
    if found.dtype.kind in "iuf":
        return found
    try:
        return np.array(" ".join(map(str, found)).replace(",", " ").split(), float)
    except ValueError:
        return np.array([])


def _decimal(array: Stored, attribute: str, default: float) -> float:
    # Through text, so that a single-precision 0.01 is the 0.01 that was meant.
    found = numbers_in(array, attribute)
    return float(str(found[0])) if found.size else default


def _missing(array: Stored) -> tuple[np.generic, ...]:
    dtype = array.dtype
    codes = [*numbers_in(array, "_FillValue"), *numbers_in(array, "missing_value")]
    if "_FillValue" not in array.attrs:
        default = _DEFAULT_FILL_OF_FLOATS if dtype.kind == "f" else _DEFAULT_FILL.get(dtype.str[1:], np.nan)
        codes.append(default)
    extent = np.finfo(dtype) if dtype.kind == "f" else np.iinfo(dtype if dtype.kind in "iu" else np.int8)
    lowest, highest = float(extent.min), float(extent.max)
    return tuple({dtype.type(code) for code in codes if lowest <= float(code) <= highest})


def _valid_ranges(array: Stored, scale: float, unsigned: bool) -> tuple[_Bounds, _Bounds]:
    """The declared range of the stored numbers and of the physical values; its type tells which it is."""
    ends = numbers_in(array, "valid_min"), numbers_in(array, "valid_max")
    if (both := numbers_in(array, "valid_range")).size == 2:
        ends = both[:1], both[1:2]
    kinds = {end.dtype.kind == "f" for end in ends if end.size}
    lowest = float(ends[0][0]) if ends[0].size else -np.inf
    highest = float(ends[1][0]) if ends[1].size else np.inf
    if len(kinds) != 1 or unsigned or not lowest < highest:
        return _UNBOUNDED, _UNBOUNDED
    # Some producers give whole metres or degrees as the bounds of finely packed values.
    if kinds == {True} or (scale < 1 and array.dtype.itemsize > 1 and highest <= _LARGEST_PHYSICAL_BOUND):
        return _UNBOUNDED, (lowest - 1e-6 * abs(lowest), highest + 1e-6 * abs(highest))
    # Whole-number bounds on floats are left over from before the values were unpacked.
    return (_UNBOUNDED if array.dtype.kind == "f" else (lowest, highest)), _UNBOUNDED

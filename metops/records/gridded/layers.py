"""Dimensions that are neither time nor place: ERA5's `expver`, depths and heights."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from metops.core.types import Floats
from metops.core.units import find_unit
from metops.records.gridded.packing import Packing, decoded
from metops.records.gridded.slicing import Axes
from metops.records.gridded.stored import Stored

_DOWN, _UP = ("depth", "deph"), ("height", "altitude")


@dataclass(frozen=True)
class Choice:
    """The layers that make one field, best first."""

    layers: tuple[dict[str, int], ...] = ({},)
    height: float | None = None
    suffix: str = ""
    note: str = ""


def upward_sign(array: Stored) -> int:
    """1 for a height in metres, -1 for a depth in metres, 0 for anything else."""
    name, standard_name = array.name.lower(), array.text("standard_name")
    if array.dtype.kind not in "iuf" or find_unit(array.text("units")) != find_unit("m"):
        return 0
    if name in _DOWN or array.text("positive") == "down":
        return -1
    is_height = name.rstrip("0123456789") in (*_UP, "heightaboveground") or standard_name == "height"
    return 1 if is_height or array.text("positive") == "up" else 0


def choose_layers(array: Stored, axes: Axes, arrays: Mapping[str, Stored], gridded: bool) -> list[Choice]:
    """The fields that an array makes; none if it has a dimension that cannot be chosen from."""
    known = (*axes.time, axes.row, axes.column)
    extra = [dim for dim, size in zip(array.dims, array.shape, strict=True) if size > 1 and dim not in known]
    if not extra:
        return [Choice(height=_own_height(array, arrays))]
    if len(extra) > 1:
        return []
    (dim,) = extra
    count = array.sizes[dim]
    if dim == "expver":
        order = np.argsort(arrays[dim].load().astype(float)) if dim in arrays else np.arange(count)
        note = "Final ERA5 values (expver 1) are used, and preliminary ones (expver 5) only where there are none."
        return [Choice(tuple({dim: int(layer)} for layer in order), note=note)]
    vertical = next((other for other in arrays.values() if dim in other.dims and upward_sign(other)), None)
    if vertical is None and dim.lower() in _DOWN:
        return [_nearest_surface(array, axes, dim, np.full(count, np.nan), gridded)]
    if vertical is None:
        return []
    heights = upward_sign(vertical) * _levels(vertical, dim)
    if upward_sign(vertical) < 0:
        return [_nearest_surface(array, axes, dim, heights, gridded)]
    return [Choice(({dim: layer},), float(height), f"_{height:g}m") for layer, height in enumerate(heights)]


def _levels(vertical: Stored, dim: str) -> Floats:
    """One value for each level; in-situ files repeat them at every time."""
    values = np.moveaxis(decoded(vertical), vertical.dims.index(dim), 0)
    known = [level[np.isfinite(level)] for level in values.reshape(len(values), -1)]
    return np.array([np.median(level) if level.size else np.nan for level in known])


def _own_height(array: Stored, arrays: Mapping[str, Stored]) -> float | None:
    """A CF file gives the height of a wind as a coordinate with one value."""
    for name in (*array.dims, *array.text("coordinates").split()):
        if name in arrays and upward_sign(arrays[name]) > 0 and np.prod(arrays[name].shape) == 1:
            height = decoded(arrays[name]).item()
            return height if height > 0 else None
    return None


def _nearest_surface(array: Stored, axes: Axes, dim: str, heights: Floats, gridded: bool) -> Choice:
    """In-situ files put each sensor at a level of its own and leave the other levels empty."""
    order = [int(layer) for layer in np.argsort(np.abs(heights), kind="stable")]
    if not gridded:
        whole, packing = (slice(None), slice(None)), Packing.of(array)
        stored = {layer: axes.take(array, slice(None), whole, {dim: layer}) for layer in order}
        order = [layer for layer in order if not np.isnan(packing.decode(stored[layer])).all()] or order
    # Waves are of the surface, at whichever level they were filed.
    used = order if "wave" in array.text("standard_name") and not gridded else order[:1]
    height = float(heights[used[0]])
    side = "above" if height > 0 else "below"
    level = f" ({abs(height):g} m {side} the surface)" if abs(height) > 0 else ""
    note = f"{array.name} is taken at {dim} index {', '.join(map(str, used))}{level}."
    return Choice(tuple({dim: layer} for layer in used), height if height > 0 else None, note=note)

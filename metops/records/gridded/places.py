"""Where a file's values are: a grid, scattered stations or one site."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from metops.core.errors import InputError
from metops.core.text import format_position
from metops.core.types import Floats
from metops.records.area import Area
from metops.records.routes import unit_vectors
from metops.records.sites import distance_km

REACH_IN_CELLS = 3
ASSUMED_CELL = 0.5  # degrees, where the points give no spacing; that of ERA5's waves
SAME_POINT_KM = 0.05  # single-precision coordinates differ by metres


Indices = NDArray[np.intp]


def eastward(longitude: ArrayLike) -> Floats:
    """A longitude, or a difference of two, between -180 and 180."""
    return (np.asarray(longitude) + 180) % 360 - 180


@dataclass(frozen=True, eq=False)
class Places:
    """Points in rows and columns, numbered row by row. Scattered points make one row."""

    latitude: Floats  # NaN if the file does not say
    longitude: Floats
    layout: Literal["regular", "curvilinear", "scattered"]

    @classmethod
    def grid(cls, latitude: Floats, longitude: Floats) -> "Places":
        """From two-dimensional coordinates, or a column of latitudes and a row of longitudes."""
        regular = (latitude == latitude[:, :1]).all() and (longitude == longitude[:1]).all()
        if regular:
            shape = np.broadcast_shapes(latitude.shape, longitude.shape)
            axes = latitude[:, :1].copy(), longitude[:1].copy()
            return cls(np.broadcast_to(axes[0], shape), np.broadcast_to(axes[1], shape), "regular")
        latitude, longitude = np.broadcast_arrays(latitude, longitude)
        return cls(latitude, longitude, "curvilinear")

    @classmethod
    def scattered(cls, latitude: ArrayLike, longitude: ArrayLike) -> "Places":
        return cls(np.reshape(latitude, (1, -1)), np.reshape(longitude, (1, -1)), "scattered")

    @property
    def shape(self) -> tuple[int, int]:
        return self.latitude.shape[0], self.latitude.shape[1]

    @property
    def size(self) -> int:
        return self.latitude.size

    @property
    def located(self) -> bool:
        return bool(np.isfinite(self.latitude).any())

    def position(self, point: int) -> tuple[float, float]:
        """Rounded to a metre or so, which is all that single precision holds."""
        north, east = self.latitude.flat[point], eastward(self.longitude.flat[point])
        return round(float(north), 5), round(float(east), 5)

    def same_as(self, other: "Places") -> bool:
        if (self.shape, self.layout) != (other.shape, other.layout):
            return False
        column, row = (np.s_[:, 0], np.s_[0]) if self.layout == "regular" else (np.s_[:], np.s_[:])
        pairs = (self.latitude[column], other.latitude[column]), (self.longitude[row], other.longitude[row])
        return all(np.allclose(ours, theirs, rtol=0, atol=1e-4, equal_nan=True) for ours, theirs in pairs)

    def describe(self) -> str:
        first, last = (format_position(*self.position(point)) for point in (0, self.size - 1))
        if self.size == 1:
            return f"one point, {first}"
        if self.layout != "scattered":
            return f"a grid of {self.shape[0]} × {self.shape[1]} points from {first} to {last}"
        some = ", ".join(format_position(*self.position(point)) for point in range(min(self.size, 5)))
        return f"{self.size:,} points ({some}{', ...' if self.size > 5 else ''})"

    def within(self, area: Area) -> "Places":
        """Those on or inside its edges."""
        slack = 1e-4  # of single-precision coordinates
        east_of_edge = (self.longitude - area.west + slack) % 360
        inside = (self.latitude >= area.south - slack) & (self.latitude <= area.north + slack)
        inside &= east_of_edge <= area.east - area.west + 2 * slack
        if (count := np.count_nonzero(inside)) < 2:
            raise InputError(
                f"the area holds {'only one' if count else 'none'} of the points; the files have {self.describe()}.",
                "Give north, west, south and east, south and west negative. For one site, use 'metops windows --at'.",
                where="area",
            )
        if self.layout == "scattered":
            return Places.scattered(self.latitude[inside], self.longitude[inside])
        if self.layout == "curvilinear":
            raise InputError(
                "an area cannot be cut from a curvilinear grid.",
                "Cut the rows and columns in Python: metops.map_windows(dataset.isel(y=..., x=...), ...).",
                where="area",
            )
        columns = np.flatnonzero(inside.any(axis=0))
        longitude = self.longitude[0, columns[np.argsort(east_of_edge[0, columns])]]
        if (np.diff(longitude) < 0).any():  # the area spans the grid's seam
            longitude = longitude - 360 * np.floor((longitude - area.west + slack) / 360)
        return Places.grid(self.latitude[inside.any(axis=1), :1], longitude[None])

    def distances_km(self, position: tuple[float, float]) -> Floats:
        """To every point; infinite to those without coordinates."""
        return np.nan_to_num(distance_km(self.latitude, self.longitude, position).ravel(), nan=np.inf)

    def nearest(self, latitude: Floats, longitude: Floats) -> Indices:
        """The point closest to each position. On a regular grid, a tie goes to the south and the west."""
        if self.layout == "regular":
            rows = _nearest_on_axis(self.latitude[:, 0], latitude)
            return rows * self.shape[1] + _nearest_on_axis(self.longitude[0], longitude)
        if self.size == 1:
            return np.zeros(latitude.shape, np.intp)
        from scipy.spatial import KDTree

        own = _on_sphere(self.latitude.ravel(), self.longitude.ravel(), unknown=10)
        return KDTree(own).query(_on_sphere(latitude, longitude, unknown=0))[1]

    def cells_away(self, points: Indices, latitude: Floats | float, longitude: Floats | float) -> Floats:
        """How many rows or columns, whichever is more, lie between each point and its position."""
        at = np.unravel_index(points, self.shape)
        offset = (latitude - self.latitude[at]) + 1j * eastward(longitude - self.longitude[at])
        down, along = self.spacing(points)
        area = (down.conjugate() * along).imag
        with np.errstate(divide="ignore", invalid="ignore"):
            rows, columns = (offset.conjugate() * along).imag / area, (down.conjugate() * offset).imag / area
        cells = np.nan_to_num(np.maximum(np.abs(rows), np.abs(columns)), nan=np.inf, posinf=np.inf)
        return np.where(np.abs(offset) < 1e-4, 0, cells.round(3))

    def spacing(self, points: Indices) -> tuple[NDArray[np.complex128], NDArray[np.complex128]]:
        """The steps from row to row and from column to column, in degrees north + 1j × degrees east."""
        rows, columns = np.unravel_index(points, self.shape)
        if self.layout == "scattered" or self.size == 1:
            return np.full(rows.shape, ASSUMED_CELL + 0j), np.full(rows.shape, ASSUMED_CELL * 1j)

        def towards(down: int, along: int) -> NDArray[np.complex128]:
            next_to = (rows + down).clip(0, self.shape[0] - 1), (columns + along).clip(0, self.shape[1] - 1)
            east = eastward(self.longitude[next_to] - self.longitude[rows, columns])
            return self.latitude[next_to] - self.latitude[rows, columns] + 1j * east

        def step(down: int, along: int) -> NDArray[np.complex128]:
            ahead, behind = towards(down, along), -towards(-down, -along)
            ahead, behind = np.where(ahead == 0, behind, ahead), np.where(behind == 0, ahead, behind)
            shorter = np.where(np.abs(ahead) < np.abs(behind), ahead, behind)
            # An area cut from a 0 to 360 grid across Greenwich has a jump in the middle of its axis.
            return np.where(np.abs(ahead - behind) > np.abs(shorter), shorter, (ahead + behind) / 2)

        if self.shape[0] == 1:
            return step(0, 1) * 1j, step(0, 1)
        if self.shape[1] == 1:
            return step(1, 0), step(1, 0) * 1j
        return step(1, 0), step(0, 1)

    def areas(self) -> Floats:
        """Each point's share of the surface, to a common factor. Scattered points count alike."""
        if self.layout == "scattered":
            return np.ones(self.shape)
        down, along = self.spacing(np.arange(self.size))
        squared_degrees = np.abs((down.conjugate() * along).imag).reshape(self.shape)
        return np.nan_to_num(squared_degrees * np.cos(np.radians(self.latitude)))


def _nearest_on_axis(axis: Floats, wanted: Floats) -> Indices:
    distinct, spread = np.unique(wanted, return_inverse=True)
    # The nudge settles ties the same way whatever the order and precision of the axis.
    return np.abs(eastward(axis - (distinct[:, None] - 1e-4))).argmin(axis=1)[spread]


def _on_sphere(latitude: Floats, longitude: Floats, unknown: float) -> Floats:
    return np.nan_to_num(unit_vectors(latitude, longitude), nan=unknown)

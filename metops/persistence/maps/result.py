"""What a map is: a CF dataset, its means over the area, and where it came from."""

import json
import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from metops.core.clock import HOUR, format_duration, ticks
from metops.core.errors import InputError
from metops.core.fields import ListOf, OrText, Parsed, described
from metops.core.files import replacing
from metops.core.model import PositiveDuration
from metops.core.periods import ratio
from metops.core.result import Result
from metops.core.text import listed
from metops.core.version import __version__
from metops.persistence.maps.measures import MEASURES, WAITING_MEASURES, Measured
from metops.records.area import AreaText
from metops.records.gridded.places import Places
from metops.weather.limit_syntax import LimitText
from metops.weather.settings import ClockSettings

BY_MONTH = "_by_month"


class MapQuestion(ClockSettings):
    """The arguments of `map_windows`, as its result keeps them.

    Examples
    --------
    >>> import metops
    >>> print(metops.MapQuestion(limits="hs <= 2", duration="12h"))
    12h of hs <= 2
    """

    limits: ListOf[LimitText] = described("The limits that must all hold, such as hs <= 2.", min_length=1)
    duration: OrText[PositiveDuration] = described("The least length of a window [duration].")
    waiting: bool = described("Whether to compute waiting times too.", default=True)
    area: Parsed[Sequence[float] | str | None, AreaText | None] = described(
        "Only the cells in this area are mapped: north, west, south and east [deg].", default=None
    )

    def __str__(self) -> str:
        return f"{format_duration(ticks(self.duration))} of {listed(self.limits)}"


@dataclass(kw_only=True, eq=False, repr=False)
class MapResult(Result):
    """Weather windows for each sea cell of a grid, from `map_windows`.

    Attributes
    ----------
    dataset : xarray.Dataset
        Each measure, with its `units`, for the whole year and, as `NAME_by_month`, for each month. Land is NaN.
    area_mean : pandas.Series
        Each measure's mean over the cells that have it, weighted by their area.
    by_month : pandas.DataFrame
        The same means, for each month.
    non_feasibility_days : float
        The longest closure of a year, as a mean over the whole years and the area [d].
    sea_cells : int
        How many cells are neither land nor always ice.
    record : dict
        The grid's extent in time and space, and how it was read.
    question : MapQuestion
        What was asked.

    Examples
    --------
    >>> import metops, pandas as pd, xarray as xr
    >>> times = pd.date_range("2020-01-01", periods=4, freq="h")
    >>> axes = {"time": times, "latitude": [58.0], "longitude": [1.0, 2.0]}
    >>> hs = xr.DataArray([[[1.0, 1.0]], [[1.0, 3.0]], [[1.0, 3.0]], [[3.0, 3.0]]], axes, name="hs")
    >>> result = metops.map_windows(hs, "hs <= 2", "2h")
    >>> result.sea_cells, float(result.area_mean["workable_fraction"])
    (2, 0.5)
    """

    kind = "map"

    question: MapQuestion
    dataset: xr.Dataset
    record: dict[str, Any]

    @property
    def sea_cells(self) -> int:
        return int(self.dataset["known_fraction"].count())

    @cached_property
    def area_mean(self) -> pd.Series:
        """Each measure's mean over the cells that have it, weighted by their area."""
        return pd.Series({name: float(self._mean(name)) for name in self._measures})

    @cached_property
    def by_month(self) -> pd.DataFrame:
        """The same means, for each month."""
        columns = {name: self._mean(name + BY_MONTH) for name in self._measures}
        return pd.DataFrame(columns, pd.RangeIndex(1, 13, name="month"))

    @property
    def non_feasibility_days(self) -> float:
        """The longest closure of a year, as a mean over the years and the area."""
        return float(self._mean("longest_closure_hours") / 24)

    @property
    def _measures(self) -> list[str]:
        return [name for name in (*MEASURES, *WAITING_MEASURES) if name in self.dataset]

    def _mean(self, name: str) -> np.ndarray:
        weights = self.dataset.variables["area_weight"].values.ravel()
        values = self.dataset.variables[name].values
        values = values.reshape(*values.shape[: name.endswith(BY_MONTH)], weights.size)
        return ratio(np.nan_to_num(values) @ weights, ~np.isnan(values) @ weights)

    def headline(self) -> dict[str, float]:
        names = "workable_fraction", "accessible_fraction"
        shares = {f"area_mean.{name}": self.area_mean[name] for name in names}
        return shares | {"non_feasibility_days": self.non_feasibility_days}

    @property
    def covers_every_month(self) -> bool:
        return bool(self.by_month["known_fraction"].notna().all())

    def _findings(self) -> dict[str, Any]:
        return {
            "limits": [str(limit) for limit in self.question.limits],
            "duration_hours": ticks(self.question.duration) / HOUR,
            "cells": self.dataset["area_weight"].size,
            "sea_cells": self.sea_cells,
            "non_feasibility_days": self.non_feasibility_days,
            "area_mean": self.area_mean.to_dict(),
            "by_month": self.by_month.to_dict("index"),
            "record": self.record,
        }

    def provenance(self) -> dict[str, Any]:
        """The attributes that let the dataset stand alone."""
        first, last = (f"{self.record[end].astype('datetime64[s]')}Z" for end in ("start", "end"))
        return {
            "Conventions": "CF-1.8",
            "title": f"Weather windows: {self.question}",
            "source": f"metops {__version__}",
            "metops_version": __version__,
            "limits": "; ".join(map(str, self.question.limits)),
            "duration_hours": ticks(self.question.duration) / HOUR,
            "non_feasibility_days": self.non_feasibility_days,
            "time_coverage_start": first,
            "time_coverage_end": last,
            "metops_inputs": json.dumps(self.inputs),
            "metops_conventions": json.dumps(self.conventions),
            "metops_notes": json.dumps(self.record["notes"]),
            "metops_warnings": json.dumps(self.warnings),
        }

    def to_netcdf(self, path: str | os.PathLike[str]) -> None:
        """Write the dataset whole or not at all, and never over one of its inputs."""
        encoding: dict[Any, Any] = {name: {"zlib": True, "complevel": 1} for name in self.dataset.data_vars}
        encoding |= {name: {"_FillValue": None} for name in self.dataset.indexes}
        with replacing(Path(path), [file["path"] for file in self.inputs]) as temporary:
            try:
                self.dataset.to_netcdf(temporary, engine="netcdf4", encoding=encoding)
            except RuntimeError as error:  # how the NetCDF library reports a full disk
                raise InputError(
                    f"cannot write here ({error}).", "Check the free space.", where=str(path)
                ) from None


def as_dataset(measured: Measured, places: Places) -> xr.Dataset:
    """`measured` holds rows (the year, then the months) by the grid's rows by its columns."""
    layouts = {"regular": ("latitude", "longitude"), "curvilinear": ("y", "x")}
    dims = layouts.get(places.layout, ("point",))
    shape = places.shape[-len(dims) :]
    if places.layout == "regular":
        north = xr.Variable("latitude", places.latitude[:, 0].copy())
        east = xr.Variable("longitude", places.longitude[0].copy())
    else:
        north = xr.Variable(dims, places.latitude.reshape(shape))
        east = xr.Variable(dims, places.longitude.reshape(shape))
    north.attrs = {"units": "degrees_north", "standard_name": "latitude"}
    east.attrs = {"units": "degrees_east", "standard_name": "longitude"}
    months = "month", np.arange(1, 13, dtype=np.int32), {"units": "1", "long_name": "month of the year"}

    variables: dict[str, Any] = {}
    for name, values in measured.items():
        unit, description = (MEASURES | WAITING_MEASURES)[name]
        variables[name] = dims, values[0].reshape(shape), {"units": unit, "long_name": description}
        by_month = {"units": unit, "long_name": f"{description}, by month"}
        variables[name + BY_MONTH] = ("month", *dims), values[1:].reshape(12, *shape), by_month
    areas = places.areas() * ~np.isnan(measured["known_fraction"][0])
    weight = {"units": "1", "long_name": "share of the mapped sea area"}
    variables["area_weight"] = dims, (areas / (areas.sum() or 1)).reshape(shape), weight
    return xr.Dataset(variables, {"latitude": north, "longitude": east, "month": months})

"""What a record is, and what it remembers about where it came from.

A record is an `xarray.Dataset` whose variables are float64 on one regular UTC `time` axis of at
least two samples, with NaN for unknown weather and a `units` attribute where the unit is known.
Scalar `latitude` and `longitude` coordinates give its position, if that is known.
"""

import json
from dataclasses import asdict, dataclass, field

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from metops.core.files import Fingerprint
from metops.core.types import Floats
from metops.records.axis import as_ticks

_ATTRIBUTE = "metops_reading"


@dataclass
class Reading:
    """The files behind a record, the choices made in reading them, and what was doubtful."""

    inputs: list[Fingerprint] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    synthetic: str = ""  # how it was generated, as `synthetic.statement` words it; empty for real weather
    scaled: dict[str, float] = field(default_factory=dict)  # the factors that a study has applied

    @classmethod
    def of(cls, record: xr.Dataset) -> "Reading":
        return cls(**json.loads(record.attrs.get(_ATTRIBUTE, "{}")))

    def attach(self, record: xr.Dataset) -> xr.Dataset:
        # Kept as text so that `record.to_netcdf` works.
        return record.assign_attrs({_ATTRIBUTE: json.dumps(asdict(self))})


def time_axis(record: xr.Dataset) -> tuple[int, int]:
    """The first sample's time, in ticks since 1970, and the step in ticks."""
    first, second = as_ticks(record["time"].values[:2])
    return int(first), int(second - first)


def position_of(record: xr.Dataset) -> tuple[float, float] | None:
    if "latitude" in record.coords and "longitude" in record.coords:
        return float(record.variables["latitude"]), float(record.variables["longitude"])
    return None


def dataset_of(
    times: NDArray[np.datetime64],
    values: dict[str, Floats],
    units: dict[str, str],
    position: tuple[float, float] | None,
    reading: Reading,
) -> xr.Dataset:
    # Without fastpath xarray imports dask and SciPy to look at each array, which takes longer than the reading.
    variables = {}
    for name, array in values.items():
        attributes = {"units": units[name]} if units.get(name) else {}
        variables[name] = xr.Variable("time", np.asarray(array, float), attributes, fastpath=True)
    place = {
        name: xr.Variable((), np.array(degrees, float), fastpath=True)
        for name, degrees in zip(("latitude", "longitude"), position or (), strict=False)
    }
    return reading.attach(xr.Dataset(variables, {"time": pd.DatetimeIndex(times, copy=False), **place}))

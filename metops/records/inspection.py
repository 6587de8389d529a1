"""What a record holds, and how it was read."""

from dataclasses import dataclass
from typing import Any, ClassVar, Unpack

import numpy as np
import pandas as pd
import xarray as xr

from metops.core.clock import HOUR
from metops.core.result import Result
from metops.core.types import Floats
from metops.records.gaps import stretches
from metops.records.options import ReadKeywords, ReadOptions, documents_options
from metops.records.plausibility import extremes
from metops.records.read import RecordLike, read_record
from metops.records.record import Reading, position_of, time_axis
from metops.records.vocabulary import is_direction

_GAPS_LISTED = 10


@dataclass(kw_only=True, eq=False, repr=False)
class InspectionResult(Result):
    """What a record holds, and how it was read. All figures are from before short gaps are filled.

    Attributes
    ----------
    record : xarray.Dataset
        As `read_record` gives it.
    variables : pandas.DataFrame
        A row for each variable: its `unit`, the number of `valid` samples, their `coverage` [share], `min`,
        `mean` and `max` in that unit, the number of `gaps`, and `longest_gap_hours` [h].
    gaps : pandas.DataFrame
        The gaps in `hs`, or else in the first variable, longest first: `start`, `end` and `hours` [h].
    notes : list of str
        Every choice that was made in reading it.
    step_hours : float
        The time step [h].

    Examples
    --------
    >>> import metops
    >>> metops.inspect_record(metops.example_record()).step_hours
    1.0
    """

    kind: ClassVar[str] = "inspection"

    record: xr.Dataset
    variables: pd.DataFrame
    gaps: pd.DataFrame
    notes: list[str]

    @property
    def step_hours(self) -> float:
        return time_axis(self.record)[1] / HOUR

    def _findings(self) -> dict[str, Any]:
        times, position = self.record["time"].values, position_of(self.record)
        longest = self.gaps.head(_GAPS_LISTED).to_records(index=False)
        return {
            "start": times[0],
            "end": times[-1],
            "step_hours": self.step_hours,
            "samples": times.size,
            "position": position and {"latitude": position[0], "longitude": position[1]},
            "variables": self.variables.to_dict("index"),
            "longest_gaps": [{name: gap[name] for name in self.gaps} for gap in longest],
            "notes": self.notes,
        }


@documents_options(ReadOptions, ReadKeywords)
def inspect_record(source: RecordLike, **options: Unpack[ReadKeywords]) -> InspectionResult:
    """Say what a record holds, where its gaps are, and how it was read.

    Parameters
    ----------
    source : path, list of paths, xarray or pandas object, or SynthesisResult
        Anything that `read_record` takes.
    **options
        What the data leave open: `at`, `columns`, `units`, `date_order`, `timezone`, `sheet`, `step`, `decimal`
        and `encoding`.

    Returns
    -------
    InspectionResult

    Examples
    --------
    >>> import metops
    >>> metops.inspect_record(metops.example_record()).variables["unit"].to_dict()
    {'hs': 'm', 'wind': 'm/s'}
    """
    record = read_record(source, **options)
    start, step = time_axis(record)
    gaps = {str(name): stretches(np.isnan(array.values)) for name, array in record.items()}
    rows = {
        name: _summary(name, record[name], (after - first) * step / HOUR)
        for name, (first, after) in gaps.items()
    }
    first, after = gaps["hs" if "hs" in gaps else next(iter(gaps))]
    order = np.argsort(first - after, kind="stable")
    begins, ends = ((start + edge[order] * step).astype("datetime64[ms]") for edge in (first, after))
    reading = Reading.of(record)
    return InspectionResult(
        record=record,
        variables=pd.DataFrame.from_dict(rows, orient="index"),
        gaps=pd.DataFrame({"start": begins, "end": ends, "hours": (after - first)[order] * step / HOUR}),
        notes=reading.notes,
        inputs=reading.inputs,
        warnings=reading.warnings,
        conventions={
            "times": "UTC. A sample holds from its time until the next step; the end is the last sample's time.",
            "gaps": "Absent rows, missing-value codes and samples flagged bad are unknown. None is filled here.",
            "directions": "Waves and wind come from, and currents go to. Their means are taken on the circle.",
        },
    )


def _summary(name: str, array: xr.DataArray, gap_hours: Floats) -> dict[str, Any]:
    known = array.values[~np.isnan(array.values)] if gap_hours.size else array.values
    if not known.size:
        mean = np.nan
    elif is_direction(name):
        angles = np.radians(known)
        mean = np.degrees(np.arctan2(np.sin(angles).sum(), np.cos(angles).sum())).round(9) % 360
    else:
        mean = known.mean()
    low, high = extremes(known)
    return {
        "unit": array.attrs.get("units", ""),
        "valid": known.size,
        "coverage": known.size / array.size,
        "min": low,
        "mean": mean,
        "max": high,
        "gaps": gap_hours.size,
        "longest_gap_hours": gap_hours.max(initial=0),
    }

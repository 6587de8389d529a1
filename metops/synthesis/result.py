"""A synthetic record, with how it was made and how it compares with its source."""

import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import xarray as xr

from metops.core.result import Result
from metops.records.write import write_record
from metops.synthesis.climate import Climate
from metops.synthesis.fidelity import Fidelity


@dataclass(kw_only=True, eq=False, repr=False)
class SynthesisResult(Result):
    """A synthetic record, with how it was made and how it compares with its source.

    Attributes
    ----------
    record : xarray.Dataset
        `hs` [m] and, from the analogue and uncorrelated methods, the source's other variables.
    method : str
        The generator that was used.
    years : int
        The length of the record [years].
    source : str
        What it was made from, in words.
    settings : dict
        The generator's settings as they were used, whether given or worked out.
    notes : list of str
        What was assumed, and what the method cannot do.
    comparison
        Tables with a `source` and a `synthetic` column, such as `hs` [m], `exceedance` [share] and `waiting`
        [h], and a `verdict` in words. Each is computed when it is first used.

    Examples
    --------
    >>> import metops
    >>> made = metops.synthesize(weibull=(0.5, 1.9, 1.5), years=2)
    >>> made.method
    'markov'
    >>> made.write("synthetic.nc")
    """

    kind = "synthesis"

    record: xr.Dataset
    method: str
    years: int
    source: str
    settings: dict[str, Any]
    notes: list[str]
    _source: Climate
    _levels: tuple[float, ...]

    @cached_property
    def comparison(self) -> Fidelity:
        return Fidelity(self._source, self.record, self._levels, persistent=self.method != "uncorrelated")

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the record as NetCDF (`.nc`) or CSV (`.csv`, `.csv.gz`), whole or not at all."""
        write_record(self.record, Path(path), [file["path"] for file in self.inputs])

    def headline(self) -> dict[str, float]:
        errors = self.comparison.waiting_error
        return {
            "comparison.hs.mean.synthetic": self.comparison.hs.loc["mean", "synthetic"],
            **{f"comparison.waiting_error.{name}": errors[name] for name in ("median", "worst")},
        }

    def _findings(self) -> dict[str, Any]:
        times = self.record["time"].values
        return {
            "method": self.method,
            "years": self.years,
            "source": self.source,
            "start": times[0],
            "end": times[-1],
            "step_hours": self._source.step_hours,
            "variables": list(self.record.data_vars),
            "settings": self.settings,
            "notes": self.notes,
            "comparison": self.comparison.to_dict(),
        }

"""Several records that take the same analogue blocks, so that a storm still reaches them all."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import numpy as np
import xarray as xr

from metops.core.errors import InputError
from metops.core.intervals import Intervals
from metops.core.types import Floats, Ticks
from metops.records.gaps import fill_short_gaps
from metops.records.lazy import lazy_variable
from metops.records.record import Reading, time_axis

# The generator carries every variable along, so this one comes out as the sample that each was copied from.
_SOURCE_SAMPLE = "source_sample"


def ready_to_lead(lead: xr.Dataset, others: Iterable[xr.Dataset], max_gap: int) -> xr.Dataset:
    """The record to generate from: unknown wherever another is, and with each sample numbered."""
    start, step = time_axis(lead)
    times = start + step * np.arange(lead.sizes["time"])
    usable = np.ones(times.size, bool)
    for other in others:
        known = _known(other, max_gap)
        usable &= known.contains(times) & (known.end_of(times) >= times + step)
    if not usable.any():
        raise InputError(
            "the sites have no time in common, so there are no blocks to draw.",
            "Give them records of the same years.",
        )
    masked = {name: data.copy(data=np.where(usable, data.values, np.nan)) for name, data in lead.items()}
    numbered = lead.assign({**masked, _SOURCE_SAMPLE: ("time", np.arange(times.size, dtype=float))})
    return numbered.isel(time=slice(usable.argmax(), times.size - usable[::-1].argmax()))


def _known(record: xr.Dataset, max_gap: int) -> Intervals:
    """By its Hs or else its first variable. Gaps in the others go into the synthetic record."""
    start, step = time_axis(record)
    values = record["hs" if "hs" in record else next(iter(record))].values
    return Intervals.from_mask(~np.isnan(fill_short_gaps(values, max_gap // step)[0]), start, step)


class Companions:
    """`made` was generated from `lead`, by way of `ready_to_lead`."""

    def __init__(self, lead: xr.Dataset, made: xr.Dataset) -> None:
        self.lead = made.drop_vars(_SOURCE_SAMPLE)
        self._start, self._step = time_axis(made)
        self._copied_from = time_axis(lead)[0] + made[_SOURCE_SAMPLE].values.astype(np.int64) * self._step
        self._samples: dict[tuple[int, int], tuple[Ticks, Ticks]] = {}

    def _times_and_samples(self, start: int, step: int) -> tuple[Ticks, Ticks]:
        """A record keeps its own step and phase."""
        if (start, step) not in self._samples:
            end = self._start + self._copied_from.size * self._step
            times = np.arange(self._start + (start - self._copied_from[0]) % step, end, step)
            sample, into_it = np.divmod(times - self._start, self._step)
            self._samples[start, step] = times, (self._copied_from[sample] + into_it - start) // step
        return self._samples[start, step]

    def following(self, record: xr.Dataset) -> xr.Dataset:
        times, samples = self._times_and_samples(*time_axis(record))
        variables = {
            name: lazy_variable(partial(_taken, data, samples), times.size, data.attrs.get("units"))
            for name, data in record.items()
        }
        place = {name: float(record[name]) for name in ("latitude", "longitude") if name in record.coords}
        made = xr.Dataset(variables, {"time": times.astype("datetime64[ms]"), **place})
        return replace(Reading.of(record), synthetic=Reading.of(self.lead).synthetic).attach(made)


def _taken(data: xr.DataArray, samples: Ticks) -> Floats:
    return data.values[samples]

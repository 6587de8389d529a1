"""What gaps, missing seasons, a coarse step and rounding do, found by spoiling a complete hourly record."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

import metops
from metops.core.clock import HOUR
from metops.weather.caveats import SHORTFALL_BY_ROUNDING, SHORTFALL_BY_STEP
from scripts.validation.harness import Check, Samples, Section, yes
from scripts.wombat import reference_record

TITLE = "Imperfect records"
LIFT = metops.Task(name="Lift", duration="24h", limits="hs <= 1.5", day_rate=500_000)
LIMITS = ("hs <= 1", "hs <= 1.5", "hs <= 2", "hs <= 2.5", "wind <= 10", "wind <= 12")
DURATIONS = ("6h", "24h")


def mean_wait(record: xr.Dataset, limit: str = "hs <= 1.5", duration: str = "24h") -> float:
    return metops.find_windows(record, limit, duration, confidence=False).waiting_hours["mean"]


def shortfalls(record: xr.Dataset, spoilt: xr.Dataset, limits: tuple[str, ...] = LIMITS) -> list[float]:
    """The least and the most by which mean waits fall short, in per cent."""
    found = [
        100 * (1 - mean_wait(spoilt, limit, duration) / mean_wait(record, limit, duration))
        for limit in limits
        for duration in DURATIONS
    ]
    return [min(found), max(found)]


def without_winters(record: xr.Dataset) -> xr.Dataset:
    """December to February are missing in two winters of three."""
    month, year = record["time"].dt.month, record["time"].dt.year
    return record.where(~month.isin([12, 1, 2]) | ((year + (month == 12)) % 3 == 0))


def _costs(record: xr.Dataset, samples: Samples) -> Iterator[Check]:
    truth = metops.Operation(tasks=[LIFT]).run(record).cost[["mean", "p90"]] / 1e6
    buoy = samples.file("ndbc")
    if buoy:
        unknown = np.isnan(metops.read_record(buoy)["hs"].values)
        record = record.assign(hs=record["hs"].where(~np.resize(unknown, record.sizes["time"])))
    free = metops.Task(name="Free", duration="200h", day_rate=0)
    for case, tasks in {
        "alone": [LIFT],
        "then free work": [LIFT, free],
        "after free work": [free, LIFT],
    }.items():
        cost = metops.Operation(tasks=tasks).run(record).cost[["mean", "p90"]] / 1e6 if buoy else None
        yield Check(f"The lift, {case}", cost, independent=truth, tolerance=0.1 * truth, decimals=2)


def section(samples: Samples) -> Section:
    return checks(metops.read_record(reference_record()), samples)


def checks(record: xr.Dataset, samples: Samples) -> Section:
    truth = mean_wait(record)
    yield """The North Sea record is spoilt in the ways that real records are. Here the independent figure is metops'
        own on the unspoilt record.

        **Costs with gaps.** The gaps of NDBC 44007 are laid over the record. A lift of 24 h with Hs <= 1.5 m is paid
        0.5 M a day, and 200 h of work that costs nothing is added. The figures are the mean / P90 cost in millions."""
    yield from _costs(record, samples)

    yield "**Missing weather.** The mean wait in hours for 24 h of Hs <= 1.5 m."
    wait = mean_wait(without_winters(record))
    yield Check("Two winters in three missing", wait, independent=truth, tolerance=0.1 * truth, decimals=1)
    blanked = metops.find_windows(record.where(record["hs"] <= 5), "hs <= 1.5", "24h")
    in_storms = (blanked.with_gaps_as_storms or {}).get("waiting_hours.mean", np.nan)
    yield Check("Hs above 5 m missing: the gaps left out", blanked.waiting_hours["mean"], decimals=1)
    yield Check(
        "... the gaps are found to begin in storms", yes(blanked.with_gaps_as_storms), independent="yes"
    )
    yield Check(
        "... the gaps taken as storms", in_storms, independent=truth, tolerance=0.01 * truth, decimals=1
    )

    yield f"""**Coarse records.** The least / the most by which mean waits fall short, in per cent, for
        {" and ".join(DURATIONS)} of each of {", ".join(LIMITS)}. The independent figures here are those that results
        quote."""
    for step, quoted in SHORTFALL_BY_STEP.items():
        thinned = record.isel(time=slice(None, None, step // HOUR))
        yield Check(f"One sample in {step // HOUR}", shortfalls(record, thinned), independent=quoted)
    rounded = shortfalls(record, record.round(1), LIMITS[:4])
    yield Check("Hs rounded to 0.1 m (the limits on Hs)", rounded, independent=SHORTFALL_BY_ROUNDING)

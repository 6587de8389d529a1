"""What a result says about how far its record can be trusted."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from metops.core.clock import HOUR, YEAR, format_duration
from metops.core.intervals import Intervals
from metops.core.text import counted, listed
from metops.records.record import Reading
from metops.records.synthetic import source_in
from metops.weather.combined_limits import conditions_of
from metops.weather.limits import Limit, Threshold
from metops.weather.sites import SiteWeather

PERFECT_FORESIGHT = (
    "Foresight is perfect: a task begins only if the weather will in fact allow it. "
    "Real forecasts add waiting."
)
# By how many per cent mean waits fall short on a thinned or a rounded record. The validation page measures them.
SHORTFALL_BY_STEP = {3 * HOUR: (3, 12), 6 * HOUR: (9, 27)}
SHORTFALL_BY_ROUNDING = (6, 20)
_ENOUGH_YEARS = 20
_SAMPLES_EXAMINED = 5_000
_FEWEST_LEVELS = 10  # a record with fewer distinct values is a made-up one, not a rounded one
_NOTABLE_SHIFT = 0.01  # of a limit


def record_caveats(reading: Reading, length: int, step: int) -> dict[str, str]:
    """For a site or a grid whose record lasts `length`."""
    if reading.synthetic:
        stated = {
            "synthetic_weather": f"The weather is synthetic, made from {source_in(reading.synthetic)}. It knows no "
            "more than that source, and the generator adds an error of its own. The spread between its years therefore "
            "gives no confidence interval."
        }
    else:
        span = f"{length / YEAR:,.1f} years" if length >= YEAR / 10 else format_duration(length)
        stated = {
            "record_length": f"The figures rest on {span} of weather, sampled every {format_duration(step)}.",
            "calibration": "The record has not been calibrated here. If it is a hindcast, check it against "
            "measurements, since a small bias in Hs or wind makes a large one in waiting.",
        }
        if length < _ENOUGH_YEARS * YEAR:
            stated["record_length"] += " So short a record may well miss the worst years."
    if step > HOUR:
        measured = [
            f"{least} to {most} % too short at {format_duration(thinned)}"
            for thinned, (least, most) in SHORTFALL_BY_STEP.items()
        ]
        stated["time_step"] = (
            f"Samples {format_duration(step)} apart miss brief storms, so waits tend to be too short. In trials "
            f"against hourly data, mean waits were {listed(measured)}."
        )
    if reading.scaled:
        factors = listed(f"{name} by {factor:g}" for name, factor in reading.scaled.items())
        stated["scaled_weather"] = (
            f"The study multiplies {factors}. That is an assumption, and the figures are no better than it is."
        )
    return stated


def gap_caveats(span: Intervals, known: Intervals) -> dict[str, str]:
    if not (gaps := span - known):
        return {}
    return {
        "missing_weather": f"The weather is unknown for {100 * gaps.total / span.total:.3g} % of the time, in "
        f"{counted(len(gaps), 'gap')}. The figures take it to have been like the rest."
    }


def rounding_caveats(sites: Iterable[SiteWeather], limits: Sequence[Limit]) -> dict[str, str]:
    places = {site.route or site.name: site for site in sites}  # one leg stands for its route
    if not (
        shifts := dict.fromkeys(shift for site in places.values() for shift in _shifted_limits(site, limits))
    ):
        return {}
    least, most = SHORTFALL_BY_ROUNDING
    return {
        "rounding": f"The record's values are rounded, so {listed(shifts)}. In trials, a limit that rose by 0.05 m "
        f"in this way made mean waits {least} to {most} % too short."
    }


def _shifted_limits(site: SiteWeather, limits: Iterable[Limit]) -> Iterator[str]:
    """On rounded values, a limit acts halfway between the last that passes it and the first that fails."""
    here = conditions_of(limit for limit in limits if limit.site == site.name)
    thresholds = [limit for limit in here if isinstance(limit, Threshold)]
    for name in dict.fromkeys(str(limit.variable) for limit in thresholds):
        if (levels := _rounded_levels(site, name)).size < _FEWEST_LEVELS:
            continue
        for limit in (limit for limit in thresholds if str(limit.variable) == name):
            edges = np.flatnonzero(np.diff(limit.mask({name: levels}, site.units)))
            written = limit.in_record_units(limit.level, site.units)
            if edges.size and written:
                ratio = levels[edges[0] : edges[0] + 2].mean() / written
                if abs(ratio - 1) > _NOTABLE_SHIFT:
                    yield f"'{limit}' acts as a limit of {limit.level * ratio:.3g} {limit.unit}".rstrip()


def _rounded_levels(site: SiteWeather, name: str) -> np.ndarray:
    """The evenly spaced values to which a variable of the record is rounded; none if it is not."""
    if name not in site.interpolated:  # it is derived
        return np.empty(0)
    values = site.recorded(name)[:: site.size // _SAMPLES_EXAMINED + 1]
    levels = np.unique(values[~np.isnan(values)])
    if not _FEWEST_LEVELS <= levels.size <= values.size / 5:
        return np.empty(0)
    grain = np.median(np.diff(levels))
    multiples = np.diff(levels) / grain
    if np.mean(np.abs(multiples - multiples.round()) < 0.01) < 0.9 or np.ptp(levels) > 1e4 * grain:
        return np.empty(0)
    return np.linspace(levels[0], levels[-1], round(np.ptp(levels) / grain) + 1)

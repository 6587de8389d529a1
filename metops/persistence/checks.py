"""Warnings about a record that is too coarse, too broken or too short for the question put to it."""

import numpy as np

from metops.core.clock import DAY, HOUR, format_duration, ticks
from metops.core.periods import MONTHS, ratio
from metops.core.text import counted, listed, percent_text
from metops.records.synthetic import is_from_a_record
from metops.stats.samples import RecordBasis, Sample, distinct
from metops.weather.study_weather import Weather

_SEA_STATE = 3 * HOUR  # a sample stands for this long, however short the work
_SHOWS_DAILY_CYCLE = 6 * HOUR
_FEWEST_COARSE_SAMPLES = 4  # in a window
_HEAVY_CENSORING = 0.2
_SOME_CENSORING = 0.05
_NOTABLE_BIAS = 0.03
FEWEST_RUNS = 20  # with fewer, P90 is the longest run or the one next to it


def run_warnings(weather: Weather, runs: Sample, shortest: int | None) -> list[str]:
    """`shortest` is the length of the shortest piece of work that the weather can stop, if there is any."""
    coarse = step_warnings(weather.coarsest_step, shortest) if shortest and weather.values else []
    censoring = _gap_warnings(weather, runs) or runs.censoring_warnings()
    censoring += _uneven_censoring_warnings(runs)
    of_record = record_warnings(weather, runs.basis, runs.settings.confidence)
    return coarse + censoring + _count_warnings(runs) + of_record


def record_warnings(weather: Weather, basis: RecordBasis, confidence: bool) -> list[str]:
    """For figures that stand for an average year, and have intervals if `confidence` asks for them."""
    if not weather.limits:
        return []
    found = basis.cover.warnings() if basis.cover else []
    if confidence and is_from_a_record(weather.site.reading.synthetic):
        found.append(f"{basis.confidence_statement} To silence this warning, set 'confidence: false'.")
    return found


def step_warnings(step: int, duration: int) -> list[str]:
    needed = step * (_FEWEST_COARSE_SAMPLES if step > _SHOWS_DAILY_CYCLE else 1)
    if not _SEA_STATE < step <= DAY or duration >= needed:  # a longer step is warned of as it is read
        return []
    return [
        f"Samples {format_duration(step)} apart are too coarse for work of {format_duration(duration)}: they miss "
        "the calms and storms between them, so the waits can be far out. Use a record with a step of 3h or less."
    ]


def _gap_warnings(weather: Weather, runs: Sample) -> list[str]:
    if not runs.censored.any() or len(weather.known) < 2:
        return []
    meets_gap = runs.censored & (runs.starts < weather.known.start[-1])
    months = runs.calendar.months.label_of(runs.starts)
    by_month = ratio(np.bincount(months, meets_gap, 12), np.bincount(months, minlength=12))
    heavy = [name for name, share in zip(MONTHS, by_month, strict=True) if share >= _HEAVY_CENSORING]
    if meets_gap.mean() >= _HEAVY_CENSORING:
        which = f"{percent_text(meets_gap.mean())} of the runs"
    elif heavy:
        most = percent_text(np.nanmax(by_month))
        which = f"{f'Up to {most}' if len(heavy) > 1 else most} of the runs that start in {listed(heavy)}"
    else:
        return []
    gaps = weather.known.start[1:] - weather.known.end[:-1]
    usual, max_gap = int(np.percentile(gaps, 90, method="higher")), ticks(weather.settings.max_gap)
    remedy = (
        f"It is {format_duration(max_gap)}; {format_duration(usual)} would fill nine gaps in ten or more."
        if usual <= 4 * _SEA_STATE
        else f"It is {format_duration(max_gap)}, but long gaps call for a fuller record."
    )
    return [
        f"{which} meet a gap before they finish. Long runs are then seldom seen, so times and "
        f"costs can be far out, and are most often too low. A larger max_gap interpolates more. {remedy}"
    ]


def _uneven_censoring_warnings(runs: Sample) -> list[str]:
    """The overall curve takes a censored run to be like those of any season, and a short record ends in one."""
    if not runs.censored.size or not _SOME_CENSORING <= runs.censored.mean() < 1 or runs.survival.mean <= 0:
        return []
    months = dict(zip(MONTHS, runs.split(runs.calendar.months), strict=True))
    started = {name: month for name, month in months.items() if month.starts.size}
    advice = "Read the figures by month, or use a longer record."
    if unfinished := [name for name, month in started.items() if month.censored.all()]:
        return [
            f"No run that starts in {listed(unfinished)} is seen to its end. The overall times, chances and costs "
            f"lean on the other months, and can be far out. {advice}"
        ]
    means = [month.survival.mean for month in started.values()]
    weights = [runs.weight_of(month) for month in started.values()]
    bias = runs.survival.mean / np.average(means, weights=weights) - 1
    if abs(bias) < _NOTABLE_BIAS:
        return []
    return [
        f"Runs are cut short more often in some seasons than in others, so the overall mean is about {abs(bias):.0%} "
        f"{'below' if bias < 0 else 'above'} the average of the months. The percentiles lean likewise. {advice}"
    ]


def _count_warnings(runs: Sample) -> list[str]:
    if not 0 < (count := distinct(runs.starts)) < FEWEST_RUNS:
        return []
    if count < runs.starts.size:
        return [
            f"The runs meet the weather of only {counted(count, 'start')}, too few to fix a P90, and replications add "
            "none. Use a longer record."
        ]
    return [
        f"The statistics rest on only {counted(runs.starts.size, 'run')}, too few to fix a P90. "
        "Use a longer record, or start more often and read the results by month."
    ]

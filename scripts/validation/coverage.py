"""How often the confidence intervals hold the truth, on made-up weather whose truth is known."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from scipy.signal import lfilter
from scipy.special import ndtr

import metops
from scripts.validation.harness import Check, Samples, Section

TITLE = "Coverage of confidence intervals"
FIGURES = ("mean", "p50", "p90")
LEAST_COVERAGE = {10: 85, 30: 90}  # per cent, by the record's years
RECORDS = 500
TRUTH_YEARS = 20_000

STEP_HOURS, LIMIT = 3, 2.0
DAY = 24 // STEP_HOURS  # in samples, as is the year, which begins on 1 July
YEAR = round(365.25 * DAY)
JANUARY, SEPTEMBER = range(184, 215), 62  # days into the year
_GAP_SPACING = 4  # in mean durations of the job

Process = Callable[[int, np.random.Generator], np.ndarray]


def _correlated(size: int, hours: float, random: np.random.Generator) -> np.ndarray:
    memory = np.exp(-STEP_HOURS / hours)
    state = [memory * random.standard_normal()]
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], random.standard_normal(size), zi=state)[0]


def _winter(size: int) -> np.ndarray:
    """1 in mid January and -1 in mid July."""
    return -np.cos(2 * np.pi * (np.arange(size) / YEAR - 0.04))


def lognormal(years: int, random: np.random.Generator) -> np.ndarray:
    size = years * YEAR
    storms, spells = _correlated(size, 26, random), _correlated(size, 600, random)
    return np.exp(0.45 + 0.35 * _winter(size) + 0.42 * storms + 0.2 * spells)


def weibull(years: int, random: np.random.Generator) -> np.ndarray:
    size = years * YEAR
    rough_years = np.repeat(random.standard_normal(years), YEAR)
    score = np.sqrt(0.85) * _correlated(size, 40, random) + np.sqrt(0.15) * rough_years
    return 0.4 + (1.55 + 0.6 * _winter(size)) * (-np.log(ndtr(-score))) ** (1 / 1.5)


class Job(NamedTuple):
    days: int
    mode: str
    starts: str = "24h"

    def elapsed_hours(self, hs: np.ndarray, starts: np.ndarray) -> np.ndarray:
        """By counting samples, with none of metops' code."""
        calm, needed = hs <= LIMIT, self.days * DAY
        calm_before = np.append(0, np.cumsum(calm))
        if self.mode == "interruptible":
            ends = np.flatnonzero(calm)[calm_before[starts] + needed - 1] + 1
        else:
            openings = np.flatnonzero(calm_before[needed:] - calm_before[:-needed] == needed)
            ends = openings[np.searchsorted(openings, starts)] + needed
        return (ends - starts) * float(STEP_HOURS)


class Case(NamedTuple):
    job: Job
    january: bool = False

    @property
    def start_days(self) -> range:
        if self.job.starts != "24h":
            return range(SEPTEMBER, SEPTEMBER + 1)
        return JANUARY if self.january else range(365)


CASES = {
    "24 h job, all year": Case(Job(1, "single_pass")),
    "24 h job, January": Case(Job(1, "single_pass"), january=True),
    "40 days of work, January": Case(Job(40, "interruptible"), january=True),
    "40 days of work, each 1 September": Case(Job(40, "interruptible", "1 Sep")),
    "300 days of work, all year": Case(Job(300, "interruptible")),
}


@cache
def truths(process: Process, years: int) -> dict[Case, np.ndarray]:
    """The mean, P50 and P90 of each case, over many years."""
    found: dict[Case, list[np.ndarray]] = {case: [] for case in CASES.values()}
    for piece in range(years // 500):
        hs = process(510, np.random.default_rng([0, piece]))  # the last ten let every run finish
        for case, parts in found.items():
            starts = (np.arange(500)[:, None] * YEAR + np.array(case.start_days) * DAY).ravel()
            parts.append(case.job.elapsed_hours(hs, starts))
    hours = {case: np.concatenate(parts) for case, parts in found.items()}
    return {
        case: np.array([each.mean(), *np.percentile(each, [50, 90], method="inverted_cdf")])
        for case, each in hours.items()
    }


def _with_gaps(hs: np.ndarray, spacing_hours: float, random: np.random.Generator) -> np.ndarray:
    """Gaps of a day, at random times."""
    begins = random.random(hs.size) < STEP_HOURS / spacing_hours
    return np.where(np.convolve(begins, np.ones(DAY))[: hs.size] > 0, np.nan, hs)


def _statistics(case: Case, hs: np.ndarray) -> pd.Series:
    times = np.datetime64("1970-07-01", "ms") + np.arange(hs.size) * np.timedelta64(STEP_HOURS, "h")
    record = xr.Dataset({"hs": ("time", hs.clip(max=25), {"units": "m"})}, {"time": times})
    task = metops.Task(duration=f"{case.job.days}d", mode=case.job.mode, limits=f"hs <= {LIMIT}")
    result = metops.Operation(tasks=[task], starts=case.job.starts).run(record)
    return result.by_month.loc[1] if case.january else result.elapsed_hours


class Coverage(NamedTuple):
    """In per cent; the first two for each of the `FIGURES`."""

    covered: np.ndarray
    open_above: np.ndarray
    censored: float


def coverage(
    process: Process, case: Case, years: int, *, gaps: bool, records: int, truth_years: int = TRUTH_YEARS
) -> Coverage:
    truth, rows = truths(process, truth_years)[case], []
    for number in range(records):
        random = np.random.default_rng([years, number])
        hs = process(years, random)
        rows.append(_statistics(case, _with_gaps(hs, _GAP_SPACING * truth[0], random) if gaps else hs))
    found = pd.DataFrame(rows)
    low, high = (found[[f"{name}_{side}" for name in FIGURES]].to_numpy() for side in ("low", "high"))
    missed = (low > truth) | (high < truth)
    censored = found["censored"].sum() / found["count"].sum()
    return Coverage(100 * (1 - missed.mean(axis=0)), 100 * np.isnan(high).mean(axis=0), 100 * censored)


def _checks(process: Process, *, gaps: bool) -> Iterator[Check]:
    for name, case in CASES.items():
        for years, least in LEAST_COVERAGE.items():
            found = coverage(process, case, years, gaps=gaps, records=RECORDS)
            aside = {
                "Open above": " / ".join(f"{share:.0f}" for share in found.open_above),
                "Runs censored": f"{found.censored:.0f}",
            }
            yield Check(f"{name}, {years} years", found.covered, at_least=least, decimals=0, aside=aside)


def section(samples: Samples) -> Section:
    yield f"""Each row runs an operation on {RECORDS} made-up records, and gives the per cent of them in which the
        [95 % interval](statistics.md#confidence-intervals) held the true mean / P50 / P90 of the elapsed time. That
        is uncertain by about one point. An open bound counts as holding it, so the per cent of upper bounds that
        were open stands beside it. The truth is counted from {TRUTH_YEARS:,} other years without metops' code.
        The limit is Hs <= {LIMIT:g} m, and the jobs of 40 and 300 days are interruptible.

        Both processes are 3-hourly and seasonal. The rule for open bounds, the tail of the upper bound and the cap
        on the sample size were chosen with these processes in view, so the figures may flatter a little."""
    descriptions = {
        lognormal: "**Lognormal Hs**, with correlation times of 26 hours and 25 days.",
        weibull: "**Weibull Hs**, with a correlation time of 40 hours, and 15 % of the variance between whole years.",
    }
    for process, description in descriptions.items():
        yield description
        yield from _checks(process, gaps=False)
        yield f"The same, with gaps of a day at random, on average {_GAP_SPACING} times the job's mean duration apart."
        yield from _checks(process, gaps=True)

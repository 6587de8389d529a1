"""How well each generator reproduces the waiting times of real records."""

import math
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

import metops
from metops.core.periods import ALL_YEAR, SEASONS
from metops.records.synthetic import WEIBULL_ERRORS
from metops.synthesis.fidelity import mean_waits
from scripts.validation.harness import Check, Samples, Section, figures, yes
from scripts.wombat import reference_record

TITLE = "Synthetic sea states"
FIGURES = figures("synthesis")
YEARS = 400
SEEDS = (1, 2, 3)
LEVELS = {
    "north_sea": (1.5, 2, 2.5, 3),
    "nora10": (2, 2.5, 3, 4),
    "south_china_sea": (1, 1.5, 2, 2.5),
    "new_york": (1.5, 2, 2.5, 3),
}
SITES = {
    "north_sea": "North Sea",
    "nora10": "NORA10",
    "south_china_sea": "South China Sea",
    "new_york": "Off New York",
}
FITS = {"one": ("all",), "several": ("season", "month")}
PLAIN_CHAIN = {"method": "markov", "momentum": 0, "filling": "walk"}
# By its key in data/synthesis.toml: its words, its source and its options. `levels` stands for the site's.
GENERATORS: dict[str, tuple[str, str, dict[str, Any]]] = {
    "analogue": ("`analogue`", "record", {"method": "analogue"}),
    "autoregressive": ("`autoregressive`", "record", {"method": "autoregressive"}),
    "inverted": ("`bricks`, `inverted`", "record", {"method": "bricks", "inverted": True}),
    "markov": ("`markov`", "record", {"method": "markov"}),
    "bricks": ("`bricks`", "record", {"method": "bricks"}),
    "plain_chain": ("`markov`, `momentum: 0`, `filling: walk`", "record", PLAIN_CHAIN),
    "edges_on_limits": ("The same, told the limits", "record", PLAIN_CHAIN | {"levels": None}),
    "order_1": ("`autoregressive`, order 1", "record", {"method": "autoregressive", "memory": "1s"}),
    "table": (
        "`bricks`, `inverted`, from the monthly table",
        "table",
        {"method": "bricks", "inverted": True},
    ),
    "laws": ("`markov`, from monthly laws", "laws", {"method": "markov"}),
    "bricks_of_laws": ("`bricks`, from monthly laws", "laws", {"method": "bricks"}),
    "one_law": ("`markov`, from one law", "law", {"method": "markov"}),
}
HALVES = "For scale: the record's second half against its first"


def errors(site: str, record: xr.Dataset, copies: Iterable[xr.Dataset]) -> list[float]:
    """In mean waiting time, in per cent: the median case and the worst. Then that in mean Hs, in centimetres.

    Each is the largest over the copies.
    """
    truth, rows = mean_waits(record, LEVELS[site], "DJF"), []
    for copy in copies:
        sizes = np.abs(mean_waits(copy, LEVELS[site], "DJF") / truth - 1).to_numpy()
        rows.append([np.median(sizes), sizes.max(), abs(float(copy["hs"].mean() - record["hs"].mean()))])
    return list(100 * np.max(rows, axis=0))


def on_the_north_sea(key: str, found: list[float]) -> Check:
    target = FIGURES["targets"].get(key)
    bounds = target and [target.get(name) for name in ("median", "worst", "mean_hs")]
    prototype = FIGURES["prototypes"].get(key)
    return Check(
        GENERATORS[key][0],
        found,
        None,
        prototype and [*prototype, None],
        math.inf,
        at_most=bounds,
        decimals=1,
    )


def _of_site(site: str, record: xr.Dataset, keys: Iterable[str]) -> dict[str, list[float]]:
    found = {}
    with tempfile.TemporaryDirectory() as folder:
        metops.write_persistence_table(record, table := Path(folder) / "table.csv")
        sources = {
            "record": {"record": record},
            "table": {"table": table},
            "laws": {"weibull": metops.fit_weibull(record, by="month")},
            "law": {"weibull": metops.fit_weibull(record)},
        }
        for key in keys:
            _, source, options = GENERATORS[key]
            options = sources[source] | options | ({"levels": LEVELS[site]} if "levels" in options else {})
            copies = (metops.synthesize(**options, years=YEARS, seed=seed).record for seed in SEEDS)
            found[key] = errors(site, record, copies)
    return found


def _halves(site: str, record: xr.Dataset) -> list[float]:
    years = record["time"].dt.year.values
    early = years < (years[0] + years[-1] + 1) // 2
    return errors(site, record.isel(time=early), [record.isel(time=~early)])


def _other_sites(samples: Samples) -> Iterator[Check]:
    words = {key: each[0] for key, each in GENERATORS.items() if key != "edges_on_limits"}
    sites = []
    for site in ("nora10", "south_china_sea"):
        record = (file := samples.file(site)) and metops.read_record(file)[["hs"]]
        sites.append(_of_site(site, record, words) | {"halves": _halves(site, record)} if file else {})
    for key, case in (words | {"halves": HALVES}).items():
        found = [value for site in sites for value in site.get(key, [None] * 3)]
        yield Check(case, found if any(sites) else None, decimals=1)


def real_records(samples: Samples) -> dict[str, xr.Dataset]:
    """Those of `SITES` that are at hand."""
    files = {"north_sea": reference_record()} | {
        site: samples.file(site) for site in ("nora10", "south_china_sea")
    }
    records = {site: metops.read_record(file) for site, file in files.items() if file}
    return {
        site: record[["hs"]] for site, record in (records | {"new_york": metops.example_record()}).items()
    }


def errors_of_laws(site: str, record: xr.Dataset, by: str, seed: int, years: int = YEARS) -> pd.Series:
    """Signed, in per cent, by period, limit and window. Waits of less than an hour are left out."""
    copy = metops.synthesize(weibull=metops.fit_weibull(record, by=by), years=years, seed=seed).record
    truth, found = (mean_waits(each, LEVELS[site], *SEASONS) for each in (record, copy))
    return (100 * (found / truth.where(truth >= 1) - 1)).dropna()


def range_checks(
    case: str, errors: dict[str, pd.Series], quoted: tuple[int, int], margin: float
) -> Iterator[Check]:
    """Each site's least and greatest error; then the range that results quote, which must hold them and no more."""
    for site, name in SITES.items():
        yield Check(
            f"{case}: {name}",
            [errors[site].min(), errors[site].max()] if site in errors else None,
            decimals=0,
        )
    every = pd.concat(errors)
    slack = [every.min() - quoted[0], quoted[1] - every.max()]
    holds = min(slack) >= 0 and (max(slack) <= margin or len(errors) < len(SITES))
    yield Check(f"{case}: results quote {quoted[0]:+,} / {quoted[1]:+,}", yes(holds), None, "yes")


def weather_of_laws(samples: Samples) -> Iterator[Check]:
    records = real_records(samples)
    for laws, words in {"one": "One law", "several": "Monthly or seasonal laws"}.items():
        found = {
            site: pd.concat(errors_of_laws(site, record, by, seed) for by in FITS[laws] for seed in SEEDS)
            for site, record in records.items()
        }
        in_year = {site: each[ALL_YEAR] for site, each in found.items()}
        in_season = {site: each.drop(ALL_YEAR, level="period") for site, each in found.items()}
        for starts, errors in (("year", in_year), ("season", in_season)):
            quoted = WEIBULL_ERRORS[laws, starts]
            yield from range_checks(
                f"{words}, over a {starts}", errors, quoted, 10 if quoted[1] < 1000 else 100
            )


def section(samples: Samples) -> Section:
    yield f"""The error of each [generator](synthesis.md) in mean waiting time, in per cent, for the median / the worst
        of 32 cases; then / its error in mean Hs, in centimetres. The cases are four limits on Hs, windows of 12, 24, 48
        and 72 h, and starts all year or from December to February. Each figure is the largest from {len(SEEDS)} seeds
        of {YEARS} years. The source is the record unless stated, and the generator is not told the limits.

        On the North Sea record the limits are 1.5, 2, 2.5 and 3 m. The independent figures are those of simpler
        prototypes, the worse of their runs, and need not be met; the verdict is on the bound that metops sets
        itself."""
    record = metops.read_record(reference_record())[["hs"]]
    for key, found in _of_site("north_sea", record, GENERATORS).items():
        yield on_the_north_sea(key, found)
    yield Check(
        HALVES, _halves("north_sea", record)[:2], None, FIGURES["prototypes"]["halves"], 1, decimals=1
    )
    wall = metops.synthesize(record, method="bricks", by="season", years=43).settings
    yield Check(
        "Every brick of the record's storms finds a place",
        yes(not sum(wall["bricks_left_over"])),
        None,
        "yes",
    )
    yield """The same three figures for NORA10 (22 years, 3-hourly; limits of 2, 2.5, 3 and 4 m), then for the South
        China Sea (11 years, hourly; 1, 1.5, 2 and 2.5 m). NORA10 is rounded to 0.1 m, so its table's exceedance at a
        round level is really that of a level 5 cm higher, which lowers the mean Hs."""
    yield from _other_sites(samples)
    yield """The range that the warning on weather from Weibull laws quotes: the least / the greatest error in mean
        waiting time, in per cent, of `markov` from laws that are fitted to each record. Below zero it waits too
        little. The limits, windows and seeds are as above, the starts are over the year or in each of its four seasons,
        and cases in which the record waits less than an hour are left out. The fourth site is the bundled record, with
        the North Sea's limits. The quoted range must hold all four, and is only rounded outwards."""
    yield from weather_of_laws(samples)

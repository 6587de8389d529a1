"""Persistence from a Weibull law, against the formulas and against counts in real records."""

import io
import math
import tarfile
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

import metops
from metops.synthesis.estimate import CHANCE_ERRORS
from metops.synthesis.kuwashima_hogben import durations, equivalent_shape
from metops.synthesis.weibull import Weibull
from scripts.validation.harness import INEXPRESSIBLE, Check, Samples, Section, figures
from scripts.validation.synthesis import FITS, LEVELS, range_checks, real_records
from scripts.wombat import downloaded, reference_record

TITLE = "Persistence from a Weibull law"
FIGURES = figures("synthesis")
PARAMETERS = ["shape", "scale", "minimum"]
FIT_TOLERANCE = 0.005
# The fits differ in their last digit, and the model's figures with them.
MODEL_TOLERANCE = 0.005
COUNT_TOLERANCE = 0.02


def law_of(shape: float, scale: float, minimum: float) -> Weibull:
    return Weibull(minimum=minimum, mean=minimum + scale * math.gamma(1 + 1 / shape), shape=shape)


def vector(given: dict[str, Any]) -> Iterator[Check]:
    law, level = law_of(**given["law"]), given["hs"]
    result = metops.estimate_persistence(weibull=law, levels=level, durations="24h")
    found = {**result.laws.iloc[0], **result.spells.iloc[0], **result.windows.iloc[0]}
    found["equivalent_shape"] = equivalent_shape(law)
    found["calm_normaliser"] = durations(law, np.array([level]), "calms").normaliser[0]
    found["literature_access"] = (1 - found["exceedance"]) * found["calms_as_long_fraction"]
    names = [name for name in given if name not in ("law", "hs")]
    case = f"{' / '.join(str(given['law'][name]) for name in PARAMETERS)}, at {level} m"
    for label, part in ((case, names[:5]), ("Its calms", names[5:])):
        yield Check(label, [found[name] for name in part], None, [given[name] for name in part], 6e-6)


def _fit(case: str, result: Any, period: str, law: dict[str, float]) -> Check:
    found = result.laws.loc[period, PARAMETERS]
    return Check(f"{case}: the fit", found, None, [law[name] for name in PARAMETERS], FIT_TOLERANCE)


def _near(case: str, found: Any, expected: list[float], share: float = MODEL_TOLERANCE) -> Check:
    return Check(case, found, independent=expected, noise=share * np.array(expected))


def north_sea_winter(record: xr.Dataset) -> Iterator[Check]:
    given, thinned = FIGURES["north_sea_winter"], record.isel(time=slice(None, None, 3))
    result = metops.estimate_persistence(thinned, by="season", fit="likelihood", levels=given["hs"])
    spells = result.spells.loc["DJF"]
    yield _fit("North Sea winters, 3-hourly", result, "DJF", given["law"])
    levels = " / ".join(map(str, given["hs"]))
    yield _near(
        f"Mean storm above {levels} m, by the model", spells["mean_storm_hours"], given["mean_storm_hours"]
    )
    yield _near("Counted", spells["counted_mean_storm_hours"], given["counted_storm_hours"], COUNT_TOLERANCE)


def _test_series() -> xr.Dataset:
    with tarfile.open(downloaded("resourcecode==2.1.0", source=True)) as archive:
        member = archive.extractfile("resourcecode-2.1.0/tests/data/weather_window/hs.csv")
        table = pd.read_csv(io.BytesIO(member.read()), index_col=0, parse_dates=True)
    return table.rename_axis("time").to_xarray()


def resourcecode() -> Iterator[Check]:
    given, record = FIGURES["resourcecode"], _test_series()
    options = {"fit": "likelihood", "levels": given["hs"], "durations": list(given["starts"])}
    result = metops.estimate_persistence(record, **options)
    yield _fit("Resourcecode", result, "all", given["law"])
    levels = " / ".join(map(str, given["hs"]))
    for name, words in {
        "mean_storm_hours": f"Mean storm above {levels} m",
        "mean_calm_hours": "Mean calm",
    }.items():
        yield _near(f"{words}, by the model", result.spells[name], given[name])
        for step, expected in given["counted"][name].items():
            thinned = metops.estimate_persistence(record.isel(time=slice(None, None, int(step))), **options)
            yield _near(
                f"Counted every {step} h", thinned.spells[f"counted_{name}"], expected, COUNT_TOLERANCE
            )
    yield Check("Mean storm by Graham's constants", independent=given["graham"], absent=INEXPRESSIBLE)
    for kind in ("calm", "storm"):
        yield _near(
            f"Shape of the {kind}s' durations", result.spells[f"{kind}_shape"], given[f"{kind}_shape"]
        )
        yield Check(
            "Fitted to the counted ones", independent=given[f"fitted_{kind}_shape"], absent=INEXPRESSIBLE
        )
    calm = 1 - result.spells["exceedance"].to_numpy()
    for duration, expected in given["starts"].items():
        windows = result.windows.xs(pd.Timedelta(duration) / pd.Timedelta("1h"), level="duration_hours")
        tasks = ({"duration": duration, "limits": f"hs <= {level}"} for level in given["hs"])
        runs = (metops.run_operation(record, [task], confidence=False) for task in tasks)
        yield _near(
            f"Chance of a window of {duration}, by the model", windows["window_chance"], expected["model"]
        )
        yield _near(
            "Counted",
            [run.probability_within(duration) for run in runs],
            expected["counted"],
            COUNT_TOLERANCE,
        )
        yield _near("The literature's", calm * windows["calms_as_long_fraction"], expected["literature"])


def errors_in_chance(site: str, record: xr.Dataset, by: str) -> pd.Series:
    """The estimated chance of a window less the counted one, in percentage points."""
    windows = metops.estimate_persistence(record, by=by, levels=LEVELS[site]).windows
    return 100 * (windows["window_chance"] - windows["counted_window_chance"])


def chances(samples: Samples) -> Iterator[Check]:
    records = real_records(samples)
    for laws, words in {"one": "One law", "several": "Monthly or seasonal laws"}.items():
        errors = {
            site: pd.concat(errors_in_chance(site, record, by) for by in FITS[laws])
            for site, record in records.items()
        }
        yield from range_checks(words, errors, CHANCE_ERRORS[laws], 5)


def section(samples: Samples) -> Section:
    yield """The [estimate](synthesis.md) of S. Kuwashima and N. Hogben (Coastal Engineering 9, 1986), against a
        separate calculation of its formulas as the package resourcecode gives them; the paper was not available. A law
        is its shape / scale / minimum. The first row has the mean Hs / equivalent shape / exceedance / mean storm /
        mean calm in hours. The second has the calms' shape / normaliser, and for 24 h the literature's access
        probability / the accessible fraction / the chance of a window."""
    for given in FIGURES["kuwashima_hogben"]:
        yield from vector(given)
    yield """Laws fitted by maximum likelihood to two records; the second is the hourly test series, 1994 to 1996, in
        the source archive of resourcecode 2.1.0. The verdicts say only that metops computes the model and the counts
        rightly. To judge the model, compare the rows: its storms are too short in the North Sea and too long at the
        other site, where its chance of a window is some points too high. The literature's access probability is not a
        share of time, and is far too low. Counts may differ by 2 %: metops takes a stored 2.5000001 m as equal to a
        limit of 2.5, and divides the time by the crossings, so a spell that a season or the record cuts counts as
        half."""
    yield from north_sea_winter(metops.read_record(reference_record())[["hs"]])
    yield from resourcecode()
    yield """The range that every estimate quotes: the least / the greatest error in the chance of a window, in
        percentage points, against the count in each period of the record. The sites, limits and windows are those of
        the [synthetic sea states](#synthetic-sea-states), and the laws are fitted by moments."""
    yield from chances(samples)

"""Whether a result's statistics are those of the times that a slow reference found, run by run."""

import numpy as np
from pytest import approx


def percentiles_of(times):
    return np.percentile(times, [10, 50, 90], method="inverted_cdf")


def assert_describes(row, prefix, times):
    """`times` has NaN for a run that did not get there, which leaves only the counts and extremes to compare."""
    seen = [time for time in times if not np.isnan(time)]
    expected = {"count": len(times), "censored": len(times) - len(seen)}
    expected |= {"min": min(seen, default=np.nan), "max": max(seen, default=np.nan)}
    if len(seen) == len(times):
        expected |= {
            "mean": np.mean(times),
            **dict(zip(("p10", "p50", "p90"), percentiles_of(times), strict=True)),
        }
    found = {key: row[f"{prefix}.{key}"] for key in expected}
    assert found == approx(expected, abs=1e-4, nan_ok=True), (row.get("name"), prefix)

"""A whole installation campaign against ORBIT, and the memory of long ones."""

import json
import math
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

import metops
from scripts.benchmarks.harness import (
    Finding,
    cpu_seconds,
    measure_process,
    metops_command,
    run_peer,
    seconds_text,
)
from scripts.validation.orbit_studies import ORBIT_RELEASE, Campaigns, Keys, rounded_up
from scripts.wombat import reference_record

TITLE = "Installation campaigns"
METHOD = """
The campaign is the 60 monopiles of [validation](validation.md#installation-campaigns), 923 tasks, on the North Sea
record in memory. Times are for each finished run, with set-up included on both sides. ORBIT runs from 40 starts, and
the benchmark checks that each of its durations equals ours. It gets one year of weather for each start, since more
slows it down. metops runs from every midnight, 15,706 starts, unless the row says otherwise. "Durations" goes from the
study's keys to `runs`, with no confidence intervals. ORBIT also keeps a log of each run, which metops makes on request.
"The whole result" is `to_dict()`, with its intervals, causes, schedule and progress. Random durations are triangular,
from 0.8 to 1.5 times the fixed one; ORBIT has none, so its time is the same in each row.

The memory rows are `metops run --json` as a whole process, with every duration random. The parallel study is the
campaign with two feeders. One 8-byte number for each task of each run would add 813 MB to the operation and 251 MB
to the parallel study. `python -m scripts.benchmarks campaigns` measures this section alone.
"""

STARTS, DAYS_APART = 40, 270  # ORBIT's
MORE_UNITS = 480  # nearly the most tasks that a parallel study can have


def triangular(hours: float) -> Keys:
    usual = math.ceil(hours)
    return {"law": "triangular", "min": f"{0.8 * usual:g}h", "mode": f"{usual}h", "max": f"{1.5 * usual:g}h"}


def _runs(record: xr.Dataset, keys: Keys) -> pd.DataFrame:
    return metops.Operation(**keys, confidence=False).run(record).runs


def _against_orbit(path: Path) -> Iterator[Finding]:
    record = metops.read_record(path)
    options = ["--years", 1, "--repeats", 3]
    orbit = run_peer("orbit", [ORBIT_RELEASE], path, "monopiles", STARTS, DAYS_APART, *options)
    theirs = orbit["seconds"] / STARTS

    def finding(what: str, keys: Keys, job: Callable[[], object], target: int | None = None) -> Finding:
        ours = cpu_seconds(job, 3) / (~_runs(record, keys)["censored"]).sum()
        against = f"ORBIT 1.3.1: {seconds_text(theirs)}"
        return Finding(what, seconds_text(ours), against, theirs / ours, target, unit="× as fast")

    few = Campaigns().monopiles() | {"starts": f"{DAYS_APART}d"}
    np.testing.assert_array_equal(_runs(record, few)["elapsed_hours"][:STARTS], orbit["elapsed"])
    for words, duration, target in (("Fixed", rounded_up, 5000), ("All random", triangular, 2000)):
        keys = Campaigns(duration).monopiles() | {"starts": "24h"}
        yield finding(f"{words}: durations", keys, partial(_runs, record, keys), target)
        yield finding(f"{words}: the whole result", keys, partial(_whole_result, record, keys))
    yield finding(
        f"Fixed, from only one start in {DAYS_APART} days: durations", few, partial(_runs, record, few)
    )


def _whole_result(record: xr.Dataset, keys: Keys) -> Keys:
    return metops.Operation(**keys).run(record).to_dict()


def _peak_megabytes(study: Keys) -> float:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "study.yaml"
        file.write_text(json.dumps(study))
        return measure_process(metops_command("run", file, "--json"), 1).peak_megabytes


def _memory(path: Path) -> Iterator[Finding]:
    for kind, keys_of, starts in (
        ("operation", Campaigns.monopiles, "1d"),
        ("parallel", Campaigns.feeders, "4d"),
    ):
        shared = {"kind": kind, "weather": str(path), "replications": 1}
        # Compiling takes more memory than running, so a short study does that first.
        _peak_megabytes(shared | keys_of(Campaigns(triangular)) | {"starts": "270d"})
        short, long = (
            _peak_megabytes(shared | keys_of(Campaigns(triangular, units)) | {"starts": starts})
            for units in (60, MORE_UNITS)
        )
        what = f"Peak memory of `{kind}` for {MORE_UNITS} monopiles, `starts: {starts}`"
        yield Finding(
            what,
            f"{long:.0f} MB",
            f"60 monopiles: {short:.0f} MB",
            long / short,
            at_most=1.2,
            unit="× as much",
        )


def measure() -> Iterator[Finding]:
    path = reference_record()
    yield from _against_orbit(path)
    yield from _memory(path)

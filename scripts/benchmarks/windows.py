"""Waiting tables and task sequences against metocean-stats and marmot; start-up, memory and scaling."""

import json
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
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
from scripts.wombat import reference_record

TITLE = "Windows and task sequences"
METHOD = """
The record is the North Sea one of [validation](validation.md): 43 hourly years, or 376,944 starts. The table is the
wait for 24 h of Hs <= 2 m by month. The sequence is the seven single-pass tasks given there. Side-by-side rows start
from a record in memory and leave out confidence intervals. metocean-stats' fastest route also draws a figure. marmot
runs from each midnight, and the benchmark checks that each of its elapsed times equals ours. The `metops run` rows
are whole processes by the clock, with everything that `--json` gives, confidence intervals included.
"""

SEVEN_TASKS = [(12, 3), (6, 2.5), (8, 1.5), (24, 2), (10, 1.75), (6, 2.5), (12, 3)]
TASKS = [{"duration": f"{hours}h", "limits": [f"hs <= {limit}"]} for hours, limit in SEVEN_TASKS]


def _waiting_table(path: Path, record: xr.Dataset) -> Iterator[Finding]:
    theirs = run_peer("metocean-stats", ["metocean-stats==1.2.0"], path)
    ours = cpu_seconds(lambda: metops.find_windows(record, "hs <= 2", "24h", confidence=False).by_month, 10)
    for route, words, target in (("table", "table", 300), ("fastest", "fastest route", 4)):
        against = f"metocean-stats 1.2.0, its {words}: {seconds_text(theirs[route])}"
        yield Finding(
            "Monthly waiting table",
            seconds_text(ours),
            against,
            theirs[route] / ours,
            target,
            unit="× as fast",
        )


def _sequence(path: Path, record: xr.Dataset) -> Iterator[Finding]:
    theirs = run_peer("marmot", ["marmot-agents==0.2.5", "pandas"], path, json.dumps(SEVEN_TASKS))
    midnights = metops.run_operation(record, TASKS, starts="24h").runs["elapsed_hours"]
    np.testing.assert_array_equal(midnights[: len(theirs["elapsed"])], theirs["elapsed"])
    ours = cpu_seconds(lambda: metops.run_operation(record, TASKS, confidence=False).elapsed_hours, 10)
    ours, per_start = ours / record.sizes["time"], theirs["seconds"] / len(theirs["elapsed"])
    against = f"marmot-agents 0.2.5: {seconds_text(per_start)}"
    yield Finding(
        "Seven tasks with statistics, per start",
        seconds_text(ours),
        against,
        per_start / ours,
        2000,
        unit="× as fast",
    )


def _whole_process(path: Path) -> Iterator[Finding]:
    with tempfile.TemporaryDirectory() as folder:
        study = Path(folder) / "study.yaml"
        study.write_text(json.dumps({"kind": "operation", "weather": str(path), "tasks": TASKS}))
        ours = measure_process(metops_command("run", study, "--json"), 5)
    reading = "import sys, numba, xarray, pandas; pandas.read_csv(sys.argv[1], index_col=0, parse_dates=True)"
    bare = measure_process([sys.executable, "-c", reading, path], 5)
    against = f"importing numba, xarray and pandas and reading the file: {seconds_text(bare.seconds)}"
    yield Finding(
        "`metops run --json`",
        seconds_text(ours.seconds),
        against,
        ours.seconds / bare.seconds,
        at_most=3,
        unit="× as long",
    )
    yield Finding("Its peak memory", "", "", ours.peak_megabytes, at_most=600, unit="MB")


def _many_tasks(path: Path) -> Iterator[Finding]:
    tasks = [{"duration": f"{1 + i % 11}h", "limits": [f"hs <= {1.5 + i % 40 / 20:g}"]} for i in range(500)]
    with tempfile.TemporaryDirectory() as folder:
        study = Path(folder) / "study.yaml"
        study.write_text(
            json.dumps({"kind": "operation", "weather": str(path), "tasks": tasks, "day_rate": 1e5})
        )
        ours = measure_process(metops_command("run", study, "--json"), 1)
    what = "500 priced tasks from every hour: peak memory"
    yield Finding(what, seconds_text(ours.seconds), "", ours.peak_megabytes, at_most=1000, unit="MB")


def _scaling(record: xr.Dataset) -> Iterator[Finding]:
    hs = np.tile(record["hs"].values, 10)
    times = np.datetime64("1980", "s") + np.arange(hs.size) * np.timedelta64(1, "h")
    tenfold = xr.Dataset({"hs": ("time", hs)}, {"time": times})
    jobs = {
        "elapsed times and statistics": lambda data: (
            metops.run_operation(data, TASKS, confidence=False).elapsed_hours
        ),
        "the whole result": lambda data: metops.run_operation(data, TASKS).to_dict(),
    }
    for words, job in jobs.items():
        once, ten = (cpu_seconds(lambda data=data, job=job: job(data), 4) for data in (record, tenfold))
        yield Finding(
            f"430 years: {words}",
            seconds_text(ten),
            f"43 years: {seconds_text(once)}",
            ten / once,
            at_most=12,
            unit="× as long",
        )


def measure() -> Iterator[Finding]:
    path = reference_record()
    record = metops.read_record(path)
    yield from _waiting_table(path, record)
    yield from _sequence(path, record)
    yield from _whole_process(path)
    yield from _many_tasks(path)
    yield from _scaling(record)

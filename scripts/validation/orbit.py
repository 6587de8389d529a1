"""Whole installation campaigns against the recorded hours of ORBIT, start for start."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

import metops
from metops.core.types import Floats
from scripts.validation.harness import Check, Samples, Section, figures
from scripts.validation.orbit_studies import Campaigns, Keys, unrounded
from scripts.wombat import reference_record

TITLE = "Installation campaigns"
Case = dict[str, Any]


def cases(*campaigns: str) -> list[Case]:
    return [case for case in figures("orbit")["case"] if case["campaign"] in campaigns]


def _elapsed(keys: Keys, case: Case, record: xr.Dataset) -> Floats:
    kind = metops.Parallel if "sequences" in keys else metops.Operation
    runs = kind(**keys, starts=f"{case['days_apart']}d", confidence=False).run(record).runs
    return runs["elapsed_hours"].mask(runs["censored"]).to_numpy()[: len(case["hours"])]


def _equal_starts(ours: Floats, theirs: list[float]) -> dict[str, str]:
    return {"Equal starts": f"{np.isclose(ours, theirs, rtol=0, atol=0.01).sum()} of {len(theirs)}"}


def _start_for_start(name: str, ours: Floats, theirs: list[float]) -> Check:
    return Check(name, ours, independent=theirs, tolerance=0, aside=_equal_starts(ours, theirs))


def _means(name: str, ours: Floats, theirs: list[float]) -> Check:
    """Of rules that differ, so it is shown and not judged."""
    aside = _equal_starts(ours, theirs)
    return Check(name, ours.mean(), independent=np.mean(theirs), tolerance=math.inf, aside=aside, decimals=1)


def one_vessel(case: Case, record: xr.Dataset) -> Iterator[Check]:
    name, keys_of = f"{case['campaign'].capitalize()}, {case['record']}", getattr(Campaigns, case["campaign"])
    yield _start_for_start(name, _elapsed(keys_of(Campaigns()), case, record), case["hours"])
    ours = _elapsed(keys_of(Campaigns(unrounded)), case, record)
    yield _means("The same with no rounding: the mean", ours, case["unrounded"])


def two_feeders(case: Case, record: xr.Dataset) -> Iterator[Check]:
    as_they_arrive = _elapsed(Campaigns().feeders(), case, record)
    name = f"Every {case['days_apart']} days, {case['record']}, each with its own rule for ties: the mean"
    yield _means(name, as_they_arrive, case["hours"])
    yield _start_for_start("ORBIT is given metops' rule", as_they_arrive, case["ties_in_order"])
    in_turn = _elapsed(Campaigns().feeders(in_turn=True), case, record)
    yield _start_for_start("The feeders of metops take turns", in_turn, case["hours"])


def section(samples: Samples) -> Section:
    records = {"North Sea": metops.read_record(reference_record()), "bundled": metops.example_record()}
    yield """Elapsed hours against ORBIT 1.3.1 (National Laboratory of the Rockies, Apache-2.0), from 40 starts that are
        270 days apart, on the North Sea record and the bundled one. Its `example_wtiv` installs 60 units in 35 m of
        water, 120 km from port: monopiles with transition pieces, five a trip (923 tasks), or its `12MW_generic`
        turbines, two a trip (1,799 tasks). The weights and deck areas of the foundations are **chosen**. Each campaign
        is an [operation](operation.md) of repeated blocks with ORBIT's durations and limits. `data/orbit.toml` holds
        ORBIT's results, and `make orbit-figures` runs it again.

        **Durations are rounded up to whole hours in both programs.** Without that, they look at different weather.
        ORBIT judges a task that is ready at 2.5 h by the samples from 3 h on, for its duration rounded up, and metops
        by the weather while it is worked."""
    for case in cases("monopiles", "turbines"):
        yield from one_vessel(case, records[case["record"]])
    yield """The monopiles again, brought one at a time by two of ORBIT's `example_feeder`, as a
        [parallel](parallel.md) study. **A few starts differ, and the cause is the rule for a tie.** When both feeders
        wait out the same storm, they can be ready on site at the same instant. metops then serves the one that is
        written first, while in ORBIT they keep their order. Each feeder has 30 loads of its own, so one that is passed
        over falls a trip behind, and the vessel waits through a whole round trip for its last load. From 12 September
        1983 in the North Sea, both are ready at 952 h, and metops ends 42 h later than ORBIT.

        Matching that one rule removes every difference, from either side: ORBIT is made to serve its first feeder on a
        tie, or two stores make the feeders of metops take turns."""
    for case in cases("feeders"):
        yield from two_feeders(case, records[case["record"]])

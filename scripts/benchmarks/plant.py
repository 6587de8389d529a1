"""Plants: the floating production system against SimPy, and how the cost of an event grows with the plant."""

import copy
import math
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import metops
from metops.models.plant.inputs import PlantInput
from metops.models.plant.model import PlantModel
from metops.studies.examples import example_path
from metops.studies.source import read_study_file
from scripts.benchmarks.harness import Finding, cpu_seconds, run_peer, seconds_text

TITLE = "Plants"
METHOD = """
The first row is the `fps` example from its study file to its whole result, with losses by unit and cause, in CPU time
summed over all threads. The SimPy model has a process for each unit and team and measures only availability and oil,
which are checked against the reference values. The other rows take the 75 items of `topside-separation` and ten such
platforms in parallel, each with a tenth of the flow, and give the time to simulate and account for one event. Building
the net is timed apart, for each unit.
"""

HISTORIES = 1000
REFERENCE = tomllib.loads((Path(__file__).parents[2] / "data" / "plants.toml").read_text("utf-8"))["fps"]


def _against_simpy() -> Finding:
    peer = run_peer("simpy", ["simpy==4.1.2"], HISTORIES)
    for name in ("availability", "peak_oil"):
        figure = REFERENCE["plant"][name]
        if abs(peer[name] - figure["recomputed"][0]) > 5 * figure["std"][0] / math.sqrt(HISTORIES):
            raise RuntimeError(f"SimPy gives {peer[name]} for {name}, so its model differs.")
    ours = cpu_seconds(
        lambda: metops.run_study(example_path("fps"), set={"histories": HISTORIES}).to_dict(), 3
    )
    against = f"SimPy 4.1.2: {seconds_text(peer['seconds'])}"
    what = f"{HISTORIES:,} histories of `fps`"
    return Finding(what, seconds_text(ours), against, peer["seconds"] / ours, 10, unit="× as fast")


def platforms(count: int, **more: Any) -> PlantInput:
    study = copy.deepcopy(read_study_file(example_path("topside-separation")).data)
    del study["kind"]
    stages = [stage if isinstance(stage, dict) else {"series": stage} for stage in study["stages"].values()]
    study["stages"] = {"platforms": {"trains": count, "capacity": 1 / count, "series": stages}}
    study["wells"] = {name: well | {"count": count} for name, well in study["wells"].items()}
    return PlantInput.from_input(study | more)


def _seconds_an_event(plant: PlantInput, histories: int) -> float:
    simulation = PlantModel(plant).simulation(None)
    settings = plant.model_copy(update={"histories": histories})
    events = simulation.run(settings, None, lambda *_: None).events
    return cpu_seconds(lambda: simulation.run(settings, None, lambda *_: None), 3) / events


def _growth() -> Iterator[Finding]:
    shared = {"teams": {"crew": {"count": 20}}, "defaults": {"team": "crew"}}
    for what, more, bound in (
        ("An event among 750 units", {}, 2),
        ("The same, with one pool of crews for all", shared, 2),
        ("The same, ageing only while they run", {"defaults": {"ageing": "running"}}, None),
    ):
        small, large = (_seconds_an_event(platforms(count, **more), 2000 // count) for count in (1, 10))
        against = f"75 units: {seconds_text(small)}"
        yield Finding(what, seconds_text(large), against, large / small, at_most=bound, unit="× as long")
    small, large = (
        cpu_seconds(lambda count=count: PlantModel(platforms(count)).simulation(None), 2) / (75 * count)
        for count in (1, 10)
    )
    against = f"75 units: {seconds_text(small)}"
    yield Finding("Building each of 750 units", seconds_text(large), against, large / small, unit="× as long")


def measure() -> Iterator[Finding]:
    yield _against_simpy()
    yield from _growth()

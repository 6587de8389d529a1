"""Run an installation campaign in ORBIT from evenly spaced starts, and print the hours of each and the CPU time."""

import argparse
import json
import math
import time
from collections.abc import Iterator
from typing import Any

import marmot
import pandas as pd
from ORBIT.core.logic import vessel_logic
from ORBIT.phases.install import MonopileInstallation, TurbineInstallation

FARM = {
    "wtiv": "example_wtiv",
    "turbine": "12MW_generic",
    "site": {"depth": 35, "distance": 120},
    "plant": {"num_turbines": 60},
    "port": {"num_cranes": 1},
}
FOUNDATIONS = {
    "monopile": {"length": 75, "diameter": 9, "deck_space": 600, "mass": 1200, "unit_cost": 0},
    "transition_piece": {"deck_space": 100, "mass": 400, "unit_cost": 0},
}
CAMPAIGNS = {
    "monopiles": (MonopileInstallation, FARM | FOUNDATIONS),
    "turbines": (TurbineInstallation, FARM),
    "feeders": (MonopileInstallation, FARM | FOUNDATIONS | {"feeder": "example_feeder", "num_feeders": 2}),
}
EVENTS_IN_AN_INSTANT = 20  # more than lie between the end of a feeder's jacking and its place in the queue


def round_durations_up() -> None:
    """ORBIT judges the weather of whole hours only, so between them it and metops look at different weather."""
    task = marmot.Agent.task

    def in_whole_hours(agent: marmot.Agent, name: str, hours: float, *more: Any, **keys: Any) -> Any:
        return task(agent, name, math.ceil(hours), *more, **keys)

    marmot.Agent.task = in_whole_hours


def serve_the_first_feeder_on_a_tie() -> None:
    """The second feeder joins the queue at the same time as before, but after all else of that instant."""
    jack_up = vessel_logic.stabilize

    @marmot.process
    def jack_up_and_give_way(vessel: marmot.Agent, **keys: Any) -> Iterator[object]:
        yield jack_up(vessel, **keys)
        if vessel.name == "Feeder 1":
            for _ in range(EVENTS_IN_AN_INSTANT):
                yield vessel.timeout(0)

    vessel_logic.stabilize = jack_up_and_give_way


def hours_taken(campaign: str, weather: pd.DataFrame) -> float:
    kind, inputs = CAMPAIGNS[campaign]
    phase = kind(dict(inputs), weather=weather)
    phase.run()
    # Past the end of its weather, ORBIT would work on as if it were calm.
    if phase.total_phase_time > len(weather):
        raise ValueError("the campaign outlasts its weather. Give it more --years.")
    return float(phase.total_phase_time)


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("record", help="an hourly CSV file with hs and wind, and no gaps")
parser.add_argument("campaign", choices=CAMPAIGNS)
parser.add_argument("starts", type=int)
parser.add_argument("days_apart", type=int)
parser.add_argument("--years", type=int, default=2, help="of weather for each start; more make ORBIT slower")
parser.add_argument("--repeats", type=int, default=1, help="of each start, of which the quickest is timed")
parser.add_argument("--unrounded", action="store_true")
parser.add_argument("--ties-in-order", action="store_true")
options = parser.parse_args()
if not options.unrounded:
    round_durations_up()
if options.ties_in_order:
    serve_the_first_feeder_on_a_tie()

record = pd.read_csv(options.record)[["hs", "wind"]].set_axis(["waveheight", "windspeed"], axis="columns")
elapsed, seconds = [], 0.0
for start in range(options.starts):
    weather = record.iloc[start * options.days_apart * 24 :].head(options.years * 8760)
    times = []
    for _ in range(options.repeats):
        started = time.process_time()
        hours = hours_taken(options.campaign, weather)
        times.append(time.process_time() - started)
    elapsed.append(hours)
    seconds += min(times)
print(json.dumps({"seconds": seconds, "elapsed": elapsed}))

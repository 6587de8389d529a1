"""Random nets against a slow reference, and against their Markov chains."""

import itertools
from random import Random

import numpy as np
import pytest

from metops import run_petri
from metops.petri.compiler import compile_net
from metops.petri.experiment import Experiment
from metops.petri.net import Net
from metops.petri.trace import trace
from metops.weather.limit_syntax import parse_limit
from metops.weather.settings import WeatherSettings
from metops.weather.study_weather import Weather
from tests.making import record
from tests.petri.reference import simulate

PLACES = ["p0", "p1", "p2", "p3"]
GUARDS = ["1", "1", "calm", "not calm", "x < 2", "x != y and calm", "busy", "p0 + p1 > y or not p2", "y >= 1"]


def random_net(random):
    def arcs(*counts):
        return {place: random.choice([1, 1, 2]) for place in random.sample(PLACES, random.choice(counts))}

    transitions = {}
    for number in range(random.randint(3, 9)):
        transition = transitions[f"t{number}"] = {
            "inputs": arcs(0, 1, 1, 2),
            "outputs": arcs(0, 1, 1, 2),
            "inhibitors": {place: weight + 1 for place, weight in arcs(0, 0, 1).items()},
            "guard": random.choice(GUARDS),
            "assign": random.choice(
                [{}, {}, {"x": "(x + 1) % 4"}, {"x": "y", "y": "x"}, {"y": "min(p3, 2)"}]
            ),
            "priority": random.randint(0, 2),
        }
        if random.random() < 0.7:
            delay = random.choice([1, 2, 3, 5, "(1 + x)"])
            transition |= {"delay": f"{delay} * 1h", "memory": random.random() < 0.5}
        else:
            transition |= {"inputs": arcs(1, 2), "priority": random.choice([0, 1, "x", "p1 - y"])}
    timed = [name for name, transition in transitions.items() if "delay" in transition]
    for transition in transitions.values():
        transition["resets"] = random.sample(timed, 1) if timed and random.random() < 0.2 else []
    return {
        "places": {place: random.randint(0, 3) for place in PLACES},
        "variables": {"x": 0, "y": 1},
        "formulas": {"busy": "(p0 if x else p1) + abs(y - 1) >= 2"},
        "signals": {"calm": "hs <= 2"},
        "transitions": transitions,
    }


@pytest.mark.parametrize("takers_of_a_pool", [1, 24])
def test_every_firing_of_random_nets_equals_the_reference(takers_of_a_pool, monkeypatch):
    monkeypatch.setattr("metops.petri.compiler.FEWEST_TAKERS_OF_A_POOL", takers_of_a_pool)
    random, hours, firings = Random(1), 60, 0
    for _ in range(300):
        net = random_net(random)
        calm = np.repeat([random.random() < 0.6 for _ in range(hours)], 3)
        expected = simulate(net, hours, 200, calm)
        if len(expected) == 200:
            continue  # perhaps a loop, which is an error
        weather = Weather(record(hs=np.where(calm, 1, 3)), {(): parse_limit("hs <= 2")}, WeatherSettings())
        compiled = compile_net(Net.from_input(net), {}, weather=weather)
        starts = np.array([weather.start])
        events = trace(Experiment(compiled, starts, starts + hours * 3_600_000, starts), 0, 1000)
        assert list(zip(events["hours"], events["transition"], strict=True)) == expected, net
        firings += len(expected)
    assert firings > 5000


def random_chain(random):
    """Tokens that move between places at random rates, with weights and inhibitors."""
    moves = {f"t{i}": (PLACES[i], PLACES[(i + 1) % 4], 1, {}) for i in range(4)}  # so that no state traps
    for number in range(4, 8):
        source, target, blocker = random.sample(PLACES, 3)
        moves[f"t{number}"] = (source, target, random.choice([1, 2]), random.choice([{}, {blocker: 2}]))
    return {name: (*move, random.uniform(0.2, 2)) for name, move in moves.items()}


def steady_state(moves, tokens):
    counts = (marking for marking in itertools.product(range(tokens + 1), repeat=4) if sum(marking) == tokens)
    states = [dict(zip(PLACES, marking, strict=True)) for marking in counts]
    rates = np.zeros((len(states), len(states)))
    for (i, state), (source, target, weight, blockers, rate) in itertools.product(
        enumerate(states), moves.values()
    ):
        if state[source] >= weight and all(state[place] < most for place, most in blockers.items()):
            moved = state | {source: state[source] - weight, target: state[target] + weight}
            rates[i, states.index(moved)] += rate
    balance = np.vstack([(rates - np.diag(rates.sum(axis=1))).T, np.ones(len(states))])
    shares = np.linalg.lstsq(balance, np.eye(len(balance))[-1])[0]
    return {place: shares @ [state[place] for state in states] for place in PLACES}


@pytest.mark.parametrize("seed", range(12))
def test_exponential_nets_equal_their_markov_chains(seed):
    moves = random_chain(Random(seed))
    transitions = {
        name: {
            "inputs": {source: weight},
            "outputs": {target: weight},
            "inhibitors": blockers,
            "delay": {"law": "exponential", "rate": rate},
            "memory": seed % 2 == 0,  # which can make no difference
        }
        for name, (source, target, weight, blockers, rate) in moves.items()
    }
    found = run_petri(
        places=dict.fromkeys(PLACES, 0) | {"p0": 3},
        transitions=transitions,
        indicators={place: {"average": place, "between": ["50h", "1000h"]} for place in PLACES},
        horizon="1000h",
        histories=100,
        seed=seed,
    ).indicators
    for place, expected in steady_state(moves, 3).items():
        assert found.loc[place, "standard_error"] < 0.01
        assert found.loc[place, "mean"] == pytest.approx(expected, abs=4 * found.loc[place, "standard_error"])

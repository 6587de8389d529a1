"""Small random plants within the analytic route's reach, which fail often so that a wrong rule shows."""

import numpy as np

_LAWS = [
    {"law": "lognormal", "cov": 0.8},
    {"law": "weibull", "shape": 2.5},
    {"law": "gamma", "shape": 0.6},
    {"law": "exponential"},
]


def random_plant(seed):
    random = np.random.default_rng(seed)

    def pick(*choices):
        return choices[random.integers(len(choices))]

    def hours(low, high):
        return f"{random.integers(low, high)}h"

    def time(low, high, exponential):
        if exponential:
            return {"law": "exponential", "mean": hours(low, high)}
        uniform = {"law": "uniform", "min": f"{low}h", "max": f"{high}h"}
        return pick(hours(low, high), uniform, pick(*_LAWS) | {"mean": hours(low, high)})

    teams, stopping = pick(1, 1, 2), pick(False, False, True)
    markov = teams > 1 or stopping
    team = {"count": teams, "stays": pick(False, True)}
    team |= {
        key: time(3, 15, markov) for key in ("mobilisation", "voyage") if teams == 1 and pick(False, True)
    }

    def shared():
        work = {"repair": time(10, 40, markov), "team": "crew", "priority": pick(1, 1, 2)}
        if pick(True, True, False):
            return work | {"mttf": hours(100, 300)}
        worn = {"mttf": hours(100, 300), "capacity": 0.6, "priority": 3}
        broken = {"mttf": hours(100, 300), **pick({}, {"from_state": "worn"})}
        return work | {"failures": {"worn": worn, "broken": broken}}

    def alone():
        life = pick(*_LAWS[3 * stopping :]) | {"mean": hours(200, 400)}
        return {"life": life, "repair": time(10, 40, stopping)}

    units = {"a": shared(), "b": shared(), "c": pick(shared, alone)(), "power": alone() | {"utility": True}}
    units["a"]["needs"] = "power"
    units[pick("b", "c")] |= pick({}, {"needs": "power"})
    units["b"]["ageing"] = "running" if stopping else "always"
    stage = {"parallel": ["a", "b"], "capacity": pick([0.5, 0.7], 1), "bypass": pick(0, 0, 0.25)}
    plant = {"units": units, "teams": {"crew": team}, "stages": {"pair": stage}}
    if not stopping and pick(True, False):
        module = {"repair": time(20, 50, markov), "after_failures": pick(None, 1, 2)}
        module |= pick({}, {"team": "crew"}) if "team" not in units["c"] else {}
        plant["types"] = {"valve": {"mttf": hours(300, 600)}}
        plant["stages"]["seabed"] = {"trains": 3, "needed": 2, "series": "valve", "module": module}
    elif not stopping:
        plant["types"], plant["products"] = {"tree": alone()}, {"oil": "t/h", "gas": "t/h"}
        lift = {"needs": pick("power", "pair"), "without": 0.7}
        plant["wells"] = {
            "east": {
                "count": 2,
                "series": "tree",
                "rates": {"oil": [3, 1] * 5, "gas": [6, 2] * 5},
                "gas_lift": lift,
            },
            "west": {"series": "tree", "rates": {"oil": [0, 4] * 5, "gas": [0, 8] * 5}},
        }
        stage |= pick({}, {"throughput": 5}, {"stream": "gas", "throughput": 15}, {"stream": "gas"})
    return plant | {"horizon": "10y", "seed": seed}

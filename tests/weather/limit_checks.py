"""Ways to see what a limit does at each sample."""

import numpy as np

from metops import find_windows, run_operation


def weather_of(record, limit, **options):
    return find_windows(record, limit, "1h", max_gap=0, confidence=False, **options).weather


def workable(record, limit, **options):
    result = find_windows(record, limit, "1h", max_gap=0, confidence=False, **options)
    return result.weather.calms(result.question.limits).contains(result.weather.site.sample_times())


def operate(record, limits, task=None, **keys):
    tasks = [{"name": "Lift", "duration": "6h", "limits": limits, **(task or {})}]
    return run_operation(record, tasks, confidence=False, **keys)


def allowed_to_begin(result):
    """At each sample, whether the first task's limits hold as its forecast rule has lowered them."""
    calms = result.weather.calms(result.listed_tasks[0].limits)
    return calms.contains(result.weather.site.sample_times())


def random_seas(size=600, seed=0):
    random = np.random.default_rng(seed)
    ranges = {"hs": (0.2, 4), "tp": (3, 16), "wind": (0, 22), "wave_dir": (0, 360), "current": (0, 2)}
    return {name: random.uniform(*ends, size) for name, ends in ranges.items()}

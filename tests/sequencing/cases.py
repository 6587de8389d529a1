"""Random records and sequences, each written twice: for metops, and for the tick-by-tick reference."""

from fractions import Fraction

import numpy as np

from tests.making import record

TICK_MINUTES = 15
TICKS_PER_HOUR = 60 // TICK_MINUTES


class Case:
    SIZES = (20, 70)  # samples

    def __init__(self, seed, *, gaps=True, linking=True):
        self.random = np.random.default_rng(seed)
        self.linking = linking
        self.step = int(self.random.choice([2, 4, 12]))  # ticks
        size = int(self.random.integers(*self.SIZES))
        self.series = {name: self._weather(size, gaps) for name in ("hs", "wind")}
        self.record = record(self.step * TICK_MINUTES, **self.series)
        self.used, self.names = set(), []
        pairs = [self._entry() for _ in range(self.random.integers(1, 4))]
        self.entries = [entry for entry, _ in pairs]
        self.groups = [group for _, groups in pairs for group in groups]
        unknown = sum((np.isnan(self.series[name]) for name in self.used), np.zeros(size))
        self.known = np.repeat(unknown == 0, self.step).tolist()

    def _weather(self, size, gaps):
        levels = self.random.choice([1.0, 2.0, 3.0, 4.0], size, p=[0.45, 0.25, 0.18, 0.12])
        values = np.repeat(levels, self.random.integers(1, 5, size))[:size]
        if gaps and self.random.random() < 0.4:
            values[self.random.integers(0, size, 2)] = np.nan
        return values

    def _threshold(self, variable, operator, level):
        self.used.add(variable)
        values = np.repeat(self.series[variable], self.step)
        passes = {"<=": values <= level, "<": values < level, ">": values > level}[operator]
        return f"{variable} {operator} {level}", passes.tolist().__getitem__

    def _limits(self, chance):
        found = []
        for variable in ("hs", "wind"):
            if self.random.random() < chance:
                operator = str(self.random.choice(["<=", "<"]))
                found.append(self._threshold(variable, operator, int(self.random.integers(2, 5))))
        if self.random.random() < chance / 3:  # a shift that does not line up with the samples
            found.append(("time in 05:45..22:30", lambda tick: 23 <= tick % 96 < 90))
        return dict(found)

    def _ticks(self, most):
        return int(self.random.integers(1, most * self.step + 1))

    def _task(self, mode, may_slow=True):
        self.names.append(f"T{len(self.names)}")
        reference = {
            "name": self.names[-1],
            "mode": mode,
            "duration": self._ticks(9 if mode == "interruptible" else 3),
        }
        reference |= {"limits": {}, "start_limits": {}, "slow": [], "restart_delay": 0, "min_window": 0}
        written = {"name": reference["name"], "mode": mode}
        if mode != "wait":
            reference["limits"] = self._limits(0.7)
            reference["start_limits"] = {
                k: v for k, v in self._limits(0.25).items() if k not in reference["limits"]
            }
            written |= {
                "limits": list(reference["limits"]),
                "start_limits": list(reference["start_limits"]),
                "reduced_rate": [],
            }
            for level, rate in ((1, Fraction(1, 2)), (2, Fraction(1, 4))):
                if may_slow and self.random.random() < 0.25:
                    text, test = self._threshold("hs", ">", level)
                    reference["slow"].append((test, rate))
                    written["reduced_rate"].append({"when": text, "rate": float(rate)})
        if mode == "interruptible":
            reference["restart_delay"] = self._ticks(2) * int(self.random.random() < 0.6)
            reference["min_window"] = self._ticks(5) * int(self.random.random() < 0.6)
        for key in ("duration", "restart_delay", "min_window"):
            written[key] = f"{reference[key] / TICKS_PER_HOUR}h"
        return written, reference

    def _entry(self, depth=0):
        draw = self.random.random()
        if draw < 0.15 and depth < 2:
            pairs, times = (
                [self._entry(depth + 1) for _ in range(self.random.integers(1, 3))],
                int(self.random.integers(2, 4)),
            )
            return {"repeat": times, "tasks": [entry for entry, _ in pairs]}, [
                g for _, groups in pairs for g in groups
            ] * times
        if draw < 0.35 and self.linking:
            # The reference tries starts on whole ticks only, which misses none if only the last member slows.
            count = int(self.random.integers(2, 4))
            pairs = [self._task("single_pass", may_slow=i == count - 1) for i in range(count)]
            return {"linked": [written for written, _ in pairs]}, [[reference for _, reference in pairs]]
        written, reference = self._task(
            str(self.random.choice(["single_pass", "interruptible", "wait"], p=[0.35, 0.55, 0.1]))
        )
        return written, [[reference]]


def with_more_options(entries, random, in_group=False, random_waits=True):
    """The options that the tick-by-tick reference lacks: random waits, forecasts and tasks' own rates."""
    alpha = {"rule": "alpha", "factor": 0.8}
    for entry in entries:
        if "linked" in entry:
            entry |= {"forecast": alpha} if random.random() < 0.3 else {}
        if members := entry.get("linked", entry.get("tasks")):
            with_more_options(members, random, in_group or "linked" in entry, random_waits)
            continue
        if entry["mode"] == "wait":
            entry["cov"] = float(random.choice([0, 0.5, 2] if random_waits else [0]))
        elif not in_group and random.random() < 0.4:
            entry["forecast"] = alpha if random.random() < 0.5 else "trend"
        if random.random() < 0.3:
            entry |= {"day_rate": 4800, "standby_rate": 0}
    return entries

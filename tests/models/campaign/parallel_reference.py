"""Parallel sequences hour by hour, with no net. Limits are `hs <= LEVEL`, and everything is a whole number."""

import math
from collections import Counter
from fractions import Fraction


class DeadlockError(Exception):
    pass


def count_passes(entry, times, passes):
    passes[entry["name"]] = times = times * entry.get("repeat", 1)
    for child in entry.get("tasks", ()):
        count_passes(child, times, passes)


def moves(entry):
    """Open an entry, do a task, or close an entry."""
    for _ in range(entry.get("repeat", 1)):
        yield "open", entry
        for child in entry.get("tasks", ()):
            yield from moves(child)
        if "duration" in entry:
            yield "do", entry
        yield "close", entry


class Crew:
    def __init__(self, sequence):
        self.priority, self.moves, self.ended, self.left = (
            sequence["priority"],
            list(moves(sequence)),
            None,
            0,
        )

    def take(self, verb):
        taken = []
        while self.moves and self.moves[0][0] == verb:
            taken.append(self.moves.pop(0)[1])
        return taken


class Reference:
    def __init__(self, hs, sequences, resources, stores):
        self.hs, self.passes, self.begun, self.done = hs, {}, Counter(), Counter()
        self.free, self.in_use = Counter(resources), Counter()
        self.stock = Counter({name: store["initial"] for name, store in stores.items()})
        self.room = Counter({name: store["capacity"] - store["initial"] for name, store in stores.items()})
        self.resources, self.crews = resources, []
        for sequence in sequences:
            count_passes(sequence, sequence["count"], self.passes)
            self.crews += [Crew(sequence) for _ in range(sequence["count"])]

    def run(self, start):
        """The hours that each crew takes, or None for one that does not finish."""
        for crew in self.crews:
            self._next_task(crew, start)
        for hour in range(start, len(self.hs) + 1):
            active = [crew for crew in self.crews if crew.ended is None]
            waiting = sorted((crew for crew in active if not crew.left), key=lambda c: (-c.priority, c.since))
            if len(waiting) == len(active) and not any(map(self._has_all, waiting)):
                if active:
                    raise DeadlockError
                break
            if hour == len(self.hs):
                break
            for crew in waiting:
                if self._has_all(crew) and self._weather_allows(crew.task, hour):
                    self._begin(crew)
            self.in_use.update({name: count - self.free[name] for name, count in self.resources.items()})
            for crew in (crew for crew in active if crew.left and self.hs[hour] <= crew.task["level"]):
                crew.left -= 1
                if not crew.left:
                    self._end(crew, hour + 1)
        return [crew.ended and crew.ended - start for crew in self.crews]

    def _next_task(self, crew, hour):
        crew.opening, crew.since = crew.take("open"), hour
        (crew.task,) = crew.take("do")

    def _weather_allows(self, task, hour):
        hours = task["duration"] if task["mode"] == "single_pass" else 1
        return hour + hours <= len(self.hs) and max(self.hs[hour : hour + hours]) <= task["level"]

    def _total(self, entries, key):
        return sum((Counter(entry.get(key, {})) for entry in entries), Counter())

    def _has_all(self, crew):
        for entry in crew.opening:
            share = Fraction(self.begun[entry["name"]] + 1, self.passes[entry["name"]])
            if any(self.done[name] < math.ceil(share * self.passes[name]) for name in entry.get("after", ())):
                return False
        pools = {"needs": self.free, "takes": self.stock, "adds": self.room}
        return all(self._total(crew.opening, key) <= pool for key, pool in pools.items())

    def _begin(self, crew):
        for key, pool in (("needs", self.free), ("takes", self.stock), ("adds", self.room)):
            pool.subtract(self._total(crew.opening, key))
        self.begun.update(entry["name"] for entry in crew.opening)
        crew.left = crew.task["duration"]

    def _end(self, crew, hour):
        closing = crew.take("close")
        for key, pool in (("needs", self.free), ("takes", self.room), ("adds", self.stock)):
            pool.update(self._total(closing, key))
        self.done.update(entry["name"] for entry in closing)
        if crew.moves:
            self._next_task(crew, hour)
        else:
            crew.ended = hour

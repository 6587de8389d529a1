"""Random sequences with the keys of a plan, each written twice: for metops, and for the tick-by-tick reference."""

import itertools
from fractions import Fraction
from functools import cached_property

import numpy as np
from pytest import approx

from tests.making import record
from tests.sequencing import reference
from tests.sequencing.cases import TICK_MINUTES, TICKS_PER_HOUR, Case

TICK = TICK_MINUTES * 60_000  # in the milliseconds that metops counts
ALPHA_RULES = ({"rule": "alpha", "factor": 0.8}, {"rule": "alpha", "factor": 0.9, "contingency": "45min"})
FIRST_DAY = "2000-02-28"  # of a leap year, so that a plan's March begins a day before the weather's


def hours(ticks):
    return float(ticks) / TICKS_PER_HOUR


def as_text(ticks):
    return f"{hours(ticks)}h"


def one_of(*ticks):
    return {"law": "empirical", "values": [as_text(each) for each in ticks]}


def every_entry(entries, level=1):
    """Each with its level, in the order of an outline."""
    for entry in entries:
        yield entry, level
        yield from every_entry(entry.get("tasks") or entry.get("linked") or (), level + 1)


class PlanCase(Case):
    """`keys` are those of the operation. With `is_random`, some times are drawn."""

    SIZES = (120, 200)

    def __init__(self, seed, *, is_random=True, **options):
        super().__init__(seed, **options)
        self.is_random, self._numbers = is_random, itertools.count()
        self.record = record(self.step * TICK_MINUTES, FIRST_DAY, **self.series)
        self.tasks = {task["name"]: task for group in self.groups for task in group}
        if len(self.groups) < 5 and self._chance(0.7):
            self.entries = [{"repeat": int(self.random.integers(2, 4)), "tasks": self.entries}]
        self._add_keys(self.entries, in_group=False)
        self.keys, self.breaks, self.breakdown = {}, [], None
        self._add_interruptions()

    @cached_property
    def written_out(self):
        return reference.WrittenOut(self.entries)

    def _chance(self, share):
        return self.random.random() < share

    def _pick(self, *choices):
        return choices[self.random.integers(len(choices))]

    def _add_keys(self, entries, in_group):
        for entry in entries:
            entry.setdefault("name", f"B{next(self._numbers)}")
            if self._chance(0.3):
                entry["learning"] = self._pick(0.8, 0.93, 1, [2, 1.5], [0.5, 1, 1.25])
            if "linked" in entry and self._chance(0.3):
                entry["linked"][0] = {"repeat": 2, "tasks": [entry["linked"][0]]}
            if "duration" in entry:
                self._add_task_keys(entry, self.tasks[entry["name"]])
            else:
                self._add_keys(entry.get("tasks") or entry["linked"], in_group or "linked" in entry)
        if not in_group and self._chance(0.6):
            entries.insert(self.random.integers(len(entries) + 1), {"milestone": f"M{next(self._numbers)}"})

    def _add_task_keys(self, written, task):
        if self.is_random and self._chance(0.4):
            mean, spread = task["duration"], int(self.random.integers(task["duration"]))
            task["values"] = mean - spread, mean, mean + spread
            written["duration"] = one_of(*task["values"])
        if task["mode"] != "wait" and self._chance(0.25):
            task["contingency"] = self._ticks(2)
            written["contingency"] = as_text(task["contingency"])
        elif task["mode"] != "wait" and self._chance(0.3):
            per_cent = self._pick(25, 50)
            task["contingency_share"], written["contingency"] = Fraction(per_cent, 100), f"{per_cent}%"
        if task["mode"] == "interruptible" and self._chance(0.5):
            task["stop_delay"] = self._ticks(2)
            written["stop_delay"] = as_text(task["stop_delay"])
        if self._chance(0.3):
            written |= {"day_rate": 4800, "standby_rate": 240}

    def _add_interruptions(self):
        for name in ("Crew change", "Bunkering"):
            if self._chance(0.35):
                every, length = self._ticks(20), self._ticks(2)
                lengths = (length, length + 3) if self.is_random and self._chance(0.5) else (length,)
                self.breaks.append({"name": name, "every": every, "values": lengths})
                duration = one_of(*lengths) if len(lengths) > 1 else as_text(length)
                written = {"name": name, "every": as_text(every), "duration": duration}
                self.keys.setdefault("breaks", []).append(written)
        if self._chance(0.25):
            per_cent = self._pick(5, 25)
            self.breakdown, self.keys["breakdown"] = {"share": Fraction(per_cent, 100)}, f"{per_cent}%"
        elif self._chance(0.35):
            self.breakdown = {"life": TICKS_PER_HOUR + self._ticks(6), "repair": self._ticks(2)}
            write = one_of if self.is_random and self._chance(0.5) else as_text
            self.keys["breakdown"] = {key: write(ticks) for key, ticks in self.breakdown.items()}

    def add_forecasts(self, rules):
        """Which the reference lacks. Each task and linked group gets one of the rules that it can have."""
        members = []
        for entry, _ in every_entry(self.entries):
            if any(entry is member for member in members):
                continue
            members += [member for member, _ in every_entry(entry.get("linked", ()))]
            if "linked" in entry or entry.get("mode") in ("single_pass", "interruptible"):
                rule, cannot_use_trend = self._pick(*rules), "linked" in entry or "stop_delay" in entry
                entry["forecast"] = "perfect" if rule == "trend" and cannot_use_trend else rule

    def add_laws(self):
        """In place of the laws with a few values, whose draws the reference can check."""
        for entry, _ in every_entry(self.entries):
            if values := self.tasks.get(entry.get("name"), {}).get("values"):
                least, mode, most = as_text(values[0]), as_text(values[1]), as_text(values[2] + 1)
                law = self._pick("uniform", "triangular", "pert")
                entry["duration"] = {"law": law, "min": least, "max": most}
                entry["duration"] |= {} if law == "uniform" else {"mode": mode}
        if "life" in (self.breakdown or ()):
            means = {key: as_text(ticks) for key, ticks in self.breakdown.items()}
            self.keys["breakdown"] = {
                key: {"law": "exponential", "mean": mean} for key, mean in means.items()
            }

    def passes(self, drawn=None):
        """The reference's task for each pass. `drawn` has the milliseconds of work that metops gave each."""
        found = []
        for place, (entry, factor) in enumerate(self.written_out.passes):
            task = self.tasks[entry["name"]]
            duration = mean = Fraction(round(task["duration"] * TICK * factor), TICK)
            if drawn is not None and "values" in task:
                assert drawn[place] in [approx(value * TICK * factor, abs=1) for value in task["values"]]
                duration = Fraction(drawn[place], TICK)
            found.append(task | {"duration": duration, "mean": mean})
        for task in found:
            means = [other["mean"] for other in found if other["name"] == task["name"]]
            task["mean_of_passes"] = sum(means) / len(means)
        return found

    def reference(self, start, events=None):
        """What was drawn is read from metops's `events` of the run, and checked to be possible."""
        passes = self.passes(events and events.work[events.work > 0].tolist())
        groups = [[passes[place] for place in group] for group in self.written_out.groups]
        breaks = [
            each | {"lengths": _lengths_of_break(each["values"], events, hold)}
            for hold, each in enumerate(self.breaks, 1)
        ]
        return reference.run(groups, self.known, start, breaks, self.breakdown)


def _lengths_of_break(values, events, hold):
    if events is not None:
        own = events.select((events.hold == hold) & events.finished)
        for length in ((own.end - own.ready) // TICK).tolist():
            assert length in values
            yield length
    yield from itertools.repeat(max(values))  # for one that a gap cuts short


def starts_of(result):
    """In ticks of the record."""
    since = result.runs.index.tz_localize(None).to_numpy("M8[ms]") - np.datetime64(FIRST_DAY, "ms")
    return [Fraction(time, TICK) for time in since.astype(np.int64).tolist()]

"""Random studies with sites, voyages and shelter. The reference's tasks are made from the study as written.

Everything lies on one track, which runs east along the equator to (0, 0) and then north. A place on it is a whole
number, and a voyage at full speed moves by one in a tick. There is a site at the corner, so the nearest site changes
midway between two.
"""

import itertools
import math
from collections import Counter
from fractions import Fraction

import numpy as np

import metops
from tests.making import record
from tests.sequencing import place_reference
from tests.sequencing.cases import TICK_MINUTES, TICKS_PER_HOUR
from tests.sequencing.plan_cases import TICK, as_text, every_entry
from tests.sequencing.reference import learning_factor

DEGREES_PER_TICK = 0.05
KNOTS = 6371 * math.pi / 180 / 1.852 * DEGREES_PER_TICK * TICKS_PER_HOUR
ORIGIN = np.datetime64("2001-01-01", "ms")
OWN = "own"
SHIFT = "time in 03:45..22:30"
ALPHA = 0.75
FEATURES = frozenset(
    {"gaps", "spans", "voyages", "havens", "slow", "speeds", "shift", "starts", "contingency"}
    | {"linked", "blocks", "learning", "interruptions", "shelter", "alpha", "trend"}
)


def knots(share):
    return f"{KNOTS * share:.13f}"


def position(place):
    return [max(place, 0) * DEGREES_PER_TICK, min(place, 0) * DEGREES_PER_TICK]


def in_ticks(text):
    return Fraction(text.removesuffix("h")) * TICKS_PER_HOUR


def by_hs(hs):
    return np.interp(hs, [1, 3], [1, 0.5])


def bowditch(hs, off_bow):
    factor = 0.0248 if off_bow < 45 else 0.0083 if off_bow > 135 else 0.0165
    return max(1 - factor * (hs / 0.3048) ** 2 / KNOTS, 0.75)


# As written, and the share of the top speed against Hs and the waves' angle off the bow.
TABLE = f"table(hs 1:{knots(1)} 3:{knots(0.5)}) kn"
STEADY = (f"{knots(1)} kn", lambda hs, off_bow: 1)
SPEEDS = (
    (TABLE, lambda hs, off_bow: by_hs(hs)),
    (
        {"30 off bow": TABLE, "beam": f"{knots(1)} kn", "following": f"{knots(0.5)} kn"},
        lambda hs, off_bow: np.interp(off_bow, [30, 90, 180], [by_hs(hs), 1, 0.5]),
    ),
    ({"bowditch": f"{knots(1)} kn", "floor": f"{knots(0.75)} kn"}, bowditch),
)


class Site:
    def __init__(self, step, first, series):
        self.step, self.first, self.series = step, first, series
        self.end = first + step * len(series["hs"])
        self._by_tick = {name: np.repeat(values, step).tolist() for name, values in series.items()}

    def at(self, variable, tick):
        return self._by_tick[variable][tick - self.first] if self.first <= tick < self.end else math.nan

    @property
    def record(self):
        return record(self.step * TICK_MINUTES, ORIGIN + self.first * TICK, **self.series)


class PlaceCase:
    """`keys` are those of an operation. It draws on the `features` alone."""

    TICKS = 200

    def __init__(self, seed, features=FEATURES):
        self.random, self.features, self._numbers = np.random.default_rng(seed), features, itertools.count()
        self.places = {"b": 0, "a": -2 * self._whole(1, 4), "c": 2 * self._whole(1, 4)}
        self.sites = {name: self._site() for name in self.places}
        self.has_own = self._chance(0.6)
        self.keys = {"sites": {}, "routes": {}}
        for name, place in self.places.items():
            self.keys["sites"][name] = {"weather": self.sites[name].record, "position": position(place)}
        if self.has_own:
            self.sites[OWN] = self._site()
            if self._chance(0.3):
                self.sites["c"] = self.sites[OWN]
                del self.keys["sites"]["c"]["weather"]
        self.waypoints = {}
        self.keys["tasks"] = [self._entry(0, self.has_own) for _ in range(self._whole(1, 3))]
        if self.has_own and self._has("shelter", 0.25):
            self.keys["shelter"] = self._shelter()
        self._add_interruptions()
        self.read()

    def _whole(self, least, most):
        return int(self.random.integers(least, most + 1))

    def _chance(self, share):
        return self.random.random() < share

    def _has(self, feature, share):
        return self._chance(share) and feature in self.features

    def _pick(self, *choices):
        return choices[self.random.integers(len(choices))]

    # The study as written

    def _site(self):
        step, first, length = self._pick(2, 4, 6, 12), self._whole(0, 9), self.TICKS - self._whole(0, 30)
        if "spans" not in self.features:
            first, length = 0, self.TICKS // 12 * 12
        size = length // step

        def spells(values, chances=None):
            drawn = self.random.choice(values, size, p=chances)
            return np.repeat(drawn, self.random.integers(1, 2 + 12 // step, size))[:size].astype(float)

        series = {name: spells([1, 2, 3, 4], [0.5, 0.28, 0.14, 0.08]) for name in ("hs", "wind")}
        series["wave_dir"] = spells([0, 60, 90, 180, 270, 330])
        for values in series.values():
            if self._has("gaps", 0.1):
                values[self._whole(1, size - 2)] = np.nan
        return Site(step, first, series)

    def _shelter(self):
        return {"limits": [self._pick("hs <= 3", "wind <= 3")], "transit": as_text(self._whole(1, 6))}

    def _route(self):
        ends = self.random.choice(np.arange(-9, 10), self._whole(2, 4), replace=False).tolist()
        places = sorted({*ends, 0} if min(ends) < 0 < max(ends) else ends)
        havens = {place for place in places[1:-1] if self._has("havens", 0.6)}
        name = f"R{len(self.waypoints)}"
        self.waypoints[name] = places, havens
        self.keys["routes"][name] = {
            "waypoints": [{"position": position(place), "haven": place in havens} for place in places],
            "sites": list(self.places),
        }
        return name

    def _task(self, mode, has_site, in_group=False):
        task = {"name": f"T{next(self._numbers)}", "mode": mode}
        if mode == "wait":
            return task | {"duration": as_text(self._whole(1, 8))}
        if self._has("voyages", 0.55):
            speed = self._pick(*SPEEDS) if self._has("speeds", 0.5) else STEADY
            task |= {"route": self._route(), "speed": speed[0], "reverse": self._chance(0.5)}
        else:
            task["duration"] = as_text(self._whole(1, 20 if mode == "interruptible" else 8))
            if not has_site or self._chance(0.4):
                task["site"] = self._pick(*self.places)
        task["limits"] = [f"{name} <= {self._pick(2, 3, 3)}" for name in ("hs", "wind") if self._chance(0.6)]
        if self._has("shift", 0.2):
            task["limits"].append(SHIFT)
        if self._has("starts", 0.25):
            task["start_limits"] = [f"{self._pick('hs', 'wind')} <= 1"]
        if self._has("slow", 0.2):
            task["reduced_rate"] = {"when": f"{self._pick('hs', 'wind')} > 1", "rate": 0.5}
        if self._has("contingency", 0.3):
            task["contingency"] = self._pick(as_text(self._whole(1, 4)), "25%", "50%")
        if mode == "interruptible":
            task["restart_delay"] = as_text(self._whole(0, 3))
        elif not in_group:
            self._add_forecast(task, may_use_trend=not task.keys() & {"route", "reduced_rate"})
        if not in_group and ("site" in task or self.has_own) and self._has("shelter", 0.2):
            task["shelter"] = self._shelter()
        return task

    def _add_forecast(self, entry, may_use_trend):
        if self._has("alpha", 0.2):
            entry["forecast"] = {"rule": "alpha", "factor": ALPHA}
            if self._chance(0.7):
                entry["forecast"]["contingency"] = as_text(self._whole(1, 4))
        elif may_use_trend and self._has("trend", 0.3):
            entry["forecast"] = {"rule": "trend", "history": "15min"}

    def _entry(self, depth, has_site):
        is_block, is_group = depth < 2 and self._has("blocks", 0.25), self._has("linked", 0.25)
        if not (is_block or is_group):
            return self._task(self._pick(*["single_pass"] * 5, *["interruptible"] * 4, "wait"), has_site)
        entry = {"name": f"B{next(self._numbers)}"}
        if self._chance(0.5):
            entry["site"], has_site = self._pick(*self.places), True
        if ("site" in entry or self.has_own) and self._has("shelter", 0.4):
            entry["shelter"] = self._shelter()
        if is_block:
            entry["tasks"] = [self._entry(depth + 1, has_site) for _ in range(self._whole(1, 2))]
            entry["repeat"] = self._whole(1, 2)
            if self._has("learning", 0.5):
                entry["learning"] = self._pick([2, 1.5], [0.5])
        else:
            entry["linked"] = [self._task("single_pass", has_site, True) for _ in range(self._whole(2, 3))]
            self._add_forecast(entry, may_use_trend=False)
        return entry

    def _add_interruptions(self):
        if self._has("interruptions", 0.3):
            every, duration = as_text(self._whole(6, 30)), as_text(self._whole(1, 4))
            self.keys["breaks"] = [{"name": "Crew change", "every": every, "duration": duration}]
        if self._has("interruptions", 0.3):
            wear = {"life": as_text(self._whole(5, 20)), "repair": as_text(self._whole(1, 4))}
            self.keys["breakdown"] = self._pick("25%", wear)

    # The study as the reference has it

    def read(self):
        """Twice, since storms lie in known time, and what is known depends on what the study uses."""
        self.main, self.known = self.sites[OWN if self.has_own else "b"], []
        for _ in range(2):
            self.used, self._passes = set(), Counter()
            self.groups = self._groups(self.keys, {"site": OWN, "closed": frozenset(), "learning": 1})
            self.known = [
                self.main.first <= tick < self.main.end
                and not any(math.isnan(self.sites[name].at(variable, tick)) for name, variable in self.used)
                for tick in range(self.TICKS + 10)
            ]

    def _test(self, text, site, factor=1):
        if text == SHIFT:
            return lambda tick: 15 <= tick % 96 < 90
        variable, operator, level = text.split()
        self.used.add((site, variable))
        at = self.sites[site].at
        if operator == ">":
            return lambda tick: at(variable, tick) > float(level)
        return lambda tick: at(variable, tick) <= float(level) * factor

    def _trend(self, text, site):
        variable, _, level = text.split()
        site = self.sites[site]

        def holds(tick, ahead):
            change = np.nan_to_num(site.at(variable, tick) - site.at(variable, tick - site.step))
            return site.at(variable, tick) + Fraction(change) * ahead / site.step <= float(level)

        return holds

    def _sites_of_work(self, entry, site):
        site = entry.get("site", site)
        if members := entry.get("tasks") or entry.get("linked"):
            return {each for member in members for each in self._sites_of_work(member, site)}
        is_nowhere = site == OWN and not (entry.get("limits") or entry.get("start_limits"))
        return set() if "route" in entry or entry["mode"] == "wait" or is_nowhere else {site}

    def _closures(self, entry, site):
        if site == OWN and len(sites := self._sites_of_work(entry, site)) == 1:
            (site,) = sites
        (text,), transit = entry["shelter"]["limits"], int(in_ticks(entry["shelter"]["transit"]))
        holds = self._test(text, site)
        own, variables = self.sites[site], [variable for name, variable in self.used if name == site]
        seen = (
            tick
            for tick in range(own.first, own.end)
            if not any(math.isnan(own.at(each, tick)) for each in variables)
        )
        storms = [tick for tick in seen if not holds(tick)]
        return {tick + shift for tick in storms for shift in range(-transit, transit + 1)}

    def _groups(self, entry, around):
        around = around | {key: entry[key] for key in entry.keys() & {"site", "learning", "forecast"}}
        if "shelter" in entry:
            around["closed"] |= self._closures(entry, around["site"])
        if "linked" in entry:
            return [[self._groups(member, around)[0][0] for member in entry["linked"]]]
        if "tasks" in entry:
            members = entry["tasks"] * entry.get("repeat", 1)
            return [group for member in members for group in self._groups(member, around)]
        return [[self._pass(entry, around)]]

    def stretches(self, voyage):
        """Of each leg as it is sailed: its site, its ticks, its course and whether it ends at a haven."""
        places, havens = self.waypoints[voyage["route"]]
        changes = {
            place // 2 for place in self.places.values() if place and places[0] < place / 2 < places[-1]
        }
        for begin, end in itertools.pairwise(sorted({*places, *changes}, reverse=voyage["reverse"])):
            middle = (begin + end) / 2
            site = min(self.places, key=lambda name: abs(self.places[name] - middle))
            yield site, abs(end - begin), (90 if middle < 0 else 0) + 180 * voyage["reverse"], end in havens

    def _speed(self, written, site, course):
        share = next((share for text, share in SPEEDS if text == written), None)
        if share is None:
            return lambda tick: 1
        self.used |= {(site, "hs")} if written == TABLE else {(site, "hs"), (site, "wave_dir")}
        at, shares = self.sites[site].at, {}

        def speed(tick):
            if tick not in shares:
                off_bow = abs((np.nan_to_num(at("wave_dir", tick)) - course + 180) % 360 - 180)
                found = share(np.nan_to_num(at("hs", tick)), off_bow)
                shares[tick] = Fraction(found).limit_denominator(10**9)
            return shares[tick]

        return speed

    def _pass(self, entry, around):
        self._passes[entry["name"]] += 1
        if "route" in entry:
            stretches = list(self.stretches(entry))
        else:
            factor = Fraction(learning_factor(around["learning"], self._passes[entry["name"]]))
            stretches = [(around["site"], in_ticks(entry["duration"]) * factor, None, False)]
        forecast = around.get("forecast", {"rule": "perfect"})
        task = {
            "name": entry["name"],
            "mode": entry["mode"],
            "is_voyage": "route" in entry,
            "duration": sum(ticks for _, ticks, _, _ in stretches),
            "restart_delay": in_ticks(entry.get("restart_delay", "0h")),
            "minds_the_sea": any(
                text.startswith("hs") for text in entry.get("limits", []) + entry.get("start_limits", [])
            ),
            "trend": forecast["rule"] == "trend",
            "alpha": None,
        }
        if forecast["rule"] == "alpha":
            task["alpha"] = {
                key: in_ticks(text) if key == "contingency" else text for key, text in forecast.items()
            }
        if (text := entry.get("contingency", "0h")).endswith("%"):
            task["contingency_share"] = Fraction(text[:-1]) / 100
        else:
            task["contingency"] = in_ticks(text)
        legs = []
        for stretch in stretches:
            can_begin = not legs or legs[-1]["haven"] or entry["mode"] == "interruptible"
            written = entry if can_begin else entry | {"start_limits": []}
            legs.append(self._leg(written, task, around["closed"], *stretch))
        return task | {"legs": legs}

    def _leg(self, entry, task, closed, site, ticks, course, haven):
        factor, written = ALPHA if task["alpha"] else 1, entry.get("limits", ())
        limits = {text: self._test(text, site, factor) for text in written}
        limits["shelter"] = lambda tick: tick not in closed
        slow = [entry["reduced_rate"]] if "reduced_rate" in entry else []
        return {
            "name": entry["name"],
            "duration": Fraction(ticks),
            "limits": limits,
            "foreseen": limits.keys() & {SHIFT, "shelter"},
            "trends": [self._trend(text, site) for text in written if task["trend"] and text != SHIFT],
            "start_limits": {text: self._test(text, site) for text in entry.get("start_limits", ())},
            "slow": [(self._test(each["when"], site), Fraction(each["rate"])) for each in slow],
            "speed": self._speed(entry.get("speed"), site, course),
            "hs": lambda tick: self.sites[site].at("hs", tick),
            "haven": haven,
            "closed": closed,
        }

    def reference(self, start):
        breaks = [
            each | {"every": in_ticks(each["every"]), "lengths": itertools.repeat(in_ticks(each["duration"]))}
            for each in self.keys.get("breaks", ())
        ]
        breakdown = self.keys.get("breakdown")
        if isinstance(breakdown, dict):
            breakdown = {key: in_ticks(text) for key, text in breakdown.items()}
        elif breakdown:
            breakdown = {"share": Fraction(breakdown[:-1]) / 100}
        return place_reference.run(self.groups, self.known, start, breaks, breakdown)

    # Running metops

    @property
    def own_record(self):
        return self.sites[OWN].record if self.has_own else None

    @property
    def voyages(self):
        return [entry for entry, _ in every_entry(self.keys["tasks"]) if "route" in entry]

    def operation(self, **keys):
        return metops.Operation(**self.keys | {"max_gap": 0, "confidence": False} | keys).run(self.own_record)

    def parallel(self, sequence_keys=("tasks", "breaks", "breakdown"), **keys):
        keys = self.keys | {"max_gap": 0, "confidence": False} | keys
        sequence = {key: keys.pop(key) for key in sequence_keys if key in keys}
        return metops.Parallel(sequences=[sequence], **keys).run(self.own_record)


def starts_of(result):
    """In ticks."""
    since = result.runs.index.tz_localize(None).to_numpy("M8[ms]") - ORIGIN
    return [Fraction(time, TICK) for time in since.astype(np.int64).tolist()]

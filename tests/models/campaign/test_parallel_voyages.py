"""Sequences that sail through sites and havens, under shelter, equal the hour-by-hour reference.

The reference has a voyage as a block of its passages, which keeps its claims from the first to the last.
"""

import itertools
import math

import numpy as np
import pytest

import metops
from tests.making import persistent_hs, record
from tests.models.campaign import test_parallel_plans as plans
from tests.models.campaign.parallel_reference import DeadlockError, Reference
from tests.sequencing.plan_cases import every_entry

DEGREES_AN_HOUR = 0.2
SPEED = f"{6371 * math.pi / 180 / 1.852 * DEGREES_AN_HOUR:.13f} kn"
SITES = {"a": 0, "b": 2, "c": 6}  # hours north of the equator
STORM = 4.0


def position(hours_north):
    return [hours_north * DEGREES_AN_HOUR, 0]


class SailingReference(Reference):
    """A passage's `track` has the site of each of its hours. `closed` has the hours in which no work is done."""

    def __init__(self, seas, closed, *arguments):
        super().__init__(*arguments)
        self.seas, self.closed = seas, closed

    def _holds(self, hs, level, hour):
        return hour < len(hs) and hs[hour] <= level and hour not in self.closed

    def _calm_ahead(self, crew):
        until_closed = min((hour for hour in self.closed if hour >= self.hour), default=math.inf) - self.hour
        task = crew.current.task
        if "track" in task:
            return 0  # it takes no time to stop
        work = crew.work if task["mode"] == "single_pass" else crew.mean
        reserve = task.get("contingency", 0) + task.get("contingency_share", 0) * work
        return min(super()._calm_ahead(crew), until_closed - reserve)

    def _weather_allows(self, crew):
        task = crew.current.task
        if "track" not in task:
            return super()._weather_allows(crew)
        ahead = task["track"][-crew.left :] if task["mode"] == "single_pass" else [task["track"][-crew.left]]
        return all(
            self._holds(self.seas[site], task["level"], hour) for hour, site in enumerate(ahead, self.hour)
        )


class Voyages(plans.Plan):
    def __init__(self, seed):
        self.seas, self.closed = {}, set()
        super().__init__(seed)
        self.seas = {name: persistent_hs(len(self.hs), seed + 1000 + at, 0.8) for name, at in SITES.items()}
        self.transit = self._whole(1, 3) if self._chance(0.5) else None
        if self.transit:
            storms = np.flatnonzero(np.array(self.hs) > STORM).tolist()
            self.closed = {
                hour + shift for hour in storms for shift in range(-self.transit, self.transit + 1)
            }
        self.routes, self.voyages = {}, {}
        for sequence in self.sequences:
            sequence.pop("breakdown", None)  # a block's would come after each of its tasks
            for task in [entry for entry, _ in every_entry(sequence["tasks"]) if "duration" in entry]:
                task.pop("values", None)
                if self._chance(0.5):
                    self._make_a_voyage(task)

    def _make_a_voyage(self, task):
        name, reverse = task["name"], self._chance(0.5)
        places = sorted(self.random.choice(8, self._whole(2, 4), replace=False).tolist(), reverse=reverse)
        keys = {"mode": task.pop("mode"), "level": task.pop("level")}
        for key in task.keys() & {"duration", "contingency", "contingency_share", "stop_delay", "learning"}:
            del task[key]
        self.routes[name] = {
            "waypoints": [{"position": position(place), "haven": True} for place in sorted(places)],
            "sites": list(SITES),
        }
        self.voyages[name] = task | keys | {"route": name, "speed": SPEED, "reverse": reverse}
        stops = places if keys["mode"] == "single_pass" else [places[0], places[-1]]
        task["tasks"] = []
        for begin, end in itertools.pairwise(stops):
            middles = [hour + 0.5 for hour in sorted(range(*sorted((begin, end))), reverse=reverse)]
            track = [min(SITES, key=lambda site, at=middle: abs(SITES[site] - at)) for middle in middles]
            passage = {"name": f"{name} to {end}", "duration": len(track), "track": track, "learning": [1]}
            task["tasks"].append(keys | passage)

    def _with_voyages(self, entry):
        if entry["name"] in self.voyages:
            return self.voyages[entry["name"]]
        return entry | {"tasks": [*map(self._with_voyages, entry["tasks"])]} if "tasks" in entry else entry

    def study(self):
        sites = {
            name: {"weather": record(hs=self.seas[name]), "position": position(SITES[name])} for name in SITES
        }
        return metops.Parallel(
            sequences=[plans.written(self._with_voyages(sequence)) for sequence in self.sequences],
            resources=self.resources
            | {"crane": {"count": self.resources["crane"], "day_rate": plans.CRANE_RATE}},
            stores=self.stores,
            ends_with=self.ends_with,
            sites=sites,
            routes=self.routes,
            shelter={"limits": f"hs <= {STORM}", "transit": f"{self.transit}h"} if self.transit else None,
            starts=f"{plans.PLANNED:%Y-%m-%d} ± 1d",
            confidence=False,
        )

    def references(self):
        shared = self.hs, self.sequences, self.resources, self.stores, self.ends_with
        found = [SailingReference(self.seas, self.closed, *shared) for _ in range(3)]
        for reference, start in zip(found, (0, 24, 48), strict=True):
            reference.run(start)
        return found


@pytest.mark.parametrize("seed", range(6))
def test_random_campaigns_with_voyages(seed):
    plan = Voyages(seed)
    try:
        plan.perfect_hours()
        references = plan.references()
    except DeadlockError:
        with pytest.raises(metops.InputError, match="deadlock"):
            plan.study().run(record(hs=plan.hs))
        return
    result = plan.study().run(record(hs=plan.hs))
    assert result.duration_hours == plan.perfect_hours()
    plans.assert_same_runs(plan, result, references)
    plans.assert_same_schedule(plan, result, references)
    plans.assert_same_critical_path(result, references)
    if all(each.has_ended for each in references):
        plans.assert_same_losses(result, references)

"""Sequences that share things equal the hour-by-hour reference."""

from collections import Counter

import numpy as np
import pytest
from pytest import approx

from metops import InputError, run_parallel
from tests.making import persistent_hs, record
from tests.models.campaign.parallel_reference import DeadlockError, Reference, count_passes

HOURS, INTERVAL = 500, 61


class Campaign:
    def __init__(self, seed):
        self.random, self.entries = np.random.default_rng(seed), []
        self.hs = persistent_hs(HOURS, seed, 0.8).tolist()
        self.resources = {"berth": 1, "crane": self._whole(2, 3)}
        self.sequences = [self._sequence(number) for number in range(self._whole(2, 3))]
        passes = {}
        for sequence in self.sequences:
            count_passes(sequence, sequence["count"], passes)
        taken, added = (
            sum(passes[entry["name"]] * entry.get(way, {}).get("yard", 0) for entry in self.entries)
            for way in ("takes", "adds")
        )
        initial = max(taken - added, 0) + self._whole(0, 4)
        self.stores = {"yard": {"initial": initial, "capacity": initial + max(added - taken, 0) + 6}}

    def _whole(self, least, most):
        return int(self.random.integers(least, most + 1))

    def _sequence(self, number):
        self.earlier = [entry["name"] for entry in self.entries] + [f"S{other}" for other in range(number)]
        tasks = [self._entry(0, {"berth", "crane"}) for _ in range(self._whole(1, 3))]
        return {
            "name": f"S{number}",
            "count": self._whole(1, 2),
            "priority": self._whole(0, 3) // 3,
            "tasks": tasks,
        }

    def _entry(self, depth, unclaimed):
        self.entries.append(entry := {"name": f"E{len(self.entries)}"})
        needs = [name for name in sorted(unclaimed) if self.random.random() < 0.35]
        entry["needs"] = {name: self._whole(1, 2) if name == "crane" else 1 for name in needs}
        for way in ("takes", "adds"):
            entry |= {way: {"yard": self._whole(1, 2)}} if self.random.random() < 0.2 else {}
        if self.earlier and self.random.random() < 0.25:
            entry["after"] = [str(self.random.choice(self.earlier))]
        if depth < 2 and self.random.random() < 0.35:
            entry["tasks"] = [self._entry(depth + 1, unclaimed - {*needs}) for _ in range(self._whole(1, 2))]
            entry["repeat"] = self._whole(1, 3)
        else:
            entry["mode"] = str(self.random.choice(["single_pass", "interruptible"]))
            entry |= {"duration": self._whole(1, 5), "level": self._whole(16, 35) / 10}
        return entry

    def reference(self, hs):
        return Reference(hs, self.sequences, self.resources, self.stores)

    def run(self):
        options = {"resources": self.resources, "stores": self.stores, "starts": f"{INTERVAL}h"}
        return run_parallel(record(hs=self.hs), [*map(written, self.sequences)], confidence=False, **options)


def written(entry):
    if "tasks" in entry:
        return entry | {"tasks": [*map(written, entry["tasks"])]}
    others = {key: value for key, value in entry.items() if key != "level"}
    return others | {"duration": f"{entry['duration']}h", "limits": f"hs <= {entry['level']}"}


@pytest.mark.parametrize("seed", range(24))
def test_random_campaigns(seed):
    campaign = Campaign(seed)
    references = {start: campaign.reference(campaign.hs) for start in range(0, HOURS, INTERVAL)}
    try:
        perfect = max(campaign.reference([0] * 5000).run(0))
        expected = np.array([reference.run(start) for start, reference in references.items()], float)
    except DeadlockError:
        with pytest.raises(InputError, match="deadlock"):
            campaign.run()
        return
    result = campaign.run()
    assert result.duration_hours == perfect
    assert result.runs["censored"].tolist() == np.isnan(expected).any(axis=1).tolist()
    expected = np.where(np.isnan(expected), HOURS - np.array([*references])[:, None], expected)
    np.testing.assert_array_equal(result.runs.filter(like=".elapsed_hours"), expected)

    in_use = sum((reference.in_use for reference in references.values()), Counter())
    for name, count in campaign.resources.items():
        assert result.resources["in_use"][name] == approx(in_use[name] / count / expected.max(axis=1).sum())
    timeline = result.timeline("2001-01-01").groupby("sequence", sort=False)["hours"].sum()
    assert timeline.tolist() == expected[0].tolist()

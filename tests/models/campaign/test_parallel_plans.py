"""With the keys of a plan, parallel sequences still equal the hour-by-hour reference."""

import contextlib
from collections import Counter
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import metops
from metops.core.clock import HOUR
from metops.models.campaign import parallel_replications
from metops.models.campaign.planner import plan_project
from metops.sequencing.durations import total_work
from metops.sequencing.plan import pack
from metops.sequencing.steps import Step
from tests.making import record
from tests.models.campaign.parallel_reference import DeadlockError, Reference, count_passes
from tests.models.campaign.test_parallel_reference import Campaign
from tests.statistics_of_runs import assert_describes, percentiles_of

SEEDS = range(22)
PLANNED = datetime(2027, 1, 2)
STARTS = (0, 0, 24, 24, 48, 48)  # a day either side of the planned date, twice each
CRANE_RATE = 48
GROUPS = {"after": "task", "takes": "store", "adds": "store", "needs": "resource"}


class Plan(Campaign):
    def __init__(self, seed):
        super().__init__(seed)
        self.seed, self.names, self.passes = seed, [], {}
        self.hs = self.hs[: 120 if self._chance(0.15) else None]
        for sequence in self.sequences:
            count_passes(sequence, sequence["count"], self.passes)
            self.earlier = list(self.names)
            self._add_sequence_keys(sequence)
            self._add_keys(sequence)
            count_passes(sequence, sequence["count"], self.passes)
        ends = [name for name in self.names if name[0] in "SM" and not self._comes_before_any_work(name)]
        self.ends_with = self._pick(ends) if self._chance(0.5) else None

    def _chance(self, share):
        return self.random.random() < share

    def _pick(self, choices):
        return choices[self.random.integers(len(choices))]

    def _comes_before_any_work(self, name):
        return any(name in crew.milestones_ahead() for crew in self.reference(self.hs).crews)

    def _something_to_wait_for(self):
        if not self.earlier or self._chance(0.25):
            return self._whole(1, 40)
        name = self._pick(self.earlier)
        if self.passes[name] > 1 and self._chance(0.6):
            return self._pick([self._whole(1, self.passes[name]), "30%", "50%"]), name
        return name

    def _add_sequence_keys(self, sequence):
        sequence |= {"day_rate": 240 * self._whole(1, 3), "standby_rate": 24 * self._whole(1, 3)}
        sequence["after"] = [self._something_to_wait_for() for _ in range(self._pick([0, 0, 1, 1, 2]))]
        sequence["breaks"] = [
            {"name": name, "every": self._whole(4, 25), "duration": self._whole(1, 4)}
            for name in ("Crew change", "Bunkering")
            if self._chance(0.25)
        ]
        if self._chance(0.3):
            sequence["breakdown"] = {"life": self._whole(2, 9), "repair": self._whole(1, 3)}

    def _add_keys(self, parent):
        self.names.append(parent["name"])
        for entry in parent["tasks"]:
            if self._chance(0.2):
                entry["after"] = [*entry.get("after", ()), self._something_to_wait_for()]
            if self._chance(0.2):
                entry["learning"] = self._pick([[2], [3, 2], [1]])
            if "tasks" in entry:
                self._add_keys(entry)
            else:
                self._add_task_keys(entry)
        if self._chance(0.6):
            self.names.append(name := f"M{len(self.names)}")
            parent["tasks"].insert(self._whole(0, len(parent["tasks"])), {"name": name})

    def _add_task_keys(self, task):
        self.names.append(task["name"])
        if task["duration"] > 1 and self._chance(0.3):
            task["values"] = [task["duration"] - 1, task["duration"] + 1]
        if self._chance(0.3):
            task |= self._pick([{"contingency": 1}, {"contingency": 3}, {"contingency_share": 1}])
        if task["mode"] == "interruptible" and self._chance(0.5):
            task["stop_delay"] = self._whole(1, 2)

    def study(self):
        return metops.Parallel(
            sequences=[*map(written, self.sequences)],
            resources=self.resources | {"crane": {"count": self.resources["crane"], "day_rate": CRANE_RATE}},
            stores=self.stores,
            ends_with=self.ends_with,
            starts=f"{PLANNED:%Y-%m-%d} ± 1d",
            replications=2,
            seed=self.seed,
            confidence=False,
        )

    def _drawn(self):
        """The hours of work that metops draws, by run, copy and pass."""
        project = plan_project(self.study())
        plan = pack(project.activities, [Step(0)] * len(project.activities))
        by_copy = [
            np.array([total_work(plan, [each], self.seed, len(STARTS)) for each in copy.activities]) // HOUR
            for copy in project.copies
        ]
        return [[work[:, run].tolist() for work in by_copy] for run in range(len(STARTS))]

    def references(self):
        shared = self.resources, self.stores, self.ends_with
        found = [Reference(self.hs, self.sequences, *shared, drawn) for drawn in self._drawn()]
        for reference, start in zip(found, STARTS, strict=True):
            reference.run(start)
        return found

    def perfect_hours(self):
        sequences = [sequence | {"breaks": [], "breakdown": None} for sequence in self.sequences]
        perfect = Reference([0] * 5000, sequences, self.resources, self.stores, self.ends_with)
        perfect.run(0)
        return perfect.hour


def written_after(item):
    if isinstance(item, int):
        return PLANNED + timedelta(hours=item)
    return item if isinstance(item, str) else f"{item[0]} of {item[1]}"


def written(entry):
    if entry.keys() == {"name"}:
        return {"milestone": entry["name"]}
    found = dict(entry)
    for key in entry.keys() & {"duration", "contingency", "stop_delay", "every", "life", "repair"}:
        found[key] = f"{entry[key]}h"
    for key in entry.keys() & {"tasks", "breaks"}:
        found[key] = [*map(written, entry[key])]
    if "after" in entry:
        found["after"] = [*map(written_after, entry["after"])]
    if "breakdown" in entry:
        found["breakdown"] = written(entry["breakdown"])
    if "level" in entry:
        found["limits"] = f"hs <= {found.pop('level')}"
    if "values" in entry:
        found["duration"] = {"law": "empirical", "values": [f"{value}h" for value in found.pop("values")]}
    if "contingency_share" in entry:
        found["contingency"] = f"{found.pop('contingency_share'):.0%}"
    return found


def assert_same_runs(plan, result, references):
    assert result.runs["censored"].tolist() == [not each.has_ended for each in references]
    assert result.runs["elapsed_hours"].tolist() == [each.hour - each.start for each in references]
    own = [[crew.spent.total() for crew in each.crews] for each in references]
    assert result.runs.filter(like=".elapsed_hours").to_numpy().tolist() == own
    for cost, each in zip(result.runs["cost"], references, strict=True):
        hire = plan.resources["crane"] * CRANE_RATE * each.hired["crane"] / 24
        assert not each.has_ended or cost == approx(hire + sum(crew.cost for crew in each.crews))
    for name, count in plan.resources.items():
        in_use = sum(each.in_use[name] for each in references) / count
        assert result.resources["in_use"][name] == approx(in_use / result.runs["elapsed_hours"].sum())


def assert_same_schedule(plan, result, references):
    def hours_until(name, passes):
        return [
            each.done[name][passes - 1][0] - each.start if len(each.done[name]) >= passes else np.nan
            for each in references
        ]

    assert sorted(result.schedule["name"]) == sorted(plan.names)
    for row in result.schedule.to_dict("records"):
        name = row["name"]
        assert row["repeats"] == plan.passes[name]
        assert_describes(row, "end_hours", hours_until(name, plan.passes[name]))
        if row["type"] == "milestone":
            assert_describes(
                result.milestones.loc[name], "elapsed_hours", hours_until(name, plan.passes[name])
            )
        else:
            begins = [each.first_begun.get(name, np.nan) - each.start for each in references]
            assert_describes(row, "begin_hours", begins)
    for row in result.progress.to_dict("records"):
        if not np.isnan(times := hours_until(row["name"], row["pass"])).any():
            assert [row["p10"], row["p50"], row["p90"]] == percentiles_of(times).tolist()


def assert_same_critical_path(result, references):
    paths = [each.critical() for each in references if each.has_ended]
    work = result.schedule.query("type != 'milestone'").set_index("name")["critical"]
    shares = {name: np.mean([name in path for path in paths] or np.nan) for name in work.index}
    assert work.to_dict() == approx(shares, nan_ok=True)


def assert_same_losses(result, references):
    for index, (name, row) in enumerate(result.sequences.iterrows()):
        crews = [each.crews[index] for each in references]
        lost = Counter()
        for crew in crews:
            for (state, cause), hours in crew.spent.items():
                lost[state if state == "not begun" else GROUPS.get(cause, cause)] += hours / len(crews)
        work = lost.pop("work", 0)
        assert row["not_begun_hours"] == approx(lost.pop("not begun", 0))
        assert not work or row["active_fraction"] == approx(work / (work + lost.total()))
        assert row["lost_hours.mean"] == approx(lost.total())
        assert row["cost.mean"] == approx(np.mean([crew.cost for crew in crews]))
        assert row["cut_short"] == approx(np.mean([crew.ended is None for crew in crews]))
        assert row["stops"] == approx(np.mean([crew.stops for crew in crews]))
        own = result.lost_by_cause[result.lost_by_cause["sequence"] == name]
        causes = own["group"].where(own["group"] != "other", own["cause"])
        assert own.groupby(causes)["hours"].sum().to_dict() == approx(dict(+lost))
        waited = result.waiting_by_month.query("sequence == @name")["hours"].sum()
        assert waited == approx(lost.total() - lost["stopping"])


@pytest.mark.parametrize("seed", SEEDS)
def test_random_plans(seed):
    plan = Plan(seed)
    try:
        perfect, references = plan.perfect_hours(), plan.references()
    except DeadlockError:
        with pytest.raises(metops.InputError, match="deadlock"):
            plan.study().run(record(hs=plan.hs))
        return
    result = plan.study().run(record(hs=plan.hs))
    assert result.duration_hours == perfect
    assert_same_runs(plan, result, references)
    assert_same_schedule(plan, result, references)
    if all(each.has_ended for each in references):
        assert_same_losses(result, references)
    assert_same_critical_path(result, references)


@pytest.mark.parametrize("seed", [0])
def test_the_schedule_is_the_same_when_it_takes_several_passes(seed, monkeypatch):
    plan = Plan(seed)
    whole = plan.study().run(record(hs=plan.hs))
    expected = {name: getattr(whole, name) for name in ("schedule", "milestones", "progress")}
    monkeypatch.setattr(parallel_replications, "_MOMENTS_AT_ONCE", 5 * len(STARTS))
    in_parts = plan.study().run(record(hs=plan.hs))
    assert len(in_parts.schedule) > 5
    for name, table in expected.items():
        pd.testing.assert_frame_equal(getattr(in_parts, name), table)


def options_met(plan):
    """In the runs of a plan that does not deadlock."""
    found = {f"ends with {plan.ends_with[0]}"} if plan.ends_with else set()
    for reference in plan.references():
        found.add("ended" if reference.has_ended else "censored")
        for crew in reference.crews:
            found |= {cause for (_, cause), hours in crew.spent.items() if hours}
            found |= {f"{state}, for {cause}" for state, cause in crew.spent}
            found |= {"cut short"} if reference.has_ended and crew.ended is None else set()
            found |= {"copies"} if crew.sequence["count"] > 1 else set()
        for each in (each for ends in reference.done.values() for _, passes in ends for each in passes):
            found |= {key for key, value in each.task.items() if value}
            found |= (
                {f"held by {each.held_by[1][0]}"} if each.held_by and each.held_by[0] == "after" else set()
            )
        if reference.has_ended and len({name for name in reference.critical() if name[0] == "S"}) > 1:
            found.add("path through several sequences")
    parts = [
        item[0]
        for entry in plan.entries + plan.sequences
        for item in entry.get("after", ())
        if isinstance(item, tuple)
    ]
    return found | {type(part) for part in parts}


def test_the_plans_reach_every_option():
    seen = Counter()
    for seed in SEEDS:
        with contextlib.suppress(DeadlockError):
            seen.update(options_met(Plan(seed)))
    wanted = [
        "ends with S",
        "ends with M",
        "ended",
        "censored",
        "cut short",
        "copies",
        "path through several sequences",
    ]
    wanted += [
        "stopping",
        "breakdown",
        "Crew change",
        "Bunkering",
        "needs",
        "takes",
        "held by M",
        "held by E",
    ]
    wanted += [
        "not begun, for date",
        "not begun, for after",
        "waiting, for date",
        "waiting, for after",
        int,
        str,
    ]
    wanted += ["values", "learning", "contingency", "contingency_share"]
    assert not [option for option in wanted if not seen[option]], seen

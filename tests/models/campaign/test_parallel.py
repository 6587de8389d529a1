import numpy as np
import pytest
from pytest import approx

import metops
from metops import InputError, run_parallel
from tests.making import persistent_hs, record, spells, write_csv

CALM = np.ones(200)


def task(hours, **options):
    return {"duration": f"{hours}h", **options}


def run(hs, sequences, **options):
    """One run, of sequences given as `{name: tasks or keys}`."""
    listed = [
        {"name": name} | (keys if isinstance(keys, dict) else {"tasks": keys})
        for name, keys in sequences.items()
    ]
    return run_parallel(record(hs=hs), listed, **{"starts": "1000d"} | options)


def ends(result):
    return result.sequences["elapsed_hours.mean"].tolist()


def lost(result):
    return result.lost_by_cause.groupby(["sequence", "cause"])["hours"].sum().to_dict()


def test_a_resource_is_not_held_through_the_wait_for_weather():
    fussy, hardy = task(5, needs="crane", limits="hs <= 2"), task(12, needs="crane")
    result = run(spells((3, 10), (1, 30)), {"A": [fussy], "B": [hardy]}, resources="crane")
    assert ends(result) == [17, 12]
    assert lost(result) == approx({("A", "hs <= 2"): 10, ("A", "crane"): 2})
    assert result.resources.loc["crane"].tolist() == approx([1, 1, 2])
    assert result.sequences["finishes_last"].tolist() == [1, 0]


def test_a_window_that_passes_while_the_resource_is_taken_is_lost():
    hs = spells((3, 2), (1, 10), (3, 8), (1, 20))
    result = run(hs, {"A": [task(5, needs="c", limits="hs <= 2")], "B": [task(9, needs="c")]}, resources="c")
    assert ends(result) == [25, 9]


@pytest.mark.parametrize(("priority", "expected"), [(0, [10, 20, 15]), (1, [10, 15, 20])])
def test_rivals_go_by_priority_and_then_by_who_was_ready_first(priority, expected):
    late = {"priority": priority, "tasks": [task(3), task(5, needs="berth")]}
    sequences = {"A": [task(10, needs="berth")], "B": late, "C": [task(2), task(5, needs="berth")]}
    assert ends(run(CALM, sequences, resources="berth")) == expected


def test_a_block_keeps_its_resource_between_its_tasks_and_gives_it_up_between_passes():
    block = {"repeat": 2, "needs": "berth", "tasks": [task(2), task(3)]}
    assert ends(run(CALM, {"A": [block], "B": [task(1), task(10, needs="berth")]}, resources="berth")) == [
        20,
        15,
    ]


@pytest.mark.parametrize(("times", "begins"), [(1, [40]), (2, [20, 40]), (4, [10, 20, 30, 40])])
def test_after_keeps_pace_with_repeats(times, begins):
    leader, follower = (
        {"repeat": 4, "tasks": task(10, name="Pile")},
        {"repeat": times, "tasks": task(1, after="Pile")},
    )
    rows = run(CALM, {"A": [leader], "B": [follower]}).timeline("2001-01-01")
    assert rows.query("sequence == 'B' and state == 'working'")["after_hours"].tolist() == begins


def test_after_a_sequence_or_a_task_of_one():
    first = {"count": 2, "tasks": [task(3, name="Sail", needs="lock"), task(4)]}
    sequences = {"A": first, "B": [task(1, name="Sail", after="A.Sail")], "C": [task(1, after="A")]}
    assert ends(run(CALM, sequences, resources="lock")) == [7, 10, 7, 11]


def test_a_store_holds_up_both_sides_and_counts_tenths_exactly():
    filling = {"repeat": 20, "tasks": task(1, adds={"tank": 0.1})}
    emptying = {"repeat": 2, "tasks": task(5, takes="tank")}
    result = run(CALM, {"A": [filling], "B": [emptying]}, stores={"tank": {"capacity": 1}})
    assert ends(result) == [25, 30]
    assert lost(result) == approx({("A", "room in tank"): 5, ("B", "stock in tank"): 20})
    assert result.contents("2001-01-01")["tank"][[0, 9, 10, 16]].tolist() == approx([0, 0.9, 0, 0.1])


def test_waiting_for_others_pays_the_standby_rate_of_each_copy():
    barge = {
        "count": 2,
        "tasks": [task(24, needs="berth")],
        "day_rate": 100,
        "standby_rate": 30,
        "fixed_cost": 7,
    }
    result = run(CALM, {"Barge": barge}, resources="berth")
    assert result.sequences["cost.mean"].to_dict() == approx({"Barge 1": 107, "Barge 2": 137})
    assert result.cost["mean"] == approx(244)


def test_copies_draw_their_own_random_waits():
    sequences = {
        "A": {"count": 2, "tasks": task(2, mode="wait", cov=0.3)},
        "B": [task(2, mode="wait", cov=0.3)],
    }
    hours = run(np.ones(4000), sequences, starts="every").runs.filter(like=".elapsed_hours")[:-10]
    assert np.corrcoef(hours.T) == approx(np.eye(3), abs=0.06)
    assert hours.mean().tolist() == approx([2] * 3, rel=0.02)


def test_a_run_is_censored_if_any_sequence_meets_a_gap():
    hs = spells((1, 10), (np.nan, 10), (1, 50))
    result = run(hs, {"A": [task(4, limits="hs <= 2")], "B": [task(12)]})
    assert result.runs.iloc[0][["elapsed_hours", "censored"]].tolist() == [10, True]
    assert result.sequences["elapsed_hours.censored"].tolist() == [0, 1]
    assert "No run finishes" in result.warnings[0]


def crossed(first, second, **options):
    return {"needs": first, "tasks": [task(2, **options), task(2, name=f"Use {second}", needs=second)]}


def test_a_deadlock_names_who_waits_for_what_and_who_holds_it():
    with pytest.raises(InputError) as error:
        run(
            CALM,
            {"A": [crossed("berth", "crane")], "B": [crossed("crane", "berth")]},
            resources=["berth", "crane"],
        )
    assert (
        "deadlock after 2 h of the run in perfect weather: 'A' waits at 'Use crane' for crane, held by 'B'; "
        "'B' waits at 'Use berth' for berth, held by 'A'."
    ) in str(error.value)


def test_a_deadlock_that_only_some_weather_brings_names_the_run():
    sequences = {
        "A": [task(5), crossed("berth", "crane")],
        "B": [crossed("crane", "berth", limits="hs <= 2")],
    }
    options = {"resources": ["berth", "crane"], "starts": "24h"}
    assert ends(run(CALM, sequences, **options)) == [9, 4]
    with pytest.raises(InputError, match="deadlock after 7 h of the run from 2001-01-03T00:00: 'A' waits"):
        run(spells((1, 48), (3, 4), (1, 50)), sequences, **options)


@pytest.mark.parametrize(
    ("sequences", "words"),
    [
        ({"A": [task(1, after="B")], "B": [task(1, after="A")]}, "'A' waits at 'Task 1' for 'B'; 'B' waits"),
        ({"A": [task(1, takes="yard"), task(1, adds="yard")]}, "deadlock .* for stock in yard"),
        ({"A": [task(1, needs="bert")]}, r"sequences.0.tasks.0.needs: .*\nDid you mean 'berth'"),
        ({"A": [task(1, name="Lift"), task(1, after="Lifts")]}, r"tasks.1.after: .*\nDid you mean 'Lift'"),
        ({"A": [task(1, name="X")], "B": [task(1, name="X"), task(1, after="X")]}, "'A.X' and 'B.X'"),
        (
            {"A": [{"needs": "berth", "tasks": task(1, needs="berth")}]},
            "needs 2 of berth, and there can only be 1",
        ),
        ({"A": [task(1, takes="yard")]}, "stores.yard: .* add 0 and take 1, so it would run out"),
        ({"A": [{"repeat": 3, "tasks": task(1, adds="yard")}]}, "overflow its capacity of 2"),
        ({"A": [{"linked": [task(1, needs="berth")]}]}, "linked.0.needs: a linked group allows no waiting"),
        ({"A": {"tasks": task(1), "day_rate": 5}, "B": [task(1)]}, "sequences.1: .* no day rate"),
        ({"A": {"tasks": task(1), "count": 2}, "A 2": [task(1)]}, "two sequences are named 'A 2'"),
        (
            {"A": [task(1)], "B": [task(1, limits="wind <= 3")]},
            "sequences.1.tasks.0.limits.0: .* has no wind",
        ),
        ({"A": {"tasks": task(1), "vessel": "tug"}}, "sequences.0.vessel: the study has no vessel"),
        ({"A": [{"repeat": 10_000, "tasks": {"repeat": 10_000, "tasks": task(1)}}]}, "the limit is 10,000"),
        ({"A": [{"repeat": 5_000, "tasks": task(10**8)}]}, "100,000 years"),
    ],
)
def test_bad_input_is_placed_and_explained(sequences, words):
    with pytest.raises(InputError, match=words):
        run(CALM, sequences, resources="berth", stores={"yard": {"capacity": 2}})


def test_independent_faults_are_all_reported():
    sequences = {
        "Barge": [task(1, needs="berht", vessel="tug"), task(1, name="Deliver", adds={"dek": 2})],
        "Crane": [task(1, after="Delivr", takes="deck"), task(1, needs={"crane": 2})],
    }
    with pytest.raises(InputError) as caught:
        run(CALM, sequences, resources=["berth", "crane"], stores={"deck": {"capacity": 4}})
    assert [fault.where for fault in caught.value.faults] == [
        "sequences.0.tasks.0.vessel",
        "sequences.0.tasks.0.needs",
        "sequences.0.tasks.1.adds",
        "sequences.1.tasks.0.after",
        "sequences.1.tasks.1",
    ]


def test_a_cluster_gives_the_same_numbers(cluster_address, tmp_path):
    study = metops.write_example("feeder-barges", tmp_path)
    changes, seen = {"starts": "3d", "confidence": False}, []
    here = metops.run_study(study, set=changes, progress=lambda *step: seen.append(step))
    assert len(seen) > 3 and seen[-1] == ("Runs", len(here.runs), len(here.runs))
    assert metops.run_study(study, set=changes, scheduler=cluster_address).to_json() == here.to_json()


def test_the_command_line_and_the_reports(cli, tmp_path):
    weather = write_csv(tmp_path / "site.csv", record(180, hs=persistent_hs(3000) / 2, wind=np.ones(3000)))
    study = metops.write_example("feeder-barges", tmp_path)
    changes = ["--set", f"weather={weather}", "--set", "sequences.Barge.name=<b>$x$"]
    found = cli("run", study, *changes, "--json", "--out", tmp_path / "out").json
    for sequence in found["sequences"]:
        causes = [cause["hours"] for cause in found["lost_by_cause"] if cause["sequence"] == sequence["name"]]
        assert sum(causes) == approx(sequence["lost_hours"]["mean"])
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert "&lt;b&gt;$x$ 2" in page and "<b>$x$" not in page
    assert (
        "2 alternatives for resources.berth"
        in cli("run", study, *changes, "--vary", "resources.berth=1,2").out
    )


def test_a_priced_resource_is_paid_until_its_last_use_ends(tmp_path):
    """A lifts from 12 h to 24 h. B waits for the calm at 36 h, dives until 48 h, and goes on without the vessel."""
    sequences = {
        "A": {"day_rate": 10, "tasks": [task(12), task(12, needs="dsv")]},
        "B": {"day_rate": 0, "tasks": [task(12, needs="dsv", limits="hs <= 2"), task(24)]},
    }
    resources = {"dsv": {"count": 2, "day_rate": 1000, "fixed_cost": 50}, "berth": 1}
    result = run(spells((3, 36), (1, 100)), sequences, resources=resources, currency="USD")
    assert ends(result) == [24, 72]
    assert result.resources["mean_cost"]["dsv"] == approx(2 * (2 * 1000 + 50))
    assert result.cost["mean"] == approx(4110)
    metops.write_report(result, tmp_path)
    page = " ".join((tmp_path / "report.html").read_text("utf-8").split())
    assert "The mean cost is USD 4,110" in page


def test_the_end_of_the_record_is_no_weather_loss_of_work_without_limits():
    result = run(np.ones(30), {"A": [task(20)]}, starts="5h")
    assert result.elapsed_hours["censored"] == 3
    assert result.lost_by_cause.empty


def test_one_wait_is_one_row_of_the_timeline_however_often_others_are_served():
    queue = {"count": 3, "tasks": [task(2, mode="wait", needs="berth")]}
    timeline = run(CALM, {"Barge": queue}, resources="berth").timeline("2001")
    assert timeline.loc[timeline["state"] == "waiting", "hours"].tolist() == [2, 4]

"""Small plans, worked by hand, for corners of the rules that random plans showed to be easy to get wrong."""

import pytest

import metops
from tests.making import record, spells

CALM = record(hs=spells((1, 200)))


def run(*sequences, weather=CALM, **keys):
    return metops.Parallel(sequences=sequences, starts="1000h", confidence=False, **keys).run(weather)


def task(name, hours, **keys):
    return {"name": name, "duration": f"{hours}h", **keys}


def test_a_milestone_that_opens_a_late_sequence_is_reached_when_that_begins():
    result = run(
        {"name": "Survey", "tasks": [task("Scan", 30)]},
        {"name": "Cable ship", "after": "Survey", "tasks": [{"milestone": "On hire"}, task("Lay", 5)]},
        {"name": "Guard", "tasks": [task("Watch", 20, after="On hire")]},
    )
    assert result.milestones["elapsed_hours.p50"]["On hire"] == 30
    assert result.elapsed_hours["p50"] == 50
    assert critical_tasks(result) == {"Scan", "Watch"}


def test_a_wait_for_weather_that_the_end_of_the_project_cuts_short_is_still_the_weather_s():
    result = run(
        {"name": "Main", "tasks": [task("Load", 4), task("Sail", 6)]},
        {"name": "Feeder", "tasks": [task("Lift", 12, after="Load", limits="hs <= 2")]},
        weather=record(hs=spells((3, 20), (1, 100))),
        ends_with="Main",
    )
    assert result.lost_by_cause.set_index("cause")["hours"].to_dict() == {"after 'Load'": 4, "hs <= 2": 6}


def test_a_share_of_the_passes_is_rounded_up():
    crane = {"tasks": [{"repeat": 4, "tasks": [task("Pile", 5)]}]}
    assert run(crane, {"tasks": [task("Lay", 30, after="30% of Pile")]}).elapsed_hours["p50"] == 2 * 5 + 30


def critical_tasks(result):
    return set(result.schedule.query("type == 'task' and critical == 1")["name"])


def test_a_pass_that_nothing_awaits_is_not_critical_for_ending_at_the_same_time():
    """The second pile is done at 10 h. The fourth is done at 20 h, just as loading is."""
    result = run(
        {"name": "Crane", "tasks": [{"repeat": 4, "tasks": [task("Pile", 5)]}]},
        {"name": "Cable ship", "tasks": [task("Load", 20), task("Lay", 9, after="2 of Pile")]},
    )
    assert critical_tasks(result) == {"Load", "Lay"}


@pytest.mark.parametrize(("hours", "is_critical"), [(20, False), (26, True)])
def test_awaited_work_ties_with_the_end_of_a_break_and_not_with_its_beginning(hours, is_critical):
    cable = [task("Load", 20), task("Lay", 9, after="Pile")]
    result = run(
        {"name": "Crane", "tasks": [task("Pile", hours)]},
        {"name": "Cable ship", "tasks": cable, "breaks": {"every": "15h", "duration": "6h"}},
    )
    assert critical_tasks(result) == ({"Load", "Lay", "Pile"} if is_critical else {"Load", "Lay"})


def test_only_the_last_member_of_a_linked_group_can_be_awaited():
    group = {"name": "Crane", "tasks": [{"linked": [task("Lift", 2), task("Drive", 5)]}]}
    assert run(group, {"tasks": [task("Grout", 3, after="Drive")]}).elapsed_hours["p50"] == 10
    with pytest.raises(metops.InputError, match="'Lift' ends inside a linked group"):
        run(group, {"tasks": [task("Grout", 3, after="Lift")]})
    namesake = {"name": "Barge", "tasks": [task("Lift", 20)]}
    assert run(group, namesake, {"tasks": [task("Grout", 3, after="Lift")]}).elapsed_hours["p50"] == 23


def test_only_the_awaited_passes_of_a_task_are_critical():
    piles = {"name": "Piles", "repeat": 8, "tasks": [{"name": "Pile", "duration": "1h"}]}
    sequences = [{"tasks": [piles]}, {"after": "2 of Piles", "tasks": [{"name": "Lay", "duration": "9h"}]}]
    schedule = metops.run_parallel(record(hs=[1] * 20), sequences, starts="20h").schedule.set_index("name")
    assert schedule.loc["Pile", ["critical", "critical_passes"]].tolist() == [1, 0.25]


def test_a_random_task_with_only_a_shift_loses_nothing_to_the_weather():
    task = {"duration": {"law": "uniform", "min": "1h", "max": "11h"}, "limits": "time in 06:00..18:00"}
    result = metops.run_operation(record(hs=[1] * 500), [task])
    assert set(result.lost_by_cause["category"]) == {"calendar"}


def test_back_to_back_runs_end_when_the_record_ends_during_a_wait_for_a_time():
    sequences = [{"after": "30h", "tasks": [{"duration": "10h"}]}]
    runs = metops.run_parallel(record(hs=[1] * 100), sequences, starts="repeat").runs
    assert runs[["elapsed_hours", "censored"]].to_numpy().tolist() == [[40, False], [40, False], [20, True]]

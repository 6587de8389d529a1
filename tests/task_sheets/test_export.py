"""Tasks are written to a sheet, and read back unchanged."""

import csv
import random
import re
import zipfile
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook

import metops
from metops.sequencing.tasks import Linked, Repeat, Task, walk
from metops.studies.examples import example_path
from metops.task_sheets.read import read_task_sheet
from metops.task_sheets.write import write_sheets
from tests.sequencing.cases import Case, with_more_options

NAMES = [
    "=1+1", "007", "1e3", "2027-04-01", "+SUM(A1)", "TRUE", "-", "n/a", "@home", "'quoted", '"both"', " padded ",
    "two\nlines", "a;=1+1", "a, b", "Total", "Note 1", "x60", "{a: 1}", "1/2", "Mar 3", "Løft ✓", "a\xa0b", "Activity",
    "_x000D_", "Duration (h)", "https://example.org", "Option A", "...", "yes", "e\u0301",
]  # fmt: skip
LIMITS = [
    "hs <= 2", "hs < 1.125", "hs <= 2 m", "hs <= 6 ft", "hs <= 0", "hs >= 0.5", "wind <= 12", "wind <= 12 m/s",
    "wind <= 25 knots", "wind_100m <= 15", "gust <= 30", "current <= 1.5 kn", "tp in 6..12", "tp >= 5", "6 <= tp < 12",
    "-5 <= air < 30", "air > -10", "visibility >= 1000", "wave_dir outside 330..30", "hs <= table(tp 4:1.5 8:2.5)",
    "daylight", "daylight with twilight", "time in 07:00..19:00", "date outside 1 Mar..31 May", "roll_max <= 2 deg",
    "duration <= 3", "hs_in_12h <= 2", "station_keeping >= 1",
]  # fmt: skip
DURATIONS = [
    "20min", "1.234s", "400d",
    {"law": "uniform", "min": "6h", "max": "14h"}, {"law": "uniform", "min": "6h", "max": "6h"},
    {"law": "pert", "min": "0h", "mode": "10min", "max": "2d"},
    {"law": "triangular", "min": "1h", "mode": "1h", "max": "2h"},
    {"law": "lognormal", "mean": "8h", "cov": 0.3}, {"law": "exponential", "rate": "0.1/h"},
    {"law": "empirical", "values": ["1h", "3h"], "weights": [1, 2]},
]  # fmt: skip
SPEEDS = [
    "5 kn", "1.125 m/s", "table(hs 0:10 2.5:8) kn", {"bowditch": "12 kn", "floor": "4 kn"},
    {"head": "table(hs 0:10 4:5) kn", "30 off bow": "9 kn"},
]  # fmt: skip
FORECASTS = [
    "perfect", "alpha", metops.Alpha(table="4-2", contingency="6h"), {"rule": "alpha", "table": "alpha.csv"},
    {"rule": "alpha", "table": {"source": "Own: rev. 1", "hs": [1], "rows": {"12h": [0.8]}}},
]  # fmt: skip


def options_for(entry, pick, in_group):
    """A value for each key that the entry can have."""
    some = [pick(LIMITS) for _ in range(pick([1, 2, 4]))]
    options = {"name": pick([*NAMES, ""]), "learning": pick([0.9, "92.5%", [1.5], [2, 1.5, 1.125]])}
    if not in_group:
        amounts = [pick(NAMES), [pick(NAMES), "deck"], {pick(NAMES): 2}]
        options |= {key: pick(amounts) for key in ("needs", "takes", "adds")}
        options["after"] = pick([pick(NAMES), ["20 of Piles", "30% of Piles"], ["2027-05-01", "Lift"]])
    options["site"] = pick(NAMES)
    if entry.get("mode") != "wait":
        options["shelter"] = pick([{"limits": some}, {"limits": "hs <= 4", "transit": "10h"}])
    if "tasks" in entry:
        return options | {"repeat": pick([1, 2, 3])}
    if not in_group and entry.get("mode") != "wait":
        options["forecast"] = pick(FORECASTS)
    if "linked" in entry:
        return options
    options |= {"vessel": pick(NAMES), "day_rate": pick([250_000, 123.456]), "standby_rate": pick([0, 1 / 3])}
    if not entry.get("cov"):
        options["duration"] = pick(DURATIONS)
    if entry["mode"] != "wait":
        options |= {"limits": some, "start_limits": some[::-1], "heading": pick(["beam", 45.5, "30 off bow"])}
        options["contingency"] = pick(["3h", "25%", "0.5%", "150%", 0.07, 1 / 3])
    if entry["mode"] == "interruptible":
        options["stop_delay"] = pick(["45min", "2h"])
    return options


def with_every_key(entries, chance, in_group=False):
    for entry in entries:
        options = options_for(entry, chance.choice, in_group)
        entry |= {key: value for key, value in options.items() if chance.random() < 0.5}
        if entry.get("mode", "wait") != "wait" and chance.random() < 0.2:
            for key in ("duration", "site", "learning", "min_window", "stop_delay"):
                entry.pop(key, None)
            entry |= {"route": chance.choice(NAMES), "speed": chance.choice(SPEEDS)}
            entry |= chance.choice([{}, {"reverse": True}])
        with_every_key(entry.get("linked", entry.get("tasks", [])), chance, in_group or "linked" in entry)
    if entries and not in_group and chance.random() < 0.5:
        entries.insert(chance.randrange(len(entries) + 1), {"milestone": chance.choice(NAMES)})
    return entries


def random_sequence(seed):
    case = Case(seed)
    return metops.TaskSequence(
        tasks=with_every_key(with_more_options(case.entries, case.random), random.Random(seed))
    )


@pytest.mark.parametrize("name", ["tasks.xlsx", "tasks.csv"])
def test_random_trees_come_back_unchanged(name):
    for seed in range(40):
        sequence = random_sequence(seed)
        write_sheets(Path(name), {"Tasks": sequence.tasks}, "Plan")
        assert metops.TaskSequence(tasks=name).tasks == sequence.tasks, seed
        assert read_task_sheet(Path(name)).warnings == [], seed


def test_the_random_trees_have_every_key():
    """A key that is added to the models needs a value in `options_for`."""
    entries = [entry for seed in range(40) for _, entry in walk(random_sequence(seed).tasks, ())]
    for model in (Task, Linked, Repeat):
        given = {key for entry in entries if isinstance(entry, model) for key in entry.model_fields_set}
        assert given == set(model.model_fields)


def test_a_planner_s_row_for_a_voyage():
    rows = [
        "Activity,Duration (h),Site,Route,Speed (kn),Reverse",
        "Load,20,port,,,",
        "Tow,,,out,5,no",
        "Home,,,out,9,yes",
    ]
    Path("tasks.csv").write_text("\n".join(rows))
    assert metops.TaskSequence(tasks="tasks.csv").tasks == (
        Task(name="Load", duration="20h", site="port"),
        Task(name="Tow", route="out", speed="5 kn"),
        Task(name="Home", route="out", speed="9 kn", reverse=True),
    )


def test_names_stay_text():
    study = metops.Operation(name="=2+2", tasks=[{"name": name, "duration": "1h"} for name in NAMES])
    for name in ("tasks.xlsx", "tasks.csv"):
        metops.export_tasks(study, name)
        assert [task.name for task in metops.Operation(tasks=name).tasks] == NAMES
    with zipfile.ZipFile("tasks.xlsx") as archive:
        assert not re.search(rb"<f[ >]|<hyperlink", archive.read("xl/worksheets/sheet1.xml"))
    rows = CalamineWorkbook.from_path("tasks.xlsx").get_sheet_by_index(0).to_python()
    assert [row[1] for row in rows[3:9]] == NAMES[:6]
    for separator in ",;":
        lines = Path("tasks.csv").read_text("utf-8-sig").splitlines()
        cells = [cell for row in csv.reader(lines, delimiter=separator) for cell in row]
        assert not [cell for cell in cells if cell.startswith(("=", "+", "-", "@")) or cell in NAMES[:6]]


def test_the_sheet_is_one_that_a_planner_keeps():
    lift = {"name": "Lift", "duration": "90min", "limits": ["hs <= 1.5", "wind <= 20 kn"]}
    drive = {"name": "Drive", "duration": {"law": "uniform", "min": "6h", "max": "14h"}, "limits": "hs <= 2"}
    study = metops.Operation(name="Phase 1", tasks={"name": "Piles", "repeat": 60, "tasks": [lift, drive]})
    metops.export_tasks(study, "tasks.xlsx")
    title, _, headings, *rows = CalamineWorkbook.from_path("tasks.xlsx").get_sheet_by_index(0).to_python()
    columns = dict(zip(headings, zip(*rows, strict=True), strict=True))
    assert title[0] == "Phase 1"
    assert columns["Activity"] == ("Piles", "Lift", "Drive")
    assert columns["Repeat"] == (60, "", "")
    assert (columns["Duration (h)"], columns["Max duration (h)"]) == (("", 1.5, ""), ("", "", 14))
    assert (columns["Max Hs (m)"], columns["Max wind (kn)"]) == (("", 1.5, 2), ("", 20, ""))


def test_sequences_get_a_sheet_each(cli):
    names = ["Barge: A/B", "Barge? A*B", "x" * 40, "x" * 41, "History"]
    study = metops.Parallel(
        sequences=[{"name": name, "tasks": {"duration": f"{len(name)}h"}} for name in names]
    )
    written = metops.export_tasks(study, "tasks.xlsx")
    assert [metops.TaskSequence(tasks=each).tasks for each in written] == [
        each.tasks for each in study.sequences
    ]
    barges = example_path("feeder-barges")
    assert "--sequence" in cli("export", barges, "a.csv").err
    assert cli("export", barges, "a.csv", "--sequence", "Barge", "--json").json == {
        "tasks": [{"file": "a.csv"}]
    }
    assert metops.TaskSequence(tasks="a.csv").tasks == metops.load_study(barges).sequences[0].tasks


def test_a_file_that_a_task_names_stays_relative_to_the_study():
    Path("job").mkdir()
    Path("job/alpha.csv").touch()
    Path("job/study.yaml").write_text(
        "kind: operation\ntasks: {duration: 1h, forecast: {rule: alpha, table: alpha.csv}}"
    )
    metops.export_tasks("job/study.yaml", "job/tasks.csv")
    assert (
        metops.load_study("job/study.yaml", set={"tasks": "tasks.csv"}).tasks
        == metops.load_study("job/study.yaml").tasks
    )


def test_nothing_is_lost_or_half_written(here):
    lift = {"name": "Lift", "duration": "8h"}
    metops.export_tasks({"kind": "operation", "tasks": [lift]}, "tasks.xlsx")
    before = {path: path.read_bytes() for path in here.iterdir()}
    for keys, name, overwrite, problem in (
        ({"tasks": [lift]}, "tasks.xlsx", False, "exists"),
        ({"tasks": "tasks.xlsx"}, "tasks.xlsx", True, "one of the inputs"),
        ({"tasks": [lift], "weather": "s*.csv"}, "site.csv", True, "one of the inputs"),
        ({"tasks": [lift | {"name": "x" * 40_000}]}, "tasks.xlsx", True, "cannot be written"),
        ({"tasks": [lift]}, "tasks.xls", False, "format"),
        ({"tasks": [lift]}, "site.csv/tasks.xlsx", False, "cannot write"),
    ):
        with pytest.raises(metops.InputError, match=problem):
            metops.export_tasks({"kind": "operation", **keys}, name, overwrite=overwrite)
    assert {path: path.read_bytes() for path in here.iterdir()} == before


@pytest.mark.parametrize("name", ["installation", "feeder-barges"])
def test_an_example_with_a_workbook_gives_the_same_result(name, cli):
    assert cli("example", name, "job", "--workbook").status == 0
    study = metops.write_example(name, "job", workbook=True)  # the same files, so nothing is refused
    assert "limits:" not in study.read_text()
    changes = {"weather": metops.example_record().sel(time="2019"), "starts": "30d"}
    own, plain = (metops.run_study(path, set=changes).to_dict() for path in (study, example_path(name)))
    assert own["conventions"].pop("task_sheet")
    assert own | {"inputs": []} == plain | {"inputs": []}


def test_the_monopiles_are_the_same_in_a_workbook():
    own = metops.load_study(metops.write_example("monopiles", "job", workbook=True))
    assert own.sequences == metops.load_study(example_path("monopiles")).sequences


def test_an_example_of_another_kind_has_no_workbook(cli):
    assert "no list of tasks" in cli("example", "three-units", "job", "--workbook").err
    assert not Path("job").exists()

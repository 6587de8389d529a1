"""A sheet as the `tasks` of a study."""

import hashlib
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

import metops
from metops.studies.schema import study_schema
from tests.task_sheets.making import text_file, workbook

HEADINGS = ["Activity", "Duration (h)", "Max Hs (m)"]
PLAN = "Plan / Activity;Duration (h);Max Hs (m);Notes / Load;2;;by day / Lift;8;1,5; / Sail;3;;"


@pytest.fixture
def study(here):
    """One run, which waits until hour 6 to lift."""
    Path("job").mkdir()
    text_file(PLAN, "job/tasks.csv")
    Path("job/study.yaml").write_text(
        "kind: operation\nweather: ../site.csv\nstarts: 30d\ntasks: tasks.csv\n"
    )
    return Path("job/study.yaml")


def elapsed(result):
    return result.to_dict()["elapsed_hours"]["mean"]


def test_a_study_file_finds_its_sheet_and_the_result_says_so(study, cli):
    result = cli("run", study, "--json").json
    assert result["elapsed_hours"]["mean"] == 6 + 8 + 3
    assert result["inputs"][1]["sha256"] == hashlib.sha256(Path("job/tasks.csv").read_bytes()).hexdigest()
    assert "Not read: 'Notes'" in result["conventions"]["task_sheet"]
    assert not [warning for warning in result["warnings"] if "tasks.csv" in warning]


@pytest.mark.parametrize(
    "run",
    [
        lambda keys: metops.Operation(tasks="job/tasks.csv", **keys).run(),
        lambda keys: metops.run_operation("site.csv", Path("job/tasks.csv"), **keys),
        lambda keys: metops.Operation(tasks="job/tasks.csv").model_copy(update=keys).run(),
        lambda keys: metops.run_study(metops.Operation(tasks={"file": Path("job/tasks.csv")}), set=keys),
        lambda keys: metops.run_study(metops.load_study("job/study.yaml")),
        lambda keys: metops.Parallel(sequences={"tasks": "job/tasks.csv"}, **keys).run(),
        lambda keys: metops.Parallel(sequences=[metops.TaskSequence(tasks="job/tasks.csv")], **keys).run(),
        lambda keys: metops.run_study(metops.Parallel(sequences=[{"tasks": "job/tasks.csv"}] * 2), set=keys),
    ],
)
def test_every_way_in_keeps_the_checksum_and_the_cells(study, run):
    keys = {"weather": "site.csv", "starts": "30d"}
    result = run(keys)
    assert elapsed(result) == 17
    assert [Path(file["path"]).name for file in result.inputs].count("tasks.csv") == 1
    text_file(PLAN.replace("Max Hs (m)", "Current (kn)"), "job/tasks.csv")
    with pytest.raises(metops.InputError, match=r"tasks.csv, row 4, column C 'Current \(kn\)': .*no current"):
        run(keys)
    text_file(PLAN.replace("Sail;3", "Sail;soon"), "job/tasks.csv")
    with pytest.raises(metops.InputError, match=r"tasks.csv, row 5, column B"):
        run(keys)


def test_overrides_alternatives_and_ranking(study, cli):
    assert cli("run", study, "--set", "tasks.Lift.duration=10h", "--json").json["elapsed_hours"]["mean"] == 19
    workbook({"Short": [HEADINGS, ["Lift", 1], ["Sail", 1]], "Long": [HEADINGS, ["Lift", 1], ["Sail", 20]]})

    def means(*arguments):
        cases = cli("run", study, "--set", "tasks.Lift.duration=10h", *arguments, "--json").json["cases"]
        return [case["elapsed_hours"]["mean"] for case in cases]

    assert means("--vary", "tasks=tasks.csv,{file: tasks.xlsx, sheet: Long}") == [19, 30]
    assert means("--set", "tasks=tasks.xlsx", "--vary", "tasks.sheet=Short,Long") == [11, 30]
    swings = metops.rank_inputs(study, "*.duration").table["swing"].round(6).to_dict()
    assert swings == {"tasks.Lift.duration": 1.6, "tasks.Sail.duration": 0.6, "tasks.Load.duration": 0}


@pytest.mark.parametrize(
    ("changes", "where"),
    [
        ({"tasks.Lift.duration": "soon"}, "--set tasks.Lift.duration"),
        ({"tasks": "absent.csv"}, "--set tasks"),
        ({"tasks": "bad.csv"}, "bad.csv, row 5, column B 'Duration (h)'"),
        ({"tasks": "bad.csv", "tasks.Load": None}, "bad.csv, row 5, column B 'Duration (h)'"),
        ({"tasks.sheet": "Plan"}, str(Path("job/tasks.csv"))),
    ],
)
def test_a_fault_is_placed_where_it_was_written(study, changes, where):
    text_file(PLAN.replace("Sail;3", "Sail;soon"), "bad.csv")
    with pytest.raises(metops.InputError) as error:
        metops.run_study(study, set=changes)
    assert error.value.where == where


def test_which_sheet_is_read():
    sheets = {"Cover": [["Tender"]], "Barge": [HEADINGS, ["Tow", 5]], "Crane": [HEADINGS, ["Lift", 8]]}
    path = workbook(sheets)
    study = metops.Parallel(sequences=[{"name": name, "tasks": path} for name in ("Crane", "barge")])
    assert [sequence.tasks[0].name for sequence in study.sequences] == ["Lift", "Tow"]
    with pytest.raises(metops.InputError, match="'Barge' and 'Crane' each have tasks"):
        metops.Operation(tasks=path)
    with pytest.raises(metops.InputError, match="Did you mean 'Crane'"):
        metops.Operation(tasks={"file": path, "sheet": "Crame"})
    assert metops.Operation(tasks=workbook(sheets, lambda last: last.hide())).tasks[0].name == "Tow"


@pytest.mark.parametrize(
    ("tasks", "is_valid"),
    [("a.xlsx", True), ({"file": "a.xlsx", "sheet": "B"}, True), ({"file": "a.xlsx", "tab": "B"}, False)],
)
def test_the_schema(tasks, is_valid):
    schema = Draft202012Validator(study_schema())
    assert schema.is_valid({"kind": "operation", "tasks": tasks}) == is_valid
    assert schema.is_valid({"kind": "parallel", "sequences": [{"tasks": tasks}]}) == is_valid

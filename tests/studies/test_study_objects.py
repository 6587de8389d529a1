"""Studies as objects and as dicts. The lift waits out six hours of storm, so it ends after 6 + 2 hours."""

import copy
import math
import pickle
from datetime import timedelta
from pathlib import Path

import pytest

import metops
from metops.core.yaml_text import plain_copy
from metops.models import weather_source
from metops.studies.inputs import inputs_of
from metops.studies.load import read_source
from tests.making import record
from tests.release_1.cases import lay_out

LIFT = {"name": "Lift", "duration": "2h", "limits": ["hs <= 1.5"]}
KEYS = {"kind": "operation", "starts": "99h", "tasks": [LIFT]}
FILE = "kind: operation\nweather: ../site.csv\nstarts: 99h\ntasks:\n  - {duration: 2h, limits: hs <= 1.5}\n"


def hours(result):
    return result.to_dict()["elapsed_hours"]["mean"]


@pytest.fixture
def path(here):
    (here / "study").mkdir()
    (here / "study" / "study.yaml").write_text(FILE)
    return Path("study/study.yaml")


def test_a_study_runs_on_its_own_weather_or_on_a_given_record(here, sea):
    study = metops.Operation(weather={"files": "site.csv", "scale": {"hs": 0.5}}, tasks=[LIFT], starts="99h")
    assert (hours(study.run()), hours(study.run(sea))) == (2, 8)
    assert "weather" not in study.run().to_dict()["study"]


def test_the_weather_s_max_gap_applies_to_a_given_record_too(here):
    gappy = record(hs=[1, math.nan, 1, 1])
    keys = {"tasks": [LIFT], "starts": "99h"}
    assert hours(metops.Operation(weather="site.csv", **keys).run(gappy)) == 2
    assert hours(metops.Operation(weather={"files": "site.csv", "max_gap": 0}, **keys).run(gappy)) is None
    with pytest.raises(metops.InputError, match="Keep one"):
        metops.Operation(weather={"files": "site.csv", "max_gap": 0}, max_gap="6h", **keys)


def test_a_study_can_be_loaded_without_weather_but_not_run(sea):
    study = metops.load_study(KEYS)
    assert hours(study.run(sea)) == 8
    with pytest.raises(metops.InputError, match="'weather' is missing"):
        study.run()
    with pytest.raises(metops.InputError, match="'weather' cannot be 3"):
        study.run(3)


def test_a_loaded_study_gives_what_its_file_gives(path):
    study = metops.load_study(path, set={"tasks.0.duration": "3h"})
    found = pickle.loads(pickle.dumps(study)).run().to_dict()
    assert isinstance(study, metops.Operation)
    assert (found["elapsed_hours"]["mean"], found["overrides"]) == (9, {"tasks.0.duration": "3h"})
    assert found == metops.run_study(path, set={"tasks.0.duration": "3h"}).to_dict()
    assert [Path(file["path"]).name for file in found["inputs"]] == ["study.yaml", "site.csv"]


def test_a_fault_that_is_met_while_running_has_its_line(path):
    with pytest.raises(metops.InputError, match=r"study.yaml, line 5 \(tasks.0.limits"):
        metops.load_study(path).run(record(wind=[5] * 9))


def test_a_dict_is_not_changed(here):
    keys = KEYS | {"weather": Path("site.csv")}
    before = copy.deepcopy(keys)
    assert hours(metops.run_study(keys, set={"tasks.0.duration": "3h", "weather.max_gap": 0})) == 9
    assert keys == before


@pytest.mark.parametrize("as_object", [False, True])
def test_objects_in_a_study_can_be_varied_and_ranked(sea, as_object, monkeypatch):
    reads, read_record = [], weather_source.read_record
    monkeypatch.setattr(weather_source, "read_record", lambda data: reads.append(1) or read_record(data))
    lift = metops.Task(**LIFT | {"duration": timedelta(hours=2)})
    tow = {"name": "Tow", "duration": timedelta(hours=5)}
    study = KEYS | {"weather": sea.to_dataframe(), "tasks": (metops.Linked(linked=[lift]), tow)}
    study = metops.load_study(study) if as_object else study
    varied = metops.run_study(study, vary={"weather.scale.hs": [0.5, 1], "tasks.Lift.duration": ["1h", "4h"]})
    assert [hours(case.result) for case in varied.cases] == [6, 9, 12, 15]
    assert len(reads) == 1
    swings = metops.rank_inputs(study, "*.duration").table["swing"].to_dict()
    assert swings == pytest.approx({"tasks.Tow.duration": 1, "tasks.Lift.duration": 0.4})


def test_a_dict_that_holds_itself_is_refused():
    keys = dict(KEYS)
    keys["tasks"] = [keys]
    with pytest.raises(metops.InputError, match="nested"):
        metops.load_study(keys)


def test_a_changed_copy_is_checked_and_no_longer_speaks_for_the_file(path):
    study = metops.load_study(path)
    longer = study.model_copy(update={"tasks": [study.tasks[0].model_copy(update={"limits": "hs <= 9"})]})
    result = longer.run()
    assert hours(result) == 2
    assert [Path(file["path"]).name for file in result.inputs] == ["site.csv"]
    with pytest.raises(metops.InputError) as error:
        study.model_copy(update={"strats": "1 May", "day_rate": -5})
    assert [fault.where for fault in error.value.faults] == ["strats", "day_rate"]


def test_equal_tasks_are_one_key():
    alike = [metops.Task(**LIFT), metops.Task(**LIFT | {"duration": "120min", "mode": "single_pass"})]
    assert len({*alike, metops.Linked(linked=alike), metops.Repeat(repeat=2, tasks=alike)}) == 3


def test_alternatives_that_are_objects_are_labelled_by_their_keys(path):
    comparison = metops.run_study(path, vary={"tasks.0": [metops.Task(duration="3h", limits="hs <= 2")]})
    assert comparison.cases[0].label == "{duration: 3h, limits: [hs <= 2]}"


def test_a_block_done_once_states_its_count_in_the_json():
    result = metops.run_operation(record(hs=[1] * 9), [{"repeat": 1, "tasks": [LIFT]}])
    assert result.to_dict()["study"]["tasks"][0]["repeat"] == 1


@pytest.fixture(scope="module")
def every_key(tmp_path_factory):
    folder = tmp_path_factory.mktemp("every_key")
    lay_out(folder)
    return sorted(folder.rglob("*.yaml"))


def test_any_study_object_can_be_read_again_with_any_of_its_numbers_set(every_key):
    """`vary` and `rank_inputs` rest on this."""
    for file in every_key:
        study = metops.load_study(file)
        assert metops.load_study(study).model_dump(mode="json") == study.model_dump(mode="json"), file.name
        inputs = inputs_of(plain_copy(read_source(study).data))
        same = {each.dotted: each.value for each in inputs if each.amount}
        assert metops.load_study(study, set=same).model_dump(mode="json") == study.model_dump(mode="json"), (
            file.name
        )


def test_a_rate_in_an_object_is_ranked_as_in_a_dict():
    life = {"law": "exponential", "rate": "2/y"}
    swings = [
        metops.rank_inputs(
            {"kind": "plant", "horizon": "2y", "histories": 20, "units": {"pump": pump}}, keys="*.rate"
        )
        .table["swing"]
        .to_dict()
        for pump in (
            {"life": life, "repair": "9d"},
            metops.EquipmentUnit(life=metops.Distribution(**life), repair="9d"),
        )
    ]
    assert swings[0] == swings[1]
    assert swings[0]["units.pump.life.rate"] < 0

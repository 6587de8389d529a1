"""All the faults of a study are reported together."""

import pickle

import pytest

import metops
from metops.core.errors import collecting_faults, error_path

STUDY = """\
kind: operation
day_rate: -1
tasks:
  - {name: Lift, durration: 2h}
  - name: Land
    limits: [hs <= 2, hs << 3]
    colour: red
  - linked:
      - {duration: soon}
weather: {files: [site.csv, absent.csv], max_gp: 3h}
max_gap: 3h
scale: {hs: 2}
"""
FAULTS = [
    ("line 2 (day_rate)", "found -1"),
    ("line 4 (tasks.0.durration)", "Did you mean 'duration'?"),
    ("line 5 (tasks.1)", "'duration' is missing"),
    ("line 6 (tasks.1.limits.1)", "hs << 3"),
    ("line 7 (tasks.1.colour)", "unknown key"),
    ("line 9 (tasks.2.linked.0.duration)", "not a duration"),
    ("line 10 (weather.files.1)", "there is no file 'absent.csv'"),
    ("line 10 (weather.max_gp)", "Did you mean 'max_gap'?"),
    ("line 11 (max_gap)", "belongs to the weather"),
    ("line 12 (scale)", "belongs to the weather"),
]
NET = """\
kind: petri
horizon: never
indicators: {up: {average: a.up}}
templates:
  - for_each: [{name: a}, {name: b}]
    places: {$name.up: 1}
    transitions:
      $name.fails: {inputs: $name.up, dealy: 1h}
"""


def refusal(function, *arguments, **keywords):
    with pytest.raises(metops.InputError) as caught:
        function(*arguments, **keywords)
    return caught.value


def test_a_file_s_faults_come_in_its_order(cli, here):
    (here / "study.yaml").write_text(STUDY)
    error = refusal(metops.run_study, "study.yaml")
    assert [fault.where for fault in error.faults] == [f"study.yaml, {where}" for where, _ in FAULTS]
    for fault, (_, words) in zip(error.faults, FAULTS, strict=True):
        assert words in str(fault)
        assert fault.remedy
    first = error.faults[0]
    assert (error.where, error.problem, error.remedy) == (first.where, first.problem, first.remedy)
    assert cli("run", "study.yaml") == (2, "", "Error: " + "\n\n".join(map(str, error.faults)) + "\n")
    assert str(pickle.loads(pickle.dumps(error))) == str(error)


def test_a_dict_and_a_constructor_have_the_same_faults(here):
    keys = {"tasks": [{"duration": "soon", "nmae": "Lift"}], "weather": "absent.csv", "strats": "24h"}
    expected = ["tasks.0.duration", "tasks.0.nmae", "weather.files.0", "strats"]
    for error in refusal(metops.Operation, **keys), refusal(metops.run_study, {"kind": "operation", **keys}):
        assert [fault.where for fault in error.faults] == expected


@pytest.mark.parametrize(
    ("keys", "problems"),
    [
        ({"wether": "site.csv", "tasks": [{"duration": "1h"}]}, ["unknown key 'wether'."]),
        ({"weather": "site.csv", "taks": []}, ["unknown key 'taks'."]),
        ({"weather": "site.csv", "tasks": [{}]}, ["'duration' is missing."]),
        ({}, ["'weather' is missing.", "'tasks' is missing."]),
    ],
)
def test_one_mistake_is_one_fault(here, keys, problems):
    error = refusal(metops.run_study, {"kind": "operation", **keys})
    assert [fault.problem for fault in error.faults] == problems


def test_a_fault_in_a_template_is_reported_once_and_there(here):
    (here / "net.yaml").write_text(NET)
    assert [fault.where for fault in refusal(metops.load_study, "net.yaml").faults] == [
        "net.yaml, line 2 (horizon)",
        "net.yaml, line 8 (templates.0.transitions.$name.fails.dealy)",
    ]


def test_twenty_are_shown_and_the_rest_counted():
    error = refusal(metops.Operation, tasks=[{"duration": "soon"}] * 23)
    assert (len(error.faults), str(error).count("not a duration")) == (23, 20)
    assert "And 3 more." in str(error)


def test_faults_collected_in_a_loop_keep_their_keys():
    def check_limits():
        with error_path("riser"), collecting_faults() as check:
            for index, variable in enumerate(["tp", "hs", "wind"]):
                with check("limits", index):
                    if variable != "hs":
                        raise metops.InputError(f"no {variable}.", "Add it.")

    assert (
        str(refusal(check_limits)) == "riser.limits.0: no tp.\nAdd it.\n\nriser.limits.2: no wind.\nAdd it."
    )


def test_an_amount_in_another_unit_hides_no_other_fault():
    with pytest.raises(metops.InputError) as error:
        metops.Offloading(production_rate="6", storage="7 m3", tankers={"capacity": "5 t", "round_trip": "5"})
    places = [fault.where for fault in error.value.faults]
    assert places == ["production_rate", "storage", "tankers.0.capacity", "tankers.0.round_trip"]

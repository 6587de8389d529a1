import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from metops import InputError, PetriNet, Transition, run_petri
from metops.core.expression_syntax import FUNCTIONS

BASE = {"places": {"a": 1, "b": 0}, "indicators": {"a": {"average": "a"}}, "horizon": "10h", "histories": 2}


def message(**changes):
    with pytest.raises(InputError) as caught:
        run_petri(**BASE | changes)
    return str(caught.value)


def test_a_loop_of_immediate_transitions_names_its_members_and_no_others():
    text = message(
        places={"start": 1, "a": 0, "b": 0},
        transitions={
            "innocent": {"inputs": "start", "outputs": "a", "delay": "2h"},
            "there": {"inputs": "a", "outputs": "b"},
            "back": {"inputs": "b", "outputs": "a"},
        },
    )
    assert "after 2 h" in text and "'there' and 'back' keep firing" in text and "innocent" not in text


def test_a_level_that_flickers_about_one_threshold():
    text = message(
        levels={"tank": {"rate": "a - b"}},
        transitions={
            "drain": {"inputs": "a", "outputs": "b", "guard": "tank > 1"},
            "fill": {"inputs": "b", "outputs": "a", "guard": "tank < 1"},
        },
        horizon="10y",
    )
    assert "'drain' and 'fill'" in text and "two thresholds" in text


def test_a_rate_that_depends_on_its_own_level_with_no_transition_between():
    assert "levels.tank.rate" in message(levels={"tank": {"rate": "1 if tank < 1 else -1"}}, horizon="100y")


@pytest.mark.parametrize(
    ("transition", "words"),
    [
        ({"inputs": "aa"}, ["transitions.t.inputs.aa", "no place 'aa'", "'a'"]),
        ({"inputs": "a", "guard": "ready"}, ["transitions.t.guard", "'ready'"]),
        ({"inputs": "a", "assign": {"b": 1}}, ["'b' is not a variable", "arcs"]),
        ({"inputs": "a", "resets": "u"}, ["transitions.t.resets", "'u'"]),
        ({"inputs": "a", "delay": 5}, ["no unit", "5h"]),
        ({"inputs": "a", "delay": "b - 1h"}, ["transitions.t.delay", "negative"]),
        ({"inputs": "a", "delay": {"law": "weibull", "mean": "1h"}}, ["shape and mean"]),
        ({"inputs": "a", "delay": {"tasks": [{"duration": "1h"}]}}, ["weather"]),
        ({"inputs": "a", "guard": "a = 1"}, ["=="]),
        ({"inputs": "a", "guard": "time * time > 4"}, ["transitions.t.guard", "level"]),
    ],
)
def test_a_faulty_transition(transition, words):
    text = message(transitions={"t": transition})
    assert all(word in text for word in words), text


def test_wrong_names_are_all_reported():
    with pytest.raises(InputError) as caught:
        PetriNet(
            horizon="1y",
            places={"up": 1, "down": 0},
            formulas={"spare": "1 - dwn"},
            levels={"tank": {"rate": "spare * flow"}},
            transitions={
                "fails": {"inputs": "upp", "delay": {"law": "exponential", "mean": "life"}, "resets": "mend"},
                "mends": {"outputs": "upp", "guard": "clam", "assign": {"cost": "price"}},
                "chooses": {"inhibitors": "dwn", "priority": "rank", "weight": "odds"},
            },
            indicators={"a": {"average": "upp"}, "b": {"count": "fail"}, "c": {"final": "spare + time"}},
        )
    assert [fault.where for fault in caught.value.faults] == [
        "formulas.spare",
        "levels.tank.rate",
        "transitions.fails.inputs.upp",
        "transitions.fails.resets",
        "transitions.fails.delay",
        "transitions.mends.outputs.upp",
        "transitions.mends.guard",
        "transitions.mends.assign.cost",
        "transitions.mends.assign.cost",
        "transitions.chooses.inhibitors.dwn",
        "transitions.chooses.priority",
        "transitions.chooses.weight",
        "indicators.a",
        "indicators.b",
    ]


def template_of(transition):
    copies = [{"name": "x"}, {"name": "y"}]
    return {"for_each": copies, "places": {"$name.up": 1}, "transitions": {"$name.fails": transition}}


def test_a_wrong_name_in_a_template_is_reported_once():
    assert message(templates=template_of({"inputs": "$name.upp"})).count("there is no place") == 1


def test_a_typed_part_cannot_hold_a_templates_names():
    text = message(templates=template_of(Transition(inputs="$name.up")))
    assert "templates.0.transitions.$name.fails: $name cannot" in text and "write it as a dict" in text
    assert len(PetriNet(**BASE, templates=template_of(Transition(inputs="a"))).transitions) == 2


def test_formulas_in_a_circle():
    assert "x -> y -> x" in message(formulas={"x": "y + 1", "y": "x"})


def test_division_by_zero_is_never_a_result():
    assert "indicators.ratio" in message(indicators={"ratio": {"final": "b / b"}})


@pytest.mark.parametrize(
    "expression",
    [
        "open({file!r}, 'w')",
        "__import__('pathlib').Path({file!r}).touch()",
        "a.__class__",
        "[a][0]",
        "'a'",
        "(lambda: 1)()",
    ],
)
def test_python_is_refused_and_not_run(expression, tmp_path):
    text = message(formulas={"x": expression.format(file=str(tmp_path / "made"))})
    assert "formulas.x" in text and not list(tmp_path.iterdir())


def test_an_error_in_a_template_points_at_its_line(cli, tmp_path):
    study = tmp_path / "net.yaml"
    study.write_text(
        "kind: petri\nhorizon: 1h\nindicators: {up: {average: a.up}}\ntemplates:\n"
        "  - for_each: [{name: a}]\n    places: {$name.up: 1}\n    transitions:\n"
        "      $name.fails: {inputs: $name.upp}\n"
    )
    outcome = cli("run", study)
    assert outcome.status == 2 and "line 8" in outcome.err and "Did you mean 'a.up'?" in outcome.err


SIGNS = "a b time 0 1 2.5 1e400 3h inf + - * / ** % < >= == ( ) , . and or not if else 'x' [ ]"
WORDS = [*FUNCTIONS, *SIGNS.split()]


@given(st.one_of(st.text(max_size=20), st.lists(st.sampled_from(WORDS), max_size=9).map(" ".join)))
def test_any_expression_gives_a_result_or_a_clear_error(text):
    with contextlib.suppress(InputError):
        result = run_petri(
            **BASE | {"indicators": {"x": {"average": "x"}, "end": {"final": text}}}, formulas={"x": text}
        )
        assert result.indicators["mean"].notna().all()


def test_a_weight_that_turns_negative_is_named():
    choices = {name: {"inputs": "p", "weight": weight} for name, weight in (("a", "1"), ("b", "2 - p"))}
    with pytest.raises(InputError, match=r"transitions\.b\.weight: .* is negative"):
        run_petri(horizon="1h", places={"p": 3}, transitions=choices, indicators={"p": {"final": "p"}})

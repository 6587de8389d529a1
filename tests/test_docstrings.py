"""What `help()` shows: each key is described with its unit, and each public name has an example that runs."""

import doctest
import inspect
import re
from datetime import timedelta
from typing import Literal, get_args, get_origin

import pytest

import metops
from metops.core.fields import described
from metops.core.model import Duration, Model
from scripts.build_docs import KEYED, parameters_of, public
from tests.test_interface import documented_attributes

MODELS = public(*KEYED)
LABELS = {"year_start"}  # numbers that measure nothing


def holds_a_quantity(annotation):
    if get_origin(annotation) is Literal:
        return False
    return annotation in (int, float, timedelta) or any(map(holds_a_quantity, get_args(annotation)))


@pytest.mark.parametrize("name", MODELS)
def test_each_key_is_described_with_its_unit(name):
    fields = MODELS[name].model_fields
    assert [key for key, field in fields.items() if not field.description] == []
    assert all(field.description in MODELS[name].__doc__ for field in fields.values())
    quantities = [key for key in fields if holds_a_quantity(fields[key].annotation) and key not in LABELS]
    assert [key for key in quantities if not re.search(r"\[[^\]]+\]", fields[key].description)] == []


def test_the_keys_come_between_the_summary_and_the_examples():
    class Lift(Model):
        """One lift.

        Examples
        --------
        None.
        """

        mass: float = described("In air [t].")
        hold: Duration = described("Above the deck [duration].", default=timedelta(minutes=10))
        note: str | None = described("For the report.", default=None)

    assert Lift.__doc__.splitlines() == [
        *("One lift.", "", "Parameters", "----------"),
        *("mass : required", "    In air [t]."),
        *("hold : default '10min'", "    Above the deck [duration]."),
        *("note : optional", "    For the report."),
        *("", "Examples", "--------", "None."),
    ]


@pytest.mark.parametrize("name", public("Functions"))
def test_a_function_explains_its_parameters_and_what_it_returns(name):
    function = getattr(metops, name)
    text = inspect.getdoc(function)
    section = text.partition("Parameters\n----------\n")[2].partition("\n---")[0]
    explained = re.findall(r"\w+", " ".join(re.findall(r"^[\w*][\w*, ]*", section, re.M)))
    for parameter in parameters_of(name):
        if parameter.kind != parameter.VAR_KEYWORD:  # those may be listed one by one
            assert parameter.name in explained
    assert "Returns\n-------\n" in text or inspect.signature(function).return_annotation is None


@pytest.mark.parametrize("name", public("Results"))
def test_a_result_has_the_attributes_that_it_lists(name):
    result_class = getattr(metops, name)
    listed = documented_attributes(result_class)
    declared = {key for base in result_class.__mro__ for key in inspect.get_annotations(base)}
    assert listed
    assert set(listed) - declared - set(dir(result_class)) == set()


@pytest.mark.parametrize("name", metops.__all__)
def test_the_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    found = getattr(metops, name)
    assert re.search(r"^ *Examples\n *--------\n(.*\n)*? *>>> ", found.__doc__ or "", re.M)
    runner, report = doctest.DocTestRunner(verbose=False), []
    for example in doctest.DocTestFinder().find(found, name, module=False, globs={}):  # its methods' too
        runner.run(example, out=report.append)
    assert runner.tries
    assert not runner.failures, "".join(report)

"""A mistake gives a result or an `InputError`: never a traceback, nor a warning of NumPy's.

Each test takes a seeded sample. With METOPS_SWEEP=1 they take every case, about 20,000 in all.
"""

import json
import os
import pickle
import random
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pytest

import metops
from metops.reports.build import document_for
from metops.studies.load import StudyVariant
from metops.studies.run import run_case
from metops.studies.source import read_study_file
from tests.hardening.calls import good_calls, wrong_calls, wrong_command_lines, wrong_objects
from tests.hardening.mistakes import STUDIES, mistaken, mistakes

pytestmark = pytest.mark.usefixtures("no_figures")

# Within the stated limits, and so not refused, but long to run.
LONG = [(("starts",), "1s"), (("histories",), 1e9), (("horizon",), "99999y")]


def sample(cases, size):
    cases = list(cases)
    return cases if os.environ.get("METOPS_SWEEP") else random.Random(1).sample(cases, size)


@pytest.mark.parametrize("kind", STUDIES)
def test_in_a_study(here, kind):
    study, cache = read_study_file(Path(f"{kind}.yaml")), {}
    run_case(StudyVariant.of(study, {}, {}), cache)
    for key, wrong in sample((case for case in mistakes(study.data) if case not in LONG), 12):
        try:
            result = run_case(
                StudyVariant.of(replace(study, data=mistaken(study.data, key, wrong)), {}, {}), cache
            )
        except metops.InputError as error:
            assert re.match(rf"{kind}.yaml(, line \d+|$)", error.where), (key, wrong)
            # Only what is missing from the top of the file has no line.
            assert "line" in error.where or len(key) == 1, (key, wrong)
            assert error.remedy, (key, wrong)
        else:
            assert document_for(result).answer
            assert json.loads(result.to_json())["kind"] == study.data["kind"]


def test_on_the_command_line(cli, here):
    for line in sample(wrong_command_lines(), 20):
        outcome = cli(*line)
        assert outcome.status in (0, 2), line
        assert ("Error: " in outcome.err) == (outcome.status == 2), line
        assert "\x1b" not in outcome.out + outcome.err, line


def test_in_a_python_call(here):
    calls, objects = good_calls(), wrong_objects()
    for name, argument, wrong in sample(wrong_calls(calls), 60):
        with suppress(metops.InputError):
            getattr(metops, name)(**calls[name] | {argument: objects[wrong]})


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (["run", "operation.yaml", "--set", "weather=''"], "at least 1 character"),
        (["run", "operation.yaml", "--set", "weather=~nobody-here/a.nc"], "there is no file"),
        (["run", "operation.yaml", "--set", f"weather={'x' * 300}"], "there is no file"),
        (["run", "operation.yaml", "--set", "weather.scale.hs=110"], "scale.hs: with this factor"),
        (["run", "operation.yaml", "--set", "position=[true, 1]"], "not a position"),
        (["run", "plant.yaml", "--set", "types.generator.priority=1e308"], "--set types.generator.priority"),
        (["run", "petri.yaml", "--set", "transitions.billed.weight=-1"], "weight of 0 or more"),
        (["inspect", "site.nc", "--step", "\udcff"], "not a duration"),
        (["inspect", "site.nc", "--out", "x" * 300], "cannot write here"),
    ],
)
def test_what_the_error_says(cli, here, line, words):
    outcome = cli(*line)
    assert outcome.status == 2
    assert words in outcome.err


@pytest.mark.parametrize(
    ("given", "words"), [({"horizon": "1y"}, "keys are keywords"), ("a.yaml", "run_study")]
)
def test_what_is_not_a_record(given, words):
    with pytest.raises(metops.InputError, match=words):
        metops.run_plant(given)


def test_a_public_function_can_be_sent_to_another_process():
    assert pickle.loads(pickle.dumps(metops.run_study)) is metops.run_study

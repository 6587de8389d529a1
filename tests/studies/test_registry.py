"""A new kind needs only its study, its report and a line in the registry. This file is all three."""

from dataclasses import dataclass, replace
from pkgutil import resolve_name

import pytest
from jsonschema import Draft202012Validator

import metops
from metops.core.fields import described
from metops.core.result import Result
from metops.models.study import Study
from metops.reports.document import Document, Report, Section
from metops.studies.registry import KINDS, StudyKind, study_class
from metops.studies.schema import study_schema

STUDY = {"kind": "toy", "weather": "site.csv", "factor": 1.5}


@dataclass(kw_only=True, eq=False, repr=False)
class ToyResult(Result):
    kind = "toy"
    wave: float

    def headline(self):
        return {"wave": self.wave}

    def _findings(self):
        return self.headline()


class Toy(Study[ToyResult]):
    """The highest wave.

    This paragraph is not for the schema.
    """

    kind = "toy"
    needs_weather = True

    factor: float = described("The highest wave over Hs [-].")

    def _simulate(self, run):
        return ToyResult(wave=self.factor * float(run.record([])["hs"].max()))


def document(result):
    return Document("Toy", f"The highest wave is {result.wave:g} m.", [], [])


REPORT = Report(document, headline=lambda result: {"wave": ("Highest wave (m)", ".1f")})


@pytest.fixture(autouse=True)
def registered(monkeypatch, here):
    monkeypatch.setitem(KINDS, "toy", StudyKind(f"{__name__}:Toy", f"{__name__}:REPORT"))


def test_each_line_names_the_class_of_its_kind():
    assert [study_class(kind).kind for kind in KINDS] == list(KINDS)


def test_each_line_names_a_report():
    assert all(isinstance(resolve_name(kind.report), Report) for kind in KINDS.values())


def test_its_report_may_add_to_a_comparison(monkeypatch):
    fuller = replace(
        REPORT,
        compared=lambda results: [Section("Waves", [f"The waves of {len(results)} toys."])],
        difference=lambda results: "The factor is why.",
    )
    monkeypatch.setitem(globals(), "REPORT", fuller)
    page = metops.write_report(metops.run_study(STUDY, vary={"factor": [1, 2]}), "report").read_text("utf-8")
    assert "The waves of 2 toys." in page
    assert "The factor is why." in page


def test_it_runs_and_is_reported():
    report = metops.write_report(metops.run_study(STUDY), "report")
    assert "The highest wave is 3" in report.read_text("utf-8")


def test_it_is_varied_and_ranked():
    comparison = metops.run_study(STUDY, vary={"factor": [1, 2]})
    assert comparison.table["wave"].tolist() == [2, 4]
    assert "Highest wave (m) ranges from 2.0" in metops.write_report(comparison, "report").read_text("utf-8")
    assert metops.rank_inputs(STUDY).table.loc["factor", "swing"] == pytest.approx(0.6)


def test_its_faults_have_their_lines(cli, here):
    (here / "toy.yaml").write_text("kind: toy\nweather: site.csv\nfcator: 2\n")
    assert "line 3 (fcator): unknown key 'fcator'.\nDid you mean 'factor'?" in cli("run", "toy.yaml").err


def test_it_is_in_the_schema_with_its_descriptions():
    schema = study_schema()
    assert Draft202012Validator(schema).is_valid(STUDY)
    assert not Draft202012Validator(schema).is_valid(STUDY | {"weather": {"file": "site.csv"}})
    assert schema["$defs"]["Toy"]["description"] == "The highest wave."
    assert schema["$defs"]["Toy"]["properties"]["factor"]["description"] == "The highest wave over Hs [-]."

"""Bad input, warnings, the command line and the report."""

import json
import re

import pytest
from pytest import approx

import metops
from scripts.validation.grouping import DATA
from tests.models.grouping.cases import EXAMPLE, evaluated, job, part, system

PAIR = (part("A"), part("B"))


def with_plan(**plan):
    return system(plans=[{"times": ["100d", "200d"], **plan}])


@pytest.mark.parametrize(
    ("study", "message"),
    [
        (
            system(part(shape=1), interval_rule="availability"),
            "components.0.shape: with a shape of 1, 'Pump' does not",
        ),
        (system(min_availability=95), "a share from 0 to 1"),
        (system(reliability=1), "reliability: found 1"),
        (system(part(scale=200)), "has no unit"),
        (system(part(mean="1y")), "one of 'scale' and 'mean'"),
        (system(part(scale="1s")), "times its Weibull scale"),
        (system(part(scale="1d", shape=1)), "longer than the horizon; 'Pump'"),
        (system(part(repair={"duration": "1d"})), "components.0.repair: this work has no price"),
        (system(part(perfect=None, opportunity=job(1, 1))), "'opportunity' has no effect"),
        (system(part(partial=job(1, 1)), age_reduction=None), "'age_reduction' is missing"),
        (system(part(), part()), "components.1: the name 'Pump' stands twice"),
        (system(*[part()] * 101), "the limit is 100"),
        (system(horizon="101y"), "from 1d to 100y"),
        (system(cut_sets=[["Pmup"]]), "Did you mean 'Pump'?"),
        (system(*PAIR, cut_sets=[["A", "B"], ["A"]]), "cut_sets.0: this cut set is not minimal"),
        (system(*PAIR, cut_sets=["A", "B"]), "in brackets"),
        (system(part(critical=False), cut_sets=[["Pump"]]), "is not critical"),
        (system(*PAIR, dependency={"factor": 2, "pairs": [["A", "A"]]}), "not a pair"),
        (system(*PAIR, dependency={"factor": 2, "pairs": [["A", "B"], ["B", "A"]]}), "paired twice"),
        (with_plan(times=["2d", "1d"]), "plans.0.times.1: this visit is not later"),
        (with_plan(times=["400d"]), "outside the horizon"),
        (with_plan(actions={"Pump": "2"}), "1 action for 2 visits"),
        (with_plan(actions={"Pump": "2x"}), "'X' is not an action"),
        (with_plan(actions={"Pump": "12"}), "'Pump' has no partial work"),
        (with_plan(actions={}, thresholds=1), "no effect beside 'actions'"),
        (with_plan(thresholds={"Pump": 30}), "plans.0.thresholds.Pump: 30 is not a threshold"),
        (with_plan(thresholds={"Pump": 0.3}), "has no opportunity work"),
        (with_plan(name="Optimised"), "a plan of their own"),
        (with_plan() | {"optimise": False, "min_availability": 0.999}, "no plan given reaches"),
        (with_plan() | {"optimise": False, "max_visits": 2}, "'max_visits' has no effect"),
        (system(optimise=False), "no plan to evaluate"),
        (system(min_visits=3, max_visits=2), "is above 'max_visits'"),
        (system(min_visits=7, reliability=0.9), "no plan was found with work for 7 visits"),
        (system(standby_rate=1), "no effect without 'limits'"),
        (system(limits="hs <= 2"), "Add 'standby_rate'"),
    ],
)
def test_bad_input(study, message):
    with pytest.raises(metops.InputError, match=re.escape(message)):
        metops.run_grouping(**study)


@pytest.mark.parametrize(
    ("study", "times", "warning"),
    [
        (system(part(shape=0.8)), [], "cannot reduce the failures of 'Pump'"),
        (system(part(repair=job(30, 1))), [], "for more than 20% of the time"),
        (system(), [10, 100], "nothing is due at 1 visit, first at visit 1"),
        (system(), [399.5], "visit 1 lasts beyond"),
        (system(part(interval="1min")), [], "Separate maintenance is left out"),
    ],
)
def test_warnings(study, times, warning):
    assert any(warning in found for found in evaluated(study, times).warnings)


def test_a_plan_beyond_the_method_is_null_and_spoils_no_other():
    result = metops.run_grouping(**system(part(shape=6), horizon="1500d"), effort=0.1)
    assert result.availability > 0.98
    assert result.to_dict()["plans"][-1]["cost"] is None
    assert "The figures of 'Do nothing' are null" in result.warnings[0]


def test_the_example_on_the_command_line(cli, tmp_path):
    study = metops.write_example("tree-maintenance", tmp_path)
    found = cli("run", study, "--json", "--set", "min_visits=5", "--set", "max_visits=5").json
    assert found["cost"] <= DATA["recomputed"]["targets"]["overall"]
    assert found["availability"] == approx(0.9488, abs=1e-3)
    assert found["plans"][0]["schedule"][0]["actions"]["Plug"] == "opportunity"
    refused = cli("run", study, "--set", "interval_rule=availability", "--set", "components.Plug.shape=0.9")
    assert refused.status == 2
    assert "'Plug' does not wear" in refused.err


def test_longer_work_and_more_failures_cost_more():
    vary = {f"factors.{key}": [1, 1.5] for key in ("failure_rate", "repair_duration", "preventive_duration")}
    costs = (
        metops.run_study(EXAMPLE, set={"optimise": False}, vary=vary)
        .table["cost"]
        .to_numpy()
        .reshape(2, 2, 2)
    )
    assert (costs[1] > costs[0]).all()
    assert (costs[:, 1] > costs[:, 0]).all()
    assert (costs[..., 1] > costs[..., 0]).all()


def test_names_stay_text_in_the_report(tmp_path):
    name = "<b>$x_{$"
    study = system(part(name), plans=[{"name": name, "times": []}], min_availability=0.985, currency="NOK")
    metops.write_report(metops.run_grouping(**study), tmp_path)
    page = " ".join((tmp_path / "report.html").read_text("utf-8").split())
    assert "makes 3 visits, after 100.0, 200.0 and 300.0 days" in page
    assert "NOK 1,750" in page
    assert "&lt;b&gt;$x_{$" in page
    assert name not in page


def test_visits_are_printed_with_their_year_and_even_decimals(cli, tmp_path):
    study = system(horizon="6y", kind="grouping", optimise=False, plans=[{"times": ["689.57073d", "1379d"]}])
    (tmp_path / "study.yaml").write_text(json.dumps(study))
    printed = " ".join(cli("run", tmp_path / "study.yaml").out.split())
    assert "1 689.6 2 " in printed
    assert "2 1,379.0 4 " in printed


def test_a_comparison_is_reported(cli, tmp_path):
    run = cli("run", EXAMPLE, "--set", "effort=0.1", "--vary", "max_visits=0,1", "--out", tmp_path)
    assert "Cost ranges from 50,602 (with 1) to 64,777 (with 0)" in " ".join(run.out.split())
    assert "Cost and the number of visits" in (tmp_path / "report.html").read_text("utf-8")


def test_independent_faults_are_all_reported():
    study = system(
        part("A", partial=job(1, 10)),
        part("B"),
        age_reduction=None,
        cut_sets=[["A", "Bb"]],
        dependency={"factor": 1.5, "pairs": [["Aa", "B"]]},
        plans=[{"times": ["1y", "5y"], "thresholds": {"Choke": 0.5}}],
        limits="hs <= 2",
    )
    with pytest.raises(metops.InputError) as caught:
        metops.Grouping(**study)
    assert sorted(fault.where for fault in caught.value.faults) == [
        "",  # the missing age_reduction
        "cut_sets.0",
        "dependency.0.pairs.0",
        "limits",
        "plans.0.thresholds.Choke",
        "plans.0.times.1",
    ]

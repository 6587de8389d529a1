import pytest
from pytest import approx

import metops
from tests.models.spares.fields import EXAMPLE

NO_WEATHER = [word for key in ("weather", "limits", "min_window") for word in ("--set", f"{key}=")]


def test_the_example_from_the_command_line(cli, tmp_path):
    cli("example", "spare-trees", tmp_path)
    quick = ["--set", "histories=10", "--set", "stock_levels=[5,7]"]
    found = cli("run", tmp_path / "study.yaml", *quick, "--json", "--out", tmp_path / "out").json
    assert (found["stock"], found["total_cost"]) == (5, approx(102.55e6))
    assert found["record"]["longest_closure_hours"] == approx(2306.2)
    rows = found["simulation"]["by_stock"]
    assert [(row["contract"], row["stock"]) for row in rows] == [
        (c, s) for c in ("owned", "hired") for s in (5, 7)
    ]
    assert found["simulation"]["cheapest"] == min(rows, key=lambda row: row["total_cost"])
    page = (tmp_path / "out" / "report.html").read_text()
    assert "USD 102.55 M" in page
    assert "Simulated, the cheapest is to hold" in page


def test_curves_against_what_is_varied(cli, tmp_path):
    varied = [
        "--vary",
        "trees=10,50",
        "--vary",
        "closure=1200h,100d",
        "--vary",
        "failure_rate=12.81e-6/h,0.2/y",
    ]
    found = cli(
        "run", EXAMPLE, *NO_WEATHER, "--set", "simulate=false", *varied, "--json", "--out", tmp_path
    ).json
    assert [case["stock"] for case in found["cases"]][2::2] == [3, 4, 5]
    page = (tmp_path / "report.html").read_text()
    assert all(f"against {key}," in page for key in ("trees", "closure", "failure_rate"))


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        *((f"service_level={level}", "is not between 0 and 1") for level in (0, 1)),
        *((f"service_level={level}", "a share from 0 to 1") for level in (97, -0.5)),
        ("failure_rate=0.11", "has no unit of time"),
        ("failure_rate=12.81/h", "failures of each tree in a year"),
        ("production=5,000/d", "is not a rate"),
        ("closure=400d", "longer than a year"),
        ("closure=100", "has no unit"),
        ("trees=0", "greater than or equal to 1"),
        ("trees=1000000000", "less than or equal to 100000"),
        ("stock_levels=[0,1]", "greater than or equal to 1"),
        ("hired.standby_rate=400000", "above the day rate"),
        ("limits=", "no 'limits'"),
        ("weather=", "no weather for these limits"),
        ("limits=[tp<=9]", "has no tp"),
        ("area=40,-10,39,-9", "of one site, so it has no area"),
        ("area=39,-10,40,-9", "is south of the south edge"),
        ("sevice_level=0.9", "Did you mean 'service_level'"),
    ],
)
def test_bad_input(cli, setting, message):
    outcome = cli("run", EXAMPLE, "--set", setting)
    assert outcome.status == 2
    assert message in " ".join(outcome.err.split())


def test_a_bad_service_level_is_shown_with_its_line(cli, tmp_path):
    lines = EXAMPLE.read_text().splitlines()
    lines[at := lines.index("service_level: 0.97")] = "service_level: 97"
    (tmp_path / "study.yaml").write_text("\n".join(lines))
    assert f"line {at + 1} (service_level)" in " ".join(cli("run", tmp_path / "study.yaml").err.split())


def test_the_answer_says_which_figures_to_go_by(cli):
    simulated, formulas = (
        " ".join(cli("run", EXAMPLE, "--set", setting, "--set", "histories=10").out.split())
        for setting in ("stock_levels=[6]", "simulate=false")
    )
    assert simulated.index("Simulated, the cheapest") < simulated.index("By the formulas, 50 trees")
    assert "Go by the simulation: the formulas charge the closure to one tree" in simulated
    assert "These are not expected costs" in formulas


QUICK = {"histories": 20, "hired": None, "stock_levels": [2, 5, 7]}


def test_a_comparison_leads_with_the_simulated_cost(tmp_path):
    comparison = metops.run_study(EXAMPLE, set=QUICK, vary={"service_level": [0.5, 0.97]})
    table, levels = comparison.table, comparison.cases[0].result.simulation.by_stock.loc["owned"]
    assert table.iloc[:, 0].tolist() == [levels["total_cost"].min()] * 2
    assert table["stock"].tolist() == [2, 5]
    # Two spares are the cheaper by the formulas, and cost over three times as much.
    assert table["total_cost"].tolist() == approx([84.46e6, 102.55e6])
    few, enough = table["simulation.at_formulas_stock.total_cost"]
    assert few == levels["total_cost"][2] > 3 * enough
    assert comparison.to_dict()["cases"][0]["simulation"]["at_formulas_stock"]["total_cost"] == few
    metops.write_report(comparison, tmp_path)
    page = " ".join((tmp_path / "report.html").read_text("utf-8").split())
    assert f"simulated, that stock costs USD {few / 1e6:,.2f} M" in page


def test_a_comparison_says_when_the_closure_does_not_reach_the_simulation(cli):
    quick = ["--set", "histories=4", "--set", "stock_levels=7", "--set", "hired="]
    printed = " ".join(cli("run", EXAMPLE, *quick, "--vary", "closure=90d,100d").out.split())
    assert "'closure' moves only the formulas' figures" in printed


def test_a_ranking_goes_by_the_simulated_cost_and_takes_the_others():
    ranking = metops.rank_inputs(EXAMPLE, "price", set=QUICK)
    cheapest = ranking.base.to_dict()["simulation"]["cheapest"]
    assert ranking.by == "simulation.cheapest.total_cost"
    assert ranking.table["swing"]["price"] == approx(0.2 * cheapest["downtime_cost"])
    assert 0 < ranking.table["standard_error"]["price"] < 0.1 * ranking.table["swing"]["price"]
    by_formulas = metops.rank_inputs(EXAMPLE, "price", set=QUICK, by="total_cost")
    assert by_formulas.table["swing"]["price"] == approx(0.2 * 67.2e6)
    assert metops.rank_inputs(EXAMPLE, "price", set={"simulate": False}).by == "total_cost"


def test_a_stock_that_never_ran_out_is_not_called_safe(cli):
    quick = ["--set", "histories=4", "--set", "stock_levels=30", "--set", "hired="]
    printed = " ".join(cli("run", EXAMPLE, *quick).out.split())
    assert "the stock ran out in no simulated year" in printed
    assert "0.0%" not in printed

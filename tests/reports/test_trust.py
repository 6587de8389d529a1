"""How far to trust this, and open bounds."""

import re

import pytest

import metops
from metops.studies.examples import example_path

LIFT = {"name": "Lift", "duration": "24h", "limits": "hs <= 1.5"}


@pytest.fixture(scope="module")
def decade():
    return metops.example_record().sel(time=slice("2001", "2010"))


def trust(result, folder):
    """The headings of the section."""
    page = metops.write_report(result, folder).read_text("utf-8")
    (section,) = re.findall(r"<h2>How far to trust this</h2>(.*?)</section>", page, re.S)
    assert page.count("Foresight</th>") <= 1
    return re.findall(r'<th scope="row">(.*?)</th>', section)


def test_it_has_only_what_applies(decade, tmp_path):
    usual = ["The record", "Calibration", "Foresight", "Confidence"]
    assert trust(metops.Operation(tasks=[LIFT], starts="24h").run(decade), tmp_path) == usual
    coarse = decade.isel(time=slice(None, None, 3)).round(1)
    coarse["hs"][500:600] = float("nan")
    barge = {
        "heading": "beam",
        "amplitude": "single",
        "rao": {"estimate": "barge", "length": 100, "breadth": 30, "draught": 6, "gm": 10},
    }
    study = metops.Operation(
        weather={"files": coarse, "scale": {"wind": 1.1}},
        vessel=barge,
        tasks=[LIFT | {"limits": ["hs <= 1.5", "roll <= 3"]}],
        starts="24h",
    )
    added = {"Coarse step", "Rounded values", "Gaps", "Scaled weather", "Estimated RAOs"}
    assert set(trust(study.run(), tmp_path)) == {*usual, *added}


@pytest.mark.parametrize(
    ("name", "changes", "expected"),
    [
        ("three-units", {"histories": 20}, {"Standard errors"}),
        ("three-units-net", {"histories": 20}, {"Standard errors"}),
        ("spare-trees", {"simulate": False}, {"The method"}),
        ("tree-maintenance", {"effort": 0.1}, {"The method"}),
        ("buchan-a", {"weather.years": 6}, {"Synthetic weather", "Foresight", "Confidence"}),
    ],
)
def test_every_kind_has_it(name, changes, expected, tmp_path):
    assert expected <= set(trust(metops.run_study(example_path(name), set=changes), tmp_path))


def test_a_comparison_keeps_what_applies_to_some_cases(decade, tmp_path):
    study = {"kind": "operation", "weather": {"files": decade}, "tasks": [LIFT], "starts": "5d"}
    assert "Scaled weather" in trust(
        metops.run_study(study, vary={"weather.scale": [{}, {"hs": 1.1}]}), tmp_path
    )


def test_an_open_bound_is_shown_with_the_years_that_would_close_it(decade, tmp_path):
    result = metops.Operation(tasks=[{"name": "Load", "duration": "5h"}, LIFT], starts="1 Oct").run(decade)
    found = result.to_dict()
    assert (found["elapsed_hours"]["p90_high"], found["elapsed_hours"]["years_to_close"]) == (None, 36)
    assert found["tasks"][0]["elapsed_hours"]["p90_high"] == 5  # no weather can change it
    page = metops.write_report(result, tmp_path).read_text("utf-8")
    assert f"to &gt; {result.elapsed_hours['max']:,.0f} h" in page
    assert "A record of about 36 years would close" in page.partition("Chance of finishing</h2>")[0]


def test_a_few_days_do_not_stand_for_their_month(decade, tmp_path):
    result = metops.Operation(tasks=[LIFT], day_rate=1, within="5d").run(
        decade.sel(time=slice("2001", "2001-12-03"))
    )
    assert "All year" not in metops.write_report(result, tmp_path).read_text("utf-8")


def test_nights_are_not_blamed_for_what_a_stricter_limit_adds(decade, tmp_path):
    task = {"duration": "30h", "mode": "interruptible", "limits": ["hs <= 1", "time in 08:00..16:00"]}
    study = {"kind": "operation", "weather": decade, "tasks": [task], "starts": "5d"}
    comparison = metops.run_study(study, vary={"tasks.0.limits.0": ["hs <= 1", "hs <= 3"]})
    assert "differs most is &#39;hs&#39;" in metops.write_report(comparison, tmp_path).read_text("utf-8")


def test_a_comparison_shows_its_intervals(decade, tmp_path):
    study = {"kind": "operation", "weather": decade, "tasks": [LIFT], "starts": "1 Oct"}
    comparison = metops.run_study(study, vary={"tasks.Lift.duration": ["24h", "48h"]})
    page = metops.write_report(comparison, tmp_path).read_text("utf-8")
    assert f"to &gt; {comparison.cases[1].result.elapsed_hours['max']:,.0f}" in page


def test_no_month_is_called_best_on_a_few_runs(decade, tmp_path):
    for starts, is_named in (("24h", True), ("26w", False)):
        page = metops.write_report(metops.Operation(tasks=[LIFT], starts=starts).run(decade), tmp_path)
        assert ("The best month" in page.read_text("utf-8")) == is_named


def test_a_cause_that_is_spread_over_many_tasks_is_still_the_largest(decade, tmp_path):
    piles = [{"duration": f"{hours}h", "limits": "hs <= 1.6"} for hours in range(8, 18)]
    tasks = [
        *({"duration": "200h"} if wait else pile for pile in piles for wait in (0, 1)),
        {"duration": "30h", "limits": "wind <= 9"},
    ]
    result = metops.Operation(tasks=tasks, starts="5d").run(decade)
    assert result.lost_by_cause.set_index("cause")["share"].idxmax() != "hs <= 1.6"
    assert "The largest cause is hs &lt;= 1.6" in metops.write_report(result, tmp_path).read_text("utf-8")


def test_a_generator_s_own_report_has_it(decade, tmp_path):
    assert trust(metops.synthesize(decade, years=2), tmp_path) == ["Synthetic weather"]

"""A report says what its figures rest on, and nothing that does not apply."""

import numpy as np
import pytest

import metops
from metops.reports.build import document_for
from metops.reports.document import Table
from metops.reports.workbook import _shortened
from tests.making import persistent_hs, record, spells, write_csv

LIFT = [{"duration": "12h", "limits": ["hs <= 1.5"]}]
LAW = (0.3, 1.8, 1.5)


def tables(result):
    return {block.title: block for block in document_for(result).blocks() if isinstance(block, Table)}


@pytest.mark.parametrize("name", ["", "made.nc", "made.csv"])
def test_weather_from_one_law_is_called_synthetic_and_has_no_best_month(tmp_path, name):
    made = metops.synthesize(weibull=LAW, years=3)
    if name:
        made.write(tmp_path / name)
    result = metops.run_operation(tmp_path / name if name else made, LIFT)
    document = document_for(result)
    assert "synthetic weather, made from a Weibull law" in document.subtitle
    assert "best month" not in document.answer
    assert [sum(words in text for text in result.warnings) for words in ("screening", "no seasons")] == [1, 1]
    assert list(result.weather.record) == ["hs"]


def test_laws_for_each_season_have_a_best_month():
    made = metops.synthesize(weibull={"Oct-Mar": (0.6, 2.3, 1.5), "Apr-Sep": (0.3, 1.2, 1.3)}, years=3)
    result = metops.find_windows(made, "hs <= 2", "12h")
    assert "best month" in document_for(result).answer
    assert not any("no seasons" in text for text in result.warnings)


def test_a_synthetic_chance_far_from_the_estimate_is_explained():
    answer = document_for(metops.synthesize(weibull=LAW, years=20)).answer
    assert "against the source's 14.6%" in answer
    assert "estimate, not a count" in answer


def test_a_summer_is_not_a_year():
    result = metops.find_windows(record(180, "2001-06-01", hs=persistent_hs(92 * 8)), "hs <= 2", "12h")
    by_month = tables(result)["Workability by month"].frame
    assert list(by_month.index) == ["Jun", "Jul", "Aug", "Over the record"]
    assert np.isnan(by_month.loc["Over the record", "Windows"])
    assert "--year-start" not in document_for(result).answer


def test_a_calendar_year_points_to_the_year_start_that_gives_a_closure():
    data = record(180, hs=persistent_hs(2920))
    result = metops.find_windows(data, "hs <= 2", "12h", table=True)
    document = document_for(result)
    assert document.title == "Windows of 12h with hs <= 2 m"
    assert "--year-start Jan" in document.answer
    assert "Longest closure" not in [figure.label for figure in document.key_figures]
    assert tables(result)["Workability by month"].frame.index[-1] == "All year"
    assert metops.find_windows(data, "hs <= 2", "12h", year_start="Jan").longest_closure_hours > 0


def test_the_share_of_a_limit_leaves_out_the_other_losses_of_its_task():
    # The only run waits 6 h for the heave, 2 h in a calm that is too short, and 2 h for the heave again.
    data = record(hs=spells((3, 6), (1, 2), (3, 2), (1, 20)))
    vessel = {"curves": {"heave": {"factor": 1, "exponent": 1}}}
    tasks = [{"duration": "4h", "limits": ["heave <= 2"]}]
    result = metops.run_operation(data, tasks, vessel=vessel, starts="100h")
    assert "govern 1 task of 1, and cause 80% of the lost time" in document_for(result).answer


def test_notes_speak_only_of_what_is_there():
    found = tables(metops.run_operation(record(hs=persistent_hs(500)), LIFT))
    assert not any(words in table.note for table in found.values() for words in ("CI", "linked"))


def test_a_sheet_is_named_in_whole_words():
    assert _shortened("Governing limit (time that it fails)", 31) == "Governing limit"


@pytest.fixture
def study(tmp_path):
    write_csv(tmp_path / "site.csv", record(hs=np.ones(200)))
    path = tmp_path / "study.yaml"
    path.write_text(
        "kind: operation\nweather: site.csv\nwithin: 2d\ncurrency: EUR\nvessel: a\n"
        "vessels: {a: {day_rate: 1000}, b: {day_rate: 3000}}\ntasks: [{duration: 12h, limits: [hs <= 2]}]\n"
    )
    return path


def test_the_terminal_gives_the_cost_and_the_chance(cli, study):
    printed = " ".join(cli("run", study).out.split())
    assert "all 189 uncensored runs finish within 48h." in printed
    assert "The mean cost is EUR 500" in printed


def test_vessels_are_compared_by_cost_in_each_month(cli, study):
    outcome = cli("run", study, "--vary", "vessel=a,b")
    assert "Jan 500 1,500" in " ".join(outcome.out.split()).partition("Mean cost by start month")[2]
    assert "Cases: 2 of 2" in outcome.err


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        ("at: [57, 1]", "Indent it under 'weather:'"),
        ("name: *.nc", "in quotes"),
        ("starts: May", "month's row"),
    ],
)
def test_slips_in_a_study_are_named(cli, study, line, remedy):
    study.write_text(f"{study.read_text()}{line}\n")
    assert remedy in cli("run", study).err


def test_an_option_of_one_value_is_not_given_twice(cli, study):
    question = (
        "windows",
        study.with_name("site.csv"),
        "--limit",
        "hs<=2",
        "--limit",
        "hs<3",
        "--duration",
        "1h",
    )
    assert cli(*question, "--json", "--json").status == 0
    outcome = cli(*question, "--duration", "2h")
    assert (outcome.status, "--duration: it takes one value" in outcome.err) == (2, True)


def test_the_longest_daylight_is_given_in_hours():
    result = metops.find_windows(
        record(start="2001-06-01", hs=np.ones(999)), "daylight", "24h", position=(53.5, -5.4)
    )
    assert "only for 17h at most" in result.warnings[0]

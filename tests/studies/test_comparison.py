"""What a comparison keeps of its cases, and its curves against the number that is varied."""

import numpy as np
import pytest
from pytest import approx

import metops
from metops.reports.build import document_for
from metops.reports.figures import figure_of
from metops.studies.comparison import Case, Comparison
from metops.studies.examples import example_path
from metops.studies.sweep import sweep_of
from tests.making import record

HOURS = np.arange(300)
# From the first sample, work waits 100 h for each metre by which its limit is below 3 m.
LIFT = {
    "kind": "operation",
    "weather": record(hs=3 - HOURS / 100, wind=np.full(300, 5)),
    "starts": "1 Jan",
    "currency": "EUR",
    "tasks": [{"name": "Lift", "duration": "2h", "limits": "hs <= 2", "day_rate": 1000}],
}


@pytest.fixture(scope="module")
def result():
    return metops.run_study(LIFT)


def sweep(result, key, values):
    return sweep_of(Comparison.of([Case({key: value}, result) for value in values]))


@pytest.mark.parametrize(
    ("key", "values", "numbers", "unit"),
    [
        ("tasks.Lift.day_rate", [0, 5e4], [0, 5e4], "EUR per day"),
        ("sea.tz_factor", [3.2, 3.6], [3.2, 3.6], "s/√m"),
        ("weather.scale.hs", [1, 1.1], [1, 1.1], ""),
        ("x", [0, "12h", "1d", "1d 6h", "90min"], [0, 12, 24, 30, 1.5], "h"),
        ("x", ["2/y", "1/73d", "0.001/h"], [2, 5, 8.76], "per y"),
        ("x", ["50%", 0.6, "3/4"], [50, 60, 75], "%"),
        ("x", ["hs<=1.5", "hs = 2", "hs <= 10 ft"], [1.5, 2, 3.048], "m"),
        ("x", ["wind <= 20 kn", "wind <= 18.52 km/h"], [20, 10], "kn"),
        ("x", [["wind <= 9", "hs <= 2"], ["wind <= 9", "hs <= 3"]], [2, 3], "m"),
        ("x", [{"law": "fixed", "duration": time} for time in ("1d", "36h")], [1, 1.5], "d"),
        ("x", [[0.5, 1.9, 1.5], [0.5, 2.1, 1.5]], [1.9, 2.1], ""),
        ("x", ["tp in 6..10", "tp in 6..12"], [10, 12], "s"),
        ("x", ["wave_dir in 350..10", "wave_dir in 330..30"], [20, 60], "deg"),
        ("x", ["time in 07:00..15:00", "time in 07:00..19:30"], [8, 12.5], "h"),
        ("x", ["hs <= table(tp 4:1 8:2)", "hs <= table(tp 4:1.5 8:3)"], [2, 3], "m"),
        ("x", ["hs <= table(tp 4:1 8:2)", "hs <= table(tp 4:1.5 8:2)"], [1, 1.5], ""),
        ("x", ["100 * up", "150 * up"], [100, 150], ""),
    ],
)
def test_the_axis_is_the_number_that_differs(result, key, values, numbers, unit):
    found = sweep(result, key, values)
    assert (found.numbers, found.unit) == (approx(numbers), unit)


@pytest.mark.parametrize(
    ("key", "values"),
    [
        ("seed", [1, 2]),
        ("weather", ["site1.csv", "site2.csv"]),
        ("starts", ["1 May", "15 May"]),
        ("starts", ["24h", "repeat"]),
        ("x", [2, None]),
        ("x", ["12h", "0.5d"]),
        ("x", ["12h", "12 kn"]),
        ("x", ["hs <= 2", "wind <= 3"]),
        ("x", ["hs <= 2", "hs >= 3"]),
        ("x", ["tp in 5..10", "tp in 6..12"]),
        ("x", ["wave_dir in 0..90", "wave_dir in 100..270"]),
        ("x", [["hs <= 2", "wind <= 9"], ["hs <= 3", "wind <= 10"]]),
        ("x", [["hs <= 2"], ["hs <= 3", "wind <= 10"]]),
    ],
)
def test_alternatives_that_do_not_differ_in_one_number_have_no_axis(result, key, values):
    assert sweep(result, key, values) is None


def test_a_second_key_gives_a_curve_for_each_of_its_values():
    limits = ["hs <= 2.5", "hs <= 1", "hs <= 2"]
    vary = {"tasks.0.mode": ["single_pass"], "tasks.0.limits": limits, "tasks.0.duration": ["2h", "5h"]}
    comparison = metops.run_study(LIFT, vary=vary)
    figure = comparison.figures()["curves"]
    drawn = [line.get_xydata().tolist() for line in figure.axes[0].lines]
    assert drawn == [[[1, 202], [2, 102], [2.5, 52]], [[1, 205], [2, 105], [2.5, 55]]]
    assert figure.get_supxlabel() == "tasks.0.limits: hs <= … (m)"
    assert [text.get_text() for text in figure.legends[0].texts] == ["single_pass; 2h", "single_pass; 5h"]


@pytest.mark.parametrize(
    ("example", "changes", "key", "values", "numbers"),
    [
        ("feeder-barges", {"starts": "2y"}, "weather.scale.hs", [0.9, 1], [0.9, 1]),
        ("buchan-a", {"weather.years": 2}, "production_rate", ["15000/d", "875/h"], [15000, 21000]),
        ("three-units", {"histories": 4}, "horizon", ["100d", "1y"], [100, 365]),
        ("three-units-net", {"histories": 4}, "horizon", ["100d", "1y"], [100, 365]),
        ("spare-trees", {"simulate": False}, "spare_price", [1e6, 6e6], [1e6, 6e6]),
        ("tree-maintenance", {"optimise": False}, "setup_cost", [0, 900], [0, 900]),
    ],
)
def test_every_kind_draws_its_leading_figure(example, changes, key, values, numbers):
    comparison = metops.run_study(example_path(example), set=changes, vary={key: values})
    (line,) = figure_of(document_for(comparison).charts()["curves"]).axes[0].lines
    assert list(line.get_xdata()) == approx(numbers)
    hours_a_unit = 24 if example == "feeder-barges" else 1  # a long campaign is in days
    assert list(line.get_ydata()) == (comparison.table.iloc[:, 0] / hours_a_unit).tolist()


def test_a_statement_of_only_some_cases_is_kept_with_their_names():
    cases = []
    for scale in (1, 1.1):
        for rule in ("perfect", "trend"):
            own = metops.run_study(LIFT)
            own.conventions = {"time": "Exact.", "foresight": rule}
            if scale != 1:
                own.conventions["scaled_weather"] = "Scaled."
                if rule == "trend":
                    own.conventions["time"] += "\nNearly."
            cases.append(Case({"scale": scale, "forecast": rule}, own))
    assert Comparison.of(cases).conventions == {
        "time": "Exact.\nWith 1.1; trend: Nearly.",
        "foresight": "With forecast = perfect: perfect\nWith forecast = trend: trend",
        "scaled_weather": "With scale = 1.1: Scaled.",
    }


def test_the_first_cases_weather_does_not_stand_for_the_others():
    records = [record(hs=np.ones(size)) for size in (50, 900)]
    assert "differ" in document_for(metops.run_study(LIFT, vary={"weather": records})).subtitle

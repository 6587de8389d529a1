"""Derived variables against Python's own arithmetic, sample by sample."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from metops import InputError, find_windows, run_study, vessel_responses
from metops.weather.derived import parse_derivation
from tests.making import record, write_csv
from tests.vessels.test_estimates import SEMI
from tests.weather.limit_checks import allowed_to_begin, operate, random_seas, weather_of, workable

SEAS = random_seas()
RECORD = record(**SEAS)
_FORMS = ["({} + {})", "({} - {})", "({} * {})", "min({}, {})", "max({}, {})", "abs({} - {})", "({} < {})"]
_FORMS += ["({0} if {0} > {1} else {1} / 2)", "(not {} >= {})", "({} > 1 and {} > 2)", "({} > 1 or {} != 2)"]
EXPRESSIONS = st.recursive(
    st.sampled_from(["a", "b", "c", "2", "0.5"]),
    lambda inner: st.builds(str.format, st.sampled_from(_FORMS), inner, inner),
    max_leaves=6,
)


@settings(max_examples=150)
@given(EXPRESSIONS)
def test_expressions_equal_python_and_unknown_stays_unknown(text):
    random = np.random.default_rng(1)
    columns = {name: random.choice([0, 0.5, 1, 2, 3, np.nan], 40) for name in "abc"}
    derivation = parse_derivation(text)
    found = np.broadcast_to(derivation.evaluate({name: columns[name] for name in derivation.names}), 40)
    for sample in range(40):
        own = {name: float(columns[name][sample]) for name in derivation.names}
        if any(map(math.isnan, own.values())):
            assert math.isnan(found[sample])
        else:
            assert found[sample] == pytest.approx(float(eval(text, own)))


def test_a_chain_of_variables_with_angles_in_degrees():
    derived = {"Across": "abs(wind * sin(off)) [m/s]", "off": "Wave_Dir - 40"}
    expected = np.abs(SEAS["wind"] * np.sin((SEAS["wave_dir"] - 40) * np.pi / 180)) <= 20 * 1852 / 3600
    assert (workable(RECORD, "across <= 20 kn", derived=derived) == expected).all()


def test_arithmetic_without_a_result_is_unknown_even_inside_a_comparison():
    seas = record(hs=[0.5, 2, 5, 1])
    result = find_windows(seas, "x >= 0", "1h", derived={"x": "max(sqrt(hs - 1) > 1, 0)"})
    assert result.weather.values["x"] == pytest.approx([np.nan, 0, 1, 0], nan_ok=True)
    assert any("In 1 sample the expression of x has no value" in text for text in result.warnings)
    guarded = weather_of(seas, "x >= 0", derived={"x": "sqrt(hs - 1) if hs >= 1 else pick(hs, 7, 8)"})
    assert guarded.values["x"].tolist() == [7, 1, 2, 0]


@pytest.mark.parametrize(
    ("derived", "limit", "message"),
    [
        ({"x": "y + 1", "y": "x_in_3h"}, "x <= 1", "depends on itself: . uses . uses ."),
        ({"hs": "1.1 * hs"}, "hs <= 1", "depends on itself(.|\n)*scale"),
        ({"wind": "wind_100m"}, "wind <= 1", "depends on itself"),
        ({"x": "2 * hss"}, "x <= 1", "derived variable 'x' needs 'hss'(.|\n)*Did you mean 'hs'"),
        ({"hook": "wind"}, "hok <= 1", "Did you mean the derived variable 'hook'"),
        ({"x": "tp > 8s"}, "x <= 1", "'8s' has a unit"),
        ({"x": "integral(hs)"}, "x <= 1", "for nets alone"),
        ({"x": "1.2 * wind"}, "x <= 20 kn", r"\[m/s\]"),
        ({"wind": "6 * hs [kn]"}, "wind <= 20", "always in m/s"),
        ({"time": "hs"}, "hs <= 1", "cannot be the name"),
        ({"x": "hs", "X": "tp"}, "hs <= 1", "twice"),
    ],
)
def test_faults(derived, limit, message):
    with pytest.raises(InputError, match=message):
        find_windows(RECORD, limit, "1h", derived=derived)


def test_mixed_units_and_a_hidden_column_are_warned_of():
    seas = record(wind=[5, 6], gust=[20, 25], x=[1, 1])
    seas["gust"].attrs["units"] = "kn"
    warnings = " ".join(find_windows(seas, "x <= 9", "1h", derived={"x": "max(wind, gust)"}).warnings)
    assert "wind in m/s and gust in kn" in warnings
    assert "own x is not used" in warnings


@pytest.mark.parametrize(
    ("expression", "limit", "same"),
    [
        ("0.5 * hs", "x <= 1.25", "hs <= 2.5"),
        ("100 * sqrt(hs**2 / 4) [cm]", "x <= 1.25 m", "hs <= 2.5"),
        ("max(1.25 * wind, 0) [m/s]", "x <= 25 kn", "wind <= 20 kn"),
        ("2 * y", "x <= 30", "wind_100m <= 15"),
    ],
)
def test_alpha_lowers_a_multiple_as_it_lowers_the_variable(expression, limit, same):
    result = operate(RECORD, limit, derived={"x": expression, "y": "wind_100m"}, forecast="alpha")
    assert (allowed_to_begin(result) == allowed_to_begin(operate(RECORD, same, forecast="alpha"))).all()
    assert allowed_to_begin(result).sum() < workable(RECORD, same).sum()
    assert not any("does not lower" in text for text in result.warnings)


@pytest.mark.parametrize(
    ("expression", "limit"),
    [
        ("hs**2 * tp", "wind_x <= 30"),
        ("wind + 2", "wind_x <= 12"),
        ("hs + wind / 10", "wind_x <= 3"),
        ("2 - hs", "wind_x >= 0"),
        ("hs <= 2", "wind_x >= 1"),
        ("hs if hs > 2 else 0", "wind_x <= 1"),
        ("2 * current", "wind_x <= 1"),
    ],
)
def test_alpha_warns_where_it_cannot_know(expression, limit):
    result = operate(RECORD, limit, derived={"wind_x": expression}, forecast="alpha")
    assert list(map(str, result.listed_tasks[0].limits)) == [limit]
    assert any(f"does not lower '{limit}'" in text for text in result.warnings)


@pytest.mark.filterwarnings("ignore:The RAOs")
def test_a_vessels_variables_follow_the_tasks_vessel_and_heading():
    semi = {"rao": SEMI, "amplitude": "single", "heading": "beam"}
    vessels = {"a": semi | {"amplitude": "double"}, "b": semi}
    derived = {"tip": "heave + 20 * swing", "swing": "pitch * 3.14159 / 180"}
    task = {"vessel": "b", "heading": "30 off bow"}
    result = operate(RECORD, "tip <= 0.6", task, vessels=vessels, derived=derived)
    motions = vessel_responses(RECORD, semi | {"heading": "30 off bow"}, ["heave", "pitch"])
    expected = (motions["heave"] + 20 * motions["pitch"] * 3.14159 / 180 <= 0.6).values
    assert 0 < expected.mean() < 1
    assert (allowed_to_begin(result) == expected).all()
    with pytest.raises(InputError, match="also the name"):
        operate(RECORD, "hs <= 2", vessels=vessels, derived={"a_roll": "hs"})


def test_the_command_line(tmp_path, cli):
    path = write_csv(tmp_path / "site.csv", RECORD)
    share = np.mean(SEAS["hs"] / SEAS["tp"] ** 2 <= 0.03)
    found = cli(
        "windows", path, "--derived", "s=hs/tp**2", "--limit", "s<=0.03", "--duration", "1h", "--json"
    ).json
    assert found["workable_fraction"] == pytest.approx(share)
    assert found["conventions"]["s"] == "Derived as hs/tp**2, with hs in m and tp in s."


def test_each_site_derives_its_own():
    port = record(**random_seas(seed=1))
    result = operate(
        RECORD, "x <= 1", {"site": "port"}, derived={"x": "hs / 2"}, sites={"port": {"weather": port}}
    )
    assert (allowed_to_begin(result) == (port["hs"].values <= 2)).all()


def test_the_tasks_of_a_net_have_them_and_are_warned_of_too():
    task = {"name": "Mend", "duration": "2h", "limits": ["margin >= 0"], "forecast": "alpha"}
    net = {
        "kind": "petri",
        "weather": record(hs=np.resize(SEAS["hs"], 8760)),
        "year_start": "Jan",
        "derived": {"margin": "3 - hs"},
        "places": {"down": 1},
        "transitions": {"mend": {"inputs": "down", "outputs": "down", "delay": {"tasks": [task]}}},
        "indicators": {"mended": {"count": "mend"}},
        "horizon": "10d",
        "histories": 2,
    }
    assert any("does not lower 'margin >= 0' of 'Mend'" in text for text in run_study(net).warnings)

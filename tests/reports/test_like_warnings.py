"""Like warnings become one, and nothing that tells warnings apart is lost."""

import numpy as np
import pytest

import metops
from metops.core.text import first_few, pooled
from tests.making import record


def period(name, hours):
    return f"The forecast's period for '{name}' is {hours}h. It should be below 96h."


def test_sixty_piles_written_out_give_two_warnings_and_a_short_statement():
    drive = {"duration": "50h", "limits": ["hs <= 3"]}
    grout = {"duration": "1h", "limits": ["current <= 1"], "forecast": {"rule": "alpha", "factor": 0.8}}
    tasks = [
        each
        for n in range(1, 61)
        for each in ({"name": f"Drive {n}", **drive}, {"name": f"Grout {n}", **grout})
    ]
    calm = record(360, hs=np.linspace(1, 1.1, 1500), current=np.linspace(0.1, 0.2, 1500))
    result = metops.run_operation(calm, tasks, forecast="alpha", starts="30d")
    reference, current = (text for text in pooled(result.warnings) if "'Drive" in text or "'Grout" in text)
    assert reference.startswith("The reference period of 'Drive 1' is 100h.")
    assert "'current <= 1' of 'Grout 1'" in current
    assert current.endswith(
        "There are 60 such warnings, for 'Grout 1', 'Grout 2', 'Grout 3', 'Grout 4', 'Grout 5' and 55 more."
    )
    assert result.conventions["foresight"].count("'Drive") == 5
    assert result.conventions["foresight"].count("and 55 more: ") == 2


@pytest.mark.parametrize(
    "warnings",
    [
        [],
        ["The record is short.", "The step is 6h.", "'hs' has gaps."],
        [period("Lift", 100), period("Tow", 100), period("Lay", 120)],
        [f"Left out: {rows} rows." for rows in range(2, 9)],
        [f"The limit 'hs <= {level}' never holds." for level in range(6)],
    ],
    ids=["none", "unlike", "three", "figures alone", "limits alone"],
)
def test_these_stay_as_they_are(warnings):
    assert pooled(iter(warnings)) == warnings


def test_a_warning_is_given_once():
    assert pooled(["Gaps.", "Short.", "Gaps."]) == ["Gaps.", "Short."]


def test_one_odd_figure_among_many_keeps_its_own_warning():
    warnings = [period(f"Ship's lift {n}", 300 if n == 40 else 100) for n in range(60)]
    many, odd = pooled(warnings)
    assert many.startswith(warnings[0]) and "There are 59 such" in many
    assert odd == warnings[40]
    assert pooled([many, odd]) == [many, odd]


def test_many_figures_are_each_given_with_their_names():
    (warning,) = pooled(period(f"Lift {n}", 100 + n // 2) for n in range(40))
    assert "There are 40 such warnings" in warning
    assert all(f"'Lift {2 * n}' and 'Lift {2 * n + 1}' ({100 + n}h)" in warning for n in range(20))


def test_the_same_warning_of_many_files():
    (warning,) = pooled(f"data/site_{year}.csv: The encoding is a guess." for year in range(1990, 2021))
    assert "There are 31 such warnings, for data/site_1990.csv, data/site_1991.csv" in warning


def test_an_odd_name_is_among_the_first_few():
    names = [*(f"Drive {n}" for n in range(1, 61)), "Lift"]
    assert first_few(names) == "Drive 1, Drive 2, Drive 3, Drive 4, Lift and 56 more"

"""The ranges of error that results from Weibull laws quote must hold what the bundled record gives."""

import re

import pandas as pd
import pytest

import metops
from scripts.validation.synthesis import SITES, errors_of_laws, range_checks
from scripts.validation.weibull import errors_in_chance


@pytest.fixture(scope="module")
def bundled():
    return metops.example_record()[["hs"]]


def ranges_in(text):
    pairs = re.findall(r"(-\d+) to (\+[\d,]+)", text)
    return [[int(end.replace(",", "")) for end in pair] for pair in pairs]


@pytest.mark.parametrize(("by", "place"), [("all", 0), ("month", 1)])
def test_the_warning_holds_the_errors_in_waiting_time(bundled, by, place):
    warning = metops.synthesize(weibull=(0.5, 1.9, 1.5), years=1).warnings[0]
    assert "monthly laws can be worse than one" in warning
    errors = errors_of_laws("new_york", bundled, by, seed=1, years=100)
    for (low, high), found in zip(
        ranges_in(warning)[place::2], (errors["all"], errors.drop("all", level="period")), strict=True
    ):
        assert low <= found.min() < 0 < found.max() <= high


@pytest.mark.parametrize(("by", "place"), [("all", 0), ("month", 1)])
def test_an_estimate_holds_its_errors_in_the_chance_of_a_window(bundled, by, place):
    statement = metops.estimate_persistence(weibull=(0.5, 1.9, 1.5)).conventions["method_limits"]
    (low, high), errors = ranges_in(statement)[place], errors_in_chance("new_york", bundled, by)
    assert low <= errors.min() and errors.max() <= high


@pytest.mark.parametrize(("quoted", "fails"), [((-20, 50), False), ((-10, 50), True), ((-20, 70), True)])
def test_validation_fails_a_range_that_is_too_narrow_or_too_wide(quoted, fails):
    *_, verdict = range_checks("Case", dict.fromkeys(SITES, pd.Series([-12, 45])), quoted, 10)
    assert verdict.failed == fails

"""Whole campaigns on the bundled record, against the hours that ORBIT gave."""

import pytest

import metops
from scripts.validation import orbit
from tests.checks import assert_pass


@pytest.fixture(scope="module")
def record():
    return metops.example_record()


def bundled_case(campaign):
    (case,) = (case for case in orbit.cases(campaign) if case["record"] == "bundled")
    return case


@pytest.mark.parametrize("campaign", ["monopiles", "turbines"])
def test_one_vessel_takes_as_long_as_in_orbit_from_every_start(campaign, record):
    assert_pass(orbit.one_vessel(bundled_case(campaign), record))


def test_two_feeders_differ_from_orbit_only_by_the_rule_for_a_tie(record):
    case = bundled_case("feeders")
    assert case["hours"] != case["ties_in_order"], "no start tells the two rules apart"
    assert_pass(orbit.two_feeders(case, record))

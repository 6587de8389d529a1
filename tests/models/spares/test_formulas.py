import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from metops import run_spares
from scripts.validation import spares
from tests.checks import assert_pass
from tests.models.spares.fields import FIELD


def by_formulas(**changes):
    return run_spares(**FIELD | changes, simulate=False)


@pytest.mark.parametrize("cases", [spares.papers_tables, spares.readings, spares.other_fields])
def test_the_separate_calculation(cases):
    assert_pass(cases())


def test_the_contracts_never_cross():
    assert_pass(spares.contracts(step=50))


@settings(max_examples=40)
@given(st.integers(1, 60), st.floats(0.01, 2), st.integers(0, 365), st.floats(0.01, 0.9999))
def test_the_stock_is_one_more_than_the_least_that_meets_the_service_level(trees, yearly, closure, level):
    result = by_formulas(trees=trees, failure_rate=f"{yearly}/y", closure=f"{closure}d", service_level=level)
    p = Fraction(-math.expm1(-yearly * closure / 365))
    covered = np.cumsum([math.comb(trees, k) * p**k * (1 - p) ** (trees - k) for k in range(trees + 1)])
    assert result.stock == 1 + sum(chance < level for chance in covered)
    assert (result.contracts["closure_failures"] <= result.contracts["yearly_failures"]).all()


def test_the_formulas_say_when_they_are_stretched():
    assert by_formulas().warnings == []
    assert "exceed a year" in by_formulas(closure="300d").warnings[0]
    assert "undercount" in by_formulas(failure_rate="1/y").warnings[0]

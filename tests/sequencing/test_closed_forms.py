"""Results that follow from probability alone (Standing, The analysis of vessel operability and downtime)."""

import numpy as np
import pytest
from scipy import stats

from metops import Task, example_record, run_operation
from scripts.validation.sequences import closed_forms, potential_working_time
from tests.checks import assert_pass
from tests.making import persistent_hs, record

SIZE = 400_000


@pytest.fixture(scope="module")
def persistent():
    return record(hs=persistent_hs(SIZE))


def test_closed_forms_and_the_effects_of_persistence(persistent):
    assert_pass(closed_forms(persistent))


def test_potential_working_time_is_close_for_12_hours_and_optimistic_for_24():
    assert_pass([potential_working_time(example_record())])


def test_a_wait_is_lognormal_with_the_given_mean_and_spread(persistent):
    result = run_operation(persistent, [Task(mode="wait", duration="50h", cov=0.4)], confidence=False)
    law = stats.lognorm(np.sqrt(np.log(1.16)), scale=50 / np.sqrt(1.16))
    assert result.elapsed_hours["mean"] == pytest.approx(50, abs=4 * result.monte_carlo_error_hours)
    assert result.elapsed_hours[["std", "p10", "p90"]].tolist() == pytest.approx(
        [20, *law.ppf([0.1, 0.9])], rel=0.01
    )
    assert result.lost_hours["mean"] == 0

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from metops.stats.confidence import YearBlocks, confidence_intervals
from metops.stats.survival import Survival
from scripts.validation import coverage


def intervals(values, years, censored=None, run_years=0):
    censored = np.zeros(values.size, bool) if censored is None else censored
    curve, blocks = Survival.of(values, censored), YearBlocks.of(years, years.size, run_years)
    return curve.stats() | confidence_intervals(curve, values, censored, None, blocks, [10, 50, 90])


@pytest.mark.parametrize("noise", [0, 1e-3], ids=["few levels", "merged levels"])
def test_only_years_count_as_independent(noise):
    random = np.random.default_rng(0)
    yearly, years = random.normal(100, 10, 40), np.repeat(np.arange(40), 200)
    found = intervals(yearly[years] + noise * random.standard_normal(years.size), years)
    error = stats.sem(yearly)  # a fourteenth of this if starts were taken as independent
    assert found["standard_error"] == approx(error, rel=1e-3)
    excess = yearly.mean() - yearly.min()
    expected = yearly.min() + excess * np.exp(stats.t.ppf([0.025, 0.99], 39) * error / excess)
    assert [found["mean_low"], found["mean_high"]] == approx(expected, abs=0.01)


@pytest.mark.parametrize("years", [5, 6, 10, 29, 35, 36, 43, 100])
@pytest.mark.parametrize("percentile", [10, 50, 90])
def test_one_run_a_year_gives_scipy_s_order_statistics(years, percentile):
    values = np.random.default_rng(years).lognormal(size=years)
    expected = stats.quantile_test(values, p=percentile / 100).confidence_interval()
    found = intervals(values, np.arange(years))
    np.testing.assert_array_equal([found[f"p{percentile}_low"], found[f"p{percentile}_high"]], expected)


def test_an_open_bound_says_how_many_years_would_close_it():
    """Since 0.9 ** 36 is the first power below 2.5 %."""
    values = np.arange(36.0)
    assert intervals(values[:10], np.arange(10))["years_to_close"] == 36
    assert np.isnan(intervals(values, np.arange(36))["years_to_close"])


@pytest.mark.parametrize(
    ("run_years", "blocks"), [(0.01, 12), (0.39, 12), (0.5, 6), (1.3, 6), (1.5, 4), (4, 0)]
)
def test_a_block_holds_the_years_that_a_run_reaches_into(run_years, blocks):
    assert YearBlocks.of(np.repeat(np.arange(12), 2), 24, run_years).size == blocks


def test_too_few_years_give_no_interval():
    found = intervals(np.arange(4.0), np.arange(4))
    assert np.isnan([value for name, value in found.items() if name.endswith(("low", "high", "error"))]).all()


def test_a_mean_that_is_a_lower_bound_has_no_upper_one():
    values = np.tile(np.arange(1.0, 11), 10)
    found = intervals(
        values + np.repeat(np.arange(10), 10) * (values < 10) / 10, np.arange(100) // 10, values == 10
    )
    assert found["mean_low"] < found["mean"] and np.isnan(found["mean_high"])


@pytest.mark.parametrize("seed", range(60))
def test_an_interval_holds_its_estimate(seed):
    random = np.random.default_rng(seed)
    years = np.repeat(np.arange(random.integers(5, 60)), random.choice([1, 3, 200]))
    values = 24 + np.round(random.lognormal(0, 2, years.size), random.integers(0, 5))
    values[random.random(years.size) < random.choice([0, 0.7])] = 24
    found = intervals(
        values, years, random.random(years.size) < random.choice([0, 0.3]), random.choice([0, 0.7])
    )
    for name in ("mean", "p10", "p50", "p90"):
        assert not found[f"{name}_low"] > found[name] and not found[f"{name}_high"] < found[name]


@pytest.mark.parametrize("name", coverage.CASES)
@pytest.mark.parametrize(("process", "gaps"), [(coverage.lognormal, False), (coverage.weibull, True)])
def test_intervals_cover_the_truth(name, process, gaps):
    """A short form of the validation page's study. With 80 records, 85 % can show as 78 %."""
    found = coverage.coverage(process, coverage.CASES[name], 10, gaps=gaps, records=80, truth_years=1500)
    assert found.covered.min() >= 78
    assert found.open_above[:2].max() < 50  # so it is not met by leaving the bounds open


def test_ten_calm_years_do_not_show_that_no_time_is_ever_lost():
    found = intervals(np.full(10, 24.0), np.arange(10))
    assert found["mean_low"] == 24 and np.isnan([found["mean_high"], found["p90_high"]]).all()

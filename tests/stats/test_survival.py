import numpy as np
import pytest
from scipy import stats

from metops.stats.survival import Survival, confidence_intervals


def curve(values, censored=()):
    return Survival.of(
        np.array([*values, *censored], float), np.arange(len(values) + len(censored)) >= len(values)
    )


@pytest.mark.parametrize("seed", range(20))
def test_without_censoring_it_is_numpy(seed):
    random = np.random.default_rng(seed)
    values = random.integers(0, 30, random.choice([1, 2, 10, 20, 333])).astype(float)
    percentiles = np.percentile(values, [10, 50, 90], method="inverted_cdf")
    expected = [values.size, 0, values.mean(), values.std(), values.min(), values.max(), *percentiles]
    assert list(curve(values).stats().values()) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(20))
def test_with_censoring_and_ties_it_is_scipy_s_kaplan_meier(seed):
    finished, censored = np.random.default_rng(seed).integers(0, 15, (2, 25)).astype(float)
    theirs = stats.ecdf(stats.CensoredData(uncensored=finished, right=censored)).sf
    ours = curve(finished, censored)
    np.testing.assert_allclose(ours.unfinished, theirs.evaluate(ours.levels), atol=1e-12)
    assert ours.mean == pytest.approx(theirs.evaluate(np.arange(max(*finished, *censored))).sum())


@pytest.mark.parametrize("distinct", [3, 900, 30_000], ids=["hashed", "with collisions", "sorted"])
def test_large_samples_are_counted_exactly(distinct):
    random = np.random.default_rng(0)
    finished, censored = random.choice([0.0, -0.0, *random.normal(0, 99, distinct)], (2, 4000))
    theirs = stats.ecdf(stats.CensoredData(uncensored=finished, right=censored)).sf
    ours = curve(finished, censored)
    np.testing.assert_array_equal(ours.levels, theirs.quantiles)
    np.testing.assert_allclose(ours.unfinished, theirs.probabilities, atol=1e-12)
    assert (ours.censored, ours.least, ours.most) == (4000, finished.min(), finished.max())


def test_a_share_that_is_never_reached_has_no_percentile():
    half = curve([1, 2], [3, 10])
    assert (half.percentile(50), half.mean, half.most, half.beyond) == (2, 5.75, 2, 0.5)
    assert np.isnan(half.percentile(90))
    np.testing.assert_array_equal(half.share_within(np.array([0, 2, 10, 11.0])), [0, 0.5, 0.5, np.nan])


def intervals(values, years, seed=0):
    return confidence_intervals(values, np.unique(values), np.zeros(values.size, bool), years, [50], seed)


@pytest.mark.parametrize("noise", [0, 1e-3], ids=["few levels", "binned levels"])
def test_whole_years_are_resampled(noise):
    random = np.random.default_rng(0)
    yearly, years = random.normal(100, 10, 40), np.repeat(np.arange(40), 200)
    found = intervals(yearly[years] + noise * random.standard_normal(years.size), years)
    error = yearly.std() / np.sqrt(40)  # a fourteenth of this if starts were taken as independent
    assert found["standard_error"] == pytest.approx(error, rel=0.08)
    assert [found["mean_low"], found["mean_high"]] == pytest.approx(
        yearly.mean() + np.array([-1.96, 1.96]) * error, abs=0.3 * error
    )


def test_the_interval_holds_the_true_mean_about_as_often_as_it_claims():
    years = np.arange(30)
    found = [intervals(np.random.default_rng(seed).normal(0, 1, 30), years) for seed in range(300)]
    assert 0.9 < np.mean([bounds["mean_low"] < 0 < bounds["mean_high"] for bounds in found]) < 0.98


def test_too_few_years_give_no_interval():
    assert np.isnan(list(intervals(np.arange(4.0), np.arange(4)).values())).all()

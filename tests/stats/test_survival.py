import numpy as np
import pytest
from scipy import stats

from metops.stats.survival import Survival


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


@pytest.mark.parametrize("distinct", [12, 5000], ids=["hashed", "sorted"])
def test_a_whole_weight_is_so_many_copies_of_the_run(distinct):
    random = np.random.default_rng(0)
    values, censored = random.integers(0, distinct, 2000).astype(float), random.random(2000) < 0.3
    copies = random.integers(1, 4, 2000)
    weighted = Survival.of(values, censored, copies / 7)
    repeated = Survival.of(np.repeat(values, copies), np.repeat(censored, copies))
    np.testing.assert_array_equal(weighted.levels, repeated.levels)
    np.testing.assert_allclose(weighted.unfinished, repeated.unfinished, atol=1e-12)


@pytest.mark.parametrize("seed", range(5))
def test_a_finished_run_counts_for_the_inverse_of_its_chance_of_being_seen(seed):
    """The estimator of Bang and Tsiatis, with SciPy's curve of the censoring times."""
    random = np.random.default_rng(seed)
    times, censored, costs = random.random(60), random.random(60) < 0.4, random.random(60)
    censored[times.argmax()] = False
    seen = stats.ecdf(stats.CensoredData(uncensored=times[censored], right=times[~censored])).sf
    expected = ~censored / seen.evaluate(times) / 60
    elapsed = Survival.of(times, censored)
    chances = elapsed.chances(times, censored, None)
    np.testing.assert_allclose(chances, expected)
    assert elapsed.of_other(costs, censored, chances).mean == pytest.approx(expected @ costs)


def test_what_outlasts_every_run_leaves_a_cost_as_open_as_a_time():
    times, censored = np.array([1.0, 2, 3, 10]), np.array([False, False, True, True])
    elapsed = Survival.of(times, censored)
    cost = elapsed.of_other(7 * times, censored, elapsed.chances(times, censored, None))
    assert (cost.mean, cost.percentile(50), cost.most) == (7 * 5.75, 14, 14)
    assert np.isnan(cost.percentile(90))

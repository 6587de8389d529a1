import itertools
import math
import tomllib
from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from metops import Capacity, InputError

VECTORS = tomllib.loads((Path(__file__).parents[4] / "data" / "merging.toml").read_text())["merging"]
X, Y = Capacity(dict(VECTORS["x"])), Capacity(dict(VECTORS["y"]))


def test_the_merging_vectors():
    series, parallel = Capacity.series(X, Y), Capacity.parallel(X, Y)
    assert series.to_dict() == approx(dict(VECTORS["series"]), abs=1e-15)
    assert parallel.to_dict() == approx(dict(VECTORS["parallel"]), abs=1e-15)
    means = {"series": series.mean, "parallel": parallel.mean, "capped": Capacity.series(parallel, 1).mean}
    assert means == approx(VECTORS["means"], abs=1e-15)


tables = st.dictionaries(st.integers(0, 12), st.integers(1, 9), min_size=1, max_size=4).map(
    lambda counts: {tenths / 10: count / sum(counts.values()) for tenths, count in counts.items()}
)


def enumerated(parts, rule):
    found = defaultdict(float)
    for outcome in itertools.product(*(part.items() for part in parts)):
        levels, chances = zip(*outcome, strict=True)
        found[round(rule(levels), 9)] += math.prod(chances)
    return dict(found)


@settings(max_examples=60)
@given(st.lists(tables, min_size=1, max_size=4), st.integers(1, 4))
def test_merging_equals_going_through_every_outcome(parts, needed):
    needed = min(needed, len(parts))
    assert Capacity.series(*parts).to_dict() == approx(enumerated(parts, min))
    assert Capacity.parallel(*parts, needed=needed).to_dict() == approx(
        enumerated(parts, lambda levels: sum(levels) * (np.count_nonzero(levels) >= needed))
    )


def test_many_like_trains_are_binomial_with_no_doubled_levels():
    train = Capacity.of_unit("9d", "1d", capacity=1 / 30)
    stage = Capacity.parallel(*[train] * 30)
    assert stage.probabilities == approx(stats.binom.pmf(range(31), 30, 0.9), rel=1e-9)
    assert stage.at_least(1) == approx(0.9**30)
    assert Capacity.parallel(*[train] * 30, needed=27).availability == approx(stats.binom.sf(26, 30, 0.9))


def test_continuous_capacities_follow_the_rules_for_densities():
    even = Capacity.of_continuous(stats.uniform(0, 1))
    assert Capacity.series(even, even).mean == approx(1 / 3, abs=1e-6)
    both = Capacity.parallel(even, even)
    assert both.at_least(1.5005) == approx(0.4995**2 / 2, abs=1e-6)
    assert Capacity.series(both, 1).mean == approx(5 / 6, abs=1e-6)


def test_scaling_and_tables():
    assert X.scaled(0.5).to_series().to_dict() == approx({0: 0.1, 0.25: 0.2, 0.5: 0.7})
    assert X.scaled(0).to_dict() == approx({0: 1})
    assert repr(Capacity(X.to_series())) == "Capacity({0: 0.1, 0.5: 0.2, 1: 0.7})"


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Capacity({0: 10, 1: 90}), "add up to 100"),
        (lambda: Capacity({}), "add up to 0"),
        (lambda: Capacity([0.1, 0.9]), "level: probability"),
        (lambda: Capacity({-1: 1}), "-1 is not a level"),
        (lambda: Capacity({0: math.nan, 1: 1}), "nan is not a probability"),
        (lambda: Capacity.series(), "nothing to merge"),
        (lambda: Capacity.parallel([X, Y]), "is not a capacity"),
        (lambda: Capacity.parallel(X, Y, needed=3), "3 are needed of 2"),
        (lambda: Capacity.of_unit(8760, "1d"), "has no unit"),
        (lambda: Capacity.of_continuous(stats.norm(1, 1)), "negative"),
        (lambda: Capacity.of_continuous(stats.uniform(0, 1), step=0), "longer one"),
        (
            lambda: Capacity.parallel(*[Capacity.of_continuous(stats.uniform(0, 1), 1e-4)] * 2),
            "too many sums",
        ),
    ],
)
def test_bad_input(make, message):
    with pytest.raises(InputError, match=message):
        make()

import math

import numpy as np
import pytest
from pytest import approx
from scipy.linalg import null_space

from metops import InputError, MarkovModel
from metops.core.clock import parse_rate
from metops.models.plant.analytic.chain import Move, NoExactAnswer, Time, long_run

UNIT = MarkovModel({"up": 1, "down": 0}, {("up", "down"): "1/100h", ("down", "up"): 0.1})


def test_one_unit_meets_its_closed_forms():
    steady, pace = 10 / 11, 0.11
    assert UNIT.capacity().mean == approx(steady)
    assert UNIT.capacity(at="5h").mean == approx(steady + (1 - steady) * math.exp(-5 * pace))
    assert UNIT.capacity(over="5h").mean == approx(steady - (1 - steady) * math.expm1(-5 * pace) / (5 * pace))
    assert UNIT.probabilities(over="0").to_dict() == {"up": 1, "down": 0}
    assert UNIT.capacity(at="1000y").mean == approx(steady, rel=1e-9)


def test_rare_states_keep_their_digits():
    rates = {(n, n + 1): 1e-6 for n in range(8)} | {(n + 1, n): 1 for n in range(8)}
    found = MarkovModel(dict.fromkeys(range(9), 1), rates).probabilities()
    assert found.to_numpy() == approx(1e-6 ** np.arange(9) * (1 - 1e-6), rel=1e-12, abs=0)


@pytest.mark.parametrize("seed", range(5))
def test_the_long_run_balances_the_flows(seed):
    rates = np.random.default_rng(seed).exponential(size=(6, 6)) * (1 - np.eye(6))
    model = MarkovModel(dict.fromkeys(range(6), 1), {pair: r for pair, r in np.ndenumerate(rates) if r})
    balanced = null_space((rates - np.diag(rates.sum(axis=1))).T)[:, 0]
    assert model.probabilities().to_numpy() == approx(balanced / balanced.sum())


def test_the_long_run_of_states_that_are_never_left_follows_from_the_start():
    rates = {("new", "lost"): 1, ("new", "up"): 3, ("up", "down"): 1, ("down", "up"): 2}
    model = MarkovModel({"new": 1, "lost": 0, "up": 1, "down": 0, "unreached": 1}, rates)
    expected = {"new": 0, "lost": 0.25, "up": 0.5, "down": 0.25, "unreached": 0}
    assert model.probabilities().to_dict() == approx(expected)
    assert MarkovModel({"up": 1}, {}).capacity().to_dict() == {1: 1}


@pytest.mark.parametrize("hours", [[30], [5, 80], [0, 4000]])
def test_cold_standby_with_any_law_of_repair_meets_its_closed_form(hours):
    life, repair = Time(100), Time.among(hours, [1] * len(hours))

    def moves(failed):
        yield from [Move("fails", life, failed + 1)] * (failed < 2)
        yield from [Move("repair", repair, failed - 1)] * (failed > 0)

    no_failure = np.mean(np.exp(-np.array(hours) / 100))
    assert 1 - long_run(0, moves)[2] == approx(1 / (no_failure + repair.mean / 100), rel=1e-12)


def test_an_activity_that_is_cut_short_begins_afresh():
    def moves(state):
        if state == "up":
            return [Move("fails", Time(50), "down"), Move("overhaul", Time.among([40], [1]), "down")]
        return [Move("repair", Time(10), "up")]

    up = -50 * math.expm1(-40 / 50)
    assert long_run("up", moves)["up"] == approx(up / (up + 10))


def test_what_the_chain_cannot_solve_is_refused():
    fixed = Time.among([1], [1])
    with pytest.raises(NoExactAnswer, match="not exponential"):
        long_run(0, lambda state: [Move("a", fixed, 0), Move("b", fixed, 0)])
    with pytest.raises(NoExactAnswer, match="states"):
        long_run(0, lambda state: [Move("a", Time(1), state + 1)])


@pytest.mark.parametrize(
    "written", ["0.876/y", "0.876 per year", "1e-4/h", 1e-4, "1/10000h", "100 / 1000000 h"]
)
def test_rates_are_read_with_their_units(written):
    assert parse_rate(written) == approx(1e-4)


@pytest.mark.parametrize(
    ("rates", "message"),
    [
        ({("up", "dwon"): 1}, "Did you mean 'down'"),
        ({("up", "up"): 1}, "two different states"),
        ({"up": 1}, "two different states"),
        *(({("up", "down"): rate}, "is not a rate") for rate in (-1, "2y", "1/0", "1/", math.nan, True)),
    ],
)
def test_bad_rates(rates, message):
    with pytest.raises(InputError, match=message):
        MarkovModel({"up": 1, "down": 0}, rates)

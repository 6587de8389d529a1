import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import stats
from scipy.signal import lfilter

import metops
from metops.core.intervals import Intervals
from metops.synthesis.autoregressive import burg
from metops.synthesis.bricklaying import lay
from metops.synthesis.markov import chain
from tests.making import persistent_hs, record
from tests.synthesis.counting import FIGURES, hs_of, lengths

METHODS = ["analogue", "autoregressive", "markov", "bricks"]
VECTORS = FIGURES["kuwashima_hogben"][1:]
LAW = (0.5, VECTORS[0]["mean"], 1.5)

EDGES = [0, 12, 48, 144]
STORMS = {1.5: [30, 40, 22], 2.5: [25.5, 20.25, 4], 4: [6, 2.5, 0.05]}  # in a year
CALMS = {2.5: [20, 30, 50], 1.5: [30, 35, 12.5], 1: [22.25, 9, 0.4]}


def table_of(path, kind, counts):
    rows = [f"{level},{','.join(map(str, row))}" for level, row in counts.items()]
    path.write_text("\n".join([f"hs,{kind} 0-12h,{kind} 12-48h,{kind} 48-144h", *rows]))
    return path


@pytest.mark.parametrize("method", METHODS)
def test_the_seed_decides_the_history(site, method):
    first, again, other = (
        hs_of(metops.synthesize(site, method=method, years=3, seed=seed)) for seed in (1, 1, 2)
    )
    assert np.array_equal(first, again)
    assert np.mean(first == other) < 0.1


@pytest.mark.parametrize("method", METHODS)
def test_a_record_with_gaps_gives_whole_weather_with_its_seasons(site, method):
    lost = np.repeat(np.random.default_rng(3).random(site.sizes["time"]) < 0.15, 40)[: site.sizes["time"]]
    patchy = site.assign(hs=site["hs"].where(~lost))
    made = metops.synthesize(patchy, method=method, years=100).record
    assert not made["hs"].isnull().any()
    assert made["time"].values[[1, -1]].astype("M8[h]").astype(str).tolist() == [
        "2001-01-01T03",
        "2100-12-31T21",
    ]
    assert made["hs"].mean() == approx(float(patchy["hs"].mean()), abs=0.03)
    by_month = [each["hs"].groupby("time.month").mean().values for each in (made, patchy)]
    assert by_month[0] == approx(by_month[1], rel=0.08)


@pytest.mark.parametrize("options", [{}, {"momentum": 0.8}, {"step": "12h"}, {"filling": "walk"}])
def test_markov_returns_its_exceedance_and_mean_durations(options):
    result = metops.synthesize(weibull=LAW, method="markov", years=150, **options)
    hs, step = hs_of(result), 12 if "step" in options else 3
    for vector in VECTORS:
        above = hs > vector["hs"]
        assert above.mean() == approx(vector["exceedance"], abs=0.01)
        assert lengths(above).mean() * step == approx(vector["mean_storm_hours"], rel=0.03)
        assert lengths(~above).mean() * step == approx(vector["mean_calm_hours"], rel=0.03)
    assert stats.kstest(hs, stats.weibull_min(1.5, 0.5, 1.6).cdf).statistic < 0.012
    assert result.settings["sub_steps"] > (step == 12)


def test_the_plain_chain_has_the_textbook_probabilities():
    above, crossings = np.array([0.6, 0.2]), np.array([0.03, 0.02])
    found = chain(above, crossings)
    by_class = found.moves.reshape(3, 2, 3, 2).sum(axis=3)
    textbook = [[0.925, 0.075, 0], [0.075, 0.875, 0.05], [0, 0.1, 0.9]]
    assert found.sub_steps == 1
    assert by_class[:, 0] == approx(np.array(textbook))
    assert by_class[:, 1] == approx(np.array(textbook))


@pytest.mark.parametrize(("kind", "counts"), [("storms", STORMS), ("calms", CALMS)])
def test_bricks_return_their_counts_band_by_band(tmp_path, kind, counts):
    result = metops.synthesize(table=table_of(tmp_path / "t.csv", kind, counts), years=60)
    assert (result.method, result.settings["inverted"]) == ("bricks", kind == "calms")
    for level, expected in counts.items():
        spells = 3 * lengths((hs_of(result) > level) == (kind == "storms"))
        assert np.histogram(spells, EDGES)[0] == approx(60 * np.array(expected), abs=1.01)
        assert np.unique(spells).size > 10
    assert "bricks were placed" in " ".join(result.notes)
    assert np.unique(hs_of(result)).size > 10_000


def test_only_bricks_of_estimated_storms_are_warned_of(tmp_path):
    def warns(**options):
        return "estimated storms" in " ".join(metops.synthesize(method="bricks", years=2, **options).warnings)

    assert warns(weibull=LAW)
    assert not warns(weibull=LAW, inverted=True)
    assert warns(table=table_of(tmp_path / "calms.csv", "calms", CALMS))
    assert not warns(table=table_of(tmp_path / "storms.csv", "storms", STORMS))


def test_bricks_with_no_place_are_counted(tmp_path):
    table = table_of(tmp_path / "t.csv", "storms", {1: [200, 40, 0], 2: [20, 0, 3]})
    result = metops.synthesize(table=table, method="bricks", years=10)
    assert result.settings["bricks_left_over"].tolist() == [0, 30]
    assert "left over for want of a place: 30 of 2,630" in result.warnings[0]


@settings(max_examples=60)
@given(
    st.lists(st.integers(1, 40), min_size=1, max_size=8),
    st.lists(st.integers(1, 25), max_size=15),
    st.integers(0, 9),
)
def test_bricks_lie_on_the_layer_below_and_never_touch(supports, bricks, seed):
    ends = np.cumsum(np.array(supports) + 1)
    below, wanted = Intervals(ends - supports, ends), np.array(bricks, np.int64)
    layer = lay(below, wanted, wanted, np.random.default_rng(seed))
    assert len(layer - below) == 0
    assert (layer.start[1:] > layer.end[:-1]).all()
    assert (np.bincount(layer.lengths, minlength=26) <= np.bincount(wanted, minlength=26)).all()
    if sum(bricks) + len(bricks) <= min(supports):
        assert len(layer) == len(bricks)


def test_burg_recovers_a_known_process_across_gaps():
    rng = np.random.default_rng(0)
    series = lfilter([1], [1, -1.3, 0.4], rng.standard_normal(60_000))
    series[rng.random(series.size) < 0.05] = np.nan
    assert burg(series, 3) == approx([1.3, -0.4, 0], abs=0.02)


def test_order_one_decays_geometrically():
    source = record(hs=persistent_hs(60_000, memory=0.9))
    result = metops.synthesize(source, method="autoregressive", memory="1h", by="all", years=20)
    scores = pd.Series(np.log(hs_of(result)))
    assert result.settings["order"] == 1
    assert [scores.autocorr(lag) for lag in (1, 5, 20)] == approx([0.9, 0.9**5, 0.9**20], abs=0.02)


def test_the_autoregression_keeps_each_season_s_pace():
    source = record(180, hs=persistent_hs(30_000, memory=0.97))
    summer = source["time"].dt.season == "JJA"
    source["hs"] = source["hs"].where(~summer, persistent_hs(30_000, seed=1, memory=0.7))
    made = metops.synthesize(source, method="autoregressive", memory="1d", years=30).record
    scores = np.log(made["hs"].to_series())
    assert [scores[scores.index.month == month].autocorr() for month in (1, 7)] == approx(
        [0.97, 0.7], abs=0.04
    )


def test_analogue_samples_are_real_whole_and_of_the_same_time_of_year(site):
    tagged = site.assign(number=("time", np.arange(site.sizes["time"], dtype=float)))
    result = metops.synthesize(tagged, years=100)
    made, taken = result.record, result.record["number"].values.astype(int)
    assert result.method == "analogue"
    assert all(np.array_equal(made[name], site[name].values[taken]) for name in ("hs", "wind"))
    now, then = pd.DatetimeIndex(made["time"]), pd.DatetimeIndex(site["time"])[taken]
    assert np.array_equal(now.hour, then.hour)
    assert np.abs((now.day_of_year.values - then.day_of_year.values + 182) % 365 - 182).max() <= 9
    joins = np.diff(taken) != 1
    assert 100 * 365 / joins.sum() == approx(20, rel=0.05)
    steps = np.abs(np.diff(made["hs"].values))
    assert steps[joins].mean() < 2 * steps[~joins].mean()
    assert np.bincount(taken).std() < np.sqrt(10)  # more even than drawing at random

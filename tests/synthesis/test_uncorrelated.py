"""Weather with no persistence, against the closed forms for independent samples."""

import math

import numpy as np
import pytest
from pytest import approx

import metops
from tests.synthesis.counting import hs_of, lengths

LAW = (0, 2, 1)  # exponential, with a mean of 2 m
CALM = 1 - math.exp(-3 / 2)  # Hs <= 3 m


@pytest.fixture(scope="module")
def made():
    return metops.synthesize(weibull=LAW, method="uncorrelated", years=60)


def test_spells_are_geometric(made):
    calm = hs_of(made) <= 3
    for spells, going_on in ((lengths(calm), CALM), (lengths(~calm), 1 - CALM)):
        shares = np.bincount(spells)[1:5] / spells.size
        assert shares == approx((1 - going_on) * going_on ** np.arange(4), abs=0.01)


@pytest.mark.parametrize(("step", "hours"), [(3, 3), (3, 24), (6, 24)])
def test_the_mean_wait_is_that_for_so_many_calm_samples_in_a_row(step, hours):
    weather = metops.synthesize(weibull=LAW, method="uncorrelated", years=60, step=f"{step}h")
    found = metops.find_windows(weather, "hs <= 3", f"{hours}h", confidence=False)
    run = CALM ** (hours // step)
    assert found.waiting_hours["mean"] == approx(step * (1 - run) / ((1 - CALM) * run) - hours, rel=0.04)
    assert any(f"lasts {step}h" in text for text in found.warnings)


def test_a_record_keeps_its_seasons_and_each_sea_state_its_wind(site):
    made = metops.synthesize(site, method="uncorrelated", years=30).record
    source, copy = (each["hs"].groupby("time.month") for each in (site, made))
    assert copy.mean().values == approx(source.mean().values, rel=0.03)
    assert copy.std().values == approx(source.std().values, rel=0.06)
    pairs = [set(zip(each["hs"].values, each["wind"].values, strict=True)) for each in (site, made)]
    assert pairs[1] <= pairs[0]
    anomaly = (copy - copy.mean()).values
    assert np.corrcoef(anomaly[1:], anomaly[:-1])[0, 1] == approx(0, abs=0.015)


def test_gaps_in_the_wind_do_not_take_the_storms_out(site):
    patchy = site.assign(wind=site["wind"].where(site["hs"] < 1.5), hs=site["hs"].where(site["time.day"] > 3))
    made = metops.synthesize(patchy, method="uncorrelated", years=20)
    assert hs_of(made).mean() == approx(float(patchy["hs"].mean()), rel=0.02)
    assert any("gaps in wind" in text for text in made.warnings)


def test_a_table_gives_its_exceedance_in_each_period(tmp_path):
    rows = ["period,hs,exceedance", "Oct-Mar,1,0.8", "Oct-Mar,3,0.3", "Apr-Sep,1,0.4", "Apr-Sep,3,0.05"]
    (table := tmp_path / "table.csv").write_text("\n".join(rows))
    hs = metops.synthesize(table=table, method="uncorrelated", years=20).record["hs"]
    summer = hs["time.month"].isin(range(4, 10))
    found = [float((hs[period] > level).mean()) for period in (~summer, summer) for level in (1, 3)]
    assert found == approx([0.8, 0.3, 0.4, 0.05], abs=0.01)


@pytest.mark.parametrize("name", ["made.nc", "made.csv"])
def test_a_file_still_says_that_it_is_not_for_a_tender(tmp_path, cli, name):
    law = ("--weibull", "0,2,1", "--step", "1.5h", "--years", 2)
    done = cli("synth", *law, "--method", "uncorrelated", "--out", tmp_path / name)
    assert done.status == 0 and "poor copy" not in done.err
    (warning,) = (
        text for text in metops.find_windows(tmp_path / name, "hs <= 3", "3h").warnings if "tender" in text
    )
    assert "comparison only" in warning and "lasts 1.5h" in warning


def test_it_is_compared_with_a_generator_that_has_options_of_its_own(site):
    weather = {"files": site, "years": 20, "block": "10d"}
    study = {"kind": "operation", "weather": weather, "tasks": {"duration": "24h", "limits": "hs <= 2"}}
    found = metops.run_study(
        study, set={"starts": "24h"}, vary={"weather.method": ["analogue", "uncorrelated"]}
    )
    persistent, uncorrelated = found.table["lost_hours.mean"]
    assert uncorrelated > 3 * persistent
    assert any(text.startswith("With uncorrelated: Uncorrelated") for text in found.warnings)
    assert not any("poor copy" in text for text in found.cases[1].result.warnings)

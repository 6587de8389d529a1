"""Uneven seasons, gaps that storms cause, coarse records and synthetic ones, in each kind of result."""

import numpy as np
import pytest
from pytest import approx

import metops
from scripts.validation import imperfect_records
from scripts.validation.harness import Samples
from tests.checks import assert_pass
from tests.making import persistent_hs, record, with_gaps

LIFT = {"duration": "24h", "limits": "hs <= 1.5"}
RISER = {"limits": "hs <= 3.5", "restart_delay": "6h"}
TANKER = {"capacity": 1e5, "round_trip": "2d", "limits": "hs <= 3"}
PUMP = {"mttf": "60d", "repair": {"tasks": [LIFT]}}
QUESTIONS = {
    "windows": lambda weather: metops.find_windows(weather, "hs <= 1.5", "24h"),
    "operation": metops.Operation(tasks=[LIFT], starts="6h").run,
    "parallel": metops.Parallel(sequences=[{"tasks": [LIFT]}], starts="6h").run,
    "offloading": metops.Offloading(production_rate="500/h", tankers=TANKER, riser=RISER).run,
}
LEADING = {
    "windows": "waiting_hours.mean",
    "operation": "elapsed_hours.mean",
    "parallel": "elapsed_hours.mean",
    "offloading": "production_downtime.total",
}
every_kind = pytest.mark.parametrize("kind", QUESTIONS)


@pytest.fixture(scope="module")
def whole():
    return metops.example_record()[["hs"]].sel(time=slice("2000", "2011"))


@pytest.fixture(scope="module")
def one_year_repeated():
    """Every year is the same, so any even choice of months has the same figures."""
    winter = np.cos(2 * np.pi * np.arange(1460) / 1460)
    return record(360, hs=np.tile(persistent_hs(1460, 1, 0.6) * (0.9 + 0.45 * winter), 3))


def said(result, words):
    return [warning for warning in result.warnings if words in warning]


def test_the_validation_cases(samples):
    record = metops.read_record(samples / "long" / "northsea_58N_1.5W.csv.gz")
    assert_pass(
        part for part in imperfect_records.checks(record, Samples(samples)) if not isinstance(part, str)
    )


@every_kind
def test_a_complete_even_record_gets_no_warning(kind, whole):
    for weather in (whole, whole.isel(time=slice(None, None, 3)).round(1)):
        result = QUESTIONS[kind](weather)
        assert result.warnings == [] and "with_gaps_as_storms" not in result.to_dict()


@every_kind
def test_a_year_and_a_half_stands_for_an_average_year(kind, one_year_repeated):
    truth = QUESTIONS[kind](one_year_repeated.sel(time=slice("2001-07", "2003-06")))
    two_summers = QUESTIONS[kind](one_year_repeated.sel(time=slice("2001-04", "2002-09")))
    assert two_summers.headline()[LEADING[kind]] == approx(truth.headline()[LEADING[kind]], rel=0.03)
    assert said(two_summers, "weighted by month") and not said(truth, "weighted by month")
    if kind == "windows":
        assert two_summers.workable_fraction == approx(truth.workable_fraction, rel=1e-4)
    if kind == "offloading":
        produced = 500 * 8765.82 * (1 - two_summers.production_downtime["total"])
        assert two_summers.volumes["produced_per_year"] == approx(produced)
        assert two_summers.lost_by_cause["downtime"].sum() == approx(two_summers.production_downtime["total"])


@every_kind
def test_without_a_month_there_is_no_all_year_figure(kind, whole, tmp_path):
    result = QUESTIONS[kind](whole.where(whole["time"].dt.month != 1))
    assert said(result, "no weather in January, so there are no all-year figures")
    assert not said(result, "hide storms")
    assert "All year" not in metops.write_report(result, tmp_path).read_text("utf-8")


def test_starts_on_one_date_need_no_other_season(whole):
    summers = whole.where(whole["time"].dt.month.isin([6, 7, 8]))
    assert not said(metops.Operation(tasks=[LIFT], starts="1 Jun").run(summers), "all-year")


@every_kind
def test_gaps_that_storms_cause_are_found_and_taken_as_storms_too(kind, whole, tmp_path):
    truth = QUESTIONS[kind](whole).headline()
    blanked = whole.where(whole["hs"].rolling(time=4, min_periods=1).max() <= 3.5)
    result, figure = QUESTIONS[kind](blanked), LEADING[kind]
    assert result.headline()[figure] < 0.93 * truth[figure]
    assert result.to_dict()["with_gaps_as_storms"][figure] == approx(truth[figure], rel=0.15)
    assert said(result, "Taking every gap as a storm gives")
    assert "With the gaps taken as storms" in metops.write_report(result, tmp_path).read_text("utf-8")


def test_a_plant_and_a_generator_notice_that_only_calm_years_are_whole(whole):
    blanked = whole.where(whole["hs"] <= 6)
    result = metops.Plant(horizon="5y", histories=200, units={"pump": PUMP}).run(blanked)
    assert said(result, "hide storms") and result.with_gaps_as_storms["availability.mean"] > 0.8
    assert said(metops.synthesize(blanked, years=2), "hide storms")


def test_gaps_at_random_are_not_put_down_to_storms():
    hs = persistent_hs(20_000, memory=0.95)
    gappy = (record(180, hs=with_gaps(hs, (3, 40, 900)[seed % 3], seed=seed)) for seed in range(45))
    assert not any(metops.find_windows(each, "hs <= 2", "6h").with_gaps_as_storms for each in gappy)


def test_censoring_is_judged_month_by_month(whole):
    times = whole["time"].dt
    result = QUESTIONS["windows"](
        whole.where(~((times.month == 2) & (times.day % 7 == 0) & (times.hour < 6)))
    )
    assert result.waiting_hours["censored"] < 0.1 * result.waiting_hours["count"]
    assert said(result, "February meet a gap")


@every_kind
def test_synthetic_years_give_no_interval_and_say_why(kind, whole):
    result = QUESTIONS[kind](metops.synthesize(whole.sel(time=slice("2000", "2005")), years=8).record)
    found, (name, figure) = result.to_dict(), LEADING[kind].split(".")
    assert found[name][figure] > 0 and found[name][f"{figure}_low"] is found[name][f"{figure}_high"] is None
    assert said(result, "Synthetic years add no evidence") and "synthetic_weather" in result.conventions


@every_kind
def test_a_coarse_or_rounded_record_says_so(kind, whole):
    assert not {"time_step", "rounding"} & QUESTIONS[kind](whole).conventions.keys()
    stated = QUESTIONS[kind](whole.isel(time=slice(None, None, 3)).round(1)).conventions
    assert stated["time_step"].startswith("Samples 3h apart")
    assert (
        "'hs <= 3' acts as a limit of 3.05" if kind == "offloading" else "acts as a limit of 1.55"
    ) in stated["rounding"]


@pytest.mark.parametrize(
    ("limit", "acts_as"), [("hs < 2", "1.95"), ("hs <= 1.29", "1.25"), ("hs <= 1.75", None)]
)
def test_where_a_limit_acts_on_rounded_values(limit, acts_as, whole):
    stated = metops.find_windows(whole.round(1), limit, "6h").conventions.get("rounding")
    assert stated is None if acts_as is None else f"acts as a limit of {acts_as}." in stated


@pytest.mark.parametrize(
    ("years", "words"),
    [
        (("2000", "2000"), "is seen to its end"),
        (("2002", "2004"), "below the average"),
        (("2000", "2011"), None),
    ],
)
def test_a_record_whose_end_cuts_off_one_season_s_starts_says_so(years, words, whole):
    work = {"duration": "50d", "mode": "interruptible", "limits": "hs <= 1.2"}
    study = metops.Operation(tasks=[work], starts="24h", shelter={"limits": "hs <= 4"})
    result = study.run(whole.sel(time=slice(*years)))
    assert said(result, words) if words else result.warnings == []


def test_a_summer_s_offloading_is_not_scaled_up_to_a_year(whole, tmp_path):
    result = QUESTIONS["offloading"](whole.sel(time=slice("2000-04", "2000-09")))
    page = metops.write_report(result, tmp_path).read_text("utf-8")
    assert "Produced in the record" in page and "Produced a year" not in page and "In a year" not in page


def test_a_riser_whose_storms_are_all_missing_has_no_upper_bound(whole):
    study = metops.Offloading(production_rate="500/h", tankers=TANKER, riser={"limits": "hs <= 5"})
    truth, result = study.run(whole).production_downtime["weather"], study.run(whole.where(whole["hs"] <= 5))
    assert result.production_downtime["weather"] == 0 and np.isnan(result.production_downtime["weather_high"])
    assert result.with_gaps_as_storms["production_downtime.weather"] == approx(truth, rel=0.1)

import pytest
from pytest import approx

import metops
from scripts.validation import buchan
from scripts.validation.buchan import BUCHAN as PUBLISHED
from scripts.validation.buchan import DOWNTIMES
from scripts.validation.harness import REPRODUCED
from tests.checks import assert_pass

each_case = pytest.mark.parametrize("case", PUBLISHED["case"].values(), ids=PUBLISHED["case"])


@pytest.fixture(scope="module")
def north_sea(samples, tmp_path_factory):
    path = tmp_path_factory.mktemp("buchan") / "north_sea.nc"
    hs = metops.read_record(samples / "long" / "northsea_58N_1.5W.csv.gz")["hs"]
    hs.drop_attrs().to_netcdf(path)
    return path


def test_downtimes_on_the_stand_in_weather(north_sea):
    checks = list(buchan.downtimes(north_sea))
    assert_pass(checks)
    totals = [check.published[0] for check in checks]
    assert [check.ours[0] for check in checks] == approx(totals, abs=PUBLISHED["tolerance"])


def test_the_published_alternatives_change_little(north_sea):
    assert [check.verdicts for check in buchan.alternatives(north_sea)] == [[REPRODUCED]] * 3
    for key, value in PUBLISHED["alternatives"].items():
        changes = buchan.effects(north_sea, key, value)
        assert min(changes) > 0 if key == "tankers.mooring_time" else max(changes) <= 0


@each_case
def test_the_examples_run_on_their_own_weather_and_storage_helps(case, tmp_path):
    comparison = metops.run_study(
        metops.write_example(case["example"], tmp_path), vary={"storage": [0, 150_000]}
    )
    without, stored = (100 * comparison.table).to_dict("records")
    for name in DOWNTIMES:  # a point more, since this weather only has the stand-in's statistics
        assert without[f"{name}.total"] == approx(case[name]["total"], abs=PUBLISHED["tolerance"] + 1)
    assert stored["production_downtime.weather"] == approx(without["production_downtime.weather"])
    assert stored["production_downtime.other"] < without["production_downtime.other"] / 3
    assert not comparison.warnings

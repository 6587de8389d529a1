import numpy as np
import pytest
from pytest import approx

import metops
from metops import InputError, run_offloading
from metops.core.clock import HOUR
from metops.core.expressions import TIME, first_of, integral
from metops.models.offloading.inputs import ExportSystem
from metops.models.offloading.net_builder import NO_TANKER, TRANSFER_RATE, ExportNet
from metops.petri.compiler import compile_net
from metops.petri.experiment import Experiment
from metops.petri.parts import NetParts
from tests.making import persistent_hs, record, spells, write_csv

TANKER = {"capacity": 1000, "round_trip": "30h", "mooring_time": "5h", "limits": "hs <= 3"}
RISER = {"limits": "hs <= 4", "start_limits": "hs <= 1", "restart_delay": "10h"}


def run(hs, tankers=(), **field):
    field = {"production_rate": "10/h", "tankers": TANKER | dict(tankers), **field}
    return run_offloading(record(hs=hs), **field)


def lost_hours(result):
    hours = result.lost_by_cause.set_index("cause")["downtime"] * result.weather.known.total / HOUR
    return hours[hours > 1e-6].to_dict()


def test_one_tanker_in_a_flat_calm():
    result = run(np.ones(10 * 135))  # each cycle: 5 h to moor, 100 h to load and 30 h away
    assert lost_hours(result) == approx({"tanker mooring": 50, "no tanker in the field": 300})
    assert result.tanker_downtime[["total", "weather"]].tolist() == approx([5 / 135, 0])
    assert result.cargoes[["count", "early", "mean_volume"]].tolist() == approx([10, 0, 1000])


@pytest.mark.parametrize(
    ("field", "hours"),
    [({}, 50), ({"buoys": 2}, 5), ({"storage": 20, "transfer_rate": "50/h"}, 11 * 3)],
)
def test_changing_tankers_loses_the_mooring_time_unless_a_buoy_or_storage_covers_it(field, hours):
    assert lost_hours(run(np.ones(1050), {"count": 2}, **field)) == approx({"tanker mooring": hours})


def test_a_tanker_waits_for_its_parcel():
    result = run(np.ones(250), {"min_stock": 800}, storage=2000, transfer_rate="100/h")
    # It moors after 80 h, and is full when the field has made 1,000. It is back 30 h later, with 300 in stock.
    assert (result.sailings.index[0] - np.datetime64("2001-01-01")).total_seconds() / 3600 == approx(100)
    assert result.tankers["time.waiting its turn"].iloc[0] * 250 == approx(80 + 50 + 20)


def test_the_riser_waits_for_its_start_limit_and_loses_a_broken_reconnection():
    hs = spells((1, 20), (5, 3), (2, 7), (1, 1), (3, 4), (5, 2), (1, 13))
    result = run(hs, {"limits": [], "mooring_time": "0"}, riser=RISER)
    assert lost_hours(result) == approx({"riser disconnected": 3 + 7 + 2, "riser reconnecting": 5 + 10})
    assert result.production_downtime[["weather", "other"]].tolist() == approx([12 / 50, 15 / 50])
    assert result.stoppages_per_year["riser"] * result.years == approx(1)


@pytest.mark.parametrize(("loading", "cargoes"), [(75, []), (76, [760])])
def test_only_more_than_the_share_sails_early(loading, cargoes):
    result = run(spells((1, 5 + loading), (5, 10)), {"early_departure": 0.75})
    assert result.sailings["volume"].tolist() == approx(cargoes)
    assert result.sailings["early"].all()


def test_a_tanker_that_fills_as_the_storm_comes_is_full():
    # Seven fillings take exactly 100 h, though none takes a whole number of milliseconds.
    hs = spells((1, 7 * 2 + 100 - 1), (5, 5))
    result = run(hs, {"capacity": 1000 / 7, "round_trip": "1h", "mooring_time": "1h"})
    assert result.cargoes[["count", "early"]].tolist() == [7, 0]


def test_neither_a_gap_nor_the_end_of_the_record_is_a_storm_or_a_calm():
    hs = spells((1, 90), (np.nan, 500), (1, 10))
    result = run(hs, {"early_departure": 0.5}, riser=RISER)
    assert lost_hours(result) == approx({"tanker mooring": 5})
    assert result.volumes[["produced", "shipped"]].tolist() == approx([950, 0])
    assert result.stoppages_per_year["riser"] == 0
    rows = result.timeline("2001-01-01").query("state == 'loading'")
    assert rows[["after_hours", "hours"]].to_numpy().tolist() == [[5, 85], [590, 10]]


def test_months_and_years_get_their_own_hours():
    hs = np.ones(24 * 365 * 2)
    hs[24 * 31 - 6 : 24 * 31 + 18] = 5
    result = run(hs, {"capacity": 1e9, "limits": [], "mooring_time": "0"}, process={"limits": "hs <= 4"})
    weather = result.by_month["production_downtime.weather"]
    assert weather.tolist() == approx([6 / (2 * 744), 18 / (2 * 672), *[0] * 10])
    assert result.by_year["produced"].to_dict() == approx(
        {"2000/01": 10 * 24 * 180, "2001/02": 10 * 24 * 365, "2002/03": 10 * 24 * 184}
    )


def test_intervals_are_those_of_a_mean_over_years():
    hs = persistent_hs(30 * 365, seed=3, memory=0.8)
    field = {"production_rate": "10/h", "tankers": TANKER, "year_start": 1}
    result = run_offloading(record(24 * 60, hs=hs), **field)
    years, found = result.by_year["production_downtime.total"], result.production_downtime
    assert found["total_low"] < found["total"] < found["total_high"]
    student = np.array([-2.045, 2.462])  # the tables' 97.5 and 99 % points, for 29 degrees of freedom
    expected = years.mean() * np.exp(student * years.sem() / years.mean())
    assert [found["total_low"], found["total_high"]] == approx(expected, rel=0.002)
    assert np.isnan(run(np.ones(100)).production_downtime["total_low"])


def test_each_part_can_be_limited_by_its_own_vessels_roll():
    vessels = {
        name: {"curves": {"roll": {"factor": factor}}} for name, factor in (("fpso", 1), ("shuttle", 2))
    }
    hs = persistent_hs(2000)
    by_roll = run(
        hs,
        {"vessel": "shuttle", "limits": "roll <= 5"},
        process={"limits": "roll <= 3"},
        vessels=vessels,
        vessel="fpso",
    )
    by_hs = run(hs, {"limits": "hs <= 2.5"}, process={"limits": "hs <= 3"})
    assert by_roll.headline() == by_hs.headline()
    assert by_roll.production_downtime["weather"] == approx((hs > 3).mean())


def test_the_builder_takes_a_rate_that_changes():
    export = ExportSystem(tankers={"capacity": 900, "round_trip": "1000h"}, transfer_rate="20/h")
    parts, offered = NetParts(), first_of([(TIME < 10, 0), (TIME < 60, 10)], 40)
    part = ExportNet(parts, export, offered)
    gauges = {cause: integral(offered * share) for cause, share in part.losses.items()}
    gauges["accepted",] = integral(offered * part.accepted)
    end = np.array([100 * HOUR])
    net = compile_net(parts.net(), gauges)
    found = dict(zip(gauges, Experiment.over(net, end[0], end, 0).run(0, 1).readings[0, 0], strict=True))
    assert [found[TRANSFER_RATE], found[NO_TANKER], found["accepted",]] == approx([20 * 20, 20 * 40, 900])


@pytest.mark.parametrize(
    ("tankers", "field", "words"),
    [
        ({}, {"production_rate": 21000}, "production_rate: '21000' is not a rate"),
        ({}, {"production_rate": "0/d"}, "is zero"),
        ({}, {"storage": 10}, "storage: storage needs a rate"),
        ({"min_stock": 10}, {}, "tankers.0.min_stock: the tanker would wait for 10"),
        ({"early_departure": 75}, {}, "tankers.0.early_departure"),
        ({"count": 10**9}, {}, "tankers.0.count"),
        ({"capacity": 0.1}, {}, "fill in under a minute"),
        ({"name": "Storage"}, {}, "the name 'Storage' is taken"),
        ({"capcity": 1}, {}, "Did you mean 'capacity'"),
        ({"limits": "wind <= 3"}, {}, "tankers.0.limits.0: .* has no wind"),
        ({}, {"riser": {"limits": "hs <= 3", "vessel": "fpso"}}, "riser.vessel: the study has no vessel"),
    ],
)
def test_bad_input_is_placed_and_explained(tankers, field, words):
    with pytest.raises(InputError, match=words):
        run(np.ones(10), tankers, **field)


def test_warnings():
    text = " ".join(run(np.full(100, 2), riser=RISER, transfer_rate="5/h").warnings)
    for words in (
        "riser can never be reconnected",
        "below the production rate",
        "0 sailings",
        "no all-year figures",
    ):
        assert words in text


def test_the_command_line_and_the_report(cli, tmp_path):
    weather = write_csv(tmp_path / "site.csv", record(180, hs=1.5 * persistent_hs(3000)))
    study = metops.write_example("buchan-b", tmp_path)
    changes = ["--set", f"weather={weather}", "--set", "tankers.name=<b>$x$", "--set", "storage=9000"]
    found = cli("run", study, *changes, "--json", "--out", tmp_path / "out").json
    for downtime in (found["production_downtime"], found["tanker_downtime"], found["tankers"][1]["downtime"]):
        assert 0 < downtime["total"] == approx(downtime["weather"] + downtime["other"])
    assert list(found["by_month"]) == [str(month) for month in range(1, 13)]
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert "&lt;b&gt;$x$ 2" in page and "<b>$x$" not in page

    refused = cli("run", study, "--set", "tankers.round_trip=72")
    assert refused.status == 2 and "--set tankers.round_trip" in refused.err


def test_amounts_may_name_the_unit_of_the_study_and_no_other():
    keys = {"unit": "m3", "storage": "2e1 m3", "transfer_rate": "50 m3/h", "production_rate": "10 per h"}
    result = run(np.ones(1050), {"count": 2, "capacity": "1000m3"}, **keys)
    assert lost_hours(result) == approx({"tanker mooring": 33})
    with pytest.raises(InputError, match="storage: this is in 'bbl', and the study's amounts are in 'm3'"):
        run(np.ones(10), **keys | {"storage": "20 bbl"})


def test_a_rare_small_loss_is_shown(tmp_path):
    """In two years the field loses one storm of 2 h, and 10 h to reconnect."""
    result = run(
        spells((1, 9000), (5, 2), (1, 8518)), {"count": 2, "mooring_time": "0h"}, buoys=2, riser=RISER
    )
    assert result.volumes["lost_per_year"] == approx(120 / (17_520 / 8765.82), rel=1e-4)
    assert "riser disconnected" in set(result.timeline(result.month_near(90, with_loss=True), "31d")["state"])
    metops.write_report(result, tmp_path)
    assert "0.011% weather, 0.057% other" in (tmp_path / "report.html").read_text("utf-8")

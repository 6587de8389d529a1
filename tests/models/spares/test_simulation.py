import heapq
import math

import numpy as np
import pytest
from pytest import approx

from metops import InputError, run_plant, run_spares, run_study, write_report
from metops.models.spares.field import Access, as_plant
from tests.making import record, spells
from tests.models.spares.fields import EXAMPLE, FIELD

SMALL = FIELD | {"trees": 6, "failure_rate": "0.8/y", "hired": None, "histories": 400}


def figures(stock, field=SMALL, weather=None, **changes):
    return run_spares(weather, **field | changes, stock_levels=stock).simulation.by_stock.loc["owned", stock]


def reference(random, stock, wait):
    """One history of SMALL in days, event by event: a year's cost, and the share of years with a shortage."""
    horizon, life = 20 * 365, 365 / 0.8
    events = [(random.exponential(life), "fails") for _ in range(6)]
    heapq.heapify(events)
    shelf, down, short, ready, home = stock, 0, 0, 0, True
    cost, last, bad_years = 0.0, 0.0, set()

    def work(now):
        day = now % 365
        begin = now + (232.5 - day if 132.5 - 4 < day < 232.5 else 0)
        heapq.heappush(events, (begin + 4, "done"))

    while True:
        now, event = heapq.heappop(events)
        cost, last = cost + down * (min(now, horizon) - last) * 400_000, now
        if now > horizon:
            return cost / 20 + 20e6 + 100_000 + 330_000 * stock, len(bad_years) / 20
        if event == "fails":
            down, short = down + 1, short + 1
            bad_years.update([now // 365] * (not shelf))
        elif event == "done":
            down, cost = down - 1, cost + 500_000 + 4 * 110_000
            heapq.heappush(events, (now + random.exponential(life), "fails"))
            heapq.heappush(events, (now + 90, "mended"))
            if ready:
                ready -= 1
                work(now)
            else:
                heapq.heappush(events, (now + 2, "home"))
        elif event == "arrives":
            work(now)
        shelf, home = shelf + (event == "mended"), home or event == "home"
        if shelf and short:
            shelf, short, ready = shelf - 1, short - 1, ready + 1
        if home and ready:
            home, ready, cost = False, ready - 1, cost + 200_000 + 4 * 100_000
            heapq.heappush(events, (now + wait + 2, "arrives"))


@pytest.mark.parametrize(("stock", "wait"), [(2, 0), (4, 30)])
def test_the_simulation_equals_a_plain_reference(stock, wait):
    random = np.random.default_rng(1)
    expected = np.array([reference(random, stock, wait) for _ in range(400)])
    found = figures(stock, owned=FIELD["owned"] | {"mobilisation": f"{wait}d"})
    errors = expected.std(axis=0) * math.sqrt(2 / 400)
    assert found["total_cost"] == approx(expected[:, 0].mean(), abs=3.5 * errors[0])
    assert found["runs_out_in_a_year"] == approx(expected[:, 1].mean(), abs=3.5 * errors[1])


def test_one_tree_in_open_weather_meets_its_closed_form():
    changes = {"trees": 1, "closure": "0", "refurbishment": "0", "life": "100y"}
    found, failures = figures(1, **changes), 365 / (365 / 0.8 + 6)
    assert found["repair_cost"] == approx(failures * 1.54e6, rel=0.02)
    assert found["downtime_cost"] == approx(found["repair_cost"] / 1.54e6 * 6 * 400_000, rel=0.002)
    assert (found["runs_out"], found["fill_rate"]) == (0, 1)
    parts = found[["inventory_cost", "repair_cost", "downtime_cost", "fixed_vessel_cost"]]
    assert parts.sum() == approx(found["total_cost"])


def test_waiting_is_paid_at_the_standby_rate():
    free, paid = (figures(3, trees=1, owned={"day_rate": 1e5, "standby_rate": rate}) for rate in (0, 6e4))
    waiting_days = free["downtime_cost"] / 400_000 - 6 * free["repair_cost"] / 1.54e6
    assert paid["repair_cost"] - free["repair_cost"] == approx(6e4 * waiting_days, rel=0.01)


def test_a_level_is_exactly_the_plant_with_that_stock():
    result = run_spares(**SMALL | {"histories": 20}, stock_levels=[2, 5])
    access, found = Access.closed_for(100 * 86_400_000), result.simulation.by_stock.loc["owned", 2]
    plant = run_plant(access.record, **as_plant(result.study, result.study.owned, 2, 7))
    assert found["production_availability"] == approx(plant.production_availability["mean"], rel=1e-12)
    for name in ("runs_out", "runs_out_in_a_year", "fill_rate"):
        assert found[name] == approx(plant.spares[name]["tree"])


def test_a_calm_shorter_than_the_window_is_no_use():
    year = spells((1, 132), (4, 40), (1, 9), (4, 51), (1, 133))
    weather = record(1440, "2001-07-01", hs=np.tile(year, 2))

    def downtime(window):
        return figures(4, weather=weather, limits="hs <= 2.6", min_window=window)["downtime_cost"]

    assert downtime("10d") == approx(figures(4)["downtime_cost"], rel=0.01)
    assert downtime("9d") < 0.75 * downtime("10d")


def test_the_search_finds_the_cheapest_from_any_guess():
    field = SMALL | {"histories": 20, "trees": 12, "failure_rate": "1.5/y", "life": "8y"}
    every = run_spares(**field, stock_levels=list(range(1, 22))).simulation.by_stock["total_cost"]
    for service_level in (0.01, 0.999999):
        found = run_spares(**field | {"service_level": service_level}).simulation
        assert found.cheapest == every.idxmin()
        assert found.by_stock["total_cost"].to_dict() == every[found.by_stock.index].to_dict()


def test_the_example_wants_more_spares_than_the_formulas():
    result = run_study(EXAMPLE, set={"hired": None, "stock_levels": [5, 6, 7, 8]})
    levels = result.simulation.by_stock.loc["owned"]
    assert (result.stock, result.simulation.cheapest, result.warnings) == (5, ("owned", 7), [])
    assert levels["runs_out_in_a_year"].is_monotonic_decreasing
    assert levels["extra_cost_standard_error"][6] < levels["standard_error"][6] / 4  # common random numbers


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"trees": 5000}, "not simulated, because it has over 1,000 trees"),
        ({"closure": "365d"}, "not simulated, because no window"),
        ({"stock_levels": [1, 2]}, "3 was not tried"),
        ({"stock_levels": 9, "replacement": "60d"}, "cannot keep up"),
    ],
)
def test_warnings(changes, warning):
    assert warning in " ".join(run_spares(**SMALL | {"histories": 5} | changes).warnings)


def test_a_record_with_a_gap_in_every_year_cannot_be_simulated():
    weather = record(1440, "2001-07-01", hs=spells((1, 200), (np.nan, 2), (2, 163)))
    with pytest.raises(InputError, match="simulate: false"):
        run_spares(weather, **SMALL, limits="hs <= 2.6")


@pytest.mark.parametrize(
    ("limits", "stormy", "calendar_share"),
    [
        (["hs <= 2.6"], 100, 0),
        (["hs <= 2.6", "date outside 10 Nov..17 Feb"], 0, 1),
        (["hs <= 2.6", "date outside 10 Nov..17 Feb"], 100, 1),
        # Of a wait that begins evenly over 104 days, the last 50 are a storm's: 54 × 50 + 50² / 2 of 104² / 2.
        (["hs <= 2.6", "date outside 10 Nov..29 Dec"], 100, 1 - (54 * 50 + 50**2 / 2) / (104**2 / 2)),
    ],
)
def test_waiting_is_split_between_the_weather_and_the_calendar(limits, stormy, calendar_share):
    hs = np.tile(spells((1, 132), (4, stormy), (1, 233 - stormy)), 2)
    rare = {"trees": 1, "failure_rate": "0.1/y", "life": "100y", "histories": 1000}
    found = figures(2, weather=record(1440, "2001-07-01", hs=hs), limits=limits, **rare)
    # Work of 4 days cannot begin in the closure's 100 days, or in the 4 before it.
    assert found["waiting_hours"] / 24 == approx(0.1 * 104**2 / 2 / 365, rel=0.06)
    assert found["calendar_waiting_hours"] / found["waiting_hours"] == approx(calendar_share, abs=0.01)
    assert found["weather_waiting_hours"] / found["waiting_hours"] == approx(1 - calendar_share, abs=0.01)


def test_a_closure_that_is_only_given_is_not_called_weather(tmp_path):
    result = run_spares(**SMALL | {"histories": 5}, stock_levels=3)
    cheapest = result.to_dict()["simulation"]["cheapest"]
    assert cheapest["waiting_hours"] > 0
    assert cheapest["weather_waiting_hours"] is None
    assert "simulation only" in result.conventions["standard_error"]
    write_report(result, tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "Waiting for the closure to end" in page
    assert "Waiting on weather" not in page

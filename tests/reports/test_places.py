"""Reports on studies with sites, routes and shelter. A degree of a meridian is 60.04 nmi."""

import numpy as np
import pytest

import metops
from metops.models.weather_source import WeatherSource
from metops.records.area import Area
from metops.reports.build import document_for
from metops.reports.campaign import route_chart
from metops.reports.document import Table
from metops.reports.figures import RED, figure_of
from metops.reports.map import workability
from metops.weather.limit_syntax import parse_limit
from tests import grids
from tests.making import record, spells

A_DEGREE_IN_10H = f"{6371 * np.pi / 180 / 1.852 / 10:.12f} kn"
ONCE = {"starts": "1000d", "confidence": False}
SAIL = {"name": "Sail", "route": "out", "speed": A_DEGREE_IN_10H, "limits": "hs <= 2"}
BARGE = {"estimate": "barge", "length": 90, "breadth": 24, "draught": 5, "gm": 6}


def table(result, title):
    blocks = document_for(result).blocks()
    return next(block.frame for block in blocks if isinstance(block, Table) and block.title == title)


def figure(result, name):
    return figure_of(document_for(result).charts()[name])


def coast(tasks, kind=metops.Operation, **keys):
    """Legs of 5 h at a, 10 h at b and 5 h at c, which is rough until hour 20."""
    seas = np.full(99, 0.5), np.full(99, 1.5), spells((4, 20), (1, 79))
    sites = {
        name: {"weather": record(hs=hs), "position": [at, 0]}
        for at, (name, hs) in enumerate(zip("abc", seas, strict=True))
    }
    work = {"tasks": tasks} if kind is metops.Operation else {"sequences": [{"tasks": tasks}]}
    return kind(sites=sites, routes={"out": {"sites": [*"abc"]}}, **work, **ONCE, **keys).run()


def across_the_date_line(limits, **weather):
    """The western cells are rough for a quarter of the time, the eastern ones for half, and one is land."""
    hs = np.ones((200, 3, 4))
    hs[:50, :, :2] = hs[:100, :, 2:] = 3
    hs[:, 0, 0] = np.nan
    grid = grids.grid((1, 0, -1), (178.5, 179.5, -179.5, -178.5), hs=hs)
    route = {
        "waypoints": [{"position": [0, 179], "name": "Suva"}, [0, -179]],
        "weather": {"files": grid, **weather},
    }
    return metops.Operation(routes={"out": route}, tasks=[SAIL | {"limits": limits}], **ONCE).run()


@pytest.mark.parametrize("kind", [metops.Operation, metops.Parallel])
def test_the_work_has_each_tasks_place_and_a_voyages_time_in_calm_water(kind):
    block = {
        "repeat": 1,
        "site": "b",
        "shelter": {"limits": "hs <= 4", "transit": "3h"},
        "tasks": [{"duration": "1h"}],
    }
    tasks = table(coast([SAIL | {"reverse": True}, block], kind), "Tasks")
    assert tasks["Rules"].iloc[0].startswith("route out reversed, 120.1 nmi; speed 6.004")
    assert list(tasks["Hours"]) == [20, 1]
    assert tasks["Rules"].iloc[1] == "at b; single pass; shelters 3h away unless hs <= 4 m at b"


@pytest.mark.parametrize("kind", [metops.Operation, metops.Parallel])
def test_a_timeline_has_the_weather_of_the_leg_that_the_vessel_is_on(kind):
    trace, bars = figure(coast([SAIL], kind), "a_typical_run_and_a_bad_one").axes
    hours, hs = trace.lines[0].get_data()
    # It waits 5 h at a, so as to reach c as that falls calm.
    met = [hs[np.searchsorted(hours, hour) - 1] for hour in (2.5, 9.5, 10.5, 19.5, 20.5)]
    assert met == [0.5, 0.5, 1.5, 1.5, 1]
    assert len(bars.get_yticks()) == 1


def test_the_governing_leg_is_placed_from_each_voyages_own_start_and_like_voyages_are_one():
    result = coast([SAIL, SAIL | {"name": "Home", "reverse": True}, SAIL | {"name": "Again"}])
    voyages = table(result, "Each voyage by itself")
    assert voyages["Governing leg (nmi)"].to_dict() == {"Sail and Again": "4 (90–120)", "Home": "1 (0–30)"}
    for axes, latitudes in zip(figure(result, "the_route_out").axes, ([1.5, 2], [2, 1.5]), strict=True):
        (leg,) = [line for line in axes.lines if line.get_color() == RED]
        assert leg.get_ydata() == pytest.approx(latitudes)


def test_the_map_has_each_cells_share_and_runs_on_across_the_date_line():
    result = across_the_date_line(["hs <= 2", "daylight"])
    chart = document_for(result).charts()["the_route_out"]
    assert "leaves out daylight" in chart.caption
    axes = figure_of(chart).axes[0]
    shares = axes.collections[0].get_array().filled(-1)
    assert shares.tolist() == [[-1, 0.75, 0.5, 0.5], *[[0.75, 0.75, 0.5, 0.5]] * 2]
    assert axes.lines[0].get_xdata()[[0, -1]] == pytest.approx([179, 181])
    assert "Suva" in [text.get_text() for text in axes.texts]


def test_the_map_has_the_routes_scale():
    result = across_the_date_line("hs <= 2", scale={"hs": 0.5})
    assert figure(result, "the_route_out").axes[0].collections[0].get_array().min() == 1


def test_the_grid_is_mapped_only_for_the_figure_which_says_if_it_cannot_be(monkeypatch):
    calls = []

    def gone(*arguments):
        calls.append(arguments)
        raise OSError("the files are gone")

    monkeypatch.setattr(route_chart, "workability", gone)
    result = across_the_date_line("hs <= 2")
    result.to_json(), document_for(result)
    assert not calls
    assert "the files are gone" in figure(result, "the_route_out").get_supxlabel()


def test_a_thinned_map_favours_no_season(monkeypatch):
    days = np.arange(4 * 1461)  # 16 years, of which each first quarter is rough
    hs = np.where(days % 365.25 < 365.25 / 4, 3.0, 1.0)[:, None, None] * np.ones((2, 2))
    grid = grids.grid((1, 0), (0, 1), grids.hours(days.size, every=24), hs=hs)
    monkeypatch.setattr(workability, "MOST_VALUES", 4 * 211)
    found = workability.workability(
        WeatherSource(files=grid), Area(2, -1, -1, 2), [[parse_limit("hs <= 2")]], {}
    )
    assert found.share_read == 211 / days.size
    assert found.shares == pytest.approx(0.75, abs=0.01)


def test_each_place_has_its_own_step_and_known_share():
    port = record(hs=np.r_[np.ones(75), np.full(20, np.nan), np.ones(5)])
    tasks = [{"duration": "1h", "limits": "hs <= 2", "site": site} for site in ("port", None)]
    study = metops.Operation(sites={"port": {"weather": port, "position": [51, 3]}}, tasks=tasks, **ONCE)
    result = study.run(record(hs=np.ones(200)))
    places = table(result, "The weather of each place")
    assert places["Known"].to_dict() == {"Main site": 1, "Site port": 0.8}
    assert places.loc["Site port", "Position"] == "51°N 3°E"
    assert "at 2 sites" in document_for(result).subtitle


def test_a_closure_is_drawn_as_shelter_and_a_wait_without_one_as_exposure():
    seas, task = record(hs=spells((1, 10), (6, 5), (1, 85))), {"duration": "12h", "limits": "hs <= 2"}
    shelter = {"limits": "hs <= 4", "transit": "3h"}
    result = metops.Operation(tasks=[task], shelter=shelter, **ONCE).run(seas)
    assert "1.00 trips to shelter, which lose 11 h" in document_for(result).answer
    drawn = figure(result, "a_typical_run_and_a_bad_one")
    assert "in shelter" in [text.get_text() for text in drawn.legends[0].texts]
    closure = drawn.axes[-1].collections[-1].get_paths()[0].get_extents()
    assert (closure.x0, closure.x1) == (7, 18)
    first = {"duration": "1h", "limits": "hs <= 2"}
    exposed = metops.Parallel(sequences=[{"tasks": [first, task]}], **ONCE).run(seas)
    assert list(table(exposed, "Shelter and exposure")["Highest (m)"]) == [6]


def test_a_route_has_one_response_curve_and_does_not_lend_its_course_to_a_lift():
    hs = grids.seas(200, 1, 1)[:, 0, 0] / 2
    tasks = [{"name": "Lift", "duration": "1h", "limits": "heave <= 1"}, SAIL | {"limits": "pitch <= 9"}]
    result = metops.Operation(
        routes={"out": {"waypoints": [[0, 0], [1, 0], [1, 1]]}},
        vessel={"heading": "weathervane", "amplitude": "single", "rao": BARGE},
        tasks=tasks,
        **ONCE,
    ).run(record(hs=hs, tp=np.full(200, 8.0), wave_dir=np.full(200, 30.0)))
    assert [entry.heading.reference for entry in result.limiting_hs] == ["waves", "course"]
    titles = [axes.get_title("left") for axes in figure(result, "response_of_the_vessel").axes]
    assert titles == ["heave (m, single)", "pitch on out (deg, single)"]


def test_a_plant_lists_the_weather_of_its_repairs_places():
    repair = [SAIL, {"duration": "2h", "limits": "hs <= 2", "site": "field"}]
    result = metops.Plant(
        sites={"field": {"weather": record(180, hs=np.ones(3 * 2920))}},
        routes={"out": {"waypoints": [[0, 0], [1, 0]], "sites": "field"}},
        units={"pump": {"life": {"law": "fixed", "duration": "90h"}, "repair": {"tasks": repair}}},
        horizon="200h",
        histories=2,
    ).run()
    steps = table(result, "The weather of each place")["Step"]
    assert steps.to_dict() == {"Route out, from field": "3h", "Site field": "3h"}

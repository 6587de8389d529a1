"""The geometry of routes, against closed forms and against dense sampling."""

from itertools import pairwise

import numpy as np
import pytest

from metops.core.errors import KeyedError
from metops.records.routes import Waypoint, stretches_along

DEGREE = 6_371_000 * np.pi / 180


def route(*points):
    return [Waypoint.from_input(point) for point in points]


def angle_between(north, east, to_north, to_east):
    north, east, to_north, to_east = map(np.radians, (north, east, to_north, to_east))
    across = np.cos(north) * np.cos(to_north) * np.sin((east - to_east) / 2) ** 2
    return 2 * np.arcsin(np.sqrt(np.sin((north - to_north) / 2) ** 2 + across))


def bearing(start, end):
    north, east, to_north, to_east = np.radians([*start, *end])
    up = np.cos(north) * np.sin(to_north) - np.sin(north) * np.cos(to_north) * np.cos(to_east - east)
    return np.degrees(np.arctan2(np.sin(to_east - east) * np.cos(to_north), up)) % 360


def sailed(start, course, angles):
    """The navigator's direct formula."""
    north, east, course = np.radians([*start, course])
    to_north = np.arcsin(np.sin(north) * np.cos(angles) + np.cos(north) * np.sin(angles) * np.cos(course))
    turn = np.arctan2(
        np.sin(course) * np.sin(angles) * np.cos(north), np.cos(angles) - np.sin(north) * np.sin(to_north)
    )
    return np.degrees(to_north), np.degrees(east + turn)


def test_a_position_alone_is_a_waypoint():
    assert route([40, -10], "40,-10") == [Waypoint(position=(40, -10))] * 2
    with pytest.raises(KeyedError, match="not a position") as caught:
        route([100, 0])
    assert caught.value.key == ()


def test_a_meridian_is_cut_halfway_between_positions():
    stretches = stretches_along(route([38, -10], [42, -10]), [(42, -10), (38, -10), (39, -10)])
    assert [(one.source, one.start, one.end) for one in stretches] == [
        (1, (38, -10), (38.5, -10)),
        (2, (38.5, -10), (40.5, -10)),
        (0, (40.5, -10), (42, -10)),
    ]
    assert [one.metres / DEGREE for one in stretches] == pytest.approx([0.5, 2, 1.5], rel=1e-12)
    assert {one.course for one in stretches} == {0}


@pytest.mark.parametrize("east", [-179, 181])
def test_the_date_line_is_crossed_the_short_way(east):
    first, second = stretches_along(route([0, 178], [0, east]), [(0, 178), (0, east)])
    assert (first.end, second.end) == ((0, 179.5), (0, -179))
    assert (first.metres + second.metres, second.course) == pytest.approx((3 * DEGREE, 90))


@pytest.mark.parametrize("seed", range(12))
def test_the_nearest_position_is_that_of_dense_sampling(seed):
    random = np.random.default_rng(seed)
    centre = np.array([random.uniform(-70, 70), random.choice([0, 180, 77])])
    positions = centre + random.uniform(-6, 6, (60, 2))
    start, end = centre + random.uniform(-8, 8, (2, 2))
    stretches = stretches_along(route(start, end), positions)
    whole = angle_between(*start, *end)
    ends = np.cumsum([one.metres for one in stretches]) / 6_371_000
    assert ends[-1] == pytest.approx(whole, rel=1e-10)
    angles = random.uniform(0, whole, 5000)
    north, east = sailed(start, bearing(start, end), angles)
    nearest = angle_between(north[:, None], east[:, None], *positions.T).argmin(axis=1)
    assert nearest.tolist() == [stretches[index].source for index in np.searchsorted(ends, angles)]
    for before, after in pairwise(stretches):
        assert before.end == after.start
        away = angle_between(*before.end, *positions[[before.source, after.source]].T)
        assert away[0] == pytest.approx(away[1], abs=1e-9)
        assert before.course == pytest.approx(bearing(before.middle, end), abs=1e-6)


@pytest.mark.parametrize("ends", [([38, -9.75], [42, -9.75]), ([42, -9.75], [38, -9.75])])
def test_a_route_along_a_boundary_keeps_to_one_side(ends):
    cells = [(north, east) for north in np.arange(38, 42.1, 0.5) for east in (-10, -9.5)]
    stretches = stretches_along(route(*ends), cells)
    assert [cells[one.source][1] for one in stretches] == [-10] * 9


def test_the_corner_of_four_cells_leaves_no_sliver():
    cells = [(-1, 1), (1, -1), (-1, -1), (1, 1)]
    assert [one.source for one in stretches_along(route([-1, -1], [1, 1]), cells)] == [2, 3]
    assert [one.source for one in stretches_along(route([-1, -1], [0, 0], [1, 1]), cells)] == [2, 3]


def test_a_long_stretch_is_cut_as_its_course_turns():
    start, end = (40.5, -73), (49.5, -6)
    stretches = stretches_along(route(start, end), [start])
    turns = [(bearing(one.end, one.start) - 180) - bearing(one.start, one.end) for one in stretches]
    assert 2 < min(turns) <= max(turns) < 5.02


def test_a_route_over_the_pole_goes_north_and_then_south():
    stretches = stretches_along(route([80, 0], [83, 180]), [(80, 0)])
    northward = sum(one.metres for one in stretches if one.course == 0)
    assert northward == pytest.approx(10 * DEGREE, abs=2000)
    assert {one.course for one in stretches} == {0, 180}


def test_havens_end_stretches_even_when_they_repeat_a_waypoint():
    havens = [{"position": [north, 0], "haven": True} for north in (0, 1, 3, 3)]
    stretches = stretches_along(route(havens[0], [1, 0], havens[1], [2, 0], *havens[2:]), [(0, 0), (1, 0)])
    assert [(one.end[0], one.to_haven) for one in stretches] == [
        (0.5, False),
        (1, True),
        (2, False),
        (3, False),
    ]


@pytest.mark.parametrize(
    ("points", "words", "index"),
    [([[10, 20], [10, 21], [-10, -159]], "opposite side", 2), ([[10, -20], [10, 340]], "no length", 1)],
)
def test_a_route_with_no_one_way_is_refused(points, words, index):
    with pytest.raises(KeyedError, match=words) as caught:
        stretches_along(route(*points), [(0, 0)])
    assert caught.value.key == ("waypoints", index)

"""Users' spellings become typed variables, and come back as they were written."""

import pytest

from metops.core.clock import HOUR
from metops.vessels.fleet import VesselSettings
from metops.weather.headings import parse_heading
from metops.weather.limit_syntax import parse_limit
from metops.weather.limits import bind_site

ROLLS = {"curves": {"roll": {"factor": 1}}}
FLEET = VesselSettings(vessel="rig", vessels={"rig": ROLLS, "Big Barge": ROLLS}).fleet


@pytest.mark.parametrize(
    ("text", "vessel", "heading", "parts", "spelling"),
    [
        ("hs", "Big Barge", "head", ("hs", None, None, None), "hs"),
        ("roll", "rig", None, ("roll", None, None, None), "roll"),
        ("roll", "Big Barge", "beam", ("roll", "Big Barge", "beam", None), "big_barge_roll@beam"),
        ("big_barge_roll", "rig", "beam", ("roll", "Big Barge", None, None), "big_barge_roll"),
        ("hs_in_12h_from_6h", None, None, ("hs", None, None, (12, 6)), "hs_in_12h_from_6h"),
        ("roll_in_1d", "Big Barge", "150", ("roll", "Big Barge", "150", (24, 3)), "big_barge_roll_in_1d@150"),
    ],
)
def test_parts_and_spelling(text, vessel, heading, parts, spelling):
    (limit,) = FLEET.bind_vessel([parse_limit(f"{text} <= 2")], vessel, heading and parse_heading(heading))
    found = limit.variable
    lead_time = found.lead_time and (found.lead_time.ahead / HOUR, found.lead_time.history / HOUR)
    assert (found.name, found.vessel, found.heading and str(found.heading), lead_time) == parts
    assert str(limit) == f"{spelling} <= 2"


@pytest.mark.parametrize("text", ["hs <= table(tp 4:1 9:2)", "daylight", "time in 07:00..19:00"])
def test_a_limit_at_another_site_is_another_limit_with_the_same_text(text):
    limit = parse_limit(text)
    (moved,) = bind_site([limit], "port")
    assert moved != limit
    assert str(moved) == text
    assert {moved.site, *(variable.site for variable in moved.variables)} == {"port"}

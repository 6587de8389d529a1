"""Small plans, worked by hand, for corners of the rules that random plans showed to be easy to get wrong."""

import metops
from tests.making import record, spells

CALM = record(hs=spells((1, 200)))


def run(*sequences, weather=CALM, **keys):
    return metops.Parallel(sequences=sequences, starts="1000h", confidence=False, **keys).run(weather)


def task(name, hours, **keys):
    return {"name": name, "duration": f"{hours}h", **keys}


def test_a_milestone_that_opens_a_late_sequence_is_reached_when_that_begins():
    result = run(
        {"name": "Survey", "tasks": [task("Scan", 30)]},
        {"name": "Cable ship", "after": "Survey", "tasks": [{"milestone": "On hire"}, task("Lay", 5)]},
        {"name": "Guard", "tasks": [task("Watch", 20, after="On hire")]},
    )
    assert result.milestones["elapsed_hours.p50"]["On hire"] == 30
    assert result.elapsed_hours["p50"] == 50

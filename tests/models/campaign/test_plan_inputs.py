"""Impossible plans are refused, with the key and the remedy."""

from datetime import datetime, timedelta

import pytest

import metops
from tests.making import record

TASK = {"name": "Lift", "duration": "8h", "limits": "hs <= 2"}
PILES = {"name": "Piles", "repeat": 6, "tasks": [TASK]}
THREE_POINTS = {"law": "pert", "min": "2h", "mode": "3h", "max": "5h"}


def fault_of(kind, **keys):
    with pytest.raises(metops.InputError) as raised:
        metops.run_study({"kind": kind, "weather": record(hs=[1] * 3000, start="2001-03-01"), **keys})
    return str(raised.value)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"starts": "2027-04-01", "within": ["9d", "2027-03-01"]}, ("within.1", "not after the start")),
        ({"starts": "1 Apr", "within": "2027-10-01"}, ("within", "needs a planned start")),
        ({"starts": "2027-04-31"}, ("starts", "2027-04-01")),
        ({"starts": "1/4/2027"}, ("starts", "Write it as 2027-04-01")),
        ({"starts": "April 2027"}, ("starts", "Write it as 2027-04-01")),
        ({"deadline": "2027-10-01"}, ("deadline", "within")),
        ({"starts": "2027-04-01T06:00+02:00"}, ("starts", "local_timezone")),
        ({"starts": "9999-04-01"}, ("starts", "between 1900 and 2200")),
        ({"starts": "2027-04-01 ± 12h"}, ("starts", "whole days")),
        ({"starts": "24h ± 2d"}, ("starts", "whole days")),
        ({"replications": 1_000_000_000}, ("replications", "100000")),
        ({"replications": 100_000}, ("replications", "300,000,000 runs")),
        ({"replications": 0}, ("replications", "1")),
        ({"replications": 2, "starts": "repeat"}, ("replications", "back to back")),
        ({"breakdown": 3}, ("breakdown", "share from 0 to 1")),
        ({"breakdown": {"life": "500h"}}, ("breakdown", "both 'life' and 'repair'")),
        ({"breakdown": {"life": "1s", "repair": "1h"}}, ("breakdown.life", "under an hour")),
        ({"breaks": {"every": "0h", "duration": "1h"}}, ("breaks", "zero")),
    ],
)
def test_the_study(keys, expected):
    message = fault_of("operation", tasks=[TASK], **keys)
    assert all(part in message for part in expected), message


@pytest.mark.parametrize(
    ("entry", "expected"),
    [
        (TASK | {"learning": 9}, ("tasks.0.learning", "from 0.5 to 1")),
        (TASK | {"learning": 0.1}, ("tasks.0.learning", "a tenth less")),
        (TASK | {"learning": True}, ("tasks.0.learning", "from 0.5 to 1")),
        (PILES | {"learning": [2, 0]}, ("tasks.0.learning", "list of factors")),
        (TASK | {"duration": {"law": "uniform", "min": "9h", "max": "6h"}}, ("duration.min", "above 'max'")),
        (TASK | {"duration": THREE_POINTS | {"mode": "6h"}}, ("duration.mode", "between them")),
        (TASK | {"duration": {"law": "pert", "min": "2h", "max": "5h"}}, ("duration", "min, mode and max")),
        (TASK | {"duration": {"law": "uniform", "min": "0h", "max": "0h"}}, ("duration", "mean is zero")),
        ({"mode": "wait", "duration": THREE_POINTS, "cov": 0.3}, ("cov", "random already")),
        (TASK | {"cov": 0.3}, ("cov", "law: lognormal")),
        (TASK | {"contingency": 3}, ("contingency", "no unit")),
        (TASK | {"contingency": "-3h"}, ("contingency", "not a duration")),
        ({"mode": "wait", "duration": "1h", "contingency": "1h"}, ("contingency", "no effect")),
        (TASK | {"stop_delay": "1h"}, ("stop_delay", "mode: interruptible")),
        (
            TASK | {"mode": "interruptible", "stop_delay": "1h", "forecast": "trend"},
            ("stop_delay", "foresee"),
        ),
        (
            PILES | {"repeat": 3000, "learning": 0.9, "tasks": [TASK | {"forecast": "alpha"}]},
            ("tasks.0", "list of factors"),
        ),
        ({"milestone": "Done"}, ("tasks", "only milestones")),
        ({"milestone": "Done", "duration": "1h"}, ("tasks.0.duration", "takes no time")),
        ({"linked": [TASK, {"milestone": "Up"}]}, ("linked.1", "after the group")),
    ],
)
def test_a_task(entry, expected):
    message = fault_of("operation", tasks=[entry])
    assert all(part in message for part in expected), message


@pytest.mark.parametrize(
    ("after", "keys", "expected"),
    [
        ("7 of Piles", {}, ("sequences.1.after", "from 1 to 6")),
        ("2.5 of Piles", {}, ("sequences.1.after", "whole number")),
        ("120% of Piles", {}, ("sequences.1.after", "up to 100%")),
        ("50% of Jack-up", {}, ("sequences.1.after", "done only once")),
        ("2 Piles", {}, ("sequences.1.after", "'2 of Piles'")),
        ("2 of Pies", {}, ("sequences.1.after", "Piles")),
        ("2027-06-01", {}, ("sequences.1.after", "needs a planned start")),
        ("Ship", {}, ("deadlock", "'Ship'")),
        ([], {"ends_with": "Piles"}, ("ends_with", "Put a milestone after it")),
        ([], {"ends_with": "Go"}, ("ends_with", "before any work")),
        ([], {"ends_with": "Shop"}, ("ends_with", "Ship")),
    ],
)
def test_parallel_sequences(after, keys, expected):
    sequences = [
        {"name": "Jack-up", "tasks": [{"milestone": "Go"}, PILES]},
        {"name": "Ship", "after": after, "tasks": [{"duration": "1h"}]},
    ]
    message = fault_of("parallel", sequences=sequences, **keys)
    assert all(part in message for part in expected), message


def test_a_plan_is_written_as_it_can_be_read():
    tasks = [
        {"milestone": "Go"},
        PILES | {"learning": [2, 1.5]},
        TASK | {"duration": THREE_POINTS, "contingency": "25%"},
    ]
    keys = {"starts": "2027-04-01 06:30 +/- 2d", "within": ["2027-10-01", "90d"], "breakdown": "3%"}
    study = metops.Operation(tasks=tasks, breaks={"every": "14d", "duration": THREE_POINTS}, **keys)
    assert metops.Operation(**study.model_dump(mode="json", exclude_defaults=True)) == study


def test_dates_in_words_and_durations_that_look_like_them():
    study = metops.Operation(
        tasks=[TASK], starts="1 April 2027 06:00", within=["1-Oct-2027", "1 day 1200 min"]
    )
    assert (study.planned_start, *study.within) == (
        datetime(2027, 4, 1, 6),
        datetime(2027, 10, 1),
        timedelta(hours=44),
    )


def test_what_has_no_effect_is_warned_of():
    sequences = [{"after": "2026-05-01", "tasks": [{"name": "Load", "duration": "8h", "contingency": "20%"}]}]
    warnings = " ".join(metops.run_parallel(record(hs=[1] * 900), sequences, starts="2027-01-09").warnings)
    assert "contingency of 'Load' has no effect" in warnings
    assert "2026-05-01 in 'after' is before the start" in warnings

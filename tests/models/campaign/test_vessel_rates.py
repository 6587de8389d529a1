import numpy as np
import pytest

import metops
from tests.making import record, spells

STORM_FIRST = record(hs=spells((3, 12), (1, 100)))
LIFT = {"duration": "24h", "limits": ["hs <= 2"]}
FLEET = {"semi": {"day_rate": 300, "standby_rate": 200}, "barge": {"day_rate": 100}, "tug": {}}


@pytest.mark.parametrize(
    ("task", "keys", "cost"),
    [
        ({}, {"vessel": "semi"}, 300 + 200 / 2),
        ({}, {"vessel": "barge", "day_rate": 7}, 100 + 100 / 2),
        ({}, {"vessel": "barge", "standby_rate": 10}, 100 + 10 / 2),
        ({}, {"vessel": "tug", "day_rate": 8}, 8 + 8 / 2),
        ({"vessel": "semi"}, {"vessel": "barge"}, 300 + 200 / 2),
        ({"day_rate": 1000}, {"vessel": "semi"}, 1000 + 200 / 2),
    ],
)
def test_a_vessels_rates_come_between_the_tasks_and_the_studys(task, keys, cost):
    result = metops.run_operation(STORM_FIRST, [LIFT | task], vessels=FLEET, **keys)
    assert result.runs["cost"].iloc[0] == cost
    parallel = metops.run_parallel(STORM_FIRST, [{"tasks": [LIFT | task], **keys}], vessels=FLEET)
    assert parallel.runs["cost"].iloc[0] == cost


def test_a_sequence_with_its_own_rate_does_not_pay_for_the_studys_only_vessel():
    sequences = [{"name": "Lifting", "tasks": [LIFT]}, {"name": "Feeding", "tasks": [LIFT], "day_rate": 10}]
    result = metops.run_parallel(STORM_FIRST, sequences, vessels={"semi": FLEET["semi"]}, starts="1000h")
    assert result.sequences["cost.mean"].tolist() == [300 + 200 / 2, 10 + 10 / 2]
    assert not any("rates" in warning for warning in result.warnings)


def test_one_vessel_paid_by_two_sequences_is_warned_of():
    sequences = [{"name": name, "tasks": [LIFT], "vessel": "barge"} for name in ("North", "South")]
    result = metops.run_parallel(STORM_FIRST, sequences, vessels=FLEET)
    assert any("'barge' are paid by 'North' and 'South', each in full" in each for each in result.warnings)


def test_no_rate_is_silently_lost():
    with pytest.raises(metops.InputError, match="has no day rate"):
        metops.run_operation(STORM_FIRST, [LIFT], vessels=FLEET, vessel="tug")
    with pytest.raises(metops.InputError, match="no vessel 'sami'"):
        metops.run_operation(STORM_FIRST, [LIFT | {"vessel": "sami"}], vessels=FLEET)
    with pytest.raises(metops.InputError, match="only by 'kind: operation'"):
        tanker = {"capacity": 1e5, "round_trip": "2d"}
        metops.run_offloading(STORM_FIRST, production_rate="1000/h", tankers=tanker, vessels=FLEET)
    with pytest.raises(metops.InputError, match="this sequence has no day rate"):
        metops.run_parallel(STORM_FIRST, [{"tasks": [LIFT]}], vessels=FLEET)
    unused = metops.run_operation(record(hs=np.ones(100)), [LIFT], vessels=FLEET, day_rate=1)
    assert any("No task pays" in warning for warning in unused.warnings)


def test_copies_of_a_sequence_keep_its_rate_as_several_sequences_do():
    feeders = {"name": "Feeding", "count": 2, "tasks": [LIFT], "day_rate": 10}
    result = metops.run_parallel(STORM_FIRST, [feeders], vessels={"semi": FLEET["semi"]}, starts="1000h")
    assert result.sequences["cost.mean"].tolist() == [10 + 10 / 2] * 2
    assert any("No task pays" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("keys", "unpaid"),
    [
        ({"vessel": "semi", "day_rate": 8, "standby_rate": 0}, ["day_rate", "standby_rate"]),
        ({"vessel": "barge", "standby_rate": 0}, []),
        ({"vessel": "tug", "day_rate": 8}, []),
    ],
)
def test_a_rate_that_the_vessels_own_overrules_is_warned_of(keys, unpaid):
    warnings = metops.run_operation(STORM_FIRST, [LIFT], vessels=FLEET, **keys).warnings
    assert [warning.split("'")[1] for warning in warnings if "rate" in warning] == unpaid


def test_a_tasks_cost_keeps_its_digits_when_rates_are_in_millions():
    result = metops.run_operation(record(hs=np.ones(9)), [{"duration": "1h"}], day_rate=0.001)
    assert result.to_dict()["tasks"][0]["cost"]["mean"] == pytest.approx(0.001 / 24, rel=1e-9)

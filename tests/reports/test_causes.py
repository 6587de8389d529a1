"""The chart of what parallel sequences wait for."""

import numpy as np
import pytest

import metops
from metops.reports.build import document_for
from metops.reports.figures import figure_of
from tests.making import record


def bars(hs, sequences, **keys):
    """Each cause in the order drawn, with its hours in each sequence."""
    result = metops.Parallel(sequences=sequences, starts="1000h", **keys).run(record(hs=hs))
    (axes,) = figure_of(document_for(result).charts()["lost_time_by_sequence_and_cause"]).axes
    return {cause.get_label(): [bar.get_width() for bar in cause] for cause in axes.containers}


def test_limits_are_named_and_come_before_a_longer_wait_for_others():
    lift = {"duration": "10h", "limits": "hs <= 2", "needs": "crane"}
    sequences = [
        {"name": "First", "tasks": [lift]},
        {"name": "Second", "tasks": [{"duration": "5h"}, {"duration": "1h", "needs": "crane"}]},
        {"name": "Free", "tasks": [{"duration": "1h"}]},
    ]
    drawn = bars(np.r_[np.full(4, 3.0), np.ones(96)], sequences, resources={"crane": 1})
    assert list(drawn) == ["hs <= 2", "crane"]
    assert drawn["hs <= 2"] == pytest.approx([4, 0, 0])
    assert drawn["crane"] == pytest.approx([0, 9, 0])  # the lift has it from hour 4 to hour 14


def test_the_smallest_of_many_limits_are_drawn_as_one():
    hs = np.r_[np.arange(9.0, 1, -1), np.zeros(92)]  # falls by 1 m an hour
    sequences = [{"tasks": [{"duration": "1h", "limits": f"hs <= {level}"}]} for level in range(1, 8)]
    drawn = bars(hs, sequences)
    assert list(drawn) == [*(f"hs <= {level}" for level in range(1, 6)), "other weather"]
    assert drawn["other weather"] == pytest.approx([0, 0, 0, 0, 0, 3, 2])


def test_an_operation_with_more_variables_than_colours_draws_the_smallest_as_one():
    # Variable n bars its task for n hours, from the moment at which that task is ready.
    hours, ready = np.arange(120), np.cumsum(np.arange(1, 13)) - 1
    barred = {f"gauge{n}": (ready[n - 1] <= hours) & (hours < ready[n - 1] + n) for n in range(1, 13)}
    tasks = [{"duration": "1h", "limits": f"{name} <= 0.5"} for name in barred]
    result = metops.run_operation(record(hs=np.ones(120), **barred), tasks, starts="1000h")
    (axes,) = figure_of(document_for(result).charts()["lost_time_by_task_and_cause"]).axes
    drawn = {cause.get_label(): sum(bar.get_width() for bar in cause) for cause in axes.containers}
    assert drawn == pytest.approx({f"gauge{n}": n for n in range(4, 13)} | {"other limits": 1 + 2 + 3})

"""The trend rule equals a crew that decides hour by hour."""

import numpy as np
import pytest

from metops import InputError, run_operation
from tests.making import persistent_hs, record


def crew(hs, tasks, history, start):
    """Elapsed hours, whether the run finished, its failed starts and its lost work. Nothing is shared with metops."""
    now, failed, lost = start, 0, 0
    for task in tasks:
        done, delay, working = 0, 0, False
        while done < task["hours"]:
            if now == len(hs) or np.isnan(hs[now]):
                return now - start, False, failed, lost
            if not working:
                change = hs[now] - hs[now - history] if now >= history else 0
                ahead = task["hours"] if task["single"] else min(task["hours"], task["window"])
                forecast = hs[now] + np.nan_to_num(change) * ahead / history
                working = hs[now] <= task["to start"] and forecast <= task["limit"] + 1e-6
            elif hs[now] > task["limit"]:
                working, delay = False, task["delay"]
                if task["single"]:
                    failed, lost, done = failed + 1, lost + done, 0
            if working:
                done, delay = done + (delay == 0), max(delay - 1, 0)
            now += 1
    return now - start, True, failed, lost


def random_task(random):
    single, limit = random.random() < 0.6, random.choice([1.5, 2, 2.5])
    task = {"single": single, "hours": random.integers(1, 14), "limit": limit}
    task |= {"to start": limit - random.choice([0, 0.3]), "window": random.integers(6)}
    task["delay"] = 0 if single else random.integers(3)
    written = {
        "duration": f"{task['hours']}h",
        "limits": f"hs <= {limit}",
        "start_limits": f"hs <= {task['to start']}",
    }
    if not single:
        written |= {
            "mode": "interruptible",
            "min_window": f"{task['window']}h",
            "restart_delay": f"{task['delay']}h",
        }
    return task, written


@pytest.mark.parametrize("seed", range(30))
def test_every_start_equals_the_reference(seed):
    random = np.random.default_rng(seed)
    hs, history = persistent_hs(240, seed, 0.9), random.integers(1, 5)
    hs[random.integers(240, size=seed % 3)] = np.nan
    tasks, written = zip(*(random_task(random) for _ in range(1 + seed % 4)), strict=True)
    forecast = {"rule": "trend", "history": f"{history}h"}
    runs = run_operation(record(hs=hs), written, forecast=forecast, max_gap=0, confidence=False).runs
    expected = np.array([crew(hs, tasks, history, start) for start in np.flatnonzero(~np.isnan(hs))])
    found = runs.assign(finished=~runs["censored"]).reindex(
        columns=["elapsed_hours", "finished", "failed_starts", "lost_work_hours"], fill_value=0
    )
    np.testing.assert_array_equal(found.to_numpy(float), expected)


def test_a_failed_start_by_hand():
    """A squall that no trend foretells costs three hours of work."""
    hs = [1, 1, 1, 3, 3, *[1.5] * 7]
    tasks = [{"duration": "4h", "limits": "hs <= 2", "forecast": {"rule": "trend", "history": "1h"}}]
    result = run_operation(record(hs=hs), tasks, starts="100h", day_rate=24, standby_rate=0)
    assert (result.elapsed_hours["mean"], result.failed_starts, result.lost_work_hours) == (9, 1, 3)
    assert result.cost["mean"] == 7
    assert result.lost_by_cause.set_index("group")["hours"].to_dict() == pytest.approx(
        {"failed start": 3, "hs": 2}
    )
    rows = result.timeline("2001-01-01")
    assert list(zip(rows["state"], rows["hours"], strict=True)) == [
        ("failed start", 3),
        ("waiting", 2),
        ("working", 4),
    ]


def test_a_false_alarm_is_booked_to_the_forecast():
    tasks = [{"duration": "1h"}, {"duration": "4h", "limits": "hs <= 2"}]
    weather = record(hs=[1, 1.3, 1.6, 1.6, 1.6, 1.6, 1.6, 1.6])
    result = run_operation(weather, tasks, starts="100h", forecast={"rule": "trend", "history": "1h"})
    assert result.lost_by_cause.set_index("group")["hours"].to_dict() == {"forecast": 2}


def test_no_forecast_beats_foresight():
    weather, tasks = record(hs=persistent_hs(3000)), [{"duration": "12h", "limits": "hs <= 2"}] * 2
    perfect, trend = (run_operation(weather, tasks, forecast=rule) for rule in ("perfect", "trend"))
    assert (trend.runs["elapsed_hours"] >= perfect.runs["elapsed_hours"]).all()
    assert trend.failed_starts == pytest.approx(trend.runs["failed_starts"].mean(), rel=0.05)
    assert trend.failed_starts > 0.1
    assert perfect.failed_starts == 0


def test_gaps_do_not_hide_failed_starts():
    hs, tasks = persistent_hs(60_000, memory=0.9), [{"duration": "24h", "limits": "hs <= 2"}]
    holed = np.where(np.arange(hs.size) % 300 == 0, np.nan, hs)
    whole, gappy = (
        run_operation(record(hs=each), tasks, forecast="trend", max_gap=0) for each in (hs, holed)
    )
    assert gappy.runs["failed_starts"].mean() < 0.85 * whole.failed_starts
    assert gappy.failed_starts == pytest.approx(whole.failed_starts, rel=0.1)


def test_a_forecast_is_also_a_variable():
    tasks = [{"duration": "1h", "limits": "hs_in_6h_from_2h <= 2"}]
    result = run_operation(record(hs=[1, 1, 1.2, 1.4, 1.4]), tasks)
    assert result.weather.values["hs_in_6h_from_2h"] == pytest.approx([1, 1, 1.8, 2.6, 2])


def test_a_direction_is_carried_on_round_the_compass():
    weather = record(wave_dir=[340, 350, 0, 10, 10, 10, 10, 10, 10])
    tasks = [{"duration": "1h"}, {"duration": "3h", "limits": "wave_dir in 300..15"}]
    result = run_operation(weather, tasks, starts="100h", forecast={"rule": "trend", "history": "1h"})
    assert result.elapsed_hours["mean"] == 7


def test_the_end_of_a_shift_needs_no_forecast():
    tasks = [{"duration": "6h", "limits": ["hs <= 2", "time in 08:00..16:00"], "forecast": "trend"}]
    result = run_operation(record(hs=[1] * 72), tasks)
    assert (result.runs["elapsed_hours"].iloc[11], result.failed_starts) == (27, 0)


def test_a_linked_group_refuses_the_trend_rule():
    with pytest.raises(InputError, match="does not apply to a linked group"):
        run_operation(
            record(hs=[1] * 5), [{"linked": [{"duration": "1h", "limits": "hs<2"}]}], forecast="trend"
        )

"""Small cases that can be worked by hand."""

import numpy as np
import pandas as pd
import pytest

from metops import InputError, Linked, Repeat, Task, example_record, find_windows, run_operation
from tests.making import persistent_hs, record, spells


def first_run(weather, *tasks, **options):
    return run_operation(weather, tasks, **options).runs.iloc[0]


def calm_task(duration, **options):
    return Task(name="Lift", duration=duration, limits="hs <= 2", **options)


class TestFaultsSeenInOtherTools:
    def test_a_job_shorter_than_a_step_still_waits(self):
        assert first_run(record(180, hs=[9, 9, 1, 1]), calm_task("2h"))["elapsed_hours"] == 8

    def test_a_task_ready_mid_step_waits_for_the_calm(self):
        run = first_run(record(180, hs=[3, 1, 1]), Task(duration="2.5h"), calm_task("1h"))
        assert run["elapsed_hours"] == 4

    def test_no_run_crosses_a_hole_in_the_time_axis(self):
        times = pd.date_range("2001-01-01", periods=10, freq="h").append(
            pd.date_range("2001-03-01", periods=10, freq="h")
        )
        result = run_operation(pd.DataFrame({"hs": 1.0}, times), [calm_task("12h")])
        assert (result.elapsed_hours["count"], result.elapsed_hours["censored"]) == (20, 20)

    @pytest.mark.parametrize("mode", ["single_pass", "interruptible"])
    def test_work_does_not_go_on_after_the_last_calm(self, mode):
        result = run_operation(record(hs=spells((1, 6), (5, 20))), [calm_task("5h", mode=mode)])
        assert result.runs["censored"].tolist() == [False] * 2 + [True] * 24
        assert result.runs["elapsed_hours"].iloc[2] == 24

    def test_a_misspelt_variable_is_refused_with_the_record_s_own(self):
        with pytest.raises(
            InputError, match=r"(?s)tasks.0.limits.0: .* it has hs and wind.*Did you mean 'wind'"
        ):
            first_run(record(hs=[1, 1], wind=[1, 1]), Task(duration="1h", limits="wnd <= 3"))

    def test_one_storm_is_counted_once_whatever_fails_in_it(self):
        weather = record(hs=spells((5, 4), (1, 9)), wind=spells((30, 4), (1, 9)))
        task = Task(duration="2h", limits=["hs <= 2", "wind <= 10"])
        result = run_operation(weather, [task, task], starts="99h")
        assert result.lost_hours["mean"] == 4
        assert result.lost_by_cause.set_index("cause")["hours"].to_dict() == {"hs <= 2": 2, "wind <= 10": 2}

    def test_a_storm_that_ends_during_the_transit_costs_nothing(self):
        result = run_operation(record(hs=spells((5, 2), (1, 20))), [Task(duration="6h"), calm_task("2h")])
        assert result.lost_hours[["min", "max"]].tolist() == [0, 0]

    def test_a_record_with_wind_alone_serves_limits_on_wind(self):
        task = Task(duration="1h", limits=["wind <= 20 kn", "visibility >= 1000"])
        assert (
            first_run(record(wind=[10.3, 10.2, 10.2], visibility=[5e3, 200, 1e3]), task)["elapsed_hours"] == 3
        )

    def test_a_window_is_found_before_leaving_port(self):
        weather = record(hs=spells((1, 5), (3, 3), (1, 9)))
        timeline = run_operation(weather, [Linked(linked=[Task(duration="3h"), calm_task("4h")])]).timeline(
            "2001-01-01"
        )
        assert timeline[["state", "hours"]].values.tolist() == [
            ["waiting", 5],
            ["working", 3],
            ["working", 4],
        ]

    def test_no_start_with_little_of_the_shift_left(self):
        task = Task(duration="10h", mode="interruptible", limits="time in 07:00..19:00", min_window="3h")
        assert first_run(record(start="2001-01-01T17", hs=[1] * 60), task)["elapsed_hours"] == 14 + 10


class TestJobsThatCannotFinish:
    @pytest.mark.parametrize(
        ("tasks", "words"),
        [
            ([calm_task("5h")], "'Lift' can never begin: hs <= 2 never holds for 5h, only for 4h"),
            ([calm_task("1h", start_limits="hs < 1")], "'Lift' can never begin: hs < 1 never holds"),
            (
                [calm_task("500h")],
                "needs 500h within hs <= 2, and the longest stretch of known weather is 12h",
            ),
            ([calm_task("9h", mode="interruptible")], "'Lift' never gets its 9h within hs <= 2"),
            (
                [
                    {
                        "repeat": 3,
                        "tasks": [
                            Task(duration="1h"),
                            calm_task("9h", mode="interruptible", start_limits="hs < 3"),
                        ],
                    }
                ],
                "'Lift' never gets its 9h within hs <= 2 and hs < 3",
            ),
            (
                [calm_task("3h", mode="interruptible"), Task(duration="1h", limits="hs <= 0.5")],
                "'Task 2' can never",
            ),
            (
                [Linked(linked=[Task(duration="1h"), calm_task("5h")])],
                "linked to 'Lift', which can never begin",
            ),
            (
                [Linked(linked=[calm_task("3h"), calm_task("3h")])],
                "suits it with the tasks linked to it (hs <= 2)",
            ),
        ],
    )
    def test_are_results_with_null_statistics_and_a_warning(self, tasks, words):
        found = run_operation(record(hs=spells((1, 4), (3, 4), (1, 4))), tasks).to_dict()
        stats = found["elapsed_hours"]
        assert stats["count"] == stats["censored"] == 12
        assert {stats[name] for name in ("mean", "std", "min", "max", "p10", "p50", "p90")} == {None}
        assert found["active_fraction"] is None
        assert words in found["warnings"][0]

    def test_a_record_with_no_known_weather_runs_nothing(self):
        result = run_operation(record(hs=[np.nan] * 4), [calm_task("1h")])
        assert result.to_dict()["elapsed_hours"]["count"] == 0
        assert "nothing was run" in result.warnings[0]

    def test_a_mean_that_censoring_cuts_short_is_called_a_lower_bound(self):
        assert (
            "lower bounds" in run_operation(record(hs=spells((1, 6), (5, 20))), [calm_task("5h")]).warnings[0]
        )


def test_a_gap_censors_even_a_wait_but_only_in_a_variable_that_is_used():
    weather = record(hs=[1, 1, 1, 1, 1, 1], wind=[1, 1, np.nan, 1, 1, 1])
    wait = Task(mode="wait", duration="3h")
    assert not first_run(weather, wait, calm_task("1h"), max_gap=0)["censored"]
    censored = first_run(weather, wait, Task(duration="1h", limits="wind <= 5"), max_gap=0)
    assert (censored["censored"], censored["elapsed_hours"]) == (True, 2)


def test_waiting_for_a_window_is_the_one_task_case():
    hs = persistent_hs(5000)
    hs[np.random.default_rng(0).integers(0, 5000, 20)] = np.nan
    waits = find_windows(record(hs=hs), "hs <= 2", "7.5h", max_gap=0).waiting_hours
    pd.testing.assert_series_equal(
        run_operation(record(hs=hs), [calm_task("7.5h")], max_gap=0).lost_hours, waits
    )


def test_ten_minute_tasks_fit_a_calm_exactly():
    run = first_run(record(10, hs=[1] * 60 + [5]), Repeat(repeat=100, tasks=[calm_task("0.1h")]))
    assert (run["elapsed_hours"], run["censored"]) == (10, False)


def test_slowed_tasks_fit_a_calm_exactly():
    slowed = calm_task("1h", reduced_rate={"when": "hs > 1", "rate": 0.7})
    run = first_run(record(hs=[2] * 10 + [5]), Repeat(repeat=7, tasks=[slowed]))
    assert (run["elapsed_hours"], run["censored"]) == (pytest.approx(10, abs=1e-6), False)


def test_a_repeated_task_reports_its_total():
    tasks = run_operation(
        record(hs=[1, 5, 1, 5, 1]), [Repeat(repeat=3, tasks=[calm_task("1h")])], starts="9h"
    ).tasks
    assert tasks.loc[
        "Lift", ["repeats", "duration_hours", "elapsed_hours.mean", "active_fraction"]
    ].tolist() == [3, 3, 5, 0.6]


def test_a_linked_group_names_the_member_that_it_waits_for():
    group = Linked(linked=[Task(name="Sail", duration="2h"), calm_task("1h")])
    causes = run_operation(record(hs=[1, 1, 5, 5, 1]), [group], starts="9h").lost_by_cause
    assert causes[["task", "cause", "hours"]].values.tolist() == [["Sail", "hs <= 2 (Lift)", 2]]


def test_yearly_starts_are_in_the_study_s_time_zone():
    runs = run_operation(
        example_record(), [calm_task("1h")], starts="1 May 06:00", local_timezone="America/New_York"
    ).runs
    assert list(runs.index) == [pd.Timestamp(f"{year}-05-01 10:00") for year in range(1990, 2021)]


def test_a_barred_season_is_waited_out():
    task = Task(duration="48h", limits="date outside 1 Mar..31 May")
    run = first_run(record(start="2001-02-28", hs=[1] * 3000), task)
    assert run["elapsed_hours"] == (1 + 92 + 2) * 24


def test_costs_follow_the_rates_for_work_and_standby():
    tasks = [calm_task("12h", standby_rate=1000), Task(duration="6h", day_rate=400)]
    result = run_operation(
        record(hs=spells((5, 24), (1, 24))), tasks, starts="9d", day_rate=2000, fixed_cost=50
    )
    assert result.cost["mean"] == 50 + 1000 + 1000 + 100
    assert result.cost_in_perfect_weather == 50 + 1000 + 100


def test_the_chance_of_finishing_by_time_month_and_task():
    result = run_operation(record(hs=[5, 5, 5, 1] * 50), [calm_task("1h")], within=["1h", "3h"])
    assert result.within.loc["all"].tolist() == pytest.approx([0.25, 0.75])
    assert result.probability_within("2.5h", month="Jan", task="Lift") == pytest.approx(0.5)
    assert np.isnan(result.probability_within("2h", month=6))


def test_random_waits_follow_the_seed_and_survive_changes_to_other_tasks():
    def waits(seed, limit):
        tasks = [Task(name="Wait", mode="wait", duration="5h", cov=0.5), Task(duration="1h", limits=limit)]
        return run_operation(record(hs=persistent_hs(500)), tasks, seed=seed).tasks.loc[
            "Wait", "elapsed_hours.mean"
        ]

    assert waits(1, "hs <= 2") == waits(1, "hs <= 3") != waits(2, "hs <= 2")


@pytest.mark.parametrize("starts", ["every", "repeat"])
def test_the_detailed_pass_draws_the_same_waits_as_the_quick_one(starts):
    tasks = [Task(mode="wait", duration="1h", cov=1), calm_task("1h")]
    runs = run_operation(
        record(hs=persistent_hs(90_000)), tasks, starts=starts, day_rate=24, confidence=False
    ).runs
    np.testing.assert_allclose(runs["cost"], runs["elapsed_hours"], atol=1e-3)


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: Task(duration=12), "duration: the duration '12' has no unit"),
        (lambda: Task(duration="0h"), "is zero"),
        (lambda: Task(duration="1h", restart_delay="1h"), "no effect on a single_pass task"),
        (lambda: Task(duration="1h", mode="wait", limits="hs <= 2"), "no effect on a wait task"),
        (lambda: Task(duration="1h", limit="hs <= 2"), "Did you mean 'limits'"),
        (
            lambda: Linked(linked=[Task(duration="1h", mode="interruptible")]),
            "linked.0.mode: .* allows no waiting",
        ),
        (lambda: Repeat(repeat=0, tasks=[Task(duration="1h")]), "greater than or equal to 1"),
        (lambda: first_run(record(hs=[1, 1])), "at least one entry"),
        (lambda: first_run(record(hs=[1, 1]), calm_task("1h"), starts="05-01"), "such as 1 May"),
        (lambda: first_run(record(hs=[1, 1]), calm_task("1h"), fixed_cost=5), "no day rate"),
        (
            lambda: first_run(record(hs=[1, 1]), Task(duration="1h", limits="daylight")),
            "depends on the position",
        ),
        (
            lambda: first_run(record(hs=[1] * 30_000), calm_task("1h"), starts="1s"),
            "the limit is 100,000,000",
        ),
        (
            lambda: first_run(
                record(hs=[1, 1]), {"repeat": 999, "tasks": [{"repeat": 999, "tasks": [calm_task("1h")]}]}
            ),
            "998,001 tasks",
        ),
    ],
)
def test_bad_input_is_refused(build, words):
    with pytest.raises(InputError, match=words):
        build()

"""Many tasks or sequences share rows on the page and in the terminal, and keep their own in the workbook."""

import numpy as np
import pytest

import metops
from metops.reports.build import document_for
from metops.reports.document import Table
from metops.reports.figures import figure_of
from tests.making import persistent_hs, record, spells

DRIVE, GROUT = {"duration": "3h", "limits": ["hs <= 2"]}, {"duration": "1h", "limits": ["hs <= 1.5"]}
PILES = [
    each for n in range(1, 21) for each in ({"name": f"Drive {n}", **DRIVE}, {"name": f"Grout {n}", **GROUT})
]
SEA = record(hs=np.r_[persistent_hs(3000, memory=0.8), np.ones(100)])
SEASON = {"starts": "500h"}  # so that every run finishes


def tables(document, where):
    found = [block for block in document.blocks() if isinstance(block, Table) and getattr(block, where)]
    return {table.title.partition(" (a row")[0]: table.frame for table in found}


def assert_is_short(document):
    assert (
        max(len(frame) for where in ("page", "terminal") for frame in tables(document, where).values()) <= 17
    )
    assert max(chart.height for chart in document.charts().values()) < 7


def test_a_repeat_written_out_gives_the_figures_of_the_repeat():
    block = {"repeat": 20, "tasks": [{"name": "Drive", **DRIVE}, {"name": "Grout", **GROUT}]}
    long, short = (
        document_for(metops.run_operation(SEA, tasks, starts="700h")) for tasks in (PILES, [block])
    )
    assert_is_short(long)
    pooled, expected = (tables(each, "page") for each in (long, short))
    hours = pooled["Hours by task"]
    assert list(hours.index) == ["Drive 1 and 19 like it", "Grout 1 and 19 like it", "Whole sequence"]
    for column in ("Duration", "Mean elapsed", "Mean lost", "Active", "Main cause"):
        assert list(hours[column]) == pytest.approx(list(expected["Hours by task"][column]))
    assert list(hours["P90 lost"].isna()) == [True, True, False]
    for title, column in (
        ("Lost time by cause", "Mean hours"),
        ("Lost time by cause", "Share"),
        ("Tasks", "Times"),
    ):
        assert list(pooled[title][column]) == pytest.approx(list(expected[title][column]))
    assert long.answer.replace(" 1' and 19 like it", "'") == short.answer
    sheets = tables(long, "sheet")
    assert (len(sheets["Tasks"]), len(sheets["Hours by task"]), len(sheets["Elapsed hours by task"])) == (
        40,
        41,
        41,
    )


def test_few_like_tasks_keep_their_rows():
    document = document_for(metops.run_operation(SEA, PILES[:30], **SEASON))
    assert len(tables(document, "page")["Hours by task"]) == 31


def test_of_unlike_tasks_the_largest_losses_are_shown_and_the_rest_added_up():
    tasks = [{"name": f"Step {n}", "duration": f"{n}min", "limits": "hs <= 2"} for n in range(1, 41)]
    tasks[-1]["limits"] = "hs <= 1"
    result = metops.run_operation(record(hs=spells((1.5, 20), (0.5, 5))), tasks, starts="100h")
    document = document_for(result)
    assert_is_short(document)
    hours, work = (tables(document, "page")[title] for title in ("Hours by task", "Tasks"))
    assert list(hours.index[-3:]) == ["Step 40", "25 other tasks", "Whole sequence"]
    assert hours.loc["Step 40", "Mean lost"] == pytest.approx(20 - 39 * 40 / 2 / 60)
    assert hours["Duration"].iloc[:-1].sum() == pytest.approx(40 * 41 / 2 / 60)
    assert work.loc["25 other tasks", "Rules"] == "5.4 h of work in all"  # 1 + 2 + ... + 25 minutes
    timeline = figure_of(document.charts()["a_typical_run_and_a_bad_one"]).axes[-1]
    assert [label.get_text() for label in timeline.get_yticklabels()] == list(hours.index[:-1])


def test_a_task_that_differs_in_more_than_its_name_keeps_its_row():
    tasks = [{**task, "day_rate": 9} if task["name"] == "Drive 7" else task for task in PILES]
    work = tables(document_for(metops.run_operation(SEA, tasks, day_rate=1, **SEASON)), "page")["Tasks"]
    assert work["Times"].to_dict() == {
        "Drive 1 and 18 like it": 19,
        "Grout 1 and 19 like it": 20,
        "Drive 7": 1,
    }


@pytest.mark.parametrize(
    "keys", [{"forecast": "alpha"}, {"forecast": "trend"}, {"starts": "repeat"}], ids=str
)
def test_the_other_tables_by_task_are_short_too(keys):
    tasks = [{**task, "limits": [*task["limits"], "hs < 9"]} for task in PILES]
    assert_is_short(document_for(metops.run_operation(SEA, tasks, **(SEASON | keys))))


def test_no_mean_is_made_up_for_tasks_that_no_run_reaches():
    document = document_for(metops.run_operation(record(hs=np.ones(30)), PILES, starts="100h"))
    assert tables(document, "page")["Hours by task"]["Mean elapsed"].isna().all()


@pytest.mark.parametrize("written_out", [True, False])
def test_like_sequences_are_added_up(written_out):
    barge = {"day_rate": 24, "tasks": [{"name": "Load", "duration": "1h", "needs": "berth"}]}
    barges = [{"name": f"Barge {n}", **barge} for n in range(1, 41)]
    sequences = barges if written_out else [{"name": "Barge", "count": 40, **barge}]
    result = metops.run_parallel(record(hs=np.ones(99)), sequences, resources={"berth": 2}, starts="100h")
    document = document_for(result)
    assert_is_short(document)
    found, waiting = tables(document, "page"), 2 * sum(range(20))
    row = found["Hours by sequence"].loc["Barge 1 and 39 like it"]
    assert list(row[["Work", "Lost to others", "Finishes last"]]) == pytest.approx([40, waiting, 1])
    assert np.isnan(row["P90 elapsed"])
    assert list(found["The largest losses"][["Mean hours", "Share"]].iloc[0]) == pytest.approx([waiting, 1])
    assert list(found["Parts of the cost"]["Mean"]) == pytest.approx([40 + waiting] * 2)
    assert f"'Barge 1' and 39 like it at 'Load' (berth): a total of {waiting} h" in document.answer
    assert len(tables(document, "sheet")["Hours by sequence"]) == 40


def test_waits_for_like_tasks_are_one_cause():
    numbers = range(1, 41)
    sequences = [
        {"name": "Piler", "tasks": [{"name": f"Drive {n}", "duration": "3h"} for n in numbers]},
        {
            "name": "Grouter",
            "tasks": [{"name": f"Grout {n}", "duration": "1h", "after": f"Drive {n}"} for n in numbers],
        },
    ]
    document = document_for(metops.run_parallel(record(hs=np.ones(150)), sequences, starts="200h"))
    assert_is_short(document)
    assert f"at 'Grout 1' and 39 like it (after 'Drive #'): a total of {3 + 39 * 2} h" in document.answer
    assert list(tables(document, "page")["Tasks"]["Times"]) == [40, 40]

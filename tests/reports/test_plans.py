"""The report on a campaign with dates. The weather is the same every year, so each figure can be worked by hand."""

import datetime
import io
import re
import zipfile

import numpy as np
import pandas as pd
import pytest

import metops
from metops.reports.build import document_for
from metops.reports.campaign import runs
from metops.reports.document import Facts, Table
from metops.reports.figures import figure_of
from metops.reports.terminal import print_document
from metops.reports.workbook import workbook
from tests.making import record
from tests.reports.test_workbook import sheets

DAYS = pd.date_range("2001-01-01", "2006-12-31")
# It is rough from 29 April to 3 May.
SEA = record(
    1440, hs=np.where((DAYS.strftime("%m%d") >= "0429") & (DAYS.strftime("%m%d") <= "0503"), 3.0, 1.0)
)
PILES = {"name": "Piles", "repeat": 20, "tasks": [{"name": "Drive", "duration": "2d", "limits": "hs <= 2"}]}
# On site on 3 April; 13 piles by 29 April; five days of waiting; 7 more piles by 18 May; home on 19 May.
TASKS = [
    {"name": "Sail", "duration": "2d"},
    {"milestone": "On site"},
    PILES,
    {"name": "Return", "duration": "1d"},
]
PLAN = {"starts": "2027-04-01", "within": ["2027-05-10", "2027-06-01"]}


def day(month, number):
    return datetime.date(2027, month, number)


def tables(document):
    return {block.title: block for block in document.blocks() if isinstance(block, Table) and block.page}


def row_labels(document, chart):
    return [
        label.get_text().strip() for label in figure_of(document.charts()[chart]).axes[0].get_yticklabels()
    ]


@pytest.fixture(scope="module", params=["operation", "parallel"])
def document(request):
    if request.param == "operation":
        return document_for(metops.Operation(tasks=TASKS, day_rate=1000, **PLAN).run(SEA))
    sequence = {"name": "Vessel", "tasks": TASKS, "day_rate": 1000}
    return document_for(metops.Parallel(sequences=[sequence], **PLAN).run(SEA))


@pytest.fixture(scope="module")
def content(document):
    return workbook(document, [])


def test_it_opens_with_the_dates(document, capsys):
    assert document.answer.startswith("With a start on 1 Apr 2027, the P50 finish is 19 May 2027 (48.0 days)")
    assert "none of the 6 runs finishes before 10 May 2027" in document.answer
    assert "6 weather years" in document.answer
    assert [section.title for section in document.sections[:6]] == [
        *(
            "Finish date and progress",
            "Milestones",
            "Schedule",
            "Waiting on weather by month",
            "Cost",
            "The start date",
        )
    ]
    assert tables(document)["Milestones"].rows()[0][:3] == ["On site", "3 Apr 2027", "3 Apr 2027"]
    print_document(document)
    printed = capsys.readouterr().out
    assert len(printed.splitlines()) < 45
    assert not re.search(r"\d h\b|hours", printed)


def test_the_workbook_has_real_dates(content):
    found = sheets(content)
    summary = {row[0]: row[1] for row in found["Summary"]}
    assert [summary[label] for label in ("P90 finish", "P50 duration", "P50 cost")] == [
        day(5, 19),
        48,
        48_000,
    ]
    assert [row[:3:2] for row in found["S-curve, Piles"][15:17]] == [[13, day(4, 29)], [14, day(5, 6)]]
    assert [row[:2] for row in found["Mean days of waiting by month"][3:5]] == [
        [day(4, 1), 2],
        [day(5, 1), 3],
    ]
    assert [row[0] for row in found["Runs"][3:]] == [datetime.date(year, 4, 1) for year in range(2001, 2007)]


def test_the_charts_of_the_workbook_follow_its_cells(content):
    with zipfile.ZipFile(io.BytesIO(content)) as book:
        curve, waiting, _, duration = (
            book.read(f"xl/charts/chart{number}.xml").decode() for number in range(1, 5)
        )
    assert re.findall("<c:f>'S-curve, Piles'!(.*?)<", curve)[3:6] == ["$C$3", "$C$4:$C$23", "$A$4:$A$23"]
    assert "'Mean days of waiting by month'!$B$4" in waiting
    assert sheets(content)["By start date"][2][5] == "P50 (days)"
    assert "'By start date'!$F$4" in duration


def test_a_schedule_has_the_fields_of_microsoft_project_and_a_row_for_each_pass(content):
    headings, *rows = sheets(content)["P50 schedule"]
    assert headings == [
        "ID",
        "Name",
        "Outline Level",
        "Task Mode",
        "Duration",
        "Start",
        "Finish",
        "Milestone",
        "Notes",
    ]
    assert "no single run" in rows[0][-1]
    by_name = {name: (level, *rest) for _, name, level, _, *rest, _ in rows}
    level = by_name["Sail"][0]
    assert by_name["On site"] == (level, "0 edays", day(4, 3), day(4, 3), "Yes")
    assert by_name["Piles × 20"] == (level, "45 edays", day(4, 3), day(5, 18), "No")
    assert by_name["Piles 14"] == (level + 1, "7 edays", day(4, 29), day(5, 6), "No")
    assert [row[0] for row in rows] == list(range(1, 24 + int(level)))


def test_the_s_curve_and_the_gantt_chart_are_drawn_against_dates(document):
    from matplotlib.dates import num2date

    x, y = figure_of(document.charts()["s_curve"]).axes[0].lines[1].get_data()
    assert [(num2date(x[index]).date(), y[index]) for index in (0, 14)] == [(day(4, 3), 0), (day(5, 6), 14)]
    assert row_labels(document, "schedule")[-3:] == ["Piles 17–18", "Piles 19–20", "Return"]


def test_alternatives_are_compared_by_their_finish_dates():
    study = metops.Operation(weather=SEA, tasks=TASKS, **PLAN)
    document = document_for(metops.run_study(study, vary={"starts": ["2027-03-01", "2027-04-01"]}))
    assert [row[3] for row in tables(document)["Finish dates"].rows()] == ["13 Apr 2027", "19 May 2027"]
    assert [row[1] for row in tables(document)["Comparison"].rows()] == ["43.0", "48.0"]


def test_without_dates_progress_is_against_elapsed_time_and_a_yearly_start_has_no_axis_of_months():
    document = document_for(metops.Operation(tasks=TASKS, starts="1 Apr").run(SEA))
    assert tables(document)["Milestones (days from the start)"].rows() == [["On site", "2.0", "2.0", "2.0"]]
    assert {"s_curve", "schedule"} <= set(document.charts())
    x, y = figure_of(document.charts()["duration_by_start_month"]).axes[0].lines[0].get_data()
    assert (list(np.round(x)), set(y)) == (list(range(2001, 2007)), {48})


@pytest.mark.parametrize(("duration", "words"), [("2398h", "99.9 days"), ("300h", "300 h")])
def test_only_long_times_are_in_days(duration, words):
    document = document_for(metops.Operation(tasks=[{"duration": duration}], starts="400d").run(SEA))
    assert f"The work takes {words}" in document.answer
    assert str(document.key_figures[0]) == words
    assert "s_curve" not in document.charts()


def test_a_long_plan_is_cut_on_the_page_and_whole_in_the_workbook():
    tasks = [
        entry
        for n in range(1, 101)
        for entry in ({"name": f"Step {n}", "duration": "6h"}, {"milestone": f"M{n}"})
    ]
    document = document_for(metops.Operation(tasks=tasks, starts="2027-01-01", confidence=False).run(SEA))
    assert max(len(table.frame) for table in tables(document).values()) <= 17
    labels = row_labels(document, "schedule")
    assert (len(labels), labels[0], labels[-1]) == (23, "Step 1 to Step 5", "Step 100 to M100")
    found = sheets(workbook(document, []))
    assert (len(found["Milestones"]), len(found["P90 schedule"])) == (3 + 100, 1 + 200)
    assert found["S-curve, All tasks"][-1][:2] == [100, day(1, 26)]


def test_work_that_the_end_of_the_project_cuts_short_runs_until_then():
    guard = {"name": "Guard", "tasks": [{"name": "Watch", "mode": "wait", "duration": "1y"}]}
    cable = {"name": "Cable ship", "after": "10 of Piles", "tasks": [{"name": "Lay", "duration": "1d"}]}
    sequences = [{"name": "Vessel", "tasks": TASKS}, guard, cable]
    document = document_for(
        metops.Parallel(sequences=sequences, ends_with="Vessel", starts="2027-04-01").run(SEA)
    )
    found = sheets(workbook(document, []))
    spans = {row[1]: tuple(row[5:7]) for row in found["P90 schedule"]}
    assert spans["Watch (until the end)"] == (day(4, 1), day(5, 19))
    assert spans["Lay"] == (day(4, 23), day(4, 24))
    assert [row[1] for row in tables(document)["The critical path"].rows()] == ["Sail", "Drive", "Return"]
    assert "A mean run waits 5.0 days on weather" in document.answer


def test_a_list_of_runs_that_is_cut_says_so(monkeypatch):
    monkeypatch.setattr(runs, "_MOST_CELLS", 1000)
    monkeypatch.setattr(runs, "_SAMPLED_CELLS", 400)
    table = runs.runs_table(metops.Operation(tasks=[{"duration": "1h"}]).run(SEA))
    assert table.note.startswith(f"These are {len(table.frame)} of the 2,191 runs")
    assert table.frame.index.year.nunique() == 6


def test_a_plan_that_never_finishes_still_has_a_report(tmp_path):
    tasks = [*TASKS, {"duration": "1h", "limits": "hs <= 0.5"}, {"milestone": "Never"}]
    text = metops.write_report(
        metops.Operation(tasks=tasks, day_rate=1, **PLAN).run(SEA), tmp_path
    ).read_text("utf-8")
    assert "none of the 6 starts finishes" in text
    assert not re.search(r"\b(nan|NaT)\b", re.sub('base64,[^"]*', "", text))


def test_the_work_is_listed_in_plain_words():
    lay = {
        "duration": {"law": "pert", "min": "6h", "mode": "9h", "max": "18h"},
        **{"mode": "interruptible", "limits": "hs <= 2", "stop_delay": "2h", "contingency": "25%"},
    }
    breaks = [{"name": "Crew change", "every": "14d", "duration": "12h"}]
    tasks = [{"repeat": 9, "learning": 0.9, "tasks": [lay]}]
    document = document_for(
        metops.Operation(tasks=tasks, breaks=breaks, breakdown="3%", starts="27 Apr").run(SEA)
    )
    rules = "takes 6h to 18h, most likely 9h (PERT); learning rate 90%; "
    rules += "its window is 25% longer, for contingency; stopping takes 2h"
    assert tables(document)["Tasks"].rows()[0][1:] == ["10", "9", "hs <= 2 m", f"interruptible; {rules}"]
    facts = {
        label: text
        for block in document.blocks()
        if isinstance(block, Facts)
        for label, text in block.items.items()
    }
    assert facts["Interruptions"] == "Crew change: 12h, due every 14d\nBreakdown: 3% of the working time"
    assert "in perfect weather, with no breaks or breakdown" in document.answer
    assert "Stops" in tables(document)["Hours by task"].frame

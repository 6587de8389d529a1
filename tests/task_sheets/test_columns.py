"""Headings, units and cells."""

from datetime import datetime, time

import pytest

import metops
from tests.task_sheets.making import assert_reads_as, assert_refused, task, text_file, workbook


@pytest.mark.parametrize(
    ("heading", "cell", "limit"),
    [
        ("Max Hs (m)", "1,5", "hs <= 1.5"),
        ("Hs limit", "2", "hs <= 2"),
        ("Hs max [ft]", "6", "hs <= 6 ft"),
        ("Limiting significant wave height, m", "2", "hs <= 2"),
        ("Signifikante Wellenhöhe (m)", "2", "hs <= 2"),
        ("Hs < (m)", "2", "hs < 2"),
        ("Max Hs (m)", "< 2", "hs < 2"),
        ("Max Hs (m)", "≤ 6 ft", "hs <= 6 ft"),
        ("Hmax (m)", "4", "hmax <= 4 m"),
        ("Wind [kn]", "25", "wind <= 25 kn"),
        ("wind_kts", "25", "wind <= 25 kn"),
        ("Wind [kn]", "12 m/s", "wind <= 12 m/s"),
        ("Wind", "25 knots", "wind <= 25 kn"),
        ("Max wind speed (m/s)", "12", "wind <= 12 m/s"),
        ("Wind, 10 min mean (m/s @ 10 m)", "12", "wind <= 12 m/s"),
        ("Wind at 100 m (m/s)", "12", "wind_100m <= 12 m/s"),
        ("Gusts (kn)", "35", "gust <= 35 kn"),
        ("Current (kn)", "1,5", "current <= 1.5 kn"),
        ("Min visibility (m)", "1 000", "visibility >= 1000 m"),
        ("Visibility (NM)", "2", "visibility >= 2 nmi"),
        ("Tp max (s)", "9", "tp <= 9"),
        ("Min Tp (s)", "5", "tp >= 5"),
        ("Tp (s)", "6-12", "tp in 6..12"),
        ("Wave direction (deg)", "330..30", "wave_dir in 330..30"),
        ("Max barge roll (deg)", "2", "barge_roll <= 2 deg"),
        ("Daylight only (Y/N)", "Y", "daylight"),
        ("Limits", "Hs ≤ 2,5 m", "hs <= 2.5 m"),
        ("Limits", "hs <= table(tp 4:1.5, 8:2.5)", "hs <= table(tp 4:1.5 8:2.5)"),
    ],
)
def test_a_limit(heading, cell, limit):
    path = text_file(f"Activity;Duration (h);{heading} / Lift;8;{cell} / Sail;2; / Moor;1;- / Rest;3;n/a")
    assert_reads_as(
        path, task("Lift", "8h", limit), task("Sail", "2h"), task("Moor", "1h"), task("Rest", "3h")
    )


@pytest.mark.parametrize(
    ("headings", "cells", "keys"),
    [
        ("Duration [days]", "1,5", {"duration": "36h"}),
        ("Duration (min)", "90", {"duration": "1.5h"}),
        ("Hours", "8", {"duration": "8h"}),
        ("Net duration in hours", "8", {"duration": "8h"}),
        ("duration_h", "8", {"duration": "8h"}),
        ("Dauer (Std.)", "8", {"duration": "8h"}),
        ("Duration", "2,5 days", {"duration": "60h"}),
        ("Duration (h)", "30 minutes", {"duration": "30min"}),
        ("Duration (h)", "1d 6h", {"duration": "30h"}),
        ("Duration (hh:mm)", "26:30", {"duration": "26.5h"}),
        ("Min (h);Most likely (h);Max (h)", "6;8;14",
         {"duration": {"law": "triangular", "min": "6h", "mode": "8h", "max": "14h"}}),
        ("Min duration (d);Max duration (d)", "1;2", {"duration": {"law": "uniform", "min": "1d", "max": "2d"}}),
        ("Min (h);Duration (h);Max (h)", ";8;", {"duration": "8h"}),
        ("Optimistic (h);Duration (h);Pessimistic (h);Distribution", "6;8;14;PERT",
         {"duration": {"law": "pert", "min": "6h", "mode": "8h", "max": "14h"}}),
        ("Hours;Interruptible?;Restart delay (min)", "8;yes;30", {"mode": "interruptible", "restart_delay": "30min"}),
        ("Hours;Interruptible;Daylight", "8;No;FALSE", {}),
        ("Hours;Type", "8;Interruptible", {"mode": "interruptible"}),
        ("Hours;Hs (m);Start Hs (m)", "8;2;1,5", {"limits": "hs <= 2", "start_limits": "hs <= 1.5"}),
        ("Hours;Limits", "8;hs <= 2, wind < 25 kn and daylight", {"limits": ["hs <= 2", "wind < 25 kn", "daylight"]}),
        ("Hours;Contingency (%);Learning", "8;25;90%", {"contingency": "25%", "learning": 0.9}),
        ("Hours;Vw (m/s);Learning rate;Dayrate", "8;12;0,9;5",
         {"limits": "wind <= 12 m/s", "learning": 0.9, "day_rate": 5}),
        ("Hours;Contingency (h)", "8;0,5", {"contingency": "30min"}),
        ("Hours;Day rate (EUR/day)", "8,5;€ 250.000", {"duration": "8.5h", "day_rate": 250_000}),
        ("Hours;Needs;After;Adds", "8;crane;007;{deck: 2}", {"needs": "crane", "after": "007", "adds": {"deck": 2}}),
        ("Hours;ID;Comments;Total (h);Note: max load (t)", "8;A1;Hs < 2 m, if possible;8;900", {}),
    ],
)  # fmt: skip
def test_the_keys_of_a_task(headings, cells, keys):
    assert_reads_as(text_file(f"Task;{headings} / Lift;{cells}"), task("Lift", "8h") | keys)


@pytest.mark.parametrize(
    "heading",
    [
        "Swell", "Seastate", "No. of piles", "No. off", "Pcs", "Piling ban", "Splittable", "24/7",
        "Max load (t)", "Ice (cm)", "Wave period", "Weather", "Hs significance",
        "Night work", "Linked to previous",
        "Duration with weather (h)", "Predecessors", "Unit", "Include?", "Cost", "Contigency",
        "Interuptible", "WoW allowance",
    ],
)  # fmt: skip
def test_a_column_that_could_change_the_answer_is_never_left_out(heading):
    path = text_file(f"Title / Task;Hours;{heading} / Lift;8;2")
    with pytest.raises(metops.InputError, match=r"row [23], column C") as error:
        metops.Operation(tasks=path).run("site.csv")
    assert "tasks.csv" in str(error.value)


@pytest.mark.parametrize(
    ("text", "place", "problem"),
    [
        ("Task;Hours;Crane / Lift;8;25 kn", "row 1, column C", "not understood"),
        ("Task;Hours;Max Hs (m) / ;;ft / Lift;8;6", "row 1, column C", "not understood"),
        ("Task;Hours;Number / Lift;8;60 / Drive;5;60", "row 1, column C", "does not number"),
        ("Sequence;Task;Hours / Barge;Tow;8 / Crane;Lift;5", "row 1, column A", "does not number"),
        ("Task;Hours;Rigging / Lift;8;2 h", "row 1, column C", "not understood"),
        ("Task;Duration / Lift;8", "row 2, column B", "no unit"),
        ("Task;Duration (working days) / Lift;8", "row 1, column B", "not understood"),
        ("Task;Hours;Wind / Lift;8;25", "row 2, column C", "no unit"),
        ("Task;Hours;Max current / Lift;8;1", "row 2, column C", "no unit"),
        ("Task;Hours;Limits / Lift;8;wind <= 25", "row 2, column C", "no unit"),
        ("Task;Hours;Wind (Bft) / Lift;8;6", "row 2, column C", "cannot be converted"),
        ("Task;Hours;Tp (s) / Lift;8;9", "row 2, column C", "most or the least"),
        ("Task;Hours;Hs (m) / Lift;8;0", "row 2, column C", "allows no work"),
        ("Task;Hours;Hs (m) / Lift;8;1.5-2", "row 2, column C", "1.5-2"),
        ("Task;Hours;Hs (m) / Lift;8;>2", "row 2, column C", ">2"),
        ("Task;Hours;Hs (m) / Lift;8;TBC", "row 2, column C", "not a limit"),
        ("Task;Hours;Hs (m) / Lift;8;?", "row 2, column C", "not a limit"),
        ("Task;Hours;Hs (m) / Lift;;2", "row 2, column B", "no duration"),
        ("Task;Hours;Hs (m) / Lift;0;2", "row 2, column B", "zero"),
        ("Task;Hours / Lift;-8", "row 2, column B", "not a duration"),
        ("Task;Hours / Lift;1,500", "row 2, column B", "thousands"),
        ("Task;Hours / Lift;1.500 / Sail;2,5", "row 2, column B", "thousands"),
        ('Task,Hours,Hs (m) / Lift,2.5,"1,500"', "row 2, column C", "thousands"),
        ("Task,Hours,Hs (m) / Lift,8,1,5", "row 2, column D", "no heading"),
        ("Task,Hours,Hs (m),Notes / Lift,8,1,5,slowly", "row 2, column E", "no heading"),
        ("Task,Hours,Hs (m),Notes / Sail,2,3, / Lift,8,1,5,", "row 3, column E", "no heading"),
        ("Task;Hours; / Lift;8;2", "row 2, column C", "no heading"),
        ("Task;Duration (min) / Lift;2:30", "row 2, column B", "clock"),
        ("Task;Hours;Contingency (%) / Lift;8;0,25", "row 2, column C", "share or a percentage"),
        ("Task;Hours;Daylight / Lift;8;preferably", "row 2, column C", "preferably"),
        ("Task;Hours;Days / Lift;24;1", "row 1, column C", "same thing"),
        ("Task;Hours;Wind (kn);Max wind (m/s) / Lift;8;20;12", "row 1, column D", "same thing"),
        ("Task;Min (h);Max (h) / Lift;14;6", "row 2, column B", "above"),
        ("Task;Min (h);Hours;Max (h) / Lift;6;20;14", "row 2, column C", "outside"),
        ("Task;Hours;Max (h) / Lift;8;14", "row 2, column B", "a minimum and a maximum"),
        ("Task;Hours;Learning / Lift;8;9", "row 2, column C", "9"),
        ("Task;Hours;Restart delay (h) / Lift;8;2", "row 2, column C", "no effect"),
        ("Task;Hours", "row 2", "no tasks"),
        ("time,hs / 2020-01-01,2", "", "no list of tasks"),
        ("", "", ""),
    ],
)
def test_what_could_be_misread_is_refused_at_its_cell(text, place, problem):
    assert_refused(text_file(text), place, problem)


def test_other_columns_are_named():
    path = text_file("Task;Hours;Crew;Start;Water depth (m) / Lift;8;12;2027-04-01;35")
    assert_reads_as(path, task("Lift", "8h"), warning="'Crew', 'Start' and 'Water depth (m)'")
    path = text_file("Task;Hours;Max wave height (m) / Lift;8;2")
    assert_reads_as(path, task("Lift", "8h", "hs <= 2"), warning="significant")


@pytest.mark.parametrize(
    "text",
    [
        "Phase 1, rev. B;; /  / Task;Description;Duration (h);Max Hs (m);Wind [kn] /  / 1;Løft;2,5;1,500;20 / ;;;;",
        "Activity\tDuration (hours)\tHs (m)\tWind / \t[h]\t[m]\t[kn] / Løft\t2.5\t1.5\t20",
        'sep=, / Activity,"Duration\n(h)",Limits, / ,,Hs (m),Wind (kn) / Løft,"2,5","1,5",20',
        ";;Weather limits; / Activity;Duration (h);Hs (m);Wind (kn) / Løft;2,5;1,5;20",
        "| Activity | Hours | Hs (m) | Wind (kn) | / |---|---|---|---| / | Løft | 2.5 | 1.5 | 20 |",
        'Activity, Hours, Hs (m), Wind (kn) / "Løft", "2.5", "1.5", "20"',
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_layouts(text, encoding):
    assert_reads_as(text_file(text, encoding=encoding), task("Løft", "2.5h", "hs <= 1.5", "wind <= 20 kn"))


def test_headings_in_two_rows():
    duration = {"law": "triangular", "min": "6h", "mode": "8h", "max": "14h"}
    lift = task("Lift", duration, "hs <= 2", start_limits="hs <= 1.5")
    upper, lower, row = (
        ";Duration (h);;;Limits;Start limits",
        ";Min;Likely;Max;Hs (m);Hs (m)",
        "Lift;6;8;14;2;1,5",
    )
    assert_reads_as(text_file(f"Activity{upper} / {lower} / {row}"), lift)
    assert_reads_as(text_file(f"{upper} / Activity{lower} / {row}"), lift)


def test_a_band_reaches_as_far_as_it_is_merged_and_a_title_is_no_band():
    rows = [[], ["Activity", "Hours", "Hs (m)", "Wind (kn)", "Current (kn)"], ["Lift", 8, 2, 20, 1]]
    path = workbook(rows, lambda sheet: sheet.merge_range("C1:D1", "Start limits"))
    assert_reads_as(path, task("Lift", "8h", "current <= 1 kn", start_limits=["hs <= 2", "wind <= 20 kn"]))
    assert_reads_as(
        text_file("Plan;;Start:;1 May / Task;Hours;Hs; / Lift;8;2;"), task("Lift", "8h", "hs <= 2")
    )


def test_cells_of_a_workbook():
    rows = [
        ["Activity", "Duration (h)", "Hs (m)", "Contingency", "Daylight"],
        ["Clock", (time(2, 30), {"num_format": "h:mm"}), 1.125, (0.25, {"num_format": "0%"}), True],
        ["Long", (1.25, {"num_format": "[h]:mm"}), None, None, False],
        ["Days", (2, {"num_format": '0.0 "days"'})],
        ["Formula", ("=120/10", {}, 12)],
    ]
    clock = task("Clock", "2.5h", "hs <= 1.125", "daylight", contingency="25%")
    assert_reads_as(workbook(rows), clock, task("Long", "30h"), task("Days", "48h"), task("Formula", "12h"))


@pytest.mark.parametrize(
    ("row", "change", "place", "problem"),
    [
        (["Lift", 8, 2], lambda sheet: sheet.set_row(2, options={"hidden": True}), "row 3", "hidden"),
        (
            ["Lift", 8, 2],
            lambda sheet: sheet.set_column(2, 2, options={"hidden": True}),
            "column C",
            "hidden",
        ),
        (["Lift", None, 2], lambda sheet: sheet.merge_range("B2:B3", 5), "row 3, column B", "merged"),
        ([("Lift", {"font_strikeout": True}), 8, 2], None, "row 3, column A", "struck"),
        (["Lift", 8, (2, {"font_strikeout": True})], None, "row 3, column C", "struck"),
        (["Lift", 8, ("=Limits!B2", {}, "#REF!")], None, "row 3, column C", "#REF!"),
        (["Lift", 8, ("=1+1", {}, "")], None, "row 3, column C", "no value"),
        (["Lift", ("=4+4", {}, 0)], None, "row 3, column B", "formula"),
        (
            ["Lift", 8, (datetime(2027, 5, 1), {"num_format": "d-mmm"})],
            None,
            "row 3, column C",
            "not a limit",
        ),
        (["All of it", ("=SUM(B1:B2)", {}, 5)], None, "row 3, column B", "sum of other rows"),
    ],
)
def test_what_a_workbook_shows_beside_its_values(row, change, place, problem):
    rows = [["Activity", "Duration (h)", "Hs (m)"], ["Sail", 5, 3], row]
    assert_refused(workbook(rows, change or id), place, problem)

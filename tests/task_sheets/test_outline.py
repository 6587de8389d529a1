"""Groups, repeats, links, milestones and totals."""

from pathlib import Path

import pytest

from metops.task_sheets.read import read_task_sheet
from tests.task_sheets.making import assert_reads_as, assert_refused, block, task, text_file, workbook

MOB, LIFT, DRIVE, HOME = task("Mob", "24h"), task("Lift", "2h"), task("Drive", "5h"), task("Home", "11h")
PILES = block("Piles", 60, LIFT, DRIVE)
PHASES = [block("Out", 1, MOB), PILES, block("Back", 1, HOME)]
TRIPS = block("Trip", 10, MOB, block("Pile", 6, LIFT, DRIVE), HOME)
GROUPED, HEADED = "Phase;Repeat;Task;Hours / ", "Task;Hours;Repeat / "


@pytest.mark.parametrize(
    ("text", "entries"),
    [
        (GROUPED + ";;Mob;24 / Piles;60;Lift;2 / PILES.;60;Drive;5 / ;;Home;11", [MOB, PILES, HOME]),
        (GROUPED + ";1;Mob;24 / Piles;x60;Lift;2 /  / Piles;;Drive;5 / -;1;Home;11", [MOB, PILES, HOME]),
        (GROUPED + "Out;;Mob;24 / Piles;60;Lift;2 / ;;Drive;5 / Back;;Home;11", PHASES),
        (GROUPED + "Out;;; / ;;Mob;24 / Piles;60;; / Piles;;Lift;2 / Piles;;Drive;5 / Back;;Home;11", PHASES),
        (HEADED + "Out:;; / Mob;24; /  / Piles;;60 / Lift;2; / Drive;5; /  / BACK:;; / Home;11;",
         [block("Out:", 1, MOB), PILES, block("BACK:", 1, HOME)]),
        (HEADED + "Mob;24; / Piles;;60 /   Lift;2; /  /   Drive;5; / Home;11;", [MOB, PILES, HOME]),
        (HEADED + "Mob;24; / Piles;420;60 /   Lift;2; /   Drive;5; / Home;11; / Total;455; / Total (days);18,96;",
         [MOB, PILES, HOME]),
        (HEADED + "Piles;;60 / Lift;2; / Drive;5; / Total per pile;7; / Home;11;", [PILES, HOME]),
        (HEADED + "Mob;24; / Lift;2;4 / Home;11;", [MOB, block("", 4, LIFT), HOME]),
        ("WBS;" + HEADED + "1;Trip;;10 / 1.1;Mob;24 / 1.2;Pile;7;6 / 1.2.1;Lift;2 / 1.2.2;Drive;5 / 1.3;Home;11",
         [TRIPS]),
        ("No.;" + HEADED + "1.1;Mob;24 / 2.0;Piles;;60 / 2.1;Lift;2 / 2.2;Drive;5 / 3.1;Home;11", [MOB, PILES, HOME]),
        ("Level;" + HEADED + "1;Trip;;10 / 2;Mob;24 / 2;Pile;;6 / 3;Lift;2 / 3;Drive;5 / 2;Home;11", [TRIPS]),
        ("Group;Repeat;Subgroup;Repeat;Task;Hours / Trip;10;;;Mob;24 / Trip;10;Pile;6;Lift;2 / "
         "Trip;10;Pile;6;Drive;5 / Trip;10;;;Home;11",
         [TRIPS]),
        (GROUPED + "All;;Mob;24 / All;4;Lift;2 / All;;Home;11", [block("All", 1, MOB, block("", 4, LIFT), HOME)]),
        ("Phase;Repeat;Learning;Task;Hours / Piles;60;0.9;Lift;2 / ;;;Drive;5 / Back;;;Home;11",
         [PILES | {"learning": 0.9}, PHASES[2]]),
        ("Task;Hours;Linked / Mob;24;no / Lift;2;yes / Drive;5;x / Home;11;", [MOB, {"linked": [LIFT, DRIVE]}, HOME]),
        ("Task;Hours;Link / Mob;24;A / Lift;2;A / Drive;5;B / Home;11;B",
         [{"name": "A", "linked": [MOB, LIFT]}, {"name": "B", "linked": [DRIVE, HOME]}]),
        ("Task;Hours;Repeat;Linked / Piles;;60;yes /   Lift;2 /   Drive;5",
         [block("Piles", 60, {"linked": [LIFT, DRIVE]})]),
        ("Task;Hours;Repeat;Linked / Lift;2;60;yes / Drive;5;60;yes", [block("", 60, {"linked": [LIFT, DRIVE]})]),
        ("Task;Hours / Mob;24 / On site;0 / Lift;2 / Milestone: Done;",
         [MOB, {"milestone": "On site"}, LIFT, {"milestone": "Done"}]),
        ("Task;Hours;Milestone / Mob;24;no / On site;;yes / ;;Ready",
         [MOB, {"milestone": "On site"}, {"milestone": "Ready"}]),
        ("ID;Task;Hours / 1;Mob;24 / 2;Lift;2 / TOTAL;;26 /  / Note: net times;;", [MOB, LIFT]),
        ("Task;Hours / Mob;24 / Lift;2 / Port total;26 / Drive;5 / Subtotal;5 / Home;11 / Total duration (h);42",
         [MOB, LIFT, DRIVE, HOME]),
        ("Task;Hours;Hs (m) / Total station survey;4;2", [task("Total station survey", "4h", "hs <= 2")]),
        ("Task;Hours;Type / Total;4;task", [task("Total", "4h")]),
        ("Task;Hours / End of line test;4 / Checked out;0 / #2;3",
         [task("End of line test", "4h"), {"milestone": "Checked out"}, task("#2", "3h")]),
    ],
)  # fmt: skip
def test_a_tree(text, entries):
    assert_reads_as(text_file(text), *entries)


@pytest.mark.parametrize(
    ("text", "entries", "warning"),
    [
        (HEADED + "Mob;24; / Piles;;60 / Lift;2; / Drive;5;", [MOB, PILES], "hold rows 4 to 5"),
        (GROUPED + "Out;;Mob;24 / Piles;60;Lift;2 / ;;Drive;5", PHASES[:2], "hold rows 3 to 4"),
        (HEADED + "Lift;2;60 / Drive;5;60", [PILES | {"name": ""}], "one cycle"),
        ("Phase;" + HEADED + "Piles;Lift;2;60 / Piles;Drive;5;", [PILES], "all of 'Piles'"),
        ("Task;Hours;Total (h) / Lift;2;120", [LIFT], "read as 1 × 2 h"),
        ("Task;Hours / Out; / Mob;24", PHASES[:1], "'Out' has no duration"),
        ("Task;Hours / Mob;24 /  / Home;", [MOB], "'Home' has no duration"),
        ("Task;Hours / Mob;24 / Lift;2 / Total;144", [MOB, LIFT], "144 h, but the tasks add up to 26 h"),
    ],
)
def test_a_likely_reading_brings_a_warning(text, entries, warning):
    assert_reads_as(text_file(text), *entries, warning=warning)


@pytest.mark.parametrize(
    ("text", "place", "problem"),
    [
        ("Task;Hours / Mob;24 / Lift; / Home;11", "row 3, column B", "no duration"),
        ("Task;Hours;Hs (m) / Mob;24;2 / HOME RUN;;2 / Lift;2;1", "row 3, column B", "no duration"),
        ("Task;Hours / Mob;24 / Lift;2 / DEMOB;", "row 4, column B", "no duration"),
        ("Task;Hours;Hs / Lift;2;2 / Drive;5;3 / Piling total;7;2", "row 4, column B", "sum of other rows"),
        ("Task;Hours / Mob;24 / Lift;2 / ;26", "row 4, column A", "no name"),
        ("Task;Hours / Mob;24 / Lift;2 / Drive;5 / Campaign;31", "row 5, column B", "sum of other rows"),
        (
            "Task;Hours / Mob;24 / PILES;7 / Lift;2 / Drive;5 / Home;11",
            "row 3, column B",
            "sum of other rows",
        ),
        ("Task;Hours / Mob;24 / Total station survey;4", "row 3", "add up to 24 h"),
        ("Task;Hours / Mob;24 / Total;24 /  / Spare piles;3", "row 5", "below the total"),
        ("Task;Hours / Mob;24 /  / Day rate;250000", "row 4", "not look like a task"),
        ("Task;Hours / Mob;24 /  / Task;Hours / Mob;30", "row 4, column B", "second table"),
        ("Task;Hours / Option A:; / Mob;24 / Option B:; / Mob;30", "row 2", "alternatives"),
        ("Task;Hours / Piles (x60):; / Lift;2", "row 2", "how often"),
        (HEADED + "Piles;;60 / Lift;2; /  / Home;11;", "row 5", "not clear"),
        (HEADED + "Piles;;60 /   Lift;2;60 /   Drive;5;60", "row 2, column C", "both the group"),
        (HEADED + "Trip;;10 / Pile;;6 / Lift;2;", "row 2", "has no tasks"),
        (HEADED + "Mob;24; /   Lift;2;", "row 2, column B", "not their 2 h"),
        (HEADED + "Lift;2;2,5", "row 2, column C", "2,5"),
        (HEADED + "Lift;2;0", "row 2, column C", "0"),
        (HEADED + "Lift;2;999999", "row 2, column C", "999999"),
        (GROUPED + ";;Mob;24 / Piles;60;Lift;2 / ;;Drive;5 / ;;Home;11", "row 4", "not clear"),
        (GROUPED + "Trip;10;Mob;24 / Trip;6;Lift;2 / Trip;;Home;11", "row 2, column B", "differ"),
        (GROUPED + "Piles;60;Lift;2 / Piles;60;Done;0 / Piles;60;Drive;", "row 4", "has no"),
        ("Task;Hours;Repeat;Linked / Lift;2;60;yes / Drive;5;;yes", "row 2, column C", "not clear"),
        ("No.;" + HEADED + "1;Piles;;60 / 1.1;Lift;2 / ;Drive;5", "row 4", "not clear"),
        ("Task;Hours;Linked / Lift;2; / Drive;5;yes", "row 3, column C", "linked to no other"),
        ("Task;Hours;Linked;Interruptible / Lift;2;A; / Drive;5;A;yes", "row 3, column D", "no waiting"),
        ("Task;Hours;Milestone / Lift;2;yes / Drive;5;", "row 2, column B", "cannot have"),
        ("Level;Task;Hours / 1;Lift;2 / ;Drive;5", "row 3, column A", "empty"),
    ],
)
def test_an_unclear_outline_is_refused(text, place, problem):
    assert_refused(text_file(text), place, problem)


def test_a_total_that_was_copied_from_a_task_is_not_counted():
    rows = [["Type", "Task", "Hours"], ["task", "Mob", 24], ["task", "Total", ("=SUM(C1:C2)", {}, 24)]]
    assert_refused(workbook(rows), "row 3, column C", "sum of other rows")


def test_merged_cells():
    def merge(sheet):
        for area, value in {"A3:A4": "Piles", "B3:B4": 60, "E3:E4": 1.5}.items():
            sheet.merge_range(area, value)

    rows = [["Phase", "Repeat", "Task", "Hours", "Hs (m)"]]
    rows += [
        [None, None, name, hours] for name, hours in (("Mob", 24), ("Lift", 2), ("Drive", 5), ("Home", 11))
    ]
    piles = block("Piles", 60, task("Lift", "2h", "hs <= 1.5"), task("Drive", "5h", "hs <= 1.5"))
    assert_reads_as(workbook(rows, merge), MOB, piles, HOME)


def test_headings_that_are_bold_or_merged_and_tasks_that_are_indented():
    rows = [
        ["ID", "Task", "Hours", "Repeat"],
        [],
        [1, "Mob", 24],
        [None, "Piles", ("=SUM(C5:C6)", {}, 7), 60],
        [None, ("Lift", {"indent": 1}), 2],
        [None, ("Drive", {"indent": 1}), 5],
        [None, ("Back", {"bold": True})],
        [4, "Home", 11],
    ]
    path = workbook(rows, lambda sheet: sheet.merge_range("A2:D2", "Out"))
    assert_reads_as(path, *PHASES)


@pytest.mark.parametrize(
    "heading", ["Qty", "Quantity", "No. of times", "Repetitions", "Cycles", "Count", "Anzahl"]
)
def test_other_words_for_a_repeat(heading):
    assert_reads_as(text_file(f"Task;Hours;{heading} / Mob;24;1 / Lift;2;4"), MOB, block("", 4, LIFT))


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (HEADED[:-3] + ";Total (h) / Mob;24;1;24 / Lift;2;4;8 / Total;;;99", "add up to 32 h"),
        (HEADED[:-3] + ";Total (h) / Trip;;15; /   Mob;24;;24 /   Lift;2;4;8 / Total;;;480", None),
        ("Task;Hours / Mob;24 / Lift (x60);2", "is done once"),
        (GROUPED + "Trip;15;Mob;24 / Trip;60;Lift;2 / Trip;15;Home;11", "nest two groups"),
    ],
)
def test_a_count_that_may_be_misread_is_warned_of(text, warning):
    warnings = read_task_sheet(Path(text_file(text))).warnings
    assert [warning in each for each in warnings] == ([True] if warning else [])

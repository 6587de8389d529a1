"""Matrices of allowable Hs: the limit against SciPy's interpolation, and the forms that reports print."""

import hashlib

import numpy as np
import pytest
import xlsxwriter
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy.interpolate import RegularGridInterpolator

from metops import InputError, find_windows, map_windows, rank_inputs, run_operation, run_study
from metops.weather.limit_syntax import parse_limit
from tests.grids import grid, seas
from tests.making import record, write_csv
from tests.weather.limit_checks import allowed_to_begin, operate, random_seas

SEAS = random_seas()
RECORD = record(**SEAS)
PLAIN = "180 = head sea\nTp (s),0,90,180\n6,2.5,1.5,3\n8,2,1,2.5\n12,1.5,0,2\n"
HEIGHTS = [[2.5, 1.5, 3], [2, 1, 2.5], [1.5, 0, 2]]
REFERENCE = RegularGridInterpolator(([6, 8, 12], [0, 90, 180]), HEIGHTS, bounds_error=False, fill_value=0)


@pytest.fixture
def table(tmp_path):
    def write(text, options=""):
        path = tmp_path / f"limits{len(list(tmp_path.iterdir()))}.csv"
        path.write_text(text, "utf-8")
        return f"hs <= table({path} {options})"

    return write


def levels(limit, tp, heading=180):
    tp, heading = np.broadcast_arrays(np.array(tp, float), np.array(heading, float))
    return parse_limit(limit).levels({"tp": tp, "relative heading": heading})


def expected_levels(bow):
    """Waves from the bow's own bearing are a head sea."""
    off_the_bow = np.abs((SEAS["wave_dir"] - bow + 180) % 360 - 180)
    return REFERENCE((SEAS["tp"], 180 - off_the_bow))


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        "Table 7.2: allowable Hs [m], rev. 3\n\n;;Peak period [s];;\n;;6;8;12\nHeading;0°;2,5;2,0;1,5\n"
        ";90°;1,5;1,0;–\n;180°;3,0;2,5;2,0\n\nNote 1: 180 deg is a head sea.\n",
        "Following sea: 180, head sea: 0\n"
        "Tp\\heading\t180\t90\t0\n12 s\t1.5\t-\t2\n8 s\t2\t1\t2.5\n6 s\t2.5\t1.5\t>3\n",
        "Tp,Following,Beam sea,Head seas\ns,m,m,m\n6,2.5,1.5,3\n8,2,1,2.5\n12,1.5,x,2\nMin,1.5,0,2\n",
        "Hs (cm)\nTp,Head (0°),90/270,180,Remarks\n6,300,150,250,see 4.1\n8,250,100,200,\n12,200,0,150,\n",
        "Tp,0,90,180,270,360\n6,2.5,1.5,3,1.5,2.5\n8,2,1,2.5,1,2\n12,1.5,0,2,0,1.5\n",
        "Tp,Head,Beam,Following\n,0,90,180\n6,3,1.5,2.5\n8,2.5,1,2\n12,2,0,1.5\n",
        "Tp,-90,0,90,180\n6,1.5,2.5,1.5,3\n8,1,2,1,2.5\n12,0,1.5,0,2\n",
        "Tp,180,270,360\n6,3,1.5,2.5\n8,2.5,1,2\n12,2,0,1.5\n",
        "| Tp | 0 | 90 | 180 |\n|---|---|---|---|\n| 6 | 2.5 | 1.5 | 3 |\n| 8 | 2 | 1 | 2.5 |\n| 12 | 1.5 | 0 | 2 |\n",
        "Allowable Hs\nTp (s)   0   90   180\n6   2,5  1,5  3\n8   2  1  2,5\n12  1,5  -  2\n",
        "Heading (deg),Tp (s),Hs (m)\n"
        + "".join(f"{90 * j},{tp},{HEIGHTS[i][j]}\n" for i, tp in enumerate((6, 8, 12)) for j in range(3)),
    ],
)
def test_the_forms_of_one_matrix(table, text):
    found = levels(table(text), SEAS["tp"], (180 - SEAS["wave_dir"]) % 360)
    assert found == pytest.approx(expected_levels(0), abs=1e-5)


@settings(max_examples=25, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.integers(0, 999), st.sampled_from([0, 180]), st.sampled_from([90, 270]), st.booleans())
def test_a_whole_circle_in_any_convention_and_order(table, seed, head, starboard, transposed):
    random = np.random.default_rng(seed)
    periods, off_bow = random.permutation([4, 7, 9, 15]), random.permutation(np.arange(0, 360, 45))
    heights = random.integers(1, 40, (4, 8)) / 10
    # `off_bow` is where the waves come from, clockwise: 90 is starboard.
    written = (head + off_bow * (1 if (starboard - head) % 360 == 90 else -1)) % 360
    rows = [["Tp", *written], *([tp, *row] for tp, row in zip(periods, heights, strict=True))]
    text = "\n".join(",".join(map(str, row)) for row in (zip(*rows, strict=True) if transposed else rows))
    limit = parse_limit(table(text, f"head_sea={head} starboard_sea={starboard} heading=70"))
    closed = np.append(np.argsort(off_bow), np.argmin(off_bow))
    axes = np.sort(periods), np.arange(0, 361, 45)
    reference = RegularGridInterpolator(axes, heights[np.argsort(periods)][:, closed], "linear", False, 0)
    assert limit.levels(SEAS) == pytest.approx(
        reference((SEAS["tp"], (SEAS["wave_dir"] - 70) % 360)), abs=1e-4
    )


def test_ranges_are_steps_and_an_edge_belongs_to_the_range_above(table):
    limit = table("Tp (s),Hs (m)\n<6,3\n6-8,2\n8 to 10,1\n")
    assert levels(limit, [1, 5.99, 6, 7.9, 8, 10, 10.1]).tolist() == [3, 3, 2, 2, 1, 1, 0]
    rounded = table("Tp,4–5,6–7,8+\nHs (ft),10,5,2\n")
    assert levels(rounded, [3.9, 5.4, 5.6, 7.6, 30]) == pytest.approx([0, 3.048, 1.524, 0.6096, 0.6096])
    sectors = table("Tp,345-15,15-165,165-195,195-345\n0-9,3,1,2,0.5\n", "head_sea=0 starboard_sea=90")
    assert levels(sectors, 5, [180, 190, 170, 90, 0, 359, 270]).tolist() == [3, 3, 3, 1, 2, 2, 0.5]


def test_columns_in_any_order(table):
    assert levels(table("Hs (m),Tp (s)\n-,4\n2,6\n1,8\n3,Total\n"), [5, 7]).tolist() == [1, 1.5]


@pytest.mark.parametrize("damage", ["", "?", "n/a", "#DIV/0!"])
def test_no_damaged_cell_goes_unnoticed(table, damage):
    rows = [line.split(",") for line in PLAIN.splitlines()[1:]]
    for row, column in list(np.ndindex(4, 4))[1:]:
        damaged = [list(cells) for cells in rows]
        damaged[row][column] = damage
        with pytest.raises(InputError, match=rf"line {row + 1}, column {'ABCD'[column]}|under no heading"):
            levels(table("\n".join(map(",".join, damaged))), 7)


def test_headings_that_it_lacks_are_not_workable(table):
    assert levels(table("Tp,150,180\n5,1,2\n9,1,2\n"), 6, [140, 165, 195, 220]).tolist() == [0, 1.5, 1.5, 0]
    ahead = table("Tp,330,0,30\n5,1,2,3\n9,1,2,3\n", "head_sea=0")
    assert levels(ahead, 6, [140, 150, 180, 195, 210, 220]).tolist() == [0, 3, 2, 1.5, 1, 0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            PLAIN.replace(",1,", ",,"),
            "line 4, column C: the limit for the period 8 s and the heading 90° is missing",
        ),
        (PLAIN.replace(",2.5\n", "\n"), "line 4, column D(.|\n)*Fill in"),
        (PLAIN.replace(",1,", ",#REF!,"), "'#REF!', not a wave height"),
        (PLAIN.replace("6,2.5", "6,2,5"), "under no heading(.|\n)*decimal commas"),
        (PLAIN.replace("\n12,", "\nl2,"), "'l2' is not a period"),
        (PLAIN.replace("\n6,", "\nsix,"), "'six' is not a period"),
        (PLAIN.replace(",180\n", ",18O\n"), "'18O' is not a period or a heading"),
        (PLAIN.replace(",0,90", ",O,90"), "'O' is not a period or a heading"),
        (PLAIN.replace("\n8,", "\n6,"), "period 6 comes twice"),
        (PLAIN + "\n" + PLAIN, "second table"),
        (PLAIN + "0 = head sea\n", "both 0° and 180°"),
        ("Tp,Hs\n4-6,2\n8-10,1\n", "leave a gap"),
        ("Tp,Hs\n4-7,2\n6-10,1\n", "overlap"),
        ("Tp,Hs\n08-Jun,2\n10-Aug,1\n", "into a date"),
        ("Tp,Hs\n6,200\n8,100\n", "Hs of 200 m"),
        ("Tp,0,180,360\n6,1,2,3\n", "limits differ"),
        (",15,30\n6,1,2\n8,1,2\n", "which side"),
        ("time,hs\n2020-01-01,1\n", "no table"),
    ],
)
def test_faults(table, text, message):
    with pytest.raises(InputError, match=message):
        levels(table(text), 7)


def test_what_a_file_leaves_unsaid_is_warned_of_and_what_it_says_is_used(table):
    def warnings(text, options=""):
        limit = table(text, f"heading=0 {options}")
        return " ".join(find_windows(RECORD, limit, "1h").warnings)

    bare = ",0,180\n3,1,2\n16,1,2\n"
    assert "which heading is a head sea" in warnings(bare)
    assert "which period" in warnings(bare)
    assert "does not say" not in warnings("Tp" + bare, "head_sea=0")
    outside = np.sum((SEAS["tp"] < 6) | (SEAS["tp"] > 12))
    assert f"In {outside} samples" in warnings(PLAIN)
    with pytest.raises(InputError, match="the file says 180"):
        warnings(PLAIN, "head_sea=0")
    with pytest.raises(InputError, match="needs 'tz'"):
        warnings("Tz" + bare)
    with pytest.raises(InputError, match="heading=270"):
        find_windows(RECORD, table(PLAIN), "1h")


def test_a_study_finds_its_workbook_and_fingerprints_it(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "limits (rev 2).xlsx") as book:
        for name, factor in (("Main lift", 1), ("Other", 2)):
            sheet = book.add_worksheet(name)
            sheet.merge_range("B2:E2", "Allowable Hs (m); head sea = 180°")
            sheet.write_row("B4", ["Tp (s)", 0, 90, 180])
            for row, (tp, heights) in enumerate(zip((6, 8, 12), HEIGHTS, strict=True)):
                sheet.write_row(4 + row, 1, [tp, *np.multiply(heights, factor)])
    write_csv(tmp_path / "site.csv", RECORD)
    limit = "hs <= table(limits (rev 2).xlsx sheet=Main lift)"
    study = "kind: operation\nweather: site.csv\ntasks:\n- duration: 1h\n  heading: 40\n"
    study += f"  limits: [{limit} or hs < 0]\n"
    (path := tmp_path / "study.yaml").write_text(study)
    result = run_study(path)
    assert (allowed_to_begin(result) == (SEAS["hs"] <= expected_levels(40))).all()
    digest = hashlib.sha256((tmp_path / "limits (rev 2).xlsx").read_bytes()).hexdigest()
    assert digest in [file["sha256"] for file in result.inputs]
    assert f"{limit} or hs < 0" in result.lost_by_cause["cause"].tolist()
    assert "sheet=Main lift scale=1.1)" in str(rank_inputs(path).to_dict())
    for wrong, message in ((" sheet=Main lift", "each hold a table"), (" (rev 2)", "line 6.*no file")):
        path.write_text(study.replace(wrong, ""))
        with pytest.raises(InputError, match=message):
            run_study(path)


def test_alpha_takes_the_factor_of_each_samples_allowable_hs(table):
    result = operate(RECORD, table(PLAIN), {"heading": 40}, forecast="alpha")
    design = expected_levels(40)
    expected = SEAS["hs"] <= design * np.interp(design, [1, 2, 4], [0.65, 0.76, 0.79])
    assert (allowed_to_begin(result) == expected).all()
    assert not any("does not lower" in text for text in result.warnings)


def test_a_map(table):
    hs, tp, direction = seas(200, 3, 4), 4 * seas(200, 3, 4, seed=1), 100 * seas(200, 3, 4, seed=2) % 180
    maps = map_windows(grid(hs=hs, pp1d=tp, mwd=direction), table(PLAIN, "heading=0"), "1h", waiting=False)
    found = maps.dataset["workable_fraction"].sortby("latitude", ascending=False).values
    assert found == pytest.approx(np.mean(hs <= REFERENCE((tp, 180 - direction)), axis=0))
    assert maps.inputs[-1]["path"].endswith("limits0.csv")


def test_a_voyages_course_is_the_heading(table):
    routes = {"east": {"waypoints": [[0, 0], [0, 0.1]]}}
    tasks = [{"route": "east", "speed": "10 kn", "limits": [table(PLAIN)]}]
    result = run_operation(RECORD, tasks, routes=routes, confidence=False)
    (leg,) = result.listed_tasks[0].legs
    holds = result.weather.calms(leg.limits).contains(result.weather.site.sample_times())
    assert (holds == (SEAS["hs"] <= expected_levels(90))).all()

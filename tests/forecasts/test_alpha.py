"""Alpha factors against the published tables, and weather-restricted work against a slow reference."""

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from metops import InputError, run_operation
from scripts.validation.vessels import alpha_factors
from scripts.validation.vessels import forecast_levels as lowered
from tests.checks import assert_pass
from tests.making import persistent_hs, record, write_csv
from tests.vessels.fixtures import PUBLISHED, written

ALPHA = PUBLISHED["alpha"]
CALM = record(hs=[0.1] * 4, wind=[1] * 4, current=[0] * 4, tp=[8] * 4)
OWN = "# source: Marine manual, revision C\nplanned (h),hs 1,hs 3,wind\n6,0.7,0.9,0.85\n30,0.5,0.6,0.75\n"


def run(limits, duration="12h", weather=CALM, **keys):
    return run_operation(
        weather, [{"duration": duration, "limits": limits}], forecast={"rule": "alpha", **keys}
    )


def test_the_tables_of_the_standard():
    assert_pass(alpha_factors())


def test_wind_limits_keep_their_unit_and_are_light_unless_the_ten_year_wind_is_given():
    for planned, (light, strong) in ALPHA["wind"].items():
        assert lowered("wind <= 40 kn", planned, ten_year_wind=30) == pytest.approx([40 * strong])
        assert lowered("wind <= 40 kn", planned) == pytest.approx([40 * light])


def test_columns_are_interpolated_and_rows_are_steps():
    case, waves = ALPHA["example"], ALPHA["waves"]
    assert lowered(f"hs <= {case['design_hs']}", case["planned"], table=case["table"]) == [
        case["forecast_limit"]
    ]
    assert lowered(["hs <= 2", "hs <= 8"], "12.5h") == pytest.approx([2 * 0.73, 8 * 0.78])
    assert lowered(f"hs <= {2 / 0.3048} ft") == pytest.approx([2 / 0.3048 * 0.76])
    for monitored, beyond in (("4-4", "4-1"), ("4-5", "4-3")):
        assert lowered("hs <= 2", "30h", table=monitored) == pytest.approx([2 * waves[beyond]["36h"][1]])


def test_ranges_and_tables_are_lowered_too():
    result = run(["hs in 0..2", "hs <= table(tp 5:2 12:4)", "tp <= 12", "current <= 1"])
    expected = ["hs in 0..1.52", "hs <= table(tp 5:1.52 12:3.16)", "tp <= 12", "current <= 1"]
    assert list(map(str, result.listed_tasks[0].limits)) == expected
    assert "does not lower 'current <= 1' of" in " ".join(result.warnings)


@pytest.mark.parametrize("limit", ["heave <= 1.75", "heave in 0..1.75", "heave <= table(hs 0:1.75 9:1.75)"])
def test_a_motion_gets_the_factor_of_the_hs_at_which_it_reaches_its_limit(limit):
    """With heave at half of Hs the design Hs is 3.5 m, as in the worked example."""
    edge = ALPHA["example"]["forecast_limit"]
    weather = record(hs=[edge + 0.001] * 5 + [edge] * 24)
    tasks, vessel = [{"duration": "12h", "limits": limit}], {"curves": {"heave": {"factor": 0.5}}}
    result = run_operation(weather, tasks, vessel=vessel, forecast="alpha", starts="100h")
    assert result.elapsed_hours["mean"] == 17


def first_window(hs, now, demands):
    """The first hour from which each (offset, hours, level) holds."""
    for start in range(now, len(hs)):
        spans = [
            (hs[start + offset : start + offset + hours], hours, level) for offset, hours, level in demands
        ]
        if all(len(span) == hours and (span <= level + 1e-9).all() for span, hours, level in spans):
            return start
    return np.inf


def assert_ends(result, ends):
    elapsed = np.where(result.runs["censored"], np.inf, result.runs["elapsed_hours"])
    assert list(elapsed) == [end - start for start, end in enumerate(ends)]
    assert np.isfinite(elapsed).sum() > 50


@pytest.mark.parametrize(("contingency", "reference"), [(None, 16), ("3h", 11), (0, 8)])
def test_a_task_waits_for_the_reference_period_and_takes_its_own_time(contingency, reference):
    hs = persistent_hs(300, 1, 0.9)
    result = run("hs <= 4", "8h", record(hs=hs), contingency=contingency)
    assert_ends(result, [first_window(hs, now, [(0, reference, 4 * 0.79)]) + 8 for now in range(300)])


def test_a_linked_group_is_planned_as_one():
    hs = persistent_hs(300, 2, 0.9)
    group = [{"duration": "9h", "limits": "hs <= 4"}, {"duration": "5h", "limits": "hs <= 2"}]
    result = run_operation(
        record(hs=hs), [{"linked": group, "forecast": {"rule": "alpha", "contingency": "4h"}}]
    )
    demands = [(0, 13, 4 * 0.76), (9, 9, 2 * 0.73)]
    assert_ends(result, [first_window(hs, now, demands) + 14 for now in range(300)])


def test_work_that_can_be_halted_stops_while_the_contingency_is_left():
    hs = persistent_hs(300, 3, 0.9)

    def end(now):
        left = 30
        while left and (now := first_window(hs, now, [(0, 10, 4 * 0.79)])) < np.inf:
            while left and len(ahead := hs[now : now + 5]) == 5 and (ahead <= 4 * 0.79).all():
                now, left = now + 1, left - 1
        return now

    forecast = {"rule": "alpha", "planned": "6h", "contingency": "4h"}
    tasks = [{"duration": "30h", "mode": "interruptible", "limits": "hs <= 4", "forecast": forecast}]
    assert_ends(run_operation(record(hs=hs), tasks), list(map(end, range(300))))


@pytest.mark.parametrize(
    ("limit", "duration", "keys", "words"),
    [
        ("hs <= 2", "80h", {}, "the alpha factors end at"),
        ("hs <= 0.8", "6h", {}, "begins at an Hs of 1 m"),
        ("hs <= 2", "12h", {"planned": "6h"}, "less than the 12h"),
        ("hs <= 2", "6h", {"table": "4-9"}, "no table '4-9'"),
        ("hs <= 2", "6h", {"table": "absent.csv"}, "absent.csv: cannot be read"),
        ("hs <= 2", "6h", {"table": "4-2", "factor": 0.7}, "Keep one"),
        (
            "hs <= 2",
            "6h",
            {"table": {"source": "x", "hs": [1, 2], "rows": {"6h": [0.5]}}},
            "too few or too many",
        ),
        ("hs <= 2", "6h", {"rule": "alfa"}, "Did you mean 'alpha'"),
    ],
)
def test_what_the_tables_do_not_cover_is_an_error(limit, duration, keys, words):
    with pytest.raises(InputError, match=words):
        run(limit, duration, **keys)


def test_the_source_is_shown_and_long_work_is_doubted():
    result = run("hs <= 2", "48h", table="4-2")
    assert "table 4-2 of DNV-OS-H101 (October 2011)" in result.conventions["foresight"]
    assert "weather restricted only below" in " ".join(result.warnings)
    assert lowered("hs <= 0.8", "100h", factor=0.5) == [0.4]


def test_a_table_in_the_study():
    table = {"source": "Manual", "hs": [1, 3], "rows": {"6h": [0.7, 0.9], "30h": [0.5, 0.6]}}
    assert lowered(["hs <= 2", "wind <= 10"], "6h", table=table) == pytest.approx([1.6, 8])
    assert "from Manual, and for wind from table 4-6" in run("hs <= 2", table=table).conventions["foresight"]


@pytest.mark.parametrize(
    "text",
    [
        OWN,
        OWN.replace(",", ";").replace(".", ","),
        OWN.replace(",", "\t"),
        "Alpha\n\n,T_POP,Wind,Hs ≥ 3 m,Hs = 1 m,\n,≤ 30 h,0.75,0.6,0.5,\n,≤ 360 min,.85,.9,.7,\nSee the manual\n",
        "Planned lift 2026\nhs 3,remark,planned,hs 1,wind\n0.9,short,6,0.7,0.85\n0.6,,30,0.5,0.75\n",
        "planned [d]  1  3  wind\n0.25 0.7 0.9 0.85\n1.25 0.5 0.6 0.75",
    ],
)
def test_a_table_in_a_file(tmp_path, text):
    table = written(tmp_path, text, "alpha.csv")
    assert lowered(["hs <= 2", "wind <= 10"], "6h", table=table) == pytest.approx([1.6, 8.5])
    assert lowered(["hs <= 2", "wind <= 10"], "7h", table=table) == pytest.approx([1.1, 7.5])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("hs,12,24\n1,0.65,0.63\n", "no row names the planned time"),
        ("planned,12,24\n1,0.65,0.63\n", "less than or equal to 20"),
        (OWN.replace("hs 3", "10 ft"), "line 2: the heading '10 ft'"),
        (OWN.replace("hs 3", "hs 1"), "same heading"),
        (OWN.replace("0.9", "90"), "line 3: an alpha factor is 90"),
        (OWN.replace("0.9", ""), "line 3: the alpha factor is empty"),
        (OWN.replace("0.9", "0,9"), "decimal commas"),
        (OWN.replace("30,", "6,"), "line 4: this planned time is given twice"),
        (OWN.replace("30,", "#N/A,"), "'#n/a' is not a planned time"),
        (OWN.replace("30,", "longer,"), "'longer' is not a planned time"),
    ],
)
def test_a_faulty_file(tmp_path, text, words):
    with pytest.raises(InputError, match=rf"(?s)alpha\.csv.*{words}"):
        run("hs <= 2", table=written(tmp_path, text, "alpha.csv"))


@settings(max_examples=40, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.integers(0, len(OWN)), st.integers(0, 6), st.text('0129.,;-e"\n hw(', max_size=4) | st.text(max_size=3)
)
def test_any_damaged_file_gives_a_lower_limit_or_a_clear_error(tmp_path_factory, place, length, word):
    table = written(tmp_path_factory.mktemp("alpha"), OWN[:place] + word + OWN[place + length :], "alpha.csv")
    try:
        (level,) = lowered("hs <= 2", table=table)
    except InputError as error:
        assert error.remedy
    else:
        assert 0 < level <= 2


def test_a_study_finds_its_table_and_records_it(tmp_path, cli):
    write_csv(tmp_path / "site.csv", record(hs=persistent_hs(500)))
    table = written(tmp_path, OWN, "alpha.csv")
    task = "{name: Lift, duration: 6h, limits: [hs <= 2], forecast: {rule: alpha, table: alpha.csv}}"
    study = written(
        tmp_path, f"kind: operation\nweather: site.csv\ntasks:\n- repeat: 2\n  tasks: [{task}]", "study.yaml"
    )
    found = cli("run", study, "--json").json
    assert found["tasks"][0]["governing_limit"] == "hs <= 1.6"
    assert str(table) in [file["path"] for file in found["inputs"]]
    assert "Marine manual, revision C (alpha.csv)" in " ".join(cli("run", study).out.split())
    table.unlink()
    refused = cli("run", study)
    assert (refused.status, "line 5" in refused.err) == (2, True)

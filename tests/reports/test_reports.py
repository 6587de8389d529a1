import base64
import html
import json
import re
import zipfile

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

from metops import InputError, Task, find_windows, run_operation, write_report
from metops.reports import write
from tests.making import persistent_hs, record

AWKWARD_NAME = '=1+1 <script>alert("x")</script> [bold]$\\frac$ \x1b[2J 起重'


@pytest.fixture(scope="module")
def result():
    tasks = [Task(name=AWKWARD_NAME, duration="12h", limits="hs <= 2"), Task(name="Sail", duration="3h")]
    return run_operation(
        record(360, hs=persistent_hs(9000)), tasks, name=AWKWARD_NAME, day_rate=1e5, within="2d"
    )


@pytest.fixture(scope="module")
def folder(result, tmp_path_factory):
    return write_report(result, tmp_path_factory.mktemp("report")).parent


def test_the_three_files_agree(result, folder):
    assert json.loads((folder / "results.json").read_text()) == result.to_dict()
    rows = (
        CalamineWorkbook.from_path(folder / "results.xlsx")
        .get_sheet_by_name("Elapsed hours by start month")
        .to_python()
    )
    january = dict(zip(rows[2], rows[3], strict=True))
    assert [january["P90"], january["Mean"]] == pytest.approx(
        result.by_month.loc[1, ["p90", "mean"]].tolist()
    )
    assert f">{january['Mean']:,.1f}</td>" in (folder / "report.html").read_text("utf-8")


def test_the_page_has_its_sections_in_order_and_needs_no_network(folder):
    page = (folder / "report.html").read_text("utf-8")
    assert re.findall(r"<h2>(.*)</h2>", page) == [
        *("Duration by start month", "Chance of finishing", "Lost time by task and cause", "Cost"),
        *("A typical run and a bad one", "The weather record", "The work"),
        *("How far to trust this", "Assumptions and sources"),
    ]
    assert all(target.startswith("data:") for target in re.findall(r'(?:src|href)="([^"]*)"', page))
    images = re.findall(r'base64,([^"]*)"', page)
    assert len(images) == 5
    assert all(b"<svg" in base64.b64decode(image) for image in images)


def test_names_stay_text(result, folder, capsys):
    from metops.cli.output import present

    assert "<script>" not in (folder / "report.html").read_text("utf-8")
    with zipfile.ZipFile(folder / "results.xlsx") as book:
        assert not any(b"<f>" in book.read(name) for name in book.namelist())
    present(result, as_json=False)
    printed = capsys.readouterr().out
    assert "[bold]" in printed
    assert "\x1b" not in printed


def test_a_notebook_shows_the_same_page(result, folder):
    (content,) = re.findall(r'srcdoc="([^"]*)"', result._repr_html_())
    assert html.unescape(content) == (folder / "report.html").read_text("utf-8")


def test_a_failure_leaves_the_earlier_report_whole(result, tmp_path, monkeypatch):
    (tmp_path / "report.html").write_text("earlier")
    (tmp_path / "results.xlsx").mkdir()
    monkeypatch.setattr(write, "page", lambda *_: "later")
    with pytest.raises(InputError, match="cannot write here"):
        write_report(result, tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["report.html", "results.xlsx"]
    assert (tmp_path / "report.html").read_text() == "earlier"


@pytest.mark.parametrize(
    ("hs", "words"),
    [([1, 1, 5], "only 3 h"), ([5, 5, 5], "never holds"), ([np.nan] * 3, "nothing was run")],
    ids=["a few hours", "never workable", "nothing known"],
)
def test_reports_of_the_smallest_records(hs, words, tmp_path):
    operation = run_operation(record(hs=hs), [Task(duration="1h", limits="hs <= 2")], day_rate=1, within="1h")
    for result in operation, find_windows(record(hs=hs), "hs <= 2", "1h", levels=[2], durations=["1h"]):
        assert words in write_report(result, tmp_path).read_text("utf-8")

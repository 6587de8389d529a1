"""What any report has for a client: a title block, a page that fits, and a workbook of real values."""

import datetime
import html
import io
import re
import zipfile

import numpy as np
import pandas as pd
import pytest

import metops
from metops.reports.build import document_for
from metops.reports.campaign.charts import causes_chart
from metops.reports.document import DATE, IN_DAYS, CompoundCell, Document, KeyFigure, Plot, Table
from metops.reports.figures import figure_of
from metops.reports.page import page
from metops.reports.workbook import workbook
from tests.making import record
from tests.reports.test_workbook import document_of, sheets

NAMES = ["=1+1", "007", "<b>", "$x$", "_a", "[red]", "<r>&</r>", "Piles!A1"]
BLOCK = {"project": "=1+1", "client": "<b>Co</b>", "revision": '07"</style>', "author": "A. Planner"}


def part(content, name):
    return html.unescape(zipfile.ZipFile(io.BytesIO(content)).read(name).decode())


def test_the_title_block_is_on_the_page_in_the_workbook_and_in_its_properties():
    study = metops.Operation(weather=record(hs=np.ones(9)), tasks=[{"duration": "1h"}], title_block=BLOCK)
    for result in study.run(), metops.run_study(study, vary={"seed": [1, 2]}):
        document = document_for(result)
        document.sections.clear()
        text, content = page(document, []), workbook(document, [])
        stated = [(key.capitalize(), value) for key, value in BLOCK.items()]
        assert [
            (label, html.unescape(value)) for label, value in re.findall("<dt>(.*)</dt><dd>(.*)</dd>", text)
        ] == stated
        assert text.count("</style>") == 1
        assert [tuple(row[:2]) for row in sheets(content)["Summary"][1:5]] == stated
        assert "<dc:creator>A. Planner<" in part(content, "docProps/core.xml")
        assert all(value in part(content, "docProps/custom.xml") for value in BLOCK.values())


def test_key_figures_are_numbers_and_dates_in_the_summary():
    figures = [
        KeyFigure(
            "P50",
            2400.0,
            ",.1f" + IN_DAYS,
            unit="days",
            interval=CompoundCell("95–105", {"low": 2280, "high": 2520}),
        ),
        KeyFigure("Finish", pd.Timestamp("2027-07-10 06:00"), DATE),
    ]
    rows = {row[0]: row[1:5] for row in sheets(workbook(Document("Title", "Answer", figures), []))["Summary"]}
    assert rows["P50"] == [100, "days", 95, 105]
    assert rows["Finish"][0] == datetime.datetime(2027, 7, 10, 6)
    assert list(map(str, figures)) == ["100.0 days", "10 Jul 2027"]


def test_an_interval_is_one_text_on_the_page_and_two_numbers_in_the_workbook():
    intervals = [
        CompoundCell("12–15", {"low": 12, "high": 15}),
        CompoundCell("3 to > 9", {"low": 3, "high": np.nan}),
        "",
    ]
    document = document_of(Table("Times", pd.DataFrame({"CI": intervals, "Runs": 1}, [2001, 2002, 2003])))
    assert "<td>12–15</td>" in page(document, [])
    assert sheets(workbook(document, []))["Times"][2:] == [
        ["", "CI low", "CI high", "Runs"],
        [2001, 12, 15, 1],
        [2002, 3, "", 1],
        [2003, "", "", 1],
    ]


def test_a_date_that_excel_lacks_is_text():
    dates = pd.DataFrame({"Start": np.array(["1850-01-02", "1950-01-02"], "datetime64[ms]")})
    rows = sheets(workbook(document_of(Table("Dates", dates, DATE)), []))["Dates"][3:]
    assert [date for _, date in rows] == ["1850-01-02 00:00", datetime.date(1950, 1, 2)]


def test_a_wide_table_is_split_on_the_page_and_loses_nothing():
    numbers = 10_000_000 + np.arange(60).reshape(2, 30)
    text = page(document_of(Table("Costs", pd.DataFrame(numbers, ["a", "b"]), ",.0f")), [])
    rows = re.findall(r'<tr><th scope="row" class="label">a</th>(.*)</tr>', text)
    cells = [re.findall(r">([\d,]+)<", row) for row in rows]
    assert max(map(len, cells)) <= 11  # of some 16 mm each, in 180 mm
    assert [cell for row in cells for cell in row] == [f"{number:,}" for number in numbers[0]]


@pytest.mark.parametrize("name", NAMES)
def test_a_name_stays_text_in_cells_and_in_charts(name):
    frame = pd.DataFrame({name: [1.0]}, [name])
    content = workbook(document_of(Table("Names", frame, plots=[Plot("bars", name, [name], name)])), [])
    assert sheets(content)["Names"][2:] == [["", name], [name, 1]]
    chart = part(content, "xl/charts/chart1.xml")
    assert re.findall("<c:f>(.*?)</c:f>", chart) == ["Names!$B$3", "Names!$A$4", "Names!$B$4"]
    (legend,) = figure_of(causes_chart(frame, "h", "")).legends
    assert [text.get_text().strip("\N{ZERO WIDTH SPACE}") for text in legend.get_texts()] == [name]

"""The workbook loses nothing at Excel's limits, and its cells show what the page does."""

import hashlib
import html
import io
import re
import zipfile

import numpy as np
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

import metops
from metops.reports import workbook as module
from metops.reports.document import OF_RUNS, Document, Facts, Section, Table
from metops.reports.page import page
from metops.reports.workbook import workbook
from tests.making import record


def document_of(*blocks):
    return Document("Title", "Answer", sections=[Section("Section", list(blocks))])


def sheets(content):
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def test_each_of_372_files_has_a_row_and_the_page_folds_them(tmp_path):
    result = metops.inspect_record(record(hs=np.linspace(1, 2, 50)))
    expected = [[f"era5_{n}.nc", n, hashlib.sha256(bytes(n)).hexdigest()] for n in range(372)]
    result.inputs = [{"path": f"data/{name}", "bytes": size, "sha256": sha} for name, size, sha in expected]
    text = metops.write_report(result, tmp_path).read_text("utf-8")
    assert sheets((tmp_path / "results.xlsx").read_bytes())["Input files"][3:] == expected
    assert all(sha in text for *_, sha in expected)
    unfolded = re.sub("<details>.*?</details>", "", text, flags=re.DOTALL)
    assert "372 files, of 69,006 bytes in all" in unfolded
    assert "era5_200.nc" not in unfolded


@pytest.mark.parametrize(
    "text", ["word " * 9000 + "end", "x" * 40_000, "🌊" * 17_000], ids=["words", "solid", "wide"]
)
def test_no_text_is_cut(text):
    frame = pd.DataFrame({f"heading {text}": [f"cell {text}"]}, [f"row {text}"])
    facts = Facts({"Overrides": f"fact {text}", f"label {text}": "short"})
    found = sheets(
        workbook(document_of(Table("Table", frame, note=f"note {text}"), facts), [f"warning {text}"])
    )
    summary, long_texts = ("".join(row[1] for row in found[name]) for name in ("Summary", "Long texts"))
    assert all(f"{kind} {text}" in summary for kind in ("fact", "warning"))
    assert all(f"{kind} {text}" in long_texts for kind in ("heading", "cell", "row", "note", "label"))
    assert "of the sheet 'Long texts'" in found["Table"][3][1]
    cells = [cell for rows in found.values() for row in rows for cell in row]
    assert max(len(cell.encode("utf-16-le")) // 2 for cell in cells) <= 32_767


def test_a_statement_of_many_lines_has_a_row_for_each_and_is_folded_on_the_page():
    lines = [f"note <{number}>" for number in range(400)]
    document = document_of(Facts({"Notes": "\n".join(lines)}))
    assert [text for _, text in sheets(workbook(document, []))["Summary"][3:]] == lines
    before, _, folded = page(document, []).partition("<details>")
    assert [re.findall(r"note &lt;(\d+)", part) for part in (before, folded)] == [
        list(map(str, numbers)) for numbers in (range(12), range(12, 400))
    ]


def test_what_passes_the_last_row_or_column_goes_on_in_further_sheets(monkeypatch):
    monkeypatch.setattr(module, "_MOST_ROWS", 10)
    monkeypatch.setattr(module, "_MOST_COLUMNS", 3)
    frame = pd.DataFrame(np.arange(45).reshape(15, 3), columns=list("abc"))
    warnings = [f"warning {number}" for number in range(12)]
    found = sheets(workbook(document_of(Table("Runs", frame)), warnings))
    assert all(len(rows) <= 10 and len(rows[0]) <= 3 for rows in found.values())
    assert [row[1] for row in found.pop("Summary")[3:] + found.pop("Summary 2")] == warnings
    cells = {
        (row[0], heading): value
        for rows in found.values()
        for row in rows[3:]
        for heading, value in zip(rows[2][1:], row[1:], strict=True)
    }
    assert cells == frame.stack().to_dict()


@pytest.mark.parametrize(
    ("value", "spec", "code"),
    [
        (0.99999, ".1%", '[>=1]0.0%;[>0.999]"> 99.9%";0.0%'),
        (0.001, ".0%", '[>=0.01]0%;[>0]"< 1%";0%'),
        (1.0, ".1%" + OF_RUNS, '[>1]0.0%;[>0.9999999999]"all runs";0.0%'),
        (0.0, ".1%" + OF_RUNS, '[>0.0000000001]0.0%;[>=0]"no run";0.0%'),
        (0.5, ".1%" + OF_RUNS, "0.0%"),
        (1.0, ".1%", "0.0%"),
    ],
)
def test_a_share_near_an_end_stays_a_number_under_a_format_that_does_not_round_it(value, spec, code):
    content = workbook(document_of(Table("Shares", pd.DataFrame({"Share": [value]}, ["a"]), spec)), [])
    assert sheets(content)["Shares"][3] == ["a", value]
    styles = zipfile.ZipFile(io.BytesIO(content)).read("xl/styles.xml").decode()
    assert [html.unescape(found) for found in re.findall('formatCode="([^"]*)"', styles)] == [code]

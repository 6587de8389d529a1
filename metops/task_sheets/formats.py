"""What an .xlsx workbook shows beside its values, and the library that reads those leaves out.

A row that is hidden or struck out looks like any other there, and a formula that failed like an empty cell.
"""

import posixpath
import zipfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, ParseError, fromstring

from xlsxwriter.utility import xl_cell_to_rowcol

from metops.core.errors import InputError

_PER_CENT_FORMATS = {"9": "0%", "10": "0.00%"}  # built in, so a workbook does not list them


class CellFormat(NamedTuple):
    number_format: str = ""
    indent: int = 0
    bold: bool = False
    struck: bool = False
    formula: str = ""
    fault: str = ""


@dataclass
class SheetFormats:
    """Rows and columns count from 0."""

    hidden: bool = False
    cells: dict[tuple[int, int], CellFormat] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: list[range] = field(default_factory=list)
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)  # top, left, bottom and right


def read_formats(path: Path, sheets: list[str]) -> dict[str, SheetFormats]:
    """By the name of each sheet. There are none for other kinds of workbook."""
    if not zipfile.is_zipfile(path):
        return {}
    with zipfile.ZipFile(path) as archive:
        try:
            return _of_workbook(archive, sheets) if "xl/workbook.xml" in archive.namelist() else {}
        except (ParseError, LookupError, ValueError, AttributeError, zipfile.BadZipFile) as error:
            remedy = "Open it in a spreadsheet and save it again."
            raise InputError(f"this workbook is damaged ({error}).", remedy, where=str(path)) from None


def _of_workbook(archive: zipfile.ZipFile, sheets: list[str]) -> dict[str, SheetFormats]:
    def part(name: str) -> Element:
        name = posixpath.join("xl", name).lstrip("/")
        return fromstring(archive.read(name)) if name in archive.namelist() else Element("absent")

    targets = {link.get("Id"): link.attrib["Target"] for link in part("_rels/workbook.xml.rels")}
    styles = _styles(part("styles.xml"))
    # Text that is struck out within its cell, and not by the cell's style.
    struck_texts = {
        str(index) for index, text in enumerate(part("sharedStrings.xml")) if _has(text, "strike")
    }
    found = {}
    for sheet in part("workbook.xml").iterfind("{*}sheets/{*}sheet"):
        link = {key.rpartition("}")[2]: value for key, value in sheet.items()}["id"]
        if (name := sheet.attrib["name"]) in sheets:
            found[name] = _of_sheet(part(targets[link]), styles, struck_texts)
            found[name].hidden = sheet.get("state", "visible") != "visible"
    return found


def _is_on(value: str | None) -> bool:
    return value in ("1", "true")


def _has(element: Element, effect: str) -> bool:
    return any(_is_on(each.get("val", "1")) for each in element.iterfind(f".//{{*}}{effect}"))


def _styles(root: Element) -> list[CellFormat]:
    codes = {each.get("numFmtId"): each.get("formatCode", "") for each in root.iterfind("{*}numFmts/*")}
    fonts = root.findall("{*}fonts/*") or [Element("font")]
    styles = []
    for style in root.iterfind("{*}cellXfs/*"):
        font, code = fonts[int(style.get("fontId", 0))], style.get("numFmtId", "")
        indent = sum(int(each.get("indent", 0)) for each in style.iterfind("{*}alignment"))
        number_format = codes.get(code, _PER_CENT_FORMATS.get(code, ""))
        styles.append(CellFormat(number_format, indent, _has(font, "b"), _has(font, "strike")))
    return styles or [CellFormat()]


def _of_sheet(root: Element, styles: list[CellFormat], struck_texts: set[str]) -> SheetFormats:
    formats, row = SheetFormats(), -1
    for columns in root.iterfind("{*}cols/*"):
        if _is_on(columns.get("hidden")):
            formats.hidden_columns.append(range(int(columns.attrib["min"]) - 1, int(columns.attrib["max"])))
    for area in root.iterfind("{*}mergeCells/*"):
        first, _, last = area.attrib["ref"].partition(":")
        formats.merged.append((*xl_cell_to_rowcol(first), *xl_cell_to_rowcol(last or first)))
    for line in root.iterfind("{*}sheetData/*"):
        row, column = int(line.get("r", row + 2)) - 1, -1
        if _is_on(line.get("hidden")) or float(line.get("ht", 1)) == 0:
            formats.hidden_rows.add(row)
        for cell in line.iterfind("{*}c"):
            column = xl_cell_to_rowcol(cell.attrib["r"])[1] if "r" in cell.attrib else column + 1
            style = _of_cell(cell, styles[int(cell.get("s", 0))], struck_texts)
            if style != CellFormat():
                formats.cells[row, column] = style
    return formats


def _of_cell(cell: Element, style: CellFormat, struck_texts: set[str]) -> CellFormat:
    formula, value, kind = cell.findtext("{*}f"), cell.findtext("{*}v"), cell.get("t")
    if (kind == "s" and value in struck_texts) or _has(cell, "strike"):
        style = style._replace(struck=True)
    if kind == "e":
        return style._replace(fault=f"this cell shows the error {value}.")
    if formula is not None and not value and kind != "str":
        return style._replace(fault="the workbook holds no value for this formula.")
    return style if formula is None else style._replace(formula=f"={formula}")

"""A document as one HTML file that needs no network."""

import base64
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from jinja2 import Environment, StrictUndefined

from metops.core.text import printable
from metops.reports.document import Chart, Document, Table
from metops.reports.figures import render, short
from metops.reports.wording import CONFIDENCE

_SPACE_BEFORE_A_UNIT = re.compile(r"(?<=\d) (?=(h|m|%|days)(?!\w))")
_MOST_LINES = 24  # of a statement; a longer one is folded
# In widths of a digit: what fits across A4 and across the screen, the room between columns, and the least for text.
_WIDTH, _GAP, _NARROWEST_TEXT = 112, 1.5, 16
_NARROW_LETTERS = frozenset(" ,.:;fijlrt")


def _image_source(chart: Chart) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(render(chart)).decode("ascii")


def _width(text: str) -> float:
    return sum(0.5 if letter in _NARROW_LETTERS else 1 for letter in text)


def _side_by_side(table: Table) -> Iterator[Table]:
    """The table in as many parts as fit the width of the page. Each has the labels of the rows."""
    widths = []
    for (heading, *cells), numeric in zip(
        zip(table.header(), *table.rows(), strict=True), table.numeric(), strict=True
    ):
        longest = max(map(_width, cells), default=0)
        # Headings are bold, and wrap between words.
        in_heading = min(1.15 * max(map(_width, heading.split()), default=0), _NARROWEST_TEXT)
        widths.append(_GAP + max(longest if numeric else min(longest, _NARROWEST_TEXT), in_heading))
    label_width, *column_widths = widths
    first, used = 0, label_width
    for column, width in enumerate(column_widths):
        if used + width > _WIDTH and column > first:
            yield replace(table, frame=table.frame.iloc[:, first:column])
            first, used = column, label_width
        used += width
    yield replace(table, frame=table.frame.iloc[:, first:])


def _running_title(document: Document) -> str:
    """For the foot of each printed page, with every character escaped as a style sheet has it."""
    parts = [short(document.title, 80)]
    if revision := document.title_block.get("Revision"):
        parts.append(f"revision {short(revision, 20)}")
    return "".join(f"\\{ord(character):06x}" for character in printable(", ".join(parts)))


def page(document: Document, warnings: list[str]) -> str:
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["image_source"] = _image_source
    environment.filters["units_attached"] = lambda text: _SPACE_BEFORE_A_UNIT.sub("\xa0", text)
    environment.filters["block_type"] = lambda block: type(block).__name__
    environment.filters["side_by_side"] = _side_by_side
    environment.filters["running_title"] = _running_title
    environment.tests["unbroken"] = re.compile(rf"\S{{{_NARROWEST_TEXT + 1}}}").search
    template = environment.from_string(Path(__file__).with_name("page.html").read_text("utf-8"))
    return template.render(
        document=document,
        warnings=warnings,
        most_lines=_MOST_LINES,
        confidence=CONFIDENCE,
        narrowest=_NARROWEST_TEXT,
    )

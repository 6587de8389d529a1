"""A document as one HTML file that needs no network."""

import base64
import re
from pathlib import Path

from jinja2 import Environment, StrictUndefined

from metops.reports.document import Chart, Document
from metops.reports.figures import render

_SPACE_BEFORE_A_UNIT = re.compile(r"(?<=\d) (?=(h|m|%|days)(?!\w))")
_MOST_LINES = 24  # of a statement; a longer one is folded


def _image_source(chart: Chart) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(render(chart)).decode("ascii")


def page(document: Document, warnings: list[str]) -> str:
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["image_source"] = _image_source
    environment.filters["units_attached"] = lambda text: _SPACE_BEFORE_A_UNIT.sub("\xa0", text)
    environment.filters["block_type"] = lambda block: type(block).__name__
    template = environment.from_string(Path(__file__).with_name("page.html").read_text("utf-8"))
    return template.render(document=document, warnings=warnings, most_lines=_MOST_LINES)

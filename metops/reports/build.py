"""Which document each kind of result becomes."""

from pkgutil import resolve_name
from typing import Any

from metops.core.result import Result
from metops.reports.document import Document
from metops.studies.registry import KINDS

# The results that are not of a kind of study.
_OTHER_REPORTS = {
    "comparison": "metops.reports.comparison",
    "download": "metops.reports.download",
    "inspection": "metops.reports.inspection",
    "map": "metops.reports.map.report",
    "ranking": "metops.reports.sensitivity",
    "synthesis": "metops.reports.synthesis.report",
    "weibull": "metops.reports.synthesis.weibull",
    "windows": "metops.reports.windows",
}


def module_for(result: Result) -> Any:
    return resolve_name(KINDS[result.kind].report if result.kind in KINDS else _OTHER_REPORTS[result.kind])


def headline_columns(result: Result) -> dict[str, tuple[str, str]]:
    """A heading and a format for each headline figure of a study."""
    module = module_for(result)
    return module.headline_columns(result) if KINDS[result.kind].own_headline else module.HEADLINE


def document_for(result: Result) -> Document:
    return module_for(result).document(result)

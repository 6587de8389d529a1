"""Which document each kind of result becomes."""

from pkgutil import resolve_name
from typing import Any

from metops.core.result import Result
from metops.reports.document import Document, Report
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


def report_for(result: Result) -> Report[Any]:
    """For the result of a study."""
    return resolve_name(KINDS[result.kind].report)


def document_for(result: Result) -> Document:
    if result.kind in KINDS:
        return report_for(result).document(result)
    return resolve_name(_OTHER_REPORTS[result.kind]).document(result)

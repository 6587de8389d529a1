"""Which document each kind of result becomes."""

from dataclasses import replace
from pkgutil import resolve_name
from typing import Any

from metops.core.result import Result
from metops.reports.document import Document, Report
from metops.reports.trust import trust_section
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
        report = report_for(result)
        document, columns = report.document(result), report.headline(result)
    else:
        module = resolve_name(_OTHER_REPORTS[result.kind])
        document, columns = module.document(result), getattr(module, "HEADLINE", {})
    return replace(document, sections=[*document.sections, trust_section(result, columns)])

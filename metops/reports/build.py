"""Which document each kind of result becomes."""

from importlib import import_module
from types import ModuleType

from metops.core.result import Result
from metops.reports.document import Document

_MODULES = {
    "operation": "campaign.operation",
    "parallel": "campaign.parallel",
    "petri": "net.report",
    "ranking": "sensitivity",
    "weibull": "synthesis.weibull",
    **{kind: f"{kind}.report" for kind in ("offloading", "plant", "spares", "grouping", "map", "synthesis")},
}


def module_for(result: Result) -> ModuleType:
    return import_module(f"metops.reports.{_MODULES.get(result.kind, result.kind)}")


def headline_columns(result: Result) -> dict[str, tuple[str, str]]:
    """A heading and a format for each headline figure: the module's `HEADLINE`, unless the study names them."""
    module = module_for(result)
    return module.headline_columns(result) if hasattr(module, "headline_columns") else module.HEADLINE


def document_for(result: Result) -> Document:
    return module_for(result).document(result)

"""The kinds of study. A new kind needs its folder under `models`, its report and one line here."""

from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:  # every report reads this table, and most need no study
    from metops.models.study import Study


class StudyKind(NamedTuple):
    """Each name is resolved when it is needed, so that a run imports only its own kind."""

    study: str
    report: str  # a `metops.reports.document.Report`


KINDS = {
    "operation": StudyKind(
        "metops.models.campaign.study:Operation", "metops.reports.campaign.operation:REPORT"
    ),
    "parallel": StudyKind("metops.models.campaign.study:Parallel", "metops.reports.campaign.parallel:REPORT"),
    "offloading": StudyKind(
        "metops.models.offloading.study:Offloading", "metops.reports.offloading.report:REPORT"
    ),
    "plant": StudyKind("metops.models.plant.study:Plant", "metops.reports.plant.report:REPORT"),
    "petri": StudyKind("metops.models.net.study:PetriNet", "metops.reports.net.report:REPORT"),
    "spares": StudyKind("metops.models.spares.study:Spares", "metops.reports.spares.report:REPORT"),
    "grouping": StudyKind("metops.models.grouping.study:Grouping", "metops.reports.grouping.report:REPORT"),
}


def study_class(kind: str) -> "type[Study[Any]]":
    return resolve_name(KINDS[kind].study)

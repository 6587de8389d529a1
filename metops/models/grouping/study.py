"""`kind: grouping`."""

from typing import Any

from metops.core.progress import Progress, silent
from metops.models.grouping.inputs import GroupingInput
from metops.models.grouping.planning import plan_visits
from metops.models.grouping.result import GroupingResult
from metops.models.study import Study, StudyRun
from metops.records.read import RecordLike


class Grouping(GroupingInput, Study[GroupingResult]):
    """Maintenance grouped into visits: what given plans cost, and the cheapest that a search finds.

    Examples
    --------
    >>> import metops
    >>> work = {"repair": {"duration": "2d", "day_rate": 1200}, "perfect": {"duration": "1d", "day_rate": 750}}
    >>> pump = {"name": "Pump", "shape": 2.5, "mean": "400d", **work}
    >>> system = dict(components=[pump], horizon="365d", setup_cost=1500, downtime_rate=500, effort=0.1)
    >>> study = metops.Grouping(**system)
    >>> study.run().kind
    'grouping'
    """

    kind = "grouping"

    def _simulate(self, run: StudyRun) -> GroupingResult:
        return plan_visits(self, run.record_if_any(self.limits), run.progress)


def run_grouping(
    record: RecordLike | None = None, *, progress: Progress = silent, **keys: Any
) -> GroupingResult:
    """Evaluate plans of maintenance visits, and search for the cheapest.

    The same as ``Grouping(...).run(record)``, whose keys an editor can complete and check.

    Parameters
    ----------
    record : path, list of paths, xarray.Dataset or pandas.DataFrame, optional
        The weather, if the study needs any: anything that `read_record` takes.
    progress : callable, optional
        Called with the activity, the pieces done and the pieces in all.
    **keys
        The keys of `Grouping`.

    Returns
    -------
    GroupingResult

    Examples
    --------
    >>> import metops
    >>> work = {"repair": {"duration": "2d", "day_rate": 1200}, "perfect": {"duration": "1d", "day_rate": 750}}
    >>> pump = {"name": "Pump", "shape": 2.5, "mean": "400d", **work}
    >>> system = dict(components=[pump], horizon="365d", setup_cost=1500, downtime_rate=500, effort=0.1)
    >>> result = metops.run_grouping(**system)
    >>> result.kind
    'grouping'
    """
    return Grouping.from_input(keys).run(record, progress=progress)

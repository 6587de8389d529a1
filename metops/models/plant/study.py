"""`kind: plant`."""

from typing import Any

from metops.core.progress import Progress, silent
from metops.models.plant.inputs import PlantInput
from metops.models.plant.model import PlantModel
from metops.models.plant.names import adding_wrong_names
from metops.models.plant.result import PlantResult
from metops.models.plant.simulation import simulate
from metops.models.study import Study, StudyRun
from metops.records.read import RecordLike


class Plant(PlantInput, Study[PlantResult]):
    """A plant's failures, maintenance and production: a RAM analysis, with or without weather.

    Examples
    --------
    >>> import metops
    >>> units = {"pump": {"mttf": "90d", "repair": "10d"}}
    >>> study = metops.Plant(units=units, horizon="10y", histories=100)
    >>> study.run().kind
    'plant'
    """

    kind = "plant"

    def _simulate(self, run: StudyRun) -> PlantResult:
        with adding_wrong_names(self):
            model = PlantModel(self)
        return simulate(model, run.record_if_any(model.builder.limits.values()), run.scheduler, run.progress)


def run_plant(
    record: RecordLike | None = None,
    *,
    scheduler: str | None = None,
    progress: Progress = silent,
    **keys: Any,
) -> PlantResult:
    """Simulate a plant's failures, maintenance and production.

    The same as ``Plant(...).run(record)``, whose keys an editor can complete and check.

    Parameters
    ----------
    record : path, list of paths, xarray.Dataset or pandas.DataFrame, optional
        The weather, if the study needs any: anything that `read_record` takes.
    scheduler : str, optional
        The address of a dask cluster on which to run simulated histories.
    progress : callable, optional
        Called with the activity, the pieces done and the pieces in all.
    **keys
        The keys of `Plant`.

    Returns
    -------
    PlantResult

    Examples
    --------
    >>> import metops
    >>> units = {"pump": {"mttf": "90d", "repair": "10d"}}
    >>> result = metops.run_plant(units=units, horizon="10y", histories=100)
    >>> result.kind
    'plant'
    """
    return Plant.from_input(keys).run(record, scheduler=scheduler, progress=progress)

"""`kind: operation` and `kind: parallel`."""

from collections.abc import Mapping, Sequence
from typing import Any

from metops.core.progress import Progress, silent
from metops.models.campaign import operation_simulation, parallel_simulation
from metops.models.campaign.inputs import OperationInput, PricedWork
from metops.models.campaign.operation_result import OperationResult
from metops.models.campaign.parallel_inputs import ParallelInput
from metops.models.campaign.parallel_result import ParallelResult
from metops.models.study import Study, StudyRun
from metops.models.task_files import SheetLike, TakesSheets
from metops.records.read import RecordLike
from metops.sequencing.listing import listed_tasks
from metops.sequencing.tasks import Entry
from metops.weather.limits import Limit


class Operation(TakesSheets, OperationInput, Study[OperationResult]):
    """A sequence of tasks: how long it takes in the weather, what it waits for and what it costs.

    Examples
    --------
    >>> import metops
    >>> record = metops.example_record().sel(time="2019")
    >>> lift = metops.Task(name="Lift", duration="8h", limits=["hs <= 1.5"])
    >>> result = metops.Operation(tasks=[lift], starts="24h").run(record)
    >>> result.to_dict()["elapsed_hours"]["count"]
    365
    """

    kind = "operation"
    needs_weather = True

    def _simulate(self, run: StudyRun) -> OperationResult:
        return operation_simulation.simulate(run.record(_limits_of(self)), self)


class Parallel(TakesSheets, ParallelInput, Study[ParallelResult]):
    """Sequences of tasks that run side by side, and wait for the weather and for each other.

    Examples
    --------
    >>> import metops
    >>> record = metops.example_record().sel(time="2019")
    >>> lift = {"duration": "8h", "limits": "hs <= 1.5"}
    >>> sequences = [{"name": "North", "tasks": [lift]}, {"name": "South", "tasks": [lift, lift]}]
    >>> result = metops.Parallel(sequences=sequences, starts="24h").run(record)
    >>> result.to_dict()["duration_hours"]
    16.0
    """

    kind = "parallel"
    needs_weather = True

    def _simulate(self, run: StudyRun) -> ParallelResult:
        record = run.record(_limits_of(*self.sequences))
        return parallel_simulation.simulate(record, self, run.scheduler, run.progress)


def _limits_of(*sequences: PricedWork) -> list[Limit]:
    tasks = [listed.task for sequence in sequences for listed in listed_tasks(sequence.tasks)]
    return [limit for task in tasks for _, limit in task.keyed_limits()]


def run_operation(
    record: RecordLike, tasks: Sequence[Entry | Mapping[str, Any]] | SheetLike, **keys: Any
) -> OperationResult:
    """How long a sequence of tasks takes in the record's weather, and why.

    The same as ``Operation(...).run(record)``, whose keys an editor can complete and check.

    Parameters
    ----------
    record : path, list of paths, xarray.Dataset or pandas.DataFrame
        The weather: anything that `read_record` takes.
    tasks : list of Task, Linked, Repeat or dict, or path
        The work, in order, or a workbook or CSV file that lists it.
    **keys
        The keys of `Operation`.

    Returns
    -------
    OperationResult

    Examples
    --------
    >>> import metops
    >>> record = metops.example_record().sel(time="2019")
    >>> lift = metops.Task(name="Lift", duration="8h", limits=["hs <= 1.5"])
    >>> metops.run_operation(record, [lift], starts="24h").to_dict()["elapsed_hours"]["count"]
    365
    """
    return Operation.from_input({"tasks": tasks, **keys}).run(record)


def run_parallel(
    record: RecordLike,
    sequences: Sequence[Mapping[str, Any]],
    *,
    scheduler: str | None = None,
    progress: Progress = silent,
    **keys: Any,
) -> ParallelResult:
    """How long sequences of tasks take when they run side by side, and what each waits for.

    The same as ``Parallel(...).run(record)``, whose keys an editor can complete and check.

    Parameters
    ----------
    record : path, list of paths, xarray.Dataset or pandas.DataFrame
        The weather: anything that `read_record` takes.
    sequences : list of dict
        Each with its `name` and its `tasks`.
    scheduler : str, optional
        The address of a dask cluster on which to run simulated histories.
    progress : callable, optional
        Called with the activity, the pieces done and the pieces in all.
    **keys
        The keys of `Parallel`.

    Returns
    -------
    ParallelResult

    Examples
    --------
    >>> import metops
    >>> record = metops.example_record().sel(time="2019")
    >>> lift = {"duration": "8h", "limits": "hs <= 1.5"}
    >>> sequences = [{"name": "North", "tasks": [lift]}, {"name": "South", "tasks": [lift, lift]}]
    >>> metops.run_parallel(record, sequences, starts="24h").to_dict()["duration_hours"]
    16.0
    """
    study = Parallel.from_input({"sequences": sequences, **keys})
    return study.run(record, scheduler=scheduler, progress=progress)

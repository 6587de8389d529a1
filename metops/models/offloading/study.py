"""`kind: offloading`."""

from typing import Any

from metops.models.offloading.inputs import OffloadingInput
from metops.models.offloading.result import OffloadingResult
from metops.models.offloading.simulation import simulate
from metops.models.study import Study, StudyRun
from metops.records.read import RecordLike


class Offloading(OffloadingInput, Study[OffloadingResult]):
    """A field that exports through shuttle tankers: how much production the weather costs it.

    Examples
    --------
    >>> import metops
    >>> record = metops.example_record().sel(time="2019")
    >>> tanker = {"capacity": 500_000, "round_trip": "3d", "limits": "hs <= 4.5"}
    >>> study = metops.Offloading(production_rate="50000/d", tankers=tanker)
    >>> study.run(record).kind
    'offloading'
    """

    kind = "offloading"
    needs_weather = True

    def _simulate(self, run: StudyRun) -> OffloadingResult:
        return simulate(run.record(self.keyed_limits().values()), self)


def run_offloading(record: RecordLike, **keys: Any) -> OffloadingResult:
    """The downtime of a field that exports through shuttle tankers, in the record's weather.

    The same as ``Offloading(...).run(record)``, whose keys an editor can complete and check.

    Parameters
    ----------
    record : path, list of paths, xarray.Dataset or pandas.DataFrame
        The weather: anything that `read_record` takes.
    **keys
        The keys of `Offloading`.

    Returns
    -------
    OffloadingResult

    Examples
    --------
    >>> import metops
    >>> record = metops.example_record().sel(time="2019")
    >>> tanker = {"capacity": 500_000, "round_trip": "3d", "limits": "hs <= 4.5"}
    >>> result = metops.run_offloading(record, production_rate="50000/d", tankers=tanker)
    >>> result.kind
    'offloading'
    """
    return Offloading.from_input(keys).run(record)

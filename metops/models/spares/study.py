"""`kind: spares`."""

from typing import Any

from metops.core.errors import InputError, KeyedError, NotOneSite
from metops.core.progress import Progress, silent
from metops.models.spares.analysis import answer, check_weather
from metops.models.spares.closure import Closure, closure_of
from metops.models.spares.grid import GridClosure, mapped_closure, written_closure
from metops.models.spares.inputs import SparesInput
from metops.models.spares.result import SparesResult
from metops.models.study import Study, StudyRun
from metops.models.weather_source import WeatherSource, load_weather
from metops.records.read import RecordLike


class Spares(SparesInput, Study[SparesResult]):
    """The spare subsea trees to hold, and what a year costs. Its weather can be a site, a grid or a map.

    Examples
    --------
    >>> import metops
    >>> field = dict(trees=20, failure_rate="0.11/y", life="5y", production="5000/d", price=80)
    >>> field |= dict(closure="100d", transit="2d", inspection="1d", replacement="2d", refurbishment="90d")
    >>> field |= dict(spare_price=6e6, service_level=0.97, simulate=False, owned={"day_rate": 1e5})
    >>> field |= dict(hired={"day_rate": 3e5, "mobilisation": "90d"})
    >>> study = metops.Spares(**field)
    >>> study.run().kind
    'spares'
    """

    kind = "spares"

    def _as_written(self, fault: InputError) -> InputError:
        if fault.where == "area":  # as a map names its own argument
            return KeyedError(fault.problem, fault.remedy, key=("area",))
        return fault

    def _simulate(self, run: StudyRun) -> SparesResult:
        check_weather(self, given=run.weather is not None)
        site, grid = self._closures(run.weather, run) if run.weather else (None, None)
        return answer(self, site, grid, run.scheduler, run.progress)

    def _closures(self, source: WeatherSource, run: StudyRun) -> tuple[Closure | None, GridClosure | None]:
        """A grid gives both, with its typical cell as the site. A finished map holds no record of any site."""
        if grid := written_closure(self, source):
            return None, grid
        try:
            site = closure_of(self, run.record(self.limits))
        except NotOneSite:
            if source.is_generated:
                raise
        else:
            if self.area:
                remedy = "Take it out, or give a grid as the weather, with no 'at'."
                raise KeyedError("the weather is of one site, so it has no area.", remedy, key=("area",))
            return site, None
        grid = mapped_closure(self, source, run)
        typical_cell = source._with_unchecked({"at": grid.typical_position})
        return closure_of(self, load_weather(typical_cell, run.cache)), grid


def run_spares(
    record: RecordLike | None = None,
    *,
    scheduler: str | None = None,
    progress: Progress = silent,
    **keys: Any,
) -> SparesResult:
    """The spare trees to hold and what a year costs, by formulas and by simulation.

    The same as ``Spares(...).run(record)``, whose keys an editor can complete and check.

    Parameters
    ----------
    record : path, list of paths, xarray.Dataset or pandas.DataFrame, optional
        The weather, if the study needs any: anything that `read_record` takes.
    scheduler : str, optional
        The address of a dask cluster on which to run simulated histories.
    progress : callable, optional
        Called with the activity, the pieces done and the pieces in all.
    **keys
        The keys of `Spares`.

    Returns
    -------
    SparesResult

    Examples
    --------
    >>> import metops
    >>> field = dict(trees=20, failure_rate="0.11/y", life="5y", production="5000/d", price=80)
    >>> field |= dict(closure="100d", transit="2d", inspection="1d", replacement="2d", refurbishment="90d")
    >>> field |= dict(spare_price=6e6, service_level=0.97, simulate=False, owned={"day_rate": 1e5})
    >>> field |= dict(hired={"day_rate": 3e5, "mobilisation": "90d"})
    >>> result = metops.run_spares(**field)
    >>> result.kind
    'spares'
    """
    return Spares.from_input(keys).run(record, scheduler=scheduler, progress=progress)

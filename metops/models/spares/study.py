"""`kind: spares`."""

from typing import Any

from metops.core.errors import KeyedError, NotOneSite
from metops.core.progress import Progress, silent
from metops.models.spares.analysis import answer, check_weather
from metops.models.spares.closure import Closure, closure_of, map_options, typical_position
from metops.models.spares.inputs import SparesInput
from metops.models.spares.result import SparesResult
from metops.models.study import Study, StudyRun
from metops.models.weather_source import WeatherSource, load_weather
from metops.records.read import RecordLike


class Spares(SparesInput, Study[SparesResult]):
    """The spare subsea trees to hold, and what a year costs. Its weather can be a site's or a grid's.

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

    def _simulate(self, run: StudyRun) -> SparesResult:
        check_weather(self, given=run.weather is not None)
        site = self._closure(run.weather, run) if run.weather else None
        return answer(self, site, run.scheduler, run.progress)

    def _closure(self, source: WeatherSource, run: StudyRun) -> Closure:
        try:
            return closure_of(self, run.record(self.limits))
        except NotOneSite:
            if source.is_generated:
                raise
        from metops.persistence.maps.mapping import map_windows

        if key := next(iter(source.given(["scale", "step"])), None):
            problem = f"'{key}' applies to one site, and these files hold a grid."
            remedy = "Take it out, or choose one point of the grid with 'at'."
            raise KeyedError(problem, remedy, key=("weather", key))
        options = map_options(self) | source.given(["columns", "units"])
        identity = repr(("map", source.files, options))
        if identity not in run.cache:
            run.cache[identity] = map_windows(
                source.readable, scheduler=run.scheduler, progress=run.progress, **options
            )
        grid = run.cache[identity]
        typical_cell = source._with_unchecked({"at": typical_position(grid)})
        return closure_of(self, load_weather(typical_cell, run.cache), grid)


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

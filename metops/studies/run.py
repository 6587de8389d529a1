"""`run_study`: a study, with its overrides and alternatives, becomes a result."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any, overload

from metops.core.errors import InputError
from metops.core.progress import Progress, silent
from metops.core.result import Result
from metops.models.study import ResultType, Study, StudyRun
from metops.models.weather_source import WeatherCache
from metops.studies.comparison import Case, Comparison
from metops.studies.load import StudyLike, StudyVariant, read_source
from metops.synthesis.options import options_of

MOST_CASES = 200


@overload
def run_study(
    path: Study[ResultType],
    *,
    set: Mapping[str, Any] | None = None,
    vary: None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> ResultType: ...
@overload
def run_study(
    path: StudyLike,
    *,
    set: Mapping[str, Any] | None = None,
    vary: None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Any: ...
@overload
def run_study(
    path: StudyLike,
    *,
    set: Mapping[str, Any] | None = None,
    vary: Mapping[str, Sequence[Any]],
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Comparison: ...
def run_study(
    path: StudyLike,
    *,
    set: Mapping[str, Any] | None = None,
    vary: Mapping[str, Sequence[Any]] | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Any:
    """Run a study, or compare alternatives of it.

    Parameters
    ----------
    path : path, dict or Study
        A study file, or anything else that `load_study` takes.
    set : dict, optional
        Values to replace, by dotted key, such as ``{"tasks.0.duration": "10h"}``.
    vary : dict, optional
        A list of alternatives for each dotted key. Every combination is run, on the same random numbers.
    scheduler : str, optional
        The address of a dask cluster on which to run simulated histories.
    progress : callable, optional
        Called with the activity, the pieces done and the pieces in all.

    Returns
    -------
    Result
        That of the study's kind, such as `OperationResult`; with `vary`, a `Comparison`.

    Examples
    --------
    >>> import metops
    >>> record = metops.example_record().sel(time="2019")
    >>> study = {"kind": "operation", "weather": record, "tasks": [{"duration": "8h", "limits": "hs <= 1.5"}]}
    >>> metops.run_study(study, set={"starts": "24h"}).to_dict()["elapsed_hours"]["count"]
    365
    """
    file = read_source(path)
    cache: WeatherCache = {}
    if not vary:
        return run_case(StudyVariant.of(file, set or {}, {}), cache, scheduler, progress)
    for key, alternatives in vary.items():
        if isinstance(alternatives, str) or not len(alternatives):
            raise InputError("it needs a list of alternatives.", "Give them as A,B,C.", where=f"--vary {key}")
    if (count := math.prod(map(len, vary.values()))) > MOST_CASES:
        remedy = "Vary fewer keys at once."
        raise InputError(f"these make {count:,} cases; the limit is {MOST_CASES}.", remedy, where="--vary")
    cases: list[Case] = []
    for combination in itertools.product(*vary.values()):
        progress("Cases", len(cases), count)
        values = dict(zip(vary, combination, strict=True))
        variant = StudyVariant.of(file, set or {}, values)
        if "weather.method" in vary:
            _keep_own_options(variant.data["weather"], vary["weather.method"])
        cases.append(Case(values, run_case(variant, cache, scheduler, progress)))
    progress("Cases", count, count)
    return Comparison.of(cases)


def _keep_own_options(weather: dict[str, Any], methods: Sequence[Any]) -> None:
    """Generators that are compared share one `weather`, so each leaves out the options that are for the others."""
    if "method" in weather:
        for option in set().union(*map(options_of, methods)) - options_of(weather["method"]):
            weather.pop(option, None)


def run_case(
    variant: StudyVariant, cache: WeatherCache, scheduler: str | None = None, progress: Progress = silent
) -> Result:
    study = variant.load(to_run=True)
    return study._run(StudyRun(study.weather, cache, scheduler, progress))

"""What every kind of study has: its weather, and `run`."""

from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Generic, Protocol, Self, TypeVar

import xarray as xr
from pydantic import PrivateAttr, model_validator

from metops.core.arguments import with_checked_arguments
from metops.core.errors import InputError, KeyedError, changing_faults
from metops.core.fields import described
from metops.core.model import Model
from metops.core.progress import Progress, silent
from metops.core.result import Result
from metops.core.text import pooled
from metops.models.place_records import PlaceRecords, StudyRecords
from metops.models.places import PlaceSettings, Route, Site
from metops.models.task_files import TaskSheets
from metops.models.weather_source import (
    GivenRecord,
    WeatherCache,
    WeatherKey,
    WeatherSource,
    load_weather,
    missing_weather,
)
from metops.records.read import RecordLike
from metops.weather.limits import Limit
from metops.weather.settings import WeatherSettings
from metops.weather.study_weather import Weather

ResultType = TypeVar("ResultType", bound=Result)

# No kind takes these at its top level, nor anything that they could be a slip for.
_WEATHER_KEYS = ("files", "at", "scale", "columns", "sheet", "date_order", "decimal", "encoding")


def belongs_to_weather(key: str) -> KeyedError:
    example = "files: ..." if key == "files" else f"files: ..., {key}: ..."
    remedy = f"Indent it under 'weather:', or write weather: {{{example}}}."
    return KeyedError(f"'{key}' belongs to the weather.", remedy, key=(key,))


@dataclass(frozen=True)
class StudyRun:
    """What a kind of study is given to simulate with."""

    weather: WeatherSource | None
    cache: WeatherCache
    scheduler: str | None
    progress: Progress
    places: PlaceRecords | None = None  # if the study has sites or routes

    def record(self, limits: Iterable[Limit]) -> xr.Dataset | StudyRecords:
        """`limits` are those that a generator is to reproduce best."""
        if self.places:
            return self.places.records(limits)
        if self.weather is None:
            raise missing_weather()
        return load_weather(self.weather, self.cache, limits)

    def record_if_any(self, limits: Iterable[Limit]) -> xr.Dataset | StudyRecords | None:
        return self.record(limits) if self.weather or (self.places and self.places.has_weather) else None


class StudyOrigin(Protocol):
    """The file or dict that a study was loaded from."""

    def locate(self, error: InputError) -> InputError: ...

    def record_in(self, result: Result) -> None: ...


class Study(Model, Generic[ResultType]):
    """A question about work in weather, checked and ready to run.

    This is the base of every kind, such as `Operation` and `Plant`.
    Each takes the keys of its kind of study file, and `load_study` makes one from a file or a dict.

    Examples
    --------
    >>> import metops
    >>> study = metops.Operation(tasks=[metops.Task(duration="8h", limits=["hs <= 1.5"])], starts="24h")
    >>> isinstance(study, metops.Study), study.kind
    (True, 'operation')
    """

    kind: ClassVar[str]
    needs_weather: ClassVar[bool] = False

    weather: WeatherKey = described(
        "The record: its files, alone or with options for reading them, or a generator of synthetic weather.",
        default=None,
        exclude=True,
    )
    _origin: StudyOrigin | None = PrivateAttr(default=None, init=False)
    _sheets: TaskSheets = PrivateAttr(default=TaskSheets(), init=False)

    @abstractmethod
    def _simulate(self, run: StudyRun) -> ResultType: ...

    @classmethod
    def _unknown_key(cls, key: str, value: object) -> KeyedError:
        return belongs_to_weather(key) if key in _WEATHER_KEYS else super()._unknown_key(key, value)

    def _as_written(self, fault: InputError) -> InputError:
        """A kind that rewrites its input moves each fault back to the key that the user wrote."""
        return fault

    def _max_gap_of_weather(self) -> dict[str, Any]:
        """It holds for every site, under whichever's weather it is given."""
        places: list[Site | Route] = (
            [*self.sites.values(), *self.routes.values()] if isinstance(self, PlaceSettings) else []
        )
        sources = [self.weather, *(place.weather for place in places)]
        given = {source.max_gap for source in sources if source and source.given(["max_gap"])}
        if len(given) > 1:
            raise KeyedError(
                "the records differ in 'max_gap', and a study has one.", "Keep one of them.", key=("sites",)
            )
        return {"max_gap": given.pop()} if given else {}

    @model_validator(mode="after")
    def _max_gap_is_given_once(self) -> Self:
        if self._max_gap_of_weather() and "max_gap" in self.model_fields_set:
            raise KeyedError("the weather has a 'max_gap' too.", "Keep one of the two.", key=("max_gap",))
        return self

    @with_checked_arguments
    def run(
        self, weather: RecordLike | None = None, *, scheduler: str | None = None, progress: Progress = silent
    ) -> ResultType:
        """Run the study.

        Parameters
        ----------
        weather : path, list of paths, xarray.Dataset or pandas.DataFrame, optional
            Anything that `read_record` takes. It is used as it is, in place of the study's own `weather`:
            of the options given there, only `max_gap` still applies.
        scheduler : str, optional
            The address of a dask cluster on which to run simulated histories.
        progress : callable, optional
            Called with the activity, the pieces done and the pieces in all.

        Returns
        -------
        Result
            That of the study's kind, such as `OperationResult`.

        Examples
        --------
        >>> import metops
        >>> study = metops.Operation(tasks=[metops.Task(duration="8h", limits=["hs <= 1.5"])], starts="24h")
        >>> study.run(metops.example_record().sel(time="2019")).kind
        'operation'
        """
        source = self.weather if weather is None else WeatherSource.from_input(GivenRecord(weather))
        return self._run(StudyRun(source, {}, scheduler, progress))

    def _run(self, run: StudyRun) -> ResultType:
        # The result keeps this copy, and may send it to other processes, so it holds no record.
        study = self._with_unchecked({"weather": None, **self._max_gap_of_weather()})
        study._origin, study._sheets = None, TaskSheets()
        origin = self._origin or self._sheets
        try:
            with changing_faults(self._as_written):
                if isinstance(study, PlaceSettings) and (study.sites or study.routes):
                    places = PlaceRecords(study, run.weather, run.cache)
                    study, run = study._located(places.geography), replace(run, places=places)
                result = study._simulate(run)
                weather: Weather | None = getattr(result, "weather", None)
                if weather and weather.has_storm_gaps and isinstance(study, WeatherSettings):
                    result._set_beside_storms(study._with_gaps_as_storms()._simulate(run))
        except InputError as error:
            raise origin.locate(error) from None
        origin.record_in(result)
        result.warnings = pooled(result.warnings)
        return result

"""One site's record made ready for a study: short gaps filled, variables derived, limits turned into sets of time."""

from abc import ABC, abstractmethod
from collections.abc import Collection
from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np
import xarray as xr

from metops.core.clock import MINUTE, format_duration
from metops.core.errors import InputError, nearest
from metops.core.intervals import Intervals
from metops.core.text import listed
from metops.core.types import Floats, Mask, Ticks
from metops.records.gaps import fill_short_gaps
from metops.records.record import Reading, position_of, time_axis
from metops.records.vocabulary import VARIABLES, is_direction
from metops.weather.calendar_limits import CalendarLimit, Locality
from metops.weather.limits import Band, Limit, Threshold, VariableLimit
from metops.weather.tide_curves import CURRENT, TIDE, UNITS, TideCurve, minutes_when
from metops.weather.tide_limits import TideGate
from metops.weather.tide_loading import load_curve
from metops.weather.tides import Tide
from metops.weather.variables import Variable

_FINE_STEP = 15 * MINUTE  # a tide moves by a sixteenth of its range in this time


class SiteSource(NamedTuple):
    """A site's record, and what the study says of the place. Each leg of a route is a site too."""

    record: xr.Dataset
    position: tuple[float, float] | None = None  # the record's own, if None
    tide: Tide | None = None
    route: str | None = None  # of a leg
    course: float | None = None  # of a leg, in degrees from north


class Derived(NamedTuple):
    values: Floats  # one for each of the site's samples
    unit: str | None
    description: str = ""  # of how it was found, which results state


@runtime_checkable
class _LooksAhead(Protocol):
    """A limit on the forecast of another's variables."""

    limit: VariableLimit
    ahead: int


class Provider(ABC):
    """Derives variables for one site, and notes there what results must say about them."""

    def __init__(self, site: "SiteWeather") -> None:
        self.site = site

    @abstractmethod
    def derive(self, variable: Variable, needed_by: str) -> Derived | None:
        """None leaves the variable to the next provider, and last to the record."""

    def remedy(self, name: str, usual: str) -> str:
        """What to tell a user who asks for a variable that nothing gives."""
        return usual


class SiteWeather(Locality):
    """A variable is loaded or derived when it is first needed, and is then kept under its spelling."""

    def __init__(self, name: str | None, source: SiteSource, max_gap: int, timezone: str) -> None:
        record, position, self.tide, self.route, self.course = source
        super().__init__(position or position_of(record), timezone)
        self.name, self.record, self.reading = name, record, Reading.of(record)
        self.start, self.step = time_axis(record)
        self.size = record.sizes["time"]
        self.end = self.start + self.size * self.step
        self.providers: list[Provider] = []
        self.values: dict[str, Floats] = {}
        self.units: dict[str, str] = {}
        self.interpolated: dict[str, int] = {}  # how many samples
        self.descriptions: dict[str, str] = {}  # of how each derived variable was found
        self.inputs, self.assumptions = list(self.reading.inputs), dict[str, str]()
        self.warnings: list[str] = []  # about derived variables
        self.summary: dict[str, Any] = {}  # further keys of a result's `record`
        # The wind's part of the current at each sample, in the frame of the stream's curve.
        self.drift: np.ndarray | None = None
        self._tidal: dict[str, TideCurve] = {}  # the variables that are known between the samples
        self._complete: set[str] = set()  # the record's variables that have no gap
        self.from_waves = {"hs"}  # and the variables that are derived from it
        self._deriving: list[str] = []
        self._longest_gap = max_gap // self.step
        self._columns = {str(key).lower(): data for key, data in record.items() if data.dims == ("time",)}

    def has(self, name: str) -> bool:
        """Whether the record holds any value of a variable."""
        if name not in self._columns:
            return False
        values = self.recorded(name)
        return not (np.isnan(values[0]) and np.isnan(values).all())

    def recorded(self, name: str) -> Floats:
        """A variable that the record has, with none of its gaps filled."""
        return np.asarray(self._columns[name].values, float)

    def series(self, variable: Variable, needed_by: str) -> Floats:
        """A variable with its short gaps filled. The study then uses it, so its long gaps are the study's."""
        if (name := str(variable)) not in self.values:
            self._deriving.append(name)
            try:
                offers = (provider.derive(variable, needed_by) for provider in self.providers)
                found = (
                    next(filter(None, offers), None) or self.from_tide(name) or self._load(name, needed_by)
                )
            finally:
                self._deriving.pop()
            self.values[name], unit, description = found
            if unit:
                self.units[name] = unit
            if description:
                self.descriptions[name] = description
        if name in self.from_waves:
            self.from_waves.update(self._deriving)
        if name in self._tidal and self._deriving:
            self._warn_of_sampling(self._deriving[-1], name)
        return self.values[name]

    def is_tidal(self, variable: Variable) -> bool:
        """Whether it comes from the predicted tide, and from no weather but the wind's drift."""
        return all(map(self.is_tidal, variable.inputs)) if variable.inputs else str(variable) in self._tidal

    def has_tide(self, quantity: str) -> bool:
        """Whether the site's tide gives this variable. A mere sinusoid gives way to the record."""
        if self.tide is None:
            return False
        is_sinusoid = quantity == CURRENT and self.tide.speed and not self.has(CURRENT)
        return bool(self.tide.harmonics_of(quantity) or is_sinusoid)

    def tide_curve(self, quantity: str, needed_by: str) -> TideCurve:
        """The study then uses it, so results say what it rests on."""
        if not (curve := self.tide and load_curve(self.tide, quantity, self.start)):
            return super().tide_curve(quantity, needed_by)
        subject = "level" if quantity == TIDE else "stream"
        unused = f" The record's own {quantity} is not used." if self.has(quantity) else ""
        self.assumptions[f"tidal_{subject}"] = f"The {subject} is {curve.statement}{unused}"
        self.inputs += [file for file in curve.inputs if file not in self.inputs]
        self.warnings += [text for text in curve.warnings if text not in self.warnings]
        return curve

    def from_tide(self, name: str) -> Derived | None:
        if not self.has_tide(name):
            return None
        curve = self._tidal[name] = self.tide_curve(name, name)
        values = curve.sampled(self.start, self.step, self.size)
        return Derived(self._with_drift(name, values, slice(None)), UNITS[name])

    def _with_drift(self, name: str, values: np.ndarray, samples: Ticks | slice) -> Floats:
        if name == TIDE:
            return values
        return np.abs(values if self.drift is None else values + self.drift[samples])

    def _warn_of_sampling(self, user: str, name: str) -> None:
        if self.step > _FINE_STEP:
            self.warnings.append(
                f"{user} sees {self.label(name)} only every {format_duration(self.step)}, so it can change that much "
                f"too late and miss a turn of the tide. A limit on {name} itself is exact to a minute."
            )

    def _load(self, name: str, needed_by: str) -> Derived:
        if name not in self._columns:
            files = [file["path"] for file in self.reading.inputs]
            source = files[0] if len(files) == 1 else self.shared_label("the record")
            error = lacking(name, needed_by, source, self._columns, f"add {name} to the record")
            if name in UNITS:
                key = "level" if name == TIDE else "stream"
                whom = f"each site of the route '{self.route}'" if self.route else "the site"
                error.remedy += f" To predict it, give {whom} a 'tide', as in tide: {{{key}: constants.csv}}."
            for provider in self.providers:
                error.remedy = provider.remedy(name, error.remedy)
            raise error
        column, raw = self._columns[name], self.recorded(name)
        if np.isnan(raw.min()):
            values, self.interpolated[name] = fill_short_gaps(
                raw, self._longest_gap, circular=is_direction(name)
            )
        else:
            values, self.interpolated[name] = raw, 0
            self._complete.add(name)
        return Derived(values, VARIABLES[name].unit if name in VARIABLES else column.attrs.get("units"))

    def known(self) -> Intervals:
        """When every variable that is in use here is known."""
        known = Intervals.between(self.start, self.end)
        for name, series in self.values.items():
            if name not in self._complete:
                known &= Intervals.from_mask(~np.isnan(series), self.start, self.step)
        return known

    def sample_times(self) -> Ticks:
        return np.arange(self.start, self.end, self.step, dtype=np.int64)

    def where_met(self, limit: Limit, start: int, end: int) -> Intervals:
        """When a limit holds here. One on the calendar needs no record, and is right from `start` to `end`."""
        if not isinstance(limit, VariableLimit):
            assert isinstance(limit, CalendarLimit)
            return limit.holds(self, start, end)
        names = {str(variable) for variable in limit.variables}
        if tidal := sorted(names & self._tidal.keys()):
            if not isinstance(limit, _LooksAhead):
                return self._by_minute(limit, names) & Intervals.between(self.start, self.end)
            if len(tidal) == len(names):  # nobody needs a forecast of the tide
                return self.where_met(limit.limit, start, end).with_room_for(limit.ahead)
            self._warn_of_sampling(f"'{limit}'", tidal[0])
        mask = limit.sampled_every(self.step).mask(self.values, self.units)
        return Intervals.from_mask(mask, self.start, self.step)

    def _by_minute(self, limit: VariableLimit, names: set[str]) -> Intervals:
        """The tide is taken at each minute, and whatever else the limit uses from the sample that holds then."""
        if isinstance(limit, Threshold | Band) and (TIDE in names or self.drift is None):
            return TideGate.of(limit).holds(self, self.start, self.end)

        def passes(first: int, last: int) -> Mask:
            minutes = np.arange(first + MINUTE // 2, last, MINUTE)
            samples = ((minutes - self.start) // self.step).clip(0, self.size - 1)
            values = {name: self.values[name][samples] for name in names - self._tidal.keys()}
            for name in names & self._tidal.keys():
                values[name] = self._with_drift(name, self._tidal[name].by_minute(first, last), samples)
            return limit.mask(values, self.units)

        return minutes_when(passes, self.start, self.end)

    def label(self, subject: str) -> str:
        """How results tell something at this site from the same at the main one."""
        return subject if self.name is None else f"{subject} at {self.name}"

    def shared_label(self, subject: str) -> str:
        """The same, but one for all the legs of a route."""
        return f"{subject} on {self.route}" if self.route else self.label(subject)


def lacking(name: str, needed_by: str, source: str, present: Collection[str], how_to_add: str) -> InputError:
    """The error for a variable that a record or a grid does not have."""
    guess = f"Did you mean '{match}'? " if (match := nearest(name, present)) else ""
    return InputError(
        f"{needed_by} needs '{name}', but {source} has no {name}; it has {listed(present or ['no variables'])}.",
        f"{guess}Put the limit on one of those, or {how_to_add}.",
    )

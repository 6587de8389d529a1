"""The fields of a GRIB file: its messages, sorted into series of one parameter."""

import re
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from metops.core.clock import HOUR, MINUTE
from metops.core.errors import InputError
from metops.core.text import counted
from metops.core.types import Floats
from metops.records.gridded import grib1
from metops.records.gridded.fields import Contents, GridField, refuse_absurd
from metops.records.gridded.grib_messages import (
    GribReader,
    eccodes_for,
    fields_in,
    messages_in,
    parsed,
    values_in,
)
from metops.records.gridded.places import Places
from metops.records.gridded.stored import FETCH_AGAIN, NO_SPECTRA

_FEW_POINTS = 32  # parsing a message costs more than keeping this many of its values
_MOST_PADDING = 8192  # bytes


class _Parameter(NamedTuple):
    heading: str
    unit: str = ""
    standard_name: str = ""
    long_name: str = ""


# GRIB1 numbers below 128 are the WMO's (code table 2), also in local tables that ecCodes does not have.
_WMO_PARAMETERS = {
    31: _Parameter("wdir", "degree", "wind_from_direction"),
    32: _Parameter("ws", "m s-1", "wind_speed"),
    33: _Parameter("u", "m s-1", "eastward_wind"),
    34: _Parameter("v", "m s-1", "northward_wind"),
    100: _Parameter("swh", "m", "sea_surface_wave_significant_height"),
    102: _Parameter("shww", "m", "sea_surface_wind_wave_significant_height"),
    105: _Parameter("swell", "m", "sea_surface_swell_wave_significant_height"),
}
_WIND_COMPONENT = re.compile(r"([uv])\d*")


class _Message(NamedTuple):
    preference: tuple[bool, int]  # final before preliminary, then the latest forecast run
    extent: tuple[int, int, int]
    values: Floats | None


@dataclass
class _Series:
    """The messages of one parameter at one level on one grid."""

    parameter: _Parameter
    level: str
    height: float | None
    places: Places
    notes: list[str]
    messages: dict[int, _Message] = field(default_factory=dict)
    repeated: int = 0
    is_spectrum: bool = False

    def add(self, time: int, message: _Message) -> None:
        earlier = self.messages.get(time)
        self.repeated += earlier is not None
        if earlier is None or message.preference > earlier.preference:
            self.messages[time] = message

    def as_field(self, path: Path, source: str, with_level: bool) -> GridField:
        times = sorted(self.messages)
        messages = [self.messages[time] for time in times]
        kept = None
        if self.places.size <= _FEW_POINTS:
            kept = np.array([message.values for message in messages]).reshape(-1, *self.places.shape)
        extents = np.array([message.extent for message in messages])
        heading = f"{self.parameter.heading}_{self.level}" if with_level else self.parameter.heading
        repeats = (
            f"{heading} has {counted(self.repeated, 'message')} for times already given; "
            "final values come before preliminary ones, and later forecast runs before earlier ones."
        )
        return GridField(
            heading,
            *self.parameter[1:],
            times=np.array(times),
            places=self.places,
            reader=GribReader(path.absolute(), source, self.places.shape, extents, kept),
            chunks=(1, *self.places.shape),
            height=self.height,
            notes=[*self.notes, repeats] if self.repeated else self.notes,
        )


class _Kind(NamedTuple):
    series: _Series
    run: int
    lead: int  # ticks from the run to the weather
    final: bool


class _Index:
    """Files each message under its series."""

    def __init__(self, codes: Any, source: str) -> None:
        self._codes, self._source = codes, source
        self._grids: dict[str, Places] = {}
        self._kinds: dict[bytes, _Kind] = {}
        self.series: dict[tuple[Any, ...], _Series] = {}
        self.members: set[int] = set()

    def add(self, extent: tuple[int, int, int], content: bytes) -> None:
        simple = grib1.Simple.of(content)
        if simple and (kind := self._kinds.get(simple.kind)):
            run = _ticks(*simple.run)
        else:
            with parsed(self._codes, content) as message:
                kind = self._kind_of(message)
            run = kind.run
            if simple and simple.has_fixed_lead:
                self._kinds[simple.kind] = kind
        points = kind.series.places.size
        values = values_in(self._codes, content, points) if points <= _FEW_POINTS else None
        kind.series.add(run + kind.lead, _Message((kind.final, run), extent, values))

    def _kind_of(self, message: int) -> _Kind:
        codes = self._codes

        def whole(key: str) -> int:
            return codes.codes_get_long(message, key)

        def text(key: str) -> str:
            return codes.codes_get_string(message, key) if codes.codes_is_defined(message, key) else ""

        grid = text("md5GridSection")
        if grid not in self._grids:
            refuse_absurd(whole("numberOfDataPoints"), "points", self._source)
            self._grids[grid] = _places(codes, message)
        number = text("indicatorOfParameter") or f"{text('parameterCategory')}.{text('parameterNumber')}"
        key = (whole("paramId"), number, text("typeOfLevel"), whole("level"), grid)
        if key not in self.series:
            self.series[key] = _new_series(codes, message, number, self._grids[grid])
            self.series[key].is_spectrum = bool(text("frequencyNumber") or text("waveFrequencyNumber"))
        self.members.add(int(text("perturbationNumber") or 0))
        run = _ticks(whole("dataDate"), whole("dataTime"))
        lead = _ticks(whole("validityDate"), whole("validityTime")) - run
        return _Kind(self.series[key], run, lead, text("expver") != "0005")


def grib_contents(path: Path, source: str) -> Contents:
    with eccodes_for(source) as codes:
        index, end, unread = _Index(codes, source), 0, []
        for offset, content in messages_in(codes, path):
            unread.append(offset - end)
            end = offset + len(content)
            for part, single in enumerate(fields_in(content)):
                index.add((offset, len(content), part), single)
        unread.append(path.stat().st_size - end)
    if len(index.members) > 1:
        raise InputError(
            f"it holds {len(index.members)} members of an ensemble.",
            "Keep one, for example with: grib_copy -w number=0 FILE member0.grib",
            where=source,
        )
    series = [one for one in index.series.values() if not one.is_spectrum]
    if not series:
        raise InputError("it holds no field but wave spectra.", NO_SPECTRA, where=source)
    headings = [heading for heading, _ in {(one.parameter.heading, one.level) for one in series}]
    fields = [one.as_field(path, source, headings.count(one.parameter.heading) > 1) for one in series]
    contents = Contents(source, fields)
    if len(series) < len(index.series):
        contents.notes.append("Left out: wave spectra.")
    if stray := sum(size for size in unread if size > _MOST_PADDING):
        contents.warnings.append(
            f"{stray:,} bytes of {source} are not GRIB, so some times may be lost. {FETCH_AGAIN}"
        )
    return contents


def _new_series(codes: Any, message: int, number: str, places: Places) -> _Series:
    def text(key: str) -> str:
        found = codes.codes_get_string(message, key)
        return "" if found in ("unknown", "~") else found

    heading = text("cfVarName") or text("shortName")
    parameter = _Parameter(heading, text("units"), text("cfName"), text("name"))
    notes = []
    if not text("shortName"):
        parameter = _Parameter(f"p{number}".replace(".", "_"))
        if text("edition") == "1" and text("centre") != "ecmf" and int(number) in _WMO_PARAMETERS:
            parameter = _WMO_PARAMETERS[int(number)]
            notes.append(f"GRIB parameter {number} is {parameter.standard_name} by the WMO's table.")
    component = _WIND_COMPONENT.fullmatch(parameter.heading)
    if component and places.layout == "curvilinear" and codes.codes_get_long(message, "uvRelativeToGrid"):
        parameter = parameter._replace(standard_name="x_wind" if component[1] == "u" else "y_wind")
    level, level_type = codes.codes_get_long(message, "level"), text("typeOfLevel")
    if level_type.startswith("heightAbove"):
        return _Series(parameter, f"{level}m", level or None, places, notes)
    if level_type.startswith(("isobaric", "hybrid")):  # winds aloft must not pass for those at the surface
        parameter = _Parameter(f"p{text('paramId')}_{level_type}_{level}", parameter.unit)
    return _Series(parameter, f"{level_type}_{level}", None, places, notes)


def _places(codes: Any, message: int) -> Places:
    latitude, longitude = (codes.codes_get_double_array(message, key) for key in ("latitudes", "longitudes"))
    if not codes.codes_is_defined(message, "Ni") or codes.codes_is_missing(message, "Ni"):
        return Places.scattered(latitude, longitude)  # a reduced grid, whose rows differ in length
    shape = [codes.codes_get_long(message, key) for key in ("Nj", "Ni")]
    if codes.codes_get_long(message, "jPointsAreConsecutive"):
        shape.reverse()
    return Places.grid(latitude.reshape(shape), longitude.reshape(shape))


@cache
def _midnight(date: int) -> int:
    text = f"{date // 10_000:04}-{date // 100 % 100:02}-{date % 100:02}"
    return int(np.datetime64(text, "ms").view(np.int64))


def _ticks(date: int, time: int) -> int:
    if time >= 2400 or time % 100 >= 60:
        raise ValueError(f"a message's time of day is {time}")
    return _midnight(date) + time // 100 * HOUR + time % 100 * MINUTE

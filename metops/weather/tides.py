"""The tide at a site, as users describe it."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, TypeAdapter, model_validator

from metops.core.errors import InputError, KeyedError, error_path
from metops.core.fields import OrKeys, OrText, Parsed, described
from metops.core.model import Model, NamedFile, Number, PositiveDuration, TimeZone
from metops.core.units import conversion
from metops.records.options import ReadOptions
from metops.weather.limits import Band, Limit, Threshold
from metops.weather.tide_curves import CURRENT, TIDE, UNITS
from metops.weather.tide_limits import TideGate


def _in_metres_per_second(value: object) -> object:
    size, _, unit = value.strip().partition(" ") if isinstance(value, str) else ("", "", "")
    if not unit or not size.replace(".", "", 1).isdecimal():
        return value
    return float(size) * conversion(unit, "m/s")[0]


def _number_or_amount(value: float | str | None) -> float | str | None:
    if isinstance(value, str) and not re.fullmatch(r"[+-]?\d{1,9}(\.\d*)? \S+", value):
        raise InputError(f"found '{value:.80}'.", "Give a number, or a number and its unit, such as 2.6 m.")
    return value


def _two_or_four(numbers: tuple[float, ...]) -> tuple[float, ...]:
    if len(numbers) not in (2, 4):
        raise InputError(f"found {len(numbers)} numbers.", "Give [amplitude, phase], such as [0.67, 18.2].")
    return numbers


def _as_path(value: object) -> object:
    return {"file": os.fspath(value)} if isinstance(value, str | os.PathLike) else value


class GaugeRecord(ReadOptions, NamedFile):
    """The record of a tide gauge or a current meter, and how to read it. A path can stand for it.

    Examples
    --------
    >>> import metops
    >>> gauge = metops.GaugeRecord(file="gauge.csv", columns={"tide": "Verified"}, date_order="dmy")
    >>> metops.Harmonics(record=gauge, unit="ft").record.file
    'gauge.csv'
    """


_WrittenConstants = dict[str, Annotated[tuple[Number, ...], AfterValidator(_two_or_four)]]
_IN_PLACE = TypeAdapter(_WrittenConstants, config=ConfigDict(allow_inf_nan=False, coerce_numbers_to_str=True))


def _in_place_or_in_a_file(value: Any) -> Any:
    if value is None or isinstance(value, NamedFile):
        return value
    keys = _as_path(value)
    is_file = isinstance(keys, dict) and "file" in keys
    return NamedFile.from_input(keys) if is_file else _IN_PLACE.validate_python(keys)


class Harmonics(Model):
    """A tidal level or stream, from harmonic constants or fitted to a record. A path stands for `constants`.

    Examples
    --------
    >>> import metops
    >>> metops.Harmonics(constants={"M2": [175, 59.5], "S2": [48, 117.7]}, unit="cm", timezone="UTC+1").unit
    'cm'
    """

    constants: Parsed[
        Mapping[str, Sequence[float]] | str | os.PathLike[str] | None,
        Annotated[Any, BeforeValidator(_in_place_or_in_a_file)],
    ] = described(
        "The amplitude and the phase lag in degrees of each constituent, as in {M2: [0.67, 18.2]}, or a file of "
        "them. A stream that turns has four numbers each: those towards the east, then those towards the north.",
        default=None,
    )
    record: OrKeys[Annotated[GaugeRecord | None, BeforeValidator(_as_path)]] = described(
        "Measurements to fit the constants to: water levels, or a current's speed and direction.",
        default=None,
    )
    unit: str | None = described(
        "The unit of the amplitudes or the measurements. By default it is the file's, or else m or m/s.",
        default=None,
    )
    timezone: TimeZone | None = described(
        "The zone of the phases or of the record's times, such as UTC+1. By default it is the file's, or else UTC.",
        default=None,
    )
    mean: Annotated[Number | str | None, AfterValidator(_number_or_amount)] = described(
        "The mean level above the datum of the limits, or the mean stream towards the tide's direction. By default "
        "it is the file's, or else 0. Where the amplitudes are in another unit, it needs its own, as in 260 cm "
        "[m or m/s].",
        default=None,
    )

    @model_validator(mode="before")
    @classmethod
    def _short_form(cls, value: Any) -> Any:
        return {"constants": value} if isinstance(value, str | os.PathLike) else value

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if bool(self.constants) == bool(self.record):
            problem = (
                "both 'constants' and a 'record' are given." if self.record else "'constants' is missing."
            )
            raise KeyedError(problem, "Give either constants: {M2: [0.67, 18.2], ...} or record: gauge.csv.")
        if self.record and self.record.timezone and self.timezone:
            raise KeyedError("the record has a 'timezone' too.", "Keep one of the two.", key=("timezone",))
        return self


class Tide(Model):
    """The tide at a site: a `level`, which gives the variable `tide`, and a `stream`, which gives `current`.

    In place of a `stream`, a `speed` gives a sinusoid that is slack at the record's first sample. The path of a
    file of constants stands for the `level`.

    Examples
    --------
    >>> import metops
    >>> metops.Tide(level={"constants": {"M2": [0.67, 18.2], "N2": [0.16, 0.5]}, "mean": 0.78}).level.mean
    0.78
    >>> round(metops.Tide(speed="1.2 kn", direction=40).speed, 2)
    0.62
    """

    level: OrKeys[Harmonics | None] = described("The water level.", default=None)
    stream: OrKeys[Harmonics | None] = described("The tidal stream.", default=None)
    speed: OrText[Annotated[Number, BeforeValidator(_in_metres_per_second), Field(gt=0, le=10)] | None] = (
        described(
            "The peak of a sinusoidal stream with no springs or neaps. Text such as 1.2 kn gives it in another "
            "unit [m/s].",
            default=None,
        )
    )
    period: OrText[PositiveDuration] = described(
        "The time from one flood of that sinusoid to the next [duration].", default=timedelta(hours=12.42)
    )
    direction: Annotated[Number, Field(ge=0, le=360)] | None = described(
        "The bearing towards which the flood runs. Without it, a stream that does not turn runs with and against "
        "the waves [deg].",
        default=None,
    )

    @model_validator(mode="before")
    @classmethod
    def _short_form(cls, value: Any) -> Any:
        return {"level": value} if isinstance(value, str | os.PathLike) else value

    @model_validator(mode="after")
    def _keys_suit_each_other(self) -> Self:
        if not (self.level or self.stream or self.speed):
            raise KeyedError("'level', 'stream' or 'speed' is missing.", "Add one, such as 'speed: 1.2 kn'.")
        if self.stream and self.speed:
            raise KeyedError("the tide has a 'stream' too.", "Keep one of the two.", key=("speed",))
        if "period" in self.model_fields_set and not self.speed:
            raise KeyedError("'period' belongs to a 'speed'.", "Take it out.", key=("period",))
        for key, part, unit in (("level", self.level, UNITS[TIDE]), ("stream", self.stream, UNITS[CURRENT])):
            with error_path(key, "unit"):
                conversion((part and part.unit) or unit, unit)
        return self

    def harmonics_of(self, quantity: str) -> Harmonics | None:
        return {TIDE: self.level, CURRENT: self.stream}.get(quantity)


def bind_tide(limits: Iterable[Limit], tide: Tide | None, *, wind_drift: bool = True) -> tuple[Limit, ...]:
    """The limits as they act at a site that has this tide: those on the tide alone are limits on the calendar.

    With `wind_drift` the current depends on the weather too. So may a sinusoid, which gives way to a record's current.
    """

    def is_pure(condition: Limit) -> bool:
        if tide is None or not isinstance(condition, Threshold | Band):
            return False
        quantity = str(condition.variable)
        return bool(tide.harmonics_of(quantity)) and not (quantity == CURRENT and wind_drift)

    def gate(condition: Limit) -> Limit:
        assert isinstance(condition, Threshold | Band)
        return TideGate.of(condition)

    return tuple(
        limit.with_conditions(gate) if all(map(is_pure, limit.conditions)) else limit for limit in limits
    )

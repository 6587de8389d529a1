"""Strictly validated input, shared by Python callers and study files."""

import re
from collections.abc import Collection
from datetime import timedelta, timezone, tzinfo
from typing import TYPE_CHECKING, Annotated, Any, Self, dataclass_transform
from zoneinfo import ZoneInfo

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    PrivateAttr,
    ValidationError,
    model_validator,
)

from metops.core.clock import format_duration, parse_duration, ticks
from metops.core.errors import InputError, KeyedError, suggest
from metops.core.fields import described

if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass
else:
    ModelMetaclass = type(BaseModel)

# The trade's other words for a key, which spelling alone would lead astray.
_OTHER_WORDS = {"mttr": "repair", "mdt": "repair"}


@dataclass_transform(kw_only_default=True, field_specifiers=(described, PrivateAttr))
class _RaisesInputError(ModelMetaclass):
    if not TYPE_CHECKING:  # a type checker is to see each model's own keys
        # Overriding __init__ would do the same, but pydantic would then call it for nested models too.
        def __call__(cls, *args: Any, **values: Any) -> Any:
            try:
                return super().__call__(*args, **values)
            except ValidationError as error:
                raise _first_fault(error) from None


class Model(BaseModel, metaclass=_RaisesInputError):
    """Frozen input that refuses unknown keys and raises `KeyedError`."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)

    @classmethod
    def from_input(cls, data: object) -> Self:
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise _first_fault(error) from None

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        if isinstance(data, dict):
            refuse_unknown_keys(data, cls.model_fields)
        return data


def refuse_unknown_keys(data: dict[Any, Any], valid: Collection[str]) -> None:
    for key in data:
        if key not in valid:
            remedy = suggest(_OTHER_WORDS.get(str(key).lower(), str(key)), valid)
            if str(key)[:1].isdigit() and data[key] is None:
                remedy = "Within { }, a comma begins a new key. Write numbers without one: 200000, or 1.5d."
            raise KeyedError(f"unknown key '{key}'.", remedy, key=(str(key),))


def _first_fault(error: ValidationError) -> KeyedError:
    fault = error.errors()[0]
    key = tuple(part for part in fault["loc"] if part != "[key]")
    cause = fault.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        return KeyedError(cause.problem, cause.remedy, key=key + getattr(cause, "key", ()))
    if fault["type"] == "missing":
        return KeyedError(f"'{key[-1]}' is missing.", f"Add '{key[-1]}: ...' here.", key=key[:-1])
    found = "nothing" if fault["input"] is None else f"{fault['input']!r:.80}"
    expected = {
        "model_type": "It should be a set of 'key: value' pairs",
        "tuple_type": "It should be a list, such as [a, b]",
        "too_short": "It needs at least one entry",
        "float_parsing": "It should be a plain number, with no unit or separators",
        "int_from_float": "It should be a whole number",
    }.get(fault["type"], fault["msg"].replace("Input should", "It should"))
    return KeyedError(f"found {found}.", f"{expected}.", key=key)


def _longer_than_zero(duration: timedelta) -> timedelta:
    if not duration:
        raise InputError("the duration is zero.", "Give one that is longer, such as 30min or 12h.")
    return duration


def _parse_position(value: object) -> tuple[float, float]:
    try:
        parts: Any = value.split(",") if isinstance(value, str) else value
        latitude, longitude = map(float, map(_not_yes_or_no, parts))
    except (TypeError, ValueError):
        latitude = longitude = float("nan")
    if not (-90 <= latitude <= 90 and -180 <= longitude <= 360):
        raise InputError(
            f"{value!r} is not a position.",
            "Give latitude then longitude in decimal degrees, south and west negative: 57.9,-1.5.",
        )
    return latitude, longitude


def parse_timezone(name: str) -> tzinfo:
    """Read a zone name (`Europe/Oslo`) or a fixed offset east of UTC (`UTC+1`, `-05:00`)."""
    if name.upper() in ("UTC", "GMT", "Z"):
        return timezone(timedelta(0))
    if offset := re.fullmatch(r"(?:UTC|GMT)?\s*([+-])([01]?\d)(?::?([0-5]\d))?", name.upper()):
        size = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(size if offset[1] == "+" else -size)
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise InputError(
            f"'{name}' is not a time zone.", "Give a name such as Europe/Oslo, or an offset such as UTC+1."
        ) from None


def _known_timezone(name: str) -> str:
    parse_timezone(name)
    return name


def _not_yes_or_no(value: Any) -> Any:
    if isinstance(value, bool):
        raise InputError(f"found {str(value).lower()}.", "It should be a number.")
    return value


def _parse_share(value: object) -> object:
    if not isinstance(value, str):
        return value
    if per_cent := re.fullmatch(r"(\d+(?:\.\d*)?) ?%", value):
        return float(per_cent[1]) / 100
    fraction = re.fullmatch(r"(\d{1,9}) ?/ ?([1-9]\d{0,8})", value)
    return int(fraction[1]) / int(fraction[2]) if fraction else value


def _at_most_all(share: float) -> float:
    if not 0 <= share <= 1:
        raise InputError(f"found {share:g}.", "It should be a share from 0 to 1, such as 0.5, 50% or 1/3.")
    return share


Duration = Annotated[
    timedelta, PlainValidator(parse_duration), PlainSerializer(lambda value: format_duration(ticks(value)))
]
PositiveDuration = Annotated[Duration, AfterValidator(_longer_than_zero)]
Position = Annotated[tuple[float, float], PlainValidator(_parse_position), PlainSerializer(list)]
TimeZone = Annotated[str, AfterValidator(_known_timezone)]
Number = Annotated[float, BeforeValidator(_not_yes_or_no)]
Share = Annotated[Number, BeforeValidator(_parse_share), AfterValidator(_at_most_all)]
Money = Annotated[Number, Field(ge=0, le=1e15)]
Whole = Annotated[int, BeforeValidator(_not_yes_or_no)]
Seed = Annotated[Whole, Field(ge=0)]

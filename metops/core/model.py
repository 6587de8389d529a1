"""Strictly validated input, shared by Python callers and study files."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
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
from pydantic_core import ErrorDetails

from metops.core.clock import format_duration, parse_duration, parse_rate_with_unit, ticks
from metops.core.errors import InputError, KeyedError, combined, key_of, nearest, suggest
from metops.core.fields import described, document_keys
from metops.core.types import Key

if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass
else:
    ModelMetaclass = type(BaseModel)

# The trade's other words for a key, which spelling alone would lead astray.
_OTHER_WORDS = {"mttr": "repair", "mdt": "repair", "deadline": "within", "deadlines": "within"}
# Pydantic's types of error.
_UNKNOWN = ("extra_forbidden", "invalid_key")
_EXPECTED = {
    "model_type": "It should be a set of 'key: value' pairs",
    "tuple_type": "It should be a list, such as [a, b]",
    "too_short": "It needs at least one entry",
    "float_parsing": "It should be a plain number, with no unit or separators",
    "int_from_float": "It should be a whole number",
}


@dataclass_transform(kw_only_default=True, field_specifiers=(described, PrivateAttr))
class _RaisesInputError(ModelMetaclass):
    if not TYPE_CHECKING:  # a type checker is to see each model's own keys
        # Overriding __init__ would do the same, but pydantic would then call it for nested models too.
        def __call__(cls, *args: Any, **values: Any) -> Any:
            try:
                return super().__call__(*args, **values)
            except ValidationError as error:
                raise combined(faults_of(error.errors())) from None


class Model(BaseModel, metaclass=_RaisesInputError):
    """Frozen input that refuses unknown keys, and raises one `KeyedError` with all its faults."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        document_keys(cls)

    @classmethod
    def from_input(cls, data: object, context: object = None) -> Self:
        try:
            return cls.model_validate(data, context=context)
        except ValidationError as error:
            raise combined(faults_of(error.errors())) from None

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """A copy with some keys replaced. Unlike pydantic's own, it checks them as the class does."""
        copy = super().model_copy(deep=deep)
        return self.from_input({**given_keys(copy), **update}) if update else copy

    def _with_unchecked(self, values: Mapping[str, Any]) -> Self:
        """For builders: a copy with these values, which must already be in the form that is held."""
        return super().model_copy(update=values)

    def __hash__(self) -> int:
        values = (getattr(self, key) for key in type(self).model_fields)
        return hash(tuple(value for value in values if not isinstance(value, dict)))

    def __repr_args__(self) -> Iterable[tuple[str, Any]]:
        return given_keys(self).items()

    @classmethod
    def _unknown_key(cls, key: str, value: object) -> KeyedError:
        return _unknown_key(key, value, cls.model_fields)

    @classmethod
    def _required_keys(cls, given: Collection[str]) -> tuple[str, ...]:
        """Those that have a default, but that it must have because of the others that are `given`."""
        return ()

    @model_validator(mode="wrap")
    @classmethod
    def _report_all_faults(cls, data: Any, validate: Callable[[Any], Self]) -> Self:
        """Each model words its own faults, since only it knows what an unknown key could have been."""
        given = {str(key): value for key, value in data.items()} if isinstance(data, dict) else {}
        stated = [key for key, value in given.items() if value is not None]
        lacking = [key for key in cls._required_keys(stated) if key not in stated and isinstance(data, dict)]
        details = [ErrorDetails(type="missing", loc=(key,), msg="", input=data) for key in lacking]
        try:
            made = validate(data)
            if not details:
                return made
        except ValidationError as error:
            # A check of the whole would only trip over what is missing.
            details += [
                each for each in error.errors() if not lacking or each["loc"][:1] not in [(), *zip(lacking)]
            ]
        unknown = [str(each["loc"][0]) for each in details if each["type"] in _UNKNOWN]
        # A misspelt key is not also a missing one.
        meant = {(nearest(_usual_word(key), cls.model_fields),) for key in unknown}
        others = [
            each
            for each in details
            if each["type"] not in _UNKNOWN and not (each["type"] == "missing" and each["loc"] in meant)
        ]
        faults = [cls._unknown_key(key, given.get(key)) for key in unknown] + faults_of(others)
        raise combined(in_order_of(given, faults))


class NamedFile(Model):
    """A file that a study names, and which is looked for beside the study's own."""

    file: Annotated[str, Field(min_length=1)] = described("The file's path, relative to the study file.")


def given_keys(value: Any) -> Any:
    """A model as a dict of the keys that it was given, one level deep. Anything else is left as it is."""
    if not isinstance(value, Model):
        return value
    given = value.model_fields_set
    return {key: held for key, held in vars(value).items() if key in given}


def in_order_of(keys: Iterable[object], faults: Iterable[InputError]) -> list[InputError]:
    """By the first part of each fault's key. Faults of the whole, such as a missing key, come last."""
    places: dict[Key, int] = {(str(key),): place for place, key in enumerate(keys)}
    return sorted(faults, key=lambda fault: places.get(tuple(map(str, key_of(fault)[:1])), len(places)))


def refuse_unknown_keys(data: dict[Any, Any], valid: Collection[str]) -> None:
    if faults := [_unknown_key(str(key), value, valid) for key, value in data.items() if key not in valid]:
        raise combined(faults)


def _usual_word(key: str) -> str:
    return _OTHER_WORDS.get(key.lower(), key)


def _unknown_key(key: str, value: object, valid: Collection[str]) -> KeyedError:
    remedy = suggest(_usual_word(key), valid)
    if key[:1].isdigit() and value is None:
        remedy = "Within { }, a comma begins a new key. Write numbers without one: 200000, or 1.5d."
    return KeyedError(f"unknown key '{key}'.", remedy, key=(key,))


def faults_of(details: list[ErrorDetails]) -> list[KeyedError]:
    faults = []
    with_bad_entries = {each["loc"][:length] for each in details for length in range(len(each["loc"]))}
    for each in details:
        key = tuple(part for part in each["loc"] if part != "[key]")
        cause = each.get("ctx", {}).get("error")
        if isinstance(cause, InputError):
            faults += [KeyedError(one.problem, one.remedy, key=key + key_of(one)) for one in cause.faults]
        elif each["type"] == "missing":
            faults.append(KeyedError(f"'{key[-1]}' is missing.", f"Add '{key[-1]}: ...' here.", key=key[:-1]))
        elif each["type"] != "too_short" or each["loc"] not in with_bad_entries:
            found = "nothing" if each["input"] is None else f"{each['input']!r:.80}"
            expected = _EXPECTED.get(each["type"], each["msg"].replace("Input should", "It should"))
            faults.append(KeyedError(f"found {found}.", f"{expected}.", key=key))
    return faults


def longer_than_zero(duration: timedelta) -> timedelta:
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
PositiveDuration = Annotated[Duration, AfterValidator(longer_than_zero)]
Rate = Annotated[float, PlainValidator(parse_rate_with_unit), PlainSerializer(str)]
Position = Annotated[tuple[float, float], PlainValidator(_parse_position), PlainSerializer(list)]
TimeZone = Annotated[str, AfterValidator(_known_timezone)]
Number = Annotated[float, BeforeValidator(_not_yes_or_no)]
Share = Annotated[Number, BeforeValidator(_parse_share), AfterValidator(_at_most_all)]
Money = Annotated[Number, Field(ge=0, le=1e15)]
Whole = Annotated[int, BeforeValidator(_not_yes_or_no)]
Seed = Annotated[Whole, Field(ge=0)]

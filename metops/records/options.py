"""What a user can say about how to read files; the same names serve Python, flags and study files."""

from collections.abc import Callable, Mapping, Sequence
from datetime import timedelta
from typing import Annotated, Literal, TypedDict, TypeVar

from pydantic import BeforeValidator

from metops.core.fields import OrText, Parsed, described, with_section
from metops.core.model import Model, Position, PositiveDuration, TimeZone

DateOrder = Literal["dmy", "mdy", "ymd"]
Function = TypeVar("Function", bound=Callable[..., object])


def _lower_case(value: object) -> object:
    return value.lower() if isinstance(value, str) else value


class ReadOptions(Model):
    """How to read a record, where its files leave something open."""

    at: Parsed[str | Sequence[float] | None, Position | None] = described(
        "Latitude and longitude, south and west negative. It picks the nearest sea point of a grid, or the "
        "nearest of a table's positions [deg].",
        default=None,
    )
    columns: Parsed[Mapping[str, str | int], dict[str, str]] = described(
        "The column of each variable, by its heading or by its number from 1. For the time, 'Date+Hour' "
        "joins columns.",
        default={},
    )
    units: Parsed[Mapping[str, str], dict[str, str]] = described(
        "The unit that each variable has in the file, such as 'cm' for hs. A direction can be 'deg_to', and "
        "the time 'hours since 2000-01-01'.",
        default={},
    )
    date_order: Annotated[DateOrder, BeforeValidator(_lower_case)] | None = described(
        "The order of day, month and year, where the dates themselves do not settle it.", default=None
    )
    timezone: TimeZone | None = described(
        "The zone of a table's times: a name such as Europe/Oslo, or a fixed offset such as UTC+1. By "
        "default, the zone that the file names, or else UTC.",
        default=None,
    )
    sheet: Parsed[str | int | None, str | None] = described(
        "The name of a workbook's sheet. A pattern such as '*' joins several.", default=None
    )
    step: OrText[PositiveDuration | None] = described(
        "The record's time step; by default, the usual interval between its values [duration].", default=None
    )
    decimal: Literal[".", ","] | None = described(
        "The decimal mark of a table; by default, the one that its first rows show.", default=None
    )
    encoding: str | None = described(
        "The encoding of a text file, such as cp1251; by default, it is found from the content.", default=None
    )


class ReadKeywords(TypedDict, total=False):
    """The keys of `ReadOptions` as a function's keywords, for editors and type checkers."""

    at: str | Sequence[float] | None
    columns: Mapping[str, str | int]
    units: Mapping[str, str]
    date_order: DateOrder | None
    timezone: str | None
    sheet: str | int | None
    step: str | timedelta | None
    decimal: Literal[".", ","] | None
    encoding: str | None


def documents_options(model: type[Model], keywords: type) -> Callable[[Function], Function]:
    """Describe a function's `**options` in its docstring, in the words of the model that checks them."""
    fields = {name: model.model_fields[name] for name in keywords.__annotations__}

    def document(function: Function) -> Function:
        function.__doc__ = with_section(function.__doc__ or "", "Other Parameters", fields)
        return function

    return document


def option(key: str, value: str, name: str = "") -> str:
    """An option as a message gives it: as a flag, and as a key under `weather:` in a study file."""
    quoted = value if value.replace("_", "").replace("/", "").replace("+", "").isalnum() else f'"{value}"'
    if name:
        flag = key.removesuffix("s")
        return f"--{flag} {name}={quoted} (in a study's weather, {key}: {{{name}: {quoted}}})"
    return f"--{key.replace('_', '-')} {quoted} (in a study's weather, {key}: {quoted})"

"""How a key of the input is declared, so that editors, type checkers, help() and the schema all know it.

    class Tanker(Model):
        round_trip: OrText[PositiveDuration] = described("From sailing until it is back [duration].")
        limits: ListOf[LimitText] = described("Must hold while it is moored.", default=())

A key may be given in another form than it is held in: `"12h"` becomes a timedelta. The aliases below tell
a type checker both forms. They wrap a field's whole type, so write `OrText[Duration | None]`.
"""

import inspect
from collections.abc import Mapping, Sequence
from datetime import timedelta
from inspect import Parameter
from typing import TYPE_CHECKING, Annotated, Any, Generic, TypeAlias, TypeVar

from pydantic import BaseModel, BeforeValidator, Field
from pydantic.fields import FieldInfo

from metops.core.clock import format_duration, ticks

Given = TypeVar("Given")
Held = TypeVar("Held")


def described(description: str, *, default: Any = ..., **constraints: Any) -> Any:
    """A key, which is required unless it has a default. End the description with its unit in brackets."""
    return Field(default, description=description, **constraints)


def default_text(field: FieldInfo) -> str:
    """`required`; or the default, if it is a plain value that a user would write; or `optional`."""
    if field.is_required():
        return "required"
    default = field.get_default(call_default_factory=True)
    if type(default) not in (bool, int, float, str, timedelta, tuple, dict) or default in ("", (), {}):
        return "optional"
    return repr(_as_written(default))


def _as_written(value: object) -> object:
    if isinstance(value, tuple):
        return [_as_written(item) for item in value]
    return format_duration(ticks(value)) if isinstance(value, timedelta) else value


def shorten_signature(cls: type[BaseModel]) -> None:
    """Without the types, whose validators would fill the first pages of help()."""
    defaults = {
        name: Parameter.empty if key.is_required() else key.default for name, key in cls.model_fields.items()
    }
    cls.__signature__ = inspect.Signature(
        [Parameter(name, Parameter.KEYWORD_ONLY, default=default) for name, default in defaults.items()]
    )


def document_keys(cls: type[BaseModel]) -> None:
    """For help(): a short signature, and a Parameters section that is made from the fields."""
    shorten_signature(cls)
    if cls.__doc__ and cls.model_fields:
        cls.__doc__ = with_section(cls.__doc__, "Parameters", cls.model_fields)


def with_section(docstring: str, title: str, fields: Mapping[str, FieldInfo]) -> str:
    """The docstring, with a section that describes these keys before its Examples."""
    lines = [title, "-" * len(title)]
    for name, field in fields.items():
        default = default_text(field)
        prefix = "" if default in ("required", "optional") else "default "
        lines += [f"{name} : {prefix}{default}", f"    {field.description or ''}"]
    summary, heading, examples = inspect.cleandoc(docstring).partition("\n\nExamples\n")
    return "\n".join([summary, "", *lines]) + heading + examples


class Parsed(Generic[Given, Held]):
    """To a type checker, a field that is set as `Given` and read as `Held`. To pydantic it is just `Held`."""

    if TYPE_CHECKING:

        def __get__(self, instance: object, owner: Any) -> Held: ...

        def __set__(self, instance: object, value: Given) -> None: ...

    else:

        def __class_getitem__(cls, types: tuple[Any, Any]) -> Any:
            return Annotated[types[1], None]


def as_list(value: object) -> object:
    """Let one item stand for a list of one."""
    return value if value is None or isinstance(value, list | tuple) else [value]


_Keys: TypeAlias = dict[str, Any]

# A value, or text that spells it: "12h", "50%", "beam".
OrText: TypeAlias = Parsed[Held | str, Held]
# A part of a study, or its keys as a dict, or its short form.
OrKeys: TypeAlias = Parsed[Held | _Keys | str, Held]
# A list, for which one item can stand.
ListOf: TypeAlias = Parsed[
    Sequence[Held | _Keys | str] | Held | _Keys | str, Annotated[tuple[Held, ...], BeforeValidator(as_list)]
]
# Parts by name, each in any form that a study file allows.
ByName: TypeAlias = Parsed[Mapping[str, Held | _Keys | Sequence[Any] | float], dict[str, Held]]

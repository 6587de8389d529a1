"""Finding and replacing the parts of a study's settings, wherever its kind keeps them."""

from collections.abc import Callable
from dataclasses import fields, replace
from datetime import timedelta
from numbers import Real
from typing import Any, TypeVar

from metops.core.clock import format_duration, ticks
from metops.core.model import Model, given_keys
from metops.core.types import Key

Part = TypeVar("Part")


class Compound:
    """A frozen dataclass that is written as one text, such as a limit, and can have parts inside it."""


def with_each(value: Any, kind: type[Part], change: Callable[[Part, Key], Part], key: Key = ()) -> Any:
    """A copy in which `change(part, key)` has replaced each part of that kind. What is unchanged is shared."""
    if isinstance(value, kind):
        return change(value, key)
    if isinstance(value, Compound):
        return _with_each_inside(value, kind, lambda part, _: change(part, key))
    if not isinstance(value, Model | dict) and type(value) is not tuple:
        return value
    parts: dict[Any, Any] = dict(enumerate(value)) if isinstance(value, tuple) else given_keys(value)
    changed = {
        name: new
        for name, part in parts.items()
        if (new := with_each(part, kind, change, (*key, name))) is not part
    }
    if not changed:
        return value
    if isinstance(value, Model):
        return value._with_unchecked(changed)
    return tuple((parts | changed).values()) if isinstance(value, tuple) else parts | changed


def _with_each_inside(value: Any, kind: type[Part], change: Callable[[Part, Key], Part]) -> Any:
    parts = {field.name: getattr(value, field.name) for field in fields(value)}
    changed = with_each(parts, kind, change)
    return value if changed is parts else replace(value, **changed)


def as_written(value: Any) -> Any:
    """A part as its keys, one level deep, and a value that has been parsed as its text."""
    if isinstance(value, Model):
        return given_keys(value)
    if isinstance(value, timedelta):
        return format_duration(ticks(value))
    if type(value) is tuple:
        return value[0] if len(value) == 1 and isinstance(value[0], Real) else list(value)
    return str(value) if type(value).__module__.startswith("metops.") else value


def every(value: Any, kind: type[Part]) -> list[Part]:
    found: list[Part] = []

    def note(part: Part, _: Key) -> Part:
        found.append(part)
        return part

    with_each(value, kind, note)
    return found

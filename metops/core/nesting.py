"""Finding and replacing the parts of a study's settings, wherever its kind keeps them."""

from collections.abc import Callable
from typing import Any, TypeVar

from metops.core.model import Model
from metops.core.types import Key

Part = TypeVar("Part")


def with_each(value: Any, kind: type[Part], change: Callable[[Part, Key], Part], key: Key = ()) -> Any:
    """A copy in which `change(part, key)` has replaced each part of that kind. What is unchanged is shared."""
    if isinstance(value, kind):
        return change(value, key)
    if not isinstance(value, Model | dict) and type(value) is not tuple:
        return value
    parts: dict[Any, Any] = dict(enumerate(value) if isinstance(value, tuple) else value)
    changed = {
        name: new
        for name, part in parts.items()
        if (new := with_each(part, kind, change, (*key, name))) is not part
    }
    if not changed:
        return value
    if isinstance(value, Model):
        return value.model_copy(update=changed)
    return tuple((parts | changed).values()) if isinstance(value, tuple) else parts | changed


def given_keys(value: Any) -> Any:
    """A model as a dict of the keys that it was given, one level deep. Anything else is left as it is."""
    if not isinstance(value, Model):
        return value
    return {key: held for key, held in value if key in value.model_fields_set}


def every(value: Any, kind: type[Part]) -> list[Part]:
    found: list[Part] = []

    def note(part: Part, _: Key) -> Part:
        found.append(part)
        return part

    with_each(value, kind, note)
    return found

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
        return value._with_unchecked(changed)
    return tuple((parts | changed).values()) if isinstance(value, tuple) else parts | changed


def every(value: Any, kind: type[Part]) -> list[Part]:
    found: list[Part] = []

    def note(part: Part, _: Key) -> Part:
        found.append(part)
        return part

    with_each(value, kind, note)
    return found

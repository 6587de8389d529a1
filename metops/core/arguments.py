"""The arguments of public functions are checked against their annotations."""

import functools
import inspect
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import timedelta
from numbers import Real
from os import PathLike
from types import NoneType, UnionType
from typing import Annotated, Any, Protocol, TypeVar, Union, cast, get_args, get_origin

from metops.core.errors import InputError
from metops.core.text import listed

Function = TypeVar("Function", bound=Callable[..., Any])

_WORDS = {PathLike: "a path", Mapping: "a dict", Callable: "a function", str: "text", float: "a number"}
_WORDS |= {Sequence: "a list of texts", Iterable: "a list of them"}
_NOT_WEATHER = "Give the weather. A study's keys are keywords (**keys); metops.run_study runs a study file."


def _alternatives(hint: Any) -> dict[Any, tuple[Any, ...]]:
    """Each class that an annotation allows, with what it holds. Text beside a path is a path."""
    members = get_args(hint) if get_origin(hint) in (Union, UnionType) else [hint]
    kinds = {}
    for member in members:
        generic_model = getattr(member, "__pydantic_generic_metadata__", {}).get("origin")  # Study[Any]
        kinds[generic_model or get_origin(member) or member] = get_args(member)
    return {kind: held for kind, held in kinds.items() if not (kind is str and PathLike in kinds)}


def _is_left_to_a_parser(kind: Any, held: tuple[Any, ...]) -> bool:
    """Durations, positions, years and lists of parts have parsers, which say more of what is wrong."""
    is_parsed = kind in (timedelta, bool, tuple, Annotated) or (kind is Sequence and held != (str,))
    return is_parsed or not isinstance(kind, type)


def _fits(value: Any, hint: Any) -> bool:
    return any(_is_a(value, kind, held) for kind, held in _alternatives(hint).items())


def _is_a(value: Any, kind: Any, held: tuple[Any, ...]) -> bool:
    if kind is PathLike:
        return isinstance(value, str | PathLike) and "\0" not in str(value)
    if kind is Mapping:
        return isinstance(value, Mapping) and all(all(map(_fits, item, held)) for item in value.items())
    if kind in (Sequence, Iterable) and not isinstance(value, Iterator):  # looking would use an iterator up
        is_list = isinstance(value, Iterable) and not isinstance(value, str | bytes)
        return is_list and getattr(value, "ndim", 1) > 0 and all(_fits(item, held[0]) for item in value)
    if kind is str:  # a parsed limit stands for its text, and a dask client for its address
        return isinstance(value, str) or "metops." in type(value).__module__ or hasattr(value, "gather")
    return kind is Any or isinstance(value, Real if kind is float else kind)


def _remedy(value: Any, hint: Any) -> str | None:
    """What to give in place of the value; None if it will do."""
    if any(_is_left_to_a_parser(*alternative) for alternative in _alternatives(hint).items()):
        return None
    kinds = [kind for kind in _alternatives(hint) if kind is not NoneType and Protocol not in kind.__bases__]
    if any(kind.__name__ == "Dataset" for kind in kinds):
        is_study_file = isinstance(value, str | PathLike) and str(value).endswith((".yaml", ".yml"))
        if is_study_file or isinstance(value, dict):
            return _NOT_WEATHER
        hint |= None  # each function says for itself whether it can do without weather
    words = [_WORDS.get(kind, f"a {kind.__name__}") for kind in kinds]
    return None if _fits(value, hint) else f"Give {listed(words).replace(' and ', ' or ')}."


def with_checked_arguments(function: Function) -> Function:
    """The function or method, raising `InputError` for an argument of the wrong kind before any work is done.

    The remedy ends with the docstring's entry for that parameter.
    """
    signature = inspect.signature(function)
    hints = function.__annotations__

    @functools.wraps(function)
    def checked(*arguments: Any, **keywords: Any) -> Any:
        for name, value in signature.bind_partial(*arguments, **keywords).arguments.items():
            if remedy := _remedy(value, hints.get(name, Any)):
                plain = value is None or isinstance(value, str | Real | list | tuple | dict)
                found = f"{value!r:.80}" if plain else f"a {type(value).__name__}"
                if entry := re.search(rf"^{name} :.*((\n .+)+)", inspect.getdoc(function) or "", re.M):
                    remedy = " ".join([remedy, *entry[1].split()])
                raise InputError(f"'{name}' cannot be {found}.", remedy, where=function.__qualname__)
        return function(*arguments, **keywords)

    return cast(Function, checked)

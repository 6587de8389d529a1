"""Changing any value of a study by its dotted key."""

import re
from collections.abc import Sequence
from typing import Any

from metops.core.errors import InputError, suggest
from metops.core.model import Model, given_keys
from metops.core.types import Key
from metops.core.yaml_text import parse_yaml, plain_copy
from metops.models.task_files import names_a_sheet

_OPENING, _CLOSING = "([{", ")]}"
_SHORT_FOR = {"tasks": "file", "tide": "level", "level": "constants", "stream": "constants"}  # what a path is
_TASKS = r"(sequences\..+?\.)?tasks"


def parse_value(text: str, where: str) -> Any:
    """A value typed on the command line means what it would in the study file."""
    return parse_yaml(text, where)[0]


def split_alternatives(text: str) -> list[str]:
    """Split `A,B,C` at the commas that are outside brackets and quotes."""
    parts, depth, quote = [""], 0, ""
    for character in text:
        if character == "," and not depth and not quote:
            parts.append("")
            continue
        if quote:
            quote = "" if character == quote else quote
        elif character in "'\"" and not parts[-1].strip():
            quote = character
        else:
            depth += (character in _OPENING) - (character in _CLOSING)
        parts[-1] += character
    return [part.strip() for part in parts]


def chooses_a_sheet(dotted: str, value: Any) -> bool:
    is_whole = re.fullmatch(_TASKS, dotted) and names_a_sheet(value)
    return bool(is_whole or re.fullmatch(rf"{_TASKS}\.(file|sheet)", dotted))


def goes_into_tasks(dotted: str) -> bool:
    return bool(re.match(rf"{_TASKS}\.(?!(file|sheet)$)", dotted))


def override(data: dict[str, Any], dotted: str, value: Any) -> Key:
    """Set a value in place, and return its key with list entries as indices. `None` takes a key out.

    An entry of a list is picked by its index from 0, or by its `name`.
    """
    words = dotted.split(".")
    holder: Any = data
    key: Key = ()
    while True:
        steps, words = next_steps(holder, words, key)
        for step in steps[:-1]:
            holder = _opened(holder, step)
        key, last = (*key, *steps), steps[-1]
        if not words:
            break
        if isinstance(holder, dict) and holder.get(last) is None:
            holder[last] = {}
        elif last == "weather" and len(key) in (1, 3) and not isinstance(holder[last], dict | Model):
            holder[last] = {"files": holder[last]}
        elif last in _SHORT_FOR and isinstance(holder[last], str):
            holder[last] = {_SHORT_FOR[str(last)]: holder[last]}
        elif not isinstance(_opened(holder, last), dict | list):
            holder[last] = [holder[last]]  # one item stands for a list of one
        holder = holder[last]
    if value is not None:
        holder[last] = plain_copy(value)
    elif isinstance(last, int) or last in holder:
        del holder[last]
    else:
        raise InputError(f"the study has no '{dotted}' to take out.", "Give a value after the '='.")
    return key


def _opened(holder: Any, step: str | int) -> Any:
    """An entry, with an object such as a `Task` replaced by its keys so that one of them can be changed."""
    if isinstance(holder[step], Model):
        holder[step] = plain_copy(given_keys(holder[step]))
    return holder[step]


def next_steps(holder: dict[Any, Any] | Sequence[Any], words: list[str], key: Key) -> tuple[Key, list[str]]:
    """Where the leading words point, and the words that are left. Names can hold dots themselves."""
    names = [".".join(words[:count]) for count in range(len(words), 0, -1)]
    if isinstance(holder, dict):
        spelt = {str(name): name for name in holder}
        name = next((name for name in names if name in spelt), words[0])
        return (spelt.get(name, name),), words[name.count(".") + 1 :]
    if words[0].isdecimal() and int(words[0]) < len(holder):
        return (int(words[0]),), words[1:]
    named = named_entries(holder)
    for name in names:
        matches = [path for entry_name, path in named if entry_name == name]
        if len(matches) > 1:
            places = ", ".join(".".join(map(str, (*key, *path))) for path in matches)
            raise InputError(f"several entries are named '{name}'.", f"Pick one by its index: {places}.")
        if matches:
            return matches[0], words[name.count(".") + 1 :]
    choices = [*dict.fromkeys(name for name, _ in named), *map(str, range(len(holder)))]
    raise InputError(f"'{'.'.join(map(str, key))}' has no entry '{words[0]}'.", suggest(words[0], choices))


def named_entries(entries: Sequence[Any]) -> list[tuple[str, Key]]:
    """The named entries of a list, and of the lists inside its entries, such as a linked group's tasks."""
    found: list[tuple[str, Key]] = []
    for index, entry in enumerate(map(given_keys, entries)):
        if not isinstance(entry, dict):
            continue
        for field, value in entry.items():
            if field == "name":
                found.append((str(value), (index,)))
            elif isinstance(value, list | tuple):
                found += [(name, (index, field, *path)) for name, path in named_entries(value)]
    return found

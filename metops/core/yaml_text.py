"""YAML text as plain data, with the line that each key came from."""

import os
import re
import warnings
from itertools import accumulate
from typing import Any

from ruamel.yaml import YAML, MappingNode, Node, ScalarNode, SequenceNode, YAMLError

from metops.core.errors import InputError
from metops.core.types import Key

MOST_VALUES = 500_000  # with every alias written out
DEEPEST_NESTING = 40


def parse_yaml(text: str, where: str) -> tuple[Any, dict[Key, int]]:
    """Plain data in which nothing is shared, so that an override changes one place only."""
    lines: dict[Key, int] = {}
    # The parser slows with the square of the open brackets, so count them first; some may be in text.
    depths = accumulate(1 if bracket[0] in "[{" else -1 for bracket in re.finditer(r"[\[\]{}]", text))
    if any(depth > 5 * DEEPEST_NESTING for depth in depths):
        raise _too_deep(where)
    # It would also take minutes to reach the end of a list that is too long.
    if max(map(text.count, (",", ": ", "- "))) > MOST_VALUES:
        raise _too_many(where)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about reusing an anchor's name, which YAML allows
            yaml = YAML(typ="safe", pure=True)
            root = yaml.compose(text)
            if root is None:
                return None, lines
            if _count_values(root, {}) > MOST_VALUES:
                raise _too_many(where)
            _note_lines(root, (), lines, where)
            return plain_copy(yaml.constructor.construct_document(root)), lines
    except YAMLError as error:
        raise _syntax_error(error, text, where) from None
    except RecursionError:
        raise _too_deep(where) from None
    except InputError:
        raise
    except (ValueError, TypeError, KeyError, AttributeError, OverflowError) as error:  # as from 2020-13-45
        raise InputError(f"a value cannot be read ({error}).", "Put it in quotes.", where=where) from None


def _count_values(node: Node, counts: dict[int, int]) -> int:
    """With aliases written out, but visiting each block once."""
    if id(node) not in counts:
        children = [] if isinstance(node, ScalarNode) else node.value
        values = (child[1] if isinstance(node, MappingNode) else child for child in children)
        counts[id(node)] = 1 + sum(_count_values(value, counts) for value in values)
    return counts[id(node)]


def _note_lines(node: Node, key: Key, lines: dict[Key, int], where: str) -> None:
    if len(key) > DEEPEST_NESTING:
        raise _too_deep(where)
    children: list[tuple[str | int, Node, Node]] = []
    if isinstance(node, SequenceNode):
        children = [(index, item, item) for index, item in enumerate(node.value)]
    elif isinstance(node, MappingNode):
        children = [(name.value, name, value) for name, value in node.value]
    for name, marked, child in children:
        if isinstance(node, MappingNode) and not isinstance(marked, ScalarNode):
            place = f"{where}, line {marked.start_mark.line + 1}"
            raise InputError("a key should be a plain word.", "Write 'key: value'.", where=place)
        lines[(*key, name)] = marked.start_mark.line + 1
        _note_lines(child, (*key, name), lines, where)


def plain_copy(value: Any, depth: int = 0) -> Any:
    """Dicts and lists of its own, which an override can change, and paths as text. Other objects are shared."""
    if depth > 2 * DEEPEST_NESTING:  # a file's depth and an override's
        raise _too_deep("")
    if isinstance(value, dict):
        return {key: plain_copy(item, depth + 1) for key, item in value.items()}
    if isinstance(value, list) or type(value) is tuple:
        return [plain_copy(item, depth + 1) for item in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _too_many(where: str) -> InputError:
    problem = f"with its aliases written out it has over {MOST_VALUES:,} values."
    remedy = "A 'repeat' block repeats tasks, and a record goes in a file of its own, under 'weather'."
    return InputError(problem, remedy, where=where)


def _too_deep(where: str) -> InputError:
    remedy = "Flatten it, and check that no alias refers to its own block."
    return InputError(f"it is nested more than {DEEPEST_NESTING} levels deep.", remedy, where=where)


def _syntax_error(error: YAMLError, text: str, where: str) -> InputError:
    problem = str(getattr(error, "problem", None) or error).splitlines()[0]
    remedy = "Check the indentation and the brackets, and put quotes round text that holds ': ', '#' or ','."
    if (mark := getattr(error, "problem_mark", None)) is not None:
        where = f"{where}, line {mark.line + 1}"
        if "\t" in "".join(text.splitlines()[mark.line : mark.line + 1]):
            remedy = "Use spaces, not tabs."
    if "alias" in f"{problem} {getattr(error, 'context', '')}":
        remedy = 'YAML takes a leading * for an alias. Put a pattern in quotes, as in files: "*.nc".'
    if "duplicate key" in problem:
        problem, remedy = problem.split(" with value")[0], "Keep one of the two."
    elif (opened := getattr(error, "context_mark", None)) is not None and mark and opened.line != mark.line:
        problem += f" ({error.context} that begins on line {opened.line + 1})"  # type: ignore[attr-defined]
    return InputError(f"this is not valid YAML: {problem:.200}.", remedy, where=where)

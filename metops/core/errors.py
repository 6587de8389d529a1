"""The one exception that bad input raises, and helpers for wording it."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

from metops.core.text import printable


class InputError(ValueError):
    """Input that cannot be used: where it is, what was found and how to mend it."""

    def __init__(self, problem: str, remedy: str = "", *, where: str = "") -> None:
        super().__init__(problem, remedy)
        self.problem = problem
        self.remedy = remedy
        self.where = where

    def __str__(self) -> str:
        found = f"{self.where}: {self.problem}" if self.where else self.problem
        return printable(f"{found}\n{self.remedy}" if self.remedy else found)


class KeyedError(InputError):
    """An error at a key of nested input, which a study file can turn into a line number."""

    def __init__(self, problem: str, remedy: str = "", *, key: tuple[str | int, ...] = ()) -> None:
        super().__init__(problem, remedy, where=".".join(map(str, key)))
        self.key = key


class NotOneSite(InputError):
    """A grid where a record was expected, which a caller that can use either may catch."""


@contextmanager
def error_path(*key: str | int) -> Iterator[None]:
    """Place the errors of a block under a key of the input."""
    try:
        yield
    except InputError as error:
        own = error.key if isinstance(error, KeyedError) else ()
        inner = f"{error.where}: " if error.where and not own else ""
        raise KeyedError(inner + error.problem, error.remedy, key=(*key, *own)) from None


def nearest(word: str, choices: Iterable[str]) -> str | None:
    """The choice that `word` is most likely a misspelling of."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    matches = get_close_matches(word.lower(), by_lower_case, n=1)
    return by_lower_case[matches[0]] if matches else None


def suggest(word: str, choices: Iterable[str]) -> str:
    """A remedy for an unknown name: the nearest valid one, then all of them."""
    choices = list(choices)
    match = nearest(word, choices)
    guess = f"Did you mean '{match}'? " if match else ""
    return f"{guess}Choose from: {', '.join(choices)}."

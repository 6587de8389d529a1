"""The one exception that bad input raises, and helpers for wording it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from difflib import get_close_matches

from metops.core.text import printable

MOST_FAULTS_SHOWN = 20


class InputError(ValueError):
    """Input that cannot be used: where it is, what was found and how to mend it.

    One error reports all the faults that were found together. Its text shows the first 20.

    Attributes
    ----------
    problem, remedy : str
        What is wrong and how to mend it, for the first fault.
    where : str
        The file, line, key or flag of the first fault.
    faults : list of InputError
        Every fault, in the order of the input, each with its own `problem`, `remedy` and `where`.

    Examples
    --------
    >>> import metops
    >>> try:
    ...     metops.Operation(tasks=[{"duration": "soon"}], day_rate=-1)
    ... except metops.InputError as error:
    ...     print([fault.where for fault in error.faults])
    ['tasks.0.duration', 'day_rate']
    """

    def __init__(self, problem: str, remedy: str = "", *, where: str = "") -> None:
        super().__init__(problem, remedy)
        self.problem = problem
        self.remedy = remedy
        self.where = where
        self._faults: list[InputError] = []

    @property
    def faults(self) -> list["InputError"]:
        return list(self._faults or [self])

    def __str__(self) -> str:
        if self._faults:
            texts = [str(fault) for fault in self._faults[:MOST_FAULTS_SHOWN]]
            if rest := len(self._faults) - len(texts):
                texts.append(f"And {rest:,} more. Mend those above to see the rest.")
            return "\n\n".join(texts)
        found = f"{self.where}: {self.problem}" if self.where else self.problem
        return printable(f"{found}\n{self.remedy}" if self.remedy else found)


class KeyedError(InputError):
    """An error at a key of nested input, which a study file can turn into a line number."""

    def __init__(self, problem: str, remedy: str = "", *, key: tuple[str | int, ...] = ()) -> None:
        super().__init__(problem, remedy, where=".".join(map(str, key)))
        self.key = key


class NotOneSite(InputError):
    """A grid where a record was expected, which a caller that can use either may catch."""


def key_of(fault: InputError) -> tuple[str | int, ...]:
    return fault.key if isinstance(fault, KeyedError) else ()


def combined(errors: Sequence[InputError]) -> InputError:
    """One error with the faults of all of these, each once. Its attributes are the first fault's."""
    faults = list({str(fault): fault for error in errors for fault in error.faults}.values())
    if len(faults) == 1:
        return faults[0]
    first = faults[0]
    if isinstance(first, KeyedError):
        error: InputError = KeyedError(first.problem, first.remedy, key=first.key)
    else:
        error = InputError(first.problem, first.remedy, where=first.where)
    error._faults = faults
    return error


@contextmanager
def changing_faults(change: Callable[[InputError], InputError]) -> Iterator[None]:
    """Reword or move each fault of a block. Catching the error and raising another would keep only the first."""
    try:
        yield
    except InputError as error:
        raise combined([change(fault) for fault in error.faults]) from None


def under_key(fault: InputError, *key: str | int) -> KeyedError:
    inner = f"{fault.where}: " if fault.where and not key_of(fault) else ""
    return KeyedError(inner + fault.problem, fault.remedy, key=(*key, *key_of(fault)))


def error_path(*key: str | int) -> AbstractContextManager[None]:
    """Place the errors of a block under a key of the input."""
    return changing_faults(lambda fault: under_key(fault, *key))


def reading_short_form() -> AbstractContextManager[None]:
    """For a bare value that stands for a set of keys: its faults name none of them, as the user wrote none."""
    return changing_faults(lambda fault: KeyedError(fault.problem, fault.remedy))


@contextmanager
def collecting_faults() -> Iterator[Callable[..., AbstractContextManager[None]]]:
    """Go on after each `check` that fails, and raise their faults together at the end.

    with collecting_faults() as check:
        for index, limit in enumerate(limits):
            with check("limits", index):  # the key is optional, and works as in `error_path`
                ...
    """
    errors: list[InputError] = []

    @contextmanager
    def check(*key: str | int) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            errors.extend(under_key(fault, *key) if key else fault for fault in error.faults)

    with check():
        yield check
    if errors:
        raise combined(errors)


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

"""The numbers in a study that can be made a little larger or smaller."""

import re
from collections import Counter
from collections.abc import Iterator
from numbers import Real
from typing import Any, NamedTuple

from metops.core.model import given_keys
from metops.core.nesting import as_written
from metops.core.periods import MONTHS
from metops.core.types import Key
from metops.studies.overrides import named_entries

# These say how the answer is found, or put things in order; they are not amounts.
_NOT_AMOUNTS = {
    *("format_version", "seed", "histories", "precision", "horizon", "curve_points", "trace", "indicators"),
    *("name", "priority", "starts", "start", "year", "first_year", "year_start", "within", "heading"),
}
_NUMBER = r"\d+(?:\.\d*)?(?:e[+-]?\d+)?|\.\d+"
_AMOUNT = re.compile(rf"(?:[\w.]+ ?(?:[<>]=?|=) ?)?-?({_NUMBER}) ?[a-z%/]*\d?(?:/[a-z]+)?", re.IGNORECASE)
_DURATION = re.compile(rf"(?:(?:{_NUMBER}) ?(?:s|min|h|d|w|y) ?)+")
_DATE = re.compile(rf"\d+ ?(?:{'|'.join(MONTHS)})[a-z]*", re.IGNORECASE)


class Input(NamedTuple):
    key: Key
    label: str  # the key, with names in place of indices where they are unique
    value: float | str

    @property
    def dotted(self) -> str:
        return ".".join(map(str, self.key))

    def times(self, factor: float) -> float | str:
        def scaled(number: str | float) -> str:
            return f"{float(number) * factor:.10g}"

        if not isinstance(self.value, str):
            return float(scaled(self.value))
        if amount := _AMOUNT.fullmatch(self.value):
            return self.value[: amount.start(1)] + scaled(amount[1]) + self.value[amount.end(1) :]
        return re.sub(_NUMBER, lambda number: scaled(number[0]), self.value)


def inputs_of(data: dict[str, Any]) -> list[Input]:
    """Numbers, durations, amounts with units, and the levels of simple limits; nothing that is zero."""
    weather = given_keys(data.get("weather"))
    scale = {"scale": weather.get("scale")} if isinstance(weather, dict) else None
    found = _within(data | {"weather": scale}, (), (), {})
    return [each for each in found if each.times(2) != each.times(1)]


def _within(value: Any, key: Key, label: Key, by_name: dict[Key, Key]) -> Iterator[Input]:
    label = by_name.get(key, label)
    value = as_written(value)
    if isinstance(value, dict):
        for name, item in value.items():
            if name not in _NOT_AMOUNTS:
                yield from _within(item, (*key, name), (*label, name), by_name)
    elif isinstance(value, list):
        named = named_entries(value)
        uses = Counter(name for name, _ in named)
        by_name = {(*key, *path): (*label, name) for name, path in named if uses[name] == 1} | by_name
        for index, item in enumerate(value):
            if not isinstance(item, Real | list | tuple):  # bare numbers are a table or a position
                yield from _within(item, (*key, index), (*label, index), by_name)
    elif _is_an_amount(value):
        yield Input(key, ".".join(map(str, label)), value)


def _is_an_amount(value: Any) -> bool:
    written = any(form.fullmatch(str(value)) for form in (_AMOUNT, _DURATION))
    return type(value) in (int, float) or (written and not _DATE.fullmatch(str(value)))

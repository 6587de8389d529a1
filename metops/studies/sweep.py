"""The number in which a comparison's alternatives differ, if there is one, so that curves can be drawn."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from metops.core.errors import InputError
from metops.core.model import Model, given_keys
from metops.core.result import Result
from metops.studies.amounts import NUMBER_IN_TEXT, Amount, amounts_in
from metops.studies.comparison import Comparison, written
from metops.studies.inputs import entries_of, is_a_date, is_label
from metops.studies.overrides import next_steps

_IN_BRACKETS = re.compile(r"\[([^\[\]]+)\]\.$")
_FORMULA = re.compile(r"[<>]| [-+*/] ")


@dataclass(frozen=True)
class Sweep:
    """`numbers` and `curves` have an item for each case."""

    quantity: str  # the key, and which of its numbers
    unit: str
    numbers: list[float]
    curves: list[str]  # the values of the other varied keys
    others: list[str]  # those keys


def sweep_of(comparison: Comparison) -> Sweep | None:
    """Along the first varied key whose alternatives differ in one number and in nothing else."""
    for key in comparison.varied:
        if key.split(".")[-1] == "seed":
            continue
        if found := _differing_entry(key, [case.values[key] for case in comparison.cases]):
            dotted, values = found
            if amounts := _differing_amounts(values):
                return _sweep(comparison, key, dotted, amounts)
    return None


def _differing_entry(key: str, alternatives: Sequence[Any]) -> tuple[str, list[Any]] | None:
    """The dotted key and the values of the one entry that differs, where the alternatives are lists or sets of keys."""
    entries = [list(entries_of({key: alternative})) for alternative in alternatives]
    if len({tuple(entry.key for entry in each) for each in entries}) > 1:
        return None
    differing = [
        same for same in zip(*entries, strict=True) if len({written(each.value) for each in same}) > 1
    ]
    if len(differing) != 1:
        return None
    first, values = differing[0][0], [entry.value for entry in differing[0]]
    if is_label(tuple(first.label.split(".")), first.value) or any(map(is_a_date, values)):
        return None
    return first.label, values


def _differing_amounts(values: list[Any]) -> list[Amount]:
    """The same amount of each value."""
    for read in (amounts_in, _numbers_of_formula):
        for amounts in zip(*map(read, values), strict=False):
            numbers = [amount.in_unit(_common_unit(amounts)) for amount in amounts]
            alike = len({(amount.subject, amount.part) for amount in amounts}) == 1
            anchors = zip(*(amount.anchors for amount in amounts), strict=False)
            anchored = any(len(set(same)) == 1 for same in anchors)
            if alike and anchored and all(map(math.isfinite, numbers)) and len(set(numbers)) > 1:
                return list(amounts)
    return []


def _numbers_of_formula(value: Any) -> list[Amount]:
    """Each number of an expression or of a limit's table, with the text around it as its subject."""
    if not isinstance(value, str) or not _FORMULA.search(value):
        return []
    return [
        Amount(float(match[0]), "", str, f"x in {value[: match.start()]}x{value[match.end() :]}")
        for match in NUMBER_IN_TEXT.finditer(value)
    ]


def _common_unit(amounts: Sequence[Amount]) -> str:
    return next((amount.unit for amount in amounts if amount.number), "")


def _sweep(comparison: Comparison, key: str, dotted: str, amounts: list[Amount]) -> Sweep:
    first, result = amounts[0], comparison.cases[0].result
    unit, others = _common_unit(amounts), [other for other in comparison.varied if other != key]
    subject = first.subject
    if first.variable or first.part:
        subject += f" …, {first.part}" if first.part else " …"
    if unit:
        shown_unit = f"per {unit[1:].strip()}" if unit.startswith("/") else unit
    else:
        shown_unit = _unit_of_variable(result, first.variable) if subject else _unit_of_key(result, dotted)
    return Sweep(
        f"{dotted}: {subject}" if subject else dotted,
        shown_unit,
        [amount.in_unit(unit) for amount in amounts],
        ["; ".join(written(case.values[other]) for other in others) for case in comparison.cases],
        others,
    )


def _unit_of_variable(result: Result, variable: str) -> str:
    units = getattr(getattr(result, "weather", None), "units", {})
    # Where a task sets its vessel or its heading, the spelling has that too: `barge_roll@head`.
    alike = [unit for name, unit in units.items() if f"_{name.partition('@')[0]}".endswith(f"_{variable}")]
    return units.get(variable) or (alike[0] if len(set(alike)) == 1 else "")


def _unit_of_key(result: Result, dotted: str) -> str:
    """For a bare number, the unit that ends its key's description."""
    study = getattr(result, "study", None)
    holder: Any = study
    words, description = dotted.split("."), ""
    while words and isinstance(keys := given_keys(holder), dict | tuple):
        try:
            steps, words = next_steps(keys, words, ())
        except InputError:  # the study holds it in another form than it was written in
            return ""
        for step in steps:
            if isinstance(holder, Model):
                field = type(holder).model_fields.get(str(step))
                description, holder = (field and field.description) or "", getattr(holder, str(step), None)
            else:
                holder = holder.get(step) if isinstance(holder, dict) else holder[step]
    found = _IN_BRACKETS.search(description)
    if not found or found[1] in ("-", "duration"):
        return ""
    unit = found[1].replace("currency", getattr(study, "currency", "") or "currency")
    return unit.replace("the study's unit", getattr(study, "unit", "") or "the study's unit")

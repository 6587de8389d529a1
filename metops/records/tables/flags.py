"""Columns of quality flags: which values they are about, and which of them they reject."""

import re

import numpy as np
import pandas as pd

from metops.core.text import listed
from metops.core.types import Floats, Mask
from metops.records.headings import split_unit
from metops.records.plausibility import USUALLY_BAD_FLAGS
from metops.records.recognition import recognise
from metops.records.synonyms import parse, plain
from metops.records.tables.numbers import to_numbers
from metops.records.tables.table import RawTable

_BAD = re.compile(
    r"(?<!\bno )(?<!\bnot )\b(bad|fail\w*|suspect|questionable|doubtful|dubious|erroneous|error|invalid|reject\w*|"
    r"not (valid|good|ok|passed)|missing|spike|poor|schlecht|slecht|darlig|mauvais\w*|douteu\w+|malo)\b"
)
_GOOD = re.compile(r"\b(good|pass\w*|ok|valid|gut|goed|god|bon\w*|bueno|unchecked|not evaluated|no qc)\b")
_FILLERS = {"q", "code", "control", "data", "indicator", "status", "bad", "good", "valid", "primary", "agg"}


def is_flag(name: str) -> bool:
    return "flag" in parse(name).ideas or plain(name) in ("q", "status", "valid")


def subjects_of(table: RawTable, flag: int, columns: list[int], flags: list[int]) -> list[int]:
    """The column that a flag names; else the one on its left, if each has a flag; else all of them."""
    subject = _subject(table.headings[flag].name)
    if not subject:
        unnamed = [index for index in flags if not _subject(table.headings[index].name)]
        return columns if len(unnamed) == 1 else [index for index in columns if index == flag - 1]
    names = {index: split_unit(table.headings[index].name)[0] for index in columns}
    joined = subject.replace(" ", "")
    if named := [index for index in columns if plain(names[index]).replace(" ", "") == joined]:
        return named
    ideas = parse(subject).ideas  # `wave_qc` is about every wave variable
    matches = {index: match for index in columns if (match := recognise(table.headings[index]))}
    alike = [index for index, match in matches.items() if ideas and ideas <= match.ideas | {"spectral"}]
    return alike or [index for index in columns if index == flag - 1]


def _subject(name: str) -> str:
    words = plain(re.sub(r"[(\[].*", "", re.sub(r"(?<=[a-z])(?=QC|Flag|Qual)", " ", name))).split()
    telling = [word for word in words if word not in _FILLERS and not word.isdecimal()]
    return " ".join(word for word in telling if parse(word).ideas != {"flag"})


def rejected_by(table: RawTable, flag: int) -> tuple[Mask, str] | None:
    """The rows that a flag rejects, and by which of its values; None if its scale is not known."""
    column, name = table.columns[flag], table.headings[flag].name
    remarks = "\n".join([name, *table.preamble]).lower()
    legend = dict(re.findall(r"\b(\d{1,2}|[a-z])\s*[=:]\s*(.+?)(?=\b\w{1,2}\s*[=:]|[,;\n]|$)", remarks))
    numbers = to_numbers(column, table.decimal)
    if numbers.unreadable.size:
        codes, words = pd.factorize(column.astype(str).where(column.notna(), ""))
        meanings = [legend.get(plain(word), plain(word)) for word in words]
        bad = [index for index, meaning in enumerate(meanings) if _BAD.search(meaning)]
        if not bad and not all(_GOOD.search(meaning) for meaning in meanings if meaning):
            return None
        return np.isin(codes, bad), listed([words[index] for index in bad] or [""])
    stated = [int(code) for code, meaning in legend.items() if code.isdecimal() and _BAD.search(meaning)]
    rejecting = stated or _usually_bad(numbers.values, plain(name))
    if rejecting is None:
        return None
    rejected = np.isin(numbers.values, rejecting)
    return rejected, listed([int(value) for value in np.unique(numbers.values[rejected])] or [""])


def _usually_bad(values: Floats, name: str) -> list[int] | None:
    known = values[np.isfinite(values)]
    present = set(np.unique(known).tolist())
    if present <= {0, 1} and (_BAD.search(name) or _GOOD.search(name)):
        return [1 if _BAD.search(name) else 0]
    # Some scales have 0 for good and 1 for a fault; on the usual one, 0 is a rare "not checked".
    zero_may_be_good = len(present) > 1 and (present == {0, 1} or np.mean(known == 0) > 0.5)
    if not present <= set(range(10)) or (zero_may_be_good and not present <= {0, *USUALLY_BAD_FLAGS}):
        return None
    return list(USUALLY_BAD_FLAGS)

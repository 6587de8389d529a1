"""Quality flags: which variables hold them, and which of their values reject a sample."""

import re
from collections.abc import Mapping

from metops.records.gridded.packing import numbers_in
from metops.records.gridded.slicing import Flags
from metops.records.gridded.stored import Stored
from metops.records.plausibility import USUALLY_BAD_FLAGS

_GOOD = re.compile(r"good|pass|^ok$|^valid")
_BAD = re.compile(r"bad|fail|suspect|questionable|doubtful|dubious|erroneous|invalid|reject|missing")
_SUFFIXES = ("_qc", "_quality_control", "_qc_agg", "_quality_flag")


def is_flag(array: Stored) -> bool:
    declared = {"flag_values", "flag_masks", "flag_meanings"} & set(array.attrs)
    return bool(declared) or array.name.lower().endswith(_SUFFIXES)


def flags_of(array: Stored, time: Stored, arrays: Mapping[str, Stored]) -> tuple[Flags, ...]:
    """The quality flags of a variable and of its times."""
    names = []
    for owner in (array, time):
        names += owner.text("ancillary_variables").replace(",", " ").split()
        names += [owner.name + ending for suffix in _SUFFIXES for ending in (suffix, suffix.upper())]
    candidates = [arrays[name] for name in dict.fromkeys(names) if name in arrays]
    fitting = [flag for flag in candidates if flag.dtype.kind in "iuf" and set(flag.dims) <= set(array.dims)]
    return tuple(Flags(flag, bad) for flag in fitting if (bad := _bad_values(flag)))


def _bad_values(flag: Stored) -> tuple[int, ...]:
    values, meanings = numbers_in(flag, "flag_values"), flag.text("flag_meanings").lower().split()
    if values.size == len(meanings) and any(_GOOD.search(meaning) for meaning in meanings):
        legend = zip(values, meanings, strict=True)
        return tuple(int(value) for value, meaning in legend if _BAD.search(meaning))
    return USUALLY_BAD_FLAGS if flag.name.lower().endswith(_SUFFIXES) else ()

"""`run_study`: a study file, with its overrides and alternatives, becomes a result."""

import copy
import itertools
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from metops.core.errors import InputError, KeyedError
from metops.core.progress import Progress, silent
from metops.core.result import Result
from metops.core.types import Key
from metops.studies.comparison import Case, Comparison
from metops.studies.context import Context
from metops.studies.kinds import run_kind
from metops.studies.overrides import override
from metops.studies.source import StudyFile, read_study_file

MOST_CASES = 200


def run_study(
    path: str | os.PathLike[str],
    *,
    set: Mapping[str, Any] | None = None,
    vary: Mapping[str, Sequence[Any]] | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Result:
    """Run a study file.

    `set` replaces values by dotted key, such as `{"tasks.0.duration": "10h"}`. `vary` gives each key
    alternatives; the result is then a comparison of every combination, on the same random numbers.
    `scheduler` is the address of a dask cluster on which to run simulated histories.
    """
    study = read_study_file(Path(path))
    context = Context(study.path.parent, progress, scheduler)
    if not vary:
        return run_case(study, context, set or {}, {})
    for key, alternatives in vary.items():
        if isinstance(alternatives, str) or not len(alternatives):
            raise InputError("it needs a list of alternatives.", "Give them as A,B,C.", where=f"--vary {key}")
    if (count := math.prod(map(len, vary.values()))) > MOST_CASES:
        remedy = "Vary fewer keys at once."
        raise InputError(f"these make {count:,} cases; the limit is {MOST_CASES}.", remedy, where="--vary")
    cases: list[Case] = []
    for combination in itertools.product(*vary.values()):
        progress("Cases", len(cases), count)
        values = dict(zip(vary, combination, strict=True))
        cases.append(Case(values, run_case(study, context, set or {}, values)))
    progress("Cases", count, count)
    return Comparison.of(cases)


def overridden(
    study: StudyFile, fixed: Mapping[str, Any], varied: Mapping[str, Any]
) -> tuple[dict[str, Any], dict[Key, str]]:
    """The study's data with its changes, and the flag that made each."""
    data = copy.deepcopy(study.data)
    origins: dict[Key, str] = {}
    for flag, changes in (("--set", fixed), ("--vary", varied)):
        for dotted, value in changes.items():
            try:
                key = override(data, dotted, os.fspath(value) if isinstance(value, os.PathLike) else value)
            except InputError as error:
                raise InputError(error.problem, error.remedy, where=f"{flag} {dotted}") from None
            origins[key] = f"{flag} {dotted}"
    return data, origins


def run_case(
    study: StudyFile, context: Context, fixed: Mapping[str, Any], varied: Mapping[str, Any]
) -> Result:
    data, origins = overridden(study, fixed, varied)
    try:
        result = run_kind(data, replace(context, overridden=list(origins)))
    except KeyedError as error:
        where = _origin(_as_written(error.key, data), origins, study)
        raise InputError(error.problem, error.remedy, where=where) from None
    result.inputs = [study.fingerprint, *result.inputs]
    result.overrides = {**fixed, **varied}
    return result


def _as_written(key: Key, holder: Any) -> Key:
    """Without the index 0 of a set of keys that stands for a list of one."""
    if not key or not isinstance(holder, dict | list):
        return key
    entries = holder if isinstance(holder, dict) else dict(enumerate(holder))
    if key[0] in entries:
        return (key[0], *_as_written(key[1:], entries[key[0]]))
    return _as_written(key[1:], holder) if key[0] == 0 and isinstance(holder, dict) else key


def _origin(key: Key, origins: dict[Key, str], study: StudyFile) -> str:
    """The override that brought a faulty key in, or else its line in the file."""
    for changed, origin in reversed(origins.items()):
        inside = key[: len(changed)] == changed
        made_by_it = key and changed[: len(key)] == key and key not in study.lines
        if inside or made_by_it:
            return origin
    return study.place_of(key)

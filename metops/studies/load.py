"""`load_study`: a file or a dict, with its overrides, becomes a `Study`."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import Path
from typing import Any, TypeAlias

from metops.core.errors import (
    InputError,
    KeyedError,
    changing_faults,
    collecting_faults,
    combined,
    key_of,
    nearest,
    suggest,
)
from metops.core.model import NamedFile
from metops.core.nesting import with_each
from metops.core.result import FORMAT_VERSION, Result
from metops.core.types import Key
from metops.core.yaml_text import plain_copy
from metops.models.file_finder import FileFinder
from metops.models.study import Study, belongs_to_weather
from metops.models.task_files import TaskSheets, keys_with_sheets, read_sheets, sheets_in
from metops.models.weather_source import missing_weather
from metops.studies.overrides import chooses_a_sheet, goes_into_tasks, override
from metops.studies.registry import KINDS, study_class
from metops.studies.source import StudyFile, read_study_file

StudyLike: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | Study


def load_study(source: StudyLike, *, set: Mapping[str, Any] | None = None) -> Study[Any]:
    """Read and check a study, without running it.

    Parameters
    ----------
    source : path, dict or Study
        A study file, or its keys. The files that it names are relative to the study file or, for a dict,
        to the working folder. A dict is not changed, and can hold objects such as `Task` and a record.
    set : dict, optional
        Values to replace, by dotted key, such as ``{"tasks.0.duration": "10h"}``.

    Returns
    -------
    Study
        Of the class that its `kind` names. Its `run()` gives what `run_study` gives.

    Raises
    ------
    InputError
        With every fault that was found, each at its line.

    Examples
    --------
    >>> import metops
    >>> study = metops.load_study({"kind": "operation", "tasks": [{"name": "Lift", "duration": "8h"}]})
    >>> type(study).__name__, study.tasks[0].name
    ('Operation', 'Lift')
    """
    return StudyVariant.of(read_source(source), set or {}, {}).load(to_run=False)


def read_source(source: StudyLike) -> StudyFile:
    if isinstance(source, Study):
        source = {"kind": source.kind, **keys_with_sheets(source)}
    return StudyFile(dict(source)) if isinstance(source, Mapping) else read_study_file(Path(source))


@dataclass(frozen=True, eq=False)
class StudyVariant:
    """A study's keys after its overrides, and where each of them was written."""

    file: StudyFile
    data: dict[str, Any]
    overrides: dict[str, Any]
    flags: dict[Key, str] = field(default_factory=dict)  # that made each change
    removed: list[Key] = field(default_factory=list)  # entries of lists, after which the others moved up

    @classmethod
    def of(cls, file: StudyFile, fixed: Mapping[str, Any], varied: Mapping[str, Any]) -> "StudyVariant":
        variant = cls(file, plain_copy(file.data), {**fixed, **varied})
        changes = [("--set", *each) for each in fixed.items()] + [
            ("--vary", *each) for each in varied.items()
        ]
        # A sheet is chosen before its tasks are changed, so a --set holds for each sheet of a --vary.
        early = len(list(takewhile(lambda change: not goes_into_tasks(change[1]), changes)))
        changes[early:] = sorted(changes[early:], key=lambda change: not chooses_a_sheet(*change[1:]))
        for flag, dotted, value in changes:
            if goes_into_tasks(dotted):
                variant._read_sheets()
            variant._override(f"{flag} {dotted}", dotted, value)
        variant._read_sheets()
        return variant

    def _override(self, flag: str, dotted: str, value: Any) -> None:
        try:
            key = override(self.data, dotted, value)
        except InputError as error:
            raise InputError(error.problem, error.remedy, where=flag) from None
        if value is None and isinstance(key[-1], int):
            self.removed.append(key)
        else:
            self.flags[key] = flag

    @property
    def _finder(self) -> FileFinder:
        return FileFinder(self.file.path and self.file.path.parent, list(self.flags))

    def _read_sheets(self) -> None:
        if self.data.get("kind") in ("operation", "parallel"):
            try:
                self.data.update(read_sheets(self.data, self._finder))
            except InputError as error:
                raise self.locate(error) from None

    @property
    def sheets(self) -> TaskSheets:
        return sheets_in(self.data)

    def load(self, *, to_run: bool) -> Study[Any]:
        """A study that is not `to_run` at once can still be given its weather later."""
        try:
            study = self._checked(to_run)
        except InputError as error:
            raise self.locate(error) from None
        study._origin, study._sheets = self, self.sheets
        return study

    def _checked(self, to_run: bool) -> Study[Any]:
        finder, keys = self._finder, dict(self.data)
        kind = _pop_kind(keys)
        # A weather that is misspelt or badly indented has a fault of its own.
        strays = [str(key) for key in keys if key not in kind.model_fields]
        has_weather = keys.get("weather") is not None or "files" in strays or nearest("weather", strays)
        has_weather = (
            has_weather or keys.get("sites") or keys.get("routes")
        )  # which are checked when it is run
        with collecting_faults() as check:
            with check():
                if self.file.path and "max_gap" in keys:
                    del keys["max_gap"]
                    raise belongs_to_weather("max_gap")
            with check():
                if to_run and kind.needs_weather and not has_weather:
                    raise missing_weather()
            study = kind.from_input(keys, context=finder)
            with changing_faults(study._as_written):
                return _with_files_found(study, finder)

    def _line_of(self, fault: InputError) -> float:
        return self.file.line_of(_as_written(key_of(fault), self.data)) or math.inf

    def locate(self, error: InputError) -> InputError:
        return combined([self._placed(fault) for fault in sorted(error.faults, key=self._line_of)])

    def _placed(self, fault: InputError) -> InputError:
        """A fault at the override that brought its key in, or else at its cell in a sheet or its line in the file."""
        if not isinstance(fault, KeyedError):
            return fault
        key = _as_written(fault.key, self.data)
        sheet_key, sheet = self.sheets.holding(key)
        first = self._before_removals(key)
        for changed, flag in reversed(self.flags.items()):
            inside = key[: len(changed)] == changed
            made_by_it = key and changed[: len(key)] == key and not (sheet or _holds(self.file.data, key))
            chose_the_sheet = sheet and len(changed) <= len(sheet_key)
            if (inside or made_by_it) and not chose_the_sheet:
                return InputError(fault.problem, fault.remedy, where=flag)
        where = sheet.place_of(first[len(sheet_key) :]) if sheet else self.file.place_of(first)
        return InputError(fault.problem, fault.remedy, where=where)

    def _before_removals(self, key: Key) -> Key:
        for *holder, gone in reversed(self.removed):
            index = (
                key[len(holder)] if len(key) > len(holder) and list(key[: len(holder)]) == holder else None
            )
            if isinstance(index, int) and index >= int(gone):
                key = (*holder, index + 1, *key[len(holder) + 1 :])
        return key

    def record_in(self, result: Result) -> None:
        self.sheets.record_in(result)
        if self.file.fingerprint:
            result.inputs = [self.file.fingerprint, *result.inputs]
        result.overrides = dict(self.overrides)


def _pop_kind(keys: dict[str, Any]) -> type[Study[Any]]:
    """Take out the keys that say how to read the others."""
    if (version := keys.pop("format_version", FORMAT_VERSION)) not in range(1, FORMAT_VERSION + 1):
        remedy = (
            f"This metops reads format {FORMAT_VERSION}; upgrade it if the study was written for a later one."
        )
        raise KeyedError(f"unknown format version {version!r}.", remedy, key=("format_version",))
    if "kind" not in keys:
        if misspelt := nearest("kind", map(str, keys)):
            raise KeyedError(f"unknown key '{misspelt}'.", "Did you mean 'kind'?", key=(misspelt,))
        remedy = f"Add a line such as 'kind: operation'. The kinds are: {', '.join(KINDS)}."
        raise KeyedError("'kind' is missing.", remedy)
    if (kind := str(keys.pop("kind"))) not in KINDS:
        raise KeyedError(f"'{kind}' is not a kind of study.", suggest(kind, KINDS), key=("kind",))
    return study_class(kind)


def _with_files_found(study: Study[Any], finder: FileFinder) -> Study[Any]:
    """Its RAO files and alpha tables."""

    def found(named: NamedFile, key: Key) -> NamedFile:
        with check(*key, "file"):
            return named._with_unchecked({"file": finder.find(named.file, (*key, "file"))})
        return named  # its fault is raised with the others

    with collecting_faults() as check:
        return with_each(study, NamedFile, found)


def _entries(holder: Any) -> dict[Any, Any]:
    if isinstance(holder, list):
        return dict(enumerate(holder))
    return holder if isinstance(holder, dict) else {}


def _holds(holder: Any, key: Key) -> bool:
    entries = _entries(holder)
    return not key or (key[0] in entries and _holds(entries[key[0]], key[1:]))


def _as_written(key: Key, holder: Any) -> Key:
    """Without the index 0 of a set of keys that stands for a list of one."""
    if key and key[0] in (entries := _entries(holder)):
        return (key[0], *_as_written(key[1:], entries[key[0]]))
    return _as_written(key[1:], holder) if key[:1] == (0,) and isinstance(holder, dict) else key

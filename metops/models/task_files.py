"""The `tasks` of an operation or a sequence, where they are the name of a workbook or a CSV file."""

import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TypeAlias

from pydantic import PrivateAttr, ValidationError, model_validator

from metops.core.errors import (
    InputError,
    collecting_faults,
    combined,
    error_path,
    key_of,
    reading_short_form,
    under_key,
)
from metops.core.fields import described
from metops.core.model import Model, faults_of, given_keys
from metops.core.result import Result
from metops.core.types import Key
from metops.core.yaml_text import plain_copy
from metops.models.file_finder import FileFinder

if TYPE_CHECKING:  # most studies have no sheet, and need not load its reader
    from metops.task_sheets.read import TaskSheet

SheetLike: TypeAlias = str | os.PathLike[str] | dict[str, Any]


class SheetFile(Model):
    """A workbook or a CSV file that lists tasks."""

    file: str = described("The file's path, relative to the study file.", min_length=1)
    sheet: str | None = described(
        "The sheet; by default the only one with tasks, or the one that is named after the sequence.",
        default=None,
    )


class SheetEntries(list[Any]):
    """The tasks of a sheet among a study's keys, where overrides can change them as they do any others."""

    def __init__(self, sheet: "TaskSheet") -> None:
        super().__init__(plain_copy(sheet.entries))
        self.sheet = sheet


@dataclass(frozen=True)
class _AlreadyRead:
    sheet: "TaskSheet"


@dataclass(frozen=True)
class TaskSheets:
    """The sheets of a study. Two studies with the same tasks are equal, wherever those came from."""

    by_key: "dict[Key, TaskSheet]" = field(default_factory=dict, compare=False)

    def holding(self, key: Key) -> "tuple[Key, TaskSheet | None]":
        return next(
            ((own, sheet) for own, sheet in self.by_key.items() if key[: len(own)] == own), ((), None)
        )

    def locate(self, error: InputError) -> InputError:
        def placed(fault: InputError) -> InputError:
            own, sheet = self.holding(key := key_of(fault))
            return (
                InputError(fault.problem, fault.remedy, where=sheet.place_of(key[len(own) :]))
                if sheet
                else fault
            )

        return combined(list(map(placed, error.faults)))

    def record_in(self, result: Result) -> None:
        if sheets := list(self.by_key.values()):
            files = {sheet.fingerprint["path"]: sheet.fingerprint.copy() for sheet in sheets}
            result.inputs = [*files.values(), *result.inputs]
            result.warnings = [*(warning for sheet in sheets for warning in sheet.warnings), *result.warnings]
            result.conventions["task_sheet"] = "\n".join(dict.fromkeys(sheet.statement for sheet in sheets))


def names_a_sheet(tasks: Any) -> bool:
    is_long_form = isinstance(tasks, dict) and not tasks.keys().isdisjoint(SheetFile.model_fields)
    return is_long_form or isinstance(tasks, str | os.PathLike | _AlreadyRead)


def _holders(keys: dict[str, Any]) -> Iterator[tuple[Key, dict[str, Any]]]:
    """The study and its sequences, each under the key that its faults have."""
    yield (), keys
    sequences = keys.get("sequences")
    for index, sequence in enumerate(sequences if isinstance(sequences, list | tuple) else [sequences]):
        if isinstance(sequence, dict):
            yield ("sequences", index), sequence


def sheets_in(keys: dict[str, Any]) -> TaskSheets:
    lists = {(*key, "tasks"): holder.get("tasks") for key, holder in _holders(keys)}
    return TaskSheets({key: tasks.sheet for key, tasks in lists.items() if isinstance(tasks, SheetEntries)})


def keys_with_sheets(model: Any) -> Any:
    """As `given_keys`, but tasks that came from a sheet stay known as such."""
    keys = given_keys(model)
    sheets = model._sheets.by_key if isinstance(model, TakesSheets) else {}
    if sheets and "sequences" in keys:
        keys["sequences"] = list(map(given_keys, keys["sequences"]))
    for key, holder in _holders(keys):
        if sheet := sheets.get((*key, "tasks")):
            holder["tasks"] = _AlreadyRead(replace(sheet, entries=list(holder["tasks"])))
    return keys


def read_sheets(keys: dict[str, Any], finder: FileFinder) -> dict[str, Any]:
    """A copy of a study's keys, with the tasks of each sheet in the place of its name."""

    def opened(sequence: Any) -> Any:
        if isinstance(sequence, TakesSheets) and sequence._sheets.by_key:
            return keys_with_sheets(sequence)
        return dict(sequence) if isinstance(sequence, dict) else sequence

    keys = dict(keys)
    if sequences := keys.get("sequences"):
        keys["sequences"] = (
            list(map(opened, sequences)) if isinstance(sequences, list | tuple) else opened(sequences)
        )
    with collecting_faults() as check:
        for key, holder in _holders(keys):
            if names_a_sheet(holder.get("tasks")):
                with check():
                    holder["tasks"] = SheetEntries(_sheet_of(holder, (*key, "tasks"), finder))
    return keys


def _sheet_of(holder: dict[str, Any], key: Key, finder: FileFinder) -> "TaskSheet":
    from metops.task_sheets.read import read_task_sheet

    if isinstance(given := plain_copy(holder["tasks"]), _AlreadyRead):
        return given.sheet
    with error_path(*key):
        named = SheetFile.from_input(given) if isinstance(given, dict) else _short_form(given)
        path = finder.find(named.file, (*key, "file"))
    return read_task_sheet(Path(path), named.sheet, str(holder.get("name") or ""))


def _short_form(name: str) -> SheetFile:
    with reading_short_form():
        return SheetFile(file=name)


class TakesSheets(Model):
    """It comes first among a class's bases, so that it sees the faults of all their checks."""

    _sheets: TaskSheets = PrivateAttr(default=TaskSheets(), init=False)

    @model_validator(mode="wrap")
    @classmethod
    def _with_sheets_read(cls, data: Any, validate: Callable[[Any], Self]) -> Self:
        if not isinstance(data, dict) or sheets_in(data).by_key:  # whoever read them places their faults
            return validate(data)
        sheets = TaskSheets()
        try:
            sheets = sheets_in(data := read_sheets(data, FileFinder()))
            made = validate(data)
        except ValidationError as error:
            raise _keyed(sheets.locate(combined(faults_of(error.errors())))) from None
        except InputError as error:
            raise _keyed(error) from None
        made._sheets = sheets
        return made

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """A copy with some keys replaced. Unlike pydantic's own, it checks them as the class does."""
        copy = super().model_copy(deep=deep)
        return self.from_input({**keys_with_sheets(copy), **update}) if update else copy


def _keyed(error: InputError) -> InputError:
    """Only the key of a fault passes through pydantic, so its cell goes into its text."""
    return combined([under_key(fault) for fault in error.faults])

"""`export_tasks`: a study's tasks as a workbook or a CSV file."""

import glob
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from metops.core.errors import InputError, suggest
from metops.core.files import expanded, replacing
from metops.core.model import NamedFile
from metops.core.nesting import every, with_each
from metops.core.types import Key
from metops.models.campaign.study import Operation, Parallel
from metops.models.places import Route
from metops.models.study import Study
from metops.models.weather_source import WeatherSource
from metops.sequencing.tasks import Entry
from metops.studies.load import StudyLike, StudyVariant, read_source
from metops.studies.source import read_study_file
from metops.task_sheets.write import sheet_names, write_sheets


def export_tasks(
    study: StudyLike, path: str | os.PathLike[str], *, sequence: str | None = None, overwrite: bool = False
) -> list[dict[str, str]]:
    """Write a study's tasks to a workbook or a CSV file, from which they read back unchanged.

    Parameters
    ----------
    study : path, dict or Study
        An operation or a parallel study, in any form that `load_study` takes.
    path : path
        It ends in `.xlsx` or `.csv`. A workbook has a sheet for each sequence, and a CSV file holds one.
    sequence : str, optional
        The name of the only sequence to write.
    overwrite : bool, optional
        Whether to replace a file that exists. One that the study itself reads is never replaced.

    Returns
    -------
    list of dict
        For each list of tasks that was written, the value of `tasks` that reads it back.

    Examples
    --------
    >>> import metops
    >>> study = metops.Operation(tasks=[metops.Task(name="Lift", duration="8h", limits=["hs <= 1.5"])])
    >>> metops.export_tasks(study, "lift.xlsx")
    [{'file': 'lift.xlsx', 'sheet': 'Tasks'}]
    >>> metops.Operation(tasks="lift.xlsx").tasks == study.tasks
    True
    """
    target, source = expanded(path), read_source(study)
    is_text = target.suffix.lower() == ".csv"
    if not is_text and target.suffix.lower() != ".xlsx":
        raise InputError(
            "tasks cannot be written in this format.", "End the name in .xlsx or .csv.", where=str(target)
        )
    if target.exists() and not overwrite:
        remedy = "Choose another name, or give --overwrite (in Python, overwrite=True)."
        raise InputError("this file exists.", remedy, where=str(target))
    loaded = StudyVariant.of(source, {}, {}).load(to_run=False)
    lists = _task_lists(loaded, sequence)
    if is_text and len(lists) > 1:
        remedy = "Write a workbook, or choose one with --sequence (in Python, sequence=)."
        raise InputError(
            f"a CSV file holds one sequence, and there are {len(lists)}.", remedy, where=str(target)
        )

    def from_the_study(named: NamedFile, _: Key) -> NamedFile:
        is_kept = source.path is None or Path(named.file).is_absolute() != source.path.is_absolute()
        folder = source.path.parent if source.path else Path()
        return named if is_kept else named._with_unchecked({"file": os.path.relpath(named.file, folder)})

    with replacing(target, _inputs(loaded)) as draft:
        write_sheets(draft, with_each(lists, NamedFile, from_the_study), getattr(loaded, "name", ""))
    return [{"file": str(path)} | ({} if is_text else {"sheet": name}) for name in lists]


def _task_lists(study: Study[Any], only: str | None) -> dict[str, Sequence[Entry]]:
    """By the names of their sheets."""
    if isinstance(study, Operation) and only is None:
        return {"Tasks": study.tasks}
    if not isinstance(study, Parallel):
        if isinstance(study, Operation):
            raise InputError("an operation has no sequences to choose from.", "Leave 'sequence' out.")
        remedy = "Only the kinds 'operation' and 'parallel' have one."
        raise InputError(f"a study of kind '{study.kind}' has no list of tasks for a sheet.", remedy)
    if only is not None and only not in study.titles:
        raise InputError(f"there is no sequence '{only}'.", suggest(only, study.titles))
    sheets = zip(study.titles, sheet_names(study.titles), study.sequences, strict=True)
    return {name: sequence.tasks for title, name, sequence in sheets if only in (None, title)}


def _inputs(study: Study[Any]) -> list[str]:
    weather = [source.readable for source in every(study, WeatherSource)]
    sheets = [sheet.fingerprint["path"] for sheet in study._sheets.by_key.values()]
    patterns = [name for names in weather if isinstance(names, list) for name in names]
    records = [*patterns, *(name for pattern in patterns for name in glob.glob(pattern))]  # noqa: PTH207
    waypoints = [route.waypoints for route in every(study, Route) if isinstance(route.waypoints, str)]
    return [*sheets, *records, *waypoints, *(named.file for named in every(study, NamedFile))]


def split_study(path: Path, folder: Path) -> list[Path]:
    """Write a study file again as `study.yaml`, with its comments, and its tasks as `tasks.xlsx`."""
    sheets = export_tasks(path, folder / "tasks.xlsx")
    starts, lines = read_study_file(path).lines, path.read_text("utf-8").splitlines()
    keys = [
        key for key in starts if key == ("tasks",) or (key[::2] == ("sequences", "tasks") and len(key) == 3)
    ]
    for key, written in reversed(list(zip(keys, sheets, strict=True))):
        first = starts[key] - 1
        end = min(
            (line - 1 for own, line in starts.items() if line > first + 1 and own[: len(key)] != key),
            default=len(lines),
        )
        while not lines[end - 1].strip() or lines[end - 1].lstrip().startswith("#"):
            end -= 1
        value = "tasks.xlsx" if len(sheets) == 1 else f"{{file: tasks.xlsx, sheet: {written['sheet']}}}"
        lines[first:end] = [f"{lines[first].partition('tasks:')[0]}tasks: {value}"]
    (folder / "study.yaml").write_text("\n".join([*lines, ""]), "utf-8")
    return [folder / "study.yaml", folder / "tasks.xlsx"]

"""The bundled studies and record."""

import os
import shutil
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

from metops.core.errors import InputError, suggest
from metops.core.files import replacing

if TYPE_CHECKING:
    import xarray as xr

FOLDER = Path(__file__).parents[1] / "examples"
RECORD = FOLDER / "era5_40.0N_72.5W_1990_2020.nc"


def list_examples() -> dict[str, str]:
    """The bundled example studies.

    Returns
    -------
    dict
        What each example shows, by its name.

    Examples
    --------
    >>> import metops
    >>> "installation" in metops.list_examples()
    True
    """
    return {
        path.stem: path.read_text("utf-8").partition("\n")[0].lstrip("# ")
        for path in sorted(FOLDER.glob("*.yaml"))
    }


def example_path(name: str) -> Path:
    if name not in (names := list_examples()):
        raise InputError(f"there is no example '{name}'.", suggest(name, names))
    return FOLDER / f"{name}.yaml"


def write_example(name: str, folder: str | os.PathLike[str], *, workbook: bool = False) -> Path:
    """Write an example study, and the files that it needs, into a folder.

    Parameters
    ----------
    name : str
        One of the names in `list_examples`.
    folder : path
        It is made if need be. A file in it that differs from the example's is never replaced.
    workbook : bool, optional
        Put the tasks of an operation, or of parallel sequences, into `tasks.xlsx`, which the study then names.

    Returns
    -------
    pathlib.Path
        The study file.

    Examples
    --------
    >>> import metops
    >>> metops.write_example("three-units", "my-study").name
    'study.yaml'
    """
    study = example_path(name)
    text = study.read_text("utf-8")
    needed = [
        path for path in FOLDER.iterdir() if path.is_file() and path.suffix != ".yaml" and path.name in text
    ]
    copies = {Path(folder) / "study.yaml": study} | {Path(folder) / path.name: path for path in needed}
    with tempfile.TemporaryDirectory() as drafts:
        if workbook:
            from metops.studies.export import split_study

            copies |= {Path(folder) / path.name: path for path in split_study(study, Path(drafts))}
        _copy_all(copies)
    return Path(folder) / "study.yaml"


def _copy_all(copies: dict[Path, Path]) -> None:
    for target, source in copies.items():
        if target.exists() and not (target.is_file() and target.read_bytes() == source.read_bytes()):
            remedy = "Choose another folder, or delete the file first."
            raise InputError("this file exists and differs from the example's.", remedy, where=str(target))
    with ExitStack() as stack:
        for target, source in copies.items():
            shutil.copyfile(source, stack.enter_context(replacing(target)))


def example_record() -> "xr.Dataset":
    """The bundled record: ERA5 at 40.0N 72.5W, off New York.

    Returns
    -------
    xarray.Dataset
        Hourly `hs` [m] and `wind` [m/s] for 1990 to 2020.

    Examples
    --------
    >>> import metops
    >>> metops.example_record().sel(time="2019").sizes["time"]
    8760
    """
    from metops.records.read import read_record

    return read_record(RECORD)

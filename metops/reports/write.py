"""A result's report: as three files, as figures and in a notebook."""

import html
import os
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from metops.core.files import replacing
from metops.core.result import Result
from metops.reports.build import document_for
from metops.reports.document import Document
from metops.reports.figures import figure_of
from metops.reports.page import page
from metops.reports.provenance import provenance
from metops.reports.workbook import workbook


def write_report(result: Result, folder: str | os.PathLike[str]) -> Path:
    """Write `report.html`, `results.xlsx` and `results.json` for a result.

    Earlier files are replaced only once all three new ones are complete.

    Parameters
    ----------
    result : Result
        What `run` of a study, `run_study`, `find_windows` or another analysis returned.
    folder : str or path
        Where the files go. It is made if it does not exist.

    Returns
    -------
    pathlib.Path
        The path of `report.html`, which opens in a browser and needs no network.

    Examples
    --------
    >>> import metops
    >>> result = metops.inspect_record(metops.example_record().sel(time="2020-06"))
    >>> metops.write_report(result, "june").as_posix()
    'june/report.html'
    """
    document = _with_provenance(result)
    contents = {
        "report.html": page(document, result.warnings).encode("utf-8", "replace"),
        "results.json": result.to_json().encode(),
        # Last in, so first to be moved into place: it is the one that Excel may be holding open.
        "results.xlsx": workbook(document, result.warnings),
    }
    inputs = [file["path"] for file in result.inputs]
    with ExitStack() as stack:
        for name, content in contents.items():
            stack.enter_context(replacing(Path(folder) / name, inputs)).write_bytes(content)
    return Path(folder) / "report.html"


def named_figures(result: Result) -> dict[str, Any]:
    return {name: figure_of(chart) for name, chart in document_for(result).charts().items()}


def notebook_frame(result: Result) -> str:
    """The page in a frame of its own, so that its styles and the notebook's stay apart."""
    content = html.escape(page(_with_provenance(result), result.warnings))
    style = "width: 100%; height: 90vh; min-height: 640px; resize: vertical; border: 0"
    return f'<iframe sandbox srcdoc="{content}" style="{style}"></iframe>'


def _with_provenance(result: Result) -> Document:
    document = document_for(result)
    document.sections.append(provenance(result))
    return document

"""The closing section of every report: the conventions, and what is needed to repeat the result."""

from pathlib import Path

import pandas as pd

from metops.core.result import CAVEATS, Result
from metops.core.text import printable
from metops.core.version import __version__
from metops.reports.document import Block, Facts, Section, Table

_FILES_STATED = 6


def provenance(result: Result) -> Section:
    conventions = {
        name.replace("_", " ").capitalize(): text
        for name, text in result.conventions.items()
        if name not in CAVEATS
    }
    # Reports go to clients, who have no use for the author's folders; results.json keeps the full paths.
    rows = [(printable(Path(file["path"]).name), file["bytes"], file["sha256"]) for file in result.inputs]
    files = pd.DataFrame(rows, columns=["File", "Bytes", "SHA-256"]).set_index("File")
    origin = {"Input files": _files_statement(files)}
    if result.overrides:
        origin["Overrides"] = "\n".join(f"{key} = {value}" for key, value in result.overrides.items())
    if result.seed is not None:
        origin["Random seed"] = str(result.seed)
    origin["Software"] = f"metops {__version__}"
    blocks: list[Block] = [Facts(conventions | origin)]
    if len(files):
        blocks.append(Table("Input files", files, ",.0f", page=len(files) > _FILES_STATED, folded=True))
    return Section("Assumptions and sources", blocks)


def _files_statement(files: pd.DataFrame) -> str:
    if files.empty:
        return "None; the data were given from Python."
    if len(files) > _FILES_STATED:
        return (
            f"{len(files):,} files, of {files['Bytes'].sum():,} bytes in all. The table 'Input files' has a row "
            "for each, with its checksum."
        )
    return "\n".join(
        f"{name}: {size:,} bytes, SHA-256 {checksum}" for name, size, checksum in files.itertuples()
    )

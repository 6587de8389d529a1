"""An RAO file of any known format becomes an `Rao`."""

from pathlib import Path

from metops.core.errors import InputError
from metops.core.files import expanded, fingerprint
from metops.records.tables.small_text import lines_of
from metops.vessels.formats import orcaflex, table, wamit
from metops.vessels.formats.options import RaoFile
from metops.vessels.rao import Rao

_READERS = {"csv": table, "wamit": wamit, "orcaflex": orcaflex}


def read_rao(options: RaoFile) -> Rao:
    path = expanded(options.file)
    with lines_of(path, "a CSV, WAMIT .4 or OrcaFlex text file") as lines:
        name = options.format or _format_of(path, lines)
        given = options.model_dump(exclude_none=True).keys() - {"file", "format"}
        if idle := sorted(given - _READERS[name].OPTIONS):
            raise InputError(f"'{idle[0]}' has no meaning for a file of the format {name}.", "Take it out.")
        rao: Rao = _READERS[name].read(lines, options, path.name)
    rao.inputs.append(fingerprint(path))
    rao.warnings += rao.plausibility_warnings()
    return rao


def _format_of(path: Path, lines: list[str]) -> str:
    if orcaflex.recognises(lines):
        return "orcaflex"
    return "wamit" if path.suffix == ".4" or wamit.recognises(lines) else "csv"

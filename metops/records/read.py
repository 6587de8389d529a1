"""Files of any known format become one record."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Protocol, TypeAlias, Unpack, runtime_checkable

import xarray as xr

from metops.core.files import fingerprint
from metops.records.assemble import InMemory, as_record, assemble
from metops.records.column_mapping import AbsentHeading
from metops.records.gridded.formats import is_grib, is_netcdf
from metops.records.options import ReadKeywords, ReadOptions, documents_options
from metops.records.part import RecordPart
from metops.records.record import Reading
from metops.records.sources import Files as Files
from metops.records.sources import head_of, opened_sources
from metops.records.tables.formats import read_tables

# A reader gets all the files of its kind at once, so that it can treat them alike.
_FileReader: TypeAlias = Callable[[list[Path], ReadOptions], list[RecordPart]]


@runtime_checkable
class HoldsRecord(Protocol):
    """A result such as that of `synthesize`."""

    record: xr.Dataset


RecordLike: TypeAlias = Files | InMemory | HoldsRecord


@documents_options(ReadOptions, ReadKeywords)
def read_record(files: RecordLike, **options: Unpack[ReadKeywords]) -> xr.Dataset:
    """Read files, or data in memory, as one record of one site.

    `inspect_record` shows every choice that was made.

    Parameters
    ----------
    files : path, list of paths, xarray or pandas object, or SynthesisResult
        A path can be a file, a folder or a pattern. The format is found from the content.
    **options
        What the data leave open: `at`, `columns`, `units`, `date_order`, `timezone`, `sheet`, `step`, `decimal`
        and `encoding`.

    Returns
    -------
    xarray.Dataset
        Variables on a regular UTC `time` axis, with NaN for unknown weather: `hs` [m], `tp`, `tz` and `te` [s],
        `wind` and `current` [m/s], `wave_dir` and `wind_dir` [deg, coming from] and `current_dir` [deg, going
        to]. Other columns of numbers keep their own names.

    Examples
    --------
    >>> import pathlib
    >>> import metops
    >>> rows = ["time,hs", "2020-01-01 00:00,150", "2020-01-01 01:00,200"]
    >>> _ = pathlib.Path("buoy.csv").write_text("\\n".join(rows))
    >>> metops.read_record("buoy.csv", units={"hs": "cm"})["hs"].values.tolist()
    [1.5, 2.0]
    """
    settings = ReadOptions(**options)
    if isinstance(files, InMemory):
        return as_record(files, settings)
    if isinstance(files, HoldsRecord):
        return as_record(files.record, settings)
    with opened_sources(files) as sources:
        by_reader = defaultdict(list)
        for path in sources.paths:
            by_reader[_reader_of(path)].append(path)
        parts = _read_all(by_reader, settings)
        for part in parts:
            part.source = sources.renamed(part.source)
            part.notes = [sources.renamed(note) for note in part.notes]
            part.warnings = [sources.renamed(warning) for warning in part.warnings]
    record = assemble(parts, settings)
    reading = Reading.of(record)
    inputs = [fingerprint(path) for path in sources.given]
    return replace(reading, inputs=inputs, notes=sources.notes + reading.notes).attach(record)


def _reader_of(path: Path) -> _FileReader:
    """Text has no signature, so the reader of tables takes whatever no other does."""
    head = head_of(path)
    if is_netcdf(head) or is_grib(head):  # one reader, so that a mixture of the two is read at one point
        from metops.records.gridded.point import read_point

        return read_point
    return read_tables


def _read_all(by_reader: dict[_FileReader, list[Path]], options: ReadOptions) -> list[RecordPart]:
    """An option that names a column need suit only one of the formats."""
    parts = []
    refusals: dict[tuple[str, str], int] = defaultdict(int)
    for read, paths in by_reader.items():
        own = options
        while True:
            try:
                parts += read(paths, own)
                break
            except AbsentHeading as error:
                refusals[error.option] += 1
                if refusals[error.option] == len(by_reader):
                    raise
                key, name = error.option
                given = getattr(own, key)
                kept = {each: given[each] for each in given if each.casefold() != name.casefold()}
                own = own._with_unchecked({key: kept})
    return parts

"""The messages of a GRIB file and their values. Nothing is written beside the file."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from metops.core.errors import InputError
from metops.core.types import Floats
from metops.records.gridded import grib1
from metops.records.gridded.fields import Box
from metops.records.gridded.stored import FETCH_AGAIN, file_gone

_MISSING = 1e30  # ecCodes' own mark, 9999, could be a visibility
_SEARCHED = 256  # bytes at a time, for the start of the next message
_END = b"7777"
_GRIB2_HEADER = 16
_BITMAP_SECTION, _DATA_SECTION = 6, 7
_BITMAP_AS_BEFORE = b"\xfe"


@contextmanager
def eccodes_for(source: str) -> Iterator[Any]:
    try:
        import eccodes
    except (ImportError, RuntimeError):  # the latter if its compiled library is missing
        raise InputError(
            "this is a GRIB file, and the library that reads GRIB is not installed.",
            "Install it with: pip install 'metops[grib]'",
            where=source,
        ) from None
    try:
        yield eccodes
    except FileNotFoundError:
        raise file_gone(source) from None
    except InputError:
        raise
    except (eccodes.CodesInternalError, OSError, ValueError) as error:
        problem = f"this GRIB file is damaged or cut short ({error})."
        raise InputError(problem, FETCH_AGAIN, where=source) from None


@contextmanager
def parsed(codes: Any, content: bytes) -> Iterator[int]:
    message = codes.codes_new_from_message(content)
    try:
        yield message
    finally:
        codes.codes_release(message)


def values_in(codes: Any, content: bytes, points: int) -> Floats:
    if simple := grib1.Simple.of(content):
        return simple.values(points)
    with parsed(codes, content) as message:
        codes.codes_set_double(message, "missingValue", _MISSING)
        values = codes.codes_get_values(message)
    values[values == _MISSING] = np.nan
    return values


def messages_in(codes: Any, path: Path) -> Iterator[tuple[int, bytes]]:
    """Where each message begins, and its bytes. Padding and bulletin headers lie between them."""
    size = path.stat().st_size
    with path.open("rb") as file:
        while block := file.read(_SEARCHED):
            start = file.tell() - len(block)
            if (found := block.find(b"GRIB")) < 0:
                if len(block) == _SEARCHED:
                    file.seek(-3, 1)
                elif block.endswith((b"G", b"GR", b"GRI")):
                    raise ValueError("it ends within the first bytes of a message")
                continue
            start += found
            file.seek(start)
            head = file.read(16)
            length = int.from_bytes(head[8:]) if head[7:8] == b"\x02" else grib1.length_of(head)
            length = length or _length_by_eccodes(codes, path, start)
            content = head + file.read(length - len(head)) if len(head) < length <= size - start else b""
            if not content.endswith(_END):
                raise ValueError(f"the message at byte {start:,} has no end")
            yield start, content


def fields_in(content: bytes) -> list[bytes]:
    """A message for each field. NCEP puts both components of a wind in one, of which ecCodes sees the first."""
    if content[7:8] != b"\x02":
        return [content]
    fields, latest, start = [], {}, _GRIB2_HEADER
    while start < len(content) - len(_END):
        length, number = int.from_bytes(content[start : start + 4]), content[start + 4]
        if not (5 <= length <= len(content) - len(_END) - start and 1 <= number <= _DATA_SECTION):
            raise ValueError("a message's sections do not add up")
        section = content[start : start + length]
        if not (number == _BITMAP_SECTION and section[5:6] == _BITMAP_AS_BEFORE):
            latest[number] = section
        if number == _DATA_SECTION:
            body = b"".join(latest[number] for number in sorted(latest)) + _END
            fields.append(content[:8] + (_GRIB2_HEADER + len(body)).to_bytes(8) + body)
        start += length
    return fields


def _length_by_eccodes(codes: Any, path: Path, start: int) -> int:
    with path.open("rb", buffering=0) as file:
        file.seek(start)
        message = codes.codes_grib_new_from_file(file)
    if message is None:
        raise ValueError(f"the message at byte {start:,} has no end")
    try:
        return codes.codes_get_message_size(message)
    finally:
        codes.codes_release(message)


@dataclass(frozen=True, eq=False)
class GribReader:
    path: Path
    source: str
    shape: tuple[int, int]
    extents: NDArray[np.int64]  # each time's message: where it begins, its length, and which of its fields
    kept: Floats | None  # all the values, if the grid is tiny

    def fetch(self, steps: slice, box: Box) -> Floats:
        if self.kept is not None:
            return self.kept[steps, *box]
        extents = self.extents[steps]
        values = np.empty((len(extents), *np.broadcast_to(0, self.shape)[box].shape))
        with eccodes_for(self.source) as codes, self.path.open("rb") as file:
            for step, (offset, length, part) in enumerate(extents):
                file.seek(offset)
                content = fields_in(file.read(length))[part]
                values[step] = values_in(codes, content, math.prod(self.shape)).reshape(self.shape)[box]
        return values

    def decode(self, stored: Floats) -> Floats:
        return stored

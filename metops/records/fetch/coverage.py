"""Whether a file holds what was asked for: every variable, at every time, in the right place."""

import errno
import itertools
import math
import mmap
import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from numpy.typing import NDArray

from metops.core.clock import DAY, HOUR
from metops.core.errors import InputError
from metops.core.text import listed
from metops.records.fetch.faults import BadFile
from metops.records.fetch.order import Order
from metops.records.fetch.products import WIND, Request
from metops.records.fetch.spans import ONE_DAY, Span
from metops.records.gridded.cf import netcdf_contents
from metops.records.gridded.fields import GridField
from metops.records.gridded.formats import is_netcdf
from metops.records.gridded.places import Places, eastward

_VALUES_AT_ONCE = 4_000_000
_SHORTEST_REAL_KEY = 16  # a shorter string may turn up in binary data by chance
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, UnicodeError)


@dataclass(frozen=True)
class Coverage:
    span: Span  # the whole days that are there, from the first one asked for; perhaps none
    zipped: bool
    wave_point: tuple[float, float] | None = None  # where a single point's waves are
    waves_known: int = 0  # wave heights
    waves_missing: int = 0  # at points that have some, so not on land


def examine(path: Path, request: Request, key: str = "") -> Coverage:
    """Raises BadFile for any fault but an early end, which the caller must judge."""
    _refuse_key(path, key)
    with _members(path) as members:
        fields: dict[str, GridField] = {}
        for member in members:
            _refuse_key(member, key)
            with _as_bad_file():
                fields |= {field.heading: field for field in netcdf_contents(member, path.name).fields}
        if absent := [name for name in request.product.variables if name not in fields]:
            raise BadFile(f"the file lacks {listed(absent)}.")
        days, waves = request.span.days, (0, 0)
        for name in request.product.variables:
            _check_place(fields[name].places, request.order)
            with _as_bad_file():
                by_time, sea_points = _count_known(fields[name])
            # Waves are missing on land and under ice. Wind never is, so a time without it was not delivered.
            times = fields[name].times[by_time > 0] if name in WIND else fields[name].times
            days = min(days, _whole_days(times, request, name))
            if name == "swh":
                waves = int(by_time.sum()), int(sea_points * by_time.size - by_time.sum())
    places = fields["swh"].places if "swh" in fields else None
    point = places.position(0) if places and places.size == 1 and places.located else None
    first = request.span.first
    return Coverage(Span(first, first + ONE_DAY * (days - 1)), members != [path], point, *waves)


@contextmanager
def _as_bad_file() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise BadFile(f"the file cannot be used: {error.problem}") from None


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(8)


@contextmanager
def _members(path: Path) -> Iterator[list[Path]]:
    """The NetCDF files in a download, which the service zips or not as it sees fit."""
    if is_netcdf(_head(path)):
        yield [path]
        return
    if not _head(path).startswith(b"PK"):
        raise BadFile("the file is neither NetCDF nor a zip.")
    with TemporaryDirectory(prefix="metops-") as scratch:
        members = []
        try:
            with zipfile.ZipFile(path) as archive:
                for number, entry in enumerate(archive.infolist()):
                    members.append(Path(scratch, f"{number}.nc"))
                    with archive.open(entry) as packed, members[-1].open("wb") as unpacked:
                        shutil.copyfileobj(packed, unpacked)
        except (*_DAMAGE, OSError) as error:
            if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):
                raise InputError(
                    f"cannot unpack a download to check it ({error.strerror}).",
                    "Free some space there, or set TMPDIR to another folder.",
                    where=str(Path(scratch).parent),
                ) from None
            raise BadFile("the zip is damaged or cut short.") from None
        yield [member for member in members if is_netcdf(_head(member))]


def _refuse_key(path: Path, key: str) -> None:
    if len(key) < _SHORTEST_REAL_KEY or not path.stat().st_size:
        return
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        if content.find(key.encode()) >= 0:
            raise BadFile("the service wrote your key into the file, so it was not kept.")


def _check_place(places: Places, order: Order) -> None:
    if not places.located:
        raise BadFile("the file does not say where its values are.")
    box = order.box
    half_width = (box.east - box.west) / 2
    across = eastward(places.longitude - box.west - half_width)
    found = places.latitude.max(), places.latitude.min(), across.min(), across.max()
    wanted = box.north, box.south, -half_width, half_width
    if not np.allclose(found, wanted, rtol=0, atol=0.99 * order.hindcast.cell):
        raise BadFile(f"the file holds {places.describe()}, not {order.place}.")


def _count_known(field: GridField) -> tuple[NDArray[np.int64], int]:
    """The values at each time, and the points that have any. Reading them all also finds damage."""
    shape = (field.times.size, *field.places.shape)
    steps, rows, columns = field.chunks or (1, *field.places.shape)
    block = (steps * max(1, _VALUES_AT_ONCE // math.prod((steps, rows, columns))), rows, columns)
    cuts = [
        [slice(start, start + size) for start in range(0, length, size)]
        for length, size in zip(shape, block, strict=True)
    ]
    by_time, anywhere = np.zeros(shape[0], np.int64), np.zeros(shape[1:], bool)
    for times, down, along in itertools.product(*cuts):
        known = np.isfinite(field.reader.decode(field.reader.fetch(times, (down, along))))
        by_time[times] += known.sum(axis=(1, 2))
        anywhere[down, along] |= known.any(axis=0)
    return by_time, int(anywhere.sum())


def _whole_days(times: NDArray[np.int64], request: Request, name: str) -> int:
    """How many days are there before the times stop. A hole before that is a fault."""
    step = request.order.hindcast.step_hours * HOUR
    start = (request.span.first - date(1970, 1, 1)).days * DAY
    wanted = np.arange(start, start + request.span.days * DAY, step)
    present = np.isin(wanted, times)
    count = int(present.sum())
    if not present[:count].all() or (times.size and not count):
        first = np.datetime_as_string(wanted[present.argmin()].astype("datetime64[ms]"), "m")
        raise BadFile(
            f"the file lacks {name} at {wanted.size - count:,} of its {wanted.size:,} times, first at {first}."
        )
    return count * step // DAY

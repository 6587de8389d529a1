"""How the dispatcher knows NetCDF and GRIB files."""

from pathlib import Path

from metops.records.options import ReadOptions
from metops.records.part import Format, RecordPart

_NETCDF_SIGNATURES = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF\r\n\x1a\n")
_LONGEST_BULLETIN_HEADER = 256  # weather services put a line of text before a GRIB message


def is_netcdf(head: bytes) -> bool:
    return head.startswith(_NETCDF_SIGNATURES)


def is_grib(head: bytes) -> bool:
    start = head.find(b"GRIB", 0, _LONGEST_BULLETIN_HEADER)
    return start >= 0 and head[start + 7 : start + 8] in (b"\x01", b"\x02")


def _read(paths: list[Path], options: ReadOptions) -> list[RecordPart]:
    from metops.records.gridded.point import read_point

    return read_point(paths, options)


# One format for both, so that a mixture of them is read at one and the same point.
FORMATS = [Format("NetCDF or GRIB", lambda path, head: is_netcdf(head) or is_grib(head), _read)]

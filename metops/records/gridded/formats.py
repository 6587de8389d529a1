"""Telling NetCDF and GRIB files by their first bytes."""

_NETCDF_SIGNATURES = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF\r\n\x1a\n")
_LONGEST_BULLETIN_HEADER = 256  # weather services put a line of text before a GRIB message


def is_netcdf(head: bytes) -> bool:
    return head.startswith(_NETCDF_SIGNATURES)


def is_grib(head: bytes) -> bool:
    start = head.find(b"GRIB", 0, _LONGEST_BULLETIN_HEADER)
    return start >= 0 and head[start + 7 : start + 8] in (b"\x01", b"\x02")

"""The two things that differ between the messages of a long GRIB1 series: the date and the values.

ecCodes takes half a millisecond to parse a message, and ERA5 has 8,760 a year for each variable. So it parses
only the first of each kind; what it finds holds for all that have the same headers apart from the date.
"""

from dataclasses import dataclass

import numpy as np

from metops.core.types import Floats

_PRODUCT = 8  # where the product definition begins; offsets are those of WMO FM 92, edition 1
_HAS_GRID, _HAS_BITMAP = 0x80, 0x40
_LONGEST = 0x7FFFFF  # ECMWF codes longer messages in a way of its own


def length_of(start: bytes) -> int | None:
    """The length of the plain GRIB1 message that begins with these eight bytes, if one does."""
    length = int.from_bytes(start[4:7])
    return length if start[:4] == b"GRIB" and start[7:8] == b"\x01" and 40 < length <= _LONGEST else None


@dataclass(frozen=True)
class Simple:
    """A whole message whose values are packed in the simple way."""

    content: bytes
    grid_end: int
    data_start: int

    @classmethod
    def of(cls, content: bytes) -> "Simple | None":
        def after(start: int) -> int:
            return start + int.from_bytes(content[start : start + 3])

        if length_of(content[:8]) != len(content) or not content.endswith(b"7777"):
            return None
        sections = content[_PRODUCT + 7]
        grid_end = after(after(_PRODUCT))
        data = after(grid_end) if sections & _HAS_BITMAP else grid_end
        if sections & _HAS_GRID and sections & _HAS_BITMAP and data < grid_end + 6:
            raise ValueError("a message's bitmap has no length")  # at which ecCodes aborts the process
        if not sections & _HAS_GRID or data + 15 > len(content) or after(data) + 4 > len(content):
            return None
        predefined_bitmap = data > grid_end and any(content[grid_end + 4 : grid_end + 6])
        is_simple = content[data + 3] < 0x10 and content[data + 10] in (0, 8, 16, 24)
        return cls(content, grid_end, data) if is_simple and not predefined_bitmap else None

    @property
    def kind(self) -> bytes:
        """The headers without the date, which is in octets 13 to 17 and 25 of the product definition."""
        headers = self.content[_PRODUCT : self.grid_end]
        return headers[:12] + headers[17:24] + headers[25:]

    @property
    def has_fixed_lead(self) -> bool:
        """Whether the time from the run to the weather is in minutes, hours or days, not months."""
        return self.content[_PRODUCT + 17] in (0, 1, 2)

    @property
    def run(self) -> tuple[int, int]:
        """The date as YYYYMMDD and the time as HHMM."""
        year, month, day, hour, minute = self.content[_PRODUCT + 12 : _PRODUCT + 17]
        year += 100 * (self.content[_PRODUCT + 24] - 1)
        return (year * 100 + month) * 100 + day, hour * 100 + minute

    def values(self, points: int) -> Floats:
        """Raises ValueError if the message holds too few."""
        content, data = self.content, self.data_start
        present = None
        if data > self.grid_end:
            bitmap = np.frombuffer(content, np.uint8, -(-points // 8), self.grid_end + 6)
            present = np.unpackbits(bitmap, count=points)
        count, width = points if present is None else np.count_nonzero(present), content[data + 10] // 8
        octets = np.frombuffer(memoryview(content)[:-4], np.uint8, count * width, data + 11)
        packed = np.zeros(count)
        for octet in range(width):
            packed *= 256
            packed += octets[octet::width]
        packed *= 2.0 ** _signed(content[data + 4 : data + 6])
        packed += _ibm_float(content[data + 6 : data + 10])
        if width:  # ecCodes takes a constant field as it stands
            packed *= 10.0 ** -_signed(content[_PRODUCT + 26 : _PRODUCT + 28])
        if present is None:
            return packed
        values = np.full(points, np.nan)
        values[present.view(bool)] = packed
        return values


def _signed(octets: bytes) -> int:
    size = int.from_bytes(octets) & 0x7FFF
    return -size if octets[0] & 0x80 else size


def _ibm_float(octets: bytes) -> float:
    size = int.from_bytes(octets[1:]) * 16.0 ** ((octets[0] & 0x7F) - 70)
    return -size if octets[0] & 0x80 else size

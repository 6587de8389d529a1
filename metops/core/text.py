"""Small pieces of wording."""

import math
import re
from collections.abc import Iterable

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_PERCENT_SPEC = re.compile(r"(?P<sign>\+?),?\.(?P<decimals>\d+)%")
# Sums of floats miss 0 and 1 by less than this, and one minute in 10,000 years is more.
SHARE_DUST = 1e-10


def printable(text: str) -> str:
    """Users' names stay text: they cannot move a terminal's cursor, change its colours or break XML."""
    return _CONTROL_CHARACTERS.sub("?", text)


def one_cell(text: str) -> str:
    """For a CSV file: nothing that a spreadsheet would split at, or take for a formula."""
    return printable(" ".join(re.sub('[,;"]', " ", text).split())).lstrip("=+-@ ")


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or f'{noun}s'}"


def percent_text(share: float, spec: str = ".0%") -> str:
    """A share or a chance, never rounded to certainty: 0.999 is `> 99%`, and 0.001 is `< 1%`.

    A difference is no share, so it is simply rounded. Mark one with a sign in `spec`, as in `+.1%`.
    """
    if abs(share) < SHARE_DUST:
        return format(0.0, spec)
    parts = _PERCENT_SPEC.fullmatch(spec)
    if not parts or parts["sign"] or not 0 < share < 1 - SHARE_DUST:
        return format(share, spec)
    last_digit = 0.01 / 10 ** int(parts["decimals"])
    if share < last_digit / 2 + SHARE_DUST:
        return f"< {last_digit:{spec}}"
    if share > 1 - last_digit / 2 - SHARE_DUST:
        return f"> {1 - last_digit:{spec}}"
    return format(share, spec)


def estimate_text(mean: float, standard_error: float) -> str:
    """Both to the second digit of the error, such as `0.97325 ± 0.00054`."""
    if not standard_error > 1e-12 * abs(mean):
        return f"{mean:,.6g}"
    decimals = max(1 - math.floor(math.log10(standard_error)), 0)
    return f"{mean:,.{decimals}f} ± {standard_error:,.{decimals}f}"


def listed(items: Iterable[object]) -> str:
    """`a`, `a and b`, `a, b and c`."""
    *others, last = map(str, items)
    return f"{', '.join(others)} and {last}" if others else last


def format_position(latitude: float, longitude: float) -> str:
    longitude = (longitude + 180) % 360 - 180
    north, east = round(abs(latitude), 4), round(abs(longitude), 4)
    return f"{north:.7g}°{'S' if latitude < 0 else 'N'} {east:.7g}°{'W' if longitude < 0 else 'E'}"

"""Which encoding a text file is in."""

import codecs
import re

from metops.core.errors import InputError
from metops.records.options import option
from metops.records.synonyms import parse

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_WESTERN_CODE_PAGES = ("cp1252", "cp850", "mac-roman", "cp1250")


def encoding_of(head: bytes, told: str | None, source: str) -> str:
    if told:
        try:
            b"test".decode(told, "replace")
        except (LookupError, ValueError):
            raise InputError(
                f"'{told}' is not an encoding.", f"Give one as in {option('encoding', 'cp1252')}."
            ) from None
        return codecs.lookup(told).name
    if marked := next((name for mark, name in _MARKS.items() if head.startswith(mark)), None):
        return marked
    start = head[:2000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 3 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    control_codes = re.findall(rb"[\x00-\x08\x0e-\x19]", start.rstrip(b"\0") or start)
    if len(control_codes) > len(start) / 50:
        raise InputError(
            "this is not a format that can be read.",
            "Give a text table, a workbook, or a Parquet, NetCDF or GRIB file. If it is one, it is damaged.",
            where=source,
        )
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        # Other encodings seldom make valid UTF-8 by chance, so a few stray bytes do not count against it.
        foreign = re.sub(r"[\x00-\x7f]", "", head.decode(errors="replace"))
        return "utf-8" if foreign.count("\ufffd") < len(foreign) / 3 else _code_page(head)
    return "utf-8"


def _code_page(head: bytes) -> str:
    """A table has too few letters for statistics, so first see which page makes its headings mean something."""
    lines = b"\n".join([line[:2000] for line in head.splitlines() if not line.isascii()][:20])

    def sense(page: str) -> int:
        text = lines.decode(page, "replace")
        words = [word for word in re.findall(r"\w+", text) if not word.isascii()]
        return text.count("°") + sum(not parse(word).unknown and len(word) > 3 for word in words)

    best = max(_WESTERN_CODE_PAGES, key=sense)
    is_other_script = re.search(rb"[\x80-\xff]{4}", lines)  # they fill whole words with such bytes
    if sense(best) or not is_other_script:
        return best
    from charset_normalizer import from_bytes

    guess = from_bytes(lines, cp_exclusion=["utf_16", "utf_16_be", "utf_16_le"]).best()
    return guess.encoding if guess else best

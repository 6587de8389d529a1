"""What the files of particular producers leave unsaid."""

import re
from dataclasses import replace
from pathlib import Path

from metops.records.tables.preamble import read_preamble
from metops.records.tables.table import RawTable

# Units and missing-value codes of NDBC's standard meteorological files; the older ones state neither.
_NDBC = {
    **dict.fromkeys(("WD", "WDIR", "MWD"), ("deg", 999.0)),
    **dict.fromkeys(("WSPD", "GST"), ("m/s", 99.0)),
    **dict.fromkeys(("DPD", "APD"), ("s", 99.0)),
    **dict.fromkeys(("ATMP", "WTMP", "DEWP"), ("degC", 999.0)),
    "WVHT": ("m", 99.0),
    "PRES": ("hPa", 9999.0),
    "PTDY": ("hPa", 99.0),
    "VIS": ("nmi", 99.0),
    "TIDE": ("ft", 99.0),
}
_NDBC_FILE = re.compile(r"(?:^|-)(\d{5}|[a-z]{4}\d)(?:h\d{4}|[_.]|[1-9abc]\d{4}\.)")
_NORA10_SEAS = ("", "_sea", "_swell")


def is_ndbc(names: list[str]) -> bool:
    date = [name.lstrip("#") for name in names[:3]]
    return date in (["YY", "MM", "DD"], ["YYYY", "MM", "DD"]) and ("WVHT" in names or "WSPD" in names)


def apply_habits(table: RawTable, headed: int | None = None) -> RawTable:
    """Add what the lines above the table say, and what its producer is known to mean.

    `headed` is the number of cells in a text file's line of headings.
    """
    names = [heading.name for heading in table.headings]
    if is_ndbc(names):
        _ndbc(table)
    else:
        table.headed = headed or None
    has_three_seas = re.search(r"TOTAL SEA\W+WIND SEA\W+SWELL", "\n".join(table.preamble), re.IGNORECASE)
    if has_three_seas and [name.upper() for name in names].count("HS") == 3:
        _nora10(table)
    read_preamble(table)
    return table


def _ndbc(table: RawTable) -> None:
    for index, heading in enumerate(table.headings):
        name = "PRES" if heading.name == "BAR" else heading.name
        if name in _NDBC:
            table.headings[index] = replace(heading, name=name, unit=heading.unit or _NDBC[name][0])
            table.missing[index] = [_NDBC[name][1]]
        elif name == "SwH":  # not ECMWF's swh
            table.headings[index] = replace(heading, long_name="swell height")
    table.zone = "UTC"
    table.station = found[1] if (found := _NDBC_FILE.search(Path(table.source).name.lower())) else ""
    table.notes.append("The headings are NDBC's, so its units and missing-value codes apply.")


def _nora10(table: RawTable) -> None:
    names = [heading.name for heading in table.headings]
    for index, heading in enumerate(table.headings):
        if names.count(heading.name) == len(_NORA10_SEAS):
            suffix = _NORA10_SEAS[names[:index].count(heading.name)]
            table.headings[index] = replace(heading, name=heading.name + suffix, long_name="")
    table.notes.append("Repeated headings are the total sea, the wind sea and the swell, as in NORA10.")

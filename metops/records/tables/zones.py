"""Local times become UTC."""

import re
from datetime import timezone

import numpy as np
import pandas as pd

from metops.core.clock import DAY
from metops.core.errors import InputError
from metops.core.model import parse_timezone
from metops.core.types import Ticks
from metops.records.axis import NO_TIME, date_text
from metops.records.options import option
from metops.records.tables.table import RawTable

# Abbreviations with one meaning at sea. CST and IST have several, and EST two.
ZONE_HOURS = {
    **dict.fromkeys(("Z", "UT", "UTC", "GMT", "TU", "WET"), 0.0),
    **dict.fromkeys(("CET", "MEZ", "MET", "BST", "WEST"), 1.0),
    **dict.fromkeys(("CEST", "MESZ", "EET"), 2.0),
    **{"EEST": 3.0, "SGT": 8.0, "AWST": 8.0, "JST": 9.0, "KST": 9.0, "ACST": 9.5, "AEST": 10.0, "AEDT": 11.0},
    **{"NZST": 12.0, "NZDT": 13.0, "BRT": -3.0, "EDT": -4.0, "PDT": -7.0, "PST": -8.0, "HST": -10.0},
}
LOCAL = "local"
_ZONE_NAME = re.compile(r"\b(?:Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific)/[\w/-]+")
_LOCAL_WORDS = re.compile(
    r"(?i:\b(local|locale|lokal\w*|ortszeit|paikallinen|nl tijd|(standard|summer|winter|daylight) time|"
    r"(sommer|sommar|winter|vinter|normal|zomer)(zeit|tid|tijd)|lt|lst|ldt|[cei]st|cdt|ast)\b)|[(\[][A-Z]{2,3}T[)\]]"
)


def zone_in(text: str) -> str:
    """The zone that a heading or a remark names, `LOCAL` if it says only that, else nothing."""
    if found := _ZONE_NAME.search(text):
        return found[0]
    text = text.replace("_", " ").replace("−", "-")
    offset = r"(?:UTC|GMT|^\W*?|\()\s*([+-])\s*([01]?\d)(?:[.,](5|75|0)|[:.h]?([0-5]\d))?(?![\d.])"
    if found := re.search(offset, text, re.IGNORECASE):
        minutes = found[4] or {"5": "30", "75": "45"}.get(found[3], "00")
        return f"UTC{found[1]}{int(found[2])}:{minutes}".removesuffix(":00")
    if re.search(r"\b(norsk|svensk|dansk) normaltid\b", text, re.IGNORECASE):
        return "UTC+1"
    names = [word for word in re.findall(r"[A-Z]{2,}", text.upper()) if word in ZONE_HOURS]
    hours = {ZONE_HOURS[name] for name in names}
    if len(hours) == 1:
        (east,) = hours
        return f"UTC{int(east):+}:{round(east % 1 * 60):02}".removesuffix(":00") if east else "UTC"
    return LOCAL if hours or _LOCAL_WORDS.search(text) else ""


def offsets_in(column: pd.Series) -> Ticks | str:
    """From a column that names each row's zone: the one zone, else each row's offset east of UTC."""
    codes, names = pd.factorize(column.ffill().bfill().astype(str))
    signed = (re.sub(r"^(?=\d)", "+", name.strip()) for name in names)
    zones = [zone_in(name) or ("UTC" if name == "Z" else "") for name in signed]
    if len(named := set(filter(None, zones))) < 2:
        return named.pop() if named else LOCAL
    fixed = [_zone_or_none(zone or "UTC") for zone in zones]  # the others are remarks or repeated headings
    offsets = [zone.utcoffset(None).total_seconds() * 1000 for zone in fixed if isinstance(zone, timezone)]
    return np.array(offsets, np.int64)[codes] if len(offsets) == len(zones) else LOCAL


def to_utc(local: Ticks, table: RawTable, declared: str, told: str | None) -> Ticks:
    """`declared` is the zone that the file names, and `told` the user's, which comes first."""
    name = told or declared
    if name == LOCAL:
        raise InputError(
            "the times are local, and the file does not say clearly in which zone.",
            f"Give {option('timezone', 'Europe/Oslo')}, or an offset such as UTC+1 if the clocks never change.",
            where=table.source,
        )
    if not name:
        table.notes.append("Times name no zone and are taken as UTC.")
        return local
    try:
        zone = parse_timezone(name)
    except InputError as error:
        raise InputError(error.problem, f"Give {option('timezone', 'ZONE')}.", where=table.source) from None
    table.notes.append(f"Times are in {name}, {'as told' if told else 'as the file says'}.")
    if told and declared not in ("", LOCAL) and parse_timezone(told) != _zone_or_none(declared):
        table.warnings.append(f"Times are read in {told}, as told, though the file says {declared}.")
    if isinstance(zone, timezone):
        offset = round(zone.utcoffset(None).total_seconds() * 1000)
        return np.where(local == NO_TIME, local, local - offset) if offset else local
    return _across_clock_changes(local, table, name)


def _zone_or_none(name: str) -> object:
    try:
        return parse_timezone(name)
    except InputError:
        return None


def _across_clock_changes(local: Ticks, table: RawTable, name: str) -> Ticks:
    index, known = pd.DatetimeIndex(local.view("datetime64[ms]")), local != NO_TIME
    fixed = f"If the clocks never change, give their offset, as in {option('timezone', 'UTC+1')}."
    try:
        one, other = (
            index.tz_localize(parse_timezone(name), np.full(local.size, summer), "NaT").as_unit("ms").asi8
            for summer in (True, False)
        )
    except (ValueError, OverflowError, NotImplementedError):
        raise InputError(f"{name} has no rules for these years.", fixed, where=table.source) from None
    if (skipped := np.flatnonzero(known & (one == NO_TIME))).size:
        raise InputError(
            f"{date_text(local[skipped[0]])} did not occur in {name}: the clocks went forward.",
            fixed,
            where=table.place(skipped[0]),
        )
    utc, late = np.minimum(one, other), np.maximum(one, other)
    twice = np.flatnonzero(utc != late)
    if twice.size:
        # The hour that the clocks repeat: a row is in its second round once the times have stepped back.
        forwards = np.count_nonzero(np.diff(local[known]) > 0) >= np.count_nonzero(np.diff(local[known]) < 0)
        latest: dict[int, int] = {}
        for row in twice if forwards else twice[::-1]:
            night = int(local[row]) // (7 * DAY)
            if local[row] <= latest.get(night, NO_TIME):
                utc[row] = late[row]
            latest[night] = max(int(local[row]), latest.get(night, NO_TIME))
        table.notes.append("In the hour that the clocks repeat, the order of the rows says which is which.")
    return utc

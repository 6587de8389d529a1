"""What the lines above a table say: its position, time zone, missing-value code and units."""

import re
from dataclasses import replace
from itertools import pairwise

from metops.records.headings import split_unit, unit_of
from metops.records.recognition import recognise
from metops.records.synonyms import parse, plain
from metops.records.tables.table import RawTable
from metops.records.tables.zones import LOCAL, zone_in

_NUMBER = r"[-+]?\d+(?:[.,]\d+)?"
_IS = r"(?:\s*[(\[][^)\]]*[)\]])?[\s:=;,\"]+"
_ANGLE = (
    rf"({_NUMBER})(?:\s*°\s*|\s+(?=[\d.,]+\s*['′]))?(?:({_NUMBER})\s*['′]\s*(?:({_NUMBER})\s*[\"″])?)?\s*"
)
_LATITUDE = re.compile(rf"\b(?:lat|latitude|latitud|breite|breddegrad){_IS}{_ANGLE}([NS]\b)?", re.IGNORECASE)
_LONGITUDE = re.compile(
    rf"\b(?:lon|long|longitude|longitud|länge|lengdegrad){_IS}{_ANGLE}([EW]\b)?", re.IGNORECASE
)
_BOTH = re.compile(rf"(?<![\d.]){_ANGLE}([NS])\b[\s,;/]*{_ANGLE}([EW])\b")
_MISSING = re.compile(
    rf"(?:missing|no[ _]?data|fill[ _]?value|valor nulo|fehlwert|ontbrekend|manquant)[a-z _]{{0,30}}{_IS}"
    rf"({_NUMBER})(?![\d.,]*\s*[%a-z])"
    rf"|({_NUMBER})\s*(?:=|means|indicates|denotes|is)\s*(?:missing|no data)",
    re.IGNORECASE,
)
_ZONE = re.compile(
    r"(?:time[ _]?zone|zeitzone|tijdzone|tidssone|fuseau horaire)[\s:=;,\"]+([^\s;,].*)", re.IGNORECASE
)
_TIMES = re.compile(
    r"\b(?:time(?:stamp)?s|dates|zeiten|tijden|time (?:is|in))\b.*|\blocal time\b.*", re.IGNORECASE
)
_STATION = re.compile(r"^station(?:[ _](?:id|name))?\s*[:=;,\t]\s*([^;,\t\n]+)", re.IGNORECASE | re.MULTILINE)
# What a remark must be about to give a variable its unit, and what it may be about if it says no more.
_SUBJECTS = {"hs": ({"wave", "height"}, {"height"}), "wind": ({"wind"}, {"speed"})}
_UNITS = {"hs": r"cm|centimet\w+|ft|feet", "wind": r"knots|kn|kts?|km/h|mph"}
_FILLERS = {"unit", "units", "all", "are", "is", "given", "values", "speeds", "data"}


def read_preamble(table: RawTable) -> None:
    lines = [line[:1000].lstrip("#%! ").strip() for line in table.preamble]
    text = "\n".join([*_paired(lines), *lines])
    table.position = _position(text)
    if offset := re.search(r"utc_offset_seconds: (-?\d{1,5})$", text, re.MULTILINE):
        minutes = abs(int(offset[1])) // 60
        table.zone = f"UTC{'-' if int(offset[1]) < 0 else '+'}{minutes // 60:02}:{minutes % 60:02}"
    elif found := _ZONE.search(text):
        table.zone = table.zone or zone_in(found[1]) or LOCAL
    else:
        table.zone = table.zone or next(filter(None, map(zone_in, _TIMES.findall(text))), "")
    if station := _STATION.search(text):
        table.station = station[1].strip()
    codes = [float((found[1] or found[2]).replace(",", ".")) for found in _MISSING.finditer(text)]
    # "Missing values: 12" is a count, and "9 = missing" explains a flag.
    if codes := [code for code in codes if code < 0 or (set(f"{code:g}") <= set("789.") and code > 9.5)]:
        table.missing |= {index: table.missing.get(index, []) + codes for index in range(len(table.columns))}
    _describe_columns(table, lines, text)
    read_unit_remarks(table, text)


def _paired(lines: list[str]) -> list[str]:
    """A line of names over a line of values, as Open-Meteo writes them, becomes `name: value` lines."""
    pairs = []
    for names, values in pairwise(re.split(r"[,;\t]", line) for line in lines):
        if len(names) == len(values) > 1 and not re.search(r"\d", "".join(names)):
            pairs += [f"{name.strip()}: {value.strip()}" for name, value in zip(names, values, strict=True)]
    return pairs


def _position(text: str) -> tuple[float, float] | None:
    north, east, both = _LATITUDE.search(text), _LONGITUDE.search(text), _BOTH.search(text)
    groups = north.groups() + east.groups() if north and east else both.groups() if both else None
    if groups is None:
        return None
    latitude, longitude = _degrees(*groups[:4]), _degrees(*groups[4:])
    return (latitude, longitude) if abs(latitude) <= 90 and -180 <= longitude <= 360 else None


def _degrees(degrees: str, minutes: str | None, seconds: str | None, side: str | None) -> float:
    parts = [abs(float((part or "0").replace(",", "."))) for part in (degrees, minutes, seconds)]
    size = parts[0] + parts[1] / 60 + parts[2] / 3600
    return -size if degrees.startswith("-") or (side or "").upper() in ("S", "W") else size


def _describe_columns(table: RawTable, lines: list[str], text: str) -> None:
    """Lines such as `swh,-,Significant height,m` (metocean-api) and `HS: wave height in cm`."""
    legend = {}
    for line in lines:
        if found := re.fullmatch(r"([^\s,;:=]+)\s*(?:[,;:=\t]|\s-\s)\s*(.+)", line):
            legend[found[1]] = found[2].strip(",;\t ")
    for index, heading in enumerate(table.headings):
        if heading.name in legend:
            cells = [cell.strip() for cell in re.split(r"[,;\t]", legend[heading.name])]
            if len(cells) >= 3 and "standard_name" in text:
                standard, long, unit = cells[0], " ".join(cells[1:-1]), cells[-1]
            else:
                standard, (long, unit) = "", split_unit(legend[heading.name])
                long, unit = ("", long) if unit_of(long) else (long, unit)
            heading = replace(heading, unit=heading.unit or unit, standard_name=standard, long_name=long)
        table.headings[index] = heading


def read_unit_remarks(table: RawTable, text: str) -> None:
    """Give Hs and the wind the units that remarks above or below the table state."""
    for index, heading in enumerate(table.headings):
        match, has_unit = recognise(heading), heading.unit or split_unit(heading.name)[1]
        if not match or match.quantity not in _UNITS or has_unit:
            continue
        if said := _unit_remark(match.quantity, text):
            table.headings[index] = replace(heading, unit=said[1])
            table.notes.append(f"The unit of '{heading.name}' is from the remark '{said[0]}'.")


def _unit_remark(quantity: str, text: str) -> tuple[str, str] | None:
    """`Wave heights in feet` gives Hs its unit; `Anemometer height: 33 ft` and `Depth in feet` do not."""
    own, general = _SUBJECTS[quantity]
    for clause in re.split(r"[\n;]|[,.] ", text):
        found = re.search(rf"(.*?[^\d\s])[\s,]*\b({_UNITS[quantity]})\b(?!/)", clause[:200], re.IGNORECASE)
        if not found or re.search(r"\d\W*$", clause[: found.start(2)].lower().replace("m0", "mo")):
            continue
        words = plain(found[1]).split()
        about = parse(" ".join(word for word in words if word not in _FILLERS))
        is_general = not about.unknown and about.ideas <= general and (about.ideas or _FILLERS & set(words))
        if is_general or (own <= about.ideas and "other" not in about.ideas):
            return clause[: found.end()].strip(), found[2]
    return None

"""Which columns of a table hold its times and its place."""

import re
from functools import lru_cache

from metops.core.errors import InputError, suggest
from metops.records.column_mapping import headings_called
from metops.records.options import ReadOptions, option
from metops.records.synonyms import plain
from metops.records.tables.stamps import is_clock, is_date, shape_of
from metops.records.tables.table import RawTable
from metops.records.tables.zones import ZONE_HOURS

_ROLES = {
    "time": "time, times, timestamp, datetime, valid time, zeit, uhrzeit, zeitpunkt, zeitstempel, tijd, tijdstip, "
    "tid, tidspunkt, tidpunkt, klokkeslett, klo, aika, heure, hora, ora, tiempo, czas, dateheure, datumtijd, dh, "
    "waarnemingtijd, epoch, unix, unixtime, datenum, mjd, hhmm, hhmmss, hh mm, hh mm ss",
    "date": "date, dates, datum, waarnemingdatum, dato, fecha, data, pvm, yyyymmdd, yyyymmddhh, yyyymmddhhmm",
    "year": "year, yr, yy, yyyy, y, jahr, jaar, ar, aar, vuosi, annee, an, ano, anno, aa, aaaa, rok",
    "month": "month, mon, mo, mnth, monat, maand, maned, manad, mnd, kk, kuukausi, mois, mes, mese",
    "month or minute": "m, mm",
    "day": "day, dy, dd, d, tag, dag, pv, paiva, jour, dia, giorno",
    "day of year": "doy, day of year, yday, jday, julian day",
    "hour": "hour, hours, hr, hh, h, stunde, uur, timme, tunti",
    "minute": "minute, minutes, min, mn, mi, minuut, minutt, minut, minuto",
    "second": "second, seconds, sec, ss, sekunde",
    "zone": "time zone, timezone, tz cd, offset, zeitzone, tijdzone, tidssone, tidszon, aikavyohyke",
    "latitude": "latitude, lat, latitud, latitudine, breite, breddegrad",
    "longitude": "longitude, lon, long, lng, longitud, longitudine, lange, lengdegrad",
    "station": "station, station id, station name, stationid, stn, site, site id, site name, buoy, buoy id, "
    "location, location id, platform, platform id, locatie, meetpunt identificatie, stasjon, havaintoasema",
}
_BY_NAME = {name.strip(): role for role, names in _ROLES.items() for name in names.split(",")}
_REMARKS = {"local", "deg", "degrees", "north", "east", *(name.lower() for name in ZONE_HOURS)}
_FIELDS = ("year", "month", "day", "day of year", "hour", "minute", "second")
# A forecast's run, a download's date: times, but not those of the weather.
_OTHER_TIMES = re.compile(
    r"\b(reference|ref|issued?|run|init\w*|creat\w+|updat\w+|download\w*|end|received)\b"
)


@lru_cache(maxsize=4096)
def role_of(name: str) -> str | None:
    """What a heading says of its column: `time`, `year`, `latitude`, `station` and so on."""
    words = plain(re.sub(r"[(\[].*|(?:UTC|GMT)\s*[+-].*", "", name)).split()
    bare = [word for word in words if word not in _REMARKS]
    if words == ["offset"]:  # only a `UTC offset` is a zone
        return None
    if " ".join(bare) in _BY_NAME:
        return _BY_NAME[" ".join(bare)]
    roles = {_BY_NAME.get(word) for word in bare}
    if {"date", "time"} <= roles or (bare[:1] and _BY_NAME.get(bare[0]) == "time" and "since" in bare):
        return "time"
    return "time" if words in (["utc"], ["gmt"]) else None


def time_columns(table: RawTable, options: ReadOptions) -> dict[str, int]:
    """The position of the `date` or its fields, of the `clock` or its fields, and of any `half` or `zone`."""
    found = _date_and_clock(table, options)
    for index, (heading, column) in enumerate(zip(table.headings, table.columns, strict=True)):
        is_zone = role_of(heading.name) == "zone"
        may_tell = index not in found.values() and (is_zone or column.dtype.kind == "O")
        if not may_tell or column.iloc[:200].isna().all():
            continue
        words = {plain(str(cell)).replace(" ", "").upper() for cell in column.iloc[:200].dropna().iloc[:9]}
        if words <= {"AM", "PM"}:
            found["half"] = index
        elif is_zone or (index - 1 in found.values() and words <= ZONE_HOURS.keys()):
            found["zone"] = index
    return found


def _date_and_clock(table: RawTable, options: ReadOptions) -> dict[str, int]:
    others = [name for key, name in options.columns.items() if key.casefold() != "time"]
    taken = {index for name in others for index in headings_called(name, table.headings)}
    roles = [None if index in taken else role_of(each.name) for index, each in enumerate(table.headings)]
    contents = [_content(table, index) for index in range(len(roles))]
    if wanted := next((name for key, name in options.columns.items() if key.casefold() == "time"), None):
        return _told(table, wanted, roles, contents)
    dates = [index for index, content in enumerate(contents) if content == "date"]
    fields = _fields(roles, contents)
    if "year" in fields and ({"month", "day"} <= set(fields) or "day of year" in fields) and not dates:
        return _with_clock(fields, roles, contents, max(fields.values()))
    headed = [index for index, role in enumerate(roles) if role in ("date", "time")]
    numeric = [index for index in headed if contents[index] == "number"]
    dates = dates or sorted(numeric, key=lambda index: roles[index] != "date")[:1] or headed[:1]
    if not dates:
        raise InputError(
            f"no column holds the times; the headings are: {', '.join(h.name for h in table.headings[:30])}.",
            f"Name it with {option('columns', 'HEADING', 'time')}, or several, as in time=Y+M+D+H.",
            where=table.source,
        )
    date = _choose(table, dates, roles)
    of_day = {role: index for role, index in fields.items() if role in ("hour", "minute", "second")}
    if "minute" not in of_day and "hour" in of_day and roles[of_day["hour"] + 1 :][:1] == ["month or minute"]:
        of_day["minute"] = of_day["hour"] + 1
    return _with_clock({"date": date, **(of_day if "hour" in of_day else {})}, roles, contents, date)


def _content(table: RawTable, index: int) -> str:
    column = table.columns[index]
    if column.dtype.kind in "Miuf":
        return "date" if column.dtype.kind == "M" else "number"
    cells = [str(cell) for cell in column.iloc[:200].dropna().iloc[:9]]
    shapes = [shape_of(cell[:60]) for cell in cells]
    tests = {
        "number": lambda shape: re.fullmatch(r"\s*-?0+([.,]0*)?\s*", shape),
        "date": is_date,
        "clock": is_clock,
    }
    for content, test in tests.items():
        if sum(bool(test(shape)) for shape in shapes) * 2 >= max(len(shapes), 1):
            return content
    return "text"


def _fields(roles: list[str | None], contents: list[str]) -> dict[str, int]:
    fields: dict[str, int] = {}
    for index, role in enumerate(roles):
        if role == "month or minute":
            role = "minute" if "month" in fields or "hour" in fields else "month"
        if role in _FIELDS and contents[index] == "number":
            fields.setdefault(role, index)
    return fields


def _with_clock(
    found: dict[str, int], roles: list[str | None], contents: list[str], after: int
) -> dict[str, int]:
    free = [index for index in range(len(roles)) if index not in found.values()]
    clocks = [i for i in free if contents[i] == "clock" and (roles[i] in ("time", "hour") or i == after + 1)]
    clocks += [i for i in free if contents[i] == "number" and roles[i] == "time"]
    if clocks and "hour" not in found:
        found["clock"] = min(clocks, key=lambda index: (index != after + 1, contents[index] != "clock"))
    return found


def _choose(table: RawTable, dates: list[int], roles: list[str | None]) -> int:
    def merit(index: int) -> tuple[bool, ...]:
        name = plain(table.headings[index].name)
        head = table.columns[index].iloc[:200]
        timed = head.astype(str).nunique() > len(head) / 2
        in_utc = "utc" in name or "gmt" in name
        return not _OTHER_TIMES.search(name), timed, "valid" in name, in_utc, bool(roles[index])

    if len(dates) == 1:
        return dates[0]
    best = [index for index in dates if merit(index) == max(map(merit, dates))]
    if any(not table.columns[index].equals(table.columns[best[0]]) for index in best[1:]):
        names = [table.headings[index].name for index in best]
        raise InputError(
            f"{' and '.join(map(repr, names))} could each be the time.",
            f"Choose one, as in {option('columns', names[0], 'time')}.",
            where=table.source,
        )
    return best[0]


def _told(table: RawTable, wanted: str, roles: list[str | None], contents: list[str]) -> dict[str, int]:
    indices = []
    for name in wanted.split("+"):
        found = headings_called(name.strip(), table.headings) or headings_called(wanted, table.headings)
        if not found:
            remedy = suggest(name, [heading.name for heading in table.headings])
            raise InputError(f"there is no column '{name}' for the time.", remedy, where=table.source)
        if found[0] not in indices:
            indices.append(found[0])
    if len(indices) == 1:
        return _with_clock({"date": indices[0]}, roles, contents, indices[0])
    if len(indices) == 2:
        return {"date": indices[0], "clock": indices[1]}
    of_day = ("clock",) if contents[indices[-1]] == "clock" else ("hour", "minute", "second")
    of_date = ("date",) if contents[indices[0]] == "date" else ("year", "month", "day")
    return dict(zip(of_date + of_day, indices, strict=False))

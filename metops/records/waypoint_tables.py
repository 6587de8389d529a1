"""Waypoints in a text table or a workbook, such as a passage plan."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from metops.core.errors import InputError, nearest
from metops.core.text import first_few
from metops.records.degrees import HEMISPHERES, parse_degrees
from metops.records.routes import Waypoint
from metops.records.synonyms import plain
from metops.records.tables.time_columns import role_of
from metops.records.tables.workbook import load_sheets

Rows = list[tuple[int, list[str]]]  # each with its line, from 1

HAVEN_WORDS = {
    *("haven", "safe haven", "refuge", "port of refuge", "place of refuge", "shelter"),
    *("harbour", "harbor", "marina", "anchorage", "anchor"),
}
_YES = {"yes", "y", "true", "1", "x", "✓", "✔", "ja", "oui", "si", "sí", "sim", "wahr", "vrai", *HAVEN_WORDS}
_NO = {"", "no", "n", "false", "0", "-", "–", "n/a", "nein", "nee", "nei", "non", "não", "falsch", "faux"}
_NAMES = ("name", "waypoint name", "wp name", "wpt name", "place", "location", "waypoint", "wp", "wpt")
_KINDS = ("type", "symbol", "sym")
# The heading of a column that goes on with the one before it, as minutes follow degrees.
_CONTINUATION = re.compile(
    r"((lat|lon|long|latitude|longitude) )?(min|minutes|sec|seconds|n ?s|e ?w|hem|hemisphere)"
    r"|(lat|lon|long|latitude|longitude) (dir|direction)"
)
_BOTH = re.compile(r"([NS][^EW]+)([EW].+)|([^NS]+[NS])[\s,;/]*(.+)|([^,;/]+)[,;/]([^,;/]+)", re.IGNORECASE)
_TOTAL = re.compile(r"(grand )?(totals?|sum|mean|average)( distance| run| time)?")
_SEPARATORS = (";", "\t", "|", ",", " ")
_MOST_TITLE_ROWS = 100
_SAME_DEGREES = 0.02  # a position that is given twice may be rounded to a minute


@contextmanager
def at_line(source: str, line: int, word: str = "line") -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(error.problem, error.remedy, where=f"{source}, {word} {line}") from None


def waypoints_in_text(text: str, source: str) -> list[Waypoint]:
    for separator in filter(text.__contains__, _SEPARATORS):
        reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
        try:
            rows = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
        except csv.Error as error:
            remedy = "Look for a quotation mark that is not closed."
            raise InputError(f"this is not a CSV file ({error}).", remedy, where=source) from None
        if table := _table_in(rows):
            return _waypoints(*table, source, "line")
    raise _no_headings(source)


def waypoints_in_workbook(path: Path) -> list[Waypoint]:
    tables = {}
    for name, values in load_sheets(path, None)[0].items():
        cells = [
            [f"{each:.15g}" if isinstance(each, float) else str(each).strip() for each in row]
            for row in values
        ]
        if table := _table_in(list(enumerate(cells, 1))):
            tables[name] = table
    if not tables:
        raise _no_headings(str(path))
    if len(tables) > 1:
        raise InputError(
            f"the sheets {first_few(list(map(repr, tables)))} each hold positions.",
            "Save the sheet of this route as a file of its own.",
            where=str(path),
        )
    ((name, table),) = tables.items()
    return _waypoints(*table, f"{path} [{name}]", "row")


def _no_headings(source: str) -> InputError:
    return InputError(
        "no row has the headings of a latitude and a longitude.",
        "Give a GPX file, or a table with a row for each waypoint under the headings lat and lon. "
        "It may also have name and haven.",
        where=source,
    )


@dataclass(frozen=True)
class _Coordinate:
    columns: range  # its own, and any of its minutes, seconds and hemisphere
    hemisphere: str  # as in the heading `Longitude (°W)`

    def text(self, cells: list[str]) -> str:
        return " ".join(cells[column] for column in self.columns).strip()


class _Layout:
    """Which column holds what."""

    def __init__(self, headings: list[str]) -> None:
        self.headings = headings
        self._words = [plain(heading) for heading in headings]
        self._bare = [plain(re.sub(r"[(\[].*", "", heading)) for heading in headings]
        self.coordinates = {axis: self._coordinates(axis) for axis in HEMISPHERES}
        self.position = (
            None if all(self.coordinates.values()) else self._column("position", "lat lon", "lat long")
        )
        self.name, self.kind = self._column(*_NAMES), self._column(*_KINDS)
        self.haven = self._column(
            *sorted(HAVEN_WORDS, key=lambda word: ("haven" not in word, word)), "is haven"
        )
        if self.haven is None and (misspelt := nearest("haven", self._bare)):
            self.haven = self._bare.index(misspelt)
        self.route = self._column("route", "route name")

    def _column(self, *names: str) -> int | None:
        return next((self._bare.index(name) for name in names if name in self._bare), None)

    def _starts(self, axis: str) -> list[int]:
        return [
            column
            for column, bare in enumerate(self._bare)
            if role_of(re.sub(r" (n|s|e|w|south|west|dd|dm|ddm|dms|decimal|wgs ?84)\b", "", bare)) == axis
            and not _CONTINUATION.fullmatch(self._words[column])
        ]

    def _coordinates(self, axis: str) -> list[_Coordinate]:
        # A heading that is merged over degrees, minutes and hemisphere leaves the cells after it empty.
        firsts = [column for each in HEMISPHERES for column in self._starts(each)[:1]]
        is_merged = all(self.headings[column + 1 : column + 2] == [""] for column in firsts)
        positive, negative = HEMISPHERES[axis]
        found = []
        for start in self._starts(axis):
            stop = start + 1
            while stop < min(len(self.headings), start + 4) and (
                _CONTINUATION.fullmatch(self._words[stop]) or (is_merged and not self.headings[stop])
            ):
                stop += 1
            words = self._words[start].split()
            letters = {
                word[0].upper() for word in words if re.fullmatch("[nsew]|north|south|east|west", word)
            }
            is_negative = negative in letters and positive not in letters and not {"d", "m"} & set(words)
            states_the_sign = re.search(
                r"neg|minus|[-−]\s*(ve|[)\]=]|for)|=\s*[-−]", self.headings[start], re.IGNORECASE
            )
            found.append(
                _Coordinate(range(start, stop), negative if is_negative and not states_the_sign else "")
            )
        return found

    def has_positions(self) -> bool:
        return all(self.coordinates.values()) or (self.position is not None and len(self.headings) > 1)

    def texts(self, cells: list[str]) -> list[str]:
        """The latitude and the longitude of a row, as written."""
        if self.position is None:
            return [self.coordinates[axis][0].text(cells) for axis in HEMISPHERES]
        both = _BOTH.fullmatch(cells[self.position])
        return [part for part in both.groups() if part] if both else [cells[self.position], ""]

    def waypoint(self, cells: list[str]) -> Waypoint:
        if self.position is None:
            position = [self._degrees(axis, cells) for axis in HEMISPHERES]
        else:
            position = list(map(parse_degrees, self.texts(cells), HEMISPHERES))
        answer = _cell(cells, self.haven).casefold()
        if answer not in _YES | _NO:
            raise InputError(
                f"'{_cell(cells, self.haven)}' does not say whether it is a haven.", "Write yes or no."
            )
        is_haven = answer in _YES or (not answer and plain(_cell(cells, self.kind)) in HAVEN_WORDS)
        return Waypoint(position=position, name=" ".join(_cell(cells, self.name).split()), haven=is_haven)

    def _degrees(self, axis: str, cells: list[str]) -> float:
        first, *others = (
            parse_degrees(each.text(cells), axis, each.hemisphere) for each in self.coordinates[axis]
        )
        if any(abs((other - first + 180) % 360 - 180) > _SAME_DEGREES for other in others):
            raise InputError(
                f"the row has more than one {axis}, and they differ.", "Give a row for each waypoint."
            )
        return first


def _cell(cells: list[str], column: int | None) -> str:
    return "" if column is None else cells[column]


def _table_in(rows: Rows) -> tuple[_Layout, Rows] | None:
    """Under the first row of headings, unless it is a remark that only mentions a latitude and a longitude."""
    remarked = None
    for index, (_, cells) in enumerate(rows[:_MOST_TITLE_ROWS]):
        layout = _Layout(cells)
        if layout.has_positions():
            if cells[0] == "#" or not cells[0].startswith("#"):
                return layout, rows[index + 1 :]
            remarked = layout, rows[index + 1 :]
    return remarked


def _waypoints(layout: _Layout, rows: Rows, source: str, word: str) -> list[Waypoint]:
    width = len(layout.headings)
    rows = [(line, cells + [""] * (width - len(cells))) for line, cells in rows if any(cells)]
    rows = [
        (line, cells) for line, cells in rows if cells[:width] != layout.headings and not _is_remark(cells)
    ]
    if rows and _TOTAL.fullmatch(plain(next(filter(None, rows[-1][1])))):
        rows.pop()
    # Above the first position there may be units, and below the last a signature.
    placed = [
        index for index, (_, cells) in enumerate(rows) if any(map(_starts_as_degrees, layout.texts(cells)))
    ]
    waypoints: list[Waypoint] = []
    routes: dict[str, None] = {}
    for index, (line, cells) in enumerate(rows):
        is_inside = bool(placed) and placed[0] <= index <= placed[-1]
        if not is_inside and not _lacks_its_position(layout, cells):
            continue
        if not any([*layout.texts(cells), _cell(cells, layout.name), _cell(cells, layout.haven)]):
            continue  # the course and distance of a leg
        with at_line(source, line, word):
            if any(cells[width:]):
                raise InputError(
                    f"it has more cells than the {width} headings.",
                    "Put quotation marks round a name that holds the separator, and write decimals with a point.",
                )
            waypoints.append(layout.waypoint(cells))
        routes[_cell(cells, layout.route)] = None
    if len(names := list(filter(None, routes))) > 1:
        raise several_routes("routes", names, source)
    return waypoints


def _lacks_its_position(layout: _Layout, cells: list[str]) -> bool:
    """Whether a first or last row is meant as a waypoint, which must not be lost without a word."""
    name = plain(_cell(cells, layout.name))
    has_more = sum(map(bool, cells)) > 1
    is_units = all(re.search(r"(?i)deg|°|dd|^[-\[(]", text) for text in layout.texts(cells))
    return bool(name) and has_more and not (_TOTAL.fullmatch(name) or is_units)


def _is_remark(cells: list[str]) -> bool:
    """But `#3` may be a waypoint's name, and `#REF!` a formula that has failed."""
    return bool(re.match(r"#(?!\d|N/A|[A-Z/0]+[!?])", cells[0]))


def _starts_as_degrees(text: str) -> bool:
    return bool(re.match(r"(?i)[NSEW]?\W*\d|#", text))


def several_routes(kind: str, names: list[str], source: str) -> InputError:
    return InputError(
        f"it holds {len(names)} {kind}: {first_few(names)}.",
        "Save the one that is to be sailed as a file of its own.",
        where=source,
    )

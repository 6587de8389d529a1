"""A route's waypoints from a GPX file, a text table or a workbook."""

import os
import re
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from xml.parsers import expat

import numpy as np

from metops.core.errors import InputError
from metops.core.text import counted
from metops.core.types import Floats
from metops.core.units import NAUTICAL_MILE
from metops.records.degrees import parse_degrees
from metops.records.routes import EARTH_RADIUS, Waypoint, unit_vectors
from metops.records.sources import WORKBOOK_SIGNATURES, head_of, opened_sources
from metops.records.synonyms import plain
from metops.records.tables.decoding import encoding_of
from metops.records.waypoint_tables import (
    HAVEN_WORDS,
    at_line,
    several_routes,
    waypoints_in_text,
    waypoints_in_workbook,
)

DENSE = 100  # points; more are a track, and are thinned
TOLERANCE_NMI = 0.5
_MOST_WAYPOINTS = 500
_LARGEST_FILE = 100_000_000  # bytes
_FORMATS = "Give one GPX file, CSV file or workbook of waypoints."
# Editors leave a declaration of UTF-8 or UTF-16 as it is when they save in another encoding.
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding=["'](?!utf)([\w-]+)""", re.IGNORECASE)
_INVISIBLE = re.compile("[\u200b\ufeff\x1a\0]")


def read_waypoints(path: str | os.PathLike[str]) -> tuple[Waypoint, ...]:
    """In the file's order. Of more than 100, only those are kept that hold the route within half a mile of all."""
    with opened_sources(path) as sources:
        if len(sources.paths) > 1:
            raise InputError(f"this is {len(sources.paths)} files.", _FORMATS, where=str(path))
        waypoints = _in_file(sources.paths[0])
    if len(waypoints) < 2:
        raise InputError(
            f"it holds {counted(len(waypoints), 'waypoint')}.", "A route needs two or more.", where=str(path)
        )
    if len(waypoints) > DENSE:
        waypoints = _thinned(waypoints)
    if len(waypoints) > _MOST_WAYPOINTS:
        raise InputError(
            f"it takes {len(waypoints):,} waypoints to follow this track within {TOLERANCE_NMI} nmi, "
            f"and a route can have {_MOST_WAYPOINTS}.",
            "Check that the points are in the order of sailing, or keep only those at which the course changes.",
            where=str(path),
        )
    return tuple(waypoints)


def _in_file(path: Path) -> list[Waypoint]:
    if head_of(path).startswith(WORKBOOK_SIGNATURES):
        return waypoints_in_workbook(path)
    if path.stat().st_size > _LARGEST_FILE:
        raise InputError("this is too large to be a route.", _FORMATS, where=str(path))
    content = path.read_bytes()
    declared = _DECLARED_ENCODING.match(content)
    try:
        encoding = encoding_of(content, declared[1].decode() if declared else None, str(path))
    except InputError as error:
        raise InputError(error.problem, _FORMATS, where=str(path)) from None
    text = _INVISIBLE.sub("", content.decode(encoding, "replace"))
    if text.lstrip().startswith("<"):
        return _Gpx(str(path)).waypoints_in(text)
    return waypoints_in_text(text, str(path))


@dataclass
class _Element:
    """A route, a track or one of their points."""

    line: int
    attributes: dict[str, str]
    texts: dict[str, str] = field(default_factory=dict)  # of its children
    points: list["_Element"] = field(default_factory=list)


class _Gpx:
    """Tags are known without their namespace, so versions 1.0 and 1.1 are read alike."""

    def __init__(self, source: str) -> None:
        self._source = source
        self._open: list[tuple[str, _Element | None]] = []
        self._found: dict[str, list[_Element]] = {"rte": [], "trk": [], "wpt": []}
        self._lines_above = 0
        self._parser = expat.ParserCreate()
        self._parser.StartDoctypeDeclHandler = self._refuse_doctype
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = lambda _: self._open.pop()
        self._parser.CharacterDataHandler = self._text

    def waypoints_in(self, text: str) -> list[Waypoint]:
        self._lines_above = text[: text.index("<")].count("\n")
        try:
            self._parser.Parse(text.lstrip(), True)
        except expat.ExpatError as error:
            raise InputError(
                f"this GPX file is damaged or cut short ({expat.ErrorString(error.code)}).",
                "Export it again. In a name, & is written &amp;.",
                where=f"{self._source}, line {error.lineno + self._lines_above}",
            ) from None
        for tag, kind in (("rte", "routes"), ("trk", "tracks")):
            lines = [each for each in self._found[tag] if each.points]
            if len(lines) > 1:
                names = [
                    each.texts.get("name", "").strip() or f"the one at line {each.line}" for each in lines
                ]
                raise several_routes(kind, names, self._source)
            if lines:
                return list(map(self._waypoint, lines[0].points))
        return list(map(self._waypoint, self._found["wpt"]))

    def _refuse_doctype(self, *_: object) -> None:
        raise InputError(
            "it has a DOCTYPE, which GPX does not use.",
            "Remove that declaration, or export the route again as GPX.",
            where=f"{self._source}, line {self._line()}",
        )

    def _line(self) -> int:
        return self._parser.CurrentLineNumber + self._lines_above

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2]
        if not self._open and tag != "gpx":
            raise InputError(
                f"this is <{tag}>, not GPX.", "Export the route as GPX or CSV.", where=self._source
            )
        within = [open_tag for open_tag, _ in self._open[1:4]]
        element = None
        if not within and tag in self._found:
            element = _Element(self._line(), attributes)
            self._found[tag].append(element)
        elif [*within, tag] in (["rte", "rtept"], ["trk", "trkseg", "trkpt"]):
            element = _Element(self._line(), attributes)
            self._found[within[0]][-1].points.append(element)
        self._open.append((tag, element))

    def _text(self, text: str) -> None:
        if len(self._open) > 1 and (parent := self._open[-2][1]):
            tag = self._open[-1][0]
            parent.texts[tag] = parent.texts.get(tag, "") + text

    def _waypoint(self, point: _Element) -> Waypoint:
        with at_line(self._source, point.line):
            north = parse_degrees(point.attributes.get("lat", ""), "latitude")
            east = parse_degrees(point.attributes.get("lon", ""), "longitude")
        is_haven = any(plain(point.texts.get(tag, "")) in HAVEN_WORDS for tag in ("type", "sym"))
        return Waypoint(
            position=(north, east), name=" ".join(point.texts.get("name", "").split()), haven=is_haven
        )


def _thinned(waypoints: list[Waypoint]) -> list[Waypoint]:
    """By Douglas and Peucker's method, on the sphere. The ends and the havens stay."""
    vectors = unit_vectors(*np.transpose([waypoint.position for waypoint in waypoints]))
    kept = {0, len(waypoints) - 1, *(index for index, waypoint in enumerate(waypoints) if waypoint.haven)}
    spans = list(pairwise(sorted(kept)))
    while spans:
        first, last = spans.pop()
        off = _angles_off(vectors[first : last + 1])
        if off.max() * EARTH_RADIUS > TOLERANCE_NMI * NAUTICAL_MILE:
            furthest = first + int(off.argmax())
            kept.add(furthest)
            spans += [(first, furthest), (furthest, last)]
    return [waypoints[index] for index in sorted(kept)]


def _angles_off(vectors: Floats) -> Floats:
    """How far each point is from the arc between the first and the last; beyond an end, from that end."""
    first, last = vectors[0], vectors[-1]
    to_an_end = np.minimum(np.linalg.norm(vectors - first, axis=1), np.linalg.norm(vectors - last, axis=1))
    pole = np.cross(first, last)
    if (size := np.linalg.norm(pole)) < 1e-9:  # a round trip
        return to_an_end
    abeam = (vectors @ np.cross(pole, first) > 0) & (vectors @ np.cross(last, pole) > 0)
    return np.minimum(to_an_end, np.where(abeam, np.abs(vectors @ pole) / size, np.inf))

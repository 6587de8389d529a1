"""The displacement RAOs of an OrcaFlex generic text file."""

import re
from collections import defaultdict
from typing import NamedTuple

from metops.core.errors import InputError, suggest
from metops.core.text import listed
from metops.records.tables.small_text import number, number_in, on_line, words_of
from metops.vessels.formats.options import AmplitudeUnit, RaoFile, rotation_unit
from metops.vessels.formats.points import Points
from metops.vessels.rao import Rao

OPTIONS = {"head_sea", "starboard_sea", "rotation_unit", "draught"}
_MARKER = re.compile(r"orcaflex[\s,;]+([a-z][a-z\s,;]{0,60}?)[\s,;]+(start|end)\b", re.IGNORECASE)
_WAVE_COLUMNS = {"WP": "s", "WFH": "Hz", "WFR": "rad/s"}
_MOTION_COLUMNS = {"ZA": "heave", "RXA": "roll", "RYA": "pitch"}


class _Row(NamedTuple):
    line: int
    heading: float
    cells: dict[str, str]


def recognises(lines: list[str]) -> bool:
    return any(map(_MARKER.search, lines))


def read(lines: list[str], options: RaoFile, source: str) -> Rao:
    blocks = _blocks(lines)
    assignments = [text.lower().partition("=") for _, text in (*blocks["conventions"], *blocks["units"])]
    settings = {key.strip('" \t'): value.strip('",; \t') for key, _, value in assignments}
    draughts = _rows_by_draught(blocks["displacement rao"])
    draught = _chosen(list(draughts), options.draught)
    units = {"heave": AmplitudeUnit(1.0)}
    points = Points()
    points.notes.append(f"It is read as OrcaFlex text{f', at the draught {draught!r}' if draught else ''}.")
    if any("RXA" in row.cells or "RYA" in row.cells for row in draughts[draught]):
        stated = _stated_unit(settings, options)
        units["roll"] = units["pitch"] = rotation_unit(stated, options)
        points.notes.append(f"Roll and pitch are in {stated or options.rotation_unit}.")
        if stated.endswith("/m") and "lengthunits" not in settings and not options.rotation_unit:
            points.warnings.append(
                f"{source} does not give its unit of length, so roll and pitch are taken to be per metre of wave "
                "amplitude. State it, as in rao: {file: ..., rotation_unit: deg/m}."
            )
    for row in draughts[draught]:
        with on_line(row.line):
            column = next(name for name in row.cells if name in _WAVE_COLUMNS)
            if row.cells[column].lower().startswith("inf"):
                continue
            wave = number(row.cells[column], "period or frequency"), _WAVE_COLUMNS[column]
            for name, motion in _MOTION_COLUMNS.items():
                if name in row.cells:
                    points.add(motion, row.heading, wave, number(row.cells[name], motion), units[motion])
    return points.table(source, 180 if options.head_sea is None else options.head_sea, options.starboard_sea)


def _blocks(lines: list[str]) -> dict[str, list[tuple[int, str]]]:
    """The numbered lines between each kind of marker."""
    blocks: dict[str, list[tuple[int, str]]] = defaultdict(list)
    inside, opened = None, 0
    for line, text in enumerate(lines, 1):
        if marker := _MARKER.search(text):
            inside = " ".join(re.findall(r"\w+", marker[1].lower())) if marker[2].lower() == "start" else None
            opened = line
        elif inside and words_of(text):
            blocks[inside].append((line, text))
    if inside:
        with on_line(opened):
            raise InputError(
                "the block that starts here has no End marker.", "Check that the file is complete."
            )
    return blocks


def _rows_by_draught(lines: list[tuple[int, str]]) -> dict[str, list[_Row]]:
    draughts: dict[str, list[_Row]] = defaultdict(list)
    draught, heading, header = "", None, list[str]()
    for line, text in lines:
        first, *rest = words = words_of(text)
        with on_line(line):
            if first.lower() in ("draught", "draft"):
                draught, heading = " ".join(rest), None
            elif first.lower() == "direction":
                heading = number(re.sub(r"(?i)direction", "", text).strip('",; \t'), "direction")
            elif not _WAVE_COLUMNS.keys().isdisjoint(word.upper() for word in words):
                header = [word.upper() for word in words]
            elif all(number_in(word) is None for word in words):
                continue
            elif heading is None or not header:
                raise InputError(
                    "this row comes before a 'Direction' line or a header.",
                    "Begin each table with 'Direction 90' and a header such as 'WP ZA ZP RXA RXP RYA RYP'.",
                )
            elif len(words) != len(header):
                raise InputError(
                    f"this row has {len(words)} values under {len(header)} headings.", "Give one for each."
                )
            else:
                draughts[draught].append(_Row(line, heading, dict(zip(header, words, strict=True))))
    return draughts


def _chosen(draughts: list[str], wanted: str | None) -> str:
    if not draughts:
        raise InputError(
            "it holds no displacement RAOs.",
            "They go between '*** OrcaFlex Displacement RAO Start ***' and the matching End.",
        )
    if wanted is None and len(draughts) > 1:
        remedy = f"Pick one: rao: {{file: ..., draught: {draughts[0]}}}."
        raise InputError(f"it holds the draughts {listed(draughts)}.", remedy)
    if wanted is not None and wanted not in draughts:
        raise InputError(f"it has no draught '{wanted}'.", suggest(wanted, draughts))
    return wanted or draughts[0]


def _stated_unit(settings: dict[str, str], options: RaoFile) -> str:
    angle, wave = settings.get("raoresponseunits"), settings.get("raowaveunit", "")
    if "steepness" in wave:
        raise InputError(
            "its roll and pitch are per wave steepness, which metops does not read.",
            "Export them per wave amplitude or per maximum wave slope.",
        )
    if angle and "slope" in wave:
        return f"{angle}/{angle}"
    if not angle or wave != "amplitude":
        return ""
    given = (options.rotation_unit or "").partition("/")[2]
    return f"{angle}/{settings.get('lengthunits') or given or 'm'}"

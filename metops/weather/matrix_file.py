"""A matrix of allowable Hs against wave period and heading, from a text file or a workbook."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from metops.core.errors import InputError, collecting_faults, suggest
from metops.core.files import Fingerprint, fingerprint
from metops.core.text import listed
from metops.core.types import Floats
from metops.records.headings import unit_of
from metops.records.small_tables import CellLine, content_of, sheets_of, text_splittings
from metops.records.sources import WORKBOOK_SIGNATURES
from metops.weather.matrix_axes import NUMBER, MatrixAxis, MatrixLabel, heading_axis, number_of, period_axis
from metops.weather.matrix_layout import HEADING_WORDS, PERIOD_WORDS, MatrixBlock, MatrixCell, MatrixSheet

_MOST_BYTES = 5_000_000
_LONGEST_PERIOD = 40  # seconds; a side of the matrix that goes beyond it has the headings
_FORM = (
    "Put periods down one side and headings along the other, as in the rows 'Tp (s),0,90,180' and "
    "'6,2.5,1.5,3.0'. Or give the two columns 'Tp (s)' and 'Hs (m)'."
)
_VALUE = re.compile(rf"(?:>=?|≥)? ?({NUMBER}) ?\+? ?(m|cm|ft)? ?[*†¹²³]*", re.IGNORECASE)
_NO_WORK = re.compile(r"[-−–—‑]{1,3}|x|no[ -]?go", re.IGNORECASE)
_UNIT = re.compile(
    r"(?:(?<![a-z])h[ _]?(?:s|m0|sig)|height|values|units?|^)(?: limits?| are)?(?: in |[ _,:=]*[(\[]?)"
    r"(m|cm|ft|feet|met(?:re|er)s)(?![\w/])",
    re.IGNORECASE,
)
_DEGREES = r"(?<![\d.,])(0|90|180|270|360)(?:[.,]0+)?(?![.,]?\d) ?(?:[°º]|deg(?:rees?)?\.?)?"
_MEANS = r" ?(?:[=:,(]|is|means|are|for|corresponds to)? ?(?:an? |the )?(?:(?:waves|seas?) from (?:the )?)?"
# What a note can say of a heading, and the option and the turn from it that follow.
_NOTED = {
    r"head(?:[ _]seas?|[ -]on)?|ahead|bow": ("head_sea", 0),
    r"following(?: seas?)?|a?stern(?: seas?)?": ("head_sea", 180),
    r"starboard(?:[ _]seas?)?": ("starboard_sea", 0),
    r"port": ("starboard_sea", 180),
}
_POSSIBLE = {"head_sea": (0, 180), "starboard_sea": (90, 270)}


@dataclass(frozen=True, eq=False)
class HsMatrix:
    """What a file holds and says. Anything that it leaves unsaid is None."""

    hs: Floats  # a row for each period and a column for each heading, in the file's order and unit
    periods: MatrixAxis
    headings: MatrixAxis | None
    is_mirrored: bool
    period: str | None  # tp, tz or te
    unit: str | None
    head_sea: int | None
    starboard_sea: int | None
    is_in_words: bool  # its headings are named, so they need no convention
    fingerprint: Fingerprint


def read_matrix(path: Path, sheet: str | None) -> HsMatrix:
    content = content_of(path, _MOST_BYTES + 1)
    if len(content) > _MOST_BYTES:
        raise InputError("this file is too large for a table of limits.", "Check its name.", where=str(path))
    if content.startswith(WORKBOOK_SIGNATURES):
        block = _in_workbook(path, sheet)
    elif sheet is None:
        block = _in_text(content, path)
    else:
        raise InputError(
            "this is not a workbook, so it has no sheets.", "Leave 'sheet' out.", where=str(path)
        )
    if not _has_periods_down(block, path):
        columns = [list(column) for column in zip(*block.cells, strict=True)]
        block = block._replace(down=block.across, across=block.down, cells=columns)
    return _matrix(block, path)


def _only_block(lines: list[CellLine]) -> MatrixBlock | None:
    blocks = list(MatrixSheet(lines).blocks())
    if len(blocks) > 1:
        remedy = "Give each a sheet or a file of its own."
        raise InputError("a second table begins here.", remedy, where=blocks[1].down[0].place)
    return blocks[0] if blocks else None


def _in_text(content: bytes, path: Path) -> MatrixBlock:
    """A comma may be a decimal one, so other separators come first, but for the space."""
    splittings = dict(text_splittings(content, path))
    for separator in ";\t|, ":
        if block := _only_block(splittings[separator]):
            return block
    raise _no_matrix(path)


def _in_workbook(path: Path, wanted: str | None) -> MatrixBlock:
    sheets = dict(sheets_of(path))
    if wanted is not None:
        chosen = {
            name: lines for name, lines in sheets.items() if name.strip().casefold() == wanted.casefold()
        }
        if not chosen:
            raise InputError(f"there is no sheet '{wanted}'.", suggest(wanted, sheets), where=str(path))
        sheets = chosen
    blocks = {name: block for name, lines in sheets.items() if (block := _only_block(lines))}
    if len(blocks) > 1:
        raise InputError(
            f"the sheets {listed(map(repr, blocks))} each hold a table.",
            f"Choose one, as in table({path.name} sheet={next(iter(blocks))}).",
            where=str(path),
        )
    if not blocks:
        raise _no_matrix(path)
    return next(iter(blocks.values()))


def _no_matrix(path: Path) -> InputError:
    return InputError("no table of Hs against period was found.", _FORM, where=str(path))


def _has_periods_down(block: MatrixBlock, path: Path) -> bool:
    def are_headings(labels: list[MatrixLabel]) -> bool:
        return any(
            label.sea is not None or label.low < 0 or label.high == 0 or label.low > _LONGEST_PERIOD
            for label in labels
        )

    if block.down_are_periods:
        return True
    if are_headings(block.down) != are_headings(block.across):
        return are_headings(block.across)
    corner = block.captions[0] if block.captions else ""
    period, heading = PERIOD_WORDS.search(corner), HEADING_WORDS.search(corner)
    if period and heading:
        return period.start() < heading.start()
    remedy = "In the corner, name the rows and then the columns, as in 'Tp \\ heading'."
    raise InputError(
        "it is not clear which side has the periods and which the headings.", remedy, where=str(path)
    )


def _matrix(block: MatrixBlock, path: Path) -> HsMatrix:
    hs, units = _values(block)
    across, hs = _without_repeated_heading(block.across, hs)
    if len({label.is_in_words for label in across}) > 1:
        remedy = "Give each its degrees, as in 'Head (180)'."
        raise InputError("some headings are words and others are numbers.", remedy, where=across[0].place)
    headings, is_mirrored = heading_axis(across) if across else (None, False)
    units |= {unit for text in block.captions for unit in _UNIT.findall(text)}
    symbols = {unit.symbol for unit in map(unit_of, units) if unit}
    if len(symbols) > 1:
        problem = f"it gives Hs in both {listed(sorted(symbols))}."
        raise InputError(problem, "Keep one unit.", where=str(path))
    noted = _noted_headings(block, path) if across else {}
    return HsMatrix(
        hs=hs,
        periods=period_axis(block.down),
        headings=headings,
        is_mirrored=is_mirrored,
        period=_period_named(block.captions),
        unit=next(iter(symbols), None),
        head_sea=noted.get("head_sea"),
        starboard_sea=noted.get("starboard_sea"),
        is_in_words=bool(across) and across[0].is_in_words,
        fingerprint=fingerprint(path),
    )


def _values(block: MatrixBlock) -> tuple[Floats, set[str]]:
    """And the units that the cells have."""
    hs, units = np.zeros((len(block.cells), len(block.cells[0]))), set()
    with collecting_faults() as check:
        for (row, column), _ in np.ndenumerate(hs):
            cell = block.cells[row][column]
            with check():
                if value := _VALUE.fullmatch(cell.text):
                    hs[row, column] = number_of(value[1])
                    units |= {value[2]} - {None}
                elif not _NO_WORK.fullmatch(cell.text):
                    raise _hole(cell, block.down[row], block.across[column] if block.across else None)
    return hs, units


def _hole(cell: MatrixCell, period: MatrixLabel, heading: MatrixLabel | None) -> InputError:
    at = f"the period {period} s" + (f" and the heading {heading}°" if heading else "")
    found = f"is '{cell.text:.40}', not a wave height" if cell.text else "is missing"
    remedy = "Fill in the allowable Hs, or put 0 or a dash where no work is allowed."
    return InputError(f"the limit for {at} {found}.", remedy, where=cell.place)


def _without_repeated_heading(labels: list[MatrixLabel], hs: Floats) -> tuple[list[MatrixLabel], Floats]:
    """Reports often print both 0 and 360."""
    first: dict[tuple[float, float], int] = {}
    for column, label in enumerate(labels):
        earlier = first.setdefault((label.low % 360, label.high - label.low), column)
        if (hs[:, earlier] != hs[:, column]).any():
            problem = f"the headings {labels[earlier]} and {label} are the same, but their limits differ."
            raise InputError(problem, "Keep one of the two.", where=label.place)
    kept = list(first.values())
    return [labels[column] for column in kept], hs[:, kept] if kept else hs


def _period_named(captions: Iterable[str]) -> str | None:
    for text in captions:
        for symbol, peak, zero in PERIOD_WORDS.findall(text):
            if symbol or peak or zero:
                return {"p": "tp", "e": "te"}.get(symbol.lower(), "tp" if peak else "tz")
    return None


def _noted_headings(block: MatrixBlock, path: Path) -> dict[str, int]:
    """From labels such as `Head (0°)`, and from notes such as `180° = head sea`."""
    found: dict[str, set[float]] = {option: set() for option in _POSSIBLE}
    for label in block.across:
        if label.sea in (0, 180):
            middle = label.low + (label.high - label.low) % 360 / 2
            found["head_sea"].add((round(middle / 180) * 180 + 180 - label.sea) % 360)
    for text in block.captions:
        for option, angle in _notes_in(text):
            found[option].add(angle)
    for option, angles in found.items():
        if len(angles) > 1:
            both = listed(f"{angle:g}°" for angle in sorted(angles))
            problem = f"it gives both {both} as a {option.replace('_', ' ')}."
            raise InputError(problem, "Keep one note, such as '180 = head sea'.", where=str(path))
    return {option: int(angles.pop()) for option, angles in found.items() if angles}


def _notes_in(text: str) -> list[tuple[str, int]]:
    """A note has the angle first or the words first throughout, whichever it begins with."""
    notes: dict[bool, list[tuple[int, str, int]]] = {True: [], False: []}
    for words, (option, turn) in _NOTED.items():
        patterns = {True: rf"{_DEGREES}{_MEANS}(?:{words})\b", False: rf"\b(?:{words})\b{_MEANS}{_DEGREES}"}
        for angle_first, pattern in patterns.items():
            for match in re.finditer(pattern, text[:500], re.IGNORECASE):
                if (angle := (int(match[1]) + turn) % 360) in _POSSIBLE[option]:
                    notes[angle_first].append((match.start(), option, angle))
    chosen = min(filter(None, notes.values()), key=min, default=[])
    return [(option, angle) for _, option, angle in chosen]

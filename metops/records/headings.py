"""What a file says about one of its columns or variables, and the unit and name that follow from it."""

import re
from dataclasses import dataclass, replace

from metops.core.units import PhysicalUnit, find_unit
from metops.records.synonyms import plain, without_accents


@dataclass(frozen=True)
class ColumnHeading:
    name: str  # as written, with any unit: `Hs (cm)`
    unit: str = ""
    standard_name: str = ""
    long_name: str = ""
    height: float | None = None  # metres above the sea, where the file gives it apart from the name
    column: int | None = None  # its number in a table, from 1


_MORE_SPELLINGS = {
    "m": "metros, metri, metro, meter, mtr",
    "ft": "fuss, voet, pieds, pies",
    "s": "sek, sekunden, sekunder, seconden, secondes, segundos, seg, secondi",
    "m/s": "ms, ms 1, m s, m sek, m seg, meter second, meters second, metres second, meter per second, "
    "metre per second, meters s, meter sec, meters sec, meter second 1, meters second 1, m per s",
    "cm/s": "cms, cm s, cm sec",
    "km/h": "km h, km u, km t, km hr",
    "kn": "knoten, knopen, knop, knob, noeuds, nœuds, nd, nds, nudos, nos, nodi",
    "deg": "grad, grader, graden, graad, degres, degre, grados, graus, gradi, degs, deg n, degn, deg t, "
    "deg true, degrees t, degrees n, degree n, o",
    "degC": "oc, deg c",
}
_SYMBOLS = {name.strip(): symbol for symbol, names in _MORE_SPELLINGS.items() for name in names.split(",")}
_MORE_UNITS = {
    "dm": PhysicalUnit("dm", "length", 0.1),
    "inch": PhysicalUnit("in", "length", 0.0254),
    "inches": PhysicalUnit("in", "length", 0.0254),
    "in": PhysicalUnit("in", "length", 0.0254),
    "mm s": PhysicalUnit("mm/s", "speed", 0.001),
    **{name: PhysicalUnit(name, name, 1.0) for name in ("hpa", "mb", "mbar", "pa", "psu", "bft", "beaufort")},
}
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\x00-\x1f\x7f\u200b\ufeff]")
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
# Units that can be nothing else, wherever they stand, unless a number makes them a height: `wind 33 ft`.
_UNIT_ANYWHERE = re.compile(
    r"(?<!\d\d.)(?:(?<=[\s_.,(\[])|(?<=[a-z])(?=[A-Z]))(?i:ft|feet|cm|kn|kts?|knots|mph|kph|km/h)(?![a-z/\d]|[ _.]s\b)"
)
_SENSE = re.compile(r"[\s_,(]+(?:coming[\s_]|going[\s_])?(from|to|towards?)\)?$", re.IGNORECASE)
_LAST_WORDS = [re.compile(rf"(.*?[^\W_][)\]]?)[\s_,/.-]+({words})") for words in (
    r"[^\W\d_]+[\s_/]+(?:per[\s_])?[^\W\d_]+(?:-1)?", r"[^\W\d_]+(?:-1)?|°\w?"
)]  # fmt: skip


def tidied(cell: str) -> str:
    """A heading without the full-width signs, colour codes and odd spaces that copying leaves in it."""
    return " ".join(_INVISIBLE.sub(" ", cell.translate(_FULL_WIDTH)).split())


def unit_of(text: str) -> PhysicalUnit | None:
    """The unit that `text` spells, in any of the usual languages and with any scale: `0.1 m/s`."""
    text = _SENSE.sub("", text.strip().strip("()[]{}").strip().replace("º", "°").replace("˚", "°"))
    words = plain(text).removeprefix("in ")
    if text in ("'", "′"):
        return find_unit("ft")
    if re.fullmatch(r"°\s*(n|t|true)?", text.lower()) or re.match(r"degrees? .*(north|true)", words):
        return find_unit("deg")
    if unit := find_unit(text) or _MORE_UNITS.get(words) or find_unit(_SYMBOLS.get(words, words)):
        return unit
    scaled = re.fullmatch(r"(0[.,]0{0,3}1)\s*([^\d\s].*)", text)
    if scaled and (unit := unit_of(scaled[2])):
        return replace(unit, symbol=text, factor=unit.factor * float(scaled[1].replace(",", ".")))
    return None


def sense_of(unit: str) -> str:
    """`from` or `to`, if a unit such as `deg to` says which way a direction points."""
    found = _SENSE.search(unit)
    return "" if not found else "from" if found[1].lower() == "from" else "to"


def split_unit(name: str) -> tuple[str, str]:
    """`Hs (cm)`, `Hs in cm` and `hs_cm` all give the name alone and `cm`."""
    for bracket in reversed(list(_BRACKETS.finditer(name))):
        if unit_of(bracket[1]) or bracket[1].strip() == "%":
            return f"{name[: bracket.start()]} {name[bracket.end() :]}".strip(), bracket[1].strip()
    for pattern in _LAST_WORDS:
        found = pattern.fullmatch(name.strip()) if len(name) < 200 else None
        if not found or not unit_of(found[2]) or found[2].lower() in ("c", "f", "k", "o", "in"):
            continue
        if plain(name) == "h s":  # a subscript, not seconds
            break
        in_metres = found[2].lower().startswith("m") and unit_of(found[2]) == find_unit("m")
        if not (in_metres and re.search(r"(^|[\W_])\d{2,3}$|\s\d$", found[1])):  # a height: `wind at 10 m`
            return found[1], found[2]
    if found := _UNIT_ANYWHERE.search(name):
        return f"{name[: found.start()]} {name[found.end() :]}".strip(" ._"), found[0]
    return name.strip(), ""


def identifier(name: str) -> str:
    """A name that a limit can spell: `Air temp. (°C)` becomes `Air_temp`."""
    bare = split_unit(name)[0] if _BRACKETS.search(name) else name
    spelt = "_".join(re.findall(r"[^\W_]+", without_accents(bare)))
    return spelt if spelt[:1].isalpha() else f"column_{spelt}".rstrip("_")

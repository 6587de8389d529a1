"""Small pieces of wording."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_PERCENT_SPEC = re.compile(r"(?P<sign>\+?),?\.(?P<decimals>\d+)%")
# Sums of floats miss 0 and 1 by less than this, and one minute in 10,000 years is more.
SHARE_DUST = 1e-10

_MOST_NAMED = 5
_MOST_APART = 3  # so many like warnings are left as they are
# What may differ between like warnings. A quoted limit is a figure, and an apostrophe is no quotation mark.
_PARTICULAR = re.compile(
    r"""(?P<name> (?<!\w) '[^<>=]*?' (?!\w) | (?<!\S) \S+ \.[A-Za-z]\w{1,4} \b )  # in quotes, or a file
      | (?P<figure> (?<!\w) '.*?' (?!\w) | -? \d (?:[\w.,:-]*\w)? %? )""",
    re.VERBOSE,
)


def printable(text: str) -> str:
    """Users' names stay text: they cannot move a terminal's cursor, change its colours or break XML."""
    return _CONTROL_CHARACTERS.sub("?", text)


def one_cell(text: str) -> str:
    """For a CSV file: nothing that a spreadsheet would split at, or take for a formula."""
    return printable(" ".join(re.sub('[,;"]', " ", text).split())).lstrip("=+-@ ")


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or f'{noun}s'}"


def percent_text(share: float, spec: str = ".0%") -> str:
    """A share or a chance, never rounded to certainty: 0.999 is `> 99%`, and 0.001 is `< 1%`.

    A difference is no share, so it is simply rounded. Mark one with a sign in `spec`, as in `+.1%`.
    """
    if abs(share) < SHARE_DUST:
        return format(0.0, spec)
    parts = _PERCENT_SPEC.fullmatch(spec)
    if not parts or parts["sign"] or not 0 < share < 1 - SHARE_DUST:
        return format(share, spec)
    last_digit = 0.01 / 10 ** int(parts["decimals"])
    if share < last_digit / 2 + SHARE_DUST:
        return f"< {last_digit:{spec}}"
    if share > 1 - last_digit / 2 - SHARE_DUST:
        return f"> {1 - last_digit:{spec}}"
    return format(share, spec)


def estimate_text(mean: float, standard_error: float) -> str:
    """Both to the second digit of the error, such as `0.97325 ± 0.00054`."""
    if not standard_error > 1e-12 * abs(mean):
        return f"{mean:,.6g}"
    decimals = max(1 - math.floor(math.log10(standard_error)), 0)
    return f"{mean:,.{decimals}f} ± {standard_error:,.{decimals}f}"


def listed(items: Iterable[object]) -> str:
    """`a`, `a and b`, `a, b and c`."""
    *others, last = map(str, items)
    return f"{', '.join(others)} and {last}" if others else last


def without_numbers(name: str) -> str:
    """What `Drive 1` and `Drive 12` have in common: `Drive #`."""
    return re.sub(r"\d+", "#", name)


def first_few(names: Sequence[str]) -> str:
    """As `listed`, but a long list ends in a count. A name that is not just another number is among the first."""
    if len(names) <= _MOST_NAMED + 1:
        return listed(names)
    seen, turns = Counter[str](), []
    for stem in map(without_numbers, names):
        turns.append(seen[stem])
        seen[stem] += 1
    chosen = sorted(sorted(range(len(names)), key=turns.__getitem__)[:_MOST_NAMED])
    return listed([*(names[index] for index in chosen), f"{len(names) - _MOST_NAMED:,} more"])


def pooled(warnings: Iterable[str]) -> list[str]:
    """Many warnings that differ only in their names become one, which counts them and names the first few.

    No figure is lost. Warnings with a few sets of figures are pooled set by set, and with more, one lists them all.
    """
    by_wording: dict[str, dict[tuple[str, ...], list[str]]] = {}
    for warning in dict.fromkeys(warnings):
        wording = _PARTICULAR.sub(lambda found: f"\0{found.lastgroup}", warning)
        by_figures = by_wording.setdefault(wording, {})
        by_figures.setdefault(_particulars(warning, "figure"), []).append(warning)
    kept = []
    for by_figures in by_wording.values():
        sets = list(by_figures.values())
        for like in [sets] if len(sets) > _MOST_APART else [[each] for each in sets]:
            kept += _as_one(like)
    return kept


def _particulars(warning: str, kind: str) -> tuple[str, ...]:
    return tuple(found[0] for found in _PARTICULAR.finditer(warning) if found.lastgroup == kind)


def _differing(warnings: list[str], kind: str) -> dict[str, str]:
    """For each of some like warnings, those of its names or figures that are not the same in all."""
    found = {warning: _particulars(warning, kind) for warning in warnings}
    places = [place for place, column in enumerate(zip(*found.values(), strict=True)) if len(set(column)) > 1]
    return {warning: " / ".join(own[place] for place in places) for warning, own in found.items()}


def _as_one(sets: list[list[str]]) -> list[str]:
    """`sets` are of like warnings, each with its own figures. Those that no name tells apart stay as they are."""
    warnings = [warning for each in sets for warning in each]
    names, figures = _differing(warnings, "name"), _differing(warnings, "figure")
    if len(warnings) <= _MOST_APART or not names[warnings[0]]:
        return warnings
    cases = []
    for each in sets:
        named = first_few([names[warning] for warning in each])
        cases.append(f"{named} ({figures[each[0]]})" if len(sets) > 1 else named)
    return [f"{warnings[0]} There are {len(warnings):,} such warnings, for {'; '.join(cases)}."]


def format_position(latitude: float, longitude: float) -> str:
    longitude = (longitude + 180) % 360 - 180
    north, east = round(abs(latitude), 4), round(abs(longitude), 4)
    return f"{north:.7g}°{'S' if latitude < 0 else 'N'} {east:.7g}°{'W' if longitude < 0 else 'E'}"

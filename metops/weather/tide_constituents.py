"""Tidal constituents: their names as agencies spell them, and where each stands in its cycle at any time.

The astronomy and the nodal corrections are UTide's.
"""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product

import numpy as np

from metops.core.clock import DAY
from metops.core.types import Ticks

# A constituent is a sum of whole multiples of simple ones: MS4 is (("M2", 1), ("S2", 1)).
Constituent = tuple[tuple[str, int], ...]

# UTide scales a few minor terms of the nodal corrections by the latitude. Published constants know no such terms,
# and here the diurnal ones vanish. With one value for fit and prediction, a tide needs no position.
LATITUDE = 26.565
_ORDINAL_OF_1970 = 719_163

# NOAA, Rijkswaterstaat and other followers of Schureman count SA from the equinox and S1 from noon. Foreman's
# programs, UTide among them, count both from the perihelion, and mean another speed by OQ2.
_EQUINOX, _NOON = "from the equinox", "from noon"
_SCHUREMAN: dict[str, Constituent] = {
    "SA": ((_EQUINOX, 1),),
    "S1": ((_NOON, 1),),
    "OQ2": (("O1", 1), ("Q1", 1)),
}
ONLY_FOREMAN_HAS = frozenset({"ALP1", "BET1"})
NAMES_OF_THE_MEAN = frozenset({"Z0", "A0", "ZO", "S0"})
# Sources differ on these by a quarter or a half of a cycle, and their names do not show which is meant.
_AMBIGUOUS = frozenset({"M1", "M5", "M7", "3KM5", "KJ2", "S3"})
_NOT_AS_SPELT: dict[str, Constituent] = {
    "MPS2": (("M2", 1), ("P1", 1), (_NOON, -1)),
    "MSP2": (("M2", 1), ("P1", -1), (_NOON, 1)),
    "3MS2": (("M2", 3), ("S2", -2)),
    "4MS4": (("M2", 4), ("S2", -2)),
    "M1C": (("M3", 1), ("M2", -1)),
    "MA2": (("M2", 1), (_EQUINOX, -1)),
    "MB2": (("M2", 1), (_EQUINOX, 1)),
    "MTM": (("MF", 1), ("MM", 1)),
    "MSQM": (("MF", 1), ("MSF", 1)),
}
_SPELLINGS = {
    "LDA2": "LAM2 LAMBDA2 LAMDA2 LABDA2 LA2 Λ2",
    "RHO1": "RHO RO1 Ρ1",
    "SIG1": "SIGMA1 SGM Σ1",
    "THE1": "THETA1 Θ1",
    "PHI1": "FI1 Φ1",
    "EPS2": "EPSILON2 EP2 E2 Ε2",
    "MU2": "MEU2 MI2 Μ2",
    "NU2": "NEU2 NI2 Ν2",
    "MTM": "MFM",
}
_USUAL_NAMES = {other: name for name, others in _SPELLINGS.items() for other in others.split()}
_LETTERS = {"K": ("K2", "K1"), "O": ("O1",), "P": ("P1",), "Q": ("Q1",), "J": ("J1",)}
_LETTER = r"NU|[MSNLTKOPQJ]"
_TERM = rf"([2-9]?)(?:({_LETTER})|\(((?:{_LETTER}){{2,3}})\))"


def usual_name(name: str) -> str:
    squeezed = re.sub(r"[\s_]", "", unicodedata.normalize("NFKC", name)).upper()
    return _USUAL_NAMES.get(squeezed, squeezed)


def constituent_of(name: str, *, foreman: bool = False) -> Constituent | None:
    """None if the name is unknown or ambiguous."""
    from utide import constit_index_dict

    name = usual_name(name)
    if name in _AMBIGUOUS:
        return None
    if name in _SCHUREMAN and not foreman:
        return _SCHUREMAN[name]
    if name in constit_index_dict:
        return ((name, 1),)
    readings = [_NOT_AS_SPELT[name]] if name in _NOT_AS_SPELT else list(_readings(name))
    return readings[0] if len(readings) == 1 else None


def _readings(name: str) -> Iterator[Constituent]:
    """A compound's name lists the terms that are added, then those taken away, then its cycles a day.

    So 2MN6 is 2 M2 + N2, and 2MN2 is 2 M2 - N2.
    """
    if not (match := re.fullmatch(rf"(?P<terms>(?:{_TERM}){{1,5}})(?P<species>\d{{0,2}})", name)):
        return
    species = int(match["species"] or 0)
    terms = [
        (letter, int(count or 1))
        for count, single, group in re.findall(_TERM, match["terms"])
        for letter in re.findall(_LETTER, single or group)
    ]
    if terms in ([("M", 1)], [("S", 1)], [("N", 1)]):
        terms = [(terms[0][0], species // 2)] if 2 <= species <= 14 else []
    for parents in product(*(_LETTERS.get(letter, (f"{letter}2",)) for letter, _ in terms)):
        for added in range(1, len(terms) + 1):
            counts = [count if place < added else -count for place, (_, count) in enumerate(terms)]
            reading = tuple(zip(parents, counts, strict=True))
            if sum(count * int(parent[-1]) for parent, count in reading) == species:
                yield reading


@cache
def _simple_speeds() -> dict[str, float]:
    from utide import cycles_per_hour

    speeds = {name: 360 * float(cycles) for name, cycles in cycles_per_hour.items()}
    return speeds | {_EQUINOX: speeds["SSA"] / 2, _NOON: 15.0}


def speed_of(constituent: Constituent) -> float:
    """In degrees an hour."""
    return sum(count * _simple_speeds()[name] for name, count in constituent)


def phasors(constituents: Sequence[Constituent], times: Ticks) -> np.ndarray:
    """f exp(i (V + u)) at Greenwich, with a row for each time and a column for each constituent."""
    from utide import constit_index_dict
    from utide.astronomy import ut_astron
    from utide.harmonics import FUV

    days = times / DAY + _ORDINAL_OF_1970
    names = sorted({name for each in constituents for name, _ in each} - {_EQUINOX, _NOON})
    indices = np.array([constit_index_dict[name] for name in names], int)
    factors, shifts, arguments = FUV(days, days[0], indices, LATITUDE, [False] * 4)
    simple = dict(zip(names, (factors * np.exp(2j * np.pi * (arguments + shifts))).T, strict=True))
    simple[_EQUINOX] = np.exp(2j * np.pi * ut_astron(days)[0][2])
    simple[_NOON] = -np.exp(2j * np.pi * (times % DAY) / DAY)

    found = np.ones((len(constituents), times.size), complex)
    for row, constituent in zip(found, constituents, strict=True):
        for name, count in constituent:
            row *= (simple[name] if count > 0 else simple[name].conj()) ** abs(count)
    return found.T

"""A file's headings become the record's variables. No values are needed, so grids can stay lazy.

    found = interpret([ColumnHeading("swh", "m"), ColumnHeading("u10"), ColumnHeading("v10")], options, file, [])
    values = {each.name: each.convert(*(arrays[i] for i in each.sources)) for each in found.variables}

Values that cannot occur are dealt with afterwards, in `plausibility`: by `assemble` for every part, and
by `without_impossible` for a piece of a grid.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from metops.core.errors import InputError, suggest
from metops.core.text import listed
from metops.core.units import PhysicalUnit
from metops.records.headings import ColumnHeading, identifier, sense_of, split_unit, unit_of
from metops.records.options import ReadOptions, option
from metops.records.recognition import Match, is_total_sea, recognise
from metops.records.synonyms import parse, plain
from metops.records.vocabulary import VARIABLES

Headings = Sequence[ColumnHeading]

_AXES = ("time", "latitude", "longitude")
_ECMWF_NAMES = {"swh", "pp1d", "mwd", "t2m", "msl", "sp", "u10"}


@dataclass(frozen=True)
class ColumnMapping:
    """One variable of the record. It holds only numbers and text, so it can be sent to a worker."""

    name: str
    unit: str  # empty if not known
    sources: tuple[int, ...]  # positions among the headings: one, or an east and a north component
    factors: tuple[float, ...] = (1.0,)
    form: str = "value"  # or reciprocal, opposite, speed, direction from, direction to

    def convert(self, *arrays: Any) -> Any:
        """The variable, from one array of any shape for each source. It may be that very array."""
        sources = zip(arrays, self.factors, strict=True)
        scaled = [array if factor == 1 else array * factor for array, factor in sources]
        if self.form == "value":
            return scaled[0]
        if self.form == "reciprocal":
            return 1 / np.where(scaled[0] > 0, scaled[0], np.nan)
        if self.form == "opposite":  # a missing-value code must not be turned into a bearing
            return np.where(np.abs(scaled[0] - 90) <= 270, (scaled[0] + 180) % 360, scaled[0])
        east, north = scaled
        if self.form == "speed":
            return np.hypot(east, north)
        return (np.degrees(np.arctan2(east, north)) + (180 if self.form == "direction from" else 0)) % 360


@dataclass
class Interpretation:
    variables: list[ColumnMapping] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


class AbsentHeading(InputError):
    """An option names a column that these files lack, though other files of the record may have it."""

    option: tuple[str, str]  # such as ("columns", "hs")


def interpret(headings: Headings, options: ReadOptions, where: str, elsewhere: Headings) -> Interpretation:
    """Decide which heading gives which variable; the others keep their own names.

    `where` names the file in errors. An option may name a heading that is only `elsewhere`, in the
    record's other files.
    """
    return _Interpreter(headings, options, where, elsewhere).run()


def headings_called(wanted: str, headings: Headings) -> list[int]:
    """The positions of the headings that a user's words pick out, by the strictest test that any passes."""
    for spellings in (
        lambda heading: [heading.name],
        lambda heading: [heading.name.casefold(), f"{heading.column}", f"#{heading.column}"],
        lambda heading: [plain(heading.name), plain(split_unit(heading.name)[0])],
    ):
        for form in filter(None, (wanted, wanted.casefold(), plain(wanted))):
            if found := [index for index, heading in enumerate(headings) if form in spellings(heading)]:
                return found
    return []


def label(heading: ColumnHeading, among: Headings) -> str:
    repeated = sum(other.name == heading.name for other in among) > 1
    return f"'{heading.name}'" + (f" (column {heading.column})" if repeated and heading.column else "")


class _Interpreter:
    def __init__(self, headings: Headings, options: ReadOptions, where: str, elsewhere: Headings) -> None:
        self.headings, self.where, self.elsewhere = headings, where, elsewhere
        self.columns = {_record_name(name): heading for name, heading in options.columns.items()}
        self.units = options.units
        self.matches = [self._recognise(heading) for heading in headings]
        self.found = Interpretation()
        self.used: set[int] = set()
        self.units_used: set[str] = set()

    def run(self) -> Interpretation:
        told = {name: index for name in self.columns if (index := self._told(name)) is not None}
        self.used |= set(told.values())
        for name in VARIABLES:
            index = told[name] if name in told else self._choose(name)
            if index is not None:
                self._add_known(name, index, told=name in told)
        for flow in ("wind", "current"):
            self._add_components(flow)
        if not self.found.variables and not told:
            self.found.notes.append("No heading is known as a wave, wind or current variable.")
        for name, index in told.items():
            if name not in VARIABLES:
                self._add_other(index, name)
        others = [self._add_other(index) for index in range(len(self.headings)) if index not in self.used]
        if others:
            self.found.notes.append(f"Kept under their own names: {', '.join(others)}.")
        self._refuse_idle_units()
        return self.found

    def _recognise(self, heading: ColumnHeading) -> Match | None:
        if heading.name == "tp" and not heading.unit and self._has_any({"pp1d", "t2m", "msl"}):
            return None  # ECMWF's total precipitation
        is_mwp = plain(split_unit(heading.name)[0]) == "mwp"
        if is_mwp and not heading.long_name and not self._has_any(_ECMWF_NAMES):
            return None  # only ECMWF means the energy period by it
        return recognise(heading)

    def _has_any(self, names: set[str]) -> bool:
        return any(heading.name.lower() in names for heading in self.headings)

    def _label(self, index: int) -> str:
        return label(self.headings[index], self.headings)

    def _told(self, name: str) -> int | None:
        wanted = self.columns[name]
        found = [] if name in _AXES else headings_called(wanted, self.headings)
        if len(found) > 1:
            raise InputError(
                f"'{wanted}' could be {listed(map(self._label, found))}.",
                f"Give the column's number: {option('columns', str(self.headings[found[0]].column), name)}.",
                where=self.where,
            )
        if not found and name not in _AXES and not headings_called(wanted, self.elsewhere):
            remedy = suggest(wanted, [heading.name for heading in self.headings])
            raise self._absent("columns", name, f"there is no column of numbers called '{wanted}'.", remedy)
        return found[0] if found else None

    def _absent(self, key: str, name: str, problem: str, remedy: str) -> AbsentHeading:
        error = AbsentHeading(problem, remedy, where=self.where)
        error.option = key, name
        return error

    def _candidates(self, quantity: str) -> dict[int, Match]:
        return {
            index: match
            for index, match in enumerate(self.matches)
            if match and match.quantity == quantity and index not in self.used
        }

    def _choose(self, name: str) -> int | None:
        named = self._candidates(name)
        candidates = {i: match for i, match in named.items() if self._has_fitting_unit(name, i)}
        if name.startswith("wind"):
            aloft = [i for i, match in candidates.items() if match.height not in (None, 10)]
            candidates = {i: match for i, match in candidates.items() if i not in aloft}
            if name == "wind" and aloft and not candidates:
                self.found.notes.append(
                    f"No wind is at 10 m. To use another as it is, give "
                    f"{option('columns', self.headings[aloft[0]].name, name)}."
                )
        if not candidates:
            return None
        merit = {i: (bool(match.unknown), match.height != 10, match.rank) for i, match in candidates.items()}
        best = [index for index in merit if merit[index] == min(merit.values())]
        exact = [i for i in candidates if split_unit(self.headings[i].name)[0].casefold() == name]
        if len(exact) != 1 and len(best) > 1:
            self._undecided(name, best)
            return None
        chosen = (exact if len(exact) == 1 else best)[0]
        totals = [i for i, heading in enumerate(self.headings) if name == "hs" and is_total_sea(heading.name)]
        if totals and chosen not in totals and self.used.isdisjoint(totals):
            self._undecided(name, [*totals, chosen])  # beside a total, a plain height may be the wind sea
        if rivals := [self._label(index) for index in candidates if index != chosen]:
            said = self.found.warnings if name == "hs" and best != [chosen] else self.found.notes
            said.append(f"For {name}, {self._label(chosen)} is preferred to {listed(rivals)}.")
        if candidates[chosen].unknown and not self.headings[chosen].long_name:
            self.found.warnings.append(
                f"{self._label(chosen)} is taken as {VARIABLES[name].description}, though "
                f"'{' '.join(candidates[chosen].unknown)}' is not understood. "
                f"Confirm it with {option('columns', self.headings[chosen].name, name)}."
            )
        return chosen

    def _undecided(self, name: str, rivals: list[int]) -> None:
        first = self.headings[rivals[0]]
        choice = first.name if self._label(rivals[0]) == f"'{first.name}'" else str(first.column)
        labels = listed(map(self._label, rivals))
        problem = f"{labels} could each be {name}, the {VARIABLES[name].description}."
        remedy = f"Choose one, as in {option('columns', choice, name)}."
        if name == "hs":
            raise InputError(problem, remedy, where=self.where)
        # Most studies need only Hs, and a limit on a variable that was left out is refused.
        self.found.warnings.append(f"{problem} None is used as {name}. {remedy}")

    def _written_unit(self, name: str, index: int) -> tuple[str, bool]:
        """The unit of a heading, and whether it was the user who gave it."""
        for key, unit in self.units.items():
            if key.casefold() == name.casefold() or index in headings_called(key, self.headings):
                self.units_used.add(key)
                return unit, True
        heading = self.headings[index]
        declared = "" if plain(heading.unit) in ("", "1", "none", "unknown", "n a") else heading.unit
        return declared or split_unit(heading.name)[1] or ("°" if "°" in heading.unit else ""), False

    def _unit(self, name: str, index: int, target: str) -> PhysicalUnit | None:
        """The unit that a heading's values are in, or None if it cannot be the target's kind of quantity."""
        written, by_user = self._written_unit(name, index)
        match = self.matches[index]
        assumed = "Hz" if target == "s" and match and "frequency" in match.ideas else target
        unit, wanted = unit_of(written or assumed), unit_of(target)
        if unit is None and target == "deg" and not by_user:
            return wanted  # degrees are spelt in endless ways
        fits = unit and wanted and unit.dimension in (wanted.dimension, "frequency" if target == "s" else "")
        return unit if fits else None

    def _has_fitting_unit(self, name: str, index: int) -> bool:
        if self._unit(name, index, VARIABLES[name].unit):
            return True
        written, by_user = self._written_unit(name, index)
        error = self._unit_error(name, index)
        if by_user or (name == "hs" and unit_of(written) is None):
            raise error
        is_clear = self.headings[index].long_name and unit_of(written)
        said = self.found.notes if is_clear else self.found.warnings
        said.append(f"{self._label(index)} is not used as {name}, since it is in '{written}'. {error.remedy}")
        return False

    def _unit_error(self, name: str, index: int) -> InputError:
        target = VARIABLES[name].unit
        return InputError(
            f"{self._label(index)} is in '{self._written_unit(name, index)[0]}', "
            f"which cannot be converted to {target}.",
            f"If it is {name}, give its unit, as in {option('units', target, name)}.",
            where=self.where,
        )

    def _add_known(self, name: str, index: int, *, told: bool) -> None:
        target = VARIABLES[name].unit
        unit = self._unit(name, index, target)
        if unit is None:
            raise self._unit_error(name, index)
        written, by_user = self._written_unit(name, index)
        form, remarks = "value", [", as told"] if told else []
        if not written:
            remarks.append(f", taken to be in {unit.symbol}")
        else:
            remarks.append(f", in {unit.symbol} as told" if by_user else f", in {unit.symbol}")
        if unit.dimension == "frequency":
            form = "reciprocal"
            remarks.append(", inverted")
        elif unit.factor != 1:
            remarks.append(f", converted to {target}")
        if target == "deg":
            match = self.matches[index]
            ideas = match.ideas if match else parse(self.headings[index].name).ideas
            usual, opposite = ("to", "from") if name == "current_dir" else ("from", "to")
            sense = sense_of(written) or next((each for each in (usual, opposite) if each in ideas), "")
            way = {"from": "coming from", "to": "going to"}
            remarks.append(f", {way[sense]}" if sense else f", taken as {way[usual]}")
            if sense == opposite:
                form = "opposite"
                remarks.append(", turned by 180°")
        if name == "wind" and (match := self.matches[index]) and match.height != 10:
            remarks.append(", not adjusted for height")
        self.used.add(index)
        self.found.variables.append(ColumnMapping(name, target, (index,), (unit.factor,), form))
        self.found.notes.append(f"{name} is {self._label(index)}{''.join(remarks)}.")

    def _add_components(self, flow: str) -> None:
        east, north = self._candidates(f"{flow}_east"), self._candidates(f"{flow}_north")
        for height in sorted({match.height for match in east.values()}, key=lambda height: height != 10):
            pair = tuple(i for side in (east, north) for i, match in side.items() if match.height == height)
            suffix = "" if height in (None, 10) or flow == "current" else f"_{height:g}m"
            units = [unit for index in pair if (unit := self._unit(flow + suffix, index, "m/s"))]
            if len(units) != 2 or pair[1] not in north:
                continue
            turn = "direction from" if flow == "wind" else "direction to"
            speed = ColumnMapping(flow + suffix, "m/s", pair, tuple(unit.factor for unit in units), "speed")
            both = speed, replace(speed, name=f"{flow}_dir{suffix}", unit="deg", form=turn)
            if new := [mapping for mapping in both if mapping.name not in self._names()]:
                self.found.variables += new
                self.used |= set(pair)
                self.found.notes.append(
                    f"{listed(mapping.name for mapping in new)}: from the east and north components "
                    f"{listed(map(self._label, pair))}, in {units[0].symbol}."
                )

    def _names(self) -> set[str]:
        return {mapping.name.casefold() for mapping in self.found.variables}

    def _add_other(self, index: int, given: str = "") -> str:
        heading, match = self.headings[index], self.matches[index]
        own = identifier(given or heading.name)
        taken = self._names() | set(VARIABLES) | set(_AXES)
        height = match and match.height
        better = f"{own}_{height:g}m" if height else identifier(heading.long_name or own)
        numbered = (f"{own}_{number}" for number in range(2, len(taken) + 3))
        name = next(name for name in (own, better, *numbered) if name.casefold() not in taken)
        written, by_user = self._written_unit(name, index)
        unit = unit_of(written)
        symbol = unit.symbol if unit and unit.symbol.casefold() != written.casefold() else written
        self.found.variables.append(ColumnMapping(name, symbol, (index,)))
        if given or by_user:
            in_unit = f", in {symbol}" if symbol else ""
            self.found.notes.append(f"{name} is {self._label(index)}{in_unit}, as told.")
        return name if name == heading.name else f"{name} ({self._label(index)})"

    def _refuse_idle_units(self) -> None:
        """A misspelt name would leave the values unconverted without a word."""
        matches = [match for heading in self.elsewhere if (match := recognise(heading))]
        known = {match.quantity.removesuffix("_east") for match in matches} | set(self.columns) | set(_AXES)
        for key in self.units:
            is_elsewhere = key.casefold() in known or headings_called(key, self.elsewhere)
            if key not in self.units_used and not is_elsewhere:
                remedy = suggest(key, [mapping.name for mapping in self.found.variables])
                raise self._absent("units", key, f"a unit is given for '{key}', which is not here.", remedy)


def _record_name(name: str) -> str:
    return name.casefold() if name.casefold() in (*VARIABLES, *_AXES) else name

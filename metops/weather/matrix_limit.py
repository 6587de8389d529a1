"""A limit of allowable Hs against wave period and relative heading: `hs <= table(limits.csv)`."""

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from metops.core.errors import InputError, changing_faults, key_of
from metops.core.fields import described
from metops.core.files import Fingerprint, expanded
from metops.core.model import NamedFile, Number
from metops.core.nesting import Compound
from metops.core.types import Floats, Mask
from metops.core.units import conversion, find_unit
from metops.records.vocabulary import VARIABLES
from metops.weather.headings import RELATIVE_HEADING
from metops.weather.limits import Limit, Units, Values, VariableLimit, passes
from metops.weather.matrix_file import HsMatrix, read_matrix
from metops.weather.variables import Variable

NO_HEADING_REMEDY = (
    "Give the compass heading of the bow with the table, as in hs <= table(limits.csv heading=270)."
)
_OF_THE_VESSEL = Variable(RELATIVE_HEADING)
_ROUNDING = 1e-4  # degrees


class MatrixFile(NamedFile):
    """A file with a matrix of allowable Hs, and the options that follow its name in a limit."""

    sheet: str | None = described("The sheet, if a workbook has several tables.", default=None)
    head_sea: Literal[0, 180] | None = described("The file's heading of a head sea [deg].", default=None)
    starboard_sea: Literal[90, 270] | None = described(
        "The file's heading of a sea from starboard [deg].", default=None
    )
    heading: Annotated[Number, Field(ge=0, le=360)] | None = described(
        "The compass heading of the bow, in place of the task's or the vessel's [deg].", default=None
    )
    scale: Annotated[Number, Field(gt=0, le=100)] = described("A factor on every Hs [-].", default=1.0)

    @classmethod
    def from_text(cls, file: str, options: Mapping[str, str]) -> "MatrixFile":
        def in_limit(fault: InputError) -> InputError:
            return InputError(f"in the table's '{key_of(fault)[0]}', {fault.problem}", fault.remedy)

        keys = {
            key: int(text) if text.isdecimal() and key != "sheet" else text for key, text in options.items()
        }
        with changing_faults(in_limit):
            return cls.from_input({**keys, "file": file})


@lru_cache(maxsize=32)  # every task and every leg has a limit of its own
def _loaded(path: Path, sheet: str | None, _version: object) -> HsMatrix:
    return read_matrix(path, sheet)


@dataclass(frozen=True, kw_only=True)
class MatrixLimit(VariableLimit, Compound):
    """It is not met outside the matrix. The file is read when it is first needed."""

    operator: str
    source: MatrixFile
    written: str  # the file's name as the user gave it, which results echo
    wave_heading: Variable = _OF_THE_VESSEL
    alpha: tuple[tuple[float, ...], tuple[float, ...]] | None = (
        None  # design heights, and the factor for each
    )

    @cached_property
    def matrix(self) -> HsMatrix:
        path = expanded(self.source.file)
        status = path.stat() if os.path.isfile(path) else None  # noqa: PTH113 (it forgives any name)
        return _loaded(
            path, self.source.sheet, status and (status.st_ino, status.st_mtime_ns, status.st_size)
        )

    @property
    def variables(self) -> tuple[Variable, ...]:
        # A study is checked before its files are looked for. `mask` refuses one that is really absent.
        if "matrix" not in vars(self) and not os.path.isfile(expanded(self.source.file)):  # noqa: PTH113
            return (self.variable,)
        return (self.variable, *self.axes)

    @property
    def axes(self) -> tuple[Variable, ...]:
        """The period and, if the matrix has headings, what gives those."""
        period = Variable(self.matrix.period or "tp", self.site)
        if self.matrix.headings is None:
            return (period,)
        return period, self.wave_heading if self.source.heading is None else Variable("wave_dir", self.site)

    def _setting(self, name: str, given: Any, stated: Any, usual: Any) -> Any:
        if given is not None and stated is not None and given != stated:
            problem = f"the limit gives {name} as {given}, but the file says {stated}."
            raise InputError(problem, "Correct one of the two.", where=self.source.file)
        return next(each for each in (given, stated, usual) if each is not None)

    @property
    def _head_sea(self) -> int:
        if self.matrix.is_in_words:
            return 180
        return self._setting("head_sea", self.source.head_sea, self.matrix.head_sea, 180)

    @property
    def _starboard_sea(self) -> int:
        return self._setting("starboard_sea", self.source.starboard_sea, self.matrix.starboard_sea, 90)

    @property
    def _unit(self) -> str:
        given = find_unit(self.unit)
        return self._setting("the unit", given and given.symbol, self.matrix.unit, "m")

    @property
    def _heights(self) -> Floats:
        """In metres."""
        heights = self.matrix.hs * conversion(self._unit, "m")[0]
        if heights.max() > VARIABLES["hs"].highest:
            remedy = "Give the allowable Hs in each cell, and its unit in a heading such as 'Hs (cm)'."
            raise InputError(f"it allows an Hs of {heights.max():g} m.", remedy, where=self.source.file)
        return heights * self.source.scale

    def _angles(self, values: Values) -> Any:
        """The waves' heading as the file counts it, in the turn that its axis spans."""
        angles, axis = np.asarray(values[str(self.axes[1])], float), self.matrix.headings
        assert axis is not None
        if self.source.heading is not None:
            angles = 180 + self.source.heading - angles
        turning = 1 if (self._head_sea == 180) == (self._starboard_sea == 90) else -1
        angles = self._head_sea + turning * (angles - 180)
        if self.matrix.is_mirrored:
            return np.abs((angles + 180) % 360 - 180)
        first = axis.lowest - _ROUNDING
        return np.round(first + (angles - first) % 360, 4)

    def cover_by_axis(self, values: Values) -> dict[Variable, Mask]:
        period, *heading = self.axes
        inside = {period: self.matrix.periods.covers(values[str(period)])}
        if self.matrix.headings:
            inside[heading[0]] = self.matrix.headings.covers(self._angles(values))
        return inside

    def levels(self, values: Values) -> Floats:
        """The allowable Hs at each sample in metres, which is 0 outside the matrix."""
        heights, headings = self._heights, self.matrix.headings
        rows = self.matrix.periods.neighbours(values[str(self.axes[0])])
        columns = headings.neighbours(self._angles(values)) if headings else [(0, 1.0)]
        levels = sum(heights[row, column] * down * across for row, down in rows for column, across in columns)
        if self.alpha:
            levels = levels * np.interp(levels, *self.alpha)
        for inside in self.cover_by_axis(values).values():
            levels = np.where(inside, levels, 0)
        return np.asarray(levels)

    def mask(self, values: Values, units: Units) -> Mask:
        levels = self.levels(values)
        return passes(values[str(self.variable)], self.operator, levels) & (levels > 0)

    def statement(self) -> str:
        matrix, period = self.matrix, self.axes[0].name.capitalize()
        between = {True: "constant within each range", False: "linear between its values"}
        sentences = [f"It gives Hs in {self._unit} against {period}, {between[matrix.periods.has_ranges]}"]
        if matrix.headings is None:
            sentences[0] += "."
        else:
            sentences[0] += f", and against heading, {between[matrix.headings.has_ranges]}."
            sides = (
                "port mirrors starboard"
                if matrix.is_mirrored
                else f"{self._starboard_sea}° a sea from starboard"
            )
            sentences.append(f"In the file {self._head_sea}° is a head sea, and {sides}.")
        sentences.append("No work is done outside it, nor where it has 0 or a dash.")
        return " ".join(sentences)

    def warnings(self) -> Iterator[str]:
        matrix, name = self.matrix, self.written
        if matrix.headings and not matrix.is_in_words and matrix.head_sea is self.source.head_sea is None:
            yield (
                f"{name} does not say which heading is a head sea, so 180° is taken. To silence this warning, "
                f"write table({name} head_sea=180), or head_sea=0 if that is meant."
            )
        if matrix.period is None:
            yield f"{name} does not say which period it has, so Tp is taken. Write Tp or Tz above the table."
        if (
            self.alpha
            and (low := self._heights[(self._heights > 0) & (self._heights < self.alpha[0][0])]).size
        ):
            yield (
                f"The alpha factors begin at an Hs of {self.alpha[0][0]:g} m, and {name} goes down to "
                f"{low.min():g} m. The first column's factor is used there, which may be too high."
            )

    def __str__(self) -> str:
        options = self.source.model_dump(exclude={"file"}, exclude_defaults=True)
        words = [
            f"{key}={value if key == 'sheet' else format(value, '.10g')}" for key, value in options.items()
        ]
        text = self._with_unit(f"{self.variable} {self.operator} table({' '.join([self.written, *words])})")
        return f"{text} × α" if self.alpha else text


def _matrices(limits: Iterable[Limit]) -> list[MatrixLimit]:
    return [each for limit in limits for each in limit.conditions if isinstance(each, MatrixLimit)]


def matrix_inputs(limits: Iterable[Limit]) -> list[Fingerprint]:
    files = (limit.matrix.fingerprint for limit in _matrices(limits))
    return list({file["path"]: file for file in files}.values())


def matrix_statements(limits: Iterable[Limit]) -> dict[str, str]:
    return {str(limit): limit.statement() for limit in _matrices(limits) if not limit.alpha}


def matrix_warnings(limits: Iterable[Limit]) -> list[str]:
    return list(dict.fromkeys(text for limit in _matrices(limits) for text in limit.warnings()))

"""Alpha factors: the standard's tables, and the form of a user's own."""

import os
from collections.abc import Mapping, Sequence
from datetime import timedelta
from functools import cache, lru_cache
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from metops.core.errors import InputError, KeyedError, changing_faults, key_of, suggest
from metops.core.fields import Parsed, described
from metops.core.files import expanded
from metops.core.model import Model, NamedFile, Number, PositiveDuration
from metops.forecasts.alpha_file import read_alpha_file

Factor = Annotated[Number, Field(gt=0, le=1)]
_DesignHs = Annotated[Number, Field(ge=0, le=20)]
_Rows = Annotated[dict[PositiveDuration, tuple[Factor, ...]], Field(min_length=1)]
EDITION = "DNV-OS-H101 (October 2011), section 4"


class AlphaTable(Model):
    """A table of alpha factors, with a row for each planned time and a column for each design Hs.

    Examples
    --------
    >>> import metops
    >>> table = metops.AlphaTable(source="Our manual", hs=[1, 2], rows={"12h": [0.66, 0.75]})
    >>> metops.Alpha(table=table).table.hs
    (1.0, 2.0)
    """

    source: Annotated[str, Field(min_length=1)] = described("Where the factors come from. Results quote it.")
    hs: Parsed[Sequence[float], Annotated[tuple[_DesignHs, ...], Field(min_length=1)]] = described(
        "The design Hs of each column, in rising order. Factors are linear between columns [m]."
    )
    rows: Parsed[Mapping[Any, Sequence[float]], _Rows] = described(
        "A factor for each column, by planned time. A row holds for planned times up to its own [-]."
    )
    wind: Parsed[Mapping[Any, float] | None, dict[PositiveDuration, Factor] | None] = described(
        "The factor for wind, by planned time; by default that of table 4-6 of DNV-OS-H101 [-].", default=None
    )

    @model_validator(mode="after")
    def _is_a_table(self) -> Self:
        if list(self.hs) != sorted(set(self.hs)):
            raise KeyedError("the columns are not in rising order.", "Write hs: [1, 2, 4, 6].", key=("hs",))
        if any(len(row) != len(self.hs) for row in self.rows.values()):
            remedy = f"Give each {len(self.hs)}, one for each Hs."
            raise KeyedError("a row has too few or too many factors.", remedy, key=("rows",))
        return self


class AlphaFile(NamedFile):
    """A CSV file of alpha factors, with a `planned` column, one for each design Hs and perhaps one for `wind`.

    Examples
    --------
    >>> import pathlib, metops
    >>> _ = pathlib.Path("alpha.csv").write_text("planned (h),hs 1,hs 2\\n12,0.66,0.75\\n")
    >>> metops.AlphaFile(file="alpha.csv").load().hs
    (1.0, 2.0)
    """

    @property
    def path(self) -> Path:
        return expanded(self.file)

    def load(self) -> AlphaTable:
        status = self.path.stat() if os.path.isfile(self.path) else None  # noqa: PTH113
        return _loaded(self.path, status and (status.st_ino, status.st_mtime_ns, status.st_size))


@lru_cache(maxsize=8)  # every limit of every task looks its factor up
def _loaded(path: Path, _version: object) -> AlphaTable:
    def in_file(fault: InputError) -> InputError:
        under = f"under '{key[0]}', " if (key := key_of(fault)) else ""
        return InputError(under + fault.problem, fault.remedy, where=str(path))

    keys = read_alpha_file(path)
    with changing_faults(in_file):
        return AlphaTable.from_input(keys)


_BASE = {
    12: (0.65, 0.76, 0.79, 0.80),
    24: (0.63, 0.73, 0.76, 0.78),
    36: (0.62, 0.71, 0.73, 0.76),
    48: (0.60, 0.68, 0.71, 0.74),
    72: (0.55, 0.63, 0.68, 0.72),
}
_LEVEL_B = {
    12: (0.68, 0.80, 0.83, 0.84),
    24: (0.66, 0.77, 0.80, 0.82),
    36: (0.65, 0.75, 0.77, 0.80),
    48: (0.63, 0.71, 0.75, 0.78),
    72: (0.58, 0.66, 0.71, 0.76),
}
_LEVEL_A = {
    12: (0.72, 0.84, 0.87, 0.88),
    24: (0.69, 0.80, 0.84, 0.86),
    36: (0.68, 0.78, 0.80, 0.84),
    48: (0.66, 0.75, 0.78, 0.81),
    72: (0.61, 0.69, 0.75, 0.79),
}
_MONITORED = {4: (0.90, 0.95, 1.00, 1.00), 12: (0.72, 0.84, 0.87, 0.88), 24: (0.66, 0.77, 0.80, 0.82)}
_MONITORED_LEVEL_A = {4: (0.90, 0.95, 1.00, 1.00), 12: (0.78, 0.91, 0.95, 0.96), 24: (0.72, 0.84, 0.87, 0.90)}

_STANDARD = {
    "4-1": ("base case, level C", _BASE),
    "4-2": ("level B, the worse of two forecasts", _LEVEL_B),
    "4-3": ("level A, a meteorologist on site", _LEVEL_A),
    "4-4": ("monitoring; table 4-1 beyond 24 h", _BASE | _MONITORED),
    "4-5": ("monitoring and a meteorologist; table 4-3 beyond 24 h", _LEVEL_A | _MONITORED_LEVEL_A),
}

# Table 4-6: for a design wind below half the 10-year wind, and for one above it.
WIND_FACTORS = {
    timedelta(hours=24): (0.80, 0.85),
    timedelta(hours=48): (0.75, 0.80),
    timedelta(hours=72): (0.70, 0.75),
}


@cache
def standard_table(number: str) -> AlphaTable:
    case, rows = _STANDARD[number]
    by_time = {timedelta(hours=hours): row for hours, row in rows.items()}
    return AlphaTable(source=f"table {number} of {EDITION} ({case})", hs=(1, 2, 4, 6), rows=by_time)


def _parse_table(value: object) -> object:
    if isinstance(value, dict):
        return (AlphaFile if "file" in value else AlphaTable).from_input(value)
    if isinstance(value, AlphaTable | AlphaFile) or str(value) in _STANDARD:
        return value
    if isinstance(value, str | os.PathLike) and Path(value).suffix[1:].isalpha():
        return AlphaFile(file=os.fspath(value))
    remedy = f"{suggest(str(value), _STANDARD)} Or give your own: a CSV file, or 'source', 'hs' and 'rows'."
    raise InputError(f"there is no table '{value}'.", remedy)


TableChoice = Annotated[str | AlphaTable | AlphaFile, BeforeValidator(_parse_table)]

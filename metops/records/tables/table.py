"""A table as any of the formats gives it: headings and columns, not yet understood."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from metops.records.headings import ColumnHeading


@dataclass
class RawTable:
    source: str
    headings: list[ColumnHeading]  # one for each column; a name is empty where the file has none
    columns: list[pd.Series]  # numbers, text or times, labelled by their line in the file
    preamble: list[str] = field(default_factory=list)  # the lines above the data, but for the headings
    decimal: str = "."
    headed: int | None = None  # how many cells the line of headings has; a row with more is misaligned
    line_word: str = "row"
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # What the file says of itself, beside its columns:
    position: tuple[float, float] | None = None
    station: str = ""
    zone: str = ""
    date_order: str = ""  # as the record's other files show it, if this one's dates leave it open
    missing: dict[int, list[float]] = field(default_factory=dict)  # codes, by the position of the column

    def copy(self) -> "RawTable":
        """One that can be added to; the columns themselves are shared."""
        lists = {name: list(getattr(self, name)) for name in ("headings", "columns", "notes", "warnings")}
        return replace(self, missing=dict(self.missing), **lists)  # type: ignore[arg-type]

    def line(self, row: int) -> str:
        return f"{self.line_word} {self.columns[0].index[row]}"

    def place(self, row: int) -> str:
        return f"{self.source}, {self.line(row)}"

    def cells(self, row: int) -> list[str]:
        values = (column.iloc[row] for column in self.columns)
        return ["" if pd.isna(value) else str(value).strip() for value in values]

    def keep(self, rows: NDArray[np.bool_]) -> None:
        self.columns = [column[rows] for column in self.columns]

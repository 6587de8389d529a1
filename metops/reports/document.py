"""A report as content alone: one document becomes a page, a workbook and terminal tables."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Generic, Literal, TypeVar

import pandas as pd

from metops.core.periods import MONTHS
from metops.core.text import SHARE_DUST, percent_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

UNKNOWN = "-"
# Ends the format of a chance that is counted from runs, as in ".1%" + OF_RUNS. What happened in every run, or in
# none, is not certain, so it is shown in words.
OF_RUNS = " of runs"
ALL_RUNS, NO_RUN = "all runs", "no run"
IN_DAYS = " in days"  # ends the format of hours that are shown as days, as in ",.1f" + IN_DAYS
# The formats of dates, as a spreadsheet writes them. A date with any other format is a `MOMENT`.
DATE, DATE_AND_TIME, MONTH, MOMENT = "d mmm yyyy", "d mmm yyyy hh:mm", "mmm yyyy", "yyyy-mm-dd hh:mm"

Columns = dict[str, tuple[str, str]]  # a heading and a format for each key, in the order shown
_Result = TypeVar("_Result")


@dataclass(frozen=True)
class CompoundCell:
    """A cell that reads as one text, such as `12–15`. A workbook has a column for each of its numbers."""

    text: str
    parts: dict[str, Any]  # each under the words that follow the column's heading, which may be none

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Plot:
    """A workbook's own chart of some of a table's columns, which follows their cells."""

    # Lines and stacked bars stand on the row labels. Progress has the row labels up its side.
    kind: Literal["lines", "bars", "progress"]
    title: str
    columns: list[str]
    quantity: str  # of the columns


@dataclass
class Table:
    """The frame's index and column labels are shown as they are, so give them readable names."""

    title: str  # also names the workbook's sheet, which keeps 31 characters
    frame: pd.DataFrame
    formats: str | dict[str, str] = ",.1f"  # one format for all numbers, or one for each column
    note: str = ""
    terminal: bool = False  # whether the command prints it
    page: bool = True  # false for long tables that only the workbook holds
    sheet: bool = True  # false for an extract of another table
    folded: bool = False  # on the page, only its title shows until it is clicked
    label_format: str = ""  # of row labels that are numbers or dates
    plain: bool = False  # its sheet has the headings in the first row, for another program to import
    plots: list[Plot] = field(default_factory=list)

    def format_of(self, column: str) -> str:
        return self.formats if isinstance(self.formats, str) else self.formats.get(column, ",.1f")

    def rows(self) -> list[list[str]]:
        """The cells as text, each row led by its label."""
        formats = [self.label_format, *map(self.format_of, self.frame.columns)]
        return [
            [shown(value, spec) for value, spec in zip(values, formats, strict=True)]
            for values in self.frame.itertuples()
        ]

    def header(self) -> list[str]:
        return [str(self.frame.index.name or ""), *map(str, self.frame.columns)]

    def numeric(self) -> list[bool]:
        """For each column of `header`, whether it holds numbers or dates and so aligns to the right."""
        return [False, *(dtype.kind in "biufM" for dtype in self.frame.dtypes)]


@dataclass
class Chart:
    caption: str
    draw: Callable[["Figure"], None]  # called only for a figure, so that nothing else loads matplotlib
    height: float = 3.4  # inches, at a width of 9
    name: str = ""  # in `figures()`, if that is not its section's title


@dataclass
class Facts:
    """Labelled statements, such as the assumptions."""

    items: dict[str, str]
    terminal: bool = False
    page: bool = True  # false for an extract that only the terminal shows


Block = Table | Chart | Facts | str


@dataclass
class Section:
    title: str
    blocks: list[Block]


@dataclass
class KeyFigure:
    label: str
    value: Any  # a number or a date
    spec: str
    detail: str = ""
    unit: str = ""
    interval: CompoundCell | None = None  # of confidence
    text: str = ""  # how it reads, if its format and its unit cannot say that
    page: bool = True  # false if another one's detail gives it, so that only the workbook needs it

    def __str__(self) -> str:
        if self.text:
            return self.text
        return "not known" if pd.isna(self.value) else f"{shown(self.value, self.spec)} {self.unit}".strip()


@dataclass
class Document:
    title: str
    answer: str  # the finding, in a sentence or two
    key_figures: list[KeyFigure] = field(default_factory=list)
    sections: list[Section] = field(default_factory=list)
    subtitle: str = ""
    title_block: dict[str, str] = field(default_factory=dict)  # "Project", "Client", "Revision" and "Author"

    def __post_init__(self) -> None:
        # A section that does not apply is given with no blocks.
        self.sections = [section for section in self.sections if section.blocks]

    def blocks(self) -> list[Block]:
        return [block for section in self.sections for block in section.blocks]

    def charts(self) -> dict[str, Chart]:
        """Each under its section's title, as `by_month`, then `by_month_2`."""
        named, seen = {}, Counter[str]()
        for section in self.sections:
            stem = "_".join(re.findall(r"\w+", section.title.lower()))
            for chart in (block for block in section.blocks if isinstance(block, Chart)):
                name = chart.name or stem
                seen[name] += 1
                named[name if seen[name] == 1 else f"{name}_{seen[name]}"] = chart
        return named


@dataclass(frozen=True)
class Report(Generic[_Result]):
    """How a kind of study is reported. `compared` and `difference` get each alternative under its label."""

    document: Callable[[_Result], Document]
    headline: Callable[[_Result], Columns]  # for the figures of the result's own `headline`
    compared: Callable[[Mapping[str, _Result]], list[Section]] = lambda results: []  # after their table
    difference: Callable[[Mapping[str, _Result]], str] = lambda results: ""  # ends a comparison's answer


def in_shown_unit(value: Any, spec: str) -> Any:
    """A number, or many, in the unit that the format shows."""
    return value / 24 if spec.endswith(IN_DAYS) else value


def shown(value: Any, spec: str = ",.1f") -> str:
    """A cell or figure as text; a dash where it is not known. A share is never rounded to 0 or 100 %."""
    if isinstance(value, str | CompoundCell):
        return str(value)
    if pd.isna(value):
        return UNKNOWN
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, pd.Timestamp):
        month = f"{MONTHS[value.month - 1][:3]} {value.year}"
        day = f"{value.day} {month}"
        forms = {MONTH: month, DATE: day, DATE_AND_TIME: f"{day} {value.hour:02}:{value.minute:02}"}
        return forms.get(spec) or value.isoformat(" ", "minutes")
    value, spec = in_shown_unit(value, spec), spec.removesuffix(IN_DAYS)
    if spec.endswith(OF_RUNS):
        if value < SHARE_DUST:
            return NO_RUN
        if value > 1 - SHARE_DUST:
            return ALL_RUNS
        spec = spec.removesuffix(OF_RUNS)
    return percent_text(value, spec) if spec.endswith("%") else format(value, spec)

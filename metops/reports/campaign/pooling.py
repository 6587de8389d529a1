"""Fewer rows for a study of many tasks or sequences: like ones share a row, and so do the smallest of the rest."""

import re
from collections.abc import Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from metops.core.model import Model
from metops.core.text import without_numbers
from metops.reports.document import UNKNOWN, Table
from metops.reports.wording import paragraph
from metops.sequencing.listing import ListedTask

FEW = 30  # so many tasks or sequences keep a row each
MOST_ROWS = 16  # for more than that

OF_TOTALS = " (a row of several gives their total)"  # ends a title, since the terminal has no notes
_NOTE = "The workbook has a row for each."
_NOTE_ON_LIKENESS = "Like ones differ only in their names."
_NOTE_ON_PERCENTILES = "Percentiles do not add up, so a row of several has none."
_OTHERS_IN_A_LABEL = re.compile(r"(?= and [\d,]+ like it$)")
# As in "after 'Drive 3'", and in "hs <= 2 (Drive 3)" for the limit of a linked task.
_NAME_IN_A_CAUSE = re.compile(r"(?<=^after ').*(?='$)|(?<= \().*(?=\)$)")


@dataclass(frozen=True)
class Pools:
    """The rows in which tasks or sequences are shown. Each has a label, and the indices of its members."""

    labels: list[str]
    members: list[list[int]]
    has_rest: bool = False  # then the last row holds unlike ones

    @property
    def row_of(self) -> dict[int, int]:
        return {index: row for row, members in enumerate(self.members) for index in members}

    @property
    def pools_any(self) -> bool:
        return any(len(members) > 1 for members in self.members)

    def largest(self, sizes: ArrayLike, plural: str) -> "Pools":
        """The rows whose members' `sizes` add up to most, still in order, and then one row for the rest."""
        if len(self.row_of) <= FEW or len(self.members) <= MOST_ROWS:
            return self
        known = np.nan_to_num(np.asarray(sizes, float))
        ranked = sorted(range(len(self.members)), key=lambda row: -known[self.members[row]].sum())
        kept = sorted(ranked[: MOST_ROWS - 1])
        rest = [index for row in ranked[MOST_ROWS - 1 :] for index in self.members[row]]
        labels = [*(self.labels[row] for row in kept), f"{len(rest):,} other {plural}"]
        return Pools(labels, [*(self.members[row] for row in kept), rest], has_rest=True)

    def rows(
        self, frame: pd.DataFrame, summed: Collection[str] = (), shared: Collection[str] = ()
    ) -> pd.DataFrame:
        """From a frame with a row for each member. Any rows after those, such as a total, are kept.

        A row of several has the sum of each `summed` column. If they are alike, it has the first one's value in
        each `shared` column. Its other cells are empty.
        """
        if not self.pools_any:
            return frame
        empty = {name: np.nan if pd.api.types.is_numeric_dtype(frame[name]) else UNKNOWN for name in frame}
        rows, labels = [], []
        for row, (label, members) in enumerate(zip(self.labels, self.members, strict=True)):
            own = frame.iloc[members]
            cells = own.iloc[0].to_dict()
            if len(own) > 1:
                is_rest = self.has_rest and row == len(self.members) - 1
                alike = {} if is_rest else {name: cells[name] for name in shared}
                cells = empty | alike | own[list(summed)].sum(skipna=False).to_dict()
            rows.append(cells)
            labels.append(label if len(own) > 1 else own.index[0])
        pooled = pd.concat([pd.DataFrame(rows, labels), frame.iloc[len(self.row_of) :]])
        return pooled.rename_axis(frame.index.name)


def with_extract(whole: Table, rows: pd.DataFrame, *, totals: bool) -> list[Table]:
    """The pooled `rows` for the page and the terminal, and the `whole` table for the workbook."""
    if len(rows) == len(whole.frame):
        return [whole]
    title, note = whole.title, paragraph(whole.note.strip(), _NOTE)
    if totals:
        title += OF_TOTALS
        note = paragraph(note, _NOTE_ON_LIKENESS)
        if any(re.match(r"P\d", heading) for heading in rows.columns):
            note = paragraph(note, _NOTE_ON_PERCENTILES)
    extract = replace(whole, title=title, frame=rows, note=note, sheet=False)
    return [extract, replace(whole, page=False, terminal=False)]


def like_ones(names: Sequence[str], traits: Sequence[Hashable]) -> Pools:
    """A row for those with the same traits, and the same name but for its numbers.

    If that leaves too many rows, the names may differ altogether.
    """
    if len(names) <= FEW:
        return Pools(list(names), [[index] for index in range(len(names))])
    members = _indices_by(zip(map(without_numbers, names), traits, strict=True))
    if len(members) > MOST_ROWS:
        members = _indices_by(traits)
    labels = [
        f"{names[first]} and {len(others):,} like it" if others else names[first]
        for first, *others in members
    ]
    return Pools(labels, members)


def is_of_several(label: str) -> bool:
    return bool(_OTHERS_IN_A_LABEL.search(label))


def quoted(label: str) -> str:
    """A row's label for a sentence: `'Drive 1'`, or `'Drive 1' and 59 like it`."""
    name, *others = _OTHERS_IN_A_LABEL.split(label)
    return "".join([f"'{name}'", *others])


def _indices_by(keys: Iterable[Hashable]) -> list[list[int]]:
    indices: dict[Hashable, list[int]] = {}
    for index, key in enumerate(keys):
        indices.setdefault(key, []).append(index)
    return list(indices.values())


def traits_of(entry: Model) -> str:
    """All that is stated of a task, a block or a sequence, but for its names and the numbers in those it awaits."""
    stated = dict(entry)
    stated.pop("milestone", None)
    stated.pop("legs", None)  # they follow from the rest, and have the voyage's name
    stated["name"] = stated["count"] = None
    stated["after"] = [without_numbers(name) for name in stated.get("after", ())]
    for key in ("tasks", "linked"):
        stated[key] = [traits_of(inner) for inner in stated.get(key, ())]
    return repr(stated)


def task_traits(listed: ListedTask) -> Hashable:
    """Its own, and what its linked group and its shelters add."""
    shelters = [shelter for _, shelter in listed.shelters]
    return traits_of(listed.task), listed.linked, listed.span, repr(listed.forecast), repr(shelters)


def add_up_causes(causes: pd.DataFrame) -> pd.DataFrame:
    """Rows of `lost_by_cause` that have been given the same labels become one."""
    amounts = ["share", "hours"]
    # "after 'Drive 1'" and "after 'Drive 2'" are one cause when they hold up one row.
    general = causes["cause"].map(
        lambda cause: _NAME_IN_A_CAUSE.sub(lambda name: without_numbers(name[0]), cause)
    )
    others = [causes[name] for name in causes.columns if name not in (*amounts, "cause")]
    varies = causes["cause"].groupby([*others, general]).transform("nunique") > 1
    causes = causes.assign(cause=general.where(varies, causes["cause"]))
    keys = [name for name in causes.columns if name not in amounts]
    return causes.groupby(keys, sort=False, as_index=False)[amounts].sum(min_count=1)

"""Where a matrix of allowable Hs stands among the titles and notes of a sheet or a text file."""

import re
from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple

from metops.core.errors import InputError
from metops.records.headings import tidied
from metops.records.small_tables import CellLine
from metops.weather.matrix_axes import NUMBER, MatrixLabel, label_of

PERIOD_WORDS = re.compile(r"(?<![a-z])t[ _]?([pze]|m02)(?![a-z])|(peak)|(zero)|period", re.IGNORECASE)
HEADING_WORDS = re.compile(r"heading|hdg|direction|\bdir\b|angle", re.IGNORECASE)
_HS_WORDS = re.compile(r"(?<![a-z])h[ _]?(s|m0|sig)(?![a-z])|height|limit|allow", re.IGNORECASE)
_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?[-. ]+[a-z]{3}\.?|[a-z]{3}[- ]\d\d", re.IGNORECASE)
# What a row or a column at the edge can be, other than a part of the table.
_ASIDE = re.compile(
    r"min|max|all|total|worst|mean|omni|govern|remark|note|comment|ref|wind|current", re.IGNORECASE
)
_MOST_ROWS, _MOST_COLUMNS = 2000, 400


class MatrixCell(NamedTuple):
    text: str
    place: str


class MatrixBlock(NamedTuple):
    """`across` is empty for a table against period alone, whose rows have one cell each."""

    down: list[MatrixLabel]
    across: list[MatrixLabel]
    cells: list[list[MatrixCell]]
    captions: list[str]  # the texts around it, the nearest first
    down_are_periods: bool | None = None  # where the layout settles it


def _column_name(index: int) -> str:
    return (_column_name(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def _names_a_side(text: str) -> bool:
    return bool(PERIOD_WORDS.search(text) or HEADING_WORDS.search(text))


def _is_value(text: str) -> bool:
    return bool(re.match(rf"[>≥]?=? ?{NUMBER}", text))


class MatrixSheet:
    """The cells without the rows and columns that are empty."""

    def __init__(self, lines: list[CellLine]) -> None:
        lines = [line for line in lines if any(line.cells)][:_MOST_ROWS]
        width = min(max((len(line.cells) for line in lines), default=0), _MOST_COLUMNS)
        texts = [[tidied(text) for text in (line.cells + [""] * width)[:width]] for line in lines]
        used = [column for column in range(width) if any(row[column] for row in texts)]
        self._rows = [
            [MatrixCell(row[column], f"{line.place}, column {_column_name(column)}") for column in used]
            for line, row in zip(lines, texts, strict=True)
            if not all(re.fullmatch(r"[-=:+_]{3,}|", text) for text in row)  # a ruled line
        ]
        self._width = len(used)

    def _text(self, row: int, column: int) -> str:
        return self._rows[row][column].text if row < len(self._rows) and column < self._width else ""

    def _label(self, row: int, column: int) -> MatrixLabel | None:
        label = label_of(text) if (text := self._text(row, column)) else None
        return label and label._replace(place=self._rows[row][column].place)

    def blocks(self) -> Iterator[MatrixBlock]:
        taken: set[tuple[int, int]] = set()
        for top, row in enumerate(self._rows):
            for left in range(self._width - 1):
                if (top, left) in taken or not row[left + 1].text or self._label(top, left):
                    continue
                if found := self._in_columns(top, left) or self._matrix(top, left):
                    block, bottom, right = found
                    taken |= {(r, c) for r in range(top, bottom) for c in range(max(left - 1, 0), right)}
                    yield block

    def _captions(self, top: int, left: int, body: list[int], right: int) -> list[str]:
        near = [self._text(top, left), *(cell.text for cell in self._rows[top])]
        near += [cell.text for row in range(top + 1, body[0]) for cell in self._rows[row]]
        near += [cell.text for row in body for cell in self._rows[row][: left + 1]]
        others = [*reversed(self._rows[:top]), *self._rows[body[-1] + 1 :]]
        beside = [cell.text for row in body for cell in self._rows[row][right:]]
        lines = (" ".join(cell.text for cell in row if cell.text) for row in others)
        return [text for text in (*near, *lines, *beside) if text]

    def _body(self, top: int, left: int, columns: Sequence[int]) -> list[int]:
        """The rows under a row of headings, and perhaps one of units. `left` has labels, and `columns` limits."""

        def has_values(row: int) -> bool:
            return any(_is_value(self._text(row, column)) for column in columns)

        def is_in_table(row: int) -> bool:
            label = self._label(row, left)
            is_note = (
                label and label.sea is not None and not any(each.text for each in self._rows[row][left + 1 :])
            )
            return bool(label) and not (
                is_note and not self._label(row + 1, left)
            )  # such as `180 = head sea`

        first = top + 1 if self._label(top + 1, left) or has_values(top + 1) else top + 2
        body = list(takewhile(is_in_table, range(first, len(self._rows))))
        after = first + len(body)
        # A row whose label cannot be read must not pass for an end of the table.
        text, goes_on = self._text(after, left), self._label(after + 1, left)
        is_summary = _ASIDE.match(text) and not goes_on
        is_another = _names_a_side(text) or _HS_WORDS.search(text)
        is_damaged = (body or goes_on) and not (is_summary or is_another)
        if has_values(after) and (is_damaged or _DATE.fullmatch(text)):
            raise _not_a_label(self._rows[after][left])
        return body

    def _with_second_row(self, top: int, left: int, labels: list[MatrixLabel]) -> list[MatrixLabel] | None:
        """Headings that are in words in one row and in degrees in the other."""
        below = [label for column in range(len(labels)) if (label := self._label(top + 1, left + 1 + column))]
        if self._label(top + 1, left) or len(below) < len(labels):
            return None
        for words, degrees in ((labels, below), (below, labels)):
            if all(label.is_in_words for label in words) and not any(label.is_in_words for label in degrees):
                return [label._replace(sea=word.sea) for word, label in zip(words, degrees, strict=True)]
        return None

    def _check_left_edge(self, top: int, body: list[int], left: int) -> None:
        """Nor must a first column of limits, whose heading cannot be read, pass for the labels of the rows."""
        if left and not _names_a_side(self._text(top, left)):
            before = [self._label(row, left - 1) for row in body]
            if all(label and not label.is_in_words for label in before):
                raise _not_a_label(self._rows[top][left])

    def _matrix(self, top: int, left: int) -> tuple[MatrixBlock, int, int] | None:
        across = list(takewhile(bool, (self._label(top, column) for column in range(left + 1, self._width))))
        labels, right = [label for label in across if label], left + 1 + len(across)
        if not labels:
            return None
        if len(labels) > 1 and _HS_WORDS.search(self._text(top + 1, left)) and not self._label(top + 2, left):
            self._check_right_edge(top, [top + 1], right)
            cells = [[cell] for cell in self._rows[top + 1][left + 1 : right]]
            captions = self._captions(top, left, [top + 1], right)
            return MatrixBlock(labels, [], cells, captions, True), top + 2, right
        if len(labels) == 1 and not PERIOD_WORDS.search(self._text(top, left)):  # such as `Revision, 3`
            return None
        in_two_rows = self._with_second_row(top, left, labels)
        if not (body := self._body(top + bool(in_two_rows), left, range(left + 1, right))):
            return None
        labels = in_two_rows or labels
        self._check_left_edge(top, body, left)
        self._check_right_edge(top, body, right)
        down = [label for row in body if (label := self._label(row, left))]
        cells = [self._rows[row][left + 1 : right] for row in body]
        return MatrixBlock(down, labels, cells, self._captions(top, left, body, right)), body[-1] + 1, right

    def _check_right_edge(self, top: int, body: list[int], right: int) -> None:
        """A column whose heading cannot be read must not pass for the end of the table."""
        heading = self._text(top, right)
        values = [self._rows[row][right] for row in body if _is_value(self._text(row, right))]
        if values and not heading:
            remedy = "Give the column its heading. If numbers have decimal commas, part the columns with semicolons."
            raise InputError(
                f"'{values[0].text:.40}' stands under no heading.", remedy, where=values[0].place
            )
        is_aside = _ASIDE.match(heading) and not self._label(top, right + 1)
        if values and not (is_aside or _names_a_side(heading)):
            raise _not_a_label(self._rows[top][right])

    def _in_columns(self, top: int, left: int) -> tuple[MatrixBlock, int, int] | None:
        """A column of periods, one of Hs and perhaps one of headings, in any order."""
        roles = "".join(_role(self._text(top, column)) for column in range(left, left + 4)).partition("-")[0]
        if not {"p", "h"} <= set(roles):
            return None
        right, of_periods, of_hs = left + len(roles), left + roles.index("p"), left + roles.index("h")
        if not (body := self._body(top, of_periods, [of_hs])):
            return None
        if len(set(roles)) < len(roles):
            remedy = (
                "Keep one of each. Columns of Hs for several headings take those, in degrees, at their top."
            )
            problem = "there is more than one column of Hs, of periods or of headings."
            raise InputError(problem, remedy, where=self._rows[top][left].place)
        self._check_right_edge(top, body, right)
        periods, captions = self._labels_in(body, of_periods), self._captions(top, left, body, right)
        values = [self._rows[row][of_hs] for row in body]
        if "d" not in roles:
            return MatrixBlock(periods, [], [[cell] for cell in values], captions, True), body[-1] + 1, right
        headings = self._labels_in(body, left + roles.index("d"))
        return _pivoted(periods, headings, values, captions), body[-1] + 1, right

    def _labels_in(self, rows: list[int], column: int) -> list[MatrixLabel]:
        labels = []
        for row in rows:
            if (label := self._label(row, column)) is None:
                raise _not_a_label(self._rows[row][column])
            labels.append(label)
        return labels


def _role(heading: str) -> str:
    """Period, direction or Hs."""
    if label_of(heading) or len(heading) > 60 or re.search("wind|current", heading, re.IGNORECASE):
        return "-"
    roles = {"p": PERIOD_WORDS, "d": HEADING_WORDS, "h": _HS_WORDS}
    found = [role for role, words in roles.items() if words.search(heading)]
    return found[0] if len(found) == 1 else "-"


def _pivoted(
    periods: list[MatrixLabel], headings: list[MatrixLabel], values: list[MatrixCell], captions: list[str]
) -> MatrixBlock:
    cells: dict[tuple[str, str], MatrixCell] = {}
    for period, heading, cell in zip(periods, headings, values, strict=True):
        if cells.setdefault((str(period), str(heading)), cell).text != cell.text:
            problem = f"the period {period} at the heading {heading} comes twice."
            raise InputError(problem, "Keep one of the rows.", where=cell.place)
    down, across = ({str(label): label for label in labels} for labels in (periods, headings))
    absent = MatrixCell("", values[0].place.rsplit(", ", 2)[0])
    rows = [[cells.get((period, heading), absent) for heading in across] for period in down]
    return MatrixBlock(list(down.values()), list(across.values()), rows, captions, True)


def _not_a_label(cell: MatrixCell) -> InputError:
    remedy = "Write a number such as 8, or a range such as 6-8."
    if _DATE.fullmatch(cell.text):
        remedy = "A spreadsheet turns a range such as 6-8 into a date. Write it as '6 to 8'."
    found = (
        f"'{cell.text:.40}' is not a period or a heading"
        if cell.text
        else "a period or a heading is missing here"
    )
    return InputError(f"{found}.", remedy, where=cell.place)

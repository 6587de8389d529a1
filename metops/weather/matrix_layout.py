"""Where a matrix of allowable Hs stands among the titles and notes of a sheet or a text file."""

import re
from collections.abc import Iterator
from itertools import takewhile
from typing import NamedTuple

from metops.core.errors import InputError
from metops.records.headings import tidied
from metops.records.small_tables import CellLine
from metops.weather.matrix_axes import NUMBER, Label, label_of

PERIOD_WORDS = re.compile(r"(?<![a-z])t[ _]?([pze]|m02)(?![a-z])|(peak)|(zero)|period", re.IGNORECASE)
HEADING_WORDS = re.compile(r"heading|hdg|direction|\bdir\b|angle", re.IGNORECASE)
_HS_WORDS = re.compile(r"(?<![a-z])h[ _]?(s|m0|sig)(?![a-z])|height|limit|allow", re.IGNORECASE)
_DATE = re.compile(r"\d{4}-\d\d-\d\d.*|\d\d?[-. ]+[a-z]{3}\.?|[a-z]{3}[- ]\d\d", re.IGNORECASE)
_MOST_ROWS, _MOST_COLUMNS = 2000, 400


class MatrixCell(NamedTuple):
    text: str
    place: str


class MatrixBlock(NamedTuple):
    """`across` is empty for a table against period alone, whose rows have one cell each."""

    down: list[Label]
    across: list[Label]
    cells: list[list[MatrixCell]]
    captions: list[str]  # the texts around it, the nearest first
    down_are_periods: bool | None = None  # where the layout settles it


def _column_name(index: int) -> str:
    return (_column_name(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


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

    def _label(self, row: int, column: int) -> Label | None:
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

    def _body(self, top: int, left: int, right: int) -> list[int]:
        """The rows under a row of headings, and under one of units."""

        def has_values(row: int) -> bool:
            return any(_is_value(self._text(row, column)) for column in range(left + 1, right))

        first = top + 1 if self._label(top + 1, left) or has_values(top + 1) else top + 2
        body = list(takewhile(lambda row: self._label(row, left), range(first, len(self._rows))))
        after = first + len(body)
        # A row whose label cannot be read must not pass for the end of the table.
        text = self._text(after, left)
        is_summary = re.match(r"min|max|all|worst|mean|#", text, re.IGNORECASE) and not self._label(
            after + 1, left
        )
        is_named = PERIOD_WORDS.search(text) or HEADING_WORDS.search(text)  # the top of another matrix
        if has_values(after) and not is_summary and (_DATE.fullmatch(text) or (body and not is_named)):
            raise _not_a_label(self._rows[after][left])
        return body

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
        if not (body := self._body(top, left, right)):
            return None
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
        is_another = PERIOD_WORDS.search(heading) or HEADING_WORDS.search(heading)
        if values and not is_another and (re.search(r"\d", heading) or self._label(top, right + 1)):
            raise _not_a_label(self._rows[top][right])

    def _in_columns(self, top: int, left: int) -> tuple[MatrixBlock, int, int] | None:
        """A column of periods, perhaps one of headings on either side of it, and then one of Hs."""
        roles = "".join(_role(self._text(top, column)) for column in range(left, left + 3))
        if not (found := re.match(r"p[h]|pdh|dph", roles)):
            return None
        right = left + len(found[0])
        if _role(self._text(top, right)) == "h" and self._label(top + 1, left):
            remedy = "Keep one, or head each with its heading in degrees."
            raise InputError("there are several columns of Hs.", remedy, where=self._rows[top][right].place)
        if not (body := self._body(top, left, right)):
            return None
        self._check_right_edge(top, body, right)
        captions = self._captions(top, left, body, right)
        periods = self._labels_in(body, left + found[0].index("p"))
        values = [self._rows[row][right - 1] for row in body]
        if "d" not in found[0]:
            return MatrixBlock(periods, [], [[cell] for cell in values], captions, True), body[-1] + 1, right
        headings = self._labels_in(body, left + found[0].index("d"))
        return _pivoted(periods, headings, values, captions), body[-1] + 1, right

    def _labels_in(self, rows: list[int], column: int) -> list[Label]:
        labels = []
        for row in rows:
            if (label := self._label(row, column)) is None:
                raise _not_a_label(self._rows[row][column])
            labels.append(label)
        return labels


def _role(heading: str) -> str:
    """Period, direction or Hs."""
    if label_of(heading) or len(heading) > 60:
        return "-"
    found = [
        role
        for role, words in (("p", PERIOD_WORDS), ("d", HEADING_WORDS), ("h", _HS_WORDS))
        if words.search(heading)
    ]
    return found[0] if len(found) == 1 else "-"


def _pivoted(
    periods: list[Label], headings: list[Label], values: list[MatrixCell], captions: list[str]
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
        else "this row has no period or heading"
    )
    return InputError(f"{found}.", remedy, where=cell.place)

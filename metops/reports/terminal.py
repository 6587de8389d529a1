"""A document's answer and main tables, for the terminal."""

import sys

from rich import box
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from metops.core.text import printable
from metops.reports.document import Document, Facts, Table

_WIDTH_WHEN_PIPED = 110


def _text(text: str, style: str = "") -> Text:
    return Text(printable(text), style)


def print_document(document: Document) -> None:
    console = Console(width=None if sys.stdout.isatty() else _WIDTH_WHEN_PIPED)
    console.print(_text(document.title, "bold"))
    if document.subtitle:
        console.print(_text(document.subtitle, "dim"))
    console.print()
    console.print(_text(document.answer))
    for block in document.blocks():
        if isinstance(block, Table) and block.terminal:
            console.print()
            console.print(_text(block.title, "bold"))
            grid = _table_grid(block)
            # A narrow terminal may wrap a row, but a number is never cut short.
            needed = console.measure(grid, options=console.options.update_width(10_000)).maximum
            Console(width=needed).print(grid)
        elif isinstance(block, Facts) and block.terminal:
            console.print()
            console.print(_facts_grid(block))


def _table_grid(table: Table) -> Grid:
    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for heading, numeric in zip(table.header(), table.numeric(), strict=True):
        if numeric:
            grid.add_column(_text(heading), justify="right", overflow="fold")
        else:
            grid.add_column(_text(heading), max_width=44, overflow="fold")
    for row in table.rows():
        grid.add_row(*map(_text, row))
    return grid


def _facts_grid(facts: Facts) -> Grid:
    grid = Grid.grid(padding=(0, 2))
    grid.add_column(overflow="fold")
    grid.add_column(overflow="fold")
    for label, statement in facts.items.items():
        grid.add_row(_text(label, "bold"), _text(statement))
    return grid

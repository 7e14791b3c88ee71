"""Tables on the terminal."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

if TYPE_CHECKING:
    from ..report.boards import Board


def print_table(headings: Iterable[str], rows: Sequence[Sequence[str]], numbers: bool) -> None:
    """Wider than the terminal if need be: a figure that is cut short misleads."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for index, heading in enumerate(headings):
        table.add_column(
            heading.replace(" ", "\n"), justify="right" if numbers and index else "left"
        )
    for row in rows:
        table.add_row(*map(Text, row))
    Console(width=1000).print(table)


def print_board(board: "Board") -> None:
    from ..report.boards import COLUMNS

    print(board.title)
    print_table(COLUMNS, board.rows, numbers=True)
    print("\n".join(board.notes), end="\n\n")

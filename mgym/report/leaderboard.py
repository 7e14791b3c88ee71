"""The leaderboard's files."""

from pathlib import Path

from ..evaluation.results import load_results
from ..files import files_in, write_atomically
from .boards import Board, boards_of
from .exports import as_csv, as_latex, as_markdown
from .overview import tables_of
from .page import as_page


def write_leaderboard(folder: Path, all_tasks: bool = False) -> list[Board]:
    """From the results in and below `folder`, ranked among those that ship."""
    is_empty = all_tasks and not files_in(folder, "**/*.result.json")
    boards = boards_of([] if is_empty else load_results(folder), references=True, every=all_tasks)
    tables = tables_of(boards)
    forms = {
        "html": as_page(boards),
        "md": as_markdown(tables),
        "tex": as_latex(tables),
        "csv": as_csv(boards),
    }
    for suffix, text in forms.items():
        write_atomically(folder / f"leaderboard.{suffix}", text)
    return boards

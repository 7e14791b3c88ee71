"""The leaderboard's files."""

from pathlib import Path

from jinja2 import Environment, FileSystemLoader
from plotly.offline import get_plotlyjs

from ..evaluation.results import load_results
from ..files import write_atomically
from .boards import COLUMNS, Board, boards_of
from .dispatch_plot import dispatch_figure
from .exports import as_csv, as_markdown


def write_leaderboard(folder: Path) -> list[Board]:
    """Write leaderboard.html, .md and .csv into `folder`, from the results in and below it."""
    boards = boards_of(load_results(folder))
    for suffix, render in {"html": as_page, "md": as_markdown, "csv": as_csv}.items():
        write_atomically(folder / f"leaderboard.{suffix}", render(boards))
    return boards


def as_page(boards: list[Board]) -> str:
    """One file that needs no network."""
    templates = Environment(loader=FileSystemLoader(Path(__file__).parent), autoescape=True)
    figures = [[dispatch_figure(result) for result in board.results] for board in boards]
    return templates.get_template("leaderboard.html.jinja").render(
        boards=boards, columns=COLUMNS, figures=figures, plotly=get_plotlyjs()
    )

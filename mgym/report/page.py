"""The leaderboard as one HTML file that needs no network."""

from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader
from plotly.offline import get_plotlyjs

from .boards import Board
from .overview import overviews_of
from .tables import table_of

_PLOTTED = (
    "score",
    "score_low",
    "score_high",
    "cost",
    "discomfort",
    "violations",
    "peak_import",
    "decision_ms",
)


def rendered(template: str, **values: Any) -> str:
    files = FileSystemLoader(Path(__file__).parent / "page_files")
    templates = Environment(loader=files, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}  # keeps panels in order
    return templates.get_template(template).render(values)


def as_page(boards: list[Board]) -> str:
    return rendered(
        "page.html.jinja",
        overviews=overviews_of(boards),
        boards=[(board, table_of(board)) for board in boards],
        plotted=[_plotted(board) for board in boards],
        plotly=get_plotlyjs(),
    )


def _plotted(board: Board) -> dict[str, Any]:
    traced = {day for entry in board.entries for day in entry.pooled.traces}
    entries = [
        {name: getattr(entry.pooled, name) for name in _PLOTTED}
        | {
            "name": entry.name,
            "yardstick": entry.pooled.sees_future,
            "traces": entry.pooled.traces,
            "objectives": {
                each.day: {"objective": each.objective, "failure": each.failure}
                for each in entry.results[0].episodes
                if each.day in traced
            },
        }
        for entry in board.entries
    ]
    first = board.first
    shared = {"currency": first.currency, "days": first.episode_days, "rival": board.rival_name}
    return shared | {"ceiling": board.ceiling.score, "entries": entries}

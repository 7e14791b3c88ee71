"""The leaderboard as Markdown and as CSV. Names stay text in both."""

import csv
import io
import re
from typing import Any

from .boards import COLUMNS, Board

_SECTIONS = ("adjustments", "feeder")


def as_markdown(boards: list[Board]) -> str:
    sections = []
    for board in boards:
        rule = ["---", *["---:"] * (len(COLUMNS) - 1)]
        rows = [list(COLUMNS), rule, *([_escaped(cell) for cell in row] for row in board.rows)]
        table = "\n".join(f"| {' | '.join(row)} |" for row in rows)
        sections.append(
            f"## {_escaped(board.title)}\n\n{table}\n\n{_escaped(' '.join(board.notes))}\n"
        )
    return "\n".join(["# Leaderboard\n", *sections])


def as_csv(boards: list[Board]) -> str:
    summaries = [_flat(result.summary()) for board in boards for result in board.results]
    text = io.StringIO()
    writer = csv.DictWriter(text, list({key: None for each in summaries for key in each}))
    writer.writeheader()
    writer.writerows({key: _cell(value) for key, value in each.items()} for each in summaries)
    return text.getvalue()


def _flat(summary: dict[str, Any]) -> dict[str, Any]:
    flat = {key: value for key, value in summary.items() if key not in _SECTIONS}
    for section in _SECTIONS:
        flat |= {f"{section}_{key}": value for key, value in (summary[section] or {}).items()}
    return flat


def _escaped(text: str) -> str:
    return re.sub(r"[\\`*|<>\[\]]|\b_|_\b", r"\\\g<0>", " ".join(text.split()))


def _cell(value: object) -> object:
    if isinstance(value, list):
        value = "; ".join(value)
    # A spreadsheet would run text that starts like a formula.
    return f"'{value}" if isinstance(value, str) and re.match(r"\s*[=+\-@]", value) else value

"""The leaderboard as Markdown, LaTeX and CSV. Names and descriptions stay text in each."""

import csv
import io
import re
from typing import Any

from .boards import Board
from .entries import plain
from .tables import Table

_SECTIONS = ("adjustments", "feeder", "versions", "training")
_LATEX = str.maketrans(
    {
        **{mark: f"\\{mark}" for mark in "&%$#_{}"},
        **{mark: f"{{{mark}}}" for mark in "[]*"},  # or a row's end before them would read on
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "†": r"\dag{}",
        "‡": r"\ddag{}",
        "·": r"\textperiodcentered{}",
    }
)


def as_markdown(tables: list[Table]) -> str:
    paragraphs = ["# Leaderboard"]
    for table in tables:
        rule = ["---", *["---:"] * (len(table.headings) - 1)]
        rows = [table.headings, rule, *([_markdown(cell) for cell in row] for row in table.texts)]
        paragraphs += [
            f"## {_markdown(table.title)}",
            "\n".join(f"| {' | '.join(row)} |" for row in rows),
            _markdown(" ".join(table.notes + _described(table))),
        ]
    return "\n\n".join(paragraphs) + "\n"


def as_latex(tables: list[Table]) -> str:
    wide = (latex_table(table, is_wide=True) for table in tables)
    return "\n".join([r"% Needs \usepackage{booktabs, graphicx}." + "\n", *wide])


def latex_table(table: Table, is_wide: bool = False) -> str:
    """It needs the package booktabs. A wide one is scaled to the page, by graphicx."""
    heading, *rows = (
        " & ".join(cell.translate(_LATEX) for cell in row) + r" \\"
        for row in [table.headings, *table.texts]
    )
    caption = " ".join([f"{table.title}.", *table.notes, *_described(table)])
    lines = [
        r"\begin{table*}",
        rf"\caption{{{caption.translate(_LATEX)}}}",
        r"\resizebox{\linewidth}{!}{%" if is_wide else r"{\centering\small",
        rf"\begin{{tabular}}{{l{'r' * (len(table.headings) - 1)}}}",
        *(r"\toprule", heading, r"\midrule", *rows, r"\bottomrule"),
        r"\end{tabular}}" if is_wide else r"\end{tabular}\par}",
        r"\end{table*}",
    ]
    return "\n".join(lines) + "\n"


def as_csv(boards: list[Board]) -> str:
    summaries = [_flat(summary) for board in boards for summary in board.summaries]
    text = io.StringIO()
    writer = csv.DictWriter(text, list({key: None for each in summaries for key in each}))
    writer.writeheader()
    writer.writerows({key: _cell(value) for key, value in each.items()} for each in summaries)
    return text.getvalue()


def _described(table: Table) -> list[str]:
    return [f"{name}: {text}" for name, text in table.descriptions.items()]


def _markdown(text: str) -> str:
    return re.sub(r"[\\`*|<>\[\]&~$#]|\b_|_\b", r"\\\g<0>", text)


def _flat(summary: dict[str, Any]) -> dict[str, Any]:
    flat = {key: value for key, value in summary.items() if key not in _SECTIONS}
    for section in _SECTIONS:
        for key, value in (summary[section] or {}).items():
            flat[re.sub(r"\W", "_", f"{section}_{key}")] = value
    return flat


def _cell(value: object) -> object:
    if isinstance(value, list):
        value = ", ".join(value)
    if not isinstance(value, str):
        return value
    # A spreadsheet would run text that starts like a formula. Some also split at semicolons.
    return re.sub(r"(^|;)(?=[\s\"]*[=+\-@])", r"\1'", plain(value))

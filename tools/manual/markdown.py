"""What the written pages share."""

from collections.abc import Iterable
from pathlib import Path

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"
NOTICE = "<!-- Written by tools/build_docs.py. Change the code, then run `make docs`. -->"


def table(headings: list[str], rows: Iterable[Iterable[object]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def listed(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def page(title: str, *parts: str) -> str:
    return "\n\n".join([f"{NOTICE}\n# {title}", *filter(None, parts)]) + "\n"

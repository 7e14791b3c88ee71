"""The page of commands, from their own help."""

from collections.abc import Iterator
from typing import Any

from typer.main import get_command

from mgym.cli import build_app

from .markdown import page, table


def commands_page() -> str:
    return page(
        "Commands",
        table(["Command", "What it does"], _rows("mgym", get_command(build_app()))),
        "Each has `--help`, and those that report take `--json`. A mistake exits with 2 and one "
        "message.",
    )


def _rows(words: str, command: Any) -> Iterator[list[str]]:
    if not hasattr(command, "commands"):
        yield [f"`{words}`", " ".join(command.help.partition("\n\n")[0].split())]
    for name, each in getattr(command, "commands", {}).items():
        yield from _rows(f"{words} {name}", each)
